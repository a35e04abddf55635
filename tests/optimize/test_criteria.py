"""The criteria and the choices of pipe that the 1984 cards could not state."""

import random
from dataclasses import replace

import pytest
from pytest import approx

import ilsd
from ilsd import InfeasibleError, Outlet, Sewer
from ilsd.model.inflows import SteadyInflow
from ilsd.model.prices import Material
from tests.support.checker import check
from tests.support.samples import (
    CRITERIA,
    FEW_SIZES,
    ROOT,
    lone_sewer,
    problem_of,
    random_tree,
    steady,
)

each_optimizer = pytest.mark.parametrize("optimizer", ["dddp", "exact"])
SIZES, PRICES = FEW_SIZES.classes[0].sizes, FEW_SIZES.classes[0].prices
MATERIALS = (
    Material("smooth", 0.011, SIZES[:4], tuple(1.25 * price for price in PRICES[:4])),
    Material("ribbed", (0.014, 0.016, 0.018, 0.02, 0.022, 0.024), SIZES, (6, 8, 10, 15, 22, 30)),
)


def under(problem, **criteria):
    return replace(problem, criteria=replace(problem.criteria, **criteria))


def checked(problem, optimizer):
    design = ilsd.design(problem, optimizer)
    check(design)
    return design


@each_optimizer
@pytest.mark.parametrize("case", ["refused", "buried"])
def test_a_deeper_class_may_lie_shallow(case, optimizer):
    problem = ilsd.read_deck(ROOT / "tests" / "data" / "cases" / f"class-shallow-{case}.deck")
    (sewer,) = checked(problem, optimizer).sewers
    assert (sewer.diameter, sewer.pipe_class) == (18, 2)
    assert (sewer.upstream_crown, sewer.downstream_crown) == approx((96.5, 94.5))
    assert sewer.cost == approx(2000 + 1111.1 + 500, abs=0.1)


@each_optimizer
@pytest.mark.parametrize(
    "criteria",
    [
        {"max_depth": 7.0},
        {"min_slope": 0.012},
        {"min_drop": 0.2},
        {"min_diameter": 21.0},
        {"max_depth_ratio": 0.6},
        {"min_dry_velocity": 3.0},
        {"friction": "darcy", "roughness_height": 0.01},
    ],
    ids=lambda criteria: next(iter(criteria)),
)
def test_each_criterion_binds(criteria, optimizer):
    problem = random_tree(3, "flat", 4)
    problem = replace(problem, inflows=(*problem.inflows, SteadyInflow(103, 0.2)))
    free = ilsd.design(problem, optimizer)
    with pytest.raises(AssertionError):
        check(replace(free, problem=under(problem, **criteria)))
    checked(under(problem, **criteria), optimizer)


@pytest.mark.parametrize("seed", range(16))
def test_random_mixes_of_the_criteria(seed):
    draw = random.Random(seed)
    options = {"max_depth": 25.0, "min_slope": 0.003, "min_drop": 0.15, "min_diameter": 15.0}
    options |= {"max_depth_ratio": 0.75, "max_barrels": 3, "allow_smaller_downstream": True}
    prices = replace(FEW_SIZES, materials=MATERIALS[: draw.randint(0, 2)], extra_width=1.0)
    problem = random_tree(seed, draw.choice(["flat", "rolling"]), 6, prices=prices)
    problem = under(problem, **dict(draw.sample(sorted(options.items()), 4)))
    assert checked(problem, "exact").total_cost <= checked(problem, "dddp").total_cost


@each_optimizer
@pytest.mark.parametrize(
    ("criteria", "named"),
    [
        ({"max_depth": 4.0}, "criteria.max_depth"),
        ({"min_slope": 0.5}, "criteria.min_slope"),
        ({"min_slope": 0.03, "max_depth": 8.0}, "criteria.min_slope.*criteria.max_depth"),
        ({"max_depth_ratio": 0.1, "max_depth": 9.0}, "criteria.max_depth_ratio"),
        ({"min_dry_velocity": 9.0}, "criteria.min_dry_velocity"),
        ({"min_drop": 6.0, "max_depth": 9.0}, "criteria.min_drop"),
    ],
)
def test_no_design_names_the_criterion(criteria, named, optimizer):
    sewers = [Sewer(1, 2, 102.0, 400.0), Sewer(2, 3, 100.0, 400.0)]
    problem = problem_of(sewers, 98.0, [steady(1, 5.0), SteadyInflow(1, 0.05)])
    with pytest.raises(InfeasibleError, match=named):
        ilsd.design(under(problem, **criteria), optimizer)


