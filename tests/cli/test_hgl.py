"""`ilsd hgl` on small awkward decks, and as the judge of a design."""

import json

import pytest
from pytest import approx

import ilsd
from tests.support.existing_pipes import evaluated, existing, under
from tests.support.samples import DECKS, GOODWIN, ROOT

CASES = ROOT / "tests" / "data" / "cases"


@pytest.fixture
def hgl(cli):
    """The sewers of a case, by their upstream manholes."""

    def run(case, *flags):
        status, out, _ = cli("hgl", CASES / f"{case}.deck", "--format", "json", *flags)
        assert status == 0
        return {sewer["upstream"]: sewer for sewer in json.loads(out)["sewers"]}

    return run


def test_a_restrictor_raises_the_water_by_its_velocity_head_and_its_contraction(hgl):
    assert hgl("restrictor")[2]["manhole_level"] == approx(103.3, abs=0.05)


@pytest.mark.parametrize("case", ["plunge-low", "plunge-high"])
def test_a_feeder_that_only_touches_the_water_falls_freely(hgl, case):
    assert hgl(case)[2]["manhole_level"] == approx(102.06, abs=0.006)


@pytest.mark.parametrize(
    ("case", "by_hand", "within"),
    [
        ("steep-entry", 141.37, 0.04),
        ("coarse-step-control", 100.26, 0.01),
        ("steep-overload", 117.6, 0.05),
    ],
)
def test_an_entrance_obeys_inlet_control(hgl, case, by_hand, within):
    sewer = hgl(case)[1]
    assert sewer["manhole_level"] == approx(by_hand, abs=within)
    assert sewer["above_ground"] == (case == "coarse-step-control")


def test_an_overloaded_steep_pipe_runs_full(hgl):
    sewer = hgl("steep-overload")[1]
    assert sewer["surcharged"] and sewer["hgl_upstream"] == approx(114.72, abs=0.015)


def test_a_short_overloaded_pipe_draws_down_to_its_outfall(hgl):
    assert not hgl("short-pipe")[1]["surcharged"]


@pytest.mark.parametrize(
    "deck",
    [
        *(CASES / f"{case}.deck" for case in ("short-pipe", "steep-overload", "restrictor")),
        *(deck for deck in DECKS if deck.stem in ("evaluation", "extension")),
    ],
    ids=lambda deck: deck.stem,
)
def test_run_and_hgl_agree_on_what_is_surcharged(cli, deck):
    laid, grades = (
        json.loads(cli(command, deck, "--format", "json").out)["sewers"]
        for command in ("run", "hgl")
    )
    marks = [(s, g["surcharged"]) for s, g in zip(laid, grades, strict=True) if s["existing"]]
    for sewer, surcharged in marks:
        assert ("surcharged" in sewer["conditions"]) == surcharged
        assert surcharged or not sewer["surcharge_head"]


@pytest.mark.parametrize("first_row", ["1,0,0\n", ""])
def test_a_repeated_or_missing_point_costs_only_its_own_angles(cli, hgl, tmp_path, first_row):
    plan = tmp_path / "plan.csv"
    plan.write_text(f"{first_row}2,200,0\n3,200,0\n4,400,0\n5,400,200\n")
    sewers = hgl("same-point", "--coordinates", plan)
    assert [sewers[k]["loss_kind"] for k in (2, 3, 4)] == ["straight", "straight", "bend"]
    head = sewers[4]["egl_upstream"] - sewers[4]["hgl_upstream"]
    assert sewers[4]["manhole_loss"] == approx(1.33 * head, abs=1e-3)
    assert sewers[1]["manhole_level"] == approx(103.08, abs=0.01)
    assert "at manholes 2, 3" in cli("hgl", CASES / "same-point.deck", "--coordinates", plan).err


def test_the_printout_flags_surcharge_and_water_above_ground(cli):
    status, out, err = cli("hgl", GOODWIN, "--tailwater", 714)
    assert status == 0 and "SURCHARGED, ABOVE GROUND" in out and "above the ground" in err
    assert "the design fails" in out and "the design fails" in err


def test_a_design_that_passes_says_so(cli):
    status, out, err = cli("hgl", CASES / "plunge-low.deck")
    assert (status, err) == (0, "") and "the design passes" in out


def test_freeboard_and_surcharge_are_judged_to_a_millionth():
    design = evaluated([existing(1, 2, (605, 600), 500.0, 3.0)], {1: 20.0})
    freeboard = ilsd.grade_line(design).sewers[0].freeboard
    for excess, passes in ((5e-7, True), (2e-6, False)):
        low = ilsd.grade_line(under(design, freeboard=freeboard + excess))
        full = ilsd.grade_line(under(design, surcharge=False), 603 + excess)
        assert low.passes == full.passes == passes == (not low.warnings)
        assert ("surcharge is not allowed" in full.verdict) != passes
    assert ilsd.grade_line(design, 604.0).passes


def test_a_project_with_names_a_box_and_two_outfalls(cli, tmp_path):
    files = {
        "project.toml": 'format_version = 1\nunits = "english"\n[network]\nmanholes = "m.csv"\n'
        'pipes = "p.csv"\ninflows = "i.csv"\n',
        "m.csv": "id,ground,tailwater\n007,110,\n=A1,110,\nRiver,108,105\nDitch,108,\n",
        "p.csv": "id,from,to,length,diameter,upstream_invert,downstream_invert,shape,span\n"
        "Main,007,River,200,24,101,100,,\nSide,=A1,Ditch,200,24,101,100,box,36\n",
        "i.csv": "manhole,flow\n007,8\n=A1,8\n",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    project = tmp_path / "project.toml"
    result = json.loads(cli("hgl", project, "--format", "json", "--tailwater", 103).out)
    ends = {s["id"]: (s["upstream"], s["hgl_downstream"]) for s in result["sewers"]}
    assert ends == {"Main": ("007", approx(105)), "Side": ("=A1", approx(103))}
    assert {o["manhole"]: o["tailwater"] for o in result["outlets"]} == {"River": 105, "Ditch": 103}
    assert result["passes"]
    printout = cli("hgl", project).out
    assert "BOX 36 X 24" in printout and "outlet Ditch is free" in printout
