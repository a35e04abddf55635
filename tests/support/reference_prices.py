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


def section(problem, size, shape="circular", span=None):
    """The area and the hydraulic radius of one barrel, full."""
    rise = bore(problem, size)
    if shape == "circular":
        return math.pi * rise**2 / 4, rise / 4
    width = bore(problem, span)
    if shape == "box":
        return rise * width, rise * width / (2 * (rise + width))
    return 0.788 * rise * width, 0.299 * rise


def velocity(problem, roughness, radius, slope):
    """Of uniform flow, by Manning or by Darcy-Weisbach with Colebrook."""
    english, slope = problem.units.name == "english", np.maximum(slope, 0)
    if problem.criteria.friction == "manning":
        return (1.486 if english else 1.0) / roughness * radius ** (2 / 3) * np.sqrt(slope)
    gravity, viscosity = (32.2, 1.08e-5) if english else (9.81, 1e-6)
    shear = math.sqrt(8 * gravity * radius * slope)
    wall = problem.criteria.roughness_height / (14.8 * radius)
    return shear and -2 * shear * math.log10(wall + 2.51 * viscosity / (4 * radius * shear))


def roughness(problem, sewer, size, material=None):
    if material is None:
        return sewer.roughness or problem.criteria.roughness
    offer = next(each for each in problem.prices.materials if each.name == material)
    return np.broadcast_to(offer.roughness, len(offer.sizes))[offer.sizes.index(size)]


def capacity(problem, sewer, size, slope, barrels=1, material=None):
    area, radius = section(problem, size, sewer.shape, sewer.span)
    friction = roughness(problem, sewer, size, material)
    return barrels * area * velocity(problem, friction, radius, slope)


def sizes(problem):
    prices = problem.prices
    if isinstance(prices, PriceTables):
        return sorted({size for offer in prices.classes + prices.materials for size in offer.sizes})
    return list(getattr(prices, "sizes", ())) or SIZES[: getattr(prices, "built_in_count", None)]


def bracket(limits, depth):
    return sum(depth > limit + 1e-8 for limit in limits)


def installation(problem, sewer, size, up, down, widest=0.0, barrels=1, material=None):
    """`up` and `down` are depths to the invert, and `widest` the largest feeder's size."""
    prices = STAND_IN if isinstance(problem.prices, BuiltInTables) else problem.prices
    d, h = bore(problem, size), (up + down) / 2
    length, equivalent_diameter = sewer.length * barrels, size * barrels**0.375
    yard = 27 if problem.units.name == "english" else 1
    if isinstance(prices, CustomPrices):
        d, up, down = np.array([[d], [up], [down]])
        return (
            prices.sewer(d, up, down) * length + prices.manhole(d * equivalent_diameter / size, up)
        )[0]
    if isinstance(prices, BuiltInFunctions):
        laid = 10.98 * d + 0.8 * h - 5.98 if h < 10 else 5.94 * d + 1.166 * h + 0.504 * h * d - 9.64
        return (30 * d + 4.9 * h - 105.9 if d > 3 else laid) * length + 250 + up**2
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
        m = bore(problem, max(equivalent_diameter, widest))
        manhole = np.dot(prices.manhole, (1, up, m, up * m, up * up, m * m))
        return (np.dot(prices.pipe, (1, d, d * d)) + trench) * length + manhole * up
    offers = prices.classes[bracket(prices.class_depths, max(up, down)) :]
    if material is not None:
        offers = [each for each in prices.materials if each.name == material]
    pipe = next((o.prices[o.sizes.index(size)] for o in offers if size in o.sizes), math.inf)
    manhole = prices.manholes.rates[bracket(prices.manholes.depths, up)]
    return (pipe + trench) * length + manhole * up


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
