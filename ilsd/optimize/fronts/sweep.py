"""The least-cost plan for fixed flows, by carrying Pareto fronts down the tree.

When prices rise with depth, every pipe should lie as high as its size allows, so only sizes
remain to choose. All that the sewers below need to know of a subtree is its cost, its last
crown and its last size, and only the choices that no other beats on all three are kept.
"""

from typing import NamedTuple

import numpy as np

from ilsd.model.arrays import Bools, Floats, Ints
from ilsd.model.tree import IsonodalLine, mark_run_starts
from ilsd.optimize.designs import CandidateDesign
from ilsd.optimize.fronts.pareto import FrontPoints, drop_dominated, order_within, thin_fronts
from ilsd.optimize.fronts.sizes import SizeRange
from ilsd.optimize.laying import raise_min_fall
from ilsd.optimize.rules import Rules
from ilsd.optimize.rules.basins import Demand
from ilsd.optimize.rules.catalogue import TOLERANCE


class TrialAlignments(NamedTuple):
    """Each column is one way to lay each sewer (rows). The first is as high as possible."""

    up_depth: Floats  # minimum depth to the invert at each end, ft or m
    down_depth: Floats
    safety: Floats  # minimum capacity, over design flow


class FrontStarts(NamedTuple):
    """Each entry gives the least cost above a sewer, if it has this size and starts this high."""

    sewer: Ints
    slot: Ints  # the size, counted from the smallest on trial
    crown: Floats
    cost: Floats


