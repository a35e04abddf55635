"""Each inlet regime, grate, road class and allowance, worked by hand from its source."""

import math

import pytest
from pytest import approx

from ilsd import ENGLISH, SI
from ilsd.model.streets import Street, StreetInlet
from ilsd.streets.allowances import basements_on, daily_flow, subdrain_flow, usual_rates
from ilsd.streets.grates import grate_named
from ilsd.streets.gutters import Gutter
from ilsd.streets.inlets import InletHydraulics
from ilsd.streets.lengths import capture_length
from ilsd.streets.major import street_capacity

# HEC-22's Charts 5 and 9, as EPA SWMM 5.2 has them: the splash-over velocity of a grate 2 ft
# long, its open share, and its other names.
GRATES = {
    "P-50": (8.16, 0.90, "P-1-7/8", "P_BAR-50"),
    "P-50x100": (4.70, 0.80, "P-1-7/8-4", "P_BAR-50x100"),
    "P-30": (6.44, 0.60, "P-1-1/8", "P_BAR-30"),
    "curved vane": (5.96, 0.35, "CURVED_VANE"),
    "45 tilt bar": (5.07, 0.17, "TILT_BAR-45", "45 degree tilt bar"),
    "30 tilt bar": (4.47, 0.34, "TILT_BAR-30"),
    "reticuline": (4.20, 0.80, "RETICULINE"),
}


def inlet(kind, street_slope=0.0, **more):
    """On a cross slope of 2%; in a sag, unless the street has a slope."""
    given = {"id": "A", "type": kind, "street_slope": street_slope, "cross_slope": 0.02} | more
    return InletHydraulics.of(StreetInlet(1, 1.0, 1.0, 5.0, **given), ENGLISH)


def ponded(opening, depth, length):
    """The intake when water stands this deep at the curb, above the undepressed road."""
    return opening.flow_at(depth / 0.02, length)


def jet(head):
    return math.sqrt(64.4 * head)


@pytest.mark.parametrize("name", GRATES)
def test_each_grate(name):
    splash, open_share, *other_names = GRATES[name]
    assert grate_named(name).splash_velocity(2.0) == approx(splash, abs=0.005)
    assert {grate_named(other) for other in other_names} == {grate_named(name)}
    # Under 3 ft of water every grate is an orifice. Its middle lies 0.02 ft above the gutter.
    assert ponded(inlet("grate", grate=name), 3.0, 3.0) == approx(0.67 * 6 * open_share * jet(2.98))


def test_a_grate_of_no_stated_kind_is_as_poor_as_the_poorest_that_was_tested():
    assert ponded(inlet("grate"), 3.0, 3.0) == approx(0.67 * 6 * 0.34 * jet(2.98))
    assert inlet("grate").grate.splash_velocity(2.0) == approx(4.20, abs=0.005)


