"""GIS layers as the tables of a project."""

import csv
import json
import math
import sys
import zipfile

import pytest

import ilsd
from ilsd.files.layers import formats
from tests.support.layers import (
    EAST,
    NORTH,
    UTM,
    line,
    point,
    reproject,
    write_geojson,
    write_project,
    write_with_gdal,
)
from tests.support.samples import ROOT

MANHOLES = [
    point(0, 0, FACILITYID=1, RIMELEV=104.0),
    point(30, 40, FACILITYID=2, RIMELEV=103.0),
    point(130, 40, FACILITYID=3, RIMELEV=102.0),
]
PIPES = [
    # It bends, so it is 70 m long between manholes that are 50 m apart.
    line((0, 0), (30, 0), (30, 40), FACILITYID="<b>&", FROMMH="1", TOMH="2", Shape_Leng=0.001),
    line((30, 40), (130, 40), FACILITYID="Pé", FROMMH="2", TOMH="3", Shape_Leng=0.001),
]


def lengths(problem):
    return {sewer.id: sewer.length for sewer in problem.sewers}


def refusal(project):
    with pytest.raises(ilsd.InputError) as raised:
        ilsd.read(project)
    return str(raised.value)


@pytest.mark.parametrize("suffix", ["geojson", "shp", "gpkg", "zip"])
def test_each_format_gives_the_same_network(tmp_path, suffix):
    names = {}
    for key, features in {"manholes": MANHOLES, "pipes": PIPES}.items():
        if suffix == "geojson":
            write_geojson(tmp_path / f"{key}.geojson", features)
        elif suffix == "gpkg":
            write_with_gdal(tmp_path / "city.gpkg", features, layer=f"storm_{key}")
        else:
            write_with_gdal(tmp_path / f"storm_{key}.shp", features)
        in_one = f"city.{suffix}#storm_{key}"
        names[key] = {"geojson": f"{key}.geojson", "shp": f"storm_{key}.shp"}.get(suffix, in_one)
    with zipfile.ZipFile(tmp_path / "city.zip", "w") as archive:
        for path in tmp_path.glob("storm_*"):
            archive.write(path, f"data/{path.name}")
    problem = ilsd.read(write_project(tmp_path, **names))
    assert lengths(problem) == {"<b>&": 70, "Pé": 100}
    assert problem.grounds() == {"1": 104, "2": 103, "3": 102}
    assert (problem.crs, problem.coordinates["2"]) == (UTM, (EAST + 30, NORTH + 40))


@pytest.mark.parametrize(
    "of_manholes, of_pipes",
    [("EPSG:4326", "EPSG:4326"), ("EPSG:3857", "EPSG:3857"), (UTM, "EPSG:3435")],
    ids=["degrees", "web mercator", "two systems"],
)
def test_lengths_are_true_on_any_system(tmp_path, of_manholes, of_pipes):
    write_geojson(tmp_path / "m.geojson", reproject(MANHOLES, of_manholes), of_manholes)
    write_geojson(tmp_path / "p.geojson", reproject(PIPES, of_pipes), of_pipes)
    problem = ilsd.read(write_project(tmp_path, manholes="m.geojson", pipes="p.geojson"))
    assert lengths(problem) == pytest.approx({"<b>&": 70, "Pé": 100}, abs=0.002)
    assert problem.coordinates["2"] == pytest.approx((EAST + 30, NORTH + 40), abs=0.002, rel=0)


def test_a_degree_of_latitude_is_111_km(tmp_path):
    # At 40 degrees north a degree of the WGS 84 meridian is 111,035 m.
    places = {"A": [-87.0, 40.001], "B": [-87.0, 40.0]}
    manholes = [
        ({"type": "Point", "coordinates": p}, {"id": k, "rim": 9}) for k, p in places.items()
    ]
    write_geojson(tmp_path / "m.geojson", manholes, crs=None)
    project = write_project(tmp_path, units="english", manholes="m.geojson", pipes="from,to\nA,B\n")
    problem = ilsd.read(project)
    assert problem.sewers[0].length == pytest.approx(111.035 / 0.3048, rel=5e-4)
    assert math.dist(*problem.coordinates.values()) == pytest.approx(problem.sewers[0].length)


def test_degrees_in_a_plain_table_are_projected_and_written_back(tmp_path, cli):
    manholes = "id,ground,x,y\nA,104,-87,40.001\nB,103,-87,40\n"
    project = write_project(
        tmp_path, 'crs = "EPSG:4326"', "english", manholes=manholes, pipes="from,to\nA,B\n"
    )
    result = json.loads(cli("run", project, "--format", "geojson").out)
    pipe = result["features"][0]
    assert pipe["properties"]["length"] == pytest.approx(111.035 / 0.3048, rel=5e-4)
    assert pipe["geometry"]["coordinates"] == [[-87, 40.001], [-87, 40]]


def test_parts_are_joined_and_z_values_can_be_levels(tmp_path):
    parts = [[(30, 0, 99), (30, 40, 98)], [(30, 0, 99), (0, 0, 100)]]
    nested = [line(*part)[0]["coordinates"] for part in parts]
    pipes = [({"type": "MultiLineString", "coordinates": nested}, {"from": 1, "to": 2, "dia": 0.3})]
    mapping = """[network.columns]
        manholes.ground = "@z"
        pipes = { upstream_invert = "@start_z", downstream_invert = "@end_z" }"""
    manholes = [point(0, 0, 104, id=1), point(30, 40, 103, id=2)]
    (sewer,) = ilsd.read(write_project(tmp_path, mapping, manholes=manholes, pipes=pipes)).sewers
    assert (sewer.length, sewer.ground) == (70, 104)
    assert (sewer.upstream_crown, sewer.downstream_crown) == pytest.approx((100.3, 98.3))


