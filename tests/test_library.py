"""Problems built in Python: your own prices, sizing rule and design flows."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import ilsd
from tests.support.samples import GOODWIN, lone_sewer, random_tree, steady

each_optimizer = pytest.mark.parametrize("optimizer", ["dddp", "exact"])
PRICES = ilsd.CustomPrices(
    (12.0, 18.0, 24.0),
    sewer=lambda diameter, up, down: 10 * diameter + up + down,
    manhole=lambda diameter, depth: 50 * depth,
    rise_with_depth=True,
)


def uniform_flow(sewer, roughness=0.013):
    """The depth ratio and velocity at the design flow, from a table of the circle's segments."""
    ratio = np.linspace(1e-4, 0.93, 20_000)
    angle = 2 * np.arccos(1 - 2 * ratio)
    area = sewer.bore**2 * (angle - np.sin(angle)) / 8
    flow = 1.486 / roughness * area * (2 * area / angle / sewer.bore) ** (2 / 3) * sewer.slope**0.5
    return np.interp(sewer.design_flow, flow, ratio), np.interp(
        sewer.design_flow, flow, flow / area
    )


@each_optimizer
def test_your_own_prices_and_a_fixed_flow(optimizer):
    design = ilsd.design(lone_sewer(design_flow=2.0, problem={"prices": PRICES}), optimizer)
    (sewer,) = design.sewers
    # A 12 in. pipe carries 2.5 cfs on the slope of the ground, so it lies 4.5 ft deep.
    assert (sewer.diameter, sewer.design_flow) == (12, 2.0)
    assert design.total_cost == approx(400 * (10 + 9) + 50 * 4.5)
    assert design.proven == (optimizer == "exact")
    assert "TRACE BACK" in ilsd.printout(design)


def test_nothing_is_proven_for_prices_that_may_fall_with_depth():
    problem = lone_sewer(steady(1, 2.0), problem={"prices": replace(PRICES, rise_with_depth=False)})
    assert not ilsd.design(problem, "exact").proven


@each_optimizer
def test_your_own_sizing_rule(optimizer):
    def rule(diameter, flow, roughness, problem):
        return 0.02 / diameter, np.where(diameter > 1.2, math.inf, 0.0)

    problem = lone_sewer(steady(1, 2.0), problem={"sizing_rule": rule})
    (sewer,) = ilsd.design(problem, optimizer).sewers
    assert sewer.diameter > 12 and sewer.slope >= 0.02 / sewer.bore - 1e-9


@each_optimizer
@pytest.mark.parametrize("terrain", ["rolling", "flat", "steep"])
def test_the_part_full_rule(terrain, optimizer):
    problem = random_tree(3, terrain, 10, sizing_rule=ilsd.PartFullRule(0.6, low_flow=0.3))
    flows = [uniform_flow(s) for s in ilsd.design(problem, optimizer).sewers if s.design_flow > 0.3]
    assert len(flows) > 4
    assert all(ratio < 0.601 and 1.999 < velocity < 15.01 for ratio, velocity in flows)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"length": -1.0}, "sewer 1 to 2: length must be above 0"),
        ({"ground": "high"}, "ground must be a number"),
        ({"ground": math.nan}, "ground must be a number"),
        ({"storage": "pond"}, "storage must be one of"),
        ({"diameter": 12.0}, "needs its upstream_crown"),
    ],
)
def test_a_bad_problem_names_the_value(changes, cause):
    with pytest.raises(ilsd.InputError, match=cause):
        ilsd.design(lone_sewer(steady(1, 2.0), **changes))


@pytest.mark.parametrize(
    ("problem", "cause"),
    [
        ("my.deck", "must be of type Problem, not str"),
        (lone_sewer(problem={"units": "si"}), "ilsd.SI"),
        (lone_sewer((1, 2.0)), "each of inflows must be of type"),
        (lone_sewer(problem={"prices": replace(PRICES, manhole=900)}), "must be a function"),
        (lone_sewer(problem={"prices": replace(PRICES, sizes=np.ones(2))}), "or a tuple"),
    ],
)
def test_the_wrong_kind_of_thing(problem, cause):
    with pytest.raises(ilsd.InputError, match=cause):
        ilsd.design(problem)


def test_an_unknown_optimizer():
    with pytest.raises(ilsd.InputError, match="dddp"):
        ilsd.design(ilsd.read_deck(GOODWIN), "best")


def test_what_no_card_can_hold_is_not_written_as_a_deck():
    for problem in (
        lone_sewer(design_flow=2.0),
        lone_sewer(problem={"prices": PRICES}),
        lone_sewer(problem={"sizing_rule": ilsd.PartFullRule()}),
    ):
        with pytest.raises(ilsd.InputError, match="card"):
            ilsd.write_deck(problem)


def test_a_number_too_long_for_its_columns_is_rounded_with_a_warning():
    with pytest.warns(UserWarning, match="round"):
        assert "333.333333" in ilsd.write_deck(lone_sewer(steady(1, 2.0), length=1000 / 3))
