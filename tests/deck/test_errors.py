"""Each slip gives one error, which names its place and its cause."""

import random

import pytest

import ilsd
from ilsd.model.limits import MAX_FILE_BYTES, MAX_MANHOLES, MOST_ERRORS_SHOWN
from tests.support.punching import as_bytes, cards, errors, inserted, punch, without
from tests.support.samples import DECKS, ROOT, problem_of

CLEAN = cards()
TRIANGLE = (ROOT / "tests/data/cases/hg-other-order-control.deck").read_text().splitlines()


def length(text):
    return punch(CLEAN, 23, 11, text.rjust(10))


def test_the_whole_message(cli):
    assert cli("run", "-", stdin=as_bytes(length("39O."))) == (
        2,
        "",
        '<stdin>:23:11: error: sewer length (PLEN) is not a number: "39O."\n'
        "   23 |                 39O.\n"
        "      |           ^^^^^^^^^^ NETWORK card 2, columns 11-20, F10.0\n"
        "  The letter O stands where a zero may be meant.\n",
    )


SLIPS = {
    "tab": (inserted(without(CLEAN, 23), 23, "\t\t390."), 23, ["tab"]),
    "tab in the header": (inserted(without(CLEAN, 5), 5, "7\t2.\t.05"), 5, ["tab"]),
    "decimal comma": (length("390,5"), 23, ["comma", "decimal point"]),
    "letter": (length("3x0."), 23, ["letter x"]),
    "inner blank": (length("39 0"), 23, ["blanks inside"]),
    "NaN": (length("NaN"), 23, ["NaN and Inf"]),
    "Inf": (length("-inf"), 23, ["NaN and Inf"]),
    "overflow": (length("1.E999"), 23, ["too large"]),
    "underscore": (length("3_90."), 23, ["'_'"]),
    "point in an integer": (punch(CLEAN, 5, 1, "   7."), 5, ["NELEV", "no decimal point"]),
    "letter in a manhole": (punch(CLEAN, 26, 1, "   2l"), 26, ["CNODE", "letter l"]),
    "letter in a price": (punch(CLEAN, 12, 1, "  3.A"), 12, ["PPCOST(1)", "letter A"]),
    "blank length": (punch(CLEAN, 37, 11, " " * 10), 37, ["PLEN", "blank"]),
    "negative length": (length("-390."), 23, ["sewer 9111 to 21", "above 0, not -390"]),
    "no card 2": (without(CLEAN, 23), 22, ["sewer 9111 to 21", "card 2", "missing"]),
    "no card 1": (without(CLEAN, 26), 26, ["card 1 is missing"]),
    "no outlet": (without(CLEAN, 51), 51, ["outlet", "missing"]),
    "no DI card 2": (without(CLEAN, 4), 4, ["missing", "DI card 2"]),
    "no PICOT card 3": (without(CLEAN, 10), 10, ["PICOT card 3", "missing"]),
    "no HG card 1": (without(CLEAN, 52), 52, ["HG card 1 is missing"]),
    "no HG card 4": (without(CLEAN, 65), 65, ["one above it is missing"]),
    "no RAIN card 1": (without(CLEAN, 71), 71, ["RAIN card 1 is missing"]),
    "no HG card 5": (without(CLEAN, 64), 63, ["manhole 21", "HG card 5 is missing"]),
    "blank RAIN card 1": (punch(CLEAN, 71, 1, " " * 80), 72, ["RAIN card 1 is missing"]),
    "card after the outlet": (inserted(CLEAN, 52, CLEAN[37]), 52, ["move it above the outlet"]),
    "after a long gap": (inserted(length("39O."), 22, *[""] * 5000), 5023, ["letter O"]),
    "last triangle has no peak": (punch(TRIANGLE, 20, 61, " " * 10), 20, ["QP", "61-70"]),
    "no RAIN card 2": (without(CLEAN, 72), 71, ["RAIN card 2 is missing"]),
    "cut short": (CLEAN[:31], 31, ["missing", "the deck ends"]),
    "extra header card": (inserted(CLEAN, 4, CLEAN[3]), 5, ["extra card"]),
    "extra sewer card": (inserted(CLEAN, 24, CLEAN[22]), 24, ["extra card"]),
    "manhole count": (punch(CLEAN, 6, 1, "   16"), 6, ["is 16", "describe 15"]),
    "inflow count": (punch(CLEAN, 52, 1, "   13"), 52, ["NK) is 13", "describe 14"]),
    "inflow lost": (without(CLEAN, 55), 52, ["NK) is 14", "describe 13"]),
    "size count": (punch(CLEAN, 10, 1, "   12"), 11, ["calls for 12", "there are 11"]),
    "loop": (punch(CLEAN, 41, 6, "   31"), 41, ["loop", "31 to 41 to 51 to 31", "cut off"]),
    "used twice": (punch(CLEAN, 28, 1, "  812"), 28, ["manhole 812 is used twice"]),
    "unknown": (punch(CLEAN, 28, 6, "   39"), 28, ["manhole 39 is unknown", "22 is cut off"]),
    "inflow to nowhere": (punch(CLEAN, 55, 6, "   23"), 55, ["manhole 23 is unknown"]),
    "areas": (punch(CLEAN, 65, 21, "  1.5"), 65, ["manhole 41", "do not add up", "2.4"]),
    "model": (punch(CLEAN, 2, 1, "    3"), 2, ["MODEL", "1 to 2, not 3"]),
    "cost option": (punch(CLEAN, 7, 1, "    4"), 7, ["ICOST", "0 to 3, not 4"]),
    "storage option": (punch(CLEAN, 38, 20, "7"), 38, ["storage option", "0 to 3, not 7"]),
    "relief of a new sewer": (punch(CLEAN, 38, 20, "2"), 38, ["existing sewers only"]),
    "soil with no price": (punch(CLEAN, 37, 60, "3"), 37, ["SOTYPE(2)", "only 2"]),
    "rain option": (punch(CLEAN, 71, 1, "    5"), 71, ["RAIN", "0 to 3, not 5"]),
    "peak below base": (punch(CLEAN, 53, 41, "        9."), 53, ["base flow", "41-50", "61-70"]),
    "lattice limit": (punch(CLEAN, 5, 1, "  100"), 5, ["NELEV", "2 to 99"]),
    "step limit": (punch(CLEAN, 4, 11, "    10001."), 4, ["TLMT", "limit is 10,000"]),
    "too little rain": (punch(CLEAN, 71, 41, "  0.1"), 71, ["never gives enough rain"]),
    "card 3 for card 2": (without(CLEAN, 37), 36, ["card 2, its length, is missing"]),
    "blank ground": (punch(CLEAN, 22, 11, " " * 10), 22, ["GEL", "blank"]),
    "prices cut short": (punch(CLEAN, 12, 51, " " * 5), 12, ["calls for 11", "there are 10"]),
    "numbered over data": (punch(CLEAN, 64, 73, "GOOD0640"), 64, ["sequence number"]),
}


