"""Tables of a printout, and the one way in which numbers are printed."""

from collections.abc import Iterable, Iterator, Sequence
from types import NoneType
from typing import Any, NamedTuple

import numpy as np

from ilsd.model.units import Units

SLOPE_DECIMALS = 5
GAP = "  "


class Decimals(NamedTuple):
    """How many decimals each kind of quantity is printed with."""

    length: int
    size: int
    flow: int
    volume: int
    rain: int

    @staticmethod
    def of(units: Units) -> "Decimals":
        return Decimals(2, 0, 2, 0, 4) if units.name == "english" else Decimals(3, 3, 4, 1, 2)


def number(value: Any, decimals: int | None = None) -> str:
    """Format as Fig. 9 does: ties round up, whole numbers end in a point, and slopes drop the 0.

    >>> number(712.975, 2), number(4589.2, 0), number(0.01315, 5), number(-0.001, 2)
    ('712.98', '4589.', '.01315', '0.00')
    """
    return format_cells([value], decimals)[0]


def format_cells(values: Sequence[Any], decimals: int | None, fortran: bool = True) -> list[str]:
    """Format a whole column at once, which is several times quicker than cell by cell.

    Without `fortran`, whole numbers have commas and no point, and slopes keep their 0.
    """
    if {str, NoneType} & set(map(type, values)):
        numbers = [value for value in values if not isinstance(value, str | None)]
        texts = iter(format_cells(numbers, decimals, fortran))
        return ["-" if v is None else v if isinstance(v, str) else next(texts) for v in values]
    shown, style = np.array(values, dtype=float), " %.10g"
    shown[np.isinf(shown)] = np.nan
    if decimals is not None:
        # The nudge is far above floating-point noise and far below the last digit.
        shown = shown * (1 + 1e-13) + np.copysign(10.0 ** (-decimals - 6), shown)
        shown[np.abs(shown) < 0.5 * 10.0**-decimals] = 0.0
        style = f" %#.{decimals}f"
    text = (style * len(shown) % tuple(shown.tolist())).replace("nan", "-")
    if not fortran:
        return [f"{int(t[:-1]):,}" if t.endswith(".") else t for t in text.split()]
    if decimals == SLOPE_DECIMALS:
        text = text.replace(" 0.", " .").replace("-0.", "-.")
    return text.split()


class Column(NamedTuple):
    """One column of a printed table."""

    heading: str  # "|" breaks a line
    values: Iterable[Any]
    decimals: int | None = None  # None prints what was given, in full
    left: bool = False


class Table(NamedTuple):
    """A printed table, with the notes under it."""

    title: str
    columns: Sequence[Column]
    notes: Sequence[str] = ()


def table_lines(table: Table) -> Iterator[str]:
    """Return the headings and rows, each column as wide as its widest cell."""
    headings = [column.heading.upper().split("|") for column in table.columns]
    height = max(map(len, headings))
    columns, styles = [], []
    for column, heading in zip(table.columns, headings, strict=True):
        cells = [""] * (height - len(heading)) + heading
        cells += format_cells(list(column.values), column.decimals)
        columns.append(cells)
        styles.append(f"%{'-' if column.left else ''}{max(map(len, cells))}s")
    rows = map(GAP.join(styles).__mod__, zip(*columns, strict=True))
    return filter(None, map(str.rstrip, rows))


def each(records: Iterable[Any], name: str) -> list[Any]:
    """List one attribute of each record."""
    return [getattr(record, name) for record in records]


def manhole_columns(sewers: Sequence[Any]) -> list[Column]:
    """Return the columns of each sewer's upstream and downstream manholes."""
    return [
        Column("U/S|man", each(sewers, "upstream")),
        Column("D/S|man", each(sewers, "downstream")),
    ]


def id_columns(sewers: Sequence[Any]) -> list[Column]:
    """Return the column of the sewers' names, or no column if the input gives none."""
    return [Column("sewer", each(sewers, "name"), left=True)] if any(each(sewers, "id")) else []


def size_column(sizes: Sequence[float | None], units: Units) -> Column:
    """Return a column of diameters, with more decimals if a size needs them."""
    decimals = Decimals.of(units).size
    if any(size and round(size, decimals) != size for size in sizes):
        decimals += 2
    return Column(f"diam|({units.size})", sizes, decimals)


def settings(title: str, rows: Iterable[tuple[str, Any]], notes: Sequence[str] = ()) -> Table:
    """Return a table of names and values, leaving out the values that are None."""
    given = [(name.upper(), value) for name, value in rows if value is not None]
    names, values = zip(*given, strict=True)
    return Table(title, [Column("", names, left=True), Column("", values)], notes)
