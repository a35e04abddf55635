"""Writes one storm's inlet hydrographs as SWMM time series."""

import math
from collections.abc import Iterator

import numpy as np

from ilsd.hydrology.replay import inlet_flows
from ilsd.model.arrays import Floats
from ilsd.model.network import Manhole
from ilsd.model.result import Design
from ilsd.model.schematic import measure_to_outlets
from ilsd.model.units import MINUTES_PER_HOUR, SECONDS_PER_MINUTE
from ilsd.swmm.export.cells import Sections
from ilsd.swmm.names import SwmmNames

# Flows are given the time to cross the network at this speed.
SLOW_FEET_PER_SECOND = 1.5
RAMP_MINUTES = 15
# A pond that is fed by another is given at most this long to peak after the storm.
MAX_POND_MINUTES = 2880.0


class InflowSeries:
    """The run starts `lead` minutes before time zero, and ends at `end`.

    Flows that already run at time zero are brought up gently before it. Poured at once into empty
    pipes they would make a surge that no storm does.
    """

    def __init__(self, design: Design, duration: float | None) -> None:
        self._times, self._flows = inlet_flows(design, duration)
        speed = SLOW_FEET_PER_SECOND * design.problem.units.foot * SECONDS_PER_MINUTE
        crossing = math.ceil(max(measure_to_outlets(design).values()) / speed)
        self.lead = 2 * RAMP_MINUTES + crossing if self._flows[:, 0].any() else 0
        changes = np.diff(self._flows).any(axis=0)
        self.last_change = float(self._times[1:][changes].max(initial=0.0))
        self.crossed = self.last_change + crossing
        self.end = math.ceil(max(self._times[-1], self.crossed + _find_pond_delay(design)))

    def sections(self, names: SwmmNames) -> Sections:
        """Return the sections that feed each node."""
        rows = zip(names.start.values(), self._flows, strict=True)
        fed = {node: flows for node, flows in rows if flows.any()}
        return {
            "INFLOWS": [(node, "FLOW", f"inflow_{node}") for node in fed],
            "TIMESERIES": [
                (f"inflow_{node}", *point) for node in fed for point in self._corners(fed[node])
            ],
        }

    def _corners(self, flows: Floats) -> Iterator[tuple[float, float]]:
        """Yield the points where a hydrograph bends, in hours from the start of the run."""
        if flows[0]:
            yield from ((0.0, 0.0), (RAMP_MINUTES / MINUTES_PER_HOUR, float(flows[0])))
        # Past the end, since SWMM drops an inflow to zero at the last time of its series.
        times, flows = self.lead + np.append(self._times, self.end + 1), np.append(flows, flows[-1])
        corners = np.concatenate([[True], np.abs(np.diff(flows, 2)) > 1e-9, [True]])
        hours = times[corners] / MINUTES_PER_HOUR
        yield from zip(hours.tolist(), flows[corners].tolist(), strict=True)


def _find_pond_delay(design: Design) -> float:
    """Return the longest time, in minutes, for which one routed pond drains into another."""
    ponds = {pond.id: pond for pond in design.ponds}
    above_pond: set[Manhole] = set()
    for sewer in design.sewers:
        if sewer.downstream in ponds or sewer.downstream in above_pond:
            above_pond.add(sewer.upstream)
    times = [pond.drain_time for manhole, pond in ponds.items() if manhole in above_pond]
    return min(max((math.inf if t is None else t for t in times), default=0.0), MAX_POND_MINUTES)
