"""Whole-process times and peak memory, as ratios within one run: `make bench`."""

import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import ilsd
from benchmarks.networks import network

REPEATS = 5
OPTIMIZERS = ("dddp", "exact")
GOODWIN = Path(__file__).parent.parent / "decks" / "goodwin.deck"
RUN_SWMM = "import sys; from swmm.toolkit import solver; solver.swmm_run(*sys.argv[1:])"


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


def measure(*commands, repeats=REPEATS):
    """The quickest run of each. They take turns, so that a busy moment slows them alike."""
    turns = [[once(command) for command in commands] for _ in range(repeats)]
    return [min(usages) for usages in zip(*turns, strict=True)]


def saved(folder, *shape):
    deck = folder / f"{'-'.join(map(str, shape))}.deck"
    deck.write_text(ilsd.write_deck(network(*shape)))
    return deck


def designs(deck):
    run = "-m", "ilsd", "run", deck, "-o", deck.with_suffix(".out"), "--optimizer"
    return [(*run, optimizer) for optimizer in OPTIMIZERS]


def simulation(deck):
    """One dynamic-wave run of the designed network, at a fixed 5 s step on one thread."""
    model = deck.with_suffix(".inp")
    once(["-m", "ilsd", "swmm", deck, "-o", model])
    model.write_text(re.sub(r"VARIABLE_STEP.*", "VARIABLE_STEP 0", model.read_text()))
    return "-c", RUN_SWMM, model, deck.with_suffix(".rpt"), deck.with_suffix(".bin")


def show(case, usage, reference=None, name="", limit=None):
    ratio = f"{usage.seconds / reference.seconds:.2f} x {name}" if reference else ""
    row = case, f"{usage.seconds:.2f}", f"{usage.megabytes:.0f}", ratio, f"{limit or ''}"
    print(f"| {' | '.join(row)} |", flush=True)


def main(folder):
    print("| Case | Seconds | Peak MB | Ratio | Target |\n|---|---|---|---|---|")
    only_imports = "-c", "import numpy, jinja2, fortranformat"
    imports, goodwin = measure(only_imports, ("-m", "ilsd", "run", GOODWIN), repeats=15)
    show("Importing numpy, jinja2 and fortranformat", imports)
    show("Goodwin", goodwin, imports, "imports", 2)

    thousand = {}
    for inflow, limit in (("triangles", 0.5), ("tabulated", 0.5), ("catchments", 5)):
        deck = saved(folder, 1000, "bushy", inflow)
        swmm, *thousand[inflow] = measure(simulation(deck), *designs(deck))
        show(f"1,000 sewers, {inflow}: SWMM", swmm)
        for optimizer, usage in zip(OPTIMIZERS, thousand[inflow], strict=True):
            show(f"1,000 sewers, {inflow}: {optimizer}", usage, swmm, "SWMM", limit)
    usages = measure(*designs(saved(folder, 10_000)), repeats=3)
    for optimizer, usage, small in zip(OPTIMIZERS, usages, thousand["triangles"], strict=True):
        show(f"10,000 sewers, triangles: {optimizer}", usage, small, "1,000", 12)
    usages = measure(*designs(saved(folder, 2000, "chain")), repeats=1)
    for optimizer, usage in zip(OPTIMIZERS, usages, strict=True):
        show(f"Chain of 2,000, triangles: {optimizer}", usage)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