def test_a_polygon_gives_its_area_less_its_holes(tmp_path):
    def square(side):
        return line((0, 0), (side, 0), (side, side), (0, side), (0, 0))[0]["coordinates"]

    shape = {"type": "Polygon", "coordinates": [square(200), square(100)]}
    catchments = [(shape, {"manhole": 1, "C": 0.5, "Tc": 10, "Shape_Area": 1e-6})]
    rain = "[rain]\nidf = { a = 2000, b = 15 }"
    tables = {"manholes": MANHOLES, "pipes": PIPES, "catchments": catchments}
    assert ilsd.read(write_project(tmp_path, rain, **tables)).inflows[0].area == 3  # ha


def test_the_json_of_an_arcgis_server_is_read(tmp_path):
    features = [
        {"attributes": fields, "geometry": {"paths": [shape["coordinates"]]}}
        for shape, fields in PIPES
    ]
    top = {"spatialReference": {"wkid": 32616}, "features": features}
    (tmp_path / "p.json").write_text(json.dumps(top))
    project = write_project(tmp_path, manholes=MANHOLES, pipes="p.json")
    assert lengths(ilsd.read(project)) == {"<b>&": 70, "Pé": 100}


REFUSED = {
    "cannot read this GeoJSON file": ("p.geojson", '{"type": "FeatureCollection", "features": ['),
    "it holds no list of features": ("p.json", '{"error": {"code": 400}}'),
    "only a part of the layer": ("p.json", '{"features": [], "exceededTransferLimit": true}'),
    "its crs is a link": ("p.json", '{"features": [], "crs": {"properties": {"href": "a.prj"}}}'),
    "the table of pipes has no rows": ("p.json", '{"features": []}'),
    # GDAL would follow this to the file that it names.
    "does not begin as a .shp": ("p.shp", "<OGRVRTDataSource>manholes.geojson</OGRVRTDataSource>"),
    "cannot read this GeoPackage file": ("p.gpkg", "SQLite format 3\0" + "?" * 200),
    "cannot read this zipped Shapefile": ("p.zip", "from,to\n1,2\n"),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_bad_layer_is_refused_with_its_cause(tmp_path, cause):
    name, text = REFUSED[cause]
    (tmp_path / name).write_text(text)
    said = refusal(write_project(tmp_path, manholes=MANHOLES, pipes=name))
    assert cause in said and "ilsd-layer-" not in said


def test_a_virtual_path_is_only_a_missing_file(tmp_path):
    write_with_gdal(tmp_path / "p.shp", PIPES)
    with zipfile.ZipFile(tmp_path / "p.zip", "w") as archive:
        for suffix in ("shp", "shx", "dbf"):
            archive.write(tmp_path / f"p.{suffix}", f"p.{suffix}")
    project = write_project(tmp_path, manholes=MANHOLES, pipes=f"/vsizip/{tmp_path}/p.zip/p.shp")
    assert "No such file" in refusal(project)


def test_a_shapefile_needs_its_other_files_and_keeps_them(tmp_path, cli):
    write_with_gdal(tmp_path / "p.shp", PIPES)
    project = write_project(tmp_path, units="english", manholes=MANHOLES, pipes="p.shp")
    assert "will not be overwritten" in cli("run", project, "-o", tmp_path / "p.dbf").err
    (tmp_path / "p.dbf").unlink()
    assert "it needs its .dbf beside it" in refusal(project)


def test_a_wrong_layer_name_lists_the_right_ones(tmp_path):
    write_with_gdal(tmp_path / "c.gpkg", PIPES, layer="mains")
    project = write_project(tmp_path, manholes=MANHOLES, pipes="c.gpkg#sewers")
    assert 'there is no layer "sewers"; the file has "mains"' in refusal(project)


def test_points_that_do_not_fit_their_system_are_refused(tmp_path):
    write_geojson(tmp_path / "p.geojson", PIPES, "EPSG:4326")
    project = write_project(tmp_path, manholes=MANHOLES, pipes="p.geojson")
    assert "they are no longitudes and latitudes" in refusal(project)


def test_the_size_limit_is_stated(tmp_path, monkeypatch):
    monkeypatch.setattr(formats, "MAX_ROWS", 2)
    project = write_project(tmp_path, manholes=MANHOLES, pipes=PIPES)
    assert "over the limit of 2 features" in refusal(project)


def test_a_missing_extra_gets_one_line(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyproj", None)
    said = refusal(write_project(tmp_path, manholes=MANHOLES, pipes=PIPES))
    assert said.count("\n") == 0 and 'gis extra, as in pip install ".[gis]"' in said


def test_layers_that_do_not_lie_together_are_refused(tmp_path):
    write_geojson(tmp_path / "p.geojson", PIPES, "EPSG:32617")
    project = write_project(tmp_path, "repair = true", manholes=MANHOLES, pipes="p.geojson")
    assert "the lines lie nowhere near the manholes" in refusal(project)


def test_a_layer_gives_a_deck_its_coordinates(tmp_path, cli):
    deck = ROOT / "decks/goodwin.deck"
    points = [point(10 * name, 0, manhole=name) for name in ilsd.read(deck).grounds()]
    write_geojson(tmp_path / "m.geojson", reproject(points, "EPSG:4326"), None)
    ran = cli("run", deck, "--coordinates", tmp_path / "m.geojson", "--table", "manholes")
    rows = {row["id"]: row for row in csv.DictReader(ran.out.splitlines())}
    assert float(rows["71"]["x"]) == pytest.approx((EAST + 710) / 0.3048, abs=0.01, rel=0)
