"""Time whole processes, and print the results as Markdown tables."""

import os
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple


class Command(NamedTuple):
    """Python's arguments, and the folder to run in: `-m ilsd` takes the package that is there."""

    arguments: tuple
    folder: Path | None = None


class Usage(NamedTuple):
    seconds: float
    megabytes: float


def run_once(command):
    quiet, arguments = subprocess.DEVNULL, [sys.executable, *map(str, command.arguments)]
    started = time.perf_counter()
    process = subprocess.Popen(arguments, cwd=command.folder, stdout=quiet, stderr=quiet)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"failed: {command}")
    kilobytes = usage.ru_maxrss / (1024 if sys.platform == "darwin" else 1)
    return Usage(time.perf_counter() - started, kilobytes / 1024)


def measure(commands, repeats):
    """Return the quickest run of each. They take turns, so that a busy moment slows them alike."""
    turns = [[run_once(command) for command in commands] for _ in range(repeats)]
    return [min(usages) for usages in zip(*turns, strict=True)]


def show(*cells):
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def show_heading(*cells):
    show(*cells)
    print("|---" * len(cells) + "|")


def format_ratio(usage, unit, target):
    """Return two cells: the ratio of the times, and its target, with a mark if that is missed."""
    reached = round(usage.seconds / unit.seconds, 2)
    if target is None:
        return f"{reached:.2f}", ""
    return f"{reached:.2f}", f"{target}, missed" if reached > target else str(target)
