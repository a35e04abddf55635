"""Gutters and inlets, against the examples of FHWA's HEC-22."""

import random
from dataclasses import replace

import pytest
from pytest import approx

from ilsd import ENGLISH, SI, InputError, Losses, Rain, Sewer
from ilsd.checks import check_problem
from ilsd.model.rain import CurveStorm, Hyetograph, IntensityFormula, IntensityTable
from ilsd.model.streets import Street, StreetInlet, Streets
from ilsd.pipeline import finished_design
from ilsd.streets.grates import GRATES, grate_named
from ilsd.streets.gutters import Gutter
from ilsd.streets.in_sag import slot_intake
from ilsd.streets.inlets import InletHydraulics
from ilsd.streets.network import inlet_results
from tests.support.samples import CRITERIA, problem_of

PLAIN = Gutter(0.01, 0.02, 0.016)
DEPRESSED = Gutter(0.01, 0.02, 0.016, 2 / 12, 2.0)
STEADY_RAIN = IntensityTable((5.0, 60.0), (1.0, 1.0))  # so that an acre at C = 1 gives a cfs
TYPES = ("grate", "curb", "slotted", "combination")


def inlet(name="A", flow=1.0, manhole=1, **changes):
    usual = {"type": "grate", "street_slope": 0.01, "cross_slope": 0.02, "grate": "P-50"}
    return replace(StreetInlet(manhole, flow, 1.0, 5.0, id=name, **usual), **changes)


def street(*inlets, curve=STEADY_RAIN, max_spread=None, sewers=None):
    sewers = sewers or [Sewer(1, 2, 104.0, 300.0), Sewer(2, 3, 101.0, 300.0)]
    rain = Rain(CurveStorm(curve), Losses.defaults(ENGLISH))
    criteria = replace(CRITERIA, max_spread=max_spread)
    problem = problem_of(sewers, 98.0, inlets, rain=rain, criteria=criteria)
    return replace(problem, flows=replace(problem.flows, method="rational"))


def worked(*inlets, **options):
    return inlet_results(street(*inlets, **options))


def test_examples_4_1_and_4_2_spread():
    assert PLAIN.spread(1.8) == approx(9.005, abs=5e-4)
    assert PLAIN.flow(8.2) == approx(1.402, abs=5e-4)
    assert DEPRESSED.flow(8.2) == approx(2.300, abs=5e-4)
    assert DEPRESSED.share_within(2.0, 8.2) == approx(0.711, abs=5e-4)
    assert DEPRESSED.spread(4.2) == approx(11.09, abs=5e-3)


def test_a_depressed_gutter_is_continuous_at_the_edge_of_its_strip():
    for measure in (DEPRESSED.flow, DEPRESSED.area, DEPRESSED.depth):
        assert measure(2 - 1e-9) == approx(measure(2 + 1e-9))


VANE = {"grate": "curved vane", "length": 2.0, "width": 2.0}
SPLASHED = {"grate": "30° tilt bar", "street_slope": 0.06, "cross_slope": 0.03}
ON_GRADE = {
    "4-7": (2.3, VANE | {"depression": 2 / 12}, 1.700),
    "4-9a": (1.77, {"type": "curb", "length": 9.84}, 1.087),
    "4-9a as a slot": (1.77, {"type": "slotted", "length": 9.84}, 1.087),
    "4-9a depressed": (1.77, {"type": "curb", "length": 9.84, "depression": 1 / 12}, 1.546),
    "4-10": (
        1.77,
        VANE | {"type": "combination", "curb_length": 9.84, "depression": 1 / 12},
        1.751,
    ),
    "splash-over": (4.0, VANE | SPLASHED, 2.191),
}


@pytest.mark.parametrize(("flow", "changes", "caught"), ON_GRADE.values(), ids=ON_GRADE)
def test_examples_on_grade(flow, changes, caught):
    assert worked(inlet(flow=flow, **changes))[0].captured == approx(caught, abs=1e-3)


def test_splash_over_velocities():
    at_4_ft = [grate.splash_velocity(4.0) for grate in GRATES.values()]
    assert at_4_ft == approx([11.78, 7.46, 8.96, 8.34, 7.71, 7.31, 7.16], abs=5e-3)
    assert grate_named("p-1-7/8").splash_velocity(9.0) == at_4_ft[0]


def example_4_15(**options):
    shared = {"street_slope": 0.03, "cross_slope": 0.04, "grate": "P-50x100", "length": 3.0}
    shared |= {"runoff_coefficient": 0.73, "drained_width": 42.7}
    inlets = inlet("40", 0.64, bypass_to="41", **shared), inlet("41", 0.35, 2, **shared)
    return street(*inlets[::-1], curve=IntensityTable((5.0, 60.0), (7.1, 7.1)), **options)


