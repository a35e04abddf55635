"""Tables of a printout, and the one way in which numbers are printed."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from ilsd.model.units import Units

SLOPE_DECIMALS = 5
GAP = "  "


class Decimals(NamedTuple):
    length: int
    size: int
    flow: int
    volume: int
    rain: int

    @staticmethod
    def of(units: Units) -> "Decimals":
        return Decimals(2, 0, 2, 0, 4) if units.name == "english" else Decimals(3, 3, 4, 1, 2)


def number(value: Any, decimals: int | None = None) -> str:
    """As in Fig. 9: ties round up, whole numbers end in a point, and slopes have no leading zero.

    >>> number(712.975, 2), number(4589.2, 0), number(0.01315, 5), number(-0.001, 2)
    ('712.98', '4589.', '.01315', '0.00')
    """
    if value is None or isinstance(value, str):
        return value or "-"
    if not math.isfinite(value):
        return "-"
    if decimals is None:
        return f"{value:.10g}"
    # The nudge is far above floating-point noise and far below the last digit.
    text = f"{value * (1 + 1e-13) + math.copysign(10.0 ** (-decimals - 6), value):#.{decimals}f}"
    if value <= 0 and not text.strip("-0."):
        text = text.lstrip("-")
    return text.replace("0.", ".", 1) if decimals == SLOPE_DECIMALS and abs(value) < 0.9 else text


class Column(NamedTuple):
    heading: str  # "|" breaks a line
    values: Iterable[Any]
    decimals: int | None = None  # None prints what was given, in full
    left: bool = False


class Table(NamedTuple):
    title: str
    columns: Sequence[Column]
    notes: Sequence[str] = ()


def table_lines(table: Table) -> Iterator[str]:
    """The headings and rows, each column as wide as its widest cell."""
    headings = [column.heading.upper().split("|") for column in table.columns]
    height = max(map(len, headings))
    padded = []
    for column, heading in zip(table.columns, headings, strict=True):
        cells = [""] * (height - len(heading)) + heading
        cells += [
            value if value == "" else number(value, column.decimals) for value in column.values
        ]
        width = max(map(len, cells))
        padded.append([cell.ljust(width) if column.left else cell.rjust(width) for cell in cells])
    rows = (GAP.join(row).rstrip() for row in zip(*padded, strict=True))
    return (row for row in rows if row)


def each(records: Iterable[Any], name: str) -> list[Any]:
    return [getattr(record, name) for record in records]


def manhole_columns(sewers: Sequence[Any]) -> list[Column]:
    return [
        Column("U/S|man", each(sewers, "upstream")),
        Column("D/S|man", each(sewers, "downstream")),
    ]


def size_column(sizes: Sequence[float | None], units: Units) -> Column:
    decimals = Decimals.of(units).size
    if any(size and round(size, decimals) != size for size in sizes):
        decimals += 2
    return Column(f"diam|({units.size})", sizes, decimals)


def settings(title: str, rows: Iterable[tuple[str, Any]], notes: Sequence[str] = ()) -> Table:
    """A table of names and values; a value of None is left out."""
    given = [(name.upper(), value) for name, value in rows if value is not None]
    names, values = zip(*given, strict=True)
    return Table(title, [Column("", names, left=True), Column("", values)], notes)
