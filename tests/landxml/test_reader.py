"""Reading LandXML: each trap of the format and of Civil 3D's exports."""

import math
import re

import pytest
from pytest import approx

import ilsd
from ilsd.landxml import document
from tests.support.samples import ROOT

EXAMPLE = ROOT / "examples" / "civil3d"
SITE = (EXAMPLE / "site.xml").read_text()
IMPERIAL = '<Imperial linearUnit="foot" diameterUnit="inch"/>'
ROUND = '<CircPipe diameter="15"/>'
ONE_PIPE = f"""<?xml version="1.0"?>
<LandXML xmlns="http://www.landxml.org/schema/LandXML-1.2" version="1.2">
<Units>{IMPERIAL}</Units>
<PipeNetworks><PipeNetwork name="N" pipeNetType="storm"><Structs>
<Struct name="A" elevRim="104" elevSump="97.5"><Center>500 100</Center>
<Invert elev="99" flowDir="out" refPipe="P1"/></Struct>
<Struct name="OUT" elevRim="0"><Center>500 300</Center>
<Invert elev="97" flowDir="in" refPipe="P1"/></Struct>
</Structs><Pipes><Pipe name="P1" refStart="A" refEnd="OUT">{ROUND}</Pipe></Pipes>
</PipeNetwork></PipeNetworks></LandXML>
"""


@pytest.fixture
def read(tmp_path):
    """Read a file by itself, after replacing each text by the one that follows it."""

    def read(*changes, text=ONE_PIPE, code_page="utf-8", **network):
        for old, new in zip(changes[::2], changes[1::2], strict=True):
            assert old in text
            text = text.replace(old, new)
        (tmp_path / "net.xml").write_bytes(text.encode(code_page))
        settings = {f"network.{key}": value for key, value in network.items()}
        return ilsd.read(tmp_path / "net.xml", settings=settings)

    return read


def pipes(problem):
    """Each pipe's ends, size, length and inverts."""
    found = {}
    for s in problem.sewers:
        rise = s.diameter / problem.units.sizes_per_length
        levels = (round(crown - rise, 6) for crown in (s.upstream_crown, s.downstream_crown))
        found[s.name] = (s.upstream, s.downstream, s.diameter, round(s.length, 6), *levels)
    return found


def told(problem, words):
    return any(words in text for text in problem.source.warnings)


THE_PIPE = {"P1": ("A", "OUT", 15, 200, 99, 97)}


def test_northing_comes_first_inverts_are_on_the_structures_and_a_rim_of_0_is_none(read):
    problem = read()
    assert pipes(problem) == THE_PIPE
    assert problem.coordinates == {"A": (100, 500), "OUT": (300, 500)}
    assert (problem.outlet.ground, problem.outlet.open) == (98.25, True)
    assert len(problem.source.warnings) == 1 and told(problem, "there is no inflow")


SAME = {
    "version 1.1": ("1.2", "1.1"),
    "no namespace": (' xmlns="http://www.landxml.org/schema/LandXML-1.2"', ""),
    "a blank line first": ("<?xml", "\n\n<?xml"),
    "numbers as Civil 3D writes them": ('"99"', '"99."', '"15"', '" 1.5E1 "'),
    "a center with its elevation": ("500 100", "\n500\t100 104 "),
    "a center by reference": (
        *("<Center>500 100</Center>", '<Center pntRef="7"/>'),
        *("</LandXML>", '<CgPoints><CgPoint name="7">500 100 0</CgPoint></CgPoints></LandXML>'),
    ),
    "inverts that name no pipe": (' refPipe="P1"', ""),
    "drawn against the flow": ('refStart="A" refEnd="OUT"', 'refStart="OUT" refEnd="A"'),
    "no rim at the end": (' elevRim="0"', ""),
    "diameters in feet": ('"inch"', '"foot"', '"15"', '"1.25"'),
    "the pipes' own units": (
        *(
            "<Pipes>",
            '<Pipes><Units><Metric linearUnit="meter" diameterUnit="millimeter"/></Units>',
        ),
        *('"15"', '"381"', 'refEnd="OUT"', 'refEnd="OUT" length="60.96"'),
    ),
    "a surface": ("<PipeNetworks>", "<Surfaces><P>1 2 3</P><Pipe/></Surfaces><PipeNetworks>"),
    "a network of no type": (' pipeNetType="storm"', ""),
}


@pytest.mark.parametrize("changes", SAME.values(), ids=SAME)
def test_other_ways_to_say_the_same(read, changes):
    assert pipes(read(*changes)) == THE_PIPE


def test_a_prefix_on_every_element(read):
    prefixed = re.sub(r"<(/?)(?=[A-Z])", r"<\1x:", ONE_PIPE).replace("xmlns", "xmlns:x")
    assert pipes(read(text=prefixed)) == THE_PIPE


