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
from ilsd.model.text import join_words

Kind = TypeVar("Kind", bound=PipeCriterion)


class MinCover(DepthCriterion):
    """Cover is measured to the outside of the wall. An open outfall needs none."""

    name, quantity, card = "min_cover", "cover", "COVMIN"

    def measure(self, state: PipeState) -> Quantity:
        return state.crown_depth - wall_thickness(state.problem, state.pipes.rise)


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


class MaxSlope(MinSlope):
    name = "max_slope"


class MinVelocity(SlopeCriterion):
    """The velocity is that at full bore, or that of the design flow (`criteria.velocity_basis`).

    A pipe that holds a pond back is always taken at full bore. So, for the minimum, is a dry one.
    """

    name, quantity, card = "min_velocity", "velocity", "VMIN"

    def limit(self, problem: Problem) -> Any:
        # A sizing rule of the user's own takes the place of the limits on velocity.
        return None if problem.sizing_rule else super().limit(problem)

    def needs_flow(self, problem: Problem) -> bool:
        return problem.criteria.velocity_basis == "flow"

    def measure(self, state: PipeState) -> Quantity:
        full = state.pipes.capacity() / state.pipes.full_area()
        if not self.needs_flow(state.problem):
            return full
        return np.where(self._is_full(state), full, normal_velocity(state.pipes, state.flow))

    def slope_at_limit(self, state: PipeState) -> Quantity:
        pipes, velocity = state.pipes, self.limit(state.problem)
        with np.errstate(over="ignore"):  # a huge velocity is no limit
            slope = pipes.friction_slope(velocity * pipes.full_area())
        if self.needs_flow(state.problem) and velocity:
            of_flow = np.where(
                state.flow > 0, slope_for_velocity(pipes, state.flow, velocity), np.inf
            )
            slope = np.where(self._is_full(state), slope, of_flow)
        return np.where(slope > MAX_MAGNITUDE, np.inf, slope)

    def _is_full(self, state: PipeState) -> Quantity:
        return state.throttles | (np.equal(state.flow, 0) & self.is_minimum)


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


class MaxFlowRatio(SlopeCriterion):
    """A pipe that holds a pond back is meant to run full, and is exempt."""

    name, quantity, rises_with_slope = "max_flow_ratio", "flow ratio", False

    def limit(self, problem: Problem) -> Any:
        # At its default of 1 it is the capacity, which every search and the review see to anyway.
        limit = super().limit(problem)
        return None if limit == 1 and f"criteria.{self.name}" not in problem.explicit else limit

    def measure(self, state: PipeState) -> Quantity:
        # A flat pipe has no capacity. Its ratio comes out as 1000, which a report can print.
        ratio = state.flow / np.maximum(state.pipes.capacity(), state.flow / 1000 + 1e-30)
        return np.where(state.throttles, np.nan, ratio)

    def slope_at_limit(self, state: PipeState) -> Quantity:
        slope = state.pipes.friction_slope(state.flow / self.limit(state.problem))
        return np.where(state.throttles, 0.0, slope)


PIPE_CRITERIA: list[PipeCriterion] = [
    MinCover(),
    MaxDepth(),
    MinDiameter(),
    MinSlope(),
    MaxSlope(),
    MinVelocity(),
    MaxVelocity(),
    MinDryVelocity(),
    MaxDepthRatio(),
    MaxFlowRatio(),
]


def criteria_in_force(problem: Problem, kind: type[Kind]) -> Iterator[Kind]:
    """Yield the criteria of one kind for which the problem has a limit."""
    for criterion in PIPE_CRITERIA:
        if isinstance(criterion, kind) and criterion.limit(problem) is not None:
            yield criterion


def mention_other_limits(problem: Problem, message: str) -> str:
    """Return a message that no pipe would do, with the user's limits that it does not name yet.

    It is for a search that cannot tell which limit stood in its way. The guide's own are left out.
    """
    others = [
        criterion.describe(problem)
        for criterion in criteria_in_force(problem, PipeCriterion)
        if not criterion.card and f"criteria.{criterion.name}" not in message
    ]
    return (
        f"{message} The pipes are also held to {join_words(others, 'and')}." if others else message
    )


def wall_thickness(problem: Problem, rise: Quantity) -> Quantity:
    """Return the thickness of the wall over a pipe of this rise, both in ft or m."""
    thickness = problem.criteria.wall_thickness
    return (rise + problem.units.foot) / 12 if thickness == "concrete" else thickness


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
