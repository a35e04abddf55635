"""Each case of the loss methods and each published coefficient, worked by hand."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import ilsd
from ilsd import ENGLISH, SI
from ilsd.hydraulics.grade import losses
from ilsd.hydraulics.pipes import ARCH, Friction, Pipes
from tests.support.existing_pipes import evaluated, existing
from tests.support.samples import CRITERIA, lone_sewer

STRAIGHT, SQUARE_TURN = ({1: (0, 0), 2: (1, 0), 3: end} for end in ((2, 0), (1, 1)))


def circle(depth):
    """The area and the top width in a pipe of 2 ft."""
    angle = 2 * math.acos(1 - min(depth, 2.0))
    return (angle - math.sin(angle)) / 2, 2 * math.sin(angle / 2)


def head(flow, depth=2.0):
    return (flow / circle(depth)[0]) ** 2 / 64.4


def uniform_flow(depth, slope):
    area, perimeter = circle(depth)[0], 2 * math.acos(1 - depth)
    return 1.486 / 0.013 * area * (area / perimeter) ** (2 / 3) * math.sqrt(slope)


def grades(sewers, inflows, tailwater=None, plan=None, **criteria):
    """From the outlet upstream."""
    return ilsd.grade_line(evaluated(sewers, inflows, **criteria), tailwater, plan).sewers


def two_pipes(drop=0.0):
    """Both 2 ft wide, on a mild slope of 0.002. The lower leaves its manhole at 600.2."""
    upper = existing(1, 2, (600.4 + drop, 600.2 + drop), 100.0, 2.0)
    return [upper, existing(2, 3, (600.2, 600.0), 100.0, 2.0)]


# HEC-22's benching coefficients, at levels up to 1 diameter and from 2.5 diameters.
BENCHING = {
    "flat": (-0.05, -0.05),
    "depressed": (0.0, 0.0),
    "half": (-0.85, -0.05),
    "full": (-0.93, -0.25),
    "improved": (-0.98, -0.60),
}


@pytest.mark.parametrize("tailwater", [601.7, 603.6, 606.0], ids=["open", "between", "submerged"])
@pytest.mark.parametrize("floor", BENCHING)
def test_each_floor_of_a_hole_with_a_square_turn(floor, tailwater):
    out, _ = grades(two_pipes(), {1: 6.0}, tailwater, SQUARE_TURN, losses="hec22", benching=floor)
    entrance = 0.2 * (out.egl_upstream - out.hgl_upstream)
    first = out.egl_upstream + entrance
    low, high = BENCHING[floor]
    bench = low + (high - low) * min(max(((first - 600.2) / 2 - 1) / 1.5, 0), 1)
    assert out.manhole_level - first == approx((bench + 4.5 * math.sqrt(0.5)) * entrance)


def test_benching_never_takes_a_hole_below_its_first_estimate():
    out, _ = grades(two_pipes(), {1: 6.0}, 606.0, STRAIGHT, losses="hec22", benching="improved")
    assert out.manhole_level - out.egl_upstream == approx(0.2 * head(6.0))


def test_a_drowned_exit_loses_a_whole_head_to_still_water_and_four_tenths_to_a_hole():
    out, feeder = grades(two_pipes(), {1: 6.0}, 606.0, STRAIGHT, losses="hec22")
    assert out.egl_downstream - 606.0 == approx(head(6.0))
    assert feeder.egl_downstream - out.manhole_level == approx(0.4 * head(6.0))
    friction = 0.2 * (6.0 / uniform_flow(2.0, 0.002)) ** 2
    assert out.egl_upstream - out.egl_downstream == approx(friction)


def test_a_part_full_exit_takes_the_velocity_head_at_the_level_below():
    out, feeder = grades(two_pipes(), {1: 3.0}, 601.8, STRAIGHT, losses="hec22")
    assert out.egl_downstream - 601.8 == approx(head(3.0, 1.8))
    assert out.egl_upstream - out.egl_downstream == approx(0.2)  # the pipe's own fall
    expected = 0.4 * head(3.0, out.manhole_level - 600.2)
    assert feeder.egl_downstream - out.manhole_level == approx(expected)


def test_a_pipe_that_drops_into_a_hole_runs_at_normal_depth():
    flow = uniform_flow(1.0, 0.002)
    _, feeder = grades(two_pipes(drop=5.0), {1: flow}, losses="hec22")
    assert (feeder.hgl_downstream, feeder.hgl_upstream) == approx((606.2, 606.4), abs=1e-4)
    assert feeder.egl_downstream - feeder.hgl_downstream == approx(head(flow, 1.0), abs=1e-4)


def test_a_mild_pipe_leaves_a_free_outfall_halfway_between_critical_depth_and_its_crown():
    flow = math.sqrt(32.2 * circle(1.0)[0] ** 3 / 2)  # critical when half full
    (out,) = grades(two_pipes()[1:], {2: flow}, losses="hec22")
    assert out.hgl_downstream == approx(601.5, abs=1e-4)


@pytest.mark.parametrize(("rim", "fall"), [(612.2, 12.0), (640.0, 20.0)])
def test_surface_inflow_plunges_from_the_rim_but_from_no_more_than_ten_diameters(rim, fall):
    sewer = existing(2, 3, (600.2, 600.0), 100.0, 2.0, ground=rim)
    (out,) = grades([sewer], {2: 6.0}, 606.0, losses="hec22")
    first = out.egl_upstream + 0.2 * head(6.0)
    assert out.manhole_level - first == approx((fall - (first - 600.2)) / 2 * 0.2 * head(6.0))


@pytest.mark.parametrize(
    ("intensity", "normal_depth", "diameters"),
    [(0.5, 1.0, 1.6 * 0.5**0.67), (2.0, 1.6, 2.0**2)],
    ids=["unsubmerged", "submerged"],
)
def test_inlet_control_of_a_hole_above_a_steep_pipe(intensity, normal_depth, diameters):
    """The rim is too low for any plunging."""
    flow = intensity * math.pi * math.sqrt(32.2 * 2)
    upper = 600 + 100 * (flow / uniform_flow(normal_depth, 1.0)) ** 2
    sewer = existing(1, 2, (upper, 600.0), 100.0, 2.0, ground=upper + 2)
    (out,) = grades([sewer], {1: flow}, losses="hec22")
    assert out.egl_upstream - upper == approx(normal_depth + head(flow, normal_depth), abs=1e-3)
    assert out.manhole_level - upper == approx(2 * diameters)


# For a rise of 2 ft and a span of 3: the full area, and K, M, c and Y of HDS-5's Table A.1
# (SWMM's culvert codes 1, 10 and 36).
ENTRANCES = {
    "circular": (math.pi, 0.0098, 2.0, 0.0398, 0.67),
    "box": (6.0, 0.061, 0.75, 0.0400, 0.80),
    "arch": (0.788 * 6, 0.0083, 2.0, 0.0379, 0.69),
}


def headwater(shape, flow):
    """Above a pipe on a slope of 4%."""
    span = None if shape == "circular" else 36.0
    sewer = existing(1, 2, (608.0, 600.0), 200.0, 2.0, shape=shape, span=span)
    return grades([sewer], {1: flow})[0].manhole_level - 608.0


@pytest.mark.parametrize("intensity", [4.0, 6.0])
@pytest.mark.parametrize("shape", ENTRANCES)
def test_a_submerged_entrance_by_hds_5(shape, intensity):
    full, *_, c, y = ENTRANCES[shape]
    expected = 2 * (c * intensity**2 + y - 0.02)
    assert headwater(shape, intensity * full * math.sqrt(2)) == approx(expected, abs=1e-3)


@pytest.mark.parametrize(("intensity", "submerged"), [(3.5, 0.0), (3.75, 0.5)])
def test_an_entrance_passes_evenly_from_open_to_submerged(intensity, submerged):
    flow = intensity * 6 * math.sqrt(2)
    energy = 1.5 * ((flow / 3) ** 2 / 32.2) ** (1 / 3)  # in a box
    as_open, as_submerged = energy / 2 + 0.061 * intensity**0.75, 0.04 * intensity**2 + 0.8
    ratio = (1 - submerged) * as_open + submerged * as_submerged - 0.02
    assert headwater("box", flow) == approx(2 * ratio, abs=1e-3)


@pytest.mark.parametrize(
    ("shape", "depth", "area", "width"),
    [("circular", 1.4, *circle(1.4)), ("arch", 1.2, 0.541 * 6, 0.870 * 3)],
)
def test_an_open_entrance_by_hds_5(shape, depth, area, width):
    full, k, m, _, _ = ENTRANCES[shape]
    flow = math.sqrt(32.2 * area**3 / width)
    loss = 2 * (k * (flow / full / math.sqrt(2)) ** m - 0.02)
    assert loss > 0.05
    assert headwater(shape, flow) == approx(depth + area / width / 2 + loss, abs=1e-3)


@pytest.mark.parametrize(
    ("leaving", "entering", "area_ratio", "loss"),
    [(1.0, 0.81, 0.9, 0.1 * 0.19), (0.25, 1.0, 2.0, 0.2 * 0.75), (1.0, 0.25, 0.5, 0.5 * 0.25)],
    ids=["contraction", "expansion", "sudden contraction"],
)
def test_each_transition_of_the_steel_pipe_manual(leaving, entering, area_ratio, loss):
    assert losses.transition_loss(leaving, entering, area_ratio) == approx(loss)


def test_a_drowned_junction_balances_its_momentum():
    """Half of the flow runs straight through, and half comes in square, all in equal pipes."""
    sewers = [existing(4, 2, (600.4, 600.2), 100.0, 2.0), *two_pipes()]
    out = grades(sewers, {1: 4.0, 4: 4.0}, 606.0, STRAIGHT | {4: (1, 1)})[0]
    assert out.manhole_loss == approx((8**2 - 4**2) / (32.2 * math.pi**2))


def test_with_no_losses_the_grade_is_level_across_a_manhole():
    out, feeder = grades(two_pipes(), {1: 6.0}, 606.0, SQUARE_TURN, losses="none")
    assert out.hgl_upstream == out.manhole_level == approx(feeder.hgl_downstream)


@pytest.mark.parametrize(("share", "regime"), [(0.97, "supercritical"), (1.03, "jump")])
def test_a_jump_forms_where_the_tailwater_passes_the_sequent_depth(share, regime):
    """Rapid flow 0.5 ft deep in a box 4 ft wide."""
    velocity = 1.486 / 0.013 * (2 / 5) ** (2 / 3) * math.sqrt(0.02)
    sequent = 0.25 * (math.sqrt(1 + 8 * velocity**2 / 16.1) - 1)
    box = existing(1, 2, (620.0, 600.0), 1000.0, 3.0, shape="box", span=48.0)
    assert grades([box], {1: 2 * velocity}, 600 + share * sequent)[0].regime == regime


# The steel pipe manual's Tables 5.5 to 5.7: y/D, A/BD, R/D and T/B.
ARCH_ROWS = (
    (0.11, 0.072, 0.078, 0.900),
    (0.2, 0.157, 0.148, 0.982),
    (0.3, 0.257, 0.216, 0.997),
    (0.4, 0.356, 0.271, 0.976),
    (0.5, 0.451, 0.312, 0.932),
    (0.6, 0.541, 0.342, 0.870),
    (0.7, 0.624, 0.360, 0.784),
    (0.8, 0.697, 0.365, 0.664),
    (0.9, 0.755, 0.355, 0.486),
    (0.95, 0.776, 0.341, 0.349),
    (1.0, 0.788, 0.299, 0.0),
)


@pytest.mark.parametrize(("depth", "area", "radius", "width"), ARCH_ROWS)
def test_each_row_of_the_pipe_arch_tables(depth, area, radius, width):
    arch = Pipes(Friction(ENGLISH), 2.0, 1.0, 0.005, 0.024, shape=ARCH, span=3.0)
    assert tuple(arch.wetted(2 * depth)) == approx((6 * area, 2 * radius, 3 * width))


def test_a_circle_carries_at_most_7_6_percent_more_than_when_full():
    pipe, full = Pipes(Friction(ENGLISH), 2.0, 1.0, 0.002, 0.013), uniform_flow(2.0, 0.002)
    assert pipe.normal_depth(full) == approx(0.82 * 2, abs=0.001)
    assert 1.8 < pipe.normal_depth(1.075 * full) < 1.88
    assert np.isnan(pipe.normal_depth(1.077 * full))


@pytest.mark.parametrize(("units", "viscosity"), [(ENGLISH, 1.08e-5), (SI, 1.00e-6)], ids=str)
def test_a_smooth_pipe_on_the_moody_chart(units, viscosity):
    """At a Reynolds number of 100,000 the friction factor is 0.01799."""
    velocity, pipe = 1e5 * viscosity, Pipes(Friction(units, 0.0), 1.0, 1.0, 0.0, 0.013)
    slope = 0.01799 * velocity**2 / (2 * (32.2 if units is ENGLISH else 9.81))
    assert pipe.friction_slope(velocity * math.pi / 4) == approx(slope, rel=2e-4)
    assert pipe._replace(slope=slope).capacity() == approx(velocity * math.pi / 4, rel=2e-4)


def slope_for(velocity, radius):
    return (0.013 * velocity / 1.486 / radius ** (2 / 3)) ** 2


def test_the_slopes_that_a_part_full_rule_allows():
    """Half full, a pipe of 2 ft has an area of π/2 and a hydraulic radius of 0.5 ft."""

    def slopes(half_full_velocity, **rule):
        problem = replace(lone_sewer(), criteria=replace(CRITERIA, max_velocity=8.0))
        flow = np.array([half_full_velocity * math.pi / 2])
        return ilsd.PartFullRule(**rule)(np.array([2.0]), flow, np.array([0.013]), problem)

    assert slopes(5.0, max_depth_ratio=0.5)[0] == approx(slope_for(5.0, 0.5))  # the depth governs
    assert slopes(2.0)[0] == approx(slope_for(2.0, 0.5))  # the minimum velocity governs
    assert slopes(8.0)[1] == approx(slope_for(8.0, 0.5))
    assert slopes(0.01, low_flow=0.1)[0] == approx(slope_for(2.0, 0.5))
    assert slopes(0.01, low_flow=0.1, low_flow_slope=0.003)[0] == approx(0.003)