@each_optimizer
def test_each_outlet_has_its_own_lowest_invert(optimizer):
    sewers = [Sewer("a", "north", 100.0, 300.0), Sewer("b", "south", 60.0, 300.0)]
    problem = problem_of(sewers, 60.0, [steady("a", 4.0), steady("b", 4.0)])
    held = replace(problem, other_outlets=(Outlet("north", 100.0, min_invert=94.5),))
    inverts = {s.downstream: s.downstream_invert for s in checked(held, optimizer).sewers}
    assert inverts["north"] >= 94.5 and inverts["south"] < 54.5
    with pytest.raises(InfeasibleError, match="outlet north, 96"):
        ilsd.design(replace(held, other_outlets=(Outlet("north", 100.0, 96.0),)), optimizer)


@each_optimizer
def test_twin_barrels_fit_where_one_pipe_has_no_cover(optimizer):
    # At a slope of .005, 24 in. carries 16.0 cfs and 30 in. carries 29.0.
    problem = under(lone_sewer(steady(1, 28.0)), max_barrels=2)
    assert checked(problem, optimizer).sewers[0].barrels == 1
    (twins,) = checked(under(problem, max_depth=5.5), optimizer).sewers
    assert (twins.barrels, twins.diameter) == (2, 24)
    assert twins.cost == approx(2 * 400 * (23.0 + 5.5 * 2 * 6.0 / 27) + 5.5 * 120.0)
    with pytest.raises(InfeasibleError):
        ilsd.design(under(problem, max_depth=5.5, max_barrels=1), optimizer)


@each_optimizer
@pytest.mark.parametrize(("price", "chosen"), [(20.0, ("steel", 30)), (30.0, ("plastic", 24))])
def test_the_cheapest_of_equivalent_pipes_is_laid(price, chosen, optimizer):
    # At a slope of .005 each carries about 17 cfs.
    offers = (
        Material("plastic", 0.012, (24.0,), (25.0,)),
        Material("steel", 0.022, (30.0,), (price,)),
    )
    prices = replace(FEW_SIZES, classes=(), materials=offers)
    (sewer,) = checked(lone_sewer(steady(1, 17.0), problem={"prices": prices}), optimizer).sewers
    assert (sewer.material, sewer.diameter) == chosen


@each_optimizer
def test_new_sewers_join_existing_ones_of_any_size_and_shape(optimizer):
    kinds = [{"shape": "box", "span": 30.0}, {}, {"shape": "arch", "span": 30.0}, {"barrels": 2}]
    sewers = [Sewer(1, 2, 201.0, 100.0)]
    for number in range(2, 130):
        crowns = {"upstream_crown": 197.0 - number, "downstream_crown": 196.0 - number}
        pipe = {"diameter": 8 + number / 10, **kinds[number % 4], **crowns}
        sewers.append(Sewer(number, number + 1, 202.0 - number, 100.0, **pipe))
    sewers.append(Sewer(130, 131, 72.0, 100.0))
    design = checked(under(problem_of(sewers, 71.0, [steady(1, 1.0)]), min_drop=0.1), optimizer)
    assert [design.sewers[end].diameter for end in (0, -1)] == [24, 12]


def test_twin_96_inch_pipes_are_too_slow_in_dry_weather():
    """Alternative 2C of a 2010 study of Cleveland's Easterly Interceptor. Its 11.7 cfs is the
    depth and the velocity that it gives for the twins, 1.3 ft and 1.1 ft/s."""

    def warnings(diameter, barrels):
        def built(manhole, length, size, up, down, **more):
            crowns = {"upstream_crown": up + size / 12, "downstream_crown": down + size / 12}
            return Sewer(manhole, manhole + 1, 640.0, length, diameter=size, **crowns, **more)

        sewers = [
            built(1, 293.0, diameter, 589.93, 589.8, barrels=barrels),
            built(2, 723.0, 141.0, 589.75, 589.31, roughness=0.015),
        ]
        criteria = replace(CRITERIA, min_dry_velocity=1.5)
        design = ilsd.design(problem_of(sewers, 640.0, [SteadyInflow(1, 11.7)], criteria=criteria))
        return [text for text in design.warnings if "dry-weather" in text]

    (slow,) = warnings(96.0, 2)
    assert "sewer 1 to 2" in slow and not warnings(102.0, 1)


def test_a_dry_weather_rule_with_no_steady_inflow_says_so():
    design = ilsd.design(under(lone_sewer(steady(1, 5.0)), min_dry_velocity=1.5))
    assert any("min_dry_velocity has no effect" in text for text in design.warnings)
