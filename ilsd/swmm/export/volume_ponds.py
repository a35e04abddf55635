"""Assumes a shape for an Eq. 18 pond, of which a design gives only the volume."""

import math
from itertools import pairwise

import numpy as np

from ilsd.model.arrays import Floats
from ilsd.model.units import Units

# SWMM's own plan area for a manhole.
MANHOLE_SQUARE_FEET = 12.566
# What the funnel below the band holds, over the designed volume.
FUNNEL_SHARE = 0.01
# And the dead storage there, where the storm backs water up by a foot or more.
DEAD_SHARE = 0.25
_POINTS = 8  # on each side of the widest, and in the funnel


def assume_curve(
    volume: float, base: float, height: float, depth: float, backed_up: float, units: Units
) -> list[tuple[float, float]]:
    """Return depths and plan areas of a manhole that widens to hold `volume` more in one band.

    SWMM finds a new level from the area at its last guess, so a sudden change of area makes or
    loses water. The area therefore grows by equal ratios to the band's middle, and shrinks again.
    In the bare shaft one step could still leap deep into the band, so a funnel slows the rise.

    Until the sewers below have `backed_up`, the outflow reaches its limit that far under the band.
    A bare shaft would then fill in seconds and send a surge up the feeders, as no pond does. So
    that stretch has room too. It is not part of the volume, since the backwater may fill it first.
    """
    shaft, near = MANHOLE_SQUARE_FEET * units.foot**2, height / _POINTS
    shares = np.linspace(0.0, 1.0, 2 * _POINTS + 1)
    heights = np.append(near - np.geomspace(base + near, near, _POINTS)[:-1], height * shares)
    growth = math.log(2 + volume / (shaft * height))
    band = np.pad(np.expm1(growth * (1 - np.abs(2 * shares - 1))), (_POINTS - 1, 0))
    funnel = (heights < height / 2) / (near - np.minimum(heights, 0.0))
    added = _scale_to_unit_volume(band, heights) + FUNNEL_SHARE * _scale_to_unit_volume(
        funnel, heights
    )
    dead = (heights >= -backed_up) & (heights < height / 2)
    added += (
        DEAD_SHARE * min(backed_up / units.foot, 1.0) * _scale_to_unit_volume(1.0 * dead, heights)
    )
    depths = np.maximum(base + heights, 0.0).round(8)
    points = [*zip(depths.tolist(), (shaft + volume * added).tolist(), strict=True)]
    points.append((max(depth, base + height) + units.foot, shaft))
    return [points[0], *(this for last, this in pairwise(points) if this[0] > last[0] + 1e-6)]


def _scale_to_unit_volume(areas: Floats, heights: Floats) -> Floats:
    """Return the areas scaled to hold a volume of 1 by the trapezoid rule, as SWMM sums it."""
    return np.asarray(2 * areas / ((areas[1:] + areas[:-1]) @ np.diff(heights)))
