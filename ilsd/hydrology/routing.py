"""Hydrograph time-lag routing down the tree, one isonodal line at a time."""

import numpy as np

from ilsd.hydraulics.manning import full_area
from ilsd.hydraulics.pipes import Pipes
from ilsd.hydrology.detention import BasinInflow, through_basin
from ilsd.hydrology.hydrographs import delayed
from ilsd.hydrology.inlets import Inlets
from ilsd.hydrology.storms import formula_duration
from ilsd.model.arrays import Bools, Floats, Quantity
from ilsd.model.tree import Line
from ilsd.model.units import SECONDS_PER_MINUTE

# An inflow must pass a limit by this share to count, so that rounding never builds a basin.
OVERFLOW_SHARE = 1e-9


def lag_minutes(length: Quantity, diameter: Quantity, flow: Quantity) -> Quantity:
    """The guide's Eq. 19: length over the peak flow's full-bore velocity. No flow, no lag.

    >>> print(f"{lag_minutes(240.0, 2.0, 2 * np.pi):.1f}")
    2.0
    """
    carrying = np.where(flow > 1e-12, flow, np.inf)
    return length * full_area(diameter) / carrying / SECONDS_PER_MINUTE


class Router:
    """One pass from the heads to the outlet: `inflow` and then `release`, for each line in turn.

    The two steps are apart so that a sewer can be sized for the flow that really reaches it.
    """

    def __init__(self, inlets: Inlets, fixed_flow: Floats) -> None:
        self.inlets, self.tree = inlets, inlets.tree
        self.fixed_flow = fixed_flow
        size = self.tree.size
        self.peak = np.zeros(size)  # of the inflow to the manhole
        self.peak_time = np.zeros(size)
        self.flow = np.zeros(size)  # the design flow: the peak that enters the pipe
        self.lag = np.zeros(size)
        self.limit = np.full(size, np.inf)  # finite only where a basin holds water
        self.storage = np.zeros(size)
        self.storage_in_any_storm = np.zeros(size)
        self.fullest_time = np.zeros(size)
        self.storm_duration = np.full(size, np.nan)
        # The current line's hydrographs: into the manholes, into the pipes, out of the pipes.
        self.entering = self.released = self.leaving = np.zeros((0, len(inlets.times)))
        self._concentration = inlets.inlet_time.copy()
        self._storm_owner = np.arange(size)
        self._done: list[Line] = []

    def inflow(self, line: Line) -> Floats:
        """The hydrographs that enter the line's manholes."""
        if self.inlets.storm_per_sewer:
            self.entering = self._own_storm_inflow(line)
        else:
            self.entering = _joined(line, self.inlets.flows(line.sewers), self.leaving)
        fixed = self.fixed_flow[line.sewers]
        highest = self.entering.argmax(axis=1)
        routed = self.entering[np.arange(len(highest)), highest]
        self.peak[line.sewers] = np.where(np.isnan(fixed), routed, fixed)
        self.peak_time[line.sewers] = self.inlets.times[highest]
        return self.entering

    def basin(self, line: Line, sewer: int) -> BasinInflow:
        """What reaches a manhole of the line whose `inflow` was the last to be found."""
        return BasinInflow(self.entering[sewer - line.sewers.start].copy(), self.inlets.step)

    def columns(self) -> dict[str, Floats]:
        """The results of this method, by their names in SewerDesign. NaN is None."""
        return {"storm_duration": self.storm_duration}

    def release(self, line: Line, pipes: Pipes, limit: Floats) -> None:
        """Send the inflow down the line's pipes, storing what exceeds the limits."""
        sewers = line.sewers
        holds = self.peak[sewers] > limit * (1 + OVERFLOW_SHARE)
        self.flow[sewers] = flow = np.where(holds, limit, self.peak[sewers])
        self.lag[sewers] = lag_minutes(pipes.length, pipes.rise, flow)
        self.released = self.entering
        if holds.any():
            basins = line.members[holds]
            self.limit[basins] = limit[holds]
            self.released = self.entering.copy()
            self.released[holds], stored = through_basin(
                self.entering[holds], limit[holds], self.inlets.step
            )
            self.storage[basins] = stored.max(axis=1)
            self.fullest_time[basins] = self.inlets.times[stored.argmax(axis=1) + 1]
        self.leaving = delayed(self.released, self.lag[sewers] / self.inlets.step)
        self._done.append(line)

    def late(self) -> Bools:
        """A quick sign that the clock stops too soon: a basin still filling, a peak in transit."""
        end = self.inlets.times[-1]
        in_transit = (self.peak_time > 0) & (self.peak_time + self.lag > end)
        return np.asarray((self.fullest_time >= end) | (in_transit & (self.tree.parent >= 0)))

    def _own_storm_inflow(self, line: Line) -> Floats:
        """Rain option 0. The line's sewers drain separate areas, so one pass serves them all."""
        assert self.inlets.rain is not None
        sewers, feeders, start = line.sewers, line.feeders, line.sewers.start
        arriving = self._concentration[feeders] + self.lag[feeders]
        concentration = self._concentration[sewers]
        np.maximum(concentration, line.gather(np.maximum, arriving, -np.inf), out=concentration)
        self._storm_owner[sewers.stop :] = self.tree.parent[self._storm_owner[sewers.stop :]]
        rained_on = np.isfinite(concentration)
        if not rained_on.any():
            return _joined(line, self.inlets.flows(sewers), self.leaving)
        self.storm_duration[line.members[rained_on]] = formula_duration(
            self.inlets.rain, concentration[rained_on]
        )
        direct = self.inlets.flows(
            slice(start, self.tree.size), self.storm_duration[self._storm_owner[start:]]
        )
        leaving = direct[:0]
        for above in self._done:
            rows = slice(above.sewers.start - start, above.sewers.stop - start)
            leaving = self._pass_on(above, _joined(above, direct[rows], leaving))
        return _joined(line, direct[: len(line.members)], leaving)

    def _pass_on(self, line: Line, flows: Floats) -> Floats:
        """Route a lower sewer's storm through sewers whose lags and basins are settled."""
        holds = np.isfinite(self.limit[line.sewers])
        if holds.any():
            basins = line.members[holds]
            flows[holds], stored = through_basin(flows[holds], self.limit[basins], self.inlets.step)
            np.maximum.at(self.storage_in_any_storm, basins, stored.max(axis=1))
        return delayed(flows, self.lag[line.sewers] / self.inlets.step)


def _joined(line: Line, direct: Floats, from_feeders: Floats) -> Floats:
    if len(line.fed):
        direct[line.fed] += np.add.reduceat(from_feeders, line.groups, axis=0)
    return direct
