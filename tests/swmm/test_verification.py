"""`ilsd verify`, on the real EPA SWMM engine."""

import json
import sys
import threading
from dataclasses import replace
from itertools import pairwise

import pytest
from pytest import approx

import ilsd
from benchmarks.towns import town, trial
from ilsd.swmm.engine import simulate
from ilsd.swmm.export import export_storm
from ilsd.swmm.verification import runs
from ilsd.swmm.verification.durations import MAX_STORMS, thin_storms
from ilsd.swmm.verification.recession import run_until_receded
from tests.support.samples import GOODWIN, ROOT, lone_sewer, problem_of, steady
from tests.support.small_project import EXISTING_PIPES, write_project

CASES = ROOT / "tests" / "data" / "cases"


def verify(cli, *arguments):
    status, out, _ = cli("verify", *arguments, "--format", "json")
    result = json.loads(out)
    assert status == (0 if result["holds"] else 1)
    return result | {"by_manhole": {sewer["upstream"]: sewer for sewer in result["sewers"]}}


def test_a_sound_design_holds(cli):
    result = verify(cli, CASES / "submerged.deck", "--tailwater", 106)
    assert result["holds"] and result["flooded"] == [] and abs(result["continuity_error"]) < 1
    assert [sewer["swmm_peak"] for sewer in result["sewers"]] == approx([30, 30], rel=0.02)


def test_a_basin_that_is_too_small_fails(cli):
    arguments = CASES / "basin-volume.deck", "--tailwater", 96.5
    assert verify(cli, *arguments)["flooded"] == [1]
    status, out, err = cli("verify", *arguments)
    assert status == 1 and "FLOODED" in out
    assert all("does not hold in SWMM" in text for text in (out, err)) and "Try --modern" in err


def test_each_sewer_is_tested_in_its_own_storm(cli):
    result = verify(cli, CASES / "own-storm.deck", "--set", "criteria.losses=none")
    assert {7.06, 37.1} <= {round(storm, 2) for storm in result["storms"]}
    assert result["by_manhole"][1]["swmm_peak"] > 0.98 * 15.67


def test_a_short_storm_that_the_sheet_left_out_fails_the_design():
    """The sheet's 45 minutes give B 10.9 cfs, and B's own 5 give 0.9 * 5 * 145.9 / 24 = 27.4."""
    problem = ilsd.read(CASES / "short-storm" / "project.toml")
    sheet, partial = (
        ilsd.verify(ilsd.design(ilsd.with_settings(problem, {"flows.partial_area": rule})))
        for rule in ("none", "share")
    )
    assert sheet.flooded == ("B",) and "flows.partial_area = share" in sheet.verdict
    assert partial.holds and partial.sewers[0].swmm_peak == approx(27.4, rel=0.1)
    for result in (sheet, partial):
        assert result.storms[0] == 5 and result.storms[-1] > 70
        assert max(longer / shorter for shorter, longer in pairwise(result.storms)) < 1.62


def test_the_check_storm_is_judged_on_its_water_alone(tmp_path):
    """These pipes carry the design storm, and flood in one three times as heavy."""
    results = []
    for a in (130, 300):
        rain = f"idf = {{ a = 100, b = 15, c = 0.9 }}\ncheck_idf = {{ a = {a}, b = 15, c = 0.9 }}"
        path = write_project(tmp_path, rain, "check_return_period = 100", pipes=EXISTING_PIPES)
        results.append(ilsd.verify(ilsd.design(ilsd.read(path))))
    mild, severe = results
    assert mild.holds and not mild.warnings and mild.sewers == severe.sewers
    assert not severe.holds and all(each.in_check_storm for each in severe.manholes)
    assert "floods in SWMM" in severe.warnings[0] and "in the check storm" in severe.warnings[0]


def test_a_design_for_two_storms_holds_in_both(tmp_path):
    rain = "idf = { a = 100, b = 15, c = 0.9 }\ncheck_idf = { a = 300, b = 15, c = 0.9 }"
    path = write_project(tmp_path, rain, "check_return_period = 100")
    assert ilsd.verify(ilsd.design(ilsd.read(path))).holds


def test_the_result_is_the_same_on_any_number_of_cores(monkeypatch):
    design, results = ilsd.design(town(4, 4)), []
    monkeypatch.setattr(runs, "SEWER_STORMS_PER_ENGINE", 1)
    for cores in (1, 3):
        monkeypatch.setattr(runs, "usable_cores", lambda cores=cores: cores)
        results.append(ilsd.verify(design))
    assert results[0] == results[1] and len(results[0].storms) > 3


