"""Each row of the stand-in prices, and the closed forms of the risk models."""

import math
from statistics import NormalDist

import numpy as np
import pytest
from pytest import approx

import ilsd
from ilsd import ENGLISH, SI
from ilsd.costs.built_in import FUNCTIONS, TABLES, default_prices, sizes_on_sale
from ilsd.costs.risk import flood_risk
from tests.support.samples import GOODWIN


def test_the_sizes_run_from_8_inches_to_10_feet():
    expected = [8, 10, 12, 15, 18, 21, 24, 27, 30, *range(36, 121, 6)]
    assert sizes_on_sale(default_prices(ENGLISH)) == expected and len(expected) == 24


def test_the_tables_extend_those_of_the_guide_s_example():
    example, (pipes,) = ilsd.read_deck(GOODWIN).prices, TABLES.classes
    expected = {8: 2.25, 10: 2.80} | {
        size: 37.95 * (size / 54) ** 1.8 for size in range(60, 121, 6)
    }
    expected |= dict(zip(example.classes[0].sizes, example.classes[0].prices, strict=True))
    assert dict(zip(pipes.sizes, pipes.prices, strict=True)) == approx(expected)
    assert (TABLES.soils[0], TABLES.manholes) == (example.soils[0], example.manholes)


def test_the_tables_in_si():
    prices = default_prices(SI)
    (pipes,), (soil,) = prices.classes, prices.soils
    assert (pipes.sizes[2], pipes.prices[2]) == approx((0.3048, 3.40 * 3.28084))
    assert soil.rates == approx([rate * 1.307951 for rate in (3, 4, 5)])  # cubic yards in 1 m³
    assert (*soil.depths, *prices.manholes.rates) == approx((1.2192, 3.048, 328.084))


@pytest.mark.parametrize(
    ("feet", "depth", "price"),
    [
        (3.0, 9.9, 10.98 * 3 + 0.8 * 9.9 - 5.98),
        (3.0, 10.0, 5.94 * 3 + 1.166 * 10 + 0.504 * 30 - 9.64),
        (3.5, 9.9, 30 * 3.5 + 4.9 * 9.9 - 105.9),
    ],
)
def test_the_functions_on_each_side_of_their_limits(feet, depth, price):
    assert FUNCTIONS.sewer(np.array(feet), depth - 1, depth + 1) == approx(price)


def test_lognormal_risk_in_closed_form():
    load, capacity = math.log(1 + 0.4**2), math.log(1 + 0.1**2)
    margin = NormalDist(math.log(1.5) - capacity / 2 + load / 2, math.sqrt(load + capacity))
    risk = flood_risk(ilsd.RiskIntegration(0.1, 0.4), 1, np.array([3, 3, 0]), np.array([2, 0, 2]))
    assert risk == approx([margin.cdf(0), 0.0, 1.0])
