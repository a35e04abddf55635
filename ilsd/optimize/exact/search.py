"""The exact optimizer: plan for fixed flows, route the plan, and repeat.

It starts from DDDP's design and keeps the cheapest design seen, so it is never dearer.
"""

from typing import NamedTuple

import numpy as np

from ilsd.model.arrays import Floats
from ilsd.optimize.exact.nearby import Nearby
from ilsd.optimize.exact.variants import SMALL_NETWORK, varied
from ilsd.optimize.feasible import envelope
from ilsd.optimize.fronts.sweep import Fronts, Trials
from ilsd.optimize.fronts.trials import around, highest_is_cheapest, price_steps
from ilsd.optimize.outcome import Outcome
from ilsd.optimize.rules import Rules
from ilsd.optimize.settle import Draft

# Costs this close, as a share, are equal.
COST_TOLERANCE = 1e-7
# The flows of a large network take many sweeps to settle, so it stops this near to its bound.
NEAR_ENOUGH = 5e-4
FRONT_LIMIT = 2000
MOST_ROUNDS = 12
# Points to a sewer, on average, among sizes near DDDP's. Flat ground gives many more.
LONG_FRONT = 20


class Bound(NamedTuple):
    """What one sweep of the fronts showed about a draft's flows."""

    draft: Draft
    least_cost: float
    tolerance: float


def exact(rules: Rules, start: Outcome) -> Outcome:
    if rules.sewers.existing.all():
        return Outcome(start.draft, 0, proven=True, optimality="every sewer exists already")
    search = _Search(rules, start.draft)
    search.run()
    proven, optimality = search.claim()
    return Outcome(search.best, search.sweeps, proven=proven, optimality=optimality)


class _Search:
    def __init__(self, rules: Rules, start: Draft) -> None:
        self.rules, self.best = rules, start
        self.sweeps, self.tried_every_size = 0, True
        self.bound: Bound | None = None  # for the flows of `best`
        # Small networks get a deeper search; the effort grows no faster than the network.
        self.small = rules.tree.size <= 200

    def run(self) -> None:
        rules = self.rules
        if self.small or not highest_is_cheapest(rules):
            self._search_thoroughly()
        elif rules.basins.can_throttle.any():
            self._search_large_with_basins()
        else:
            self._search_large()

    def _search_thoroughly(self) -> None:
        self.refine()
        before, nearby = self.best, Nearby(self.best)
        if self.rules.basins.can_throttle.any():
            nearby.place_storage(rounds=1 if self.rules.tree.size <= SMALL_NETWORK else 3)
        self.best = varied(nearby.best)
        if self.best is not before:
            self.refine()

    def _search_large_with_basins(self) -> None:
        placed = Nearby(self.best)
        placed.place_storage(rounds=2)
        settled = Nearby(varied(placed.best))
        settled.settle(rounds=3)
        self.best, self.sweeps = settled.best, placed.sweeps + settled.sweeps

    def _search_large(self) -> None:
        """Try every size, unless the fronts are so long that they would prove nothing."""
        if np.isnan(self.rules.sewers.fixed_flow).any():
            nearby = Nearby(self.best)
            fronts = nearby.sweep(self.best.demand, reach=3)
            if fronts.mean_front > LONG_FRONT:
                nearby.lay(fronts)
                nearby.settle(rounds=6)
                self.best, self.sweeps, self.tried_every_size = nearby.best, nearby.sweeps, False
                return
        self.refine()

    def refine(self) -> None:
        if highest_is_cheapest(self.rules):
            self._iterate(price_steps(self.rules), FRONT_LIMIT)
            return
        grid = 48 if self.rules.tree.size <= 20 else 8
        reach = 1 / grid
        for round_number in range(7 if self.small else 4):
            trials = around(self.rules, self.best, grid if round_number < 2 else 0, reach)
            self._iterate(trials, limit=600 if self.small else 100, rounds=1 + (round_number == 0))
            reach /= 3 if round_number else 1

    def _iterate(self, trials: Trials, limit: int, rounds: int = MOST_ROUNDS) -> None:
        """Plan and route until the plan's flows are those that it was made for."""
        rules, demand, seen = self.rules, self.best.demand, set()
        for _ in range(rounds):
            fronts = Fronts(rules, demand, trials, limit)
            self.sweeps += 1
            bounded = self._note_bound(fronts)
            if bounded and not self.small and self._gap() <= NEAR_ENOUGH * self.best.cost:
                return
            planned = Draft(rules, fronts.plan)
            if planned.cost < self.best.cost:
                self.best = planned
                self._note_bound(fronts)
            if fronts.dead_end or _same(planned.demand.flow, demand.flow):
                return
            if planned.valid and planned.size.tobytes() in seen:
                return
            seen.add(planned.size.tobytes())
            demand = planned.demand if planned.valid else envelope(demand, planned.demand)

    def _note_bound(self, fronts: Fronts) -> bool:
        """Keep the sweep's least cost, if it was made for the flows of the best design."""
        if same := _same(self.best.demand.flow, fronts.demand.flow):
            least = fronts.cost + float(self.best.storage_cost.sum())
            self.bound = Bound(self.best, least, fronts.tolerance)
        return same

    def _gap(self) -> float:
        assert self.bound is not None
        return self.best.cost - self.bound.least_cost

    def claim(self) -> tuple[bool, str]:
        """Whether the best design is proven, and what can be said of it."""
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
        if self.bound is None or self.bound.draft is not best:
            self._note_bound(Fronts(rules, best.demand, price_steps(rules), FRONT_LIMIT))
        assert self.bound is not None
        if self.bound.tolerance:
            return False, (
                "best found: to bound the search, partial designs were merged with others "
                f"that cost up to {self.bound.tolerance:.2%} more"
            )
        gap = self._gap()
        if abs(gap) <= COST_TOLERANCE * best.cost:
            return True, "proven least cost for these design flows"
        if gap < 0:
            return False, "best found"
        return False, (
            f"best found: for these design flows no design is cheaper by more than "
            f"{np.ceil(gap):.0f} dollars"
        )


def _same(flows: Floats, others: Floats) -> bool:
    return bool(np.allclose(flows, others, rtol=1e-10, atol=0.0))
