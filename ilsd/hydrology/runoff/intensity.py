"""Intensity-duration curves. Durations are in minutes, and intensities in depth per hour."""

import math

import numpy as np

from ilsd.model.arrays import Quantity
from ilsd.model.errors import InputError
from ilsd.model.rain import BlockStorm, Hyetograph, IntensityCurve, IntensityTable
from ilsd.model.units import MINUTES_PER_HOUR


def longest_duration(curve: IntensityCurve) -> float:
    """Return the last duration of a table, or infinity for a formula."""
    return curve.minutes[-1] if isinstance(curve, IntensityTable) else math.inf


def intensity(curve: IntensityCurve, duration: Quantity) -> Quantity:
    """Return the mean intensity over a duration. Raise InputError beyond the end of a table.

    A formula is the guide's Eq. 1a or 1b. Between the rows of a table, log interpolation is
    `i1·(i2/i1)^(ln(t/t1) / ln(t2/t1))`.

    >>> from ilsd.model.rain import IntensityFormula
    >>> print(f"{intensity(IntensityFormula(7620.0, 36.0), 46.0):.1f}")
    92.9
    """
    if not isinstance(curve, IntensityTable):
        if curve.exponent_on_sum:
            return curve.a / (curve.b + duration) ** curve.c
        return curve.a / (curve.b + duration**curve.c)
    if (longest := np.max(duration, initial=0.0)) > curve.minutes[-1] * (1 + 1e-9):
        raise InputError(
            f"the rain is needed for a duration of {longest:.4g} min, but its table ends at "
            f"{curve.minutes[-1]:g} min; add longer durations"
        )
    if curve.interpolation == "linear":
        return np.interp(duration, curve.minutes, curve.intensity)
    logarithm = np.log(np.maximum(duration, curve.minutes[0]))
    return np.exp(np.interp(logarithm, np.log(curve.minutes), np.log(curve.intensity)))


def held_intensity(curve: IntensityCurve, duration: Quantity) -> Quantity:
    """Return the intensity for a trial design: a table's last value holds beyond its end."""
    return intensity(curve, np.minimum(duration, longest_duration(curve)))


def depth(curve: IntensityCurve, duration: Quantity) -> Quantity:
    """Return the depth of rain (in. or mm) that falls in a duration."""
    return intensity(curve, duration) * duration / MINUTES_PER_HOUR


def alternating_blocks(storm: BlockStorm) -> Hyetograph:
    """Build a hyetograph that holds the curve's depth for every duration.

    The largest block is in the middle, the next to its right, the next to its left, and so on.
    """
    count = max(round(storm.duration / storm.interval), 1)
    fallen = np.maximum.accumulate(depth(storm.curve, storm.interval * np.arange(1.0, count + 1)))
    rank = np.arange(count)
    place = (count - 1) // 2 + np.where(rank % 2, (rank + 1) // 2, -(rank // 2))
    blocks = np.empty(count)
    blocks[place] = -np.sort(-np.diff(fallen, prepend=0.0))
    return Hyetograph(tuple(blocks.tolist()), storm.interval, return_period=storm.return_period)