@pytest.mark.parametrize(
    ("code_page", "declared", "name"),
    [
        ("utf-8-sig", "UTF-8", "Écluse"),
        ("utf-16", "UTF-16", "井"),
        ("latin-1", "ISO-8859-1", "Écluse"),
        ("utf-8", "ISO-8859-1", "Écluse"),
        ("shift_jis", "Shift_JIS", "井"),
    ],
)
def test_encodings(read, code_page, declared, name):
    problem = read('"1.0"', f'"1.0" encoding="{declared}"', '"A"', f'"{name}"', code_page=code_page)
    assert problem.sewers[0].upstream == name and not told(problem, "is a guess")


METRIC = '<Metric linearUnit="meter"/>'


@pytest.mark.parametrize(
    ("units", "size", "expected", "unit"),
    [
        ('<Imperial linearUnit="foot"/>', 8, 8, "inch"),
        ('<Imperial linearUnit="USSurveyFoot"/>', 1.5, 18, "foot"),
        (METRIC, 450, 0.45, "millimeter"),
        (METRIC, 0.45, 0.45, "meter"),
    ],
)
def test_an_absent_diameter_unit_is_inferred_and_named(read, units, size, expected, unit):
    problem = read(IMPERIAL, units, '"15"', f'"{size}"')
    assert problem.sewers[0].diameter == expected and told(problem, f"it is taken as {unit};")


def test_a_diameter_unit_that_cannot_be_inferred_is_asked_for(read):
    with pytest.raises(ilsd.InputError, match=r"network\.diameter_unit states it"):
        read(IMPERIAL, METRIC, '"15"', '"45"')
    problem = read(IMPERIAL, METRIC, '"15"', '"45"', diameter_unit="centimeter")
    assert problem.sewers[0].diameter == 0.45 and not told(problem, "diameterUnit")


def test_a_drawing_in_millimetres(read):
    units = '<Metric linearUnit="millimeter" diameterUnit="millimeter" elevationUnit="meter"/>'
    problem = read(IMPERIAL, units, '"15"', '"300"', "500 300", "500 50100")
    assert pipes(problem) == {"P1": ("A", "OUT", 0.3, 50, 99, 97)}


def test_a_rim_of_0_above_its_pipe_is_a_true_rim(read):
    problem = read('"104"', '"3"', '"99"', '"-3"', '"97"', '"-5"')
    assert (problem.outlet.ground, problem.outlet.open) == (0, False)


def test_a_curved_pipe_with_no_length_is_as_long_as_its_arc(read):
    problem = read(ROUND, ROUND + "<Center>600 200</Center>")
    assert problem.sewers[0].length == approx(100 * math.pi)


def test_a_box_is_in_the_file_s_feet_though_diameters_are_in_inches(read):
    (box,) = read(ROUND, '<RectPipe height="2" width="3" mannings="0.012"/>').sewers
    assert (box.shape, box.diameter, box.span, box.roughness) == ("box", 24, 36, 0.012)


@pytest.mark.parametrize(
    ("shape", "area", "radius", "within"),
    [
        ('ElliPipe height="2" span="3"', 1.5 * math.pi, 1.5 * math.pi / 7.933, 0.04),
        ('ElliPipe height="3" span="2"', 1.5 * math.pi, 1.5 * math.pi / 7.933, 0.001),
        ('EggPipe height="3" span="2"', 0.5105 * 9, 0.1931 * 3, 0.002),
    ],
)
def test_a_stand_in_for_another_shape_carries_as_much(read, shape, area, radius, within):
    problem = read(ROUND, f'<{shape} mannings="0.013"/>')
    capacity = 1.486 / 0.013 * area * radius ** (2 / 3) * 0.1
    assert ilsd.design(problem).sewers[0].capacity == approx(capacity, rel=within)
    assert told(problem, "and is taken as a")


def test_corrugated_metal_with_no_roughness_draws_a_warning(read):
    assert told(read('"15"', '"15" material="CMP"'), "about 0.024 is usual")
    assert not told(read('"15"', '"15" material="CMP" mannings="0.022"'), "about 0.024")


def test_the_file_s_flows_count_only_where_the_project_has_none(read, tmp_path):
    flow = ROUND, ROUND + '<PipeFlow flowIn="448.8312"/>'
    gpm = '"inch"', '"inch" flowUnit="US_gallonPerMinute"'
    assert read(*flow, *gpm).sewers[0].design_flow == approx(1.0)
    assert told(read(*flow), "it states no flowUnit")
    (tmp_path / "in.csv").write_text("manhole,flow\nA,2\n")
    assert read(*flow, *gpm, inflows="in.csv").sewers[0].design_flow is None


def test_only_storm_networks_are_read_unless_others_are_named(read):
    problem = read(text=SITE)
    assert list(pipes(problem)) == ["P-1", "P-2", "P-3"] and told(problem, '"Sanitary" (sanitary)')
    assert list(pipes(read(text=SITE, pipe_network="Sanitary"))) == ["SP-1"]
    assert told(read('"sanitary"', '"storm"', text=SITE), "despite its name")


