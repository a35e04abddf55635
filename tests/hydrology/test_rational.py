"""The rational method against published sheets and closed forms."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import ilsd
from ilsd import ENGLISH, SI, Catchment, Criteria, Losses, Rain, Sewer
from ilsd.hydrology.rational.sheet import design_sheet
from ilsd.hydrology.replay import inlet_flows
from ilsd.hydrology.runoff.inlet_time import inlet_minutes
from ilsd.model.inflows import PathLeg, RationalCatchment, SteadyInflow
from ilsd.model.problem import FlowMethods
from ilsd.model.rain import CurveStorm, IntensityFormula, IntensityTable
from tests.support.samples import CRITERIA, lone_sewer, problem_of, random_tree

FORMULA = IntensityFormula(120.0, 15.0)
CHIN = IntensityFormula(7620.0, 36.0)
# The Corrugated Steel Pipe Design Manual, Tables 5.23 and 5.24: the manholes, length, acres,
# inches, slope in percent, n and the published flow.
TWO_YEAR = IntensityTable((5, 10, 15, 20, 25, 30), (4.15, 2.85, 2.25, 1.88, 1.65, 1.47), "linear")
SUBDIVISION = (
    (1, 2, 300, 1.82, 10, 0.84, 0.014, 1.82),
    (2, 3, 260, 2.73, 12, 1.30, 0.012, 4.27),
    (3, 4, 265, 2.57, 15, 0.98, 0.013, 6.45),
    (4, 5, 306, 2.06, 15, 1.50, 0.013, 7.99),
    (6, 7, 300, 2.63, 10, 1.70, 0.014, 2.62),
    (7, 8, 300, 0.00, 10, 1.70, 0.014, 2.62),
    (8, 9, 245, 3.70, 12, 2.20, 0.012, 5.79),
    (10, 11, 300, 4.46, 12, 1.40, 0.012, 4.45),
    (11, 12, 275, 1.76, 12, 2.40, 0.012, 6.00),
    (12, 13, 265, 1.05, 15, 1.10, 0.013, 6.81),
    (5, 9, 265, 1.06, 18, 0.76, 0.014, 8.58),
    (9, 13, 265, 1.32, 24, 0.60, 0.016, 14.30),
    (13, 14, 500, 5.64, 24, 1.70, 0.016, 23.63),
    (14, 15, 500, 1.37, 24, 1.80, 0.016, 23.78),
    (15, 16, 110, 5.81, 27, 1.20, 0.017, 25.23),
    (16, 17, 500, 0.00, 30, 0.68, 0.017, 25.23),
)


def pipe(upstream, downstream, length, size, slope, roughness=0.013, **more):
    crown = 900.0 - 30 * upstream
    crowns = {"upstream_crown": crown, "downstream_crown": crown - slope * length}
    return Sewer(
        upstream,
        downstream,
        1000.0,
        float(length),
        roughness,
        diameter=float(size),
        **crowns,
        **more,
    )


def rational(problem, curve=FORMULA, optimizer="dddp", **flows):
    rain = Rain(CurveStorm(curve), Losses.defaults(problem.units))
    changes = {"rain": rain, "flows": FlowMethods("rational", **flows), "optimizer": optimizer}
    design = ilsd.design(replace(problem, **changes))
    return design, {sewer.upstream: sewer for sewer in design.sewers}


def line(sewers, catchments, **changes):
    return problem_of(sewers, 1000.0, [RationalCatchment(*each) for each in catchments], **changes)


def test_the_manual_s_subdivision():
    sewers = [
        pipe(a, b, length, size, percent / 100, n)
        for a, b, length, _, size, percent, n, _ in SUBDIVISION
    ]
    catchments = [(row[0], row[3], 0.2 if row[0] == 15 else 0.35, 10.0) for row in SUBDIVISION]
    _, laid = rational(line(sewers, catchments), TWO_YEAR, travel="full")
    assert [laid[row[0]].design_flow for row in SUBDIVISION] == approx(
        [row[-1] for row in SUBDIVISION], rel=0.0065
    )
    assert laid[16].time_of_concentration == approx(18.20, abs=0.01)


def test_the_lecture_s_three_pipes():
    """Their lengths give the published travel times, 0.6 and 0.5 min."""
    sewers = [
        pipe(k, k + 1, 60 * minutes * flow / math.pi, 24, 0.02)
        for k, minutes, flow in ((1, 0.6, 6.88), (2, 0.5, 13.53), (3, 1, 17.55))
    ]
    catchments = (1, 3.1, 0.30, 6.0), (2, 2.8, 0.40, 8.0), (3, 2.1, 0.35, 5.0)
    design, _ = rational(
        line(sewers, catchments),
        IntensityTable((6, 8, 8.5, 10), (7.4, 6.6, 6.3, 6.0)),
        travel="flow",
    )
    assert [s.time_of_concentration for s in design.sewers] == approx([8.5, 8.0, 6.0], abs=0.005)
    assert [s.design_flow for s in design.sewers] == approx([17.55, 13.53, 6.88], abs=0.005)


def test_the_lecture_s_pat_avenue():
    sewers = [pipe(1, 2, 300, 18, 0.073), pipe(2, 3, 300, 18, 0.053), pipe(3, 4, 300, 18, 0.05)]
    catchments = [(k, area, 0.32, 10.0) for k, area in ((1, 1.07), (2, 1.09), (3, 1.43))]
    design, _ = rational(
        line(sewers, catchments), IntensityTable((10, 10.5, 11, 12), (6.4, 6.2, 6.1, 6.0))
    )
    sheet = design_sheet(design)
    assert sheet.flow[::-1] == approx([2.19, 4.28, 7.01], abs=0.01)
    assert sheet.velocity[:0:-1] == approx([9.52, 10.32], abs=0.01)


@pytest.mark.parametrize(
    ("coefficient", "length", "roughness", "minutes"),
    [(0.2, 80, 0.2, 45.5), (0.9, 60, 0.1, 11.1), (0.2, 140, 0.2, 71.0), (0.9, 65, 0.1, 11.7)],
)
def test_chin_s_overland_times(coefficient, length, roughness, minutes):
    catchment = RationalCatchment(
        1, 1.0, coefficient, (PathLeg("overland", length, 0.01, roughness),)
    )
    assert inlet_minutes(catchment, CHIN, SI) == approx(minutes, abs=0.06)


def test_a_flow_path_adds_its_legs():
    legs = (
        PathLeg("sheet", 100, 0.02, 0.24),
        PathLeg("paved", 600, 0.01),
        PathLeg("channel", 4780, 50 / 5280),
    )
    sheet = inlet_minutes(RationalCatchment(1, 1.0, 0.5, legs[:1]), FORMULA, ENGLISH)
    assert sheet == approx(0.933 * 24**0.6 / ((120 / (15 + sheet)) ** 0.4 * 0.02**0.3))
    whole = inlet_minutes(RationalCatchment(1, 1.0, 0.5, legs), FORMULA, ENGLISH)
    assert whole == approx(sheet + 10 / (3.28 * 0.619) + 31.9, abs=0.05)


@pytest.mark.parametrize(
    ("partial_area", "flows"), [("none", (0.142, 0.216)), ("whole", (0.203, 0.272))]
)
def test_chin_s_partial_areas(partial_area, flows):
    velocity = 1 / 0.013 * 0.25 ** (2 / 3) * 0.1
    sewers = [pipe(1, 2, 120 * velocity, 1, 0.01), pipe(2, 3, 100, 1, 0.01)]
    catchments = (1, 0.5, 0.2, 46.0), (1, 0.5, 0.9, 11.0), (2, 1.8, 0.2, 71.0), (2, 0.2, 0.9, 12.0)
    problem = line(sewers, catchments, units=SI, criteria=Criteria.defaults(SI))
    _, laid = rational(problem, CHIN, travel="full", partial_area=partial_area)
    assert (laid[1].design_flow, laid[2].design_flow) == approx(flows, abs=0.0006)


@pytest.mark.parametrize("optimizer", ["dddp", "exact"])
@pytest.mark.parametrize("partial_area", ["none", "whole", "share"])
def test_the_printed_flows_are_those_of_the_printed_design(optimizer, partial_area):
    """Worked again here, pipe by pipe, with a least time of 8 min."""
    problem = random_tree(3, count=12)
    own = {
        s.upstream: (0.3 + k % 4, 2.0 + 7 * k % 23) for k, s in enumerate(problem.sewers) if k % 5
    }
    inflows = [RationalCatchment(manhole, 2 * ca, 0.5, time) for manhole, (ca, time) in own.items()]
    flows = {"travel": "full", "partial_area": partial_area, "min_inlet_time": 8.0}
    design, _ = rational(replace(problem, inflows=tuple(inflows)), optimizer=optimizer, **flows)
    arriving, greatest = {manhole: [part] for manhole, part in own.items()}, {}
    for sewer in reversed(design.sewers):
        parts = arriving.get(sewer.upstream, [])
        times = sorted(max(time, 8.0) for _, time in parts)
        flow = greatest.get(sewer.upstream, 0.0)
        for t in times[-1:] if partial_area == "none" else times:
            counted = sum(
                ca * (1 if time <= t else t / time * (partial_area == "share"))
                for ca, time in parts
            )
            flow = max(flow, counted * 120 / (15 + t))
        assert sewer.design_flow == approx(flow) and sewer.capacity >= flow * (1 - 1e-9)
        travel = sewer.length * math.pi / 4 * sewer.bore**2 / sewer.capacity / 60
        arriving.setdefault(sewer.downstream, []).extend((ca, t + travel) for ca, t in parts)
        greatest[sewer.downstream] = max(greatest.get(sewer.downstream, 0.0), flow)


def test_steady_flows_are_added_after_the_flow_is_held():
    sewers = [pipe(1, 2, 2000, 24, 0.01), pipe(2, 3, 100, 24, 0.01)]
    inflows = [RationalCatchment(1, 2.0, 0.5, 15.0), SteadyInflow(1, 0.3), SteadyInflow(2, 0.2)]
    _, laid = rational(problem_of(sewers, 1000.0, inflows))
    assert (laid[1].design_flow, laid[2].design_flow) == approx((4.3, 4.5))


def test_an_overloaded_pipe_runs_full():
    design, _ = rational(line([pipe(1, 2, 300, 12, 0.001)], [(1, 2.0, 0.5, 15.0)]))
    sheet = design_sheet(design)
    assert (sheet.velocity[0], sheet.depth_ratio[0]) == approx((4 / (math.pi / 4), 1.0))


def test_a_basin_takes_the_worst_trapezoid_and_passes_its_outflow_on():
    sewers = [
        pipe(1, 2, 100, 24, 0.01, storage="relief", max_outflow=2.0),
        pipe(2, 3, 100, 24, 0.01),
    ]
    _, laid = rational(line(sewers, [(1, 10.0, 0.5, 10.0), (2, 1.0, 0.5, 5.0)]))
    durations = np.arange(10.0, 280)
    peak = 5 * 120 / (15 + durations)
    volumes = 60 * (peak - 2) * (durations - 10 * 2 / peak)
    assert laid[1].storage == approx(volumes.max(), rel=0.002)
    assert laid[1].basin_storm_duration == approx(durations[volumes.argmax()], rel=0.1)
    assert laid[2].design_flow == approx(2.0 + 0.5 * 120 / 20)


def test_the_inlet_hydrographs_add_up_to_the_sheet_s_flow():
    sewers = [pipe(1, 2, 900, 24, 0.01), pipe(2, 3, 100, 24, 0.01)]
    design, laid = rational(line(sewers, [(1, 2.0, 0.5, 12.0), (2, 3.0, 0.5, 6.0)]))
    times, (lower, upper) = inlet_flows(design)
    arrives = np.interp(times - design_sheet(design).travel_time[1], times, upper)
    assert (lower + arrives).max() == approx(laid[2].design_flow, rel=0.01)


def test_surfaces_take_the_manual_s_coefficients():
    design, laid = rational(lone_sewer(Catchment(1, 3.0, 1.0, direct_pervious=2.0)))
    assert laid[1].design_flow == approx((0.95 + 2 * 0.2) * 120 / (15 + 20))
    assert any("0.95 for paving" in warning for warning in design.warnings)


@pytest.mark.parametrize(("acres", "warned"), [(100.0, []), (100.5, ["sewer 2 to 3"])])
def test_beyond_200_acres_the_first_sewer_is_named(acres, warned):
    sewers = [pipe(k, k + 1, 300, 120, 0.01) for k in (1, 2, 3)]
    design, _ = rational(
        line(sewers, [(1, 100.0, 0.2, 30.0), (2, acres, 0.2, 30.0)], criteria=CRITERIA)
    )
    assert [w.partition(" drains")[0] for w in design.warnings if "200 acres" in w] == warned


def test_a_time_beyond_the_table_is_refused():
    with pytest.raises(ilsd.InputError, match="table ends at 30 min"):
        rational(
            line([pipe(1, 2, 3000, 24, 0.01), pipe(2, 3, 100, 24, 0.01)], [(1, 1.0, 0.5, 28.0)]),
            TWO_YEAR,
        )


def test_a_time_at_the_very_end_of_the_table_is_read():
    problem = lone_sewer(RationalCatchment(1, 2.0, 0.5, 30.0))
    assert rational(problem, TWO_YEAR)[1][1].design_flow == approx(1.47)
