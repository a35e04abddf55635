"""The sewers of a problem in the tree's order, with their values as arrays."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from ilsd.model.arrays import Bools, Floats
from ilsd.model.inflows import SteadyInflow
from ilsd.model.problem import Problem
from ilsd.model.tree import Tree


class Sewers:
    def __init__(self, problem: Problem, tree: Tree) -> None:
        self.problem, self.tree = problem, tree
        self.records = records = tree.ordered(problem.sewers)
        self.length = self.column(sewer.length for sewer in records)
        self.roughness = self.column(map(problem.roughness_of, records))
        self.fixed_flow = self.column(sewer.design_flow for sewer in records)
        self.existing: Bools = self.column(sewer.existing for sewer in records) > 0

    @cached_property
    def dry_flow(self) -> Floats:
        """The steady inflows, summed down the tree."""
        own = [0.0] * len(self.records)
        for inflow in self.problem.inflows:
            if isinstance(inflow, SteadyInflow) and inflow.manhole in self.tree.position:
                own[self.tree.position[inflow.manhole]] += inflow.flow
        flow = self.column(own)
        for line in self.tree.lines:
            flow[line.sewers] += line.gather(np.add, flow[line.feeders], 0.0)
        return flow

    def column(self, values: Iterable[float | None]) -> Floats:
        """A value for each sewer; NaN for None."""
        return np.array(list(values), dtype=float)[self.tree.origin]

    def elevations(self, name: str) -> Floats:
        return self.from_datum(getattr(sewer, name) for sewer in self.records)

    def from_datum(self, elevations: Iterable[float | None]) -> Floats:
        return np.round(self.column(elevations) - self.problem.outlet.ground, 9)
