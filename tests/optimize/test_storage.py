"""Detention and existing sewers, against closed forms."""

import math
from dataclasses import replace

import pytest
from pytest import approx

import ilsd
from ilsd import Sewer, TabulatedInflow, TriangularInflow
from tests.support.checker import check
from tests.support.samples import ROOT, lone_sewer, problem_of, steady

TRIANGLE = TriangularInflow(1, 40.0, 20.0)
EXISTING = {"diameter": 18.0, "upstream_crown": 94.0, "downstream_crown": 92.0}
CONVEYANCE = 1.486 / 0.013 * (math.pi * 1.5**2 / 4) * (1.5 / 4) ** (2 / 3)
CAPACITY = CONVEYANCE * math.sqrt(2 / 400)
each_optimizer = pytest.mark.parametrize("optimizer", ["dddp", "exact"])


def above(outflow):
    """The part of the triangle above a level is a similar triangle."""
    return 20 * 40 * 60 / 2 * (1 - outflow / 20) ** 2


def only_sewer(problem, optimizer="dddp"):
    design = ilsd.design(problem, optimizer)
    check(design)
    return design, design.sewers[0]


@each_optimizer
def test_a_triangle_above_maxf_at_the_manholes_own_price(optimizer):
    problem = lone_sewer(TRIANGLE, storage="detention", max_outflow=7.0, storage_price=30.0)
    design, sewer = only_sewer(problem, optimizer)
    assert (sewer.peak_inflow, sewer.design_flow) == (20.0, 7.0)
    assert sewer.storage == approx(above(7.0))
    assert design.storage_cost == approx(30.0 * above(7.0))


@each_optimizer
def test_cheap_storage_is_bought_up_to_maxv(optimizer):
    problem = lone_sewer(TRIANGLE, storage="detention", max_storage=6000.0, storage_price=0.01)
    _, sewer = only_sewer(problem, optimizer)
    assert 4000 < sewer.storage <= 6000.0 * (1 + 1e-9)
    assert sewer.storage == approx(above(sewer.capacity))


@pytest.mark.parametrize(
    ("flows", "cfs_minutes"),
    [
        ((4, 12, 4, 0, 0, 0, 4, 8, 4, 0), 80),
        ((4, 8, 4, 0, 0, 0, 4, 12, 4, 0), 80),
        ((4, 12, 4, 2, 4, 8, 4, 0), 80 - 20 + 40),
        ((4, 12, 4, 0, 4, 6, 4, 0), 80),
    ],
    ids=["first larger", "second larger", "refilled before it empties", "partly refilled"],
)
def test_two_peaks(flows, cfs_minutes):
    inflow = TabulatedInflow(1, tuple(map(float, flows)), 10.0)
    problem = lone_sewer(inflow, storage="detention", max_outflow=4.0, storage_price=100.0)
    assert only_sewer(problem)[1].storage == approx(cfs_minutes * 60)


def test_basins_in_series_pass_on_what_they_release():
    held = {"storage": "detention", "storage_price": 100.0}
    sewers = [
        Sewer(1, 2, 102.0, 200.0, max_outflow=14.0, **held),
        Sewer(2, 3, 100.0, 200.0, max_outflow=10.0, **held),
    ]
    design = ilsd.design(problem_of(sewers, 98.0, [TRIANGLE]))
    check(design)
    lower, upper = design.sewers
    assert upper.storage == approx(above(14.0))
    assert (lower.peak_inflow, lower.design_flow) == (14.0, 10.0)
    assert 0 < lower.storage < above(10.0)


def test_the_sample_detention_pays():
    problem = ilsd.read_deck(ROOT / "decks" / "detention.deck")
    plain = {"storage": "none", "max_outflow": math.inf}
    without = replace(problem, sewers=tuple(replace(s, **plain) for s in problem.sewers))
    assert ilsd.design(problem).total_cost < 0.9 * ilsd.design(without).total_cost


def test_relief_storage_counts_what_exists():
    problem = lone_sewer(TRIANGLE, storage="relief", existing_storage=1000.0, **EXISTING)
    design, sewer = only_sewer(problem)
    assert sewer.design_flow == approx(CAPACITY)
    assert sewer.storage == approx(above(CAPACITY))
    assert sewer.added_storage == approx(above(CAPACITY) - 1000)
    assert (design.total_cost, sewer.conditions) == (0, ("overloaded",))


@pytest.mark.parametrize("storage", ["surcharge", "none"])
def test_surcharge_passes_the_whole_inflow_and_gives_its_head(storage):
    design, sewer = only_sewer(lone_sewer(TRIANGLE, storage=storage, **EXISTING))
    assert (sewer.design_flow, sewer.storage) == (20.0, 0.0)
    assert sewer.surcharge_head == approx((20 / CONVEYANCE) ** 2 * 400 - 2)
    assert "SURCHARGED" in ilsd.printout(design) and "above the ground" in design.warnings[0]


@pytest.mark.parametrize("flow", [0.0, 1.0])
@pytest.mark.parametrize(("crown", "condition"), [(94.0, "flat"), (94.5, "uphill")])
def test_an_existing_sewer_with_no_fall_is_never_shown_as_fine(crown, condition, flow):
    problem = lone_sewer(steady(1, flow), **EXISTING | {"downstream_crown": crown})
    design, sewer = only_sewer(problem)
    assert sewer.capacity == 0 and condition in sewer.conditions and design.warnings
    printout = ilsd.printout(design)
    assert condition.upper() in printout and "ADEQUATE" not in printout


@each_optimizer
def test_an_existing_sewer_is_exempt_and_its_new_feeder_arrives_above_it(optimizer):
    shallow = {"diameter": 18.0, "upstream_crown": 95.0, "downstream_crown": 94.99}
    sewers = [Sewer(1, 2, 100.0, 200.0), Sewer(2, 3, 99.0, 200.0, **shallow)]
    design, existing = only_sewer(problem_of(sewers, 96.0, [steady(1, 0.5)]), optimizer)
    assert (existing.cost, existing.upstream_crown, existing.conditions) == (0, 95.0, ())
    assert design.sewers[1].downstream_crown >= 95.0
    sewers[0] = replace(sewers[0], ground=98.0)
    with pytest.raises(ilsd.InfeasibleError, match="the existing sewer 2 to 3"):
        ilsd.design(problem_of(sewers, 96.0, [steady(1, 0.5)]), optimizer)
