"""Time one deck and batches of small decks, beside release 1 and on all cores."""

import compileall
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import ilsd
from benchmarks.networks import small_network
from benchmarks.timing import Command, format_ratio, measure, show, show_heading
from ilsd.workers import usable_cores

ROOT = Path(__file__).parent.parent
RELEASE_1 = "a2f361d"
BATCH, SMALL_BATCH = 150, 4
# A small batch starts no worker, so both its commands do the same work. This allows for noise.
SAME_TIME = 1.05


def unpack_release_1(folder):
    """Return a folder with release 1's package and sample decks, or None without the history."""
    archive, unpacked = folder / "release-1.zip", folder / "release-1"
    command = "git", "archive", "-o", archive, RELEASE_1, "ilsd", "decks"
    if not shutil.which("git") or subprocess.run(command, cwd=ROOT, capture_output=True).returncode:
        return None
    shutil.unpack_archive(archive, unpacked)
    compileall.compile_dir(unpacked, quiet=1)
    return unpacked


def copy_samples(samples, count, folder):
    """Return a new folder of `count` decks: those of `samples`, over and over."""
    decks, batch = sorted(samples.glob("*.deck")), Path(tempfile.mkdtemp(dir=folder))
    for number in range(count):
        shutil.copy(decks[number % len(decks)], batch / f"{number:03d}.deck")
    return batch


def write_seeded(count, folder):
    """Return a new folder of `count` small decks that all differ."""
    batch = Path(tempfile.mkdtemp(dir=folder))
    for seed in range(count):
        (batch / f"{seed:03d}.deck").write_text(ilsd.write_deck(small_network(seed)))
    return batch


def run_batch(decks, results, *flags, release=ROOT):
    return Command(("-m", "ilsd", "run", decks, "-o", decks / results, *flags), release)


def compare(name, new, old, target, repeats):
    now, before = measure([new, old], repeats)
    show(name, f"{now.seconds:.2f}", f"{before.seconds:.2f}", *format_ratio(now, before, target))


def show_against_release_1(old, batches, repeats):
    goodwin = "-m", "ilsd", "run", old / "decks" / "goodwin.deck"
    show_heading("Case", "Seconds", "Release 1", "Ratio", "Target")
    compare("Goodwin", Command(goodwin, ROOT), Command(goodwin, old), 1, 5 * repeats)
    for name, decks in batches.items():
        new = run_batch(decks, "one-core", "--jobs", 1)
        before = run_batch(decks, "release-1", "--jobs", 1, release=old)
        compare(f"{name}, `--jobs 1`", new, before, 1, repeats)


def show_against_one_core(decks, few, repeats):
    """Time a batch with no flag, and stop if its results are not those of one core."""
    cores = usable_cores()
    show_heading("With no flag", "Seconds", "`--jobs 1`", "Ratio", "Target")
    # Two cores may be two threads of one, so this asks only that half of the time is shared out.
    shared = round(0.5 + 0.5 / cores, 2) if cores > 1 else SAME_TIME
    for batch, name, target, turns in [
        (decks, f"{BATCH} sample decks, on {cores} cores", shared, repeats),
        (few, f"{SMALL_BATCH} sample decks", SAME_TIME, 3 * repeats),
    ]:
        commands = run_batch(batch, "all-cores"), run_batch(batch, "one-core", "--jobs", 1)
        compare(name, *commands, target, turns)
        if _read_results(batch / "all-cores") != _read_results(batch / "one-core"):
            raise SystemExit(f"{name}: the printouts differ from those of one core")
    if _list_messages(decks) != _list_messages(decks, "--jobs", 1):
        raise SystemExit("the messages differ from those of one core")
    print("\nThe printouts and the messages are the same bytes, in the same order.")


def _read_results(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def _list_messages(decks, *flags):
    arguments = [sys.executable, *map(str, run_batch(decks, "messages", *flags).arguments)]
    done = subprocess.run(arguments, cwd=ROOT, capture_output=True, check=True)
    return done.stdout, done.stderr


def show_batches(folder, repeats):
    old = unpack_release_1(folder)
    samples = (old or ROOT) / "decks"
    decks = copy_samples(samples, BATCH, folder)
    if old:
        seeded = write_seeded(BATCH, folder)
        batches = {f"{BATCH} sample decks": decks, f"{BATCH} seeded decks": seeded}
        show_against_release_1(old, batches, repeats)
    else:
        print(f"Release 1 is left out: this copy has no git history with commit {RELEASE_1}.")
    print()
    show_against_one_core(decks, copy_samples(samples, SMALL_BATCH, folder), repeats)
