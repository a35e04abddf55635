"""A pond's highest level counts at its own manhole, and at every manhole that drains to it."""

import csv
import io

from pytest import approx

import ilsd
from tests.support.small_project import EXISTING_PIPES, write_project

RAIN = "idf = { a = 63, b = 15, c = 0.9, m = 0.2 }\nreturn_period = 10"


def write_pond(folder, upper_rim, pond_rim, criteria=""):
    """Return a project whose pond at B fills to 102.7, and to 106.4 in the 100-year storm."""
    manholes = (
        f"id,ground,stage_area,orifice_diameter\nA,{upper_rim},,\n"
        f"B,{pond_rim},97.25 1600 110 1600,4\nOUT,100,,\n"
    )
    tables = {"pipes": EXISTING_PIPES, "catchments": "manhole,area,C,Tc\nB,2.5,0.6,10\n"}
    return write_project(folder, RAIN, criteria, manholes=manholes, **tables)


def test_no_report_gives_freeboard_to_a_pond_that_overflows(cli, tmp_path):
    project = write_pond(tmp_path, 110, 102)
    design = ilsd.design(ilsd.read(project))
    line, room = ilsd.grade_line(design), 102 - design.ponds[0].max_level
    assert room < 0 and not line.passes and line.verdict.startswith("the design fails")
    assert line.sewers[0].freeboard == approx(room) == design.sewers[0].freeboard
    assert any("manhole B" in text and "full pond" in text for text in design.warnings)
    for table, key in (("manholes", "id"), ("tabulation", "upstream")):
        rows = csv.DictReader(io.StringIO(cli("run", project, "--table", table).out))
        assert [float(row["freeboard"]) for row in rows if row[key] == "B"] == [approx(room)]


def test_a_manhole_above_has_no_more_freeboard_than_the_full_pond_leaves_it(tmp_path):
    design = ilsd.design(ilsd.read(write_pond(tmp_path, 112, 110, "check_return_period = 100")))
    pond, above = design.ponds[0], ilsd.grade_line(design).sewers[1]
    rooms = {(check.criterion, check.manhole): check.value for check in design.review.checks}
    assert above.manhole_level < pond.max_level and above.freeboard == approx(112 - pond.max_level)
    assert rooms["check_return_period", "A"] == approx(112 - pond.check_level)
