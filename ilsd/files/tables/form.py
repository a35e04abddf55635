"""What a table may hold, and which of its columns a heading names."""

import re
import unicodedata
from collections.abc import Iterator
from typing import Literal, NamedTuple

from ilsd.files.tables.measures import Quantity, is_unit

_BRACKETED = re.compile(r"(.*?)[(\[{]([^)\]}]*)[)\]}]?\W*", re.DOTALL)
_LEVEL = re.compile(r"inv|crown|(^|_)il(_|$)")
_LONGEST_HEADING = 120


class Column(NamedTuple):
    """One column that a table may have."""

    key: str
    # A series is several numbers in one cell. A tuple lists the words that are allowed.
    kind: Literal["text", "number", "whole", "flag", "series"] | tuple[str, ...] = "number"
    quantity: Quantity = ""  # lets a heading, a row of units or a cell state its unit
    needed: bool = False
    aliases: str = ""  # a pattern for other headings, in lower case with _ between words


class Form(NamedTuple):
    """The columns that one kind of table may have."""

    name: str
    columns: tuple[Column, ...]
    # The heading may be left out, other columns pass unremarked, and a doubt is only a warning.
    loose: bool = False
    most_rows: int | None = None  # where that is less than any table may have
    picked: bool = False  # its reader blanks the headings of the columns that it does not want


class Heading(NamedTuple):
    """A heading that was recognized, with the unit that it states."""

    column: Column
    unit: str
    exact: bool  # by its own name, which outranks an alias


def normalize_words(text: str) -> str:
    """Return the words of a heading in lower case, joined by _.

    >>> normalize_words(" Upstream  Invert:"), normalize_words("Manning's n")
    ('upstream_invert', 'manning_s_n')
    """
    return "_".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", text).casefold()))


def squash_words(text: str) -> str:
    """Return the words of a heading in lower case, with nothing between them."""
    return normalize_words(text).replace("_", "")


def match_heading(cell: object, form: Form) -> Heading | None:
    """Return the column that a cell names, if it names one."""
    if not isinstance(cell, str) or not 0 < len(cell) < _LONGEST_HEADING:
        return None
    readings = [(normalize_words(name), unit) for name, unit in _split_unit(cell)]
    # "Invert In" goes with "Invert Out", and is not in inches.
    readings = [
        (n, unit)
        for n, unit in readings
        if not (normalize_words(unit) == "in" and _LEVEL.search(n))
    ]
    # "Impervious (%)" is another column than "Impervious".
    readings[:0] = [(f"{name}_percent", unit) for name, unit in readings if unit == "%"]
    for name, unit in readings:
        for column in form.columns:
            if name.replace("_", "") == column.key.replace("_", ""):
                return Heading(column, unit, exact=True)
    for name, unit in readings:
        for column in form.columns:
            if column.aliases and re.fullmatch(column.aliases, name):
                return Heading(column, unit, exact=False)
    return None


def _split_unit(cell: str) -> Iterator[tuple[str, str]]:
    """Yield each way to split a heading into a name and a unit."""
    if bracketed := _BRACKETED.fullmatch(cell):
        yield bracketed[1], bracketed[2].strip()
    for gap in re.finditer(r"\s+in\s+|[\s_,/]+|(?=%)", cell):
        if is_unit(cell[gap.end() :]):
            yield cell[: gap.start()], cell[gap.end() :]
    yield cell, ""
