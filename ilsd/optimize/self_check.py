"""Check a finished design against the true flows, where its own settings leave them out."""

from collections.abc import Iterator

import numpy as np

from ilsd.criteria.review.wording import describe_flood
from ilsd.hydraulics.grade.walk import water_in
from ilsd.hydrology.replay import in_worst_storms
from ilsd.hydrology.routing.interface import Router
from ilsd.model.arrays import Floats
from ilsd.model.result import Design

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
