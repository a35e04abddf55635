"""The grade line as a rule of the search."""

from dataclasses import replace

import pytest
from pytest import approx

import ilsd
from ilsd.optimize.hgl_search.design import design_under_grade_line
from ilsd.optimize.hgl_search.tuning import GRADE_LINE_TUNING
from ilsd.optimize.rules import Rules
from tests.support import hgl_brute_force as brute_force
from tests.support.checker import check
from tests.support.existing_pipes import existing
from tests.support.release_2_settings import RELEASE_2_SETTINGS
from tests.support.samples import (
    GOODWIN_FLOWS,
    TERRAINS,
    lone_sewer,
    problem_of,
    random_tree,
    steady,
)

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


@pytest.mark.parametrize("more", [{}, {"criteria.flow_margin": 0.02, "criteria.level_step": 0.01}])
def test_the_coarse_sweeps_of_a_large_network_give_a_safe_design_at_little_more_cost(more):
    problem = ilsd.with_settings(ilsd.read_deck(GOODWIN_FLOWS), {"criteria.freeboard": 2} | more)
    usual = design_under_grade_line(Rules(problem))
    coarse = design_under_grade_line(Rules(problem), GRADE_LINE_TUNING._replace(large_work=0))
    assert coarse.valid and coarse.summary.iterations < usual.summary.iterations
    assert coarse.cost == approx(usual.cost, rel=0.02)


def test_a_least_cost_that_passes_stays_proven():
    problem = lone_sewer(steady(1, 2.0))
    ruled = safe_design(problem, {"criteria.freeboard": 1, "optimizer": "exact"})
    free = ilsd.design(problem, "exact")
    assert ruled.proven and ruled.total_cost == approx(free.total_cost)
    for name in ("diameter", "upstream_invert", "downstream_invert"):
        assert [getattr(s, name) for s in ruled.sewers] == approx(
            [getattr(s, name) for s in free.sewers]
        )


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
    assert any("criteria.max_depth" in text for text in ilsd.design(problem).warnings)


def test_a_design_that_fits_only_under_its_own_lower_flows_is_found(tmp_path):
    """Large pipes just clear the tailwater, and their slower water lowers the rational flows."""
    files = {
        "manholes.csv": "id,ground,x,y\nO,100,0,0\nA,100.32,279,9\nB,104.74,201,335\n"
        "C,102.3,449,286\nD,102.23,354,464\nE,102,496,490\nF,102,285,529\nG,106.44,264,325",
        "pipes.csv": "from,to\nA,O\nB,A\nC,A\nD,C\nE,D\nF,E\nG,A",
        "catchments.csv": "manhole,area,c,tc\nA,2.3,.684,4.8\nB,1.01,.772,8.8\nC,3.78,.82,11.5\n"
        "D,1.447,.451,10.4\nE,1.674,.644,19.8\nF,.964,.529,21.9\nG,.42,.315,17.9",
        "inflows.csv": "manhole,flow\nA,.142\nD,.085\nE,.245\nF,.321",
    }
    files["project.toml"] = f"""format_version = 1
        units = "english"
        network = {{ {", ".join(f'{name[:-4]} = "{name}"' for name in files)} }}
        flows.method = "rational"
        rain.idf = {{ a = 145.9, b = 19 }}
        criteria = {{ surcharge = false, tailwater = 96.046, min_dry_velocity = 1.5 }}
        prices.sizes = [12, 15, 18, 24, 30, 36, 48]
        prices.pipe = [40, 50, 60, 95, 140, 220, 400]
        prices.trench = 18
        prices.manhole = 400"""
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    problem = ilsd.with_settings(ilsd.read(tmp_path / "project.toml"), RELEASE_2_SETTINGS)
    assert ilsd.grade_line(ilsd.design(problem)).passes
