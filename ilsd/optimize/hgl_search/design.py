"""The two ways in: a design under the grade-line rule, and an upgrade."""

from dataclasses import replace

from ilsd.model.problem import Problem
from ilsd.optimize.dddp.iteration import optimize_by_dddp
from ilsd.optimize.designs import CandidateDesign, RoutedDesign
from ilsd.optimize.exact.search import optimize_exactly
from ilsd.optimize.feasible import find_first_design, replan_design
from ilsd.optimize.hgl_search.infeasibility import refuse_drowned_manholes
from ilsd.optimize.hgl_search.pipe_options import PipeOptions
from ilsd.optimize.hgl_search.planner import Planner
from ilsd.optimize.hgl_search.rule import GradeLineRule
from ilsd.optimize.hgl_search.search import SAME_COST, GradeLineSearch
from ilsd.optimize.hgl_search.sweep import DeadEnd
from ilsd.optimize.hgl_search.tuning import GRADE_LINE_TUNING, GradeLineTuning
from ilsd.optimize.laying import lay_design
from ilsd.optimize.rules import Progress, Rules

UNDER_THE_RULE = "best found under the grade-line rule; no least cost is proven"
ON_THE_STEP = "best found with the inverts on criteria.level_step; no least cost is proven"
AS_BUILT_PRECISION_FT = 1e-7  # finer than the review's tolerance on a water level


def design_under_grade_line(
    rules: Rules, tuning: GradeLineTuning = GRADE_LINE_TUNING
) -> RoutedDesign:
    """Return the cheapest design found whose grade line passes. Raises InfeasibleError."""
    options = PipeOptions(rules)
    planner = _make_planner(options, tuning)
    has_ponds = rules.basins.can_throttle.any()
    claim = UNDER_THE_RULE if rules.problem.criteria.binds_grade_line else ON_THE_STEP
    # A large network all but never passes by chance, so there only ponds repay the exact method.
    if tuning.is_large(rules.tree) and not has_ponds:
        return _search(GradeLineSearch(planner), claim, planner.propose(_start_large(planner)))
    without_rule = [optimize_by_dddp(rules)]
    if rules.problem.optimizer == "exact":
        without_rule.append(optimize_exactly(without_rule[0]))
    starts = [planner.propose(design) for design in without_rule]
    passing = [_try_start(planner, *pair) for pair in zip(without_rule, starts, strict=True)]
    cheapest, as_laid = without_rule[-1], passing[-1]
    if as_laid and abs(as_laid.cost - cheapest.cost) <= SAME_COST * cheapest.cost:
        # What is least without the rule is least with it.
        return replace(as_laid, summary=cheapest.summary)
    search = GradeLineSearch(planner, best=passing[0], rival=as_laid)
    return _search(search, claim, *(starts if has_ponds else starts[:1]))


def _start_large(planner: Planner) -> RoutedDesign:
    """Return the design, made without the rule, from which a large network's search starts."""
    if not planner.rule.heavier_cases:
        return optimize_by_dddp(planner.rules)
    # Load cases take time, so with them the start is rougher. On 1,000 sewers that saved a sixth of
    # the search's time, for no greater cost in the end.
    first, _ = find_first_design(planner.rules)
    replanned = replan_design(first)
    return replanned if isinstance(replanned, RoutedDesign) else first


def _try_start(
    planner: Planner, design: RoutedDesign, start: CandidateDesign
) -> RoutedDesign | None:
    """Return a design that was made without the rule if it passes, or else None.

    It was made without the level step and the heavier cases too, so for those it is laid again.
    """
    if not (planner.options.levels.step or planner.rule.heavier_cases):
        design = planner.judge(replace(design, candidate=start))
        return design if design.valid else None
    try:
        design = planner.lay(start, planner.tuning.first_windows[0].precision_ft)
    except DeadEnd:
        return None
    return design if design.valid else None


def upgrade_network(
    problem: Problem, progress: Progress | None, tuning: GradeLineTuning = GRADE_LINE_TUNING
) -> RoutedDesign:
    """Return the cheapest upgrade found: each sewer is kept or replaced. Raises InfeasibleError."""
    options = PipeOptions.for_upgrade(problem, progress)
    planner = _make_planner(options, tuning)
    as_built = planner.propose(lay_design(options.as_built))
    search = GradeLineSearch(planner, best=_try_as_built(planner, as_built))
    design = _search(search, "best upgrade found; no least cost is proven", as_built)
    if design.kept.all() and problem.risk is None and problem.optimizer == "exact":
        claim = "no sewer needs to be replaced"
        return design.summarize(search.sweeps, proven=True, optimality=claim)
    return design


def _try_as_built(planner: Planner, as_built: CandidateDesign) -> RoutedDesign | None:
    """Return the network as it is, if it passes, or else None.

    A sweep finds water levels only so closely, and would replace pipes that pass by a hair. Those
    of a frozen design do.
    """
    options = planner.options
    if not planner.judge(options.build_design(as_built, options.route(as_built))).valid:
        return None
    try:
        design = planner.lay(as_built, AS_BUILT_PRECISION_FT)
    except DeadEnd:
        return None
    return design if design.valid and design.kept.all() else None


def resume_search(options: PipeOptions, start: RoutedDesign, only_to_fit: bool) -> RoutedDesign:
    """Return the best design found from the pipes of another, made for other ponds.

    With `only_to_fit`, pipes that still pass are not improved. Raises InfeasibleError.
    """
    planner = _make_planner(options, GRADE_LINE_TUNING)
    candidate = planner.route(start.propose_again())
    try:
        laid = planner.lay(candidate, planner.tuning.first_windows[0].precision_ft)
    except DeadEnd:
        return _search(GradeLineSearch(planner), UNDER_THE_RULE, candidate)
    if laid.valid and only_to_fit:
        return laid
    search = GradeLineSearch(planner, best=laid if laid.valid else None)
    return _search(search, UNDER_THE_RULE, candidate)


def _make_planner(options: PipeOptions, tuning: GradeLineTuning) -> Planner:
    rule = GradeLineRule(options)
    refuse_drowned_manholes(rule)
    if rule.heavier_cases:
        has_check_storm = options.rules.problem.criteria.check_return_period is not None
        tuning = tuning.adapt_to_heavier_cases(has_check_storm)
    return Planner(rule, tuning)


def _search(search: GradeLineSearch, optimality: str, *starts: CandidateDesign) -> RoutedDesign:
    """Run the search. Only the exact optimizer says how near the least cost it came."""
    best = search.run(*starts)
    claim = optimality if search.rules.problem.optimizer == "exact" else ""
    return best.summarize(search.sweeps, optimality=claim)