SAGS = {
    "grate weir at a curb": ("grate", {}, 0.22, 3.0, 3.0 * 7 * 0.2**1.5),
    "grate weir on four sides": ("grate", {"against_curb": False}, 0.22, 3.0, 3.0 * 10 * 0.2**1.5),
    "clogged grate weir": ("grate", {"clogging": 0.25}, 0.12, 3.0, 3.0 * 6 * 0.1**1.5),
    # The middle of the grate is 0.1 + 0.02 ft above the curb's foot.
    "depressed grate weir": ("grate", {"depression": 0.2}, 0.12, 3.0, 3.0 * 7 * 0.2**1.5),
    "clogged grate orifice": (
        "grate", {"clogging": 0.25, "open_share": 0.5}, 2.02, 3.0, 0.67 * 2.25 * jet(2.0)
    ),
    "curb weir": ("curb", {}, 0.2, 8.0, 3.0 * 8 * 0.2**1.5),
    "clogged curb weir": ("curb", {"clogging": 0.25}, 0.2, 8.0, 3.0 * 6 * 0.2**1.5),
    "depressed curb weir": ("curb", {"depression": 0.1}, 0.2, 12.0, 2.3 * 15.6 * 0.2**1.5),
    "the same, over 12 ft": ("curb", {"depression": 0.1}, 0.2, 12.5, 3.0 * 12.5 * 0.2**1.5),
    "curb orifice, 4 in. high": ("curb", {}, 1.0, 6.0, 0.67 * 2 * jet(1 - 1 / 6)),
    "depressed curb orifice": (
        "curb", {"opening_height": 0.5, "depression": 0.25}, 1.0, 6.0, 0.67 * 3 * jet(1.0)
    ),
    "inclined throat": (
        "curb", {"opening_height": 0.4, "throat_angle": 30.0}, 1.0, 5.0, 0.67 * 2 * jet(0.9)
    ),
    "throat that leads down": (
        "curb", {"opening_height": 0.4, "throat_angle": 0.0}, 1.0, 5.0, 0.67 * 2 * jet(1.0)
    ),
    "slot weir": ("slotted", {"clogging": 0.5}, 0.2, 20.0, 2.48 * 10 * 0.2**1.5),
    "slot orifice, 1.75 in. wide": ("slotted", {}, 0.6, 12.0, 0.8 * 1.75 * jet(0.6)),
    "depressed slot": ("slotted", {"depression": 0.1}, 0.2, 10.0, 2.48 * 10 * 0.2**1.5),
    "combination orifice": (
        "combination", {"grate": "P-30", "curb_length": 6.0}, 3.0, 3.0,
        0.67 * 3.6 * jet(2.98) + 0.67 * 2 * jet(3 - 1 / 6),
    ),
}  # fmt: skip


@pytest.mark.parametrize(("kind", "more", "depth", "length", "flow"), SAGS.values(), ids=SAGS)
def test_each_regime_in_a_sag(kind, more, depth, length, flow):
    assert ponded(inlet(kind, **more), depth, length) == approx(flow)
    assert inlet(kind, **more).spread(flow, length) == approx(depth / 0.02)


def test_the_blocked_spread_of_a_depressed_combination():
    opening = inlet("combination", depression=0.1, curb_length=6.0)
    assert opening.blocked_spread(2.3 * 9.6 * 0.2**1.5, 3.0) == approx(0.2 / 0.02)


def triangle(cross_slope, spread, slope=0.01):
    return 0.56 / 0.016 * cross_slope**1.67 * math.sqrt(slope) * spread**2.67


def test_water_inside_a_depressed_strip_flows_on_the_strip_s_own_slope():
    gutter = Gutter(0.01, 0.02, 0.016, 0.16, 2.0)  # the strip falls at 10%
    assert gutter.flow(1.5) == approx(triangle(0.1, 1.5))
    assert (gutter.depth(1.5), gutter.area(1.5)) == approx((0.15, 0.1125))
    assert (gutter.spread_at_depth(0.15), gutter.spread_at_depth(0.36)) == approx((1.5, 10.0))
    assert gutter.area(10.0) == approx(1.0 + 0.16)


def test_a_grate_narrower_than_its_strip_takes_its_share_of_the_area():
    gutter = Gutter(0.01, 0.02, 0.016, 2 / 12, 2.0)  # Example 4-2, where Eo is 0.711
    at_curb, at_1_ft, at_2_ft = 0.164 + 1 / 6, 0.144 + 1 / 12, 0.124
    share = (at_curb + at_1_ft) / 2 / (at_curb + at_2_ft)
    assert gutter.share_within(1.0, 8.2) == approx(0.711 * share, abs=5e-4)


@pytest.mark.parametrize(
    ("slope", "splash", "frontal"),
    # A spread of 8 ft runs at 2.05 ft/s on a slope of 1%, and in proportion to its root.
    [(0.01, 3.0, 1.0), (0.09, 3.0, 1 - 0.09 * (6.1525 - 3)), (0.64, 1.0, 0.0)],
    ids=["no splash-over", "some", "all"],
)
@pytest.mark.parametrize(("clogging", "width"), [(0.0, 2.0), (0.5, 1.0)])
def test_frontal_and_side_flow_on_grade(slope, splash, frontal, clogging, width):
    flow = triangle(0.02, 8.0, slope)
    front, side = 1 - (1 - width / 8) ** 2.67, 1 / (1 + 7.5 * (flow / 0.64) ** 1.8 / 3**2.3)
    bypass = inlet("grate", slope, splash_velocity=splash, clogging=clogging).bypass(flow, 3.0)
    assert 1 - bypass / flow == approx(frontal * front + side * (1 - front), rel=1e-3)


