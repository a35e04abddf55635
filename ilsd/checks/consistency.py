"""Values that are each in range and yet cannot stand together.

A value that could not be read is NaN, so every test is written to be false for NaN.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import get_args

from ilsd.checks.finding import Finding
from ilsd.costs.built_in import SIZES, sizes_on_sale, stand_in
from ilsd.costs.pricing import pipe_price, quadratic
from ilsd.model import limits
from ilsd.model.inflows import SURFACES, Catchment, TabulatedInflow, TriangularInflow
from ilsd.model.network import Sewer, StorageUse
from ilsd.model.prices import CustomPrices, PriceFunctions, PriceTables
from ilsd.model.problem import Problem
from ilsd.model.rain import Hyetograph
from ilsd.model.risk import RiskEquations, RiskIntegration

# Areas and rain depths are typed rounded, so their sums may be off by this share.
SUM_TOLERANCE = 0.01


def consistency_errors(problem: Problem) -> Iterator[Finding]:
    criteria = problem.criteria
    if not problem.sewers:
        yield Finding(problem.outlet, "manhole", "the network has no sewers")
    if criteria.min_velocity > criteria.max_velocity > 0:
        text = f"{{field}} is above the greatest velocity, {criteria.max_velocity:g}"
        yield Finding(criteria, "min_velocity", text)
    if criteria.time_step > criteria.routing_time > 0:
        text = f"{{field}} is longer than the routing time, {criteria.routing_time:g} min"
        yield Finding(criteria, "time_step", text)
    yield from _prices(problem)
    yield from _risk(problem)
    for sewer in problem.sewers:
        yield from _sewer(sewer, problem)
    yield from _inflows(problem)


def _rising(record: object, key: str, values: Sequence[float]) -> Iterator[Finding]:
    for index, (before, value) in enumerate(pairwise(values), start=1):
        if 0 < value <= before:
            text = f"{{field}} must be above the one before it, {before:g}, not {value:g}"
            yield Finding(record, f"{key}[{index}]", text)
            return


def _counted(record: object, key: str, wanted: int) -> Iterator[Finding]:
    count = len(getattr(record, key))
    if count != max(wanted, 0) or wanted < 0:
        yield Finding(record, key, f"{{field}} has {count} entries where {wanted} are needed")


def _not_empty(record: object, *keys: str) -> Iterator[Finding]:
    yield from (Finding(record, k, "{field} is empty") for k in keys if not len(getattr(record, k)))


def _prices(problem: Problem) -> Iterator[Finding]:
    prices = problem.prices
    if (built_in := stand_in(prices)) and problem.units.name == "si":
        text = f"{built_in} exist in English units only; an SI problem must supply its own"
        yield Finding(
            prices, "size_count" if isinstance(prices, PriceFunctions) else "option", text
        )
    if isinstance(prices, PriceTables):
        yield from _not_empty(prices, "classes", "soils")
        yield from _counted(prices, "class_depths", len(prices.classes) - 1)
        yield from _rising(prices, "class_depths", prices.class_depths)
        for pipe_class in prices.classes:
            yield from _not_empty(pipe_class, "sizes")
            yield from _counted(pipe_class, "prices", len(pipe_class.sizes))
            yield from _rising(pipe_class, "sizes", pipe_class.sizes)
        for table in (*prices.soils, prices.manholes):
            yield from _counted(table, "rates", len(table.depths) + 1)
            yield from _rising(table, "depths", table.depths)
    elif isinstance(prices, PriceFunctions):
        yield from _not_empty(prices, "soils")
        yield from _counted(prices, "manhole", 6)
        yield from _counted(prices, "pipe", 3)
        yield from _rising(prices, "sizes", prices.sizes)
        if any(len(terms) != 5 for terms in prices.soils):
            yield Finding(prices, "soils", "each function of {field} needs 5 coefficients")
        if prices.built_in_count is not None and not 1 <= prices.built_in_count <= len(SIZES):
            yield Finding(prices, "size_count", f"there are only {len(SIZES)} built-in sizes")
    elif isinstance(prices, CustomPrices):
        yield from _not_empty(prices, "sizes")
        yield from _rising(prices, "sizes", prices.sizes)


def _risk(problem: Problem) -> Iterator[Finding]:
    risk = problem.risk
    if isinstance(risk, RiskEquations):
        yield from _not_empty(risk, "equations")
        if any(len(terms) != 4 for terms in risk.equations):
            yield Finding(risk, "equations", "each of {field} needs 4 coefficients")
    if isinstance(risk, RiskIntegration) and risk.capacity_variation + risk.load_variation < 1e-6:
        yield Finding(risk, "load_variation", "one coefficient of variation must be above 0")


def _sewer(sewer: Sewer, problem: Problem) -> Iterator[Finding]:
    if sewer.existing:
        for key in ("upstream_crown", "downstream_crown"):
            if getattr(sewer, key) is None:
                yield Finding(sewer, key, "an existing sewer needs its {field}")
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


def _inflows(problem: Problem) -> Iterator[Finding]:
    for inflow in problem.inflows:
        if isinstance(inflow, TriangularInflow):
            if 0 <= inflow.peak < (base := max(inflow.base_before, inflow.base_after)):
                text = f"{{field}} is {inflow.peak:g}, below a base flow of {base:g}"
                yield Finding(inflow, "peak", text)
        elif isinstance(inflow, TabulatedInflow):
            yield from _not_empty(inflow, "flows")
        else:
            yield from _areas(inflow, problem)
    if problem.catchments and problem.rain is None:
        yield Finding(problem, "rain", "there are catchments, but no rain")
    storm = problem.rain.storm if problem.rain else None
    if isinstance(storm, Hyetograph):
        yield from _not_empty(storm, "depths")
        total = sum(storm.depths)
        if storm.depth and abs(total - storm.depth) > SUM_TOLERANCE * storm.depth > 0:
            text = f"{{field}} is {storm.depth:g}, but the hyetograph adds up to {total:.6g}"
            yield Finding(storm, "depth", text)


def _areas(catchment: Catchment, problem: Problem) -> Iterator[Finding]:
    if catchment.noncontributing is None:
        return
    parts = [getattr(catchment, name) for name in (*SURFACES, "noncontributing")]
    if min(parts) >= 0 and abs(sum(parts) - catchment.area) > SUM_TOLERANCE * catchment.area > 0:
        text = (
            f"the areas do not add up: {{field}} is {catchment.area:g} {problem.units.area}, "
            f"but its parts come to {sum(parts):.6g}"
        )
        yield Finding(catchment, "area", text)


def whole_problem_errors(problem: Problem) -> Iterator[Finding]:
    """What can be judged only once everything else is sound: the size, and the price functions."""
    criteria, sizes = problem.criteria, sizes_on_sale(problem.prices)
    manholes = len(problem.sewers) + 1
    rows = max(manholes, len(problem.inflows))
    clocks: list[tuple[object, str, int]] = [(criteria, "routing_time", criteria.steps)]
    if problem.rain:
        runoff_steps = math.ceil(criteria.routing_time / problem.rain.time_step)
        clocks.append((problem.rain, "time_step", runoff_steps))
    for record, key, steps in clocks:
        if steps > limits.MAX_STEPS:
            text = f"{{field}} gives {steps:,} time steps; the limit is {limits.MAX_STEPS:,}"
            yield Finding(record, key, text)
            break
        if rows * steps > limits.MAX_MANHOLE_STEPS:
            text = (
                f"{{field}} gives {steps:,} time steps for each of {rows:,} manholes or inflows; "
                f"the limit on their product is {limits.MAX_MANHOLE_STEPS:,}"
            )
            yield Finding(record, key, text)
            break
    if len(sizes) > limits.MAX_SIZES:
        text = f"there are {len(sizes)} pipe sizes; the limit is {limits.MAX_SIZES}"
        yield Finding(problem.prices, "option", text)
    elif manholes * criteria.lattice_points**2 * len(sizes) > limits.MAX_TRIAL_PIPES:
        text = (
            f"{{field}} squared, times {manholes:,} manholes and {len(sizes)} sizes, is over the "
            f"limit of {limits.MAX_TRIAL_PIPES:,} trial pipes"
        )
        yield Finding(criteria, "lattice_points", text)
    if isinstance(problem.prices, PriceFunctions):
        yield from _negative_prices(problem, problem.prices, sizes)


def _negative_prices(
    problem: Problem, functions: PriceFunctions, sizes: Sequence[float]
) -> Iterator[Finding]:
    units = problem.units
    for size in sizes:
        diameter = size / units.sizes_per_length
        depth = problem.criteria.min_cover + diameter
        prices = {
            "pipe[0]": pipe_price(functions, diameter),
            "manhole[0]": quadratic(functions.manhole, depth, diameter),
            **{
                f"soils[{k}][0]": quadratic(s, depth, diameter)
                for k, s in enumerate(functions.soils)
            },
        }
        for key, price in prices.items():
            if price < 0:
                text = (
                    f"the function that starts with {{field}} gives a negative price, {price:.4g}, "
                    f"for a {size:g} {units.size} pipe at the least cover"
                )
                yield Finding(functions, key, text)
                return
