"""The layout search, through the public interface."""

import json
import subprocess
import sys

import pytest
from pytest import approx

import ilsd
from benchmarks import grids
from ilsd.optimize.layout import chains
from tests.support.checker import check
from tests.support.samples import ROOT
from tests.support.street_plans import design_plan, list_pipes, list_trees, write_plan

WET_D = "C,1", "C,1\nD,1"
EVERY_STREET = "from,to,flow\nA,B,1\nA,C,2\nB,D,1.5\nC,D,1\nD,OUT,"
EXISTING = "from,to,diameter,upstream_invert,downstream_invert\nD,OUT,12,92,90.5"
RISK = "[risk]\ncapacity_variation = 0.13\nload_variation = 0.23\ndamage_cost = 30000\n"
RAIN = "[rain]\nidf = { a = 145.9, b = 19, c = 1 }\n"


def cost_or_infinity(problem):
    try:
        return ilsd.design(problem).total_cost
    except ilsd.InfeasibleError:
        return float("inf")


@pytest.mark.parametrize("more", ["", RISK], ids=["ILSD-3", "ILSD-4"])
def test_the_cost_is_the_least_of_all_trees(tmp_path, more):
    problem = ilsd.read(write_plan(tmp_path, WET_D, more=more))
    design = ilsd.design(problem)
    assert design.total_cost == approx(min(map(cost_or_infinity, list_trees(problem))))
    assert design.model == (4 if more else 3) and f"ILSD-{design.model}" in ilsd.printout(design)
    assert not design.proven
    check(design)


def test_the_smallest_grid_gets_the_least_of_its_192_trees(tmp_path):
    problem = ilsd.read(grids.write_project(tmp_path, 2, "flat", 1, 1, False))
    assert sum(1 for _ in list_trees(problem)) == 192
    # Release 2 designed each of them.
    assert ilsd.design(problem).total_cost == approx(230_944.25, abs=0.01)


def test_a_grid_comes_near_the_best_known(tmp_path):
    design = ilsd.design(ilsd.read(grids.write_project(tmp_path, 6, "flat", 1, 1, True)))
    assert design.layout.start_cost == approx(2_662_978, abs=1)
    assert design.total_cost < 1.005 * 2_555_485 and len(design.sewers) == 85
    check(design)


def test_the_result_is_the_same_on_one_core_and_more_effort_is_no_dearer(tmp_path, monkeypatch):
    problem = ilsd.read(grids.write_project(tmp_path, 2, "rolling", 2, 2, True))
    problem = ilsd.with_settings(problem, {"optimizer": "dddp"})
    monkeypatch.setattr(chains, "usable_cores", lambda: 3)
    design = ilsd.design(problem)
    monkeypatch.setattr(chains, "usable_cores", lambda: 1)
    assert ilsd.design(problem) == design
    longer = ilsd.design(ilsd.with_settings(problem, {"search.effort": 2}))
    assert longer.total_cost <= design.total_cost <= design.layout.start_cost


def test_what_is_not_used_is_named(tmp_path, cli):
    result = json.loads(cli("run", write_plan(tmp_path), "--format", "json").out)
    laid = {frozenset((s["upstream"], s["downstream"])) for s in result["sewers"]}
    unused = {frozenset(name.split("-")) for name in result["layout"]["unused"]}
    assert len(laid) == 4 and len(unused) == 2 and not laid & unused
    assert (result["model"], result["layout"]["unused_outfalls"]) == (3, ["FAR"])
    printout = cli("run", tmp_path).out
    assert f"rule-of-thumb layout costs {result['layout']['start_cost']:.0f}" in printout


def test_a_loop_of_required_streets_is_cut_by_a_head_pipe(tmp_path):
    design = design_plan(tmp_path, candidates=EVERY_STREET, inflows=None)
    (head,) = (sewer for sewer in design.sewers if ">" in sewer.upstream)
    corner, end = head.upstream.split(">")
    assert end == head.downstream and len(design.sewers) == 5
    assert design.problem.grounds()[head.upstream] == design.problem.grounds()[corner]
    assert head.design_flow in (1, 1.5, 2) and design.sewers[0].design_flow == approx(5.5)


def test_a_one_way_street_runs_its_way_even_uphill(tmp_path):
    streets = "from,to,required,one_way\nB,A,yes,yes\nA,C,,\nB,D,,\nC,D,,\nD,OUT,,"
    pipes = list_pipes(design_plan(tmp_path, candidates=streets))
    assert {("B", "A"), ("B>A", "A")} & pipes and ("A", "C") in pipes


