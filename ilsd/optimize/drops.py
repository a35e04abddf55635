"""Keep the drop across each manhole within its maximum, whichever search makes the design.

Every search works downstream and lays each pipe as high as it can. A maximum drop works against
that: a pipe that must start low pulls its feeders down with it. So the search runs first without
the limit. Where a drop is too high, the levels about that manhole are bounded, and it runs again.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ilsd.criteria.drop import describe_max_drop
from ilsd.model.arrays import Bools, Floats
from ilsd.model.errors import InfeasibleError
from ilsd.model.problem import Problem
from ilsd.optimize.designs import RoutedDesign
from ilsd.optimize.rules.catalogue import TOLERANCE
from ilsd.optimize.rules.sewers import DropBoundSewer

Search = Callable[[Problem], RoutedDesign]

# In each round, the feeders are lowered by this share of the maximum drop more than they need.
# The first rounds ask for no more than is needed. The later ones leave room for the pipe below to
# move, so that the rounds come to an end.
MARGINS = (0.0, 0.0, 0.0, 0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.5, 0.5, 0.5)
# Up to this many sewers, both remedies are tried and the cheaper is taken. It doubles the time.
TRY_BOTH = 60
CLAIM = "best found: the levels were bounded, manhole by manhole, to keep the maximum drop"


class DropBounds(NamedTuple):
    """Each array has one bound for each sewer. Levels are from the ground at the outlet."""

    max_lower_invert: Floats
    min_upper_invert: Floats
    min_rise: Floats


def search_within_max_drop(problem: Problem, search: Search) -> RoutedDesign:
    """Return the search's design with no drop over the maximum. Raises InfeasibleError.

    A drop between two pipes that both stay on their old inverts is beyond any search.
    """
    free = search(problem)
    if not _find_high_drops(problem, free).any():
        return free
    found: list[RoutedDesign] = []
    errors = []
    for remedies in (_lower_feeders, _raise_outlet_pipes), (_raise_outlet_pipes, _lower_feeders):
        if found and len(problem.sewers) > TRY_BOTH:
            break
        try:
            found.append(_bound_until_met(problem, search, free, remedies))
        except InfeasibleError as error:
            errors.append(error)
    if not found:
        raise errors[0]
    best = min(found, key=lambda design: design.cost)
    claim = CLAIM if best.summary.optimality else ""
    return best.summarize(best.summary.iterations, best.summary.warnings, optimality=claim)


Remedy = Callable[[Problem, RoutedDesign, DropBounds, float], DropBounds]


def _bound_until_met(
    problem: Problem, search: Search, design: RoutedDesign, remedies: tuple[Remedy, Remedy]
) -> RoutedDesign:
    """Bound and search in turn. Each round takes the first remedy that leaves a design."""
    count = len(design.size)
    bounds = DropBounds(np.full(count, np.inf), np.full(count, -np.inf), np.zeros(count))
    for margin in MARGINS:
        causes = []
        for remedy in remedies:
            tighter = remedy(problem, design, bounds, margin)
            try:
                design, bounds = search(_apply_bounds(problem, design, tighter)), tighter
                break
            except InfeasibleError as error:
                causes.append(f" With the levels bounded to keep it, there is {error}")
        else:
            raise InfeasibleError(_describe_failure(problem, design) + causes[0])
        if not _find_high_drops(problem, design).any():
            return design
    raise InfeasibleError(_describe_failure(problem, design))


def _find_inverts(design: RoutedDesign) -> tuple[Floats, Floats]:
    return design.up - design.pipes.rise, design.down - design.pipes.rise


def _find_movable(problem: Problem, design: RoutedDesign) -> Bools:
    """Tell which sewers the search may lay at other levels."""
    sewers, network = design.rules.sewers, problem.network
    movable = ~sewers.existing
    if network.existing == "upgrade" and not network.free_inverts:
        movable &= ~np.array([each.existing for each in sewers.tree.ordered(problem.sewers)])
    return movable


def _measure_drops(design: RoutedDesign) -> Floats:
    (upper, lower), parent = _find_inverts(design), design.rules.tree.parent
    return np.where(parent >= 0, lower - upper[parent], 0.0)


def _find_high_drops(problem: Problem, design: RoutedDesign) -> Bools:
    """Tell which sewers drop too far into the next, where the search has laid either of them."""
    laid = _find_movable(problem, design) & ~design.kept
    too_high = _measure_drops(design) > (problem.criteria.max_drop or 0.0) + 10 * TOLERANCE
    return np.asarray(too_high & (laid | laid[design.rules.tree.parent]))


def _lower_feeders(
    problem: Problem, design: RoutedDesign, bounds: DropBounds, margin: float
) -> DropBounds:
    """Return bounds that bring each high feeder down, and those above that must follow it."""
    rules, max_drop = design.rules, problem.criteria.max_drop or 0.0
    (upper, lower), rise = _find_inverts(design), design.pipes.rise.copy()
    movable = _find_movable(problem, design) & ~design.kept
    _, max_fall = rules.catalogue.fall_limits(
        rules.all_sewers, design.size, design.demand.flow, design.demand.most_capacity
    )
    ceiling, min_rise = bounds.max_lower_invert.copy(), bounds.min_rise.copy()
    for line, below in rules.tree.climb():
        at = line.sewers
        too_high = movable[at] & (lower[at] > upper[below] + max_drop + TOLERANCE)
        # The crown may not step up, so a feeder that is much smaller always drops too far.
        needed = np.where(too_high & movable[below], rise[below] - max_drop, 0.0)
        min_rise[at] = np.maximum(min_rise[at], needed)
        rise[at] = np.maximum(rise[at], needed)
        spare = max_drop - np.maximum(rise[below] - rise[at], rules.levels.min_drop)
        wanted = upper[below] + max_drop - margin * np.maximum(spare, 0.0)
        ceiling[at] = np.where(too_high, np.minimum(ceiling[at], wanted), ceiling[at])
        upper[at] = np.where(too_high, np.minimum(upper[at], wanted + max_fall[at]), upper[at])
    # A feeder that cannot move holds up the pipe below it instead.
    fixed = _find_high_drops(problem, design) & ~movable
    return DropBounds(ceiling, _hold_up(problem, design, bounds, fixed), min_rise)


def _raise_outlet_pipes(
    problem: Problem, design: RoutedDesign, bounds: DropBounds, margin: float
) -> DropBounds:
    """Return bounds that keep each high feeder where it is, and bring the pipe below it up."""
    too_high, (_, lower) = _find_high_drops(problem, design), _find_inverts(design)
    ceiling = np.minimum(bounds.max_lower_invert, np.where(too_high, lower, np.inf))
    floor = _hold_up(problem, design, bounds, too_high)
    return DropBounds(ceiling, floor, bounds.min_rise)


def _hold_up(problem: Problem, design: RoutedDesign, bounds: DropBounds, feeders: Bools) -> Floats:
    """Return the lowest upper inverts, raised to within the maximum drop of these feeders."""
    floor, (_, lower) = bounds.min_upper_invert.copy(), _find_inverts(design)
    wanted = lower[feeders] - (problem.criteria.max_drop or 0.0)
    np.maximum.at(floor, design.rules.tree.parent[feeders], wanted)
    return floor


def _apply_bounds(problem: Problem, design: RoutedDesign, bounds: DropBounds) -> Problem:
    position, datum = design.rules.tree.position, problem.outlet.ground
    sewers = []
    for sewer in problem.sewers:
        ceiling, floor, rise = (float(each[position[sewer.upstream]]) for each in bounds)
        sewers.append(
            DropBoundSewer(
                **vars(sewer),
                max_lower_invert=ceiling + datum,
                min_upper_invert=floor + datum,
                min_rise=rise,
            )
        )
    return replace(problem, sewers=tuple(sewers))


def _describe_failure(problem: Problem, design: RoutedDesign) -> str:
    drops = np.where(_find_high_drops(problem, design), _measure_drops(design), 0.0)
    sewer = design.rules.sewers.records[int(drops.argmax())]
    return (
        f"no design was found within {describe_max_drop(problem)}: in the nearest, {sewer} drops "
        f"{drops.max():.2f} {problem.units.length} in manhole {sewer.downstream}."
    )
