"""The errors and warnings of one project, gathered from all its files."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Protocol

from ilsd.files.messages import Message, Place
from ilsd.model.errors import InputError
from ilsd.model.limits import MOST_ERRORS_SHOWN
from ilsd.model.notices import Notice
from ilsd.model.text import printable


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
        self.count = 0

    def error(self, place: Place, text: str, note: str = "") -> None:
        """Record an error, but only the first of a cell or a key. Raise once there are too many."""
        texts = self._errors.setdefault(place, [])
        shown = str(Message(place, text, note))
        if not (texts and place.marked[1]) and shown not in texts:
            texts.append(shown)
            self.count += 1
        if self.count >= MOST_ERRORS_SHOWN:
            raise InputError(f"{self._list_errors()}\n{place.file}: stopped at {self.count} errors")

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
            if self.count >= MOST_ERRORS_SHOWN:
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
        return "\n".join(text for place in places for text in self._errors[place])
