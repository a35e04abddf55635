"""Whole projects: the manual's subdivision, the major system, allowances and the walk-through."""

import csv
import json
import re
import shutil

import numpy as np
import pytest
from pytest import approx

from tests.support import manual
from tests.support.samples import ROOT

SUBDIVISION = ROOT / "examples" / "subdivision"
# The manual's Tables 5.24 (time, recomputed, and flow) and 5.27 (flow, and that in the street).
PUBLISHED = {
    "1": (10.00, 1.82, 7.67, 5.74),
    "2": (11.46, 4.27, 18.21, 13.31),
    "3": (12.24, 6.45, 27.71, 21.05),
    "4": (13.08, 7.99, 34.60, 25.17),
    "6": (10.00, 2.62, 11.12, 8.40),
    "7": (11.03, 2.62, 11.12, 8.39),
    "8": (12.06, 5.79, 24.78, 17.89),
    "10": (10.00, 4.45, 18.87, 13.71),
    "11": (10.86, 6.00, 25.58, 18.89),
    "12": (11.46, 6.81, 29.28, 21.16),
    "5": (13.87, 8.58, 37.58, 26.74),
    "9": (14.79, 14.30, 63.58, 46.89),
    "13": (15.77, 23.63, 105.78, 79.08),
    "14": (16.86, 23.78, 106.78, 80.89),
    "15": (17.92, 25.23, 121.75, 94.40),
    "16": (18.20, 25.23, 121.75, 97.01),
}


@pytest.fixture
def result(cli):
    def run(project, *flags):
        ran = cli("run", project, "--format", "json", *flags)
        assert ran.status == 0, ran.err
        return json.loads(ran.out)

    return run


def column(rows, key):
    return {row["upstream"]: row[key] for row in rows}


def published(index):
    return {manhole: figures[index] for manhole, figures in PUBLISHED.items()}


def test_table_5_24(result):
    sheet = result(SUBDIVISION / "table-5-24.toml")["sheet"]
    assert column(sheet, "time_of_concentration") == approx(published(0), abs=0.015)
    assert column(sheet, "design_flow") == approx(published(1), rel=0.004)
    assert column(sheet, "manhole_drop")["9"] == approx(0.50)
    for index, row in enumerate(sheet):
        assert row["upstream"] not in [later["downstream"] for later in sheet[index:]]


def test_table_5_27(result):
    major = result(SUBDIVISION / "table-5-27.toml")["major"]
    assert column(major, "flow") == approx(published(2), rel=0.004)
    assert column(major, "street_flow") == approx(published(3), rel=0.005)
    assert all(row["fits"] for row in major)


