"""The exact optimizer, against brute force."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import ilsd
from benchmarks.networks import network
from ilsd import DepthRates, PipeClass
from ilsd.optimize.dddp.iteration import optimize_by_dddp
from ilsd.optimize.exact.search import optimize_exactly
from ilsd.optimize.exact.tuning import ExactTuning
from ilsd.optimize.rules import Rules
from ilsd.optimize.solve import describe_design
from tests.support.brute_force import least_cost
from tests.support.checker import check
from tests.support.samples import (
    CRITERIA,
    DECKS,
    EQUATIONS,
    FEW_SIZES,
    GOODWIN_FLOWS,
    INTEGRATION,
    ROOT,
    TERRAINS,
    lone_sewer,
    random_options,
    random_tree,
    steady,
    with_sewers,
)


def exact_design(problem):
    design = ilsd.design(problem, "exact")
    check(design)
    assert design.total_cost <= ilsd.design(problem).total_cost
    return design


def tuned_design(problem, **tuning):
    start = optimize_by_dddp(Rules(problem))
    design = describe_design(problem, optimize_exactly(start, ExactTuning(**tuning)))
    check(design)
    assert design.total_cost <= start.cost * (1 + 1e-12)
    return design


def with_fixed_flows(problem):
    flows = {sewer.upstream: sewer.design_flow for sewer in ilsd.design(problem).sewers}
    return with_sewers(problem, lambda sewer: {"design_flow": flows[sewer.upstream]}), flows


def test_goodwin_is_proven_and_cheaper_than_in_1984():
    design = exact_design(ilsd.read_deck(GOODWIN_FLOWS))
    assert design.total_cost <= 29369 and design.proven
    assert "PROVEN LEAST COST FOR THESE DESIGN FLOWS" in ilsd.printout(design)


@pytest.mark.parametrize("deck", DECKS, ids=lambda deck: deck.stem)
def test_every_sample_deck(deck):
    design = exact_design(ilsd.read_deck(deck))
    assert design.proven != design.optimality.startswith("best found")


@pytest.mark.parametrize("seed", [0, 2, 3, 7, 11, 12, 14])
def test_random_mixes_of_every_option(seed):
    assert exact_design(random_options(seed)).optimizer == "exact"


@pytest.mark.parametrize("smaller", [False, True])
@pytest.mark.parametrize("terrain", TERRAINS)
@pytest.mark.parametrize("seed", range(3))
def test_it_equals_brute_force_over_sizes(terrain, seed, smaller):
    criteria = replace(CRITERIA, allow_smaller_downstream=smaller)
    problem = random_tree(seed, terrain, 5, prices=FEW_SIZES, criteria=criteria)
    fixed, flows = with_fixed_flows(problem)
    design = exact_design(fixed)
    assert design.proven
    assert design.total_cost == approx(least_cost(fixed, flows), rel=1e-7)
    assert exact_design(problem).total_cost == approx(least_cost(problem), rel=1e-7)


@pytest.mark.parametrize(("seed", "count", "basins"), [(6, 2, 1), (1, 3, 1), (5, 4, 1), (7, 3, 2)])
def test_with_detention_it_is_as_cheap_as_a_fine_search(seed, count, basins):
    problem = random_tree(seed, "flat", count, prices=FEW_SIZES, storage_price=0.4)
    fullest = sorted(ilsd.design(problem).sewers[1:], key=lambda sewer: -sewer.design_flow)
    held = [sewer.upstream for sewer in fullest[:basins]]
    problem = with_sewers(problem, lambda s: {"storage": "detention"} if s.upstream in held else {})
    grid = np.linspace(0.0, 1.0, 201 if basins == 1 else 51)[1:].tolist()
    design = exact_design(problem)
    searched = least_cost(problem, shares=lambda s: grid if s.upstream in held else [1.0])
    assert design.storage_cost > 0 and not design.proven
    assert searched * 0.99 <= design.total_cost <= searched * 1.001


@pytest.mark.parametrize(("count", "steps"), [(1, 400), (2, 40), (3, 12), (4, 5)])
@pytest.mark.parametrize("risk", [EQUATIONS, INTEGRATION], ids=["equations", "integration"])
def test_with_risk_it_is_as_cheap_as_a_fine_search(risk, count, steps):
    prices = replace(FEW_SIZES, classes=(PipeClass((15.0, 24.0, 36.0), (12.0, 23.0, 46.0)),))
    design = exact_design(random_tree(count, "flat", count, prices=prices, risk=risk))
    factors = {s.upstream: s.capacity / max(s.design_flow, 1e-9) for s in design.sewers}

    def shares(sewer):
        # A grid over the whole range, and a fine one where the optimizer ended.
        near = factors[sewer.upstream] * np.array([0.98, 1.0, 1.02])
        return [*np.linspace(1.0, 2.6, steps).tolist(), *np.maximum(near, 1.0).tolist()]

    searched = least_cost(design.problem, shares=shares, below=design.total_cost * 1.01)
    assert design.total_cost == approx(searched, rel=0.001)
    assert not design.proven


def test_it_buys_storage_that_dddp_passes_over():
    problem = ilsd.read_deck(ROOT / "decks" / "detention-upstream.deck")
    dddp, best = ilsd.design(problem), ilsd.design(problem, "exact")
    assert dddp.storage_cost == 0 < best.storage_cost
    assert best.total_cost < 0.7 * dddp.total_cost


def test_it_digs_deeper_where_that_is_cheaper():
    prices = replace(FEW_SIZES, manholes=DepthRates((900.0, 100.0), (6.0,)))
    design = exact_design(lone_sewer(steady(1, 1.0), problem={"prices": prices}))
    assert 100.0 - design.sewers[0].upstream_invert == approx(6.0, abs=1e-4)


def test_a_thinned_front_gives_up_the_proof_and_states_its_tolerance():
    problem, _ = with_fixed_flows(random_tree(0, "flat", 12))
    best = exact_design(problem)
    thinned = tuned_design(problem, front_limit=30)
    assert best.proven and not thinned.proven and "% more" in thinned.optimality
    assert thinned.total_cost >= best.total_cost


def test_the_search_for_large_flat_networks_comes_near_the_thorough_one():
    problem = network(40, ground="flat")
    quick = tuned_design(problem, large_network=10, long_front=0)
    assert "only nearby sizes" in quick.optimality
    assert quick.total_cost <= 1.02 * tuned_design(problem).total_cost


def test_the_search_for_large_networks_with_ponds_uses_them():
    problem = network(40, basins=3)
    quick = tuned_design(problem, large_network=10, small_network=5)
    assert quick.total_cost < ilsd.design(problem).total_cost


@pytest.mark.parametrize(("count", "shape"), [(300, "street"), (250, "chain")])
def test_a_large_network(count, shape):
    assert "for these design flows" in exact_design(network(count, shape)).optimality
