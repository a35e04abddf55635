"""The flow margin, its surge, short storms and the check storm."""

import math
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from pytest import approx

import ilsd
from tests.support.existing_pipes import existing
from tests.support.samples import ROOT, problem_of, steady
from tests.support.small_project import EXISTING_PIPES, write_project

CASES = Path(__file__).parent / "cases"
TWO_STORMS = ROOT / "examples" / "two-storms" / "project.toml"
QUICK = {"optimizer": "dddp"}


def read_case(name, settings=QUICK):
    return ilsd.with_settings(ilsd.read(CASES / name / "project.toml"), settings)


def as_printed(design):
    """Return the design's problem with its pipes built, at inverts rounded to 0.01 ft."""
    laid = {sewer.upstream: sewer for sewer in design.sewers}
    sewers = (
        replace(
            sewer,
            diameter=laid[sewer.upstream].diameter,
            upstream_crown=round(laid[sewer.upstream].upstream_invert, 2) + rise,
            downstream_crown=round(laid[sewer.upstream].downstream_invert, 2) + rise,
        )
        for sewer in design.problem.sewers
        for rise in [laid[sewer.upstream].diameter / 12]
    )
    return replace(design.problem, sewers=tuple(sewers))


def least_freeboard(problem, settings):
    grade = ilsd.grade_line(ilsd.design(ilsd.with_settings(problem, settings)))
    return min(sewer.freeboard for sewer in grade.sewers)


def worst(design, criterion):
    return min(check.value for check in design.review.checks if check.criterion == criterion)


def test_the_cliff_passes_as_printed_and_with_two_per_cent_more():
    printed = as_printed(ilsd.design(read_case("cliff")))
    assert ilsd.design(printed).review.passes
    assert least_freeboard(printed, {"flows.factor": 1.02}) >= 0


def test_stored_pipes_keep_their_numbers_and_fail(tmp_path):
    shutil.copytree(CASES / "cliff", tmp_path, dirs_exist_ok=True)
    shutil.copy(tmp_path / "pipes-of-release-2.csv", tmp_path / "pipes.csv")
    design = ilsd.design(ilsd.read(tmp_path / "project.toml"))
    assert worst(design, "freeboard") == approx(-0.76, abs=0.005)


def test_built_pipes_that_pass_by_a_hair_draw_a_warning():
    settings = {"criteria.flow_margin": 0, "flows.partial_area": "none"}
    design = ilsd.design(read_case("cliff", QUICK | settings))
    built = ilsd.design(ilsd.with_settings(as_printed(design), {"criteria.flow_margin": "auto"}))
    assert ilsd.grade_line(built).passes
    assert any("with 2% more flow, water stands" in warning for warning in built.warnings)


def test_a_short_storm_governs_and_the_sheet_shows_both(cli):
    # B's own catchment gives 0.9 × 5 × 145.9 / 24 = 27.4 cfs; the whole area, only 10.9.
    assert ilsd.design(read_case("short-storm")).sewers[0].design_flow >= 27.35
    sheet = cli("run", CASES / "short-storm").out.split("SHEET: RUNOFF")[1].splitlines()
    row = next(line.split() for line in sheet if line.split()[:2] == ["B", "OUT"])
    assert list(map(float, row[-5:-3])) == approx([10.9, 5.0], abs=0.05)


def test_leaving_out_short_storms_draws_a_warning():
    design = ilsd.design(read_case("short-storm", {"flows.partial_area": "none"}))
    assert design.sewers[0].design_flow == approx(10.9, abs=0.05)
    assert any("flows.partial_area = share" in warning for warning in design.warnings)


def test_a_flat_rational_town_does_not_flood():
    assert ilsd.verify(ilsd.design(read_case("rational-floods"))).flooded == ()


@pytest.mark.parametrize(
    ("inflow", "rise_seconds"), [(steady(1, 6.0), math.inf), (ilsd.TriangularInflow(1, 20, 6), 600)]
)
def test_the_margin_in_a_drowned_pipe_is_its_friction_and_its_surge(inflow, rise_seconds):
    problem = problem_of([existing(1, 2, (93.0, 92.0), 400.0, 2.0)], 98.0, [inflow])
    settings = {"criteria.flow_margin": 0.1, "criteria.tailwater": 96, "criteria.losses": "none"}
    design = ilsd.design(ilsd.with_settings(problem, settings))
    velocity = 6.6 / math.pi
    friction = 400 * (velocity * 0.013 / (1.486 * 0.5 ** (2 / 3))) ** 2
    surge = 2.5 * 400 / 32.2 * velocity / rise_seconds
    ground = problem.sewers[0].ground
    assert worst(design, "flow_margin") == approx(ground - 96 - friction - surge, abs=0.005)


