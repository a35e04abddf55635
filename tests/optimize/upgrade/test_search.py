"""Upgrades and redesigns of SWMM models, each checked by a plain run of the file written."""

import itertools
import json

import pytest

import ilsd
from ilsd.optimize.upgrade.evaluator import SwmmEvaluator
from ilsd.pipeline import finished_design
from tests.support.swmm_models import BY_ELEVATION, flooded, model, rows, saved

SIZES = (12, 15, 18, 24)
PROJECT = f"""format_version = 1
[network]
swmm = "model.inp"
existing = "upgrade"
[criteria]
freeboard = 0
min_velocity = 0
allow_smaller_downstream = true
[prices]
sizes = {list(SIZES)}
pipe = {list(SIZES)}
trench = 0
manhole = 0
"""
BACKWARDS = ("B C 300 0.013 0 0.25", "C B 300 0.013 0.25 0")
# A tank whose small pump copes only while P2 holds the water back.
PUMPED = {
    "STORAGE": "WELL 91 7 0 FUNCTIONAL 0 0 750",
    "PUMPS": "LIFT WELL OUT lift ON",
    "CURVES": "lift PUMP2 20 0.5",
}


@pytest.fixture
def written(tmp_path, cli):
    """The model that `ilsd swmm` writes, what floods in it, and the warnings."""

    def write(text, *settings, project=False):
        path = saved(tmp_path, text)
        path = saved(tmp_path, PROJECT, "project.toml") if project else path
        flags = [word for setting in settings for word in ("--set", setting)]
        status, _, err = cli("swmm", path, *flags, "-o", new := tmp_path / "new.inp")
        assert status == 0
        return new.read_text(), flooded(new), err

    return write


def diameters(text):
    return [float(words[1]) for words in rows(text, "XSECTIONS").values()]


def rims(text):
    return {name: float(w[0]) + float(w[1]) for name, w in rows(text, "JUNCTIONS").items()}


def levels(text):
    """Return each conduit's inverts, the higher first."""
    floors = {
        k: float(w[0]) for part in ("JUNCTIONS", "OUTFALLS") for k, w in rows(text, part).items()
    }

    def invert(node, offset):
        if offset == "*":
            return floors[node]
        return float(offset) + (0 if "ELEVATION" in text else floors[node])

    conduits = rows(text, "CONDUITS").items()
    return {k: sorted([invert(w[0], w[4]), invert(w[1], w[5])], reverse=True) for k, w in conduits}


def test_an_upgrade_is_the_cheapest_that_swmm_passes(tmp_path, written):
    def sized(sizes):
        sections = (f"P{k} CIRCULAR {size / 12} 0 0 0 1" for k, size in enumerate(sizes, 1))
        return model(("P1 A B 300", "P1 A B 200"), XSECTIONS="\n".join(sections))

    def cost(sizes):
        return sum(s * length for s, length in zip(sizes, (200, 300, 300), strict=True) if s > 9)

    by_cost = sorted(itertools.product((9, *SIZES), repeat=3), key=cost)
    least = next(sizes for sizes in by_cost if not flooded(saved(tmp_path, sized(sizes))))
    text, floods, _ = written(sized((9, 9, 9)), project=True)
    assert not floods and cost([12 * each for each in diameters(text)]) == cost(least)


@pytest.mark.parametrize("changes", [(), BY_ELEVATION, (BACKWARDS,)])
def test_an_upgrade_changes_only_a_diameter(written, changes):
    text, floods, _ = written(before := model(*changes), project=True)
    assert not floods and text.split() == before.replace("0.75", "1.25").split()
    assert written(before.replace("0.75", "1"))[1]


def test_a_plain_upgrade_in_si_keeps_freeboard_and_the_order_of_sizes(tmp_path, written, cli):
    small = ("CIRCULAR 1.5", "CIRCULAR 0.3"), ("0.75", "0.25"), (" 8 0 0 0", " 2.5 0 0 0")
    text, floods, _ = written(
        model(("CFS", "LPS"), ("0:15 8", "0:15 400"), *small), "network.existing=upgrade"
    )
    assert not floods and diameters(text) == sorted(diameters(text))
    assert [cli("verify", tmp_path / name).status for name in ("model.inp", "new.inp")] == [1, 0]


def test_a_model_that_holds_is_left_alone(written):
    assert written(before := model(("0:15 8", "0:15 1")), project=True)[0] == before


def test_no_dry_node_is_flooded_and_what_is_left_is_named(written):
    before = model(("P3 C OUT 300 0.013 0 0", "P3 C WELL 300 0.013 0 7"), **PUMPED)
    no_more_pipes = "network.max_parallel=0"  # or they would store the water
    assert written(before.replace("0.75", "1.25"))[1] == {"WELL"}
    _, floods, err = written(before, no_more_pipes, project=True)
    assert floods == {"B"}
    assert "node B still floods" in err and "would flood WELL" in err and "pump LIFT" in err