def test_example_4_15_bypass_and_spacing():
    streets = finished_design(example_4_15(max_spread=6.6)).streets
    lower, upper = streets.inlets
    found = [(each.flow, each.spread, each.captured, each.bypass) for each in (upper, lower)]
    assert found[0] == approx((3.317, 5.97, 2.394, 0.923), abs=5e-3)
    assert found[1] == approx((2.737, 5.56, 2.060, 0.677), abs=5e-3)
    assert lower.max_spacing == approx(670, abs=1)
    assert streets.lost_bypass == lower.bypass


def test_a_breach_is_flagged_with_the_spacing_that_just_mends_it():
    problem = example_4_15(max_spread=5.8)
    design = finished_design(problem)
    lower, upper = design.streets.inlets
    assert (upper.conditions, lower.conditions) == (("too wide",), ())
    assert f"maximum spacing is {upper.max_spacing:.0f} ft" in "".join(design.warnings)
    assert "inlet 41: 0.68 cfs runs past it and leaves the system" in design.warnings
    mended = replace(problem.inflows[1], area=upper.max_spacing * 42.7 / 43560)
    again = worked(problem.inflows[0], mended, curve=problem.rain.curve, max_spread=5.8)[1]
    assert (again.spread, again.conditions) == (approx(5.8), ())


def test_examples_in_a_sag():
    grate = inlet(flow=6.71, street_slope=0.0, grate="P-50x100", length=6.0, clogging=0.5)
    (pond,) = worked(grate)
    assert (pond.depth - 0.02, pond.bypass) == approx((0.428, 0.0), abs=5e-4)
    curb = inlet(type="curb", street_slope=0.0, opening_height=0.43)
    assert InletHydraulics.of(curb, ENGLISH).flow_at(8.2, 8.2) == approx(1.63, abs=5e-3)
    depressed = InletHydraulics.of(replace(curb, depression=1 / 12), ENGLISH)
    assert depressed.flow_at(8.2, 8.2) == approx(1.80, abs=5e-3)
    weir, orifice = slot_intake(PLAIN, 0.3, 1.0, 1.75 / 12)
    assert (4.9 / weir, 4.9 / orifice) == approx((12.02, 9.56), abs=5e-3)


def test_a_combination_in_a_sag_also_gives_its_opening_alone():
    sag = {"flow": 3.0, "street_slope": 0.0, "length": 5.0}
    both, curb, grate = (worked(inlet(type=kind, **sag))[0] for kind in TYPES[3:] + TYPES[1::-1])
    assert both.spread == approx(grate.spread)
    assert both.blocked_spread == approx(curb.spread)


def random_inlets(seed):
    draw = random.Random(seed)
    return [
        inlet(
            str(k),
            draw.choice([0.0, 0.3, 1.0, 2.5]),
            type=draw.choice(TYPES),
            street_slope=draw.choice([0.0, 0.004, 0.02, 0.1]),
            length=draw.choice([None, 2.0, 6.0]),
            depression=draw.choice([0.0, 0.125]),
            clogging=draw.choice([0.0, 0.3]),
            bypass_to=str(draw.randrange(k)) if k else None,
        )
        for k in range(8)
    ]


@pytest.mark.parametrize("seed", range(8))
def test_water_is_conserved_and_clogging_never_helps(seed):
    inlets = random_inlets(seed)
    results = worked(*inlets, max_spread=8.0)
    runoff = sum(each.area for each in inlets)
    assert sum(each.captured for each in results) + results[0].bypass == approx(runoff)
    for given, result in zip(inlets, results, strict=True):
        alone = replace(given, area=result.flow, length=result.length, bypass_to=None)
        (clogged,) = worked(replace(alone, clogging=0.6))
        assert clogged.captured <= result.captured + 1e-9
        assert clogged.spread >= result.spread - 1e-9


@pytest.mark.parametrize("seed", range(4))
def test_si_gives_the_same_inlets(seed):
    foot, english = SI.foot, street(*random_inlets(seed), max_spread=8.0)
    metric = [
        replace(
            each,
            area=each.area * 0.40468564224,
            length=each.length and each.length * foot,
            depression=each.depression * foot,
        )
        for each in english.inflows
    ]
    rain = IntensityTable((5.0, 60.0), (25.4, 25.4))
    si = replace(street(*metric, curve=rain, max_spread=8.0 * foot), units=SI)
    pairs = zip(inlet_results(english), inlet_results(si), strict=True)
    for us, other in pairs:
        assert other.length == approx(us.length * foot)
        assert other.runoff == approx(us.runoff * foot**3 * 43560 / 43200)
        assert other.spread == approx(us.spread * foot, rel=0.02)


@pytest.mark.parametrize("kind", TYPES)
def test_a_blank_length_in_a_sag_is_the_shortest_that_holds_the_spread(kind):
    sag = inlet(flow=4.0, type=kind, street_slope=0.0)
    (chosen,) = worked(sag, max_spread=10.0)
    (shorter,) = worked(replace(sag, area=4.0 * 43560 / 43200, length=chosen.length - 0.5))
    assert chosen.length_chosen
    assert chosen.spread <= 10.0 < shorter.spread


