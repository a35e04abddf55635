"""The grade line as a rule of the search."""

from dataclasses import replace

import graded_brute_force as brute_force
import pytest
from checker import check
from existing_pipes import existing
from pytest import approx
from samples import GOODWIN_FLOWS, TERRAINS, lone_sewer, problem_of, random_tree, steady

import ilsd

RULES = {
    "freeboard": {"criteria.freeboard": 3},
    "no surcharge": {"criteria.surcharge": False, "criteria.losses": "hec22"},
    "and the rest": {
        "criteria.freeboard": 2,
        "criteria.losses": "hec22",
        "criteria.min_drop": 0.1,
        "criteria.min_slope": 0.003,
        "criteria.max_depth_ratio": 0.8,
    },
}


def safe_design(problem, settings):
    design = ilsd.design(ilsd.with_settings(problem, settings))
    check(design)
    assert ilsd.grade_line(design).passes
    return design


@pytest.mark.parametrize("seed", [1, 6, 7, 16])
def test_three_pipes_cost_what_brute_force_finds(seed):
    problem = brute_force.three_pipes(seed)
    assert safe_design(problem, {}).total_cost == approx(brute_force.least_cost(problem), rel=1e-3)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize(("seed", "terrain"), list(enumerate(TERRAINS)))
def test_every_rule_holds_on_any_ground(seed, terrain, rule):
    safe_design(random_tree(seed, terrain, 8), RULES[rule])


def test_exact_is_no_dearer_than_dddp_and_claims_no_proof():
    problem = ilsd.with_settings(ilsd.read_deck(GOODWIN_FLOWS), {"criteria.freeboard": 2})
    dddp, exact = (safe_design(problem, {"optimizer": name}) for name in ("dddp", "exact"))
    assert 29368 < exact.total_cost <= dddp.total_cost
    assert not exact.proven and "no least cost is proven" in exact.optimality


def test_a_least_cost_that_passes_stays_proven():
    problem = lone_sewer(steady(1, 2.0))
    ruled = safe_design(problem, {"criteria.freeboard": 1, "optimizer": "exact"})
    assert ruled.proven and ruled.sewers == ilsd.design(problem, "exact").sewers


def test_a_drowned_pipe_is_the_smallest_whose_friction_fits_the_head():
    # 10 cfs over 400 ft at n = 0.013 lose 3.63 ft in an 18 in. pipe, and 0.78 ft in a 24 in. one.
    settings = {"criteria.freeboard": 1, "criteria.tailwater": 97, "criteria.losses": "none"}
    assert safe_design(lone_sewer(steady(1, 10.0)), settings).sewers[0].diameter == 24


def test_each_outlet_has_its_own_tailwater():
    sewers = [ilsd.Sewer(3, 4, 100.0, 400.0), ilsd.Sewer(1, 2, 100.0, 400.0)]
    problem = problem_of(sewers, 98.0, [steady(1, 3.0), steady(3, 3.0)])
    problem = replace(problem, other_outlets=(ilsd.Outlet(4, 98.0, tailwater=98.7),))
    design = safe_design(problem, {"criteria.freeboard": 1, "criteria.losses": "none"})
    drowned, free = design.sewers
    # 3 cfs lose 0.33 ft in 18 in., and 0.3 ft is all that there is.
    assert free.diameter < drowned.diameter == 24


def test_a_basin_saves_an_existing_bottleneck():
    sewers = [
        ilsd.Sewer(1, 2, 101.0, 200.0, storage="detention"),
        existing(2, 3, (93.0, 92.0), 400.0, 1.0, ground=100.0),
    ]
    problem = problem_of(sewers, 99.0, [ilsd.TriangularInflow(1, 20.0, 12.0)], storage_price=50.0)
    assert not ilsd.grade_line(ilsd.design(problem)).passes
    assert safe_design(problem, {"criteria.freeboard": 1}).sewers[1].storage > 0


def test_a_tailwater_above_the_rim_is_named(cli):
    ran = cli("run", GOODWIN_FLOWS, "--modern", "--tailwater", 716)
    assert ran.status == 3 and "manhole 71" in ran.err and "tailwater of 716" in ran.err


def test_an_existing_bottleneck_is_named():
    sewers = [ilsd.Sewer(1, 2, 101.0, 200.0), existing(2, 3, (93, 92), 400.0, 1.0, ground=100.0)]
    problem = ilsd.with_settings(problem_of(sewers, 99.0, [steady(1, 12.0)]), modern=True)
    with pytest.raises(ilsd.InfeasibleError, match="manhole 2.* sewer 2 to 3 is a bottleneck"):
        ilsd.design(problem)


def test_a_modern_run_warns_of_a_deep_trench():
    sewers = [ilsd.Sewer(1, 2, 100.0, 400.0)]
    problem = ilsd.with_settings(problem_of(sewers, 120.0, [steady(1, 2.0)]), modern=True)
    assert "criteria.max_depth" in ilsd.design(problem).warnings[-1]
