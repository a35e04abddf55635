"""The passes that the search is made of: plan for fixed flows, lay for true flows, and judge."""

from dataclasses import replace

import numpy as np

from ilsd.optimize.designs import CandidateDesign, RoutedDesign
from ilsd.optimize.hgl_search.rule import GradeLineRule
from ilsd.optimize.hgl_search.sweep import Sweep
from ilsd.optimize.hgl_search.tuning import GradeLineTuning, SearchWindow
from ilsd.optimize.routing import RoutingPass


class Planner:
    """This makes single passes down the tree, and keeps nothing from one to the next."""

    def __init__(self, rule: GradeLineRule, tuning: GradeLineTuning) -> None:
        self.rule, self.tuning = rule, tuning
        self.options, self.rules = rule.options, rule.options.rules

    def plan(self, near: CandidateDesign, window: SearchWindow) -> CandidateDesign:
        """Return the cheapest candidate in the window, for the flows of `near`. Raises DeadEnd."""
        sweep, basins = Sweep(self.rule, near, window, self.tuning), self.rules.basins
        for line in self.rules.lines("grade line"):
            sweep.advance(line, near.peak[line.sewers], near.pond_inflow)
        best = sweep.trace_back()
        cost = best.cost[self.rule.at_outlet].sum()
        for pond, inflow in near.pond_inflow.items():
            if np.isfinite(outflow := sweep.demand.most_capacity[[pond]]).all():
                cost += basins.storage_cost(np.array([pond]), inflow.storage(outflow)).sum()
        return near._replace(
            size=best.size, up=best.up, down=best.down, tailwater=best.max_tailwater, cost=cost
        )

    def lay(self, plan: CandidateDesign, precision_ft: float) -> RoutedDesign:
        """Return the plan, judged, with each pipe as near to it as its true flow allows.

        Raises DeadEnd.
        """
        window = SearchWindow(size_steps=(), precision_ft=precision_ft)
        sweep, routing = Sweep(self.rule, plan, window, self.tuning), RoutingPass(self.rules)
        for line in routing.lines():
            kept = sweep.advance(line, routing.flows.peak[line.sewers], routing.pond_inflow)
            routing.release(line, kept.flowing.pipes, kept.flowing.pipes.capacity())
        best = sweep.trace_back()
        laid = plan._replace(size=best.size, up=best.up, down=best.down)
        return self.judge(self.options.build_design(laid, routing))

    def judge(self, design: RoutedDesign) -> RoutedDesign:
        """Return the design with its water levels. It is no longer `valid` if they fail."""
        tailwater, breaks_rule = self.rule.walk_design(design)
        return replace(
            design,
            candidate=design.candidate._replace(tailwater=tailwater),
            broken=design.broken | breaks_rule,
        )

    def route(self, candidate: CandidateDesign) -> CandidateDesign:
        """Return the candidate with the flows that its pipes give, whether or not they fit."""
        routing = self.options.route(candidate)
        return candidate._replace(peak=routing.flows.peak, pond_inflow=routing.pond_inflow)
