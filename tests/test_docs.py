"""The manual says what the program does."""

import re

import pytest

from tests.support.samples import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("[deg]*/**/*.md"))]


def test_the_readme_shows_the_real_table():
    printout = (ROOT / "golden" / "goodwin.out").read_text()
    table = printout[printout.index(" TRACE BACK") : printout.index("\n WARNINGS")]
    assert table in (ROOT / "README.md").read_text()


def test_the_python_examples_print_what_they_say(capsys, monkeypatch):
    monkeypatch.chdir(ROOT)
    page = (ROOT / "docs/reference/python.md").read_text()
    code = "".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL))
    exec(code, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"print\(.*\)  # (.*)", code)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []
