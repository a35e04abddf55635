"""Sizing rules: the least and greatest slope at which a size may carry a flow."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ilsd.hydraulics.part_full import GREATEST_FLOW_RATIO
from ilsd.hydraulics.pipes import Friction, Pipes
from ilsd.model.arrays import Floats, Quantity
from ilsd.model.errors import InputError
from ilsd.model.problem import Problem

BySize = float | Callable[[Floats], Floats]


@dataclass(frozen=True)
class PartFullRule:
    """A largest depth ratio, with the velocity limits applied at the depth of the design flow.

    No slope can scour a trickle, so a small flow has a rule of its own.

    Fields:
        max_depth_ratio: Maximum depth of flow over the diameter: a number, or a function of the
            diameter in ft or m.
        min_velocity: Minimum velocity, ft/s or m/s: a number or such a function. None takes the
            problem's.
        low_flow: A flow of this or less is a trickle, cfs or m³/s.
        low_flow_slope: Minimum slope for a trickle. None takes the slope that gives the minimum
            velocity at full bore.
    """

    max_depth_ratio: BySize = 0.8
    min_velocity: BySize | None = None
    low_flow: float = 0.0
    low_flow_slope: float | None = None

    def __call__(
        self, diameter: Floats, flow: Floats, roughness: Floats, problem: Problem
    ) -> tuple[Floats, Floats]:
        """Return the minimum and maximum slope of each pipe. This is a `SizingRule`."""
        criteria, pipes = problem.criteria, _unlaid(diameter, roughness, problem)

        def slope_at(depth: Quantity) -> Quantity:
            return pipes.friction_slope(flow, depth)

        ratio = _for_size(self.max_depth_ratio, diameter)
        if not np.all((ratio > 0) & (ratio <= 1)):
            raise InputError("PartFullRule: max_depth_ratio must be above 0 and at most 1")
        # The lower of two normal depths is the stable one, and lies below the peak of conveyance.
        deepest = np.minimum(ratio, GREATEST_FLOW_RATIO) * diameter
        slowest = _for_size(
            criteria.min_velocity if self.min_velocity is None else self.min_velocity, diameter
        )
        scouring_depth = pipes.depth_of_area(flow / np.maximum(slowest, 1e-9))
        trickle_slope: Quantity = self.low_flow_slope
        if trickle_slope is None:
            trickle_slope = pipes.friction_slope(slowest * pipes.full_area())
        scouring: Floats = slope_at(np.minimum(deepest, scouring_depth))
        trickling: Floats = np.maximum(slope_at(deepest), trickle_slope)
        least = np.where(flow > self.low_flow, scouring, trickling)
        fastest_area = flow / criteria.max_velocity
        greatest = np.where(flow > 0, slope_at(pipes.depth_of_area(fastest_area)), np.inf)
        return least, np.where(fastest_area > pipes.area(deepest), 0.0, greatest)


def _unlaid(diameter: Floats, roughness: Floats, problem: Problem) -> Pipes:
    return Pipes(Friction.of(problem), diameter, length=0.0, slope=0.0, roughness=roughness)


def _for_size(value: BySize, diameter: Floats) -> Quantity:
    return value(diameter) if callable(value) else value
