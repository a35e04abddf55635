"""Each limit binds every search. The designs are measured here with plain formulas."""

import json
import math
from dataclasses import replace

import pytest
from pytest import approx

import ilsd
from ilsd.criteria import pipe_limits
from ilsd.criteria.kinds import DepthCriterion, SizeCriterion, SlopeCriterion
from ilsd.model.ranges import Range
from ilsd.model.settings import SETTINGS, Setting
from tests.support import swmm_models
from tests.support.samples import ROOT, lone_sewer, problem_of, random_tree, steady

CASES = ROOT / "tests" / "data" / "cases"
SEARCHES = {
    "dddp": {"optimizer": "dddp"},
    "exact": {"optimizer": "exact"},
    # The freeboard is so great that the design without the rule cannot pass.
    "hgl": {"optimizer": "dddp", "criteria.freeboard": 4.5, "criteria.losses": "hec22"},
}
each_search = pytest.mark.parametrize("search", SEARCHES)


def designed(problem, search, **criteria):
    settings = {f"criteria.{name}": value for name, value in criteria.items()}
    return ilsd.design(ilsd.with_settings(problem, SEARCHES[search] | settings))


def flow_velocity(sewer):
    """Return the velocity at normal depth, by halving the angle that the water subtends."""
    low, high, diameter = 0.0, 5.2, sewer.diameter / 12
    for _ in range(50):
        angle = (low + high) / 2
        area = diameter**2 / 8 * (angle - math.sin(angle))
        flow = 1.486 / 0.013 * area * (2 * area / angle / diameter) ** (2 / 3) * sewer.slope**0.5
        low, high = (angle, high) if flow < sewer.design_flow else (low, angle)
    return sewer.design_flow / area


def drops(design):
    starts = {sewer.upstream: sewer.upstream_invert for sewer in design.sewers}
    return [
        s.downstream_invert - starts[s.downstream] for s in design.sewers if s.downstream in starts
    ]


def covers(design, wall):
    grounds = design.problem.grounds()
    return [
        grounds[getattr(sewer, end)] - getattr(sewer, f"{end}_crown") - wall(sewer.diameter)
        for sewer in design.sewers
        for end in ("upstream", "downstream")
    ]


def wet(design):
    return [sewer for sewer in design.sewers if sewer.design_flow]


# Each has its settings, and by how much a design is beyond them.
LIMITS = {
    "max_slope": ({"max_slope": 0.006}, lambda d: max(s.slope for s in d.sewers) - 0.006),
    "max_drop": ({"max_slope": 0.006, "max_drop": 0.8}, lambda d: max(drops(d)) - 0.8),
    "max_flow_ratio": (
        {"max_flow_ratio": 0.6},
        lambda d: max(s.design_flow / s.capacity for s in d.sewers) - 0.6,
    ),
    "wall": ({"wall_thickness": 1.5}, lambda d: 3.5 - min(covers(d, lambda size: 1.5))),
    "concrete": (
        {"wall_thickness": "concrete", "min_cover": 5.5},
        lambda d: 5.5 - min(covers(d, lambda size: (size / 12 + 1) / 12)),
    ),
    "slow": (
        {"velocity_basis": "flow", "min_velocity": 6},
        lambda d: 6 - min(map(flow_velocity, wet(d))),
    ),
    "fast": (
        {"velocity_basis": "flow", "max_velocity": 5},
        lambda d: max(map(flow_velocity, wet(d))) - 5,
    ),
}


@each_search
@pytest.mark.parametrize("limit", LIMITS)
def test_a_limit_binds(limit, search):
    problem, (criteria, excess) = random_tree(5, "rolling", 6), LIMITS[limit]
    *others, own = criteria if limit == "max_drop" else (None,)
    assert excess(designed(problem, search, **{name: criteria[name] for name in others})) > 1e-3
    assert excess(designed(problem, search, **criteria)) < 1e-5


def test_cover_to_a_concrete_wall_is_no_more_than_it_needs():
    # At a slope of .005, 24 in. carries 16.0 cfs. Its wall is 3 in. thick.
    (sewer,) = designed(
        lone_sewer(steady(1, 15.9)), "exact", wall_thickness="concrete", max_slope=0.005
    ).sewers
    assert (sewer.diameter, sewer.upstream_crown) == approx((24, 100 - 3.5 - 0.25))


