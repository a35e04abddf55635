"""Darcy-Weisbach, barrels, boxes, arches and equivalent pipes, against published figures."""

import math

import numpy as np
import pytest
from pytest import approx

import ilsd
from ilsd import ENGLISH, SI
from ilsd.hydraulics.pipes import ARCH, BOX, CIRCULAR, Friction, Pipes
from tests.support.existing_pipes import evaluated, existing

MANNING = Friction(ENGLISH)


def drowned(sewer, flow, losses=None, **criteria):
    design = evaluated([sewer], {1: flow}, **criteria)
    return ilsd.grade_line(design, 620.0, losses=losses).sewers[0]


@pytest.mark.parametrize(
    ("friction", "diameter"), [(Friction(SI), 0.598), (Friction(SI, 0.0017), 0.602)]
)
def test_the_diameter_in_chins_example_5_45(friction, diameter):
    smaller, larger = Pipes(
        friction, diameter + np.array([-5e-4, 5e-4]), 1, 0.005, 0.013
    ).capacity()
    assert smaller < 0.43 < larger


@pytest.mark.parametrize(("depth", "flow"), [(0.15, 0.0590), (0.3, 0.2131)])
def test_colebrook_part_full(depth, flow):
    pipe = Pipes(Friction(SI, 0.0017), 0.6, 1.0, 0.005, 0.013)
    assert pipe.normal_depth(flow) == approx(depth, abs=2e-4)
    assert pipe.friction_slope(flow, depth) == approx(0.005, rel=0.002)


@pytest.mark.parametrize("height", [0.0, 0.001, 0.01])
def test_the_grade_line_under_darcy(height):
    velocity, factor = 10 / math.pi, 0.02
    for _ in range(50):
        viscous = 2.51 * 1.08e-5 / (2 * velocity * math.sqrt(factor))
        factor = (2 * math.log10(height / 7.4 + viscous)) ** -2
    pipe = existing(1, 2, (601, 600), 500.0, 2.0)
    grade = drowned(pipe, 10.0, friction="darcy", roughness_height=height)
    assert grade.hgl_upstream - 620 == approx(factor * 500 / 2 * velocity**2 / 64.4, rel=1e-3)


def test_the_twin_pipes_of_the_easterly_interceptor():
    grade = drowned(existing(1, 2, (600.05, 600), 293.0, 8.0, barrels=2), 340.0)
    assert grade.velocity == approx(3.38, abs=0.005)
    assert grade.hgl_upstream - 620 == approx(0.102, abs=0.0005)


@pytest.mark.parametrize("losses", ["momentum", "hec22"])
@pytest.mark.parametrize("fall", [0.5, 10.0])
def test_each_barrel_takes_its_share(losses, fall):
    def levels(barrels):
        sewers = [
            existing(k, k + 1, (620 - k * fall + fall, 620 - k * fall), 200.0, 2.0, barrels=barrels)
            for k in (1, 2)
        ]
        line = ilsd.grade_line(evaluated(sewers, {1: 14.0 * barrels}, losses=losses))
        return [sewer.manhole_level for sewer in line.sewers]

    assert levels(3) == approx(levels(1))


def test_a_box():
    box = Pipes(MANNING, np.array([3.0]), 1.0, 0.005, 0.013, shape=BOX, span=4.0)
    assert box.capacity() == approx(87.5, abs=0.05)
    assert box.normal_depth(109.4) == approx(3.0, abs=0.005)  # the roof is still dry
    assert box.critical_depth(60.0) == approx((15**2 / 32.2) ** (1 / 3), rel=1e-3)
    grade = drowned(existing(1, 2, (601, 600), 200.0, 3.0, shape="box", span=48.0), 87.5)
    assert grade.hgl_upstream - 620 == approx(0.005 * 200, rel=0.002)


def test_a_square_box_carries_27_percent_more_than_a_circle():
    pipes = Pipes(MANNING, 3.0, 1.0, 0.005, 0.013, shape=np.array([CIRCULAR, BOX]), span=3.0)
    circle, box = pipes.capacity()
    assert box / circle == approx(1.27, abs=0.005)


def test_an_arch_of_57_by_38_inches():
    rise, span = 38 / 12, 57 / 12
    arch = Pipes(MANNING, np.array([rise]), 1.0, 0.005, 0.024, shape=ARCH, span=span)
    assert arch.full_area() == approx(11.85, abs=0.005)
    area, radius, width = 0.451 * span * rise, 0.312 * rise, 0.932 * span  # half full
    uniform = 1.486 / 0.024 * area * radius ** (2 / 3) * math.sqrt(0.005)
    assert arch.normal_depth(uniform) == approx(rise / 2, rel=1e-3)
    assert arch.critical_depth(math.sqrt(32.2 * area**3 / width)) == approx(rise / 2, rel=1e-3)


@pytest.mark.parametrize(
    ("feet", "roughness", "factor"), [(2.0, 0.012, 0.261), (2.0, 0.024, 0.856), (4.0, 0.02, 0.0176)]
)
def test_equivalent_pipes_in_table_5_21_of_the_steel_pipe_manual(feet, roughness, factor):
    pipe = existing(1, 2, (601, 600), 300.0, feet, roughness)
    grade = drowned(pipe, 10.0, {1: ilsd.ManholeLoss(outflow=1.0)})
    assert grade.manhole_level - 620 == approx(8 * 10**2 * factor / (32.2 * math.pi**2), rel=0.003)
