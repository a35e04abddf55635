"""Where to draw the manholes, also when some or all of their coordinates are not known."""

import math
from collections import Counter

from ilsd.model.network import Manhole
from ilsd.model.problem import Coordinates
from ilsd.model.result import Design
from ilsd.model.tree import feeders_of

Point = tuple[float, float]
# The share of its length by which a head pipe is drawn short of its corner.
HEAD_GAP = 0.2


def measure_to_outlets(design: Design) -> dict[Manhole, float]:
    """Return the distance along the sewers from each manhole to its outlet, ft or m."""
    distance = {outlet.manhole: 0.0 for outlet in design.problem.outlets}
    for sewer in design.sewers:
        distance[sewer.upstream] = distance[sewer.downstream] + sewer.length
    return distance


def sketch_network(design: Design) -> dict[Manhole, Point]:
    """Return a sketch in which flow runs from left to right, with a row for each head manhole."""
    distance, feeders = measure_to_outlets(design), feeders_of(design.sewers)
    heads = dict.fromkeys(distance, 0)
    for sewer in reversed(design.sewers):
        heads[sewer.upstream] = heads[sewer.upstream] or 1
        heads[sewer.downstream] += heads[sewer.upstream]
    first_row: dict[Manhole, int] = {}
    rows = 0
    for outlet in design.problem.outlets:
        first_row[outlet.manhole] = rows
        rows += heads[outlet.manhole] or 1
    for manhole in distance:
        row = first_row[manhole]
        for feeder in feeders[manhole]:
            first_row[feeder.upstream] = row
            row += heads[feeder.upstream]
    width = max(distance.values())
    spacing = width / 2 / rows
    return {m: (width - distance[m], (first_row[m] + heads[m] / 2) * spacing) for m in distance}


def place_manholes(design: Design, coordinates: Coordinates | None = None) -> dict[Manhole, Point]:
    """Return a place for every manhole: its coordinates (by default the problem's) where known.

    One between two known manholes lies on the line that joins them. Any other stands off its
    neighbour as in the schematic, and a tree with no coordinates lies beside the rest.
    """
    given = design.problem.coordinates if coordinates is None else coordinates
    sketch, distance = sketch_network(design), measure_to_outlets(design)
    points = {manhole: given[manhole] for manhole in sketch if manhole in given}
    if len(points) in (0, len(sketch)):
        return points or sketch
    scale = map_units_per_length(design, points)

    def beside(manhole: Manhole, anchor: Manhole) -> Point:
        (x, y), (from_x, from_y), (to_x, to_y) = points[anchor], sketch[anchor], sketch[manhole]
        return x + scale * (to_x - from_x), y + scale * (to_y - from_y)

    known_above: dict[Manhole, Manhole] = {}
    for sewer in reversed(design.sewers):
        above = sewer.upstream if sewer.upstream in points else known_above.get(sewer.upstream)
        if above is not None:
            known_above.setdefault(sewer.downstream, above)
    right, low = max(x for x, _ in points.values()), min(y for _, y in points.values())
    for manhole in (outlet.manhole for outlet in design.problem.outlets):
        x, y = sketch[manhole]
        if manhole not in points and manhole in known_above:
            points[manhole] = beside(manhole, known_above[manhole])
        points.setdefault(manhole, (right + 1.1 * scale * x, low + scale * y))
    for sewer in design.sewers:
        if sewer.upstream in points:
            continue
        if (above := known_above.get(sewer.upstream)) is None:
            points[sewer.upstream] = beside(sewer.upstream, sewer.downstream)
        else:
            share = sewer.length / (distance[above] - distance[sewer.downstream])
            (x, y), (to_x, to_y) = points[sewer.downstream], points[above]
            points[sewer.upstream] = x + share * (to_x - x), y + share * (to_y - y)
    return points


def find_plan_points(design: Design) -> dict[Manhole, Point]:
    """Return the places for a drawing, with the corners of any unused streets.

    A head pipe that starts at another manhole's very place is drawn from a little way along its
    street, so that the two do not seem joined.
    """
    points, given = place_manholes(design), design.problem.coordinates
    entered, starts = {s.downstream for s in design.sewers}, Counter(points.values())
    for sewer in design.sewers:
        (x, y), (to_x, to_y) = points[sewer.upstream], points[sewer.downstream]
        if ">" in str(sewer.upstream) and sewer.upstream not in entered and starts[x, y] > 1:
            points[sewer.upstream] = x + HEAD_GAP * (to_x - x), y + HEAD_GAP * (to_y - y)
    unused = design.layout.unused_corners if design.layout else ()
    return {corner: given[corner] for ends in unused for corner in ends if corner in given} | points


def map_units_per_length(design: Design, points: Coordinates) -> float:
    """Return the map units in a unit of length: the median over sewers with both ends known."""
    ratios = sorted(
        math.dist(points[sewer.upstream], points[sewer.downstream]) / sewer.length
        for sewer in design.sewers
        if sewer.upstream in points and sewer.downstream in points
    )
    return (ratios[len(ratios) // 2] if ratios else 0.0) or 1.0
