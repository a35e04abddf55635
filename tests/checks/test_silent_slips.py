"""Inputs that read well and yet give a wrong flow or level. Each must draw a warning."""

import json

import openpyxl
import pytest
from pytest import approx

import ilsd
from tests.support.small_project import CATCHMENTS, EXISTING_PIPES, write_project


@pytest.fixture
def run(cli, tmp_path):
    """Design the small project with some changes, and return its JSON."""

    def run(*flags, **changes):
        ran = cli("run", write_project(tmp_path, **changes), "--format", "json", *flags)
        assert ran.status == 0, ran.err
        return json.loads(ran.out)

    return run


def told(design, *words):
    return [text for text in design["warnings"] if all(word in text for word in words)]


def test_the_clean_project_draws_no_warning(run):
    assert run()["warnings"] == []


@pytest.mark.parametrize("method", ["rational", "hydrograph"])
@pytest.mark.parametrize(
    ("upper", "lower", "words"),
    [
        (14, "", "only the computed"),
        (2, "", "reaches it"),
        ("", 3, "reaches it"),
        (14, 18, None),
        ("", 18, None),
    ],
)
def test_a_fixed_flow_that_is_too_low_or_is_not_passed_on(run, method, upper, lower, words):
    pipes = f"from,to,length,design_flow\nA,B,200,{upper}\nB,OUT,200,{lower}\n"
    found = told(run("--set", f"flows.method={method}", pipes=pipes), "design_flow is fixed")
    assert [words in text for text in found] == ([True] if words else [])


def test_our_own_schedule_as_the_pipes_warns_only_once_the_rain_is_raised(run, cli, tmp_path):
    schedule = cli("run", write_project(tmp_path), "--format", "csv").out
    assert not told(run(pipes=schedule), "design_flow")
    raised = run(pipes=schedule, rain="idf = { a = 170, b = 15, c = 0.9 }")
    assert told(raised, "sewer A to B", f"{0.9 * 170 / 25**0.9:.4g} cfs reaches it")
    assert told(raised, "the review fails on continuity")


ONE_OUTFALL = "id,ground,tailwater\nA,104,\nB,102,\nOUT,101,96\n"
TWO_OUTFALLS = {
    "manholes": ONE_OUTFALL + "SEA,100,\n",
    "pipes": EXISTING_PIPES.replace("A,B,", "A,SEA,").replace("97.5", "95.5"),
}


def test_a_tailwater_that_does_not_reach_an_outfall(run):
    one = {"manholes": ONE_OUTFALL, "pipes": EXISTING_PIPES}
    words = "criteria.tailwater of 100.5 does not reach outfall OUT", "leave it blank"
    assert len(told(run("--tailwater", 100.5, **one), *words)) == 1
    assert len(told(run(**one, criteria="tailwater = 100.5"), *words)) == 1
    assert len(told(run("--tailwater", 100.5, **TWO_OUTFALLS), *words)) == 1
    # In a project it is the level of the outfalls that have none of their own.
    assert not told(run(**TWO_OUTFALLS, criteria="tailwater = 100.5"), *words)
    assert not told(run("--tailwater", 96, **one), "does not reach")


LATE = "idf = { minutes = [30, 60, 180], intensity = [2.98, 1.85, 0.8] }"


@pytest.mark.parametrize(
    ("rain", "flag", "warned"),
    [
        (LATE, "flows.method=rational", True),
        (LATE, "flows.method=hydrograph", True),
        (LATE + '\nstorm = "blocks"\nduration = 60', "flows.method=hydrograph", True),
        (LATE + "\nduration = 60", "flows.method=hydrograph", False),
        (LATE, "flows.min_inlet_time=30", False),
        (LATE.replace("30", "10").replace("2.98", "5"), "flows.method=rational", False),
    ],
)
def test_a_rainfall_table_that_starts_after_the_inlet_time(run, rain, flag, warned):
    assert bool(told(run("--set", flag, rain=rain), "first duration is")) == warned


PATH = "manhole,area,C,shallow_length,shallow_slope,shallow_surface\nA,1.5,0.6,900,{},unpaved\n"
PAVED = "manhole,area,direct_impervious,direct_impervious_"
SLIPS = {
    "of 0.8 is read as 80%; if it is a percentage, give 0.008": (PATH, 0.8, "0.8%"),
    "if it is in hours, give 15": ("manhole,area,C,Tc\nA,1.5,0.6,{}\n", 0.25, "0.25 h"),
    "if it is in hours, give 6": (PAVED + "entry\nA,1,1,{}\n", 0.1, 6),
    "if it is a fraction, give 2": (
        PAVED + "length,direct_impervious_slope_percent\nA,1,1,200,{}\n",
        0.02,
        2,
    ),
    "may mean a running total": (CATCHMENTS.replace("area", "{}"), "Total Area (ac)", "Area (ac)"),
}


@pytest.mark.parametrize("words", SLIPS)
def test_a_number_or_heading_that_may_mean_something_else(run, words):
    table, slip, plain = SLIPS[words]
    assert told(run(catchments=table.format(slip)), "catchments.csv", words)
    assert not told(run(catchments=table.format(plain)), "catchments.csv")


def test_a_minimum_slope_in_percent(tmp_path):
    problem = ilsd.read(write_project(tmp_path))
    changed = ilsd.with_settings(problem, {"criteria.min_slope": 0.3})
    assert "for 0.3% give 0.003" in changed.source.warnings[0]


def test_hidden_rows_and_columns_of_a_workbook_count_and_are_named(run, tmp_path):
    book = openpyxl.Workbook()
    for line in (CATCHMENTS + "B,1,0.6,10\n").splitlines():
        book.active.append(line.split(","))
    book.active.row_dimensions[4].hidden = True
    book.active.column_dimensions["C"].hidden = True
    book.create_sheet("other").row_dimensions[2].hidden = True
    book.save(tmp_path / "areas.xlsx")
    design = run(network='catchments = "areas.xlsx"', catchments=None)
    assert len(told(design, "is hidden")) == 2
    assert told(design, "row 4 is hidden") and told(design, "column C", "is hidden")
    assert design["sewers"][0]["sum_ca"] == approx(3.5 * 0.6)


def test_a_loss_that_may_be_a_percentage(run):
    manholes = "id,ground,min_invert,loss\nA,134,,50\nB,102,,0.5\nOUT,100,95,\n"
    assert len(told(run(manholes=manholes, pipes=EXISTING_PIPES), "loss of", "implausible")) == 1


@pytest.mark.parametrize(("size", "changes"), [(24, {"pipes": EXISTING_PIPES}), (300, {})])
def test_an_orifice_wider_than_its_pipe_is_refused(cli, tmp_path, size, changes):
    """It would be routed as if it let out more than the bare pipe can."""
    manholes = (
        "id,ground,stage_area,orifice_diameter\nA,104,,\n"
        f"B,102,97.25 2000 102 5000,{size}\nOUT,100,,\n"
    )
    ran = cli("check", write_project(tmp_path, manholes=manholes, **changes))
    assert ran.status == 2 and "manholes.csv:3" in ran.err and "wider than its pipe" in ran.err
