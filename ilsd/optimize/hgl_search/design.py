"""The two ways in: a design under the grade-line rule, and an upgrade."""

from dataclasses import replace

from ilsd.model.problem import Problem
from ilsd.optimize.dddp.iteration import optimize_by_dddp
from ilsd.optimize.designs import CandidateDesign, RoutedDesign
from ilsd.optimize.exact.search import optimize_exactly
from ilsd.optimize.hgl_search.infeasibility import refuse_drowned_manholes
from ilsd.optimize.hgl_search.passes import judged
from ilsd.optimize.hgl_search.pipe_options import PipeOptions
from ilsd.optimize.hgl_search.rule import GradeLineRule
from ilsd.optimize.hgl_search.scheme import propose_again
from ilsd.optimize.hgl_search.search import GradeLineSearch
from ilsd.optimize.hgl_search.tuning import is_large
from ilsd.optimize.laying import lay_design
from ilsd.optimize.rules import Progress, Rules

UNDER_THE_RULE = "best found under the grade-line rule; no least cost is proven"


def design_under_grade_line(rules: Rules) -> RoutedDesign:
    water = GradeLineRule(stock := PipeOptions(rules))
    refuse_drowned_manholes(water)
    outcomes = [optimize_by_dddp(rules)]
    # A large network all but never passes by chance, so there only basins repay the exact method.
    if is_large(rules.tree) and not rules.basins.can_throttle.any():
        return _searched(GradeLineSearch(water), UNDER_THE_RULE, propose_again(outcomes[0], stock))
    if rules.problem.optimizer == "exact":
        outcomes.append(optimize_exactly(outcomes[0]))
    found = [judged(water, replace(o, candidate=propose_again(o, stock))) for o in outcomes]
    if found[-1].valid:  # what is least without the rule is least with it
        return outcomes[-1]
    search = GradeLineSearch(water, found[0] if found[0].valid else None)
    starts = found if rules.basins.can_throttle.any() else found[:1]
    return _searched(
        search, UNDER_THE_RULE, *(each.candidate._replace(tailwater=None) for each in starts)
    )


def upgrade_network(problem: Problem, progress: Progress | None) -> RoutedDesign:
    water = GradeLineRule(stock := PipeOptions.for_upgrade(problem, progress))
    refuse_drowned_manholes(water)
    as_built = propose_again(lay_design(stock.as_built), stock)
    solution = _searched(
        GradeLineSearch(water), "best upgrade found; no least cost is proven", as_built
    )
    if solution.kept.all() and problem.risk is None and problem.optimizer == "exact":
        return solution.summarize(
            solution.summary.iterations, proven=True, optimality="no sewer needs to be replaced"
        )
    return solution


def _searched(search: GradeLineSearch, optimality: str, *starts: CandidateDesign) -> RoutedDesign:
    best = search.run(*starts)
    claim = optimality if search.rules.problem.optimizer == "exact" else ""
    return best.summarize(search.sweeps, optimality=claim)
