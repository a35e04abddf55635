"""From a problem to its finished design."""

from ilsd.checks import problem_warnings
from ilsd.costs.built_in import stand_in
from ilsd.model.problem import Problem
from ilsd.model.result import Design
from ilsd.optimize.cautions import design_warnings
from ilsd.optimize.dddp.iteration import dddp
from ilsd.optimize.results import Laid, sewer_designs
from ilsd.optimize.rules import Progress, Rules
from ilsd.optimize.settle import outflow_limit


def solve(problem: Problem, progress: Progress | None = None) -> Design:
    source = getattr(problem, "source", None)
    warnings: list[str] = list(source.warnings) if source else problem_warnings(problem)
    rules = Rules(problem, progress)
    outcome = dddp(rules)
    if problem.optimizer == "exact":
        from ilsd.optimize.exact.search import exact  # late, so that DDDP starts sooner

        outcome = exact(rules, outcome)
    laid = Laid.of(outcome.draft)
    sewers = tuple(sewer_designs(problem, laid))

    if (built_in := stand_in(problem.prices)) and not rules.sewers.existing.all():
        warnings.append(f"{built_in} are stand-ins: those of the 1984 program were never published")
    warnings += outcome.warnings
    limit = outflow_limit(rules, rules.everyone, laid.pipes.capacity())
    warnings += rules.flows.warnings(laid.flows, laid.pipes, limit)
    warnings += design_warnings(laid, sewers)
    return Design(
        problem,
        problem.optimizer,
        outcome.iterations,
        sewers,
        tuple(warnings),
        outcome.proven,
        outcome.optimality,
    )
