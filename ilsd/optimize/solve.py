"""Choose the search that a problem needs, and turn its result into a design."""

from dataclasses import replace

from ilsd.checks import check_problem
from ilsd.costs.built_in import stand_in
from ilsd.criteria.outfall import open_tight_outfalls
from ilsd.hydraulics.grade.surcharge import with_surcharge
from ilsd.model.errors import InfeasibleError
from ilsd.model.problem import Problem
from ilsd.model.result import Design
from ilsd.optimize.cautions import design_warnings
from ilsd.optimize.dddp.iteration import optimize_by_dddp
from ilsd.optimize.designs import RoutedDesign
from ilsd.optimize.renewal import is_replaceable, mark_as_new
from ilsd.optimize.results import describe_sewers
from ilsd.optimize.routing import limit_outflow
from ilsd.optimize.rules import Progress, Rules
from ilsd.optimize.water_levels import LevelSource


def solve(
    problem: Problem, progress: Progress | None = None, source: LevelSource | None = None
) -> Design:
    """Return the problem's design, with the water levels of `source`, if one is given.

    Raises InputError or InfeasibleError.
    """
    warnings = input_warnings(problem)
    routed = find_pipes(problem, progress)
    design = describe_design(problem, routed)
    if source:
        design = replace(design, levels=source.find_levels(design))
    return replace(design, warnings=(*warnings, *list_warnings(routed, design)))


def input_warnings(problem: Problem) -> list[str]:
    """Return the reader's warnings; or else check the problem now, which may raise InputError."""
    return list(problem.source.warnings) if problem.source else check_problem(problem)


def find_pipes(problem: Problem, progress: Progress | None) -> RoutedDesign:
    """Return the result of the search that the problem needs. Raises InfeasibleError."""
    try:
        return _search_within_drops(problem, progress)
    except InfeasibleError as error:
        # An outfall's invert may leave cover for the smallest pipe, but not for the one needed.
        if (opened := open_tight_outfalls(problem)) is problem:
            raise
        try:
            return _search_within_drops(opened, progress)
        except InfeasibleError:
            raise error from None


def _search_within_drops(problem: Problem, progress: Progress | None) -> RoutedDesign:
    if problem.criteria.max_drop is None:
        return _search(problem, progress)
    from ilsd.optimize.drops import search_within_max_drop  # late: no deck has a maximum drop

    return search_within_max_drop(problem, lambda bounded: _search(bounded, progress))


def _search(problem: Problem, progress: Progress | None) -> RoutedDesign:
    # The imports are late, so that a 1984 run starts sooner.
    if problem.network.existing == "upgrade" and any(map(is_replaceable, problem.sewers)):
        from ilsd.optimize.hgl_search.design import upgrade_network

        return upgrade_network(problem, progress)
    redesign = problem.network.existing == "redesign"
    rules = Rules(mark_as_new(problem) if redesign else problem, progress)
    # With nothing to choose, a run is an evaluation: it warns of the grade line and goes on.
    # Only the grade-line search lays pipes on a level step, so it serves for that too.
    needs_it = problem.criteria.binds_grade_line or problem.criteria.level_step
    if needs_it and not rules.sewers.existing.all():
        from ilsd.optimize.hgl_search.design import design_under_grade_line

        return design_under_grade_line(rules)
    routed = optimize_by_dddp(rules)
    if problem.optimizer == "exact":
        from ilsd.optimize.exact.search import optimize_exactly

        return optimize_exactly(routed)
    return routed


def describe_design(problem: Problem, routed: RoutedDesign) -> Design:
    """Return the records of a search's result, as yet with no warnings."""
    summary, sewers = routed.summary, tuple(describe_sewers(problem, routed))
    claim = summary.proven, summary.optimality
    design = Design(problem, problem.optimizer, summary.iterations, sewers, (), *claim)
    return with_surcharge(design)


def list_warnings(routed: RoutedDesign, design: Design) -> list[str]:
    """Return what there is to warn of in a search's result, whose records are `design`."""
    rules, warnings = routed.rules, []
    if (built_in := stand_in(design.problem.prices)) and not routed.kept.all():
        warnings.append(f"{built_in} are stand-ins: those of the 1984 program were never published")
    warnings += routed.summary.warnings
    limit = limit_outflow(rules, rules.all_sewers, routed.pipes.capacity())
    warnings += rules.flows.warnings(routed.flows, routed.pipes, limit)
    return [*warnings, *design_warnings(routed, design)]
