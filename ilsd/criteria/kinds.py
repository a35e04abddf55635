"""The three kinds of limit on a single pipe: on its size, on its slope and on its depth.

A criterion says only what it measures. Its kind turns that into what a search needs: the sizes
that it may use, the slopes at which each may lie, and how high and how low its ends may be.
"""

from typing import Any, ClassVar, NamedTuple

import numpy as np

from ilsd.hydraulics.pipes import Pipes
from ilsd.model.arrays import Floats, Quantity
from ilsd.model.problem import Problem
from ilsd.model.settings import SETTINGS

# A search for a slope spans these, which no sewer comes near. Halving the span's logarithm so
# many times leaves an error under one part in 1e10.
FLATTEST, STEEPEST, HALVINGS = 1e-7, 10.0, 38


class PipeState(NamedTuple):
    """Laid or trial pipes, with all that a criterion may measure. The arrays broadcast together."""

    problem: Problem
    pipes: Pipes  # section, roughness and slope
    flow: Quantity = 0.0  # the design flow, cfs or cms
    dry_flow: Quantity = 0.0  # the steady flow of dry weather
    throttles: Quantity = False  # where a pipe holds a pond back, and so is meant to run full
    crown_depth: Quantity = 0.0  # from the ground to the crown at one end, ft or m


class PipeCriterion:
    """A minimum or a maximum on one measure of a pipe. Its setting holds the limit."""

    name: ClassVar[str]  # the last word of its setting, starting with min_ or max_
    quantity: ClassVar[str]  # what it measures, for messages
    card: ClassVar[str] = ""  # its name in the 1984 guide, if it has one

    @property
    def is_minimum(self) -> bool:
        """Tell whether the limit is a minimum, and not a maximum."""
        return self.name.startswith("min_")

    def measure(self, state: PipeState) -> Quantity:
        """Return the value for each pipe, in the setting's unit. NaN exempts a pipe."""
        raise NotImplementedError

    def limit(self, problem: Problem) -> Any:
        """Return the problem's limit, or None if it has none."""
        return SETTINGS[f"criteria.{self.name}"].of(problem)

    def excess(self, state: PipeState) -> Floats:
        """Return how far each pipe is beyond the limit; it is negative for one within it."""
        over = self.measure(state) - self.limit(state.problem)
        return np.asarray(np.where(np.isnan(over), -np.inf, -over if self.is_minimum else over))

    def unit(self, problem: Problem) -> str:
        """Return the unit of the measure, such as ft/s."""
        return SETTINGS[f"criteria.{self.name}"].unit_in(problem.units)

    def describe(self, problem: Problem) -> str:
        """Return the limit in words, such as "the minimum slope of 0.005 (criteria.min_slope)"."""
        value = f"{self.limit(problem):g} {self.unit(problem)}".rstrip()
        names = ", ".join(filter(None, [self.card, f"criteria.{self.name}"]))
        bound = "minimum" if self.is_minimum else "maximum"
        return f"the {bound} {self.quantity} of {value} ({names})"


class SizeCriterion(PipeCriterion):
    """A limit on the section alone. The searches leave out the sizes that break it."""


class SlopeCriterion(PipeCriterion):
    """A limit on a measure that only rises, or only falls, as a pipe is laid steeper."""

    rises_with_slope: ClassVar[bool] = True

    @property
    def sets_min_slope(self) -> bool:
        """Tell whether a pipe must be steep enough to meet the limit, and not flat enough."""
        return self.is_minimum == self.rises_with_slope

    def needs_flow(self, problem: Problem) -> bool:
        """Tell whether the measure uses the design flow. If not, a search solves for it once."""
        return True

    def slope_at_limit(self, state: PipeState) -> Quantity:
        """Return the slope at which each pipe just meets the limit; `state`'s own is ignored.

        This finds it by bisection. Override it with a closed form, which is much quicker.
        """

        def is_too_flat(slope: Quantity) -> Quantity:
            trial = state._replace(pipes=state.pipes._replace(slope=slope))
            return (self.excess(trial) > 0) == self.sets_min_slope

        shape = np.broadcast(*state.pipes[1:], *state[2:]).shape
        low, high = np.full(shape, FLATTEST), np.full(shape, STEEPEST)
        for _ in range(HALVINGS):
            middle = np.sqrt(low * high)
            flat = is_too_flat(middle)
            low, high = np.where(flat, middle, low), np.where(flat, high, middle)
        slope = high if self.sets_min_slope else low
        return np.select([high == STEEPEST, low == FLATTEST], [np.inf, 0.0], slope)


class DepthCriterion(PipeCriterion):
    """A limit, at both ends, on the depth from the ground to some point of the section."""

    def crown_depth_at_limit(self, state: PipeState) -> Quantity:
        """Return the depth to the crown at which each pipe just meets the limit."""
        return self.limit(state.problem) - self.measure(state._replace(crown_depth=0.0))