def test_a_blank_length_on_grade_grows_until_the_gutter_below_fits():
    upper, lower = inlet("A", 1.3, type="curb", bypass_to="B"), inlet("B", 1.2, 2, length=2.0)
    chosen, below = worked(upper, lower, max_spread=8.0)
    shorter = worked(replace(upper, length=chosen.length - 0.5), lower)[1]
    assert below.spread <= 8.0 < shorter.spread


def test_a_blank_opening_at_the_end_catches_all():
    (last,) = worked(inlet(flow=1.77 / 1.008, type="curb"))
    assert (last.length, last.bypass) == (24.0, 0.0)  # Example 4-9a has LT = 23.94


def test_water_over_the_curb_and_the_crown_is_flagged():
    (deep,) = worked(inlet(flow=1.8, length=2.0, curb_height=0.17, crown_distance=9.0))
    assert deep.conditions == ("over curb", "over crown")


def test_a_pond_over_a_usual_curb_is_flagged_with_no_limit_given():
    (deep,) = worked(inlet(flow=9.0, length=2.0, street_slope=0.0))
    assert deep.depth > 0.5
    assert deep.conditions == ("over curb",)


def test_blank_lengths_above_grow_where_no_sag_inlet_would_do_alone():
    upper = inlet("A", 4.0, type="curb", bypass_to="B")
    sag = inlet("B", 1.0, 2, type="curb", street_slope=0.0)
    assert worked(upper, sag, max_spread=2.5)[1].conditions == ()


def test_each_inlet_has_the_rain_of_its_own_time_but_no_less_than_the_minimum():
    inlets = inlet("A", inlet_time=2.0), inlet("B", inlet_time=20.0)
    results = worked(*inlets, curve=IntensityFormula(100.0, 20.0))
    assert [each.runoff for each in results] == approx([4.0, 2.5])


def test_under_a_hyetograph_an_inlet_takes_its_wettest_spell():
    problem = street(inlet(inlet_time=10.0))
    rain = replace(problem.rain, storm=Hyetograph((0.2, 0.5, 0.3), 5.0))
    flows = replace(problem.flows, method="hydrograph")
    (result,) = finished_design(replace(problem, rain=rain, flows=flows)).streets.inlets
    assert result.runoff == approx((0.5 + 0.3) * 6)


def test_bypass_that_overloads_another_branch_is_told():
    sewers = [Sewer(1, 3, 104.0, 300.0), Sewer(2, 3, 99.0, 300.0)]
    sender = inlet("A", 9.0, type="curb", length=2.0, bypass_to="B")
    sag = inlet("B", 0.5, 2, street_slope=0.0)
    warnings = finished_design(street(sender, sag, sewers=sewers)).warnings
    assert [each.split(" takes ")[0] for each in warnings if "bypass" in each] == ["sewer 2 to 3"]


UNUSABLE = {
    "closes a loop of bypass: A to B to A": [inlet(bypass_to="B"), inlet("B", bypass_to="A")],
    "closes a loop of bypass: A to A": [inlet(bypass_to="A")],
    "names Z, which is no inlet": [inlet(bypass_to="Z")],
    "an earlier inlet has the same id": [inlet(), inlet()],
    "for 2% give 0.02": [inlet(cross_slope=2.0)],
    "for 2 in. give 0.167": [inlet(depression=2.0)],
    "street_slope must be 0 or more": [inlet(street_slope=-0.01)],
    "clogging must be at most": [inlet(clogging=1.0)],
    "must be one of P-50": [inlet(grate="waffle")],
}


@pytest.mark.parametrize(("message", "inlets"), UNUSABLE.items(), ids=UNUSABLE)
def test_unusable_inlets_are_refused(message, inlets):
    with pytest.raises(InputError, match=message):
        check_problem(street(*inlets))


@pytest.mark.parametrize(("lost", "warned"), [(0.004, False), (0.006, True)])
def test_bypass_that_leaves_the_system_is_told_once_it_prints_as_more_than_zero(lost, warned):
    length = 23.94 * (1 - (lost / 1.77) ** (1 / 1.8))  # Example 4-9a has LT = 23.94
    warnings = finished_design(street(inlet(flow=1.77, type="curb", length=length))).warnings
    assert any("leaves the system" in each for each in warnings) == warned


def test_a_street_takes_the_slope_of_the_ground_and_its_depth_from_manning():
    major = Streets(IntensityTable((5.0, 60.0), (9.0, 9.0)), (Street(width=30.0),))
    design = finished_design(replace(street(inlet(length=2.0)), streets=major))
    upper = design.streets.major[1]
    assert upper.street_slope == approx(3 / 300)
    assert upper.street_flow == approx(9.0 - design.sewers[1].capacity)
    depth = upper.street_depth  # in two triangles, 50 times as wide as they are deep
    assert 2 * 1.486 / 0.016 * 25 * depth**2 * (25 * depth / 51.01) ** (2 / 3) * 0.1 == approx(
        upper.street_flow, rel=1e-4
    )
