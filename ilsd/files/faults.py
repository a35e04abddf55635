"""Errors and warnings that point at a cell of a table or a key of the project file."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple, Protocol

from ilsd.model.errors import InputError
from ilsd.model.limits import MOST_ERRORS_SHOWN
from ilsd.model.notices import Notice
from ilsd.model.text import printable

ECHO_WIDTH = 100


class Place(NamedTuple):
    file: str
    line: int = 0  # or row; 0 is the whole file
    where: str = ""  # the row and the column, in words
    echo: str = ""  # the line, to show
    marked: tuple[int, int] = (0, 0)  # the slice of it to underline

    def __str__(self) -> str:
        return f"{self.file}:{self.line}" if self.line else self.file


class Origin(Protocol):
    """A row or a section, from which a record was read."""

    def place(self, key: str = "") -> Place: ...
    def label(self, key: str) -> str | None:
        """The user's name for an attribute of the record, if it has its place here."""


class Faults:
    """Collects what is wrong with a project, so that one run shows it all."""

    def __init__(self, folder: Path = Path()) -> None:
        self.folder = folder
        self.warnings: list[str] = []
        self._errors: dict[Place, list[str]] = {}
        self._origins: dict[int, tuple[object, tuple[Origin, ...]]] = {}
        self.count = 0

    def error(self, place: Place, text: str, note: str = "") -> None:
        """Only the first error of a cell or a key is kept. Raises once there are too many."""
        texts = self._errors.setdefault(place, [])
        if not (texts and place.marked[1]) and (shown := _shown(place, text, note)) not in texts:
            texts.append(shown)
            self.count += 1
        if self.count >= MOST_ERRORS_SHOWN:
            raise InputError(f"{self._listed()}\n{place.file}: stopped at {self.count} errors")

    def warn(self, place: Place, text: str) -> None:
        # A warning goes into the results, which must not depend on where the project is kept.
        if (path := Path(place.file)).is_relative_to(self.folder):
            place = place._replace(file=path.relative_to(self.folder).as_posix())
        shown = printable(f"{place}: {text}" + f" ({place.where})" * bool(place.where))
        if isinstance(text, Notice):
            shown = Notice(shown, text.kind, text.place or str(place), text.severity)
        self.warnings.append(shown)

    def credit(self, record: object, *origins: Origin) -> None:
        """Remember where a record was read, so that a check's finding can point there."""
        self._origins[id(record)] = record, (*self.origins(record), *origins)

    def origins(self, record: object) -> tuple[Origin, ...]:
        return self._origins.get(id(record), (record, ()))[1]

    @contextmanager
    def gathering(self) -> Iterator[None]:
        """What stops the reading of one file is kept, so that the others are still read."""
        try:
            yield
        except InputError as error:
            if self.count >= MOST_ERRORS_SHOWN:
                raise
            if str(error) not in (texts := self._errors.setdefault(Place(""), [])):
                texts.append(str(error))
            self.count += 1

    def raise_any(self) -> None:
        if self.count:
            raise InputError(self._listed())

    def _listed(self) -> str:
        files = list(dict.fromkeys(place.file for place in self._errors))
        places = sorted(self._errors, key=lambda p: (files.index(p.file), p.line, p.marked))
        return "\n".join(text for place in places for text in self._errors[place])


def _shown(place: Place, text: str, note: str) -> str:
    lines = [f"{place}: error: {text}" + f" ({place.where})" * bool(place.where)]
    if place.echo:
        first, last = place.marked
        start = max(0, min(first - 20, last - ECHO_WIDTH))
        margin, width = f"{place.line:5d}", min(last - first, ECHO_WIDTH)
        lines.append(f"{margin} | {place.echo[start : start + ECHO_WIDTH]}")
        if last:
            lines.append(f"{' ' * len(margin)} | {' ' * (first - start)}{'^' * max(width, 1)}")
    return "\n".join(printable(line).rstrip() for line in [*lines, f"  {note}"] if line.strip())


def quoted(value: object) -> str:
    text = str(value)
    return f'"{text}"' if len(text) <= 40 else f'"{text[:37]}..."'


def nearest(name: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    from difflib import get_close_matches  # late: only a slip needs it

    folded = {each.casefold(): each for each in known}
    found = get_close_matches(name.casefold()[:80], folded, 1, cutoff)
    return folded[found[0]] if found else None


def either(words: Iterable[str], last: str = "or") -> str:
    """
    >>> either(["a", "b", "c"]), either(["a"])
    ('a, b or c', 'a')
    """
    *others, final = words
    return f"{', '.join(others)} {last} {final}" if others else final
