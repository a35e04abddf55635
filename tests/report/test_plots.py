"""The drawings."""

import itertools
import sys

import pytest
from matplotlib.text import Annotation

import ilsd
from benchmarks.networks import network
from ilsd.report.plots.figure import drawn
from tests.support.punching import as_bytes, cards
from tests.support.samples import GOODWIN, ROOT


def figure_of(problem, view="all", start=None):
    return drawn(ilsd.grade_line(ilsd.design(problem)), view, start)


def labels(axes):
    return [text for text in axes.texts if isinstance(text, Annotation)]


@pytest.mark.parametrize(
    ("suffix", "start"), [("png", b"\x89PNG"), ("SVG", b"<?xml"), ("pdf", b"%PDF")]
)
def test_each_format(cli, tmp_path, suffix, start):
    picture = tmp_path / f"si.{suffix}"
    assert cli("plot", ROOT / "decks/si.deck", "-o", picture, "--view", "profile").status == 0
    assert picture.read_bytes().startswith(start)


@pytest.mark.parametrize("count", [14, 1000])
def test_labels_do_not_collide(count):
    figure = figure_of(ilsd.read_deck(GOODWIN) if count == 14 else network(count))
    for axes in figure.axes[:2]:
        boxes = [label.get_window_extent() for label in labels(axes)]
        assert len(boxes) > 10
        assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))


@pytest.mark.parametrize(
    ("start", "path"), [(None, "9111 21 31 41 51 61 71 81"), (53, "53 61 71 81")]
)
def test_the_profile_labels_every_manhole_and_sewer_on_its_path(start, path):
    (axes,) = figure_of(ilsd.read_deck(GOODWIN), "profile", start).axes
    texts = [label.get_text() for label in labels(axes)]
    assert {text for text in texts if text.isdigit()} == set(path.split())
    assert sum(text.count(" in.\n.0") for text in texts) == len(path.split()) - 1


def test_each_basin_shows_its_inflow_and_outflow():
    problem = ilsd.read_deck(ROOT / "decks/detention.deck")
    basins = {s.upstream: s for s in ilsd.design(problem).sewers if s.storage}
    panels = [axes for axes in figure_of(problem, "hydrographs").axes if len(axes.lines) == 2]
    peaks = {tuple(line.get_ydata().max() for line in axes.lines) for axes in panels}
    assert len(basins) == 2 and peaks == {(s.peak_inflow, s.design_flow) for s in basins.values()}


def test_a_dollar_stays_a_dollar(cli, tmp_path):
    deck, picture = as_bytes([r"$5 OR $\frac <6>", *cards()[1:]]), tmp_path / "p.svg"
    assert cli("plot", "-", "-o", picture, "--view", "profile", stdin=deck).status == 0
    assert r">$5 OR $\frac &lt;6&gt;<" in picture.read_text()


@pytest.mark.parametrize(
    ("name", "flags", "cause"),
    [
        ("p.gif", [], "must end in .png"),
        ("p.png", ["--from", 7], "manhole 7, which is not in the network"),
        ("p.png", ["--from", 81], "is the outlet"),
    ],
)
def test_bad_usage(cli, tmp_path, name, flags, cause):
    status, _, err = cli("plot", GOODWIN, "-o", tmp_path / name, *flags)
    assert status == 2 and cause in err and not list(tmp_path.iterdir())


def test_without_matplotlib(cli, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    monkeypatch.delitem(sys.modules, "ilsd.report.plots.figure")
    status, _, err = cli("plot", GOODWIN, "-o", tmp_path / "p.png")
    assert status == 2 and "need matplotlib" in err
