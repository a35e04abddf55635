"""Routed ponds in the export and in `ilsd verify`."""

import json
import math
from dataclasses import replace

import pytest
from pytest import approx

import ilsd
from ilsd.swmm.engine import simulate
from ilsd.swmm.export import swmm_model
from tests.support.samples import ROOT
from tests.support.small_project import write_project
from tests.support.swmm_models import rows

PIPES = "from,to,length,diameter,upstream_invert,downstream_invert\nPOND,OUT,100,18,100,97\n"
# 0.6 times the area of a 6 in. orifice, times the root of 2g.
ORIFICE = 0.6 * math.pi / 16 * math.sqrt(64.4)


def design_tank(folder, inflow, orifice="6", tailwater="", permit="", stage_area="100 400 108 400"):
    """Return the design of a tank that exists, under an inflow that lasts until it is level."""
    path = write_project(
        folder,
        manholes="id,ground,storage,stage_area,orifice_diameter,tailwater,max_outflow\n"
        f"POND,108,detention,{stage_area},{orifice},,\nOUT,104,,,,{tailwater},{permit}\n",
        pipes=PIPES,
        catchments=None,
        inflows=f"manhole,flows,interval\nPOND,0 {f'{inflow} ' * 12}0,20\n",
    )
    return ilsd.design(ilsd.read(path))


def test_the_export_is_the_designed_curve_and_orifice_and_no_more():
    design = ilsd.design(ilsd.read(ROOT / "examples" / "pond" / "project.toml"))
    (pond,), text = design.ponds, swmm_model(design)
    assert [float(each) for each in rows(text, "STORAGE")["POND"][:3]] == approx(
        [pond.floor, pond.rim - pond.floor, 0]
    )
    points = [line.split()[-2:] for line in text.splitlines() if line.startswith("pond_POND")]
    curve = [value for depth, area in points for value in (pond.floor + float(depth), float(area))]
    assert curve == approx([value for point in pond.stage_area for value in point])
    assert float(rows(text, "XSECTIONS")["POND_orifice"][1]) == approx(pond.orifice_diameter / 12)
    assert {words[7] for words in rows(text, "CONDUITS").values()} == {"0"}
    assert simulate(text).links["POND_orifice"].peak_flow == approx(pond.peak_outflow, rel=0.05)


@pytest.mark.parametrize(("tailwater", "below"), [("", 100.25), ("102", 102.04)])
def test_a_tank_settles_where_the_orifice_passes_the_inflow(tmp_path, tailwater, below):
    """Drowned, the pipe's friction adds 0.04 ft to the tailwater."""
    result = ilsd.verify(design_tank(tmp_path, 2.0, tailwater=tailwater))
    (pond,) = result.ponds
    assert result.holds and pond.swmm_outflow == approx(2.0, rel=0.01)
    assert pond.swmm_level == approx(below + (2.0 / ORIFICE) ** 2, abs=0.1)
    assert pond.max_level == approx(pond.swmm_level, abs=0.1)


def test_a_pipe_that_is_the_control_has_a_square_entrance(tmp_path):
    """By HDS-5, 15 cfs need (0.0398 * 6.93^2 + 0.67 - 0.015) * 1.5 = 3.85 ft of headwater."""
    design = design_tank(tmp_path, 15.0, orifice="")
    assert simulate(swmm_model(design)).nodes["POND"].max_head == approx(103.85, abs=0.1)
    assert ilsd.verify(design).ponds[0].swmm_level == approx(103.85, abs=0.1)


def test_a_pond_whose_floor_lies_above_its_pipe_holds_its_own_volume(tmp_path):
    result = ilsd.verify(design_tank(tmp_path, 2.0, stage_area="101 400 108 400"))
    (pond,), (manhole,) = result.ponds, result.manholes
    assert manhole.max_stored == approx(400 * (pond.swmm_level - 101), abs=20)
    assert abs(result.continuity_error) < 1


def test_a_pond_that_rises_into_its_freeboard_fails(tmp_path):
    """2.55 cfs need 7.28 ft of head, and the freeboard begins 6.75 ft above the orifice."""
    result = ilsd.verify(design_tank(tmp_path, 2.55))
    assert not result.holds and not result.flooded
    assert "into the freeboard of pond POND" in result.verdict


@pytest.mark.parametrize(
    ("permit", "holds", "warns"), [(2, True, 0), (1.9, True, 1), (1.7, False, 1)]
)
def test_an_outfall_is_held_to_its_permit(tmp_path, permit, holds, warns):
    result = ilsd.verify(design_tank(tmp_path, 2.0, permit=permit))
    assert result.outfalls[0].swmm_outflow == approx(2.0, rel=0.01) and result.holds == holds
    assert sum("against its max_outflow" in text for text in result.warnings) == warns


def test_an_orifice_that_is_too_large_is_found_out():
    design = ilsd.design(ilsd.read(ROOT / "tests/ponds/cases/basin-release/project.toml"))
    (pond,) = design.ponds
    wrong = replace(design, ponds=(replace(pond, orifice_diameter=2 * pond.orifice_diameter),))
    result = ilsd.verify(wrong)
    assert not result.holds and "against its max_outflow of 0.5" in result.verdict
    assert any("by ilsd's own routing" in text for text in result.warnings)


def test_the_report_has_the_ponds_and_the_outfalls(cli, tmp_path):
    design_tank(tmp_path, 2.0, permit=3)
    out = cli("verify", tmp_path).out
    assert "PEAK RELEASE OF THE PONDS" in out and "PERMITTED DISCHARGE AT THE OUTFALLS" in out
    result = json.loads(cli("verify", tmp_path, "--format", "json").out)
    assert (result["ponds"][0]["id"], result["outfalls"][0]["max_outflow"]) == ("POND", 3)


def test_a_pond_that_is_only_a_volume_is_not_called_tested(cli):
    err = cli("verify", ROOT / "decks" / "detention.deck").err
    assert "is not tested: SWMM is told to hold it to" in err
