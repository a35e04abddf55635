"""HEC-22's access-hole method, against its Example 9.2 and its equations worked by hand."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import ilsd
from ilsd.hydraulics.grade import hec22
from ilsd.hydraulics.grade.flowing import carry_flow
from ilsd.hydraulics.grade.manholes import Manholes
from ilsd.hydraulics.pipes import Friction, Pipes
from tests.support.existing_pipes import evaluated, existing, under

# Lower EGL and HGL, upper EGL and HGL, and the upper hole's EGL, as published.
EXAMPLE = {
    43: (333.57, 333.50, 333.62, 333.55, 333.68),
    42: (345.72, 345.62, 345.73, 345.63, 345.81),
    41: (345.86, 345.73, 355.85, 354.63, 355.85),
    40: (355.88, 355.80, 366.85, 365.95, 366.85),
}
PLAN = {40: (0, 0), 41: (361, 0), 42: (689, 0), 43: (689, 14.1), 44: (728.46, 53.56)}


@pytest.fixture(scope="module")
def example():
    sewers = [
        existing(40, 41, (365.50, 354.67), 361.0, 1.5, ground=370.00),
        existing(41, 42, (354.07, 344.23), 328.0, 1.5, ground=360.00),
        existing(42, 43, (344.07, 344.056), 14.1, 2.0, ground=349.31),
        existing(43, 44, (331.27, 330.71), 55.8, 2.0, ground=347.76),
    ]
    return evaluated(sewers, {40: 3.3, 41: 1.8, 42: 1.65}, losses="hec22", tailwater=333.5)


def test_example_9_2(example):
    for s in ilsd.grade_line(example, coordinates=PLAN).sewers:
        found = s.egl_downstream, s.hgl_downstream, s.egl_upstream, s.hgl_upstream, s.manhole_level
        assert found == approx(EXAMPLE[s.upstream], abs=0.05)
        assert s.regime == {43: "full", 42: "subcritical"}.get(s.upstream, "jump")


def test_benching_lowers_a_hole_with_a_turn(example):
    flat, benched = (
        ilsd.grade_line(under(example, benching=floor), coordinates=PLAN).sewers[1]
        for floor in ("flat", "full")
    )
    # The first estimate is 0.2 velocity heads over the pipe's energy, and under one diameter.
    head = flat.egl_upstream - flat.hgl_upstream
    assert flat.manhole_level - benched.manhole_level == approx((0.93 - 0.05) * 0.2 * head)


def test_inlet_control_with_a_turning_and_a_plunging_inflow():
    pipes = Pipes(Friction(ilsd.ENGLISH), 2.0, 100.0, 0.05, 0.013)
    sewer, feeders = (
        carry_flow(pipes, np.array([25.0])),
        carry_flow(pipes, np.array([[15.0, 8.0, 2.0]])),
    )
    heights, turns = np.array([[0, 0.5, 8]]), np.array([[0, 90, 0]])
    hole = Manholes(np.array([12.0]), np.array([False]), feeders, heights, turns)
    upper = hec22.End(energy=np.array([2.0]), head=np.array([1.0]))
    assert hec22.find_hole_level(sewer, upper, True, hole, "half") == approx(4.098, abs=0.002)


def test_a_flat_pipe_runs_full_from_halfway_between_critical_depth_and_its_crown():
    design = evaluated([existing(1, 2, (600, 600), 500.0, 2.0)], {1: 10.0}, losses="hec22")
    (grade,), head = ilsd.grade_line(design).sewers, (10 / math.pi) ** 2 / 64.4
    friction = 500 * (0.013 * 10 / math.pi / 1.486 / 0.5 ** (2 / 3)) ** 2
    assert grade.hgl_downstream == approx(600 + (grade.critical_depth + 2) / 2)
    assert grade.egl_upstream == approx(grade.hgl_downstream + head + friction, abs=1e-3)


def test_metres_give_the_same_levels(example):
    lengths = "length upstream_crown upstream_invert downstream_crown downstream_invert"
    factors = dict.fromkeys(lengths.split(), 0.3048) | {
        "diameter": 0.0254,
        "design_flow": 0.3048**3,
    }
    problem = replace(
        example.problem,
        units=ilsd.SI,
        sewers=tuple(replace(s, ground=s.ground * 0.3048) for s in example.problem.sewers),
    )
    sewers = tuple(
        replace(s, **{name: getattr(s, name) * factor for name, factor in factors.items()})
        for s in example.sewers
    )
    metric = replace(example, problem=problem, sewers=sewers)
    for losses in ("hec22", "momentum"):
        feet = ilsd.grade_line(under(example, losses=losses), 333.5, PLAN).sewers
        metres = ilsd.grade_line(under(metric, losses=losses), 333.5 * 0.3048, PLAN).sewers
        assert [s.manhole_level / 0.3048 for s in metres] == approx(
            [s.manhole_level for s in feet], abs=0.002
        )
