"""Seeded city-sized networks: 240 one-minute steps, 26 sizes and 7 lattice points."""

import math
import random
from dataclasses import replace

import tomli_w

import ilsd
from ilsd.costs.built_in import TABLES
from ilsd.model.inflows import RationalCatchment

STEPS = 240
CRITERIA = replace(
    ilsd.Criteria.defaults(ilsd.ENGLISH),
    max_velocity=20.0,
    roughness=0.013,
    time_step=1.0,
    routing_time=float(STEPS),
    lattice_points=7,
    first_increment=2.0,
    least_increment=0.05,
)
RAIN = ilsd.Rain(ilsd.FormulaStorm(5.0, 111.0, 19.0, 0.17, 1.0), ilsd.Losses(0.1, 0.2, 3), 1.0)
# The fall of the ground along each sewer, as a range of slopes.
GROUNDS = {"usual": (-0.002, 0.02), "flat": (0.0, 0.002)}
# The share of manholes that continue the last street; the rest branch from any earlier one.
CONTINUING = 0.85
STORAGE_PRICE = 0.5


def prices():
    """The stand-in tables with two larger sizes, rounded to fit the cards."""
    (pipes,) = TABLES.classes
    larger = [pipes.prices[-1] * (size / 120) ** 1.8 for size in (132, 144)]
    per_foot = tuple(round(price, 2 if price < 100 else 1) for price in (*pipes.prices, *larger))
    return replace(TABLES, classes=(ilsd.PipeClass((*pipes.sizes, 132.0, 144.0), per_foot),))


def network(count, shape="street", inflow="triangles", seed=1984, ground="usual", basins=0):
    """`shape` is street, bushy or chain; `inflow` is triangles, tabulated, catchments (under rain
    option 0) or rational (set `flows.method` too); `ground` is usual or flat."""
    draw = random.Random(seed)
    # Inflows shrink as the network grows, so that the largest size still carries the outlet's.
    scale = min(1.0, 1000 / count)
    # Water takes days to run down a long chain, so its clock and its storms are slower.
    pace = max(round(count / 60), 1) if shape == "chain" else 1
    grounds, sewers, inflows = {1: 500.0}, [], []
    for manhole in range(2, count + 2):
        below, length = _below(draw, manhole, shape), float(draw.randint(150, 400))
        grounds[manhole] = round(grounds[below] + length * draw.uniform(*GROUNDS[ground]), 2)
        sewers.append(ilsd.Sewer(manhole, below, grounds[manhole], length))
        inflows.append(_inflow(draw, manhole, inflow, scale, pace))
    for number in draw.sample(range(count), basins):
        sewers[number] = replace(sewers[number], storage="detention")
    return ilsd.Problem(
        title=f"{count} SEWERS, {shape}, {inflow}, {ground} GROUND".upper(),
        units=ilsd.ENGLISH,
        criteria=replace(CRITERIA, time_step=float(pace), routing_time=float(STEPS * pace)),
        prices=prices(),
        sewers=tuple(sewers),
        outlet=ilsd.Outlet(1, grounds[1]),
        inflows=tuple(inflows),
        rain=RAIN if inflow in ("catchments", "rational") else None,
        storage_price=STORAGE_PRICE,
    )


def small_network(seed):
    """Return a network of 5 to 20 sewers, with any kind of inflow; one in four has a pond."""
    draw = random.Random(seed)
    count, shape = draw.randint(5, 20), draw.choice(("street", "bushy"))
    inflow = draw.choice(("triangles", "tabulated", "catchments"))
    return network(count, shape, inflow, seed, basins=draw.choice((0, 0, 0, 1)))


def _below(draw, manhole, shape):
    if shape == "bushy":
        return draw.randint(manhole // 2, manhole - 1)
    continues = shape == "chain" or draw.random() < CONTINUING
    return manhole - 1 if continues else draw.randint(1, manhole - 1)


def _inflow(draw, manhole, kind, scale, pace):
    peak, duration = round(draw.uniform(0.5, 2.5) * scale, 3), float(draw.randint(15, 40) * pace)
    if kind == "triangles":
        return ilsd.TriangularInflow(manhole, duration, peak)
    if kind == "tabulated":
        shares = (minute / (duration / 2) for minute in range(121))
        flows = (peak * (share * math.exp(1 - share)) ** 3 for share in shares)
        return ilsd.TabulatedInflow(manhole, tuple(round(flow, 4) for flow in flows))
    parts = [round(peak * share, 3) for share in (0.15, 0.03, 0.09, 0.03)]
    entries = [float(draw.randint(*span)) for span in ((4, 10), (10, 20), (5, 12))]
    if kind == "rational":
        return RationalCatchment(manhole, round(sum(parts), 3), 0.6, entries[1])
    return ilsd.Catchment(manhole, round(sum(parts), 3), *parts, 0.0, *entries)


def save_project(problem, folder):
    """A network of rational catchments, which cards cannot hold, as a project. Returns its path."""
    tables = {
        "manholes": [("id", "ground"), *problem.grounds().items()],
        "pipes": [("from", "to", "length")]
        + [(sewer.upstream, sewer.downstream, sewer.length) for sewer in problem.sewers],
        "catchments": [("manhole", "area", "runoff_coefficient", "inlet_time")]
        + [(c.manhole, c.area, c.runoff_coefficient, c.inlet_time) for c in problem.inflows],
    }
    for name, rows in tables.items():
        (folder / f"{name}.csv").write_text("".join(f"{','.join(map(str, r))}\n" for r in rows))
    (pipes,) = problem.prices.classes
    project = {
        "format_version": 1,
        "units": "english",
        "network": {name: f"{name}.csv" for name in tables},
        "flows": {"method": "rational"},
        "rain": {"idf": {"a": 145.9, "b": 19, "c": 1}},
        "criteria": {"max_velocity": CRITERIA.max_velocity, "roughness": CRITERIA.roughness},
        "prices": {"sizes": pipes.sizes, "pipe": pipes.prices, "trench": 4, "manhole": 100},
    }
    (path := folder / "project.toml").write_text(tomli_w.dumps(project))
    return path
