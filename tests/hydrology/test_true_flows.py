"""Wave routing, the worst storms, and the check that a 1984 run makes of itself."""

import math
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from pytest import approx

import ilsd
from ilsd import Catchment, Losses, Rain, Sewer, TabulatedInflow, TriangularInflow
from ilsd.criteria.grade_line import backwater
from ilsd.hydraulics.pipes import Pipes
from ilsd.hydrology.methods import FlowModel
from ilsd.hydrology.replay import inlet_flows, manhole_flows
from ilsd.hydrology.routing import time_lag
from ilsd.hydrology.routing.interface import basin_limits
from ilsd.model.inflows import RationalCatchment, SteadyInflow
from ilsd.model.problem import FlowMethods
from ilsd.model.rain import BlockStorm, CurveStorm, IntensityFormula, IntensityTable
from ilsd.model.tree import Tree
from tests.support import reference_flows as reference
from tests.support.samples import (
    CRITERIA,
    GOODWIN,
    ROOT,
    STORMS,
    lone_sewer,
    problem_of,
    random_options,
    random_tree,
    steady,
    with_sewers,
)

CASES = ROOT / "tests" / "data" / "cases"
TRUE = FlowMethods(routing="wave", storms="worst")
METHODS = [FlowMethods(routing=r, storms=s) for r, s in product(("lag", "wave"), ("own", "worst"))]
NO_LOSS = Losses(0.0, 0.0)
FORMULA = IntensityFormula(120.0, 15.0, 0.9)


def designed(problem, flows=TRUE):
    design = ilsd.design(replace(problem, flows=flows))
    return design, {sewer.upstream: sewer for sewer in design.sewers}


def paved(manhole, area, minutes):
    return Catchment(manhole, area, area, direct_impervious_entry=minutes)


def existing(upstream, downstream, length, crown, fall, inches, **more):
    crowns = {"upstream_crown": crown, "downstream_crown": crown - fall}
    return Sewer(upstream, downstream, crown + 30, length, diameter=inches, **crowns, **more)


@pytest.mark.parametrize(
    ("case", "manhole", "name", "right"),
    [
        ("dry-lateral", 3, "design_flow", 49.0),
        ("coarse-step", 1, "design_flow", 18.47),
        ("basin-duration", 1, "storage", 32780.0),
        ("existing-lag", 3, "design_flow", 14.4),
        ("chain-peak-loss", 10, "design_flow", 10.0),
    ],
)
def test_the_decks_that_1984_undersizes(case, manhole, name, right):
    problem = ilsd.read_deck(CASES / f"{case}.deck")
    design, sewers = designed(problem)
    assert 0.95 * right <= getattr(sewers[manhole], name) <= 1.15 * right
    assert not any("worst storms" in warning for warning in design.warnings)
    assert any("worst storms" in w and "--modern" in w for w in ilsd.design(problem).warnings)


# That deck's old pipes lie shallow and shrink downstream, which is beside the point here.
LENIENT = {"criteria.min_cover": 0, "criteria.allow_smaller_downstream": True}


def test_the_self_check_gives_the_worst_place_with_both_figures():
    problem = ilsd.with_settings(ilsd.read_deck(CASES / "existing-lag.deck"), LENIENT)
    (warning,) = ilsd.design(problem).warnings
    assert "sewer 3 to 4 gets 14." in warning and "not 8, and can carry 10.51" in warning


def test_a_sound_design_draws_no_warning():
    assert ilsd.design(lone_sewer(TriangularInflow(1, 40.0, 3.0))).warnings == ()


def test_a_higher_flow_that_still_fits_draws_no_warning():
    problem = ilsd.with_settings(ilsd.read_deck(CASES / "existing-lag.deck"), LENIENT)
    roomy = tuple(
        replace(s, diameter=48.0, upstream_crown=s.upstream_crown + (s.upstream == 3))
        for s in problem.sewers
    )
    assert ilsd.design(replace(problem, sewers=roomy)).warnings == ()


