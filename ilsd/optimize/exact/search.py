"""The exact optimizer: plan for fixed flows, route the candidate, and repeat.

It starts from DDDP's design and keeps the cheapest design seen, so it is never dearer.
"""

from typing import NamedTuple

import numpy as np

from ilsd.model.arrays import Floats
from ilsd.optimize.damping import raise_demand
from ilsd.optimize.designs import RoutedDesign
from ilsd.optimize.exact.nearby import NearbySearch
from ilsd.optimize.exact.tuning import TUNING, ExactTuning
from ilsd.optimize.exact.variants import search_variants
from ilsd.optimize.fronts.sweep import Fronts, TrialAlignments
from ilsd.optimize.fronts.trials import highest_is_cheapest, list_alignments_near, list_price_steps
from ilsd.optimize.laying import lay_design

# Costs this close, as a share, are equal.
COST_TOLERANCE = 1e-7


class LowerBound(NamedTuple):
    """A sweep showed that no design for this one's flows costs less than `least_cost`.

    `tolerance` is the share of cost that thinning the fronts may have given up.
    """

    design: RoutedDesign
    least_cost: float
    tolerance: float


def optimize_exactly(start: RoutedDesign, tuning: ExactTuning = TUNING) -> RoutedDesign:
    """Return the cheapest design found from a valid start, with what can be claimed of it."""
    if start.rules.sewers.existing.all():
        return start.summarize(0, proven=True, optimality="every sewer exists already")
    search = _ExactSearch(start, tuning)
    search.run()
    proven, optimality = search.state_claim()
    return search.best.summarize(search.sweeps, proven=proven, optimality=optimality)


class _ExactSearch:
    def __init__(self, start: RoutedDesign, tuning: ExactTuning) -> None:
        self.rules, self.best, self.tuning = start.rules, start, tuning
        self.sweeps, self.tried_every_size = 0, True
        self.bound: LowerBound | None = None  # for the flows of `best`
        self.large = self.rules.tree.size > tuning.large_network

    def run(self) -> None:
        """Improve `best` by the search that suits the size of the network."""
        rules = self.rules
        if not self.large or not highest_is_cheapest(rules):
            self._search_thoroughly()
        elif rules.basins.can_throttle.any():
            self._search_large_with_ponds()
        else:
            self._search_large()

    def _search_thoroughly(self) -> None:
        tuning = self.tuning
        self._sweep_every_size()
        before, nearby = self.best, NearbySearch(self.best, tuning)
        if self.rules.basins.can_throttle.any():
            small = self.rules.tree.size <= tuning.small_network
            nearby.place_storage(tuning.storage_rounds[0 if small else 1])
        self.best = search_variants(nearby.best, tuning)
        if self.best is not before:
            self._sweep_every_size()

    def _search_large_with_ponds(self) -> None:
        tuning = self.tuning
        placed = NearbySearch(self.best, tuning)
        placed.place_storage(tuning.storage_rounds[2])
        settled = NearbySearch(search_variants(placed.best, tuning), tuning)
        settled.settle_flows(tuning.settling_rounds[0])
        self.best, self.sweeps = settled.best, placed.sweeps + settled.sweeps

    def _search_large(self) -> None:
        """Try every size, unless the fronts are so long that they would prove nothing."""
        if np.isnan(self.rules.sewers.fixed_flow).any():
            nearby = NearbySearch(self.best, self.tuning)
            fronts = nearby.sweep(self.best.demand, size_steps=3)
            if fronts.mean_front > self.tuning.long_front:
                nearby.lay(fronts)
                nearby.settle_flows(self.tuning.settling_rounds[1])
                self.best, self.sweeps, self.tried_every_size = nearby.best, nearby.sweeps, False
                return
        self._sweep_every_size()

    def _sweep_every_size(self) -> None:
        """Sweep the fronts; on a grid that narrows, if a steeper or deeper pipe may be cheaper."""
        rules, tuning = self.rules, self.tuning
        if highest_is_cheapest(rules):
            self._plan_and_route(list_price_steps(rules), tuning.front_limit, tuning.max_rounds)
            return
        grid = tuning.fine_grid if rules.tree.size <= tuning.tiny_network else tuning.coarse_grid
        width, front_limit = 1 / grid, tuning.grid_front_limits[self.large]
        for number in range(tuning.grid_rounds[self.large]):
            # Two rounds span the whole grid; the rest look only about the best design.
            trials = list_alignments_near(rules, self.best, grid if number < 2 else 0, width)
            self._plan_and_route(trials, front_limit, rounds=2 if number == 0 else 1)
            if number > 0:
                width /= 3

    def _plan_and_route(self, trials: TrialAlignments, front_limit: int, rounds: int) -> None:
        """Plan and route in turn, until a candidate gives the flows that it was planned for."""
        rules, demand, seen = self.rules, self.best.demand, set()
        for _ in range(rounds):
            fronts = Fronts(rules, demand, trials, front_limit)
            self.sweeps += 1
            bounded = self._note_bound(fronts)
            near_enough = self.tuning.near_enough * self.best.cost
            if bounded and self.large and self._find_gap() <= near_enough:
                return
            design = lay_design(rules, fronts.plan)
            if design.cost < self.best.cost:
                self.best = design
                self._note_bound(fronts)
            if fronts.dead_end or _are_same(design.demand.flow, demand.flow):
                return
            if design.valid and design.size.tobytes() in seen:
                return
            seen.add(design.size.tobytes())
            demand = design.demand if design.valid else raise_demand(demand, design.demand)

    def _note_bound(self, fronts: Fronts) -> bool:
        """Keep the sweep's least cost if it was for the best design's flows, and tell whether."""
        if same := _are_same(self.best.demand.flow, fronts.demand.flow):
            least = fronts.cost + float(self.best.storage_cost.sum())
            self.bound = LowerBound(self.best, least, fronts.tolerance)
        return same

    def _find_gap(self) -> float:
        assert self.bound is not None
        return self.best.cost - self.bound.least_cost

    def state_claim(self) -> tuple[bool, str]:
        """Return whether the best design is proven, and what can be said of it."""
        rules, best = self.rules, self.best
        shrinks = best.demand.may_shrink.any() and rules.costs.pricer.manhole_depends_on_feeders
        if rules.basins.can_throttle.any():
            return False, "best found: the outflows of the basins were searched, not enumerated"
        if rules.costs.weighs_risk.any():
            return False, "best found: with flood damage priced, only a grid of slopes was tried"
        if not highest_is_cheapest(rules):
            return False, "best found: prices may fall with depth, so a grid of depths was tried"
        if shrinks:
            return False, "best found: a manhole's price depends on feeders larger than its sewer"
        if not self.tried_every_size:
            return False, "best found: to bound the search, each sweep tried only nearby sizes"
        if self.bound is None or self.bound.design is not best:
            front_limit = self.tuning.front_limit
            self._note_bound(Fronts(rules, best.demand, list_price_steps(rules), front_limit))
        assert self.bound is not None
        if self.bound.tolerance:
            return False, (
                "best found: to bound the search, partial designs were merged with others "
                f"that cost up to {self.bound.tolerance:.2%} more"
            )
        gap = self._find_gap()
        if abs(gap) <= COST_TOLERANCE * best.cost:
            return True, "proven least cost for these design flows"
        if gap < 0:
            return False, "best found"
        return False, (
            f"best found: for these design flows no design is cheaper by more than "
            f"{np.ceil(gap):.0f} dollars"
        )


def _are_same(flows: Floats, others: Floats) -> bool:
    return bool(np.allclose(flows, others, rtol=1e-10, atol=0.0))
