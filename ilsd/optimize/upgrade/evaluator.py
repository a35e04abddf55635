"""SWMM's word on a set of pipes, how good that is, and how many runs the search may make."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from ilsd.criteria.node_limits import NodeLimits
from ilsd.model.levels import BROKEN_CONTINUITY, SustainedPeaks, WaterLevels
from ilsd.model.new_pipes import NewPipe
from ilsd.model.problem import Problem
from ilsd.optimize.rules import Progress
from ilsd.optimize.upgrade.tuning import TUNING
from ilsd.optimize.water_levels import Simulator


class Rank(NamedTuple):
    """Lower is better, and each field outweighs all those after it."""

    broken: bool  # the run's continuity error makes it worthless
    overspent: float
    harmed: int
    floods: bool
    fails: bool
    score: float  # the cost, and the worth of the relief that is still wanting, in dollars


class Evaluation(NamedTuple):
    """This is what SWMM made of a set of pipes."""

    levels: WaterLevels
    cost: float
    floods: Mapping[str, float]  # the volume that each flooded node loses
    failing: frozenset[str]  # flooded, short of freeboard, or at a surcharge that is forbidden
    harmed: frozenset[str]  # they flood more than in the model as it came
    rank: Rank


class Trial(NamedTuple):
    """An evaluation, with the peaks that the surrogate is fitted to."""

    result: Evaluation
    peaks: SustainedPeaks


def list_floods(levels: WaterLevels) -> dict[str, float]:
    """Return the volume that each flooded node loses, in the model's order."""
    nodes = levels.nodes.items()
    return {name: node.flood_volume for name, node in nodes if node.flooded and not node.outfall}


class SwmmEvaluator:
    """This runs trial pipes, and ranks them against the model as it came (`before`).

    `typical_cost` is that of replacing one pipe, and is the measure of what relief is worth.
    """

    def __init__(
        self,
        problem: Problem,
        simulator: Simulator,
        before: WaterLevels,
        typical_cost: float,
        progress: Progress | None,
    ) -> None:
        self.problem, self.model, self.before = problem, simulator.model, before
        self._simulator, self._progress = simulator, progress
        self.limits = NodeLimits(problem, self.model, before)
        self.floods_before = list_floods(before)
        self.budget = math.inf if problem.network.budget is None else problem.network.budget
        self.runs, self._work, self._stop_time = 0, 0, math.inf

        limited = self.budget < math.inf
        worth = TUNING.budget_flood_worth if limited else TUNING.average_flood_worth
        average = sum(self.floods_before.values()) / max(len(self.floods_before), 1)
        # In dollars: for a unit of volume, for a node made dry, and for one within the criteria.
        self.volume_worth = worth * typical_cost / average if average else 0.0
        self._dry_worth = 0.0 if limited else TUNING.dry_node_worth * typical_cost
        self._freeboard_worth = TUNING.freeboard_worth * typical_cost
        trickle = max(TUNING.trickle_share * average, 1e-30)
        self._weights = {name: min(v / trickle, 1.0) for name, v in self.floods_before.items()}

    @property
    def spent(self) -> float:
        """Return the share of the allowed effort that has been spent."""
        work = max(TUNING.work, TUNING.min_runs * self.model.work)
        return max(self.runs / TUNING.max_runs, self._work / work) / self.problem.criteria.effort

    def dry_worth(self, node: str) -> float:
        """Return what it is worth for a node not to flood at all, beyond the water saved."""
        return self._dry_worth * self._weights.get(node, 1.0)

    def freeboard_worth(self, floods: bool) -> float:
        """Return what one node's freeboard is worth. A budget goes to the floods first."""
        return 0.0 if floods and self.budget < math.inf else self._freeboard_worth

    def run_trial(
        self, pipes: Mapping[str, NewPipe], cost: float, rival: Evaluation | None
    ) -> Trial:
        """Run these pipes. They are sure to be run to the end only if they outrank the `rival`."""
        if self._progress:
            self._progress(f"SWMM run {self.runs + 1}{_describe_best(rival)}", 0)
        early: list[Evaluation] = []
        self.runs += 1

        def may_win(so_far: WaterLevels) -> bool:
            early.append(self.evaluate(so_far, pipes, cost))
            return rival is None or early[0].rank._replace(broken=False) < rival.rank

        levels, peaks, work = self._simulator.run_trial(pipes, self._stop_time, may_win)
        result = self.evaluate(levels, pipes, cost)
        self._work += work
        if result.failing - early[0].failing or result.floods.keys() - early[0].floods.keys():
            self._stop_time *= TUNING.stop_factor
        elif self._stop_time == math.inf and result.failing:
            last = max(peaks.seconds[name] for name in result.failing)
            self._stop_time = last * TUNING.stop_factor + TUNING.stop_seconds
        return Trial(result, peaks)

    def evaluate(
        self, levels: WaterLevels, pipes: Mapping[str, NewPipe], cost: float
    ) -> Evaluation:
        """Return the faults and the rank of a run of these pipes."""
        floods, before = list_floods(levels), self.floods_before
        failing = frozenset(self.limits.find_failing(levels, pipes))
        harmed = frozenset(
            name
            for name, volume in floods.items()
            if name not in before or volume > before[name] * (1 + TUNING.flood_noise)
        )
        wanting = self.volume_worth * sum(floods.values()) + sum(map(self.dry_worth, floods))
        weight = sum(self._weights.get(name, 1.0) for name in sorted(failing))
        wanting += self.freeboard_worth(bool(floods)) * weight
        broken = abs(levels.continuity_error) > BROKEN_CONTINUITY
        overspent = max(cost - self.budget, 0.0)
        rank = Rank(broken, overspent, len(harmed), bool(floods), bool(failing), cost + wanting)
        return Evaluation(levels, cost, floods, failing, harmed, rank)


def _describe_best(best: Evaluation | None) -> str:
    if best is None:
        return ""
    counts = f"{len(best.floods)} flood, {len(best.failing)} fail"
    return f"; the best so far costs {best.cost:,.0f}: {counts}"
