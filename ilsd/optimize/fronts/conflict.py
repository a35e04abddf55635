"""Put into words why a sewer cannot be laid."""

import numpy as np

from ilsd.criteria.drop import describe_max_drop
from ilsd.criteria.kinds import SizeCriterion
from ilsd.criteria.pipe_limits import criteria_in_force
from ilsd.optimize.designs import RoutedDesign
from ilsd.optimize.fronts.sweep import Fronts
from ilsd.optimize.rules import Rules
from ilsd.optimize.rules.catalogue import TOLERANCE
from ilsd.optimize.rules.levels import CrownLimit


def explain_overfull_pond(design: RoutedDesign, sewer: int) -> str:
    """Return the message for a pond that needs more than its maximum volume."""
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


def explain_dead_end(fronts: Fronts) -> str:
    """Return the message for a sweep's dead end: the sewer, and the limits that conflict there."""
    assert fronts.dead_end is not None
    sewer, starts = fronts.dead_end
    rules, own = fronts.rules, starts.sewer == sewer
    allowed = np.flatnonzero(rules.catalogue.allowed[sewer]).tolist()
    if not allowed:
        reason = f"no size on sale meets {' and '.join(_list_size_limits(rules))}"
    elif not fronts.usable[sewer].any():
        reason = _explain_no_slope(fronts, sewer, allowed)
    elif not own.any():
        reason = (
            "it may not be smaller than its feeders (DI card 4, "
            f"criteria.allow_smaller_downstream), and no size up to {_name_largest(rules, allowed)}"
            f", is both that large and fit for its flow of {_flow(fronts, sewer)}"
        )
    else:
        tries = zip(starts.slot[own].tolist(), starts.crown[own].tolist(), strict=True)
        reason = min(_find_shortfall(fronts, sewer, size, start) for size, start in tries)[1]
        if allowed[-1] < len(rules.catalogue.sizes) - 1 or allowed[0] > 0:
            reason += f". The sizes are held to {' and '.join(_list_size_limits(rules))}"
    return f"no design for {rules.sewers.records[sewer]}: {reason}."


def _flow(fronts: Fronts, sewer: int) -> str:
    return f"{fronts.demand.flow[sewer]:.4g} {fronts.rules.problem.units.flow}"


def _list_size_limits(rules: Rules) -> list[str]:
    problem = rules.problem
    limits = [each.describe(problem) for each in criteria_in_force(problem, SizeCriterion)]
    return [*limits, describe_max_drop(problem)] if rules.sewers.has_drop_bounds else limits


def _name_largest(rules: Rules, allowed: list[int]) -> str:
    name = rules.catalogue.name(allowed[-1])
    if allowed[-1] == len(rules.catalogue.sizes) - 1:
        return f"the largest, {name}"
    return f"{name}, the largest within {' and '.join(_list_size_limits(rules))}"


def _explain_no_slope(fronts: Fronts, sewer: int, allowed: list[int]) -> str:
    """Say why no size has any slope that will do."""
    needs, caps = zip(*(_find_slope_causes(fronts, sewer, size) for size in allowed), strict=True)
    return (
        f"no size up to {_name_largest(fronts.rules, allowed)}, keeps within "
        f"{' or '.join(dict.fromkeys(caps))} at the slope that it needs "
        f"{' or '.join(dict.fromkeys(needs))}"
    )


def _find_slope_causes(fronts: Fronts, sewer: int, size: int) -> tuple[str, str]:
    """Return in words what asks for the most slope of this size, and what allows it the least."""
    catalogue, problem, flow = (
        fronts.rules.catalogue,
        fronts.rules.problem,
        fronts.demand.flow[sewer],
    )
    least, most = catalogue.carrying_slopes(np.array(sewer), np.array(size), flow)
    purpose = f"to carry {_flow(fronts, sewer)}"
    if problem.sizing_rule:
        purpose += " under the sizing rule"
    needs = {purpose: float(least)}
    caps = {"the sizing rule" if problem.sizing_rule else "its limits": float(most)}
    for criterion, slope in catalogue.list_slope_limits(sewer, size, flow):
        if criterion.sets_min_slope:
            needs[f"for {criterion.describe(problem)}"] = slope
        else:
            caps[criterion.describe(problem)] = slope
    return max(needs, key=needs.__getitem__), min(caps, key=caps.__getitem__)


def _find_shortfall(fronts: Fronts, sewer: int, size: int, start: float) -> tuple[float, str]:
    """Return by how much this size misses (ft or m), and between which limits."""
    rules, levels, length = fronts.rules, fronts.rules.levels, fronts.rules.problem.units.length
    at = sewer, size
    least, most = fronts.least[at], fronts.most[at]
    up_floor, down_floor = levels.up_floor[at], levels.down_floor[at]
    start, down_top = min(start, levels.up_ceiling[at]), levels.down_ceiling[at]

    def describe(end: str, bound: str, level: float, otherwise: str = "") -> str:
        limits = levels.list_ceilings(end) if bound == "higher" else levels.list_floors(end)
        causes = (_describe_limit(rules, limit, sewer, size, end, level) for limit in limits)
        cause = next(filter(None, causes), otherwise)
        level += rules.problem.outlet.ground
        return f"its {end} crown can be no {bound} than {level:.3f} ({cause})"

    drop = ""
    if levels.min_drop:
        drop = f", with a drop of {levels.min_drop:g} {length}, criteria.min_drop"
    below = rules.sewers.records[rules.tree.parent[sewer]]
    starts_below = describe("upstream", "higher", start, f"the sewers that feed it{drop}")
    ends_below = describe("downstream", "higher", down_top)
    starts_above = describe("upstream", "lower", up_floor)
    ends_above = describe("downstream", "lower", down_floor, f"the existing {below}{drop}")
    need, cap = _find_slope_causes(fronts, sewer, size)
    miss, text = max(
        (up_floor - start, f"{starts_below}, but {starts_above}"),
        (down_floor - down_top, f"{ends_below}, but {ends_above}"),
        (
            down_floor - start + least,
            f"it must fall {least:.3f} {length} {need}, but {starts_below} and {ends_above}",
        ),
        (
            up_floor - down_top - most if np.isfinite(most) else -np.inf,
            f"it may fall only {most:.3f} {length} within {cap}, "
            f"but {starts_above} and {ends_below}",
        ),
    )
    if miss <= TOLERANCE:
        miss, text = np.inf, "it has no price at any depth that its elevation limits allow"
    return miss, f"with the size that comes nearest, {rules.catalogue.name(size)}, {text}"


def _describe_limit(
    rules: Rules, limit: CrownLimit, sewer: int, size: int, end: str, level: float
) -> str:
    """Return the limit's cause in words if it is what holds the crown to `level`, or else ""."""
    crown = np.broadcast_to(limit.crown, rules.catalogue.rise.shape)[sewer, size]
    if not abs(crown - level) <= TOLERANCE:
        return ""
    invert = crown - rules.catalogue.rise[sewer, size] + rules.problem.outlet.ground
    return limit.cause.format(manhole=getattr(rules.sewers.records[sewer], end), invert=invert)
