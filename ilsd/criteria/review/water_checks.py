"""The checks of the water levels: by the steady grade line or, for a SWMM model, by SWMM."""

from collections.abc import Iterator

from ilsd.criteria.grade_breaches import find_breaches
from ilsd.criteria.review.printed import PrintedDesign
from ilsd.criteria.water_level import required_freeboard
from ilsd.model.review import CheckGroup


def check_water_levels(printed: PrintedDesign) -> Iterator[CheckGroup]:
    """Yield the checks of freeboard and, where it is forbidden, of surcharge."""
    if not printed.given.levels.simulated:
        return _check_grade_line(printed)
    from ilsd.criteria.review.simulated_checks import check_simulated_levels  # late: for a model

    return check_simulated_levels(printed)


def _check_grade_line(printed: PrintedDesign) -> Iterator[CheckGroup]:
    criteria, length = printed.problem.criteria, printed.problem.units.length
    network, water = printed.grade
    short, surcharged = find_breaches(criteria, network, water)
    names = "freeboard", "freeboard", length, "minimum"
    freeboard = network.freeboard(water), required_freeboard(criteria)
    yield printed.check(*names, *freeboard, at="manhole", passes=~short)
    if not criteria.surcharge:
        names = "surcharge", "water above the crown", length, "maximum"
        yield printed.check(*names, network.sewers.surcharge(water), 0.0, passes=~surcharged)