@pytest.mark.parametrize(
    ("basin", "warned"),
    [
        ({"existing_storage": 5000.0}, False),
        ({"existing_storage": 100.0}, True),
        ({"diameter": 27.0, "max_outflow": 10.0}, True),
    ],
)
def test_a_basin_that_1984_leaves_dry_is_checked_too(basin, warned):
    problem = ilsd.read_deck(CASES / "existing-lag.deck")
    problem = with_sewers(
        problem, lambda s: {"storage": "relief", **basin} if s.upstream == 3 else {}
    )
    design = ilsd.design(problem)
    found = [w for w in design.warnings if "worst storms" in w]
    assert not design.sewers[0].storage and len(found) == warned
    assert all("the basin at manhole 3 needs" in w and "not 0" in w for w in found)


@pytest.mark.parametrize("flows", [FlowMethods(), TRUE, FlowMethods("rational")])
def test_water_above_the_ground_draws_a_warning(flows):
    drowned = {"criteria": replace(CRITERIA, tailwater=99.9)}
    design, _ = designed(lone_sewer(steady(1, 6.0), problem=drowned), flows)
    level = backwater(design).sewers[0].manhole_level
    assert any(
        f"manhole 1: at {level:.2f} ft, where the ground is 100.00" in w for w in design.warnings
    )


@pytest.mark.parametrize("flows", METHODS[1:])
def test_no_peak_wears_down_a_chain_or_falls_between_steps(flows):
    problem = ilsd.read_deck(CASES / "chain-peak-loss.deck")
    problem = replace(problem, inflows=(TriangularInflow(1, 13.7, 10.0, 0.4, peak_ratio=0.31),))
    assert [s.design_flow for s in designed(problem, flows)[0].sewers] == approx([10.0] * 10)


@pytest.mark.parametrize("flows", [METHODS[2], TRUE])
def test_a_wave_travels_at_the_change_of_flow_over_the_change_of_area(flows):
    """Just full, a pipe runs 0.82 deep with 0.877 of its area; at half that flow, half full."""
    area = math.pi
    capacity = 1.486 / 0.013 * area * 0.5 ** (2 / 3) * math.sqrt(0.002)
    lag = 10 * 300 * (0.877 - 0.5) * area / (capacity / 2) / 60
    sewers = [existing(k, k + 1, 300.0, 100 - 0.6 * k, 0.6, 24.0) for k in range(1, 12)]
    inflows = [TriangularInflow(1, 40.0, capacity), TriangularInflow(11, 40.0, 3.0)]
    _, laid = designed(problem_of(sewers, 120.0, inflows), flows)
    assert laid[11].design_flow == approx(capacity + 3.0 * (1 - lag / 20), abs=0.08)


def test_the_cards_clock_does_not_matter():
    problem = ilsd.read_deck(GOODWIN)
    hasty = replace(problem.criteria, time_step=7.0, routing_time=7.0)
    coarse = replace(problem, criteria=hasty, rain=replace(problem.rain, time_step=10.0))
    assert designed(coarse)[0].sewers == designed(problem)[0].sewers


@pytest.mark.parametrize("entry", [2.0, 9.0, 40.0])
@pytest.mark.parametrize("curve", [FORMULA, IntensityTable((5, 30, 600), (7.0, 3.4, 0.4))])
def test_the_worst_storm_of_a_paved_area(curve, entry):
    """A triangle of mean intensity i, averaged over the entry time, peaks at `i·(2 - entry/d)`."""
    durations = np.geomspace(entry, 600, 500)
    if curve is FORMULA:
        rain = 120 / (15 + durations) ** 0.9
    else:
        rain = np.exp(np.interp(np.log(durations), np.log(curve.minutes), np.log(curve.intensity)))
    peaks = 2 * rain * (2 - entry / durations) * 3630 / 3600
    for catchment in paved(1, 2.0, entry), RationalCatchment(1, 4.0, 0.5, entry):
        _, laid = designed(
            lone_sewer(catchment, problem={"rain": Rain(CurveStorm(curve), NO_LOSS)})
        )
        assert laid[1].design_flow == approx(peaks.max(), rel=0.015)
        assert np.interp(laid[1].storm_duration, durations, peaks) > 0.98 * peaks.max()


