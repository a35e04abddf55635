"""LandXML's shapes of pipe as the three that ilsd knows. Sizes are in any one unit."""

import math
from typing import NamedTuple

from ilsd.model.network import Shape

# The attributes that hold the rise and the span of each shape.
SIZE_ATTRIBUTES = {
    "CircPipe": ("diameter", ""),
    "RectPipe": ("height", "width"),
    "ElliPipe": ("height", "span"),
    "EggPipe": ("height", "span"),
}
# Between these ratios of span to rise, an ellipse carries within 4% of what a pipe arch does.
_LIKE_AN_ARCH = 1.4, 1.7
# The area over span times rise. The egg is the standard one, three high to two wide.
_AREA_SHARE = {"ElliPipe": math.pi / 4, "EggPipe": 0.766}


class PipeSection(NamedTuple):
    """A cross-section, with what it stands in for: empty if it is the file's own shape."""

    shape: Shape
    span: float | None
    stand_in: str = ""


def choose_section(tag: str, rise: float, span: float) -> PipeSection:
    """Return the section that has the same rise as a LandXML shape, and carries as much."""
    if tag == "CircPipe" or (tag == "ElliPipe" and span == rise):
        return PipeSection("circular", None)
    if tag == "RectPipe":
        return PipeSection("box", span)
    if tag == "ElliPipe" and _LIKE_AN_ARCH[0] <= span / rise <= _LIKE_AN_ARCH[1]:
        return PipeSection("arch", span, "a pipe arch of the same rise and span")
    width = _find_box_span(_AREA_SHARE[tag] * span * rise, _measure_ellipse(rise, span), rise)
    return PipeSection("box", round(width, 4), "a box of the same rise and full capacity")


def _measure_ellipse(rise: float, span: float) -> float:
    """Return the perimeter, by Ramanujan's formula. A standard egg's is within 0.1% of it."""
    return math.pi / 2 * (3 * (rise + span) - math.sqrt((3 * rise + span) * (rise + 3 * span)))


def _find_box_span(area: float, perimeter: float, rise: float) -> float:
    """Return the span at which a box has this section's `A^(5/3) / P^(2/3)`."""
    span = area / rise
    for _ in range(30):  # each round leaves less than 0.4 of the error
        span = area / rise * math.pow(2 * (span + rise) / perimeter, 0.4)
    return span
