"""The checks that a design can be built and has room to spare: the step, margin and check storm."""

from collections.abc import Iterator

import numpy as np

from ilsd.criteria.review.printed import PrintedDesign, join_groups
from ilsd.hydraulics.grade.flowing import TOLERANCE
from ilsd.model.review import CheckGroup


def check_level_step(printed: PrintedDesign) -> Iterator[CheckGroup]:
    """Yield the check of each invert that was free to choose: not fixed, and not an old pipe's."""
    if (step := printed.problem.criteria.level_step) is None:
        return
    from ilsd.criteria.level_step import measure_off_step  # late: a deck starts sooner

    groups, units = [], printed.problem.units
    for end, invert in printed.invert.items():
        crowns = np.array([getattr(each, f"{end}_crown") for each in printed.records], dtype=float)
        exists = np.array([each.existing for each in printed.records])
        old_rise = np.array([each.diameter or 0.0 for each in printed.records])
        on_old_invert = abs(invert - (crowns - old_rise / units.sizes_per_length)) < TOLERANCE
        was_chosen = np.where(exists, ~printed.kept & ~on_old_invert, np.isnan(crowns))
        off_step = np.where(was_chosen, measure_off_step(invert, step), np.nan)
        names = "level_step", "distance of the invert from a step", units.length, "maximum"
        groups.append(printed.check(*names, off_step, 0.0, at=end, tolerance=TOLERANCE))
    yield join_groups(groups)


def check_load_cases(printed: PrintedDesign) -> Iterator[CheckGroup]:
    """Yield the freeboard under each heavier set of flows, and the ponds' room for a rare storm."""
    if not printed.problem.criteria.has_heavier_cases:
        return
    from ilsd.criteria.load_cases import find_case_freeboard, route_load_cases  # late, likewise

    design, units = printed.design, printed.problem.units
    for routed in route_load_cases(design):
        case = routed.case
        names = case.criterion, f"freeboard {case.words}", units.length, "minimum"
        freeboard = find_case_freeboard(design, routed), case.freeboard
        yield printed.check(*names, *freeboard, at="manhole", tolerance=TOLERANCE)
        if case.fills_ponds:
            # A pond with a shape is checked by its level instead.
            shaped = {pond.id for pond in design.ponds}
            is_volume = [each.can_store and each.upstream not in shaped for each in printed.records]
            needed = np.where(is_volume, routed.router.storage, np.nan)
            existing = [each.existing_storage * each.existing for each in printed.records]
            built = np.maximum(printed.column("storage"), existing)
            names = case.criterion, f"pond volume {case.words}", units.volume, "maximum"
            yield printed.check(*names, needed, built, at="manhole")
