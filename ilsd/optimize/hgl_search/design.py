"""The two ways in: a design under the grade-line rule, and an upgrade."""

from dataclasses import replace

from ilsd.model.problem import Problem
from ilsd.optimize.dddp.iteration import optimize_by_dddp
from ilsd.optimize.designs import CandidateDesign, RoutedDesign
from ilsd.optimize.exact.search import optimize_exactly
from ilsd.optimize.hgl_search.infeasibility import refuse_drowned_manholes
from ilsd.optimize.hgl_search.pipe_options import PipeOptions
from ilsd.optimize.hgl_search.planner import Planner
from ilsd.optimize.hgl_search.rule import GradeLineRule
from ilsd.optimize.hgl_search.search import GradeLineSearch
from ilsd.optimize.hgl_search.tuning import GRADE_LINE_TUNING, GradeLineTuning
from ilsd.optimize.laying import lay_design
from ilsd.optimize.rules import Progress, Rules

UNDER_THE_RULE = "best found under the grade-line rule; no least cost is proven"


def design_under_grade_line(
    rules: Rules, tuning: GradeLineTuning = GRADE_LINE_TUNING
) -> RoutedDesign:
    """Return the cheapest design found whose grade line passes. Raises InfeasibleError."""
    options = PipeOptions(rules)
    planner = _make_planner(options, tuning)
    has_ponds = rules.basins.can_throttle.any()
    without_rule = [optimize_by_dddp(rules)]
    # A large network all but never passes by chance, so there only ponds repay the exact method.
    if tuning.is_large(rules.tree) and not has_ponds:
        return _search(GradeLineSearch(planner), UNDER_THE_RULE, options.propose(without_rule[0]))
    if rules.problem.optimizer == "exact":
        without_rule.append(optimize_exactly(without_rule[0]))
    starts = [options.propose(design) for design in without_rule]
    judged = [
        planner.judge(replace(design, candidate=start))
        for design, start in zip(without_rule, starts, strict=True)
    ]
    if judged[-1].valid:  # what is least without the rule is least with it
        return without_rule[-1]
    search = GradeLineSearch(planner, best=judged[0] if judged[0].valid else None)
    return _search(search, UNDER_THE_RULE, *(starts if has_ponds else starts[:1]))


def upgrade_network(
    problem: Problem, progress: Progress | None, tuning: GradeLineTuning = GRADE_LINE_TUNING
) -> RoutedDesign:
    """Return the cheapest upgrade found: each sewer is kept or replaced. Raises InfeasibleError."""
    options = PipeOptions.for_upgrade(problem, progress)
    search = GradeLineSearch(_make_planner(options, tuning))
    as_built = options.propose(lay_design(options.as_built))
    design = _search(search, "best upgrade found; no least cost is proven", as_built)
    if design.kept.all() and problem.risk is None and problem.optimizer == "exact":
        claim = "no sewer needs to be replaced"
        return design.summarize(search.sweeps, proven=True, optimality=claim)
    return design


def _make_planner(options: PipeOptions, tuning: GradeLineTuning) -> Planner:
    rule = GradeLineRule(options)
    refuse_drowned_manholes(rule)
    return Planner(rule, tuning)


def _search(search: GradeLineSearch, optimality: str, *starts: CandidateDesign) -> RoutedDesign:
    """Run the search. Only the exact optimizer says how near the least cost it came."""
    best = search.run(*starts)
    claim = optimality if search.rules.problem.optimizer == "exact" else ""
    return best.summarize(search.sweeps, optimality=claim)
