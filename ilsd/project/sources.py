"""The files that a project names."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from ilsd.files.decoding import read_file_bytes
from ilsd.files.layers.kinds import SIDECARS
from ilsd.files.tables.form import Form
from ilsd.files.tables.grid import decode_text
from ilsd.files.tables.reader import Row, TableReader, split_sheet_name
from ilsd.model.errors import InputError
from ilsd.model.problem import Problem
from ilsd.model.text import find_nearest, printable, quote
from ilsd.project.sections import MAX_CHARACTERS, Section


class NamedFile(NamedTuple):
    """A file that a project names, and the sheet that is meant."""

    data: bytes
    name: str  # for messages
    sheet: str | None
    path: Path


class ProjectFile(NamedTuple):
    """What a problem keeps of its project, to be read again under `--set` or to be written out."""

    data: bytes
    name: str
    folder: Path
    encoding: str | None
    overrides: Mapping[str, Any]  # by dotted key
    problem: Problem  # as it was read
    raw: Mapping[str, Any]  # the TOML, with the overrides in it
    named: Mapping[str, NamedFile]  # the files, by the dotted key that names each
    values: Mapping[str, Sequence[Mapping[str, Any]]]  # the rows of each table, by its key


def get_project_file(problem: Problem) -> ProjectFile | None:
    """Return the project that a problem was read from, unless Python has changed it since."""
    file = problem.source and problem.source.project
    return file if isinstance(file, ProjectFile) else None


@dataclass
class ProjectFiles:
    """The files of one project, each of which is opened once."""

    folder: Path
    tables: TableReader
    opened: dict[Path, bytes] = field(default_factory=dict)
    # The forms that the project has adapted, with its own headings and codes, by their names.
    forms: dict[str, Form] = field(default_factory=dict)
    named: dict[str, NamedFile] = field(default_factory=dict)
    values: dict[str, list[dict[str, Any]]] = field(default_factory=dict)

    def file(self, section: Section, key: str) -> NamedFile | None:
        """Return the file that a key names, or None if there is no such key or after an error."""
        if not isinstance(given := section.values.get(key), str):
            return None
        name, sheet = split_sheet_name(given)
        path = _resolve(self.folder, name)
        try:
            if path not in self.opened:
                self.opened[path] = read_file_bytes(path)
        except InputError as error:
            cause = str(error).rpartition("the file: ")[2]
            text = f"cannot read {printable(str(path))}, which {section.name(key)} names: {cause}"
            section.error(key, text, _suggest_similar(path))
            return None
        named = NamedFile(self.opened[path], printable(str(path)), sheet, path)
        self.named[section.name(key)] = named
        return named

    def rows(self, section: Section, key: str, form: Form, needed: bool = False) -> list[Row]:
        """Return the table that a key names; it is empty without that key or after an error."""
        form = self.forms.get(form.name, form)
        if named := self.file(section, key):
            with self.tables.faults.gathering():
                if rows := self.tables.rows(named.data, named.name, form, named.sheet):
                    self.values[key] = [row.values for row in rows]
                    return rows
                (section.error if needed else section.warn)(key, f"the table of {key} has no rows")
        return []


def list_possible_files(data: bytes, folder: Path) -> list[Path]:
    """Return every quoted value of a project file, as a path."""
    texts = re.findall(
        r"""=\s*(?:"([^"\n]+)"|'([^'\n]+)')""", decode_text(data, "", None)[:MAX_CHARACTERS]
    )
    paths = [_resolve(folder, split_sheet_name("".join(text))[0]) for text in texts]
    shapefiles = [path for path in paths if path.suffix.lower() == ".shp"]
    return paths + [path.with_suffix(suffix) for path in shapefiles for suffix in SIDECARS]


def _resolve(folder: Path, name: str) -> Path:
    as_given = os.path.exists(folder / name)  # noqa: PTH110 (never raises)
    return folder / (name if as_given else name.replace("\\", "/"))  # as typed on Windows


def _suggest_similar(path: Path) -> str:
    try:
        names = [each.name for each in path.parent.iterdir() if each.name != path.name]
    except (OSError, ValueError):
        return ""
    close = find_nearest(path.name, names[:1000], 0.8)
    return f"Is {quote(close)} meant?" if close else ""