def test_two_storms_cost_more_than_the_first_and_hold_in_the_second():
    problem = ilsd.with_settings(ilsd.read(TWO_STORMS), QUICK)
    both = ilsd.design(problem)
    only_ten = ilsd.design(ilsd.with_settings(problem, {"criteria.check_return_period": None}))
    assert both.review.passes and both.warnings == ()
    assert both.total_cost > only_ten.total_cost

    # The rarer storm, given afresh as the design storm of the pipes as built.
    rarer = replace(problem.rain.storm, curve=dict(problem.rain.other_curves)[100])
    for design, holds in ((both, True), (only_ten, False)):
        built = replace(as_printed(design), rain=ilsd.Rain(rarer, problem.rain.losses))
        freeboard = least_freeboard(built, {"criteria.check_return_period": None})
        assert (freeboard >= 0.5 - 1e-6) == holds
        checked = ilsd.with_settings(as_printed(design), {"criteria.check_return_period": 100})
        assert worst(ilsd.design(checked), "check_return_period") == approx(freeboard)


def test_the_check_storm_takes_the_smallest_pipe_whose_friction_fits():
    # 5 acres at C = 1 give 5 cfs, and 10 in the check storm. Over 400 ft those lose 3.63 ft in an
    # 18 in. pipe and 0.78 ft in a 24 in. one, and 2 ft lie between the tailwater and the freeboard.
    usual, rare = (ilsd.CurveStorm(ilsd.IntensityTable((5, 600), (i, i))) for i in (1.0, 2.0))
    rain = ilsd.Rain(usual, ilsd.Losses(0, 0), check_storm=rare)
    area = ilsd.RationalCatchment(1, 5.0, 1.0, 10.0)
    problem = problem_of([ilsd.Sewer(1, 2, 100.0, 400.0)], 98.0, [area], rain=rain)
    settings = {"criteria.freeboard": 1, "criteria.tailwater": 97, "criteria.losses": "none"}
    problem = ilsd.with_settings(problem, settings | {"flows.method": "rational"})
    checked = ilsd.with_settings(problem, {"criteria.check_return_period": 100})
    assert [ilsd.design(each).sewers[0].diameter for each in (problem, checked)] == [18, 24]


FORMULA = "idf = { a = 100, b = 15, c = 0.9 }"
WITH_M = "idf = { a = 50, b = 15, c = 0.9, m = 0.5 }\nreturn_period = 4"
DOUBLED = "idf = { a = 200, b = 15, c = 0.9 }"


@pytest.mark.parametrize(
    ("method", "rain", "rarer"),
    [
        ("rational", WITH_M, DOUBLED),
        ("hydrograph", WITH_M, DOUBLED),
        ("hydrograph", f"{WITH_M}\nduration = 30", f"{DOUBLED}\nduration = 30"),
        ("rational", f"{FORMULA}\ncheck_{DOUBLED}", DOUBLED),
        ("rational", f"{FORMULA}\n[major]\nreturn_period = 16\n{DOUBLED}", DOUBLED),
        ("hydrograph", "depth = 1\nduration = 20\ncheck_depth = 3", "depth = 3\nduration = 20"),
        (
            "hydrograph",
            "hyetograph = [0.2, 0.8]\ninterval = 10\ncheck_depth = 3",
            "hyetograph = [0.6, 2.4]\ninterval = 10",
        ),
    ],
)
def test_each_way_to_give_the_check_storm(tmp_path, method, rain, rarer):
    def review(rain, criteria):
        project = write_project(tmp_path, rain, criteria, pipes=EXISTING_PIPES)
        project.write_text(project.read_text().replace("rational", method))
        return ilsd.design(ilsd.read(project))

    checked = review(rain, "check_return_period = 16")
    assert worst(checked, "check_return_period") == approx(worst(review(rarer, ""), "freeboard"))
    assert worst(checked, "check_return_period") < worst(checked, "freeboard")


@pytest.mark.parametrize(
    ("rain", "cause"),
    [
        (FORMULA, "rain.check_idf"),
        (f"{FORMULA}\ncheck_depth = 3", "does not go with this rain"),
        (f"{FORMULA}\ncheck_idf = {{ a = -1 }}", "check_idf.a"),
        (f"{FORMULA}\ncheck_idf = 7", "rain.check_idf must be"),
    ],
)
def test_a_check_storm_that_the_rain_does_not_give_is_refused(cli, tmp_path, rain, cause):
    ran = cli("run", write_project(tmp_path, rain, "check_return_period = 100"))
    assert ran.status == 2 and cause in ran.err


@pytest.mark.parametrize(
    ("rain", "criteria", "doubt"),
    [
        (WITH_M, "check_return_period = 2", "no heavier than the design storm"),
        (f"{FORMULA}\ncheck_{DOUBLED}", "", "no effect without criteria.check_return_period"),
    ],
)
def test_a_check_storm_that_checks_nothing_draws_a_warning(cli, tmp_path, rain, criteria, doubt):
    assert doubt in cli("check", write_project(tmp_path, rain, criteria)).err


def test_a_pond_with_no_shape_is_sized_for_the_check_storm(tmp_path):
    manholes = "id,ground,storage,max_outflow\nA,104,,\nB,102,detention,2\nOUT,100,,\n"

    def volume(rain, criteria):
        problem = ilsd.read(write_project(tmp_path, rain, criteria, manholes=manholes))
        design = ilsd.design(ilsd.with_settings(problem, QUICK | {"ponds.method": "volume"}))
        assert design.review.passes
        return design.sewers[0].storage

    assert volume(WITH_M, "check_return_period = 16") == approx(volume(DOUBLED, ""), rel=0.02)
