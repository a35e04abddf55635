"""Each soil, kind of flow path, travel time and storm shape, worked by hand from its source."""

import math

import numpy as np
import pytest
from pytest import approx

from ilsd import (
    ENGLISH,
    SI,
    Catchment,
    FlowPath,
    Hyetograph,
    Losses,
    Rain,
    TriangularInflow,
    TriangularStorm,
    with_settings,
)
from ilsd.hydraulics.pipes import Friction, Pipes
from ilsd.hydrology.rational.areas import rational_flow
from ilsd.hydrology.routing import travel
from ilsd.hydrology.routing.detention import BasinInflow, storage_volume
from ilsd.hydrology.routing.drowned import find_drowned_sewers
from ilsd.hydrology.routing.hydrographs import supplied_flows
from ilsd.hydrology.runoff.catchments import with_coefficient
from ilsd.hydrology.runoff.infiltration import INITIAL_MOISTURE, pervious_excess
from ilsd.hydrology.runoff.inlet_time import inlet_minutes
from ilsd.hydrology.runoff.intensity import alternating_blocks, intensity
from ilsd.hydrology.runoff.sources import InflowSources
from ilsd.hydrology.runoff.storms import cumulative_rain, longest_storm
from ilsd.hydrology.runoff.surfaces import Runoff, entry_time, inlet_time
from ilsd.model.inflows import PathLeg, RationalCatchment
from ilsd.model.rain import BlockStorm, IntensityFormula, IntensityTable
from ilsd.model.tree import Tree
from tests.support.samples import lone_sewer

# The guide's Tables 1 and 2: each soil's first and final rate (in./h), and the depth (in.) that it
# has already taken in each of the four moisture conditions.
SOILS = {
    1: (10.0, 1.094, (0.0, 1.71, 3.57, 10.75)),
    2: (8.2, 0.535, (0.0, 1.39, 2.85, 6.91)),
    3: (5.8, 0.262, (0.0, 0.98, 1.99, 4.28)),
    4: (3.0, 0.128, (0.0, 0.51, 1.03, 2.17)),
}


@pytest.mark.parametrize("moisture", [1, 2, 3, 4])
@pytest.mark.parametrize("soil", SOILS)
def test_flooded_grass_follows_horton_s_curve(soil, moisture):
    first, final, taken = SOILS[soil]

    def horton(hours):
        return final * hours + (first - final) / 2 * (1 - math.exp(-2 * hours))

    # On soaked ground the curve is so flat that the depth taken hardly shows in the runoff.
    assert INITIAL_MOISTURE[soil - 1, moisture - 1] == taken[moisture - 1]
    start, end = 0.0, 10.0
    for _ in range(40):
        middle = (start + end) / 2
        start, end = (middle, end) if horton(middle) < taken[moisture - 1] else (start, middle)
    supply = np.linspace(0.0, 10.0, 7)[None]  # half an hour at 20 in./h
    excess = pervious_excess(supply, np.array([soil]), np.array([moisture]), np.array([0.2]), 5.0)
    assert 10.0 - 0.2 - excess[0, -1] == approx(horton(start + 0.5) - horton(start), abs=1e-4)


# Minutes for 200 ft on a slope of 1%, with n = 0.15, C = 0.5 and 4 in./h of rain.
LEGS = {
    "sheet": 0.933 * 30**0.6 / (4**0.4 * 0.01**0.3),
    "overland": 0.94 * 30**0.6 / (2**0.4 * 0.01**0.3),
    "grassed": 200 / (3.28 * 0.457) / 60,
    "unpaved": 200 / (3.28 * 0.491) / 60,
    "paved": 200 / (3.28 * 0.619) / 60,
    "channel": 0.0078 * 200**0.77 / 0.01**0.385,
}


