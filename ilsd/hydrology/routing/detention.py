"""A basin that passes its inflow up to a limit and stores the rest (the guide's section 2.4).

The last axis of an inflow is time. `step` is the minutes between ordinates: one number, or an
array with one for each interval.
"""

from typing import NamedTuple

import numpy as np

from ilsd.model.arrays import Floats, Quantity
from ilsd.model.units import SECONDS_PER_MINUTE

# With many storms, the volume is worked out at this many limits and interpolated between them.
MOST_LIMITS = 32


class Filling(NamedTuple):
    """A pond's outflow and stored volume through time."""

    outflow: Floats  # stays at the limit until the basin is empty
    held: Floats  # at the end of each step
    most: Floats  # within each step: Eq. 18


def _storage(inflow: Floats, limit: Floats, step: Quantity) -> tuple[Floats, Floats]:
    """Return the volume held at the end of each step, and the maximum held within it."""
    excess, half_step = inflow - limit[..., None], step * (SECONDS_PER_MINUTE / 2)
    before, after = excess[..., :-1] * half_step, excess[..., 1:] * half_step
    at_end = (before + after).cumsum(axis=-1)
    # Where the inflow crosses the limit within a step, the running total turns there.
    at_turn = at_end.copy()
    crosses = np.nonzero(before * after < 0)
    at_turn[crosses] -= after[crosses] ** 2 / (after[crosses] - before[crosses])
    lowest = np.minimum.accumulate(np.minimum(np.minimum(at_turn, at_end), 0.0), axis=-1)
    held = at_end - lowest
    at_turn[..., 1:] -= lowest[..., :-1]
    return held, np.maximum(held, at_turn)


def storage_volume(inflow: Floats, limit: Floats, step: Quantity) -> Floats:
    """Return the volume (ft³ or m³) that each hydrograph fills above its limit, by Eq. 18.

    The inflow is taken as straight between its ordinates.

    A triangle of 10 cfs and 20 minutes above 5 cfs:

    >>> storage_volume(np.array([[0.0, 10.0, 0.0]]), np.array([5.0]), 10.0).tolist()
    [1500.0]
    """
    return np.asarray(_storage(inflow, limit, step)[1].max(axis=-1))


def through_basin(inflow: Floats, limit: Floats, step: Quantity) -> Filling:
    """Route each hydrograph through a pond whose outflow is held to the limit."""
    held, most = _storage(inflow, limit, step)
    outflow = np.minimum(inflow, limit[..., None])
    outflow[..., 1:] = np.where(held > 0, limit[..., None], outflow[..., 1:])
    return Filling(outflow, held, most)


class BasinInflow(NamedTuple):
    """What reaches one basin in each storm (rows), for trying outflows."""

    hydrographs: Floats
    step: Quantity

    def storage(self, limits: Floats) -> Floats:
        """Return the volume that the worst storm needs at each limit on the outflow."""
        if len(self.hydrographs) > 1 and len(limits) > MOST_LIMITS:
            # The volume is convex in the limit, so the chords err on the safe side.
            some = np.sort(limits)[np.linspace(0, len(limits) - 1, MOST_LIMITS).astype(np.intp)]
            return np.asarray(np.interp(limits, some, self.storage(some)))
        return np.asarray(self.volumes(limits).max(axis=1))

    def volumes(self, limits: Floats) -> Floats:
        """Return the volume needed at each limit (rows) in each storm (columns)."""
        # No pond rises once its inflow stays below the lowest limit, so the rest is left out.
        (high,) = (self.hydrographs > limits.min(initial=np.inf)).any(axis=0).nonzero()
        end = high.max(initial=0) + 1
        step = self.step[..., :end] if np.ndim(self.step) else self.step
        return storage_volume(self.hydrographs[:, : end + 1], limits[:, None], step)

    def least_outflow(self, max_storage: float) -> float:
        """Return the lowest limit at which the pond needs no more than this volume."""
        peak = float(self.hydrographs.max())
        if max_storage == np.inf or peak == 0:
            return 0.0
        # The volume is convex in the limit, so secants close in on the answer from below.
        low, high = -peak, 0.0
        over_low, over_high = self.storage(np.array([low, high])) - max_storage
        while over_high > 1e-11 * max_storage:
            if over_low <= over_high or high - low < 1e-14 * peak:
                return min(high + 1e-9 * peak, peak)
            low, high = high, high + over_high * (high - low) / (over_low - over_high)
            over_low, over_high = over_high, self.storage(np.array([high]))[0] - max_storage
        return float(high)
