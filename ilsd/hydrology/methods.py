"""Choose how design flows are found. The optimizers see only what this module offers."""

from collections.abc import Iterator
from copy import copy
from typing import TYPE_CHECKING

import numpy as np

from ilsd.hydraulics.pipes import Pipes
from ilsd.hydrology.routing.clock import clock_warnings
from ilsd.hydrology.routing.drowned import find_drowned_sewers, find_tailwaters, is_drowned
from ilsd.hydrology.routing.interface import Router
from ilsd.hydrology.routing.time_lag import LagRouter
from ilsd.hydrology.routing.travel import SHEET_TIMES, full_bore_time, wave_time
from ilsd.hydrology.routing.worst import WorstStormRouter
from ilsd.hydrology.runoff.inlets import Inlets, count_divisions
from ilsd.hydrology.runoff.sources import InflowSources
from ilsd.hydrology.runoff.storm_set import StormSet
from ilsd.model.arrays import Floats
from ilsd.model.problem import Problem
from ilsd.model.tree import Tree

if TYPE_CHECKING:  # what only the rational method needs is imported late, so a deck starts sooner
    from ilsd.hydrology.rational.areas import RationalInflows

__all__ = ["FlowModel", "Router"]


class FlowModel:
    """What enters a tree's manholes, ready to be sent down any number of trial designs."""

    def __init__(self, problem: Problem, tree: Tree, sheet_sees_tailwater: bool = False) -> None:
        """With `sheet_sees_tailwater`, the rational method too gives a drowned pipe no time."""
        self.problem, self._tree, methods = problem, tree, problem.flows
        sources = InflowSources(problem, tree)
        self._fixed_flow = sources.fixed_flow()
        self.travel_time = wave_time if methods.routing == "wave" else full_bore_time
        on_sheet = methods.method == "rational"
        sees_tailwater = sheet_sees_tailwater if on_sheet else methods.routing == "wave"
        self._drowned = find_drowned_sewers(sources) & sees_tailwater
        # That is a guess, made before any pipe is laid. A design on a level step is one to be
        # built and checked as printed, so its own levels must decide, as those of built pipes do.
        self._tailwater = find_tailwaters(sources)
        by_own_levels = sees_tailwater and (on_sheet or problem.criteria.level_step is not None)
        self._drowns_by_own_levels = by_own_levels and not np.isnan(self._tailwater).all()
        self._direct: RationalInflows | StormSet | Inlets
        if on_sheet:
            from ilsd.hydrology.rational import areas

            self._direct = areas.RationalInflows(sources)
            self.travel_time = SHEET_TIMES[methods.travel]
        elif methods.storms == "worst":
            self._direct = StormSet(sources)
        else:
            self._direct = Inlets(sources, count_divisions(sources))

    @property
    def storm_set(self) -> StormSet | None:
        """Return the direct inflows in many storms, if this method has worked them out."""
        return self._direct if isinstance(self._direct, StormSet) else None

    def on(self, tree: Tree) -> "FlowModel":
        """Return a model that shares these inflows, for a tree of copies of the same network."""
        model = copy(self)
        model._tree = tree
        return model

    def router(self) -> Router:
        """Return a fresh router, for one pass down the tree."""
        tree, direct, fixed = self._tree, self._direct, self._fixed_flow[self._tree.origin]
        router: Router
        if isinstance(direct, Inlets):
            router = LagRouter(tree, fixed, direct, self.travel_time)
        elif isinstance(direct, StormSet):
            router = WorstStormRouter(tree, fixed, direct, self.travel_time)
        else:
            from ilsd.hydrology.rational.flows import RationalRouter

            router = RationalRouter(tree, fixed, direct, self.travel_time)
        if self._drowned.any() or self._drowns_by_own_levels:
            router.drowned = self._drowned[tree.origin]
        return router

    def mark_drowned(self, router: Router, sewers: slice, lower_crown: Floats) -> None:
        """Tell the router which of these sewers the tailwater fills, now that they are laid.

        `lower_crown` is the elevation of each at its lower end.
        """
        if self._drowns_by_own_levels and router.drowned is not None:
            tailwater = self._tailwater[self._tree.origin[sewers]]
            router.drowned[sewers] = is_drowned(tailwater, lower_crown, self.problem.units)

    def warnings(self, routed: Router, pipes: Pipes, limit: Floats) -> Iterator[str]:
        """Yield what is doubtful in the flows of a finished design."""
        if isinstance(routed, LagRouter):
            return clock_warnings(routed, pipes, limit)
        from ilsd.hydrology.rational.flows import RationalRouter
        from ilsd.hydrology.rational.sheet import sheet_warnings
        from ilsd.hydrology.routing.storm_warnings import storm_set_warnings

        if isinstance(routed, WorstStormRouter):
            return storm_set_warnings(routed, routed.storms)
        assert isinstance(routed, RationalRouter)
        return sheet_warnings(routed)
