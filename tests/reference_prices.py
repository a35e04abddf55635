"""The guide's prices and risks for one sewer, in plain arithmetic that shares no code with ilsd."""

import math
from statistics import NormalDist

import numpy as np

from ilsd import (
    BuiltInFunctions,
    BuiltInTables,
    CustomPrices,
    DepthRates,
    PipeClass,
    PriceFunctions,
    PriceTables,
    RiskEquations,
)

SIZES = [8, 10, 12, 15, 18, 21, 24, 27, 30, *range(36, 121, 6)]
PRICES = [2.25, 2.8, 3.4, 4.45, 5.9, 7.4, 9.2, 10.25, 13.15, 18.4, 24.1, 30.85]
PRICES += [37.95 * (size / 54) ** 1.8 for size in SIZES[len(PRICES) :]]
STAND_IN = PriceTables(
    (PipeClass(SIZES, PRICES),), (DepthRates((3, 4, 5), (4, 10)),) * 3, DepthRates((100,))
)


def bore(problem, size):
    return size / 12 if problem.units.name == "english" else size


def capacity(problem, sewer, size, slope):
    factor, diameter = 1.486 if problem.units.name == "english" else 1.0, bore(problem, size)
    area, roughness = math.pi * diameter**2 / 4, sewer.roughness or problem.criteria.roughness
    return factor / roughness * area * (diameter / 4) ** (2 / 3) * np.sqrt(np.maximum(slope, 0))


def sizes(problem):
    prices = problem.prices
    if isinstance(prices, PriceTables):
        return sorted({size for offer in prices.classes for size in offer.sizes})
    return list(getattr(prices, "sizes", ())) or SIZES[: getattr(prices, "built_in_count", None)]


def bracket(limits, depth):
    return sum(depth > limit + 1e-8 for limit in limits)


def installation(problem, sewer, size, up, down, widest=0.0):
    """`up` and `down` are depths to the invert, and `widest` the largest feeder's size."""
    prices = STAND_IN if isinstance(problem.prices, BuiltInTables) else problem.prices
    d, h = bore(problem, size), (up + down) / 2
    yard = 27 if problem.units.name == "english" else 1
    if isinstance(prices, CustomPrices):
        d, up, down = np.array([[d], [up], [down]])
        return (prices.sewer(d, up, down) * sewer.length + prices.manhole(d, up))[0]
    if isinstance(prices, BuiltInFunctions):
        laid = 10.98 * d + 0.8 * h - 5.98 if h < 10 else 5.94 * d + 1.166 * h + 0.504 * h * d - 9.64
        return (30 * d + 4.9 * h - 105.9 if d > 3 else laid) * sewer.length + 250 + up**2
    limits = [
        limit for soil in getattr(prices, "soils", ()) for limit in getattr(soil, "depths", ())
    ]
    cuts = sorted({0, h, *(cut for cut in (*sewer.layer_depths, *limits) if cut < h)})
    trench = 0.0
    for top, bottom in zip(cuts, cuts[1:], strict=False):
        middle = (top + bottom) / 2
        soil = prices.soils[sewer.layer_soils[bracket(sewer.layer_depths, middle)] - 1]
        if isinstance(prices, PriceFunctions):
            rate = np.dot(soil, (1, h, d, h * d, h * h))
        else:
            rate = soil.rates[bracket(soil.depths, middle)]
        trench += rate * (bottom - top) * (d + getattr(prices, "extra_width", 0)) / yard
    if isinstance(prices, PriceFunctions):
        m = bore(problem, max(size, widest))
        manhole = np.dot(prices.manhole, (1, up, m, up * m, up * up, m * m))
        return (np.dot(prices.pipe, (1, d, d * d)) + trench) * sewer.length + manhole * up
    offer = prices.classes[bracket(prices.class_depths, max(up, down))]
    pipe = dict(zip(offer.sizes, offer.prices, strict=True)).get(size, math.inf)
    manhole = prices.manholes.rates[bracket(prices.manholes.depths, up)]
    return (pipe + trench) * sewer.length + manhole * up


def risk(problem, sewer, pipe_capacity, flow):
    model = problem.risk
    if model is None or flow <= 0:
        return 0.0
    if pipe_capacity <= 0:
        return 1.0
    factor = pipe_capacity / flow
    if isinstance(model, RiskEquations):
        a, b, c, d = model.equations[sewer.risk_equation - 1]
        return min(math.exp(min(a + b * factor + c * factor**2, 50)) * model.service_period**d, 1)
    resisting, loading = 1 + model.capacity_variation**2, 1 + model.load_variation**2
    margin = math.log(factor * math.sqrt(loading / resisting))
    return NormalDist().cdf(-margin / math.sqrt(math.log(resisting * loading)))


def damage(problem, sewer, pipe_capacity, flow):
    common = problem.risk and problem.risk.damage_cost or 0
    assessed = common if sewer.damage_cost is None else sewer.damage_cost
    return assessed * risk(problem, sewer, pipe_capacity, flow)


def storage_price(problem, sewer):
    own = problem.storage_price if sewer.storage_price is None else sewer.storage_price
    return own * (sewer.storage == "detention")
