"""Designs with routed ponds, checked by routing them again with plain code of our own."""

import json
import math
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import ilsd
from ilsd.model.inflows import RationalCatchment, SteadyInflow
from ilsd.project.designed import freeze_design
from tests.support.checker import check
from tests.support.samples import DECKS, ROOT

CASES, EXAMPLE = Path(__file__).parent / "cases", ROOT / "examples" / "pond"


@cache
def read_case(name):
    return ilsd.read(CASES / name / "project.toml")


@cache
def design_case(name):
    return design(read_case(name))


def design(problem, **settings):
    """Return a design that passes its review. DDDP is the quicker optimizer."""
    settings = {key.replace("__", "."): value for key, value in settings.items()}
    result = ilsd.design(ilsd.with_settings(problem, {"optimizer": "dddp", **settings}))
    check(result)
    assert result.review.passes, result.review.verdict
    return result


def with_pond(problem, **changes):
    sewers = [replace(s, **changes) if s.storage == "detention" else s for s in problem.sewers]
    return replace(problem, sewers=tuple(sewers))


def with_outlet(problem, **changes):
    return replace(problem, outlet=replace(problem.outlet, **changes))


def free_flow(pond, level, tailwater=-math.inf):
    """Return the orifice equation's flow, in cfs."""
    diameter = pond.orifice_diameter / 12
    head = level - max(pond.orifice_invert + diameter / 2, tailwater)
    return 0.6 * math.pi / 4 * diameter**2 * math.sqrt(64.4 * max(head, 0.0))


def highest_level(pond, ca, inlet_time, tailwater=-math.inf):
    """Return the worst level in the cases' rain, by Euler's method in steps of 5 s."""
    levels, areas = zip(*pond.stage_area, strict=True)
    worst = 0.0
    for duration in pond.storm_duration * np.array([0.7, 1.0, 1.4]):
        level, peak = max(pond.floor, tailwater), ca * 145.9 / (duration + 19)
        minutes = np.arange(1, 12 * (duration + inlet_time)) / 12
        shares = np.minimum(np.minimum(minutes, duration + inlet_time - minutes) / inlet_time, 1)
        for inflow in (peak * shares).tolist():
            level += (
                5 * (inflow - free_flow(pond, level, tailwater)) / np.interp(level, levels, areas)
            )
            worst = max(worst, level)
    return worst


def test_a_small_release_gets_an_orifice_that_passes_no_more():
    (pond,) = design_case("basin-release").ponds
    assert pond.orifice_diameter == 3.0 and 0.4 < free_flow(pond, pond.max_level) <= 0.5
    assert pond.peak_outflow == approx(free_flow(pond, pond.max_level), rel=0.02)
    assert pond.max_level == approx(highest_level(pond, 8.0, 10.0), abs=0.02)
    assert pond.max_level == approx(109.0, abs=0.02) and pond.max_level <= 109.0


def test_the_price_is_that_of_all_the_volume_up_to_the_ground():
    (pond,) = design_case("basin-release").ponds
    (floor, bottom), (ground, top) = pond.stage_area[0], pond.stage_area[-1]
    assert ground == 110 and top**0.5 == approx(bottom**0.5 + 6 * (ground - floor), abs=0.01)
    frustum = (ground - floor) / 3 * (bottom + top + (bottom * top) ** 0.5)
    assert design_case("basin-release").storage_cost == approx(3 * frustum, rel=1e-3)


def test_the_time_to_drain_is_that_of_the_closed_form():
    (pond,) = design(with_pond(read_case("basin-release"), side_slope=0.0)).ponds
    (_, area), (_, top_area) = pond.stage_area
    depth, covered = pond.max_level - pond.floor, free_flow(pond, pond.floor + 0.25)
    # Down to the top of the 3 in. orifice the flow goes with the root of the head, and from there
    # to the last 1% with the power 1.5 of the depth.
    as_orifice = 2 * area * 0.125**0.5 * ((depth - 0.125) ** 0.5 - 0.125**0.5) / covered
    as_weir = 2 * area * 0.25**1.5 * ((0.01 * depth) ** -0.5 - 0.25**-0.5) / covered
    assert area == top_area and pond.drain_time == approx((as_orifice + as_weir) / 60, rel=0.04)


