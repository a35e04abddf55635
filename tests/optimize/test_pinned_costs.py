"""Each search still finds what it found in release 2 (commit cca3521), which gave these costs.

A pin guards against change; it does not show that a cost is right. `-k` picks a search: dddp,
exact, hgl, steady or swmm. The large networks are the smallest that cross a search's thresholds.
The networks are made here, so that a change to a benchmark cannot move them.
"""

import random
from dataclasses import replace

import pytest

import ilsd
from tests.support.release_2_settings import RELEASE_2_SETTINGS

CRITERIA = replace(
    ilsd.Criteria.defaults(ilsd.ENGLISH),
    max_velocity=20.0,
    roughness=0.013,
    time_step=2.0,
    routing_time=160.0,
)
IDF = ilsd.Rain(ilsd.FormulaStorm(5.0, 111.0, 19.0, 0.17, 1.0), ilsd.Losses(0.1, 0.2, 3), 1.0)
# The fall of the ground along a sewer, as a range of slopes.
FLAT, ROLLING = (0.0, 0.002), (0.002, 0.02)


def town(count, seed, ground=ROLLING, ponds=0, same_street=0.7, rational=False, **changes):
    """Return a seeded tree under the 1984 settings. A low `same_street` makes it bushy."""
    draw = random.Random(seed)
    rims, sewers, inflows = {1: 500.0}, [], []
    for manhole in range(2, count + 2):
        continues = manhole == 2 or draw.random() < same_street
        below = manhole - 1 if continues else draw.randint(2, manhole - 1)
        length = float(draw.randint(150, 400))
        rims[manhole] = round(rims[below] + length * draw.uniform(*ground), 2)
        sewers.append(ilsd.Sewer(manhole, below, rims[manhole], length))
        minutes, amount = float(draw.randint(15, 40)), round(draw.uniform(0.5, 2.5), 2)
        amount *= min(1.0, 250 / count)  # so that the largest size carries the outlet's flow
        if rational:
            inflows.append(ilsd.RationalCatchment(manhole, amount, 0.6, minutes / 2))
        else:
            inflows.append(ilsd.TriangularInflow(manhole, minutes, amount))
    for k in draw.sample(range(count), ponds):
        sewers[k] = replace(sewers[k], storage="detention")
    problem = ilsd.Problem(
        units=ilsd.ENGLISH,
        criteria=CRITERIA,
        prices=ilsd.BuiltInTables(),
        sewers=tuple(sewers),
        outlet=ilsd.Outlet(1, rims[1]),
        inflows=tuple(inflows),
        rain=IDF if rational else None,
        storage_price=0.2,
    )
    problem = replace(problem, **changes)
    return ilsd.with_settings(problem, {"flows.method": "rational"}) if rational else problem


def built(problem, diameter=12.0):
    """Return the town with a pipe of one size in every street, 5 ft below the ground."""
    rims = problem.grounds()
    sewers = (
        replace(
            sewer,
            diameter=diameter,
            upstream_crown=rims[sewer.upstream] - 5,
            downstream_crown=rims[sewer.downstream] - 5,
        )
        for sewer in problem.sewers
    )
    return replace(problem, sewers=tuple(sewers))


def swmm_model(folder, count, seed, ground):
    """Return a built town of 12-inch pipes, read from a SWMM model."""
    problem = town(count, seed, ground)
    rims = problem.grounds()
    lines = ["[OPTIONS]", "FLOW_UNITS CFS", "FLOW_ROUTING DYNWAVE", "START_DATE 06/01/2020"]
    lines += ["END_DATE 06/01/2020", "END_TIME 01:00:00", "WET_STEP 00:01:00", "ROUTING_STEP 5"]
    lines += ["VARIABLE_STEP 0", "[OUTFALLS]", f"N1 {rims[1] - 6:.2f} FREE NO", "[JUNCTIONS]"]
    lines += [f"N{s.upstream} {s.ground - 6:.2f} 6 0 0 0" for s in problem.sewers]
    lines += ["[CONDUITS]"]
    for s in problem.sewers:
        lines += [f"P{s.upstream} N{s.upstream} N{s.downstream} {s.length} 0.013 0 0 0 0"]
    lines += ["[XSECTIONS]", *(f"P{s.upstream} CIRCULAR 1 0 0 0 1" for s in problem.sewers)]
    lines += ["[INFLOWS]", *(f"N{i.manhole} FLOW storm FLOW 1 {i.peak}" for i in problem.inflows)]
    lines += ["[TIMESERIES]", "storm 0:00 0", "storm 0:15 1", "storm 0:30 0"]
    (path := folder / "town.inp").write_text("\n".join(lines) + "\n")
    return ilsd.read(path)


