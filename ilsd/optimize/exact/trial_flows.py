"""Quicker flows for the variants of a design. The one that wins is routed again in full."""

import math

import numpy as np

from ilsd.hydrology.inlets import Inlets
from ilsd.hydrology.methods import FlowModel
from ilsd.hydrology.time_lag import LagRouter
from ilsd.model.arrays import Floats, Ints

# Runoff is worked out for durations this far apart, as a ratio, and interpolated between them.
RUNG = 1.01


class TrialFlows(FlowModel):
    """On a clock that stops when the water of a routed design has passed, or else at TLMT."""

    def __init__(self, routed: LagRouter, whole_clock: bool) -> None:
        self.routed, inlets, tree = routed, routed.inlets, routed.tree
        criteria = inlets.sources.problem.criteria
        super().__init__(inlets.sources.problem, tree)
        travel = np.zeros(tree.size)
        for line in tree.lines:
            arriving = travel[line.feeders] + routed.lag[line.feeders]
            travel[line.sewers] = line.gather(np.maximum, arriving, 0.0)
        end = inlets.quiet_time(np.nan_to_num(routed.storm_duration).max()) + travel.max()
        steps = min(math.ceil(end / criteria.time_step) + 2, criteria.steps)
        self.stops_early = steps < criteria.steps and not whole_clock
        self._direct = _RememberedInlets(inlets, steps if self.stops_early else criteria.steps)


class _RememberedInlets(Inlets):
    """Under rain option 0 each variant has storms of its own, but of nearly the same durations."""

    def __init__(self, inlets: Inlets, steps: int) -> None:
        super().__init__(inlets.sources, inlets.divisions, steps)
        self._keys = np.zeros(0, dtype=np.intp)  # rung·sewers + sewer, in order
        self._known = np.zeros((0, len(self.times)))

    def flows(self, sewers: Ints, storm_durations: Floats | None = None) -> Floats:
        if storm_durations is None or not self.storm_per_sewer:
            return super().flows(sewers)
        place = np.log(np.nan_to_num(storm_durations, nan=1.0)) / math.log(RUNG)
        rung = np.floor(place).astype(np.intp)
        shorter, longer = self._rows((rung + [[0], [1]]) * len(self.common) + sewers)
        flows, rise = self._known[shorter], self._known[longer]
        rise -= flows
        rise *= (place - rung)[:, None]
        flows += rise
        return np.asarray(flows)

    def _rows(self, keys: Ints) -> Ints:
        if len(new := np.setdiff1d(keys, self._keys)):
            rung, sewer = np.divmod(new, len(self.common))
            at = self._keys.searchsorted(new)
            self._keys = np.insert(self._keys, at, new)
            self._known = np.insert(self._known, at, super().flows(sewer, RUNG**rung), axis=0)
        return np.asarray(self._keys.searchsorted(keys))
