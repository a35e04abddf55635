"""A design goes out as LandXML, and comes back with the same pipes."""

import json
import shutil
from xml.etree import ElementTree

import pytest
from pytest import approx

import ilsd
from tests.landxml.test_reader import EXAMPLE
from tests.support.samples import ROOT
from tests.support.small_project import write_project

KEPT = (
    *("id", "length", "diameter", "shape", "span", "barrels", "roughness", "design_flow"),
    *("upstream_invert", "downstream_invert"),
)


@pytest.fixture
def round_trip(cli, tmp_path):
    """Return the problem that comes back, the file's root, and the warnings of writing it."""

    def sewers(*arguments):
        found = json.loads(cli("run", *arguments, "--format", "json").out)["sewers"]
        return {(str(s["upstream"]), str(s["downstream"])): [s[key] for key in KEPT] for s in found}

    def round_trip(source, *flags):
        ran = cli("run", source, *flags, "-o", tmp_path / "out.xml")
        assert ran.status == 0, ran.err
        before, after = sewers(source, *flags), sewers(tmp_path / "out.xml")
        assert after.keys() == before.keys()
        for ends, values in before.items():
            assert after[ends] == approx(values, abs=1e-6)
        root = ElementTree.parse(tmp_path / "out.xml").getroot()
        return ilsd.read(tmp_path / "out.xml"), root, ran.err

    return round_trip


@pytest.mark.parametrize("deck", ["goodwin", "si"])
def test_a_deck_with_no_coordinates_is_never_placed_at_a_guess(round_trip, deck):
    problem, _, warnings = round_trip(ROOT / "decks" / f"{deck}.deck")
    assert not problem.coordinates and "--coordinates" in warnings


def test_a_redesign_keeps_its_names_places_and_coordinate_system(round_trip):
    flags = "--set", "network.existing=redesign", "--tailwater", "704.9"
    problem, root, _ = round_trip(EXAMPLE / "project.toml", *flags)
    given = ilsd.read(EXAMPLE / "project.toml")
    for name in ("title", "coordinates", "crs", "survey_foot"):
        assert getattr(problem, name) == getattr(given, name)
    assert problem.grounds() == given.grounds()
    assert (problem.outlet.open, problem.outlet.tailwater) == (True, 704.9)
    assert root.find(".//{*}Center").text == "1251400 1010000"
    assert root.find("{*}CoordinateSystem").attrib == {"epsgCode": "3435"}


def test_the_elements_come_in_the_order_of_the_schema(round_trip):
    _, root, _ = round_trip(EXAMPLE / "project.toml")

    def tags(path):
        return [child.tag.partition("}")[2] for child in root.find(path)]

    assert root.attrib.keys() == {"version", "date", "time"}
    assert tags(".//{*}PipeNetwork") == ["Structs", "Pipes"]
    assert tags(".//{*}Struct[@name='MH-3']") == ["Center", "CircStruct", *["Invert"] * 3]
    assert tags(".//{*}Struct[@desc='Outfall']") == ["Center", "OutletStruct", "Invert", "Feature"]
    assert tags(".//{*}Pipe") == ["CircPipe", "PipeFlow"]


@pytest.mark.parametrize("crs", ['LOCAL_CS["Site & <grid>"]', "IL83-EF"])
def test_odd_names_stay_text_and_other_sections_come_back(round_trip, tmp_path, crs):
    project = write_project(
        tmp_path / "job",
        manholes="id,ground,x,y\n<b>&,110,0,0\nTotal 1,108,200,0\n#3,107,400,0\n井,106,600,0\n",
        pipes="id,from,to,diameter,shape,span,barrels,upstream_invert,downstream_invert\n"
        "]]>'&amp;,<b>&,Total 1,15,,,2,103,101\n"
        "box,Total 1,#3,24,box,36,,100,99\n"
        "arch,#3,井,29,arch,35,,98.5,98\n",
        catchments="manhole,area,C,Tc\n<b>&,1.5,0.6,10\n",
    )
    flags = "--set", f"network.crs={crs}", "--set", 'title=<b>& "A"'
    problem, root, warnings = round_trip(project, *flags)
    assert (problem.crs, problem.title) == (crs, '<b>& "A"')
    assert root.find(".//{*}b") is None
    assert "LandXML has no barrels" in warnings and "LandXML has no arches" in warnings


def test_standard_output_and_a_batch(cli, tmp_path):
    printed = cli("run", EXAMPLE, "--format", "landxml").out
    assert (
        cli("run", EXAMPLE, EXAMPLE / "site.xml", "--format", "landxml", "-o", tmp_path).status == 0
    )
    assert (tmp_path / "civil3d.xml").read_text() == printed


def test_the_input_is_never_overwritten(cli, tmp_path):
    job = shutil.copytree(EXAMPLE, tmp_path / "job")
    ran = cli("run", job / "project.toml", "-o", job / "site.xml")
    assert ran.status == 2 and "this is an input" in ran.err


def test_guessed_values_do_not_go_out_in_silence(cli):
    gap = (EXAMPLE / "site.xml").read_text().replace('elevRim="710.5"', "")
    flags = "--set", "network.repair=true", "--format", "landxml"
    assert "will look surveyed" in cli("run", "-", *flags, stdin=gap.encode()).err
