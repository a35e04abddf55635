"""The sample decks, small hand-sized problems, and seeded random ones."""

import random
from dataclasses import replace
from pathlib import Path

from ilsd import (
    ENGLISH,
    BuiltInFunctions,
    BuiltInTables,
    Catchment,
    Criteria,
    DepthRates,
    FlowPath,
    FormulaStorm,
    Hyetograph,
    Losses,
    Outlet,
    PipeClass,
    PriceFunctions,
    PriceTables,
    Problem,
    Rain,
    RiskEquations,
    RiskIntegration,
    Sewer,
    TabulatedInflow,
    TriangularInflow,
    TriangularStorm,
)

ROOT = Path(__file__).parents[2]
DECKS = sorted((ROOT / "decks").glob("*.deck"))
GOODWIN = ROOT / "decks" / "goodwin.deck"
GOODWIN_FLOWS = ROOT / "decks" / "goodwin-1984-flows.deck"

CRITERIA = replace(Criteria.defaults(ENGLISH), max_velocity=15.0, roughness=0.013)
FEW_SIZES = PriceTables(
    (PipeClass((12.0, 15.0, 18.0, 24.0, 30.0, 36.0), (9.0, 12.0, 15.5, 23.0, 34.0, 46.0)),),
    (DepthRates((6.0, 9.0), (7.0,)),),
    DepthRates((120.0,)),
)
TWO_CLASSES = PriceTables(
    (
        PipeClass((10.0, 12.0, 15.0, 21.0, 27.0, 36.0), (7.0, 9.0, 12.0, 19.0, 28.0, 46.0)),
        PipeClass((12.0, 18.0, 24.0, 30.0, 42.0, 60.0), (11.0, 18.0, 27.0, 39.0, 70.0, 130.0)),
    ),
    (DepthRates((6.0, 9.0), (7.0,)), DepthRates((15.0,)), DepthRates((4.0, 30.0), (12.0,))),
    DepthRates((120.0, 150.0), (8.0,)),
    class_depths=(9.0,),
    extra_width=1.5,
)
FUNCTIONS = PriceFunctions(
    ((5.0, 0.3, 0.4, 0.02, 0.01), (14.0, 0.9, 0.4, 0.05, 0.03), (3.0, 0.1, 0.0, 0.0, 0.0)),
    (95.0, 3.5, 8.0, 0.4, 0.1, 2.2),
    (2.5, 3.1, 3.9),
)
EQUATIONS = RiskEquations(((2.1, -3.4, -0.55, 0.33), (2.6, -3.1, -0.4, 0.33)), 25.0, 1e4)
INTEGRATION = RiskIntegration(0.13, 0.23, damage_cost=2e4)
STORMS = (
    FormulaStorm(5.0, 111.0, 19.0, 0.17, 1.0),
    Hyetograph((0.1, 0.3, 0.45, 0.2, 0.05), 4.0),
    TriangularStorm(1.4, 30.0),
    FormulaStorm(10.0, 42.0, 10.0, 0.18, 0.8, True, 0.4, 20.0),
)
# The fall of the ground along each sewer, as a range of slopes.
TERRAINS = {
    "rolling": (-0.01, 0.03),
    "flat": (0.0, 0.0),
    "adverse": (-0.015, -0.002),
    "steep": (0.1, 0.4),
}


def steady(manhole, flow):
    return TriangularInflow(manhole, 10.0, flow, base_before=flow, base_after=flow)


def problem_of(sewers, outlet_ground, inflows, **changes):
    outlet = Outlet(sewers[-1].downstream, outlet_ground)
    settings = {"units": ENGLISH, "criteria": CRITERIA, "prices": FEW_SIZES} | changes
    return Problem(sewers=tuple(sewers), outlet=outlet, inflows=tuple(inflows), **settings)


def lone_sewer(*inflows, problem=(), **changes):
    sewer = replace(Sewer(1, 2, 100.0, 400.0), **changes)
    return problem_of([sewer], 98.0, inflows, **dict(problem))


def with_sewers(problem, change):
    return replace(problem, sewers=tuple(replace(s, **change(s)) for s in problem.sewers))


