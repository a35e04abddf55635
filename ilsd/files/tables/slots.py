"""Which cell of a row holds which column."""

import re
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from ilsd.files.faults import REPAIR_ADVICE, Faults
from ilsd.files.messages import Place
from ilsd.files.tables.form import (
    ColumnMapping,
    Form,
    FormColumn,
    find_stated_unit,
    is_mapped_to,
    match_export,
)
from ilsd.files.tables.grid import Cell, GridLine
from ilsd.files.tables.headings import match_headings
from ilsd.model.errors import InputError
from ilsd.model.text import find_nearest, join_words, mention_more, printable, quote

# A GIS keeps these in the unit of the layer's own coordinates, which may be degrees.
_OF_STORED_SHAPE = re.compile(r"(shape|geom\w*)\W*_*(st_?)?(len|area).*|st_?(len|area).*", re.I)
_MOST_NAMED = 20


class ColumnSlot(NamedTuple):
    """Where a column stands in a table, and the factor from its unit to the project's."""

    index: int  # type: ignore[assignment]
    column: FormColumn
    heading: str
    unit: str = ""
    scale: Fraction = Fraction(1)
    mapping: ColumnMapping = ColumnMapping()
    converts: bool = False  # it takes the units of the other system too


class TableLayout(NamedTuple):
    """The columns of the lines below one heading."""

    file: str
    slots: dict[str, ColumnSlot]
    width: int
    is_layer: bool = False
    headings: tuple[str, ...] = ()

    def name_line(self, line: GridLine) -> str:
        """Return the words for a line of this table, such as "row 3"."""
        return f"{'feature' if self.is_layer else 'row'} {line.number}"

    def place(self, line: GridLine, key: str = "") -> Place:
        """Return the place of one cell of a line, or of the whole line."""
        shown = [_show_cell(cell) for cell in line.cells]
        if key not in self.slots:
            return Place(self.file, line.number, self.name_line(line), ", ".join(shown))
        slot = self.slots[key]
        shown += [""] * (slot.index + 1 - len(shown))
        first = sum(len(cell) + 2 for cell in shown[: slot.index])
        column = "" if self.is_layer else f"column {spell_column(slot.index)}, "
        where = f"{self.name_line(line)}, {column}{quote(slot.heading)}"
        marked = first, first + max(len(shown[slot.index]), 1)
        return Place(self.file, line.number, where, ", ".join(shown), marked)


def _show_cell(cell: Cell) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else printable(str(cell)[:40])


