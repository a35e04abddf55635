"""A user's program, written against release 2: every name, flag and exit status that it added.

`command(*arguments, status=0)` runs ilsd, checks its exit status and returns what it printed.
"""

import csv
import json
import shutil
from dataclasses import replace
from pathlib import Path

import ilsd

HERE = Path(__file__).parent
EXISTING, RATIONAL, STREETS = HERE / "existing", HERE / "rational", HERE / "streets"
MODEL = HERE / "swmm" / "model.inp"
FORMULA = ilsd.IntensityFormula(145.9, 19.0, 1.0, True)
TABLE = ilsd.IntensityTable((5.0, 30.0, 120.0, 1440.0), (6.0, 3.0, 1.0, 0.15), "log")
# The tables of `--table`, each with a project that has it and some of its columns.
TABLES = {
    "sewers": (EXISTING, "id action old_diameter barrels shape span sum_ca intensity"),
    "manholes": (EXISTING, "id type x y ground invert depth pipes_in pipe_out water_level"),
    "quantities": (STREETS, "item diameter material pipe_class count quantity unit cost"),
    "settings": (EXISTING, "setting value unit meaning"),
    "sheet": (EXISTING, ""),
    "inlets": (STREETS, "id flow spread captured bypass"),
    "major": (RATIONAL, ""),
}


def lane(**changes):
    problem = ilsd.Problem(
        units=ilsd.ENGLISH,
        criteria=ilsd.Criteria.defaults(ilsd.ENGLISH),
        prices=ilsd.BuiltInTables(),
        sewers=(ilsd.Sewer("A", "OUT", 100.0, 400.0, id="P1"),),
        outlet=ilsd.Outlet("OUT", 98.0, 90.0, 93.0),
        inflows=(ilsd.RationalCatchment("A", 1.0, 0.5, 10.0), ilsd.SteadyInflow("A", 0.1)),
        rain=ilsd.Rain(ilsd.CurveStorm(FORMULA), ilsd.Losses.defaults(ilsd.ENGLISH)),
        coordinates={"A": (0.0, 0.0), "OUT": (400.0, 0.0)},
        print_inflows=("A",),
        optimizer="exact",
    )
    return replace(problem, **changes)


def use_the_library():
    deck = ilsd.read(path=HERE.parent / "release_1" / "si.deck", encoding="ascii")
    modern = ilsd.with_settings(problem=deck, settings={"criteria.freeboard": 0.5}, modern=True)
    assert (modern.criteria.freeboard, modern.optimizer, deck.optimizer) == (0.5, "exact", "dddp")
    assert (modern.flows.routing, modern.network.existing) == ("wave", "keep")
    try:
        ilsd.with_settings(deck, {"criteria.freebord": 1})
    except ilsd.InputError as error:
        assert "criteria.freeboard" in str(error)
    else:
        raise AssertionError("an unknown setting was taken")

    result = ilsd.design(ilsd.read(EXISTING / "project.toml"))
    box = result.sewers[0]
    assert (box.id, box.action, box.shape, box.span, box.barrels) == ("P4", "kept", "box", 36, 1)
    assert box.sum_ca and box.time_of_concentration and box.intensity and box.material is None
    line = ilsd.grade_line(result)
    assert line.passes is False and "fails" in line.verdict

    tried = ilsd.verify(result=ilsd.design(ilsd.read(MODEL)))
    assert (tried.holds, tried.flooded, tried.storms) == (False, ("A", "B"), ())
    assert tried.verdict and abs(tried.continuity_error) < 1 and tried.assumptions is not None
    assert (len(tried.manholes), len(tried.sewers), type(tried.warnings)) == (3, 3, tuple)


