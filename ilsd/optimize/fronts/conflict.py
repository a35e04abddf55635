"""Put into words why a sewer cannot be laid."""

import numpy as np

from ilsd.optimize.fronts.sweep import Fronts
from ilsd.optimize.rules import Rules
from ilsd.optimize.rules.catalogue import TOLERANCE
from ilsd.optimize.settle import Draft


def too_much_storage(draft: Draft, sewer: int) -> str:
    rules, flows = draft.rules, draft.flows
    units = rules.problem.units
    capped = flows.limit[sewer] >= rules.basins.max_outflow[sewer]
    return (
        f"no design for {rules.sewers.records[sewer]}: holding its outflow to "
        f"{flows.limit[sewer]:.4g} {units.flow} ({'MAXF' if capped else 'its capacity'}) takes "
        f"{flows.storage[sewer]:.0f} {units.volume} of storage, more than the largest allowed, "
        f"{rules.basins.max_storage[sewer]:g} (MAXV)."
    )


def no_room(fronts: Fronts) -> str:
    assert fronts.dead_end is not None
    sewer, starts = fronts.dead_end
    rules, units = fronts.rules, fronts.rules.problem.units
    flow = f"{fronts.demand.flow[sewer]:.4g} {units.flow}"
    largest = f"{rules.catalogue.sizes[rules.catalogue.allowed[sewer]].max():g} {units.size}"
    own = starts.sewer == sewer
    if not fronts.usable[sewer].any():
        speed = f"{rules.problem.criteria.max_velocity:g} {units.length}/s"
        reason = (
            f"no size up to the largest, {largest}, carries {flow} within "
            f"{'the sizing rule and ' * bool(rules.problem.sizing_rule)}"
            f"the greatest velocity, {speed} (VMAX)"
        )
    elif not own.any():
        reason = (
            f"it may not be smaller than its feeders (DI card 4), and no size up to the "
            f"largest, {largest}, is both that large and fit for its flow of {flow}"
        )
    else:
        tries = zip(starts.size[own].tolist(), starts.crown[own].tolist(), strict=True)
        reason = min(_shortfall(fronts, sewer, size, start, flow) for size, start in tries)[1]
    return f"no design for {rules.sewers.records[sewer]}: {reason}."


def _shortfall(fronts: Fronts, sewer: int, size: int, start: float, flow: str) -> tuple[float, str]:
    """By how much this size misses, and between which limits."""
    rules, units = fronts.rules, fronts.rules.problem.units
    least, most = fronts.least[sewer, size], fronts.most[sewer, size]
    up_floor, down_floor = rules.levels.up_floor[sewer, size], rules.levels.down_floor[sewer, size]
    down_top = rules.levels.down_top[sewer]

    def crown(end: str, bound: str, level: float, cause: str) -> str:
        level += rules.problem.outlet.ground
        return f"its {end} crown can be no {bound} than {level:.3f} ({cause})"

    held_by_feeders = start < rules.levels.up_top[sewer] - TOLERANCE
    above = "the sewers that feed it" if held_by_feeders else _ceiling(rules, sewer, "upstream")
    starts_below = crown("upstream", "higher", start, above)
    ends_below = crown("downstream", "higher", down_top, _ceiling(rules, sewer, "downstream"))
    starts_above = crown("upstream", "lower", up_floor, _floor(rules, sewer, size, "upstream"))
    ends_above = crown("downstream", "lower", down_floor, _floor(rules, sewer, size, "downstream"))
    for_flow = rules.catalogue.fall_for(np.array(sewer), np.array(size), fronts.demand.flow[sewer])
    purpose = (
        f"to carry {flow}" if for_flow >= least - TOLERANCE else "for the least velocity (VMIN)"
    )
    if rules.problem.sizing_rule:
        purpose = f"to carry {flow} under the sizing rule"
    miss, text = max(
        (up_floor - start, f"{starts_below}, but {starts_above}"),
        (down_floor - down_top, f"{ends_below}, but {ends_above}"),
        (
            down_floor - start + least,
            f"it must fall {least:.3f} {units.length} {purpose}, "
            f"but {starts_below} and {ends_above}",
        ),
        (
            up_floor - down_top - most if np.isfinite(most) else -np.inf,
            f"it may fall only {most:.3f} {units.length} within the greatest velocity (VMAX), "
            f"but {starts_above} and {ends_below}",
        ),
    )
    if miss <= TOLERANCE:
        miss, text = np.inf, "it has no price at any depth that its elevation limits allow"
    return (
        miss,
        f"with the size that comes nearest, {rules.catalogue.sizes[size]:g} {units.size}, {text}",
    )


def _ceiling(rules: Rules, sewer: int, end: str) -> str:
    record, problem = rules.sewers.records[sewer], rules.problem
    ground = problem.outlet.ground + (
        rules.levels.up_ground[sewer] if end == "upstream" else rules.levels.down_ground[sewer]
    )
    cover = problem.criteria.min_cover
    limits = [
        (ground - cover, f"the minimum cover of {cover:g} {problem.units.length}, COVMIN"),
        (getattr(record, f"{end}_max_crown"), "its highest crown"),
        (getattr(record, f"{end}_crown"), "its fixed crown"),
    ]
    return min(limit for limit in limits if limit[0] is not None)[1]


def _floor(rules: Rules, sewer: int, size: int, end: str) -> str:
    record, datum = rules.sewers.records[sewer], rules.problem.outlet.ground
    floor = (rules.levels.up_floor if end == "upstream" else rules.levels.down_floor)[
        sewer, size
    ] + datum
    invert, fixed = getattr(record, f"{end}_min_invert"), getattr(record, f"{end}_crown")
    if invert is not None and invert + rules.catalogue.diameter[size] >= floor - TOLERANCE:
        return f"its lowest invert, {invert:g}"
    if fixed is not None and fixed >= floor - TOLERANCE:
        return "its fixed crown"
    return f"the existing {rules.sewers.records[rules.tree.parent[sewer]]}"
