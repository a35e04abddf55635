"""The flows behind a finished design: for the SWMM model, the plots and the self-check."""

import math
from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np

from ilsd.hydraulics.pipes import Pipes
from ilsd.hydrology.methods import FlowModel
from ilsd.hydrology.routing.interface import Router, basin_limits
from ilsd.hydrology.runoff.inlets import Inlets, count_divisions
from ilsd.hydrology.runoff.sources import InflowSources
from ilsd.hydrology.runoff.storm_set import StormSet
from ilsd.model.arrays import Floats
from ilsd.model.limits import MAX_STEPS
from ilsd.model.network import Manhole
from ilsd.model.problem import Problem
from ilsd.model.result import Design, SewerDesign
from ilsd.model.tree import Tree

# Throughout, `Tree(design.sewers)` numbers the sewers in the design's own order.


def inlet_flows(design: Design, duration: float | None = None) -> tuple[Floats, Floats]:
    """Return evenly spaced times (min), and the direct inflow to each sewer (rows) at them.

    The storm is that of this `duration`, or else that of the outlet sewer. The inflows are steady
    by the last time, except that a design on the cards' clock keeps that clock when no duration is
    given.
    """
    problem, tree = design.problem, Tree(design.sewers)
    sources, all_sewers = InflowSources(problem, tree), np.arange(tree.size)
    outlets = [design.sewers[number] for number in tree.lines[-1].members]
    of_outlet = max(outlets, key=lambda s: (bool(s.storm_duration), s.peak_inflow)).storm_duration
    if problem.flows.method == "rational":
        from ilsd.hydrology.rational.areas import RationalInflows  # late: a deck starts sooner

        return RationalInflows(sources).hydrographs(
            duration or of_outlet or max(problem.flows.min_inlet_time, 1.0)
        )
    one_on_cards = not (problem.rain and problem.rain.storm_per_sewer)
    if problem.flows.storms == "worst" or (duration and one_on_cards):
        return _in_worst_storm(sources, duration or of_outlet)
    inlets = Inlets(sources, count_divisions(sources))
    if duration:
        steps = math.ceil(inlets.quiet_time(duration) / problem.criteria.time_step)
        inlets = Inlets(
            sources, inlets.divisions, min(max(steps, problem.criteria.steps), MAX_STEPS)
        )
        return inlets.times, inlets.flows(all_sewers, np.full(tree.size, duration))
    durations = np.array([sewer.storm_duration for sewer in design.sewers], dtype=float)
    for line in reversed(tree.lines[:-1]):
        durations[line.sewers] = durations[tree.parent[line.sewers]]
    return inlets.times, inlets.flows(all_sewers, durations)


def _in_worst_storm(sources: InflowSources, duration: float | None) -> tuple[Floats, Floats]:
    """Return the times and inflows of one storm: those that sized the sewers, if it was tried."""
    storms = StormSet(sources)
    if duration and duration not in storms.durations:
        storms = StormSet(sources, duration)
    storm = (storms.durations == duration).argmax()
    return storms.steps[storm] * np.arange(storms.flows.shape[2]), storms.flows[:, storm]


def _make_router(design: Design, problem: Problem, tree: Tree) -> Router:
    """Return a fresh router of this problem's flows, for the design's pipes."""
    model = FlowModel(problem, tree)
    router, lower_crown = model.router(), [sewer.downstream_crown for sewer in design.sewers]
    model.mark_drowned(router, slice(None), np.array(lower_crown))
    return router


def manhole_flows(
    design: Design, manholes: Collection[Manhole] | None = None
) -> Iterator[tuple[SewerDesign, Floats, Floats, Floats]]:
    """Yield each sewer with its times, the flow into its manhole and the flow into its pipe.

    Sewers come from the heads down. With `manholes`, only those that leave one of them come.
    """
    tree, pipes, limit = Tree(design.sewers), Pipes.of(design), basin_limits(design)
    router = _make_router(design, design.problem, tree)
    for line in tree.lines:
        router.inflow(line)
        router.release(line, pipes.take(line.sewers), limit[line.sewers])
        for number, sewer in enumerate(design.sewers[line.sewers], line.sewers.start):
            if manholes is None or sewer.upstream in manholes:
                yield sewer, *router.hydrographs(line, number)


def in_partial_areas(design: Design) -> Router:
    """Work the design's rational sheet again under `flows.partial_area = share`."""
    problem = replace(design.problem, flows=replace(design.problem.flows, partial_area="share"))
    router = FlowModel(problem, Tree(design.sewers)).router()
    router.route(Pipes.of(design), basin_limits(design))
    return router


def in_worst_storms(design: Design) -> Router:
    """Route the design again under `flows.routing = wave` and `flows.storms = worst`."""
    tree, pipes = Tree(design.sewers), Pipes.of(design)
    flows = replace(design.problem.flows, method="hydrograph", routing="wave", storms="worst")
    problem = replace(design.problem, flows=flows)
    router, limit = _make_router(design, problem, tree), basin_limits(design)
    # A basin that exists, or a capped outflow, holds water back even if the design saw none.
    for sewer in problem.sewers:
        if sewer.can_store and (sewer.existing_storage or sewer.max_outflow < math.inf):
            number = tree.position[sewer.upstream]
            limit[number] = min(limit[number], design.sewers[number].capacity, sewer.max_outflow)
    router.route(pipes, limit)
    return router
