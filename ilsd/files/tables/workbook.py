"""One sheet of an Excel workbook as a grid."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import Any

from ilsd.files.tables.form import squash_words
from ilsd.files.tables.grid import (
    HEAD_ROWS,
    MAX_COLUMNS,
    MAX_ROWS,
    Cell,
    Grid,
    GridLine,
    Score,
    UnusableCell,
    build_size_error,
    clean_cell,
)
from ilsd.model.errors import InputError
from ilsd.model.limits import MAX_FILE_BYTES
from ilsd.model.text import join_words, printable, quote

MAX_CELLS = 1_500_000
RIVAL_SHARE = 0.6  # a sheet that scores this much of the best might be meant as well
LAST_ROW = 2**20  # of any Excel sheet
_NOT_COMPUTED = "a formula with no stored value; open the workbook in a spreadsheet and save it"
_DATE = "a date or a time; format the column as text or as numbers, and type it again"


def read_sheet_grid(
    data: bytes, name: str, sheet: str | None, usual_name: str, score: Score
) -> Grid:
    """Read the named sheet, or else the one of the usual name, or the only one that fits."""
    try:
        import openpyxl  # late: it is an extra, and slow to import
    except ImportError:
        text = "workbooks need openpyxl: install ilsd with its xlsx extra, or save the sheet as CSV"
        raise InputError(f"{name}: error: {text}") from None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            has_formulas = _survey(data, name)
            values = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            title = _choose_sheet(values.worksheets, name, sheet, usual_name, score)
            name = f"{name}#{printable(title)}"
            formulas = set[tuple[int, int]]()
            if has_formulas:
                typed = openpyxl.load_workbook(io.BytesIO(data), read_only=True)[title]
                formulas = {
                    (c.row, c.column)
                    for _, row in _read_rows(typed)
                    for c in row
                    if c.data_type == "f"
                }
            lines = list(_read_lines(values[title], formulas, name))
            rows, columns = _find_hidden(data, values[title])
            return Grid(name, lines, hidden_rows=rows, hidden_columns=columns)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise
        text = f"it is damaged, or is no .xlsx workbook ({printable(str(error))[:100]})"
        raise InputError(f"{name}: error: cannot read the file: {text}") from None


def _survey(data: bytes, name: str) -> bool:
    """Refuses what is too large before it is parsed. Says whether there are formulas."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        # No member unpacks to more than the size that it declares.
        if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
            text = f"unpacked, the workbook is over the limit of {MAX_FILE_BYTES >> 20} MB"
            raise InputError(f"{name}: error: {text}")
        sheets = [archive.read(part) for part in archive.namelist() if "worksheets/" in part]
    if any(
        len(re.findall(rb"(?:v|is)></(?:\w+:)?c></(?:\w+:)?row>", s)) > MAX_ROWS for s in sheets
    ):
        raise build_size_error(name, MAX_ROWS, "rows")
    if sum(xml.count(b"</c>") + xml.count(b":c>") for xml in sheets) > MAX_CELLS:
        raise InputError(f"{name}: error: the workbook is over the limit of {MAX_CELLS:,} cells")
    return any(re.search(rb"<(?:\w+:)?f[ >/]", xml) for xml in sheets)


def _find_hidden(data: bytes, sheet: Any) -> tuple[frozenset[int], frozenset[int]]:
    """Return the hidden rows (from 1) and columns (from 0), which a read-only sheet omits."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        xml = archive.read(sheet._worksheet_path)
    rows, columns = set[int](), set[int]()
    for tag, attributes in re.findall(rb"<(?:\w+:)?(row|col)\s([^<>]*)>", xml):
        if b"hidden" not in attributes:
            continue
        given = dict(re.findall(rb"""\b(r|min|max|hidden)=["'](\w+)""", attributes))
        if given.get(b"hidden") in (b"1", b"true"):
            if tag == b"row" and b"r" in given:
                rows.add(int(given[b"r"]))
            elif tag == b"col":
                columns.update(range(int(given[b"min"]) - 1, min(int(given[b"max"]), MAX_COLUMNS)))
    return frozenset(rows), frozenset(columns)


def _choose_sheet(
    sheets: list[Any], name: str, sheet: str | None, usual_name: str, score: Score
) -> str:
    titles: list[str] = [each.title for each in sheets]
    if sheet in titles:
        return sheet
    alike = [title for title in titles if squash_words(title) == squash_words(sheet or usual_name)]
    if alike or (sheet is None and len(titles) == 1):
        return (alike or titles)[0]
    if sheet is None:
        scores = [score(list(islice(_read_lines(each, set(), name), HEAD_ROWS))) for each in sheets]
        rivals = [t for t, s in zip(titles, scores, strict=True) if s > RIVAL_SHARE * max(scores)]
        if len(rivals) == 1:
            return rivals[0]
    cause = f"there is no sheet {quote(sheet)}" if sheet else "name the sheet, as in FILE#SHEET"
    listed = join_words(map(quote, titles[:20]), "and")
    raise InputError(printable(f"{name}: error: {cause}; the workbook has {listed}"))


def _read_rows(sheet: Any) -> Iterator[tuple[int, Any]]:
    sheet.reset_dimensions()  # the size that a sheet declares is often wrong
    return enumerate(islice(sheet.iter_rows(), LAST_ROW), start=1)


def _read_lines(sheet: Any, formulas: set[tuple[int, int]], name: str) -> Iterator[GridLine]:
    count = 0
    for number, row in _read_rows(sheet):
        if any(cell.value is not None for cell in row[MAX_COLUMNS:]):
            raise build_size_error(name, MAX_COLUMNS, "columns")
        cells = [_read_cell(c, (number, k) in formulas) for k, c in enumerate(row[:MAX_COLUMNS], 1)]
        if any(cell != "" for cell in cells):
            if (count := count + 1) > MAX_ROWS:
                raise build_size_error(name, MAX_ROWS, "rows")
            yield GridLine(number, cells)


def _read_cell(cell: Any, formula: bool) -> Cell:
    value = cell.value
    if value is None:
        return UnusableCell("=...", _NOT_COMPUTED) if formula and cell.data_type == "n" else ""
    if isinstance(value, str | bool):
        return clean_cell(str(value))
    if not isinstance(value, int | float):
        return UnusableCell(str(value).removesuffix(" 00:00:00"), _DATE)
    style = cell.number_format or ""
    if "%" in re.sub(r'"[^"]*"|\\.', "", style):
        return f"{100 * value:.14e}%"
    if re.fullmatch("00+", style) and value == int(value):  # an id such as 007
        return f"{int(value):0{len(style)}d}"
    return float(value)
