"""Seeded city-sized networks: 120 one-minute steps, the 24 built-in sizes, 7 lattice points."""

import math
import random
from dataclasses import replace

import ilsd

CRITERIA = replace(
    ilsd.Criteria.defaults(ilsd.ENGLISH),
    max_velocity=20.0,
    roughness=0.013,
    time_step=1.0,
    routing_time=120.0,
    lattice_points=7,
    first_increment=2.0,
    least_increment=0.05,
)
RAIN = ilsd.Rain(ilsd.FormulaStorm(5.0, 111.0, 19.0, 0.17, 1.0), ilsd.Losses(0.1, 0.2, 3), 1.0)


def network(count, shape="bushy", inflow="triangles", seed=1984):
    """`shape` is bushy or chain; `inflow` is triangles, tabulated or catchments."""
    draw = random.Random(seed)
    # Inflows shrink as the network grows, so that the largest size still carries the outlet's.
    scale = min(1.0, 1000 / count)
    # Water takes days to run down a long chain, so its clock and its storms are slower.
    pace = count / 60 if shape == "chain" else 1.0
    grounds, sewers, inflows = {1: 500.0}, [], []
    for manhole in range(2, count + 2):
        below = manhole - 1 if shape == "chain" else draw.randint(manhole // 2, manhole - 1)
        length = float(draw.randint(150, 400))
        grounds[manhole] = round(grounds[below] + length * draw.uniform(-0.002, 0.02), 2)
        sewers.append(ilsd.Sewer(manhole, below, grounds[manhole], length))
        inflows.append(_inflow(draw, manhole, inflow, scale, pace))
    return ilsd.Problem(
        title=f"{count} SEWERS, {shape.upper()}, {inflow.upper()}",
        units=ilsd.ENGLISH,
        criteria=replace(CRITERIA, time_step=float(round(pace)), routing_time=120.0 * round(pace)),
        prices=ilsd.BuiltInTables(),
        sewers=tuple(sewers),
        outlet=ilsd.Outlet(1, grounds[1]),
        inflows=tuple(inflows),
        rain=RAIN if inflow == "catchments" else None,
    )


def _inflow(draw, manhole, kind, scale, pace):
    peak, duration = (
        round(draw.uniform(0.5, 2.5) * scale, 3),
        float(round(draw.randint(15, 40) * pace)),
    )
    if kind == "triangles":
        return ilsd.TriangularInflow(manhole, duration, peak)
    if kind == "tabulated":
        shares = (minute / (duration / 2) for minute in range(121))
        flows = (peak * (share * math.exp(1 - share)) ** 3 for share in shares)
        return ilsd.TabulatedInflow(manhole, tuple(round(flow, 4) for flow in flows))
    parts = [round(peak * share, 2) for share in (0.15, 0.03, 0.09, 0.03)]
    entries = [float(draw.randint(*span)) for span in ((4, 10), (10, 20), (5, 12))]
    return ilsd.Catchment(manhole, round(sum(parts), 2), *parts, 0.0, *entries)
