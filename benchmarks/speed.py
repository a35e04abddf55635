"""Whole-process times and peak memory on street networks, in SWMM runs: `make bench`."""

import os
import re
import subprocess
import sys
import tempfile
import time
from argparse import ArgumentParser
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import ilsd
from benchmarks.networks import STEPS, network, save_project

GOODWIN = Path(__file__).parent.parent / "decks" / "goodwin.deck"
RUN_SWMM = "import sys; from swmm.toolkit import solver; solver.swmm_run(*sys.argv[1:])"
# The export chooses a step and an end of its own, so the unit fixes them.
SWMM_OPTIONS = {
    "ROUTING_STEP": "5",
    "VARIABLE_STEP": "0",
    "THREADS": "1",
    "START_DATE": "01/01/2000",
    "START_TIME": "00:00:00",
    "END_DATE": "01/01/2000",
    "END_TIME": f"{STEPS // 60:02d}:{STEPS % 60:02d}:00",
}
EXACT = "--optimizer", "exact"


class Case(NamedTuple):
    name: str
    count: int
    target: float | None  # in SWMM runs
    inflow: str = "triangles"
    flags: tuple[str, ...] = ()
    ground: str = "usual"
    basins: int = 0
    shape: str = "street"
    verb: str = "run"

    def __str__(self):
        return f"{self.count:,} sewers, {self.name.format(self.basins)}"

    def saved(self, folder):
        # Elsewhere, since a child's peak memory is never less than its parent's.
        with ProcessPoolExecutor(1) as pool:
            return pool.submit(self.save, folder).result()

    def save(self, folder):
        problem = network(
            self.count, self.shape, self.inflow, ground=self.ground, basins=self.basins
        )
        folder = Path(tempfile.mkdtemp(dir=folder))
        if self.inflow == "rational":
            return save_project(problem, folder)
        (deck := folder / "network.deck").write_text(ilsd.write_deck(problem))
        return deck

    def command(self, folder):
        path = self.saved(folder)
        return "-m", "ilsd", self.verb, path, "-o", path.with_suffix(".out"), *self.flags


CASES = (
    Case("triangles, DDDP", 1000, 0.3),
    Case("triangles, DDDP", 10_000, 1.5),
    Case("rain option 0, DDDP", 1000, 0.75, "catchments"),
    Case("flat ground, exact", 1000, 1, flags=EXACT, ground="flat"),
    Case("{} basins, exact", 1000, 1, flags=EXACT, basins=20),
    Case("{} basins, rain option 0, exact", 30, 0.75, "catchments", EXACT, basins=3),
    Case("rain formula, `--modern`", 1000, 3, "catchments", ("--modern",)),
    Case("rain formula, `verify --modern`", 1000, 15, "catchments", ("--modern",), verb="verify"),
    Case("rational method, modern project", 1000, 1, "rational"),
    Case("one chain, DDDP", 2000, None, shape="chain"),
)


class Usage(NamedTuple):
    seconds: float
    megabytes: float


def once(arguments):
    quiet = subprocess.DEVNULL
    started = time.perf_counter()
    process = subprocess.Popen([sys.executable, *map(str, arguments)], stdout=quiet, stderr=quiet)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"failed: {arguments}")
    kilobytes = usage.ru_maxrss / (1024 if sys.platform == "darwin" else 1)
    return Usage(time.perf_counter() - started, kilobytes / 1024)


def measure(commands, repeats):
    """The quickest run of each. They take turns, so that a busy moment slows them alike."""
    turns = [[once(command) for command in commands] for _ in range(repeats)]
    return [min(usages) for usages in zip(*turns, strict=True)]


def simulation(deck):
    """One dynamic-wave run of the designed network, at a fixed 5 s step on one thread."""
    model = deck.with_suffix(".inp")
    once(["-m", "ilsd", "swmm", deck, "-o", model])
    text = model.read_text()
    for option, value in SWMM_OPTIONS.items():
        text, found = re.subn(rf"^{option}\s.*", f"{option} {value}", text, flags=re.MULTILINE)
        assert found == 1, option
    model.write_text(text)
    return "-c", RUN_SWMM, model, deck.with_suffix(".rpt"), deck.with_suffix(".bin")


def show(*cells):
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def heading(*cells):
    show(*cells)
    print("|---" * len(cells) + "|")


def figures(usage):
    return f"{usage.seconds:.2f}", f"{usage.megabytes:.0f}"


def against_swmm(folder, repeats):
    heading("Case", "Seconds", "Peak MB", "Ratio", "Target")
    only_imports = "-c", "import numpy, jinja2, fortranformat"
    imports, goodwin = measure([only_imports, ("-m", "ilsd", "run", GOODWIN)], 3 * repeats)
    show("Importing numpy, jinja2 and fortranformat", *figures(imports), "", "")
    show("Goodwin, over those imports", *figures(goodwin), *ratio(goodwin, imports, 1.5))
    commands = [simulation(CASES[0].saved(folder)), *(case.command(folder) for case in CASES)]
    swmm, *usages = measure(commands, repeats)
    show("One SWMM run of 1,000 sewers", *figures(swmm), 1, "")
    for case, usage in zip(CASES, usages, strict=True):
        show(case, *figures(usage), *ratio(usage, swmm, case.target))
    return usages


def ratio(usage, unit, target):
    reached = round(usage.seconds / unit.seconds, 2)
    return f"{reached:.2f}", f"{target}{', missed' * (reached > target)}" if target else ""


def tenfold(folder, usages):
    """Each case once more at ten times its size, where ilsd's limits allow that."""
    heading("Ten times the size", "Seconds", "Peak MB", "Time, over before", "Memory")
    for case, before in zip(CASES, usages, strict=True):
        if case.count <= 1000 and case.verb == "run":
            large = case._replace(count=10 * case.count, basins=10 * case.basins)
            after = once(large.command(folder))
            growth = (f"{new / old:.1f}" for old, new in zip(before, after, strict=True))
            show(large, *figures(after), *growth)


def main():
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--quick", action="store_true", help="leave out the tenfold sizes")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        usages = against_swmm(folder, options.repeats)
        if not options.quick:
            print()
            tenfold(folder, usages)


if __name__ == "__main__":
    main()
