"""Plan and route many variants of a design at once, as copies of the network side by side."""

import numpy as np

from ilsd.model.arrays import Floats, Ints
from ilsd.optimize.designs import NO_SIZE, CandidateDesign, RoutedDesign
from ilsd.optimize.exact.trial_flows import TrialFlows, choose_trial_flows
from ilsd.optimize.exact.tuning import ExactTuning
from ilsd.optimize.fronts.sizes import SizeRange
from ilsd.optimize.fronts.sweep import Fronts, TrialAlignments
from ilsd.optimize.fronts.trials import list_alignments_near
from ilsd.optimize.laying import lay_design
from ilsd.optimize.rules import Rules


class VariantPlanner:
    """This finds the cheapest sizes for each of many variants, in shared numpy calls."""

    def __init__(self, start: RoutedDesign, tuning: ExactTuning) -> None:
        self.rules, self.tuning = start.rules, tuning
        self._flows = choose_trial_flows(start)

    def plan(
        self, best: RoutedDesign, variants: list[CandidateDesign], pins: Ints, sweeps: int
    ) -> list[CandidateDesign]:
        """Return each variant at its cheapest, with its cost.

        Every size is chosen afresh, near that of `best`, unless `pins` (variants by sewers)
        holds something other than NO_SIZE for it.
        """
        planned, cut_short = self._replan(best, variants, pins, sweeps)
        if cut_short and isinstance(self._flows, TrialFlows) and self._flows.stops_early:
            self._flows = TrialFlows(self._flows.routed, whole_clock=True)
            return self.plan(best, variants, pins, sweeps)
        return planned

    def _replan(
        self, best: RoutedDesign, variants: list[CandidateDesign], pins: Ints, sweeps: int
    ) -> tuple[list[CandidateDesign], bool]:
        """Return the planned variants, and whether the clock stopped too soon for the cheapest."""
        rules, tuning = self.rules, self.tuning
        # Only a small network can afford other slopes and depths in each of its variants.
        grid, width = tuning.variant_grid if rules.tree.size <= tuning.small_network else (0, 0.0)
        trials = list_alignments_near(rules, best, grid, width)
        planned, cut_short = [each._replace(cost=np.inf) for each in variants], False
        table = CandidateDesign.stack(variants)
        active, was_late, lowest = np.arange(len(variants)), best.flows.late(), best.cost
        for sweeps_left in reversed(range(sweeps + 1)):
            copies = Rules(rules.problem, rules.progress, len(active), self._flows)
            tree = copies.tree
            design = lay_design(copies, table.take((tree.copy, tree.origin)))
            costs = design.costs[tree.table].sum(axis=1)
            # Cutting a peak off at the end of the clock is no saving.
            late = np.asarray((design.flows.late()[tree.table] & ~was_late).any(axis=1))
            cut_short |= bool(late[costs.argmin()] and costs.min() < lowest)
            costs[late] = np.inf
            lowest = min(lowest, costs.min())
            for number, cost, own in zip(active.tolist(), costs.tolist(), tree.table, strict=True):
                if cost < planned[number].cost:
                    planned[number] = design.candidate.take(own, cost)
            if not sweeps_left:
                break

            sizes = _choose_sizes(best, design, pins[active][tree.copy, tree.origin])
            own_trials = TrialAlignments._make(column[tree.origin] for column in trials)
            fronts = Fronts(copies, design.demand, own_trials, tuning.variant_front_limit, sizes)
            promise = np.bincount(tree.copy[tree.lines[-1].sewers], fronts.outlet_costs)
            promise += design.storage_cost[tree.table].sum(axis=1)
            kept = self._choose_promising(promise, costs)
            if not len(kept):
                break
            active, table = active[kept], fronts.plan.take(tree.table[kept])
        return planned, cut_short

    def _choose_promising(self, promise: Floats, costs: Floats) -> Ints:
        """Return the variants whose next candidate promises most, and less than they cost now."""
        order = promise.argsort(kind="stable")[: max(len(promise) // 3, self.tuning.min_kept)]
        return np.asarray(order[promise[order] < costs[order] * (1 - 1e-9)])


def _choose_sizes(best: RoutedDesign, copies: RoutedDesign, pinned: Ints) -> SizeRange:
    """Return the sizes to try in the copies: those near the best design's, or the pinned one."""
    sizes = SizeRange.near(best, copies.demand, 2, copies.rules)
    return SizeRange._make(np.where(pinned == NO_SIZE, size, pinned) for size in sizes)
