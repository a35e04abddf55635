"""Hydrograph time-lag routing down the tree, on the clock and in the storms of the cards."""

from typing import TYPE_CHECKING

import numpy as np

from ilsd.hydraulics.pipes import Pipes
from ilsd.hydrology.routing.detention import BasinInflow, through_basin
from ilsd.hydrology.routing.hydrographs import add_feeders, delay_rows
from ilsd.hydrology.routing.interface import ManholeFlows, Router, measure_rise
from ilsd.hydrology.routing.last_pass import RepeatTracker
from ilsd.hydrology.routing.travel import TravelTime, WholeSteps
from ilsd.hydrology.runoff.inlets import Inlets
from ilsd.hydrology.runoff.storms import formula_duration
from ilsd.model.arrays import Bools, Floats
from ilsd.model.tree import IsonodalLine, Tree

if TYPE_CHECKING:
    from ilsd.hydrology.routing.superposition import Superposition

# In a shallower tree it is quicker to route each storm again than to superpose responses.
LEAST_MEAN_DEPTH = 8


def _choose_superposition(inlets: Inlets, tree: Tree) -> "Superposition | None":
    """Return a superposition, where that is quicker than routing each sewer's storm again."""
    # Copies of a network share the calls of routing again, but not those of superposing.
    least_depth = LEAST_MEAN_DEPTH * (1 if len(tree.table) == 1 else 4)
    if not inlets.storm_per_sewer or tree.depth.mean() < least_depth:
        return None
    from ilsd.hydrology.routing import superposition  # late: few decks are so deep

    fits = superposition.can_superpose(inlets, tree)
    return superposition.Superposition(inlets, tree) if fits else None


