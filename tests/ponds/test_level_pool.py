"""Level-pool routing, the orifice and the shape, against closed forms and a published example."""

import math

import numpy as np
import pytest
from pytest import approx

import ilsd
from ilsd.ponds.level_pool import route_level_pool
from ilsd.ponds.outlet import Backwater, PondOutlet, list_orifice_sizes
from ilsd.ponds.shape import find_floor_side, find_volume, tabulate_pond

# A 6 in. orifice at 100 ft: C·A·√(2g) is 0.6 × 0.19635 × 8.0250.
ORIFICE, UNIT_FLOW = PondOutlet(0.5, 100.0, 0.6, ilsd.ENGLISH), 0.94542


def still(level):
    return Backwater(np.array([0.0, 1.0]), *np.full((2, 1, 2), level))


def test_a_prism_drains_through_an_orifice_as_torricelli_says():
    area, levels, minutes = 5000.0, np.linspace(100, 105, 101), np.arange(0.0, 241.0, 2.0)
    rating = ORIFICE.rate(levels, still(90.0))[0].tolist()
    volumes = area * (levels - 100)
    pool = route_level_pool(minutes, 0 * minutes, volumes, [rating] * len(minutes), area * 4.25)
    # The root of the head over the centre falls at a constant rate, from 2.
    root = 2 - UNIT_FLOW * 60 * minutes / (2 * area)
    assert pool.stored / area - 0.25 == approx(root**2, abs=0.002)
    assert pool.outflow == approx(UNIT_FLOW * root, rel=0.002)


def test_the_published_example_of_storage_indication():
    """San Diego State University's example: onlinecalc.sdsu.edu/onlinerouting02example.html.

    The reservoir stores two hours of its outflow, and starts at a steady flow of 100.
    """
    inflow = [100, 150, 250, 400, 800, 1000, 900, 700, 550, 400, 300, 250, 200, 150, 120, 100]
    published = [100, 110, 146, 217.6, 370.56, 582.336, 729.402, 757.641, 704.585, 612.751]
    published += [507.65, 414.59, 338.754, 273.252, 217.951, 174.771]
    rating, minutes = [0.0, 300.0, 500.0, 800.0], 60.0 * np.arange(len(inflow))
    volumes, ratings = 7200 * np.array(rating), [rating] * len(inflow)
    pool = route_level_pool(minutes, np.array(inflow), volumes, ratings, 7200 * 100.0)
    assert pool.outflow == approx(published, abs=0.002)


def test_a_pool_that_answers_at_once_follows_its_inflow_without_ringing():
    minutes = np.arange(0.0, 200.0, 20.0)
    inflow = np.where(minutes > 30, 1.0, 0.0)
    rating = [0.0, 2.0]
    pool = route_level_pool(minutes, inflow, np.array([0.0, 20.0]), [rating] * len(minutes), 0.0)
    assert pool.outflow.max() <= 1.0 and pool.outflow[-1] == approx(1.0)


@pytest.mark.parametrize(
    ("level", "tailwater", "flow"),
    [
        (104.25, 90.0, UNIT_FLOW * 2),  # covered, with 4 ft over the centre
        (104.25, 103.25, UNIT_FLOW),  # drowned, with 1 ft across it
        (100.25, 90.0, 0.6 * 0.19635 * math.sqrt(32.2 * 0.5) * 0.5**1.5),  # half covered
        (102.0, 103.0, -UNIT_FLOW),  # backwater flows in
        (100.0, 90.0, 0.0),
    ],
)
def test_each_regime_of_the_orifice(level, tailwater, flow):
    assert ORIFICE.rate(np.array([level, 105.0]), still(tailwater))[0, 0] == approx(flow, abs=0.002)


def test_a_tailwater_that_rises_with_the_flow_lowers_the_release():
    flows = np.linspace(0.0, 1.0, 11)
    backwater = Backwater(flows, 101 + 0.5 * flows[None] ** 2, 101 + flows[None] ** 2)
    # 3 ft of head is shared between the orifice and the pipe, or spent on the pipe alone.
    shared = math.sqrt(3 / (1 / UNIT_FLOW**2 + 0.5))
    assert ORIFICE.rate(np.array([104.0]), backwater)[0] == approx([shared], rel=0.002)
    bare = ORIFICE._replace(is_pipe=True)
    assert bare.rate(np.array([104.0]), backwater)[0] == approx([math.sqrt(3)], rel=0.002)


def test_metric_orifices_come_in_whole_steps():
    assert list_orifice_sizes(0.075, 0.1, ilsd.SI) == [0.075, 0.08, 0.085, 0.09, 0.095]


def test_a_pond_holds_what_the_frustum_formula_gives():
    # A floor 20 ft square with sides of 3 to 1 is 44 ft square at 4 ft.
    volume = 4 / 3 * (400 + 1936 + 20 * 44)
    table = tabulate_pond(96.0, 100.0, 20.0, 3.0, ilsd.ENGLISH)
    assert (table[0], table[-1]) == ((96.0, 400.0), (100.0, 1936.0))
    assert find_volume(table, 100.0) == approx(volume, rel=0.002)
    upper_half = volume - 2 / 3 * (400 + 1024 + 20 * 32)
    assert find_floor_side(upper_half, 3.0, 2.0, 4.0, ilsd.ENGLISH) == approx(20.0)
