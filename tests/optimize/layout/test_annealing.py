"""The compiled kernel: its moves keep a layout whole, and its price is near the real one."""

import numpy as np
import pytest
from pytest import approx

import ilsd
from benchmarks import grids
from ilsd.checks import find_errors
from ilsd.model.layout import StreetGraph
from ilsd.optimize.layout.chains import Chain
from ilsd.optimize.layout.tables import PriceTabulator
from ilsd.optimize.layout.tuning import LAYOUT_TUNING
from tests.support.street_plans import write_plan

MIXED = """from,to,flow,area,runoff_coefficient,inlet_time,required,one_way
    A,B,1,,,,no,
    A,C,,2,0.5,10,,
    D,B,0.5,1,0.5,20,,yes
    C,D,,,,,,
    A,D,,1,0.9,5,no,
    B,C,,,,,yes,
    OUT,C,0.3,,,,,
    B,FAR,,,,,,"""
MORE = """[rain]
idf = { a = 145.9, b = 19, c = 1 }
[risk]
capacity_variation = 0.13
load_variation = 0.23
damage_cost = 5000
"""
NO_TRIALS = np.zeros(0)


def build_model(problem):
    graph = StreetGraph(problem)
    return graph, PriceTabulator(graph, LAYOUT_TUNING).build_model(1.0)


@pytest.mark.parametrize("pipes", [None, "from,to\nD,OUT"], ids=["free", "with a fixed pipe"])
def test_any_walk_keeps_a_sound_layout_and_its_true_price(tmp_path, pipes):
    path = write_plan(tmp_path, candidates=MIXED, pipes=pipes, more=MORE)
    settings = {"criteria.freeboard": 1, "criteria.tailwater": 97, "criteria.max_depth": 7}
    graph, model = build_model(ilsd.with_settings(ilsd.read(path), settings))
    chain = Chain(model, graph.choose_by_rule_of_thumb(), 1, 60)
    for temperature in (1e9, 1e5, 1e4):
        walked = chain.try_moves(np.full(500, temperature))
        assert chain.try_moves(NO_TRIALS) == approx(walked)
    assert len(seen := chain.list_best()) > 20
    for cost, layout in seen:
        assert Chain(model, layout, 1, 1).try_moves(NO_TRIALS) == approx(cost)
        problem = graph.build_problem(layout)
        assert find_errors(problem) == []
        laid = {(str(s.upstream).partition(">")[0], s.downstream) for s in problem.sewers}
        assert ("D", "B") in laid and {("B", "C"), ("C", "B")} & laid and ("C", "OUT") in laid
        assert len(problem.inflows) == 9


@pytest.mark.parametrize("ground", ["flat", "rolling"])
def test_the_quick_price_is_near_that_of_the_exact_optimizer(tmp_path, ground):
    graph, model = build_model(ilsd.read(grids.write_project(tmp_path, 5, ground, 7, 1, True)))
    layout = graph.choose_by_rule_of_thumb()
    real = ilsd.design(graph.build_problem(layout)).total_cost
    assert Chain(model, layout, 1, 1).try_moves(NO_TRIALS) == approx(real, rel=0.01)
