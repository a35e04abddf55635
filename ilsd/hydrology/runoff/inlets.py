"""Everything that enters the manholes directly, on the clock of the cards."""

import math
from functools import cached_property

import numpy as np

from ilsd.hydrology.routing.hydrographs import sample_with_peaks, supplied_end, supplied_flows
from ilsd.hydrology.routing.last_pass import PassRecord
from ilsd.hydrology.runoff.catchments import build_runoff, with_surfaces
from ilsd.hydrology.runoff.resolution import supplied_step
from ilsd.hydrology.runoff.sources import InflowSources, add_rows
from ilsd.hydrology.runoff.storms import basin_duration
from ilsd.model.arrays import Floats, Ints
from ilsd.model.limits import MAX_MANHOLE_STEPS, MAX_STEPS

LONGEST_RUNOFF_STEP = 0.5  # minutes, on a divided clock


def count_divisions(sources: InflowSources) -> int | None:
    """Return the number of parts into which wave routing cuts DT to follow the sharpest inflow.

    Lag routing (Eq. 19) works on DT itself, and gets None.
    """
    problem, criteria = sources.problem, sources.problem.criteria
    if problem.flows.routing == "lag":
        return None
    step = supplied_step(sources.supplied, criteria.time_step)
    if problem.rain and sources.rained_on:
        step = min(step, problem.rain.time_step / 2, LONGEST_RUNOFF_STEP)
    most = min(MAX_STEPS, MAX_MANHOLE_STEPS // max(len(problem.sewers), len(problem.inflows)))
    return max(min(math.ceil(criteria.time_step / step), most // criteria.steps), 1)


class Inlets:
    """The direct inflow to each sewer, up to TLMT or for a number of `steps` of DT.

    With `divisions`, each DT is cut into so many, and the supplied hydrographs keep their peaks.
    """

    def __init__(
        self, sources: InflowSources, divisions: int | None, steps: int | None = None
    ) -> None:
        self.sources, self.divisions, problem = sources, divisions, sources.problem
        self.rain = rain = problem.rain if sources.rained_on else None
        card_step, steps = problem.criteria.time_step, steps or problem.criteria.steps
        self.step = card_step / (divisions or 1)
        self.times = self.step * np.arange(steps * (divisions or 1) + 1, dtype=float)
        # What is the same in every storm.
        sampled = (sample_with_peaks if divisions else supplied_flows)(
            sources.supplied, self.times, card_step
        )
        self.common = sources.totals(sources.supplied, sampled)
        self.inlet_time = np.full(len(self.common), -np.inf)
        self.storm_per_sewer = bool(rain and rain.storm_per_sewer)
        self.last_pass: PassRecord | None = None  # under rain option 0
        if rain is None:
            return
        self.catchments = [with_surfaces(each, rain, problem.units) for each in sources.rained_on]
        self.runoff = build_runoff(sources.rained_on, problem)
        self.drains_to = sources.rows(self.catchments)
        if self.storm_per_sewer:
            np.maximum.at(self.inlet_time, self.drains_to, self.runoff.inlet_times)
            self._by_sewer = self.drains_to.argsort(kind="stable")
            self._count = np.bincount(self.drains_to, minlength=len(self.common))
            self._first = self._count.cumsum() - self._count
        else:
            which = np.arange(len(self.catchments))
            durations = np.full(len(which), basin_duration(rain))
            add_rows(
                self.common, self.drains_to, self.runoff.hydrographs(which, durations, self.times)
            )

    def quiet_time(self, storm_duration: float) -> float:
        """Return a time (min) by which every inflow is steady, if no storm is longer than this."""
        step = self.sources.problem.criteria.time_step
        ends = [supplied_end(inflow, step) for inflow in self.sources.supplied]
        if self.rain:
            rain = storm_duration if self.storm_per_sewer else basin_duration(self.rain)
            ends.append(rain + self.runoff.entry_times.sum(axis=1).max() + 2 * self.rain.time_step)
        return max(ends, default=0.0)

    def catchments_at(self, sewers: Ints) -> tuple[Ints, Ints]:
        """Return two arrays for the catchments of these sewers (rain option 0).

        The first holds the place in `sewers` that each drains to, and the second its own number.
        """
        count = self._count[sewers]
        rows = np.arange(len(sewers)).repeat(count)
        within = np.arange(len(rows)) - (count.cumsum() - count)[rows]
        return rows, self._by_sewer[self._first[sewers][rows] + within]

    @cached_property
    def unit_responses(self) -> Floats:
        return self.runoff.unit_responses(self.times[-1])

    def flows(self, sewers: Ints, storm_durations: Floats | None = None) -> Floats:
        """Return the direct inflow to each of these sewers (rows) at the clock's times.

        Under rain option 0, each is in the storm of its own duration (NaN for none).
        """
        if storm_durations is None or not self.storm_per_sewer:
            return np.asarray(self.common[sewers])
        if len(sewers) <= len(self.common):
            return self._in_own_storms(sewers, storm_durations)
        # Copies of a network often ask for the same storm at the same manhole.
        _, first, asked = np.unique(
            sewers + 1j * np.nan_to_num(storm_durations), return_index=True, return_inverse=True
        )
        return np.asarray(self._in_own_storms(sewers[first], storm_durations[first])[asked])

    def _in_own_storms(self, sewers: Ints, durations: Floats) -> Floats:
        flows: Floats = self.common[sewers]
        rows, which = self.catchments_at(sewers)
        if len(rows):
            add_rows(flows, rows, self.runoff.hydrographs(which, durations[rows], self.times))
        return flows
