"""An old pipe may break today's criteria. What takes its place must then be no worse than now."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ilsd.criteria.kinds import DepthCriterion, PipeCriterion, PipeState
from ilsd.criteria.pipe_limits import criteria_in_force
from ilsd.criteria.simulated import TOLERANCE
from ilsd.hydraulics.pipes import SHAPES, Friction, Pipes
from ilsd.model.arrays import Bools, Floats, Quantity
from ilsd.model.network import Sewer
from ilsd.model.problem import Problem


class Breach(NamedTuple):
    """A pipe measures `value` for this criterion, which is `excess` beyond its limit."""

    criterion: PipeCriterion
    value: float
    excess: float


def describe_pipe(problem: Problem, sewer: Sewer) -> Pipes:
    """Return the hydraulics of one sewer that exists, as plain numbers."""
    assert sewer.upstream_crown is not None and sewer.downstream_crown is not None
    per_length = problem.units.sizes_per_length
    return Pipes(
        Friction.of(problem),
        (sewer.diameter or 0.0) / per_length,
        sewer.length,
        (sewer.upstream_crown - sewer.downstream_crown) / sewer.length,
        problem.roughness_of(sewer),
        sewer.barrels,
        SHAPES.index(sewer.shape),
        (sewer.span or 0.0) / per_length,
    )


class ExistingPipe:
    """A sewer that exists, measured against each limit on a single pipe.

    `grounds` and all other pairs are for its upper end, then its lower one, in ft or m. `flow` is
    its peak, for the criteria that need one.
    """

    def __init__(
        self, problem: Problem, sewer: Sewer, grounds: tuple[float, float], flow: float
    ) -> None:
        assert sewer.upstream_crown is not None and sewer.downstream_crown is not None
        self.sewer, self.grounds = sewer, grounds
        self.crowns = sewer.upstream_crown, sewer.downstream_crown
        self.pipes = describe_pipe(problem, sewer)
        self.state = PipeState(problem, self.pipes, flow)
        self._excess = {
            (criterion.name, end): max(float(criterion.excess(state)), 0.0)
            for criterion, end, state in self._list_tests(self.pipes, self.crowns)
        }

    def list_breaches(self, has_rims: tuple[bool, bool]) -> list[Breach]:
        """Return each criterion that it breaks, at its worse end. Depth counts only from a rim."""
        breaches: dict[str, Breach] = {}
        for criterion, end, state in self._list_tests(self.pipes, self.crowns):
            excess = self._excess[criterion.name, end]
            known = has_rims[end] or not isinstance(criterion, DepthCriterion)
            if known and excess > (
                breaches[criterion.name].excess if criterion.name in breaches else TOLERANCE
            ):
                breaches[criterion.name] = Breach(
                    criterion, float(criterion.measure(state)), excess
                )
        return list(breaches.values())

    def is_no_worse(self, pipes: Pipes, crowns: Sequence[Quantity]) -> Bools:
        """Tell which of these pipes meet every criterion, or break it no more than the old one."""
        passes = np.ones(np.shape(pipes.rise), dtype=bool)
        for criterion, end, state in self._list_tests(pipes, crowns):
            passes &= criterion.excess(state) <= self._excess[criterion.name, end] + TOLERANCE
        return passes

    def max_crown(self, pipes: Pipes, end: int) -> Floats:
        """Return the highest that each of these pipes' crowns may lie at one end."""
        crown = np.full(np.shape(pipes.rise), max(self.grounds[end], self.crowns[end]))
        for criterion in criteria_in_force(self.state.problem, DepthCriterion):
            if criterion.is_minimum:
                depth = criterion.crown_depth_at_limit(self.state._replace(pipes=pipes))
                depth = depth - self._excess[criterion.name, end]
                crown = np.minimum(crown, self.grounds[end] - depth)
        return crown

    def _list_tests(
        self, pipes: Pipes, crowns: Sequence[Quantity]
    ) -> Iterator[tuple[PipeCriterion, int, PipeState]]:
        for criterion in criteria_in_force(self.state.problem, PipeCriterion):
            for end in (0, 1) if isinstance(criterion, DepthCriterion) else (0,):
                depth = self.grounds[end] - crowns[end]
                yield criterion, end, self.state._replace(pipes=pipes, crown_depth=depth)
