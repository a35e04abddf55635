"""A shape for a basin, of which a design gives only the volume."""

import math
from itertools import pairwise

import numpy as np

from ilsd.model.arrays import Floats
from ilsd.model.units import Units

# SWMM's own plan area for a manhole.
MANHOLE_SQUARE_FEET = 12.566
# Of the volume, the part that tapers from the band up to the rim.
NECK_SHARE = 0.01
_POINTS = 8  # on each side of the widest, and in the neck


def basin_curve(
    volume: float, base: float, height: float, depth: float, units: Units
) -> list[tuple[float, float]]:
    """Depths and plan areas of a manhole that widens, to hold `volume` more in one band.

    SWMM finds a new level from the area at its last guess, so a sudden change of area makes or
    loses water. The area therefore grows by equal ratios to the band's middle, and shrinks again.
    A guess may still leap over the band; the neck is wide enough to send the next one back.
    """
    shaft = MANHOLE_SQUARE_FEET * units.foot**2
    shares = np.linspace(0.0, 1.0, 2 * _POINTS + 1)
    room = max(depth - base, height)
    heights = np.append(height * shares, np.geomspace(height, room, _POINTS)[1:])
    growth = math.log(2 + volume / (shaft * height))
    band = np.pad(np.expm1(growth * (1 - np.abs(2 * shares - 1))), (0, _POINTS - 1))
    neck = (heights > height / 2) / np.maximum(heights, height / 2)
    added = (1 - NECK_SHARE) * _of_unit_volume(band, heights)
    added += NECK_SHARE * _of_unit_volume(neck, heights)
    widened = zip((base + heights).tolist(), (shaft + volume * added).tolist(), strict=True)
    points = [(0.0, shaft), *widened, (base + room + units.foot, shaft)]
    return [points[0], *(this for last, this in pairwise(points) if this[0] > last[0] + 1e-6)]


def _of_unit_volume(areas: Floats, heights: Floats) -> Floats:
    """By the trapezoid rule, as SWMM sums it."""
    return np.asarray(2 * areas / ((areas[1:] + areas[:-1]) @ np.diff(heights)))
