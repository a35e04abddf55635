"""What is doubtful is said, with its place, and the run goes on."""

import json
import re
from dataclasses import replace

import pytest

import ilsd
from ilsd import (
    Catchment,
    FormulaStorm,
    Hyetograph,
    Losses,
    Rain,
    Sewer,
    TabulatedInflow,
    TriangularInflow,
)
from tests.support.punching import as_bytes, cards, punch, read
from tests.support.samples import CRITERIA, ROOT, lone_sewer, problem_of

CLEAN = cards()
CASES = ROOT / "tests" / "data" / "cases"


@pytest.mark.parametrize(
    ("lines", "place", "words"),
    [
        (punch(CLEAN, 23, 11, "     390  "), "23:11", ["right justified", "as 390", "read 39000"]),
        (punch(CLEAN, 5, 1, "   7 "), "5:1", ["NELEV", "read as 7", "would have read 70"]),
        (punch(CLEAN, 3, 2, "NOTE"), "3:2", ['"NOTE" is ignored', "columns 2-5"]),
        (punch(CLEAN, 23, 81, "CHECKED"), "23:81", ['"CHECKED" is ignored']),
        ([*CLEAN, "END", "OF DATA"], "73:1", ["2 cards after the end"]),
        (punch(CLEAN, 3, 31, "        0."), "3:31", ["typed zero", "VMIN", "1.E-9"]),
        (punch(CLEAN, 22, 21, "        0."), "22:21", ["typed zero", "no limit"]),
        (punch(CLEAN, 23, 21, "      0.14"), "23:21", ["sewer 9111 to 21", "0.14 is implausible"]),
        (punch(CLEAN, 49, 21, "     655.4" + " " * 30), "49:21", ["60 ft deep"]),
        (punch(CLEAN, 12, 1, CLEAN[11][1:] + " "), "12:26", ["0.251 is below", "9.21"]),
        (punch(cards("risk-integration"), 18, 1, "       13."), "18:1", ["not a percentage"]),
        (punch(cards("risk-equations"), 18, 11, "       3.4"), "18:11", ["no safer"]),
        (punch(CLEAN, 38, 41, "      100."), "38:41", ["ESTOR", "no effect"]),
        (punch(CLEAN, 71, 16, "   2."), "71:16", ["TRAIN", "no effect under rain option 0"]),
        (punch(CLEAN, 4, 11, "       15."), "62:61", ["TLMT of 15 min", "17.6 min", "TLMT = 22"]),
    ],
)
def test_a_doubtful_card(cli, lines, place, words):
    status, out, err = cli("run", "-", stdin=as_bytes(lines))
    assert status == 0 and "TRACE BACK" in out and "WARNINGS" in out
    (warning,) = [line for line in err.splitlines() if line.startswith(f"<stdin>:{place}: warn")]
    assert all(each in warning for each in words), warning


def test_a_number_off_to_the_left_is_read_as_typed():
    assert read(punch(CLEAN, 23, 11, "390       ")).problem.sewers[0].length == 390


def test_the_guides_true_zero_draws_no_warning():
    deck = read(punch(CLEAN, 3, 31, "     1.E-9"))
    assert (deck.problem.criteria.min_velocity, deck.warnings) == (0.0, [])


def test_inches_in_an_si_deck():
    problem = read(cards("si")).problem
    first, *others = problem.prices.classes
    inches = replace(first, sizes=tuple(round(size / 0.0254) + 0.0 for size in first.sizes))
    deck = ilsd.write_deck(
        replace(problem, prices=replace(problem.prices, classes=(inches, *others)))
    )
    (warning,) = read(deck.splitlines()).warnings
    assert "metres, not inches" in warning.text


def test_a_design_that_comes_out_too_deep():
    problem = problem_of([Sewer(1, 2, 100.0, 2000.0)], 155.0, [TriangularInflow(1, 20.0, 3.0)])
    warnings = ilsd.design(problem).warnings
    assert any(re.match(r"sewer 1 to 2 lies [67]\d\.\d ft deep", text) for text in warnings)


@pytest.mark.parametrize("optimizer", ["dddp", "exact"])
def test_a_peak_routed_past_tlmt_names_a_tlmt_that_does(optimizer):
    def designed(routing_time):
        sewers = [Sewer(1, 2, 110.0, 2000.0), Sewer(2, 3, 100.0, 300.0)]
        criteria = replace(CRITERIA, routing_time=routing_time)
        inflows = [TriangularInflow(1, 20.0, 0.5)]
        return ilsd.design(problem_of(sewers, 98.0, inflows, criteria=criteria), optimizer)

    (warning,) = designed(30.0).warnings
    assert "TLMT of 30 min cuts off the peak flow through sewer 1 to 2" in warning
    longer = designed(float(re.search(r"TLMT = (\d+) would do", warning)[1]))
    assert not longer.warnings
    assert longer.sewers[0].design_flow == pytest.approx(0.5, rel=0.1)


