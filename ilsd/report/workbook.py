"""The schedules as an Excel workbook. Values are unrounded; only their display is rounded."""

import io
import math
import re
import zipfile
from collections.abc import Sequence
from datetime import datetime
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter
from openpyxl.writer.excel import ExcelWriter

from ilsd.files.tables.writer import FORMULA
from ilsd.model.result import Design
from ilsd.model.text import printable
from ilsd.model.units import Units
from ilsd.report.data import sewer_rows, summary
from ilsd.report.printout.tables import SLOPE_DECIMALS, Decimals
from ilsd.report.schedules import SCHEDULES, Row
from ilsd.report.streets.records import street_records

# A result holds no date, so that one input always gives the same bytes.
_NO_DATE = datetime(1984, 1, 1)
_FIRST = ("id", "upstream", "downstream", "action", "length", "diameter", "old_diameter")
# What a column measures, by the end of its name: the unit, and the decimals that are shown.
_MEASURES: dict[str, tuple[str, str | int]] = {
    "diameter|span|size": ("{size}", "size"),
    "flow|capacity|runoff|captured|bypass": ("{flow}", "flow"),
    "length|crown|invert|ground|depth|head|level|freeboard|spread|spacing|fall|drop": (
        "{length}",
        "length",
    ),
    "storage": ("{volume}", "volume"),
    "cost": ("$", 0),
    "time|duration|concentration": ("min", 2),
    "velocity": ("{length}/s", 2),
    "intensity": ("{rain}/h", 2),
    "area|ca": ("{area}", 2),
    "slope|risk": ("", SLOPE_DECIMALS),
    "ratio|coefficient|quantity|x|y": ("", 2),
}


def design_workbook(design: Design) -> bytes:
    book = Workbook(write_only=True)
    book.properties.creator = "ilsd"
    book.properties.created = book.properties.modified = _NO_DATE
    pipes = [{key: row[key] for key in (*_FIRST, *row)} for row in sewer_rows(design)]
    tables = {"pipes": pipes} | {name: rows(design) for name, rows in SCHEDULES.items()}
    tables |= street_records(design)
    facts = [(key, value) for key, value in summary(design).items() if key != "settings"]
    facts += [("warning", warning) for warning in design.warnings]
    tables["summary"] = [{"item": key, "value": value} for key, value in facts]
    for name, rows in tables.items():
        _add_sheet(book, name.capitalize(), rows, design.problem.units)
    dated = io.BytesIO()
    ExcelWriter(book, zipfile.ZipFile(dated, "w")).save()
    return _undated(dated)


def _add_sheet(book: Workbook, title: str, rows: Sequence[Row], units: Units) -> None:
    sheet: Any = book.create_sheet(title)
    sheet.freeze_panes = "B2"
    keys = [key for key in rows[0] if any(row[key] not in (None, ()) for row in rows)]
    headings, styles = [], []
    for number, key in enumerate(keys, start=1):
        unit, style = _measure(key, units)
        heading = _cell(sheet, f"{key} ({unit})" if unit else key)
        heading.font, heading.alignment = Font(bold=True), Alignment(wrap_text=True)
        texts = [key, *(row[key] for row in rows if isinstance(row[key], str))]
        width = min(max(9, *map(len, texts)), 100) + 3
        sheet.column_dimensions[get_column_letter(number)].width = width
        headings.append(heading)
        styles.append(style)
    sheet.append(headings)
    for row in rows:
        sheet.append([_cell(sheet, row[key], s) for key, s in zip(keys, styles, strict=True)])


def _measure(key: str, units: Units) -> tuple[str, str]:
    """A column's unit and its number format."""
    for names, (unit, places) in _MEASURES.items():
        if re.fullmatch(f"(.*_|peak_in)?({names})", key):
            count = places if isinstance(places, int) else getattr(Decimals.of(units), places)
            style = "General" if places == "size" else f"#,##0.{'0' * count}".rstrip(".")
            return unit.format_map(vars(units)), style
    return "", "General"


def _cell(sheet: Any, value: Any, style: str = "General") -> Any:
    if isinstance(value, tuple):
        value = " ".join(value) or None
    if isinstance(value, str):
        cell = WriteOnlyCell(sheet, printable(value))
        cell.data_type = "s"  # or =A1 would be a formula, and #N/A an error
        if FORMULA.fullmatch(value):
            cell.quotePrefix = True  # so that it stays text when it is edited, too
        return cell
    if not isinstance(value, float):
        return value
    cell = WriteOnlyCell(sheet, value if math.isfinite(value) else None)
    cell.number_format = style
    return cell


def _undated(dated: io.BytesIO) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(dated) as source, zipfile.ZipFile(content, "w") as target:
        for name in source.namelist():
            target.writestr(zipfile.ZipInfo(name), source.read(name), zipfile.ZIP_DEFLATED)
    return content.getvalue()