def test_clogging_shortens_a_curb_opening_on_grade():
    # Example 4-9a: 9.84 ft catch 1.087 of 1.77 cfs.
    assert inlet("curb", 0.01, clogging=0.5).bypass(1.77, 19.68) == approx(0.683, abs=1e-3)


@pytest.mark.parametrize(
    ("more", "share"), [({"bypass_to": "B"}, 0.7), ({"min_capture": 0.5}, 0.5), ({}, 1.0)]
)
def test_a_chosen_opening_catches_its_share(more, share):
    needed = 23.94 * (1 - (1 - share) ** (1 / 1.8))  # Example 4-9a has LT = 23.94
    assert capture_length(inlet("curb", 0.01, **more), 1.77) == math.ceil(2 * needed) / 2


def test_the_last_grate_is_the_shortest_that_catches_nine_tenths():
    grate = inlet("grate", 0.01)
    length = capture_length(grate, 1.0)
    assert grate.bypass(1.0, length) <= 0.1 < grate.bypass(1.0, length - 0.5)


@pytest.mark.parametrize("units", [ENGLISH, SI], ids=str)
@pytest.mark.parametrize(("road", "inches"), [("local", 8), ("collector", 4), ("arterial", 0)])
def test_each_road_of_table_5_22_of_the_steel_pipe_manual(road, inches, units):
    """A road 30 ft wide has its crown 0.3 ft above its gutters."""
    area, perimeter = 30 * (0.15 + inches / 12), 30.006 + 2 * (0.3 + inches / 12)
    cfs = 1.486 / 0.016 * area * (area / perimeter) ** (2 / 3) * math.sqrt(0.02)
    foot = 1.0 if units is ENGLISH else 0.3048
    found = street_capacity(Street(width=30 * foot, road=road), 0.02, units)
    assert found == approx(cfs * foot**3, rel=1e-4)


def test_water_below_the_crown_runs_in_two_triangles():
    cfs = 2 * 1.486 / 0.016 * 1.0 * (1.0 / 10.202) ** (2 / 3) * 0.1
    assert street_capacity(Street(width=30.0, depth=0.2), 0.01, ENGLISH) == approx(cfs, rel=1e-4)


def test_the_usual_allowances():
    shared = {"return_share": 0.9, "peaking_factor": 1.0}
    assert usual_rates(ENGLISH) == approx(
        shared | {"per_person": 150, "per_basement": 0.0027, "drained_depth": 0.375}
    )
    assert usual_rates(SI) == approx(
        shared | {"per_person": 567.81, "per_basement": 7.6455e-5, "drained_depth": 9.525}, rel=1e-4
    )


def test_allowances_as_flows():
    assert daily_flow(1e6, ENGLISH) == approx(1.5472, rel=1e-4)  # 1 MGD
    assert daily_flow(86_400.0, SI) == approx(0.001)
    assert subdrain_flow(1.0, 1.0, ENGLISH) == approx(0.0420, abs=5e-5)
    assert subdrain_flow(1.0, 1.0, SI) == approx(0.116e-3, abs=5e-7)
    assert [basements_on(acres, 5.0) for acres in (1.48, 1.5)] == [7, 8]


@pytest.mark.parametrize("curb_length", [2.0, 6.0, 15.0])
@pytest.mark.parametrize("flow", [0.2, 5.3, 30.0])
def test_a_combination_in_a_sag_is_never_worse_clear_than_blocked(curb_length, flow):
    opening = inlet("combination", curb_length=curb_length, grate="P-50", opening_height=0.5)
    assert opening.spread(flow, 2.0) <= opening.blocked_spread(flow, 2.0) * (1 + 1e-9)


def test_a_long_opening_beside_a_short_grate_is_a_weir_of_its_own_length():
    opening = inlet("combination", curb_length=15.0, opening_height=0.5)
    assert ponded(opening, 0.24, 2.0) == approx(3.0 * 15 * 0.24**1.5)
