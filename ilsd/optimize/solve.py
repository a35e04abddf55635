"""From a problem to its design."""

from dataclasses import replace

from ilsd.checks import problem_warnings
from ilsd.costs.built_in import stand_in
from ilsd.hydraulics.grade.surcharge import with_surcharge
from ilsd.model.problem import Problem
from ilsd.model.result import Design
from ilsd.optimize.cautions import design_warnings
from ilsd.optimize.dddp.iteration import dddp
from ilsd.optimize.outcome import Solution
from ilsd.optimize.renewal import laid_anew, replaceable
from ilsd.optimize.results import sewer_designs
from ilsd.optimize.rules import Progress, Rules
from ilsd.optimize.settle import outflow_limit


def solve(problem: Problem, progress: Progress | None = None) -> Design:
    warnings = input_warnings(problem)
    return described(problem, _solution(problem, progress), warnings)


def input_warnings(problem: Problem) -> list[str]:
    """Those of the reader; or else the problem is checked now, which may raise InputError."""
    source = getattr(problem, "source", None)
    return list(source.warnings) if source else problem_warnings(problem)


def _solution(problem: Problem, progress: Progress | None) -> Solution:
    # The imports are late, so that a 1984 run starts sooner.
    if problem.network.existing == "upgrade" and any(map(replaceable, problem.sewers)):
        from ilsd.optimize.hgl_search.design import upgrade_network

        return upgrade_network(problem, progress)
    redesign = problem.network.existing == "redesign"
    rules = Rules(laid_anew(problem) if redesign else problem, progress)
    # With nothing to choose, a run is an evaluation: it warns of the grade line and goes on.
    if problem.criteria.binds_grade_line and not rules.sewers.existing.all():
        from ilsd.optimize.hgl_search.design import design_under_grade_line

        return design_under_grade_line(rules)
    outcome = dddp(rules)
    if problem.optimizer == "exact":
        from ilsd.optimize.exact.search import exact

        outcome = exact(rules, outcome)
    return Solution.of(outcome)


def described(problem: Problem, solution: Solution, of_input: list[str]) -> Design:
    """The records of a solution, with all that there is to warn of."""
    laid, rules = solution.laid, solution.laid.rules
    sewers, claim = tuple(sewer_designs(problem, laid)), (solution.proven, solution.optimality)
    design = Design(problem, problem.optimizer, solution.iterations, sewers, (), *claim)
    design, warnings = with_surcharge(design), list(of_input)
    if (built_in := stand_in(problem.prices)) and not laid.kept.all():
        warnings.append(f"{built_in} are stand-ins: those of the 1984 program were never published")
    warnings += solution.warnings
    limit = outflow_limit(rules, rules.all_sewers, laid.pipes.capacity())
    warnings += rules.flows.warnings(laid.flows, laid.pipes, limit)
    warnings += design_warnings(laid, design)
    return replace(design, warnings=tuple(warnings))