def test_two_networks_may_use_the_same_names(read):
    same = '"sanitary"', '"storm"', '"Sanitary"', '"East"', '"S-2"', '"MH-3"', '"SP-1"', '"P-1"'
    found = pipes(read(*same, text=SITE))
    assert found["P-1 (East)"] == ("S-1", "MH-3 (East)", 8, 220, 702, 701)
    assert found["P-1 (Storm)"] == ("CB-1", "MH-3 (Storm)", 15, 240, 707.9, 705.75)


def test_an_abandoned_pipe_is_left_out_and_named(read):
    problem = read('name="P-2"', 'name="P-2" state="abandoned"', text=SITE)
    assert list(pipes(problem)) == ["P-1", "P-3"] and told(problem, '"P-2" is abandoned')


@pytest.mark.parametrize(
    ("gap", "guessed"),
    [
        (('elevRim="710.5"', 'desc="Null Structure" elevRim="0."'), ("MH-3", "ground")),
        (('<Invert elev="705.75" flowDir="in" refPipe="P-1"/>', ""), ("P-1", "downstream_invert")),
        (('diameter="12."', 'diameter="0."'), ("P-2", "diameter")),
    ],
)
def test_a_gap_is_an_error_that_names_the_repair_which_then_lists_its_guess(read, gap, guessed):
    with pytest.raises(ilsd.InputError, match=r"network\.repair"):
        read(*gap, text=SITE)
    problem = read(*gap, text=SITE, repair=True)
    assert [(guess.id, guess.field) for guess in problem.guesses] == [guessed]
    assert problem.outlet.open and len(problem.sewers) == 3


ERRORS = {
    'net.xml:6: error: elev: "9O" is not a number (Struct "A")': ('"99"', '"9O"'),
    "LandXML takes a decimal point": ('"15"', '"1,5"'),
    '"NaN" is not a number': ('"104"', '"NaN"'),
    '"1e400" is too large': ("500 100", "1e400 100"),
    "is not a northing and an easting": ("500 100", "500"),
    'names the point "7"': ("<Center>500 100", '<Center pntRef="7">'),
    'manhole "B" is not in the manholes (Pipe "P1", refEnd)': ('refEnd="OUT"', 'refEnd="B"'),
    "is listed twice": ('name="OUT"', 'name="A"'),
    "a Pipe needs its name": ('Pipe name="P1"', "Pipe"),
    "open channel": (ROUND, '<Channel height="2"/>'),
    "states no Units": (IMPERIAL, ""),
    "linearUnit must be a unit such as inch, foot": ('"foot"', '"cubit"'),
    "holds no pipe network": ("PipeNetworks", "Alignments"),
    'no storm network in use, only "N" (sanitary)': ('"storm"', '"sanitary"'),
    "net.xml:9: error: this is not well-formed XML: mismatched tag": ("</Pipe>", ""),
    "undefined entity": ('"A"', '"&a;"'),
    "reads no entities": ("<LandXML ", '<!DOCTYPE LandXML [<!ENTITY a "A">]><LandXML '),
    "or outside files": ("<LandXML ", '<!DOCTYPE LandXML SYSTEM "other.dtd"><LandXML '),
}


@pytest.mark.parametrize(("words", "changes"), ERRORS.items(), ids=ERRORS)
def test_an_error_names_its_place_and_cause(read, words, changes):
    with pytest.raises(ilsd.InputError, match=re.escape(words)):
        read(*changes)


@pytest.mark.parametrize("limit", ["MAX_ELEMENTS", "MAX_FILE_BYTES"])
def test_the_size_limits(read, monkeypatch, limit):
    monkeypatch.setattr(document, limit, 10)
    with pytest.raises(ilsd.InputError, match="over the limit of"):
        read()


def test_the_example_project_passes_its_review_with_no_warning(cli):
    ran = cli("review", EXAMPLE)
    assert ran.status == 0 and "warning" not in ran.err


def test_a_file_by_itself_is_checked_reviewed_and_converted(cli, tmp_path):
    assert "ok: 1 sewer" in cli("check", "-", stdin=ONE_PIPE.encode()).out
    assert cli("review", EXAMPLE / "site.xml", "--set", "criteria.min_cover=5").status == 1
    assert cli("convert", EXAMPLE / "site.xml", "-o", tmp_path).status == 0
    assert ilsd.read(tmp_path / "project.toml") == ilsd.read(EXAMPLE / "site.xml")


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ('units = "si"\n[network]\nlandxml = "site.xml"', 'units must be "english"'),
        ('[network]\nlandxml = "site.xml"\npipes = "p.csv"', "so it takes no pipes"),
        ('[network]\nlandxml = "site.xml"\npipe_network = "X"', 'no pipe network "X"'),
        ('units = "si"\n[network]\npipes = "site.xml"', "name it once, as landxml"),
        ('[network]\nlandxml = "project.toml"', "not well-formed XML"),
    ],
)
def test_a_project_that_names_its_file_wrongly(cli, tmp_path, lines, words):
    (tmp_path / "site.xml").write_text(SITE)
    (tmp_path / "project.toml").write_text(f"format_version = 1\n{lines}\n")
    ran = cli("check", tmp_path / "project.toml")
    assert ran.status == 2 and words in ran.err
