"""The project file as sections of typed values, each of which knows its line."""

import math
import re
import sys
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from ilsd.files.faults import Faults, Place, either, nearest, quoted
from ilsd.model.errors import InputError
from ilsd.model.settings import SETTINGS

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

MAX_CHARACTERS = 1_000_000

# A series is a list of numbers, or one number. A tuple lists the words that are allowed.
Kind = Literal["text", "number", "whole", "flag", "series", "rows", "any"] | tuple[str, ...]
_WANTED = {
    "text": "text in quotation marks",
    "number": "a number",
    "whole": "a whole number",
    "flag": "true or false",
    "series": "a list of numbers, such as [1, 2.5]",
    "rows": "a list of lists of numbers, such as [[1, 2.5], [3, 4]]",
}
_HEADING = re.compile(r"\s*(\[\[?)([^][=,]+)\]\]?\s*(#.*)?")
_ASSIGNMENT = re.compile(r"""\s*([\w.\-"' ]+?)\s*=""")
_FENCE = re.compile(r"^```\w*$", re.MULTILINE)  # copied from a page with the text
_SLIPS = {
    r'"[^"]*\\': "In a path, write / in place of \\.",
    "[“”‘’]": 'Use straight quotation marks: ".',
    r"=\s*-?\d+,\d": "Here a number takes a decimal point, and no commas.",
    r"[=\[,]\s*-?\.\d|\d\.(?!\d)": "A number needs a digit on each side of its point: 0.5, 2.0.",
    r"=\s*(?!true\b|false\b)[^\W\d]": 'Text needs quotation marks: key = "text".',
}


@dataclass
class Section:
    """A table of the file. After `read`, `values` holds what is sound; a bad number is NaN."""

    path: str  # such as "prices.classes[0]"; empty at the top of the file
    raw: Mapping[str, Any]
    lines: Mapping[str, Place]  # by path
    faults: Faults
    values: dict[str, Any] = field(default_factory=dict)
    # The keys that the attributes of a record made from this section come from, if not their own.
    keys: Mapping[str, str] = field(default_factory=dict)
    kinds: Mapping[str, Kind] = field(default_factory=dict)

    def read(self, kinds: Mapping[str, Kind]) -> dict[str, Any]:
        """The values of the keys that are there. Any other key is an error."""
        self.kinds = kinds
        for key, given in self.raw.items():
            if key not in kinds:
                close = nearest(key, kinds)
                hint = f"the nearest is {close}" if close else f"it takes {either(kinds, 'and')}"
                where = f"[{_plain(self.path)}]" if self.path else "the top of a project"
                self.error(key, f"{where} has no key {quoted(key)}; {hint}", _home_of(key))
            elif (value := _typed(given, kind := kinds[key])) is not None:
                self.values[key] = value
            else:
                wanted = either(map(quoted, kind)) if isinstance(kind, tuple) else _WANTED[kind]
                self.error(key, f"{self.name(key)} must be {wanted}, not {_shown(given)}")
                if kind in ("number", "series"):
                    self.values[key] = math.nan if kind == "number" else (math.nan,)
        return self.values

    def pick(self, *keys: str) -> dict[str, Any]:
        return {key: self.values[key] for key in keys if key in self.values}

    def needs(self, why: str, *keys: str) -> bool:
        """Whether these keys all have values. `why` leads up to "needs"."""
        if lacking := [self.name(key) for key in keys if key not in self.raw]:
            self.error("", f"{why} needs {either(lacking, 'and')}")
        return all(key in self.values for key in keys)

    def section(self, key: str) -> "Section":
        """An empty one, if there is none."""
        raw = self.raw.get(key, {})
        if not isinstance(raw, dict):
            self.error(key, f"{self.name(key)} must be a section, [{self.name(key)}], given once")
            raw = {}
        return Section(self._below(key), raw, self.lines, self.faults)

    def sections(self, key: str) -> list["Section"]:
        raws = self.raw.get(key, [])
        if not (isinstance(raws, list) and all(isinstance(raw, dict) for raw in raws)):
            self.error(key, f"each of {self.name(key)} must be a section [[{self.name(key)}]]")
            raws = []
        path = self._below(key)
        return [Section(f"{path}[{k}]", raw, self.lines, self.faults) for k, raw in enumerate(raws)]

    def renamed(self, keys: Mapping[str, str]) -> "Section":
        """The same section, as the origin of a record whose attributes come from these keys."""
        return replace(self, keys=keys)

    def error(self, key: str, text: str, note: str = "") -> None:
        self.faults.error(self.place(key), text, note)

    def warn(self, key: str, text: str) -> None:
        self.faults.warn(self.place(key), text)

    def name(self, key: str) -> str:
        return _plain(self._below(key))

    def place(self, key: str = "") -> Place:
        """The key's line, or else that of the nearest thing that holds it."""
        path = self._below(self._own(key) or key)
        while path not in self.lines:
            path = re.sub(r"\[\d+\]\Z|(\.|\A)[^.]*\Z", "", path, count=1)
        return self.lines[path]

    def label(self, key: str) -> str | None:
        if (own := self._own(key)) is None:
            return None
        numbers = [int(index) + 1 for index in re.findall(r"\[(\d+)\]", key)]
        if not isinstance(self.raw.get(own), list):
            numbers = []
        nouns = ["list", "value"][2 - len(numbers) :]
        within = [f"{noun} {number} of " for noun, number in zip(nouns, numbers, strict=True)]
        return "".join(reversed(within)) + self.name(own)

    def _own(self, key: str) -> str | None:
        base = key.partition("[")[0]
        return own if (own := self.keys.get(base, base)) in self.kinds else None

    def _below(self, key: str) -> str:
        return ".".join(filter(None, (self.path, key)))


