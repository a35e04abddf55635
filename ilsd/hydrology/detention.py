"""A basin that passes its inflow up to a limit and stores the rest (the guide's section 2.4)."""

from typing import NamedTuple

import numpy as np

from ilsd.model.arrays import Floats
from ilsd.model.units import SECONDS_PER_MINUTE


def _storage(inflow: Floats, limit: Floats, step: float) -> tuple[Floats, Floats]:
    """The volume held at the end of each step, and the most held within it."""
    excess = (inflow - limit[:, None]) * (step * SECONDS_PER_MINUTE)
    before, after = excess[:, :-1], excess[:, 1:]
    gained = (before + after) / 2
    at_end = np.cumsum(gained, axis=1)
    # Where the inflow crosses the limit within a step, the running total turns there.
    crosses = before * after < 0
    at_turn = at_end - gained + crosses * before**2 / (2 * np.where(crosses, before - after, 1.0))
    lowest = np.minimum.accumulate(np.minimum(np.minimum(at_turn, at_end), 0.0), axis=1)
    lowest_before = np.concatenate([np.zeros((len(lowest), 1)), lowest[:, :-1]], axis=1)
    held = at_end - lowest
    return held, np.maximum(held, at_turn - lowest_before)


def storage_volume(inflow: Floats, limit: Floats, step: float) -> Floats:
    """Eq. 18 for each row, taking the inflow as straight between its ordinates.

    A triangle of 10 cfs and 20 minutes above 5 cfs:

    >>> storage_volume(np.array([[0.0, 10.0, 0.0]]), np.array([5.0]), 10.0).tolist()
    [1500.0]
    """
    return np.asarray(_storage(inflow, limit, step)[1].max(axis=1))


def through_basin(inflow: Floats, limit: Floats, step: float) -> tuple[Floats, Floats]:
    """The outflow, which stays at the limit until the basin is empty, and Eq. 18 step by step."""
    held, most = _storage(inflow, limit, step)
    outflow = np.minimum(inflow, limit[:, None])
    outflow[:, 1:] = np.where(held > 0, limit[:, None], outflow[:, 1:])
    return outflow, most


def least_outflow(inflow: Floats, max_storage: Floats, step: float) -> Floats:
    """The lowest limit at which each basin needs no more than its largest volume."""
    least = np.zeros(len(inflow))
    rows = np.flatnonzero(storage_volume(inflow, least, step) > max_storage)
    if len(rows):
        low, high = least[rows], inflow[rows].max(axis=1)
        for _ in range(30):
            middle = (low + high) / 2
            fits = storage_volume(inflow[rows], middle, step) <= max_storage[rows]
            low, high = np.where(fits, low, middle), np.where(fits, middle, high)
        least[rows] = high
    return least


class BasinInflow(NamedTuple):
    """What reaches one basin, for trying outflows."""

    hydrograph: Floats
    step: float

    def storage(self, limits: Floats) -> Floats:
        """The volume needed at each limit on the outflow."""
        return storage_volume(self.hydrograph[None, :], limits, self.step)

    def least_outflow(self, max_storage: float) -> float:
        return float(least_outflow(self.hydrograph[None, :], np.array([max_storage]), self.step)[0])