def test_the_water_of_a_street_with_no_pipe_enters_at_its_lower_corner(tmp_path):
    streets = "from,to,flow,required\nA,B,2,no\nB,D,,\nD,OUT,,"
    design = design_plan(tmp_path, candidates=streets, inflows=None)
    assert list_pipes(design) == {("B", "D"), ("D", "OUT")}
    assert [sewer.design_flow for sewer in design.sewers] == [2, 2]


@pytest.mark.parametrize(
    ("changes", "settings"),
    [
        ([("101,yes,,", "101,yes,96.9,")], {}),
        ([("OUT,500,0,101", "OUT,500,0,106")], {"criteria.max_depth": 8}),
        ([("101,yes,,", "101,yes,,100.99")], {"criteria.freeboard": 1.5, "optimizer": "dddp"}),
    ],
    ids=["outfall invert", "depth", "tailwater"],
)
def test_a_limit_steers_to_a_layout_where_the_rule_of_thumb_has_none(tmp_path, changes, settings):
    heavy = "A,3", "A,9"
    design = design_plan(tmp_path, heavy, *changes, settings=settings)
    assert design.layout.start_cost is None and ("B", "FAR") in list_pipes(design)
    assert "cannot be used: it has no design" in ilsd.printout(design)


def test_with_no_feasible_layout_the_error_says_why(tmp_path):
    with pytest.raises(ilsd.InfeasibleError, match="no layout was found.*max_depth"):
        design_plan(tmp_path, settings={"criteria.max_depth": 4.01, "criteria.min_slope": 0.02})


def test_an_existing_pipe_is_used_up_to_its_capacity_and_no_further(tmp_path):
    # It carries 3.09 cfs: 1.486 / 0.013 * 0.785 * 0.25^(2/3) * 0.0075^(1/2).
    light = design_plan(tmp_path, pipes=EXISTING, inflows="manhole,flow\nA,1\nB,1\nC,1")
    assert light.layout.unused_outfalls == ("FAR",) and light.sewers[0].design_flow == 3
    heavy = design_plan(tmp_path, pipes=EXISTING)
    (old,) = (sewer for sewer in heavy.sewers if sewer.existing)
    assert old.capacity == approx(3.09, abs=0.01) and old.design_flow <= old.capacity
    assert heavy.layout.start_cost is None and "overloads" in heavy.layout.start_fault
    assert "D-OUT" not in heavy.layout.unused


def test_an_upgrade_may_enlarge_an_existing_pipe_instead(tmp_path):
    settings = {"network.existing": "upgrade", "optimizer": "dddp"}
    design = design_plan(tmp_path, pipes=EXISTING, settings=settings)
    assert design.layout.unused_outfalls == ("FAR",) and design.sewers[0].action == "replaced"


def test_a_permitted_discharge_sends_the_rest_elsewhere(tmp_path):
    design = design_plan(tmp_path, ("101,yes,,,", "101,yes,,,2"))
    assert sum(s.design_flow for s in design.sewers if s.downstream == "OUT") <= 2


@pytest.mark.parametrize("method", ["rational", "hydrograph"])
def test_a_street_catchment_enters_at_the_upper_end_of_its_pipe(tmp_path, method):
    streets = "from,to,area,runoff_coefficient,inlet_time\nB,A,2,0.5,10\nD,B,,,\nD,OUT,,,"
    tables = {"candidates": streets, "inflows": None, "more": RAIN}
    design = design_plan(tmp_path, settings={"flows.method": method}, **tables)
    assert [inflow.manhole for inflow in design.problem.inflows] == ["A"]
    assert design.sewers[-1].design_flow == approx(
        145.9 / 29, rel=0.01 if method == "rational" else 0.3
    )


def test_ctrl_c_keeps_the_best_so_far(tmp_path, cli, monkeypatch):
    try_moves, calls = chains.Chain.try_moves, []

    def interrupt_the_second(chain, temperatures):
        calls.append(chain)
        if len(calls) > 1:
            raise KeyboardInterrupt
        return try_moves(chain, temperatures)

    monkeypatch.setattr(chains.Chain, "try_moves", interrupt_the_second)
    monkeypatch.setattr(chains, "usable_cores", lambda: 1)
    project = grids.write_project(tmp_path, 3, "flat", 1, 1, False)
    status, out, err = cli("run", project, "--format", "json")
    result = json.loads(out)
    assert status == 0 and "interrupted" in err
    assert result["total_cost"] < result["layout"]["start_cost"]


def test_other_runs_never_load_numba(tmp_path):
    code = (
        "import sys, ilsd; ilsd.design(ilsd.read(sys.argv[1])); ilsd.read(sys.argv[2]);"
        "sys.exit('numba' in sys.modules)"
    )
    inputs = ROOT / "decks" / "si.deck", write_plan(tmp_path)
    assert subprocess.run([sys.executable, "-c", code, *inputs], cwd=ROOT).returncode == 0
