"""Put into words why a sewer cannot be laid."""

import numpy as np

from ilsd.optimize.designs import RoutedDesign
from ilsd.optimize.fronts.sweep import Fronts
from ilsd.optimize.rules import Rules
from ilsd.optimize.rules.catalogue import TOLERANCE

VMAX = "VMAX, criteria.max_velocity"


def too_much_storage(design: RoutedDesign, sewer: int) -> str:
    rules, flows = design.rules, design.flows
    units = rules.problem.units
    capped = flows.limit[sewer] >= rules.basins.max_outflow[sewer]
    cause = "MAXF, max_outflow" if capped else "its capacity"
    return (
        f"no design for {rules.sewers.records[sewer]}: holding its outflow to "
        f"{flows.limit[sewer]:.4g} {units.flow} ({cause}) takes "
        f"{flows.storage[sewer]:.0f} {units.volume} of storage, more than the largest allowed, "
        f"{rules.basins.max_storage[sewer]:g} (MAXV, max_storage)."
    )


def no_room(fronts: Fronts) -> str:
    assert fronts.dead_end is not None
    sewer, starts = fronts.dead_end
    rules, units = fronts.rules, fronts.rules.problem.units
    flow = f"{fronts.demand.flow[sewer]:.4g} {units.flow}"
    largest = rules.catalogue.name(len(rules.catalogue.sizes) - 1)
    own = starts.sewer == sewer
    if not fronts.usable[sewer].any():
        reason = _too_fast(fronts, sewer, largest, flow)
    elif not own.any():
        reason = (
            "it may not be smaller than its feeders (DI card 4, "
            f"criteria.allow_smaller_downstream), and no size up to the largest, {largest}, is "
            f"both that large and fit for its flow of {flow}"
        )
    else:
        tries = zip(starts.slot[own].tolist(), starts.crown[own].tolist(), strict=True)
        reason = min(_shortfall(fronts, sewer, size, start, flow) for size, start in tries)[1]
    return f"no design for {rules.sewers.records[sewer]}: {reason}."


def _too_fast(fronts: Fronts, sewer: int, largest: str, flow: str) -> str:
    """Why no size has any slope that will do."""
    rules, problem = fronts.rules, fronts.rules.problem
    fastest = f"{problem.criteria.max_velocity:g} {problem.units.length}/s"
    speed = f"the greatest velocity, {fastest} ({VMAX})"
    sizes = np.flatnonzero(rules.catalogue.allowed[sewer]).tolist()
    purposes = dict.fromkeys(_purpose(fronts, sewer, size, flow) for size in sizes)
    if any("criteria." in purpose for purpose in purposes):
        return (
            f"no size up to the largest, {largest}, keeps within {speed}, at the slope "
            f"that it needs {' or '.join(purposes)}"
        )
    rule = "the sizing rule and " * bool(problem.sizing_rule)
    return f"no size up to the largest, {largest}, carries {flow} within {rule}{speed}"


def _purpose(fronts: Fronts, sewer: int, size: int, flow: str) -> str:
    """The rule that asks most slope of this size."""
    rules, catalogue, problem = fronts.rules, fronts.rules.catalogue, fronts.rules.problem
    criteria, units, demand = problem.criteria, problem.units, fronts.demand.flow[sewer]
    words = {
        "min_velocity": "for the least velocity (VMIN, criteria.min_velocity)",
        "min_slope": f"for the least slope, {criteria.min_slope} (criteria.min_slope)",
        "min_dry_velocity": f"to run at {criteria.min_dry_velocity} {units.length}/s in dry "
        "weather (criteria.min_dry_velocity)",
    }
    carrying, _ = catalogue.carrying_slopes(np.array(sewer), np.array(size), demand)
    slopes = {f"to carry {flow}{' under the sizing rule' * bool(problem.sizing_rule)}": carrying}
    for key, table in catalogue.least_slopes.items():
        slopes[words[key]] = np.broadcast_to(table, catalogue.rise.shape)[sewer, size]
    if ratio := criteria.max_depth_ratio:
        part_full = f"to carry {flow} at a depth ratio of {ratio:g} (criteria.max_depth_ratio)"
        slopes[part_full] = rules.catalogue.part_full_slope(np.array(sewer), np.array(size), demand)
    return max(slopes, key=lambda purpose: float(slopes[purpose]))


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
    above += _with_drop(rules) * bool(held_by_feeders)
    starts_below = crown("upstream", "higher", start, above)
    ends_below = crown("downstream", "higher", down_top, _ceiling(rules, sewer, "downstream"))
    starts_above = crown("upstream", "lower", up_floor, _floor(rules, sewer, size, "upstream"))
    ends_above = crown("downstream", "lower", down_floor, _floor(rules, sewer, size, "downstream"))
    purpose = _purpose(fronts, sewer, size, flow)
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
            f"it may fall only {most:.3f} {units.length} within the greatest velocity ({VMAX}), "
            f"but {starts_above} and {ends_below}",
        ),
    )
    if miss <= TOLERANCE:
        miss, text = np.inf, "it has no price at any depth that its elevation limits allow"
    return (
        miss,
        f"with the size that comes nearest, {rules.catalogue.name(size)}, {text}",
    )


def _with_drop(rules: Rules) -> str:
    drop, units = rules.levels.min_drop, rules.problem.units
    return f", with a drop of {drop:g} {units.length}, criteria.min_drop" if drop else ""


def _ceiling(rules: Rules, sewer: int, end: str) -> str:
    record, problem = rules.sewers.records[sewer], rules.problem
    ground = problem.outlet.ground + (
        rules.levels.up_ground[sewer] if end == "upstream" else rules.levels.down_ground[sewer]
    )
    cover = problem.criteria.min_cover
    limits = [
        (
            ground - cover,
            f"the minimum cover of {cover:g} {problem.units.length}, COVMIN or criteria.min_cover",
        ),
        (getattr(record, f"{end}_max_crown"), "its highest crown"),
        (getattr(record, f"{end}_crown"), "its fixed crown"),
    ]
    return min(limit for limit in limits if limit[0] is not None)[1]


def _floor(rules: Rules, sewer: int, size: int, end: str) -> str:
    record, problem, levels = rules.sewers.records[sewer], rules.problem, rules.levels
    floor = (levels.up_floor if end == "upstream" else levels.down_floor)[sewer, size] - TOLERANCE
    for limit, inverts in levels.lowest_inverts(end).items():
        if inverts[sewer] + rules.catalogue.diameter[size] >= floor:
            level = f"{inverts[sewer] + problem.outlet.ground:g}"
            return {
                "own": f"its lowest invert, {level}",
                "outlet": f"the lowest invert of outlet {record.downstream}, {level}",
                "max_depth": f"the greatest depth of {problem.criteria.max_depth} "
                f"{problem.units.length}, criteria.max_depth",
            }[limit]
    if rules.sewers.elevations(f"{end}_crown")[sewer] >= floor:
        return "its fixed crown"
    return f"the existing {rules.sewers.records[rules.tree.parent[sewer]]}{_with_drop(rules)}"
