"""`--set` and `with_settings` with the keys of a project file."""

import json
from dataclasses import replace

import pytest
from pytest import approx

import ilsd
from tests.support.samples import GOODWIN, GOODWIN_FLOWS
from tests.support.small_project import PRICES, write_project

IDF = "minutes,10-year,100-year\n5,6,9\n10,5,7.5\n60,2,3\n"
TEN_YEAR = 'idf = "idf.csv"\nreturn_period = 10'


@pytest.fixture
def project(tmp_path):
    (tmp_path / "idf.csv").write_text(IDF)
    return write_project(tmp_path, TEN_YEAR, prices=PRICES)


def test_a_rarer_storm_from_the_flag_and_from_python(cli, project):
    ran = cli("run", project, "--set", "rain.return_period=100", "--format", "json")
    assert json.loads(ran.out)["sewers"][1]["design_flow"] == approx(0.9 * 7.5)
    problem = ilsd.with_settings(ilsd.read(project), {"criteria.min_cover": 2.5})
    rarer = ilsd.with_settings(problem, {"rain.return_period": 100})
    rarer = ilsd.with_settings(rarer, {"prices.storage": "2.5"})
    assert rarer.rain.curve.intensity == (9, 7.5, 3)
    assert (rarer.criteria.min_cover, rarer.storage_price) == (2.5, 2.5)


@pytest.mark.parametrize(
    ("key", "text", "written", "instead"),
    [
        ("title", "12 Oak St", 'title = "12 Oak St"\nunits', "units"),
        ("rain.interpolation", "Linear", '[rain]\ninterpolation = "linear"', "[rain]"),
        ("rain.duration", "30", "[rain]\nduration = 30", "[rain]"),
        ("rain.soil_group", "D", '[rain]\nsoil_group = "D"', "[rain]"),
        ("rain.idf", "{ a = 90, b = 12 }", "idf = { a = 90, b = 12 }", 'idf = "idf.csv"'),
        ("prices.trench", ".5", "trench = 0.5", "trench = 18"),
        ("network.crs", "EPSG:3435", '[network]\ncrs = "EPSG:3435"', "[network]"),
        ("network.catchments", "none", "", 'catchments = "catchments.csv"'),
        ("print.prices", "True", "[print]\nprices = true\n[rain]", "[rain]"),
    ],
)
def test_a_key_does_what_it_would_in_the_file(project, key, text, written, instead):
    problem = ilsd.read(project)
    changed = ilsd.read(project, settings={key: text}), ilsd.with_settings(problem, {key: text})
    project.write_text(project.read_text().replace(instead, written))
    assert changed == (ilsd.read(project),) * 2 != (problem,) * 2


def test_a_key_may_be_what_makes_the_project_readable(cli, project):
    project.write_text(project.read_text().replace("return_period = 10", ""))
    assert cli("check", project).status == 2
    assert cli("check", project, "--set", "rain.return_period=100").status == 0


def test_a_deck_takes_the_keys_that_need_no_table(cli):
    problem = ilsd.read(GOODWIN)
    keys = {"rain.return_period": 2, "prices.storage": 3, "prices.manhole": 120, "title": "New"}
    changed = ilsd.with_settings(problem, keys | {"print.inflows": 21})
    assert changed == replace(
        problem,
        title="New",
        rain=replace(problem.rain, storm=replace(problem.rain.storm, return_period=2)),
        storage_price=3,
        prices=replace(problem.prices, manholes=ilsd.DepthRates((120,))),
        print_inflows=(21,),
    )
    assert cli("run", GOODWIN, "--set", "rain.return_period=2").status == 0


ONE_CURVE = "minutes,intensity\n5,6\n60,2\n"


@pytest.mark.parametrize(
    "rain",
    [
        "idf = { a = 100, b = 15 }",
        "idf = { minutes = [5, 60], intensity = [6, 2] }\nreturn_period = 10",
        'idf = "one.csv"\nreturn_period = 10',
        "depth = 2\nduration = 30",
    ],
)
def test_a_return_period_that_would_change_no_rain_is_refused(cli, tmp_path, rain):
    (tmp_path / "one.csv").write_text(ONE_CURVE)
    flags = "--set", "rain.return_period=100", "--set", "flows.method=hydrograph"
    project = write_project(tmp_path, rain)
    project.write_text(project.read_text().replace("rational", "hydrograph"))
    ran = cli("run", project, *flags)
    assert ran.status == 2 and "rain.return_period would only change a label" in ran.err


def test_a_problem_that_python_has_changed_has_only_its_own_curve(project):
    changed = replace(ilsd.read(project), title="Mine")
    assert ilsd.with_settings(changed, {"rain.duration": 30}).title == "Mine"
    with pytest.raises(ilsd.InputError, match="only change a label"):
        ilsd.with_settings(changed, {"rain.return_period": 100})


@pytest.mark.parametrize(
    ("flag", "words"),
    [
        ("rain.return_priod=100", "the nearest is rain.return_period"),
        ("return_period=100", "the nearest is rain.return_period"),
        (
            "rain.return_period=often",
            '--set: error: rain.return_period must be a number, not "often"',
        ),
        ("rain.return_period=25", "only 10 or 100"),
        ("rain.idf.a=90", "rain.idf has no keys here"),
        ("prices.storage=-1", "--set: error: prices.storage must be"),
        ("network.pipes=lost.csv", "cannot read"),
    ],
)
def test_a_bad_key_or_value_is_named(cli, project, flag, words):
    ran = cli("check", project, "--set", flag)
    assert ran.status == 2 and words in ran.err


def test_a_deck_has_no_tables_to_name(cli):
    ran = cli("check", GOODWIN, "--set", "network.pipes=pipes.csv")
    assert ran.status == 2 and "can be set only for a project" in ran.err


def test_an_input_with_no_rain_takes_none(cli):
    ran = cli("check", GOODWIN_FLOWS, "--set", "rain.depth=2", "--set", "rain.duration=30")
    assert ran.status == 2 and "this input has no rain" in ran.err
