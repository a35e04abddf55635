"""Which line of a grid is its heading."""

import re
from collections.abc import Iterator, Sequence
from itertools import zip_longest

from ilsd.files.tables.form import Form, Heading, match_heading
from ilsd.files.tables.grid import HEAD_ROWS, Cell, GridLine
from ilsd.files.tables.measures import is_unit
from ilsd.files.tables.numbers import parse_number


def holds_number(cell: Cell) -> bool:
    """Tell whether a cell is a number, with or without a known unit."""
    if not isinstance(cell, str):
        return isinstance(cell, float)
    number = parse_number(cell)
    return number is not None and (not number.unit or is_unit(number.unit))


def match_headings(line: GridLine, form: Form) -> dict[int, Heading]:
    """Return the headings that a line holds, by the index of their cells."""
    found = ((index, match_heading(cell, form)) for index, cell in enumerate(line.cells) if cell)
    return {index: heading for index, heading in found if heading}


def rate_heading(line: GridLine, form: Form) -> int:
    """Count the columns that a line names, with the needed ones well above the others."""
    if sum(map(holds_number, line.cells)) * 2 >= len(line.cells):
        return 0
    named = {heading.column for heading in match_headings(line, form).values()}
    if form.loose and not named >= set(form.columns[1:]):
        return 0
    return sum(100 if column.needed else 1 for column in named)


def score(lines: Sequence[GridLine], form: Form) -> float:
    """Rate how well these lines, of some sheet or cut by some separator, fit the form."""
    best = max((rate_heading(line, form) for line in lines), default=0)
    if best or not form.loose:
        return best
    numbered = [line for line in lines if re.search(r"\d", str(line.cells))]
    return float(bool(numbered) and len(numbered[len(numbered) // 2].cells) >= len(form.columns))


def find_heading(lines: Sequence[GridLine], form: Form) -> tuple[GridLine, int] | None:
    """Return the heading, which may be two lines joined, and the index of the line below it."""
    merits = [rate_heading(line, form) for line in lines[:HEAD_ROWS]]
    if not any(merits):
        return None
    start = merits.index(best := max(merits))
    for top in (start, start - 1):
        pair = lines[max(top, 0) : top + 2]
        if len(pair) == 2 and not any(holds_number(c) for line in pair for c in line.cells):
            joined = GridLine(pair[1].number, list(_join_lines(pair[0], pair[1], form)))
            # A title above must add something; a line below need only lose nothing.
            if (
                rate_heading(joined, form) >= best + (top < start)
                and pair[0].cells != pair[1].cells
            ):
                return joined, top + 2
    return lines[start], start + 1


def _join_lines(top: GridLine, bottom: GridLine, form: Form) -> Iterator[str]:
    """Yield the headings that two lines make together.

    A merged cell, such as Upstream over Manhole and Invert, is stored in its first column.
    """
    group: Cell = ""
    for above, below in zip_longest(top.cells, bottom.cells, fillvalue=""):
        group = above or group
        readings = [f"{group} {below}".strip()] if below else [str(above)]
        if not match_heading(above, form):
            readings.append(str(below))
        known = (reading for reading in readings if match_heading(reading, form))
        joined = next(known, f"{above} {below}".strip())
        yield "" if _is_id_below(joined, below, form) else joined


def _is_id_below(joined: str, below: Cell, form: Form) -> bool:
    """Tell whether the lower cell is data: ids have no unit, so M2 below one is a manhole."""
    heading = match_heading(joined, form)
    return bool(heading and heading.column.kind == "text" and heading.unit == below != "")
