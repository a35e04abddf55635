"""Rain option 0 without routing each sewer's storm from the heads again.

Between basins, all that follows the excess rain is linear. So the response to one step of excess
is routed down the tree once, and a storm's hydrograph is a sum of such responses. Only the basins
that hold water are filled anew in each storm.
"""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from ilsd.hydrology.routing.detention import through_basin
from ilsd.hydrology.routing.hydrographs import add_feeders, delay_rows, resample, sum_runs
from ilsd.hydrology.runoff.inlets import Inlets
from ilsd.model.arrays import Bools, Floats, Ints, Quantity
from ilsd.model.limits import MAX_MANHOLE_STEPS
from ilsd.model.tree import IsonodalLine, Tree

# Routing each storm again is quicker where basins are many: a few, and one for so many sewers.
FEW_BASINS, SEWERS_PER_BASIN = 4, 30
MOST_PHASES = 10
# A share of the greatest response that is lost in rounding.
NEGLIGIBLE = 1e-17
# Steps of excess per numpy call.
BATCH = 60_000


def _routing_steps_per_runoff_step(inlets: Inlets) -> Fraction:
    return Fraction(inlets.runoff.rain.time_step / inlets.step).limit_denominator(MOST_PHASES)


def can_superpose(inlets: Inlets, tree: Tree) -> bool:
    """Tell whether the runoff step and DT often coincide, and the responses fit in memory."""
    ratio = _routing_steps_per_runoff_step(inlets)
    responses = inlets.runoff.shed_of.size * len(tree.table) * ratio.denominator
    ticks_together = math.isclose(ratio * inlets.step, inlets.runoff.rain.time_step, rel_tol=1e-12)
    return ticks_together and responses * len(inlets.times) < 2 * MAX_MANHOLE_STEPS


@dataclass
class _Basin:
    """A pond that holds water, with its inflow from no other pond and the path of its outflow."""

    sewer: int
    limit: Floats
    supplied: Floats
    sheds: Ints
    responses: Floats
    drains_to: int  # the sewer of the current line that is below it
    enters: int  # the same, or else the next basin on the way
    lead: int = 0  # whole steps on that way
    spread: Floats = field(default_factory=lambda: np.ones(1))  # by interpolating the rest

    def pass_down(self, steps: float) -> None:
        """Add one pipe's lag, in steps, to the path of the outflow."""
        whole, share = divmod(steps, 1.0)
        self.lead += int(whole)
        self.spread = np.convolve(self.spread, [1 - share, share])

    def arriving(self, outflow: Floats) -> Floats:
        """Return the outflow as it arrives, delayed by each lag of its path in turn."""
        flow = np.full(len(outflow), outflow[0])
        later = flow[self.lead :]
        later += np.convolve(outflow - outflow[0], self.spread)[: len(later)]
        return flow