def rows_of(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def cost_of(pipes):
    """Pipe, trench and upper manhole, at the prices of project.toml."""
    price = {10: 36, 12: 42, 15: 51, 18: 63, 24: 95, 27: 114, 30: 136}
    ground = {row["id"]: float(row["ground"]) for row in rows_of(SUBDIVISION / "manholes.csv")}
    total = 0.0
    for row in rows_of(SUBDIVISION / pipes):
        size, length = int(row["diameter"]), float(row["length"])
        upper = ground[row["from"]] - float(row["upstream_invert"])
        lower = ground[row["to"]] - float(row["downstream_invert"])
        trench = 18 * (size / 12 + 2) * (upper + lower) / 2 / 27
        total += (price[size] + trench) * length + 450 * upper
    return total


def test_the_optimized_subdivision_is_cheaper_and_its_sheet_is_its_own(result):
    design, page = result(SUBDIVISION / "project.toml"), (SUBDIVISION / "README.md").read_text()
    by_manual = [cost_of("pipes-5-24.csv"), cost_of("pipes-5-27.csv")]
    # The manual counts no short storms on part of the area, so that is the like-for-like cost.
    alike = result(SUBDIVISION / "project.toml", "--set", "flows.partial_area=none")
    assert alike["total_cost"] < min(by_manual)
    stated = [float(each.replace(",", "")) for each in re.findall(r"\$([\d,]+) \|\n", page)]
    assert stated == approx([*by_manual, alike["total_cost"], design["total_cost"]], abs=1)
    assert design["warnings"] == []
    for row in design["sheet"]:
        feeders = [each for each in design["sheet"] if each["downstream"] == row["upstream"]]
        arrivals = [each["time_of_concentration"] + each["travel_time"] for each in feeders]
        assert row["time_of_concentration"] == approx(max([10, *arrivals]))
        assert row["flow_ratio"] <= 1 + 1e-6


def in_si(source, folder):
    """The subdivision in metres, hectares and m³/s. Its rain file states its unit, and stays."""
    foot = 0.3048
    scales = {"area": 0.40468564224, "capacity": foot**3}
    scales |= dict.fromkeys(("ground", "min_invert", "tailwater", "length"), foot)
    shutil.copytree(source, folder, dirs_exist_ok=True)
    for name in ("manholes", "pipes", "catchments", "streets"):
        rows = rows_of(source / f"{name}.csv")
        lines = [
            ",".join(str(float(v) * scales[k]) if v and k in scales else v for k, v in row.items())
            for row in rows
        ]
        (folder / f"{name}.csv").write_text("\n".join([",".join(rows[0]), *lines]))
    scales = {"sizes": foot / 12, "pipe": 1 / foot, "manhole": 1 / foot, "trench": (3 * foot) ** -3}
    scales |= dict.fromkeys(("min_cover", "min_drop", "min_velocity", "max_velocity"), foot)
    scales |= {"trench_extra_width": foot}
    text = (source / "project.toml").read_text().replace('"english"', '"si"')
    for key, scale in scales.items():
        (given,) = re.findall(rf"(?m)^{key} = (.*)", text)
        scaled = (np.array(json.loads(given)) * scale).tolist()
        text = text.replace(f"\n{key} = {given}", f"\n{key} = {scaled}")
    (folder / "project.toml").write_text(text)
    return folder / "project.toml"


def test_the_subdivision_in_si_is_the_same_design(result, tmp_path):
    projects = SUBDIVISION / "project.toml", in_si(SUBDIVISION, tmp_path)
    english, si = (result(each, "--set", "flows.partial_area=none") for each in projects)
    assert si["total_cost"] == approx(english["total_cost"], rel=0.001)
    for us, metric in zip(english["sheet"], si["sheet"], strict=True):
        assert metric["diameter"] == approx(us["diameter"] * 0.0254)
        # An acre-inch an hour is 1.008 cfs, which the English formula takes as 1.
        assert metric["design_flow"] == approx(us["design_flow"] * 0.3048**3 * 1.008, rel=0.002)
        assert metric["upstream_invert"] == approx(us["upstream_invert"] * 0.3048, abs=0.05)


@pytest.fixture
def subdivision(tmp_path):
    """Table 5.27's project, with one edit of its file and perhaps other tables."""

    def edited(old="", new="", **tables):
        shutil.copytree(SUBDIVISION, tmp_path, dirs_exist_ok=True)
        project = tmp_path / "table-5-27.toml"
        project.write_text(project.read_text().replace(old, new))
        for name, text in tables.items():
            (tmp_path / f"{name}.csv").write_text(text)
        return project

    return edited


def test_streets_that_are_too_small_flat_or_unknown_are_named(result, subdivision):
    streets = "from,capacity,width,depth,slope\n1,5,,,\n2,,30,,0\n3,,30,0.8,0.01\n"
    design = result(subdivision(streets=streets))
    major = {row["upstream"]: row for row in design["major"]}
    assert [major[manhole]["fits"] for manhole in "1234"] == [False, False, True, None]
    area, perimeter = 30 * 0.8 - 0.02 * 15**2, 30.006 + 2 * 0.8
    manning = 1.486 / 0.016 * area * (area / perimeter) ** (2 / 3) * 0.01**0.5
    assert major["3"]["street_capacity"] == approx(manning, rel=1e-4)
    told = "\n".join(design["warnings"])
    assert re.search("street 1 to 2: .* it can carry 5.00 cfs", told)
    assert re.search("street 2 to 3: .* it does not fall", told)
    assert re.search("street 4 to 5: .* no capacity or width", told)


def test_a_street_must_run_as_its_sewer_does(cli, subdivision):
    ran = cli("run", subdivision(streets="from,to,capacity\n2,1,50\n"))
    assert ran.status == 2
    assert "runs to manhole 3, not to 1" in ran.err


def test_a_runoff_coefficient_is_raised_to_a_limit_and_never_lowered(result, subdivision):
    areas = "manhole,area,c,inlet_time\n1,1,0.3,10\n6,1,0.6,10\n10,1,0.95,10\n"
    major = result(subdivision("runoff_coefficient = 0.6", catchments=areas))["major"]
    assert [column(major, "sum_ca")[each] for each in ("1", "6", "10")] == approx(
        [0.51, 0.85, 0.95]
    )


def test_a_street_that_no_rain_reaches_has_no_time(result, subdivision):
    major = result(subdivision(catchments="manhole,area,c,inlet_time\n2,1,0.3,10\n"))["major"]
    assert [column(major, "time_of_concentration")[each] for each in "12"] == [None, 10]


def test_the_street_takes_what_the_outlet_of_a_basin_holds_back(result, subdivision):
    rows = (SUBDIVISION / "manholes.csv").read_text().splitlines()
    rows[:2] = f"{rows[0]},storage,max_outflow", f"{rows[1]},relief,1.5"
    major = result(subdivision(manholes="\n".join(rows)))["major"]
    assert column(major, "street_flow")["1"] == approx(1.82 * 0.6 * 7.04 - 1.5)


def test_the_rare_storm_may_not_be_the_design_storm_again(cli, subdivision):
    ran = cli("run", subdivision(rain="minutes,intensity\n5,4\n60,1\n"))
    assert ran.status == 2
    assert "gives the design storm again" in ran.err


WITH_ALLOWANCES = "[network]", '[network]\nallowances = "allowances.csv"'


def test_allowances_are_summed_down_the_tree(result, subdivision):
    acres = zip([2.97, 1.78, 3.68, 1.48, 3.75, 2.30, 1.43], [6] * 7, strict=True)
    acres = [*acres, *((area, 8) for area in (3.80, 2.10, 1.56, 1.27, 2.33))]  # Table 5.28
    table = "manhole,area,density,buildings,people_per_building,subdrain_area\n"
    table += "".join(f"{k + 1},{area},{density},,,\n" for k, (area, density) in enumerate(acres))
    table += f"16,,,3,32,{600 * 50 / 43560}\n"
    design = result(subdivision(*WITH_ALLOWANCES, allowances=table))
    *drains, sanitary, subdrain = design["allowances"]
    assert sum(each["served"] for each in drains) == 194
    assert sanitary["flow"] * 86400 * 1728 / 231 == approx(12_960)
    assert subdrain["flow"] == approx(0.01085, abs=5e-6)
    steady, flow = (column(design["sheet"], key) for key in ("other_flow", "design_flow"))
    assert steady["15"] == approx(0.524, abs=5e-4)
    assert flow["16"] - flow["15"] == approx(sanitary["flow"] + subdrain["flow"])


@pytest.mark.parametrize(("size", "barrels", "passes"), [(96, 2, False), (102, 1, True)])
def test_the_easterly_interceptor_in_dry_weather(result, cli, tmp_path, size, barrels, passes):
    """Alternatives 2C and 2A. The memo states no flow: this is 1.5 ft of depth at 1.5 ft/s."""
    tables = {
        "manholes": "id,ground\nA,628\nB,628\nC,628\nD,627.11",
        "pipes": "from,to,length,diameter,barrels,n,upstream_invert,downstream_invert\n"
        f"A,B,293,{size},{barrels},0.013,589.93,589.8\n"
        "B,C,66,120,1,0.013,589.8,589.75\nC,D,723,141,1,0.015,589.75,589.31",
        "inflows": "manhole,flow\nA,12",
    }
    text = 'format_version = 1\nunits = "english"\ncriteria.min_dry_velocity = 1.5\n'
    for name, table in tables.items():
        (tmp_path / f"{name}.csv").write_text(table)
        text += f'network.{name} = "{name}.csv"\n'
    (project := tmp_path / "project.toml").write_text(text)
    crossing = result(project)["dry_weather"][0]
    assert crossing["passes"] is passes
    assert ("TOO SLOW" in cli("run", project).out) is not passes


UNUSABLE = {
    "buildings need people_per_building": "manhole,buildings\n1,3\n",
    "an area needs basement_density or infiltration": "manhole,area\n1,3\n",
    "people must be 0 or more": "manhole,people\n1,-3\n",
    'allowances.csv:2: error: manhole "77" is not in': "manhole,people\n77,3\n",
}


@pytest.mark.parametrize(("message", "table"), UNUSABLE.items(), ids=UNUSABLE)
def test_unusable_allowances_are_refused(cli, subdivision, message, table):
    assert message in cli("run", subdivision(*WITH_ALLOWANCES, allowances=table)).err


def test_an_atlas_14_file_drives_a_storm_of_alternating_blocks(result, tmp_path):
    manual.write_page_files(manual.read(ROOT / "docs/how-to/rain-to-pipe.md"), tmp_path)
    project, blocks = (
        tmp_path / "project.toml",
        '[rain]\nstorm = "blocks"\nduration = 60\ninterval = 10',
    )
    project.write_text(project.read_text().replace("[rain]", blocks))
    design = result(project, "--set", "flows.method=hydrograph", "--optimizer", "dddp")
    assert design["rain"][0] == approx({"duration": 5, "intensity": 7.764, "rainfall": 0.647})
    fallen = [block["rainfall"] for block in design["hyetograph"]]
    assert fallen == approx([0.150, 0.300, 0.999, 0.411, 0.178, 0.132], abs=0.001)
    # The first catchment, of 5 minutes, runs off the whole of the wettest block.
    assert column(design["sewers"], "design_flow")["MH1"] == approx(0.315 * 0.999 * 6, rel=0.01)
