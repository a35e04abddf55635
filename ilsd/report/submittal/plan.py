"""Choose the plan's scale, and cut it into as many sheets as its labels need, in points."""

import math
import statistics
from collections import defaultdict

from reportlab.platypus import Flowable

from ilsd.model.network import Manhole
from ilsd.model.result import Design, SewerDesign
from ilsd.model.schematic import find_plan_points, map_units_per_length
from ilsd.report.marks import Element
from ilsd.report.submittal.placing import (
    LabelBox,
    Point,
    box_along,
)
from ilsd.report.submittal.plan_sheet import (
    CAPTION,
    OVERLAP,
    GridCell,
    PlanSheet,
    PlanTile,
    PlanView,
)
from ilsd.report.submittal.scales import standard_scale

MIN_PIPE_POINTS = 65.0  # the median pipe needs this length for its name and size
MIN_ROW_POINTS = 26.0  # between the branches of a schematic: room for two labels


def plan_sheets(design: Design, failing: set[Element], area: Point) -> list[Flowable]:
    """Return the plan's sheets. `failing` names the pipes and manholes to mark in red."""
    core = area[0] - 2 * OVERLAP, area[1] - CAPTION - 2 * OVERLAP
    whole, detail = _choose_views(design, core)
    tiles = _cut_into_tiles(design, detail, core)
    if len(tiles) == 1:
        (only,) = tiles.values()
        return [PlanSheet(design, detail, only, area, "Plan", failing)]
    (overview,) = _cut_into_tiles(design, whole, core).values()
    key = PlanSheet(design, whole, overview._replace(members=[]), area, "Key plan", failing)
    shrink = [a / b if b else 1.0 for a, b in zip(_extent(whole), _extent(detail), strict=True)]
    numbers = {cell: number for number, cell in enumerate(tiles, start=1)}
    sheets: list[Flowable] = [key]
    for (row, column), tile in tiles.items():
        title = f"Plan {numbers[row, column]} of {len(tiles)}"
        sheet = PlanSheet(design, detail, tile, area, title, failing)
        for down, across in ((-1, 0), (1, 0), (0, -1), (0, 1)):
            if number := numbers.get((row + down, column + across)):
                sheet.neighbours[down, across] = number
        x, y = (
            (tile.corner[k] + OVERLAP + core[k] / 2) * shrink[k] - overview.corner[k]
            for k in (0, 1)
        )
        key.frames.append(LabelBox(x, y, core[0] * shrink[0], core[1] * shrink[1]))
        sheets.append(sheet)
    return sheets


def _choose_views(design: Design, core: Point) -> tuple[PlanView, PlanView]:
    """Return the view that fits one sheet, and the smallest in which the labels have room."""
    problem, points = design.problem, find_plan_points(design)
    xs, ys = zip(*points.values(), strict=True)
    left, bottom = min(xs), min(ys)
    fits = [room / (max(v) - min(v) or 1e-9) for room, v in zip(core, (xs, ys), strict=True)]

    def stretch(across: float, up: float) -> dict[Manhole, Point]:
        return {m: ((x - left) * across, (y - bottom) * up) for m, (x, y) in points.items()}

    median = statistics.median(sewer.length for sewer in design.sewers)
    largest = 5 * MIN_PIPE_POINTS / median  # a few pipes need not fill the sheet
    if not any(manhole in problem.coordinates for manhole in points):
        rows = sorted(set(ys))
        row = 2 * min((b - a for a, b in zip(rows, rows[1:], strict=False)), default=1.0)
        fitted = min(fits[0], largest), min(fits[1], 4 * MIN_ROW_POINTS / row)
        roomy = max(fitted[0], MIN_PIPE_POINTS / median), max(fitted[1], MIN_ROW_POINTS / row)
        text = "Schematic, not to scale: the manholes have no coordinates"
        return PlanView(stretch(*fitted), None, text), PlanView(stretch(*roomy), None, text)
    per_length = map_units_per_length(design, problem.coordinates)
    if 0.8 < per_length < 1.25:  # the same unit; pipes are measured between walls, or bend
        per_length = 1.0

    def view(max_points: float) -> PlanView:
        scale = standard_scale(problem.units, max_points)
        factor = scale.points / per_length
        return PlanView(stretch(factor, factor), scale.points, f"Scale {scale.text}")

    whole = view(min(min(fits) * per_length, largest))
    if (whole.points_per_length or 0.0) * median >= MIN_PIPE_POINTS:
        return whole, whole
    return whole, view(2 * MIN_PIPE_POINTS / median)  # standard scales lie at most 2 to 1 apart


def _extent(view: PlanView) -> Point:
    xs, ys = zip(*view.points.values(), strict=True)
    return max(xs), max(ys)


def _cut_into_tiles(design: Design, view: PlanView, core: Point) -> dict[GridCell, PlanTile]:
    """Return the tiles that have something on them, in reading order."""
    counts = [max(math.ceil(e / c - 1e-6), 1) for e, c in zip(_extent(view), core, strict=True)]
    start = [(e - n * c) / 2 for e, n, c in zip(_extent(view), counts, core, strict=True)]

    def tile_of(point: Point) -> GridCell:
        column, row = (
            min(max(int((point[k] - start[k]) // core[k]), 0), counts[k] - 1) for k in (0, 1)
        )
        return -row, column

    members: defaultdict[GridCell, list[Manhole | SewerDesign]] = defaultdict(list)
    for manhole, point in view.points.items():
        members[tile_of(point)].append(manhole)
    for sewer in design.sewers:
        line = box_along(view.points[sewer.upstream], view.points[sewer.downstream], 0.0)
        members[tile_of((line.x, line.y))].append(sewer)
    left, bottom = start[0] - OVERLAP, start[1] - OVERLAP
    return {
        (row, column): PlanTile((left + column * core[0], bottom - row * core[1]), labelled)
        for (row, column), labelled in sorted(members.items())
    }