@each_search
def test_a_small_feeder_is_enlarged_if_matching_crowns_would_drop_it_too_far(search):
    sewers = [ilsd.Sewer(1, 2, 101.0, 200.0), ilsd.Sewer(2, 3, 100.0, 200.0)]
    problem = problem_of(sewers, 99.0, [steady(1, 0.5), steady(2, 28.0)])
    design = designed(problem, search, max_drop=1.0, max_slope=0.005)
    assert [sewer.diameter for sewer in design.sewers] == [30, 18]
    assert drops(design) == approx([1.0], abs=1e-6)


@each_search
def test_a_pipe_is_held_up_under_a_feeder_that_cannot_move(search):
    built = {"diameter": 12.0, "upstream_crown": 106.0, "downstream_crown": 104.0}
    sewers = [ilsd.Sewer(1, 2, 114.0, 100.0, **built), ilsd.Sewer(2, 3, 112.0, 200.0)]
    problem = problem_of(sewers, 100.0, [steady(1, 1.0)])
    with pytest.raises(ilsd.InfeasibleError, match=r"criteria.max_drop.*criteria.max_slope"):
        designed(problem, search, max_drop=2.0, max_slope=0.02)
    assert max(drops(designed(problem, search, max_drop=2.0, max_slope=0.03))) <= 2 + 1e-6


@each_search
@pytest.mark.parametrize(
    "criteria",
    [
        {"max_slope": 0.0001},
        {"max_flow_ratio": 0.05, "max_depth": 9},
        {"velocity_basis": "flow", "max_velocity": 0.5, "min_velocity": 0},
    ],
    ids=str,
)
def test_a_limit_that_leaves_no_design_is_named(criteria, search):
    name = next(name for name in criteria if name != "velocity_basis")
    with pytest.raises(ilsd.InfeasibleError, match=f"criteria.{name}"):
        designed(lone_sewer(steady(1, 8.0)), search, **criteria)


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("max_slope=0.8", "for 0.8% give 0.008"),
        ("wall_thickness=2", "it is in ft"),
        ("wall_thickness=steel", "or concrete"),
        ("min_drop=3", "above the maximum drop"),
    ],
)
def test_a_likely_slip_in_a_limit_is_told_of(cli, setting, words):
    assert words in cli("check", CASES / "city-rules", "--set", f"criteria.{setting}").err


def test_a_citys_rules(cli):
    status, out, err = cli("run", CASES / "city-rules", "--format", "json")
    lower, upper = json.loads(out)["sewers"]
    assert (status, err) == (0, "") and max(lower["slope"], upper["slope"]) <= 0.008 + 1e-9
    assert 0 <= upper["downstream_invert"] - lower["upstream_invert"] <= 2


def test_a_steep_site_warns_of_its_true_velocity_and_marks_its_drop_manhole(cli):
    _, out, err = cli("run", CASES / "steep-site")
    assert "13.3 ft/s" in err and "criteria.velocity_basis" in err and "DROP MANHOLE AT B" in out
    problem = ilsd.read(CASES / "steep-site" / "project.toml")
    design = ilsd.design(ilsd.with_settings(problem, {"criteria.velocity_basis": "flow"}))
    assert max(map(flow_velocity, design.sewers)) == approx(12, abs=0.02)
    assert design.review.passes and not design.warnings


def test_a_manholes_own_loss_raises_the_water_and_binds_the_search():
    problem = lone_sewer(steady(1, 8.0), loss=12.0)
    free = designed(problem, "exact")
    (grade,) = ilsd.grade_line(free).sewers
    head = grade.egl_upstream - grade.hgl_upstream
    assert (grade.loss_kind, grade.manhole_loss) == ("given", approx(12 * head))
    assert grade.freeboard < 1
    held = designed(problem, "exact", freeboard=1.0)
    assert held.review.passes and held.total_cost > free.total_cost


class MaxSize(SizeCriterion):
    name, quantity = "max_trial", "size"

    def measure(self, state):
        return state.pipes.rise * 12


