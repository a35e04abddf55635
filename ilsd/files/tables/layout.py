"""Which lines of a grid are data, and in what units."""

import re
from collections.abc import Iterator, Sequence
from fractions import Fraction

from ilsd.files.faults import Faults
from ilsd.files.messages import Place
from ilsd.files.tables.form import Form, normalize_words
from ilsd.files.tables.grid import Cell, Grid, GridLine, build_size_error
from ilsd.files.tables.headings import find_heading, holds_number, rate_heading
from ilsd.files.tables.measures import find_factor, is_unit
from ilsd.files.tables.slots import (
    ColumnSlot,
    TableLayout,
    advise_mapping,
    get_cell,
    lay_out,
    spell_column,
)
from ilsd.model.errors import InputError
from ilsd.model.notices import Notice
from ilsd.model.text import join_words, quote
from ilsd.model.units import Units

_RULE = re.compile(r"```\w*|[-=_:+|\s]*")
_NO_ID = re.compile(r"-*|[(\[].*[)\]]|units?\W*", re.IGNORECASE)
_TOTAL = re.compile(r"((grand|sub)_?)?(totals?|sum)")


def find_data_lines(
    grid: Grid, form: Form, units: Units, faults: Faults
) -> list[tuple[TableLayout, GridLine]]:
    """Return each line of data with its layout. Raise InputError if no heading can be used."""
    if grid.is_layer:
        return _find_features(grid, form, units, faults)
    lines = [line for line in grid.lines if not _is_rule(line)]
    if found := find_heading(lines, form):
        heading, below = found
        above, lines = lines[max(below - 2, 0) : below], lines[below:]
        layout = lay_out(grid.name, heading, lines, form, faults)
    elif form.loose:
        heading, above = GridLine(0, ()), []
        slots = {c.key: ColumnSlot(index, c, c.key) for index, c in enumerate(form.columns)}
        layout = TableLayout(grid.name, slots, len(slots))
    else:
        needed = join_words((column.key for column in form.columns if column.needed), "and")
        text = f"found no row of headings; {form.name} need {needed}"
        raise InputError(f"{grid.name}: error: {text}\n  {advise_mapping(form)}")
    lines = list(_skip_comments(lines, layout, faults))
    if not (form.loose or form.picked):
        _warn_of_unheaded(heading, lines, layout, faults)
    units_line = lines.pop(0) if lines and _gives_units(lines[0], layout) else None
    layout = _apply_units(layout, heading, units_line, units, faults)
    lines = _skip_margins(lines, layout, form, faults)
    if form.most_rows and len(lines) > form.most_rows:
        raise build_size_error(grid.name, form.most_rows, form.name)
    repeats = [list(line.cells) for line in (*above, units_line) if line]
    return list(_pair_with_layouts(lines, layout, repeats, form, faults))


def _find_features(
    grid: Grid, form: Form, units: Units, faults: Faults
) -> list[tuple[TableLayout, GridLine]]:
    """Return every feature of a layer, which has no titles, comments or totals."""
    heading, *features = grid.lines
    if not features:
        return []
    if form.most_rows and len(features) > form.most_rows:
        raise build_size_error(grid.name, form.most_rows, form.name)
    layout = lay_out(grid.name, heading, features, form, faults, is_layer=True)
    layout = _apply_units(layout, heading, None, units, faults)
    return [(layout, feature) for feature in features]


def _is_rule(line: GridLine) -> bool:
    return all(isinstance(cell, str) and _RULE.fullmatch(cell) for cell in line.cells)


def _is_comment(line: GridLine) -> bool:
    """Tell whether a line is `# ...`, or a lone cell that starts with #: `#1` may be an id."""
    first = str(line.cells[0])
    return first.startswith("# ") or (first.startswith("#") and not any(line.cells[1:]))


def _skip_comments(
    lines: list[GridLine], layout: TableLayout, faults: Faults
) -> Iterator[GridLine]:
    for line in lines:
        if not _is_comment(line):
            yield line
        elif any(map(holds_number, _numeric_cells(line, layout))):
            text = "passed over as a comment, since it begins with #"
            faults.warn(layout.place(line), Notice(text, "rows are passed over as comments", ""))


