"""What a laid pipe costs to build, and in flood damage."""

import numpy as np

from ilsd.costs.pricing import pricer_for
from ilsd.costs.risk import flood_risk
from ilsd.model.arrays import Bools, Floats, Ints, Quantity
from ilsd.optimize.rules.catalogue import Catalogue
from ilsd.optimize.rules.levels import Levels
from ilsd.optimize.rules.sewers import Sewers


class Costs:
    """The prices of a problem, for pipes given by sewer, size and both crowns."""

    def __init__(self, sewers: Sewers, catalogue: Catalogue, levels: Levels) -> None:
        self.problem, problem, records = sewers.problem, sewers.problem, sewers.records
        self._sewers, self._levels = sewers, levels
        self._any_exist = bool(sewers.existing.any())
        self.pricer = pricer_for(problem, records, catalogue.choices)
        self.damage_cost = sewers.column(map(problem.damage_cost_of, records))
        self.equation = sewers.column(sewer.risk_equation for sewer in records).astype(np.intp)
        self.weighs_risk: Bools = (self.damage_cost > 0) & ~sewers.existing

    def installation(
        self, sewer: Ints, size: Ints, up: Floats, down: Floats, widest_feeder: Quantity
    ) -> Floats:
        """Return the cost of each pipe with its trench and upper manhole; 0 if it exists."""
        depths = self._levels.depths(sewer, size, up, down)
        cost = self.pricer.cost(self._sewers.tree.origin[sewer], size, *depths, widest_feeder)
        return np.where(self._sewers.existing[sewer], 0.0, cost) if self._any_exist else cost

    def pipe_class(self, size: Ints, up: Floats, down: Floats) -> Ints:
        """Return the pipe class of every sewer, counted from 1; 0 for one that exists."""
        depths = self._levels.depths(np.arange(len(size)), size, up, down)
        return np.where(self._sewers.existing, 0, self.pricer.pipe_class(size, *depths) + 1)

    def risk(self, sewer: Ints, pipe_capacity: Floats, flow: Floats) -> Floats:
        """Return the chance that each pipe is overloaded in its service period."""
        if self.problem.risk is None:
            return np.zeros(np.shape(pipe_capacity))
        return flood_risk(self.problem.risk, self.equation[sewer], pipe_capacity, flow)

    def expected_damage(self, sewer: Ints, pipe_capacity: Floats, flow: Floats) -> Floats:
        """Return the cost of a flood at each pipe, times its risk."""
        return np.asarray(self.damage_cost[sewer] * self.risk(sewer, pipe_capacity, flow))
