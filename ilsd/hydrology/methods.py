"""Choose how design flows are found. The optimizers see only what this module offers."""

from collections.abc import Iterator

import numpy as np

from ilsd.hydraulics.pipes import Pipes
from ilsd.hydrology.clock import routing_warning, runoff_warnings
from ilsd.hydrology.inlets import Inlets
from ilsd.hydrology.routing import Router
from ilsd.model.arrays import Floats
from ilsd.model.problem import Problem
from ilsd.model.tree import Tree

__all__ = ["FlowModel", "Router"]


class FlowModel:
    """What enters a tree's manholes, ready to be sent down any number of trial designs."""

    def __init__(self, problem: Problem, tree: Tree) -> None:
        self.problem, self._inlets = problem, Inlets(problem, tree)
        fixed = [sewer.design_flow for sewer in tree.ordered(problem.sewers)]
        self._fixed_flow = np.array(fixed, dtype=float)[tree.origin]

    def router(self) -> Router:
        return Router(self._inlets, self._fixed_flow)

    def warnings(self, routed: Router, pipes: Pipes, limit: Floats) -> Iterator[str]:
        """What is doubtful in the flows of a finished design."""
        yield from runoff_warnings(self.problem, routed)
        if cut_off := routing_warning(self.problem, routed, pipes, limit):
            yield cut_off
