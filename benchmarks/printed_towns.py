"""Design seeded towns, print them, read the printed numbers back, and try those in review and SWMM.

python -m benchmarks.printed_towns [FIRST_SEED [COUNT]]
"""

import sys
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import ilsd
from benchmarks.town_projects import kind_of, write_town
from ilsd.project.designed import freeze_design
from ilsd.project.writer import write_project_files
from ilsd.workers import usable_cores, worker_pool

# The method was shaped on seeds below 1,260.
FIRST_SEED, TOWNS = 2400, 60
# These give the designs that ilsd made before it had a level step, a margin or partial areas.
EARLIER = {"criteria.level_step": "none", "criteria.flow_margin": 0, "flows.partial_area": "none"}


class Result(NamedTuple):
    sewers: int
    cost: float
    earlier_cost: float
    passes: bool  # the review of the printed numbers
    margin_ft: float  # the least freeboard of those, with 2% more flow
    flooded: int  # manholes, in SWMM
    swmm_freeboard_ft: float


def read_back(design, folder):
    """Return the design's pipes as an existing network, with the inverts of its printout."""
    lines = ilsd.printout(design).split("TRACE BACK RESULTS")[1].splitlines()
    manholes = {sewer.upstream for sewer in design.sewers}
    rows = [line.split() for line in lines if line.split() and line.split()[0] in manholes]
    inverts = {row[0]: (float(row[3]), float(row[5])) for row in rows[: len(manholes)]}
    sewers = [
        replace(
            sewer,
            upstream_invert=inverts[sewer.upstream][0],
            downstream_invert=inverts[sewer.upstream][1],
        )
        for sewer in design.sewers
    ]
    project, files = write_project_files(freeze_design(replace(design, sewers=tuple(sewers))))
    folder.mkdir()
    for name, text in {**files, "project.toml": project}.items():
        (folder / name).write_text(text)
    return ilsd.read(folder / "project.toml")


def try_town(seed):
    with tempfile.TemporaryDirectory() as folder:
        problem = ilsd.read(write_town(seed, folder) / "project.toml")
        design = ilsd.design(problem)
        printed = read_back(design, Path(folder) / "printed")
    built, foot = ilsd.design(printed), problem.units.foot
    heavier = ilsd.design(ilsd.with_settings(printed, {"flows.factor": 1.02}))
    in_swmm = ilsd.verify(built)
    return Result(
        len(problem.sewers),
        design.total_cost,
        ilsd.design(ilsd.with_settings(problem, EARLIER)).total_cost,
        ilsd.review(design).passes and ilsd.review(built).passes,
        min(sewer.freeboard for sewer in ilsd.grade_line(heavier).sewers) / foot,
        len(in_swmm.flooded),
        min(manhole.freeboard for manhole in in_swmm.manholes) / foot,
    )


def summarize(name, results):
    extra = sum(each.cost for each in results) / sum(each.earlier_cost for each in results) - 1
    print(
        f"| {name} | {len(results)} | {sum(each.passes for each in results)} "
        f"| {min(each.margin_ft for each in results):.2f} "
        f"| {sum(each.flooded > 0 for each in results)} "
        f"| {min(each.swmm_freeboard_ft for each in results):.2f} | {extra:+.1%} |",
        flush=True,
    )


def main(first=FIRST_SEED, count=TOWNS):
    print("| Town | Towns | Pass review | Freeboard, 2% more | Flood | Freeboard, SWMM | Cost |")
    print("|---" * 7 + "|")
    seeds, results = range(first, first + count), {}
    with worker_pool(usable_cores()) as pool:
        for seed, result in zip(seeds, pool.map(try_town, seeds), strict=True):
            results[seed] = result
            summarize(f"{seed}: {', '.join(kind_of(seed))}, {result.sewers} sewers", [result])
    for kind in dict.fromkeys(kind_of(seed)[:2] for seed in seeds):
        summarize(", ".join(kind), [results[seed] for seed in seeds if kind_of(seed)[:2] == kind])
    summarize("All", list(results.values()))
    return any(each.flooded or not each.passes for each in results.values())


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
