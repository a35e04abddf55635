"""What every method of finding design flows offers to the optimizers."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ilsd.hydraulics.pipes import Pipes
from ilsd.hydrology.routing.detention import BasinInflow, through_basin
from ilsd.model.arrays import Bools, Floats
from ilsd.model.result import Design
from ilsd.model.tree import IsonodalLine, Tree
from ilsd.model.units import SECONDS_PER_MINUTE

# An inflow must pass a limit by this share to count, so that rounding never builds a basin.
OVERFLOW_SHARE = 1e-9


class ManholeFlows(NamedTuple):
    """The hydrographs at one manhole, at evenly spaced times."""

    times: Floats
    entering: Floats
    released: Floats  # into the pipe

    @staticmethod
    def until_empty(entering: Floats, step: float, limit: float) -> "ManholeFlows":
        """Route an inflow that ends steady through a pond, and go on until the pond is empty."""
        outflow = np.array(min(limit, entering.max()))
        if outflow > entering[-1]:
            left = through_basin(entering, outflow, step).held[-1] / SECONDS_PER_MINUTE
            steps = min(math.ceil(left / (outflow - entering[-1]) / step), 10 * len(entering))
            entering = np.pad(entering, (0, steps), "edge")
        released = through_basin(entering, outflow, step).outflow if limit < np.inf else entering
        return ManholeFlows(step * np.arange(len(entering)), entering, released)


class Router(ABC):
    """One pass from the heads to the outlet: `inflow` and then `release`, for each line in turn.

    The two steps are apart so that a sewer can be sized for the flow that really reaches it.
    """

    # Whether each sewer has one storm, on a clock that stops at TLMT whatever is still flowing.
    has_fixed_clock = False

    def __init__(self, tree: Tree, fixed_flow: Floats) -> None:
        self.tree, self.fixed_flow = tree, fixed_flow
        self.drowned: Bools | None = None  # the sewers that pass a wave on at once
        self.peak = np.zeros(tree.size)  # of the inflow to the manhole
        self.flow = np.zeros(tree.size)  # the design flow: the peak that enters the pipe
        self.limit = np.full(tree.size, np.inf)  # finite only where a basin holds water
        self.storage = np.zeros(tree.size)
        self.storage_in_any_storm = np.zeros(tree.size)  # those of the sewers below included
        self.storm_duration = np.full(tree.size, np.nan)
        self.basin_storm_duration = np.full(tree.size, np.nan)

    def inflow(self, line: IsonodalLine) -> None:
        """Find the `peak` that enters each of the line's manholes."""
        fixed = self.fixed_flow[line.sewers]
        self.peak[line.sewers] = np.where(np.isnan(fixed), self._gather(line), fixed)

    def release(self, line: IsonodalLine, pipes: Pipes, limit: Floats) -> None:
        """Send the inflow down the line's pipes, storing what exceeds the limits."""
        peak = self.peak[line.sewers]
        holds = peak > limit * (1 + OVERFLOW_SHARE)
        self.flow[line.sewers] = np.where(holds, limit, peak)
        if holds.any():
            self.limit[line.members[holds]] = limit[holds]
        if self.drowned is not None:
            pipes = pipes._replace(length=pipes.length * ~self.drowned[line.sewers])
        self._send(line, pipes, holds)

    def route(self, pipes: Pipes, limit: Floats) -> None:
        """Make the whole pass, through pipes that are all chosen."""
        for _ in self.route_lines(pipes, limit):
            pass

    def route_lines(self, pipes: Pipes, limit: Floats) -> Iterator[IsonodalLine]:
        """Make the whole pass, and yield each line once it is released, to be looked at."""
        for line in self.tree.lines:
            self.inflow(line)
            self.release(line, pipes.take(line.sewers), limit[line.sewers])
            yield line

    def columns(self) -> dict[str, Floats]:
        """Return the results of this method, by their names in SewerDesign. NaN stands for None."""
        return {
            "storm_duration": self.storm_duration,
            "basin_storm_duration": self.basin_storm_duration,
        }

    @abstractmethod
    def find_rise_minutes(self, line: IsonodalLine) -> Floats:
        """Return each peak over the steepest rate at which its hydrograph rises to it.

        It is infinite for a steady flow. The line is that whose `inflow` was the last to be found.
        """

    @abstractmethod
    def _gather(self, line: IsonodalLine) -> Floats:
        """Join the direct inflows and the feeders', and return the peaks."""

    @abstractmethod
    def _send(self, line: IsonodalLine, pipes: Pipes, holds: Bools) -> None:
        """Fill the basins that hold water, and pass the flows on to the next line."""

    @abstractmethod
    def basin(self, line: IsonodalLine, sewer: int) -> BasinInflow:
        """Return what reaches a manhole of the line whose `inflow` was the last to be found."""

    @abstractmethod
    def hydrographs(self, line: IsonodalLine, sewer: int) -> ManholeFlows:
        """Return the flows at a manhole of the line last released, in its governing storm."""

    @abstractmethod
    def late(self) -> Bools:
        """Mark where the clock stops too soon: a pond still filling, or a peak in transit."""


def measure_rise(hydrographs: Floats, step: Floats | float) -> Floats:
    """Return each hydrograph's (row's) peak over its steepest rise, in the minutes of `step`.

    >>> measure_rise(np.array([[0.0, 2.0, 8.0, 9.0, 0.0], [3.0] * 5]), 2.0).tolist()
    [3.0, inf]
    """
    rate = np.diff(hydrographs, axis=1).max(axis=1, initial=0.0) / step
    return divide_by_rate(hydrographs.max(axis=1), rate)


def divide_by_rate(peak: Floats, rate: Floats) -> Floats:
    """Return the time in which each peak comes at this rate; infinite if it does not rise."""
    return np.asarray(np.divide(peak, rate, out=np.full(len(rate), np.inf), where=rate > 0))


def basin_limits(design: Design) -> Floats:
    """Return each sewer's pond outflow in a finished design; infinity where nothing is stored."""
    return np.array([sewer.design_flow if sewer.storage else np.inf for sewer in design.sewers])
