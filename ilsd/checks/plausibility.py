"""Values that are allowed but are probably slips, and values that can have no effect."""

import math
from collections.abc import Iterator
from itertools import pairwise

from ilsd.checks.check_storm import doubt_check_storm
from ilsd.checks.finding import Finding
from ilsd.checks.ponds import list_unused_pond_keys
from ilsd.checks.prices import needs_prices
from ilsd.checks.rain import doubt_rain
from ilsd.costs.built_in import sizes_on_sale
from ilsd.hydrology.routing.clock import inlet_warnings
from ilsd.model.inflows import (
    Catchment,
    RainedOn,
    RationalCatchment,
    SteadyInflow,
    TriangularInflow,
)
from ilsd.model.network import Sewer
from ilsd.model.prices import Material, PipeClass, PriceFunctions, PriceTables
from ilsd.model.problem import Problem
from ilsd.model.rain import Hyetograph
from ilsd.model.risk import Risk, RiskEquations
from ilsd.model.text import mention_more

DEEP_FEET = 50.0
USUAL_ROUGHNESS = (0.008, 0.04)
USUAL_DIAMETER_FEET = (0.3, 20.0)
STEEP_GROUND = 0.5
STEEP_MINIMUM = 0.1  # no city asks for a slope of 10%, but many for 0.1% or more
STEEP_MAXIMUM = 0.5  # no sewer lies so steep, so this would be no limit; 0.5% would be one
HIGH_LOSS = 10.0  # a manhole loses a velocity head or two; more is likely a percentage
THICK_WALL_FEET = 0.95  # that of a 10 ft concrete pipe; a whole number is more likely inches


def find_doubts(problem: Problem) -> Iterator[Finding]:
    """Yield a warning for each value of a sound problem that is implausible or has no effect."""
    if problem.candidates:
        from ilsd.checks.layout import lay_by_rule_of_thumb  # late: no deck has candidates

        problem = lay_by_rule_of_thumb(problem)
    yield from _doubt_criteria(problem)
    if isinstance(problem.prices, PriceTables):
        yield from _doubt_falling_prices(problem.prices)
    grounds = problem.grounds()
    for sewer in problem.sewers:
        yield from _doubt_sewer(sewer, grounds[sewer.downstream], problem)
        yield from _find_unused(sewer, problem)
    yield from _doubt_inflows(problem)
    yield from _doubt_factors(problem)
    yield from _doubt_tailwater(problem)
    yield from doubt_rain(problem)
    yield from doubt_check_storm(problem)
    if problem.inlets:
        from ilsd.checks.streets import doubt_streets  # late: no deck has streets

        yield from doubt_streets(problem)
    elif problem.criteria.max_spread is not None:
        yield Finding(problem.criteria, "max_spread", "{field} has no effect without street inlets")
    if problem.risk:
        yield from _doubt_risk(problem.risk, problem)


def _doubt_risk(risk: Risk, problem: Problem) -> Iterator[Finding]:
    if not any(map(problem.damage_cost_of, problem.sewers)):
        text = "flood damage is unpriced, so risks are printed but do not shape the design"
        yield Finding(risk, "damage_cost", text)
    if isinstance(risk, RiskEquations):
        for index, (_, b, c, _) in enumerate(risk.equations):
            if b + 3 * c >= 0:  # the exponent at a safety factor of 2, less that at 1
                text = "with this {field} and the next, a larger pipe is no safer; check the signs"
                yield Finding(risk, f"equations[{index}][1]", text)
        return
    for key in ("capacity_variation", "load_variation"):
        yield from _doubt_value(
            risk, key, getattr(risk, key), 0.0, 1.0, " (a share, not a percentage)"
        )


def _doubt_value(
    record: object, key: str, value: float | None, low: float, high: float, hint: str = ""
) -> Iterator[Finding]:
    if value is not None and not low <= value <= high:
        text = f"{{field}} of {value:g} is implausible; {low:.3g} to {high:.4g} is usual{hint}"
        kind = f"values of {key.partition('[')[0]} are implausible"
        yield Finding(record, key, text, kind=kind, severity=max(low - value, value - high) / high)


def _doubt_size(record: object, key: str, size: float, problem: Problem) -> Iterator[Finding]:
    units = problem.units
    low, high = (feet * units.foot * units.sizes_per_length for feet in USUAL_DIAMETER_FEET)
    hint = "metres, not inches" if units.name == "si" else "inches, not feet or metres"
    yield from _doubt_value(record, key, size, low, high, f" (sizes are in {hint})")


