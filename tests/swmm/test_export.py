"""The export, run by the real EPA SWMM engine."""

from dataclasses import replace

import pytest
from pytest import approx

import ilsd
from ilsd import Outlet, Sewer, TriangularInflow
from ilsd.report.swmm import swmm_model as released_swmm_model
from ilsd.swmm.engine import simulate
from ilsd.swmm.export import swmm_model
from tests.support.samples import (
    CRITERIA,
    DECKS,
    GOODWIN,
    ROOT,
    lone_sewer,
    problem_of,
    random_tree,
    steady,
)
from tests.support.small_project import write_project

CASES = ROOT / "tests" / "data" / "cases"
OWN_STORM = CASES / "own-storm.deck"


def exported(cli, *arguments):
    status, model, _ = cli("swmm", *arguments)
    assert status == 0
    return simulate(model)


def flooded(run):
    return {name for name, node in run.nodes.items() if node.flooded}


def check_in_swmm(design, run):
    assert abs(run.continuity_error) < 2
    if not any(sewer.existing for sewer in design.sewers):
        assert not flooded(run)
        for sewer in design.sewers:
            peak = run.links[sewer.id].peak_flow
            if sewer.downstream == design.problem.outlet.manhole:
                assert peak == approx(sewer.design_flow, rel=0.2, abs=0.01)
            if sewer.storage:
                assert peak <= sewer.design_flow * 1.001


@pytest.mark.parametrize("deck", DECKS, ids=lambda deck: deck.stem)
def test_every_sample_deck(cli, deck):
    check_in_swmm(ilsd.design(ilsd.read_deck(deck)), exported(cli, deck))


def test_the_storage_that_exact_buys(cli):
    deck = GOODWIN.with_name("detention-upstream.deck")
    design = ilsd.design(ilsd.read_deck(deck), "exact")
    check_in_swmm(design, exported(cli, deck, "--optimizer", "exact"))


def test_several_sewers_into_the_outlet():
    sewers = [Sewer(1, 9, 101.0, 300.0), Sewer(2, 9, 99.0, 200.0)]
    inflows = [TriangularInflow(1, 30.0, 4.0), TriangularInflow(2, 40.0, 9.0)]
    design = ilsd.design(problem_of(sewers, 97.0, inflows))
    check_in_swmm(design, simulate(swmm_model(design)))


def test_each_outfall_has_its_own_tailwater():
    sewers = [Sewer("a", "creek", 101.0, 300.0), Sewer("b", "lake", 101.0, 300.0)]
    problem = problem_of(sewers, 100.0, [steady("a", 2.0), steady("b", 2.0)])
    problem = replace(problem, other_outlets=(Outlet("creek", 100.0, tailwater=99.0),))
    nodes = simulate(swmm_model(ilsd.design(problem))).nodes
    assert nodes["creek"].max_head == approx(99.0)
    assert nodes["lake"].max_head < 96.5 < 99.0 < nodes["a"].max_head


@pytest.mark.parametrize("title", ["[OPTIONS]", "; ÉGOUT $1", "A\n[JUNCTIONS]\n7 0"])
def test_a_title_cannot_start_a_section(title):
    design = ilsd.design(lone_sewer(TriangularInflow(1, 30.0, 4.0), problem={"title": title}))
    assert set(simulate(swmm_model(design)).nodes) == {"1", "2"}


def test_any_text_stays_one_name_of_its_own():
    names = ["=A1", "=a1", "MH 7", "MH_7", "[JUNCTIONS]", ';"', "é", "É", "井" * 200, "*", "out"]
    pairs = enumerate(zip(names, names[1:], strict=False))
    sewers = [Sewer(a, b, 120.0 - k, 100.0, id=b) for k, (a, b) in pairs]
    inflows = [TriangularInflow(name, 30.0, 0.5) for name in names[:-1]]
    run = simulate(swmm_model(ilsd.design(problem_of(sewers, 109.0, inflows))))
    assert (len(run.nodes), len(run.links)) == (11, 10)
    assert {"=a1", "=A1~2", "MH_7", "MH_7~2", "out"} < set(run.nodes)
    assert run.links["out"].peak_flow == approx(5.0, rel=0.15)


