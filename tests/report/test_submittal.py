"""The PDF, as another program reads it back."""

import random
import re
import sys
from dataclasses import replace

import numpy as np
import pypdfium2
import pytest
from matplotlib.path import Path

import ilsd
from benchmarks.towns import town
from ilsd.report.paper import PAPERS
from ilsd.report.submittal import document
from ilsd.report.submittal.runs import divide_into_runs
from ilsd.report.submittal.sheets import MARGIN
from tests.support.samples import GOODWIN, ROOT
from tests.support.swmm_models import model

EXAMPLE = ROOT / "ilsd" / "project" / "example"


def texts_of(content):
    pages = pypdfium2.PdfDocument(content)
    return [page.get_textpage().get_text_range() for page in pages]


def assert_legible(content):
    """No two pieces of text touch, and all lie within the border."""
    for number, page in enumerate(pypdfium2.PdfDocument(content), start=1):
        pieces = page.get_objects([pypdfium2.raw.FPDF_PAGEOBJ_TEXT])
        corners = np.array([piece.get_quad_points() for piece in pieces])
        low, high = corners.min(axis=1), corners.max(axis=1)
        assert (low > MARGIN).all() and (high < np.array(page.get_size()) - MARGIN).all(), number
        near = ((low[:, None] < high) & (high[:, None] > low)).all(axis=2)
        for a, b in zip(*np.triu(near, 1).nonzero(), strict=True):
            first, second = (Path([*corners[k], corners[k][0]]) for k in (a, b))
            assert not first.intersects_path(second), (number, corners[a])


def renamed(problem, name):
    """The problem with each manhole renamed, and scattered at random over a small site."""
    draw = random.Random(1)
    return replace(
        problem,
        sewers=tuple(
            replace(s, upstream=name(s.upstream), downstream=name(s.downstream))
            for s in problem.sewers
        ),
        inflows=tuple(replace(i, manhole=name(i.manhole)) for i in problem.inflows),
        outlet=replace(problem.outlet, manhole=name(problem.outlet.manhole)),
        coordinates={
            name(m): (draw.uniform(0, 900), draw.uniform(0, 600)) for m in problem.grounds()
        },
    )


@pytest.fixture(scope="module")
def example():
    return ilsd.design(ilsd.read(EXAMPLE / "project.toml"))


def test_the_sheets_come_in_order_with_their_numbers(cli, tmp_path):
    assert cli("run", EXAMPLE, "-o", tmp_path / "a.pdf").status == 0
    pages = texts_of(tmp_path / "a.pdf")
    titles = [re.search(r"TITLE\s+(\w+)", page)[1] for page in pages]
    assert list(dict.fromkeys(titles)) == [
        "Summary",
        "Plan",
        "Profiles",
        "Tabulation",
        "Quantities",
    ]
    for number, page in enumerate(pages, start=1):
        assert f"{number} of {len(pages)}" in page and "Mill Lane" in page
    assert pypdfium2.PdfDocument(tmp_path / "a.pdf")[0].get_size() == (17 * 72, 11 * 72)


def test_the_summary_and_the_profiles_give_the_design(example):
    content = document.design_pdf(example)
    pages = texts_of(content)
    assert f"{example.total_cost:,.0f}" in pages[0] and example.review.verdict[1:] in pages[0]
    profiles = "".join(page for page in pages if re.search(r"TITLE\s+Profiles", page))
    for sewer, grade in zip(example.sewers, ilsd.grade_line(example).sewers, strict=True):
        assert f"{sewer.length:.1f} ft of {sewer.diameter:g} in." in profiles
        assert f"at {100 * sewer.slope:.3f}%" in profiles
        assert f"Inv. out {sewer.upstream_invert + 1e-9:.2f}" in profiles
        assert f"EGL {grade.egl_downstream:.2f} / {grade.egl_upstream:.2f}" in profiles
    assert content == document.design_pdf(example)


