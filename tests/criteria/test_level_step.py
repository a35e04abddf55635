"""Inverts in whole steps: the design as printed is the design that was checked."""

import json
from dataclasses import replace

import pytest
from pytest import approx

import ilsd
from tests.support.checker import check
from tests.support.samples import GOODWIN_FLOWS, lone_sewer, problem_of, random_tree, steady
from tests.support.small_project import write_project


def inverts(design):
    return [end for s in design.sewers for end in (s.upstream_invert, s.downstream_invert)]


def assert_on_step(design, step):
    assert inverts(design) == approx([round(x / step) * step for x in inverts(design)], abs=1e-9)


@pytest.mark.parametrize(
    ("terrain", "step"), [("flat", 0.01), ("steep", 0.25), ("rolling", 1 / 12)]
)
def test_every_rule_holds_on_the_step(terrain, step):
    settings = {"criteria.freeboard": 2, "criteria.level_step": step, "criteria.min_drop": 0.1}
    design = ilsd.design(ilsd.with_settings(random_tree(3, terrain, 6), settings))
    assert_on_step(design, step)
    check(design)
    assert design.review.passes


def test_a_step_holds_without_the_grade_line_rule():
    problem = ilsd.with_settings(ilsd.read_deck(GOODWIN_FLOWS), {"criteria.level_step": 0.05})
    design = ilsd.design(problem)
    assert_on_step(design, 0.05)
    check(design)
    assert 29368 < design.total_cost < 29700  # the proven least cost, with no step, is the first


def test_the_fall_is_the_first_whole_step_that_carries_the_flow():
    # At n = 0.013 a 12 in. pipe needs (2.8 / 35.63)² × 400 = 2.47 ft of fall for 2.8 cfs.
    problem = ilsd.with_settings(lone_sewer(steady(1, 2.8)), {"criteria.level_step": 0.1})
    (sewer,) = ilsd.design(problem).sewers
    assert sewer.diameter == 12
    assert sewer.upstream_invert - sewer.downstream_invert == approx(2.5)


def test_a_minimum_slope_that_is_a_whole_number_of_steps_is_not_overshot():
    settings = {"criteria.level_step": 0.01, "criteria.min_slope": 0.01}
    (sewer,) = ilsd.design(ilsd.with_settings(lone_sewer(steady(1, 1.0)), settings)).sewers
    assert sewer.slope == approx(0.01)


def test_a_fixed_crown_stays_off_the_step():
    sewers = [ilsd.Sewer(1, 2, 100.0, 400.0, upstream_crown=95.123)]
    problem = problem_of(sewers, 98.0, [steady(1, 2.0)])
    design = ilsd.design(ilsd.with_settings(problem, {"criteria.level_step": 0.1}))
    (sewer,) = design.sewers
    assert sewer.upstream_crown == approx(95.123)
    assert sewer.downstream_invert == approx(round(sewer.downstream_invert, 1))
    assert "level_step" not in {failure.criterion for failure in design.review.failures}


def test_the_review_finds_an_invert_off_the_step():
    design = ilsd.design(ilsd.with_settings(lone_sewer(steady(1, 2.0)), modern=True))
    (sewer,) = design.sewers
    lowered = replace(sewer, downstream_invert=sewer.downstream_invert - 0.004)
    (failure,) = ilsd.review(replace(design, sewers=(lowered,))).failures
    assert (failure.criterion, failure.value) == ("level_step", approx(0.004))


def test_a_fine_step_is_printed_in_full(cli, tmp_path):
    project = write_project(tmp_path, criteria="level_step = 0.003")
    sewers = json.loads(cli("run", project, "--format", "json").out)["sewers"]
    printout = cli("run", project).out
    for sewer in sewers:  # once in the traceback, and once on the sheet
        assert printout.count(f" {sewer['downstream_invert']:.3f}") >= 2
