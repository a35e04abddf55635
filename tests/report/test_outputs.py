"""The printout's optional parts, JSON and CSV."""

import csv
import json
from dataclasses import replace

import pytest

import ilsd
from tests.support.punching import as_bytes, cards, punch, read
from tests.support.samples import GOODWIN, GOODWIN_FLOWS, ROOT

KEYS = (
    "format_version title model units optimizer iterations installation_cost storage_cost "
    "damage_cost total_cost warnings sewers"
)
SEWER_KEYS = (
    "upstream downstream length existing diameter slope upstream_crown upstream_invert "
    "downstream_crown downstream_invert design_flow capacity storage cost risk"
)


def printout(problem):
    return ilsd.printout(ilsd.design(problem))


def test_json_keeps_its_promised_keys(cli):
    result = json.loads(cli("run", GOODWIN_FLOWS, "--format", "json").out)
    outlet = result["sewers"][0]
    assert set(KEYS.split()) <= set(result) and set(SEWER_KEYS.split()) <= set(outlet)
    assert [result[key] for key in KEYS.split()[2:6]] == [1, "english", "dddp", 8]
    assert (result["format_version"], round(result["total_cost"])) == (1, 29622)
    assert (outlet["diameter"], outlet["existing"], outlet["risk"]) == (30, False, None)
    assert outlet["cost"] != 4589 == round(outlet["cost"])


def test_csv_holds_the_same_sewers_as_json(cli):
    deck = ROOT / "decks" / "risk-equations.deck"
    rows = list(csv.DictReader(cli("run", deck, "--format", "csv").out.splitlines()))
    sewers = json.loads(cli("run", deck, "--format", "json").out)["sewers"]
    for row, sewer in zip(rows, sewers, strict=True):
        assert all(json.loads(row[key]) == sewer[key] for key in SEWER_KEYS.split())


@pytest.mark.parametrize("title", ["{{ 7*7 }} {% raw %} <&> \\n %s", "TOTAL COST = 5. DOLLARS"])
def test_a_title_stays_text(cli, title):
    deck = as_bytes([title, *cards()[1:]])
    assert f" TITLE: {title}\n" in cli("run", "-", stdin=deck).out
    assert json.loads(cli("run", "-", "--format", "json", stdin=deck).out)["title"] == title
    ours = cli("run", "-", stdin=deck).out.encode()
    assert cli("diff", "-", ROOT / "golden" / "goodwin.out", stdin=ours).status == 0


def test_a_title_cannot_steer_a_terminal(cli):
    assert "\x1b" not in cli("run", "-", stdin=as_bytes(["\x1b[2J", *cards()[1:]])).out


@pytest.mark.parametrize(
    ("deck", "flag", "heading"),
    [
        ("goodwin", "print_prices", " PIPE PRICES"),
        ("risk-equations", "print_risk", " RISK DATA"),
        ("goodwin", "print_hydrographs", " SIMULATED INLET HYDROGRAPHS"),
    ],
)
def test_a_print_flag(deck, flag, heading):
    problem = read(cards(deck)).problem
    for wanted in (False, True):
        assert (f"\n{heading}" in printout(replace(problem, **{flag: wanted}))) == wanted


def test_one_sewers_design_storm():
    assert "DESIGN STORM OF SEWER" not in printout(ilsd.read_deck(GOODWIN))
    assert "DESIGN STORM OF SEWER 41 TO 51" in printout(read(punch(cards(), 65, 80, "1")).problem)


def test_a_changed_problem_does_not_echo_its_old_cards():
    assert "GOODWIN" not in printout(replace(ilsd.read_deck(GOODWIN), title="ANOTHER"))