@pytest.mark.parametrize(("units", "foot", "inch"), [(ENGLISH, 1, 1), (SI, 0.3048, 25.4)], ids=str)
@pytest.mark.parametrize("kind", LEGS)
def test_each_kind_of_flow_path(kind, units, foot, inch):
    catchment = RationalCatchment(1, 1.0, 0.5, (PathLeg(kind, 200 * foot, 0.01, 0.15),))
    rain = IntensityTable((5.0, 60.0), (4.0 * inch,) * 2)
    assert inlet_minutes(catchment, rain, units) == approx(LEGS[kind])


@pytest.mark.parametrize(("units", "factor"), [(ENGLISH, 0.6), (SI, 1.2)], ids=str)
@pytest.mark.parametrize(
    ("surface", "roughness"),
    [("direct_impervious", 0.02), ("direct_pervious", 0.05), ("supplemental_pervious", 0.05)],
)
def test_each_surface_s_entry_time_by_the_guide_s_eq_6(surface, roughness, units, factor):
    catchment = Catchment(1, 1.0, **{surface: 1.0, f"{surface}_entry": FlowPath(100.0, 4.0)})
    assert entry_time(catchment, surface, units) == approx(factor * (roughness * 500) ** 0.6)


@pytest.mark.parametrize(
    ("areas", "grass_time", "minutes"),
    [
        ((2.0, 0.25, 0.5, 0.1), 30.0, 17.0),  # weights of 4.1 and 1: the paved path alone
        ((1.9, 0.25, 0.5, 0.1), 30.0, 30.0),
        ((0.25, 1.0, 2.1, 0.5), 9.0, 9.0),  # 1 and 4.1: the grass path alone
        ((0.25, 1.0, 1.9, 0.5), 9.0, 17.0),
    ],
)
def test_each_case_of_the_guide_s_eq_7(areas, grass_time, minutes):
    catchment = Catchment(1, sum(areas), *areas, 0.0, 5.0, grass_time, 12.0)
    assert inlet_time(catchment, ENGLISH) == minutes


def test_every_surface_counts_in_the_runoff_coefficient():
    catchment = Catchment(1, 11.0, 1.0, 2.0, 3.0, 4.0, 1.0, rain_factor=0.5)
    rational = with_coefficient(catchment, ENGLISH)
    assert rational.area * rational.runoff_coefficient == approx(0.5 * (3 * 0.95 + 7 * 0.20))


def test_100_mm_an_hour_on_a_hectare():
    assert rational_flow(1.0, 100.0, SI) == approx(10_000 * 0.1 / 3600)
    rain = Rain(Hyetograph((100.0,), 60.0), Losses(0.0, 0.0), 1.0)
    runoff = Runoff([Catchment(1, 1.0, direct_impervious=1.0)], rain, SI)
    flows = runoff.hydrographs(np.array([0]), np.array([60.0]), np.array([0.0, 2.0, 30.0]))
    assert flows[0] == approx(np.array([0.0, 0.4, 1.0]) * 10_000 * 0.1 / 3600)


def test_roof_water_arrives_after_crossing_the_grass():
    """The roof's inch falls in the first minute, on grass that sheds nothing of its own."""
    rain = Rain(Hyetograph((1.0,), 1.0), Losses(0.0, 0.0, 4, 4), 1.0)
    catchment = Catchment(1, 1.0, 0.0, 1.0, 1e-9, direct_pervious_entry=6.0)
    (flows,) = Runoff([catchment], rain, ENGLISH).hydrographs(
        np.array([0]), np.array([1.0]), np.arange(10.0)
    )
    assert flows == approx([0] * 7 + [3630 / 60, 0, 0], abs=1e-4)


def test_an_intensity_table_before_and_between_its_rows():
    table = IntensityTable((10.0, 40.0), (8.0, 2.0))
    assert [intensity(table, minutes) for minutes in (2.0, 20.0)] == approx([8.0, 4.0])
    assert intensity(IntensityTable((10.0, 40.0), (8.0, 2.0), "linear"), 20.0) == approx(6.0)


def test_the_longest_storm_that_is_tried():
    curves = [IntensityTable((5.0, end), (8.0, 0.1)) for end in (360.0, 14_400.0)]
    assert [longest_storm(c) / 60 for c in (IntensityFormula(120.0, 15.0), *curves)] == [24, 6, 72]


