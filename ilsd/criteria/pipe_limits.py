"""The limits on a single pipe. Each one listed in PIPE_CRITERIA binds every search and is reviewed.

To add one, give it a row in the settings table, and a class and a place in the list here.
"""

from collections.abc import Iterator
from typing import Any, TypeVar

import numpy as np

from ilsd.criteria.kinds import (
    DepthCriterion,
    PipeCriterion,
    PipeState,
    SizeCriterion,
    SlopeCriterion,
)
from ilsd.hydraulics.part_full import GREATEST_FLOW_RATIO
from ilsd.hydraulics.pipes import CIRCULAR, Pipes
from ilsd.model.arrays import Quantity
from ilsd.model.limits import MAX_MAGNITUDE
from ilsd.model.problem import Problem

Kind = TypeVar("Kind", bound=PipeCriterion)


class MinCover(DepthCriterion):
    name, quantity, card = "min_cover", "cover", "COVMIN"

    def measure(self, state: PipeState) -> Quantity:
        return state.crown_depth


class MaxDepth(DepthCriterion):
    name, quantity = "max_depth", "depth"

    def measure(self, state: PipeState) -> Quantity:
        return state.crown_depth + state.pipes.rise


class MinDiameter(SizeCriterion):
    name, quantity = "min_diameter", "diameter"

    def measure(self, state: PipeState) -> Quantity:
        return round_diameter(state.pipes) * state.problem.units.sizes_per_length


class MinSlope(SlopeCriterion):
    name, quantity = "min_slope", "slope"

    def measure(self, state: PipeState) -> Quantity:
        return state.pipes.slope

    def needs_flow(self, problem: Problem) -> bool:
        return False

    def slope_at_limit(self, state: PipeState) -> Quantity:
        return self.limit(state.problem)


class MinVelocity(SlopeCriterion):
    name, quantity, card = "min_velocity", "velocity", "VMIN"

    def limit(self, problem: Problem) -> Any:
        # A sizing rule of the user's own takes the place of the limits on velocity.
        return None if problem.sizing_rule else super().limit(problem)

    def measure(self, state: PipeState) -> Quantity:
        return state.pipes.capacity() / state.pipes.full_area()

    def needs_flow(self, problem: Problem) -> bool:
        return False

    def slope_at_limit(self, state: PipeState) -> Quantity:
        pipes, velocity = state.pipes, self.limit(state.problem)
        with np.errstate(over="ignore"):  # a huge velocity is no limit
            slope = pipes.friction_slope(velocity * pipes.full_area())
        return np.where(slope > MAX_MAGNITUDE, np.inf, slope)


class MaxVelocity(MinVelocity):
    name, card = "max_velocity", "VMAX"


class MinDryVelocity(SlopeCriterion):
    """This keeps grit moving at the steady flow of dry weather. A pipe with none is exempt."""

    name, quantity = "min_dry_velocity", "dry-weather velocity"

    def limit(self, problem: Problem) -> Any:
        return super().limit(problem) or None

    def measure(self, state: PipeState) -> Quantity:
        return np.where(state.dry_flow > 0, normal_velocity(state.pipes, state.dry_flow), np.nan)

    def needs_flow(self, problem: Problem) -> bool:
        return False

    def slope_at_limit(self, state: PipeState) -> Quantity:
        slope = slope_for_velocity(state.pipes, state.dry_flow, self.limit(state.problem))
        return np.where(state.dry_flow > 0, slope, 0.0)


class MaxDepthRatio(SlopeCriterion):
    """A pipe that has no normal depth, being flat or too small, counts as over any ratio."""

    name, quantity, rises_with_slope = "max_depth_ratio", "depth ratio", False

    def measure(self, state: PipeState) -> Quantity:
        pipes = state.pipes
        ratio = pipes.normal_depth(state.flow) / pipes.rise
        return np.where(np.isnan(ratio), np.where(state.flow > 0, 1.0, 0.0), ratio)

    def slope_at_limit(self, state: PipeState) -> Quantity:
        # The lower of two normal depths is the stable one, and lies below the peak of conveyance.
        ratio = min(self.limit(state.problem), GREATEST_FLOW_RATIO)
        return state.pipes.friction_slope(state.flow, ratio * state.pipes.rise)


PIPE_CRITERIA: list[PipeCriterion] = [
    MinCover(),
    MaxDepth(),
    MinDiameter(),
    MinSlope(),
    MinVelocity(),
    MaxVelocity(),
    MinDryVelocity(),
    MaxDepthRatio(),
]


def criteria_in_force(problem: Problem, kind: type[Kind]) -> Iterator[Kind]:
    """Yield the criteria of one kind for which the problem has a limit."""
    for criterion in PIPE_CRITERIA:
        if isinstance(criterion, kind) and criterion.limit(problem) is not None:
            yield criterion


def round_diameter(pipes: Pipes) -> Quantity:
    """Return one barrel's diameter, ft or m; for a box or an arch, that of a circle of its area."""
    if pipes.circular:
        return pipes.rise
    of_equal_area = np.sqrt(pipes.full_area() / pipes.barrels * 4 / np.pi)
    return np.where(pipes.shape == CIRCULAR, pipes.rise, of_equal_area)


def normal_velocity(pipes: Pipes, flow: Quantity) -> Quantity:
    """Return the velocity of uniform flow. A pipe with no normal depth is taken to run full."""
    depth = np.fmin(pipes.normal_depth(flow), pipes.rise)
    return flow / np.maximum(pipes.area(depth), 1e-30)


def slope_for_velocity(pipes: Pipes, flow: Quantity, velocity: float) -> Quantity:
    """Return the slope at which uniform flow has this velocity. It means nothing with no flow."""
    flow = np.where(flow > 0, flow, 1.0)
    depth = np.minimum(pipes.depth_of_area(flow / velocity), GREATEST_FLOW_RATIO * pipes.rise)
    return pipes.friction_slope(flow, depth)