def random_tree(seed, terrain="rolling", count=None, **changes):
    """Some manholes get no inflow, the ground may lie below zero, and the outlet may fork."""
    draw = random.Random(seed)
    count = count or draw.randint(2, 12)
    grounds, sewers, inflows = {99: draw.choice([-40.0, 0.0, 712.3])}, [], []
    for manhole in range(100, 100 + count):
        below, length = draw.choice(list(grounds)[-3:]), float(draw.randint(80, 450))
        grounds[manhole] = round(grounds[below] + length * draw.uniform(*TERRAINS[terrain]), 2)
        sewers.insert(0, Sewer(manhole, below, grounds[manhole], length))
        if draw.random() < 0.7:
            peak, duration = round(draw.uniform(0.5, 7), 2), float(draw.randint(8, 30))
            inflows.append(TriangularInflow(manhole, duration, peak, float(draw.randint(0, 8))))
        elif draw.random() < 0.4:
            flows = tuple(round(draw.uniform(0, 4), 2) for _ in range(draw.randint(2, 11)))
            inflows.append(TabulatedInflow(manhole, flows, 3.0, 1.0, 0.1, 0.2))
    return problem_of(sewers, grounds[99], inflows, **{"prices": BuiltInTables()} | changes)


def random_options(seed):
    """A random tree with a random mix of the guide's options. It may have no design."""
    draw = random.Random(-seed)
    prices = draw.choice([BuiltInTables(), BuiltInFunctions(), TWO_CLASSES, FUNCTIONS])
    problem = random_tree(
        seed,
        draw.choice(["rolling", "rolling", "flat", "steep"]),
        draw.randint(1, 7),
        prices=prices,
        criteria=replace(CRITERIA, allow_smaller_downstream=draw.random() < 0.3),
        risk=draw.choice([None, None, None, EQUATIONS, INTEGRATION]),
        storage_price=draw.choice([0.2, 1.0]),
    )
    grounds = problem.grounds()
    problem = with_sewers(problem, lambda sewer: _sewer_options(draw, sewer, grounds, problem))
    if draw.random() < 0.6:
        return problem
    catchments = [_catchment(draw, s.upstream) for s in problem.sewers if draw.random() < 0.6]
    rain = Rain(draw.choice(STORMS), Losses(0.1, 0.2, draw.randint(1, 4)), draw.choice([2.0, 3.0]))
    return replace(problem, inflows=(*problem.inflows, *catchments), rain=rain)


def _sewer_options(draw, sewer, grounds, problem):
    def below(end, least, most):
        return round(grounds[getattr(sewer, end)] - draw.uniform(least, most), 2)

    end = draw.choice(["upstream", "downstream"])
    existing = {
        "diameter": draw.choice([12.0, 20.0, 30.0]),
        "upstream_crown": below("upstream", 7, 12),
        "downstream_crown": below("downstream", 7, 14),
    }
    choices = [
        {"storage": "detention"},
        {"storage": "detention", "max_outflow": float(draw.randint(2, 9)), "storage_price": 0.5},
        {"storage": "detention", "max_storage": float(draw.randint(100, 3000))},
        {f"{end}_max_crown": below(end, 4, 8)},
        {f"{end}_min_invert": below(end, 6, 14)},
        {f"{end}_crown": below(end, 5, 12)},
        existing | {"storage": draw.choice(["none", "surcharge"])},
        existing | {"storage": draw.choice(["relief", "detention"]), "existing_storage": 200.0},
        {"roughness": 0.024},
    ]
    if problem.prices in (TWO_CLASSES, FUNCTIONS):
        choices.append({"layer_depths": (3.0, 6.5), "layer_soils": (3, 1, 2)})
    if problem.risk is EQUATIONS:
        choices.append({"risk_equation": 2, "damage_cost": 5e4})
    return draw.choice(choices) if draw.random() < 0.6 else {}


def _catchment(draw, manhole):
    areas = [draw.choice([0.0, 0.25, 0.5, 1.0]) for _ in range(3)]
    entries = [draw.choice([1.0, 7.5, 16.0, FlowPath(200.0, 1.5)]) for _ in range(3)]
    own = draw.choice([{}, {"soil_group": 4, "moisture": 4}, {"pervious_loss": 0.0}])
    factor = draw.choice([1.0, 0.9])
    return Catchment(
        manhole, sum(areas) + 0.5, 0.5, *areas, 0.0, *entries, **own, rain_factor=factor
    )
