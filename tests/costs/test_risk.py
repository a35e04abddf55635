"""ILSD-2."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import ilsd
from tests.support.samples import EQUATIONS, INTEGRATION, TERRAINS, lone_sewer, random_tree, steady

each_optimizer = pytest.mark.parametrize("optimizer", ["dddp", "exact"])


def designed(risk, optimizer="dddp", **changes):
    return ilsd.design(lone_sewer(steady(1, 6.0), problem={"risk": risk}, **changes), optimizer)


def test_a_sewers_own_equation_and_damage_cost():
    design = designed(EQUATIONS, risk_equation=2, damage_cost=5e4)
    (sewer,) = design.sewers
    factor = sewer.capacity / 6.0
    assert sewer.risk == approx(math.exp(2.6 - 3.1 * factor - 0.4 * factor**2) * 25**0.33)
    assert design.total_cost == approx(sewer.cost + 5e4 * sewer.risk)


def test_risk_is_at_most_one():
    certain = replace(EQUATIONS, equations=((5.0, 0.0, 0.0, 0.0),))
    assert designed(certain).sewers[0].risk == 1


def test_single_integration_agrees_with_sampled_lognormals():
    (sewer,) = designed(replace(INTEGRATION, damage_cost=3000.0)).sewers
    draw = np.random.default_rng(188)

    def lognormal(mean, variation):
        spread = math.sqrt(math.log(1 + variation**2))
        return mean * draw.lognormal(-(spread**2) / 2, spread, 400_000)

    floods = lognormal(6.0, 0.23) > lognormal(sewer.capacity, 0.13)
    assert sewer.risk == approx(floods.mean(), rel=0.03)


@each_optimizer
@pytest.mark.parametrize("model", [EQUATIONS, INTEGRATION], ids=["equations", "integration"])
def test_more_damage_never_raises_a_lone_sewers_risk(model, optimizer):
    damages = np.geomspace(10, 1e7, 19).tolist()
    risks = [designed(model, optimizer, damage_cost=each).sewers[0].risk for each in damages]
    assert risks == sorted(risks, reverse=True) and risks[-1] < risks[0] / 100


@each_optimizer
@pytest.mark.parametrize("terrain", TERRAINS)
def test_with_no_damage_cost_ilsd_2_is_no_dearer_and_says_that_damage_is_unpriced(
    terrain, optimizer
):
    problem = random_tree(3, terrain)
    risky = ilsd.design(replace(problem, risk=replace(INTEGRATION, damage_cost=None)), optimizer)
    assert risky.total_cost <= ilsd.design(problem, optimizer).total_cost
    assert all(sewer.risk is not None for sewer in risky.sewers)
    assert any("unpriced" in warning for warning in risky.warnings)