@pytest.mark.parametrize("changes", [(), BY_ELEVATION, (BACKWARDS,)])
def test_a_larger_pipe_goes_under_the_old_crown_and_the_next_follows_it_down(written, changes):
    shallow = model(*changes, ("B 102 8", "B 102 4.25"))
    text, floods, err = written(shallow, "network.max_parallel=0", project=True)
    assert not floods and rims(text) == pytest.approx(rims(shallow)) and "ft lower" in err
    before, after = levels(shallow), levels(text)
    assert after["P1"] == pytest.approx(before["P1"])
    assert after["P2"][0] + diameters(text)[1] == pytest.approx(102.75)
    assert after["P2"][0] > after["P2"][1] >= after["P3"][0] > after["P3"][1] == 98


def test_pipes_follow_a_lowered_one_until_a_drop_takes_it_up(written):
    tight = ("B 102 8", "B 102 4.25"), ("C 100 8", "C 100 4.25"), ("0.013 0 0.25", "0.013 0 0")
    before = model(*tight, ("P3 CIRCULAR 1.5", "P3 CIRCULAR 0.75"), ("OUT 98", "OUT 96"))
    text, floods, _ = written(before, "network.max_parallel=0", project=True)
    after = levels(text)
    assert not floods and rims(text) == pytest.approx(rims(before))
    assert 100 > after["P2"][1] >= after["P3"][0] and after["P3"][1] == 96


@pytest.mark.parametrize("changes", [(), BY_ELEVATION, (BACKWARDS,)])
def test_a_redesign_is_written_as_it_is_reported(tmp_path, written, cli, changes):
    # The outfall is high enough to bind.
    before = model(*changes, ("OUT 98", "OUT 99.9"))
    text, floods, _ = written(before, "network.existing=redesign")
    assert not floods and rims(text) == pytest.approx(rims(before))
    assert rows(text, "OUTFALLS") == rows(before, "OUTFALLS")
    reported, read_back = (
        json.loads(cli("run", tmp_path / name, "--format", "json", "--set", setting).out)["sewers"]
        for name, setting in (
            ("model.inp", "network.existing=redesign"),
            ("new.inp", "network.existing=keep"),
        )
    )
    assert {sewer["action"] for sewer in reported} == {"replaced"}
    assert reported[0]["downstream_invert"] >= 99.9 - 1e-6
    for key in ("diameter", "upstream_invert", "downstream_invert"):
        assert [s[key] for s in read_back] == pytest.approx([s[key] for s in reported], abs=1e-5)


def test_a_redesign_leaves_the_floor_of_a_tank(written):
    before = model(("B 102 8 0 0 0\n", ""), STORAGE="B 102 8 0 FUNCTIONAL 0 0 20")
    text, floods, err = written(before, "network.existing=redesign")
    assert not floods and rows(text, "STORAGE") == rows(before, "STORAGE")
    assert rows(text, "CONDUITS")["P2"][4] == "0" and "P2 stays on its inverts" in err


def test_ctrl_c_keeps_the_best_design_so_far(tmp_path, written, monkeypatch):
    run_trial = SwmmEvaluator.run_trial

    def until_cured(self, pipes, cost, rival):
        if rival and not rival.failing:
            raise KeyboardInterrupt
        return run_trial(self, pipes, cost, rival)

    monkeypatch.setattr(SwmmEvaluator, "run_trial", until_cured)
    _, floods, err = written(model(("CIRCULAR 1.5", "CIRCULAR 0.75")), project=True)
    assert not floods and "interrupted after SWMM run" in err


def test_each_run_is_reported_as_progress(tmp_path):
    problem = ilsd.with_settings(
        ilsd.read(saved(tmp_path, model())), {"network.existing": "upgrade"}
    )
    tasks = []
    design = finished_design(problem, lambda task, _: tasks.append(task))
    assert sum(task.startswith("SWMM run") for task in tasks) == design.iterations > 1


def test_a_redesign_leaves_the_floor_that_a_rule_measures_from(written):
    rule = "RULE shut\nIF NODE b DEPTH > 30\nTHEN CONDUIT P1 STATUS = CLOSED"
    text, _, err = written(model(CONTROLS=rule), "network.existing=redesign")
    assert float(rows(text, "JUNCTIONS")["B"][0]) == 102 and "floor of node B is fixed" in err


def test_a_redesign_keeps_the_level_of_the_water_that_a_node_starts_with(written):
    tidal = model(("FREE", "FIXED 104"), ("C 100 8 0", "C 100 8 4"), ("B 102 8 0", "B 102 8 2"))
    junctions = rows(written(tidal, "network.existing=redesign")[0], "JUNCTIONS")
    for name, old in (("B", 102), ("C", 100)):
        floor, _, depth = map(float, junctions[name][:3])
        assert floor != old and floor + depth == pytest.approx(max(104, floor))


def test_a_tailwater_that_no_outfall_takes_is_told_of(written):
    _, _, err = written(model(("FREE", "FIXED 99")), "criteria.tailwater=105")
    assert "criteria.tailwater has no effect" in err
