"""The rational method, `Q = i·ΣCA`, worked down the tree as on a design sheet.

A basin that holds water starts the sheet afresh: its outflow goes on as a flow of its own.
"""

import numpy as np

from ilsd.hydraulics.pipes import Pipes
from ilsd.hydrology.rational.areas import RationalInflows
from ilsd.hydrology.rational.trapezoids import SheetTotals, sample_evenly, trapezoids
from ilsd.hydrology.routing.detention import BasinInflow
from ilsd.hydrology.routing.interface import ManholeFlows, Router, divide_by_rate
from ilsd.hydrology.routing.travel import TravelTime
from ilsd.hydrology.runoff.intensity import held_intensity
from ilsd.hydrology.runoff.storms import longest_storm
from ilsd.model.arrays import Bools, Floats
from ilsd.model.tree import IsonodalLine, Tree

# The storms tried on a basin, from its time of concentration to the longest.
BASIN_STORMS = 40
# Minutes. A formula may give an endless intensity for no duration at all.
SHORTEST_STORM = 0.01
# The sheet has no hydrograph. Its quick catchments deliver first, so the flow is taken to rise as
# if in this share of the storm. In seeded flat towns, that makes the surge (criteria/surge.py)
# about as safe a bound on SWMM's as it is under the hydrograph method.
RISE_SHARE = 2 / 3


class RationalRouter(Router):
    """Works the design sheet down the tree: ΣCA, time of concentration, intensity and flow."""

    def __init__(
        self, tree: Tree, fixed_flow: Floats, areas: RationalInflows, travel: TravelTime
    ) -> None:
        super().__init__(tree, fixed_flow)
        self.areas, self._travel = areas, travel
        self._arriving = areas.arriving[tree.origin]  # a column for each field of SheetTotals
        self.sum_ca, self.steady, self.other_flow, self._held_ca, _ = self._arriving.T
        self.concentration = areas.inlet_time[tree.origin]  # -inf where no rain arrives
        self.intensity = np.full(tree.size, np.nan)
        self.counted_ca, self.runoff, self.travel_time = np.zeros((3, tree.size))
        # What leaves the last line: the sums, the time of concentration and the runoff.
        self._leaving, self._greatest = self._arriving[:0], np.zeros((0, 2))
        methods = areas.sources.problem.flows
        self._least_time = max(methods.min_inlet_time, SHORTEST_STORM)
        self._parts = None if methods.partial_area == "none" else _PartialAreas(tree, areas)

    def _gather(self, line: IsonodalLine) -> Floats:
        sewers, areas = line.sewers, self.areas
        self._arriving[sewers] += line.gather(np.add, self._leaving, 0.0)
        latest, greatest = line.gather(np.maximum, self._greatest, -np.inf).T
        self.concentration[sewers] = time = np.maximum(self.concentration[sewers], latest)
        duration, ca = np.maximum(time, self._least_time), self.sum_ca[sewers].copy()
        if self._parts:
            self._parts.choose(line, self._least_time, duration, ca)
        rained_on, intensity = time > -np.inf, held_intensity(areas.curve, duration)
        self.storm_duration[sewers] = np.where(rained_on, duration, np.nan)
        self.intensity[sewers], self.counted_ca[sewers] = np.where(rained_on, intensity, np.nan), ca
        # A longer time never lowers the flow below a feeder's.
        self.runoff[sewers] = np.maximum(areas.runoff(ca, intensity), greatest)
        return np.asarray(self.runoff[sewers] + self.steady[sewers] + self.other_flow[sewers])

    def find_rise_minutes(self, line: IsonodalLine) -> Floats:
        sewers = line.sewers
        rate = self.runoff[sewers] / (RISE_SHARE * self.storm_duration[sewers])
        return divide_by_rate(self.peak[sewers], rate)

    def _send(self, line: IsonodalLine, pipes: Pipes, holds: Bools) -> None:
        sewers = line.sewers
        self.travel_time[sewers] = travel = self._travel(pipes, self.flow[sewers])
        self._leaving = self._arriving[sewers].copy()
        self._greatest = np.column_stack([self.concentration[sewers] + travel, self.runoff[sewers]])
        for row in np.flatnonzero(holds).tolist():
            basin = sewers.start + row
            durations, inflow = self._storms(basin)
            volumes = inflow.volumes(self.limit[[basin]])[0]
            self.storage[basin] = volumes.max()
            if self.sum_ca[basin] or self._held_ca[basin]:
                self.basin_storm_duration[basin] = durations[volumes.argmax()]
            self._leaving[row] = SheetTotals(*self._arriving[basin]).held_to(self.limit[basin])
            self._greatest[row] = -np.inf, 0.0
        if self._parts:
            self._parts.send(line, travel, holds)

    def _storms(self, sewer: int) -> tuple[Floats, BasinInflow]:
        """Return the durations (min) tried on a pond, and its inflow in each.

        This is the modified rational method: the sheet's own storm first, and then longer ones.
        """
        first = float(np.fmax(self.storm_duration[sewer], self._least_time))
        durations = np.geomspace(first, max(longest_storm(self.areas.curve), first), BASIN_STORMS)
        return durations, self._in_storms(sewer, durations)

    def _in_storms(self, sewer: int, durations: Floats) -> BasinInflow:
        arriving, time = SheetTotals(*self._arriving[sewer]), max(self.concentration[sewer], 0.0)
        unit_flow = self.areas.runoff(1.0, held_intensity(self.areas.curve, durations))
        runoff = unit_flow * arriving.ca * durations / np.maximum(durations, time)
        on_sheet = durations == self.storm_duration[sewer]
        runoff = np.where(on_sheet, self.runoff[sewer], np.minimum(runoff, self.runoff[sewer]))
        return trapezoids(arriving, durations, time, runoff, unit_flow)

    def basin(self, line: IsonodalLine, sewer: int) -> BasinInflow:
        return self._storms(sewer)[1]

    def hydrographs(self, line: IsonodalLine, sewer: int) -> ManholeFlows:
        named = self.basin_storm_duration[sewer], self.storm_duration[sewer], self._least_time
        duration = next(each for each in named if not np.isnan(each))
        entering, step = sample_evenly(self._in_storms(sewer, np.array([duration])))
        return ManholeFlows.until_empty(entering, step, self.limit[sewer])

    def late(self) -> Bools:
        return np.asarray(self.steady >= self.limit)

    def columns(self) -> dict[str, Floats]:
        return super().columns() | {
            "sum_ca": self.sum_ca,
            "time_of_concentration": np.where(
                self.concentration > -np.inf, self.concentration, np.nan
            ),
            "intensity": self.intensity,
        }


