"""What must hold of every grade line, on seeded networks and manholes."""

import random
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import ilsd
from ilsd.hydraulics.grade import momentum
from ilsd.hydraulics.grade.flowing import carry_flow
from ilsd.hydraulics.grade.manholes import Manholes, turn_angles
from ilsd.hydraulics.grade.walk import trace_water, trace_water_for_each
from ilsd.hydraulics.pipes import Friction, Pipes
from tests.support.existing_pipes import under
from tests.support.samples import random_tree


def disordered(seed):
    """A design whose pipes have settled, changed size and been given other flows."""
    draw = random.Random(seed)
    design = ilsd.design(random_tree(seed, draw.choice(["rolling", "flat", "steep"])))

    def changed(sewer):
        up, down = (
            invert + draw.choice([0.0, draw.uniform(-1.5, 1.5)])
            for invert in (sewer.upstream_invert, sewer.downstream_invert)
        )
        size = sewer.diameter * draw.choice([0.7, 1.0, 1.0, 1.5])
        return replace(
            sewer,
            diameter=size,
            upstream_invert=up,
            downstream_invert=down,
            slope=(up - down) / sewer.length,
            design_flow=sewer.design_flow * draw.choice([0.3, 1.0, 1.0, 1.2]),
            shape=draw.choice(["circular"] * 6 + ["box", "arch"]),
            span=1.5 * size,
        )

    plan = {manhole: (draw.random(), draw.random()) for manhole in design.problem.grounds()}
    tailwater = draw.choice([None, design.problem.outlet.ground - draw.uniform(0, 6)])
    return replace(design, sewers=tuple(map(changed, design.sewers))), tailwater, plan


@pytest.mark.parametrize("seed", range(30))
def test_energy_never_rises_downstream(seed):
    design, tailwater, plan = disordered(seed)
    for losses in ("momentum", "hec22"):
        line = ilsd.grade_line(under(design, losses=losses), tailwater, plan if seed % 2 else None)
        below = {sewer.upstream: sewer.egl_upstream for sewer in line.sewers}
        below[design.problem.outlet.manhole] = -np.inf if tailwater is None else tailwater
        for sewer in line.sewers:
            assert sewer.egl_upstream >= sewer.egl_downstream - 1e-6
            assert sewer.egl_downstream >= below[sewer.downstream] - 1e-6
            assert sewer.manhole_level >= sewer.hgl_upstream - 1e-9


def test_without_losses_the_grade_is_level_across_each_manhole():
    design, tailwater, _ = disordered(0)
    for sewer in ilsd.grade_line(under(design, losses="none"), tailwater).sewers:
        assert (sewer.manhole_level, sewer.manhole_loss) == (sewer.hgl_upstream, 0)


@pytest.mark.parametrize("seed", range(4))
def test_the_drawn_surface_meets_the_ends(seed):
    design, tailwater, _ = disordered(seed)
    line = ilsd.grade_line(under(design, losses=["momentum", "hec22"][seed % 2]), tailwater)
    for number, (sewer, grade) in enumerate(zip(design.sewers, line.sewers, strict=True)):
        distance, depth = line.surface(number)
        level = sewer.upstream_invert - sewer.slope * distance + depth
        assert level[[0, -1]] == approx([grade.hgl_upstream, grade.hgl_downstream])


# Each input of one pipe, its manhole and two feeders: the values to draw from, and to sweep over.
INPUTS = {
    "rise": (1.2, 1.5, 2.0, 3.0),
    "length": (5.0, 30.0, 200.0, 500.0),
    "slope": (-0.005, 0.0, 0.001, 0.004, 0.008, 0.02, 0.05),
    "roughness": (0.011, 0.013, 0.024),
    "tail": (-1.0, 0.5, 1.0, 1.5, 2.0, 5.0),
    "inlet flow": (0.0, 0.0, 0.5, 5.0),
    "feeder flow": (0.0, 0.3, 2.0, 6.0, 12.0),
    "feeder rise": (1.0, 1.5, 2.0, 3.0),
    "feeder height": (-0.3, 0.0, 0.0, 0.5, 1.5, 4.0),
    "feeder angle": (0.0, 0.0, 30.0, 90.0, 180.0),
}


def manhole_level(method, case, other_feeder):
    def feeders(name):
        return np.column_stack(np.broadcast_arrays(case[name], other_feeder[name]))

    friction, inflows = Friction(ilsd.ENGLISH), feeders("feeder flow")
    pipes = Pipes(friction, case["rise"], case["length"], case["slope"], case["roughness"])
    sewers = carry_flow(pipes, inflows.sum(axis=1) + case["inlet flow"])
    entering = carry_flow(Pipes(friction, feeders("feeder rise"), 100.0, 0.01, 0.013), inflows)
    never = np.zeros(len(inflows), dtype=bool)
    manholes = Manholes(8.0, never, entering, feeders("feeder height"), feeders("feeder angle"))
    return method(sewers, case["tail"], never, manholes).level


@pytest.mark.parametrize("swept", INPUTS)
@pytest.mark.parametrize("method", [momentum.find_headwater, momentum.find_level_headwater])
def test_a_level_is_continuous(method, swept):
    """The most abrupt step of a sweep is magnified again and again. A jump would not shrink."""
    draw = random.Random(swept)
    for _ in range(15):
        case, other = ({name: draw.choice(each) for name, each in INPUTS.items()} for _ in range(2))
        case = {name: np.full(80, value) for name, value in case.items()}
        low, high = min(INPUTS[swept]), max(INPUTS[swept])
        for _ in range(4):
            case[swept] = np.linspace(low, high, 80)
            level = manhole_level(method, case, other)
            abrupt = np.abs(np.diff(level, 2)).argmax()
            low, high = case[swept][[abrupt, abrupt + 2]]
        # The margin of rounding on a just-full pipe leaves a step of up to 0.003 ft.
        assert np.abs(np.diff(level)).max() < 0.005


def test_no_angle_jumps_when_one_feeder_passes_another():
    def angles(flow):
        return turn_angles(np.full(3, np.nan), np.array([-1, 0, 0]), np.array([20.0, 10.0, flow]))

    assert angles(9.999) == approx(angles(10.001), abs=0.2)
    assert angles(5.0)[1:] == approx([0, 90]) and angles(15.0)[1:] == approx([90, 0])


@pytest.mark.parametrize("seed", range(3))
def test_variants_walked_side_by_side_have_the_water_of_each_alone(seed):
    design, *_ = disordered(seed)
    wider = replace(
        design, sewers=tuple(replace(s, diameter=s.diameter + 6) for s in design.sewers)
    )
    usual = np.array([sewer.design_flow for sewer in design.sewers])
    designs, flows = (design, wider, design), (usual, usual, 1.5 * usual)
    for variant, flow, (network, water) in zip(
        designs, flows, trace_water_for_each(designs, flows), strict=True
    ):
        own_network, own_water = trace_water(variant, flow)
        assert np.array(water) == approx(np.array(own_water), abs=1e-12)
        assert network.freeboard(water) == approx(own_network.freeboard(own_water), abs=1e-12)
        assert network.manholes().height == approx(own_network.manholes().height)
