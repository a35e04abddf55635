"""The design of a SWMM model: ilsd proposes, and SWMM's run of the whole model decides."""

from dataclasses import replace

from ilsd.model.problem import Problem, Renewal, with_source
from ilsd.model.result import Design
from ilsd.optimize.renewal import replaceable
from ilsd.optimize.rules import Progress
from ilsd.optimize.solve import solve
from ilsd.optimize.upgrade.findings import faults, under_pressure
from ilsd.optimize.upgrade.judge import verdict_of
from ilsd.optimize.upgrade.renewing import renewed
from ilsd.swmm.hosted import simulate_design
from ilsd.swmm.listing import setting_doubts
from ilsd.swmm.writer import host_of, new_pipes


def hosted_design(problem: Problem, progress: Progress | None) -> Design:
    design = _judged(problem, progress)
    return replace(design, warnings=(*design.warnings, *setting_doubts(problem, host_of(design))))


def _judged(problem: Problem, progress: Progress | None) -> Design:
    kept = solve(with_source(problem, problem.source, network=Renewal()), progress)
    kept, mode = replace(kept, problem=problem), problem.network.existing
    run = simulate_design(kept)
    verdict = verdict_of(problem, run, new_pipes(kept), run)
    if mode == "upgrade" and not verdict.failing:
        kept = replace(kept, optimality="no sewer needs to be replaced: the model holds in SWMM")
    elif mode != "keep" and any(map(replaceable, problem.sewers)):
        return renewed(kept, run, progress)
    found = *faults(problem, verdict, run), *under_pressure(problem, run)
    return replace(kept, warnings=(*kept.warnings, *found))