class Superposition:
    """Finds each sewer's inflow from unit responses: `inflow` and then `send`, line by line.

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
        self._basins: list[_Basin] = []  # from the heads down

    def inflow(
        self, line: IsonodalLine, durations: Floats, most_stored: Floats, same: Bools, known: Floats
    ) -> Floats:
        """Return the hydrographs that enter the line's manholes, each in its own storm.

        `most_stored` is raised where these storms fill a basin above further. The rows marked as
        the `same` as in the last pass are taken from `known`.
        """
        start, direct = line.sewers.start, self._inlets.common[self._tree.origin[line.sewers]]
        self._supplied = add_feeders(line, direct, self._supplied)
        self._add_catchments(line)
        flows = np.where(same[:, None], known, self._supplied)
        if not same.all():
            wanted = ~same[self._keys // self._sheds - start]
            self._add_storms(line, flows, wanted, durations, most_stored)
        return flows

    def _add_storms(
        self,
        line: IsonodalLine,
        flows: Floats,
        wanted: Bools,
        durations: Floats,
        most_stored: Floats,
    ) -> None:
        """Add the runoff of the `wanted` responses, and the outflows of the ponds upstream."""
        start, (sewer, shed) = line.sewers.start, np.divmod(self._keys[wanted], self._sheds)
        whose = [sewer, *(np.full(len(basin.sheds), basin.drains_to) for basin in self._basins)]
        sheds = np.concatenate([shed, *(basin.sheds for basin in self._basins)])
        excess = self._excess(sheds, durations[np.concatenate(whose) - start])
        bounds = sewer.searchsorted(np.append(line.members, line.sewers.stop)).tolist()
        self._add_runoff(flows, bounds, excess[: len(shed)], self._responses[wanted])
        for below, flow in self._from_basins(excess[len(shed) :], most_stored).items():
            flows[below - start] += flow

    def _from_basins(self, excess: Floats, most_stored: Floats) -> dict[int, Quantity]:
        """Return the ponds' outflows, summed at each manhole of the line that they reach."""
        arriving: dict[int, Quantity] = defaultdict(float)
        for basin in self._basins:
            inflow = basin.supplied + arriving.pop(basin.sewer, 0.0)
            own, excess = np.split(excess, [len(basin.sheds)])
            self._add_runoff(inflow, [0, len(own)], own, basin.responses)
            outflow, _, most = through_basin(inflow, basin.limit, self._inlets.step)
            most_stored[basin.sewer] = max(most_stored[basin.sewer], most.max())
            arriving[basin.enters] += basin.arriving(outflow[0])
        return arriving

    def _add_runoff(
        self, flows: Floats, bounds: list[int], excess: Floats, responses: Floats
    ) -> None:
        """Add to each row of `flows` the runoff of the sheds between its `bounds`."""
        # Most sewers of a line have much shorter storms and responses than its trunk.
        rounds, columns = _lengths(excess), _lengths(responses)
        for flow, own in zip(flows, map(slice, bounds, bounds[1:]), strict=True):
            if own.start < own.stop:
                runoff = _convolve(
                    excess[own, :, : max(rounds[own])],
                    responses[own, :, : max(columns[own])],
                    self._period,
                )
                flow[: len(runoff)] += runoff[: len(flow)]

    def has_room_for(self, basins: int) -> bool:
        """Tell whether superposing is still the quicker way with this many more ponds."""
        return len(self._basins) + basins <= FEW_BASINS + self._tree.size / SEWERS_PER_BASIN

    def send(self, line: IsonodalLine, steps: Floats, limit: Floats) -> None:
        """Pass the responses through the line's ponds (finite `limit`) and down its pipes."""
        for row in np.flatnonzero(limit < np.inf).tolist():
            self._hold(line.sewers.start + row, row, limit[[row]])
        for basin in self._basins:
            here, row = basin.drains_to, basin.drains_to - line.sewers.start
            basin.drains_to = int(self._tree.parent[here])
            if basin.enters == here and (basin.sewer == here or limit[row] == np.inf):
                basin.pass_down(steps[row])
                basin.enters = basin.drains_to
        self._supplied = delay_rows(self._supplied, steps)
        if len(self._keys):
            self._send_responses(line, steps)

    def _hold(self, sewer: int, row: int, limit: Floats) -> None:
        own = self._keys // self._sheds == sewer
        held = self._supplied[[row]], self._keys[own] % self._sheds, self._responses[own]
        self._basins.append(_Basin(sewer, limit, *held, drains_to=sewer, enters=sewer))
        self._keys, self._responses = self._keys[~own], self._responses[~own]
        self._supplied[row] = 0.0

    def _send_responses(self, line: IsonodalLine, steps: Floats) -> None:
        sewer, shed = np.divmod(self._keys, self._sheds)
        self._keys = self._tree.parent[sewer] * self._sheds + shed
        # The last column stays empty, or is the end of the clock.
        before = self._responses.shape[2]
        columns = min(before + math.ceil(steps.max()) + 1, len(self._inlets.times))
        lags = steps[sewer - line.sewers.start].repeat(self._phases)
        later = delay_rows(self._responses.reshape(-1, before), lags, columns)
        greatest = np.abs(later[:, before - 2 :]).max(axis=0)
        used = before + np.flatnonzero(greatest > NEGLIGIBLE * later.max()).max(initial=0)
        self._responses = later[:, :used].reshape(len(sewer), self._phases, -1)

    def _add_catchments(self, line: IsonodalLine) -> None:
        """Join the responses of the line's own catchments to those that come from above."""
        row, which = self._inlets.catchments_at(self._tree.origin[line.sewers])
        keys = (line.members[row, None] * self._sheds + self._runoff.shed_of[which]).ravel()
        units = self._inlets.unit_responses[which]
        times = self._inlets.times[: self._responses.shape[2]]
        since = np.maximum(times - self._step * np.arange(self._phases)[:, None], 0.0)
        own = resample(units.reshape(-1, units.shape[2]), self._step, since)
        keys = np.concatenate([self._keys, keys])
        order = keys.argsort(kind="stable")
        self._keys, starts = np.unique(keys[order], return_index=True)
        self._responses = sum_runs(np.concatenate([self._responses, own]), order, starts)

    def _excess(self, shed: Ints, durations: Floats) -> Floats:
        """Return the excess in each runoff step, with the axes shed, phase and round of phases."""
        rounds = np.minimum(durations, self._inlets.times[-1]) / self._step / self._phases
        rounds = rounds.astype(np.intp) + 1
        longest = int(rounds.max(initial=1))
        excess = np.zeros((len(shed), longest * self._phases))
        # Storms of like length are worked out together.
        batches = min(math.ceil(excess.size / BATCH), len(shed))
        for rows in np.array_split(rounds.argsort(kind="stable"), batches) if batches else ():
            steps, columns = np.full(len(rows), self._step), rounds[rows[-1]] * self._phases
            so_far = self._runoff.excess(shed[rows], durations[rows], steps, columns + 1)
            excess[rows, :columns] = so_far[:, 1:] - so_far[:, :-1]
        return excess.reshape(len(shed), longest, self._phases).transpose(0, 2, 1)


def _lengths(series: Floats) -> list[int]:
    """Return, for each shed, the number of columns up to its last that is not empty."""
    empty = (series != 0).any(axis=1)[:, ::-1].argmax(axis=1)
    return list((series.shape[2] - empty).tolist())


def _convolve(excess: Floats, responses: Floats, period: int) -> Floats:
    """Sum the responses to every round of excess, each `period` columns after the last."""
    rounds, columns = excess.shape[2], responses.shape[2]
    parts = np.zeros((rounds, columns + period * rounds))
    np.matmul(excess.reshape(-1, rounds).T, responses.reshape(-1, columns), out=parts[:, :columns])
    # Read in rows that are one period shorter, each part comes one period later.
    return np.asarray(parts.ravel()[: -period * rounds].reshape(rounds, -1).sum(axis=0))
