"""Improve a design by sweeps over the sizes near its own, steered by its margins."""

import numpy as np

from ilsd.hydrology.routing.time_lag import LagRouter
from ilsd.model.arrays import Floats
from ilsd.optimize.exact.margins import Margins
from ilsd.optimize.feasible import envelope
from ilsd.optimize.fronts.sizes import Sizes
from ilsd.optimize.fronts.sweep import Fronts
from ilsd.optimize.fronts.trials import price_steps
from ilsd.optimize.rules.basins import Demand
from ilsd.optimize.settle import Draft

FRONT_LIMIT = 300
# What a lag saves below is counted only in part: enough to decide between near equals. In full it
# would buy oversized pipes for the long lags that Eq. 19 gives them, and real pipes do not.
LAG_WEIGHT = 0.25


class Nearby:
    def __init__(self, start: Draft) -> None:
        self.rules, self.best, self.last, self.sweeps = start.rules, start, start, 0

    def sweep(self, demand: Demand, reach: int, extra_cost: Floats | None = None) -> Fronts:
        rules, sizes = self.rules, Sizes.near(self.last, demand, reach, self.rules)
        fronts = Fronts(rules, demand, price_steps(rules), FRONT_LIMIT, sizes, extra_cost)
        self.sweeps += 1
        return fronts

    def lay(self, fronts: Fronts) -> None:
        self.last = Draft(self.rules, fronts.plan)
        # Cutting a peak off at the end of the clock is no saving.
        cut_off = (self.last.flows.late() & ~self.best.flows.late()).any()
        if self.last.cost < self.best.cost and not cut_off:
            self.best = self.last

    def place_storage(self, rounds: int) -> None:
        for _ in range(rounds):
            self.lay(self.sweep(Margins(self.last).best_releases(), reach=2))
            self.lay(self.sweep(self.last.demand, reach=1))

    def settle(self, rounds: int) -> None:
        """Plan and route in turn. Smaller pipes bring their peaks closer together and so call for
        larger ones; each plan is for flows halfway to the last routed, to damp that swing."""
        demand, lag_costs = self.last.demand, None
        for number in range(rounds):
            if number % 3 == 0 and isinstance(self.last.flows, LagRouter):
                lag_costs = LAG_WEIGHT * Margins(self.last).lag_costs()
            self.lay(self.sweep(demand, 1, lag_costs))
            routed = self.last.demand
            if np.array_equal(routed.flow, demand.flow):
                return
            throttled = np.isfinite(routed.most_capacity)
            halfway = np.where(throttled, routed.flow, (demand.flow + routed.flow) / 2)
            demand = routed._replace(flow=halfway) if self.last.valid else envelope(demand, routed)
