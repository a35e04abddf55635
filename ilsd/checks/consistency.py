"""Values that are each in range and yet cannot stand together.

A value that could not be read is NaN, so every test is written to be false for NaN.
"""

from collections.abc import Iterator
from typing import get_args

from ilsd.checks.finding import Finding
from ilsd.checks.lists import SUM_TOLERANCE, check_not_empty
from ilsd.checks.ponds import check_pond
from ilsd.checks.prices import check_prices
from ilsd.checks.rain import THIN_FLOW, check_rain
from ilsd.model.inflows import (
    SURFACES,
    Catchment,
    PathLeg,
    RationalCatchment,
    TabulatedInflow,
    TriangularInflow,
)
from ilsd.model.network import Sewer, StorageUse
from ilsd.model.origin import list_refused_settings
from ilsd.model.prices import PriceFunctions, PriceTables
from ilsd.model.problem import Problem
from ilsd.model.ranges import ROUNDING_NOISE
from ilsd.model.risk import RiskEquations, RiskIntegration
from ilsd.model.settings import SETTINGS


def check_consistency(problem: Problem) -> Iterator[Finding]:
    """Yield an error for each value that conflicts with another."""
    criteria = problem.criteria
    if not problem.sewers:
        yield Finding(problem.outlet, "manhole", "the network has no sewers")
    if criteria.min_velocity > criteria.max_velocity > 0:
        text = f"{{field}} is above the greatest velocity, {criteria.max_velocity:g}"
        yield Finding(criteria, "min_velocity", text, "criteria.max_velocity")
    for quantity in ("slope", "drop"):
        low, high = (getattr(criteria, f"{bound}_{quantity}") for bound in ("min", "max"))
        if low is not None and high is not None and low > high:
            text = f"{{field}} is above the maximum {quantity}, {high:g}"
            yield Finding(criteria, f"min_{quantity}", text, f"criteria.max_{quantity}")
    if criteria.time_step > criteria.routing_time > 0:
        text = f"{{field}} is longer than the routing time, {criteria.routing_time:g} min"
        yield Finding(criteria, "time_step", text, "flows.routing_time")
    if criteria.friction == "darcy" and criteria.roughness_height is None:
        text = "{field} is darcy, which needs criteria.roughness_height"
        yield Finding(criteria, "friction", text)
    for key, reason in list_refused_settings(problem).items():
        setting = SETTINGS[key]
        if setting.of(problem) != setting.in_1984(problem.units):
            record, name = setting.place
            yield Finding(getattr(problem, record), name, f"{{field}} {reason}")
    yield from check_prices(problem)
    yield from _check_risk(problem)
    for sewer in problem.sewers:
        yield from _check_sewer(sewer, problem)
        yield from check_pond(sewer, problem)
    yield from _check_inflows(problem)
    yield from check_rain(problem)


def _check_risk(problem: Problem) -> Iterator[Finding]:
    risk = problem.risk
    if isinstance(risk, RiskEquations):
        yield from check_not_empty(risk, "equations")
        if any(len(terms) != 4 for terms in risk.equations):
            yield Finding(risk, "equations", "each of {field} needs 4 coefficients")
    if isinstance(risk, RiskIntegration) and risk.capacity_variation + risk.load_variation < 1e-6:
        yield Finding(risk, "load_variation", "one coefficient of variation must be above 0")


def _check_sewer(sewer: Sewer, problem: Problem) -> Iterator[Finding]:
    if sewer.existing:
        for key in ("upstream_crown", "downstream_crown"):
            if getattr(sewer, key) is None:
                yield Finding(sewer, key, "an existing sewer needs its {field}")
        if sewer.shape in ("box", "arch") and sewer.span is None:
            yield Finding(sewer, "span", f"a {sewer.shape} section needs its {{field}}")
    elif sewer.barrels != 1 or sewer.shape != "circular" or sewer.span is not None or sewer.keep:
        for key in ("barrels", "shape", "span", "keep"):
            if getattr(sewer, key) != getattr(Sewer, key):
                text = "{field} is for existing sewers only, and this one has no diameter"
                yield Finding(sewer, key, text)
    if sewer.storage != "none":
        if sewer.storage not in get_args(StorageUse):
            yield Finding(sewer, "storage", f"{{field}} must be one of {get_args(StorageUse)}")
        elif sewer.storage != "detention" and not sewer.existing:
            text = f"{{field}} asks for {sewer.storage}, which is for existing sewers only"
            yield Finding(sewer, "storage", text)
        elif sewer.can_store and sewer.design_flow is not None:
            yield Finding(sewer, "design_flow", "storage needs a hydrograph, not a fixed {field}")
    if (len(sewer.layer_depths), len(sewer.layer_soils)) != (2, 3):
        yield Finding(sewer, "layer_depths", "there must be 2 layer_depths and 3 layer_soils")
        return
    if 0 < sewer.layer_depths[1] < sewer.layer_depths[0]:
        yield Finding(sewer, "layer_depths[1]", "{field} lies above the top of the second layer")
    prices, risk = problem.prices, problem.risk
    if isinstance(prices, PriceTables | PriceFunctions) and prices.soils:
        for index, soil in enumerate(sewer.layer_soils):
            if soil > len(prices.soils):
                text = f"{{field}} is {soil}, but only {len(prices.soils)} soil types have prices"
                yield Finding(sewer, f"layer_soils[{index}]", text)
                break
    if isinstance(risk, RiskEquations) and sewer.risk_equation > len(risk.equations) > 0:
        text = f"{{field}} is {sewer.risk_equation}, but there are only {len(risk.equations)}"
        yield Finding(sewer, "risk_equation", text)


def _check_inflows(problem: Problem) -> Iterator[Finding]:
    for inflow in problem.inflows:
        if isinstance(inflow, TriangularInflow):
            if 0 <= inflow.peak < (base := max(inflow.base_before, inflow.base_after)):
                text = f"{{field}} is {inflow.peak:g}, below a base flow of {base:g}"
                yield Finding(inflow, "peak", text)
        elif isinstance(inflow, TabulatedInflow):
            yield from check_not_empty(inflow, "flows")
        elif isinstance(inflow, Catchment):
            yield from _check_areas(inflow, problem)
        elif isinstance(inflow, RationalCatchment):
            yield from _check_flow_path(inflow)


def _check_flow_path(catchment: RationalCatchment) -> Iterator[Finding]:
    if not isinstance(legs := catchment.inlet_time, tuple | list):
        return
    yield from check_not_empty(catchment, "inlet_time")
    for index, leg in enumerate(legs):
        if not isinstance(leg, PathLeg):
            yield Finding(catchment, f"inlet_time[{index}]", "{field} must be of type PathLeg")
        elif leg.kind in THIN_FLOW and leg.roughness is None:
            text = f"{leg.kind} flow needs its {{field}}"
            yield Finding(catchment, f"inlet_time[{index}].roughness", text)


def _check_areas(catchment: Catchment, problem: Problem) -> Iterator[Finding]:
    if catchment.noncontributing is None:
        return
    parts = [getattr(catchment, name) for name in (*SURFACES, "noncontributing")]
    if (
        min(parts) >= -ROUNDING_NOISE
        and abs(sum(parts) - catchment.area) > SUM_TOLERANCE * catchment.area > 0
    ):
        text = (
            f"the areas do not add up: {{field}} is {catchment.area:g} {problem.units.area}, "
            f"but its parts come to {sum(parts):.6g}"
        )
        yield Finding(catchment, "area", text)
