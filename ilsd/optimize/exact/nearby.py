"""Improve a design by sweeps over the sizes near its own, steered by its marginal costs."""

import numpy as np

from ilsd.model.arrays import Floats
from ilsd.optimize.damping import average_demand, raise_demand
from ilsd.optimize.designs import RoutedDesign
from ilsd.optimize.exact.marginal_costs import MarginalCostModel
from ilsd.optimize.exact.tuning import ExactTuning
from ilsd.optimize.fronts.sizes import SizeRange
from ilsd.optimize.fronts.sweep import Fronts
from ilsd.optimize.fronts.trials import list_price_steps
from ilsd.optimize.laying import lay_design
from ilsd.optimize.rules.basins import Demand


class NearbySearch:
    """This search moves on from its `last` design, and remembers the `best`."""

    def __init__(self, start: RoutedDesign, tuning: ExactTuning) -> None:
        self.rules, self.tuning = start.rules, tuning
        self.best, self.last, self.sweeps = start, start, 0

    def sweep(self, demand: Demand, size_steps: int, extra_cost: Floats | None = None) -> Fronts:
        """Return the fronts for this demand, among sizes within so many steps of the last."""
        rules, sizes = self.rules, SizeRange.near(self.last, demand, size_steps, self.rules)
        self.sweeps += 1
        front_limit = self.tuning.nearby_front_limit
        return Fronts(rules, demand, list_price_steps(rules), front_limit, sizes, extra_cost)

    def lay(self, fronts: Fronts) -> None:
        """Lay the sweep's candidate as the last design, and keep it if it is the best."""
        self.last = lay_design(self.rules, fronts.plan)
        # Cutting a peak off at the end of the clock is no saving.
        cut_off = (self.last.flows.late() & ~self.best.flows.late()).any()
        if self.last.cost < self.best.cost and not cut_off:
            self.best = self.last

    def place_storage(self, rounds: int) -> None:
        """Design for the releases that the model proposes, and then for the flows that gives."""
        for _ in range(rounds):
            demand = MarginalCostModel(self.last, self.tuning).choose_releases()
            self.lay(self.sweep(demand, size_steps=2))
            self.lay(self.sweep(self.last.demand, size_steps=1))

    def settle_flows(self, rounds: int) -> None:
        """Plan and route in turn, with the flows damped, until they stop changing."""
        demand, lag_costs = self.last.demand, None
        for number in range(rounds):
            # The model is slow to build and changes little, so it serves three rounds.
            if number % 3 == 0 and self.last.flows.has_fixed_clock:
                model = MarginalCostModel(self.last, self.tuning)
                lag_costs = self.tuning.lag_weight * model.price_lags()
            self.lay(self.sweep(demand, 1, lag_costs))
            if np.array_equal(self.last.demand.flow, demand.flow):
                return
            damp = average_demand if self.last.valid else raise_demand
            demand = damp(demand, self.last.demand)
