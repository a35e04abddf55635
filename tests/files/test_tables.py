"""One table, saved in the ways that people save it."""

import io
from datetime import datetime

import openpyxl
import pytest

import ilsd
from ilsd.files.faults import Faults
from ilsd.files.tables.reader import TableReader
from ilsd.project.allowances import ALLOWANCES
from ilsd.project.coordinates import with_coordinates
from ilsd.project.network_columns import MANHOLES, PIPES
from tests.support.samples import GOODWIN

CLEAN = "id,ground,x\n007,1112.5,512000\n7,998.25,512280.75\nÉglise 3,997,\n"
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
VALUES = [
    {"id": "007", "ground": 1112.5, "x": 512000},
    {"id": "7", "ground": 998.25, "x": 512280.75},
    {"id": "Église 3", "ground": 997},
]
BODY = CLEAN.partition("\n")[2]
CELLS = [["id", "ground", "x"], *(list(row.values()) for row in VALUES)]


def read(table, form=MANHOLES, units=ilsd.ENGLISH, sheet=None, **options):
    """The rows' values, and the warnings."""
    faults, data = Faults(), table.encode() if isinstance(table, str) else table
    rows = TableReader(units, faults, **options).rows(data, "t", form, sheet)
    faults.raise_any()
    return [row.values for row in rows], "\n".join(faults.warnings)


def refusal(*arguments, **options):
    with pytest.raises(ilsd.InputError) as caught:
        read(*arguments, **options)
    return str(caught.value)