def test_the_pipes_start_full_to_the_tailwater(cli):
    run = exported(cli, CASES / "submerged.deck", "--tailwater", 106)
    assert not flooded(run)
    assert run.links["2-3"].peak_flow == approx(30.0, rel=0.02)
    assert run.nodes["1"].max_head == approx(106.38, abs=0.02)


def test_a_basin_holds_its_volume_and_no_more(cli):
    """With its outlet drowned, this basin of 11,520 cu ft needs about 14,000."""
    deck = CASES / "basin-volume.deck"
    free, drowned = (exported(cli, deck, *flags).nodes["1"] for flags in ([], ["--tailwater=96.5"]))
    assert not free.flooded and drowned.flood_volume > 1500
    assert [free.max_stored, drowned.max_stored] == approx([11520, 11520], rel=0.02)


@pytest.mark.parametrize(("minutes", "peak", "outflow"), [(10.0, 300.0, 4.0), (30.0, 40.0, 20.0)])
def test_a_sudden_flow_does_not_leap_past_a_basin(minutes, peak, outflow):
    """It holds the tip of the triangle, and SWMM neither makes water nor spills."""
    inflow = TriangularInflow(1, minutes, peak)
    problem = lone_sewer(inflow, storage="detention", max_outflow=outflow)
    problem = ilsd.with_settings(problem, {"ponds.method": "volume"}, modern=True)
    run = simulate(swmm_model(ilsd.design(problem)))
    tip = 30 * minutes * (peak - outflow) ** 2 / peak
    assert run.nodes["1"].max_stored == approx(tip, rel=0.02)
    assert abs(run.continuity_error) < 1 and not flooded(run)


def test_short_drowned_pipes_do_not_swing():
    laid = {"diameter": 48.0, "upstream_crown": 90.0, "downstream_crown": 90.0}
    sewers = [Sewer(k, k + 1, 100.0, 40.0, **laid) for k in range(1, 7)]
    design = ilsd.design(problem_of(sewers, 100.0, [TriangularInflow(1, 40.0, 20.0)]))
    run = simulate(swmm_model(design, 96.0, None, ilsd.grade_line(design, 96.0)))
    assert [link.peak_flow for link in run.links.values()] == approx([20.0] * 6, rel=0.03)
    assert not flooded(run)


def test_two_manholes_at_one_point(cli, tmp_path):
    plan = tmp_path / "plan.csv"
    plan.write_text("manhole,x,y\n1,0,0\n2,200,0\n3,200,0\n4,400,0\n5,400,200\n")
    status, model, _ = cli("swmm", CASES / "same-point.deck", "--coordinates", plan, "--losses")
    assert status == 0 and simulate(model).nodes["1"].max_head == approx(103.08, abs=0.1)


def test_the_function_of_release_1():
    design = ilsd.design(ilsd.read_deck(CASES / "submerged.deck"))
    model = released_swmm_model(design, 106.0, {1: (0, 0), 2: (70, 0), 3: (70, 85)}, None)
    assert simulate(model).nodes["3"].max_head == approx(106.0)
    assert ["3", "70", "85"] in [line.split() for line in model.splitlines()]


def test_rain_option_0_names_its_storm(cli):
    _, out, err = cli("swmm", GOODWIN)
    assert out.startswith("[TITLE]\n")
    assert all("outlet sewer 71 to 81, 32.6" in text for text in (out, err))


@pytest.mark.parametrize("storm", ["1", "1-2", "7.06", "7.06min"])
def test_a_sewer_can_be_tested_in_its_own_storm(cli, storm):
    peak = exported(cli, OWN_STORM, "--storm", storm).links["1-2"].peak_flow
    assert peak == approx(15.67, rel=0.05)


