"""Small flooded models, upgraded with no other setting. SWMM alone runs each file written."""

import json
import re
from pathlib import Path
from typing import NamedTuple

import pytest
from pytest import approx

import ilsd
from ilsd.swmm.levels import SwmmLevels
from tests.support.samples import ROOT
from tests.support.swmm_models import flood_volumes, outfall_peaks, rows, saved

CASES = Path(__file__).parent / "cases"
UPGRADE = "--set", "network.existing=upgrade"
# The outlet of `moved-flood` as an open ditch, which no upgrade changes.
DITCH = ("RECT_CLOSED 1 1 0 0", "RECT_OPEN 1 1 0 0")
# More water than any pipe could store.
LONG_STORM = ("storm 0:50 0", "storm 1:30 1")


class Written(NamedTuple):
    before: str
    after: str
    floods_before: dict
    floods: dict
    said: str
    path: Path


def read_case(name, *changes):
    text = (CASES / f"{name}.inp").read_text()
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    return text


@pytest.fixture
def upgrade(tmp_path, cli):
    def run(text, *settings):
        old, new = saved(tmp_path, text), tmp_path / "cured.inp"
        flags = [word for setting in settings for word in ("--set", setting)]
        status, _, err = cli("swmm", old, *UPGRADE, *flags, "-o", new)
        assert status == 0, err
        return Written(text, new.read_text(), flood_volumes(old), flood_volumes(new), err, new)

    return run


def design_of(tmp_path, text, settings={}):  # noqa: B006
    problem = ilsd.read(saved(tmp_path, text))
    return ilsd.design(ilsd.with_settings(problem, {"network.existing": "upgrade"} | settings))


def crowns(text):
    floors = {
        k: float(w[0]) for part in ("JUNCTIONS", "OUTFALLS") for k, w in rows(text, part).items()
    }
    return {
        (name, node): floors[node] + float(offset) + float(rows(text, "XSECTIONS")[name][1])
        for name, words in rows(text, "CONDUITS").items()
        for node, offset in zip(words[:2], words[4:6], strict=True)
    }


def changed_sections(result):
    old, new = rows(result.before, "XSECTIONS"), rows(result.after, "XSECTIONS")
    return {name: words for name, words in new.items() if words != old[name]}


def test_cover_that_is_short_already_is_held_to_no_worse_and_listed(upgrade):
    result = upgrade(read_case("cover"))
    assert result.floods_before and not result.floods
    old, new = crowns(result.before), crowns(result.after)
    assert all(new[end] <= old[end] + 1e-6 for end in old if end[1] != "OUT")
    assert "cover of 3.4 ft" in result.said and "no worse than now" in result.said


@pytest.mark.parametrize("routing", ["DYNWAVE", "KINWAVE"])
def test_with_no_rims_only_flooding_is_judged_and_no_crown_rises(upgrade, cli, routing):
    result = upgrade(read_case("no-rim", ("DYNWAVE", routing)))
    assert result.floods_before and not result.floods
    assert crowns(result.after) == approx(crowns(result.before))
    assert rows(result.after, "JUNCTIONS") == rows(result.before, "JUNCTIONS")
    assert "not met" not in result.said and cli("verify", result.path).status == 0


def test_relief_pipes_are_priced_and_counted_without_the_old_one(tmp_path, cli):
    design = design_of(tmp_path, read_case("no-rim"))
    # 8 cfs need three 12 in. pipes, each of which carries 2.9 at a slope of 1 in 150.
    assert [(p.remedy, p.barrels, p.new_barrels) for p in design.upgrade.pipes] == [
        ("relief", 3, 2)
    ] * 2
    table = cli("run", tmp_path / "model.inp", *UPGRADE, "--table", "quantities").out
    assert re.search(r"relief pipe,12\.0,.*,2,1200\.0,ft", table)
    # The upper pipe: $3.40 a foot, a trench 1 ft deep at $3 a cubic yard, and 1 ft of manhole.
    trench = 3.0 * (1 + ilsd.PriceTables.extra_width) / 27
    assert design.upgrade.pipes[1].cost == approx(2 * 300 * (3.4 + trench) + 100)


@pytest.mark.parametrize(
    "section", ["EGG 0.45 0 0 0 1", "RECT_CLOSED 0.3 0.3 0 0 1", "FILLED_CIRCULAR 0.45 0.2 0 0 1"]
)
def test_other_shapes_are_replaced_on_their_own_inverts(upgrade, section):
    result = upgrade(read_case("other-shape", ("EGG 0.45 0 0 0 1", section)))
    assert result.floods_before and not result.floods
    for words in changed_sections(result).values():
        assert words[0] == "CIRCULAR" and words[2:] == ["0", "0", "0", "1"]
    assert rows(result.after, "CONDUITS") == rows(result.before, "CONDUITS")


def test_a_metric_model_gets_metric_sizes_and_only_the_choke_changes(upgrade):
    result = upgrade(read_case("inch-sizes"))
    ((name, words),) = changed_sections(result).items()
    assert not result.floods and name == "L2" and round(float(words[1]) * 1000, 6) % 25 == 0


