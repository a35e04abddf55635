"""Every design meets every rule, a design is found where one exists, and none is explained."""

from dataclasses import replace

import pytest

import ilsd
from ilsd import InfeasibleError, Sewer
from tests.support.checker import check
from tests.support.samples import (
    CRITERIA,
    TERRAINS,
    lone_sewer,
    problem_of,
    random_options,
    random_tree,
    steady,
    with_sewers,
)

each_optimizer = pytest.mark.parametrize("optimizer", ["dddp", "exact"])


@pytest.mark.parametrize("terrain", TERRAINS)
@pytest.mark.parametrize("seed", range(8))
def test_random_trees(terrain, seed):
    problem = random_tree(seed, terrain)
    dddp, exact = ilsd.design(problem), ilsd.design(problem, "exact")
    check(dddp)
    check(exact)
    assert exact.total_cost <= dddp.total_cost


def test_the_random_trees_hold_the_awkward_cases():
    designs = [ilsd.design(random_tree(seed)) for seed in range(8)]
    assert any(design.problem.outlet.ground < 0 for design in designs)
    assert any(sewer.design_flow == 0 for design in designs for sewer in design.sewers)
    assert any([sewer.downstream for sewer in design.sewers].count(99) > 1 for design in designs)


def test_random_mixes_of_every_option():
    designed = 0
    for seed in range(60):
        try:
            design = ilsd.design(random_options(seed))
        except InfeasibleError as conflict:
            assert " for sewer " in str(conflict)
        else:
            check(design)
            designed += 1
    assert designed >= 45


def test_the_checker_notices_a_spoilt_design():
    design = ilsd.design(random_tree(1))
    last, *others = design.sewers
    for name in ("design_flow", "capacity", "cost", "diameter", "upstream_crown", "storage"):
        spoilt = replace(last, **{name: getattr(last, name) + 0.1})
        with pytest.raises(AssertionError):
            check(replace(design, sewers=(spoilt, *others)))


@each_optimizer
@pytest.mark.parametrize("terrain", TERRAINS)
def test_raising_the_datum_changes_no_size_or_cost(terrain, optimizer):
    for seed in range(3):
        problem = random_tree(seed, terrain)
        raised = with_sewers(problem, lambda sewer: {"ground": sewer.ground + 100})
        raised = replace(raised, outlet=replace(raised.outlet, ground=raised.outlet.ground + 100))
        low, high = (ilsd.design(each, optimizer).sewers for each in (problem, raised))
        assert [(s.diameter, s.cost) for s in low] == [(s.diameter, s.cost) for s in high]


@pytest.mark.parametrize("terrain", TERRAINS)
def test_a_design_is_found_within_limits_drawn_tight_around_a_known_one(terrain):
    for seed in range(5):
        known = ilsd.design(random_tree(seed, terrain), "exact")
        laid = {sewer.upstream: sewer for sewer in known.sewers}

        def limits(sewer, laid=laid):
            return {
                "upstream_max_crown": laid[sewer.upstream].upstream_crown + 0.01,
                "downstream_min_invert": laid[sewer.upstream].downstream_invert - 0.01,
            }

        check(ilsd.design(with_sewers(known.problem, limits)))


def test_a_corridor_with_no_design_is_re_seated_and_says_so():
    problem = problem_of([Sewer(1, 2, 80.0, 400.0)], 100.0, [steady(1, 5.0)])
    design = ilsd.design(problem)
    check(design)
    assert "re-seated" in design.warnings[0]


@each_optimizer
@pytest.mark.parametrize("end", ["upstream", "downstream"])
def test_limits_hold_at_either_end(end, optimizer):
    def laid(**limit):
        return ilsd.design(lone_sewer(steady(1, 1.0), **limit), optimizer).sewers[0]

    assert getattr(laid(**{f"{end}_max_crown": 92.0}), f"{end}_crown") <= 92.0
    assert getattr(laid(), f"{end}_crown") > 92.0
    assert getattr(laid(**{f"{end}_crown": 91.37}), f"{end}_crown") == pytest.approx(91.37)
    # Over a short, flat run the cheapest pipe would lie lower than this.
    problem = problem_of([Sewer(1, 2, 100.0, 60.0, downstream_min_invert=94.9)], 100.0, [])
    design = ilsd.design(replace(problem, inflows=(steady(1, 4.0),)), optimizer)
    assert design.sewers[0].downstream_invert >= 94.9


@each_optimizer
def test_a_smaller_pipe_follows_a_larger_only_when_allowed(optimizer):
    sewers = [Sewer(1, 2, 100.0, 400.0), Sewer(2, 3, 99.5, 400.0)]
    problem = problem_of(sewers, 70.0, [steady(1, 8.0)])
    steep, flat = ilsd.design(problem, optimizer).sewers
    assert steep.diameter == flat.diameter
    allowed = replace(problem, criteria=replace(CRITERIA, allow_smaller_downstream=True))
    design = ilsd.design(allowed, optimizer)
    check(design)
    assert design.sewers[0].diameter < design.sewers[1].diameter


@each_optimizer
@pytest.mark.parametrize(
    ("flow", "limits", "named"),
    [
        (500.0, {}, ["36 in.", "500 cfs", "VMAX"]),
        (5.0, {"downstream_min_invert": 95.0}, ["COVMIN", "lowest invert, 95"]),
        (5.0, {"upstream_crown": 99.0}, ["COVMIN", "fixed crown"]),
        (30.0, {"upstream_max_crown": 94.2, "downstream_crown": 94.0}, ["to carry 30 cfs"]),
        (0.1, {"upstream_max_crown": 94.0, "downstream_crown": 94.0}, ["VMIN", "highest crown"]),
        (5.0, {"upstream_crown": 96.0, "downstream_max_crown": 20.0}, ["VMAX", "fixed crown"]),
        (9.0, {"storage": "detention", "max_outflow": 3.0, "max_storage": 10.0}, ["MAXF", "MAXV"]),
    ],
)
def test_no_design_names_the_sewer_and_the_limits(cli, flow, limits, named, optimizer):
    deck = ilsd.write_deck(lone_sewer(steady(1, flow), **limits))
    status, out, err = cli("run", "-", "--optimizer", optimizer, stdin=deck.encode())
    assert (status, out) == (3, "")
    assert all(words in err for words in ["error: no design for sewer 1 to 2", *named]), err
