"""Choose the search that a problem needs, and turn its result into a design."""

from dataclasses import replace

from ilsd.checks import check_problem
from ilsd.costs.built_in import stand_in
from ilsd.hydraulics.grade.surcharge import mark_surcharged
from ilsd.model.ponds import PondDesign
from ilsd.model.problem import Problem
from ilsd.model.result import Design
from ilsd.optimize.cautions import design_warnings
from ilsd.optimize.designs import RoutedDesign
from ilsd.optimize.pipe_search import find_pipes
from ilsd.optimize.results import describe_sewers
from ilsd.optimize.routing import limit_outflow
from ilsd.optimize.rules import Progress
from ilsd.optimize.water_levels import LevelSource


def solve(
    problem: Problem, progress: Progress | None = None, source: LevelSource | None = None
) -> Design:
    """Return the problem's design, with the water levels of `source`, if one is given.

    Raises InputError or InfeasibleError.
    """
    warnings = input_warnings(problem)
    routed, ponds = _find_pipes_and_ponds(problem, progress)
    design = describe_design(problem, routed, ponds)
    if source:
        design = replace(design, levels=source.find_levels(design))
    return replace(design, warnings=(*warnings, *list_warnings(routed, design)))


def input_warnings(problem: Problem) -> list[str]:
    """Return the reader's warnings; or else check the problem now, which may raise InputError."""
    return list(problem.source.warnings) if problem.source else check_problem(problem)


def _find_pipes_and_ponds(
    problem: Problem, progress: Progress | None
) -> tuple[RoutedDesign, tuple[PondDesign, ...]]:
    has_permit = any(outlet.max_outflow is not None for outlet in problem.outlets)
    if has_permit or any(map(problem.routes_pond, problem.sewers)):
        from ilsd.optimize.ponds.search import design_with_ponds  # late: no plain deck needs it

        return design_with_ponds(problem, progress)
    return find_pipes(problem, progress), ()


def describe_design(
    problem: Problem, routed: RoutedDesign, ponds: tuple[PondDesign, ...] = ()
) -> Design:
    """Return the records of a search's result, as yet with no warnings."""
    summary, sewers = routed.summary, tuple(describe_sewers(problem, routed, ponds))
    claim = summary.proven, summary.optimality
    design = Design(problem, problem.optimizer, summary.iterations, sewers, (), *claim, ponds=ponds)
    return mark_surcharged(design)


def list_warnings(routed: RoutedDesign, design: Design) -> list[str]:
    """Return what there is to warn of in a search's result, whose records are `design`."""
    rules, warnings = routed.rules, []
    if (built_in := stand_in(design.problem.prices)) and not routed.kept.all():
        warnings.append(f"{built_in} are stand-ins: those of the 1984 program were never published")
    warnings += routed.summary.warnings
    limit = limit_outflow(rules, rules.all_sewers, routed.pipes.capacity())
    warnings += rules.flows.warnings(routed.flows, routed.pipes, limit)
    return [*warnings, *design_warnings(routed, design)]