@pytest.mark.parametrize("seed", [0, 2, 3])
def test_a_run_that_stops_once_the_storm_has_receded_misses_no_peak(seed):
    storm = export_storm(ilsd.design(town(seed, 12)), None, None)
    stopped, whole = run_until_receded(storm, {}, threading.Event()).levels, simulate(storm.text)
    assert (stopped.nodes, stopped.links) == (whole.nodes, whole.links)


def test_manhole_losses_count(cli):
    assert verify(cli, CASES / "own-storm.deck")["flooded"]
    assert verify(cli, CASES / "own-storm.deck", "--set", "criteria.losses=none")["holds"]


def test_a_basin_is_tested_in_the_long_storm_that_1984_missed(cli):
    """It holds 16,404 cu ft, and by hand needs 32,780."""
    result = verify(cli, CASES / "basin-duration.deck", "--set", "criteria.losses=none")
    (basin,) = (manhole for manhole in result["manholes"] if manhole["flooded"])
    assert basin["storm_duration"] > 60
    assert basin["max_stored"] + basin["flood_volume"] == approx(32780, rel=0.05)


def test_a_peak_that_the_design_missed_is_told_of(cli):
    result = verify(cli, CASES / "existing-lag.deck")
    assert result["by_manhole"][3]["swmm_peak"] > 1.5 * result["by_manhole"][3]["design_flow"]
    assert any(text.startswith("sewer 3-4 peaks at") for text in result["warnings"])


def test_a_fixed_design_flow_that_no_inflow_brings_is_not_called_tested():
    problem = lone_sewer(steady(1, 2.0), design_flow=8.0)
    result = ilsd.verify(ilsd.design(problem))
    assert result.holds and "tested at only 25% of its fixed design flow" in result.warnings[0]
    assert not ilsd.verify(ilsd.design(replace(problem, inflows=()))).holds


@pytest.mark.parametrize("seed", [3, 6, 9])
def test_a_modern_town_passes_the_grade_line_and_floods_nowhere(seed):
    result = trial(town(seed, 10), modern=True)
    assert result.passes and not result.flooded and abs(result.continuity) < 2


def test_peaks_meet_in_a_trunk_that_the_tailwater_keeps_full():
    sewers = [ilsd.Sewer(k, k + 1, 100.0, 400.0) for k in range(1, 5)]
    inflows = [ilsd.TriangularInflow(k, 20.0, 5.0) for k in range(1, 5)]
    problem = ilsd.with_settings(problem_of(sewers, 100.0, inflows), modern=True)
    free, drowned = (
        ilsd.design(ilsd.with_settings(problem, {"criteria.tailwater": level}))
        for level in (None, 97.5)
    )
    assert free.sewers[0].design_flow < 18 and drowned.sewers[0].design_flow == approx(20.0)
    result = ilsd.verify(drowned)
    assert result.holds and result.sewers[0].swmm_peak == approx(20.0, rel=0.05)


def test_a_basin_that_is_backed_up_sends_no_surge_up_its_feeders():
    """Two basins in a row, whose levels stand 3 ft above their crowns."""
    problem = replace(town(23, 8), storage_price=0.03)
    design = ilsd.design(ilsd.with_settings(problem, {"ponds.method": "volume"}, modern=True))
    assert sum(sewer.storage > 0 for sewer in design.sewers) == 2 and ilsd.verify(design).holds


def test_a_rational_project_is_tested_near_the_flows_of_its_sheet(cli):
    result = verify(cli, ROOT / "examples" / "subdivision")
    ratios = [sewer["swmm_peak"] / sewer["design_flow"] for sewer in result["sewers"]]
    assert result["holds"] and ratios == approx([1.0] * 16, abs=0.1)


def test_many_storms_are_thinned_where_they_crowd():
    storms = [5.0, 10.0, *(30 + k / 100 for k in range(500)), 120.0]
    kept = thin_storms(storms)
    assert len(kept) == MAX_STORMS and {5.0, 10.0, 120.0} < set(kept)
    assert all(min(abs(storm / each - 1) for each in kept) < 0.01 for storm in storms)


def test_without_the_engine_one_line_says_how_to_get_it(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "swmm.toolkit", None)
    status, out, err = cli("verify", GOODWIN)
    assert (status, out, err.count("\n")) == (2, "", 1) and "ilsd[swmm]" in err
    assert cli("swmm", GOODWIN).status == 0
