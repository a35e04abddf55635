"""SWMM's word on a set of pipes, over the whole model, and how many runs that may take."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from ilsd.criteria.simulated import TOLERANCE, find_surcharged
from ilsd.criteria.water_level import lacks_freeboard, required_freeboard
from ilsd.model.levels import BROKEN_CONTINUITY, SustainedPeaks, WaterLevels
from ilsd.model.new_pipes import NewPipe
from ilsd.model.problem import Problem
from ilsd.optimize.rules import Progress
from ilsd.optimize.water_levels import Simulator

# The effort goes by the model's size and not by the clock, so that results repeat.
WORK = 2e8  # routing steps times links, in all
FEWEST_WHOLE_RUNS, MOST_RUNS = 25, 200
# A trial that has lost by the time that the worst is over is stopped. This is the slack.
LATER_SHARE, LATER_SECONDS = 1.25, 600.0


class Verdict(NamedTuple):
    run: WaterLevels
    flooded: frozenset[str]
    failing: frozenset[str]  # flooded, short of freeboard, or at a surcharge that is forbidden
    harmed: frozenset[str]  # flooded, and dry as the model came

    @property
    def faults(self) -> tuple[int, int, int]:
        """Fewer is better, and each count outweighs those after it."""
        return len(self.harmed), len(self.flooded), len(self.failing)

    def worse_than(self, other: "Verdict") -> frozenset[str]:
        return (self.flooded - other.flooded) | (self.failing - other.failing)


class Hearing(NamedTuple):
    verdict: Verdict
    lasting: SustainedPeaks
    cost: float
    sound: bool = True  # its continuity error does not make it worthless

    @property
    def rank(self) -> tuple[float, ...]:
        return not self.sound, *self.verdict.faults, self.cost


def verdict_of(
    problem: Problem, run: WaterLevels, pipes: Mapping[str, NewPipe], before: WaterLevels
) -> Verdict:
    nodes = {name: node for name, node in run.nodes.items() if not node.outfall}
    flooded = frozenset(name for name, node in nodes.items() if node.flooded)
    short = find_surcharged(problem, run, pipes)
    if problem.criteria.freeboard:
        short |= {
            name
            for name, node in nodes.items()
            if lacks_freeboard(problem.criteria, node.max_head, node.rim, TOLERANCE)
        }
    harmed = frozenset(name for name in flooded if not before.nodes[name].flooded)
    return Verdict(run, flooded, flooded | short, harmed)


class Judge:
    def __init__(
        self,
        problem: Problem,
        simulator: Simulator,
        as_built: WaterLevels,
        progress: Progress | None,
    ) -> None:
        self._simulator = simulator
        self.problem, self.host, self.as_built = problem, simulator.model, as_built
        self.freeboard = required_freeboard(problem.criteria)
        self.has_backwater = self.host.has_backwater
        self.runs, self._work, self._until, self._progress = 0, 0, math.inf, progress

    @property
    def spent(self) -> float:
        """The share of the effort allowed."""
        allowed = max(WORK, FEWEST_WHOLE_RUNS * self.host.work)
        return max(self.runs / MOST_RUNS, self._work / allowed)

    def heard(self, pipes: Mapping[str, NewPipe], cost: float, rival: Hearing | None) -> Hearing:
        """Only pipes that outrank their `rival` are sure to have been run to the end."""
        if self._progress:
            self._progress(f"SWMM run {self.runs + 1}{_standing(rival)}", 0)
        early: list[Verdict] = []

        def may_win(run: WaterLevels) -> bool:
            early.append(verdict := verdict_of(self.problem, run, pipes, self.as_built))
            return rival is None or (False, *verdict.faults, cost) < rival.rank

        run, lasting, work = self._simulator.run_trial(pipes, self._until, may_win)
        verdict = verdict_of(self.problem, run, pipes, self.as_built)
        self.runs, self._work = self.runs + 1, self._work + work
        if verdict.worse_than(early[0]):
            self._until *= LATER_SHARE
        elif self._until == math.inf and verdict.failing:
            last = max(lasting.seconds[name] for name in verdict.failing)
            self._until = last * LATER_SHARE + LATER_SECONDS
        limit = max(BROKEN_CONTINUITY, 2 * abs(self.as_built.continuity_error))
        return Hearing(verdict, lasting, cost, abs(run.continuity_error) <= limit)


def _standing(best: Hearing | None) -> str:
    if best is None:
        return ""
    _, flooded, failing = best.verdict.faults
    return f"; the best so far costs {best.cost:,.0f}: {flooded} flood, {failing} fail"
