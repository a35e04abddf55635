"""Draw one sheet of the plan. Lengths are in points."""

import math
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

from reportlab.lib.colors import Color, HexColor, black, gray, lightgrey, white
from reportlab.platypus import Flowable

from ilsd.model.network import Manhole
from ilsd.model.result import Design, SewerDesign
from ilsd.report.drawing import ACTIONS, CURED, FLOODED, WATER, find_floods, shorten, size_labels
from ilsd.report.marks import Element
from ilsd.report.submittal.blocks import FAILING
from ilsd.report.submittal.lettering import draw_text, text_width
from ilsd.report.submittal.placing import (
    LabelBox,
    Point,
    TakenGround,
    box_along,
    spots_around,
    spots_beside,
)
from ilsd.report.submittal.scales import round_up

LABEL_SIZE = 6.5
OVERLAP = 45.0  # at each edge of a sheet, so that a manhole on the edge has room for its label
CAPTION = 28.0  # above the drawing
LEADER_GAPS = (14.0, 26.0, 40.0)  # where a label goes that does not fit beside its place
GridCell = tuple[int, int]  # a sheet's row, counted downward, and its column
KEY = (
    "Arrows show the flow. Circle: manhole. Triangle: outfall. Square: pond. Dashed: existing. "
    "Red line: replaced. Pale line: street with no pipe. A name in red fails the review."
)


class PlanTile(NamedTuple):
    """The part of the plan on one sheet: its lower left corner, and what it labels."""

    corner: Point
    members: list[Manhole | SewerDesign]


class PlanView(NamedTuple):
    """Where each manhole lies on an endless sheet, and how the scale is stated."""

    points: Mapping[Manhole, Point]
    points_per_length: float | None  # None for a schematic
    scale: str


