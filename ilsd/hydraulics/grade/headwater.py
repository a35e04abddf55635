"""From the level below each pipe to the level above it: the one step of the grade line.

The finished design's check and the optimizer both take it, on arrays of many pipes at once.
"""

from collections.abc import Callable
from functools import partial

from ilsd.hydraulics.grade import momentum
from ilsd.hydraulics.grade.flowing import Flowing, Headwater
from ilsd.hydraulics.grade.manholes import Manholes
from ilsd.model.arrays import Bools, Floats
from ilsd.model.problem import Problem

# (sewers, tail, at_outlet, manholes). `tail` is the level in the manhole below, above the pipe's
# lower invert, or -inf for a free fall. Every array has one entry for each pipe.
LossMethod = Callable[[Flowing, Floats, Bools, Manholes], Headwater]


def loss_method(problem: Problem) -> LossMethod:
    """Return the function that `criteria.losses` names."""
    criteria = problem.criteria
    if criteria.losses == "hec22":
        from ilsd.hydraulics.grade import hec22  # late, so that a 1984 run starts sooner

        return partial(hec22.access_hole, benching=criteria.benching)
    return (
        momentum.find_headwater if criteria.losses == "momentum" else momentum.find_level_headwater
    )
