"""Hydrographs, storms, runoff and routing, against closed forms."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import ilsd
from ilsd import (
    Catchment,
    FlowPath,
    FormulaStorm,
    Hyetograph,
    Losses,
    Rain,
    Sewer,
    TabulatedInflow,
    TriangularInflow,
    TriangularStorm,
)
from ilsd.hydrology.replay import inlet_flows
from ilsd.hydrology.runoff.surfaces import entry_time, inlet_time
from tests.support import reference_flows
from tests.support.samples import CRITERIA, GOODWIN, STORMS, lone_sewer, problem_of

ACRE_INCH = 3630.0  # cubic feet
LONG_CLOCK = replace(CRITERIA, time_step=1.0, routing_time=240.0)
PAVED = Catchment(1, 2.0, direct_impervious=2.0, direct_impervious_entry=7.5)
NO_LOSS = Losses(0.0, 0.0)


def under(storm, catchment=PAVED, losses=NO_LOSS):
    settings = {"rain": Rain(storm, losses, 1.0), "criteria": LONG_CLOCK}
    return ilsd.design(lone_sewer(catchment, problem=settings))


def inches_of_runoff(design):
    """Over one acre."""
    return inlet_flows(design)[1].sum() * 60 / ACRE_INCH


def test_a_triangle_is_sampled_so_its_peak_may_be_missed():
    triangle = TriangularInflow(1, 10.0, 6.0, base_before=1.0)
    # At 4 minutes, four fifths of the way up from 1 to 6.
    assert ilsd.design(lone_sewer(triangle)).sewers[0].design_flow == approx(5.0)


def test_tabulated_flows_start_late_between_their_base_flows():
    table = TabulatedInflow(1, (2.0, 6.0, 4.0), 4.0, 2.0, base_before=0.5, base_after=1.0)
    flows = inlet_flows(ilsd.design(lone_sewer(table)))[1][0]
    assert flows[:8].tolist() == approx([0.5, 2.0, 4.0, 6.0, 5.0, 4.0, 1.0, 1.0])


def test_routing_shifts_by_length_over_the_full_bore_velocity():
    # 2 cfs fills a 12 in. pipe at 8/pi ft/s, so this length takes exactly four minutes.
    sewers = [Sewer(1, 2, 110.0, 240 * 8 / math.pi), Sewer(2, 3, 103.0, 100.0)]
    triangles = [TriangularInflow(1, 16.0, 2.0), TriangularInflow(2, 16.0, 3.0, start=4.0)]
    below, above = ilsd.design(problem_of(sewers, 101.0, triangles)).sewers
    assert above.diameter == 12
    assert below.design_flow == approx(2.0 + 3.0)


def test_steady_rain_on_paving_reaches_intensity_times_area():
    design = under(Hyetograph((2.0,), 60.0), replace(PAVED, rain_factor=0.9), Losses(0.1, 0.2))
    assert design.sewers[0].design_flow == approx(0.9 * 2.0 * 2.0 * ACRE_INCH / 3600)


@pytest.mark.parametrize(("soil", "final_rate"), [(1, 1.094), (2, 0.535), (3, 0.262), (4, 0.128)])
def test_steady_rain_on_grass_loses_the_final_infiltration_rate(soil, final_rate):
    grass = Catchment(1, 2.0, direct_pervious=2.0, soil_group=soil, moisture=4)
    design = under(Hyetograph((12.0,), 240.0), grass)
    assert design.sewers[0].design_flow == approx((3 - final_rate) * 2 * ACRE_INCH / 3600, rel=1e-3)


def test_a_short_burst_is_spread_over_the_entry_time():
    design = under(Hyetograph((0.5,), 1.0))
    assert design.sewers[0].design_flow == approx(0.5 * 2.0 * ACRE_INCH / (7.5 * 60))


@pytest.mark.parametrize("storm", STORMS[1:])
@pytest.mark.parametrize("moisture", [1, 2, 3, 4])
def test_rain_equals_losses_plus_runoff(storm, moisture):
    paved, roofs, grass, upper_grass = 1.0, 0.5, 0.8, 0.4
    catchment = Catchment(1, 2.7, paved, roofs, grass, upper_grass, 0.0, 7.5, 16.0, 9.3)
    losses = Losses(0.08, 0.15, 3, moisture)
    design = under(storm, catchment, losses)
    duration = reference_flows.storm_duration(design.problem.rain)
    rain = np.array([reference_flows.fallen(storm, duration, minute) for minute in range(241)])
    from_roofs = roofs / grass * np.maximum(rain - 0.08, 0)
    lost = (
        (paved + roofs) * 0.08
        + grass * reference_flows.pervious(rain + from_roofs, 3, moisture, 0.15, 1.0)[1]
        + upper_grass * reference_flows.pervious(rain, 3, moisture, 0.15, 1.0)[1]
    )
    assert lost + inches_of_runoff(design) == approx(2.7 * rain[-1], rel=1e-5)


def test_a_triangular_storm_peaks_at_twice_its_mean_intensity():
    quick = replace(PAVED, direct_impervious_entry=1.0)
    times, flows = inlet_flows(under(TriangularStorm(1.5, 90.0, 0.25), quick))
    assert flows.max() == approx(2 * 1.0 * 2.0 * ACRE_INCH / 3600, rel=0.01)
    assert times[flows.argmax()] == approx(0.25 * 90, abs=1)


@pytest.mark.parametrize(
    ("on_sum", "below"), [(False, 10 + 30**0.8), (True, (10 + 30) ** 0.8)], ids=["1a", "1b"]
)
def test_both_intensity_formulas(on_sum, below):
    storm = FormulaStorm(10.0, 42.0, 10.0, 0.18, 0.8, on_sum, excess_duration=30.0)
    assert inches_of_runoff(under(storm)) == approx(2.0 * 42 * 10**0.18 / below * 30 / 60)


@pytest.mark.parametrize(
    ("loss", "duration"),
    # At 1 in./h a 40 minute storm holds 1/6 in. by its peak at 10 minutes.
    [(1 / 24, 5 + 35), (2 / 3 - 1 / 2 * (1 / 3) ** 2, 30 + 10)],
    ids=["filled before the peak", "filled after it"],
)
def test_a_sewers_storm_lasts_its_concentration_time_after_the_loss_is_filled(loss, duration):
    concentration = 35.0 if loss < 1 / 6 else 10.0
    storm = FormulaStorm(1.0, 1.0, 0.0, 0.0, 0.0, peak_ratio=0.25)
    catchment = replace(PAVED, direct_impervious_entry=concentration)
    assert under(storm, catchment, Losses(0.0, loss)).sewers[0].storm_duration == approx(duration)


def test_each_sewer_has_a_storm_only_below_a_catchment():
    storms = {s.upstream: s.storm_duration for s in ilsd.design(ilsd.read_deck(GOODWIN)).sewers}
    assert storms[9111] is None
    assert storms[21] < storms[31] < storms[41] < storms[51] < storms[61] < storms[71]


def test_a_formula_that_never_fills_the_loss_is_refused():
    with pytest.raises(ilsd.InputError, match="never gives enough rain"):
        under(FormulaStorm(1.0, 1.0, 19.0, 0.0, 1.0), losses=Losses(0.1, 0.2))


def test_entry_and_inlet_times():
    path = replace(PAVED, direct_impervious_entry=FlowPath(320.0, 4.0))
    assert entry_time(path, "direct_impervious", ilsd.ENGLISH) == approx(0.6 * 32**0.6)
    assert entry_time(path, "direct_pervious", ilsd.ENGLISH) == 0
    for grass, minutes in ((0.9, 7.5), (1.1, 20.0)):
        assert inlet_time(replace(PAVED, direct_pervious=grass), ilsd.ENGLISH) == minutes


def test_a_peak_pushed_past_the_clock_by_routing_names_a_tlmt_that_will_do():
    sewers = [Sewer(1, 2, 110.0, 900.0), Sewer(2, 3, 103.0, 100.0)]
    problem = problem_of(sewers, 101.0, [TriangularInflow(1, 80.0, 0.15)])
    (warning,) = ilsd.design(problem).warnings
    assert warning.startswith("TLMT of 100 min cuts off the peak flow through sewer 1 to 2")
    enough = float(warning.split("TLMT = ")[1].split()[0])
    longer = ilsd.design(replace(problem, criteria=replace(CRITERIA, routing_time=enough)))
    assert not longer.warnings
    assert longer.sewers[0].design_flow == approx(0.15, rel=0.03)


def test_a_triangle_with_its_own_interval_is_sampled_from_its_start():
    inflow = ilsd.TriangularInflow(1, 20.0, 10.0, start=6.0, interval=10.0)
    assert ilsd.design(lone_sewer(inflow)).sewers[0].design_flow == approx(10.0)


def test_the_replay_of_a_long_storm_runs_until_all_its_water_has_arrived():
    rain = Rain(FormulaStorm(1.0, 1.0, 0.0, 0.0, 0.0), NO_LOSS)  # an inch an hour
    times, (flows,) = inlet_flows(ilsd.design(lone_sewer(PAVED, problem={"rain": rain})), 300.0)
    assert flows[-1] == 0
    assert flows.sum() * times[1] * 60 == approx(5 * 2.0 * ACRE_INCH, rel=1e-3)
