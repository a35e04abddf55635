"""Check a finished design against the true flows, where its own settings leave them out."""

from collections.abc import Iterator

import numpy as np

from ilsd.criteria.review.wording import describe_flood
from ilsd.hydraulics.grade.flowing import TOLERANCE
from ilsd.hydraulics.grade.walk import water_in
from ilsd.hydrology.replay import in_partial_areas, in_worst_storms
from ilsd.hydrology.routing.interface import Router
from ilsd.model.arrays import Floats
from ilsd.model.result import Design
from ilsd.model.settings import SETTINGS, is_auto

# A flow or a volume must come out this many times as high to count.
NOTABLY_HIGHER = 1.1
RECHECKED = "with wave routing, fine steps and the worst storms"


def self_check(design: Design) -> Iterator[str]:
    """Yield at most one warning each for flows, ponds and water levels."""
    methods = design.problem.flows
    if methods.method == "hydrograph" and (methods.routing, methods.storms) != ("wave", "worst"):
        true = in_worst_storms(design)
        too_small = list(_check_flows(design, true))
        yield from _check_volumes(design, true)
        yield from too_small
        if too_small:
            yield from _check_floods(design, np.maximum(_column(design, "design_flow"), true.flow))
    if methods.method == "rational" and methods.partial_area != "share":
        yield from _check_partial_areas(design)
    if design.problem.criteria.binds_grade_line and is_auto(design.problem, "criteria.flow_margin"):
        yield from _check_margin(design)


def _check_partial_areas(design: Design) -> Iterator[str]:
    """Yield a warning if a short storm on part of the area overloads a pipe or floods a manhole."""
    true, designed = in_partial_areas(design), _column(design, "design_flow")
    count, worst = _find_worst(true.flow, designed, _column(design, "capacity"))
    advice = "flows.partial_area = share counts such storms"
    if count:
        sewer, unit = design.sewers[worst], design.problem.units.flow
        yield (
            f"a short storm of {true.storm_duration[worst]:.3g} min, on the quicker part of its "
            f"area, brings sewer {sewer.upstream} to {sewer.downstream} {true.flow[worst]:.4g} "
            f"{unit}, not {sewer.design_flow:.4g}, and it can carry {sewer.capacity:.4g}"
            f"{_count_others(count, 'too small')}; {advice}"
        )
    elif flood := _describe_new_flood(design, np.maximum(designed, true.flow)):
        yield f"in a short storm on the quicker part of the area, {flood}; {advice}"


def _check_margin(design: Design) -> Iterator[str]:
    """Yield a warning if pipes that were only evaluated pass by no more than a hair."""
    margin = SETTINGS["criteria.flow_margin"].auto_in(design.problem.units)
    if flood := _describe_new_flood(design, (1 + margin) * _column(design, "design_flow")):
        yield f"with {100 * margin:g}% more flow, {flood}; criteria.flow_margin checks for that"


def _describe_new_flood(design: Design, flow: Floats) -> str:
    """Name the worst flood at these flows, unless the design flows make one already."""
    network, water = water_in(design, flow)
    freeboard = network.freeboard(water)
    if freeboard.min() >= -TOLERANCE:
        return ""
    network, water = water_in(design)
    if network.freeboard(water).min() < -TOLERANCE:
        return ""
    return (
        f"water stands {-freeboard.min():.2f} {design.problem.units.length} above the ground at "
        f"manhole {design.sewers[freeboard.argmin()].upstream}"
    )


def _column(design: Design, name: str) -> Floats:
    return np.array([getattr(sewer, name) for sewer in design.sewers], dtype=float)


def _find_worst(found: Floats, designed: Floats, room: Floats) -> tuple[int, int]:
    """Return how many values are notably higher and no longer fit, and which is furthest over."""
    fails = (found > NOTABLY_HIGHER * designed) & (found > room * (1 + 1e-6))
    return int(fails.sum()), int(np.where(fails, found / (room + 1e-9), 0.0).argmax())


def _check_flows(design: Design, true: Router) -> Iterator[str]:
    count, worst = _find_worst(
        true.flow, _column(design, "design_flow"), _column(design, "capacity")
    )
    if count:
        sewer, unit = design.sewers[worst], design.problem.units.flow
        yield (
            f"{RECHECKED}, sewer {sewer.upstream} to {sewer.downstream} gets "
            f"{true.flow[worst]:.4g} {unit}{_name_storm(true.storm_duration[worst])}, not "
            f"{sewer.design_flow:.4g}, and can carry {sewer.capacity:.4g}"
            f"{_count_others(count, 'too small')}; --modern designs for those flows"
        )


def _check_volumes(design: Design, true: Router) -> Iterator[str]:
    designed = _column(design, "storage")
    existing = {s.upstream: s.existing_storage for s in design.problem.sewers if s.existing}
    built = np.maximum(designed, [existing.get(s.upstream, 0.0) for s in design.sewers])
    # Any volume is notably more than none, so there the inflow must be.
    counts = (designed > 0) | (true.peak > NOTABLY_HIGHER * _column(design, "peak_inflow"))
    count, worst = _find_worst(true.storage * counts, designed, built)
    if count:
        yield (
            f"{RECHECKED}, the basin at manhole {design.sewers[worst].upstream} needs "
            f"{true.storage[worst]:.0f} {design.problem.units.volume}"
            f"{_name_storm(true.basin_storm_duration[worst])}, not {designed[worst]:.0f}"
            f"{_count_others(count, 'too small')}; --modern designs for those volumes"
        )


def _check_floods(design: Design, true_flow: Floats) -> Iterator[str]:
    network, water = water_in(design, true_flow)
    yield from describe_flood(design, "those", network, water)


def _name_storm(duration: float) -> str:
    return "" if np.isnan(duration) else f" in a storm of {duration:g} min"


def _count_others(count: int, state: str) -> str:
    return f"; {count - 1} more {'are' if count > 2 else 'is'} {state}" if count > 1 else ""
