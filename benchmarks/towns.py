"""Design seeded street-like towns by the 1984 rules and the modern ones, and try both in SWMM.

python -m benchmarks.towns [SEED ...]
"""

import random
import statistics
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from typing import NamedTuple

import ilsd

TOWNS = 40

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


class Trial(NamedTuple):
    """One design, judged by the modern criteria."""

    cost: float
    passes: bool  # the grade line
    flooded: int  # manholes, in SWMM
    freeboard: float  # the least, in SWMM
    continuity: float


def trial(problem, modern):
    """The losses are HEC-22's for both designs, so that both meet the same judges."""
    design = ilsd.design(ilsd.with_settings(problem, {"criteria.losses": "hec22"}, modern))
    result = ilsd.verify(design)
    return Trial(
        design.total_cost,
        ilsd.grade_line(design).passes,
        len(result.flooded),
        min(manhole.freeboard for manhole in result.manholes),
        result.continuity_error,
    )


def both_trials(seed):
    return trial(town(seed), modern=False), trial(town(seed), modern=True)


def in_parallel(seeds):
    with ProcessPoolExecutor() as pool:
        yield from pool.map(both_trials, seeds)


def main(seeds):
    print("| Seed | Town | Sewers | 1984: floods | Modern: hgl | Floods | Freeboard | Cost over |")
    print("|---" * 8 + "|")
    pairs = []
    for seed, (old, new) in zip(seeds, in_parallel(seeds), strict=True):
        problem = town(seed)
        pairs.append((old, new))
        print(
            f"| {seed} | {problem.title} | {len(problem.sewers)} | {old.flooded} "
            f"| {'passes' if new.passes else 'FAILS'} | {new.flooded} | {new.freeboard:.2f} "
            f"| {new.cost / old.cost - 1:+.1%} |",
            flush=True,
        )
    print()
    for name, trials in zip(("1984", "Modern"), zip(*pairs, strict=True), strict=True):
        print(
            f"{name}: {sum(each.passes for each in trials)} of {len(trials)} pass the grade line; "
            f"{sum(each.flooded > 0 for each in trials)} flood in SWMM, at "
            f"{sum(each.flooded for each in trials)} manholes; least freeboard "
            f"{min(each.freeboard for each in trials):.2f} ft; continuity within "
            f"{max(abs(each.continuity) for each in trials):.1f}%"
        )
    extra = [new.cost / old.cost - 1 for old, new in pairs]
    print(
        f"Cost over the 1984 rules: median {statistics.median(extra):+.1%}, "
        f"from {min(extra):+.1%} to {max(extra):+.1%}"
    )
    return any(new.flooded or not new.passes for _, new in pairs)


if __name__ == "__main__":
    sys.exit(main([int(seed) for seed in sys.argv[1:]] or range(TOWNS)))