def spell_column(index: int) -> str:
    """Return the letters by which a spreadsheet calls a column.

    >>> spell_column(0), spell_column(26)
    ('A', 'AA')
    """
    return (spell_column(index // 26 - 1) if index > 25 else "") + chr(ord("A") + index % 26)


def get_cell(line: GridLine, index: int) -> Cell:
    """Return a cell of a line, or a blank if the line is too short."""
    return line.cells[index] if index < len(line.cells) else ""


def lay_out(
    name: str,
    heading: GridLine,
    lines: Sequence[GridLine],
    form: Form,
    faults: Faults,
    is_layer: bool = False,
) -> TableLayout:
    """Find the form's columns in a heading. Raise InputError if one is lacking or is there twice.

    The `lines` below it decide among the headings of other programs.
    """
    where = Place(name, heading.number)
    slots = _find_mapped(where, heading, form)
    cells = ["" if is_layer and _OF_STORED_SHAPE.fullmatch(str(c)) else c for c in heading.cells]
    offered = heading._replace(cells=cells)
    slots |= _find_usual(where, offered, form, {slot.index for slot in slots.values()})
    free = [c for c in form.columns if form.mapped.get(c.key, ColumnMapping()).heading is None]
    exported: dict[str, ColumnSlot] = {}
    for column in (each for each in free if each.key not in slots):
        if slot := _find_export(offered, lines, column, slots | exported):
            exported[column.key] = slot
    # In someone's own table, a lone heading such as Width or Label may mean something else.
    vital = any(slot.column.needed for slot in exported.values())
    if is_layer or form.lenient or form.mapped or vital or len(exported) > 1:
        slots |= exported
    for column in free:
        # A point's own place outranks its fields x and y, which may be stale or on another grid.
        measured = is_layer and column.from_shape and column.from_shape in cells
        if measured and (column.key not in slots or column.quantity == "plan"):
            slots[column.key] = ColumnSlot(
                cells.index(column.from_shape), column, column.from_shape
            )
    used = {slot.index for slot in slots.values()}
    if form.loose and not is_layer and (unnamed := form.columns[0]).key not in slots:
        index = min(set(range(len(form.columns))) - used)
        slots[unnamed.key] = ColumnSlot(index, unnamed, unnamed.key)
    others = [str(cell) for k, cell in enumerate(cells) if cell != "" and k not in used]
    others = [other for other in others if other not in ("@id", "@x", "@y", "@length", "@area")]
    _refuse_lacking(where, form, slots, others)
    if others and not form.loose:
        unused = [column.key for column in form.columns if column.key not in slots]
        notes = [(quote(each), find_nearest(each, unused, 0.75)) for each in others[:_MOST_NAMED]]
        listed = ", ".join(f"{other} (is it {key}?)" if key else other for other, key in notes)
        faults.warn(
            where, f"columns passed over: {listed}{mention_more(len(others) - _MOST_NAMED)}"
        )
    sizes = (form.mapped.get(c.key) for c in form.columns if c.quantity == "size")
    size_unit = next((mapping.unit for mapping in sizes if mapping and mapping.unit), "")
    for key, slot in slots.items():
        # A register gives a pipe's height and width in one unit, which need be stated only once.
        shares_unit = key in ("height", "span") and not slot.unit
        mapping = form.mapped.get(key, ColumnMapping(unit=size_unit if shares_unit else ""))
        converts = is_layer or form.lenient or mapping != ColumnMapping()
        slots[key] = slot._replace(mapping=mapping, converts=converts)
    return TableLayout(name, slots, len(cells), is_layer, tuple(map(str, heading.cells)))


def _find_mapped(where: Place, heading: GridLine, form: Form) -> dict[str, ColumnSlot]:
    slots, cells = {}, [str(cell) for cell in heading.cells]
    for column in form.columns:
        if (mapping := form.mapped.get(column.key)) and (wanted := mapping.heading):
            found = [index for index, cell in enumerate(cells) if is_mapped_to(cell, mapping)]
            if not found:
                close = find_nearest(wanted, cells)
                listed = join_words(map(quote, filter(None, cells[: 2 * _MOST_NAMED])), "and")
                hint = f"is {quote(close)} meant?" if close else f"it has {listed}"
                key = f"network.columns.{form.name}.{column.key}"
                text = f"there is no column {quote(wanted)}, which {key} names; {hint}"
                raise InputError(printable(f"{where}: error: {text}"))
            index = cells.index(wanted) if wanted in cells else found[0]
            slots[column.key] = ColumnSlot(index, column, cells[index], find_stated_unit(wanted))
    return slots


def _find_usual(
    where: Place, heading: GridLine, form: Form, mapped: set[int]
) -> dict[str, ColumnSlot]:
    found = match_headings(heading, form).items()
    usual = {k: each for k, each in found if k not in mapped and each.export_rank is None}
    exact, slots = {each.column for each in usual.values() if each.exact}, dict[str, ColumnSlot]()
    for index, (column, unit, is_exact, _) in usual.items():
        if (column in exact and not is_exact) or form.mapped.get(
            column.key, ColumnMapping()
        ).heading:
            continue
        slot = ColumnSlot(index, column, str(heading.cells[index]), unit)
        if (first := slots.setdefault(column.key, slot)) is not slot and not form.loose:
            both = f"{spell_column(first.index)} and {spell_column(index)}"
            text = f"columns {both} both give {column.key}; rename or remove one"
            raise InputError(f"{where}: error: {text}\n  {advise_mapping(form)}")
    return slots


def _find_export(
    heading: GridLine, lines: Sequence[GridLine], column: FormColumn, slots: dict[str, ColumnSlot]
) -> ColumnSlot | None:
    """Return the best of the headings by which other programs call this column.

    An export has many fields that were never filled in, so the fullest wins. But any id that
    people gave outranks the database's own, which is always full.
    """
    used, offers = {slot.index for slot in slots.values()}, []
    for index, cell in enumerate(map(str, heading.cells) if column.exports else ()):
        if index not in used and cell and (found := match_export(cell, column)):
            filled = sum(get_cell(line, index) not in ("", 0.0, "0") for line in lines)
            merit = bool(filled) if column.kind == "text" else filled
            offers.append((-merit, found.export_rank, index, cell, found.unit))
    if not offers:
        return None
    *_, index, cell, unit = min(offers)
    return ColumnSlot(index, column, cell, unit)


def _refuse_lacking(
    where: Place, form: Form, slots: dict[str, ColumnSlot], others: Sequence[str]
) -> None:
    needed = (column.key for column in form.columns if column.needed)
    if lacking := [key for key in needed if key not in slots and not form.tolerates(key)]:
        text = f"{form.name} need a column {join_words(map(quote, lacking), 'and')}"
        if close := find_nearest(lacking[0], others):
            text += f"; is {quote(close)} meant?"
        lines = [printable(f"{where}: error: {text}"), advise_mapping(form)]
        if set(lacking) <= set(form.repairable):
            lines.append(REPAIR_ADVICE)
        raise InputError("\n  ".join(filter(None, lines)))


def advise_mapping(form: Form) -> str:
    """Return the note on how a project names a table's headings."""
    if form.loose or form.picked:
        return ""
    return f"A project can name the heading of each column, under [network.columns.{form.name}]."
