"""`flows.factor` and `flows.runoff_factor`, under every way of finding flows."""

from dataclasses import replace

import pytest
from pytest import approx

import ilsd
from ilsd import (
    Catchment,
    CurveStorm,
    Hyetograph,
    IntensityFormula,
    Losses,
    Rain,
    RationalCatchment,
    SteadyInflow,
    TabulatedInflow,
    TriangularInflow,
)
from ilsd.hydrology.replay import inlet_flows
from ilsd.model.streets import StreetInlet
from tests.support.samples import CRITERIA, lone_sewer
from tests.support.swmm_models import model, saved

RAIN = Rain(CurveStorm(IntensityFormula(120.0, 15.0)), Losses(0.1, 0.2), 1.0)
METHODS = {
    "1984": {},
    "wave": {"flows.routing": "wave"},
    "worst storms": {"flows.routing": "wave", "flows.storms": "worst"},
    "rational": {"flows.method": "rational"},
    "partial areas": {"flows.method": "rational", "flows.partial_area": "share"},
}
each_method = pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)
HALF_PAVED = RationalCatchment(1, 2.0, 0.5, 10.0)


def designed(inflows, settings, rain=RAIN, **sewer):
    clock = replace(CRITERIA, time_step=1.0, routing_time=240.0)
    problem = lone_sewer(*inflows, problem={"rain": rain, "criteria": clock}, **sewer)
    return ilsd.design(ilsd.with_settings(problem, settings))


def flow(*arguments, **more):
    return designed(*arguments, **more).sewers[0].design_flow


@each_method
def test_the_factor_multiplies_every_storm_flow_but_no_dry_weather_flow(method):
    inflows = (
        HALF_PAVED,
        Catchment(1, 1.0, 0.5, 0.0, 0.5),
        TriangularInflow(1, 20.0, 2.0, base_before=0.2),
        TabulatedInflow(1, (0.0, 1.0, 0.5), 5.0, base_after=0.1),
        SteadyInflow(1, 1.0),
    )
    usual, raised = (designed(inflows, method | {"flows.factor": f}) for f in (1, 1.25))
    assert raised.sewers[0].design_flow - 1 == approx(1.25 * (usual.sewers[0].design_flow - 1))
    assert inlet_flows(raised)[1] - 1 == approx(1.25 * (inlet_flows(usual)[1] - 1))  # for SWMM


def test_the_factor_multiplies_a_fixed_design_flow():
    assert flow((), {"flows.factor": 1.5}, design_flow=4.0) == 6.0


@each_method
@pytest.mark.parametrize(("factor", "coefficient"), [(0.8, 0.4), (1.25, 0.625), (3.0, 1.0)])
def test_the_runoff_factor_multiplies_c_to_at_most_1(method, factor, coefficient):
    typed_in = replace(HALF_PAVED, runoff_coefficient=coefficient)
    factored = flow([HALF_PAVED], method | {"flows.runoff_factor": factor})
    assert factored == approx(flow([typed_in], method))


def test_under_the_rational_method_surfaces_have_a_c_to_multiply():
    grass = Catchment(1, 2.0, direct_pervious=2.0, direct_pervious_entry=15.0)
    assert flow([grass], METHODS["rational"] | {"flows.runoff_factor": 1.25}) == approx(0.5 * 4)


@pytest.mark.parametrize(
    ("surface", "factor", "inches"),
    [
        ("direct_pervious", 1.25, 1.25 * 0.906),
        ("direct_pervious", 3, 2),
        ("direct_impervious", 3, 2),
    ],
)
def test_a_surface_sheds_more_of_its_rain_but_never_more_than_all(surface, factor, inches):
    """Of 2 in. an hour, soaked soil of group A takes 1.094."""
    rain = Rain(Hyetograph((8.0,), 240.0), Losses(0.1, 0.2, 1, 4), 1.0)
    found = flow([Catchment(1, 1.0, **{surface: 1.0})], {"flows.runoff_factor": factor}, rain)
    assert found == approx(inches * 3630 / 3600, rel=1e-3)


def test_both_factors_reach_the_inlets_and_the_printed_sheet():
    inlet = StreetInlet(1, 2.0, 0.5, 15.0, id="A", type="curb", street_slope=0.0, cross_slope=0.02)
    settings = METHODS["rational"] | {"flows.factor": 1.5, "flows.runoff_factor": 1.2}
    design = designed([inlet], settings)
    assert design.streets.inlets[0].runoff == approx(1.5 * 0.6 * 2 * 4)
    assert design.sewers[0].design_flow == approx(1.5 * 0.6 * 2 * 4)
    assert "FLOWS.FACTOR" in ilsd.printout(design).upper()


@pytest.mark.parametrize("key", ["flows.factor", "flows.runoff_factor"])
def test_a_factor_with_nothing_to_multiply_draws_a_warning(key):
    warnings = designed([SteadyInflow(1, 1.0)], {key: 1.2}, None).warnings
    assert any(f"{key} has no effect" in each for each in warnings)


@pytest.mark.parametrize("command", ["check", "run"])
@pytest.mark.parametrize(
    "key", ["flows.factor", "flows.runoff_factor", "criteria.check_return_period"]
)
def test_a_swmm_model_refuses_other_flows_before_it_is_run(cli, tmp_path, command, key):
    ran = cli(command, saved(tmp_path, model()), "--set", f"{key}=1.2")
    assert ran.status == 2 and f"{key} does not apply to a SWMM model" in ran.err