def _warn_of_unheaded(
    heading: GridLine, lines: list[GridLine], layout: TableLayout, faults: Faults
) -> None:
    blank = [index for index, cell in enumerate(heading.cells) if cell == ""]
    if filled := [k for k in blank if any(get_cell(line, k) != "" for line in lines)]:
        text = (
            f"columns passed over, having no heading: {', '.join(map(spell_column, filled[:20]))}"
        )
        faults.warn(Place(layout.file, heading.number), text)


def _numeric_cells(line: GridLine, layout: TableLayout) -> list[Cell]:
    slots = layout.slots.values()
    return [
        get_cell(line, s.index) for s in slots if s.column.kind in ("number", "whole", "series")
    ]


def _gives_units(line: GridLine, layout: TableLayout) -> bool:
    """Tell whether a line is a row of units.

    An id such as M2 or S looks like a unit, so only a column of numbers can show one.
    """
    measures = _numeric_cells(line, layout)
    if any(map(holds_number, measures)):
        return False
    ids = (get_cell(line, s.index) for s in layout.slots.values() if s.column.kind == "text")
    names_nothing = all(_NO_ID.fullmatch(str(cell)) for cell in ids)
    marked = any(is_unit(str(c)) or (c and _NO_ID.fullmatch(str(c))) for c in line.cells)
    return any(is_unit(str(cell)) for cell in measures) or (names_nothing and marked)


def _apply_units(
    layout: TableLayout,
    heading: GridLine,
    units_line: GridLine | None,
    units: Units,
    faults: Faults,
) -> TableLayout:
    slots = {}
    for key, slot in layout.slots.items():
        below = str(get_cell(units_line, slot.index)).strip("()[]-") if units_line else ""
        line, unit = (units_line, below) if units_line and below else (heading, slot.unit)
        unit = slot.mapping.unit or unit
        try:
            scale = find_factor(unit, slot.column.quantity, units, slot.converts)
        except ValueError as error:
            faults.error(layout.place(line, key), str(error))
            scale = Fraction(1)
        if scale is None:
            text = f"{quote(unit)} is no known unit, so the project's own is taken"
            faults.warn(layout.place(line, key), text)
        slots[key] = slot._replace(unit=unit, scale=scale or Fraction(1))
    return layout._replace(slots=slots)


def _skip_margins(
    lines: list[GridLine], layout: TableLayout, form: Form, faults: Faults
) -> list[GridLine]:
    """Drop the titles above a table that has no heading, and the totals and notes below any."""
    if form.loose:
        start = (k for k, line in enumerate(lines) if _starts_data(line, layout))
        lines = lines[next(start, len(lines)) :]
    while len(lines) > 1 and _is_footer(lines[-1]):
        faults.warn(layout.place(lines.pop()), "passed over, as a total or a note below the table")
    return lines


def _starts_data(line: GridLine, layout: TableLayout) -> bool:
    first = min(layout.slots.values(), key=lambda slot: slot.column.kind != "text")
    numbered = holds_number(get_cell(line, first.index))
    return numbered or all(map(holds_number, _numeric_cells(line, layout)))


def _is_footer(line: GridLine) -> bool:
    texts = [c for c in line.cells if c and isinstance(c, str) and not holds_number(c)]
    alone = len(texts) == 1 and not any(map(holds_number, line.cells))
    if alone and (":" in texts[0] or len(texts[0].split()) > 2):
        return True
    return len(texts) == 1 and bool(_TOTAL.fullmatch(normalize_words(texts[0])))


def _pair_with_layouts(
    lines: Sequence[GridLine],
    layout: TableLayout,
    repeats: list[list[Cell]],
    form: Form,
    faults: Faults,
) -> Iterator[tuple[TableLayout, GridLine]]:
    """Yield the lines of data. Joined files repeat their heading, or if loose may change it."""
    for line in lines:
        if line.cells in repeats:
            continue
        if form.loose and not _starts_data(line, layout) and rate_heading(line, form):
            layout = lay_out(layout.file, line, (), form, faults)
        else:
            yield layout, line