def test_backwater_takes_up_room_and_lowers_the_release():
    (pond,) = design_case("basin-no-room").ponds
    assert pond.standing_level == approx(98.9) and 99.4 < pond.max_level <= 100.0
    assert pond.volume > 2 * pond.top_area * (pond.max_level - 98.9) > 0
    # With still water below, the outlet pipes lose next to nothing at this release.
    problem = with_outlet(read_case("basin-release"), tailwater=107.0)
    grounds = [replace(s, ground=110.0) for s in problem.sewers]
    (pond,) = design(replace(problem, sewers=tuple(grounds))).ponds
    assert pond.peak_outflow == approx(free_flow(pond, pond.max_level, 107.0), rel=0.05)
    assert pond.max_level == approx(highest_level(pond, 8.0, 10.0, 107.0), abs=0.03)


def test_bypass_counts_in_the_pond_that_receives_it():
    result = design_case("bypass")
    (pond,), (sender, _) = result.ponds, result.streets.inlets
    ca = 0.5 * 0.8 + sender.bypass / sender.intensity
    assert sender.bypass == approx(2.43, abs=0.01)
    assert pond.peak_inflow == approx(ca * 145.9 / 24, rel=0.01)
    assert pond.volume > 2312 and pond.max_level == approx(highest_level(pond, ca, 5.0), abs=0.06)
    assert not any("bypass" in warning for warning in result.warnings)


def test_bypass_counts_once_where_its_branches_meet():
    problem = read_case("bypass")
    sewers = [s for s in problem.sewers if s.upstream != "S"] + [ilsd.Sewer("S", "B", 106.0, 300.0)]
    inflows = [*problem.inflows, RationalCatchment("B", 2.0, 0.5, 10.0)]
    outlet = next(each for each in problem.outlets if each.manhole == "OUT")
    changes = {"sewers": tuple(sewers), "inflows": tuple(inflows), "outlet": outlet}
    result = design(replace(problem, **changes, other_outlets=()))
    ca = {sewer.upstream: sewer.sum_ca for sewer in result.sewers}
    assert ca == approx({"A": 0.76, "S": 0.8, "B": 0.76 + 0.4 + 0.05 + 1.0}, abs=0.002)


@pytest.mark.parametrize("method", ["routed", "volume"])
def test_a_design_that_needs_a_low_release_is_found(method):
    settings = {"ponds__method": method}
    if method == "volume":
        settings |= {"criteria__flow_margin": 0, "flows__partial_area": "none"}
    result = design(read_case("false-no-design"), **settings)
    assert sum(sewer.storage > 0 for sewer in result.sewers) == 1


@cache
def design_example():
    return design(ilsd.read(EXAMPLE / "project.toml"))


def test_a_permit_binds_and_the_pipes_above_start_from_the_pond():
    result = design_example()
    (pond,), (last, feeder, *_) = result.ponds, result.sewers
    assert 3.4 < pond.peak_outflow <= last.design_flow <= 4 and free_flow(pond, pond.max_level) <= 4
    assert pond.max_level - pond.floor <= 4 and pond.floor < pond.inflow_level < pond.max_level
    assert ilsd.grade_line(result).sewers[0].manhole_level == approx(pond.inflow_level)
    peak = int(np.argmax(pond.hydrograph.level))
    assert pond.hydrograph.inflow[peak] == approx(pond.peak_outflow, abs=1.5)
    assert feeder.downstream_invert >= pond.floor and result.warnings == ()


def test_a_frozen_pond_behaves_as_designed_and_fails_in_more_rain():
    (designed,), frozen = design_example().ponds, freeze_design(design_example())
    (pond,) = design(frozen).ponds
    assert (
        pond.existing and pond.cost == 0 and pond.max_level == approx(designed.max_level, abs=0.003)
    )
    wetter = ilsd.design(ilsd.with_settings(frozen, {"flows.factor": 1.5}))
    failed = {each.criterion for each in wetter.review.failures}
    assert {"max_outflow", "max_pond_depth", "freeboard"} <= failed


def test_an_upgrade_keeps_sound_pipes_above_a_pond_and_blames_a_pond_that_passes_a_permit():
    built = freeze_design(design_example())
    assert design(built, network__existing="upgrade").total_cost == 0
    with pytest.raises(ilsd.InfeasibleError, match="at manhole POND a smaller orifice_diameter"):
        design(with_outlet(built, max_outflow=2.0), network__existing="upgrade")


