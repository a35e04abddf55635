"""The package as users get it."""

import os
import shutil
import subprocess
import sys

from tests.support.samples import GOODWIN, ROOT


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
    deck = python("-m", "ilsd", "example", **outside).stdout
    printout = python("-m", "ilsd", "run", "-", input=deck, **outside).stdout
    assert printout == (ROOT / "golden" / "goodwin.out").read_bytes()


def test_a_run_imports_neither_matplotlib_nor_swmm():
    imported = python("-X", "importtime", "-m", "ilsd", "run", GOODWIN).stderr
    assert b"jinja2" in imported and b"matplotlib" not in imported and b"swmm" not in imported
