"""What a table may hold, and which of its columns a heading names."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Literal, NamedTuple

from ilsd.files.tables.measures import Quantity, is_unit

_BRACKETED = re.compile(r"(.*?)[(\[{]([^)\]}]*)[)\]}]?\W*", re.DOTALL)
_LEVEL = re.compile(r"inv|crown|(^|_)il(_|$)")
_LONGEST_HEADING = 120


class FormColumn(NamedTuple):
    """One column that a table may have."""

    key: str
    # A series is several numbers in one cell. A tuple lists the words that are allowed.
    kind: Literal["text", "number", "whole", "flag", "series"] | tuple[str, ...] = "number"
    quantity: Quantity = ""  # lets a heading, a row of units or a cell state its unit
    needed: bool = False
    aliases: str = ""  # a pattern for other headings, in lower case with _ between words
    # Patterns for the headings of other programs, best first. They count only in a table that has
    # no usual heading for this column, so that they never make two columns give one value.
    exports: tuple[str, ...] = ()
    spellings: tuple[tuple[str, str], ...] = ()  # patterns for other words, each with its word
    from_shape: str = ""  # the measure of a layer's shapes that can stand for it
    blank_where: tuple[str, str] = ("", "")  # this word in that column lets a needed cell be blank


class ColumnMapping(NamedTuple):
    """What a project says of one column of its table.

    Fields:
        heading: The heading that holds it; None to look for it as usual, and "" for none at all.
        unit: The unit of its numbers, which may be of either system.
        codes: What each of its codes stands for, by the code in lower case.
    """

    heading: str | None = None
    unit: str = ""
    codes: Mapping[str, str | float] = {}


class Form(NamedTuple):
    """The columns that one kind of table may have."""

    name: str
    columns: tuple[FormColumn, ...]
    # The heading may be left out, other columns pass unremarked, and a doubt is only a warning.
    loose: bool = False
    most_rows: int | None = None  # where that is less than any table may have
    picked: bool = False  # its reader blanks the headings of the columns that it does not want
    repairable: tuple[str, ...] = ()  # the columns whose gaps `network.repair` can fill
    lenient: bool = False  # it is being repaired, so those gaps are no errors
    mapped: Mapping[str, ColumnMapping] = {}
    missing: frozenset[str] = frozenset()  # what stands for a blank in the repairable columns

    def tolerates(self, key: str) -> bool:
        """Tell whether this column may be absent, blank or unreadable."""
        return self.lenient and key in self.repairable


class Heading(NamedTuple):
    """A heading that was recognized, with the unit that it states."""

    column: FormColumn
    unit: str
    exact: bool  # by its own name, which outranks an alias
    export_rank: int | None = None  # which of its `exports` it fits, if only one of those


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
    for column in form.columns if form.mapped else ():
        if is_mapped_to(cell, form.mapped.get(column.key)):
            return Heading(column, find_stated_unit(cell), exact=True)
    # A column that the project has mapped is known by that heading alone.
    free = [c for c in form.columns if form.mapped.get(c.key, ColumnMapping()).heading is None]
    # What a layer's shapes measure, such as @x, is taken only through `from_shape` or a mapping.
    readings = [] if cell.startswith("@") else _list_readings(cell)
    for name, unit in readings:
        for column in free:
            if name.replace("_", "") == column.key.replace("_", ""):
                return Heading(column, unit, exact=True)
    for name, unit in readings:
        for column in free:
            if column.aliases and re.fullmatch(column.aliases, name):
                return Heading(column, unit, exact=False)
    return next(
        filter(None, (match_export(cell, column) for column in free if column.exports)), None
    )


def match_export(cell: str, column: FormColumn) -> Heading | None:
    """Return the heading if the cell is what another program calls this column."""
    if not cell.startswith("@"):
        for rank, pattern in enumerate(column.exports):
            # "Length (Scaled)" is a whole name, and not a length in some unit.
            for name, unit in _list_readings(cell):
                if (not unit or is_unit(unit)) and re.fullmatch(pattern, name):
                    return Heading(column, unit, exact=False, export_rank=rank)
    return None


def is_mapped_to(cell: object, mapping: ColumnMapping | None) -> bool:
    """Tell whether a cell is the heading that the mapping names, in any case."""
    return bool(mapping and mapping.heading and str(cell).casefold() == mapping.heading.casefold())


def find_stated_unit(cell: str) -> str:
    """Return the known unit in brackets at the end of a heading, if there is one."""
    bracketed = _BRACKETED.fullmatch(cell)
    return bracketed[2].strip() if bracketed and is_unit(bracketed[2]) else ""


@lru_cache(maxsize=1024)
def _list_readings(cell: str) -> list[tuple[str, str]]:
    """Return each name and unit that a heading may be, the likeliest first."""
    readings = [(normalize_words(name), unit) for name, unit in _split_unit(cell)]
    # "Invert In" goes with "Invert Out", and is not in inches.
    readings = [
        (n, unit)
        for n, unit in readings
        if not (normalize_words(unit) == "in" and _LEVEL.search(n))
    ]
    # "Impervious (%)" is another column than "Impervious".
    readings[:0] = [(f"{name}_percent", unit) for name, unit in readings if unit == "%"]
    return readings


def _split_unit(cell: str) -> Iterator[tuple[str, str]]:
    """Yield each way to split a heading into a name and a unit."""
    if bracketed := _BRACKETED.fullmatch(cell):
        yield bracketed[1], bracketed[2].strip()
    for gap in re.finditer(r"\s+in\s+|[\s_,/]+|(?=%)", cell):
        if is_unit(cell[gap.end() :]):
            yield cell[: gap.start()], cell[gap.end() :]
    yield cell, ""
