"""A shape for a basin, of which a design gives only the volume."""

import math
from itertools import pairwise

import numpy as np

from ilsd.model.units import Units

# SWMM's own plan area for a manhole.
MANHOLE_SQUARE_FEET = 12.566
_POINTS = 8  # on each side of the widest


def basin_curve(
    volume: float, base: float, height: float, depth: float, units: Units
) -> list[tuple[float, float]]:
    """Depths and plan areas of a manhole that widens, to hold `volume` more in one band.

    SWMM finds a new level from the area at the last one, so a sudden change of area makes or
    loses water. The area therefore grows by equal ratios to the band's middle, and shrinks again.
    """
    shaft = MANHOLE_SQUARE_FEET * units.foot**2
    shares = np.linspace(0.0, 1.0, 2 * _POINTS + 1)
    growth = math.log(2 + volume / (shaft * height))
    added = np.expm1(growth * (1 - np.abs(2 * shares - 1)))
    added *= volume / (height * added[1:].mean())  # by the trapezoid rule, as SWMM sums it
    band = zip((base + height * shares).tolist(), (shaft + added).tolist(), strict=True)
    points = [(0.0, shaft), *band, (max(depth, base + height) + units.foot, shaft)]
    return [points[0], *(this for last, this in pairwise(points) if this[0] > last[0] + 1e-6)]
