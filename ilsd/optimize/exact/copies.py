"""Plan and route many variants of a design at once, as copies of the network side by side."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ilsd.hydrology.routing.time_lag import LagRouter
from ilsd.model.arrays import Floats, Ints
from ilsd.optimize.exact.trial_flows import TrialFlows
from ilsd.optimize.fronts.sizes import Sizes
from ilsd.optimize.fronts.sweep import Fronts, Trials
from ilsd.optimize.fronts.trials import around
from ilsd.optimize.rules import Rules
from ilsd.optimize.settle import NO_SIZE, Draft, Plan

FRONT_LIMIT = 200
# After each sweep the most promising third of the variants go on, but at least so many.
LEAST_KEPT = 24


class Variant(NamedTuple):
    cost: float
    plan: Plan


class Copies:
    def __init__(self, start: Draft, thorough: bool) -> None:
        self.rules, self._thorough = start.rules, thorough
        self._flows = start.rules.flows
        if isinstance(start.flows, LagRouter):
            self._flows = TrialFlows(start.flows, whole_clock=False)

    def laid(self, best: Draft, plans: Sequence[Plan], pins: Ints, sweeps: int) -> list[Variant]:
        """Each plan at its cheapest, with every size chosen afresh but those in `pins`."""
        variants, cut_short = self._replanned(best, plans, pins, sweeps)
        if cut_short and isinstance(self._flows, TrialFlows) and self._flows.stops_early:
            self._flows = TrialFlows(self._flows.routed, whole_clock=True)
            return self.laid(best, plans, pins, sweeps)
        return variants

    def _replanned(
        self, best: Draft, plans: Sequence[Plan], pins: Ints, sweeps: int
    ) -> tuple[list[Variant], bool]:
        """Also whether the clock stopped too soon for a variant that looked the cheapest."""
        rules, thorough = self.rules, self._thorough
        trials = around(rules, best, grid=6 * thorough, reach=0.03 * thorough)
        variants, cut_short = [Variant(np.inf, plan) for plan in plans], False
        table = Plan._make(map(np.array, zip(*plans, strict=True)))  # a row for each variant
        active, was_late, lowest = np.arange(len(plans)), best.flows.late(), best.cost
        for sweeps_left in reversed(range(sweeps + 1)):
            copies = Rules(rules.problem, rules.progress, len(active), self._flows)
            tree = copies.tree
            draft = Draft(copies, Plan._make(column[tree.copy, tree.origin] for column in table))
            costs = draft.costs[tree.table].sum(axis=1)
            # Cutting a peak off at the end of the clock is no saving.
            late = np.asarray((draft.flows.late()[tree.table] & ~was_late).any(axis=1))
            cut_short |= bool(late[costs.argmin()] and costs.min() < lowest)
            costs[late] = np.inf
            lowest = min(lowest, costs.min())
            as_laid = draft.plan._replace(size=draft.size, release=draft.demand.most_capacity)
            for number, cost, own in zip(active.tolist(), costs.tolist(), tree.table, strict=True):
                if cost < variants[number].cost:
                    variants[number] = Variant(cost, as_laid.take(own))
            if not sweeps_left:
                break

            pinned = pins[active][tree.copy, tree.origin]
            sizes = _near_best(best, draft, pinned)
            own_trials = Trials._make(column[tree.origin] for column in trials)
            fronts = Fronts(copies, draft.demand, own_trials, FRONT_LIMIT, sizes)
            promise = np.bincount(tree.copy[tree.lines[-1].sewers], fronts.outlet_costs)
            promise += draft.storage_cost[tree.table].sum(axis=1)
            kept = _promising(promise, costs)
            if not len(kept):
                break
            active, table = active[kept], fronts.plan.take(tree.table[kept])
        return variants, cut_short


def _near_best(best: Draft, draft: Draft, pinned: Ints) -> Sizes:
    sizes = Sizes.near(best, draft.demand, 2, draft.rules)
    return Sizes._make(np.where(pinned == NO_SIZE, size, pinned) for size in sizes)


def _promising(promise: Floats, costs: Floats) -> Ints:
    order = promise.argsort(kind="stable")[: max(len(promise) // 3, LEAST_KEPT)]
    return np.asarray(order[promise[order] < costs[order] * (1 - 1e-9)])
