"""Against Fig. 9 of the guide, the only output of the 1984 program that survives."""

import csv

import pytest

import ilsd
from tests.support.samples import GOODWIN, GOODWIN_FLOWS, ROOT

with (ROOT / "tests" / "data" / "goodwin-1984-result.csv").open(newline="") as file:
    FIG_9 = list(csv.DictReader(file))
FLOWS_1984 = {int(row["upstream"]): float(row["design_flow"]) for row in FIG_9}


@pytest.fixture(scope="module")
def from_rain():
    design = ilsd.design(ilsd.read_deck(GOODWIN))
    return design, {sewer.upstream: sewer for sewer in design.sewers}


def test_the_1984_flows_give_every_cell_in_order(cli):
    status, out, _ = cli("run", GOODWIN_FLOWS)
    _, table = out.split("TRACE BACK RESULTS OF MINIMUM COST DESIGN: ITERATION 8\n")
    rows = [line.split() for line in table.splitlines() if line[:4].strip().isdigit()]
    ends_in_point = ("diameter", "storage", "cost")
    expected = [[cell + "." * (key in ends_in_point) for key, cell in r.items()] for r in FIG_9]
    assert status == 0
    assert [row[:-1] for row in rows] == expected
    totals = [line.split("=")[1].strip() for line in table.splitlines() if "DOLLARS" in line]
    assert totals == ["29622. DOLLARS", "0. DOLLARS", "29622. DOLLARS"]


@pytest.mark.parametrize("manhole", [21, 31, 41, 51, 61, 71])
def test_trunk_flows_from_rain(from_rain, manhole):
    assert from_rain[1][manhole].design_flow == pytest.approx(FLOWS_1984[manhole], rel=0.05)


@pytest.mark.parametrize("manhole", [812, 22, 32, 33, 742, 52, 53])
def test_head_flows_from_the_supplied_triangles(from_rain, manhole):
    assert from_rain[1][manhole].design_flow == pytest.approx(FLOWS_1984[manhole], abs=0.005)


def test_sizes_and_total_from_rain(from_rain):
    design, _ = from_rain
    assert [sewer.diameter for sewer in design.sewers] == [int(row["diameter"]) for row in FIG_9]
    assert design.total_cost == pytest.approx(29622, rel=0.01)
