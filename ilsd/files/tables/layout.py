"""Which cell of a grid holds which column, and which lines are data."""

import re
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from ilsd.files.faults import Faults, Place, either, nearest, quoted
from ilsd.files.tables.form import Column, Form, words
from ilsd.files.tables.grid import Cell, Grid, Line, too_large
from ilsd.files.tables.headings import find_heading, headings_in, holds_number, merit
from ilsd.files.tables.measures import factor, is_unit
from ilsd.model.errors import InputError
from ilsd.model.notices import Notice
from ilsd.model.text import printable
from ilsd.model.units import Units

_RULE = re.compile(r"```\w*|[-=_:+|\s]*")
_NO_ID = re.compile(r"-*|[(\[].*[)\]]|units?\W*", re.IGNORECASE)
_TOTAL = re.compile(r"((grand|sub)_?)?(totals?|sum)")


class Slot(NamedTuple):
    index: int  # type: ignore[assignment]
    column: Column
    heading: str
    unit: str = ""
    scale: Fraction = Fraction(1)


class Layout(NamedTuple):
    """The columns of the lines below one heading."""

    file: str
    slots: dict[str, Slot]
    width: int

    def place(self, line: Line, key: str = "") -> Place:
        shown = [_shown(cell) for cell in line.cells]
        if key not in self.slots:
            return Place(self.file, line.number, f"row {line.number}", ", ".join(shown))
        slot = self.slots[key]
        shown += [""] * (slot.index + 1 - len(shown))
        first = sum(len(cell) + 2 for cell in shown[: slot.index])
        where = f"row {line.number}, column {letters(slot.index)}, {quoted(slot.heading)}"
        marked = first, first + max(len(shown[slot.index]), 1)
        return Place(self.file, line.number, where, ", ".join(shown), marked)


def _shown(cell: Cell) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else printable(str(cell)[:40])


