"""Rain option 0 without routing each sewer's storm from the heads again.

Until a basin holds water, all that follows the excess rain is linear. So the response to one
step of excess is routed down the tree once, and a storm's hydrograph is a sum of such responses.
"""

import math
from fractions import Fraction

import numpy as np

from ilsd.hydrology.hydrographs import delayed, joined, resampled, summed_runs
from ilsd.hydrology.inlets import Inlets
from ilsd.model.arrays import Floats, Ints
from ilsd.model.limits import MAX_MANHOLE_STEPS
from ilsd.model.tree import Line, Tree

# In a shallower tree it is quicker to route each storm again.
LEAST_MEAN_DEPTH = 8
MOST_PHASES = 10
# A share of the greatest response that is lost in rounding.
NEGLIGIBLE = 1e-17


def _routing_steps_per_runoff_step(inlets: Inlets) -> Fraction:
    return Fraction(inlets.runoff.rain.time_step / inlets.step).limit_denominator(MOST_PHASES)


def pays(inlets: Inlets, tree: Tree) -> bool:
    """Not where the two clocks seldom tick together, or the responses need too much memory."""
    if not inlets.storm_per_sewer or tree.depth.mean() < LEAST_MEAN_DEPTH:
        return False
    ratio = _routing_steps_per_runoff_step(inlets)
    responses = inlets.runoff.shed_of.size * len(tree.table) * ratio.denominator
    ticks_together = math.isclose(ratio * inlets.step, inlets.runoff.rain.time_step, rel_tol=1e-12)
    return ticks_together and responses * len(inlets.times) < 2 * MAX_MANHOLE_STEPS


class Superposition:
    """`inflow` and then `send`, for each line in turn.

    There is a response for each sewer and each shed above it, under the key `sewer·sheds + shed`.
    It has a row for each phase: each runoff step until the two clocks tick together again.
    """

    def __init__(self, inlets: Inlets, tree: Tree) -> None:
        self._inlets, self._tree, self._runoff = inlets, tree, inlets.runoff
        self._period, self._phases = _routing_steps_per_runoff_step(inlets).as_integer_ratio()
        self._step, self._sheds = inlets.runoff.rain.time_step, len(inlets.runoff.sheds)
        lasting = (inlets.unit_responses.shape[2] + self._phases) * self._step
        self._keys = np.zeros(0, dtype=np.intp)
        self._responses = np.zeros(
            (0, self._phases, len(inlets.times[: math.ceil(lasting / inlets.step) + 1]))
        )
        self._supplied = np.zeros((0, len(inlets.times)))

    def inflow(self, line: Line, durations: Floats) -> Floats:
        """The hydrographs that enter the line's manholes, each in the storm of its duration."""
        direct = self._inlets.common[self._tree.origin[line.sewers]]
        self._supplied = joined(line, direct, self._supplied)
        self._add_catchments(line)
        flows = self._supplied.copy()
        if not len(self._keys):
            return flows
        sewer, shed = np.divmod(self._keys, self._sheds)
        row = sewer - line.sewers.start
        excess = self._excess(shed, durations[row])
        rounds, columns = excess.shape[2], self._responses.shape[2]
        arrival = (self._period * np.arange(rounds)[:, None] + np.arange(columns)).ravel()
        bounds = row.searchsorted(np.arange(len(flows) + 1)).tolist()
        for flow, own in zip(flows, map(slice, bounds, bounds[1:]), strict=True):
            parts = excess[own].reshape(-1, rounds).T @ self._responses[own].reshape(-1, columns)
            flow += np.bincount(arrival, parts.ravel(), len(flow))[: len(flow)]
        return flows

    def send(self, line: Line, steps: Floats) -> None:
        """Down the line's pipes, with these lags."""
        self._supplied = delayed(self._supplied, steps)
        if not len(self._keys):
            return
        sewer, shed = np.divmod(self._keys, self._sheds)
        self._keys = self._tree.parent[sewer] * self._sheds + shed
        # The last column stays empty, or is the end of the clock.
        before = self._responses.shape[2]
        columns = min(before + math.ceil(steps.max()) + 1, len(self._inlets.times))
        lags = steps[sewer - line.sewers.start].repeat(self._phases)
        later = delayed(self._responses.reshape(-1, before), lags, columns)
        greatest = np.abs(later[:, before - 2 :]).max(axis=0)
        used = before + np.flatnonzero(greatest > NEGLIGIBLE * later.max()).max(initial=0)
        self._responses = later[:, :used].reshape(len(sewer), self._phases, -1)

    def _add_catchments(self, line: Line) -> None:
        """Join the responses of the line's own catchments to those that come from above."""
        row, which = self._inlets.catchments_at(self._tree.origin[line.sewers])
        keys = (line.members[row, None] * self._sheds + self._runoff.shed_of[which]).ravel()
        units = self._inlets.unit_responses[which]
        times = self._inlets.times[: self._responses.shape[2]]
        since = np.maximum(times - self._step * np.arange(self._phases)[:, None], 0.0)
        own = resampled(units.reshape(-1, units.shape[2]), self._step, since)
        keys = np.concatenate([self._keys, keys])
        order = keys.argsort(kind="stable")
        self._keys, starts = np.unique(keys[order], return_index=True)
        self._responses = summed_runs(np.concatenate([self._responses, own]), order, starts)

    def _excess(self, shed: Ints, durations: Floats) -> Floats:
        """The excess in each runoff step, with the axes shed, phase and round of the phases."""
        rounds = int(min(durations.max(), self._inlets.times[-1]) / self._step / self._phases) + 1
        steps = np.full(len(shed), self._step)
        so_far = self._runoff.excess(shed, durations, steps, rounds * self._phases + 1)
        return np.diff(so_far, axis=1).reshape(len(shed), rounds, self._phases).transpose(0, 2, 1)
