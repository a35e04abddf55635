"""Discrete differential dynamic programming, as in the guide's section 2.5."""

from typing import NamedTuple

import numpy as np

from ilsd.model.arrays import Floats, Ints
from ilsd.optimize.dddp.lattice import FlowLimits, LatticeSweep
from ilsd.optimize.designs import CandidateDesign, RoutedDesign
from ilsd.optimize.feasible import find_first_design, replan_design
from ilsd.optimize.laying import lay_design
from ilsd.optimize.routing import limit_outflow, route_pipes
from ilsd.optimize.rules import Rules
from ilsd.optimize.rules.basins import BARELY_THROTTLED


class DddpTuning(NamedTuple):
    """These values steer DDDP. Its lattice is the user's: NELEV and DSTATE on the cards."""

    # The increment is halved when an iteration saves less than this share of the cost. It sets
    # the number of iterations that a deck prints, so changing it changes old printouts.
    worthwhile_saving: float = 0.05
    # Trial pipes per numpy call: enough to spread the overhead, few enough to stay in the cache.
    # It changes no result.
    batch: int = 300_000


TUNING = DddpTuning()


def optimize_by_dddp(rules: Rules, tuning: DddpTuning = TUNING) -> RoutedDesign:
    """Return the design that DDDP ends with. Raises InfeasibleError."""
    criteria = rules.problem.criteria
    start, needs_storage = find_first_design(rules)
    if rules.sewers.existing.all():
        return start
    # DDDP cannot see what storage does further down, so what the start needs must stay.
    max_release = start.demand.most_capacity if needs_storage else np.full(len(start.up), np.inf)
    limits = FlowLimits.of(rules, start.candidate.peak, max_release)
    tops = np.array([rules.levels.up_top, rules.levels.down_top])
    increment, iterations = criteria.first_increment, 1

    def sweep(centre: CandidateDesign) -> CandidateDesign | None:
        """Return the cheapest candidate in the corridor about this one, for its flows."""
        points = criteria.lattice_points
        up, down = _lay_corridor(np.array([centre.up, centre.down]), tops, increment, points)
        if rules.levels.ends_open.any():
            _rest_on_outfalls(rules, down, centre.size)
        lattice = LatticeSweep(rules, up, down, centre, limits, tuning.batch)
        return lattice.find_cheapest(f"iteration {iterations}")

    warnings = []
    best = sweep(start.candidate._replace(up=rules.levels.up_top, down=rules.levels.down_top))
    if best is None:
        warnings.append(
            "the first corridor of trial elevations holds no design; it was re-seated on a "
            "feasible profile, which the 1984 program may not have found"
        )
        start = _choose_cheaper(start, replan_design(start))
        best = start.candidate._replace(up=start.up, down=start.down, cost=start.cost)
        limits = FlowLimits.of(rules, best.peak, max_release)
        best = sweep(best) or best

    last_routed = None
    while True:
        iterations += 1
        if last_routed is None or not _have_same_flows(rules, last_routed, best):
            best = last_routed = _update_flows(rules, best)
            limits = FlowLimits.of(rules, best.peak, max_release)
        cost_before = best.cost
        best = sweep(best) or best
        if cost_before - best.cost <= tuning.worthwhile_saving * cost_before:
            increment /= 2
            if increment < criteria.least_increment * (1 - 1e-9):
                break

    design = lay_design(rules, _fix_releases(rules, best))
    if not design.valid:
        warnings.append(
            "the last trajectory did not carry its own flows within the elevation limits; "
            "it was replaced by a feasible profile"
        )
        design = _choose_cheaper(start, replan_design(design))
    if warnings:
        design = _choose_cheaper(design, start)
    return design.summarize(iterations, tuple(warnings))


def _lay_corridor(centre: Floats, top: Floats, increment: float, points: int) -> Floats:
    """Return the trial crowns about each centre, highest first and none above the top."""
    above = np.minimum(np.maximum(np.ceil((top - centre) / increment - 1e-6), 0), points // 2)
    crowns = centre[..., None] + (above[..., None] - np.arange(points)) * increment
    return np.asarray(np.minimum(crowns.round(9), top[..., None]))


def _rest_on_outfalls(rules: Rules, down: Floats, size: Ints) -> None:
    """Where a pipe must end on an outfall's invert, try the crowns that the nearby sizes have."""
    levels, points = rules.levels, down.shape[1]
    for sewer in np.flatnonzero(levels.ends_open).tolist():
        ceiling, own = levels.down_ceiling[sewer], size[sewer]
        if ceiling[own] - levels.down_floor[sewer, own] < rules.problem.criteria.least_increment:
            nearby = np.arange(own + points // 2, own + points // 2 - points, -1)
            down[sewer] = np.sort(ceiling[nearby.clip(0, len(ceiling) - 1)])[::-1]


def _choose_cheaper(design: RoutedDesign, other: RoutedDesign | str) -> RoutedDesign:
    return other if isinstance(other, RoutedDesign) and other.cost < design.cost else design


def _find_capacity(rules: Rules, candidate: CandidateDesign) -> Floats:
    return rules.catalogue.capacity(rules.all_sewers, candidate.size, candidate.up - candidate.down)


def _have_same_flows(rules: Rules, one: CandidateDesign, other: CandidateDesign) -> bool:
    """Tell whether two candidates have the same sizes and the same outflow from each pond."""
    if (one.size != other.size).any():
        return False
    if not rules.basins.can_store.any():
        return True
    first, second = (
        limit_outflow(rules, rules.all_sewers, _find_capacity(rules, each)) for each in (one, other)
    )
    return np.array_equal(first, second)


def _update_flows(rules: Rules, candidate: CandidateDesign) -> CandidateDesign:
    """Return the candidate with the flows that its own pipes give."""
    pipes = rules.catalogue.pipes(rules.all_sewers, candidate.size, candidate.up - candidate.down)
    routing = route_pipes(rules, pipes, _find_capacity(rules, candidate))
    return candidate._replace(peak=routing.flows.peak, pond_inflow=routing.pond_inflow)


def _fix_releases(rules: Rules, candidate: CandidateDesign) -> CandidateDesign:
    """Return the candidate with a release wherever its pipe is too small for a pond's peak."""
    capacity = _find_capacity(rules, candidate)
    throttles = rules.basins.can_throttle & (capacity <= candidate.peak * BARELY_THROTTLED)
    return candidate._replace(release=np.where(throttles, capacity, np.inf))