class MinInvertDepth(DepthCriterion):
    name, quantity = "min_trial", "depth to the invert"

    def measure(self, state):
        return state.crown_depth + state.pipes.rise


class MaxCapacity(SlopeCriterion):
    name, quantity = "max_trial", "capacity"

    def measure(self, state):
        return state.pipes.capacity()


@pytest.fixture
def add_criterion(monkeypatch):
    """Do what docs/development.md asks: add a row to the table and a class to the list."""

    def add(kind, limit):
        key = f"criteria.{kind.name}"
        monkeypatch.setitem(SETTINGS, key, Setting(key, Range(0, 1e3), "A trial"))
        monkeypatch.setattr(ilsd.Criteria, kind.name, limit, raising=False)
        monkeypatch.setattr(pipe_limits, "PIPE_CRITERIA", [*pipe_limits.PIPE_CRITERIA, kind()])

    return add


@each_search
@pytest.mark.parametrize(
    ("kind", "limit", "impossible", "measure"),
    [
        (MaxSize, 18.0, 6.0, lambda s: s.diameter),
        (MinInvertDepth, 9.0, 99.0, lambda s: 100 - s.upstream_invert),
        (MaxCapacity, 15.5, 5.0, lambda s: s.capacity),
    ],
)
def test_a_criterion_that_only_says_what_it_measures_binds_is_named_and_is_reviewed(
    add_criterion, kind, limit, impossible, measure, search
):
    problem = lone_sewer(steady(1, 15.0))
    free = designed(problem, search, max_depth=30, max_slope=0.005, min_slope=0.005)
    add_criterion(kind, limit)
    assert kind.name in ilsd.review(free).failed_criteria
    (sewer,) = (design := designed(problem, search, max_depth=30)).sewers
    assert measure(sewer) >= limit - 1e-6 if kind().is_minimum else measure(sewer) <= limit + 1e-6
    assert kind.name in {check.criterion for check in design.review.checks}
    add_criterion(kind, impossible)
    with pytest.raises(ilsd.InfeasibleError, match=f"criteria.{kind.name}"):
        designed(problem, search, max_depth=30)


def test_such_a_criterion_binds_an_upgrade_and_is_named_if_it_leaves_none(add_criterion):
    old = {"diameter": 12.0, "upstream_crown": 94.0, "downstream_crown": 92.0}
    problem = ilsd.with_settings(
        lone_sewer(steady(1, 15.0), **old), {"network.existing": "upgrade"}
    )
    assert ilsd.design(problem).sewers[0].diameter == 24
    add_criterion(MaxSize, 18.0)
    with pytest.raises(ilsd.InfeasibleError, match="criteria.max_trial"):
        ilsd.design(problem)


def test_an_upgrade_replaces_a_pipe_that_is_over_the_flow_ratio():
    # At a slope of .005, 24 in. carries 16.0 cfs and 30 in. carries 29.0.
    old = {"diameter": 24.0, "upstream_crown": 94.0, "downstream_crown": 92.0}
    problem = ilsd.with_settings(
        lone_sewer(steady(1, 15.0), **old), {"network.existing": "upgrade"}
    )
    assert designed(problem, "hgl", freeboard=1).sewers[0].action == "kept"
    assert designed(problem, "hgl", freeboard=1, max_flow_ratio=0.85).sewers[0].diameter == 30


def test_such_a_criterion_binds_the_upgrade_of_a_swmm_model(add_criterion, tmp_path):
    problem = ilsd.read(swmm_models.saved(tmp_path, swmm_models.model()))
    problem = ilsd.with_settings(problem, {"network.existing": "upgrade"})

    def replaced():
        return [s.diameter for s in ilsd.design(problem).sewers if s.action == "replaced"]

    assert max(replaced()) > 12
    add_criterion(MaxSize, 12.0)
    assert all(diameter <= 12 for diameter in replaced())


def test_a_row_of_the_table_is_a_field_of_the_criteria():
    criteria = ilsd.Criteria(3.5, 30.0, 2.0, 3.2, 0.1, max_slope=0.1)
    assert replace(criteria, max_slope=None) == ilsd.Criteria.defaults(ilsd.ENGLISH)
