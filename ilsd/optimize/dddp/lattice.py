"""One DDDP sweep: the cheapest candidate in a corridor of trial crowns."""

from typing import NamedTuple

import numpy as np

from ilsd.criteria.size_order import min_size_below
from ilsd.model.arrays import Bools, Floats, Ints, find_distinct
from ilsd.model.tree import IsonodalLine
from ilsd.optimize.designs import CandidateDesign
from ilsd.optimize.routing import limit_outflow
from ilsd.optimize.rules import Rules
from ilsd.optimize.rules.basins import BARELY_THROTTLED
from ilsd.optimize.rules.catalogue import TOLERANCE


class FlowLimits(NamedTuple):
    """One set of flows asks this of the pipes, in each sweep until the flows are routed again.

    A range of falls is a minimum and a maximum (ft or m), with the shape (2, sewers, sizes).
    """

    may_shrink: Bools
    carrying: Floats  # the falls at which a pipe passes all its flow
    throttling: Floats | None  # those at which it holds its pond back, if any pond can be

    @staticmethod
    def of(rules: Rules, peak: Floats, max_release: Floats) -> "FlowLimits":
        """Return the limits for these peak inflows. No pond may pass more than `max_release`."""
        pipe = rules.all_sewers[:, None], rules.catalogue.every_size
        demand = rules.basins.unthrottled(rules.all_sewers, peak)
        can_throttle = rules.basins.can_throttle
        carrying = _widen(*rules.catalogue.fall_limits(*pipe, demand.flow[:, None]))
        carrying[0, rules.levels.up_floor == np.inf] = np.inf  # a size that is not allowed
        if not can_throttle.any():
            return FlowLimits(demand.may_shrink, carrying, None)
        most = np.minimum(demand.flow * BARELY_THROTTLED, max_release) * can_throttle
        throttling = _widen(*rules.catalogue.fall_limits(*pipe, 0.0, most[:, None]))
        throttling[0, ~can_throttle] = carrying[0, np.isfinite(max_release)] = np.inf
        return FlowLimits(demand.may_shrink, carrying, throttling)


def _widen(least: Floats, most: Floats) -> Floats:
    return np.array([least - TOLERANCE / 10, most + TOLERANCE / 10])


