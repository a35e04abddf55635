"""A problem's inflows, sorted by kind, with the sewer that each enters."""

from collections.abc import Sequence

import numpy as np

from ilsd.hydrology.runoff.diversions import divert_runoff
from ilsd.hydrology.runoff.factors import factor_hydrograph
from ilsd.model.arrays import Floats, Ints
from ilsd.model.inflows import Inflow, RainedOn, SuppliedInflow
from ilsd.model.problem import Problem
from ilsd.model.tree import Tree

# Where a time of travel is needed before any pipe is chosen: a slow wave, in feet a minute.
USUAL_SPEED = 240.0


class InflowSources:
    """A problem's inflows, sorted into the supplied ones and the catchments.

    Sewers have their numbers in one copy of the tree. Inflow to an outlet enters no sewer.
    """

    def __init__(self, problem: Problem, tree: Tree) -> None:
        self.problem, self._position = problem, tree.position
        self.sewers = tree.ordered(problem.sewers)
        inflows = [inflow for inflow in problem.inflows if inflow.manhole in tree.position]
        supplied = (inflow for inflow in inflows if isinstance(inflow, SuppliedInflow))
        self.supplied = [factor_hydrograph(inflow, problem.flows.factor) for inflow in supplied]
        self.rained_on = [each for each in inflows if problem.rain and isinstance(each, RainedOn)]
        if problem.diversions:
            self.rained_on = divert_runoff(self.rained_on, problem.diversions, self.sewers)

    def rows(self, inflows: Sequence[Inflow]) -> Ints:
        """Return the number of the sewer that each inflow enters."""
        return np.array([self._position[inflow.manhole] for inflow in inflows], dtype=np.intp)

    def totals(self, inflows: Sequence[Inflow], values: Floats) -> Floats:
        """Sum, for each sewer, the values (rows) of the inflows that enter it."""
        total = np.zeros((len(self.sewers), *values.shape[1:]))
        add_rows(total, self.rows(inflows), values)
        return total

    def sum_downstream(self, values: Floats) -> Floats:
        """Add to each sewer's value those of all the sewers upstream of it."""
        total = values.tolist()
        for number in reversed(range(len(total))):
            if (below := self._position.get(self.sewers[number].downstream)) is not None:
                total[below] += total[number]
        return np.array(total)

    def fixed_flow(self) -> Floats:
        """Return each sewer's given design flow; NaN where it takes the flow that reaches it."""
        given = np.array([sewer.design_flow for sewer in self.sewers], dtype=float)
        return np.asarray(given * self.problem.flows.factor)

    def usual_travel(self) -> float:
        """Estimate the minutes of travel down the longest path, before any pipe is chosen."""
        to_outlet: dict[object, float] = {}
        for sewer in self.sewers:
            to_outlet[sewer.upstream] = to_outlet.get(sewer.downstream, 0.0) + sewer.length
        return max(to_outlet.values()) / (USUAL_SPEED * self.problem.units.foot)


def add_rows(total: Floats, rows: Ints, values: Floats) -> None:
    """Add each row of `values` to the row of `total` that `rows` names, in place."""
    if np.bincount(rows, minlength=1).max() <= 1:
        total[rows] += values
    else:
        np.add.at(total, rows, values)
