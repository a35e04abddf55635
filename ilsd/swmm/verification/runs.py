"""Makes the SWMM runs that test a design: of its export in each storm, or of its own model."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from ilsd.criteria.grade_line import GradeLine, backwater
from ilsd.criteria.water_level import breaks_surcharge_rule
from ilsd.hydrology.replay import in_worst_storms
from ilsd.model.network import Manhole
from ilsd.model.problem import Criteria
from ilsd.model.result import Design, SewerDesign
from ilsd.optimize.rules import Progress
from ilsd.optimize.self_check import NOTABLY_HIGHER
from ilsd.swmm.engine import Run, simulate
from ilsd.swmm.export import swmm_model, swmm_notes
from ilsd.swmm.export.steps import stable_step
from ilsd.swmm.export.storms import governing_storms
from ilsd.swmm.hosted import simulate_design, wrongly_surcharged
from ilsd.swmm.names import SwmmNames
from ilsd.swmm.verification.verdict import DOUBTFUL_CONTINUITY
from ilsd.swmm.writer import new_pipes

# Past this many, storms of near durations share a run.
MAX_STORMS = 30
# The step of a second run, over that of the first.
FINER = 0.25

Storm = float | None  # its minutes; None if the design has only one


class StormRuns(NamedTuple):
    """These are the runs that test a design, and what is needed to judge them."""

    by_storm: Mapping[Storm, Run]
    nodes: Mapping[Manhole, str]  # SWMM's name for each manhole
    links: Mapping[Manhole, str]  # and for the sewer that leaves it
    basins: Collection[Manhole]  # where a stored volume is worth telling
    judges_freeboard: Collection[Manhole]  # where no grade line has found enough of it
    surcharged: Collection[Manhole]  # the sewers that leave these, where that is forbidden
    assumptions: Sequence[str]


def run_own_model(design: Design) -> StormRuns:
    """Run the user's whole model with the designed pipes."""
    run = simulate_design(design)
    links = {sewer.upstream: sewer.id for sewer in design.sewers}
    nodes: dict[Manhole, str] = {name: name for name, n in run.nodes.items() if not n.outfall}
    whole = "the whole model was run with the designed pipes, and its own rain, losses and options"
    surcharged = wrongly_surcharged(design.problem, run, new_pipes(design))
    return StormRuns({None: run}, nodes, links, nodes.keys(), links.keys(), surcharged, [whole])


def run_export(design: Design, progress: Progress | None) -> StormRuns:
    """Run the exported design in each storm that could be its worst."""
    problem, line, names = design.problem, backwater(design), SwmmNames(design)
    governing = governing_storms(design)
    storms, missed = thin_storms(governing), _find_missed_storms(design) if governing else []
    finer = replace(design, problem=replace(problem, flows=replace(problem.flows, storms="worst")))
    cases: dict[Storm, Design] = dict.fromkeys(storms, design) or {None: design}
    cases |= dict.fromkeys(missed, finer)
    runs, basins = {}, {sewer.upstream for sewer in design.sewers if sewer.storage}
    for count, (storm, source) in enumerate(cases.items(), 1):
        if progress:
            progress(f"running SWMM, storm {count} of {len(cases)}", 0)
        runs[storm] = _run_storm(source, line, storm, [names.start[m] for m in basins])

    assumptions = list(swmm_notes(design, with_losses=True))
    if len(storms) < len(governing):
        gap = max(min(abs(storm / wanted - 1) for storm in storms) for wanted in governing)
        assumptions.append(
            f"{len(storms)} of the {len(governing)} governing storms were run; the duration of "
            f"each other one is within {gap:.1%} of one of theirs"
        )
    if missed:
        assumptions.append(
            f"flows.storms = worst finds more water than was designed for, so these of its storms "
            f"were run too: {', '.join(f'{storm:g}' for storm in missed)} min"
        )
    short = {grade.upstream for grade in line.sewers if grade.low_freeboard}
    surcharged = [
        sewer.upstream
        for sewer, grade in zip(design.sewers, line.sewers, strict=True)
        if grade.surcharged
        if any(_is_wrongly_surcharged(problem.criteria, sewer, names, run) for run in runs.values())
    ]
    return StormRuns(runs, names.start, names.link, basins, short, surcharged, assumptions)


def _is_wrongly_surcharged(
    criteria: Criteria, sewer: SewerDesign, names: SwmmNames, run: Run
) -> bool:
    ends = (names.start, sewer.upstream_crown), (names.end, sewer.downstream_crown)
    return any(
        breaks_surcharge_rule(criteria, run.nodes[nodes[sewer.upstream]].max_head, crown, 0.0)
        for nodes, crown in ends
    )


def thin_storms(storms: Sequence[float]) -> list[float]:
    """Return at most MAX_STORMS of these rising durations, dropping those that crowd most."""
    kept = list(storms)
    while len(kept) > MAX_STORMS:
        del kept[min(range(1, len(kept) - 1), key=lambda k: kept[k + 1] / kept[k - 1])]
    return kept


def _find_missed_storms(design: Design) -> list[float]:
    """Return the worst storm of each sewer and pond that its own storm leaves notably too small."""
    methods, sewers = design.problem.flows, design.sewers
    if (methods.method, methods.storms) != ("hydrograph", "own"):
        return []
    true = in_worst_storms(design)
    flows = true.flow > [NOTABLY_HIGHER * sewer.design_flow for sewer in sewers]
    volumes = true.storage > [NOTABLY_HIGHER * sewer.storage for sewer in sewers]
    durations = *true.storm_duration[flows].tolist(), *true.basin_storm_duration[volumes].tolist()
    return sorted({duration for duration in durations if duration > 0})


def _run_storm(design: Design, line: GradeLine, storm: Storm, basins: Sequence[str]) -> Run:
    """Run one storm, and again in shorter steps if a long step may have made or lost water."""
    run = simulate(swmm_model(design, losses_from=line, duration=storm))
    spilt = any(run.nodes[name].flooded for name in basins)
    if spilt or abs(run.continuity_error) > DOUBTFUL_CONTINUITY:
        step = FINER * stable_step(design)
        return simulate(swmm_model(design, losses_from=line, duration=storm, routing_step=step))
    return run
