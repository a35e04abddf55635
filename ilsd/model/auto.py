"""The settings whose default is `auto`: safer values, wherever they cannot change an old result.

A record always holds a real value, so no search ever meets the word. While a setting is `auto`,
its record holds the 1984 value and its key is not in `Problem.explicit`. `resolve_auto` puts in
the safer value, once, before a design begins. So `Design.problem` holds the values in force.
"""

from ilsd.model.problem import Problem, with_source
from ilsd.model.settings import SETTINGS, is_auto, with_values


def designs_under_grade_line(problem: Problem) -> bool:
    """Tell whether the grade-line rule is on, and there is something to design under it."""
    if not problem.criteria.binds_grade_line:
        return False
    if problem.candidates:
        return True
    may_replace = problem.network.existing != "keep"
    return any(
        not sewer.existing or (may_replace and not sewer.keep and not sewer.can_store)
        for sewer in problem.sewers
    )


def resolve_auto(problem: Problem) -> Problem:
    """Return the problem with the values that its `auto` settings take.

    With nothing to design under the grade-line rule, that is the problem itself.
    """
    if not designs_under_grade_line(problem):
        return problem
    values = {
        key: setting.auto_in(problem.units)
        for key, setting in SETTINGS.items()
        if is_auto(problem, key)
    }
    if problem.host:  # SWMM's own run judges a model, and the steady grade line does not
        values["criteria.flow_margin"] = 0.0
    return with_values(problem, values)


def spell_out_auto(problem: Problem) -> Problem:
    """Return the problem with no setting left at `auto`, so that no later edit changes them."""
    problem = resolve_auto(problem)
    keys = frozenset(key for key, setting in SETTINGS.items() if setting.auto is not None)
    return with_source(problem, problem.source, explicit=keys)
