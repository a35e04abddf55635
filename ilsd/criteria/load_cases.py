"""The flows, heavier than the design flows, under which the grade line must hold too.

There are two: the design storm with `criteria.flow_margin` more flow, and the rarer storm of
`criteria.check_return_period`. Pipes need not carry either just full; only the water is limited.
The search and the review both take their flows and limits from here.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ilsd.criteria.surge import find_surge_head
from ilsd.criteria.water_level import required_freeboard
from ilsd.hydraulics.grade.walk import tailwaters, trace_water
from ilsd.hydraulics.pipes import Pipes
from ilsd.hydrology.methods import FlowModel
from ilsd.hydrology.routing.interface import OVERFLOW_SHARE
from ilsd.model.arrays import Floats
from ilsd.model.check_storm import in_check_storm
from ilsd.model.problem import Problem, with_source
from ilsd.model.result import Design
from ilsd.model.tree import IsonodalLine, Tree

# By HEC-22, a little less flow below a manhole can raise it a little. So that the margin holds
# however the extra flow is shared out, a search leaves the water this far under the ground.
SPARE_FEET = 0.1


class LoadCase(NamedTuple):
    """One heavier set of flows, and the freeboard that it must leave.

    criterion: the last word of the setting that asks for it.
    words: names it in a message, after "the water stands at ...".
    freeboard: ft or m.
    flows: gives the inflows, to be routed down a design's pipes.
    min_ratio: no peak is taken as less than this many times its design peak.
    fills_ponds: whether the ponds must have room for it.
    surges: whether the pipes that a tailwater fills add the head of a surge (surge.py).
    spare: a search keeps this much more freeboard than is asked, ft or m.
    """

    criterion: str
    words: str
    freeboard: float
    flows: FlowModel
    min_ratio: float
    fills_ponds: bool = False
    surges: bool = False
    spare: float = 0.0


def list_load_cases(problem: Problem, tree: Tree) -> list[LoadCase]:
    """Return the heavier cases that the criteria ask for. Usually that is only the margin."""
    criteria, cases = problem.criteria, []
    if margin := criteria.flow_margin:
        methods = replace(problem.flows, factor=problem.flows.factor * (1 + margin))
        heavier = with_source(problem, problem.source, flows=methods)
        # The rational sheet gives every pipe its travel time, but a full one passes a wave at once.
        flows = FlowModel(heavier, tree, sheet_sees_tailwater=True)
        surges = any(problem.tailwater_at(outlet) is not None for outlet in problem.outlets)
        words = f"with {100 * margin:g}% more flow{' and a surge' if surges else ''}"
        spare = min(SPARE_FEET * problem.units.foot, required_freeboard(criteria) / 2)
        cases.append(
            LoadCase("flow_margin", words, 0.0, flows, 1 + margin, surges=surges, spare=spare)
        )
    if years := criteria.check_return_period:
        flows, freeboard = FlowModel(in_check_storm(problem), tree), required_freeboard(criteria)
        words = f"in the {years:g}-year storm"
        cases.append(
            LoadCase("check_return_period", words, freeboard, flows, 1.0, fills_ponds=True)
        )
    return cases


class CaseRouter:
    """This routes one load case down the tree, a line at a time, beside the design flows.

    peak, flow: what enters each manhole and each pipe, cfs or m3/s.
    rise_minutes: how fast each peak comes; infinite if the case has no surge.
    """

    def __init__(self, case: LoadCase) -> None:
        self.case, self.router = case, case.flows.router()
        self.peak, self.flow = np.zeros((2, self.router.tree.size))
        self.rise_minutes = np.full(len(self.peak), np.inf)

    def find_peaks(self, line: IsonodalLine, design_peak: Floats) -> None:
        """Find the `peak` of each of the line's manholes, given their design peaks."""
        self.router.inflow(line)
        at_least = self.case.min_ratio * design_peak
        self.peak[line.sewers] = np.maximum(self.router.peak[line.sewers], at_least)
        if self.case.surges:
            self.rise_minutes[line.sewers] = self.router.find_rise_minutes(line)

    def release(self, line: IsonodalLine, pipes: Pipes, lower_crown: Floats, limit: Floats) -> None:
        """Send the peaks down the line's pipes. `lower_crown` is an elevation."""
        self.case.flows.mark_drowned(self.router, line.sewers, lower_crown)
        self.router.release(line, pipes, limit)
        self.flow[line.sewers] = np.minimum(self.peak[line.sewers], limit)


def limit_heavier_outflow(
    design_peak: Floats, design_flow: Floats, max_outflow: Floats, check_release: Floats
) -> Floats:
    """Return the most that leaves each manhole in a heavier case.

    A pond that holds water back in the design storm releases no more in a heavier one. Elsewhere
    the pipe takes all that comes, under pressure if need be, up to a pond's `max_outflow`. A routed
    pond has its own `check_release` in the check storm; elsewhere that is NaN.
    """
    holds = design_peak > design_flow * (1 + OVERFLOW_SHARE)
    return np.where(
        np.isnan(check_release), np.where(holds, design_flow, max_outflow), check_release
    )


def route_load_cases(design: Design) -> Iterator[CaseRouter]:
    """Yield the finished pass of each load case through a design's pipes, in the design's order."""
    problem, tree = design.problem, Tree(design.sewers)
    if not (cases := list_load_cases(problem, tree)):
        return
    pipes, records = Pipes.of(design), tree.ordered(problem.sewers)
    rows = [(s.peak_inflow, s.design_flow, s.downstream_crown) for s in design.sewers]
    peak, flow, lower_crown = np.array(rows).T
    max_outflow = np.array([each.max_outflow if each.can_store else np.inf for each in records])
    of_ponds = {pond.id: pond.check_outflow for pond in design.ponds}
    check_release = np.array([of_ponds.get(s.upstream) for s in design.sewers], dtype=float)
    limit = limit_heavier_outflow(peak, flow, max_outflow, check_release)
    for case in cases:
        router = CaseRouter(case)
        for line in tree.lines:
            sewers = line.sewers
            router.find_peaks(line, peak[sewers])
            router.release(line, pipes.take(sewers), lower_crown[sewers], limit[sewers])
        yield router


def find_case_freeboard(design: Design, routed: CaseRouter) -> Floats:
    """Return the freeboard that a routed load case leaves at each sewer's manhole, ft or m."""
    surge = None
    if routed.case.surges:
        tailwater = routed.router.tree.spread_from_outlet(tailwaters(design.problem, design.sewers))
        crown = np.array([sewer.downstream_crown for sewer in design.sewers])
        surge = find_surge_head(
            Pipes.of(design), routed.flow, routed.rise_minutes, tailwater, crown
        )
    if routed.case.fills_ponds:
        ponds = (replace(p, max_level=p.check_level or p.max_level) for p in design.ponds)
        design = replace(design, ponds=tuple(ponds))
    network, water = trace_water(design, routed.flow, surge=surge)
    return network.freeboard(water)


def design_in_check_storm(design: Design) -> Design:
    """Return the same pipes and ponds, with the rain and the flows of the check storm."""
    routed = next(each for each in route_load_cases(design) if each.case.fills_ponds)
    columns = {"peak_inflow": routed.peak, "design_flow": routed.flow} | routed.router.columns()
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    sewers = []
    for sewer, row in zip(design.sewers, rows, strict=True):
        values: list[Any] = [None if math.isnan(value) else value for value in row]
        sewers.append(replace(sewer, **dict(zip(columns, values, strict=True))))
    return replace(design, problem=routed.case.flows.problem, sewers=tuple(sewers))
