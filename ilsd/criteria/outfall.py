"""Open outfalls, where the pipe comes out of a bank and needs no cover at its end."""

from dataclasses import replace

import numpy as np

from ilsd.costs.choices import Choices
from ilsd.criteria.pipe_limits import wall_thickness
from ilsd.model.arrays import Quantity
from ilsd.model.network import Outlet
from ilsd.model.problem import Problem


def leaves_no_cover(problem: Problem, outlet: Outlet, rise: float) -> bool:
    """Tell whether a pipe of this rise (ft or m) lacks cover even on the lowest invert."""
    if outlet.min_invert is None:
        return False
    cover = outlet.ground - outlet.min_invert - rise - wall_thickness(problem, rise)
    return bool(cover < problem.criteria.min_cover - 1e-7)


def is_open(problem: Problem, outlet: Outlet, rise: float) -> bool:
    """Tell whether a pipe of this rise may end at the outfall with no cover."""
    return outlet.open or leaves_no_cover(problem, outlet, rise)


def open_tight_outfalls(problem: Problem) -> Problem:
    """Return the problem with each outfall open that has no room for cover over the largest size.

    If there is none, the result is the problem itself.
    """
    largest = Choices.of(problem).sizes.max() / problem.units.sizes_per_length
    outlets = [replace(each, open=is_open(problem, each, largest)) for each in problem.outlets]
    if tuple(outlets) == problem.outlets:
        return problem
    return replace(problem, outlet=outlets[0], other_outlets=tuple(outlets[1:]))


def max_open_crown(problem: Problem, outlet: Outlet, rise: Quantity) -> Quantity:
    """Return the highest elevation of a pipe's crown at an open outfall, so that it cannot hang.

    With no lowest invert, the pipe may rest on the ground. With one, it stays below the ground or
    else rests on that invert. Where the outfall is open only for want of room, it keeps all the
    cover that it can.
    """
    if outlet.min_invert is None:
        return outlet.ground + rise
    # Within one step above the lowest invert lies one level that can be built.
    resting = outlet.min_invert + 0.999 * (problem.criteria.level_step or 0.0) + rise
    cover = 0.0 if outlet.open else problem.criteria.min_cover + wall_thickness(problem, rise)
    return np.maximum(outlet.ground - cover, resting)
