"""From a problem to its design, with all that is worked out once the pipes are chosen."""

from dataclasses import replace
from typing import TYPE_CHECKING

from ilsd.criteria.review import attach_review
from ilsd.hydrology.fixed_flows import fixed_flow_warnings
from ilsd.model.auto import resolve_auto
from ilsd.model.problem import Problem
from ilsd.model.result import Design
from ilsd.optimize.renewal import refuse_over_budget
from ilsd.optimize.rules import Progress
from ilsd.optimize.solve import input_warnings, solve
from ilsd.optimize.water_levels import SteadyLevels

if TYPE_CHECKING:
    from ilsd.model.swmm_model import SwmmModel


def finished_design(problem: Problem, progress: Progress | None = None) -> Design:
    """Return the problem's design, with its water levels, its review and its warnings.

    This is the one place that chooses who finds the levels: SWMM, or the steady grade line.
    """
    problem = resolve_auto(problem)
    if model := problem.host:
        return attach_review(_design_in_swmm(problem, model, progress))
    if problem.candidates:
        from ilsd.optimize.layout.search import choose_layout  # late: it loads numba

        input_warnings(problem)  # checks a problem that no reader has
        return choose_layout(problem, lambda laid: _design_tree(laid, progress), progress)
    return _design_tree(problem, progress)


def _design_tree(problem: Problem, progress: Progress | None) -> Design:
    if problem.inlets:
        from ilsd.streets.diversions import with_diversions  # late: no deck has inlets

        problem = with_diversions(problem)
    design = solve(problem, progress, SteadyLevels())
    refuse_over_budget(design)
    if problem.inlets or problem.streets:
        from ilsd.streets.results import with_streets  # late: no deck has streets

        design = with_streets(design)
    return attach_review(replace(design, warnings=(*design.warnings, *fixed_flow_warnings(design))))


def _design_in_swmm(problem: Problem, model: "SwmmModel", progress: Progress | None) -> Design:
    # The imports are late, since only a model needs them.
    from ilsd.optimize.upgrade import design_model
    from ilsd.swmm.levels import SwmmLevels
    from ilsd.swmm.listing import setting_doubts

    design = design_model(problem, SwmmLevels(model, problem.criteria.tailwater), progress)
    return replace(design, warnings=(*design.warnings, *setting_doubts(problem, model)))