def widened(problem):
    """Return the town with four sewers into each manhole, so that many are designed at once."""
    sewers = (replace(s, downstream=(s.upstream + 5) // 4) for s in problem.sewers)
    return replace(problem, sewers=tuple(sewers))


RISK = ilsd.RiskIntegration(0.13, 0.23, 25.0, 1e4)
EXACT = {"optimizer": "exact"}
WAVE = EXACT | {"flows.routing": "wave"}
HGL = WAVE | {"criteria.freeboard": 3.0, "criteria.losses": "hec22"}
DDDP = {"optimizer": "dddp"}
NO_SURCHARGE = HGL | {"criteria.surcharge": False}
MOMENTUM = HGL | {"criteria.losses": "momentum", "criteria.freeboard": 4.0}
DROWNED = HGL | {"criteria.freeboard": 1.0, "criteria.tailwater": 498.0}
UPGRADE = HGL | {"network.existing": "upgrade", "criteria.freeboard": 1.0}
FREE_INVERTS = {"network.free_inverts": True}

# name: the network, its settings, and the cost in dollars
PINS = {
    "dddp": (lambda: town(30, 1), {}, 60187.98),
    "dddp-flat-ponds": (lambda: town(20, 2, FLAT, ponds=2), {}, 48344.08),
    "dddp-risk": (lambda: town(15, 3, risk=RISK), {}, 32430.94),
    "dddp-rational": (lambda: town(25, 4, rational=True), {}, 71615.56),
    "exact": (lambda: town(12, 5), EXACT, 20395.25),
    "exact-wave": (lambda: town(35, 6, FLAT), WAVE, 100264.91),
    "exact-risk": (lambda: town(5, 7, risk=RISK), EXACT, 8945.09),
    "exact-ponds": (lambda: town(8, 8, ponds=1), EXACT, 12051.68),
    "exact-ponds-medium": (lambda: town(32, 9, ponds=2, same_street=0.3), WAVE, 53211.35),
    "exact-ponds-several": (lambda: town(10, 22, ponds=3), EXACT, 14394.24),
    "exact-ponds-rational": (lambda: town(6, 23, ponds=1, rational=True), EXACT, 13538.37),
    "exact-large": (lambda: town(201, 10, same_street=0.3), EXACT, 375761.36),
    "exact-large-flat": (lambda: town(201, 11, FLAT, same_street=0.7), EXACT, 570834.38),
    "exact-large-ponds": (lambda: town(201, 12, ponds=20, same_street=0.3), EXACT, 336390.42),
    "hgl-small": (lambda: town(4, 13, FLAT), DROWNED, 8721.98),
    "hgl-medium": (lambda: town(50, 14, same_street=0.3, rational=True), HGL, 138095.77),
    "hgl-first-sweeps": (lambda: town(12, 15, FLAT), MOMENTUM | DDDP, 24502.09),
    "hgl-no-surcharge": (lambda: town(10, 16), NO_SURCHARGE | DDDP, 22283.74),
    "hgl-ponds": (lambda: town(5, 17, FLAT, ponds=1), DROWNED, 9521.42),
    "hgl-ponds-binding": (
        lambda: town(5, 24, FLAT, ponds=1),
        HGL | {"criteria.freeboard": 4.5},
        10017.67,
    ),
    "hgl-large": (lambda: town(520, 18, same_street=0.0), HGL, 757383.68),
    "hgl-large-wide": (lambda: widened(town(570, 25, FLAT, same_street=0.0)), DROWNED, 1005270.52),
    "steady-upgrade": (lambda: built(town(12, 19)), UPGRADE, 19175.78),
    "steady-upgrade-free-inverts": (
        lambda: built(town(5, 20, FLAT)),
        UPGRADE | FREE_INVERTS,
        7136.50,
    ),
}
SWMM_PINS = {
    "upgrade": (ROLLING, {"network.existing": "upgrade"}, 7641.53),
    "upgrade-free-inverts": (FLAT, {"network.existing": "upgrade"} | FREE_INVERTS, 12806.00),
    "redesign": (ROLLING, {"network.existing": "redesign"}, 11059.47),
}


def cost_of(problem, settings):
    return ilsd.design(ilsd.with_settings(problem, RELEASE_2_SETTINGS | settings)).total_cost


@pytest.mark.parametrize("name", PINS)
def test_cost(name):
    network, settings, cost = PINS[name]
    assert cost_of(network(), settings) == pytest.approx(cost, abs=0.01)


@pytest.mark.parametrize("name", SWMM_PINS)
def test_swmm_cost(name, tmp_path):
    ground, settings, cost = SWMM_PINS[name]
    # Release 2's cost is an upper bound: a cheaper upgrade is welcome if it passes its review.
    problem = swmm_model(tmp_path, 7, 21, ground)
    design = ilsd.design(ilsd.with_settings(problem, RELEASE_2_SETTINGS | settings))
    assert design.total_cost <= cost + 0.01 and design.review.passes
