"""The project file as sections of typed values, each of which knows its line."""

import math
import re
import sys
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from ilsd.files.faults import Faults
from ilsd.files.messages import Place
from ilsd.model.errors import InputError
from ilsd.model.settings import SETTINGS
from ilsd.model.text import find_nearest, join_words, quote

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
        """Return the values of the keys that are there. Any other key is an error."""
        self.kinds = kinds
        for key, given in self.raw.items():
            if key not in kinds:
                close = find_nearest(key, kinds)
                hint = (
                    f"the nearest is {close}" if close else f"it takes {join_words(kinds, 'and')}"
                )
                where = f"[{_strip_indexes(self.path)}]" if self.path else "the top of a project"
                self.error(key, f"{where} has no key {quote(key)}; {hint}", _point_to_section(key))
            elif (value := _convert(given, kind := kinds[key])) is not None:
                self.values[key] = value
            else:
                wanted = join_words(map(quote, kind)) if isinstance(kind, tuple) else _WANTED[kind]
                self.error(key, f"{self.name(key)} must be {wanted}, not {_show(given)}")
                if kind in ("number", "series"):
                    self.values[key] = math.nan if kind == "number" else (math.nan,)
        return self.values

    def pick(self, *keys: str) -> dict[str, Any]:
        """Return those of these keys that have values."""
        return {key: self.values[key] for key in keys if key in self.values}

    def needs(self, why: str, *keys: str) -> bool:
        """Tell whether these keys all have values, or else report it. `why` leads up to "needs"."""
        if lacking := [self.name(key) for key in keys if key not in self.raw]:
            self.error("", f"{why} needs {join_words(lacking, 'and')}")
        return all(key in self.values for key in keys)

    def section(self, key: str) -> "Section":
        """Return the section below this key, or an empty one if there is none."""
        raw = self.raw.get(key, {})
        if not isinstance(raw, dict):
            self.error(key, f"{self.name(key)} must be a section, [{self.name(key)}], given once")
            raw = {}
        return Section(self._below(key), raw, self.lines, self.faults)

    def sections(self, key: str) -> list["Section"]:
        """Return each of the [[sections]] below this key."""
        raws = self.raw.get(key, [])
        if not (isinstance(raws, list) and all(isinstance(raw, dict) for raw in raws)):
            self.error(key, f"each of {self.name(key)} must be a section [[{self.name(key)}]]")
            raws = []
        path = self._below(key)
        return [Section(f"{path}[{k}]", raw, self.lines, self.faults) for k, raw in enumerate(raws)]

    def renamed(self, keys: Mapping[str, str]) -> "Section":
        """Return this section as the origin of a record whose attributes come from these keys."""
        return replace(self, keys=keys)

    def error(self, key: str, text: str, note: str = "") -> None:
        self.faults.error(self.place(key), text, note)

    def warn(self, key: str, text: str) -> None:
        self.faults.warn(self.place(key), text)

    def name(self, key: str) -> str:
        """Return a key as the user would name it, such as rain.idf."""
        return _strip_indexes(self._below(key))

    def place(self, key: str = "") -> Place:
        """Return the key's line, or else that of the nearest thing that holds it."""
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


def _point_to_section(key: str) -> str:
    """Return a note on a key that is in the wrong section."""
    homes = {name: home for home, _, name in (each.rpartition(".") for each in SETTINGS)}
    home = {**homes, "title": "", "units": "", "format_version": ""}.get(key)
    if home is None:
        return ""
    return f"It belongs under [{home}]." if home else "It belongs above the first [section]."


def parse_project_file(text: str, name: str, faults: Faults) -> Section:
    """Return the top section of the file. Raise InputError if it is no TOML."""
    if len(text) > MAX_CHARACTERS:
        limit = f"{MAX_CHARACTERS:,} characters"
        raise InputError(f"{name}: error: the project file is over the limit of {limit}")
    lines, raw = text.split("\n"), {}
    try:
        raw = tomllib.loads(_FENCE.sub("", text.replace("\u00a0", " ")))
    except (ValueError, RecursionError) as error:
        _report_syntax(error, lines, name, faults)
        faults.raise_any()
    return Section("", raw, {"": Place(name), **dict(_find_key_lines(lines, name))}, faults)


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


def _find_key_lines(lines: list[str], name: str) -> Iterator[tuple[str, Place]]:
    """Yield the line of each key, for messages: the TOML reader keeps none."""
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


def _convert(given: Any, kind: Kind) -> Any:
    """Return the value as this kind, or None if it is not of this kind."""
    if isinstance(kind, tuple):
        return word if (word := str(given).strip().lower()) in kind else None
    if kind in ("series", "rows"):
        items = given if isinstance(given, list) else [given]
        if kind == "rows" and not any(isinstance(item, list) for item in items):
            items = [items]
        typed = tuple(_convert(item, "number" if kind == "series" else "series") for item in items)
        return None if None in typed else typed
    if kind in ("number", "whole"):
        if type(given) not in (int, float) or not abs(given) < sys.float_info.max:
            return None
        return float(given) if kind == "number" else None if given % 1 else int(given)
    return given if kind == "any" or isinstance(given, str if kind == "text" else bool) else None


def _show(given: Any) -> str:
    if isinstance(given, str):
        return quote(given)
    return str(given).lower() if isinstance(given, bool) else quote(given)[1:-1]


def _strip_indexes(path: str) -> str:
    return re.sub(r"\[\d+\]", "", path)
