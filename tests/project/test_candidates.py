"""The table of candidates: what is refused, and that every command takes it."""

import json

import pytest

from tests.support.street_plans import write_plan

STREETS = "from,to,flow\nA,B,1\nA,C,2\nB,D,1.5\nC,D,1\nD,OUT,\nB,FAR,"
WITH_ISLAND = "FAR,1300", "E,900,900,105,,,,\nF,900,1200,106,,,,\nFAR,1300"


@pytest.mark.parametrize(
    ("changes", "tables", "said"),
    [
        ([WITH_ISLAND, ("B,FAR", "B,FAR\nE,F")], {}, "candidates.csv:8: error: corner E cannot"),
        ([WITH_ISLAND, ("C,1", "C,1\nE,1")], {}, "manhole E"),
        ([], {"candidates": "from,to,one_way\nA,B,\nC,D,\nD,OUT,\nD,B,yes"}, "corner B cannot"),
        ([], {"pipes": "from,to\nC,D\nD,C"}, "corner C cannot reach any outfall"),
        ([], {"pipes": "from,to\nOUT,D"}, "may not leave manhole OUT: it is an outfall"),
        ([(",yes", ",")], {}, "no manhole is an outfall"),
        ([("A,C", "A,X")], {}, 'manhole "X" is not in the manholes'),
        ([("A,C", "B,A")], {}, "street B to A is listed twice"),
        ([], {"candidates": "from,to,length\nA,A,9", "inflows": None}, "begins and ends at one"),
        ([], {"candidates": "from,to,length\nD,OUT,-5", "inflows": None}, "csv:2: error"),
        ([], {"candidates": "from,to,area\nD,OUT,2", "inflows": None}, "runoff_coefficient"),
        ([], {"candidates": "id,from,to\n1,D,OUT\n1,C,D", "inflows": None}, "id 1 is used twice"),
        ([], {"candidates": "from,to,required\nFAR,OUT,yes", "inflows": None}, "leave an outfall"),
        ([], {"inflows": None}, "nothing to lay"),
        ([], {"candidates": "from,to"}, "no rows"),
    ],
)
def test_a_bad_plan_is_refused_with_its_cause(tmp_path, cli, changes, tables, said):
    status, _, err = cli("check", write_plan(tmp_path, *changes, **tables))
    assert status == 2 and said in err


def test_a_bad_value_of_a_corner_is_reported_once(tmp_path, cli):
    err = cli("check", write_plan(tmp_path, ("300,300,103", "300,300,1e30"))).err
    assert err.count("error:") == 1 and "manholes.csv:3" in err


def test_check_counts_and_lists_the_streets(tmp_path, cli):
    status, out, err = cli("check", write_plan(tmp_path, candidates=STREETS), "--explain")
    assert (status, err) == (0, "") and "6 candidate streets" in out
    assert "street A to C: id A-C, length 300, required, either way, flow 2" in out


def test_no_deck_is_written(tmp_path, cli):
    status, _, err = cli("convert", write_plan(tmp_path), "-o", "-")
    assert status == 2 and "candidate streets" in err


def test_the_designed_project_is_an_ordinary_one_with_the_same_pipes(tmp_path, cli):
    plan, built = write_plan(tmp_path, candidates=STREETS), tmp_path / "built"
    assert cli("convert", plan, "--designed", "-o", built).status == 0
    chosen, frozen = (json.loads(cli("run", p, "--format", "json").out) for p in (plan, built))
    assert "layout" not in frozen and "candidates" not in (built / "project.toml").read_text()
    keys = "upstream", "downstream", "diameter", "design_flow"
    pipes = [sorted([s[key] for key in keys] for s in r["sewers"]) for r in (chosen, frozen)]
    assert pipes[0] == pipes[1] and all(sewer["existing"] for sewer in frozen["sewers"])


def test_the_plan_shows_the_flow_and_the_unused_streets(tmp_path, cli):
    drawing = tmp_path / "plan.svg"
    assert cli("plot", write_plan(tmp_path), "--view", "network", "-o", drawing).status == 0
    assert all(w in drawing.read_text() for w in ("flow-arrows", "unused street", "unused outfall"))
