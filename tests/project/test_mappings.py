"""The headings of other programs, and those that a project maps."""

import pytest

import ilsd
from tests.support.layers import write_project
from tests.support.samples import ROOT

MANHOLES = "id,ground\nA,104\nB,102\n"


def describe(sewer, per_length=1):
    rise = sewer.diameter / per_length
    inverts = (round(crown - rise, 6) for crown in (sewer.upstream_crown, sewer.downstream_crown))
    return sewer.upstream, sewer.downstream, sewer.length, sewer.diameter, *inverts


def test_the_headings_of_esri_are_known():
    problem = ilsd.read(ROOT / "tests/data/cases/export-headings/project.toml")
    assert [describe(sewer, 12) for sewer in problem.sewers] == [
        ("A", "B", 200, 15, 99, 97),
        ("B", "OUT", 200, 18, 96.75, 95),
    ]


def test_the_headings_of_stormcad_are_known(tmp_path):
    manholes = "ID,Label,Elevation (Ground) (m),Elevation (Rim) (m)\n31,MH-1,104.2,104\n"
    outfalls = "ID,Label,Elevation (Ground) (m),Elevation (Invert) (m)\n32,O-1,102,97\n"
    pipes = (
        "Label,Start Node,Invert (Start) (m),Stop Node,Invert (Stop) (m),"
        "Length (User Defined) (m),Length (Scaled) (m),Section Type,Diameter (mm),Manning's n\n"
        "CO-1,MH-1,99,O-1,97,,61.5,Circle,450,0.012\n"
    )
    problem = ilsd.read(write_project(tmp_path, manholes=manholes, outfalls=outfalls, pipes=pipes))
    (sewer,) = problem.sewers
    assert describe(sewer) == ("MH-1", "O-1", 61.5, 0.45, 99, 97)
    assert (sewer.id, sewer.ground, sewer.roughness) == ("CO-1", 104, 0.012)
    assert (problem.outlet.ground, problem.outlet.min_invert) == (102, 97)


def test_a_usual_heading_outranks_that_of_an_export(tmp_path):
    pipes = "from,to,Shape_Length,Pipe Length\nA,B,0.002,200\n"
    project = write_project(tmp_path, units="english", manholes=MANHOLES, pipes=pipes)
    assert ilsd.read(project).sewers[0].length == 200


def test_headings_units_and_codes_can_be_mapped(tmp_path):
    pipes = "VON,NACH,length,L,NW,OBEN,UNTEN,PROFIL\nA,B,1,100,7,99,97,K\n"
    mapping = """[network.columns.pipes]
        from = "von"
        to = "NACH"
        length = { column = "L", unit = "ft" }
        diameter = { column = "NW", unit = "in", codes = { 7 = 12 } }
        shape = { column = "PROFIL", codes = { K = "circular" } }
        upstream_invert = "OBEN"
        downstream_invert = "UNTEN"
    """
    (sewer,) = ilsd.read(write_project(tmp_path, mapping, manholes=MANHOLES, pipes=pipes)).sewers
    assert describe(sewer) == ("A", "B", 30.48, 0.3048, 99, 97)


def test_any_table_can_be_mapped_and_a_column_ignored(tmp_path):
    more = """[network.columns]
        inflows = { manhole = "AT", flow = { column = "FLOW", unit = "L/s" } }
        pipes.diameter = false"""
    tables = {"manholes": MANHOLES, "pipes": "from,to,length,diameter\nA,B,50,?\n"}
    problem = ilsd.read(write_project(tmp_path, more, inflows="AT,FLOW\nA,25\n", **tables))
    assert (problem.inflows[0].flow, problem.sewers[0].diameter) == (0.025, None)


@pytest.mark.parametrize("size", ["300 mm", "DN300", "Ø300 mm", "300mm dia.", "30 cm", "0.3"])
def test_coded_sizes_are_read(tmp_path, size):
    pipes = f"from,to,length,diameter,up inv,down inv\nA,B,50,{size},99,97\n"
    project = write_project(tmp_path, manholes=MANHOLES, pipes=pipes)
    assert ilsd.read(project).sewers[0].diameter == 0.3


def test_a_missing_code_is_a_blank(tmp_path):
    manholes = "id,ground,invert,x,y\nA,104,99,0,0\nB,102,97,0,50\n"
    pipes = "from,to,length,diameter,up inv,down inv\nA,B,0,0.3,-1.0,UNK\n"
    project = write_project(tmp_path, 'missing = [0, -1, "unk"]', manholes=manholes, pipes=pipes)
    assert describe(ilsd.read(project).sewers[0]) == ("A", "B", 50, 0.3, 99, 97)


@pytest.mark.parametrize(
    "more, cause",
    [
        (
            'columns.pipes.length = "LENGHT"',
            'no column "LENGHT", which network.columns.pipes.length',
        ),
        ('columns.pipes.lenght = "length"', "the nearest is length"),
        ('columns.pipe.length = "length"', "the nearest is pipes"),
        ("columns.pipes.length = 3", "must be a heading in quotation marks"),
        ('columns.pipes.length.unit = "cubits"', '"cubits" is no known unit of length'),
        ('columns.pipes.length.unit = "cfs"', "cfs is not a unit of this column"),
        ('columns.pipes.id.unit = "m"', "id has no unit"),
        ("columns.pipes.length.codes.1 = [2]", "must stand for a number or a text"),
        ("columns = 3", "must be a section"),
        ("missing = [[0]]", "must be a list of numbers or texts"),
        ("repair = true\nsnap_distance = 0", "snap_distance must be from"),
    ],
)
def test_a_bad_mapping_is_refused_with_its_cause(tmp_path, more, cause):
    project = write_project(tmp_path, more, manholes=MANHOLES, pipes="from,to,length\nA,B,50\n")
    with pytest.raises(ilsd.InputError) as raised:
        ilsd.read(project)
    assert cause in str(raised.value)


def test_a_lone_heading_of_an_export_is_passed_over_as_it_always_was(tmp_path):
    pipes = "from,to,length,Width,Height\nA,B,200,3,6\n"
    problem = ilsd.read(write_project(tmp_path, units="english", manholes=MANHOLES, pipes=pipes))
    assert not problem.sewers[0].existing and '"Width"' in problem.source.warnings[0]


def test_height_and_width_share_a_mapped_unit(tmp_path):
    pipes = "from,to,length,HEIGHT,WIDTH,PIPE_SHAPE,UPELEV,DOWNELEV\nA,B,9,254,508,RECT,99,97\n"
    mapping = 'columns.pipes.diameter = { column = "HEIGHT", unit = "mm" }'
    project = write_project(tmp_path, mapping, "english", manholes=MANHOLES, pipes=pipes)
    (sewer,) = ilsd.read(project).sewers
    assert (sewer.shape, sewer.diameter, sewer.span) == ("box", 10, 20)
