"""The errors and warnings of one project, gathered from all its files."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Protocol

from ilsd.files.messages import Message, Place
from ilsd.model.errors import InputError
from ilsd.model.limits import MOST_ERRORS_SHOWN
from ilsd.model.notices import Notice
from ilsd.model.text import mention_more, printable

REPAIR_ADVICE = (
    "Surveyed data has gaps. With repair = true under [network] (network.repair), ilsd fills "
    "them and lists every guess."
)
# Up to so many gaps of one kind are all shown. Of more, one is, and so many places are named.
_SHOWN_OF_A_KIND, _NAMED_OF_A_KIND = 3, 8


class Origin(Protocol):
    """A row or a section, from which a record was read."""

    def place(self, key: str = "") -> Place:
        """Return the place of this key, or of the whole row or section."""

    def label(self, key: str) -> str | None:
        """Return the user's name for an attribute of the record, if it has its place here."""


class Faults:
    """A collector of what is wrong with a project, so that one run shows it all."""

    def __init__(self, folder: Path = Path()) -> None:
        self.folder = folder
        self.warnings: list[str] = []
        self._errors: dict[Place, list[str]] = {}
        self._origins: dict[int, tuple[object, tuple[Origin, ...]]] = {}
        self._gaps: dict[tuple[str, str], dict[Place, str]] = {}  # by file and kind
        self._gap_count = 0
        self.count = 0

    def error(self, place: Place, text: str, note: str = "", gap: str = "") -> None:
        """Record an error, but only the first of a cell or a key. Raise once there are too many.

        An error that `network.repair` would mend has a kind of `gap`, which reads on from a count:
        "pipes lack an invert". A survey has hundreds, so only the first of each kind are shown.
        """
        if gap and not (place.marked[1] and self._errors.get(place)):
            alike = self._gaps.setdefault((place.file, gap), {})
            alike.setdefault(place, str(Message(place, text, note)))
            self._gap_count += 1
            self.count += 1
            self._errors.setdefault(place, []).append("")  # so that the cell gets no other
            return
        texts = self._errors.setdefault(place, [])
        shown = str(Message(place, text, note))
        if not (texts and place.marked[1]) and shown not in texts:
            texts.append(shown)
            self.count += 1
        if self._is_full:
            stop = f"{place.file}: stopped at {self.count} errors"
            raise InputError(f"{self._list_errors()}\n{stop}")

    @property
    def _is_full(self) -> bool:
        return self.count - self._gap_count >= MOST_ERRORS_SHOWN

    def warn(self, place: Place, text: str) -> None:
        """Record a warning as one line that begins with its place."""
        # A warning goes into the results, which must not depend on where the project is kept.
        if (path := Path(place.file)).is_relative_to(self.folder):
            place = place._replace(file=path.relative_to(self.folder).as_posix())
        shown = printable(place.cite(text))
        if isinstance(text, Notice):
            shown = Notice(shown, text.kind, text.place or str(place), text.severity)
        self.warnings.append(shown)

    def credit(self, record: object, *origins: Origin) -> None:
        """Remember where a record was read, so that a check's finding can point there."""
        self._origins[id(record)] = record, (*self.origins(record), *origins)

    def origins(self, record: object) -> tuple[Origin, ...]:
        """Return the rows and sections from which a record was read."""
        return self._origins.get(id(record), (record, ()))[1]

    @contextmanager
    def gathering(self) -> Iterator[None]:
        """Record an error that stops the reading of one file, so that the others are read."""
        try:
            yield
        except InputError as error:
            if self._is_full:
                raise
            if str(error) not in (texts := self._errors.setdefault(Place(""), [])):
                texts.append(str(error))
            self.count += 1

    def raise_any(self) -> None:
        """Raise an InputError that lists every error, if there is one."""
        if self.count:
            raise InputError(self._list_errors())

    def _list_errors(self) -> str:
        files = list(dict.fromkeys(place.file for place in self._errors))
        places = sorted(self._errors, key=lambda p: (files.index(p.file), p.line, p.marked))
        shown = {place: list(filter(None, self._errors[place])) for place in places}
        counts = []
        for (file, gap), alike in self._gaps.items():
            many = len(alike) > _SHOWN_OF_A_KIND
            for place, text in islice(alike.items(), 1 if many else None):
                shown[place].append(text)
            if many:
                rest = list(dict.fromkeys(str(place.line) for place in alike))[1:]
                named = ", ".join(rest[:_NAMED_OF_A_KIND])
                more = mention_more(len(rest) - _NAMED_OF_A_KIND, " and {:,} more")
                counts.append(f"{file}: error: in all, {len(alike):,} {gap}; also at {named}{more}")
        lines = [text for place in places for text in shown[place]]
        return "\n".join([*lines, *counts, REPAIR_ADVICE] if self._gaps else lines)