def letters(index: int) -> str:
    """
    >>> letters(0), letters(26)
    ('A', 'AA')
    """
    return (letters(index // 26 - 1) if index > 25 else "") + chr(ord("A") + index % 26)


def cell_at(line: Line, index: int) -> Cell:
    return line.cells[index] if index < len(line.cells) else ""


def data_lines(grid: Grid, form: Form, units: Units, faults: Faults) -> list[tuple[Layout, Line]]:
    """Raises InputError if the table has no heading that can be used."""
    lines = [line for line in grid.lines if not _is_rule(line)]
    if found := find_heading(lines, form):
        heading, below = found
        above, lines = lines[max(below - 2, 0) : below], lines[below:]
        layout = _layout(grid.name, heading, form, faults)
    elif form.loose:
        heading, above = Line(0, ()), []
        slots = {c.key: Slot(index, c, c.key) for index, c in enumerate(form.columns)}
        layout = Layout(grid.name, slots, len(slots))
    else:
        needed = either((column.key for column in form.columns if column.needed), "and")
        raise InputError(f"{grid.name}: error: found no row of headings; {form.name} need {needed}")
    lines = list(_without_comments(lines, layout, faults))
    if not (form.loose or form.picked):
        _say_unheaded(heading, lines, layout, faults)
    units_line = lines.pop(0) if lines and _gives_units(lines[0], layout) else None
    layout = _with_units(layout, heading, units_line, units, faults)
    lines = _without_margins(lines, layout, form, faults)
    if form.most_rows and len(lines) > form.most_rows:
        raise too_large(grid.name, form.most_rows, form.name)
    repeats = [list(line.cells) for line in (*above, units_line) if line]
    return list(_laid(lines, layout, repeats, form, faults))


def _is_rule(line: Line) -> bool:
    return all(isinstance(cell, str) and _RULE.fullmatch(cell) for cell in line.cells)


def _is_comment(line: Line) -> bool:
    """`#1` may be an id, so a comment is `# ...`, or stands alone in its row."""
    first = str(line.cells[0])
    return first.startswith("# ") or (first.startswith("#") and not any(line.cells[1:]))


def _without_comments(lines: list[Line], layout: Layout, faults: Faults) -> Iterator[Line]:
    for line in lines:
        if not _is_comment(line):
            yield line
        elif any(map(holds_number, _numeric_cells(line, layout))):
            text = "passed over as a comment, since it begins with #"
            faults.warn(layout.place(line), Notice(text, "rows are passed over as comments", ""))


def _say_unheaded(heading: Line, lines: list[Line], layout: Layout, faults: Faults) -> None:
    blank = [index for index, cell in enumerate(heading.cells) if cell == ""]
    if filled := [k for k in blank if any(cell_at(line, k) != "" for line in lines)]:
        text = f"columns passed over, having no heading: {', '.join(map(letters, filled[:20]))}"
        faults.warn(Place(layout.file, heading.number), text)


def _layout(name: str, line: Line, form: Form, faults: Faults) -> Layout:
    headings, slots = headings_in(line, form), dict[str, Slot]()
    exact = {heading.column for heading in headings.values() if heading.exact}
    for index, (column, unit, is_exact) in headings.items():
        if column in exact and not is_exact:
            continue
        slot = Slot(index, column, str(line.cells[index]), unit)
        if (first := slots.setdefault(column.key, slot)) is not slot and not form.loose:
            text = f"columns {letters(first.index)} and {letters(index)} both give {column.key}"
            raise InputError(f"{name}:{line.number}: error: {text}; rename or remove one")
    used = {slot.index for slot in slots.values()}
    if form.loose and (unnamed := form.columns[0]).key not in slots:
        index = min(set(range(len(form.columns))) - used)
        slots[unnamed.key] = Slot(index, unnamed, unnamed.key)
    others = [str(cell) for k, cell in enumerate(line.cells) if cell != "" and k not in used]
    if lacking := [c.key for c in form.columns if c.needed and c.key not in slots]:
        text = f"{form.name} need a column {either(map(quoted, lacking), 'and')}"
        if close := nearest(lacking[0], others):
            text += f"; is {quoted(close)} meant?"
        raise InputError(printable(f"{name}:{line.number}: error: {text}"))
    if others and not form.loose:
        unused = [column.key for column in form.columns if column.key not in slots]
        notes = [(quoted(other), nearest(other, unused, 0.75)) for other in others[:20]]
        listed = ", ".join(f"{other} (is it {key}?)" if key else other for other, key in notes)
        faults.warn(Place(name, line.number), f"columns passed over: {listed}")
    return Layout(name, slots, len(line.cells))


def _numeric_cells(line: Line, layout: Layout) -> list[Cell]:
    slots = layout.slots.values()
    return [cell_at(line, s.index) for s in slots if s.column.kind in ("number", "whole", "series")]


def _gives_units(line: Line, layout: Layout) -> bool:
    """An id such as M2 or S looks like a unit, so only a column of numbers can show one."""
    measures = _numeric_cells(line, layout)
    if any(map(holds_number, measures)):
        return False
    ids = (cell_at(line, s.index) for s in layout.slots.values() if s.column.kind == "text")
    names_nothing = all(_NO_ID.fullmatch(str(cell)) for cell in ids)
    marked = any(is_unit(str(c)) or (c and _NO_ID.fullmatch(str(c))) for c in line.cells)
    return any(is_unit(str(cell)) for cell in measures) or (names_nothing and marked)


def _with_units(
    layout: Layout, heading: Line, units_line: Line | None, units: Units, faults: Faults
) -> Layout:
    slots = {}
    for key, slot in layout.slots.items():
        below = str(cell_at(units_line, slot.index)).strip("()[]-") if units_line else ""
        line, unit = (units_line, below) if units_line and below else (heading, slot.unit)
        try:
            scale = factor(unit, slot.column.quantity, units)
        except ValueError as error:
            faults.error(layout.place(line, key), str(error))
            scale = Fraction(1)
        if scale is None:
            text = f"{quoted(unit)} is no known unit, so the project's own is taken"
            faults.warn(layout.place(line, key), text)
        slots[key] = slot._replace(unit=unit, scale=scale or Fraction(1))
    return layout._replace(slots=slots)


def _without_margins(lines: list[Line], layout: Layout, form: Form, faults: Faults) -> list[Line]:
    """Less the titles above a table that has no heading, and the totals and notes below any."""
    if form.loose:
        start = (k for k, line in enumerate(lines) if _starts_data(line, layout))
        lines = lines[next(start, len(lines)) :]
    while len(lines) > 1 and _is_footer(lines[-1]):
        faults.warn(layout.place(lines.pop()), "passed over, as a total or a note below the table")
    return lines


def _starts_data(line: Line, layout: Layout) -> bool:
    first = min(layout.slots.values(), key=lambda slot: slot.column.kind != "text")
    numbered = holds_number(cell_at(line, first.index))
    return numbered or all(map(holds_number, _numeric_cells(line, layout)))


def _is_footer(line: Line) -> bool:
    texts = [c for c in line.cells if c and isinstance(c, str) and not holds_number(c)]
    alone = len(texts) == 1 and not any(map(holds_number, line.cells))
    if alone and (":" in texts[0] or len(texts[0].split()) > 2):
        return True
    return len(texts) == 1 and bool(_TOTAL.fullmatch(words(texts[0])))


def _laid(
    lines: Sequence[Line], layout: Layout, repeats: list[list[Cell]], form: Form, faults: Faults
) -> Iterator[tuple[Layout, Line]]:
    """Files that were joined repeat their heading; in a loose table it may also change."""
    for line in lines:
        if line.cells in repeats:
            continue
        if form.loose and not _starts_data(line, layout) and merit(line, form):
            layout = _layout(layout.file, line, form, faults)
        else:
            yield layout, line
