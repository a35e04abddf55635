"""The manual says what the program does."""

import pickle
import re

import pytest

from ilsd.pipeline import finished_design
from tests.support import manual
from tests.support.manual import INDEX, PAGES, README, WALK_THROUGHS, read
from tests.support.samples import ROOT
from tests.test_structure import PARTS

DEVELOPMENT = ROOT / "docs" / "development.md"
DESIGNS = {}


def name_page(page):
    return page.relative_to(ROOT).as_posix()


def design_once(problem, progress=None):
    """Design each problem only once, since most commands of a page repeat the same search."""
    if (key := pickle.dumps(problem)) not in DESIGNS:
        DESIGNS[key] = finished_design(problem, progress)
    return DESIGNS[key]


@pytest.mark.parametrize("page", WALK_THROUGHS, ids=name_page)
def test_a_walk_through_runs_and_prints_what_it_shows(page, cli, tmp_path, monkeypatch):
    monkeypatch.setattr("ilsd.cli.designing.finished_design", design_once)
    monkeypatch.chdir(tmp_path)
    printed = manual.follow_walk_through(read(page), cli)
    assert manual.list_commands(read(page))
    shown = "".join(manual.list_blocks(read(page), "text")).splitlines()
    assert [line for line in shown if line not in printed] == []


def test_a_walk_through_says_where_its_examples_are():
    needy = [page for page in WALK_THROUGHS[1:] if manual.list_source_folders(read(page))]
    assert needy
    assert [page for page in needy if (INDEX, "the-examples") not in manual.list_links(page)] == []


def test_the_readme_shows_the_real_table():
    table = re.search(r"(?s) TRACE BACK.*?(?=```)", read(README))[0]
    assert table in read(ROOT / "golden" / "goodwin.out")


def test_the_python_examples_print_what_they_say(capsys, monkeypatch):
    monkeypatch.chdir(ROOT)
    code = "".join(manual.list_blocks(read(ROOT / "docs/reference/python.md"), "python"))
    exec(code, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"print\(.*\)  # (.*)", code)


@pytest.mark.parametrize("page", PAGES, ids=name_page)
def test_links_lead_to_a_file_and_a_heading(page):
    broken = [
        f"{target}#{anchor}"
        for target, anchor in manual.list_links(page)
        if not target.exists() or (anchor and anchor not in manual.list_anchors(target))
    ]
    assert broken == []


def test_the_index_lists_every_page():
    listed = {INDEX, *(target for target, _ in manual.list_links(INDEX))}
    assert set(ROOT.glob("docs/**/*.md")) - listed == set()


def test_every_picture_is_shown():
    shown = {target for page in PAGES for target, _ in manual.list_links(page)}
    assert set(ROOT.glob("docs/**/*.png")) - shown == set()


def test_the_development_page_lists_the_parts_in_import_order():
    table = re.search(r"(?s)\| Part of `ilsd/`.*?\n\n(?!\|)", read(DEVELOPMENT))[0]
    first_cells = "".join(re.findall(r"(?m)^\| (`.*?) \|", table))
    assert re.findall(r"`(\w+)", first_cells) == [part for part in PARTS if "__" not in part]


def test_the_development_page_names_only_what_exists():
    quoted = re.findall(r"`([^`\n]+)`", manual.strip_blocks(read(DEVELOPMENT)))
    files = [
        path for top in ("ilsd", "tests", "benchmarks") for path in ROOT.glob(f"{top}/**/*.py")
    ]
    paths = "\n".join(path.as_posix() for path in (*files, *PAGES))
    words = set(re.findall(r"\w+", "".join(map(read, files))))
    targets = re.search(r"\.PHONY:(.*)", read(ROOT / "Makefile"))[1].split()
    missing = []
    for name in quoted:
        if name.startswith("make "):
            found = name.split()[1] in targets
        elif name.endswith((".py", "/")):
            found = f"/{name}" in paths
        else:
            is_name = re.fullmatch(r"[\w.]+", name) and not name.startswith("NUMBA_")
            found = not is_name or set(name.split(".")) <= words
        missing += [] if found else [name]
    assert missing == []
