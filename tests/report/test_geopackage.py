"""A design as a GeoPackage."""

import sqlite3
import sys

import pyogrio.raw

from ilsd.files.layers.shapes import read_wkb
from tests.support.layers import EAST, NORTH, UTM, line, point, write_project
from tests.support.samples import ROOT

MANHOLES = [point(0, 0, id="<b>&", rim=104), point(60, 0, id="007", rim=None)]
PIPES = [line((0, 0), (60, 0), id="'); --", diameter=0.45, UPELEV=101, DOWNELEV=100)]


def test_the_layers_hold_the_design_its_places_and_its_guesses(tmp_path, cli):
    project = write_project(tmp_path, "repair = true", manholes=MANHOLES, pipes=PIPES)
    first, second = tmp_path / "a.gpkg", tmp_path / "b.bin"
    assert cli("run", project, "-o", first).status == 0
    assert cli("run", project, "--format", "gpkg", "-o", second).status == 0
    assert first.read_bytes() == second.read_bytes()
    meta, _, shapes, _ = pyogrio.raw.read(first, layer="pipes")
    assert meta["crs"] == UTM
    assert read_wkb(shapes[0]).parts == [[(EAST, NORTH), (EAST + 60, NORTH)]]
    database = sqlite3.connect(first)

    def select(query):
        return database.execute(f"SELECT {query}").fetchall()

    assert select("id, upstream, diameter, upstream_invert, risk, guessed FROM pipes") == [
        ("'); --", "<b>&", 0.45, 101, None, "from to")
    ]
    assert select("id, ground, guessed FROM manholes") == [
        ("007", 103, "ground"),
        ("<b>&", 104, None),
    ]
    assert ("007", "ground") in select("id, field FROM guesses")
    database.close()


def test_a_design_without_places_or_the_extra_is_refused_in_one_line(tmp_path, cli, monkeypatch):
    deck, output = ROOT / "decks/goodwin.deck", tmp_path / "a.gpkg"
    assert "x and y" in cli("run", deck, "-o", output).err
    monkeypatch.setitem(sys.modules, "pyogrio", None)
    ran = cli("run", deck, "-o", output)
    assert (ran.status, ran.err.count("\n")) == (2, 1) and "gis extra" in ran.err
    assert not output.exists()
