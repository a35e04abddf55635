"""The schedules as an Excel workbook. Values are unrounded; only their display is rounded."""

import io
import math
import sys
import textwrap
import zipfile
from collections.abc import Sequence
from datetime import datetime
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Border, Font, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.properties import PageSetupProperties
from openpyxl.writer.excel import ExcelWriter

from ilsd.files.tables.writer import FORMULA
from ilsd.model.problem import Problem
from ilsd.model.result import Design
from ilsd.model.text import printable
from ilsd.model.units import Units
from ilsd.report.data import pond_rows, sewer_rows, summary
from ilsd.report.headings import column_style, filled_keys
from ilsd.report.layout_report import describe_layout
from ilsd.report.paper import POINTS_PER_INCH, Paper, usual_papers
from ilsd.report.printout.level_digits import choose_level_decimals
from ilsd.report.review_report import check_rows
from ilsd.report.schedules import SCHEDULES, Row, guess_rows
from ilsd.report.streets.records import street_records
from ilsd.report.tabulation import stage_area_rows, tabulation_rows
from ilsd.report.upgrade_report import summarize_upgrade

# A result holds no date, so that one input always gives the same bytes.
_NO_DATE = datetime(1984, 1, 1)
_FIRST = ("id", "upstream", "downstream", "action", "length", "diameter", "old_diameter")
# Excel's column width is counted in digits of its usual font, each 5.25 points wide.
_POINTS_PER_DIGIT = 5.25
_MARGIN_INCHES = 0.4
_LINE_POINTS = 15
_HEADING_FONT = Font(name="Calibri", size=11, bold=True)
_MAX_COLUMN_WIDTH = 70  # longer text wraps
# A table goes on the large sheet if the small one would shrink its 11 point text below 7.
_MIN_PRINT_SCALE = 7 / 11


def design_workbook(design: Design, paper: Paper | None = None) -> bytes:
    """Return the workbook. With no `paper`, each sheet prints on the smallest that reads well."""
    book = Workbook(write_only=True)
    book.properties.creator = "ilsd"
    book.properties.created = book.properties.modified = _NO_DATE
    pipes = [{key: row[key] for key in (*_FIRST, *row)} for row in sewer_rows(design)]
    tables = {"pipes": pipes} | {name: rows(design) for name, rows in SCHEDULES.items()}
    tables |= street_records(design)
    tables["tabulation"] = tabulation_rows(design)
    tables["ponds"] = [pond | {"stage_area": None} for pond in pond_rows(design)]
    tables["stage-area"] = stage_area_rows(design)
    tables["review"] = check_rows(design.review.checks) if design.review else []
    tables["guesses"] = guess_rows(design)
    facts = [(key, value) for key, value in summary(design).items() if key != "settings"]
    facts += [("review", design.review.verdict)] if design.review else []
    facts += [("layout", sentence) for sentence in describe_layout(design)]
    facts += [("upgrade", line.strip()) for line in summarize_upgrade(design, most=sys.maxsize)]
    facts += [("warning", warning) for warning in design.warnings]
    tables["summary"] = [
        {"item": key.replace("_", " "), "value": round(value, 2) if "cost" in key else value}
        for key, value in facts
    ]
    for name, rows in tables.items():
        if rows:
            _add_sheet(book, name.capitalize(), rows, design.problem, paper)
    dated = io.BytesIO()
    ExcelWriter(book, zipfile.ZipFile(dated, "w")).save()
    return _undated(dated)


def _add_sheet(
    book: Workbook, title: str, rows: Sequence[Row], problem: Problem, paper: Paper | None
) -> None:
    units, of_levels = problem.units, choose_level_decimals(problem)
    sheet: Any = book.create_sheet(title)
    sheet.freeze_panes = "B2"
    keys = filled_keys(rows)
    headings, formats, widths = [], [], []
    for number, key in enumerate(keys, start=1):
        name, unit, decimals = column_style(key, units, of_levels)
        text = f"{name} ({unit})" if unit else name
        heading = _cell(sheet, text)
        heading.font, heading.alignment = _HEADING_FONT, Alignment(wrap_text=True)
        heading.border = Border(bottom=Side("thin"))
        headings.append(heading)
        formats.append("General" if decimals is None else f"#,##0.{'0' * decimals}".rstrip("."))
        lengths = [*map(len, text.split()), *(_shown_length(row[key], decimals) for row in rows)]
        widths.append(min(max(lengths), _MAX_COLUMN_WIDTH) + 2)
        sheet.column_dimensions[get_column_letter(number)].width = widths[-1]
    _set_up_page(sheet, paper or _choose_paper(sum(widths), units))
    _append_row(sheet, 1, headings, widths)
    for number, row in enumerate(rows, start=2):
        cells = [_cell(sheet, row[key], f) for key, f in zip(keys, formats, strict=True)]
        _append_row(sheet, number, cells, widths)


def _append_row(sheet: Any, number: int, cells: list[Any], widths: list[int]) -> None:
    """Add a row as tall as its wrapped text, which not every spreadsheet works out itself."""
    texts = (getattr(cell, "value", None) for cell in cells)
    lines = [
        len(textwrap.wrap(text, width - 2))
        for text, width in zip(texts, widths, strict=True)
        if isinstance(text, str) and len(text) > width - 2
    ]
    if lines:
        sheet.row_dimensions[number].height = _LINE_POINTS * max(lines)
    sheet.append(cells)


def _shown_length(value: Any, decimals: int | None) -> int:
    if isinstance(value, float):
        return len(f"{value:.6g}" if decimals is None else f"{value:,.{decimals}f}")
    return len(" ".join(value) if isinstance(value, tuple) else str(value))


def _choose_paper(digits: float, units: Units) -> Paper:
    small, large = usual_papers(units)
    room = small.width - 2 * _MARGIN_INCHES * POINTS_PER_INCH
    return small if digits * _POINTS_PER_DIGIT * _MIN_PRINT_SCALE <= room else large


def _set_up_page(sheet: Any, paper: Paper) -> None:
    """Print one page wide, with the headings, the sheet's name and a number on every page."""
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    sheet.page_setup.orientation, sheet.page_setup.paperSize = "landscape", paper.excel_code
    sheet.page_setup.fitToWidth, sheet.page_setup.fitToHeight = 1, 0
    sheet.page_margins.left = sheet.page_margins.right = _MARGIN_INCHES
    sheet.print_title_rows, sheet.print_options.gridLines = "1:1", True
    sheet.oddHeader.left.text, sheet.oddFooter.right.text = "&A", "Page &P of &N"


def _cell(sheet: Any, value: Any, style: str = "General") -> Any:
    if isinstance(value, tuple):
        value = " ".join(value) or None
    if isinstance(value, str):
        cell = WriteOnlyCell(sheet, printable(value))
        cell.data_type = "s"  # or =A1 would be a formula, and #N/A an error
        if FORMULA.fullmatch(value):
            cell.quotePrefix = True  # so that it stays text when it is edited, too
        if len(value) > _MAX_COLUMN_WIDTH:
            cell.alignment = Alignment(wrap_text=True)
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
