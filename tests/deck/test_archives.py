"""Decks as archives and editors leave them give the printout of the clean deck."""

import pytest

import ilsd
from ilsd.deck.reader import parse_deck
from tests.support.punching import as_bytes, cards, inserted, punch, read, without
from tests.support.samples import DECKS, GOODWIN, ROOT

CLEAN = cards()
TEXT = "\n".join(CLEAN) + "\n"
RECORDS = "".join(line.ljust(80) for line in CLEAN)
# All but the title, NETWORK card 3 and the HG cards, which have fields in those columns.
NUMBERED = [
    line if k in (1, 38, *range(53, 71)) else line.ljust(72) + f"GOOD{10 * k:04d}"
    for k, line in enumerate(CLEAN, start=1)
]
BEFORE = ["//ILSD1 JOB (1234),'YEN'", "// EXEC FORTGCLG", "//GO.SYSIN DD *"]
AFTER = ["/*", "//"]
# The clean deck's cards draw none, but its design does.
CLEAN_WARNINGS = "".join(
    f"<stdin>: warning: {text}\n" for text in ilsd.design(ilsd.read_deck(GOODWIN)).warnings
)

FILES = {
    "CRLF": TEXT.replace("\n", "\r\n").encode(),
    "CR": TEXT.replace("\n", "\r").encode(),
    "no last line end": TEXT.rstrip().encode(),
    **{name: TEXT.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")},
    "no-break spaces": (CLEAN[0] + TEXT[len(CLEAN[0]) :].replace(" ", "\u00a0")).encode(),
    "padded": as_bytes(line.ljust(80) for line in CLEAN),
    "padded past the card": as_bytes(line.ljust(132) for line in CLEAN),
    "Ctrl-Z": TEXT.encode() + b"\x1a",
    "ASCII records": RECORDS.encode(),
    "EBCDIC records": RECORDS.encode("cp037"),
    "EBCDIC records in a block": RECORDS.encode("cp037") + bytes(400),
    "EBCDIC lines": TEXT.encode("cp037"),
    "EBCDIC lines ending in NL": TEXT.replace("\n", "\x85").encode("cp037"),
    "job control": as_bytes([*BEFORE, *CLEAN, *AFTER]),
    "job control on tape": "".join(c.ljust(80) for c in [*BEFORE, *CLEAN, *AFTER]).encode("cp037"),
    "sequence numbers": as_bytes(NUMBERED),
    "blank lines at the end": as_bytes([*CLEAN, "", "   ", ""]),
    "blank lines first": as_bytes(["", "", *CLEAN]),
    "double spaced": TEXT.replace("\n", "\n\n").encode(),
}


@pytest.mark.parametrize("form", FILES)
def test_the_printout_is_that_of_the_clean_deck(cli, form):
    golden = (ROOT / "golden/goodwin.out").read_text()
    assert cli("run", "-", stdin=FILES[form]) == (0, golden, CLEAN_WARNINGS)


@pytest.mark.parametrize("deck", DECKS, ids=lambda deck: deck.stem)
def test_a_blank_line_anywhere_changes_nothing(deck):
    lines, clean = cards(deck.stem), ilsd.read_deck(deck)
    for number in range(1, len(lines) + 2):
        spaced = read(inserted(lines, number, ""))
        assert (spaced.problem, spaced.warnings) == (clean, []), number


def test_a_blank_card_whose_fields_all_have_defaults_is_that_card():
    lines = inserted(without(CLEAN, 3, 4, 5), 3, "", "", "")
    criteria = read(lines).problem.criteria
    assert (criteria.min_cover, criteria.max_velocity, criteria.roughness) == (3.5, 30.0, 0.015)
    assert (criteria.time_step, criteria.routing_time, criteria.lattice_points) == (2.0, 100.0, 5)
    assert read(["", *CLEAN[1:]]).problem.title == ""


@pytest.mark.parametrize("length", ["3.9E2", "3.9e+2", ".39D3", "3900.d-1", "3.9+2", "390"])
def test_exponents(length):
    deck = read(punch(CLEAN, 23, 11, length.rjust(10)))
    assert (deck.problem.sewers[0].length, deck.warnings) == (390.0, [])


def test_a_typographic_minus_sign():
    assert read(punch(CLEAN, 51, 11, "      \u22123.5")).problem.outlet.ground == -3.5


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "utf-16", "cp037"])
def test_an_accented_title(encoding):
    title = "ÉGOUT DE LA CÔTE, 5° NORD"
    data = "\n".join([title, *CLEAN[1:]]).encode(encoding)
    assert parse_deck(data, "my.deck").problem.title == title


def test_a_title_may_look_like_job_control():
    assert read(["// SECOND TRY", *CLEAN[1:]]).problem.title == "// SECOND TRY"


def test_the_encoding_can_be_named(cli):
    data = "\n".join(["КАНАЛ", *CLEAN[1:]]).encode("koi8-r")
    assert "КАНАЛ" in cli("run", "-", "--encoding", "koi8-r", stdin=data).out
    for name, cause in (("ascii", "not valid text"), ("klingon", "no text encoding named")):
        status, _, err = cli("run", "-", "--encoding", name, stdin=data)
        assert status == 2 and cause in err


def test_accents_and_spaces_in_file_names(cli, tmp_path):
    deck = tmp_path / "côte nord $1.deck"
    deck.write_bytes(GOODWIN.read_bytes())
    assert cli("run", deck, "-o", tmp_path).status == 0
    assert (tmp_path / "côte nord $1.out").read_text() == (ROOT / "golden/goodwin.out").read_text()
