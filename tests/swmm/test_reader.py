"""SWMM models in and out, with the traps that real ones hold."""

import json
import sys

import pytest

import ilsd
from ilsd.report.plots.figure import drawn
from tests.support.swmm_models import BY_ELEVATION, flooded, model, saved

GALLON = 231 / 1728
# 1 in./h for 50 minutes on paved acres gives 1.008 cfs for each.
RAINED_ON = {
    "INFLOWS": "",
    "RAINGAGES": "G INTENSITY 0:50 1 TIMESERIES rain",
    "TIMESERIES": "rain 0:00 1",
    "SUBCATCHMENTS": "S1 G A 2 100 2000 5 0",
    "SUBAREAS": "S1 0.01 0.1 0 0 100 OUTLET",
    "INFILTRATION": "S1 3 0.5 4 7 0",
}
IN_A_FILE = RAINED_ON | {"RAINGAGES": 'G INTENSITY 0:50 1 FILE "my rain.dat" STA IN'}
RAIN_FILE = "STA 2020 6 1 0 0 1.0\n"


def evaluated(folder, text):
    design = ilsd.design(ilsd.read(saved(folder, text)))
    return {sewer.id: sewer for sewer in design.sewers}, "\n".join(design.warnings)


def inverts(sewers):
    return {name: (s.upstream_invert, s.downstream_invert) for name, s in sewers.items()}


AS_BUILT = {"P1": (104, 102.5), "P2": (102, 100.25), "P3": (100, 98)}


@pytest.mark.parametrize("changes", [(), BY_ELEVATION])
def test_offsets_are_depths_or_elevations(tmp_path, changes):
    sewers, warnings = evaluated(tmp_path, model(*changes))
    assert inverts(sewers) == AS_BUILT
    assert [(s.diameter, s.action, s.cost) for s in sewers.values()] == [
        (size, "kept", 0) for size in (18, 9, 18)
    ]
    assert "node B floods in SWMM" in warnings


@pytest.mark.parametrize(
    ("unit", "per_flow", "size"),
    [
        ("CFS", 1, 18),
        ("GPM", 60 / GALLON, 18),
        ("MGD", 0.0864 / GALLON, 18),
        ("CMS", 1, 1.5),
        ("LPS", 1000, 1.5),
        ("MLD", 86.4, 1.5),
    ],
)
def test_flow_units(tmp_path, unit, per_flow, size):
    sewers, _ = evaluated(tmp_path, model(("CFS", unit), ("0:15 8", f"0:15 {2 * per_flow}")))
    assert (sewers["P1"].design_flow, sewers["P1"].diameter) == (pytest.approx(2, 0.01), size)


def test_a_maximum_depth_of_zero_is_the_highest_crown(tmp_path):
    problem = ilsd.read(saved(tmp_path, model(("B 102 8", "B 102 0"))))
    assert problem.grounds()["B"] == 102.5 + 1.5
    assert "junction B has a maximum depth of 0" in " ".join(problem.source.warnings)


def test_pipes_with_little_cover_are_evaluated(tmp_path):
    sewers, _ = evaluated(tmp_path, model(("A 104 8", "A 104 1.6")))
    assert inverts(sewers) == AS_BUILT


def test_a_subcatchment_drains_to_another(tmp_path):
    two = {
        name: f"{rows}\n{rows.replace('S1', 'S2')}"
        for name, rows in RAINED_ON.items()
        if "S1" in rows
    }
    sewers, _ = evaluated(tmp_path, model(("S2 G A 2", "S2 G S1 1"), **RAINED_ON | two))
    assert sewers["P1"].design_flow == pytest.approx(3 * 1.008, 0.01)


@pytest.mark.parametrize("stated", ["my rain.dat", r"C:\Old\MY RAIN.DAT"])
def test_rain_in_a_file_beside_the_model(tmp_path, monkeypatch, cli, stated):
    (folder := tmp_path / "a job").mkdir()
    rain = saved(folder, RAIN_FILE, "my rain.dat")
    text = model(("my rain.dat", stated), **IN_A_FILE, FILES="SAVE HOTSTART hot.hsf")
    path = saved(folder, text)
    monkeypatch.chdir(tmp_path)
    sewers = json.loads(cli("run", path, "--format", "json").out)["sewers"]
    assert sewers[-1]["design_flow"] == pytest.approx(2 * 1.008, 0.01)
    assert [cli("swmm", path, "-o", each).status for each in (rain, path)] == [2, 2]
    assert sorted(tmp_path.rglob("*")) == [folder, path, rain]
    assert (rain.read_text(), path.read_text()) == (RAIN_FILE, text)
    assert "needs a copy of" in cli("swmm", path, "-o", "new.inp").err


