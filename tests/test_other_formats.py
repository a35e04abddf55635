"""A file that is no input is named for what it is, in one line."""

import pytest

from tests.support.samples import GOODWIN

FILES = {
    "a DXF drawing": ("plan", b"999\r\nexported\r\n  0\r\nSECTION\r\n  2\r\nHEADER\r\n"),
    "a DWG drawing": ("plan", b"AC1032" + bytes(200)),
    "a Hydraflow Storm Sewers file": ("job", b'"Hydraflow Storm Sewers 2008"\n"Line No. = ",1\n'),
    "a StormCAD or SewerGEMS model": ("job.stsw", b"<Project/>"),
    "a GIS layer (GeoJSON)": ("mains", b'{"type": "FeatureCollection", "features": []}'),
    "a GIS layer (GeoPackage)": ("city.gpkg", b"SQLite format 3\0" + bytes(200)),
    "a GIS layer (Shapefile)": ("mains.shp", b"\0\0\x27\x0a" + bytes(200)),
    "a KML map": ("map", b'<?xml version="1.0"?>\n<kml></kml>'),
    "XML, but not LandXML": ("data", '<?xml version="1.0"?>\n<a b="1"/>'.encode("utf-16")),
    "a result of ilsd": ("old.json", b'{\n  "format_version": 1,\n  "sewers": []\n}'),
    "a PDF": ("report", b"%PDF-1.7\n"),
}


@pytest.mark.parametrize("what", FILES)
def test_each_format(cli, tmp_path, what):
    name, data = FILES[what]
    (tmp_path / name).write_bytes(data)
    ran = cli("run", tmp_path / name)
    assert ran.status == 2 and f"this is {what}," in ran.err and ran.err.count("\n") == 1


@pytest.mark.parametrize("title", ["<LandXML> TEST", "AC1032 OUTFALL", "%PDF- STUDY"])
def test_a_sound_deck_is_a_deck_whatever_its_name_and_title(cli, tmp_path, title):
    cards = GOODWIN.read_text().partition("\n")[2]
    (tmp_path / "old.xml").write_text(f"{title}\n{cards}")
    assert cli("check", tmp_path / "old.xml").status == 0
