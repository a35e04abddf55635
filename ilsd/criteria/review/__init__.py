"""Hold a finished design against every criterion, from its printed sizes and levels alone.

To add a kind of check, write a function that yields `CheckGroup`s from a `PrintedDesign` (its
`check` method builds one from arrays), and list it in CHECKS. A limit on a single pipe needs
none: see `criteria/pipe_limits.py`.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

from ilsd.criteria.review.cautions import list_cautions
from ilsd.criteria.review.guesses import mark_guesses, qualify_survey
from ilsd.criteria.review.manhole_checks import check_continuity, check_drops, check_size_order
from ilsd.criteria.review.margin_checks import check_level_step, check_load_cases
from ilsd.criteria.review.pipe_checks import check_capacity, check_own_levels, check_pipe_criteria
from ilsd.criteria.review.pond_checks import check_ponds
from ilsd.criteria.review.printed import PrintedDesign
from ilsd.criteria.review.scope import list_assumptions, list_waived
from ilsd.criteria.review.self_check import SelfCheck
from ilsd.criteria.review.water_checks import check_water_levels
from ilsd.criteria.review.wording import warn_of_failures
from ilsd.model.result import Design
from ilsd.model.review import CheckGroup, Review

CHECKS: list[Callable[[PrintedDesign], Iterator[CheckGroup]]] = [
    check_capacity,
    check_continuity,
    check_pipe_criteria,
    check_own_levels,
    check_drops,
    check_size_order,
    check_level_step,
    check_water_levels,
    check_load_cases,
    check_ponds,
]


def review_design(design: Design) -> Review:
    """Return the design's pass or fail on each criterion, at each place."""
    printed = PrintedDesign(design)
    return _review(printed, SelfCheck(printed))


def attach_review(design: Design) -> Design:
    """Return the design with its review, and with a warning for each criterion that it fails.

    Where the grade line is a rule, its sewers also get their HGL, freeboard, cover and drop.
    """
    printed = PrintedDesign(design)
    self_check = SelfCheck(printed)
    review = _review(printed, self_check)
    warnings = *design.warnings, *self_check.warnings, *list_cautions(printed)
    warnings += tuple(warn_of_failures(printed, review, warnings))
    if design.problem.criteria.binds_grade_line or design.levels.simulated:
        from ilsd.criteria.review.annotation import annotate_sewers  # late: a deck starts sooner

        design = replace(design, sewers=annotate_sewers(design, printed))
    return replace(design, review=review, warnings=warnings)


def _review(printed: PrintedDesign, self_check: SelfCheck) -> Review:
    waived = list_waived(printed.given)
    found = [group for check in CHECKS for group in check(printed)] + self_check.groups
    groups = tuple(group for group in found if len(group.passes) and group.criterion not in waived)
    problem = printed.problem
    assumptions = *list_assumptions(printed, waived), *qualify_survey(problem)
    return Review(groups, assumptions, mark_guesses(problem))