def test_quoted_names(tmp_path):
    text = model(("\nB ", '\n"MH 2" '), (" B ", ' "MH 2" '), ("P2", '"Pipe 2"'))
    sewers, warnings = evaluated(tmp_path, text)
    assert (sewers["Pipe 2"].upstream, sewers["P1"].downstream) == ("MH 2", "MH 2")
    assert "node MH 2 floods" in warnings


def test_old_spellings_and_any_case(tmp_path):
    old = (
        ("DYNWAVE", "DW\nNORMAL_FLOW_LIMITED NO"),
        ("[JUNCTIONS]", "[Junc]"),
        ("P2 CIRC", "p2 circ"),
    )
    sewers, warnings = evaluated(tmp_path, model(*old))
    assert inverts(sewers) == AS_BUILT and "backwater" not in warnings


def test_a_pipe_drawn_against_the_flow(tmp_path):
    sewers, warnings = evaluated(tmp_path, model(("B C 300 0.013 0 0.25", "C B 300 0.013 0.25 0")))
    assert inverts(sewers) == AS_BUILT and sewers["P2"].upstream == "B"
    assert "conduit P2 is drawn against the flow" in warnings


def test_every_link_is_a_sewer_or_is_listed(tmp_path):
    text = model(
        JUNCTIONS="+D 106 8\nE 107 8\nF 108 8",
        OUTFALLS="+SPILL 100 FIXED 101 NO",
        STORAGE="WELL 95 12 0 FUNCTIONAL 0 0 100",
        CONDUITS="+EGG1 D A 100 0.013 0 0\nDITCH E D 100 0.03 0 0\nBOX F E 100 0.013 0 0\n"
        "LOOP A C 600 0.013 3 0",
        PUMPS="LIFT WELL C * ON",
        WEIRS="RELIEF B SPILL TRANSVERSE 6 3.3",
        XSECTIONS="+EGG1 EGG 2 0 0 0\nDITCH TRAPEZOIDAL 2 2 1 1\nBOX RECT_CLOSED 2 3 0 0\n"
        "LOOP CIRCULAR 0.5 0 0 0\nRELIEF RECT_OPEN 1 2 0 0",
        NOTES="our own",
    )
    sewers, warnings = evaluated(tmp_path, text)
    assert set(sewers) == {"P1", "P2", "P3", "BOX", "EGG1"}
    kept = "egg conduit EGG1", "trapezoidal conduit DITCH", "conduit LOOP"
    for part in (*kept, "pump LIFT", "weir RELIEF", "storage node WELL", "[NOTES]"):
        assert part in warnings


def test_a_late_report_is_told_of(tmp_path):
    late = "+REPORT_START_DATE 06/01/2020\nREPORT_START_TIME 00:45:00"
    assert "45 min into the run" in evaluated(tmp_path, model(OPTIONS=late))[1]


@pytest.mark.parametrize(
    ("encoding", "line_end"),
    [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("cp1252", "\r\n"), ("utf-16", "\r\n")],
)
def test_a_model_comes_back_byte_for_byte(tmp_path, cli, encoding, line_end):
    text = model(*BY_ELEVATION, ("Mill", "Mühl"), ("1.5 0", "\t1.50000  0"), ("B 102 8", "B 102"))
    path = saved(tmp_path, text.rstrip().replace("\n", line_end).encode(encoding))
    assert cli("swmm", path, "-o", tmp_path / "new.inp").status == 0
    assert (tmp_path / "new.inp").read_bytes() == path.read_bytes()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (model(("P2 B C", "P2 B X")), "model.inp:24: error: SWMM says: ERROR 209"),
        (model(("P2 B C", "P2\xa0B C")), "invisible character U+00A0"),
        (model(**IN_A_FILE), "error: the model needs the file my rain.dat"),
        (model(CONDUITS="", XSECTIONS=""), "has no links"),
        (
            model(("CIRCULAR", "TRIANGULAR"), (" 0 0 0 1", " 2 0 0 1")),
            "none of the model's 3 links",
        ),
        (model(OPTIONS="+IGNORE_ROUTING YES"), "routes no flow"),
        (model(("END_DATE 06", "END_DATE 05")), "ERROR 191"),
    ],
    ids=range(7),
)
def test_a_broken_model_gives_one_error(tmp_path, cli, text, message):
    status, out, err = cli("run", saved(tmp_path, text))
    assert (status, out) == (2, "") and message in err