def test_a_time_step_that_misses_a_peak():
    problem = lone_sewer(TriangularInflow(1, 3.0, 9.0, start=1.5))
    assert "shorter DT" in ilsd.design(problem).warnings[0]


def paved(storm, step, **criteria):
    settings = {
        "rain": Rain(storm, Losses(0.1, 0.2), step),
        "criteria": replace(CRITERIA, **criteria),
    }
    return lone_sewer(Catchment(1, 3.0, 3.0), problem=settings)


def test_a_time_step_that_misses_the_peak_of_the_runoff():
    storm = Hyetograph((0.1, 0.1, 0.6, 0.1), 5.0)
    # 0.6 in. on 3 acres in 5 minutes is 21.78 cfs.
    assert "not 21.78 cfs" in ilsd.design(paved(storm, 5.0, time_step=2.0)).warnings[0]
    assert not ilsd.design(paved(storm, 5.0, time_step=2.5)).warnings


def test_rain_too_light_to_run_off():
    (warning,) = ilsd.design(paved(FormulaStorm(10.0, 2.4, 10.0, 0.2, 0.9), 5.0)).warnings
    assert "no runoff within TLMT" in warning


@pytest.mark.parametrize("last", [False, True])
def test_a_blank_card_within_a_list_is_eight_zeros(last):
    values = (0.1,) * 8 + (0.0,) * 8 + (0.3,)
    problem = paved(Hyetograph(values, 2.0), 2.0)
    inflows = TabulatedInflow(1, values), *problem.inflows
    problem = replace(problem, inflows=inflows[::-1] if last else inflows)
    lines = ilsd.write_deck(problem).splitlines()
    deck = read(["" if line.split() == ["0."] * 8 else line for line in lines])
    assert deck.problem == problem
    assert ["8 zeros" in warning.text for warning in deck.warnings] == [True, True]


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("damage-column", ["DAMC", "columns 61-70"]),
        ("hg-other-order", ["equals a base flow", "41-50", "51-60", "61-70"]),
        ("title-cp1251", ["--encoding"]),
        ("stacked", ["another deck starts at line 24"]),
    ],
)
def test_a_deck_that_may_mean_something_else(name, words):
    (warning,) = ilsd.read_deck(CASES / f"{name}.deck").source.warnings
    assert all(each in warning for each in words), warning
    assert not ilsd.read_deck(CASES / f"{name}-control.deck").source.warnings


def test_a_named_encoding_is_no_guess():
    problem = ilsd.read_deck(CASES / "title-cp1251.deck", "cp1251")
    assert (problem.title, problem.source.warnings) == ("Ливневая канализация, улица Мира", ())


@pytest.mark.parametrize(("price", "doubted"), [("5.E2", True), ("4.", False)])
def test_a_price_of_storage_that_is_more_like_a_damage_cost(price, doubted):
    lines = (CASES / "damage-column.deck").read_text().splitlines()
    warnings = read(punch(lines, 20, 51, price.rjust(10))).warnings
    assert ["DAMC" in each.text for each in warnings] == [True] * doubted


def test_three_fields_where_the_guides_prose_puts_them():
    lines = (CASES / "damage-column.deck").read_text().splitlines()
    deck = read(punch(lines, 20, 41, "       0.5      1.E5    1"))
    moves = [re.search(r"\((\w+)\), which.* columns (.*)", each.text) for each in deck.warnings]
    assert [move.groups() for move in moves if move] == [
        ("STORC", "51-60"),
        ("DAMC", "61-70"),
        ("RISKF", "71-75"),
    ]


def test_many_warnings_of_a_kind_are_one_on_the_terminal(cli):
    """Forty existing sewers, each with an odd roughness, and overloaded."""
    sewers = [
        Sewer(k, k + 1, 200.0 - k, 100.0, 0.09 if k == 17 else 0.05, diameter=12.0)
        for k in range(1, 41)
    ]
    sewers = [
        replace(s, upstream_crown=s.ground - 5, downstream_crown=s.ground - 6) for s in sewers
    ]
    deck = ilsd.write_deck(problem_of(sewers, 159.0, [TriangularInflow(1, 20.0, 9.0)])).encode()
    status, out, err = cli("run", "-", "--format", "json", stdin=deck)
    shown = [line for line in err.splitlines() if ": warning: " in line]
    assert status == 0 and len(shown) <= 5 and len(json.loads(out)["warnings"]) >= 80
    assert "sewer 17 to 18" in shown[0] and "one of 40 like it" in shown[0]
    assert any("warning: 40 existing sewers are" in line for line in shown)
    assert cli("check", "-", stdin=deck).err.count(": warning: ") == 1
    assert cli("check", "-", "--explain", stdin=deck).out.count("is implausible") == 40
