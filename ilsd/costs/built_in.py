"""Stand-ins for the data that the 1984 program had built in and never published.

English units only. The functions are common in the sewer design literature; that they are the
guide's Baltimore functions is likely but unproven.
"""

from dataclasses import replace

import numpy as np

from ilsd.model.arrays import Floats
from ilsd.model.prices import (
    BuiltInFunctions,
    BuiltInTables,
    CustomPrices,
    DepthRates,
    Material,
    PipeClass,
    PriceFunctions,
    Prices,
    PriceTables,
)
from ilsd.model.units import Units

SIZES = (8.0, 10.0, 12.0, 15.0, 18.0, 21.0, 24.0, 27.0, *map(float, range(30, 121, 6)))
_PRICES_TO_54 = (2.25, 2.80, 3.40, 4.45, 5.90, 7.40, 9.20, 10.25, 13.15, 18.40, 24.10, 30.85, 37.95)
_PRICES_ABOVE_54 = tuple(_PRICES_TO_54[-1] * (size / 54) ** 1.8 for size in SIZES if size > 54)
# In metres: the steps of 75 and 150 mm, with the whole hundreds that some countries use instead.
METRIC_SIZES = tuple(
    millimetres / 1000
    for millimetres in (
        *(200, 250, 300, 375, 400, 450, 500, 525, 600, 675, 700, 750, 800, 825, 900, 1000, 1050),
        *(1200, 1350, 1400, 1500, 1600, 1650, 1800, 2000, 2100, 2400, 2700, 3000),
    )
)

TABLES = PriceTables(
    classes=(PipeClass(SIZES, _PRICES_TO_54 + _PRICES_ABOVE_54),),
    soils=(DepthRates(rates=(3.0, 4.0, 5.0), depths=(4.0, 10.0)),),
    manholes=DepthRates(rates=(100.0,)),
)

# Coefficients of 1, H, D and HD in dollars per foot, with H and D in feet.
SMALL_DIAMETER, SHALLOW_DEPTH = 3.0, 10.0
SEWER_FUNCTIONS = {
    f"D <= {SMALL_DIAMETER:g}, H < {SHALLOW_DEPTH:g}": (-5.98, 0.8, 10.98, 0.0),
    f"D <= {SMALL_DIAMETER:g}, H >= {SHALLOW_DEPTH:g}": (-9.64, 1.166, 5.94, 0.504),
    f"D > {SMALL_DIAMETER:g}": (-105.9, 4.9, 30.0, 0.0),
}
MANHOLE_BASE = 250.0


def _sewer_price(diameter: Floats, upstream_depth: Floats, downstream_depth: Floats) -> Floats:
    depth = (upstream_depth + downstream_depth) / 2
    shallow, deep, large = (
        a + b * depth + c * diameter + d * depth * diameter
        for a, b, c, d in SEWER_FUNCTIONS.values()
    )
    small = np.where(depth < SHALLOW_DEPTH, shallow, deep)
    return np.asarray(np.where(diameter > SMALL_DIAMETER, large, small))


def _manhole_price(diameter: Floats, depth: Floats) -> Floats:
    return np.asarray(MANHOLE_BASE + depth**2)


FUNCTIONS = CustomPrices(SIZES, _sewer_price, _manhole_price, rise_with_depth=True)


def default_prices(units: Units) -> Prices:
    """Return the stand-in tables for an input that gives no prices; in SI, converted exactly."""
    if units.name == "english":
        return BuiltInTables()
    foot, (pipes,), (soil,) = units.foot, TABLES.classes, TABLES.soils
    sizes = tuple(round(size / 12 * foot, 4) for size in pipes.sizes)
    trench_rates = tuple(rate / (3 * foot) ** 3 for rate in soil.rates)
    return PriceTables(
        classes=(PipeClass(sizes, tuple(price / foot for price in pipes.prices)),),
        soils=(DepthRates(trench_rates, tuple(depth * foot for depth in soil.depths)),),
        manholes=DepthRates(tuple(rate / foot for rate in TABLES.manholes.rates)),
        stand_in=True,
    )


def metric_prices(units: Units) -> Prices:
    """Return the stand-in tables in SI for sizes in round millimetres, priced by interpolation."""
    converted = default_prices(units)
    assert isinstance(converted, PriceTables)
    (pipes,) = converted.classes
    prices = np.interp(METRIC_SIZES, pipes.sizes, pipes.prices).round(2)
    return replace(converted, classes=(PipeClass(METRIC_SIZES, tuple(prices.tolist())),))


def resolve_prices(prices: Prices) -> PriceTables | PriceFunctions | CustomPrices:
    """Return the prices with the built-in data filled in."""
    if isinstance(prices, BuiltInTables):
        return TABLES
    if isinstance(prices, BuiltInFunctions):
        return FUNCTIONS
    return prices


def sizes_on_sale(prices: Prices) -> list[float]:
    """Return every size (in. or m) that some class or material offers, smallest first."""
    prices = resolve_prices(prices)
    if isinstance(prices, PriceTables):
        offers: list[PipeClass | Material] = [*prices.classes, *prices.materials]
        return sorted({size for offer in offers for size in offer.sizes})
    if isinstance(prices, PriceFunctions) and not prices.sizes:
        return list(SIZES[: prices.built_in_count])
    return sorted(prices.sizes)


def stand_in(prices: Prices) -> str | None:
    """Name the built-in data that these prices use, or return None if they use none."""
    if isinstance(prices, BuiltInTables):
        return "the built-in cost tables (cost option 0)"
    if isinstance(prices, PriceTables) and prices.stand_in:
        return "the built-in cost tables (converted to SI)"
    if isinstance(prices, BuiltInFunctions):
        return "the built-in cost functions (cost option 3)"
    if isinstance(prices, PriceFunctions) and not prices.sizes:
        return "the built-in pipe sizes"
    return None
