"""Curves and storms that cannot be used are refused, and doubtful ones draw a warning."""

from dataclasses import replace

import pytest

import ilsd
from ilsd.checks import check_problem
from ilsd.model.inflows import PathLeg, RationalCatchment
from ilsd.model.problem import FlowMethods
from ilsd.model.rain import BlockStorm, CurveStorm, IntensityFormula, IntensityTable
from tests.support.samples import CRITERIA, lone_sewer

FORMULA = IntensityFormula(145.9, 19.0)
TABLE = IntensityTable((5.0, 15.0, 60.0), (6.0, 4.2, 1.9))
ONE_STORM = ilsd.TriangularStorm(1.4, 30.0)


def rained_on(storm, inlet_time=10.0, method="hydrograph"):
    settings = {"rain": ilsd.Rain(storm, ilsd.Losses(0.1, 0.2)), "flows": FlowMethods(method)}
    return lone_sewer(RationalCatchment(1, 2.0, 0.5, inlet_time), problem=settings)


def table(**changes):
    return rained_on(CurveStorm(replace(TABLE, **changes)))


@pytest.mark.parametrize(
    ("problem", "cause"),
    [
        (table(minutes=(5.0, 60.0, 15.0)), "must be above the one before it, 60, not 15"),
        (table(intensity=(6.0, 4.2)), "has 2 entries where 3 are needed"),
        (table(minutes=(), intensity=()), "minutes is empty"),
        (table(intensity=(6.0, 0.0, 1.9)), r"intensity\[1\] must be above 0"),
        (table(interpolation="cubic"), "'log' or 'linear'"),
        (rained_on(CurveStorm("wet")), "curve must be of type"),
        (rained_on(CurveStorm(replace(FORMULA, a=-1.0))), "a must be above 0"),
        (rained_on(CurveStorm(TABLE, 120.0)), "the table of rain ends at 60 min"),
        (rained_on(BlockStorm(FORMULA, 62.0, 5.0)), "whole number of intervals"),
        (rained_on(BlockStorm(FORMULA, 1e5, 1.0)), "the limit is 10,000"),
        (rained_on(ONE_STORM, method="rational"), "flows.method = rational needs"),
        (rained_on(ONE_STORM, (PathLeg("sheet", 50.0, 0.02, 0.2),)), "time of sheet flow needs"),
        (rained_on(CurveStorm(FORMULA), (PathLeg("overland", 50.0, 0.02),)), "its .*roughness"),
    ],
)
def test_unusable_rain(problem, cause):
    with pytest.raises(ilsd.InputError, match=cause):
        ilsd.design(problem)


@pytest.mark.parametrize(
    ("problem", "doubt"),
    [
        (table(intensity=(0.5, 1.05, 1.9)), "are these depths?"),
        (table(intensity=(6.0, 4.2, 0.9)), "less rain falls in 60 min than in 15"),
        (table(intensity=(152.0, 107.0, 48.0)), "check its units"),
    ],
)
def test_doubtful_rain(problem, doubt):
    (warning,) = check_problem(problem)
    assert doubt in warning


def test_sheet_flow_lasts_300_feet():
    def warnings(length):
        path = PathLeg("sheet", length, 0.02, 0.15), PathLeg("paved", 900.0, 0.02)
        return check_problem(rained_on(CurveStorm(FORMULA), path))

    (warning,) = warnings(350.0)
    assert "sheet flow of 350 ft is over the 300 ft" in warning and not warnings(300.0)


def test_a_greatest_spread_needs_inlets():
    problem = replace(table(), criteria=replace(CRITERIA, max_spread=8.0))
    assert check_problem(problem) == ["criteria.max_spread has no effect without street inlets"]


def test_sound_rain_draws_no_warning():
    assert check_problem(table()) == check_problem(rained_on(CurveStorm(FORMULA))) == []


def test_a_flag_that_cures_a_doubt_removes_its_warning(cli):
    short = {"criteria": replace(CRITERIA, routing_time=8.0)}
    deck = ilsd.write_deck(lone_sewer(ilsd.TriangularInflow(1, 20.0, 3.0), problem=short)).encode()
    assert "TLMT of 8 min" in cli("check", "-", stdin=deck).err
    assert cli("check", "-", "--set", "flows.routing_time=60", stdin=deck).err == ""
