"""From a table's file to typed rows, in the project's units."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ilsd.files.faults import Faults
from ilsd.files.layers.kinds import LayerFormat, detect_layer_format
from ilsd.files.messages import Place
from ilsd.files.tables.cells import read_cell, reject_cell
from ilsd.files.tables.form import Form
from ilsd.files.tables.grid import Grid, GridLine, Score, read_text_grid
from ilsd.files.tables.headings import score
from ilsd.files.tables.layout import find_data_lines
from ilsd.files.tables.measures import find_factor
from ilsd.files.tables.numbers import OTHER_MARK, TypedNumber
from ilsd.files.tables.slots import ColumnSlot, TableLayout, get_cell
from ilsd.model.errors import InputError
from ilsd.model.limits import MAX_MAGNITUDE
from ilsd.model.notices import Notice
from ilsd.model.text import quote
from ilsd.model.units import Units

if TYPE_CHECKING:
    from ilsd.files.layers.projection import PlaneGrid

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


@dataclass
class Row:
    """One row's values by column key. A blank is left out, and a bad number is NaN."""

    layout: TableLayout
    line: GridLine
    faults: Faults
    values: dict[str, Any] = field(default_factory=dict)
    # The columns that the attributes of a record made from this row come from, if not their own.
    keys: Mapping[str, str] = field(default_factory=dict)
    sound: bool = True  # no cell has an error
    unread: dict[str, str] = field(default_factory=dict)  # the cells that a repair must replace

    def pick(self, *keys: str) -> dict[str, Any]:
        """Return those of these cells that are filled."""
        return {key: self.values[key] for key in keys if key in self.values}

    def error(self, key: str, text: str, note: str = "", gap: str = "") -> None:
        """Record an error in a cell, or with an empty key in the row. Faults explains `gap`."""
        self.sound = False
        self.faults.error(self.place(key), text, note, gap)

    def warn(self, key: str, text: str, kind: str = "") -> None:
        """Record a warning. One that many rows may draw has a `kind`, as a Notice does."""
        self.faults.warn(self.place(key), Notice(text, kind, "") if kind else text)

    def needs(self, why: str, *keys: str) -> bool:
        """Tell whether these cells are all filled, or else report it. `why` leads up to "needs"."""
        for key in keys:
            if key not in self.values and self.sound:
                self.error(key, f"{why} needs its {key}")
        return all(key in self.values for key in keys)

    def measure(self, key: str) -> float | None:
        """Return the "length" or the "area" of a feature's shape, if it has one."""
        headings = self.layout.headings if self.layout.is_layer else ()
        cell = get_cell(self.line, headings.index(f"@{key}")) if f"@{key}" in headings else None
        return cell if isinstance(cell, float) else None

    def place(self, key: str = "") -> Place:
        return self.layout.place(self.line, self.label(key) or "")

    def label(self, key: str) -> str | None:
        for each in (key, key.partition("[")[0]):
            if each in self.keys or each in self.layout.slots:
                return self.keys.get(each, each)
        return None