class PlanSheet(Flowable):
    """Draws one tile of a view."""

    def __init__(
        self,
        design: Design,
        view: PlanView,
        tile: PlanTile,
        area: Point,
        title: str,
        failing: set[Element],
    ) -> None:
        super().__init__()
        self.width, self.height = area
        self.frames: list[LabelBox] = []  # of the other sheets, on a key plan
        self.neighbours: dict[GridCell, int] = {}  # sheet numbers, by the step that leads to them
        self._design, self._view, self._title, self._failing = design, view, title, failing
        self._corner, self._labelled = tile

    def _at(self, manhole: Manhole) -> Point:
        x, y = self._view.points[manhole]
        return x - self._corner[0], y - self._corner[1]

    def draw(self) -> None:
        canvas, height = self.canv, self.height - CAPTION
        canvas.saveState()
        window = canvas.beginPath()
        window.rect(0, 0, self.width, height)
        canvas.clipPath(window, stroke=0)
        taken = TakenGround(self.width, height)
        self._draw_unused_streets()
        self._draw_floods()
        for sewer in self._design.sewers:
            self._draw_pipe(sewer, taken, LabelBox(self.width / 2, height / 2, self.width, height))
        self._draw_manholes(taken)
        self._draw_frames()
        self._draw_match_lines(taken)
        left_out = sum(not self._draw_label(member, taken) for member in self._labelled)
        canvas.restoreState()
        self._draw_caption(left_out)

    def _draw_unused_streets(self) -> None:
        self.canv.setStrokeColor(lightgrey)
        self.canv.setLineWidth(1.3)
        for ends in self._design.layout.unused_corners if self._design.layout else ():
            if all(corner in self._view.points for corner in ends):
                self.canv.line(*self._at(ends[0]), *self._at(ends[1]))

    def _draw_floods(self) -> None:
        """Draw a disc at each node of a SWMM model that floods, and a ring at each one cured."""
        canvas, (now, cured) = self.canv, find_floods(self._design)
        canvas.setLineWidth(1.2)
        canvas.setFillColor(HexColor(FLOODED))
        for node in (node for node in (*now, *cured) if node in self._view.points):
            canvas.setStrokeColor(HexColor(FLOODED if node in now else CURED))
            canvas.circle(*self._at(node), 8, fill=int(node in now))

    def _draw_pipe(self, sewer: SewerDesign, taken: TakenGround, window: LabelBox) -> None:
        canvas, start, end = self.canv, self._at(sewer.upstream), self._at(sewer.downstream)
        line = box_along(start, end, 4.0)
        if not line.overlaps(window):
            return
        taken.add(line)
        colour = HexColor(ACTIONS[sewer.action].line)
        canvas.setStrokeColor(colour)
        canvas.setFillColor(colour)
        canvas.setLineWidth(1.3 if self._labelled else 0.6)
        canvas.setDash([5, 2] if sewer.action == "kept" else [])
        canvas.line(*start, *end)
        canvas.setDash()
        arrow = min(4.5, line.width / 6)
        canvas.saveState()
        canvas.translate(line.x, line.y)
        canvas.rotate(math.degrees(math.atan2(end[1] - start[1], end[0] - start[0])))
        self._fill_triangle((arrow, 0), (-arrow, arrow / 2), (-arrow, -arrow / 2))
        canvas.restoreState()

    def _fill_triangle(self, first: Point, second: Point, third: Point) -> None:
        path = self.canv.beginPath()
        path.moveTo(*first)
        path.lineTo(*second)
        path.lineTo(*third)
        self.canv.drawPath(path, stroke=0, fill=1)

    def _draw_manholes(self, taken: TakenGround) -> None:
        canvas, problem = self.canv, self._design.problem
        outlets = {outlet.manhole for outlet in problem.outlets}
        ponds = {sewer.upstream for sewer in self._design.sewers if sewer.storage}
        canvas.setLineWidth(0.7)
        for manhole in self._view.points:
            x, y = self._at(manhole)
            if not (4 < x < self.width - 4 and 4 < y < self.height - CAPTION - 4):
                continue
            taken.add(LabelBox(x, y, 6, 6))
            colour = self._colour(("manhole", str(manhole)))
            canvas.setStrokeColor(colour)
            canvas.setFillColor(colour)
            if manhole in outlets:
                self._fill_triangle((x, y + 4), (x - 4, y - 3), (x + 4, y - 3))
            elif manhole in ponds:
                canvas.setFillColor(HexColor(WATER))
                canvas.rect(x - 3.5, y - 3.5, 7, 7, fill=1)
            elif problem.coordinates and manhole not in problem.coordinates:
                canvas.lines([(x - 3, y - 3, x + 3, y + 3), (x - 3, y + 3, x + 3, y - 3)])
            elif self._labelled:
                canvas.setFillColor(white)
                canvas.circle(x, y, 2.6, fill=1)

    def _draw_frames(self) -> None:
        self.canv.setStrokeColor(HexColor(WATER))
        self.canv.setFillColor(HexColor(WATER))
        for number, (x, y, width, height, _) in enumerate(self.frames, start=1):
            self.canv.rect(x - width / 2, y - height / 2, width, height)
            size = min(16.0, width / 3, height / 2)
            x, y = max(x - width / 2, 0.0) + 2, min(y + height / 2, self.height - CAPTION) - size
            draw_text(self.canv, x, y, str(number), size, bold=True)

    def _draw_match_lines(self, taken: TakenGround) -> None:
        canvas, right, top = self.canv, self.width - OVERLAP, self.height - CAPTION - OVERLAP
        sides = {
            (-1, 0): ((OVERLAP, top), (right, top)),
            (1, 0): ((OVERLAP, OVERLAP), (right, OVERLAP)),
            (0, -1): ((OVERLAP, OVERLAP), (OVERLAP, top)),
            (0, 1): ((right, OVERLAP), (right, top)),
        }
        canvas.setStrokeColor(HexColor(WATER))
        canvas.setLineWidth(0.4)
        for step, number in self.neighbours.items():
            start, end = sides[step]
            canvas.setDash([8, 3])
            canvas.line(*start, *end)
            canvas.setDash()
            text = f"Match line: plan {number}"
            size = text_width(text, LABEL_SIZE) + 2, LABEL_SIZE + 1
            spots = list(spots_beside(box_along(start, end, 1.0), *size))
            taken.add(box := next(filter(taken.is_free, spots), spots[0]))
            self._letter(box, text, False, HexColor(WATER))

    def _letter(self, box: LabelBox, text: str, bold: bool, colour: Color) -> None:
        self.canv.saveState()
        self.canv.translate(box.x, box.y)
        self.canv.rotate(math.degrees(box.angle))
        self.canv.setFillColor(colour)
        draw_text(self.canv, 0, -0.35 * LABEL_SIZE, text, LABEL_SIZE, bold, align=0.5)
        self.canv.restoreState()

    def _colour(self, place: Element) -> Color:
        return FAILING if place in self._failing else black

    def _draw_label(self, member: Manhole | SewerDesign, taken: TakenGround) -> bool:
        """Label a manhole or a pipe on free ground, and say whether there was any."""
        spots: Iterator[LabelBox]
        if isinstance(member, SewerDesign):
            size = f"{self._sizes[member.upstream]} {self._design.problem.units.size}"
            named = member.id != f"{member.upstream}-{member.downstream}"
            text, bold = f"{shorten(member.id)}: {size}" if named else size, False
            line = box_along(self._at(member.upstream), self._at(member.downstream), 4.6)
            at, place = (line.x, line.y), ("sewer", member.id)
            width = text_width(text, LABEL_SIZE) + 2
            spots = spots_beside(line, width, LABEL_SIZE + 1)
        else:
            text, bold, at, place = (
                shorten(str(member)),
                True,
                self._at(member),
                ("manhole", str(member)),
            )
            width = text_width(text, LABEL_SIZE, bold) + 2
            spots = spots_around(at, width, LABEL_SIZE + 1, (5.0,))
        near = next(filter(taken.is_free, spots), None)
        far = spots_around(at, width, LABEL_SIZE + 1, LEADER_GAPS)
        if (box := near or next(filter(taken.is_free, far), None)) is None:
            return False
        taken.add(box)
        canvas = self.canv
        if near is None:
            x = min(max(at[0], box.x - box.width / 2), box.x + box.width / 2)
            y = min(max(at[1], box.y - box.height / 2), box.y + box.height / 2)
            canvas.setStrokeColor(gray)
            canvas.setLineWidth(0.3)
            canvas.line(*at, x, y)
            taken.add(box_along(at, (x, y), 0.5))
        self._letter(box, text, bold, self._colour(place))
        return True

    @cached_property
    def _sizes(self) -> dict[Manhole, str]:
        return size_labels(self._design)

    def _draw_caption(self, left_out: int) -> None:
        canvas, top, view = self.canv, self.height, self._view
        canvas.setFillColor(black)
        canvas.setStrokeColor(black)
        draw_text(canvas, 0, top - 10, f"{self._title}. {view.scale}", 10.5, bold=True)
        problem, notes = self._design.problem, []
        if problem.coordinates and any(m not in problem.coordinates for m in view.points):
            notes.append("Cross: a manhole with no coordinates, placed by guess.")
        if any(find_floods(self._design)):
            notes.append("Blue disc: floods. Green ring: flooded before the upgrade.")
        if left_out:
            notes.append(f"Labels with no room here: {left_out}. The profiles have them all.")
        draw_text(canvas, 0, top - 21, " ".join(notes), 7)
        if view.points_per_length:
            length = round_up(50 / view.points_per_length)
            right, bar = self.width - 45, length * view.points_per_length
            canvas.setLineWidth(2)
            canvas.line(right - bar, top - 14, right, top - 14)
            text = f"{length:,.10g} {problem.units.length}"
            draw_text(canvas, right - bar / 2, top - 10, text, 7, align=0.5)
            self._fill_triangle((right + 25, top), (right + 20, top - 16), (right + 30, top - 16))
            draw_text(canvas, right + 25, top - 25, "N", 8, bold=True, align=0.5)