class LatticeSweep:
    """This sweep keeps, for each trial crown at a sewer's lower end, the cheapest way to it.

    `up` and `down` hold each sewer's trial crowns (sewers by points), highest first. The flows
    are those of `centre`, and `limits` is what they ask. Arrays of trial pipes have the axes
    sewer, upstream crown, downstream crown and size; `batch` bounds their length.
    """

    def __init__(
        self,
        rules: Rules,
        up: Floats,
        down: Floats,
        centre: CandidateDesign,
        limits: FlowLimits,
        batch: int,
    ) -> None:
        self.rules, self.up, self.down, self.batch = rules, up, down, batch
        # How far above each upstream crown the feeders must end. With a minimum drop, each crown
        # is tried twice, as the cheapest feeder may end too low for any but a larger pipe.
        self.clearance = np.zeros(up.shape[1])
        if rules.levels.min_drop:
            self.up = np.tile(up, 2)
            self.clearance = np.repeat([0.0, rules.levels.min_drop], up.shape[1])
        self.centre, self.limits = centre, limits
        self.any_size = (
            rules.basins.can_throttle | rules.costs.weighs_risk | rules.catalogue.has_alternatives
        )
        self.first_fit, self.fit_end, has_gaps = self._find_sizes_that_fit()
        self.price_all = self.any_size | has_gaps | (not rules.costs.pricer.on_sale_at_every_depth)
        # For each upstream crown of the sewer below, and each downstream crown of its feeder.
        self._start = np.where(rules.levels.binds[:, None], self.up[rules.tree.parent], -np.inf)
        self._arrives = down[:, None] >= (self._start + self.clearance)[..., None] - TOLERANCE / 10
        self._feeder_size = rules.catalogue.equivalent_diameter * rules.levels.binds[:, None]
        # For each downstream crown: the least cumulative cost, and the choices that give it.
        self.cost = np.zeros(down.shape)
        self.size, self.best_up = np.zeros((2, *down.shape), dtype=np.intp)
        # For each upstream crown of the sewer below: the downstream crown that a feeder takes.
        self.taken = np.zeros(self.up.shape, dtype=np.intp)

    def find_cheapest(self, task: str) -> CandidateDesign | None:
        """Return the cheapest candidate, or None if the corridor holds no design."""
        rules = self.rules
        per_batch = max(self.batch // (self.up.shape[1] ** 2 * len(rules.catalogue.sizes)), 1)
        for line in rules.lines(task):
            above, widest, smallest = self._join_feeders(line)
            (rows,) = self.price_all[line.sewers].nonzero()
            if len(rows) < len(line.members):
                size, cost = self._take_smallest(line, widest, smallest)
                self._keep_cheapest(line.sewers, size, cost + above[:, :, None])
            for first in range(0, len(rows), per_batch):
                batch = rows[first : first + per_batch]
                size, cost = self._take_cheapest(
                    line.members[batch], widest[batch], smallest[batch]
                )
                self._keep_cheapest(line.members[batch], size, cost + above[batch, :, None])
        return None if np.isinf(self.cost.min(axis=1)).any() else self._trace_back()

    def _find_sizes_that_fit(self) -> tuple[Ints, Ints, Bools]:
        """Return the range of sizes that suit each pair of crowns, whatever the feeders.

        The results are the first size, the one past the last, and which sewers have a gap in it.

        This needs no order, so all the sewers share the numpy calls that the lines cannot.
        """
        levels, sizes = self.rules.levels, self.rules.catalogue.every_size
        count, pairs = len(sizes), self.up.shape[1] * self.down.shape[1]
        number = np.arange(1, count + 1, dtype=np.min_scalar_type(count))[:, None, None]
        first, end, fitting = np.zeros((3, len(self.up), pairs), dtype=number.dtype)
        least, most = self.limits.carrying
        per_batch = max(self.batch // (pairs * count), 1)
        # Here the axes are size, sewer and pair of crowns, which keeps numpy's inner loops long.
        for batch in (slice(at, at + per_batch) for at in range(0, len(self.up), per_batch)):
            up = self.up[batch].repeat(self.down.shape[1], axis=1)
            down = self.down[batch, None].repeat(self.up.shape[1], axis=1).reshape(up.shape)
            pipe, fall = (self.rules.all_sewers[batch, None], sizes[:, None, None]), up - down
            fits = (fall >= least[pipe]) & (fall <= most[pipe])
            if levels.has_floors:
                fits &= up >= levels.up_floor[pipe] - TOLERANCE / 10
                fits &= down >= levels.down_floor[pipe] - TOLERANCE / 10
            if levels.ceilings_vary:
                fits &= levels.below_ceilings(*pipe, up, down)
            ones = fits.view(np.uint8)
            first[batch] = count - (ones * number[::-1]).max(axis=0)
            end[batch] = (ones * number).max(axis=0)
            fitting[batch] = ones.sum(axis=0, dtype=number.dtype)
        shape = *self.up.shape, self.down.shape[1]
        return first.reshape(shape), end.reshape(shape), (first + fitting < end).any(axis=1)

    def _join_feeders(self, line: IsonodalLine) -> tuple[Floats, Floats, Floats]:
        """Return three arrays by sewer and upstream crown: the cost of all that lies above, the
        widest feeder, and the minimum diameter that keeps the invert from stepping up."""
        rules, feeders = self.rules, line.feeders
        if not len(line.fed):
            return (np.zeros(self.up[line.sewers].shape),) * 3
        cost = np.where(self._arrives[feeders], self.cost[feeders, None, :], np.inf)
        self.taken[feeders] = taken = cost.argmin(axis=2)
        feeder = rules.all_sewers[feeders, None]
        end = feeder * self.size.shape[1] + taken
        pipe = feeder * self._feeder_size.shape[1] + self.size.take(end)
        invert = self.down.take(end) - rules.catalogue.rise.take(pipe)
        to_invert = self._start[feeders] - invert + rules.levels.min_drop
        return (
            line.gather(np.add, cost.min(axis=2), 0.0),
            line.gather(np.maximum, self._feeder_size.take(pipe), 0.0),
            line.gather(np.maximum, to_invert, 0.0),
        )

    def _find_fits(self, sewers: Ints, min_diameter: Floats, falls: Floats) -> Bools:
        """Return which trial pipes keep within their levels, with a fall in this range."""
        rules, up, down = self.rules, self.up[sewers, :, None], self.down[sewers, :, None]
        fall, (least, most) = up[:, :, None] - down[:, None], falls[:, sewers, None, None]
        # No fall will do for a size that makes the invert step up, or that starts too deep.
        too_small = rules.catalogue.diameter < min_diameter[:, :, None, None] - TOLERANCE / 10
        too_low = up[:, :, None] < rules.levels.up_floor[sewers, None, None] - TOLERANCE / 10
        fits: Bools = (fall >= np.where(too_small | too_low, np.inf, least)) & (fall <= most)
        if rules.levels.has_floors:
            fits &= down[:, None] >= rules.levels.down_floor[sewers, None, None] - TOLERANCE / 10
        if rules.levels.ceilings_vary:
            pipe = sewers[:, None, None, None], rules.catalogue.every_size
            fits &= rules.levels.below_ceilings(*pipe, up[:, :, None], down[:, None])
        return fits

    def _find_min_size(self, sewers: Ints | slice, widest: Floats) -> Floats:
        return np.asarray(min_size_below(widest, self.limits.may_shrink[sewers, None]))

    def _take_smallest(
        self, line: IsonodalLine, widest: Floats, smallest: Floats
    ) -> tuple[Ints, Floats]:
        """Return the smallest size that suits each pair of crowns (the 1984 rule), and its cost."""
        rules, sewers = self.rules, line.sewers
        needed = np.maximum(self._find_min_size(sewers, widest), smallest - TOLERANCE / 10)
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

    def _take_cheapest(self, sewers: Ints, widest: Floats, smallest: Floats) -> tuple[Ints, Floats]:
        """Return the cheapest size for each pair of crowns, and its cost.

        With storage, risk or other materials, the smallest need not be the cheapest.
        """
        rules = self.rules
        fits = self._find_fits(sewers, smallest, self.limits.carrying)
        fits &= rules.catalogue.equivalent >= self._find_min_size(sewers, widest)[:, :, None, None]
        throttles = rules.basins.can_throttle[sewers].any()
        if throttles and self.limits.throttling is not None:
            # A pipe that holds a pond back may be smaller than its feeders.
            fits |= self._find_fits(sewers, smallest, self.limits.throttling)
        (trial,) = fits.ravel().nonzero()
        row, upper, lower, size = np.unravel_index(trial, fits.shape)
        sewer = sewers[row]
        up, down = self.up[sewer, upper], self.down[sewer, lower]
        prices = rules.costs.installation(sewer, size, up, down, widest[row, upper])
        weighs_risk = rules.costs.weighs_risk[sewers].any()
        if weighs_risk or throttles:
            capacity = rules.catalogue.capacity(sewer, size, up - down)
            flow = np.minimum(self.centre.peak[sewer], limit_outflow(rules, sewer, capacity))
            if weighs_risk:
                damage = rules.costs.expected_damage(sewer, capacity, flow)
                prices += damage * rules.costs.weighs_risk[sewer]
            if throttles:
                prices += self._price_storage(sewer, flow)
        cost = np.full(fits.shape, np.inf)
        cost.put(trial, prices)
        size = cost.argmin(axis=3)
        if not (any_size := self.any_size[sewers, None, None]).all():
            size = np.where(any_size, size, np.isfinite(cost).argmax(axis=3))
        return size, cost.take(np.arange(0, cost.size, cost.shape[-1]).reshape(size.shape) + size)

    def _price_storage(self, sewer: Ints, outflow: Floats) -> Floats:
        """Return what each trial's pond costs; infinite where it would overfill."""
        rules, volume = self.rules, np.zeros(len(sewer))
        stores = rules.basins.can_throttle[sewer] & (outflow < self.centre.peak[sewer])
        for pond in set(sewer[stores].tolist()):
            (trials,) = (stores & (sewer == pond)).nonzero()
            distinct, which = find_distinct(outflow[trials])
            volume[trials] = self.centre.pond_inflow[pond].storage(outflow[trials[distinct]])[which]
        return np.where(
            rules.basins.overfull(sewer, volume), np.inf, rules.basins.storage_cost(sewer, volume)
        )

    def _keep_cheapest(self, sewers: Ints | slice, size: Ints, cost: Floats) -> None:
        self.best_up[sewers] = upper = cost.argmin(axis=1)
        chosen = np.arange(len(upper))[:, None], upper, np.arange(upper.shape[1])
        self.cost[sewers], self.size[sewers] = cost[chosen], size[chosen]

    def _trace_back(self) -> CandidateDesign:
        """Return the choices that lead to the cheapest crown at each outlet."""
        tree, all_sewers = self.rules.tree, self.rules.all_sewers
        last = tree.lines[-1].members
        lower = np.zeros(tree.size, dtype=np.intp)
        lower[last] = self.cost[last].argmin(axis=1)
        for line, below in tree.climb():
            lower[line.sewers] = self.taken[line.members, self.best_up[below, lower[below]]]
        return self.centre._replace(
            size=self.size[all_sewers, lower],
            up=self.up[all_sewers, self.best_up[all_sewers, lower]],
            down=self.down[all_sewers, lower],
            cost=float(self.cost[last, lower[last]].sum()),
        )
