"""The review of a finished design. Expected values are worked from the inputs by hand."""

import csv
import io
import json
from dataclasses import replace

import pytest
from pytest import approx

import ilsd
from tests.support import swmm_models
from tests.support.existing_pipes import evaluated, existing, under
from tests.support.samples import GOODWIN_FLOWS, ROOT, lone_sewer, steady

CASES = ROOT / "tests" / "data" / "cases"


def failures(review):
    return {(each.criterion, each.place): (each.value, each.limit) for each in review.failures}


def test_existing_pipes_are_held_to_every_criterion(cli):
    status, out, _ = cli("review", CASES / "existing-unchecked", "--format", "json")
    result = json.loads(out)
    assert (status, result["passes"]) == (1, False)
    failed = {
        (each["criterion"], each["place"]): (each["value"], each["limit"])
        for each in result["checks"]
        if not each["passes"]
    }
    # Full-bore velocity is 1.486 / 0.013 * (D / 4)^(2/3) * sqrt(S).
    expected = {
        ("min_cover", "sewer A-B at manhole A"): (101 - 99.6 - 10 / 12, 3),
        ("min_cover", "sewer A-B at manhole B"): (100.9 - 99.5 - 10 / 12, 3),
        ("min_cover", "sewer B-OUT at manhole B"): (100.9 - 99.5 - 8 / 12, 3),
        ("min_cover", "sewer B-OUT at manhole OUT"): (100.5 - 98.5 - 8 / 12, 3),
        ("min_diameter", "sewer A-B"): (10, 12),
        ("min_diameter", "sewer B-OUT"): (8, 12),
        ("min_slope", "sewer A-B"): (0.0005, 0.005),
        ("min_velocity", "sewer A-B"): (0.8983, 3),
        ("min_velocity", "sewer B-OUT"): (2.4479, 3),
        ("min_drop", "sewer A-B at manhole B"): (0, 0.1),
        ("size_order", "sewer B-OUT"): (8, 10),
    }
    assert failed == {key: approx(pair, abs=1e-4) for key, pair in expected.items()}


def test_no_other_command_says_that_those_pipes_pass(cli):
    case = CASES / "existing-unchecked"
    status, out, err = cli("run", case)
    assert status == 0 and "THE DESIGN FAILS ITS REVIEW" in out
    for criterion in ("min_cover", "min_slope", "min_velocity", "min_drop", "size_order"):
        assert criterion in err
    for command in ("hgl", "verify"):
        out = " ".join(cli(command, case).out.split())
        assert "fails its review on min_cover" in out and "design passes" not in out
    assert not json.loads(cli("run", case, "--format", "json").out)["review"]["passes"]


def test_the_printout_and_the_csv_give_the_value_the_limit_and_the_place(cli):
    lines = [
        " ".join(line.split())
        for line in cli("review", CASES / "existing-unchecked").out.splitlines()
    ]
    assert "min_cover FAIL 0.57 >= 3.00 ft sewer A-B at manhole A" in lines
    table = cli("review", CASES / "existing-unchecked", "--format", "csv").out
    rows = list(csv.DictReader(io.StringIO(table)))
    assert len(rows) == 18 and list(rows[0])[:5] == [
        "criterion",
        "place",
        "value",
        "limit",
        "passes",
    ]


def test_a_fixed_flow_that_is_not_passed_on_fails_on_continuity():
    review = ilsd.review(ilsd.design(ilsd.read(CASES / "fixed-flow" / "project.toml")))
    ((key, (flow, fixed)),) = failures(review).items()
    assert key == ("continuity", "sewer B-OUT at manhole B") and flow < 10.5 and fixed == 14


def test_a_flood_in_a_storm_that_the_method_misses_fails_the_review_as_it_fails_verify(cli):
    case, whole_area = CASES / "short-storm", ("--set", "flows.partial_area=none")
    assert cli("review", case).status == 0
    status, _, err = cli("review", case, *whole_area)
    assert status == cli("verify", case, *whole_area).status == 1 and "on worst_storm" in err


def test_a_surcharge_shows_in_every_output(cli):
    case = CASES / "surcharge-hidden"
    sewers = json.loads(cli("run", case, "--format", "json").out)["sewers"]
    grades = json.loads(cli("hgl", case, "--format", "json").out)["sewers"]
    for sewer, grade in zip(sewers, grades, strict=True):
        assert sewer["surcharged"] and sewer["hgl_downstream"] > sewer["downstream_crown"]
        assert sewer["hgl_upstream"] == approx(grade["hgl_upstream"])
    assert sewers[0]["hgl_downstream"] == approx(98.5)
    assert sewers[0]["downstream_cover"] == approx(100 - sewers[0]["downstream_crown"])
    assert cli("run", case).out.count("SURCHARGED") >= 2
    assert "surcharged" in cli("run", case, "--format", "csv").out.splitlines()[0]


