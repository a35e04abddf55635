"""One problem in both unit systems."""

import re
from dataclasses import replace

import pytest
from pytest import approx

import ilsd
from ilsd import Catchment, DepthRates, FlowPath, PipeClass
from tests.support.punching import cards, punch, read
from tests.support.samples import GOODWIN, with_sewers

FOOT, INCH, ACRE = 0.3048, 25.4, 0.40468564


def scaled(record, factor, *names):
    def times(value):
        if isinstance(value, tuple):
            return tuple(map(times, value))
        return None if value is None else value * factor

    return replace(record, **{name: times(getattr(record, name)) for name in names})


def inflow_in_si(inflow):
    if not isinstance(inflow, Catchment):
        return scaled(inflow, FOOT**3, "peak", "base_before", "base_after")
    surfaces = [name for name in vars(inflow) if name.endswith("pervious")]
    paths = {k: scaled(v, FOOT, "length") for k, v in vars(inflow).items() if type(v) is FlowPath}
    return scaled(replace(inflow, **paths), ACRE, "area", "noncontributing", *surfaces)


def in_si(problem):
    def rates(table, per):
        return scaled(
            scaled(DepthRates(table.rates, table.depths), 1 / per, "rates"), FOOT, "depths"
        )

    def pipes(offer):
        return scaled(scaled(PipeClass(**vars(offer)), FOOT / 12, "sizes"), 1 / FOOT, "prices")

    def sewer(each):
        lengths = "ground", "length", "downstream_min_invert", "layer_depths"
        return vars(scaled(scaled(each, FOOT, *lengths), FOOT**3, "max_storage"))

    prices, rain = problem.prices, problem.rain
    limits = "min_cover", "max_velocity", "min_velocity", "first_increment", "least_increment"
    return replace(
        with_sewers(problem, sewer),
        units=ilsd.SI,
        criteria=scaled(problem.criteria, FOOT, *limits),
        outlet=scaled(problem.outlet, FOOT, "ground"),
        inflows=tuple(map(inflow_in_si, problem.inflows)),
        storage_price=problem.storage_price / FOOT**3,
        prices=replace(
            scaled(prices, FOOT, "class_depths", "extra_width"),
            classes=tuple(map(pipes, prices.classes)),
            soils=tuple(rates(soil, 27 * FOOT**3) for soil in prices.soils),
            manholes=rates(prices.manholes, FOOT),
        ),
        rain=replace(
            rain,
            storm=scaled(rain.storm, INCH, "c1"),
            losses=scaled(rain.losses, INCH, "impervious_loss", "pervious_loss"),
        ),
    )


@pytest.mark.parametrize("optimizer", ["dddp", "exact"])
def test_goodwin_in_si_has_the_same_sizes_and_costs(optimizer):
    problem = ilsd.read_deck(GOODWIN)
    english, si = (ilsd.design(each, optimizer) for each in (problem, in_si(problem)))
    for feet, metres in zip(english.sewers, si.sewers, strict=True):
        assert metres.diameter == approx(feet.diameter * FOOT / 12)
        assert metres.design_flow == approx(feet.design_flow * FOOT**3, rel=0.005)
        assert metres.cost == approx(feet.cost, rel=0.005)
    assert si.total_cost == approx(english.total_cost, rel=0.005)


def test_blank_cards_take_the_si_defaults():
    criteria = read(punch(punch(cards("si"), 3, 1, " " * 80), 5, 1, " " * 80)).problem.criteria
    assert (criteria.min_cover, criteria.max_velocity, criteria.min_velocity) == (1.0, 10.0, 0.6)
    assert (criteria.first_increment, criteria.least_increment) == (0.8, 0.025)


def test_an_si_printout_has_no_english_units():
    printout = ilsd.printout(ilsd.design(read(cards("si")).problem))
    assert "(CMS)" in printout and "(MM)" in printout
    assert not re.search(r"\b(FT|CFS|IN\.|ACRE|YD)", printout)
