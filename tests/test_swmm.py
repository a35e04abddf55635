"""The export, run by the real EPA SWMM engine."""

import re
from dataclasses import replace
from typing import NamedTuple

import pytest
from pytest import approx
from samples import CRITERIA, DECKS, GOODWIN, lone_sewer, problem_of, random_tree, steady
from swmm.toolkit import shared_enum, solver

import ilsd
from ilsd import Sewer, TriangularInflow
from ilsd.swmm.export import swmm_model

NODE, LINK = shared_enum.ObjectType.NODE, shared_enum.ObjectType.LINK


class Simulation(NamedTuple):
    report: str
    continuity_percent: float
    flooded: float
    peaks: dict
    last_levels: dict


def simulate(model):
    def by_name(kind, value):
        count = solver.project_get_count(kind)
        return {solver.project_get_id(kind, k): value(k) for k in range(count)}

    report = model.with_suffix(".rpt")
    solver.swmm_open(str(model), str(report), str(model.with_suffix(".bin")))
    try:
        solver.swmm_start(True)
        while solver.swmm_step():
            pass
        peaks = by_name(LINK, lambda k: solver.link_get_stats(k).maxFlow)
        levels = by_name(NODE, lambda k: solver.node_get_result(k, shared_enum.NodeResult.HEAD))
        flooded = solver.system_get_routing_totals().flooding
        solver.swmm_end()
        continuity = solver.swmm_get_mass_balance()[1]
    finally:
        solver.swmm_close()
    text = report.read_text(errors="replace")
    assert not re.search(r"(ERROR|WARNING) \d", text), text[:2000]
    return Simulation(text, continuity, flooded, peaks, levels)


@pytest.fixture
def model(tmp_path):
    return tmp_path / "model.inp"


def check_in_swmm(design, model):
    ran = simulate(model)
    assert abs(ran.continuity_percent) < 2
    if not any(sewer.existing for sewer in design.sewers):
        assert ran.flooded == 0
        for sewer in design.sewers:
            peak = ran.peaks[f"{sewer.upstream}-{sewer.downstream}"]
            if sewer.downstream == design.problem.outlet.manhole:
                assert peak == approx(sewer.design_flow, rel=0.2, abs=0.01)
            if sewer.storage:
                assert peak <= sewer.design_flow * 1.001


@pytest.mark.parametrize("deck", DECKS, ids=lambda deck: deck.stem)
def test_every_sample_deck(cli, deck, model):
    assert cli("swmm", deck, "-o", model).status == 0
    check_in_swmm(ilsd.design(ilsd.read_deck(deck)), model)


def test_the_storage_that_exact_buys(cli, model):
    deck = GOODWIN.with_name("detention-upstream.deck")
    assert cli("swmm", deck, "-o", model, "--optimizer", "exact").status == 0
    check_in_swmm(ilsd.design(ilsd.read_deck(deck), "exact"), model)


def test_several_sewers_into_the_outlet(model):
    sewers = [Sewer(1, 9, 101.0, 300.0), Sewer(2, 9, 99.0, 200.0)]
    inflows = [TriangularInflow(1, 30.0, 4.0), TriangularInflow(2, 40.0, 9.0)]
    design = ilsd.design(problem_of(sewers, 97.0, inflows))
    model.write_text(swmm_model(design))
    check_in_swmm(design, model)


@pytest.mark.parametrize("title", ["[OPTIONS]", "; ÉGOUT $1", "A\n[JUNCTIONS]\n7 0"])
def test_a_title_cannot_start_a_section(title, model):
    design = ilsd.design(lone_sewer(TriangularInflow(1, 30.0, 4.0), problem={"title": title}))
    model.write_bytes(swmm_model(design).encode())
    assert set(simulate(model).last_levels) == {"1", "2"}


def test_rain_option_0_names_its_storm(cli):
    _, out, err = cli("swmm", GOODWIN)
    assert out.startswith("[TITLE]\n")
    assert all("outlet sewer 71 to 81, 32.6" in text for text in (out, err))


@pytest.mark.parametrize("with_losses", [True, False])
@pytest.mark.parametrize("seed", range(3))
def test_the_grade_line_agrees_with_a_steady_drowned_run(seed, with_losses, model):
    tree = random_tree(seed, "flat", 7)
    problem = replace(
        tree,
        criteria=replace(CRITERIA, min_cover=40.0, routing_time=180.0),
        inflows=tuple(steady(sewer.upstream, 1.5) for sewer in tree.sewers),
    )
    design, tailwater = ilsd.design(problem), problem.outlet.ground - 39.0
    losses = {} if with_losses else {s.upstream: ilsd.ManholeLoss() for s in tree.sewers}
    line = ilsd.grade_line(design, tailwater, losses=losses)
    model.write_text(swmm_model(design, tailwater, None, line))
    levels = simulate(model).last_levels
    assert all(grade.surcharged and not grade.above_ground for grade in line.sewers)
    for grade in line.sewers:
        assert grade.manhole_level == approx(levels[str(grade.upstream)], abs=0.1)
