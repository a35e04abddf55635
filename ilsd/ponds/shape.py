"""The shape of a pond: its stage-area table, and the volume that it holds.

A new pond has a square floor and straight sides. Lengths are in ft or m.
"""

import math

import numpy as np

from ilsd.model.arrays import Floats, Quantity
from ilsd.model.network import StageArea
from ilsd.model.units import Units

# The floor is at least as wide as a manhole, so that the outlet can be reached.
MIN_FLOOR_SIDE_FEET = 4.0
# The table has a row at each such contour. Between them the area is all but linear.
CONTOUR = {"english": 0.5, "si": 0.2}


def tabulate_pond(
    floor: float, top: float, floor_side: float, side_slope: float, units: Units
) -> StageArea:
    """Return the stage-area table of a square pond, with its areas rounded up to a tenth.

    >>> from ilsd.model.units import ENGLISH
    >>> tabulate_pond(98.75, 100.0, 10.0, 2.0, ENGLISH)
    ((98.75, 100.0), (99.0, 121.0), (99.5, 169.0), (100.0, 225.0))
    """
    step = CONTOUR[units.name]
    contours = step * np.arange(math.ceil(floor / step + 0.2), math.floor(top / step - 0.2) + 1)
    levels = np.array([floor, *(contours.round(6) if side_slope else ()), top])
    areas = np.ceil(10 * find_area(floor_side, side_slope, levels - floor) - 1e-6) / 10
    return tuple(zip(levels.tolist(), areas.tolist(), strict=True))


def find_volume(stage_area: StageArea, level: Quantity) -> Quantity:
    """Return the volume below each level. Above the table, the sides are taken as vertical.

    >>> float(find_volume(((96.0, 1000.0), (100.0, 3000.0)), 98.0))
    3000.0
    """
    levels, areas = np.array(stage_area, dtype=float).T
    below_row = np.append(0.0, np.cumsum((areas[1:] + areas[:-1]) / 2 * np.diff(levels)))
    level = np.maximum(level, levels[0])
    row = levels.searchsorted(level, "right") - 1
    mean_area = (areas[row] + np.interp(level, levels, areas)) / 2
    return below_row[row] + mean_area * (level - levels[row])


def find_area(floor_side: Quantity, side_slope: float, height: Quantity) -> Quantity:
    """Return the plan area of a square pond at this height above its floor."""
    return (floor_side + 2 * side_slope * height) ** 2


def find_frustum_volume(floor_side: Quantity, side_slope: float, height: Quantity) -> Quantity:
    """Return the volume of a square pond up to this height above its floor."""
    run = side_slope * height
    return height * (floor_side**2 + 2 * floor_side * run + 4 / 3 * run**2)


def find_floor_side(
    volume: Quantity, side_slope: float, low: Quantity, high: Quantity, units: Units
) -> Floats:
    """Return the side of the floor with which a square pond holds `volume` between two heights.

    >>> from ilsd.model.units import ENGLISH
    >>> float(find_floor_side(find_frustum_volume(20.0, 3.0, 4.0), 3.0, 0.0, 4.0, ENGLISH))
    20.0
    """
    # The mean area is that halfway up, plus a part that depends only on the sides.
    depth, middle_run = high - low, side_slope * (high + low)
    middle_area = np.maximum(volume / depth - (side_slope * depth) ** 2 / 3, 0.0)
    return np.asarray(
        np.maximum(np.sqrt(middle_area) - middle_run, MIN_FLOOR_SIDE_FEET * units.foot)
    )
