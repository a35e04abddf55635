"""Project files, and what the commands make of them."""

import csv
import json
import re
from xml.etree import ElementTree

import openpyxl
import pytest

import ilsd
from ilsd.model.inflows import SteadyInflow
from ilsd.project import catchments, inflows, network_columns
from tests.support.samples import ROOT

FILES = {
    "project.toml": """format_version = 1
units = "english"
[network]
manholes = "manholes.csv"
pipes = "pipes.csv"
catchments = "catchments.csv"
[flows]
method = "rational"
[rain]
idf = { a = 120, b = 20, c = 1 }
[prices]
sizes = [12, 15, 18]
pipe = [40, 50, 60]
trench = 27
trench_extra_width = 2
manhole = 400
""",
    "manholes.csv": "id,ground,x,y,tailwater\n007,110,0,0,\nEast,107,180,240,103\n"
    "7,120,500,0,\nWest,116,500,200,113.5\n",
    "pipes.csv": "id,from,to,length\nP1,007,East,\nP2,7,West,250\n",
    "catchments.csv": "manhole,area,runoff_coefficient,inlet_time\n007,2,0.5,10\n7,1,0.6,20\n",
}


@pytest.fixture
def project(tmp_path):
    """Writes the files, with each (old, new) replaced wherever it stands."""

    def write(*changes, **others):
        for name, text in (FILES | {f"{key}.csv": text for key, text in others.items()}).items():
            for old, new in changes:
                text = text.replace(old, new)
            (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / "project.toml"

    return write


def by_id(ran):
    assert ran.status == 0, ran.err
    return {sewer["id"]: sewer for sewer in json.loads(ran.out)["sewers"]}


def test_text_ids_lengths_from_the_plan_and_prices(cli, project):
    first, second = map(by_id(cli("run", project(), "--format", "json")).get, ("P1", "P2"))
    assert [(s["upstream"], s["length"]) for s in (first, second)] == [("007", 300), ("7", 250)]
    assert (first["design_flow"], second["design_flow"]) == pytest.approx((4.0, 1.8))
    upper, lower = 120 - second["upstream_invert"], 116 - second["downstream_invert"]
    assert second["diameter"] == 12
    assert second["cost"] == pytest.approx(250 * (40 + 3 * (upper + lower) / 2) + 400 * upper)


def test_each_outfall_has_its_own_tailwater(cli, project):
    path = project((",103\n", ",\n"))
    grade = by_id(cli("hgl", path, "--format", "json", "--tailwater", 105))
    assert [grade[name]["hgl_downstream"] for name in ("P1", "P2")] == pytest.approx([105, 113.5])


def test_a_project_starts_from_the_modern_settings(project):
    problem = ilsd.read(project(("[rain]", "[criteria]\nmin_cover = 0\n[rain]")))
    criteria = problem.criteria
    assert (problem.optimizer, criteria.freeboard, criteria.min_cover) == ("exact", 1, 0)


def test_inverts_of_manholes(project):
    manholes = "id,ground,invert\n007,110,104\nEast,107,101\n7,120,114\nWest,116,110\n"
    pipes = "from,to,length,diameter\n007,East,300,18\n7,West,250,\n"
    problem = ilsd.read(project(manholes=manholes, pipes=pipes))
    assert (problem.sewers[0].upstream_crown, problem.sewers[0].downstream_crown) == (105.5, 102.5)
    assert [outlet.min_invert for outlet in problem.outlets] == [101, 110]
    (warning,) = problem.source.warnings
    assert "manholes.csv:4: invert has no effect" in warning


def test_the_kinds_of_inflow(project):
    rows = "manhole,flow,peak,duration,time\n7,0.5,,,\n7,,4,30,\n"
    rows += "007,0,,,0\n007,6,,,10\n007,0,,,30\n"
    path = project(("[flows]", 'inflows = "inflows.csv"\n[flows]'), inflows=rows)
    assert ilsd.read(path).inflows[2:] == (
        SteadyInflow("7", 0.5),
        ilsd.TriangularInflow("7", duration=30, peak=4),
        ilsd.TabulatedInflow("007", (0, 6, 3, 0), interval=10),
    )


def test_an_empty_table_is_remarked(project):
    warnings = ilsd.read(project(catchments="manhole,area\n")).source.warnings
    assert warnings[0] == "project.toml:6: the table of catchments has no rows"


def test_a_project_copied_with_its_fence(project):
    fenced = project(("format_", "```toml\nformat_"), ("= 400\n", "= 400\n```\n"))
    assert len(ilsd.read(fenced).sewers) == 2


@pytest.mark.parametrize(
    ("old", "new", "place", "cause"),
    [
        ("version = 1", "version = 2", "project.toml:1:", "this ilsd reads 1"),
        ('units = "english"\n', "", "project.toml:", 'needs units = "english" or "si"'),
        ('"english"', "english", "project.toml:2:", "Text needs quotation marks"),
        ("trench =", "trenches =", "project.toml:14:", "the nearest is trench"),
        ("method =", "metod =", "project.toml:8:", "the nearest is flows.method"),
        ("= 400", "= 400\nfreeboard = 2", "project.toml:17:", "It belongs under [criteria]"),
        ("[40, 50,", "[40, -50,", "project.toml:13:", "value 2 of prices.pipe"),
        ('"pipes.csv"', '"Pipes.cvs"', "project.toml:5:", 'Is "pipes.csv" meant?'),
        ("P1,007", "P1,07", "pipes.csv:2:", 'column B, "from"'),
        ("007,2,", "07,2,", "catchments.csv:2:", "a spreadsheet may drop its zeros"),
        ("0.5,10", "50,10", "catchments.csv:2:", 'column C, "runoff_coefficient"'),
        (",113.5\n", ",113.5\n7,1,,,\n", "manholes.csv:6:", "listed twice: row 4"),
        ("250\n", "250\nP3,7,East,9\n", "pipes.csv:4:", "a second pipe leaves manhole 7"),
        ("250\n", "250\nP3,East,7,9\nP4,West,007,9\n", "pipes.csv:5:", "closes a loop"),
        ("P2,7,West,250\n", "", "catchments.csv:3:", "no pipe enters or leaves manhole 7"),
        ("P2,", "P1,", "pipes.csv:3:", "id P1 is used twice"),
        ("180,240", ",", "pipes.csv:2:", "manhole East has no coordinates"),
        ("180,240", "0.001,0.002", "pipes.csv:2:", "are x and y in degrees?"),
        (",x,y", ",x (m),y (m)", "pipes.csv:2:", "the coordinates are not in ft"),
    ],
)
def test_one_slip_gives_one_error(cli, project, old, new, place, cause):
    status, out, err = cli("run", project((old, new)))
    assert (status, out, err.count("error: ")) == (2, "", 1)
    assert f"{place} error: " in err and cause in err


def test_the_errors_of_all_files_come_at_once(cli, project):
    err = cli("check", project(("= 27", '= "x"'), ("110", "high"), ("250", "-1"), ("0.6", "6"))).err
    assert [name for name in FILES if f"{name}:" not in err] == []


def test_millimetres_are_not_taken_for_metres(cli, project):
    si, metres = ("english", "si"), ("12, 15, 18", "0.3, 0.375, 0.45")
    pipes = "from,to,length,diameter,upstream_invert,downstream_invert\n007,East,90,450,105,103\n"
    pipes += "7,West,80,,,\n"
    assert "write 450 mm as 0.45" in cli("check", project(si, ("12, 15, 18", "300, 375, 450"))).err
    assert 'head the column "diameter (mm)"' in cli("check", project(si, metres, pipes=pipes)).err
    path = project(si, metres, ("diameter", "diameter (mm)"), pipes=pipes)
    assert ilsd.read(path).sewers[0].diameter == 0.45


@pytest.mark.parametrize("command", ["run", "hgl", "swmm", "verify", "convert"])
def test_no_command_writes_over_an_input(cli, project, tmp_path, command):
    path, plan = project(), tmp_path / "plan.txt"
    plan.write_text("7,1,2\n")
    for target in (*(tmp_path / name for name in FILES), plan):
        before = target.read_bytes()
        status, _, err = cli(command, path, "--coordinates", plan, "-o", target)
        assert (status, target.read_bytes()) == (2, before) and "this is an input" in err


AWKWARD = {"East": "=A1", "West": "-$x$ <b>", "P1": "@P", "P2": "#N/A"}


def test_names_stay_text_in_tables(cli, project, tmp_path):
    path, book = project(*AWKWARD.items()), tmp_path / "out.xlsx"
    rows = csv.DictReader(cli("run", path, "--format", "csv").out.splitlines())
    guarded = {("'@P", "007", "'=A1"), ("#N/A", "7", "'-$x$ <b>")}
    assert {(row["id"], row["upstream"], row["downstream"]) for row in rows} == guarded
    assert cli("run", path, "--format", "xlsx", "-o", book).status == 0
    sheets = openpyxl.load_workbook(book)
    assert sheets.sheetnames[:4] == ["Pipes", "Manholes", "Quantities", "Settings"]
    cells = [cell for name in ("Pipes", "Manholes") for cell in sheets[name]["A"][1:]]
    assert {cell.value for cell in cells} == {"007", "7", *AWKWARD.values()}
    assert {cell.data_type for cell in cells} == {"s"}


def test_a_result_can_be_read_as_the_pipes_that_exist(cli, project):
    designed = by_id(cli("run", path := project(*AWKWARD.items()), "--format", "json"))
    (path.parent / "pipes.csv").write_text(cli("run", path, "--format", "csv").out)
    for name, sewer in by_id(cli("run", path, "--format", "json")).items():
        assert sewer["action"] == "kept"
        assert sewer["capacity"] == pytest.approx(designed[name]["capacity"])


def test_the_quantities_add_up(cli, project):
    rows = list(csv.DictReader(cli("run", project(), "--table", "quantities").out.splitlines()))
    pipes = [row for row in rows if row["item"] == "new pipe"]
    items = {row["item"]: row for row in rows}
    cost = sum(float(row["quantity"]) * (float(row["diameter"]) * 10 / 3) for row in pipes)
    cost += 27 * float(items["trench"]["quantity"])
    cost += 400 * float(items["manhole depth"]["quantity"])
    assert sum(float(row["quantity"]) for row in pipes) == 550
    assert float(items["total"]["cost"]) == pytest.approx(cost)


def test_the_map(cli, project):
    path = project(("East", "=A1"), ("500,200", ","), ("[flows]", 'crs = "EPSG:3435"\n[flows]'))
    _, out, err = cli("run", path, "--format", "geojson")
    shapes = {each["properties"]["id"]: each["geometry"] for each in json.loads(out)["features"]}
    assert shapes["P1"] == {"type": "LineString", "coordinates": [[0, 0], [180, 240]]}
    assert shapes["=A1"] == {"type": "Point", "coordinates": [180, 240]}
    assert shapes["West"] is shapes["P2"] is None and "cannot show manhole West" in err
    assert json.loads(out)["crs"]["properties"]["name"] == "EPSG:3435"


@pytest.mark.parametrize(
    ("existing", "shown"), [("upgrade", "6 → "), ("keep", "hydraulic grade (rises to")]
)
def test_the_drawing_of_a_pipe_that_is_too_small(cli, project, tmp_path, existing, shown):
    pipes = "from,to,length,diameter,upstream_invert,downstream_invert\n007,East,300,6,104,101\n"
    path, svg = project(("East", "=$x$ <b>"), pipes=pipes + "7,West,250,,,\n"), tmp_path / "p.svg"
    flags = ["--set", f"network.existing={existing}", "--view", "profile"]
    flags += ["--set", "criteria.freeboard=none"] * (existing == "keep")
    assert cli("plot", path, "-o", svg, *flags).status == 0
    texts = [each.text for each in ElementTree.parse(svg).iterfind(".//{*}text")]
    assert {"007", "=$x$ <b>"} <= set(texts) and any(text.startswith(shown) for text in texts)


PAGE = (ROOT / "docs/reference/projects.md").read_text(encoding="utf-8")


def test_the_manual_names_every_column():
    forms = network_columns.MANHOLES, network_columns.PIPES, catchments.CATCHMENTS, inflows.INFLOWS
    keys = {column.key for form in forms for column in form.columns}
    by_rule = re.compile(r".*(pervious|noncontributing)_(percent|length|slope_percent)")
    assert [key for key in keys if f"`{key}`" not in PAGE and not by_rule.fullmatch(key)] == []
