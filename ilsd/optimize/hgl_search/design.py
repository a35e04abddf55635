"""The two ways in: a design under the grade-line rule, and an upgrade."""

from ilsd.model.problem import Problem
from ilsd.optimize.dddp.iteration import dddp
from ilsd.optimize.exact.search import exact
from ilsd.optimize.hgl_search.infeasibility import refuse_drowned_manholes
from ilsd.optimize.hgl_search.passes import judged
from ilsd.optimize.hgl_search.pipe_options import PipeOptions
from ilsd.optimize.hgl_search.rule import GradeLineRule
from ilsd.optimize.hgl_search.scheme import Scheme
from ilsd.optimize.hgl_search.search import GradeLineSearch
from ilsd.optimize.hgl_search.tuning import is_large
from ilsd.optimize.outcome import Solution
from ilsd.optimize.results import Laid
from ilsd.optimize.rules import Progress, Rules
from ilsd.optimize.settle import Draft, Plan

UNDER_THE_RULE = "best found under the grade-line rule; no least cost is proven"


def design_under_grade_line(rules: Rules) -> Solution:
    water = GradeLineRule(stock := PipeOptions(rules))
    refuse_drowned_manholes(water)
    outcomes = [dddp(rules)]
    # A large network all but never passes by chance, so there only basins repay the exact method.
    if is_large(rules.tree) and not rules.basins.can_throttle.any():
        return _searched(
            GradeLineSearch(water), UNDER_THE_RULE, Scheme.of(outcomes[0].draft, stock)
        )
    if rules.problem.optimizer == "exact":
        outcomes.append(exact(rules, outcomes[0]))
    found = [judged(water, Scheme.of(o.draft, stock), Laid.of(o.draft)) for o in outcomes]
    if found[-1].passes:  # what is least without the rule is least with it
        return Solution.of(outcomes[-1])
    search = GradeLineSearch(water, found[0] if found[0].passes else None)
    starts = found if rules.basins.can_throttle.any() else found[:1]
    return _searched(search, UNDER_THE_RULE, *(each.scheme._replace(tail=None) for each in starts))


def upgrade_network(problem: Problem, progress: Progress | None) -> Solution:
    water = GradeLineRule(stock := PipeOptions.for_upgrade(problem, progress))
    refuse_drowned_manholes(water)
    as_built = Scheme.of(Draft(stock.as_built, Plan.open(stock.rules.tree.size)), stock)
    solution = _searched(
        GradeLineSearch(water), "best upgrade found; no least cost is proven", as_built
    )
    if solution.laid.kept.all() and problem.risk is None and problem.optimizer == "exact":
        return solution._replace(proven=True, optimality="no sewer needs to be replaced")
    return solution


def _searched(search: GradeLineSearch, optimality: str, *starts: Scheme) -> Solution:
    best = search.run(*starts)
    claim = optimality if search.rules.problem.optimizer == "exact" else ""
    return Solution(best.laid, search.sweeps, optimality=claim)
