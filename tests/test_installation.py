"""The package as users get it."""

import os
import re
import shutil
import subprocess
import sys

from tests.support.samples import GOODWIN, ROOT

# Each of these would slow the start of every run. Import them late, where they are used.
NOT_FOR_A_DECK = (
    *("matplotlib", "numba", "swmm", "openpyxl", "pyogrio", "pyproj", "tomllib"),
    *("concurrent", "multiprocessing", "fractions", "numpy.ma", "importlib.metadata"),
    *("ilsd.api", "ilsd.project", "ilsd.swmm", "ilsd.landxml", "ilsd.streets", "ilsd.ponds"),
    *("ilsd.files.tables", "ilsd.files.layers", "ilsd.model.swmm_model"),
    *("ilsd.hydrology.rational", "ilsd.hydrology.routing.superposition"),
    *("ilsd.hydraulics.grade.hec22", "ilsd.criteria.load_cases", "ilsd.criteria.simulated"),
    *("ilsd.optimize.exact", "ilsd.optimize.hgl_search", "ilsd.optimize.layout"),
    *("ilsd.optimize.ponds", "ilsd.optimize.upgrade"),
    *("ilsd.report.plots", "ilsd.report.submittal", "ilsd.report.workbook"),
)


def python(*arguments, **settings):
    return subprocess.run([sys.executable, *arguments], check=True, capture_output=True, **settings)


def test_a_built_package_runs_outside_the_checkout(tmp_path):
    source, target = tmp_path / "source", tmp_path / "installed"
    shutil.copytree(ROOT / "ilsd", source / "ilsd")
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, source)
    offline = "--no-deps", "--no-index", "--no-build-isolation", "--no-compile"
    python("-m", "pip", "install", *offline, "--target", target, source)
    outside = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(target)}}
    assert b"installed" in python("-c", "import ilsd; print(ilsd.__file__)", **outside).stdout
    version = re.search(r'(?m)^version = "(.*)"', (ROOT / "pyproject.toml").read_text())[1]
    assert python("-m", "ilsd", "--version", **outside).stdout.split() == [
        b"ilsd",
        version.encode(),
    ]
    deck = python("-m", "ilsd", "example", **outside).stdout
    printout = python("-m", "ilsd", "run", "-", input=deck, **outside).stdout
    assert printout == (ROOT / "golden" / "goodwin.out").read_bytes()


def test_a_deck_loads_only_what_a_deck_needs():
    report = python("-X", "importtime", "-m", "ilsd", "run", GOODWIN).stderr.decode()
    imported = {line.rpartition("|")[2].strip() for line in report.splitlines()}
    unwanted = tuple(f"{name}." for name in NOT_FOR_A_DECK)
    assert {"jinja2", "ilsd.optimize.dddp.lattice"} <= imported
    assert not [name for name in imported if f"{name}.".startswith(unwanted)]
