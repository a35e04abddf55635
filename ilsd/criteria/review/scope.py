"""What a review leaves out, and what it takes for granted."""

from collections.abc import Iterator, Sequence

from ilsd.criteria.review.printed import PrintedDesign, printed_step
from ilsd.model.problem import Problem
from ilsd.model.result import Design
from ilsd.model.settings import SETTINGS
from ilsd.model.text import join_words

# The criteria that hold even if nobody asks for them, and the setting that asks for each.
_BY_DEFAULT = {
    "capacity": "criteria.max_flow_ratio",
    "min_cover": "criteria.min_cover",
    "min_velocity": "criteria.min_velocity",
    "max_velocity": "criteria.max_velocity",
    "min_drop": "criteria.min_drop",
    "size_order": "criteria.allow_smaller_downstream",
}


def list_waived(design: Design) -> list[str]:
    """Return the criteria that do not apply to this design.

    A SWMM model states no criteria, so it is held only to its water levels and to those that the
    user set. An upgrade under the grade-line rule lets a pipe run over its capacity, as does
    a `max_flow_ratio` of none.
    """
    problem = design.problem
    if design.levels.simulated:
        waived = [name for name, key in _BY_DEFAULT.items() if not _is_stated(problem, key)]
    else:
        upgrade = problem.network.existing == "upgrade" and problem.criteria.binds_grade_line
        waived = ["capacity"] if upgrade else []
    return waived if problem.criteria.max_flow_ratio else list(dict.fromkeys(["capacity", *waived]))


def _is_stated(problem: Problem, key: str) -> bool:
    setting = SETTINGS[key]
    return key in problem.explicit or bool(setting.of(problem) != setting.in_1984(problem.units))


def list_assumptions(printed: PrintedDesign, waived: Sequence[str]) -> Iterator[str]:
    """Yield what a reader must know to take the review's result at its true worth."""
    units = printed.problem.units
    if printed.given.levels.simulated:
        yield "the water levels and flows are those of SWMM's run of the whole model, as in verify"
        if waived:
            keys = join_words((_BY_DEFAULT[name] for name in waived), "and")
            yield (
                f"{join_words(waived, 'and')} {'is' if len(waived) == 1 else 'are'} not checked, "
                f"since a model states no criteria of its own; set {keys} to have that done"
            )
        return
    yield (
        "the water levels are those of the steady grade line at the design flows; `ilsd verify` "
        "tries whole storms in SWMM"
    )
    if waived:
        yield "capacity is not checked: the grade line decides whether a pipe may be overloaded"
    if printed.moved.any():
        yield (
            f"the new inverts are taken as printed, to {printed_step(units):g} {units.length}; "
            "criteria.level_step makes the search lay them so"
        )