def test_a_permit_is_shared_among_ponds_and_binds_bare_volumes_too():
    problem = read_case("basin-release")
    sewers = [ilsd.Sewer(m, "B", 110.0, 300.0, storage="detention") for m in "AC"]
    inflows = RationalCatchment("A", 6.0, 0.8, 10.0), RationalCatchment("C", 2.0, 0.8, 10.0)
    problem = replace(problem, sewers=(*sewers, problem.sewers[1]), inflows=inflows)
    for method in ("routed", "volume"):
        last, *ponds = design(with_outlet(problem, max_outflow=8.0), ponds__method=method).sewers
        assert 7 < last.design_flow <= 8 and ponds[0].design_flow > ponds[1].design_flow > 0


def test_a_limit_on_the_area_makes_the_pond_deeper():
    problem = with_pond(read_case("basin-release"), max_outflow=3.0, storage_price=0.01)
    (free,), (bound,) = design(problem).ponds, design(with_pond(problem, max_area=12_000.0)).ponds
    assert bound.top_area <= 12_000 < free.top_area and bound.floor < free.floor


def test_the_check_storm_fills_the_pond_and_the_design_storm_keeps_the_permit():
    problem = with_pond(read_case("basin-release"), max_outflow=3.0)
    storm = ilsd.FormulaStorm(10.0, 100.0, 19.0, 0.17, 1.0)
    problem = replace(problem, rain=replace(problem.rain, storm=storm))
    (pond,) = design(problem, criteria__check_return_period=100).ponds
    assert pond.max_level < pond.check_level - 0.5 and 108 < pond.check_level <= 109
    assert pond.peak_outflow <= 3 and pond.peak_outflow < pond.check_outflow


def test_a_steady_flow_keeps_the_pond_wet():
    problem = with_pond(read_case("basin-release"), max_outflow=2.0)
    (pond,) = design(replace(problem, inflows=(*problem.inflows, SteadyInflow("A", 0.8)))).ponds
    assert free_flow(pond, pond.standing_level) == approx(0.8, rel=0.08)


@pytest.mark.parametrize(
    ("of_pond", "of_outlet", "words"),
    [
        ({"max_outflow": 0.005}, {}, "orifice of 3 in. or more"),
        ({"max_area": 500.0}, {}, "over its max_area of 500"),
        ({"max_storage": 20_000.0}, {}, "over its max_storage of 20000"),
        ({"max_pond_depth": 0.1}, {}, "its maximum depth"),
        ({"storage": "none", "max_outflow": math.inf}, {"max_outflow": 4.0}, "permitted discharge"),
    ],
)
def test_a_pond_that_cannot_be_built_says_why(of_pond, of_outlet, words):
    with pytest.raises(ilsd.InfeasibleError, match=words):
        design(with_outlet(with_pond(read_case("basin-release"), **of_pond), **of_outlet))


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ("96 2000 100,6,", "pairs of a level and an area"),
        ("100 2000 96 4000,6,", "levels that rise"),
        ("0 2000 4 4000,6,", "elevations, not depths"),
        ("105 2000 110 4000,6,0.5", "must lie within the pond"),
        (",6,", "give its stage_area"),
    ],
)
def test_a_faulty_existing_pond_is_refused_at_its_cell(cli, tmp_path, cells, words):
    for source in (CASES / "basin-release").iterdir():
        (tmp_path / source.name).write_text(source.read_text())
    rows = f"A,110,{cells}\nB,104,,,\nOUT,100,,,\n"
    (tmp_path / "manholes.csv").write_text(
        f"id,ground,stage_area,orifice_diameter,orifice_invert\n{rows}"
    )
    ran = cli("check", tmp_path)
    assert ran.status == 2 and "manholes.csv:2" in ran.err and words in ran.err


def test_the_printout_and_the_json_show_the_pond(cli):
    (pond,), text = design_case("bypass").ponds, ilsd.printout(design_case("bypass"))
    assert "PONDS AND THEIR OUTLETS" in text and f" {pond.max_level:.2f} " in text
    ran = cli("run", CASES / "bypass", "--format", "json", "--optimizer", "dddp")
    (row,) = json.loads(ran.out)["ponds"]
    assert row["id"] == "S" and row["stage_area"] == [list(pair) for pair in pond.stage_area]


def test_a_plain_deck_keeps_its_volume_and_names_the_flow_control():
    result = ilsd.design(ilsd.read(DECKS[0].with_name("detention.deck")))
    assert result.ponds == () and sum("flow control" in each for each in result.warnings) == 2