def test_a_ponds_outlet_stays_until_it_is_freed(upgrade):
    result = upgrade(read_case("pond-outlet"))
    assert result.after == result.before and "network.free_controls" in result.said
    freed = upgrade(read_case("pond-outlet"), "network.free_controls=true")
    assert set(changed_sections(freed)) == {"P1"} and "peak at outfall OUT rises" in freed.said


def test_a_manhole_that_is_modelled_as_storage_has_no_control(upgrade):
    chamber = ("A 100 8\nB 98 8\n", "B 98 8\n\n[STORAGE]\nA 100 8 0 FUNCTIONAL 0 0 13\n")
    assert not upgrade(read_case("silent-cure", chamber)).floods


def test_a_flood_is_cured_and_not_moved(upgrade):
    assert not upgrade(read_case("moved-flood")).floods


def test_no_node_floods_more_where_the_way_out_cannot_grow(upgrade):
    result = upgrade(read_case("moved-flood", DITCH, LONG_STORM))
    assert result.floods and "rect_open conduit P3" in result.said
    assert all(volume <= result.floods_before[node] for node, volume in result.floods.items())


def test_nothing_is_spent_on_a_flood_that_pipes_hardly_touch(upgrade):
    drowned = ("OUT 96 FREE", "OUT 96 FIXED 109 YES"), ("FLOW 1 12", "FLOW 1 200"), LONG_STORM
    low_head = ("A 100 8", "A 100 5"), ("B 98 8", "B 98 9")
    result = upgrade(read_case("silent-cure", *low_head, *drowned))
    assert result.after == result.before and "outfall OUT stands at 109" in result.said


def test_a_street_has_no_freeboard_in_any_command(tmp_path, upgrade, cli):
    result = upgrade(read_case("street-freeboard"))
    assert result.after == result.before and "of freeboard" not in result.said
    assert [cli(command, result.path).status for command in ("verify", "review")] == [0, 0]


def test_a_manhole_shallower_than_the_freeboard_is_held_to_its_level_now(upgrade, cli):
    result = upgrade(read_case("silent-cure", ("B 98 8", "B 98 2")), "criteria.freeboard=2.5")
    assert not result.floods and "not met" not in result.said
    assert "node B has only 2.00 ft of freeboard in dry weather" in result.said


@pytest.mark.parametrize("command", ["run", "swmm", "verify", "hgl", "review"])
def test_every_command_says_what_the_upgrade_did(cli, command):
    said = cli(command, CASES / "silent-cure.inp", *UPGRADE).err
    assert re.search(r"floods before: 6,31\d cu.ft at 1 node \(A\); after: none", said)
    assert "P1: replace 12 in. by 18 in." in said and re.search(r"cost: \$\d,\d{3}", said)
    assert re.search(r"outfall peaks, before to after \(cfs\): OUT 4\.\d+ to 11\.\d+", said)


def test_the_json_has_the_floods_and_peaks_of_swmms_own_report(tmp_path, upgrade, cli):
    result = upgrade(read_case("silent-cure"))
    design = json.loads(cli("run", tmp_path / "model.inp", *UPGRADE, "--format", "json").out)
    found = design["upgrade"]
    assert (found["flooded_before"], found["flooded_after"]) == (["A"], [])
    gallons = found["flood_volume_before"] * 7.48052
    assert gallons / 1e6 == approx(result.floods_before["A"], abs=6e-4)
    assert found["flood_volume_after"] == 0
    before, after = (outfall_peaks(path)["OUT"] for path in (tmp_path / "model.inp", result.path))
    assert found["outfalls"] == [
        {
            "id": "OUT",
            "peak_before": approx(before, abs=0.01),
            "peak_after": approx(after, abs=0.01),
        }
    ]
    assert sum(pipe["cost"] for pipe in found["pipes"]) == approx(design["total_cost"])


def test_a_broken_run_is_not_upgraded(upgrade):
    result = upgrade(read_case("continuity"))
    assert result.after == result.before and "nothing is changed" in result.said


def test_a_conduit_in_a_loop_can_be_the_cure(tmp_path):
    # The main way out has a flow limit, so only the overflow can grow.
    overflow = [
        ("P1 A B 300 0.013 0 0", "P1 A B 300 0.013 0 0 0 5\nX A SPILL 200 0.013 2 0"),
        ("P1 CIRCULAR 1.0", "X CIRCULAR 0.5 0 0 0 1\nP1 CIRCULAR 1.0"),
        ("OUT 96 FREE", "OUT 96 FREE\nSPILL 99 FREE"),
    ]
    design = design_of(tmp_path, read_case("silent-cure", *overflow))
    (pipe,) = design.upgrade.pipes
    assert (pipe.id, pipe.in_sewers, design.total_cost) == ("X", False, pipe.cost)
    assert design.upgrade.flooded_before and ilsd.verify(design).holds


