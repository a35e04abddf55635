"""From the bytes of a text file or a workbook to rows of cells."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from ilsd.files.decoding import decode_plain_text, is_guessed
from ilsd.model.errors import InputError
from ilsd.model.limits import MAX_FILE_BYTES

MAX_ROWS, MAX_COLUMNS = 200_000, 1_000
# The heading must stand within this many rows that hold anything.
HEAD_ROWS = 100
SEPARATORS = ("\t", ";", "|", ",", "  ", " ")
_BLANKS = str.maketrans("\u00a0\u2007\u2009\u202f\u3000", " " * 5, "\ufeff\u200b\0")


class UnusableCell(NamedTuple):
    """A workbook's cell that holds neither text nor a number."""

    shown: str
    why: str

    def __str__(self) -> str:
        return self.shown


Cell = str | float | UnusableCell


class GridLine(NamedTuple):
    """One row of cells, with its number in the file."""

    number: int
    cells: Sequence[Cell]
    path: Sequence[tuple[float, float]] = ()  # the line of a layer's feature, ft or m


Score = Callable[[Sequence[GridLine]], float]  # how well a table's first lines fit what is wanted


class Grid(NamedTuple):
    """The cells of a table, before any heading is looked for."""

    name: str  # for messages
    lines: Sequence[GridLine]  # those that hold anything
    separator: str = ""  # none in a workbook
    guessed_encoding: bool = False
    is_layer: bool = False  # its first line is its heading, and every other is a feature
    hidden_rows: frozenset[int] = frozenset()  # of a workbook, by their numbers
    hidden_columns: frozenset[int] = frozenset()  # counted from 0


def clean_cell(text: str) -> str:
    """Return the text without blanks around it or marks of no width in it."""
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", text).translate(_BLANKS)
    return text.strip()


def build_size_error(name: str, limit: int, what: str) -> InputError:
    """Return the error for a table that has too many rows or columns."""
    return InputError(f"{name}: error: the table is over the limit of {limit:,} {what}")


def read_text_grid(data: bytes, name: str, encoding: str | None, score: Score) -> Grid:
    """Split a text file into cells, by the separator whose first rows `score` best."""
    text = decode_text(data, name, encoding)
    if text.count("\n") > MAX_ROWS and _count_filled_lines(text) > MAX_ROWS:
        raise build_size_error(name, MAX_ROWS, "rows")
    text = text[: _find_end(text)]
    separators: Sequence[str] = SEPARATORS
    if told := re.match(r'\s*"?sep=([^\w\n"])"?.*', text, re.IGNORECASE):
        separators, text = [told[1]], "\n" * told[0].count("\n") + text[told.end() :]
    head = text[: 2**17]
    limit = csv.field_size_limit(MAX_FILE_BYTES)  # a long series stands in one cell
    try:
        separator = max(
            separators, key=lambda s: score(list(islice(_split_lines(head, s), HEAD_ROWS)))
        )
        lines = list(_check_lines(_split_lines(text, separator), separator, name))
    finally:
        csv.field_size_limit(limit)
    return Grid(name, lines, separator, is_guessed(data) and not encoding)


def decode_text(data: bytes, name: str, encoding: str | None) -> str:
    """Return a file's text. A project's files may differ, so `encoding` is only a fallback."""
    return decode_plain_text(data, name, encoding if is_guessed(data) else None)


def _count_filled_lines(text: str) -> int:
    return sum(1 for _ in islice(re.finditer(r"[^\s,;|].*", text), MAX_ROWS + 1))


def _find_end(text: str) -> int:
    """Return where the content ends: a spreadsheet may add a million rows of bare separators."""
    end = text.find("\n", len(text.rstrip(" \t\n,;|")))
    return len(text) if end < 0 else end


def _split_lines(text: str, separator: str) -> Iterator[GridLine]:
    if separator.startswith(" "):
        text = re.sub(rf"(?m)^ +|(\t| {{{len(separator)}}})[ \t]*", _replace_gap, text)
        separator = "\t"
    text = text.replace("\0", "")
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    number = 1
    for row in reader:
        if row and any(cells := list(map(clean_cell, row[: MAX_COLUMNS + 1]))):
            yield GridLine(number, cells)
        number = reader.line_num + 1


def _replace_gap(match: re.Match[str]) -> str:
    return "\t" if match[1] else ""


def _check_lines(lines: Iterable[GridLine], separator: str, name: str) -> Iterator[GridLine]:
    separator = "\t" if separator.startswith(" ") else separator
    for line in lines:
        if len(line.cells) > MAX_COLUMNS and line.cells[-1]:
            raise build_size_error(name, MAX_COLUMNS, "columns")
        for cell in line.cells:
            # A cell may run over several lines, but not over lines that look like rows.
            if "\n" in str(cell):
                last = str(cell).rpartition("\n")[2]
                if last.count(separator) >= max(len(line.cells) - 1, 1) and re.search(r"\d", last):
                    text = 'a quotation mark (") opens a cell here, and is not closed in this row'
                    raise InputError(f"{name}:{line.number}: error: {text}")
        yield line
