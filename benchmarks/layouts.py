"""The layout search on seeded street grids, or on street graphs given by path.

python -m benchmarks.layouts [--repeats N]
python -m benchmarks.layouts MANHOLES.csv STREETS.csv [MANHOLES.csv STREETS.csv ...]

A street graph's manholes have the columns id, x_m, y_m, ground_m, inflow_l_s and outfall (yes or
blank), and its streets from, to and length_m. It is designed under the grade-line rule, at the
grids' prices and criteria in SI: once with every street required, and once with none.
"""

import csv
import json
import subprocess
import sys
import tempfile
from argparse import ArgumentParser
from pathlib import Path

import tomli_w

from benchmarks import grids, speed, timing

FOOT, CUBIC_YARD = 0.3048, 0.764555
# Blocks, ground, seed, outfalls, required; the best cost known before this search, $; and the
# target in SWMM runs. The first cost is the least of all 192 trees.
GRIDS = (
    ((2, "flat", 1, 1, False), 230_944.25, None),
    ((6, "flat", 1, 1, False), 1_720_285, 2),
    ((6, "flat", 1, 1, True), 2_555_485, 2),
    ((15, "rolling", 1, 3, True), 15_480_326, 8),
    ((30, "rolling", 1, 4, False), 51_115_151, 40),
)


def run_command(project):
    output = project.with_name("run.json")
    return timing.Command(("-m", "ilsd", "run", project, "--format", "json", "-o", output))


def read_costs(project):
    """Return the costs of the rule of thumb and of the layout chosen, and the saving, as text."""
    result = json.loads(project.with_name("run.json").read_text())
    start, cost = result["layout"]["start_cost"], result["total_cost"]
    if start is None:
        return cost, ("no design", f"{cost:,.0f}", "")
    return cost, (f"{start:,.0f}", f"{cost:,.0f}", f"{1 - cost / start:.1%}")


def time_grids(folder, repeats):
    projects = [grids.write_project(folder / str(n), *grid[0]) for n, grid in enumerate(GRIDS)]
    unit = speed.simulation(speed.CASES[0].saved(folder))
    first = timing.run_once(
        run_command(projects[0])
    )  # compiles the search, unless a run already has
    swmm, *usages = timing.measure([unit, *map(run_command, projects)], repeats)
    costs = "Rule of thumb", "Chosen", "Saving", "Over best known"
    timing.show_heading("Grid", "Streets", *costs, "Seconds", "Peak MB", "Ratio", "Target")
    for (grid, best, target), project, usage in zip(GRIDS, projects, usages, strict=True):
        name = f"`{' '.join(map(str, grid[:4]))} {'required' if grid[4] else 'optional'}`"
        streets = len(grids.make_grid(*grid[:4])[1])
        cost, shown = read_costs(project)
        times = *speed.figures(usage), *timing.format_ratio(usage, swmm, target)
        timing.show(name, f"{streets:,}", *shown, f"{cost / best - 1:+.2%}", *times)
    print(f"\nOne SWMM run took {swmm.seconds:.2f} s. The first run took {first.seconds:.2f} s.")


def write_street_project(folder, manholes, streets, required):
    """Write a street graph as a project, and return its path."""
    folder.mkdir()
    corners, links = (list(csv.DictReader(p.read_text().splitlines())) for p in (manholes, streets))
    columns = ("id", "x_m", "y_m", "ground_m", "outfall")
    rows = [[corner[name] for name in columns] for corner in corners]
    grids.write_table(folder / "manholes.csv", "id x y ground outfall", rows)
    rows = [(c["id"], float(c["inflow_l_s"]) / 1000) for c in corners if float(c["inflow_l_s"])]
    grids.write_table(folder / "inflows.csv", "manhole flow", rows)
    rows = [(s["from"], s["to"], s["length_m"], "yes" if required else "no") for s in links]
    grids.write_table(folder / "candidates.csv", "from to length required", rows)
    project = {
        "format_version": 1,
        "units": "si",
        "network": {name: f"{name}.csv" for name in ("manholes", "candidates", "inflows")},
        "criteria": {
            "min_cover": 0.9,
            "roughness": grids.ROUGHNESS,
            "min_velocity": 0.75,
            "max_velocity": 4.5,
            "freeboard": 0.3,
        },
        "prices": {
            "sizes": [round(size * 0.025, 3) for size in grids.SIZES],
            "pipe": [round(price / FOOT) for price in grids.PIPE],
            "trench": [round(price / CUBIC_YARD) for price in grids.TRENCH],
            "trench_depths": [3, 6],
            "trench_extra_width": 0.6,
            "manhole": round(grids.MANHOLE / FOOT),
        },
    }
    (path := folder / "project.toml").write_text(tomli_w.dumps(project))
    return path, len(links)


def design_street_graphs(folder, paths):
    costs = "Rule of thumb", "Chosen", "Saving"
    timing.show_heading("Graph", "Streets", "They are", *costs, "Review", "Seconds")
    for number, (manholes, streets) in enumerate(zip(paths[::2], paths[1::2], strict=True)):
        for form in ("required", "optional"):
            place = folder / f"{number}-{form}"
            project, count = write_street_project(place, manholes, streets, form == "required")
            usage = timing.run_once(run_command(project))
            review = [sys.executable, "-m", "ilsd", "review", project]
            passes = subprocess.run(review, capture_output=True).returncode == 0
            cells = *read_costs(project)[1], "passes" if passes else "FAILS", f"{usage.seconds:.1f}"
            timing.show(streets.stem.removesuffix("-streets"), count, form, *cells)


def main():
    parser = ArgumentParser(usage=__doc__)
    parser.add_argument("paths", nargs="*", type=Path)
    parser.add_argument("--repeats", type=int, default=1, help="report the quickest of so many")
    options = parser.parse_args()
    if len(options.paths) % 2:
        parser.error("each street graph needs two files")
    with tempfile.TemporaryDirectory() as folder:
        if options.paths:
            design_street_graphs(Path(folder), options.paths)
        else:
            time_grids(Path(folder), options.repeats)


if __name__ == "__main__":
    main()
