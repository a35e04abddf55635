"""How high the water may stand: the freeboard below each rim, and surcharge above each crown.

Levels are in feet or metres on any one datum, as numbers or as arrays that broadcast together.
They may come from the steady grade line or from SWMM, so each test takes its tolerance.
"""

import numpy as np

from ilsd.model.arrays import Quantity
from ilsd.model.problem import Criteria


def required_freeboard(criteria: Criteria) -> float:
    """Return the freeboard that every manhole needs. With none set, water may reach the rim."""
    return criteria.freeboard or 0.0


def max_water_level(criteria: Criteria, rim: Quantity) -> Quantity:
    """Return the highest level that the water in a manhole may reach."""
    return rim - required_freeboard(criteria)


def lacks_freeboard(
    criteria: Criteria, level: Quantity, rim: Quantity, tolerance: float
) -> Quantity:
    """Tell whether the water stands higher than the freeboard allows, by more than `tolerance`.

    >>> criteria = Criteria(3.5, 30.0, 2.0, 3.2, 0.1, freeboard=1.0)
    >>> [lacks_freeboard(criteria, level, 100.0, 0.005) for level in (99.0, 99.004, 99.01)]
    [False, False, True]
    """
    return level - max_water_level(criteria, rim) > tolerance


def forbidden_surcharge(criteria: Criteria, level: Quantity, crown: Quantity) -> Quantity:
    """Return the height of the water above the crown, or minus infinity if surcharge is allowed."""
    height = level - crown
    return np.full(np.shape(height), -np.inf) if criteria.surcharge else height


def breaks_surcharge_rule(
    criteria: Criteria, level: Quantity, crown: Quantity, tolerance: float
) -> Quantity:
    """Tell whether surcharge is forbidden and the water is over the crown by over `tolerance`."""
    return forbidden_surcharge(criteria, level, crown) > tolerance