class _PartialAreas:
    """The partial-area check, which tries each catchment's time of arrival as the duration."""

    def __init__(self, tree: Tree, areas: RationalInflows) -> None:
        self._tree, self._areas = tree, areas
        self._shares = areas.sources.problem.flows.partial_area == "share"
        # For each catchment of each copy: the sewer that its water has reached, and when.
        self._sewer = tree.table[:, areas.drains_to].ravel()
        self._time, self._ca = (np.tile(each, len(tree.table)) for each in (areas.times, areas.ca))

    def _in(self, line: IsonodalLine) -> Floats:
        return np.flatnonzero((self._sewer >= line.sewers.start) & (self._ca > 0))

    def choose(
        self, line: IsonodalLine, least_time: float, duration: Floats, counted: Floats
    ) -> None:
        """Write each sewer's `duration` of greatest flow, and the CA `counted` in it, in place."""
        if not len(parts := self._in(line)):
            return
        parts = parts[np.lexsort((self._time[parts], self._sewer[parts]))]
        row, ca = self._sewer[parts] - line.sewers.start, self._ca[parts]
        time = np.maximum(self._time[parts], least_time)
        first, last = row.searchsorted(row), row.searchsorted(row, "right") - 1
        arrived, later = ca.cumsum(), (ca / time).cumsum()
        area = arrived - arrived[first] + ca[first]
        if self._shares:  # HEC-22, eq. 9.32
            area += time * (later[last] - later)
        flow = area * held_intensity(self._areas.curve, time)
        best = np.lexsort((flow, row))[np.unique(last)]
        duration[row[best]], counted[row[best]] = time[best], area[best]

    def send(self, line: IsonodalLine, travel: Floats, holds: Bools) -> None:
        """Move each catchment's water down one pipe. Water that a pond holds drops out."""
        parts = self._in(line)
        row = self._sewer[parts] - line.sewers.start
        self._time[parts] += travel[row]
        self._sewer[parts] = np.where(holds[row], -1, self._tree.parent[self._sewer[parts]])
