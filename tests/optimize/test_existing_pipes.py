"""Upgrades and redesigns of networks that exist."""

import math
import random
from dataclasses import replace
from itertools import product

import pytest
from pytest import approx

import ilsd
from tests.support.existing_pipes import existing
from tests.support.samples import CRITERIA, problem_of, steady

SIZES = 12.0, 15.0, 18.0, 24.0
BY_THE_INCH = ilsd.CustomPrices(
    SIZES, lambda diameter, up, down: 12 * diameter + 0 * up, lambda _, depth: 0 * depth, True
)
TERMS = {
    "network.existing": "upgrade",
    "optimizer": "exact",
    "criteria.freeboard": 0,
    "criteria.min_velocity": 0,
    "criteria.allow_smaller_downstream": True,
}


def old_network(seed, count=4):
    """Pipes of 12 in., 7 ft down, that are too small for their steady flows."""
    draw = random.Random(seed)
    inverts, sewers = {1: 90.0}, []
    for manhole in range(2, count + 2):
        below, length = draw.randint(max(manhole - 2, min(manhole - 1, 2)), manhole - 1), 300.0
        inverts[manhole] = inverts[below] + round(draw.uniform(0.5, 3.0), 2)
        ends = inverts[manhole], inverts[below]
        sewers.insert(0, existing(manhole, below, ends, length, 1.0, ground=ends[0] + 7))
    inflows = [steady(sewer.upstream, round(draw.uniform(1.5, 4), 1)) for sewer in sewers]
    return problem_of(sewers, 97.0, inflows, prices=BY_THE_INCH, criteria=CRITERIA)


def resized(sewer, size):
    higher = (size - sewer.diameter) / 12
    crowns = {end: getattr(sewer, end) + higher for end in ("upstream_crown", "downstream_crown")}
    return replace(sewer, diameter=size, **crowns)


def least_by_trying_all(problem):
    as_built = ilsd.with_settings(problem, {"network.existing": "keep", "optimizer": "dddp"})

    def cost(sizes):
        return math.fsum(300 * size for size in sizes if size != 12)

    for sizes in sorted(product(SIZES, repeat=len(problem.sewers)), key=cost):
        sewers = tuple(map(resized, problem.sewers, sizes))
        if ilsd.grade_line(ilsd.design(replace(as_built, sewers=sewers))).passes:
            return cost(sizes)
    return None


def upgraded(problem, **settings):
    more = {key.replace("__", "."): value for key, value in settings.items()}
    design = ilsd.design(ilsd.with_settings(problem, TERMS | more))
    assert ilsd.grade_line(design).passes
    return design


@pytest.mark.parametrize(("seed", "losses"), [(0, "momentum"), (1, "hec22"), (2, "none")])
def test_an_upgrade_is_the_cheapest_of_all_that_pass(seed, losses):
    design = upgraded(old_network(seed), criteria__losses=losses)
    assert 0 < design.total_cost == approx(least_by_trying_all(design.problem))
    before = {sewer.upstream: sewer for sewer in design.problem.sewers}
    for sewer in design.sewers:
        old = before[sewer.upstream]
        assert sewer.action == ("kept" if sewer.diameter == 12 else "replaced")
        assert sewer.upstream_invert == approx(old.upstream_crown - 1)
        assert sewer.downstream_invert == approx(old.downstream_crown - 1)


def test_a_sound_network_is_kept_for_nothing():
    design = upgraded(replace(old_network(0), inflows=(steady(5, 0.5),)))
    assert design.total_cost == 0 and design.proven


def test_a_replacement_needs_its_cover_unless_its_inverts_are_free():
    shallow = existing(1, 2, (95.5, 94.5), 300.0, 1.0, ground=100.0)
    problem = problem_of([shallow], 99.0, [steady(1, 8.0)], prices=BY_THE_INCH)
    with pytest.raises(ilsd.InfeasibleError, match="manhole 1.*network.free_inverts"):
        upgraded(problem)
    (sewer,) = upgraded(problem, network__free_inverts=True).sewers
    assert sewer.action == "replaced" and sewer.upstream_crown <= 96.5


def test_free_inverts_cost_no_more():
    problem = old_network(3, 7)
    assert upgraded(problem, network__free_inverts=True).total_cost <= upgraded(problem).total_cost


def test_a_sewer_marked_to_keep_stays():
    problem = old_network(0)
    head, *others = problem.sewers
    design = upgraded(replace(problem, sewers=(replace(head, keep=True), *others)))
    assert {sewer.upstream: sewer.action for sewer in design.sewers}[head.upstream] == "kept"


def test_a_redesign_is_the_design_of_new_sewers_between_the_same_manholes():
    problem = old_network(1)
    new = [ilsd.Sewer(s.upstream, s.downstream, s.ground, s.length) for s in problem.sewers]
    designs = [
        upgraded(each, network__existing="redesign", optimizer="dddp")
        for each in (problem, replace(problem, sewers=tuple(new)))
    ]
    assert designs[0].total_cost == approx(designs[1].total_cost)
    assert {sewer.action for sewer in designs[0].sewers} == {"replaced"}


def test_the_printout_lists_what_is_replaced():
    design = upgraded(old_network(0))
    count = sum(sewer.action == "replaced" for sewer in design.sewers)
    assert f" {count} OF 4 SEWERS, {300 * count}.0 FT IN ALL." in ilsd.printout(design)