class Fronts:
    """One sweep from the heads to the outlets, whose result is `plan` or else a `dead_end`.

    A front of more than `limit` points is thinned.

    `extra_cost`, by sewer and size, is for what a size costs elsewhere in the network.
    """

    def __init__(
        self,
        rules: Rules,
        demand: Demand,
        trials: TrialAlignments,
        limit: int,
        sizes: SizeRange | None = None,
        extra_cost: Floats | None = None,
    ) -> None:
        self.rules, self.demand, self.trials, self._extra_cost = rules, demand, trials, extra_cost
        smallest, largest = sizes or SizeRange.every(rules)
        # Tables by sewer and slot.
        on_trial = smallest[:, None] + np.arange((largest - smallest).max() + 1)
        self._size = np.minimum(on_trial, largest[:, None])
        at = rules.all_sewers[:, None], self._size
        self.least, self.most = rules.catalogue.fall_limits(
            *at, demand.flow[:, None], demand.most_capacity[:, None]
        )
        self.usable: Bools = (
            rules.catalogue.allowed[at] & (self.least < np.inf) & (on_trial == self._size)
        )
        self._feeder_count = np.bincount(rules.tree.parent + 1, minlength=rules.tree.size + 1)[1:]
        self._may_shrink_below = demand.may_shrink[rules.tree.parent]
        # The largest share of cost by which a point dropped in thinning undercut the one kept.
        self.tolerance = 0.0
        # The first sewer that cannot be laid, with the starts that it had.
        self.dead_end: tuple[int, FrontStarts] | None = None
        self._fronts: list[FrontPoints] = []
        sewer, slot = np.nonzero(self.usable & (self._feeder_count == 0)[:, None])
        heads = FrontStarts(sewer, slot, rules.levels.up_top[sewer], np.zeros(len(sewer)))
        for line in rules.lines("optimizing"):
            starts = self._find_starts(line, heads)
            points = drop_dominated(self._lay_pipes(starts), rules.catalogue.no_larger, smallest)
            row = points.sewer - line.sewers.start
            counts = np.bincount(row, minlength=len(line.members))
            if counts.max() > limit:
                points, tolerance = thin_fronts(points, counts[row], limit)
                self.tolerance = max(self.tolerance, tolerance)
            if self.dead_end is None and not counts.all():
                self.dead_end = int(line.members[counts.argmin()]), starts
            self._fronts.append(points)
        self.mean_front = sum(len(points.sewer) for points in self._fronts) / rules.tree.size
        # For each sewer that ends at an outlet, the least cost of all that drains through it.
        self.plan, self.outlet_costs = self._trace_back()
        self.cost = float(self.outlet_costs.sum())

    def _find_starts(self, line: IsonodalLine, heads: FrontStarts) -> FrontStarts:
        """Return the starts of the line's sewers, both those at heads and those with feeders."""
        own = slice(*heads.sewer.searchsorted([line.sewers.start, line.sewers.stop]))
        heads = FrontStarts._make([column[own] for column in heads])
        if not len(line.fed) or not len(self._fronts[-1].sewer):
            return heads
        fed = self._sum_staircases(
            self._fronts[-1], len(line.fed) < len(self.rules.all_sewers[line.feeders])
        )
        return FrontStarts._make([np.concatenate(pair) for pair in zip(heads, fed, strict=True)])

    def _highest_start(self, points: FrontPoints, size: Ints) -> Floats:
        may_shrink = self._may_shrink_below[points.sewer]
        return self.rules.levels.highest_start(
            points.sewer, points.size, points.down, size, may_shrink
        )

    def _sum_staircases(self, points: FrontPoints, joins: bool) -> FrontStarts:
        """Return the starts of the sewers below these points.

        A feeder's least cost falls in steps as the start below it is lowered. For each size of
        the sewer below, this adds up those staircases over its feeders.
        """
        rules = self.rules
        below = rules.tree.parent[points.sewer]
        reach = self._highest_start(points, self._size[below].T)
        slot, point = (self.usable[below].T & (reach > -np.inf)).nonzero()
        crown = np.minimum(reach, rules.levels.up_top[below])[slot, point]
        staircase = slot * rules.tree.size + points.sewer[point]
        if (
            (crown[1:] > crown[:-1]) & ~mark_run_starts(staircase)[1:]
        ).any():  # as a rule they are in order
            order = order_within(staircase, -crown)
            slot, point, crown = slot[order], point[order], crown[order]

        # Going down a staircase, only a lower cost is a step.
        key = points.cost.argsort().argsort()[point] - staircase * len(points.cost)
        (steps,) = (key == np.minimum.accumulate(key)).nonzero()
        slot, point, crown = slot[steps], point[steps], crown[steps]
        sewer, cost = below[point], points.cost[point]
        lane, complete = sewer * self._size.shape[1] + slot, True
        if joins:
            top_step = mark_run_starts(staircase[steps])
            change = np.where(top_step, cost, cost - np.roll(cost, 1))
            order = order_within(lane, -crown)
            lane, crown, sewer, slot = lane[order], crown[order], sewer[order], slot[order]
            cost, joined = _sum_within(lane, change[order], top_step[order])
            complete = joined == self._feeder_count[sewer]
        last_at_height = (mark_run_starts(lane[::-1]) | mark_run_starts(crown[::-1]))[::-1]
        (keep,) = (last_at_height & complete).nonzero()
        return FrontStarts(sewer[keep], slot[keep], crown[keep], cost[keep])

    def _find_tops(self, sewer: Ints, size: Ints, trial: Ints) -> tuple[Floats, Floats]:
        """Return the highest crowns that a trial alignment allows."""
        rules, diameter = self.rules, self.rules.catalogue.diameter[size]
        return (
            rules.levels.up_ground[sewer] - self.trials.up_depth[sewer, trial] + diameter,
            rules.levels.down_ground[sewer] - self.trials.down_depth[sewer, trial] + diameter,
        )

    def _lay_pipes(self, starts: FrontStarts) -> FrontPoints:
        """Return a priced point for each way to lay a pipe from each start."""
        rules, (sewer, slot, crown, cost) = self.rules, starts
        size, least, most = self._size[sewer, slot], self.least[sewer, slot], self.most[sewer, slot]
        up, down = rules.levels.lay_highest(
            sewer, size, crown, rules.levels.down_top[sewer], least, most
        )
        points = FrontPoints(sewer, size, np.zeros(len(sewer), dtype=np.intp), up, down, cost)
        if self.trials.safety.shape[1] > 1:
            points = self._add_trials(points, crown, least, most)
        if rules.levels.has_floors:
            points = points.take(
                rules.levels.above_floors(points.sewer, points.size, points.up, points.down)
            )
        sewer, size, trial, up, down, cost = points
        cost = cost + rules.costs.installation(sewer, size, up, down, 0.0)
        if self._extra_cost is not None:
            cost += self._extra_cost[sewer, size]
        if rules.problem.risk:
            capacity = rules.catalogue.capacity(sewer, size, up - down)
            cost += rules.costs.expected_damage(sewer, capacity, self.demand.flow[sewer])
        points, on_sale = FrontPoints(sewer, size, trial, up, down, cost), cost < np.inf
        return points if on_sale.all() else points.take(on_sale)

    def _add_trials(
        self, highest: FrontPoints, start: Floats, least: Floats, most: Floats
    ) -> FrontPoints:
        """Return the highest pipe from each start, and every trial that differs from it."""
        rules, sewer, size = self.rules, highest.sewer[:, None], highest.size[:, None]
        trials = np.arange(self.trials.safety.shape[1])
        up_top, down_top = self._find_tops(sewer, size, trials)
        capacity = self.trials.safety[sewer, trials] * self.demand.flow[sewer]
        up, down = rules.levels.lay_highest(
            sewer,
            size,
            np.minimum(start[:, None], up_top),
            np.minimum(rules.levels.down_top[sewer], down_top),
            raise_min_fall(rules, sewer, size, capacity, least[:, None], most[:, None]),
            most[:, None],
        )
        differs = (up < highest.up[:, None]) | (down < highest.down[:, None])
        differs[:, 0] = True
        point, trial = tried = np.nonzero(differs)
        return highest.take(point)._replace(trial=trial, up=up[tried], down=down[tried])

    def _trace_back(self) -> tuple[CandidateDesign, Floats]:
        """Return the plan, and the cost at each outlet.

        From the outlet up, each feeder takes its cheapest point that suits the sewer below.
        """
        rules, plan = self.rules, CandidateDesign.leave_open(self.rules.tree.size)
        up = np.full(rules.tree.size, -np.inf)
        chosen: list[FrontPoints] = []
        for points in reversed(self._fronts):
            below = rules.tree.parent[points.sewer]
            reach = self._highest_start(points, plan.size[below])
            (suits,) = (reach >= up[below] - TOLERANCE / 100).nonzero()
            order = suits[order_within(points.sewer[suits], points.cost[suits])]
            chosen.append(best := points.take(order[mark_run_starts(points.sewer[order])]))
            plan.size[best.sewer], up[best.sewer] = best.size, best.up

        best = FrontPoints._make(map(np.concatenate, zip(*chosen, strict=True)))
        sewer, size = best.sewer, best.size
        plan.up[sewer], plan.down[sewer] = self._find_tops(sewer, size, best.trial)
        plan.safety[sewer] = self.trials.safety[sewer, best.trial]
        most_capacity = self.demand.most_capacity[sewer]
        capacity = rules.catalogue.capacity(sewer, size, best.up - best.down)
        plan.release[sewer] = np.where(
            np.isinf(most_capacity), np.inf, np.minimum(capacity, most_capacity)
        )
        outlet_costs = np.full(len(rules.tree.lines[-1].members), np.inf)
        outlet_costs[chosen[0].sewer] = chosen[0].cost
        return plan, outlet_costs


def _sum_within(group: Ints, *columns: Floats | Bools) -> list[Floats]:
    """Return running sums that begin again with each group."""
    first = np.maximum.accumulate(np.arange(len(group)) * mark_run_starts(group))
    sums = [column.cumsum() for column in columns]
    return [each - each[first] + column[first] for each, column in zip(sums, columns, strict=True)]
