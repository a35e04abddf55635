"""Makes the SWMM runs that test a design: of its export in each storm, or of its own model."""

import threading
from collections.abc import Collection, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

from ilsd.criteria.grade_line import GradeLine, backwater
from ilsd.criteria.load_cases import design_in_check_storm
from ilsd.criteria.simulated import find_surcharged
from ilsd.criteria.water_level import breaks_surcharge_rule
from ilsd.model.levels import WaterLevels
from ilsd.model.network import Manhole
from ilsd.model.problem import Criteria
from ilsd.model.result import Design, SewerDesign
from ilsd.optimize.rules import Progress
from ilsd.swmm.continuity import DOUBTFUL_CONTINUITY
from ilsd.swmm.export import export_storm, list_pond_manholes, swmm_notes
from ilsd.swmm.export.steps import stable_step
from ilsd.swmm.levels import simulate_design
from ilsd.swmm.names import SwmmNames
from ilsd.swmm.verification.durations import plan_storms
from ilsd.swmm.verification.recession import run_until_receded
from ilsd.swmm.writer import new_pipes
from ilsd.workers import usable_cores

# Starting another engine takes about as long as one storm in a network of this many sewers.
SEWER_STORMS_PER_ENGINE = 100
# The step of a second run, over that of the first.
FINER = 0.25


class StormRun(NamedTuple):
    """SWMM found these peaks in one storm."""

    minutes: float | None  # None if the design has only one storm
    levels: WaterLevels
    releases: Mapping[Manhole, float] = {}  # from each routed pond and each permitted outfall
    is_check: bool = False  # a storm of criteria.check_return_period


class StormRuns(NamedTuple):
    """These are the runs that test a design, and what is needed to judge them."""

    storms: Sequence[StormRun]
    nodes: Mapping[Manhole, str]  # SWMM's name for each manhole
    links: Mapping[Manhole, str]  # and for the sewer that leaves it
    ponds: Collection[Manhole]  # where a stored volume is worth telling
    judges_freeboard: Collection[Manhole]  # where no grade line has found enough of it
    surcharged: Collection[Manhole]  # the sewers that leave these, where that is forbidden
    assumptions: Sequence[str]

    @property
    def design_storms(self) -> list[StormRun]:
        """Return the runs whose flows the pipes and the outlets were sized for."""
        return [run for run in self.storms if not run.is_check]


def run_own_model(design: Design) -> StormRuns:
    """Run the user's whole model with the designed pipes."""
    run = simulate_design(design)
    links = {sewer.upstream: sewer.id for sewer in design.sewers}
    nodes: dict[Manhole, str] = {name: name for name, n in run.nodes.items() if not n.outfall}
    whole = "the whole model was run with the designed pipes, and its own rain, losses and options"
    surcharged = find_surcharged(design.problem, run, new_pipes(design))
    return StormRuns(
        [StormRun(None, run)], nodes, links, nodes.keys(), nodes.keys(), surcharged, [whole]
    )


def run_export(design: Design, progress: Progress | None) -> StormRuns:
    """Run the exported design in each storm that could be its worst."""
    problem, line, names = design.problem, backwater(design), SwmmNames(design)
    plan, ponds = plan_storms(design), set(list_pond_manholes(design))
    cases = [_Case(source, line, minutes) for minutes, source in plan.storms.items()]
    assumptions = [*swmm_notes(design, with_losses=True), *plan.notes]
    if years := problem.criteria.check_return_period:
        check = design_in_check_storm(design)
        check_line, check_storms = backwater(check), plan_storms(check).storms
        cases += [_Case(each, check_line, minutes, True) for minutes, each in check_storms.items()]
        assumptions.append(
            f"the {years:g}-year check storm was run too, in {len(check_storms)} "
            f"{'durations' if len(check_storms) > 1 else 'duration'}; it is judged on floods and "
            "freeboard alone"
        )
    runs = _run_cases(cases, progress)
    lines = {case.is_check: case.line for case in cases}.values()
    short = {grade.upstream for each in lines for grade in each.sewers if grade.low_freeboard}
    designed = [run.levels for run in runs if not run.is_check]
    surcharged = [
        sewer.upstream
        for sewer, grade in zip(design.sewers, line.sewers, strict=True)
        if grade.surcharged
        if any(_is_wrongly_surcharged(problem.criteria, sewer, names, run) for run in designed)
    ]
    return StormRuns(runs, names.start, names.link, ponds, short, surcharged, assumptions)


def _is_wrongly_surcharged(
    criteria: Criteria, sewer: SewerDesign, names: SwmmNames, run: WaterLevels
) -> bool:
    ends = (names.mouth, sewer.upstream_crown), (names.end, sewer.downstream_crown)
    return any(
        breaks_surcharge_rule(criteria, run.nodes[nodes[sewer.upstream]].max_head, crown, 0.0)
        for nodes, crown in ends
    )


class _Case(NamedTuple):
    """One run is of this design's inflows, with the losses of this grade line, in this storm."""

    design: Design
    line: GradeLine
    minutes: float | None
    is_check: bool = False


def _run_cases(cases: Sequence[_Case], progress: Progress | None) -> list[StormRun]:
    """Run them on every core. Each run stands alone, so the number of cores changes nothing."""
    work = len(cases) * len(cases[0].design.sewers)
    engines = max(min(usable_cores(), len(cases), work // SEWER_STORMS_PER_ENGINE), 1)
    cancelled, runs = threading.Event(), []
    # Each thread only waits on an engine, which is a process of its own.
    pool = ThreadPoolExecutor(engines)
    try:
        futures = [pool.submit(_run_case, case, cancelled) for case in cases]
        for count, future in enumerate(futures, 1):
            if progress:
                progress(f"running SWMM, storm {count} of {len(cases)}", 0)
            runs.append(future.result())
    finally:
        cancelled.set()
        pool.shutdown(cancel_futures=True)
    return runs


def _run_case(case: _Case, cancelled: threading.Event) -> StormRun:
    """Run one storm, and again in shorter steps if a long step may have made or lost water."""
    gauges = _place_gauges(case.design)
    for step in (None, FINER * stable_step(case.design)):
        storm = export_storm(case.design, case.line, case.minutes, step)
        levels, releases = run_until_receded(storm, gauges, cancelled)
        spilt = any(levels.nodes[node].flooded for node in storm.ponds)
        if not spilt and abs(levels.continuity_error) <= DOUBTFUL_CONTINUITY:
            break
    return StormRun(case.minutes, levels, releases, case.is_check)


def _place_gauges(design: Design) -> dict[Manhole, list[str]]:
    """Return the links that carry the release of each routed pond and each permitted outfall."""
    names = SwmmNames(design)
    gauges = {pond.id: [names.outlet[pond.id]] for pond in design.ponds}
    permitted = {o.manhole for o in design.problem.outlets if o.max_outflow is not None}
    for sewer in design.sewers:
        if sewer.downstream in permitted:
            gauges.setdefault(sewer.downstream, []).append(names.link[sewer.upstream])
    return gauges
