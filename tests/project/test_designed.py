"""`ilsd convert --designed`: a finished design as a project of existing pipes."""

import json
from dataclasses import replace

import pytest
from pytest import approx

import ilsd
from ilsd.model.settings import SETTINGS, settings_of
from tests.project.test_keys import IDF, TEN_YEAR
from tests.support.samples import GOODWIN, ROOT
from tests.support.small_project import EXISTING_PIPES, write_project

LIGHT = "manhole,area,C,Tc\nA,1.15,0.6,10\n"


@pytest.fixture
def freeze(cli, tmp_path):
    def freeze(source, *flags):
        ran = cli("convert", source, "--designed", "-o", tmp_path / "frozen", *flags)
        assert ran.status == 0, ran.err
        return tmp_path / "frozen" / "project.toml"

    return freeze


def assert_same_pipes(design, again):
    for laid, kept in zip(design.sewers, again.sewers, strict=True):
        assert kept.existing and not kept.cost
        for name in ("diameter", "barrels", "roughness", "length", "id"):
            assert getattr(kept, name) == getattr(laid, name)
        for name in ("upstream_invert", "downstream_invert"):
            assert getattr(kept, name) == approx(round(getattr(kept, name), 2), abs=1e-9)
            assert getattr(kept, name) == approx(getattr(laid, name), abs=0.00501)
        assert kept.design_flow == approx(laid.design_flow, rel=0.01)


@pytest.mark.parametrize("deck", ["goodwin", "detention"])
def test_a_deck(freeze, deck):
    problem = ilsd.read(ROOT / "decks" / f"{deck}.deck")
    design, frozen = ilsd.design(problem), ilsd.read(freeze(ROOT / "decks" / f"{deck}.deck"))
    assert_same_pipes(design, again := ilsd.design(frozen))
    assert (frozen.rain, frozen.prices) == (problem.rain, problem.prices)
    assert settings_of(frozen) == settings_of(problem)
    assert [s.storage for s in again.sewers] == approx([s.storage for s in design.sewers], rel=0.02)
    assert again.storage_cost <= 0.02 * design.storage_cost


def test_a_frozen_design_may_be_a_deck(cli, tmp_path):
    assert cli("convert", GOODWIN, "--designed", "-o", tmp_path / "built.deck").status == 0
    assert all(sewer.existing for sewer in ilsd.read(tmp_path / "built.deck").sewers)


def test_the_copy_stands_alone_and_keeps_every_return_period(cli, freeze, tmp_path):
    project = write_project(tmp_path / "job", TEN_YEAR)
    (project.parent / "idf.csv").write_text(IDF)
    design, frozen = ilsd.design(ilsd.read(project)), freeze(project)
    project.parent.rename(tmp_path / "gone")
    assert_same_pipes(design, again := ilsd.design(ilsd.read(frozen)))
    assert settings_of(again.problem) == settings_of(design.problem)
    assert again.problem.explicit == {key for key in SETTINGS if SETTINGS[key].auto is not None}
    ran = cli("run", frozen, "--set", "rain.return_period=100", "--format", "json")
    assert json.loads(ran.out)["sewers"][1]["design_flow"] == approx(0.9 * 7.5)


INLETS = (
    "id,manhole,type,street_slope,cross_slope,area,C,length,bypass_to,against_curb,"
    "sheet_length,sheet_slope,sheet_roughness,shallow_length,shallow_slope,shallow_surface\n"
    "=i1,A,grate,0.01,0.02,0.3,0.9,3,i2,no,50,0.02,0.15,200,0.01,paved\n"
    "i2,B,curb,0,0.02,0.2,0.9,,,,,,,300,0.01,unpaved\n"
)
MATERIALS = """trench = 18
manhole = 450
[[prices.materials]]
name = "smooth"
roughness = 0.011
sizes = [12, 15, 18, 24]
pipe = [42, 51, 63, 95]"""


def test_every_table_and_section_of_a_project_goes_along(freeze, tmp_path):
    rain = "idf = { a = 60, b = 15, c = 0.9, m = 0.2 }\nreturn_period = 10\n"
    project = write_project(
        tmp_path / "job",
        rain + "[major]\nreturn_period = 100\nwidth = 30\n[allowances]\npeople_per_building = 3",
        network='crs = "EPSG:3435"\ndecimal = "."',
        prices=MATERIALS,
        inlets=INLETS,
        inflows="manhole,flow\nA,0.1\n",
        allowances="manhole,buildings\nB,12\n",
        streets="from,capacity\nB,40\n",
    )
    flags = "--set", "prices.storage=4", "--set", "rain.return_period=5"
    problem = ilsd.read(project, settings={"prices.storage": 4, "rain.return_period": 5})
    design, frozen = ilsd.design(problem), ilsd.read(freeze(project, *flags))
    fixed = {name: getattr(frozen, name) for name in ("sewers", "inflows", "explicit")}
    assert frozen == replace(design.problem, **fixed)
    chosen = design.streets.inlets[1].length
    assert frozen.inflows == tuple(
        replace(each, length=chosen) if str(each) == "inlet i2" else each
        for each in problem.inflows
    )
    assert_same_pipes(design, ilsd.design(frozen))
    assert {sewer.roughness for sewer in frozen.sewers} == {0.011}


