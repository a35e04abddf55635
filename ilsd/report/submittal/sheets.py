"""The sheets themselves: their border, title block and numbers. Lengths are in points."""

import io
from collections.abc import Sequence
from typing import NamedTuple

from reportlab.lib.colors import black, dimgray
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import BaseDocTemplate, Flowable, Frame, PageBreak, PageTemplate

from ilsd.model.text import printable
from ilsd.report.paper import Paper
from ilsd.report.submittal.lettering import LINE_SPACING, draw_text, wrap_text

MARGIN = 28.0  # a little over 3/8 in., which any office printer can reach
TITLE_BLOCK_HEIGHT = 40.0
PADDING = 12.0


class SheetSection(NamedTuple):
    """Part of the submittal that starts on a new sheet, and flows over as many as it needs."""

    title: str
    content: Sequence[Flowable]
    key: str = ""  # one line on how to read the drawings, at the foot of each sheet


def drawing_area(paper: Paper) -> tuple[float, float]:
    """Return the width and height inside the border and above the title block."""
    inset = 2 * (MARGIN + PADDING)
    return paper.width - inset, paper.height - inset - TITLE_BLOCK_HEIGHT


def bind_sheets(sections: Sequence[SheetSection], paper: Paper, project: str, basis: str) -> bytes:
    """Return the PDF. `project` and `basis` go in every title block, and no date does."""
    content = io.BytesIO()
    block = _TitleBlock(paper, project, basis)
    width, height = drawing_area(paper)
    corner = MARGIN + PADDING
    frame = Frame(corner, corner + TITLE_BLOCK_HEIGHT, width, height, 0, 0, 0, 0)
    document = BaseDocTemplate(
        content,
        pagesize=(paper.width, paper.height),
        pageTemplates=[PageTemplate(frames=[frame], onPageEnd=lambda sheet, _: block.draw(sheet))],
        title=printable(project),
        author="",
        subject="Storm sewer design",
        creator="ilsd",
        invariant=True,
    )
    story: list[Flowable] = []
    for section in sections:
        story += [PageBreak(), _SectionStart(block, section), *section.content]
    document.build(story[1:], canvasmaker=block.make_canvas)
    return content.getvalue()


class _TitleBlock:
    """Draws the border and the title block of each sheet as it is finished."""

    # Where each box begins, as a share of the width: project, sheet title, basis, check, number.
    BOXES = (0.0, 0.36, 0.56, 0.74, 0.89, 1.0)

    def __init__(self, paper: Paper, project: str, basis: str) -> None:
        self.paper, self.project, self.basis = paper, project, basis
        self.section = SheetSection("", [])
        self.edges = [MARGIN + share * (paper.width - 2 * MARGIN) for share in self.BOXES]

    def draw(self, canvas: Canvas) -> None:
        top = MARGIN + TITLE_BLOCK_HEIGHT
        canvas.setStrokeColor(black)
        canvas.setLineWidth(1.0)
        canvas.rect(MARGIN, MARGIN, self.paper.width - 2 * MARGIN, self.paper.height - 2 * MARGIN)
        canvas.line(MARGIN, top, self.edges[-1], top)
        boxes = {
            "PROJECT": (self.project, 11.0),
            "TITLE": (self.section.title, 11.0),
            "BASIS": (self.basis, 7.0),
            "CHECKED BY / DATE": ("", 7.0),
            "SHEET": ("", 11.0),
        }
        for left, right, caption in zip(self.edges, self.edges[1:], boxes, strict=False):
            canvas.line(left, MARGIN, left, top)
            canvas.setFillColor(dimgray)
            draw_text(canvas, left + 4, top - 8, caption, 5.5)
            canvas.setFillColor(black)
            self._fill_box(canvas, left + 4, right - left - 8, *boxes[caption])
        draw_text(canvas, MARGIN + PADDING, top + 3, self.section.key, 6.5)
        canvas.doForm(f"number{canvas.getPageNumber()}")

    def _fill_box(self, canvas: Canvas, left: float, width: float, text: str, size: float) -> None:
        room, bold = TITLE_BLOCK_HEIGHT - 12, size > 8
        while len(lines := wrap_text(text, width, size, bold)) * size * LINE_SPACING > room:
            if size <= 6:  # the summary gives a title that is longer still in full
                lines = [*lines[:2], f"{lines[2][:-2]}…"]
                break
            size -= 1
        for number, line in enumerate(lines):
            draw_text(
                canvas, left, MARGIN + room - size * (1 + LINE_SPACING * number), line, size, bold
            )

    def make_canvas(self, *arguments: object, **options: object) -> Canvas:
        """Return a canvas that writes "3 of 12" on each sheet, once the 12 is known."""
        left = self.edges[-2] + 4

        class NumberingCanvas(Canvas):
            def save(self) -> None:
                count = self.getPageNumber() - 1
                for number in range(1, count + 1):
                    self.beginForm(f"number{number}")
                    draw_text(self, left, MARGIN + 17, f"{number} of {count}", 11, bold=True)
                    self.endForm()
                super().save()

        return NumberingCanvas(*arguments, **options)  # type: ignore[arg-type]


class _SectionStart(Flowable):
    """Takes no room, but names the sheets that follow and gives them a bookmark."""

    def __init__(self, block: _TitleBlock, section: SheetSection) -> None:
        super().__init__()
        self._block, self._section = block, section

    def draw(self) -> None:
        self._block.section, title = self._section, self._section.title
        self.canv.bookmarkPage(title)
        self.canv.addOutlineEntry(title, title)