class LagRouter(Router):
    """Shifts each hydrograph by its pipe's travel time.

    On a divided clock the lags are whole steps. On DT they are interpolated, as in 1984.
    """

    has_fixed_clock = True

    def __init__(self, tree: Tree, fixed_flow: Floats, inlets: Inlets, lag: TravelTime) -> None:
        super().__init__(tree, fixed_flow)
        self.inlets, self.travel_time = inlets, lag
        self.lag, self.peak_time, self.fullest_time, self._shift = np.zeros((4, tree.size))
        # The current line's hydrographs: into the manholes, into the pipes, out of the pipes.
        self.entering = self._released = self._leaving = np.zeros((0, len(inlets.times)))
        self._whole_steps = WholeSteps()
        self._concentration = inlets.inlet_time[tree.origin]
        self._storm_owner = np.arange(tree.size)
        self._done: list[IsonodalLine] = []
        self._linear = _choose_superposition(inlets, tree)
        self._repeats = RepeatTracker(inlets.last_pass, tree.size, len(inlets.times))

    def _gather(self, line: IsonodalLine) -> Floats:
        if self.inlets.storm_per_sewer:
            self.entering = self._gather_own_storms(line)
        else:
            self.entering = self._join_feeders(line)
        highest = self.entering.argmax(axis=1)
        self.peak_time[line.sewers] = self.inlets.times[highest]
        return np.asarray(self.entering[np.arange(len(highest)), highest])

    def _join_feeders(self, line: IsonodalLine) -> Floats:
        """Return the line's inflows, where all the sewers have the same storm or none."""
        return add_feeders(line, self.inlets.flows(self.tree.origin[line.sewers]), self._leaving)

    def _gather_own_storms(self, line: IsonodalLine) -> Floats:
        """Return the line's inflows under rain option 0, and keep them for the next pass."""
        rained_on = self._choose_storms(line)
        durations = self.storm_duration[line.sewers]
        same, known = self._repeats.recall(line, durations)
        if self._linear:
            flows = self._linear.inflow(line, durations, self.storage_in_any_storm, same, known)
        elif same.all():
            flows = known.copy()
        else:
            flows = self._route_from_heads(line) if rained_on else self._join_feeders(line)
        self._repeats.found.inflow[line.sewers] = flows
        if line is self.tree.lines[-1]:
            self.inlets.last_pass = self._repeats.found
        return flows

    def find_rise_minutes(self, line: IsonodalLine) -> Floats:
        return measure_rise(self.entering, self.inlets.step)

    def _send(self, line: IsonodalLine, pipes: Pipes, holds: Bools) -> None:
        sewers, step, self._released = line.sewers, self.inlets.step, self.entering
        self.lag[sewers] = lag = self.travel_time(pipes, self.flow[sewers])
        self._shift[sewers] = (
            self._whole_steps.of(line, lag / step, self.flow[sewers])
            if self.inlets.divisions
            else lag / step
        )
        if holds.any():
            basins, self._released = line.members[holds], self.entering.copy()
            self._released[holds], _, most = through_basin(
                self.entering[holds], self.limit[basins], step
            )
            if self._linear and not self._linear.has_room_for(len(basins)):
                self._linear = None
            self.storage[basins] = most.max(axis=1)
            self.fullest_time[basins] = self.inlets.times[most.argmax(axis=1) + 1]
        if line is self.tree.lines[-1]:
            return  # no sewer lies below the outlets
        self._leaving = delay_rows(self._released, self._shift[sewers])
        self._done.append(line)
        if self.inlets.storm_per_sewer:
            self._repeats.send(line, self._shift[sewers], holds)
        if self._linear:
            self._linear.send(line, self._shift[sewers], self.limit[sewers])

    def basin(self, line: IsonodalLine, sewer: int) -> BasinInflow:
        return BasinInflow(self.entering[[sewer - line.sewers.start]], self.inlets.step)

    def hydrographs(self, line: IsonodalLine, sewer: int) -> ManholeFlows:
        row = sewer - line.sewers.start
        return ManholeFlows(self.inlets.times, self.entering[row], self._released[row])

    def late(self) -> Bools:
        end = self.inlets.times[-1]
        in_transit = (self.peak_time > 0) & (self.peak_time + self.lag > end)
        return np.asarray((self.fullest_time >= end) | (in_transit & (self.tree.parent >= 0)))

    def find_quiet_time(self) -> float:
        """Return a time (min) by which every inflow has passed through the routed network."""
        travel = np.zeros(self.tree.size)
        for line in self.tree.lines:
            arriving = travel[line.feeders] + self.lag[line.feeders]
            travel[line.sewers] = line.gather(np.maximum, arriving, 0.0)
        longest_storm = np.fmax(self.storm_duration, 0.0).max()
        return float(self.inlets.quiet_time(longest_storm) + travel.max())

    def _choose_storms(self, line: IsonodalLine) -> bool:
        """Set each sewer's storm from its time of concentration (rain option 0).

        Return whether any sewer of the line has one.
        """
        assert self.inlets.rain is not None
        sewers, feeders = line.sewers, line.feeders
        arriving = self._concentration[feeders] + self.lag[feeders]
        concentration = self._concentration[sewers]
        np.maximum(concentration, line.gather(np.maximum, arriving, -np.inf), out=concentration)
        self._storm_owner[sewers.stop :] = self.tree.parent[self._storm_owner[sewers.stop :]]
        if not (rained_on := np.isfinite(concentration)).any():
            return False
        self.storm_duration[line.members[rained_on]] = formula_duration(
            self.inlets.rain, concentration[rained_on]
        )
        return True

    def _route_from_heads(self, line: IsonodalLine) -> Floats:
        """Return the inflow to each sewer of the line in its own storm.

        The line's sewers drain separate areas, so one pass from the heads serves them all.
        """
        start = line.sewers.start
        direct = self.inlets.flows(
            self.tree.origin[start:], self.storm_duration[self._storm_owner[start:]]
        )
        leaving = direct[:0]
        for above in self._done:
            rows = slice(above.sewers.start - start, above.sewers.stop - start)
            leaving = self._pass_on(above, add_feeders(above, direct[rows], leaving))
        return add_feeders(line, direct[: len(line.members)], leaving)

    def _pass_on(self, line: IsonodalLine, flows: Floats) -> Floats:
        """Route a lower sewer's storm through sewers whose lags and basins are settled."""
        holds = np.isfinite(self.limit[line.sewers])
        if holds.any():
            basins = line.members[holds]
            flows[holds], _, most = through_basin(
                flows[holds], self.limit[basins], self.inlets.step
            )
            np.maximum.at(self.storage_in_any_storm, basins, most.max(axis=1))
        return delay_rows(flows, self._shift[line.sewers])