def test_without_the_engine_one_line_says_how_to_get_it(tmp_path, cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "swmm.toolkit", None)
    status, _, err = cli("run", saved(tmp_path, model()))
    assert (status, err.count("\n")) == (2, 1) and 'pip install ".[swmm]"' in err


def test_a_tailwater_stands_in_the_pipes_from_the_start(tmp_path, cli):
    """With no inflow, nothing may move."""
    path = saved(tmp_path, model(("0:15 8", "0:15 0"), ("C 100 8 0 0 0", "C 100 8")))
    status, out, _ = cli("verify", path, "--tailwater", 106.5, "--format", "json")
    levels = [manhole["max_level"] for manhole in json.loads(out)["manholes"]]
    assert status == 0 and levels == pytest.approx([106.5] * 3, abs=0.05)


def test_a_sealed_node_under_pressure_is_told_of(tmp_path):
    _, warnings = evaluated(tmp_path, model((" 8 0 0 0", " 8 0 200 0")))
    assert "node B is dry only because the model seals it" in warnings
    assert "node C is dry only" not in warnings


@pytest.mark.parametrize(("allowed", "status"), [("true", 0), ("false", 1)])
def test_verify_keeps_to_the_rule_on_surcharge(tmp_path, cli, allowed, status):
    """P2 carries 1.1 cfs just full."""
    path = saved(tmp_path, model(("0:15 8", "0:15 2")))
    assert cli("verify", path, "--set", f"criteria.surcharge={allowed}").status == status


def test_schedules_and_drawings_show_swmms_own_water(tmp_path, cli):
    """B floods, so the water stands at its rim, and P3 gets only what P2 passes."""
    path = saved(tmp_path, model())
    features = json.loads(cli("run", path, "--format", "geojson").out)["features"]
    (node,) = (each["properties"] for each in features if each["properties"]["id"] == "B")
    assert node["water_level"] == pytest.approx(110)
    profile, _, hydrograph = drawn(ilsd.grade_line(ilsd.design(ilsd.read(path))), "all", None).axes
    assert max(profile.lines[-1].get_ydata()) <= 112.001
    assert 2 < max(hydrograph.lines[0].get_ydata()) < 4


@pytest.mark.parametrize("command", ["check", "run", "hgl", "swmm", "verify"])
def test_every_command_warns_once_of_a_broken_run(tmp_path, cli, command):
    """Wide pipes of 5 ft cannot be routed in steps of two minutes."""
    short = ("A B 300", "A B 5"), ("P1 CIRCULAR 1.5", "P1 CIRCULAR 4")
    path = saved(tmp_path, model(*short, ("ROUTING_STEP 5", "ROUTING_STEP 60")))
    _, out, err = cli(command, path, *([] if command == "check" else ["-o", tmp_path / "out"]))
    assert (out + err).count("SWMM's continuity error is") == 1 and "cannot be trusted" in out + err


@pytest.mark.parametrize(
    ("changes", "rim"),
    [
        ((), 122),
        ((("FLOW_UNITS", "ALLOW_PONDING YES\nFLOW_UNITS"),), 112),
        ((("DYNWAVE", "KINWAVE"),), 112),
    ],
)
def test_a_surcharge_depth_counts_only_where_swmm_honours_it(tmp_path, changes, rim):
    path = saved(tmp_path, model(("A 104 8 0 0 0", "A 104 8 0 10 500"), *changes))
    assert ilsd.verify(ilsd.design(ilsd.read(path))).manholes[0].rim == pytest.approx(rim)


def test_no_map_stops_a_model(tmp_path):
    millimetres = "A 512000000 5400000000\nB 512090000 5400000000\nC 512180000 5400000000"
    problem = ilsd.read(saved(tmp_path, model(COORDINATES=millimetres)))
    assert ilsd.design(problem).problem.coordinates["B"] == (512090, 5400000)
    assert "divided by 1,000" in " ".join(problem.source.warnings)
    problem = ilsd.read(
        saved(tmp_path, model(("A 0 0", "A -1e10 -1e10"), ("B 300 0\n", "B nan ?\n")))
    )
    assert ilsd.design(problem).problem.coordinates == {"C": (600, 0), "OUT": (900, 0)}
    assert "node A lies far off the map" in " ".join(problem.source.warnings)