@pytest.mark.parametrize("slip", SLIPS)
def test_one_slip_is_one_error(slip):
    lines, number, words = SLIPS[slip]
    found = errors(lines)
    assert [line for line, _ in found] == [number], found
    assert all(each in found[0][1] for each in words), found[0][1]


def test_independent_errors_come_in_one_run():
    lines = punch(punch(length("39O."), 3, 11, "       3,5"), 31, 11, "     -156.")
    lines = punch(punch(lines, 55, 6, "   23"), 65, 21, "  1.5")
    assert [line for line, _ in errors(without(lines, 72))] == [3, 23, 31, 55, 65, 71]


@pytest.mark.parametrize("deck", DECKS, ids=lambda deck: deck.stem)
def test_a_letter_in_any_card_is_one_error_on_that_card(deck):
    lines, draw = cards(deck.stem), random.Random(0)
    for number, line in enumerate(lines[1:], start=2):
        if digits := [column for column, mark in enumerate(line, start=1) if mark.isdigit()]:
            found = errors(punch(lines, number, draw.choice(digits), "O"))
            assert [place for place, _ in found] == [number], found


@pytest.mark.parametrize("name", ["goodwin", "detention", "rain-hyetograph", "built-in-functions"])
def test_any_card_punched_twice_is_one_error(name):
    lines = cards(name)
    for number, line in enumerate(lines[:-1], start=1):
        ((place, text),) = errors(inserted(lines, number, line))
        assert place == number + 1 and "extra card" in text


def test_the_1984_array_limits_are_lifted(cli):
    status, out, err = cli("check", "-", stdin=as_bytes(punch(CLEAN, 4, 11, "      600.")))
    assert (status, err) == (0, "")
    assert "TLMT/DT, is 600; the 1984 program allowed 59" in out


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "the file is empty"),
        (b" \r\n\n", "the file is empty"),
        (random.Random(0).randbytes(3000), "this is a binary file, not text"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "this is a binary file, not text"),
        (b"//JOB\n/*\n", "the file holds job control lines, but no deck"),
    ],
    ids=["empty", "blank", "noise", "picture", "job control"],
)
def test_a_file_that_is_no_deck_gets_one_line(cli, data, cause):
    assert cli("run", "-", stdin=data) == (2, "", f"<stdin>: error: {cause}\n")


def test_a_file_that_is_missing_or_too_large(cli, tmp_path):
    deck = tmp_path / "my.deck"
    assert cli("run", deck).err.startswith(f"{deck}: error: cannot read the file")
    with deck.open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    assert cli("run", deck) == (2, "", f"{deck}: error: the file is over the limit of 64 MB\n")


def test_too_many_manholes_are_refused_before_they_are_read():
    ((_, text),) = errors([*CLEAN[:21], *[CLEAN[21]] * MAX_MANHOLES])
    assert "over the limit of 99,999 manholes" in text


@pytest.mark.parametrize("repeated", [slice(21, 22), slice(21, 23)], ids=["card", "sewer"])
def test_errors_are_capped(cli, repeated):
    status, _, err = cli("run", "-", stdin=as_bytes(inserted(CLEAN, 22, *CLEAN[repeated] * 500)))
    assert (status, err.count(": error: ")) == (2, MOST_ERRORS_SHOWN)
    assert err.endswith("only the first 100 are shown\n")


def test_a_formula_that_fails_only_in_a_long_storm_has_its_line(cli):
    """111 t / (60 (19 + t^2)) in. is over the loss of 0.1 in. only until t is 17.4 min."""
    sewers = [ilsd.Sewer(1, 2, 110.0, 3000.0), ilsd.Sewer(2, 3, 100.0, 300.0)]
    rain = ilsd.Rain(ilsd.FormulaStorm(1.0, 111.0, 19.0, 0.0, 2.0), ilsd.Losses(0.1, 0.1), 1.0)
    deck = ilsd.write_deck(problem_of(sewers, 98.0, [ilsd.Catchment(1, 1.0, 1.0)], rain=rain))
    assert cli("check", "-", stdin=deck.encode()).status == 0
    status, _, err = cli("run", "-", stdin=deck.encode())
    assert status == 2 and err.startswith(f"<stdin>:{deck.count(chr(10)) - 1}:41: error: the inten")
