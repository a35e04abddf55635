"""Plan a scheme for fixed flows; then lay it for its true flows, and walk its grade line."""

from typing import NamedTuple

import numpy as np

from ilsd.hydrology.methods import Router
from ilsd.hydrology.routing.detention import BasinInflow
from ilsd.model.arrays import Floats, Ints
from ilsd.optimize.hgl_search.pipe_options import PipeOptions
from ilsd.optimize.hgl_search.rule import GradeLineRule
from ilsd.optimize.hgl_search.scheme import Scheme, SearchWindow
from ilsd.optimize.hgl_search.sweep import Beam
from ilsd.optimize.results import Laid
from ilsd.optimize.settle import basin_inflows, outflow_limit


class Settled(NamedTuple):
    """A scheme that carries its own flows. It is a design if it `passes`."""

    scheme: Scheme
    laid: Laid
    cost: float
    passes: bool


def planned(water: GradeLineRule, near: Scheme, reach: SearchWindow) -> tuple[Scheme, float]:
    """The best scheme within reach for the flows of `near`, and its cost. Raises DeadEnd."""
    beam, rules = Beam(water, near, reach), water.stock.rules
    for line in rules.lines("grade line"):
        beam.advance(line, near.peak[line.sewers], near.basin_inflow)
    best = beam.traced_back()
    cost = best.cost[water.at_outlet].sum()
    for basin, inflow in near.basin_inflow.items():
        if np.isfinite(outflow := beam.demand.most_capacity[[basin]]).all():
            cost += rules.basins.storage_cost(np.array([basin]), inflow.storage(outflow)).sum()
    return near._replace(size=best.size, up=best.up, down=best.down, tail=best.max_tailwater), cost


def settled(water: GradeLineRule, plan: Scheme, precision: float) -> Settled:
    """Each pipe as planned, or as near to that as its true flow allows. Raises DeadEnd."""
    beam, stock = Beam(water, plan, SearchWindow((), precision=precision)), water.stock
    rules, flows = stock.rules, stock.rules.flows.router()
    at_basins: dict[int, BasinInflow] = {}
    for line in rules.lines("routing"):
        flows.inflow(line)
        at_basins |= basin_inflows(rules, line, flows)
        pipes = beam.advance(line, flows.peak[line.sewers], at_basins).flowing.pipes
        flows.release(line, pipes, outflow_limit(rules, line.members, pipes.capacity()))
    best = beam.traced_back()
    scheme = Scheme(best.size, best.up, best.down, plan.release, flows.peak, at_basins)
    return judged(water, scheme, laid_out(stock, best.size, best.up, best.down, flows))


def judged(water: GradeLineRule, scheme: Scheme, laid: Laid) -> Settled:
    grade, rules = water.walked(laid), laid.rules
    passes = grade.passes and not rules.basins.overfull(rules.all_sewers, laid.flows.storage).any()
    return Settled(scheme._replace(tail=grade.tail), laid, total_cost(laid), passes)


def routed(stock: PipeOptions, scheme: Scheme) -> tuple[Scheme, Router]:
    """The scheme with the flows that its pipes and releases give, whether or not they fit."""
    rules, flows = stock.rules, stock.rules.flows.router()
    pipes = stock.pipes(rules.all_sewers, scheme.size, scheme.up - scheme.down)
    passes = np.where(rules.basins.can_throttle, scheme.release, pipes.capacity())
    limit = outflow_limit(rules, rules.all_sewers, passes)
    at_basins: dict[int, BasinInflow] = {}
    for line in rules.lines("routing"):
        flows.inflow(line)
        at_basins |= basin_inflows(rules, line, flows)
        flows.release(line, pipes.take(line.sewers), limit[line.sewers])
    return scheme._replace(peak=flows.peak, basin_inflow=at_basins), flows


def laid_out(stock: PipeOptions, size: Ints, up: Floats, down: Floats, flows: Router) -> Laid:
    rules, all_sewers = stock.rules, stock.rules.all_sewers
    widest, fed = np.zeros(len(size)), rules.tree.parent >= 0
    np.maximum.at(widest, rules.tree.parent[fed], stock.equivalent_diameter[all_sewers, size][fed])
    pipes, kept = stock.pipes(all_sewers, size, up - down), stock.kept(all_sewers, size)
    installation = stock.installation(all_sewers, size, up, down, widest)
    return Laid(rules, stock.on_sale(size), up, down, pipes, flows, installation, kept)


def total_cost(laid: Laid) -> float:
    rules, flows = laid.rules, laid.flows
    damage = rules.costs.expected_damage(rules.all_sewers, laid.pipes.capacity(), flows.flow)
    storage = rules.basins.storage_cost(rules.all_sewers, flows.storage)
    return float((laid.installation + storage + damage).sum())
