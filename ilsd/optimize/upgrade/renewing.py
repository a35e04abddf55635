"""An upgrade or a redesign of a model, from its first run to the records of its design."""

from collections.abc import Sequence
from dataclasses import replace

from ilsd.model.result import Design, SewerDesign
from ilsd.optimize.hgl_search.in_place import InPlace
from ilsd.optimize.rules import Progress
from ilsd.optimize.solve import build_design, input_warnings
from ilsd.optimize.upgrade.findings import Causes, faults, standing, under_pressure
from ilsd.optimize.upgrade.judge import Hearing, Judge
from ilsd.optimize.upgrade.options import Options
from ilsd.optimize.upgrade.relaying import Relaying
from ilsd.optimize.upgrade.search import Search
from ilsd.optimize.water_levels import Simulator

# Of the effort, for the old inverts when new ones are to be tried as well.
IN_PLACE_SHARE = 0.6


def renewed(kept: Design, simulator: Simulator, progress: Progress | None) -> Design:
    """Ctrl-C ends the search, and gives the best that SWMM has run so far, if there is any."""
    as_built = kept.levels
    problem, judge = kept.problem, Judge(kept.problem, simulator, as_built, progress)
    upgrade, free = problem.network.existing == "upgrade", problem.network.free_inverts
    relaying = Relaying(kept, judge, progress) if free or not upgrade else None
    searches: list[Search] = []
    notes: list[str] = []

    def begun(relaid: Sequence[SewerDesign], hearing: Hearing) -> Search:
        searches.append(Search(Options(InPlace(problem, relaid)), judge, hearing))
        return searches[-1]

    try:
        if upgrade:
            begun((), judge.heard({}, 0.0, None)).run(IN_PLACE_SHARE if free else 1.0)
        if relaying:
            relaying.run(searches[0].best.hearing if upgrade else None)
            if relaying.best and (relaying.best.sewers or not upgrade):
                begun(relaying.best.sewers, relaying.best.hearing).run(1.0)
    except KeyboardInterrupt:
        if relaying and relaying.best:
            begun(relaying.best.sewers, relaying.best.hearing)
        if not searches:
            raise
        notes.append(f"interrupted after SWMM run {judge.runs}: this is the best design so far")

    search = min(searches, key=lambda each: each.best.hearing.rank)
    verdict, options = search.best.verdict, search.options
    peaks = {name: link.peak_flow for name, link in verdict.run.links.items()}
    laid = options.in_place.laid(options.replacements(search.best.choice), peaks)
    summary = standing(verdict, as_built, problem.units)
    if relaying and (verdict.failing or not upgrade):
        notes += relaying.notices()
    if verdict.failing:
        notes += [f"the criteria are not met; {summary}"]
        notes += faults(problem, verdict, as_built, Causes(search))
    notes += under_pressure(problem, simulator.model, verdict.run)
    if problem.criteria.max_depth_ratio and any(search.best.choice):
        notes.append("criteria.max_depth_ratio does not bind a pipe that SWMM's runs have sized")
    if not search.best.hearing.sound:
        notes.append(f"SWMM's continuity error is {verdict.run.continuity_error:.1f}%: not proven")
    claim = f"best found, no least cost is proven; SWMM runs: {judge.runs}; {summary}"
    routed = laid.summarize(judge.runs, optimality=claim)
    design = build_design(problem, routed, input_warnings(problem))
    return replace(
        design, levels=simulator.find_levels(design), warnings=(*design.warnings, *notes)
    )