def _doubt_criteria(problem: Problem) -> Iterator[Finding]:
    criteria, foot, prices = problem.criteria, problem.units.foot, problem.prices
    yield from _doubt_value(criteria, "roughness", criteria.roughness, *USUAL_ROUGHNESS)
    yield from _doubt_value(criteria, "min_cover", criteria.min_cover, 0.0, 20 * foot)
    yield from _doubt_value(criteria, "min_velocity", criteria.min_velocity, 0.0, 6 * foot)
    yield from _doubt_value(criteria, "max_velocity", criteria.max_velocity, 5 * foot, 100 * foot)
    for key, implausible in (("min_slope", STEEP_MINIMUM), ("max_slope", STEEP_MAXIMUM)):
        if (slope := getattr(criteria, key) or 0.0) >= implausible:
            text = f"{{field}} is a fraction; for {slope:g}% give {slope / 100:g}"
            yield Finding(criteria, key, text)
    if not isinstance(wall := criteria.wall_thickness, str):
        hint = f" (it is in {problem.units.length})"
        yield from _doubt_value(criteria, "wall_thickness", wall, 0.0, THICK_WALL_FEET * foot, hint)
    offers = [*prices.classes, *prices.materials] if isinstance(prices, PriceTables) else [prices]
    for offer in offers if needs_prices(problem) else ():
        sizes = getattr(offer, "sizes", None) or sizes_on_sale(prices)
        for index, size in enumerate(sizes):
            if found := list(_doubt_size(offer, f"sizes[{index}]", size, problem)):
                yield found[0]
                return


def _doubt_falling_prices(tables: PriceTables) -> Iterator[Finding]:
    """Warn of a price that falls: a card that has slipped by one column still reads."""
    offers: list[PipeClass | Material] = [*tables.classes, *tables.materials]
    for offer in offers:
        for index, (before, price) in enumerate(pairwise(offer.prices), start=1):
            if price < before:
                text = f"{{field}} of {price:g} is below that of the size before it, {before:g}"
                yield Finding(offer, f"prices[{index}]", text)
                break


def _doubt_sewer(sewer: Sewer, lower_ground: float, problem: Problem) -> Iterator[Finding]:
    units = problem.units
    if sewer.roughness is not None:
        yield from _doubt_value(sewer, "roughness", sewer.roughness, *USUAL_ROUGHNESS)
    hint = " (it multiplies the velocity head)"
    yield from _doubt_value(sewer, "loss", sewer.loss, 0.0, HIGH_LOSS, hint)
    if abs(fall := sewer.ground - lower_ground) > STEEP_GROUND * sewer.length:
        text = (
            f"the ground {'falls' if fall > 0 else 'rises'} {abs(fall):.4g} {units.length} in a "
            f"length of {sewer.length:g}, which is implausible"
        )
        kind = "sewers lie under implausibly steep ground"
        yield Finding(sewer, "length", text, kind=kind, severity=abs(fall) / sewer.length)
    if sewer.diameter is not None:
        yield from _doubt_size(sewer, "diameter", sewer.diameter, problem)
    for key, crown, ground in (
        ("upstream_crown", sewer.upstream_crown, sewer.ground),
        ("downstream_crown", sewer.downstream_crown, lower_ground),
        ("upstream_max_crown", sewer.upstream_max_crown, sewer.ground),
        ("downstream_max_crown", sewer.downstream_max_crown, lower_ground),
    ):
        if crown is None:
            continue
        if ground - crown > DEEP_FEET * units.foot:
            text = f"{{field}} lies {ground - crown:.4g} {units.length} deep, which is implausible"
            kind = "crowns lie implausibly deep"
            yield Finding(sewer, key, text, kind=kind, severity=ground - crown)
        elif crown > ground and sewer.existing and not _rests_on_outfall(sewer, key, problem):
            text, kind = f"{{field}} lies above the ground, {ground:g}", "crowns lie above ground"
            yield Finding(sewer, key, text, kind=kind, severity=crown - ground)


def _rests_on_outfall(sewer: Sewer, key: str, problem: Problem) -> bool:
    """Tell whether this end lies at an outfall that is open, or whose invert puts it so high."""
    if key != "downstream_crown" or sewer.downstream_crown is None:
        return False
    invert = sewer.downstream_crown - (sewer.diameter or 0.0) / problem.units.sizes_per_length
    return any(
        outlet.open or (outlet.min_invert is not None and invert < outlet.min_invert + 0.05)
        for outlet in problem.outlets
        if outlet.manhole == sewer.downstream
    )