def test_a_profile_is_drawn_at_the_scale_that_it_states(example):
    pages = pypdfium2.PdfDocument(document.design_pdf(example))
    text = next(t for p in pages if "Run 1" in (t := p.get_textpage()).get_text_range())
    feet_per_inch = int(re.search(r"Horizontal 1 in. = (\d+) ft", text.get_text_range())[1])

    def right_end(station):
        return text.get_charbox(text.get_text_range().index(station) + len(station) - 1)[2]

    assert right_end("4+00") - right_end("2+00") == pytest.approx(200 * 72 / feet_per_inch, abs=0.1)


@pytest.mark.parametrize("seed", range(4))
def test_the_runs_hold_every_pipe_once_end_to_end(seed):
    design = ilsd.design(town(seed, 25))
    runs = divide_into_runs(design)
    assert sorted(s.id for run in runs for s in run.sewers) == sorted(s.id for s in design.sewers)
    for run in runs:
        assert [s.downstream for s in run.sewers[1:]] == [s.upstream for s in run.sewers[:-1]]
        main = runs[run.joins - 1].sewers if run.joins else []
        assert run.sewers[0].downstream in ([s.upstream for s in main] or [1])


@pytest.mark.parametrize(
    ("problem", "paper"),
    [
        (lambda: ilsd.read(ROOT / "examples" / "subdivision" / "project.toml"), "letter"),
        (lambda: ilsd.read(ROOT / "decks" / "si.deck"), "a4"),
        (lambda: town(2, 60), "11x17"),
        (lambda: renamed(town(1, 30), lambda m: f"{'Mill Lane ' * (m % 5 * 6)}{m}"), "letter"),
    ],
    ids=["subdivision", "si", "steep town with ponds", "long names on a crowded site"],
)
def test_no_label_covers_another_or_leaves_the_sheet(problem, paper):
    assert_legible(document.design_pdf(ilsd.design(problem()), PAPERS[paper]))


@pytest.mark.parametrize("name", ["<b>&amp;(\\", "Колодец", "检查井"])
def test_a_name_stays_text(name):
    problem = replace(renamed(town(1, 3), lambda m: f"{name}{m}"), title=name)
    pages = texts_of(document.design_pdf(ilsd.design(problem)))
    assert all(name in page for page in pages) and f"{name}2" in pages[-2]
    assert document.check_submittal(problem) == []


def test_a_pond_is_on_its_profile_and_in_the_tables():
    design = ilsd.design(ilsd.read(ROOT / "examples" / "pond" / "project.toml"))
    (pond,), text = design.ponds, "".join(texts_of(document.design_pdf(design)))
    assert f"High water {pond.max_level:.2f}" in text
    assert f"Orifice {pond.orifice_diameter:g} in." in text
    assert all(f"{area:,.0f}" in text for _, area in pond.stage_area)


def test_letters_that_no_font_has_draw_a_warning():
    (warning,) = document.check_submittal(replace(town(1, 3), title="नाली"))
    assert "fonts" in warning


def test_a_failure_is_marked_wherever_its_pipe_is_shown(cli, tmp_path):
    (tmp_path / "m.inp").write_text(model())
    assert cli("run", tmp_path / "m.inp", "-o", tmp_path / "m.pdf").status == 0
    text = "".join(texts_of(tmp_path / "m.pdf"))
    assert "The design fails its review" in text and "Fails: " in text and "EPA SWMM" in text


def test_what_cannot_be_made_is_refused_in_one_line(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(document, "MAX_SUBMITTAL_PIPES", 13)
    status, _, err = cli("run", GOODWIN, "-o", tmp_path / "a.pdf")
    assert status == 2 and "at most 13 pipes, not 14" in err
    monkeypatch.setitem(sys.modules, "reportlab", None)
    status, _, err = cli("run", GOODWIN, "-o", tmp_path / "a.pdf")
    assert (status, err.count("\n")) == (2, 1) and 'pip install ".[plot]"' in err