@pytest.mark.parametrize(
    ("deck", "storm", "words"),
    [
        (OWN_STORM, "north", "neither a manhole"),
        (OWN_STORM, "0", "neither a manhole"),
        (OWN_STORM, "nan", "neither a manhole"),
        (CASES / "submerged.deck", "10", "one storm governs"),
    ],
)
def test_a_storm_that_cannot_be_had(cli, deck, storm, words):
    status, out, err = cli("swmm", deck, "--storm", storm)
    assert (status, out) == (2, "") and words in err


def test_a_steep_entrance_is_under_inlet_control(cli):
    """By hand from HDS-5 the manhole stands at 141.37; at normal depth, at 140.45."""
    heads = [
        exported(cli, CASES / "steep-entry.deck", *flags).nodes["1"].max_head
        for flags in (["--losses"], [])
    ]
    assert heads == approx([141.37, 140.45], abs=0.05)


def check_levels(problem):
    line = ilsd.grade_line(ilsd.design(problem))
    nodes = simulate(swmm_model(line.design, losses_from=line)).nodes
    assert all(grade.surcharged and not grade.above_ground for grade in line.sewers)
    for grade in line.sewers:
        assert grade.manhole_level == approx(nodes[str(grade.upstream)].max_head, abs=0.02)


@pytest.mark.parametrize("losses", ["momentum", "hec22", "none"])
@pytest.mark.parametrize("seed", range(3))
def test_the_grade_line_agrees_with_a_steady_drowned_run(seed, losses):
    tree = random_tree(seed, "flat", 7)
    criteria = replace(CRITERIA, min_cover=40.0, tailwater=tree.outlet.ground - 39, losses=losses)
    inflows = tuple(steady(sewer.upstream, 1.5) for sewer in tree.sewers)
    check_levels(replace(tree, criteria=criteria, inflows=inflows))


@pytest.mark.parametrize("friction", ["manning", "darcy"])
@pytest.mark.parametrize(
    "section", [{"barrels": 2}, {"shape": "box", "span": 36.0}, {"shape": "arch", "span": 38.0}]
)
def test_other_pipes_lose_as_much_as_in_the_grade_line(section, friction):
    criteria = replace(CRITERIA, tailwater=93.0, friction=friction, roughness_height=0.005)
    laid = {"diameter": 24.0, "upstream_crown": 91.0, "downstream_crown": 90.0}
    check_levels(lone_sewer(steady(1, 35.0), problem={"criteria": criteria}, **laid, **section))


@pytest.mark.parametrize("flags", [[], ["--losses"]])
def test_a_manholes_own_loss_is_exported(cli, tmp_path, flags):
    """5 cfs in a drowned 15 in. pipe have a velocity head of 0.258 ft."""
    heads = []
    for loss in (0, 2):
        path = write_project(
            tmp_path,
            manholes=f"id,ground,loss,tailwater\nA,106,{loss},\nOUT,105,,101\n",
            pipes="from,to,length,diameter,upstream_invert,downstream_invert\nA,OUT,200,15,98,97\n",
            catchments=None,
            inflows="manhole,flows,interval,base_before,base_after\nA,5 5,10,5,5\n",
        )
        heads.append(exported(cli, path, *flags).nodes["A"].max_head)
    assert heads[1] - heads[0] == approx(2 * 0.258, abs=0.04)


def test_an_open_outfall_ends_at_its_pipes_invert(cli, tmp_path):
    manholes = "id,ground,outfall,min_invert\nA,104,,\nB,102,,\nOUT,96,open,96\n"
    path = write_project(tmp_path, manholes=manholes)
    last, run = ilsd.design(ilsd.read(path)).sewers[0], exported(cli, path, "--losses")
    assert 96 <= last.downstream_invert < run.nodes["OUT"].max_head < last.downstream_crown
    assert not flooded(run) and run.nodes["OUT"].peak_inflow == approx(last.design_flow, rel=0.1)


def test_the_flow_factor_reaches_the_inflows(cli, tmp_path):
    """A's runoff in its own storm is 0.6 * 1.5 * 100 / 25^0.9 = 4.967 cfs."""
    run = exported(cli, write_project(tmp_path), "--storm", "A", "--set", "flows.factor=1.2")
    assert run.nodes["A"].peak_inflow == approx(1.2 * 4.967, rel=0.01)
