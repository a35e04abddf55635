"""Discrete differential dynamic programming, as in the guide's section 2.5."""

import numpy as np

from ilsd.hydrology.routing.detention import BasinInflow
from ilsd.model.arrays import Floats
from ilsd.optimize.dddp.lattice import Inflows, Sweep, Trajectory
from ilsd.optimize.feasible import first_design, replanned
from ilsd.optimize.outcome import Outcome
from ilsd.optimize.rules import Rules
from ilsd.optimize.rules.basins import BARELY_THROTTLED
from ilsd.optimize.settle import Draft, Plan, basin_inflows, outflow_limit

# The increment is halved when an iteration saves less than this share of the cost.
WORTHWHILE_SAVING = 0.05


def dddp(rules: Rules) -> Outcome:
    criteria = rules.problem.criteria
    start, needs_storage = first_design(rules)
    if rules.sewers.existing.all():
        return Outcome(start, iterations=0)
    # DDDP cannot see what storage does further down, so what the start needs must stay.
    most_release = start.demand.most_capacity if needs_storage else np.full(len(start.up), np.inf)
    increment, iterations = criteria.first_increment, 1
    inflows = Inflows(start.flows.peak, start.basin_inflow)

    def sweep(up: Floats, down: Floats) -> Trajectory | None:
        ups = _corridor(up, rules.levels.up_top, increment, criteria.lattice_points)
        downs = _corridor(down, rules.levels.down_top, increment, criteria.lattice_points)
        return Sweep(rules, ups, downs, inflows, most_release).best(f"iteration {iterations}")

    warnings = []
    trajectory = sweep(rules.levels.up_top, rules.levels.down_top)
    if trajectory is None:
        warnings.append(
            "the first corridor of trial elevations holds no design; it was re-seated on a "
            "feasible profile, which the 1984 program may not have found"
        )
        start = _cheaper(start, replanned(rules, start))
        inflows = Inflows(start.flows.peak, start.basin_inflow)
        trajectory = sweep(start.up, start.down) or _trajectory_of(start)

    routed = None
    while True:
        iterations += 1
        if routed is None or not _same_flows(rules, routed, trajectory):
            routed, inflows = trajectory, _route(rules, trajectory)
        cost_before = trajectory.cost
        trajectory = sweep(trajectory.up, trajectory.down) or trajectory
        if cost_before - trajectory.cost <= WORTHWHILE_SAVING * cost_before:
            increment /= 2
            if increment < criteria.least_increment * (1 - 1e-9):
                break

    draft = Draft(rules, _plan_of(rules, trajectory, inflows))
    if not draft.valid:
        warnings.append(
            "the last trajectory did not carry its own flows within the elevation limits; "
            "it was replaced by a feasible profile"
        )
        draft = _cheaper(start, replanned(rules, draft))
    return Outcome(_cheaper(draft, start) if warnings else draft, iterations, tuple(warnings))


def _corridor(centre: Floats, top: Floats, increment: float, points: int) -> Floats:
    """Trial crowns about the centre, highest first, slid down where they would pass the top."""
    above = np.clip(np.ceil((top - centre) / increment - 1e-6), 0, points // 2)
    crowns = centre[:, None] + (above[:, None] - np.arange(points)) * increment
    return np.asarray(np.minimum(np.round(crowns, 9), top[:, None]))


def _cheaper(draft: Draft, other: Draft | str) -> Draft:
    return other if isinstance(other, Draft) and other.cost < draft.cost else draft


def _trajectory_of(draft: Draft) -> Trajectory:
    return Trajectory(draft.size, draft.up, draft.down, draft.cost)


def _capacity(rules: Rules, trajectory: Trajectory) -> Floats:
    return rules.catalogue.capacity(
        rules.all_sewers, trajectory.size, trajectory.up - trajectory.down
    )


def _limits(rules: Rules, trajectory: Trajectory) -> Floats:
    return outflow_limit(rules, rules.all_sewers, _capacity(rules, trajectory))


def _same_flows(rules: Rules, one: Trajectory, other: Trajectory) -> bool:
    same_sizes = np.array_equal(one.size, other.size)
    return same_sizes and np.array_equal(_limits(rules, one), _limits(rules, other))


def _route(rules: Rules, trajectory: Trajectory) -> Inflows:
    router, limit = rules.flows.router(), _limits(rules, trajectory)
    at_basins: dict[int, BasinInflow] = {}
    pipes = rules.catalogue.pipes(
        rules.all_sewers, trajectory.size, trajectory.up - trajectory.down
    )
    for line in rules.lines("routing"):
        router.inflow(line)
        at_basins |= basin_inflows(rules, line, router)
        router.release(line, pipes.take(line.sewers), limit[line.sewers])
    return Inflows(router.peak, at_basins)


def _plan_of(rules: Rules, trajectory: Trajectory, inflows: Inflows) -> Plan:
    capacity = _capacity(rules, trajectory)
    throttles = rules.basins.can_throttle & (capacity <= inflows.peak * BARELY_THROTTLED)
    release = np.where(throttles, capacity, np.inf)
    return Plan(trajectory.size, trajectory.up, trajectory.down, np.zeros(len(release)), release)
