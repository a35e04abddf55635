"""Sizing rules: the least and greatest slope at which a size may carry a flow."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ilsd.hydraulics.manning import conveyance, friction_slope, full_area
from ilsd.hydraulics.part_full import (
    GREATEST_FLOW_RATIO,
    depth_of_area,
    flow_area,
    part_conveyance,
)
from ilsd.model.arrays import Floats, Quantity
from ilsd.model.errors import InputError
from ilsd.model.problem import Problem

BySize = float | Callable[[Floats], Floats]


def just_full(
    diameter: Floats, flow: Floats, roughness: Floats, problem: Problem
) -> tuple[Floats, Floats]:
    """The guide's rule: the capacity covers the flow, and the full-bore velocity is in range."""
    criteria, area = problem.criteria, full_area(diameter)
    pipe = conveyance(diameter, roughness, problem.units)
    return (
        friction_slope(np.maximum(flow, criteria.min_velocity * area), pipe),
        friction_slope(criteria.max_velocity * area, pipe),
    )


@dataclass(frozen=True)
class PartFullRule:
    """A largest depth ratio, with the velocity limits applied at the depth of the design flow.

    `max_depth_ratio` and `min_velocity` are numbers, or functions of the diameter in feet or
    metres. No slope can scour a trickle, so a flow of `low_flow` or less needs only
    `low_flow_slope`, or without that the slope that gives the least velocity at full bore.
    """

    max_depth_ratio: BySize = 0.8
    min_velocity: BySize | None = None  # None takes the problem's
    low_flow: float = 0.0
    low_flow_slope: float | None = None

    def __call__(
        self, diameter: Floats, flow: Floats, roughness: Floats, problem: Problem
    ) -> tuple[Floats, Floats]:
        criteria, units = problem.criteria, problem.units

        def slope_at(depth: Quantity) -> Quantity:
            return friction_slope(flow, part_conveyance(depth, diameter, roughness, units))

        ratio = _for_size(self.max_depth_ratio, diameter)
        if not np.all((ratio > 0) & (ratio <= 1)):
            raise InputError("PartFullRule: max_depth_ratio must be above 0 and at most 1")
        # The lower of two normal depths is the stable one, and lies below the peak of conveyance.
        deepest = np.minimum(ratio, GREATEST_FLOW_RATIO) * diameter
        slowest = _for_size(
            criteria.min_velocity if self.min_velocity is None else self.min_velocity, diameter
        )
        scouring_depth = depth_of_area(flow / np.maximum(slowest, 1e-9), diameter)
        trickle_slope: Quantity = self.low_flow_slope
        if trickle_slope is None:
            pipe = conveyance(diameter, roughness, units)
            trickle_slope = friction_slope(slowest * full_area(diameter), pipe)
        scouring: Floats = slope_at(np.minimum(deepest, scouring_depth))
        trickling: Floats = np.maximum(slope_at(deepest), trickle_slope)
        least = np.where(flow > self.low_flow, scouring, trickling)
        fastest_area = flow / criteria.max_velocity
        greatest = np.where(flow > 0, slope_at(depth_of_area(fastest_area, diameter)), np.inf)
        return least, np.where(fastest_area > flow_area(deepest, diameter), 0.0, greatest)


def _for_size(value: BySize, diameter: Floats) -> Quantity:
    return value(diameter) if callable(value) else value
