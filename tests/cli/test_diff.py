"""`ilsd diff`, with Fig. 9 as typed from the page."""

import re

import pytest

from tests.support.samples import DECKS, GOODWIN, ROOT

FIG_9 = ROOT / "tests" / "data" / "fig-9.txt"
TYPED = FIG_9.read_text().splitlines()
OURS = ROOT / "golden" / "goodwin-1984-flows.out"
COLUMNS = (
    "upstream_crown upstream_invert downstream_crown downstream_invert slope diameter "
    "design_flow capacity storage cost"
)


@pytest.fixture
def diff(cli):
    return lambda lines, *flags: cli("diff", "-", OURS, *flags, stdin="\n".join(lines).encode())


def changed(old, new):
    return [line.replace(old, new) for line in TYPED]


def test_fig_9_matches_our_printout(cli):
    assert cli("diff", FIG_9, OURS) == (0, "", "")
    assert cli("diff", FIG_9.with_name("goodwin-1984-result.csv"), OURS) == (0, "", "")


def test_any_one_changed_cell_is_found(diff):
    for row in range(5, 19):
        upstream, downstream, *cells = TYPED[row].split()
        for place, (column, cell) in enumerate(zip(COLUMNS.split(), cells, strict=True)):
            wrong = re.sub(r"\d(?=\.?$)", lambda last: str((int(last[0]) + 1) % 10), cell)
            line = " ".join(["", upstream, downstream, *cells[:place], wrong, *cells[place + 1 :]])
            found = f"sewer {upstream} to {downstream}: {column}: expected {wrong}, actual {cell}\n"
            assert diff([*TYPED[:row], line, *TYPED[row + 1 :]]) == (1, found, "")


@pytest.mark.parametrize(
    ("old", "new", "found"),
    [
        ("TOTAL COST = 29622", "TOTAL COST = 29623", "totals: total_cost: expected 29623."),
        ("COST = 0.", "COST = 5.", "totals: storage_cost: expected 5."),
        ("ITERATION 8", "ITERATION 9", "totals: iteration: expected 9, actual 8"),
        (" 812 ", " 813 ", "sewer 813 to 21: row: expected present, actual missing"),
        (TYPED[7], "", "sewer 51 to 61: row: expected missing, actual present"),
    ],
)
def test_other_differences(diff, old, new, found):
    status, out, _ = diff(changed(old, new))
    assert status == 1 and found in out


@pytest.mark.parametrize(
    "lines",
    [
        [line + "\r" for line in TYPED],
        ["\t".join(line.split()) for line in TYPED],
        [line.lower() for line in TYPED],
        [*TYPED[:5], *reversed(TYPED[5:19]), *TYPED[19:]],
        [*TYPED[:10], "\f      PAGE 2", *TYPED[:5], *TYPED[10:]],
        [*TYPED[:5], "1" + TYPED[5], *("0" + line for line in TYPED[6:19]), "+" + TYPED[20]],
        changed(" .0", " 0.0"),
        TYPED[5:19],
    ],
    ids=["CRLF", "tabs", "case", "order", "pages", "carriage control", "zeros", "rows alone"],
)
def test_layout_is_ignored(diff, lines):
    assert diff(lines) == (0, "", "")


def test_rtol(diff):
    lines = changed("43.60", "44.00")
    assert [diff(lines, "--rtol", rtol).status for rtol in (0.005, 0.01, -1)] == [1, 0, 2]


def test_a_file_with_no_table_is_never_a_match(cli, diff):
    status, _, err = cli("diff", GOODWIN, GOODWIN)
    assert status == 2 and "no traceback table" in err
    assert diff(TYPED[:5]).status == diff([]).status == 2


@pytest.mark.parametrize("slip", ["43.6O", "", "43,60"])
def test_a_slip_of_typing_is_an_error_on_its_line(diff, slip):
    status, _, err = diff(changed("43.60", slip))
    assert status == 2 and err.startswith("<stdin>:6: error: ")


@pytest.mark.parametrize("deck", DECKS, ids=lambda deck: deck.stem)
def test_every_golden_printout_can_be_read(cli, deck):
    golden = ROOT / "golden" / f"{deck.stem}.out"
    assert cli("diff", golden, golden) == (0, "", "")
    assert cli("diff", golden, OURS).status == (golden != OURS)
