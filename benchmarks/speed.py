"""Time decks, batches and street networks as whole processes: `make bench`."""

import re
import tempfile
from argparse import ArgumentParser
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import ilsd
from benchmarks.batches import show_batches
from benchmarks.networks import STEPS, network, save_project
from benchmarks.timing import Command, format_ratio, measure, run_once, show, show_heading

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
ROUTED = *EXACT, "--set", "ponds.method=routed"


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
    tenfold: bool = True  # also timed at ten times its size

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
        return Command(("-m", "ilsd", self.verb, path, "-o", path.with_suffix(".out"), *self.flags))


CASES = (
    Case("triangles, DDDP", 1000, 0.3),
    Case("triangles, DDDP", 10_000, 1.5),
    Case("rain option 0, DDDP", 1000, 0.75, "catchments"),
    Case("flat ground, exact", 1000, 1, flags=EXACT, ground="flat"),
    Case("{} ponds, exact", 1000, 1, flags=EXACT, basins=20),
    Case("{} ponds, rain option 0, exact", 30, 0.75, "catchments", EXACT, basins=3),
    Case("rain formula, `--modern`", 1000, 3, "catchments", ("--modern",)),
    Case("rain formula, `verify --modern`", 1000, 15, "catchments", ("--modern",), verb="verify"),
    Case("rational method, modern project", 1000, 1, "rational"),
    Case("{} routed ponds, exact", 1000, 1, flags=ROUTED, basins=20, tenfold=False),
    Case(
        "{} routed ponds, rain option 0, exact",
        30,
        0.75,
        "catchments",
        ROUTED,
        basins=3,
        tenfold=False,
    ),
    Case(
        "{} pond sites, rain formula, `--modern`",
        1000,
        3,
        "catchments",
        ("--modern",),
        basins=20,
        tenfold=False,
    ),
    Case("one chain, DDDP", 2000, None, shape="chain"),
)


def simulation(deck):
    """One dynamic-wave run of the designed network, at a fixed 5 s step on one thread."""
    model = deck.with_suffix(".inp")
    run_once(Command(("-m", "ilsd", "swmm", deck, "-o", model)))
    text = model.read_text()
    for option, value in SWMM_OPTIONS.items():
        text, found = re.subn(rf"^{option}\s.*", f"{option} {value}", text, flags=re.MULTILINE)
        assert found == 1, option
    model.write_text(text)
    return Command(("-c", RUN_SWMM, model, deck.with_suffix(".rpt"), deck.with_suffix(".bin")))


def figures(usage):
    return f"{usage.seconds:.2f}", f"{usage.megabytes:.0f}"


def against_swmm(folder, repeats):
    show_heading("Case", "Seconds", "Peak MB", "Ratio", "Target")
    starts = ("-c", "import numpy, jinja2, fortranformat"), ("-m", "ilsd", "run", GOODWIN)
    imports, goodwin = measure(list(map(Command, starts)), 3 * repeats)
    show("Importing numpy, jinja2 and fortranformat", *figures(imports), "", "")
    show("Goodwin, over those imports", *figures(goodwin), *format_ratio(goodwin, imports, 1.5))
    commands = [simulation(CASES[0].saved(folder)), *(case.command(folder) for case in CASES)]
    swmm, *usages = measure(commands, repeats)
    show("One SWMM run of 1,000 sewers", *figures(swmm), 1, "")
    for case, usage in zip(CASES, usages, strict=True):
        show(case, *figures(usage), *format_ratio(usage, swmm, case.target))
    return usages


def tenfold(folder, usages):
    """Each case once more at ten times its size, where ilsd's limits allow that."""
    show_heading("Ten times the size", "Seconds", "Peak MB", "Time, over before", "Memory")
    for case, before in zip(CASES, usages, strict=True):
        if case.count <= 1000 and case.verb == "run" and case.tenfold:
            large = case._replace(count=10 * case.count, basins=10 * case.basins)
            after = run_once(large.command(folder))
            growth = (f"{new / old:.1f}" for old, new in zip(before, after, strict=True))
            show(large, *figures(after), *growth)


def main():
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--quick", action="store_true", help="leave out the tenfold sizes")
    parser.add_argument("--only", choices=("decks", "networks"), help="print only those tables")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        if options.only != "decks":
            usages = against_swmm(folder, options.repeats)
            if not options.quick:
                print()
                tenfold(folder, usages)
            print()
        # These come last: they grow this process, and no child's peak memory is less than that.
        if options.only != "networks":
            show_batches(Path(folder), options.repeats)


if __name__ == "__main__":
    main()
