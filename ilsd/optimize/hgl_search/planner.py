"""The passes that the search is made of: plan for fixed flows, lay for true flows, and judge."""

from dataclasses import replace

import numpy as np

from ilsd.model.arrays import Floats
from ilsd.optimize.designs import CandidateDesign, RoutedDesign
from ilsd.optimize.hgl_search.case_routing import CaseRoutingPass
from ilsd.optimize.hgl_search.rule import GradeLineRule
from ilsd.optimize.hgl_search.sweep import Sweep
from ilsd.optimize.hgl_search.tuning import GradeLineTuning, SearchWindow


class Planner:
    """This makes single passes down the tree, and keeps nothing from one to the next."""

    def __init__(self, rule: GradeLineRule, tuning: GradeLineTuning) -> None:
        self.rule, self.tuning = rule, tuning
        self.options, self.rules = rule.options, rule.options.rules

    def propose(self, design: RoutedDesign) -> CandidateDesign:
        """Return the candidate that gives a design which was made without the rule."""
        candidate = self.options.propose(design)
        return self.route(candidate) if self.rule.heavier_cases else candidate

    def plan(self, near: CandidateDesign, window: SearchWindow) -> CandidateDesign:
        """Return the cheapest candidate in the window, for the flows of `near`. Raises DeadEnd."""
        sweep, basins = Sweep(self.rule, near, window, self.tuning), self.rules.basins
        for line in self.rules.lines("grade line"):
            sweep.advance(line)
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
        routing = CaseRoutingPass(self.rules, self.rule.heavier_cases)
        plan = routing.add_flows(plan)
        sweep = Sweep(self.rule, plan, window, self.tuning)
        for line in routing.lines():
            kept = sweep.advance(line)
            pipes = kept.flowing.pipes.take(slice(len(line.members)))
            routing.send(line, pipes, pipes.capacity(), kept.designs.down)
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
        return self._route(candidate).add_flows(candidate)

    def find_levels(self, plan: CandidateDesign) -> CandidateDesign:
        """Return the plan with the water levels that its pipes give, just as they are planned."""
        routing = self._route(plan)
        return self.judge(self.options.build_design(routing.add_flows(plan), routing)).candidate

    def _route(self, candidate: CandidateDesign) -> CaseRoutingPass:
        rules, routing = self.rules, CaseRoutingPass(self.rules, self.rule.heavier_cases)
        pipes = self.options.pipes(rules.all_sewers, candidate.size, candidate.up - candidate.down)
        capacity = np.where(rules.basins.can_throttle, candidate.release, pipes.capacity())
        for line in routing.lines():
            sewers = line.sewers
            routing.send(line, pipes.take(sewers), capacity[sewers], candidate.down[sewers])
        return routing


def stack_peaks(candidate: CandidateDesign) -> Floats:
    """Return the peaks that a candidate is planned for, (sewers, load cases)."""
    if candidate.heavier_peak is None:
        return candidate.peak[:, None]
    return np.column_stack([candidate.peak, candidate.heavier_peak])


def with_peaks(candidate: CandidateDesign, peaks: Floats) -> CandidateDesign:
    """Return the candidate, to be planned for these peaks, (sewers, load cases)."""
    return candidate._replace(peak=peaks[:, 0], heavier_peak=peaks[:, 1:])
