"""A surveyed network while it is being repaired, with the list of what has been guessed."""

import re
from collections import Counter, defaultdict
from collections.abc import Container, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from ilsd.files.tables.reader import Row
from ilsd.model.guesses import Guess
from ilsd.model.text import quote
from ilsd.model.units import Units

Point = tuple[float, float]
UP, DOWN = "upstream_invert", "downstream_invert"


@dataclass(eq=False)
class SurveyedManhole:
    """A manhole or an outfall, whose numbers stay in its row.

    Fields:
        row: Its row; one that was made points at the pipe that needed it.
        name: Its id, which no other manhole has.
        point: Its easting and northing, ft or m, if they are known.
        is_outfall: Whether the tables say that it is an outfall.
        is_listed: Whether the tables have a row for it.
    """

    row: Row
    name: str
    point: Point | None
    is_outfall: bool = False
    is_listed: bool = True

    def get(self, key: str) -> float | None:
        """Return the number in one of its columns, if it has one."""
        return self.row.values.get(key)


@dataclass(eq=False)
class SurveyedPipe:
    """A pipe, whose numbers stay in its row.

    Fields:
        row: Its row.
        up: The manhole that it leaves.
        down: The manhole that it enters.
        path: Its line from `up` to `down`, ft or m; empty if it is not drawn.
        is_directed: Whether its row names a known manhole, which gives its direction.
        exists: False if it is to be designed.
    """

    row: Row
    up: SurveyedManhole
    down: SurveyedManhole
    path: Sequence[Point]
    is_directed: bool
    exists: bool

    @property
    def name(self) -> str:
        return str(self.row.values.get("id", f"{self.up.name}-{self.down.name}"))

    @property
    def length(self) -> float:
        return float(self.row.values["length"])

    def get(self, key: str) -> float | None:
        """Return the number in one of its columns, if it has one."""
        return self.row.values.get(key)


class _Entry(NamedTuple):
    subject: SurveyedManhole | SurveyedPipe
    field: str
    value: float | str | None
    reason: str
    kind: str


@dataclass
class SurveyedNetwork:
    """The manholes and pipes of a survey, and every guess made about them so far.

    Fields:
        units: The project's units.
        snap_distance: How near the end of a line must be to what it joins, ft or m.
        manholes: Every manhole by its name.
        pipes: Every pipe that is still a part of the network.
    """

    units: Units
    snap_distance: float
    manholes: dict[str, SurveyedManhole] = field(default_factory=dict)
    pipes: list[SurveyedPipe] = field(default_factory=list)
    _entries: list[_Entry] = field(default_factory=list)

    def note(
        self, subject: SurveyedManhole | SurveyedPipe, key: str, value: Any, reason: str, kind: str
    ) -> None:
        """Record a guess. Its `kind` reads on from a count: "inverts are filled in"."""
        self._entries.append(_Entry(subject, key, value, reason, kind))

    def fill(
        self, subject: SurveyedManhole | SurveyedPipe, key: str, value: Any, how: str, kind: str
    ) -> None:
        """Put a guessed value in a blank cell, and record it."""
        subject.row.values[key] = value
        unread = subject.row.unread.pop(key, None)
        reason = how if unread is None else f"{quote(unread)} could not be used; {how}"
        self.note(subject, key, value, reason, kind)

    def make_manhole(self, name: str, point: Point | None, pipe_row: Row) -> SurveyedManhole:
        """Add a manhole that the tables lack, under this name or the first free one like it."""
        layout = pipe_row.layout._replace(slots={})
        row = Row(layout, pipe_row.line, pipe_row.faults)
        name = find_free_name(name, self.manholes)
        self.manholes[name] = SurveyedManhole(row, name, point, is_listed=False)
        return self.manholes[name]

    def map_entering(self) -> defaultdict[SurveyedManhole, list[SurveyedPipe]]:
        """Return the pipes that enter each manhole."""
        entering = defaultdict(list)
        for pipe in self.pipes:
            entering[pipe.down].append(pipe)
        return entering

    def map_leaving(self) -> defaultdict[SurveyedManhole, list[SurveyedPipe]]:
        """Return the pipes that leave each manhole."""
        leaving = defaultdict(list)
        for pipe in self.pipes:
            leaving[pipe.up].append(pipe)
        return leaving

    def sort_downhill(self) -> list[SurveyedManhole]:
        """Return the manholes that have pipes, each ahead of those below. These must be trees."""
        entering, left = self.map_entering(), {pipe.up for pipe in self.pipes}
        uphill = [manhole for manhole in entering if manhole not in left]
        for manhole in uphill:  # it grows as it is walked
            uphill.extend(pipe.up for pipe in entering[manhole])
        return uphill[::-1]

    def list_guesses(self) -> list[Guess]:
        """Return every guess, under the names that its manholes and pipes have by now."""
        return [
            Guess(
                "sewer" if isinstance(entry.subject, SurveyedPipe) else "manhole",
                entry.subject.name,
                entry.field,
                entry.value,
                entry.reason,
            )
            for entry in self._entries
        ]

    def count_kinds(self) -> Counter[str]:
        """Count the guesses of each kind."""
        return Counter(entry.kind for entry in self._entries)


def find_free_name(name: str, taken: Container[str]) -> str:
    """Return the name, or if it is taken the first free one of NAME~2, NAME~3 and so on."""
    free, stem, number = name, re.sub(r"~\d+$", "", name), 1
    while free in taken:
        free = f"{stem}~{(number := number + 1)}"
    return free


def copy_row(row: Row) -> Row:
    """Return a row at the same place of the same table, whose values can change apart."""
    return replace(row, values=dict(row.values), unread=dict(row.unread))