@dataclass
class TableReader:
    """A reader of the tables of one input, which share their units and their decimal mark."""

    units: Units
    faults: Faults
    encoding: str | None = None  # of a file that is not Unicode
    decimal_mark: str | None = None  # for numbers that can be read two ways
    crs: str | None = None  # of the tables that state none
    marks_seen: set[str] = field(default_factory=set)
    plane: "PlaneGrid | None" = None  # onto which the layers so far were projected
    sidecars: list[Path] = field(default_factory=list)  # read with a Shapefile

    def open_plane(self) -> "PlaneGrid":
        """Return the plane grid that all the layers of this input share."""
        from ilsd.files.layers.projection import PlaneGrid  # late: most tables are no layers

        self.plane = self.plane or PlaneGrid(self.units, self.crs)
        return self.plane

    def rows(self, data: bytes, name: str, form: Form, sheet: str | None = None) -> list[Row]:
        """Read a table. Errors in cells go to `faults`; an unreadable table raises InputError."""
        grid = self.grid(data, name, sheet, form.name, partial(score, form=form))
        return self.rows_in(grid, form)

    def rows_in(self, grid: Grid, form: Form) -> list[Row]:
        """Read the rows of a grid as the form's columns."""
        laid = find_data_lines(grid, form, self.units, self.faults)
        rows = [Row(layout, line, self.faults) for layout, line in laid]
        numbers: dict[str, list[tuple[Row, list[TypedNumber]]]] = defaultdict(list)
        for row in rows:
            if _fits(row, grid.separator, form):
                for key, slot in row.layout.slots.items():
                    if typed := read_cell(row, slot, form):
                        numbers[key].append((row, typed))
        if grid.separator == "," and not form.loose:
            _doubt_commas(rows)
        marks = {key: _collect_marks(cells) for key, cells in numbers.items()}
        in_table = set[str]().union(*marks.values())
        for key, cells in numbers.items():
            mark = self._choose_mark(key, cells, marks[key] or in_table, grid.separator, form)
            for row, typed in cells:
                self._store(row, row.layout.slots[key], typed, mark, form)
        self.marks_seen |= in_table
        _warn_of_hidden(rows, grid)
        if grid.guessed_encoding:
            _warn_of_encoding(rows, self.faults)
        return rows

    def grid(
        self,
        data: bytes,
        name: str,
        sheet: str | None,
        usual_sheet: str,
        score: Score,
    ) -> Grid:
        """Read the cells of a text file, a workbook's sheet or a GIS layer."""
        if layer_format := detect_layer_format(data, name):
            return self._read_layer(data, name, layer_format, sheet, usual_sheet)
        if data.startswith(_ZIP):
            from ilsd.files.tables.workbook import read_sheet_grid  # late: most tables are text

            return read_sheet_grid(data, name, sheet, usual_sheet, score)
        if data.startswith(_OLD_EXCEL):
            text = "this is an old .xls workbook, or has a password; save it as .xlsx or CSV"
            raise InputError(f"{name}: error: {text}")
        if sheet is not None:
            raise InputError(f"{name}: error: this is no .xlsx workbook, so it has no sheets")
        return read_text_grid(data, name, self.encoding, score)

    def _read_layer(
        self, data: bytes, name: str, kind: LayerFormat, wanted: str | None, usual: str
    ) -> Grid:
        from ilsd.files.layers.formats import read_layer  # late: most tables are no layers
        from ilsd.files.layers.tables import build_layer_grid

        layer = read_layer(data, name, kind, wanted, usual, self.encoding)
        self.sidecars += layer.sidecars
        return build_layer_grid(layer, self.open_plane(), self.faults, kind == "GeoJSON")

    def _choose_mark(
        self,
        key: str,
        cells: Sequence[tuple[Row, list[TypedNumber]]],
        shown: set[str],
        separator: str,
        form: Form,
    ) -> str:
        """Choose the decimal mark of a column's numbers that read two ways, such as 1,200."""
        doubtful = [(row, each) for row, typed in cells for each in typed if each.two_ways]
        if self.decimal_mark or not doubtful:
            return self.decimal_mark or "."
        if len(shown) == 1:
            return min(shown)
        row, number = max(doubtful, key=lambda pair: pair[1].mark == ",")
        comma_likely = (
            separator == ";" or "," in shown or ("," in self.marks_seen and separator != ",")
        )
        if number.mark == "." and not comma_likely:
            return "."
        cell = quote(get_cell(row.line, row.layout.slots[key].index))
        ways = f"{cell} may be {number.value:g} or {number.read(OTHER_MARK[number.mark]):g}"
        all_alike = all(each.mark == number.mark for _, typed in cells for each in typed)
        if separator == "," and not shown:
            mark = "."
        elif form.loose or (separator == ";" and all_alike):
            mark = number.mark
        else:
            note = 'Set decimal = "," or "." under [network], or save the numbers without groups.'
            row.error(key, f"{ways}, and the table's other numbers do not tell which", note)
            return number.mark
        self.faults.warn(row.place(key), f"{ways}; it is read as {number.read(mark):g}")
        return mark

    def _store(
        self, row: Row, slot: ColumnSlot, typed: Sequence[TypedNumber], mark: str, form: Form
    ) -> None:
        key, kind, values = slot.column.key, slot.column.kind, []
        for number in typed:
            scale, value = slot.scale, number.read(mark)
            try:
                if number.unit:
                    scale = self._find_scale(number.unit, slot)
                if scale != 1 and abs(value) > MAX_MAGNITUDE**2:
                    raise ValueError(f"{key} of {value:g} is too large")
                if kind == "whole" and not value.is_integer():
                    raise ValueError(f"{key} must be a whole number, not {value:g}")
            except ValueError as error:
                reject_cell(row, slot, form, str(error))
                return
            values.append(value if scale == 1 else float(Fraction(repr(value)) * scale))
        row.values[key] = (
            tuple(values) if kind == "series" else int(values[0]) if kind == "whole" else values[0]
        )

    def _find_scale(self, unit: str, slot: ColumnSlot) -> Fraction:
        quantity = slot.column.quantity or "fraction"
        return find_factor(unit, quantity, self.units, slot.converts) or Fraction(1)


