"""Open outfalls, and outfalls at which the pipe dives."""

import json
import shutil
from dataclasses import replace

import pytest
from pytest import approx

import ilsd
from tests.support.samples import ROOT, lone_sewer, steady

CASES = ROOT / "tests" / "data" / "cases"
SEARCHES = [{"optimizer": "dddp"}, {"optimizer": "exact"}, {"criteria.freeboard": 1.0}]
each_search = pytest.mark.parametrize("search", SEARCHES, ids=str)


def design_to(outlet, flow=8.0, search=()):
    problem = replace(lone_sewer(steady(1, flow), ground=104.0), outlet=outlet)
    return ilsd.design(ilsd.with_settings(problem, dict(search)))


def test_an_invert_with_no_room_for_cover_makes_the_outfall_open(cli):
    result = json.loads(cli("run", CASES / "outfall-daylight", "--format", "json").out)
    assert 95.0 <= result["sewers"][0]["downstream_invert"] <= 95.01
    (note,) = result["warnings"]
    assert "outlet OUT is taken as open" in note and result["review"]["passes"]


def test_that_design_frozen_draws_only_the_same_note_about_its_outfall(cli, tmp_path):
    cli("convert", CASES / "outfall-daylight", "--designed", "-o", tmp_path)
    status, _, err = cli("review", tmp_path)
    assert status == 0 and ".toml: note: outlet OUT" in err and "above the ground" not in err


@each_search
@pytest.mark.parametrize(
    ("outlet", "invert"),
    [
        (ilsd.Outlet(2, 95.0, 95.0, open=True), 95.0),
        (ilsd.Outlet(2, 70.0, open=True), 70.0),  # the pipe rests on the ground
        (ilsd.Outlet(2, 97.0, 95.0), 95.0),  # it keeps all the cover that it can
    ],
)
def test_a_pipe_ends_on_an_open_outfall(outlet, invert, search):
    design = design_to(outlet, search=search)
    assert design.sewers[0].downstream_invert == approx(invert, abs=0.1)
    assert design.sewers[0].downstream_invert <= invert + 1e-6
    assert "min_cover" not in design.review.failed_criteria
    assert not any("corridor" in text or "dives" in text for text in design.warnings)


@each_search
def test_room_for_the_smallest_pipe_is_not_room_for_the_one_needed(search):
    # With 3.5 ft of cover, only a 12 in. pipe fits over the invert. It cannot carry 8 cfs.
    outlet = ilsd.Outlet(2, 99.5, 95.0)
    assert design_to(outlet, 1.0, search).sewers[0].downstream_crown == approx(96.0)
    design = design_to(outlet, 8.0, search)
    assert design.sewers[0].downstream_invert >= 95.0
    assert any("taken as open" in text for text in design.warnings)


def test_a_dive_draws_a_warning_until_the_outfall_has_a_lowest_invert():
    problem = ilsd.read(CASES / "outfall-dive" / "project.toml")
    design = ilsd.design(problem)
    depth = 99 - design.sewers[0].downstream_invert
    (warning,) = design.warnings
    assert depth > 10 and f"{depth:.1f} ft" in warning and "min_invert" in warning
    held = ilsd.design(replace(problem, outlet=replace(problem.outlet, min_invert=90.0)))
    assert not held.warnings


def test_hec22_example_9_2_runs_as_a_design_with_no_ground_at_its_ditch(cli, tmp_path):
    case = CASES / "hec22-example-9-2"
    status, out, err = cli("run", case, "--format", "json")
    result = json.loads(out)
    assert (status, err) == (0, "") and result["review"]["passes"]
    last = result["sewers"][0]
    assert (last["downstream_invert"], last["hgl_downstream"]) == approx((330.71, 333.5))
    # The manual lays its first two pipes at 18 in. and 3%, with 3 ft of cover at the head.
    assert result["sewers"][-1]["diameter"] == 18
    assert result["sewers"][-1]["upstream_invert"] == approx(365.5)
    assert cli("convert", case, "--designed", "-o", tmp_path).status == 0
    assert ilsd.read(tmp_path / "project.toml").outlet == ilsd.read(case / "project.toml").outlet


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("44,,,open,333.5", "needs its ground or its invert"),
        ("44,,330.71,,333.5", "ground is blank"),
    ],
)
def test_only_an_open_outfall_with_an_invert_may_lack_its_ground(cli, tmp_path, row, cause):
    table = shutil.copytree(CASES / "hec22-example-9-2", tmp_path / "case") / "manholes.csv"
    table.write_text(table.read_text().replace("44,,330.71,open,333.5", row))
    status, _, err = cli("check", table.parent)
    assert status == 2 and cause in err and "manholes.csv:6" in err