def use_the_records():
    losses, rates = ilsd.Losses.defaults(ilsd.ENGLISH), ilsd.DepthRates((3.0,))
    storms = ilsd.CurveStorm(TABLE, 30.0, 0.33, 5.0), ilsd.BlockStorm(FORMULA, 30.0, 5.0, 5.0)
    path = ilsd.PathLeg("sheet", 50.0, 0.02, 0.15), ilsd.PathLeg("paved", 200.0, 0.01)
    concrete = ilsd.Material("concrete", 0.013, (12.0, 18.0), (5.0, 8.0))
    old = ilsd.Sewer("B", "POND", 100.0, 200.0, upstream_crown=96.0, downstream_crown=95.0)
    old = replace(old, diameter=12.0, barrels=2, shape="arch", span=18.0, keep=True)
    problems = [
        *(lane(rain=ilsd.Rain(storm, losses)) for storm in storms),
        lane(inflows=(ilsd.RationalCatchment("A", 1.0, 0.5, path),)),
        lane(prices=ilsd.PriceTables((), (rates,), rates, (), 1.0, (concrete,), False)),
        lane(sewers=(*lane().sewers, old), other_outlets=(ilsd.Outlet("POND", 99.0),)),
    ]
    for problem in problems:
        for method in ("hydrograph", "rational"):
            if method == "rational" and problem.rain.storm in storms:
                continue
            design = ilsd.design(ilsd.with_settings(problem, {"flows.method": method}))
            assert max(sewer.design_flow for sewer in design.sewers) > 1
            assert "TOTAL COST" in ilsd.printout(design)


def use_every_setting():
    stored = json.loads((EXISTING / "run.json").read_text())["settings"]
    problem = ilsd.with_settings(lane(), stored)
    assert problem.flows.method == "rational" and problem.criteria.losses == "hec22"


def use_the_formats(command, folder):
    for table, (project, columns) in TABLES.items():
        text = command("run", project, "--format", "csv", "--table", table)
        assert set(columns.split()) <= set(next(csv.DictReader(text.splitlines())))
    steady = shutil.copytree(EXISTING, folder / "steady")
    (steady / "allowances.csv").write_text("manhole,people\nA,10\n")
    text = (steady / "project.toml").read_text()
    text = text.replace("[network]", '[network]\nallowances = "allowances.csv"')
    (steady / "project.toml").write_text(text + "\n[allowances]\nper_person = 100\n")
    for table in ("allowances", "dry_weather"):
        flags = "--table", table, "--set", "criteria.min_dry_velocity=1"
        assert command("run", steady, "--format", "csv", *flags).count("\n") > 1

    plan = folder / "plan.csv"
    plan.write_text("A,0,0\nB,300,0\nC,300,200\nD,600,0\nOUT,850,0\n")
    mapped = json.loads(command("run", EXISTING, "--format", "geojson", "--coordinates", plan))
    assert {each["properties"]["kind"] for each in mapped["features"]} == {"sewer", "manhole"}
    command("run", EXISTING, "--format", "xlsx", "-o", folder / "schedule.xlsx")
    assert (folder / "schedule.xlsx").read_bytes().startswith(b"PK")
    command("plot", EXISTING, "--view", "network", "--output", folder / "plan.svg")
    assert "OUT" in (folder / "plan.svg").read_text()


def use_the_commands(command, folder):
    command("example", "--project", folder / "new")
    (folder / "new" / "pipes.csv").write_text("mine")
    command("example", "--project", folder / "new", status=2)
    command("example", "--project", folder / "new", "--force")
    assert "min_cover" in command("check", folder / "new", "--explain", "--modern")

    deck = HERE.parent / "release_1" / "detention.deck"
    command("convert", deck, "-o", folder / "job")
    command("convert", deck, "--output", folder / "job", "--force", "--optimizer", "dddp")
    assert command("convert", folder / "job", "-o", "-").strip()
    plain = command("run", folder / "job")
    assert len(command("run", folder / "job", "--hydrographs", "all")) > len(plain)

    flags = "--modern", "--set", "criteria.freeboard=none", "--tailwater", 30, "--encoding", "utf-8"
    flags += "--optimizer", "dddp"
    settings = json.loads(command("run", STREETS, *flags, "--format", "json"))["settings"]
    assert (settings["criteria.freeboard"], settings["criteria.tailwater"]) == (None, 30)
    assert "manhole_level" in command("hgl", STREETS, *flags, "--format", "csv")
    command("run", STREETS, "--set", "criteria.freeboard", status=2)
    command("run", STREETS, "--set", "criteria.max_depth=0.5", status=3)

    assert "[CONDUITS]" in command("swmm", STREETS, "--storm", 20, "--losses")
    assert "[CONDUITS]" in command("swmm", STREETS, "--storm", "A")
    assert "does not hold" in command("verify", MODEL, status=1)
    command("swmm", MODEL, "--set", "network.existing=upgrade", "-o", folder / "cured.inp")
    command("verify", folder / "cured.inp", "--format", "json", "-o", folder / "cured.json")
    assert json.loads((folder / "cured.json").read_text())["holds"]
