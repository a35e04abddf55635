"""The least-cost plan for fixed flows, by carrying Pareto fronts down the tree.

When prices rise with depth, every pipe should lie as high as its size allows, so only sizes
remain to choose. All that the sewers below need to know of a subtree is its cost, its last
crown and its last size, and only the choices that no other beats on all three are kept.
"""

from typing import NamedTuple

import numpy as np

from ilsd.model.arrays import Bools, Floats, Ints
from ilsd.model.tree import Line
from ilsd.optimize.fronts.pareto import Points, order_within, thinned, undominated
from ilsd.optimize.rules import Rules
from ilsd.optimize.rules.basins import Demand
from ilsd.optimize.rules.catalogue import TOLERANCE
from ilsd.optimize.rules.levels import laid_highest
from ilsd.optimize.settle import NO_SIZE, Plan, safer_fall


class Trials(NamedTuple):
    """Ways to lay each sewer (rows) other than as high as possible (the first column)."""

    up_depth: Floats  # least depth to the invert
    down_depth: Floats
    safety: Floats  # least capacity, over design flow


class Starts(NamedTuple):
    """The least cost of all that lies above a sewer, if it has this size and starts this high."""

    sewer: Ints
    size: Ints
    crown: Floats
    cost: Floats


class Fronts:
    """One sweep. `only_size` pins sewers to a size; a front over `limit` points is thinned."""

    def __init__(
        self,
        rules: Rules,
        demand: Demand,
        trials: Trials,
        limit: int,
        only_size: Ints | None = None,
    ) -> None:
        self.rules, self.demand, self.trials = rules, demand, trials
        self.least, self.most = rules.catalogue.fall_limits(
            rules.everyone[:, None],
            rules.catalogue.every_size,
            demand.flow[:, None],
            demand.most_capacity[:, None],
        )
        self.usable: Bools = rules.catalogue.allowed & (self.least < np.inf)
        if only_size is not None:
            self.usable &= (only_size[:, None] == NO_SIZE) | (
                only_size[:, None] == rules.catalogue.every_size
            )
        # The largest share of cost by which a point dropped in thinning undercut the one kept.
        self.tolerance = 0.0
        # The first sewer that cannot be laid, with the starts that it had.
        self.dead_end: tuple[int, Starts] | None = None
        self._fronts: list[Points] = []
        for line in rules.lines("optimizing"):
            starts = self._starts(line)
            points = undominated(self._laid(starts), rules.catalogue.no_larger)
            counts = np.bincount(points.sewer - line.sewers.start, minlength=len(line.members))
            if counts.max() > limit:
                points, tolerance = thinned(points, counts[points.sewer - line.sewers.start], limit)
                self.tolerance = max(self.tolerance, tolerance)
            if self.dead_end is None and not counts.all():
                self.dead_end = int(line.members[counts.argmin()]), starts
            self._fronts.append(points)
        self.plan, self.cost = self._trace_back()

    def _starts(self, line: Line) -> Starts:
        rules = self.rules
        feeder_count = line.gather(np.add, np.ones(line.feeders.stop - line.feeders.start), 0.0)
        row, size = np.nonzero(self.usable[line.sewers] & (feeder_count == 0)[:, None])
        sewer = row + line.sewers.start
        heads = Starts(sewer, size, rules.levels.up_top[sewer], np.zeros(len(sewer)))
        if not len(line.fed) or not len(self._fronts[-1].sewer):
            return heads
        fed = self._merged(self._fronts[-1], feeder_count, line.sewers.start)
        return Starts(*(np.concatenate(pair) for pair in zip(heads, fed, strict=True)))

    def _highest_start(self, points: Points, size: Ints) -> Floats:
        may_shrink = self.demand.may_shrink[self.rules.tree.parent[points.sewer]]
        return self.rules.levels.highest_start(
            points.sewer, points.size, points.down, size, may_shrink
        )

    def _merged(self, points: Points, feeder_count: Floats, first: int) -> Starts:
        """For each size of the sewer below, add up its feeders' staircases of cost by height."""
        rules = self.rules
        below = rules.tree.parent[points.sewer]
        reach = self._highest_start(points, rules.catalogue.every_size[:, None])
        size, point = np.nonzero(self.usable[below].T & (reach > -np.inf))
        crown = np.minimum(reach[size, point], rules.levels.up_top[below][point])
        staircase = size * rules.tree.size + points.sewer[point]
        if (np.diff(crown)[np.diff(staircase) == 0] > 0).any():  # as a rule they are in order
            order = order_within(staircase, -crown)
            size, point, crown = size[order], point[order], crown[order]

        # Going down a staircase, only a lower cost is a step.
        key = points.cost.argsort().argsort()[point] - staircase * len(points.cost)
        steps = np.flatnonzero(key == np.minimum.accumulate(key))
        size, point, crown, staircase = size[steps], point[steps], crown[steps], staircase[steps]
        cost = points.cost[point]
        opens = np.diff(staircase, prepend=-1) != 0
        change = np.where(opens, cost, np.diff(cost, prepend=0.0))

        sewer = below[point]
        lane = sewer * len(rules.catalogue.sizes) + size
        order = order_within(lane, -crown)
        lane, crown, sewer, size = lane[order], crown[order], sewer[order], size[order]
        total, joined = _sums_within(lane, change[order], opens[order])
        last_at_height = (np.diff(lane, append=-1) != 0) | (np.diff(crown, append=0.0) != 0)
        keep = np.flatnonzero(last_at_height & (joined == feeder_count[sewer - first]))
        return Starts(sewer[keep], size[keep], crown[keep], total[keep])

    def _tops(self, sewer: Ints, size: Ints, trial: Ints) -> tuple[Floats, Floats]:
        rules, diameter = self.rules, self.rules.catalogue.diameter[size]
        return (
            rules.levels.up_ground[sewer] - self.trials.up_depth[sewer, trial] + diameter,
            rules.levels.down_ground[sewer] - self.trials.down_depth[sewer, trial] + diameter,
        )

    def _laid(self, starts: Starts) -> Points:
        rules, (sewer, size, crown, cost) = self.rules, starts
        least, most = self.least[sewer, size], self.most[sewer, size]
        up, down = laid_highest(crown, rules.levels.down_top[sewer], least, most)
        trial = np.zeros(len(sewer), dtype=np.intp)
        if self.trials.safety.shape[1] > 1:
            start, trial, up, down = self._tried(starts, up, down)
            sewer, size, cost = sewer[start], size[start], cost[start]
        points = Points(sewer, size, trial, up, down, cost)
        sewer, size, trial, up, down, cost = points.take(
            rules.levels.above_floors(sewer, size, up, down)
        )
        cost = cost + rules.costs.installation(sewer, size, up, down, 0.0)
        if rules.problem.risk:
            capacity = rules.catalogue.capacity(sewer, size, up - down)
            cost += rules.costs.expected_damage(sewer, capacity, self.demand.flow[sewer])
        return Points(sewer, size, trial, up, down, cost).take(cost < np.inf)

    def _tried(
        self, starts: Starts, highest_up: Floats, highest_down: Floats
    ) -> tuple[Ints, Ints, Floats, Floats]:
        """The highest lie from each start, and every trial that differs from it."""
        rules, sewer, size = self.rules, starts.sewer[:, None], starts.size[:, None]
        trials = np.arange(self.trials.safety.shape[1])
        up_top, down_top = self._tops(sewer, size, trials)
        capacity = self.trials.safety[sewer, trials] * self.demand.flow[sewer]
        most = self.most[sewer, size]
        up, down = laid_highest(
            np.minimum(starts.crown[:, None], up_top),
            np.minimum(rules.levels.down_top[sewer], down_top),
            safer_fall(rules, sewer, size, capacity, self.least[sewer, size], most),
            most,
        )
        differs = (up < highest_up[:, None]) | (down < highest_down[:, None])
        differs[:, 0] = True
        start, trial = np.nonzero(differs)
        return start, trial, up[start, trial], down[start, trial]

    def _trace_back(self) -> tuple[Plan, float]:
        """From the outlet up, each feeder takes its cheapest point that suits the sewer below."""
        rules, plan = self.rules, Plan.open(self.rules.tree.size)
        up = np.full(rules.tree.size, -np.inf)
        total = np.inf
        for points in reversed(self._fronts):
            below = rules.tree.parent[points.sewer]
            at_outlet = points is self._fronts[-1]
            if not at_outlet:
                reach = self._highest_start(points, plan.size[below])
                points = points.take(reach >= up[below] - TOLERANCE / 100)
            order = order_within(points.sewer, points.cost)
            best = points.take(order[np.diff(points.sewer[order], prepend=-1) != 0])
            sewer, size = best.sewer, best.size
            plan.size[sewer], up[sewer] = size, best.up
            plan.up_top[sewer], plan.down_top[sewer] = self._tops(sewer, size, best.trial)
            plan.safety[sewer] = self.trials.safety[sewer, best.trial]
            most_capacity = self.demand.most_capacity[sewer]
            capacity = np.minimum(
                rules.catalogue.capacity(sewer, size, best.up - best.down), most_capacity
            )
            plan.release[sewer] = np.where(np.isinf(most_capacity), np.inf, capacity)
            if at_outlet and self.dead_end is None:
                total = float(best.cost.sum())
        return plan, total


def _sums_within(group: Ints, *columns: Floats | Bools) -> list[Floats]:
    """Running sums that begin again with each group."""
    index = np.arange(len(group))
    first = np.maximum.accumulate(np.where(np.diff(group, prepend=-1) != 0, index, 0))
    sums = [np.cumsum(column) for column in columns]
    return [each - each[first] + column[first] for each, column in zip(sums, columns, strict=True)]