def _find_unused(sewer: Sewer, problem: Problem) -> Iterator[Finding]:
    unused = list(list_unused_pond_keys(sewer))
    if sewer.max_outflow < math.inf and not sewer.can_store:
        unused.append(("max_outflow", "without storage option 1 or 2"))
    if sewer.storage != "detention" and not sewer.stage_area:
        if sewer.max_storage < math.inf:
            unused.append(("max_storage", "without storage option 1"))
        if sewer.storage_price is not None:
            unused.append(("storage_price", "without storage option 1"))
    if sewer.existing_storage and not (sewer.existing and sewer.can_store):
        unused.append(("existing_storage", "but at an existing sewer with storage option 1 or 2"))
    if sewer.damage_cost is not None and problem.risk is None:
        unused.append(("damage_cost", "under ILSD-1"))
    if sewer.risk_equation != 1 and not isinstance(problem.risk, RiskEquations):
        unused.append(("risk_equation", "without risk equations"))
    if sewer.span is not None and sewer.shape == "circular":
        unused.append(("span", "in a circular sewer"))
    # The review holds a frozen design to the limits under which it was made.
    frozen = "criteria.level_step" in problem.explicit or problem.criteria.binds_grade_line
    if sewer.existing and problem.network.existing == "keep" and not frozen:
        for key in ("upstream_min_invert", "downstream_min_invert"):
            if getattr(sewer, key) is not None:
                unused.append((key, "at an existing sewer"))
    soils, depths = sewer.layer_soils, sewer.layer_depths
    if max(soils) > 1 and not isinstance(problem.prices, PriceTables | PriceFunctions):
        unused.append((f"layer_soils[{soils.index(max(soils))}]", "with these prices"))
    elif soils[0] != soils[1] or soils[1] != soils[2]:
        for layer in (1, 2):
            if soils[layer] != soils[layer - 1] and depths[layer - 1] == math.inf:
                unused.append((f"layer_soils[{layer}]", "without the depth of that layer"))
    for key, when in unused:
        kind = f"values have no effect {when}"
        yield Finding(sewer, key, f"{{field}} has no effect {when}", kind=kind)


def _doubt_tailwater(problem: Problem) -> Iterator[Finding]:
    if all(outlet.tailwater is not None for outlet in problem.outlets):
        yield from find_overruled_tailwater(problem)


def find_overruled_tailwater(problem: Problem) -> Iterator[Finding]:
    """Yield a warning if an outfall's own tailwater keeps `criteria.tailwater` from reaching it."""
    level = problem.criteria.tailwater
    own = [outlet for outlet in problem.outlets if outlet.tailwater not in (None, level)]
    if level is not None and own:
        text = (
            f"{{field}} of {level:g} does not reach outfall {own[0].manhole}"
            f"{mention_more(len(own) - 1)}, whose own tailwater of {own[0].tailwater:g} is used; "
            "change that one where the outfall is listed, or leave it blank"
        )
        yield Finding(problem.criteria, "tailwater", text)


def _doubt_factors(problem: Problem) -> Iterator[Finding]:
    flows, inflows = problem.flows, problem.inflows
    for key in ("factor", "runoff_factor"):
        yield from _doubt_value(flows, key, getattr(flows, key), 0.5, 3.0, " (for 20% more, 1.2)")
    if flows.runoff_factor != 1 and not any(isinstance(each, RainedOn) for each in inflows):
        yield Finding(flows, "runoff_factor", "{field} has no effect, since there is no catchment")
    all_steady = all(isinstance(each, SteadyInflow) for each in inflows)
    if flows.factor != 1 and all_steady and not any(s.design_flow for s in problem.sewers):
        yield Finding(
            flows, "factor", "{field} has no effect on steady flows, and there is no other"
        )


def _doubt_inflows(problem: Problem) -> Iterator[Finding]:
    inch, rain = problem.units.inch, problem.rain
    outlets = {outlet.manhole for outlet in problem.outlets}
    for inflow in problem.inflows:
        if inflow.manhole in outlets:
            text = "it enters at the outlet, so no sewer carries it"
            yield Finding(inflow, "manhole", text, kind="inflows enter at an outlet")
    if not problem.inflows and all(sewer.design_flow is None for sewer in problem.sewers):
        yield Finding(problem, "inflow_count", "there is no inflow, so every sewer is dry")
    for missed, text in inlet_warnings(problem):
        key = "peak" if isinstance(missed, TriangularInflow) else "duration"
        kind = getattr(text, "kind", "inflows have a peak that the routing clock misses")
        yield Finding(missed, key, text, kind=kind, severity=getattr(text, "severity", 0.0))
    if rain is None:
        return
    if not any(isinstance(each, Catchment | RationalCatchment) for each in problem.inflows):
        yield Finding(rain.storm, "option", "the rain has no effect, since there is no catchment")
    for record in (rain.losses, *problem.catchments):
        for key in ("impervious_loss", "pervious_loss"):
            yield from _doubt_value(record, key, getattr(record, key), 0.0, inch)
        if isinstance(record, Catchment):
            yield from _doubt_value(record, "rain_factor", record.rain_factor, 0.2, 5.0)
    if isinstance(rain.storm, Hyetograph) and rain.time_step > rain.storm.interval:
        text = f"{{field}} is longer than the hyetograph's interval, {rain.storm.interval:g} min"
        yield Finding(rain, "time_step", f"{text}, and flattens its peak")
