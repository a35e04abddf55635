"""Holds a SWMM input file as rows of words, which can be changed without touching the rest."""

import codecs
import re
from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from ilsd.files.decoding import decode_plain_text

# SWMM knows a section by how its name begins, and takes the first of these that fits.
_COMPUTED = (
    "OPTION FILE RAINGAGE TEMPERATURE EVAP SUBCATCHMENT SUBAREA INFIL AQUIFER GROUNDWATER SNOWPACK "
    "JUNC OUTFALL STORAGE DIVIDER CONDUIT PUMP ORIFICE WEIR OUTLET XSECT TRANSECT LOSS CONTROL "
    "POLLUT LANDUSE BUILDUP WASHOFF COVERAGE INFLOW DWF PATTERN RDII HYDROGRAPH LOADING TREATMENT "
    "CURVE TIMESERIES LID_CONTROL LID_USAGE GWF ADJUSTMENT EVENT STREET INLET_USAGE INLET"
)
COMPUTED_SECTIONS = tuple(_COMPUTED.split())
_SHOWN = "TITLE REPORT COORDINATE VERTICES POLYGON LABEL SYMBOL BACKDROP TAG PROFILE MAP"
KNOWN_SECTIONS = (*COMPUTED_SECTIONS, *_SHOWN.split())

_LINE = re.compile(r"[^\r\n]*(?:\r*\n|\r)|[^\r\n]+")
_WORD = re.compile(r'"[^"\r\n]*"?|[^ \t\r\n\x00\x1a\ufeff]+')
_MARKS = {codecs.BOM_UTF16_LE: "utf-16-le", codecs.BOM_UTF16_BE: "utf-16-be"}

# New words, by the line's index and the word's.
Edits = Mapping[tuple[int, int], str]


class InputRow(NamedTuple):
    """One line of a section holds these words."""

    line: int  # counted from 0
    words: tuple[str, ...]  # without their quotes

    def word(self, index: int) -> str:
        """Return the word in capitals, as keywords are compared; empty if the row is shorter."""
        return self.words[index].upper() if index < len(self.words) else ""

    def begins(self, index: int, keyword: str) -> bool:
        """Return whether SWMM takes the word for this keyword. It compares only the start."""
        return self.word(index).startswith(keyword)

    def number(self, index: int, default: float = 0.0) -> float:
        """Return the word as a number, or the default if it is missing or is not one."""
        try:
            return float(self.word(index))
        except ValueError:
            return default


class ModelText:
    """A model has these lines, and these rows in each section."""

    def __init__(self, text: str) -> None:
        self.lines: list[str] = _LINE.findall(text)
        self.sections: defaultdict[str, list[InputRow]] = defaultdict(list)
        self.headings: dict[int, str] = {}
        section = ""
        for line, content in enumerate(self.lines):
            words = tuple(word.strip('"') for word in _WORD.findall(content.partition(";")[0]))
            if words and words[0].startswith("["):
                name = words[0].strip("[]").upper()
                section = next(filter(name.startswith, KNOWN_SECTIONS), name)
                self.headings[line] = section
            elif words and section:
                self.sections[section].append(InputRow(line, words))

    def named(self, section: str) -> dict[bytes, InputRow]:
        """Return a section's rows by the `key` of their first word."""
        return {key(row.words[0]): row for row in self.sections[section]}

    def option(self, name: str) -> str:
        """Return an option's value in capitals, or empty text if it is not set."""
        rows = [row for row in self.sections["OPTION"] if row.word(0).startswith(name)]
        return rows[-1].word(1) if rows else ""

    def apply_edits(self, edits: Edits) -> str:
        """Return the whole text with these words changed."""
        lines = list(self.lines)
        for (line, index), word in sorted(edits.items()):
            lines[line] = _replace_word(lines[line], index, word)
        return "".join(lines)


def key(name: str) -> bytes:
    """Return a name as SWMM compares it: in either case, but only in the letters of ASCII."""
    return name.encode(errors="surrogateescape").upper()


def _replace_word(line: str, index: int, word: str) -> str:
    """Return the line with one word changed, or added after the last. Columns stay if they can.

    >>> _replace_word("C1  CIRCULAR  1     0 ;old", 2, "1.25"), _replace_word("J1 10 ;old", 2, "3")
    ('C1  CIRCULAR  1.25  0 ;old', 'J1 10 3 ;old')
    """
    words = list(_WORD.finditer(line.partition(";")[0]))
    if index >= len(words):
        return f"{line[: words[-1].end()]} {word}{line[words[-1].end() :]}"
    start, end = words[index].span()
    rest = line[end:].lstrip(" ")
    width = len(line) - len(rest) - start
    return line[:start] + (f"{word} ".ljust(width) if line[end : end + 1] == " " else word) + rest


def decode_model(data: bytes, name: str, encoding: str | None) -> tuple[str, str]:
    """Return the text, and the encoding that gives exactly these bytes back."""
    decode_plain_text(data, name, encoding)  # refuses what is too large, or no text at all
    for each in (_MARKS.get(data[:2]), encoding, "utf-8", "cp1252"):
        try:
            if each and data.decode(each).encode(each) == data:
                return data.decode(each), each
        except UnicodeError:
            continue
    return data.decode("latin-1"), "latin-1"
