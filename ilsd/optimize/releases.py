"""The range of outflows that the searches may give a pond."""

from collections.abc import Iterator, Mapping

import numpy as np

from ilsd.hydrology.routing.detention import BasinInflow
from ilsd.model.arrays import Floats, Ints
from ilsd.optimize.rules import Rules

# A minimum outflow is raised by this factor, so that its pipe has some slopes to choose from.
ROOM = 1.001
# Each step of a search is this share of the last. Over a half, so that their ranges overlap.
NARROWING = 0.55


def find_slowest_outflow(rules: Rules, sewers: Ints) -> Floats:
    """Return the lowest flow to which each sewer's pipe can hold a pond.

    That is the capacity of the smallest size at its flattest.
    """
    smallest = rules.catalogue.allowed[sewers].argmax(axis=1)
    flattest, _ = rules.catalogue.fall_limits(sewers, smallest, 0.0)
    flattest = np.where(np.isfinite(flattest), flattest, 0.0)
    return np.asarray(rules.catalogue.capacity(sewers, smallest, flattest) * ROOM)


def find_min_release(rules: Rules, sewers: Ints, pond_inflow: Mapping[int, BasinInflow]) -> Floats:
    """Return the lowest release that each sewer's pipe can give without overfilling its pond."""
    fills_pond = rules.basins.least_release(sewers, pond_inflow)
    return np.asarray(np.maximum(fills_pond * ROOM, find_slowest_outflow(rules, sewers)))


def find_flattest_release(rules: Rules) -> Floats:
    """Return the lowest capacity of each sewer, given the limits on its levels too.

    On falling ground, a limit on the depth keeps a pipe from lying at its flattest.
    """
    catalogue, levels = rules.catalogue, rules.levels
    every = rules.all_sewers[:, None], catalogue.every_size
    flattest, _ = catalogue.fall_limits(*every, 0.0)
    step = rules.problem.criteria.level_step or 0.0
    fall = np.maximum(flattest, levels.up_floor - levels.down_ceiling) + step
    fits = catalogue.allowed & np.isfinite(fall)
    capacity = catalogue.capacity(*every, np.where(fits, fall, 0.0))
    return np.asarray(np.where(fits, capacity, np.inf).min(axis=1) * ROOM)


def narrow_steps(first: float, last: float) -> Iterator[float]:
    """Yield ever finer steps by which to move a release, from `first` down to just over `last`.

    A search scans the whole range of releases coarsely, and then closes in with these. They are
    shares of the pond's peak inflow.

    >>> [round(step, 3) for step in narrow_steps(0.2, 0.05)]
    [0.2, 0.11, 0.061]
    """
    while first > last:
        yield first
        first *= NARROWING
