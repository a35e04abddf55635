"""Reads a model's map. SWMM computes nothing from it, so no map may stop a model."""

import math
from collections.abc import Iterable
from statistics import median

from ilsd.model.limits import MAX_MAGNITUDE
from ilsd.model.network import Manhole
from ilsd.model.notices import Notice
from ilsd.swmm.text import ModelText, key

# Maps in millimetres are the usual cause of coordinates that are all too large.
_SHRINK = 1000.0


def read_coordinates(
    model: ModelText, manholes: Iterable[Manhole]
) -> tuple[dict[Manhole, tuple[float, float]], list[str]]:
    """Return the place of each manhole that has a usable one, and warnings of what was changed."""
    rows, points = model.named("COORDINATE"), {}
    for manhole in manholes:
        if row := rows.get(key(str(manhole))):
            x, y = row.number(1, math.nan), row.number(2, math.nan)
            if math.isfinite(x + y):
                points[manhole] = x, y
    sizes = {manhole: max(abs(x), abs(y)) for manhole, (x, y) in points.items()}
    warnings: list[str] = []
    scale = 1.0
    if sizes and median(sizes.values()) >= MAX_MAGNITUDE / 2:
        while median(sizes.values()) / scale >= MAX_MAGNITUDE / 2:
            scale *= _SHRINK
        warnings.append(
            f"the coordinates are too large for feet or metres, so ilsd's drawings and GIS "
            f"outputs have them divided by {scale:,.12g}; the model keeps its own"
        )
    for manhole in [manhole for manhole in points if sizes[manhole] / scale >= MAX_MAGNITUDE]:
        del points[manhole]
        text = f"node {manhole} lies far off the map, so its coordinates are not used"
        warnings.append(Notice(text, "nodes lie far off the map", str(manhole)))
    return {manhole: (x / scale, y / scale) for manhole, (x, y) in points.items()}, warnings
