"""One DDDP sweep: the cheapest trajectory through a corridor of trial crowns."""

from typing import NamedTuple

import numpy as np

from ilsd.hydrology.routing.detention import BasinInflow
from ilsd.model.arrays import Bools, Floats, Ints
from ilsd.model.tree import Line
from ilsd.optimize.rules import Rules
from ilsd.optimize.rules.basins import BARELY_THROTTLED
from ilsd.optimize.rules.catalogue import TOLERANCE
from ilsd.optimize.settle import outflow_limit

# Trial pipes per numpy call: enough to spread the overhead, few enough to stay in the cache.
BATCH = 300_000


class Trajectory(NamedTuple):
    size: Ints
    up: Floats
    down: Floats
    cost: float


class Inflows(NamedTuple):
    peak: Floats
    at_basins: dict[int, BasinInflow]


class Sweep:
    """`up` and `down` hold each sewer's trial crowns, highest first.

    Arrays of trial pipes have the axes sewer, upstream crown, downstream crown and size.
    """

    def __init__(
        self, rules: Rules, up: Floats, down: Floats, inflows: Inflows, most_release: Floats
    ) -> None:
        self.rules, self.up, self.down = rules, up, down
        # How far above each upstream crown the feeders must end. With a least drop each crown is
        # tried twice, as the feeder that is cheapest may end too low for any but a larger pipe.
        self.clearance = np.zeros(up.shape[1])
        if rules.levels.min_drop:
            self.up = np.tile(up, 2)
            self.clearance = np.repeat([0.0, rules.levels.min_drop], up.shape[1])
        self.inflows, self.most_release = inflows, most_release
        self.demand = rules.basins.unthrottled(rules.all_sewers, inflows.peak)
        least, most = rules.catalogue.fall_limits(
            rules.all_sewers[:, None], rules.catalogue.every_size, self.demand.flow[:, None]
        )
        self.least, self.most = least - TOLERANCE / 10, most + TOLERANCE / 10
        self.any_size = (
            rules.basins.can_throttle | rules.costs.weighs_risk | rules.catalogue.has_alternatives
        )
        self.first_fit, self.fit_end, has_gaps = self._sizes_that_fit()
        self.price_all = self.any_size | has_gaps | (not rules.costs.pricer.on_sale_at_every_depth)
        # For each upstream crown of the sewer below, and each downstream crown of its feeder.
        self._start = np.where(rules.levels.binds[:, None], self.up[rules.tree.parent], -np.inf)
        self._arrives = down[:, None] >= (self._start + self.clearance)[..., None] - TOLERANCE / 10
        self._girth = rules.catalogue.equivalent_diameter * rules.levels.binds[:, None]
        # For each downstream crown: the least cumulative cost, and the choices that give it.
        self.cost = np.zeros(down.shape)
        self.size, self.best_up = np.zeros((2, *down.shape), dtype=np.intp)
        # For each upstream crown of the sewer below: the downstream crown that a feeder takes.
        self.taken = np.zeros(self.up.shape, dtype=np.intp)

    def best(self, task: str) -> Trajectory | None:
        rules = self.rules
        per_batch = max(BATCH // (self.up.shape[1] ** 2 * len(rules.catalogue.sizes)), 1)
        for line in rules.lines(task):
            above, widest, smallest = self._feeders(line)
            (rows,) = self.price_all[line.sewers].nonzero()
            if len(rows) < len(line.members):
                size, cost = self._smallest_size(line, widest, smallest)
                self._keep_cheapest(line.members, size, cost + above[:, :, None])
            for first in range(0, len(rows), per_batch):
                batch = rows[first : first + per_batch]
                size, cost = self._best_size(line.members[batch], widest[batch], smallest[batch])
                self._keep_cheapest(line.members[batch], size, cost + above[batch, :, None])
        return None if np.isinf(self.cost.min(axis=1)).any() else self._trace_back()

    def _sizes_that_fit(self) -> tuple[Ints, Ints, Bools]:
        """For each pair of crowns, the first size that will do whatever the feeders and the one
        past the last; and the sewers where those that will do are not all in a row.

        This needs no order, so all the sewers share the numpy calls that the lines cannot.
        """
        levels, sizes = self.rules.levels, self.rules.catalogue.every_size
        shape = self.up.shape[1], self.down.shape[1], len(self.up)
        first, count, runs = np.zeros((3, *shape), dtype=np.min_scalar_type(len(sizes)))
        per_batch = max(BATCH // 4 // (shape[0] * shape[1]), 1)
        for batch in (slice(at, at + per_batch) for at in range(0, len(self.up), per_batch)):
            up, down = self.up[batch].T.copy()[:, None], self.down[batch].T.copy()
            least, most = self.least[batch].T.copy(), self.most[batch].T.copy()
            fall = up - down
            before = np.zeros(fall.shape, dtype=bool)
            unfit, fit, opened = first[..., batch], count[..., batch], runs[..., batch]
            for size in sizes:
                fits = (fall >= least[size]) & (fall <= most[size])
                fits &= up >= levels.up_floor[batch, size] - TOLERANCE / 10
                if levels.has_floors:
                    fits &= down >= levels.down_floor[batch, size] - TOLERANCE / 10
                fit += fits
                unfit += fit == 0
                opened += fits > before
                before = fits
        first, end = (each.transpose(2, 0, 1).copy() for each in (first, first + count))
        return first, end, runs.max(axis=(0, 1)) > 1

    def _feeders(self, line: Line) -> tuple[Floats, Floats, Floats]:
        """For each upstream crown: the cost above, the widest feeder, and the least diameter
        that keeps the invert from stepping up."""
        rules, feeders = self.rules, line.feeders
        cost = np.where(self._arrives[feeders], self.cost[feeders, None, :], np.inf)
        self.taken[feeders] = taken = cost.argmin(axis=2)
        feeder = rules.all_sewers[feeders, None]
        end = feeder * self.size.shape[1] + taken
        pipe = feeder * self._girth.shape[1] + self.size.take(end)
        invert = self.down.take(end) - rules.catalogue.rise.take(pipe)
        to_invert = self._start[feeders] - invert + rules.levels.min_drop
        return (
            line.gather(np.add, cost.min(axis=2), 0.0),
            line.gather(np.maximum, self._girth.take(pipe), 0.0),
            line.gather(np.maximum, to_invert, 0.0),
        )

    def _fits(self, sewers: Ints, least_diameter: Floats, least: Floats, most: Floats) -> Bools:
        rules, up, down = self.rules, self.up[sewers, :, None], self.down[sewers, :, None]
        fits_up = (up >= rules.levels.up_floor[sewers, None] - TOLERANCE / 10) & (
            rules.catalogue.diameter >= least_diameter[:, :, None] - TOLERANCE / 10
        )
        fits_down = down >= rules.levels.down_floor[sewers, None] - TOLERANCE / 10
        fall = up[:, :, None] - down[:, None]
        fits: Bools = fall >= least[:, None, None]
        fits &= fall <= most[:, None, None]
        fits &= fits_up[:, :, None]
        fits &= fits_down[:, None]
        return fits

    def _least_girth(self, sewers: Ints | slice, widest: Floats) -> Floats:
        return np.asarray(widest * ~self.demand.may_shrink[sewers, None])

    def _smallest_size(self, line: Line, widest: Floats, smallest: Floats) -> tuple[Ints, Floats]:
        """The 1984 rule: for each pair of crowns, the smallest size that will do."""
        rules, sewers = self.rules, line.sewers
        needed = np.maximum(self._least_girth(sewers, widest), smallest - TOLERANCE / 10)
        follows = rules.catalogue.diameter.searchsorted(needed)
        size = np.maximum(self.first_fit[sewers], follows[:, :, None])
        fits = size < self.fit_end[sewers]
        size *= fits
        cost = rules.costs.installation(
            line.members[:, None, None],
            size,
            self.up[sewers, :, None],
            self.down[sewers, None, :],
            widest[:, :, None],
        )
        return size, np.where(fits, cost, np.inf)

    def _best_size(self, sewers: Ints, widest: Floats, smallest: Floats) -> tuple[Ints, Floats]:
        """Price every size: with storage or risk, the smallest need not be the cheapest."""
        rules = self.rules
        fits = self._fits(sewers, smallest, self.least[sewers], self.most[sewers])
        fits &= rules.catalogue.equivalent >= self._least_girth(sewers, widest)[:, :, None, None]
        if rules.basins.can_throttle[sewers].any():
            fits &= np.isinf(self.most_release[sewers, None, None, None])
            fits |= self._throttles(sewers, smallest)
        row, upper, lower, size = trial = np.nonzero(fits)
        sewer = sewers[row]
        up, down = self.up[sewer, upper], self.down[sewer, lower]
        capacity = rules.catalogue.capacity(sewer, size, up - down)
        flow = np.minimum(self.inflows.peak[sewer], outflow_limit(rules, sewer, capacity))
        cost = np.full(fits.shape, np.inf)
        cost[trial] = (
            rules.costs.installation(sewer, size, up, down, widest[row, upper])
            + rules.costs.expected_damage(sewer, capacity, flow) * rules.costs.weighs_risk[sewer]
            + self._storage_cost(sewer, flow)
        )
        any_size = self.any_size[sewers, None, None]
        size = np.where(any_size, cost.argmin(axis=3), np.isfinite(cost).argmax(axis=3))
        return size, np.take_along_axis(cost, size[..., None], axis=3)[..., 0]

    def _throttles(self, sewers: Ints, smallest: Floats) -> Bools:
        """The pipes too small for their basin's peak, which may be smaller than their feeders."""
        rules = self.rules
        most = np.minimum(self.demand.flow[sewers] * BARELY_THROTTLED, self.most_release[sewers])
        most = most * rules.basins.can_throttle[sewers]
        limits = rules.catalogue.fall_limits(
            sewers[:, None], rules.catalogue.every_size, 0.0, most[:, None]
        )
        fits = self._fits(sewers, smallest, limits[0] - TOLERANCE / 10, limits[1] + TOLERANCE / 10)
        return np.asarray(fits & rules.basins.can_throttle[sewers, None, None, None])

    def _storage_cost(self, sewer: Ints, outflow: Floats) -> Floats:
        rules, volume = self.rules, np.zeros(len(sewer))
        stores = np.flatnonzero(
            rules.basins.can_throttle[sewer] & (outflow < self.inflows.peak[sewer])
        )
        basins, first = np.unique(sewer[stores], return_index=True)
        for basin, trials in zip(basins.tolist(), np.split(stores, first[1:]), strict=False):
            limits, which = np.unique(outflow[trials], return_inverse=True)
            volume[trials] = self.inflows.at_basins[basin].storage(limits)[which]
        return np.where(
            rules.basins.overfull(sewer, volume), np.inf, rules.basins.storage_cost(sewer, volume)
        )

    def _keep_cheapest(self, sewers: Ints, size: Ints, cost: Floats) -> None:
        self.best_up[sewers] = upper = cost.argmin(axis=1)
        chosen = np.arange(len(sewers))[:, None], upper, np.arange(upper.shape[1])
        self.cost[sewers], self.size[sewers] = cost[chosen], size[chosen]

    def _trace_back(self) -> Trajectory:
        tree, all_sewers = self.rules.tree, self.rules.all_sewers
        last = tree.lines[-1].members
        lower = np.zeros(tree.size, dtype=np.intp)
        lower[last] = self.cost[last].argmin(axis=1)
        for line in reversed(tree.lines[:-1]):
            below = tree.parent[line.sewers]
            lower[line.sewers] = self.taken[line.members, self.best_up[below, lower[below]]]
        return Trajectory(
            self.size[all_sewers, lower],
            self.up[all_sewers, self.best_up[all_sewers, lower]],
            self.down[all_sewers, lower],
            float(self.cost[last, lower[last]].sum()),
        )