def test_alternating_blocks_at_champaign():
    """The 10-year depths of NOAA Atlas 14, for 10, 15, 30 and 60 minutes."""
    curve = IntensityTable((10.0, 15.0, 30.0, 60.0), (0.999 * 6, 1.23 * 4, 1.71 * 2, 2.17))
    blocks = alternating_blocks(BlockStorm(curve, 60.0, 10.0)).depths
    assert blocks == approx((0.150, 0.300, 0.999, 0.411, 0.178, 0.132), abs=1e-3)


def test_the_depth_fallen_on_both_sides_of_a_triangular_storm_s_peak():
    rain = Rain(TriangularStorm(2.0, 40.0, 0.25), Losses(0.0, 0.0))
    (fallen,) = cumulative_rain(rain, np.array([40.0]), np.array([5.0, 10.0, 25.0, 50.0]))
    assert fallen == approx([0.125, 0.5, 2 - 1.5 / 4, 2.0])


def test_each_travel_time():
    """600 ft of a pipe of 2 ft, which is as fast half full as full."""
    velocity = 1.486 / 0.013 * 0.5 ** (2 / 3) * 0.1
    pipe = Pipes(Friction(ENGLISH), np.array([2.0]), 600.0, 0.01, 0.013)
    full, minutes = np.array([math.pi * velocity]), 10 / velocity
    assert travel.full_bore_time(pipe, full / 2) == approx(2 * minutes)
    assert travel.normal_depth_time(pipe, full / 2) == approx(minutes, rel=1e-5)
    assert travel.normal_depth_time(pipe, 1.05 * full) == approx(minutes / 1.05)
    assert travel.just_full_time(pipe, full / 10) == approx(minutes)
    assert travel.just_full_time(pipe._replace(slope=0.0), full / 2) == approx(2 * minutes)
    # From 0.8196 of the depth, where it carries its full capacity, down to half.
    assert travel.wave_time(pipe, full) == approx(minutes * (0.8770 - 0.5) / 0.5, rel=1e-3)
    assert travel.wave_time(pipe, 3 * full) == travel.just_full_time(pipe, 0 * full) == 0


def test_a_pond_that_empties_between_two_peaks_is_sized_by_the_larger():
    inflow = np.array([[0.0, 10.0, 0.0, 0.0, 0.0, 20.0, 0.0]])
    above_5 = 15 * 15 * 60 / 2  # 15 cfs over it, for three quarters of 20 minutes
    assert storage_volume(inflow, np.array([5.0]), 10.0) == approx(above_5)
    assert BasinInflow(inflow, 10.0).least_outflow(above_5) == approx(5.0)


def test_a_pond_that_does_not_empty_between_two_peaks_holds_both():
    inflow = np.array([[0.0, 10.0, 0.0, 10.0, 0.0]])
    # It fills from minute 2 to minute 38, in which 196 cfs-minutes come and 72 go.
    assert storage_volume(inflow, np.array([2.0]), 10.0) == approx((196 - 72) * 60)


def test_a_triangle_before_during_and_after():
    triangle = TriangularInflow(1, 20.0, 9.0, 10.0, 1.0, 3.0, peak_ratio=0.2)
    (flows,) = supplied_flows([triangle], np.array([0.0, 10.0, 12.0, 14.0, 22.0, 30.0, 40.0]), 2.0)
    assert flows == approx([1.0, 1.0, 5.0, 9.0, 6.0, 3.0, 3.0])


@pytest.mark.parametrize(("tailwater", "drowned"), [(92.4, False), (92.6, True)])
def test_a_tailwater_drowns_a_usual_pipe_once_it_is_above_its_invert(tailwater, drowned):
    """A pipe of 2 ft, under 3.5 ft of cover, ends at 92.5 where the ground is 98."""
    problem = with_settings(
        lone_sewer(), {"criteria.tailwater": tailwater, "criteria.freeboard": 1}
    )
    assert find_drowned_sewers(InflowSources(problem, Tree(problem.sewers))) == [drowned]
