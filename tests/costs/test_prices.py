"""Each way of pricing, against a pipe that is pinned in place and priced by arithmetic."""

from dataclasses import replace

import pytest
from pytest import approx

import ilsd
from ilsd import (
    BuiltInFunctions,
    BuiltInTables,
    DepthRates,
    PipeClass,
    PriceFunctions,
    PriceTables,
)
from tests.support.samples import lone_sewer, steady

TABLES = PriceTables(
    tuple(PipeClass((24.0,), (price,)) for price in (10.0, 20.0, 30.0, 40.0)),
    (DepthRates((3.0, 5.0), (4.0,)), DepthRates((8.0, 11.0), (7.0,)), DepthRates((20.0,))),
    DepthRates((100.0, 130.0, 170.0), (6.0, 9.0)),
    class_depths=(7.0, 9.0, 12.0),
    extra_width=1.0,
)
LAYERS = {"layer_depths": (5.0, 8.0), "layer_soils": (1, 2, 3)}


def pinned(prices, up, down, flow=14.0, **changes):
    """400 ft of pipe with its crowns this far below the ground, which falls 2 ft."""
    crowns = {"upstream_crown": 100.0 - up, "downstream_crown": 98.0 - down}
    problem = lone_sewer(steady(1, flow), problem={"prices": prices}, **crowns, **changes)
    return ilsd.design(problem)


def test_three_soils_are_priced_slice_by_slice_and_the_manhole_whole():
    (sewer,) = pinned(TABLES, 6.0, 8.0, **LAYERS).sewers
    slices = 4 * 3.0 + 1 * 5.0 + 2 * 8.0 + 1 * 11.0 + 1 * 20.0
    assert sewer.cost == approx(400 * (30.0 + slices * (2 + 1) / 27) + 8 * 130.0)


@pytest.mark.parametrize(("down", "expected"), [(5.0, 1), (5.1, 2), (9.0, 3), (10.5, 4)])
def test_the_deeper_end_chooses_the_class(down, expected):
    assert pinned(TABLES, 4.0, down).sewers[0].pipe_class == expected


def test_a_class_offers_only_its_own_sizes():
    classes = (PipeClass((24.0,), (10.0,)), PipeClass((30.0,), (50.0,)))
    prices = replace(TABLES, classes=classes, class_depths=(7.0,))
    assert [pinned(prices, 4.0, down).sewers[0].diameter for down in (4.0, 6.0)] == [24, 30]


def test_functions_price_each_layer_at_the_mean_depth():
    soils = ((1.0, 0.2, 0.3, 0.04, 0.05), (9.0, 0.0, 0.0, 0.0, 0.0), (0.0, 2.0, 0.0, 0.0, 0.0))
    prices = PriceFunctions(soils, (50.0, 1.0, 2.0, 3.0, 0.5, 4.0), (1.0, 2.0, 3.0), (24.0,))
    (sewer,) = pinned(prices, 6.0, 8.0, **LAYERS).sewers
    top_soil = 1 + 0.2 * 9 + 0.3 * 2 + 0.04 * 18 + 0.05 * 81
    trench = (5 * top_soil + 3 * 9.0 + 1 * 18.0) * 2 / 27
    manhole = 50 + 8 + 2 * 2 + 3 * 16 + 0.5 * 64 + 4 * 4
    assert sewer.cost == approx(400 * (1 + 2 * 2 + 3 * 4 + trench) + 8 * manhole)


@pytest.mark.parametrize(
    ("prices", "cover", "flow", "size", "per_foot", "manhole"),
    [
        (BuiltInTables(), 4.0, 14.0, 24, 9.2 + (4 * 3 + 2 * 4) * 2 / 27, 600),
        (BuiltInTables(), 6.0, 180.0, 60, 37.95 * (60 / 54) ** 1.8 + (12 + 24 + 5) * 5 / 27, 1100),
        (BuiltInFunctions(), 4.0, 14.0, 24, 10.98 * 2 + 0.8 * 6 - 5.98, 250 + 36),
        (BuiltInFunctions(), 9.0, 14.0, 24, 5.94 * 2 + 1.166 * 11 + 0.504 * 22 - 9.64, 250 + 121),
        (BuiltInFunctions(), 4.0, 100.0, 48, 30 * 4 + 4.9 * 8 - 105.9, 250 + 64),
    ],
)
def test_built_in_prices_are_called_stand_ins(prices, cover, flow, size, per_foot, manhole):
    design = pinned(prices, cover, cover, flow)
    assert design.sewers[0].diameter == size
    assert design.total_cost == approx(400 * per_foot + manhole)
    assert "stand-ins" in ilsd.printout(design)


def test_more_than_sixteen_sizes_run_on_to_a_second_card(tmp_path):
    sizes = tuple(float(size) for size in range(6, 26))
    prices = replace(TABLES, classes=(PipeClass(sizes, sizes),), class_depths=())
    deck = tmp_path / "sizes.deck"
    deck.write_text(ilsd.write_deck(pinned(prices, 4.0, 4.0).problem))
    # At a slope of .005, 22 in. carries 12.7 cfs and 23 in. carries 14.3.
    assert ilsd.design(ilsd.read_deck(deck)).sewers[0].diameter == 23
