"""Where to draw the manholes when their coordinates are not known."""

from ilsd.model.network import Manhole
from ilsd.model.result import Design
from ilsd.model.tree import feeders_of


def distances(design: Design) -> dict[Manhole, float]:
    """From each manhole to the outlet, along the sewers."""
    distance = {design.problem.outlet.manhole: 0.0}
    for sewer in design.sewers:
        distance[sewer.upstream] = distance[sewer.downstream] + sewer.length
    return distance


def schematic(design: Design) -> dict[Manhole, tuple[float, float]]:
    """Flow runs from left to right, and each head manhole has a row of its own."""
    distance, feeders = distances(design), feeders_of(design.sewers)
    heads = dict.fromkeys(distance, 0)
    for sewer in reversed(design.sewers):
        heads[sewer.upstream] = heads[sewer.upstream] or 1
        heads[sewer.downstream] += heads[sewer.upstream]
    outlet = design.problem.outlet.manhole
    first_row = {outlet: 0}
    for manhole in distance:
        row = first_row[manhole]
        for feeder in feeders[manhole]:
            first_row[feeder.upstream] = row
            row += heads[feeder.upstream]
    width = max(distance.values())
    spacing = width / 2 / heads[outlet]
    return {m: (width - distance[m], (first_row[m] + heads[m] / 2) * spacing) for m in distance}