def _fits(row: Row, separator: str, form: Form) -> bool:
    """Tell whether the row fits its heading. A comma in a number would give it more cells."""
    extra = [str(cell) for cell in row.line.cells[row.layout.width :] if cell != ""]
    if form.loose:
        misfit = separator == "," and bool(extra) and all(map(str.isdigit, extra))
    else:
        misfit = bool(extra) and separator in (",", " ", "  ")
    if misfit:
        mark = "comma" if separator == "," else "blank"
        row.error("", f"the row has too many columns; is there a {mark} inside a number or a name?")
    elif separator.startswith(" ") and len(row.line.cells) < row.layout.width and not form.loose:
        row.error("", "the row has too few columns; where blanks separate, type - in an empty one")
    return row.sound


def _doubt_commas(rows: Sequence[Row]) -> None:
    """Warn of longer rows, where a decimal comma may have pushed blank cells off the end."""
    if len({len(row.line.cells) for row in rows}) < 2:
        return
    for row in rows:
        text = ",".join(map(str, row.line.cells))
        longer = row.sound and len(row.line.cells) > row.layout.width
        if longer and "." not in text and re.search(r",-?\d+,\d+,", text):
            doubt = "has more commas than its heading; a decimal comma would shift its columns"
            row.warn("", f"the row {doubt}", "rows have more commas than their heading")


def _collect_marks(cells: Sequence[tuple[Row, list[TypedNumber]]]) -> set[str]:
    return {each.mark for _, typed in cells for each in typed if each.mark and not each.two_ways}


def _warn_of_hidden(rows: Sequence[Row], grid: Grid) -> None:
    """Warn of cells that count although the spreadsheet does not show them."""
    untold = set(grid.hidden_columns)
    for row in rows if grid.hidden_rows or untold else ():
        if row.line.number in grid.hidden_rows:
            text = f"row {row.line.number} is hidden, but it counts; delete it if it should not"
            row.warn("", text, "rows are hidden, but they count")
        for key, slot in row.layout.slots.items():
            if slot.index in untold and key in row.values:
                untold.remove(slot.index)
                row.warn(key, "this column is hidden, but it counts; delete it if it should not")


def _warn_of_encoding(rows: Sequence[Row], faults: Faults) -> None:
    for row in rows:
        for key, value in row.values.items():
            if isinstance(value, str) and not value.isascii():
                text = f"the file is not UTF-8, so {quote(value)} is a guess"
                faults.warn(row.place(key), f"{text}; --encoding names the code page")
                return


def split_sheet_name(path: str) -> tuple[str, str | None]:
    """Split FILE#SHEET into the file and its sheet or layer.

    >>> split_sheet_name("survey.xlsx#Manholes"), split_sheet_name("lot #4.csv")
    (('survey.xlsx', 'Manholes'), ('lot #4.csv', None))
    """
    named = re.fullmatch(r"(.*\.(?:xls[xm]?|gpkg|zip|shp|geojson))#(.*)", path, re.IGNORECASE)
    return (named[1], named[2]) if named else (path, None)
