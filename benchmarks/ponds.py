"""Design seeded towns with routed ponds, and compare each pond with EPA SWMM.

python -m benchmarks.ponds [SEED ...]
"""

import random
import statistics
import sys
import tempfile
from dataclasses import replace
from typing import NamedTuple

import ilsd
from benchmarks.town_projects import kind_of, write_town
from ilsd.workers import usable_cores, worker_pool

# Seeds below 1000 are for working on the method. These are only for reporting.
REPORTED_SEEDS = range(1000, 1030)
RELEASE_WITHIN, FREEBOARD_FEET = 0.1, 0.2
# Dollars for a cubic foot, at which a pond sometimes pays for itself in smaller pipes.
STORAGE_PRICE = 0.3


def build_town(seed):
    """Return a town with a pond above its outfall, and up to two more sites further up.

    The outfall may discharge 15 to 50% of the town's peak without ponds. Half of the other sites
    have a permit of their own. Odd seeds have a tailwater, 2 to 4 ft below the outfall's ground.
    """
    with tempfile.TemporaryDirectory() as folder:
        problem = ilsd.read(write_town(seed, folder) / "project.toml")
    draw, foot = random.Random(f"ponds {seed}"), problem.units.foot
    tailwater = round(problem.outlet.ground - draw.uniform(2, 4) * foot, 2) if seed % 2 else None
    plain = ilsd.design(ilsd.with_settings(problem, {"criteria.freeboard": None}))
    peaks = {sewer.upstream: sewer.design_flow for sewer in plain.sewers}
    last = plain.sewers[0].upstream
    permit = float(f"{draw.uniform(0.15, 0.5) * peaks[last]:.2g}")
    sites = {last: {}}
    for manhole in draw.sample(sorted(peaks.keys() - {last}), draw.randint(0, 2)):
        own_permit = float(f"{draw.uniform(0.2, 0.6) * peaks[manhole]:.2g}")
        sites[manhole] = {"max_outflow": own_permit} if draw.random() < 0.5 else {}
    sewers = [
        replace(each, storage="detention", **sites[each.upstream])
        if each.upstream in sites
        else each
        for each in problem.sewers
    ]
    return replace(
        problem,
        title=", ".join([*kind_of(seed), "tailwater" if tailwater else "free outfall"]),
        sewers=tuple(sewers),
        outlet=replace(problem.outlet, tailwater=tailwater, max_outflow=permit),
        storage_price=STORAGE_PRICE / foot**3,
    )


class PondTrial(NamedTuple):
    """SWMM found this in one town. Heights are in feet."""

    title: str
    sewers: int
    ratios: list[float]  # of each pond: SWMM's peak release over ilsd's
    differences: list[float]  # SWMM's highest level less ilsd's
    into_freeboard: float  # at the worst pond
    flooded: int
    holds: bool

    @property
    def passes(self):
        agree = all(abs(ratio - 1) <= RELEASE_WITHIN for ratio in self.ratios)
        return agree and self.into_freeboard <= FREEBOARD_FEET and not self.flooded and self.holds


def try_town(seed):
    """Return what SWMM makes of the town's design, or else why there is no design."""
    problem = build_town(seed)
    try:
        result = ilsd.verify(ilsd.design(problem))
    except ilsd.InfeasibleError as error:
        return str(error)
    ponds, foot = result.ponds, problem.units.foot
    return PondTrial(
        problem.title,
        len(problem.sewers),
        [pond.swmm_outflow / pond.peak_outflow for pond in ponds],
        [(pond.swmm_level - pond.max_level) / foot for pond in ponds],
        max(pond.swmm_level - pond.rim + problem.criteria.freeboard for pond in ponds) / foot,
        len(result.flooded),
        result.holds,
    )


def print_summary(trials, count):
    ratios = [ratio for trial in trials for ratio in trial.ratios]
    differences = [difference for trial in trials for difference in trial.differences]
    print(
        f"\n{sum(trial.passes for trial in trials)} of {count} towns pass; "
        f"{sum(trial.flooded > 0 for trial in trials)} flood. Of {len(ratios)} ponds, "
        f"{sum(abs(ratio - 1) <= RELEASE_WITHIN for ratio in ratios)} release within "
        f"{RELEASE_WITHIN:.0%} of ilsd's figure.\nSWMM's release over ilsd's: median "
        f"{statistics.median(ratios):.3f}, from {min(ratios):.3f} to {max(ratios):.3f}.\n"
        f"SWMM's level less ilsd's: median {statistics.median(differences):+.2f} ft, from "
        f"{min(differences):+.2f} to {max(differences):+.2f}.\n"
        f"Furthest into a freeboard: {max(trial.into_freeboard for trial in trials):+.2f} ft."
    )


def main(seeds):
    print("| Seed | Town | Sewers | Release, over ours | Level, less ours | Floods | Result |")
    print("|---" * 7 + "|")
    trials = []
    with worker_pool(usable_cores()) as pool:
        for seed, trial in zip(seeds, pool.map(try_town, seeds), strict=True):
            if isinstance(trial, str):
                print(f"| {seed} | no design: {trial} | | | | | FAILS |", flush=True)
                continue
            trials.append(trial)
            print(
                f"| {seed} | {trial.title} | {trial.sewers} "
                f"| {', '.join(f'{ratio:.3f}' for ratio in trial.ratios)} "
                f"| {', '.join(f'{difference:+.2f}' for difference in trial.differences)} "
                f"| {trial.flooded} | {'passes' if trial.passes else 'FAILS'} |",
                flush=True,
            )
    print_summary(trials, len(seeds))
    return sum(trial.passes for trial in trials) < len(seeds)


if __name__ == "__main__":
    sys.exit(main([int(seed) for seed in sys.argv[1:]] or REPORTED_SEEDS))