def test_the_worst_storm_of_grass_may_be_long():
    grass = Catchment(1, 5.0, direct_pervious=5.0, direct_pervious_entry=5.0)
    storm = ilsd.FormulaStorm(1.0, 14.0, 0.0, 0.0, 0.55)
    problem = lone_sewer(grass, problem={"rain": Rain(storm, Losses(0.1, 1.6, 4, 1), 5.0)})
    times = np.arange(0.0, 800, 5)
    best = max(
        reference.runoff(grass, problem, d, times).max() for d in (60, 120, 180, 270, 400, 700)
    )
    _, laid = designed(problem)
    assert laid[1].design_flow == approx(best, rel=0.04) and laid[1].storm_duration >= 120


def test_blocks_hold_the_depth_of_every_duration():
    rain = Rain(BlockStorm(FORMULA, 120.0, 5.0), NO_LOSS)
    _, laid = designed(lone_sewer(paved(1, 1.0, 15.0), problem={"rain": rain}))
    assert laid[1].design_flow == approx(120 / 30**0.9 * 3630 / 3600)
    assert laid[1].storm_duration is None


@pytest.mark.parametrize("flows", [TRUE, FlowMethods("rational")])
def test_a_basin_fills_for_as_long_as_the_one_above_it_empties(flows):
    """6,000 cu.ft pass at 1 cfs, long after the inflow has ended, and half of them must wait."""
    sewers = [
        existing(1, 2, 100.0, 100.0, 1.0, 24.0, storage="relief", max_outflow=1.0),
        existing(2, 3, 100.0, 99.0, 1.0, 24.0, storage="relief", max_outflow=0.5),
    ]
    _, laid = designed(problem_of(sewers, 120.0, [TriangularInflow(1, 10.0, 20.0)]), flows)
    assert laid[2].storage == approx(3000.0, rel=0.01)


def test_a_basin_that_never_empties_is_named():
    problem = lone_sewer(SteadyInflow(1, 3.0), storage="detention", max_outflow=2.0)
    design, laid = designed(problem)
    assert laid[1].storage == approx(86400.0, rel=0.01)
    assert any("manhole 1 never empties" in warning for warning in design.warnings)


def test_a_table_too_short_for_the_worst_storm_is_named():
    rain = Rain(CurveStorm(IntensityTable((5, 30), (6.0, 3.0))), NO_LOSS)
    problem = lone_sewer(
        paved(1, 3.0, 5.0), problem={"rain": rain}, storage="detention", max_outflow=1.0
    )
    assert any(
        "longest storm that the rain gives, 30 min" in w for w in designed(problem)[0].warnings
    )


@pytest.mark.parametrize("seed", range(16))
def test_the_replay_and_copies_of_a_network_give_the_design_s_flows(seed):
    problem, flows = (
        random_options(seed),
        [*METHODS[1:], FlowMethods("rational", partial_area="share")][seed % 4],
    )
    if problem.rain:
        problem = replace(problem, rain=replace(problem.rain, storm=STORMS[0]))
    try:
        design, _ = designed(problem, flows)
    except ilsd.InfeasibleError:
        return
    for sewer, times, entering, released in manhole_flows(design):
        assert len(times) == len(entering) and np.diff(times) == approx(times[1])
        assert released.max() == approx(sewer.design_flow, abs=1e-9)
    tree = Tree(design.sewers, 3)
    router = FlowModel(design.problem, Tree(design.sewers)).on(tree).router()
    router.route(Pipes.of(design).take(tree.origin), basin_limits(design)[tree.origin])
    assert router.flow == approx([design.sewers[k].design_flow for k in tree.origin])
    assert router.storage == approx([design.sewers[k].storage for k in tree.origin])


