"""From a problem to its design, with all that is worked out once the pipes are chosen."""

from dataclasses import replace

from ilsd.checks.kinds import wrong_kinds
from ilsd.model.auto import resolve_auto
from ilsd.model.errors import InputError
from ilsd.model.problem import Problem
from ilsd.model.result import Design
from ilsd.optimize.rules import Progress
from ilsd.optimize.self_check import self_check
from ilsd.optimize.solve import solve


def finished_design(problem: Problem, progress: Progress | None = None) -> Design:
    if wrong := dict.fromkeys(wrong_kinds(problem)):
        raise InputError("\n".join(wrong))
    problem = resolve_auto(problem)
    if problem.host:
        from ilsd.optimize.upgrade import hosted_design  # late: it loads the SWMM engine

        return hosted_design(problem, progress)
    design = solve(problem, progress)
    if problem.inlets or problem.streets:
        from ilsd.streets.results import with_streets  # late: no deck has streets

        design = with_streets(design)
    return replace(design, warnings=(*design.warnings, *self_check(design)))
