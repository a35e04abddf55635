"""Plan a candidate for fixed flows; then lay it for its true flows, and walk its grade line."""

from dataclasses import replace

import numpy as np

from ilsd.optimize.designs import CandidateDesign, RoutedDesign
from ilsd.optimize.hgl_search.pipe_options import PipeOptions
from ilsd.optimize.hgl_search.rule import GradeLineRule
from ilsd.optimize.hgl_search.scheme import SearchWindow
from ilsd.optimize.hgl_search.sweep import Beam
from ilsd.optimize.routing import RoutingPass, route_pipes


def planned(water: GradeLineRule, near: CandidateDesign, reach: SearchWindow) -> CandidateDesign:
    """Return the best candidate within reach for the flows of `near`. Raises DeadEnd."""
    beam, rules = Beam(water, near, reach), water.stock.rules
    for line in rules.lines("grade line"):
        beam.advance(line, near.peak[line.sewers], near.pond_inflow)
    best = beam.traced_back()
    cost = best.cost[water.at_outlet].sum()
    for pond, inflow in near.pond_inflow.items():
        if np.isfinite(outflow := beam.demand.most_capacity[[pond]]).all():
            cost += rules.basins.storage_cost(np.array([pond]), inflow.storage(outflow)).sum()
    return near._replace(
        size=best.size, up=best.up, down=best.down, tailwater=best.max_tailwater, cost=cost
    )


def settled(water: GradeLineRule, plan: CandidateDesign, precision: float) -> RoutedDesign:
    """Lay each pipe as planned, or as near to that as its true flow allows. Raises DeadEnd."""
    beam = Beam(water, plan, SearchWindow((), precision=precision))
    routing = RoutingPass(water.stock.rules)
    for line in routing.lines():
        peak = routing.flows.peak[line.sewers]
        pipes = beam.advance(line, peak, routing.pond_inflow).flowing.pipes
        routing.release(line, pipes, pipes.capacity())
    best = beam.traced_back()
    laid = plan._replace(size=best.size, up=best.up, down=best.down)
    return judged(water, _assemble(water.stock, laid, routing))


def judged(water: GradeLineRule, design: RoutedDesign) -> RoutedDesign:
    """Return the design with its water levels, and no longer valid if they break the rule."""
    grade = water.walked(design)
    candidate = design.candidate._replace(tailwater=grade.tail)
    return replace(design, candidate=candidate, broken=design.broken | ~grade.holds)


def routed(stock: PipeOptions, candidate: CandidateDesign) -> RoutedDesign:
    """Return the candidate with the flows that its pipes and releases give, fit or not."""
    rules = stock.rules
    pipes = stock.pipes(rules.all_sewers, candidate.size, candidate.up - candidate.down)
    passes = np.where(rules.basins.can_throttle, candidate.release, pipes.capacity())
    return _assemble(stock, candidate, route_pipes(rules, pipes, passes))


def _assemble(stock: PipeOptions, candidate: CandidateDesign, routing: RoutingPass) -> RoutedDesign:
    rules, sewers, size = stock.rules, stock.rules.all_sewers, candidate.size
    peak, pond_inflow = routing.flows.peak, routing.pond_inflow
    pipes = stock.pipes(sewers, size, candidate.up - candidate.down)
    return RoutedDesign(
        rules=rules,
        candidate=candidate._replace(peak=peak, pond_inflow=pond_inflow),
        size=stock.on_sale(size),
        up=candidate.up,
        down=candidate.down,
        pipes=pipes,
        capacity=pipes.capacity(),
        equivalent_diameter=stock.equivalent_diameter[sewers, size],
        kept=stock.kept(sewers, size),
        flows=routing.flows,
        demand=rules.basins.at_release(sewers, peak, candidate.release, pond_inflow),
        broken=np.zeros(len(size), dtype=bool),
    )
