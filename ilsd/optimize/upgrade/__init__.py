"""The design of a SWMM model: ilsd proposes, and SWMM's run of the whole model decides."""

from dataclasses import replace

from ilsd.model.problem import Problem, Renewal, with_source
from ilsd.model.result import Design
from ilsd.optimize.renewal import is_replaceable
from ilsd.optimize.rules import Progress
from ilsd.optimize.solve import solve
from ilsd.optimize.upgrade.findings import faults, under_pressure
from ilsd.optimize.upgrade.judge import verdict_of
from ilsd.optimize.upgrade.renewing import renewed
from ilsd.optimize.water_levels import Simulator


def design_model(problem: Problem, simulator: Simulator, progress: Progress | None) -> Design:
    """Return the model's pipes as they are, or upgraded or laid anew if the settings ask."""
    kept = solve(with_source(problem, problem.source, network=Renewal()), progress)
    kept, mode = replace(kept, problem=problem), problem.network.existing
    run = simulator.find_levels(kept)
    kept = replace(kept, levels=run)
    verdict = verdict_of(problem, run, {}, run)
    if mode == "upgrade" and not verdict.failing:
        kept = replace(kept, optimality="no sewer needs to be replaced: the model holds in SWMM")
    elif mode != "keep" and any(map(is_replaceable, problem.sewers)):
        return renewed(kept, simulator, progress)
    found = *faults(problem, verdict, run), *under_pressure(problem, simulator.model, run)
    return replace(kept, warnings=(*kept.warnings, *found))
