"""The sewers of a problem in the tree's order, with their values as arrays."""

from collections.abc import Iterable

import numpy as np

from ilsd.criteria.dry_weather import sum_dry_flows
from ilsd.model.arrays import Bools, Floats
from ilsd.model.network import Sewer
from ilsd.model.problem import Problem
from ilsd.model.record import dataclass
from ilsd.model.tree import Tree


@dataclass(frozen=True, kw_only=True)
class DropBoundSewer(Sewer):
    """A sewer with the bounds that `optimize/drops.py` has put on it, in ft or m."""

    max_lower_invert: float
    min_upper_invert: float
    min_rise: float


class Sewers:
    """Each array has one entry for each sewer of the tree; `records` lists those of one copy."""

    def __init__(self, problem: Problem, tree: Tree) -> None:
        self.problem, self.tree = problem, tree
        self.records = records = tree.ordered(problem.sewers)
        self.length = self.column(sewer.length for sewer in records)
        self.roughness = self.column(map(problem.roughness_of, records))
        self.fixed_flow = self.column(sewer.design_flow for sewer in records)
        self.existing: Bools = self.column(sewer.existing for sewer in records) > 0
        self.has_drop_bounds = isinstance(records[0], DropBoundSewer)
        self.dry_flow = sum_dry_flows(problem, tree)

    def column(self, values: Iterable[float | None]) -> Floats:
        """Return an array by sewer, from a value for each of the `records`. None becomes NaN."""
        return np.array(list(values), dtype=float)[self.tree.origin]

    def elevations(self, name: str) -> Floats:
        """Return the `column` of one elevation of the records, measured from the outlet."""
        return self.from_datum(getattr(sewer, name) for sewer in self.records)

    def from_datum(self, elevations: Iterable[float | None]) -> Floats:
        """Return the `column` of these elevations, measured from the ground at the outlet."""
        # Rounding sheds the noise of the subtraction, which would differ with the datum.
        return np.round(self.column(elevations) - self.problem.outlet.ground, 9)
