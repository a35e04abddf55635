"""Seeded street-like towns: long runs with side streets."""

import random
from dataclasses import replace

import ilsd

CRITERIA = replace(
    ilsd.Criteria.defaults(ilsd.ENGLISH),
    max_velocity=20.0,
    roughness=0.013,
    time_step=1.0,
    routing_time=180.0,
)
RAIN = ilsd.Rain(ilsd.FormulaStorm(5.0, 111.0, 19.0, 0.17, 1.0), ilsd.Losses(0.1, 0.2, 3), 1.0)
# The fall of the ground along each sewer, as a range of slopes.
TERRAINS = {
    "flat": (0.0, 0.003),
    "rolling": (0.002, 0.02),
    "steep": (0.005, 0.08),
    "adverse": (-0.008, 0.01),
}
SAME_STREET = 0.8


def town(seed, count=None):
    """A problem under the 1984 settings, of 20 to 80 sewers unless `count` says otherwise.

    The seeds take the terrains in turn, and four with triangles alternate with four with rain
    option 0. Every third town has basins, and two in five have a tailwater.
    """
    draw = random.Random(seed)
    count = count or draw.randint(20, 80)
    terrain, rained = list(TERRAINS)[seed % 4], seed // 4 % 2 == 1
    grounds, sewers, inflows = {1: 500.0}, [], []
    for manhole in range(2, count + 2):
        same_street = manhole == 2 or draw.random() < SAME_STREET
        below = manhole - 1 if same_street else draw.randint(2, manhole - 1)
        length = float(draw.randint(120, 400))
        grounds[manhole] = round(grounds[below] + length * draw.uniform(*TERRAINS[terrain]), 2)
        sewers.append(ilsd.Sewer(manhole, below, grounds[manhole], length))
        inflows.append((_catchment if rained else _triangle)(draw, manhole))
    basins = draw.sample(range(count), min(2, count)) if seed % 3 == 2 else []
    for k in basins:
        sewers[k] = replace(sewers[k], storage="detention")
    tailwater = round(min(grounds.values()) - draw.uniform(3, 5), 1) if seed % 5 > 2 else None
    features = [terrain, "rain" if rained else "triangles"]
    features += ["basins"] * bool(basins) + ["tailwater"] * (tailwater is not None)
    return ilsd.Problem(
        title=", ".join(features),
        units=ilsd.ENGLISH,
        criteria=replace(CRITERIA, tailwater=tailwater),
        prices=ilsd.BuiltInTables(),
        sewers=tuple(sewers),
        outlet=ilsd.Outlet(1, grounds[1]),
        inflows=tuple(inflows),
        rain=RAIN if rained else None,
        storage_price=0.2,  # cheap enough to be bought
    )


def _triangle(draw, manhole):
    duration, peak = float(draw.randint(15, 45)), round(draw.uniform(0.5, 4.0), 2)
    return ilsd.TriangularInflow(manhole, duration, peak, start=float(draw.randint(0, 5)))


def _catchment(draw, manhole):
    area, paved = draw.uniform(0.3, 2.0), draw.uniform(0.25, 0.8)
    shares = paved, 0.1 * (1 - paved), 0.7 * (1 - paved), 0.2 * (1 - paved)
    parts = [round(area * share, 2) for share in shares]
    entries = [float(draw.randint(*span)) for span in ((3, 10), (10, 25), (5, 12))]
    return ilsd.Catchment(manhole, round(sum(parts), 2), *parts, 0.0, *entries)
