"""Route many storms at once, and give each sewer and each basin its worst.

The clock grows as the water goes down the tree, so no peak is cut off.
"""

import numpy as np

from ilsd.hydraulics.pipes import Pipes
from ilsd.hydrology.routing.detention import BasinInflow, through_basin
from ilsd.hydrology.routing.hydrographs import add_feeders, shift_rows
from ilsd.hydrology.routing.interface import ManholeFlows, Router, measure_rise
from ilsd.hydrology.routing.travel import NO_FLOW, TravelTime, WholeSteps
from ilsd.hydrology.runoff.storm_set import StormSet
from ilsd.hydrology.runoff.storms import STEADY_MINUTES
from ilsd.model.arrays import Bools, Floats, Ints
from ilsd.model.tree import IsonodalLine, Tree
from ilsd.model.units import SECONDS_PER_MINUTE

# Feet a minute. A slower trickle would only stretch the clock.
LEAST_SPEED = 30.0


class WorstStormRouter(Router):
    """Routes every storm of a StormSet at once. Arrays have the axes sewer, storm and time."""

    def __init__(self, tree: Tree, fixed_flow: Floats, storms: StormSet, lag: TravelTime) -> None:
        super().__init__(tree, fixed_flow)
        self.storms, self._lag, self._whole_steps = storms, lag, WholeSteps()
        _, count, columns = storms.flows.shape
        self._rained_on = storms.rained_on[tree.origin]
        self._steady = storms.flows[tree.origin, 0, -1]
        # The ordinates after which the flow is constant, and the time at which it falls to the
        # steady flow. They differ below a basin that is still emptying when its ordinates end.
        self._columns = np.full((tree.size, count), columns)
        self._quiet = np.tile(storms.steps * (columns - 1), (tree.size, 1))
        self._peaks = np.zeros((0, count))
        self._entering = self._leaving = np.zeros((0, count, columns))

    def _gather(self, line: IsonodalLine) -> Floats:
        sewers, direct = line.sewers, self.storms.flows[self.tree.origin[line.sewers]]
        given = direct.shape[2]
        entering = np.empty((*direct.shape[:2], max(given, self._leaving.shape[2])))
        entering[..., :given], entering[..., given:] = direct, direct[..., -1:]
        self._entering = add_feeders(line, entering, self._leaving)
        if len(line.fed):
            fed = line.members[line.fed]
            self._steady[fed] += np.add.reduceat(self._steady[line.feeders], line.groups)
            for latest in (self._columns, self._quiet):
                latest[fed] = np.maximum.reduceat(latest[line.feeders], line.groups)
        self._peaks = entering.max(axis=2)
        worst = self.storms.durations[self._peaks.argmax(axis=1)]
        self.storm_duration[sewers] = np.where(self._rained_on[sewers], worst, np.nan)
        return np.asarray(self._peaks.max(axis=1))

    def find_rise_minutes(self, line: IsonodalLine) -> Floats:
        storm = self._peaks.argmax(axis=1)
        return measure_rise(self._entering[np.arange(len(storm)), storm], self.storms.steps[storm])

    def _send(self, line: IsonodalLine, pipes: Pipes, holds: Bools) -> None:
        sewers, released = line.sewers, self._entering
        if holds.any():
            released = released.copy()
            released[holds] = self._fill(line, line.members[holds])
        if line is self.tree.lines[-1]:
            return  # no sewer lies below the outlets
        flow = np.minimum(self._peaks, self.limit[sewers, None])
        slowest = pipes.length / (LEAST_SPEED * pipes.friction.units.foot)
        lag = np.minimum(self._lag(pipes, flow.T), slowest).T
        steps = self._whole_steps.of(line, lag / self.storms.steps, flow)
        self._columns[sewers] += steps
        self._quiet[sewers] += steps * self.storms.steps
        self._leaving = shift_rows(released, steps, int(self._columns[sewers].max()))

    def _fill(self, line: IsonodalLine, basins: Ints) -> Floats:
        """Size the basins, and return their outflows."""
        limit, steady = self.limit[basins, None], self._steady[basins, None]
        inflow, step = self._extend_inflows(line, basins)
        outflow, held, most = through_basin(inflow, limit, step)
        volumes = most.max(axis=2)
        self.storage[basins] = volumes.max(axis=1)
        worst = self.storms.durations[volumes.argmax(axis=1)]
        self.basin_storm_duration[basins] = np.where(self._rained_on[basins], worst, np.nan)
        emptying = held[..., -2] / np.maximum(limit - steady, NO_FLOW) / SECONDS_PER_MINUTE
        self._quiet[basins] += np.minimum(emptying, 100 * STEADY_MINUTES) * (limit > steady)
        self._steady[basins] = np.minimum(steady, limit)[:, 0]
        self._columns[basins] = columns = self._entering.shape[2]
        return outflow[..., :columns]

    def _extend_inflows(self, line: IsonodalLine, basins: Ints) -> tuple[Floats, Floats]:
        """Return the ponds' inflows and intervals (min), on until the ponds upstream are empty."""
        entering, quiet = self._entering[basins - line.sewers.start], self._quiet[basins, :, None]
        steady = np.broadcast_to(self._steady[basins, None, None], quiet.shape)
        times = np.minimum(self.storms.steps[:, None] * np.arange(entering.shape[2]), quiet)
        times = np.concatenate([times, quiet, quiet, quiet + STEADY_MINUTES], axis=2)
        flows = np.concatenate([entering, entering[..., -1:], steady, steady], axis=2)
        return flows, np.diff(times, axis=2)

    def basin(self, line: IsonodalLine, sewer: int) -> BasinInflow:
        flows, steps = self._extend_inflows(line, np.array([sewer]))
        return BasinInflow(flows[0], steps[0])

    def hydrographs(self, line: IsonodalLine, sewer: int) -> ManholeFlows:
        row = sewer - line.sewers.start
        filling = np.flatnonzero(self.storms.durations == self.basin_storm_duration[sewer])
        storm = filling[0] if len(filling) else self._peaks[row].argmax()
        step = float(self.storms.steps[storm])
        return ManholeFlows.until_empty(self._entering[row, storm], step, self.limit[sewer])

    def late(self) -> Bools:
        return np.asarray(self._steady >= self.limit)
