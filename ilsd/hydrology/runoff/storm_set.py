"""The direct inflows in storms of many durations, each on a clock that suits it."""

import math

import numpy as np

from ilsd.hydrology.routing.hydrographs import average_steps, sample_with_peaks, unsampled_end
from ilsd.hydrology.runoff.catchments import ROOF_TIME, build_runoff
from ilsd.hydrology.runoff.resolution import (
    quickest_entry,
    round_down,
    round_up,
    runoff_steps,
    supplied_step,
)
from ilsd.hydrology.runoff.sources import InflowSources, add_rows
from ilsd.hydrology.runoff.storms import basin_duration, longest_storm
from ilsd.hydrology.runoff.surfaces import Runoff
from ilsd.model.arrays import Floats, Ints
from ilsd.model.limits import MAX_MANHOLE_STEPS, MAX_STEPS
from ilsd.model.units import MINUTES_PER_HOUR

# A peak or a volume varies little near its worst duration.
DURATIONS = np.append(
    [1.0, 2, 3, 4, 5, 7, 8.5, 10, 12, 15, 20, 25, 30, 45],
    MINUTES_PER_HOUR * np.array([1, 1.5, 2, 2.5, 3, 4, 6, 9, 12, 18, 24, 36, 48]),
)
FEWEST_COLUMNS = 64
# Up to so many in all, steps of half the length cost next to nothing.
FEW_ORDINATES = 60_000
# The most steps for the usual travel down the longest path.
MOST_TRAVEL_STEPS = 2000
# Ordinates of runoff per numpy call: few enough to stay in the cache.
BATCH = 100_000


class StormSet:
    """The direct inflows in many storms, as `flows` with the axes sewer, storm and time.

    By the last column every inflow is steady.

    Where the rain leaves no choice of `durations`, there is one storm, and its duration is NaN.
    """

    def __init__(self, sources: InflowSources, only: float | None = None) -> None:
        """Tabulate every storm that may govern, or `only` the one of that duration (min)."""
        self.sources, problem = sources, sources.problem
        rain, self._card_step = problem.rain, problem.criteria.time_step
        self._travel = sources.usual_travel()
        self._supplied_step = supplied_step(sources.supplied, self._card_step)
        catchments = sources.totals(sources.rained_on, np.ones(len(sources.rained_on)))
        self.rained_on = sources.sum_downstream(catchments) > 0
        self._runoff: Runoff | None = None
        self.durations = np.array([np.nan])
        if rain is None or not sources.rained_on:
            self._tabulate(np.zeros(1))
            return
        self._runoff = build_runoff(sources.rained_on, problem, ROOF_TIME)
        if not rain.any_duration:
            self._tabulate(np.array([basin_duration(rain)]))
        elif only is not None:
            self.durations = np.array([only])
            self._tabulate(self.durations)
        else:
            self._search(self._runoff)

    def step_of(self, duration: float) -> float:
        """Return the time step (min) of the storm of this duration, or else of the only storm."""
        return float(self.steps[(self.durations == duration).argmax()])

    def _search(self, runoff: Runoff) -> None:
        """Choose the durations to try, and tabulate their storms.

        No storm shorter than every entry time can govern. Long ones do where water is stored.
        """
        assert runoff.rain.curve is not None
        longest = longest_storm(runoff.rain.curve)
        every = np.append(DURATIONS[longest > DURATIONS], longest)
        every = every[max(every.searchsorted(quickest_entry(runoff), "right") - 1, 0) :]
        if not any(sewer.can_store for sewer in self.sources.sewers):
            concentration = float(runoff.draining.max()) + self._travel
            self.durations = every[: every.searchsorted(max(3 * concentration, 120.0)) + 1]
            self._tabulate(self.durations)
            # Grass may need a longer storm to soak it.
            peaks = self.flows.max(axis=2)[self.sources.rows(self.sources.rained_on)]
            if len(self.durations) == len(every) or (peaks[:, -1] < 0.8 * peaks.max(axis=1)).all():
                return
        self.durations = every
        self._tabulate(every)

    def _tabulate(self, durations: Floats) -> None:
        self.steps, columns = self._clocks(durations)
        self.flows = np.zeros((len(self.sources.sewers), len(durations), columns))
        if self.sources.supplied:
            self._add_supplied(np.arange(columns))
        if self._runoff:
            self._add_runoff(self._runoff, durations)

    def _add_supplied(self, count: Ints) -> None:
        """Put the supplied hydrographs in every storm; on too coarse a step, keep their volumes."""
        sources, finest = self.sources, self.steps[0]
        for storm, step in enumerate(self.steps):
            if storm and step == self.steps[storm - 1]:
                self.flows[:, storm] = self.flows[:, storm - 1]
            elif step <= max(4 * self._supplied_step, finest):
                flows = sample_with_peaks(sources.supplied, step * count, self._card_step)
                self.flows[:, storm] = sources.totals(sources.supplied, flows)
            else:
                self.flows[:, storm] = average_steps(self.flows[:, 0], finest, step)

    def _add_runoff(self, runoff: Runoff, durations: Floats) -> None:
        rows, (_, count, columns) = self.sources.rows(self.sources.rained_on), self.flows.shape
        per_batch = max(BATCH // (count * columns), 1)
        for first in range(0, len(rows), per_batch):
            which = np.arange(first, min(first + per_batch, len(rows)))
            storms = np.tile(durations, len(which)), np.tile(self.steps, len(which))
            flows = runoff.stepped(which.repeat(count), *storms, columns)
            flows = flows.reshape(len(which), count, -1)
            add_rows(self.flows[:, :, : flows.shape[2]], rows[which], flows)

    def _clocks(self, durations: Floats) -> tuple[Floats, int]:
        """Return the step (min) of each storm, and the number of ordinates that all have."""
        sources, runoff = self.sources, self._runoff
        last = max((unsampled_end(each, self._card_step) for each in sources.supplied), default=0.0)
        ends, wanted = np.array([max(last, 1.0)]), round_down(np.array([max(last, 1.0)]))
        if runoff:
            ends = np.maximum(ends, durations + runoff.draining.max())
            wanted = runoff_steps(runoff, durations)
        wanted[0] = min(wanted[0], float(round_down(self._supplied_step)))
        series = max(len(sources.sewers), len(sources.problem.inflows)) * len(durations)
        most = min(max(MAX_MANHOLE_STEPS // series, FEWEST_COLUMNS), MAX_STEPS)
        finest = round_up(np.maximum(ends / most, self._travel / MOST_TRAVEL_STEPS))
        self.coarseness = float((finest / wanted).max())  # above 1, a step is longer than wanted
        if series * (ends / wanted).max() <= FEW_ORDINATES:
            wanted = wanted / 2
        steps = np.maximum(wanted, finest)
        # The storms that have columns to spare take finer steps.
        steps = np.clip(round_up(ends / (ends / steps).max()), finest, steps)
        return steps, math.ceil((ends / steps).max()) + 4
