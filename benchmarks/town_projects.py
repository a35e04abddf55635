"""Write seeded towns as projects, the way that an engineer would hand them to ilsd."""

import cmath
import math
import random
from pathlib import Path
from typing import NamedTuple

# The fall of the ground along each sewer, as a range of slopes. Flat towns have a tailwater.
TERRAINS = {"flat": (0.0005, 0.003), "rolling": (0.003, 0.02), "steep": (0.015, 0.05)}
FEWEST_SEWERS, MOST_SEWERS = 10, 40
SAME_STREET = 0.7
SIZES = (12, 15, 18, 21, 24, 27, 30, 36, 42, 48, 54, 60, 66, 72, 84, 96)
METRIC_SIZES = tuple(size * 25 / 1000 for size in SIZES)
DOLLARS_PER_FOOT = (41, 48, 57, 67, 79, 91, 104, 134, 168, 206, 249, 296, 347, 403, 527, 669)


class TownKind(NamedTuple):
    terrain: str
    method: str
    units: str


def kind_of(seed):
    """Return what the town is like. Every 12 seeds in a row hold each kind once."""
    method = ("rational", "hydrograph")[seed // 3 % 2]
    return TownKind(list(TERRAINS)[seed % 3], method, ("english", "si")[seed // 6 % 2])


def write_town(seed, folder):
    """Write the town's project into this folder, and return the folder."""
    draw, kind = random.Random(seed), kind_of(seed)
    foot, acre = (1.0, 1.0) if kind.units == "english" else (0.3048, 0.4047)
    grounds, points, headings = [100.0], [0j], [0.0]
    pipes, catchments = ["id,from,to,length"], [_catchment_heading(kind)]
    for manhole in range(1, draw.randint(FEWEST_SEWERS, MOST_SEWERS) + 1):
        same_street = manhole == 1 or draw.random() < SAME_STREET
        below = manhole - 1 if same_street else draw.randint(1, manhole - 1)
        turn = draw.uniform(-15, 15) if same_street else draw.choice((-90, 90))
        length = round(draw.randint(120, 400) * foot, 1)
        headings.append(headings[below] + math.radians(turn))
        points.append(points[below] + cmath.rect(length, headings[-1]))
        grounds.append(round(grounds[below] + length * draw.uniform(*TERRAINS[kind.terrain]), 2))
        pipes.append(f"P{manhole},M{manhole},M{below},{length}")
        catchments.append(f"M{manhole},{_catchment(draw, kind, acre)}")
    tailwater = round(grounds[0] - draw.uniform(2, 4) * foot, 2) if kind.terrain == "flat" else ""
    manholes = ["id,ground,x,y,tailwater"]
    for number, (ground, point) in enumerate(zip(grounds, points, strict=True)):
        level = "" if number else tailwater
        manholes.append(f"M{number},{ground},{point.real:.1f},{point.imag:.1f},{level}")

    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    for name, rows in (("manholes", manholes), ("pipes", pipes), ("catchments", catchments)):
        (folder / f"{name}.csv").write_text("\n".join(rows) + "\n")
    (folder / "project.toml").write_text(_project(kind, foot))
    return folder


def _catchment_heading(kind):
    if kind.method == "rational":
        return "manhole,area,runoff_coefficient,inlet_time"
    paved, grassed = "direct_impervious", "direct_pervious"
    return f"manhole,area,{paved},{paved}_entry,{grassed},{grassed}_entry"


def _catchment(draw, kind, acre):
    area = round(draw.uniform(0.5, 3.5) * acre, 2)
    if kind.method == "rational":
        return f"{area},{draw.uniform(0.35, 0.85):.2f},{draw.randint(5, 18)}"
    paved = round(area * draw.uniform(0.25, 0.8), 2)
    return f"{area},{paved},{draw.randint(4, 12)},{area - paved:.2f},{draw.randint(10, 25)}"


def _project(kind, foot):
    english = kind.units == "english"
    return f"""format_version = 1
units = "{kind.units}"

[network]
manholes = "manholes.csv"
pipes = "pipes.csv"
catchments = "catchments.csv"

[flows]
method = "{kind.method}"

[rain]
idf = {{ a = {145.9 if english else 3706}, b = 19, c = 1 }}

[criteria]
min_cover = {3 if english else 0.9}
roughness = 0.013

[prices]
sizes = {list(SIZES if english else METRIC_SIZES)}
pipe = {[round(price / foot) for price in DOLLARS_PER_FOOT]}
trench = {18 if english else 23.5}
trench_extra_width = {2 if english else 0.6}
manhole = {round(450 / foot)}
"""