def test_a_plain_deck_gains_no_columns(cli):
    assert cli("run", GOODWIN_FLOWS, "--format", "csv").out.splitlines()[0].endswith("old_diameter")


def test_a_design_is_judged_at_its_inverts_as_printed():
    # A 12 in. pipe carries 3.2 cfs just full with a fall of 3.2244 ft, which prints as 3.22.
    problem = lone_sewer(steady(1, 3.199))
    prices = replace(problem.prices, classes=(ilsd.PipeClass((12.0,), (9.0,)),))
    design = ilsd.design(replace(problem, prices=prices), "exact")
    (sewer,) = design.sewers
    assert sewer.capacity == approx(3.199) and 3.22 < sewer.slope * 400 < 3.225
    capacity = 1.486 / 0.013 * 0.785398 * 0.25 ** (2 / 3) * (3.22 / 400) ** 0.5
    assert failures(design.review) == {("capacity", "sewer 1-2"): approx((3.199, capacity))}
    assert any("criteria.level_step" in text for text in design.warnings)


def test_an_edited_design_is_judged_by_its_sizes_and_levels_alone():
    design = ilsd.design(lone_sewer(steady(1, 5.0), downstream_min_invert=93.0))
    assert ilsd.review(design).passes and ilsd.review(design) == design.review
    smaller = replace(design, sewers=(replace(design.sewers[0], diameter=12.0),))
    assert "capacity" in {each.criterion for each in ilsd.review(smaller).failures}


@pytest.mark.parametrize(
    ("criteria", "failed", "value"),
    [
        ({"max_slope": 0.009}, "max_slope", 0.01),
        ({"max_depth": 9.0}, "max_depth", 14.0),
        ({"max_drop": 1.5}, "max_drop", 2.0),
        ({"max_flow_ratio": 0.4}, "max_flow_ratio", 0.5),
        ({"max_depth_ratio": 0.4}, "max_depth_ratio", 0.5),
        ({"min_cover": 7.9, "wall_thickness": "concrete"}, "min_cover", 8 - 0.25),
        ({"max_velocity": 7.0, "velocity_basis": "flow"}, "max_velocity", 7.2009),
        ({"surcharge": False, "tailwater": 628.5}, "surcharge", 0.5),
        ({"freeboard": 5.0, "tailwater": 636.0, "losses": "none"}, "freeboard", 4 - 0.5),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_each_criterion_is_measured(criteria, failed, value):
    # Both 24 in. pipes carry 22.62 cfs full, at 7.2 ft/s. At half of that they run half full.
    sewers = [existing(1, 2, (630, 629), 100, 2), existing(2, 3, (627, 626), 100, 2)]
    design = evaluated(sewers, {1: 22.6224 / 2})
    assert ilsd.review(design).passes
    found = ilsd.review(under(design, **criteria)).failures
    assert {each.criterion for each in found} == {failed}
    assert max(found, key=lambda each: abs(each.value - each.limit)).value == approx(
        value, rel=1e-3
    )


def test_an_overload_fails_unless_the_flow_ratio_is_none():
    design = evaluated([existing(1, 2, (630, 629), 100, 1)], {1: 4.0})
    assert failures(ilsd.review(design)) == {
        ("capacity", "sewer 1-2"): approx((4, 3.563), abs=1e-3)
    }
    assert ilsd.review(under(design, max_flow_ratio=None)).passes


def test_a_model_is_judged_by_swmm_and_by_the_criteria_that_were_set(cli, tmp_path):
    floods = swmm_models.saved(tmp_path, swmm_models.model())
    holds = swmm_models.model(("P2 CIRCULAR 0.75", "P2 CIRCULAR 1.5"))
    holds = swmm_models.saved(tmp_path, holds, "holds.inp")
    for path, status in ((floods, 1), (holds, 0)):
        assert cli("review", path).status == cli("verify", path).status == status
    assert "flooding" in cli("review", floods).err
    status, _, err = cli("review", holds, "--set", "criteria.min_cover=7")
    assert status == 1 and "min_cover" in err


@pytest.mark.parametrize("project", ["ilsd/project/example", "examples/subdivision"])
def test_the_examples_pass_with_no_warning(cli, project):
    status, _, err = cli("review", ROOT / project)
    assert status == 0 and "warning" not in err
