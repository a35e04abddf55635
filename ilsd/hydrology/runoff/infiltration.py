"""Horton infiltration with a depression store (the guide's Eqs. 9 to 13), in inches."""

from functools import cache

import numpy as np

from ilsd.model.arrays import Floats, Ints, Quantity
from ilsd.model.units import MINUTES_PER_HOUR

# The guide's Table 2, in inches per hour, for SCS soil groups A to D.
FINAL_RATE = np.array([1.094, 0.535, 0.262, 0.128])
INITIAL_RATE = np.array([10.0, 8.2, 5.8, 3.0])
DECAY_PER_HOUR = 2.0
# Table 1, which the guide prints transposed: a row for each soil, a column for each moisture.
INITIAL_MOISTURE = np.array(
    [
        [0.0, 1.71, 3.57, 10.75],
        [0.0, 1.39, 2.85, 6.91],
        [0.0, 0.98, 1.99, 4.28],
        [0.0, 0.51, 1.03, 2.17],
    ]
)
# The four soils' curves lie end to end in one table, this far apart, for one lookup a step.
_SOIL_SPACING = 1e5


@cache
def _horton_table() -> tuple[Floats, Floats]:
    """Tabulate what each soil can still take above its final rate, against what it has (Eq. 9)."""
    hours = np.append(np.linspace(0.0, 8.0, 4001), 5e4)
    final, at_first = FINAL_RATE[:, None], (INITIAL_RATE - FINAL_RATE)[:, None] / DECAY_PER_HOUR
    left = at_first * np.exp(-DECAY_PER_HOUR * hours)
    taken = final * hours + at_first - left
    return (taken + _SOIL_SPACING * np.arange(4)[:, None]).ravel(), left.ravel()


def pervious_excess(
    supply: Floats, soil_group: Ints, moisture: Ints, store_size: Floats, step: Quantity
) -> Floats:
    """Return the cumulative runoff (in.) from the cumulative supply, with a row for each surface.

    `step` is the minutes between columns, for all rows or for each.
    """
    table, hours = _horton_table(), step / MINUTES_PER_HOUR
    at_final_rate, decay = FINAL_RATE[soil_group - 1] * hours, -np.expm1(-DECAY_PER_HOUR * hours)
    taken = INITIAL_MOISTURE[soil_group - 1, moisture - 1] + _SOIL_SPACING * (soil_group - 1)
    stored = np.zeros(len(supply))
    # A row for each step: first what arrives, and then what is on the surface at its end.
    surface = np.zeros(supply.shape[::-1])
    np.subtract(supply.T[1:], supply.T[:-1], out=surface[1:])
    for water in surface[1:]:
        water += stored
        infiltrated = np.minimum(water, at_final_rate + decay * np.interp(taken, *table))  # Eq. 10
        taken += infiltrated
        water -= infiltrated
        stored = np.minimum(water, store_size)
    return np.cumsum(np.maximum(surface - store_size, 0.0), axis=0).T