@pytest.mark.parametrize("flows", [*METHODS, FlowMethods("rational")])
def test_a_governing_storm_can_be_replayed(flows):
    design, laid = designed(ilsd.read_deck(CASES / "own-storm.deck"), flows)
    _, direct = inlet_flows(design, laid[1].storm_duration)
    assert direct[1].max() == approx(laid[1].design_flow) and not direct[:, -1].any()


@pytest.mark.parametrize("basins", [0, 4, 12])
@pytest.mark.parametrize(("runoff_step", "step"), [(1.0, 1.0), (5.0, 2.0), (0.6, 3.0)])
def test_superposed_responses_equal_routing_each_storm_again(
    monkeypatch, runoff_step, step, basins
):
    clock = replace(CRITERIA, time_step=step, routing_time=60.0)
    problem = random_tree(5, count=12, criteria=clock)
    catchments = []
    for k, sewer in enumerate(problem.sewers[2:]):
        surfaces, entry_times = (0.5, k % 3 / 4, k % 4 / 3, k % 2 / 5, None), (2.0 + k, 20.0 - k)
        catchments += [
            Catchment(sewer.upstream, 3.0, *surfaces, *entry_times, soil_group=1 + k % 4)
        ]
    inflows = (*catchments, *problem.inflows[:4], TabulatedInflow(101, (1.0, 2.0), 5.0, 3.0, 0.5))
    problem = replace(problem, inflows=inflows, rain=Rain(STORMS[0], Losses(0.1, 0.2), runoff_step))
    design, found, stored = ilsd.design(problem), [], []
    tree, pipes, limit = Tree(design.sewers), Pipes.of(design), np.full(12, np.inf)
    for k in np.linspace(1, 11, basins).astype(int):
        limit[k] = 0.3 * design.sewers[k].design_flow
    for depth in (0, math.inf):
        monkeypatch.setattr(time_lag, "LEAST_MEAN_DEPTH", depth)
        router, hydrographs = FlowModel(problem, tree).router(), []
        for line in tree.lines:
            router.inflow(line)
            router.release(line, pipes.take(line.sewers), limit[line.sewers])
            hydrographs.append(router.entering)
        found.append(np.concatenate(hydrographs))
        stored.append(router.storage_in_any_storm)
    assert found[0] == approx(found[1], abs=1e-11) and not np.array_equal(*found)
    assert stored[0] == approx(stored[1]) and stored[0].any() == bool(basins)


@pytest.mark.parametrize("superposed_from_depth", [0, math.inf])
def test_a_pass_does_not_depend_on_the_last(monkeypatch, superposed_from_depth):
    monkeypatch.setattr(time_lag, "LEAST_MEAN_DEPTH", superposed_from_depth)
    problem = random_tree(8, count=14, rain=Rain(STORMS[0], Losses(0.1, 0.2), 2.0))
    catchments = [paved(s.upstream, 0.5, 4.0 + k) for k, s in enumerate(problem.sewers) if k % 3]
    design = ilsd.design(replace(problem, inflows=(*problem.inflows, *catchments)))
    tree, pipes = Tree(design.sewers), Pipes.of(design)
    model, all_sewers = FlowModel(design.problem, tree), np.arange(tree.size)
    for wider, basin in [(-1, -1), (12, -1), (5, -1), (5, 9), (5, 9), (5, -1), (5, -1), (0, 3)]:
        trial = pipes._replace(rise=pipes.rise + (all_sewers == wider))
        again, afresh = model.router(), FlowModel(design.problem, tree).router()
        for router in again, afresh:
            router.route(trial, np.where(all_sewers == basin, 0.4, np.inf))
        assert again.peak == approx(afresh.peak, rel=1e-12)
        assert again.storage_in_any_storm == approx(afresh.storage_in_any_storm)


def test_chosen_sewers_print_their_hydrographs(cli):
    out = cli("run", CASES / "chain-peak-loss.deck", "--hydrographs", "1").out
    (table,) = out.split("INFLOW HYDROGRAPH OF SEWER ")[1:]
    assert table.startswith("1 TO 2")
    assert "0 1 0.00 1.25 2.50 3.75 5.00 6.25 7.50 8.75 10.00 8.75" in " ".join(table.split())
