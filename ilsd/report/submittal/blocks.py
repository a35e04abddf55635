"""Text and tables that flow from sheet to sheet. Lengths are in points."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from reportlab.lib.colors import Color, HexColor, black
from reportlab.platypus import Flowable

from ilsd.report.printout.tables import Column, Table, format_cells
from ilsd.report.submittal.lettering import LINE_SPACING, draw_text, text_width, wrap_text

FAILING, PASSING = HexColor("#b3141c"), HexColor("#17692c")
_HEADING_FILL, _STRIPE, _RULE = HexColor("#dde3ea"), HexColor("#f3f5f7"), HexColor("#9aa3ad")
TEXT_SIZE = 8.0
TITLE_SIZE = 10.5
# A wide table is set smaller, down to the size that still reads in print; then its names wrap.
MIN_TABLE_SIZE = 5.0
_GAP = 14.0  # between blocks that share a sheet
_PAD = 0.35  # at each side of a cell, times the size of the text


class TextLine(Flowable):
    """One line of plain text."""

    def __init__(
        self, text: str, size: float, bold: bool = False, colour: Color = black, before: float = 0
    ) -> None:
        super().__init__()
        self._text, self._size, self._bold, self._colour = text, size, bold, colour
        self.height, self.spaceBefore = size * (LINE_SPACING + 0.1), before

    def draw(self) -> None:
        self.canv.setFillColor(self._colour)
        draw_text(self.canv, 0, 0.3 * self._size, self._text, self._size, self._bold)


def paragraph(
    text: str, width: float, size: float = TEXT_SIZE, bold: bool = False, colour: Color = black
) -> list[Flowable]:
    """Return text wrapped to the width, with a little room above it."""
    lines = wrap_text(text, width, size, bold)
    return [TextLine(t, size, bold, colour, 0 if k else size / 2) for k, t in enumerate(lines)]


def title_line(text: str) -> Flowable:
    """Return a title that stays on the sheet of what follows it."""
    line = TextLine(text, TITLE_SIZE, bold=True, before=1.3 * TITLE_SIZE)
    line.keepWithNext = True
    return line


def table_blocks(table: Table, width: float) -> list[Flowable]:
    """Return a table, one page wide, and its notes. A row that says FAIL is in red."""
    columns = [column._replace(values=list(column.values)) for column in table.columns]
    cells = [format_cells(list(c.values), c.decimals, fortran=False) for c in columns]
    grid = _fit_columns(columns, cells, width)
    headings = [
        [line for part in column.heading.split("|") for line in grid.wrap(part, k, bold=True)]
        for k, column in enumerate(columns)
    ]
    rows = [[grid.wrap(text, k) for k, text in enumerate(row)] for row in zip(*cells, strict=True)]
    notes = [line for note in table.notes for line in paragraph(note, width, 7.0)]
    return [_TableBlock(table.title, grid, headings, rows), *notes]


Cells = Sequence[Sequence[str]]  # one row: the lines of text in each column


class _ColumnLayout(NamedTuple):
    size: float
    widths: list[float]
    left: list[bool]

    def wrap(self, text: str, column: int, bold: bool = False) -> list[str]:
        return wrap_text(text, self.widths[column] - 2 * _PAD * self.size + 0.01, self.size, bold)

    def height(self, row: Cells) -> float:
        return self.size * (LINE_SPACING * max(map(len, row)) + 0.4)


def _fit_columns(columns: Sequence[Column], cells: list[list[str]], width: float) -> _ColumnLayout:
    """Choose the size of text and the widths. The widest columns of words give way first."""
    needed = [  # at a size of 1
        max(
            *(
                text_width(word, 1, True)
                for part in c.heading.split("|")
                for word in part.split(" ")
            ),
            *(text_width(text, 1) for text in set(texts)),
        )
        + 2 * _PAD
        for c, texts in zip(columns, cells, strict=True)
    ]
    size, limit = TEXT_SIZE, max(needed)

    def capped() -> list[float]:
        return [min(n, limit) if c.left else n for n, c in zip(needed, columns, strict=True)]

    # Sentences wrap before the text shrinks; names of up to 30 letters or so wrap only after.
    while size * sum(capped()) > width:
        if limit > 16 or (size <= MIN_TABLE_SIZE and limit > 4):
            limit *= 0.95
        else:
            size *= 0.99
    spare = min((width - size * sum(capped())) / len(columns), 1.5 * size)
    return _ColumnLayout(size, [size * n + spare for n in capped()], [c.left for c in columns])


class _TableBlock(Flowable):
    """A titled table that repeats its title and headings on each sheet that it reaches."""

    TITLE_HEIGHT = 1.6 * TITLE_SIZE

    def __init__(
        self, title: str, grid: _ColumnLayout, headings: Cells, rows: Sequence[Cells]
    ) -> None:
        super().__init__()
        self._title, self._grid, self._headings, self._rows = title, grid, headings, rows
        self.width, self.spaceBefore = sum(grid.widths), 1.3 * TITLE_SIZE
        self.height = self.TITLE_HEIGHT + sum(map(grid.height, [headings, *rows]))

    def split(self, aW: float, aH: float) -> list[Flowable]:
        room, count = aH - self.TITLE_HEIGHT - self._grid.height(self._headings), 0
        for row in self._rows:
            if (room := room - self._grid.height(row)) < 0:
                break
            count += 1
        if not count:
            return []
        continued = f"{self._title.removesuffix(' (continued)')} (continued)"
        return [
            _TableBlock(self._title, self._grid, self._headings, self._rows[:count]),
            _TableBlock(continued, self._grid, self._headings, self._rows[count:]),
        ]

    def draw(self) -> None:
        canvas, top = self.canv, self.height - self.TITLE_HEIGHT
        canvas.setFillColor(black)
        draw_text(canvas, 0, top + 0.5 * TITLE_SIZE, self._title, TITLE_SIZE, bold=True)
        y = self._draw_row(self._headings, top, _HEADING_FILL)
        for number, row in enumerate(self._rows):
            y = self._draw_row(row, y, _STRIPE if number % 2 else None)
        canvas.setStrokeColor(_RULE)
        canvas.setLineWidth(0.3)
        edges = [sum(self._grid.widths[:k]) for k in range(len(self._grid.widths) + 1)]
        canvas.grid(edges, [top, top - self._grid.height(self._headings), y])

    def _draw_row(self, row: Cells, top: float, fill: Color | None) -> float:
        canvas, (size, widths, left) = self.canv, self._grid
        height, bold, x = self._grid.height(row), row is self._headings, 0.0
        if fill:
            canvas.setFillColor(fill)
            canvas.rect(0, top - height, self.width, height, stroke=0, fill=1)
        canvas.setFillColor(FAILING if ["FAIL"] in row else black)
        for lines, width, to_left in zip(row, widths, left, strict=True):
            at = x + _PAD * size if to_left else x + width - _PAD * size
            skipped = max(map(len, row)) - len(lines) if bold else 0  # headings sit on their column
            for number, line in enumerate(lines, start=skipped):
                y = top - size * (1.15 + LINE_SPACING * number)
                draw_text(canvas, at, y, line, size, bold, align=0.0 if to_left else 1.0)
            x += width
        return top - height


def arrange_in_rows(blocks: Iterable[Flowable], width: float) -> list[Flowable]:
    """Return the blocks side by side, in order, with as many in each row as fit the width."""
    rows: list[list[Flowable]] = []
    for block in blocks:
        if not rows or sum(each.width + _GAP for each in rows[-1]) + block.width > width:
            rows.append([])
        rows[-1].append(block)
    return [_SideBySide(row) for row in rows]


class _SideBySide(Flowable):
    """Blocks in a row, with their tops in line."""

    def __init__(self, blocks: Sequence[Flowable]) -> None:
        super().__init__()
        self._blocks, self.spaceBefore = blocks, _GAP
        self.height = max(block.height for block in blocks)

    def draw(self) -> None:
        left = 0.0
        for block in self._blocks:
            block.drawOn(self.canv, left, self.height - block.height)
            left += block.width + _GAP

    def split(self, aW: float, aH: float) -> list[Flowable]:
        return self._blocks[0].split(aW, aH) if len(self._blocks) == 1 else []