def test_a_budget_buys_the_most_relief_that_any_pipes_within_it_give(tmp_path):
    text, prices = read_case("silent-cure"), {"criteria.allow_smaller_downstream": True}
    budget = 0.6 * design_of(tmp_path, text, prices).total_cost
    upgrade = design_of(tmp_path, text, prices | {"network.budget": budget}).upgrade
    assert 0 < sum(pipe.cost for pipe in upgrade.pipes) <= budget
    assert "network.budget" in upgrade.floods[0].cause
    # The budget pays for one pipe of up to 21 in.
    for name in ("P1", "P2"):
        for feet in (1.25, 1.5, 1.75):
            other = text.replace(f"{name} CIRCULAR 1.0", f"{name} CIRCULAR {feet}")
            nodes = ilsd.design(ilsd.read(saved(tmp_path, other))).levels.nodes
            if not nodes["B"].flooded:
                assert upgrade.flood_volume_after <= nodes["A"].flood_volume + 1e-6


def test_a_limit_on_one_pipe_binds_the_upgrade(tmp_path):
    limits = {"criteria.max_velocity": 4.5, "criteria.min_diameter": 15}
    design = design_of(tmp_path, read_case("silent-cure"), limits)
    assert not design.upgrade.flooded_after
    for sewer in design.sewers:
        area = sewer.barrels * 3.14159 / 4 * sewer.bore**2
        assert sewer.diameter >= 15 and sewer.capacity / area <= 4.5


def test_a_limit_that_depends_on_the_flow_binds_at_swmms_peak(tmp_path):
    dry = read_case("silent-cure", ("FLOW 1 12", "FLOW 1 2.8"))
    assert not design_of(tmp_path, dry).upgrade.pipes
    design = design_of(tmp_path, dry, {"criteria.max_flow_ratio": 0.5})
    # At a slope of 1 in 150, 15 in. carry 5.3 cfs, and 18 in. carry 8.6.
    assert [sewer.diameter for sewer in design.sewers] == [18, 18]


def test_pipes_that_swmm_refuses_are_passed_over(tmp_path, monkeypatch):
    run_trial = SwmmLevels.run_trial

    def refuse_18_inches(self, pipes, *rest):
        if any(pipe.diameter == 1.5 for pipe in pipes.values()):
            raise ilsd.InputError("the SWMM engine crashed on this model")
        return run_trial(self, pipes, *rest)

    monkeypatch.setattr(SwmmLevels, "run_trial", refuse_18_inches)
    upgrade = design_of(tmp_path, read_case("silent-cure")).upgrade
    assert not upgrade.flooded_after and 18 not in [pipe.diameter for pipe in upgrade.pipes]


def test_a_budget_that_a_steady_upgrade_cannot_keep_is_an_error(cli):
    flags = *UPGRADE, "--set", "network.budget=1"
    ran = cli("run", ROOT / "tests/release_2/upgrade", *flags)
    assert ran.status == 3 and "over network.budget" in ran.err


def test_the_plan_marks_the_floods_and_those_that_were_cured(tmp_path, cli):
    path = saved(tmp_path, read_case("silent-cure"))
    before, after = (tmp_path / f"{name}.svg" for name in ("before", "after"))
    assert cli("plot", path, "--view", "network", "-o", before).status == 0
    assert "floods before" in cli("plot", path, *UPGRADE, "--view", "network", "-o", after).err
    assert 'id="floods"' in before.read_text() and "floods (6,316 cu.ft)" in before.read_text()
    assert 'id="flood-removed"' in after.read_text() and 'id="floods"' not in after.read_text()


def test_a_trickle_is_left_while_a_flood_a_thousand_times_as_large_stays(tmp_path):
    trickle = ("FLOW 1 12", "FLOW 1 4.95")
    alone = design_of(tmp_path, read_case("silent-cure", trickle)).upgrade
    assert 0 < alone.flood_volume_before < 100 and not alone.flooded_after
    ditch = [
        ("B 98 8", "B 98 8\nC 100 0"),
        ("OUT 96 FREE", "OUT 96 FREE\nRIVER 99 FREE"),
        ("P2 B OUT", "D C RIVER 300 0.03 0 0\nP2 B OUT"),
        ("P2 CIRCULAR", "D RECT_OPEN 1 1 0 0\nP2 CIRCULAR"),
        ("A FLOW", "C FLOW storm FLOW 1 900\nA FLOW"),
    ]
    both = design_of(tmp_path, read_case("silent-cure", trickle, *ditch)).upgrade
    assert set(both.flooded_after) == {"A", "C"} and not both.pipes


def test_a_limit_that_may_have_blocked_the_upgrade_is_named(tmp_path):
    settings = {"criteria.max_depth": 1, "network.max_parallel": 0}
    (flood,) = design_of(tmp_path, read_case("no-rim"), settings).upgrade.floods
    assert "network.max_parallel" in flood.cause and "criteria.max_depth" in flood.cause
