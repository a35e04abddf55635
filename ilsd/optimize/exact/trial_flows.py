"""Quicker flows for the variants of a design. The one that wins is routed again in full."""

import math

import numpy as np

from ilsd.hydrology.methods import FlowModel
from ilsd.hydrology.routing.time_lag import LagRouter
from ilsd.hydrology.runoff.inlets import Inlets
from ilsd.model.arrays import Floats, Ints
from ilsd.optimize.designs import RoutedDesign

# Runoff is worked out for durations this far apart, as a ratio, and interpolated between them.
RUNG = 1.02
# So many rungs are worked out at a time, since the next variants will want them.
RUNGS_AT_ONCE = 8


def choose_trial_flows(design: RoutedDesign) -> FlowModel:
    """Return the quickest flows for this design's variants. Only a fixed clock can be shortened."""
    if isinstance(design.flows, LagRouter):
        return TrialFlows(design.flows, whole_clock=False)
    return design.rules.flows


class TrialFlows(FlowModel):
    """These flows stop once the water of a routed design has passed, or else at TLMT."""

    def __init__(self, routed: LagRouter, whole_clock: bool) -> None:
        self.routed, inlets = routed, routed.inlets
        criteria = inlets.sources.problem.criteria
        super().__init__(inlets.sources.problem, routed.tree)
        steps = min(math.ceil(routed.find_quiet_time() / criteria.time_step) + 2, criteria.steps)
        self.stops_early = steps < criteria.steps and not whole_clock
        self._direct = _RememberedInlets(inlets, steps if self.stops_early else criteria.steps)


class _RememberedInlets(Inlets):
    """These inlets interpolate between storms already worked out.

    Under rain option 0 each variant has storms of its own, but of nearly the same durations.
    """

    def __init__(self, inlets: Inlets, steps: int) -> None:
        super().__init__(inlets.sources, inlets.divisions, steps)
        self._blocks = np.zeros(0, dtype=np.intp)  # block of rungs·sewers + sewer, in order
        self._first_row = np.zeros(0, dtype=np.intp)
        self._known = np.zeros((0, len(self.times)))

    def flows(self, sewers: Ints, storm_durations: Floats | None = None) -> Floats:
        """Return the direct inflow to each sewer's manhole (rows), in a storm of its duration."""
        if storm_durations is None or not self.storm_per_sewer:
            return super().flows(sewers)
        place = np.log(np.nan_to_num(storm_durations, nan=1.0)) / math.log(RUNG)
        rung = np.floor(place).astype(np.intp)
        block, within = np.divmod(rung, RUNGS_AT_ONCE)
        shorter = self._find_rows(block * len(self.common) + sewers) + within
        flows, rise = self._known[shorter], self._known[shorter + 1]
        rise -= flows
        rise *= (place - rung)[:, None]
        flows += rise
        return np.asarray(flows)

    def _find_rows(self, blocks: Ints) -> Ints:
        """Return the row at which each block begins. It ends with the first rung of the next."""
        if len(new := np.setdiff1d(blocks, self._blocks)):
            block, sewer = np.divmod(new, len(self.common))
            rungs = block[:, None] * RUNGS_AT_ONCE + np.arange(RUNGS_AT_ONCE + 1)
            at, rows = self._blocks.searchsorted(new), rungs.shape[1] * np.arange(len(new))
            self._blocks = np.insert(self._blocks, at, new)
            self._first_row = np.insert(self._first_row, at, len(self._known) + rows)
            flows = super().flows(sewer.repeat(rungs.shape[1]), RUNG ** rungs.ravel())
            self._known = np.concatenate([self._known, flows])
        return np.asarray(self._first_row[self._blocks.searchsorted(blocks)])
