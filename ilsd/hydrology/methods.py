"""Choose how design flows are found. The optimizers see only what this module offers."""

from collections.abc import Iterator
from copy import copy

from ilsd.hydraulics.pipes import Pipes
from ilsd.hydrology.rational.areas import RationalInflows
from ilsd.hydrology.rational.flows import RationalRouter
from ilsd.hydrology.rational.sheet import sheet_warnings
from ilsd.hydrology.routing.clock import clock_warnings
from ilsd.hydrology.routing.drowned import find_drowned_sewers
from ilsd.hydrology.routing.interface import Router
from ilsd.hydrology.routing.storm_warnings import storm_set_warnings
from ilsd.hydrology.routing.time_lag import LagRouter
from ilsd.hydrology.routing.travel import SHEET_TIMES, full_bore_time, wave_time
from ilsd.hydrology.routing.worst import WorstStormRouter
from ilsd.hydrology.runoff.inlets import Inlets, count_divisions
from ilsd.hydrology.runoff.sources import InflowSources
from ilsd.hydrology.runoff.storm_set import StormSet
from ilsd.model.arrays import Floats
from ilsd.model.problem import Problem
from ilsd.model.tree import Tree

__all__ = ["FlowModel", "Router"]


class FlowModel:
    """What enters a tree's manholes, ready to be sent down any number of trial designs."""

    def __init__(self, problem: Problem, tree: Tree) -> None:
        self.problem, self._tree, methods = problem, tree, problem.flows
        sources = InflowSources(problem, tree)
        self._fixed_flow = sources.fixed_flow()
        self.travel_time = wave_time if methods.routing == "wave" else full_bore_time
        self._drowned = find_drowned_sewers(sources) & (methods.routing == "wave")
        self._direct: RationalInflows | StormSet | Inlets
        if methods.method == "rational":
            self._direct, self.travel_time = RationalInflows(sources), SHEET_TIMES[methods.travel]
        elif methods.storms == "worst":
            self._direct = StormSet(sources)
        else:
            self._direct = Inlets(sources, count_divisions(sources))

    def on(self, tree: Tree) -> "FlowModel":
        """Return a model that shares these inflows, for a tree of copies of the same network."""
        model = copy(self)
        model._tree = tree
        return model

    def router(self) -> Router:
        """Return a fresh router, for one pass down the tree."""
        tree, direct, fixed = self._tree, self._direct, self._fixed_flow[self._tree.origin]
        if isinstance(direct, RationalInflows):
            return RationalRouter(tree, fixed, direct, self.travel_time)
        router = (
            WorstStormRouter(tree, fixed, direct, self.travel_time)
            if isinstance(direct, StormSet)
            else LagRouter(tree, fixed, direct, self.travel_time)
        )
        if self._drowned.any():
            router.drowned = self._drowned[tree.origin]
        return router

    def warnings(self, routed: Router, pipes: Pipes, limit: Floats) -> Iterator[str]:
        """Yield what is doubtful in the flows of a finished design."""
        if isinstance(routed, RationalRouter):
            return sheet_warnings(routed)
        if isinstance(routed, WorstStormRouter):
            return storm_set_warnings(routed, routed.storms)
        assert isinstance(routed, LagRouter)
        return clock_warnings(routed, pipes, limit)