def test_an_upgrade_is_frozen_with_its_new_sizes_and_is_not_made_again(freeze, tmp_path):
    pipes = EXISTING_PIPES.replace(",15,", ",8,")
    project = write_project(tmp_path / "job", network='existing = "upgrade"', pipes=pipes)
    design, frozen = ilsd.design(ilsd.read(project)), ilsd.read(freeze(project))
    assert design.sewers[1].action == "replaced" and frozen.network.existing == "keep"
    assert_same_pipes(design, ilsd.design(frozen))


def test_a_pipe_that_an_upgrade_leaves_over_its_capacity_still_passes_when_frozen(freeze, tmp_path):
    pipes = EXISTING_PIPES.replace(",15,", ",12,")
    project = write_project(
        tmp_path / "job", network='existing = "upgrade"', pipes=pipes, catchments=LIGHT
    )
    design, again = (ilsd.design(ilsd.read(path)) for path in (project, freeze(project)))
    assert "overloaded" in again.sewers[1].conditions
    assert design.review.passes and again.review.passes


def test_the_limits_of_a_frozen_pipe_are_still_reviewed_and_draw_no_warning(freeze):
    frozen = ilsd.read(freeze(GOODWIN))
    assert frozen.source.warnings == ()
    assert "min_invert" in {check.criterion for check in ilsd.design(frozen).review.checks}


def test_the_project_itself_is_never_overwritten(cli, tmp_path):
    ran = cli("convert", write_project(tmp_path), "--designed", "-o", tmp_path, "--force")
    assert ran.status == 2 and "this is an input" in ran.err


def test_a_clean_design_draws_no_warning_when_frozen_though_it_is_backed_up(freeze, tmp_path):
    project = write_project(tmp_path / "job")
    design, again = (ilsd.design(ilsd.read(path)) for path in (project, freeze(project)))
    assert again.sewers[1].surcharged and again.sewers[1].conditions == ("surcharged",)
    assert design.warnings == again.warnings == ()


@pytest.mark.parametrize(("drop", "backed_up"), [(0, True), (1, False)])
def test_a_design_warns_if_it_will_be_too_slow_when_frozen(freeze, tmp_path, drop, backed_up):
    project = write_project(
        tmp_path / "job",
        criteria=f"min_dry_velocity = 1.5\nmin_drop = {drop}",
        inflows="manhole,flow\nA,0.2\nB,3\n",
    )
    design, again = (ilsd.design(ilsd.read(path)) for path in (project, freeze(project)))
    assert any("backs up sewer A to B" in text for text in design.warnings) == backed_up
    assert [check.criterion for check in again.review.failures] == ["min_dry_velocity"] * backed_up


def test_an_upgrade_replaces_nothing_that_passes_by_a_hair(tmp_path):
    project = write_project(
        tmp_path,
        "idf = { a = 95, b = 15, c = 0.9 }",
        "tailwater = 98.5\nflow_margin = 0.02",
        manholes="id,ground\nA,104\nB,106\nOUT,100\n",
        pipes=EXISTING_PIPES,
    )
    problem = ilsd.read(project, settings={"flows.partial_area": "none"})
    least = min(sewer.freeboard for sewer in ilsd.design(problem).sewers)
    settings = {"criteria.freeboard": least - 2e-6, "network.existing": "upgrade"}
    assert ilsd.design(ilsd.with_settings(problem, settings)).total_cost == 0


@pytest.mark.parametrize("method", ["routed", "volume"])
def test_a_frozen_pond_passes_and_draws_no_new_warning(freeze, tmp_path, method):
    manholes = (
        "id,ground,min_invert,storage,max_outflow,storage_price,side_slope\n"
        "A,104,,,,,\nB,102,,detention,2,1.5,4\nOUT,100,95,,,,\n"
    )
    project = write_project(
        tmp_path / "job", criteria=f'[ponds]\nmethod = "{method}"', manholes=manholes
    )
    design, again = (ilsd.design(ilsd.read(path)) for path in (project, freeze(project)))
    assert again.review.passes and again.total_cost == 0
    assert again.warnings == design.warnings