def workbook(style=None, **sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        for cell, number_format in (style or {}).items():
            sheet[cell].number_format = number_format
    book.save(content)
    return content.getvalue()


SAVED = {
    "clean": CLEAN,
    "windows": CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
    "old mac": CLEAN.replace("\n", "\r"),
    "unicode text": CLEAN.replace(",", "\t").encode("utf-16"),
    "separate accents": CLEAN.replace("É", "E\u0301"),
    "decimal commas": SEMICOLONS,
    "sep line": f"sep=;\n{SEMICOLONS}",
    "spaces in thousands": SEMICOLONS.replace("1112", "1\u202f112").replace("512", "512 "),
    "points in thousands": SEMICOLONS.replace("1112", "1.112").replace("512", "512."),
    "commas in thousands": CLEAN.replace("1112.5", '"1,112.5"').replace("512000", '"512,000"'),
    "aligned": CLEAN.replace(",\n", ",-\n").replace(",", "    "),
    "markdown": "|id|ground|x|\n|--|--|--|\n"
    + "".join(f"|{row.replace(',', '|')}|\n" for row in BODY.splitlines()),
    "title": f"Mill Lane survey, 2019\n\nDrawn by:,JB\n{CLEAN}",
    "row of units": f"id,ground,x\n-,ft,(ft)\n{BODY}",
    "empty rows": CLEAN.replace("\n", "\n,,\n\n"),
    "other headings": f"MH No., Rim Elev. (ft) ,EASTING\n{BODY}",
    "heading on two rows": f"Manhole,Ground,Coordinates\nID,Level,X\n{BODY}",
    "other order": "\n".join(",".join(row.split(",")[::-1]) for row in CLEAN.split("\n")),
    "joined files": CLEAN.replace("\n7,", "\nid,ground,x\n7,"),
    "units in cells": CLEAN.replace("997", "997 ft"),
    "guarded text": CLEAN.replace("007", '="007"'),
    "workbook": workbook(Sheet1=CELLS),
    "usual sheet": workbook(Old=CELLS[:2], MANHOLES=CELLS),
    "sheet of notes": workbook(Notes=[["Name"], ["JB"]], Survey=[["Title"], [], *CELLS]),
    "padded number": workbook({"A2": "000"}, S=[CELLS[0], [7, 1112.5, 512000], *CELLS[2:]]),
}


@pytest.mark.parametrize("way", SAVED)
def test_a_table_as_people_save_it(way):
    assert read(SAVED[way]) == (VALUES, "")


@pytest.mark.parametrize(
    ("table", "warning"),
    [
        (CLEAN.encode("cp1252"), '"Église 3" is a guess'),
        (CLEAN.replace(",x", ",x,Remarks,tailwatr"), '"Remarks", "tailwatr" (is it tailwater?)'),
        (f"{CLEAN}Total,3107.75,\n", "t:5: passed over, as a total"),
        (workbook(S=[*CELLS, ["Total", "=SUM(B2:B4)"]]), "t#S:5: passed over, as a total"),
    ],
    ids=["encoding", "columns", "total", "formula"],
)
def test_what_is_guessed_or_passed_over_is_said_once(table, warning):
    values, warnings = read(table)
    assert values == VALUES and warning in warnings and "\n" not in warnings


def test_merged_headings():
    table = "Upstream,,Downstream,,Length\nMH,Invert,MH,Invert,(ft)\nA,103,B,101,300\n"
    ends = {"from": "A", "upstream_invert": 103, "to": "B", "downstream_invert": 101}
    assert read(table, PIPES) == ([ends | {"length": 300}], "")


def test_a_row_of_names_is_no_heading():
    assert read("from,to\nUp,Down\n", PIPES)[0] == [{"from": "Up", "to": "Down"}]


@pytest.mark.parametrize("heading", ["from,to", "from,to,length", "from,to,id", "US MH,DS MH,note"])
@pytest.mark.parametrize("first", ["M2,M3", "S,H", "IN,L", "-1,-2", "Unit,M", "A,B,m"])
def test_ids_that_look_like_units_are_data(heading, first):
    cells = first.split(",")[: 2 if "length" in heading else heading.count(",") + 1]
    rows, _ = read(f"{heading}\n{','.join(cells)}\nX,Y\n", PIPES)
    assert [[row["from"], row["to"]] for row in rows] == [cells[:2], ["X", "Y"]]


def test_stated_units_are_converted():
    table = "from,to,length (km),diameter\n,,,mm\nA,B,0.25,375\nB,C,30 m,0.45 m\n"
    rows = read(table, PIPES, ilsd.SI)[0]
    assert [(row["length"], row["diameter"]) for row in rows] == [(250, 0.375), (30, 0.45)]


@pytest.mark.parametrize(
    ("heading", "units", "length"),
    [
        ("Length (in feet)", ilsd.ENGLISH, 24),
        ("Length (in m)", ilsd.SI, 24),
        ("Length (ft in plan)", ilsd.ENGLISH, 24),
        ("Length (in)", ilsd.ENGLISH, 2),
        ("Length (in inches)", ilsd.ENGLISH, 2),
    ],
)
def test_in_is_an_inch_only_by_itself(heading, units, length):
    rows, warnings = read(f"from,to,{heading}\nA,B,24\n", PIPES, units)
    assert (rows[0]["length"], warnings) == (length, "")


def test_daily_rates_are_converted():
    table = "manhole,area,infiltration (L/s/ha),per_person (m3/day)\nA,100,0.25,0.3\n"
    (row,), _ = read(table, ALLOWANCES, ilsd.SI)
    assert (row["infiltration"], row["per_person"]) == (21600, 300)


@pytest.mark.parametrize(
    ("table", "warning"),
    [
        ("id,ground,Invert In\nA,110,102\n", 'columns passed over: "Invert In"'),
        ("id,ground,\nA,110,5\n", "having no heading: C"),
        ("id,ground\n# 2,110\nA,100\n", "t:2: passed over as a comment"),
        ("id,ground,x,y\nA,112,4,,\nB,110,,\n", "t:2: the row has more commas"),
    ],
)
def test_no_value_is_lost_or_shifted_without_a_word(table, warning):
    assert warning in read(table)[1]


def test_a_number_with_two_readings():
    table = "from;to;length\nA;B;1.200\nB;C;300\n"
    assert '"1.200" may be 1.2 or 1200' in refusal(table, PIPES)
    assert read(table, PIPES, decimal_mark=",")[0][0]["length"] == 1200
    assert read(table.replace("300", "300,5"), PIPES)[0][0]["length"] == 1200
    assert read(table.replace("300", "300.5"), PIPES)[0][0]["length"] == 1.2


def test_an_error_points_at_its_cell():
    assert refusal(CLEAN.replace("998.25", "99O.25")).split("\n") == [
        't:3: error: "99O.25" is not a number (row 3, column B, "ground")',
        "    3 | 7, 99O.25, 512280.75",
        "      |    ^^^^^^",
        "  The letter O stands where a zero may be meant.",
    ]


REFUSED = {
    "t: error: found no row of headings": BODY,
    't:1: error: manholes need a column "ground"; is "grund" meant?': "id,grund\nA,1\n",
    "columns B and C both give ground": "id,rim,cover level\nA,1,2\n",
    "t:2: error: the row has too many columns": "id,ground\nA,112,5\n",
    't:2: error: a quotation mark (") opens a cell': 'id,ground\n"A,1\nB,2',
    'the unit m is SI, but the project has units = "english"': "id,ground (m)\nA,1\n",
    "the unit 1000 ft has a multiplier": "id,ground (1000 ft)\nA,1\n",
    '"NaN" is not a number': "id,ground\nA,NaN\n",
    "ground of 1e+308 is too large": "id,ground\nA,1e308 mi\n",
    "stopped at 100 errors": "id,ground,tailwater\n" + "A,1,high\n" * 500,
    "limit of 200,000 rows": "id,ground\n" + "A,1\n" * 200_001,
    "limit of 1,000 columns": "id,ground" + ",z" * 1000,
    "t#S:2: error: id is a date": workbook(S=[["id", "ground"], [datetime(2020, 1, 2), 5]]),
    "a formula with no stored value": workbook(S=[["id", "ground"], ["A", "=1+1"]]),
    'name the sheet, as in FILE#SHEET; the workbook has "A" and "B"': workbook(A=CELLS, B=CELLS),
    "it is damaged": workbook(S=CELLS)[:-300],
    "an old .xls workbook": b"\xd0\xcf\x11\xe0\xa1\xb1",
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_refusal_names_its_cause(cause):
    assert cause in refusal(REFUSED[cause])


def test_a_named_sheet():
    book = workbook(Old=CELLS[:2], New=CELLS)
    assert read(book, sheet="new")[0] == VALUES
    assert 'there is no sheet "Newer"' in refusal(book, sheet="Newer")


def test_too_many_rows_of_one_kind():
    assert "limit of 2 manholes" in refusal(CLEAN, MANHOLES._replace(most_rows=2))


@pytest.mark.parametrize(
    "table",
    [
        b"21,1200.5,40\n9111,8,-3\n",
        b"21 1200.5 40\n9111 8 -3\n",
        b"Plan\n\nNorthing;Easting;Node;Note\nft;ft;;\n40;1 200,5;21;kerb\n-3;8;9 111;\n",
        b"[COORDINATES]\n;;Node X-Coord Y-Coord\n21 1200.5 40\n9111 8 -3\n77 0 0\n",
        workbook(S=[["manhole", "x", "y"], [21, 1200.5, 40], [9111, 8, -3]]),
    ],
    ids=["bare", "blanks", "survey", "swmm", "workbook"],
)
def test_the_coordinates_file(table):
    problem, _ = with_coordinates(ilsd.read(GOODWIN), table, "plan")
    assert problem.coordinates == {21: (1200.5, 40), 9111: (8, -3)}
