"""The quick price's tables of streets and corners: their water, and the limits on their levels."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from ilsd.model.inflows import Inflow
from ilsd.model.layout import StreetGraph
from ilsd.model.network import Manhole, Outlet, Sewer
from ilsd.model.problem import Problem
from ilsd.optimize.layout import records
from ilsd.optimize.layout.loads import QuickFlows
from ilsd.optimize.layout.records import Records
from ilsd.optimize.renewal import is_replaceable
from ilsd.optimize.rules import Rules

# Stands for the infinite floor of a size that may not be laid, so that every price is finite.
OUT_OF_REACH = 1e5


def _name_arc(arc: int) -> str:
    return f"arc {arc}\n"  # no manhole's name has a line break


def find_rules(problem: Problem, sewers: list[Sewer], outlets: list[Outlet]) -> Rules:
    """Return the problem's rules for some dry sewers. The datum is the first outlet's ground."""
    first, *others = outlets
    dry = replace(problem, candidates=(), inflows=(), rain=None, sewers=tuple(sewers))
    return Rules(replace(dry, outlet=first, other_outlets=tuple(others)))


def _find_arc_rules(graph: StreetGraph) -> Rules:
    """Return the rules of every arc, as the sewer whose upstream manhole is named after the arc.

    It ends at an outfall, at an existing pipe, or else at an outlet that sets no limit.
    """
    sewers, outlets = [], dict(graph.outfalls)
    for arc, sewer in enumerate(graph.sewers):
        if sewer is None:
            continue
        lower = graph.ends[arc][1]
        below, end = graph.fixed_drain.get(lower), sewer.downstream
        if below is not None and graph.streets[below // 2].forward.existing:
            end = _name_arc(below)
        elif end not in outlets:
            outlets[end] = Outlet(end, graph.ground[lower])
        sewers.append(replace(sewer, upstream=_name_arc(arc), downstream=end, storage="none"))
    return find_rules(graph.problem, sewers, list(outlets.values()))


def tabulate_arcs(graph: StreetGraph, quick: QuickFlows) -> tuple[Records, Records]:
    """Return the ARC of each arc, and its LEVEL_LIMITS by size."""
    problem, rules = graph.problem, _find_arc_rules(graph)
    unit_flow = problem.units.foot**3
    arcs = np.zeros(len(graph.sewers), records.ARC)
    arcs["upper"], arcs["lower"] = np.array(graph.ends).T
    for end in ("upper", "lower"):
        arcs[f"{end}_ground"] = np.array(graph.ground)[arcs[end]] - problem.outlet.ground
    arcs["allowed"] = allowed = np.array([sewer is not None for sewer in graph.sewers])
    arcs["may_drain"] = [graph.may_drain(arc) for arc in range(len(arcs))]
    arcs["required"] = np.repeat([street.required for street in graph.streets], 2)
    arcs["design_flow_row"] = -1
    loads = np.repeat([quick.sum_loads(s.inflows) for s in graph.streets], 2, axis=0)
    arcs["steady"], arcs["ca"], arcs["minutes"] = loads.T
    lower = np.repeat([graph.find_lower_corner(n) for n in range(len(graph.streets))], 2)
    arcs["sheds"] = loads.any(axis=1) & (arcs["lower"] == lower)

    # `at` is each allowed arc's place in the rules.
    numbers = np.flatnonzero(allowed).tolist()
    at = np.array([rules.tree.position[_name_arc(arc)] for arc in numbers])
    sewers, levels, catalogue = rules.sewers, rules.levels, rules.catalogue
    limits = np.zeros((len(arcs), len(catalogue.sizes)), records.LEVEL_LIMITS)
    for name in ("up_ceiling", "up_floor", "down_ceiling", "down_floor"):
        limits[name][allowed] = np.minimum(getattr(levels, name)[at], OUT_OF_REACH)
    first = np.zeros(len(at), np.intp)
    fall = (limits["up_ceiling"] - limits["down_ceiling"])[allowed, 0]
    upgrade = problem.network.existing == "upgrade"
    max_flow_ratio = problem.criteria.max_flow_ratio or 1.0
    columns = {
        "length": sewers.length[at],
        "damage_cost": rules.costs.damage_cost[at],
        "existing": sewers.existing[at],
        "replaceable": [upgrade and is_replaceable(each) for each in graph.sewers if each],
        "capacity": catalogue.capacity(at, first, fall) * max_flow_ratio,
        "friction": catalogue.fall_for(at, first, unit_flow) / unit_flow**2,
        "rise": catalogue.rise[at, 0],
        "size": np.searchsorted(
            catalogue.equivalent[:-1], catalogue.equivalent_diameter[at, 0] - 1e-9
        ),
    }
    for name, column in columns.items():
        arcs[name][allowed] = column
    return arcs, limits


def tabulate_corners(
    graph: StreetGraph, quick: QuickFlows, arcs: Records
) -> tuple[Records, Records]:
    """Return the CORNER of each corner, and the arcs in the order of their lower corners."""
    problem = graph.problem
    corners = np.zeros(len(graph.corners), records.CORNER)
    entering = np.argsort(arcs["lower"], kind="stable")
    bounds = np.searchsorted(arcs["lower"][entering], np.arange(len(corners) + 1))
    corners["first_arc"], corners["last_arc"] = bounds[:-1], bounds[1:]
    inflows: dict[Manhole, list[Inflow]] = defaultdict(list)
    for inflow in problem.inflows:
        inflows[inflow.manhole].append(inflow)
    loads = [quick.sum_loads(inflows[corner]) for corner in graph.corners]
    corners["steady"], corners["ca"], corners["minutes"] = np.array(loads).T
    corners["tailwater"] = -np.inf
    corners["max_outflow"] = corners["max_storage"] = np.inf
    ponds = [sewer for sewer in graph.sewers if sewer and sewer.can_store]
    for sewer in ponds:
        corner = corners[graph.number[sewer.upstream]]
        corner["max_outflow"] = sewer.max_outflow
        corner["max_storage"] = max(sewer.max_storage, 1e-9)
        corner["storage_price"] = problem.storage_price_of(sewer)
    for outlet in problem.outlets:
        corner, tailwater = corners[graph.number[outlet.manhole]], problem.tailwater_at(outlet)
        if tailwater is not None and problem.criteria.binds_grade_line:
            corner["tailwater"] = tailwater - problem.outlet.ground
        # The real optimizer may hold the flow back in any pond, which the quick price does not.
        if outlet.max_outflow is not None and not ponds:
            corner["max_outflow"] = max(outlet.max_outflow, 1e-9)
    return corners, entering
