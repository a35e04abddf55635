"""The manual says what the program does."""

import re

import pytest

from tests.support import manual
from tests.support.manual import INDEX, PAGES, README, WALK_THROUGHS, read
from tests.support.samples import ROOT


def name_page(page):
    return page.relative_to(ROOT).as_posix()


@pytest.mark.parametrize("page", WALK_THROUGHS, ids=name_page)
def test_a_walk_through_runs_and_prints_what_it_shows(page, cli, tmp_path, monkeypatch):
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
