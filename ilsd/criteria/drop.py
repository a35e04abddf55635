"""The drop between inverts across a manhole, in feet or metres."""

import numpy as np

from ilsd.model.arrays import Floats, Quantity
from ilsd.model.problem import Criteria, Problem
from ilsd.model.units import Units

# Water that falls further than this scours the floor, so sewer standards commonly ask for a drop
# pipe or a special structure beyond it.
DROP_MANHOLE_FEET = 2.0


def required_drop(criteria: Criteria) -> float:
    """Return the minimum drop. With none set, an invert may still not step up."""
    return criteria.min_drop or 0.0


def describe_max_drop(problem: Problem) -> str:
    """Return the maximum drop in words. `optimize/drops.py` makes the searches keep it."""
    limit = f"{problem.criteria.max_drop:g} {problem.units.length}"
    return f"the maximum drop of {limit} (criteria.max_drop)"


def min_crown_step(criteria: Criteria, feeder_rise: Quantity, rise: Quantity) -> Floats:
    """Return how far a new pipe's crown must start below that of its feeder.

    The crown may not step up (the guide's rule), and the invert must drop by the minimum.
    """
    return np.asarray(np.maximum(feeder_rise + required_drop(criteria) - rise, 0.0))


def needs_drop_manhole(drop: Quantity, units: Units) -> Quantity:
    """Tell whether a drop is so high that it is marked as needing a drop manhole."""
    return drop > DROP_MANHOLE_FEET * units.foot + 1e-6


def is_drop_no_worse(
    criteria: Criteria, drop: Floats, old_drop: float, tolerance: float
) -> Quantity:
    """Tell which drops are within the limits, or no further outside them than the old drop."""
    highest = max(old_drop, np.inf if criteria.max_drop is None else criteria.max_drop)
    lowest = min(old_drop, required_drop(criteria))
    return (drop >= lowest - tolerance) & (drop <= highest + tolerance)