@pytest.mark.parametrize(
    "sections",
    [
        {"RAINGAGES": IN_A_FILE["RAINGAGES"], "OPTIONS": "+IGNORE_RAINFALL YES"},
        {"FILES": "USE RDII gone.txt", "OPTIONS": "+IGNORE_RDII YES"},
        {"FILES": "USE RAINFALL gone.rff\nUSE RUNOFF gone.rof"},
    ],
)
def test_a_file_that_swmm_would_not_open_need_not_exist(tmp_path, cli, sections):
    path = saved(tmp_path, model(**sections))
    assert cli("swmm", path, "-o", tmp_path / "new.inp").status == 0


@pytest.mark.parametrize(
    "sections",
    [
        {"TIMESERIES": "storm FILE gone.dat"},
        {"TEMPERATURE": "FILE gone.dat"},
        {"FILES": "USE INFLOWS gone.dat"},
        {"FILES": "USE RDII gone.dat"},
        RAINED_ON | {"FILES": "USE RUNOFF gone.dat"},
    ],
)
def test_a_file_that_swmm_needs_is_named(tmp_path, sections):
    with pytest.raises(ilsd.InputError, match=r"inp:\d+: error: the model needs the file gone.dat"):
        ilsd.read(saved(tmp_path, model(**sections)))


@pytest.mark.parametrize(("name", "encoding"), [("管1", "gbk"), ("Труба", "cp1251")])
def test_a_guessed_encoding_is_told_of(tmp_path, name, encoding):
    path = saved(tmp_path, model(("P1", name)).encode(encoding))
    assert "--encoding" in " ".join(ilsd.read(path).source.warnings)
    problem = ilsd.read(path, encoding)
    assert problem.sewers[0].id == name and not problem.source.warnings


def test_a_sign_in_a_comment_raises_no_doubt_of_the_encoding(tmp_path):
    path = saved(tmp_path, model(("1931", "1931, 3 m³")).encode("cp1252"))
    assert not ilsd.read(path).source.warnings


CLOSED_SHAPES = [
    *(f"{shape} 2 0 0 0" for shape in ("EGG", "HORSESHOE", "GOTHIC", "CATENARY")),
    *(f"{shape} 2 0 0 0" for shape in ("SEMIELLIPTICAL", "BASKETHANDLE", "SEMICIRCULAR")),
    *(f"{shape} 2 3 0 0" for shape in ("RECT_CLOSED", "HORIZ_ELLIPSE", "VERT_ELLIPSE", "ARCH")),
    *(f"{shape} 2 3 2 0" for shape in ("RECT_ROUND", "MODBASKETHANDLE", "HORIZ_ELLIPSE", "ARCH")),
    *("FILLED_CIRCULAR 2 0.5 0 0", "FILLED_CIRCULAR 2 0 0 0", "RECT_TRIANGULAR 2 3 0.5 0"),
    "CUSTOM 2 oval 0 0",
]


def test_every_closed_shape_has_the_capacity_that_swmm_reports(tmp_path, cli):
    numbers = range(len(CLOSED_SHAPES))
    text = model(
        JUNCTIONS="+" + "\n".join(f"N{k} 107 8" for k in numbers),
        CONDUITS="+" + "\n".join(f"S{k} N{k} A 100 0.013 0 0" for k in numbers),
        XSECTIONS="+" + "\n".join(f"S{k} {shape} 1" for k, shape in enumerate(CLOSED_SHAPES)),
        CURVES="oval SHAPE 0 0.2\noval 0.5 1\noval 1 0.2",
        REPORT="INPUT YES",
    )
    sewers, _ = evaluated(tmp_path, text)
    flooded(path := saved(tmp_path, text))
    summary = path.with_suffix(".rpt").read_text().split("Cross Section Summary")[1]
    for k in numbers:
        full_flow = float(summary.split(f"\n  S{k} ")[1].splitlines()[0].split()[-1])
        # SWMM's perimeter of a silted pipe is a little longer than geometry gives.
        within = 0.03 if "FILLED" in CLOSED_SHAPES[k] else 0.01
        assert sewers[f"S{k}"].capacity == pytest.approx(full_flow, within), CLOSED_SHAPES[k]
        assert inverts(sewers)[f"S{k}"] == pytest.approx((107, 104))
    assert cli("swmm", path, "-o", tmp_path / "new.inp").status == 0
    assert (tmp_path / "new.inp").read_text() == text