def _home_of(key: str) -> str:
    """A note on a key that is in the wrong section."""
    homes = {name: home for home, _, name in (each.rpartition(".") for each in SETTINGS)}
    home = {**homes, "title": "", "units": "", "format_version": ""}.get(key)
    if home is None:
        return ""
    return f"It belongs under [{home}]." if home else "It belongs above the first [section]."


def project_file(text: str, name: str, faults: Faults) -> Section:
    """The top of the file. Raises InputError if it is no TOML."""
    if len(text) > MAX_CHARACTERS:
        limit = f"{MAX_CHARACTERS:,} characters"
        raise InputError(f"{name}: error: the project file is over the limit of {limit}")
    lines, raw = text.split("\n"), {}
    try:
        raw = tomllib.loads(_FENCE.sub("", text.replace("\u00a0", " ")))
    except (ValueError, RecursionError) as error:
        _report_syntax(error, lines, name, faults)
        faults.raise_any()
    return Section("", raw, {"": Place(name), **dict(_lines_of_keys(lines, name))}, faults)


def _report_syntax(error: Exception, lines: list[str], name: str, faults: Faults) -> None:
    cause = "lists are nested too deeply" if isinstance(error, RecursionError) else str(error)
    place, note = Place(name), ""
    if at := re.search(r" \(at line (\d+), column (\d+)\)", cause):
        number, column, cause = int(at[1]), int(at[2]), cause[: at.start()]
        line = lines[number - 1]
        place = Place(name, number, "", line, (column - 1, column))
        note = next((note for slip, note in _SLIPS.items() if re.search(slip, line)), "")
    if re.match("Cannot (overwrite|declare)", cause):
        cause, note = "this key or section is given twice", ""
    faults.error(place, f"this is not valid TOML: {cause[:1].lower()}{cause[1:200]}", note)


def _lines_of_keys(lines: list[str], name: str) -> Iterator[tuple[str, Place]]:
    """The TOML reader keeps no lines, so they are found again here, for messages only."""
    section, counts = "", dict[str, int]()
    for number, line in enumerate(lines, start=1):
        if heading := _HEADING.fullmatch(line[:200]):
            path = section = re.sub(r"""[\s"']""", "", heading[2])
            if heading[1] == "[[":
                counts[path] = counts.get(path, -1) + 1
                section += f"[{counts[path]}]"
            yield section, Place(name, number, "", line)
            if not counts.get(path):
                yield path, Place(name, number, "", line)
        elif assignment := _ASSIGNMENT.match(line[:200]):
            key = re.sub(r"""["']""", "", assignment[1])
            yield f"{section}.{key}".lstrip("."), Place(name, number, "", line)


def _typed(given: Any, kind: Kind) -> Any:
    """None if the value is not of this kind."""
    if isinstance(kind, tuple):
        return word if (word := str(given).strip().lower()) in kind else None
    if kind in ("series", "rows"):
        items = given if isinstance(given, list) else [given]
        if kind == "rows" and not any(isinstance(item, list) for item in items):
            items = [items]
        typed = tuple(_typed(item, "number" if kind == "series" else "series") for item in items)
        return None if None in typed else typed
    if kind in ("number", "whole"):
        if type(given) not in (int, float) or not abs(given) < sys.float_info.max:
            return None
        return float(given) if kind == "number" else None if given % 1 else int(given)
    return given if kind == "any" or isinstance(given, str if kind == "text" else bool) else None


def _shown(given: Any) -> str:
    if isinstance(given, str):
        return quoted(given)
    return str(given).lower() if isinstance(given, bool) else quoted(given)[1:-1]


def _plain(path: str) -> str:
    return re.sub(r"\[\d+\]", "", path)
