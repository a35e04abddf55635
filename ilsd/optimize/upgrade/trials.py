"""The choices that SWMM has run, the best of them, and the two ways of closing in on a better."""

from collections import Counter
from collections.abc import Iterable
from itertools import islice

import numpy as np

from ilsd.criteria.simulated import TOLERANCE
from ilsd.model.arrays import Bools
from ilsd.model.errors import InputError
from ilsd.optimize.upgrade.evaluator import Evaluation, SwmmEvaluator, Trial
from ilsd.optimize.upgrade.options import KEEP, Choice, UpgradeOptions
from ilsd.optimize.upgrade.paths import ModelPaths
from ilsd.optimize.upgrade.surrogate import Forecast, Goal, SteadySurrogate
from ilsd.optimize.upgrade.tuning import TUNING


class OutOfRuns(Exception):
    """The effort that was allowed has been spent."""


class UpgradeTrials:
    """`best` has always been run to its end, and is never worse than the `start`.

    A run raises OutOfRuns once the evaluator has spent the share `effort`.
    """

    def __init__(self, options: UpgradeOptions, evaluator: SwmmEvaluator, start: Trial) -> None:
        self.options, self.evaluator = options, evaluator
        self.paths = ModelPaths(options.model, options.sewers)
        self.best: Choice = (KEEP,) * len(options.sewers)
        self.tried = {self.best: start}
        self.proposed: set[Choice] = set()  # by the surrogate
        self.effort = 0.0
        self._manholes = frozenset(map(str, options.tree.position))
        # The levels, lower than the criteria's, that some manholes have been found to need.
        # A whole cure pushes them down where it fails, so a partial one keeps its own.
        self._ceilings: dict[str, float] = {}
        self._relief_ceilings: dict[str, float] = {}
        self.harms: Counter[str] = Counter()  # how often a partial cure has harmed each node

    @property
    def result(self) -> Evaluation:
        """Return what SWMM made of the best choice."""
        return self.tried[self.best].result

    def run(self, choice: Choice, to_the_end: bool = False) -> Evaluation:
        """Return what SWMM makes of a choice, which becomes the best if it is.

        One that cannot become so is stopped early, unless it is wanted `to_the_end`.
        """
        if choice not in self.tried:
            if self.evaluator.spent >= self.effort:
                raise OutOfRuns
            pipes, cost = self.options.list_new_pipes(choice), self.options.cost_of(choice)
            try:
                trial = self.evaluator.run_trial(pipes, cost, None if to_the_end else self.result)
            except InputError:  # SWMM ran the model, so it is these pipes that it cannot take
                rank = self.result.rank._replace(broken=True, score=np.inf)
                trial = Trial(
                    self.result._replace(cost=cost, rank=rank), self.tried[self.best].peaks
                )
            self.tried[choice] = trial
            if trial.result.rank < self.result.rank:
                self.best = choice
        return self.tried[choice].result

    def improves(self, choice: Choice) -> bool:
        """Run a choice unless it is over the budget, and tell whether it is a new best."""
        before = self.best
        if self.options.cost_of(choice) <= self.evaluator.budget:
            self.run(choice)
        return self.best != before

    def fit_surrogate(self, choice: Choice) -> SteadySurrogate:
        """Return the surrogate that is fitted to the run of this choice."""
        return SteadySurrogate(self.options, self.evaluator, choice, self.tried[choice])

    def pursue(
        self,
        goal: Goal,
        refits: int,
        max_cost: float = np.inf,
        barred: Bools | None = None,
        start: Choice | None = None,
    ) -> None:
        """Run what the surrogate proposes, and refit it to that run, while it promises a gain."""
        ceilings = self._relief_ceilings if goal.floods else self._ceilings
        if barred is not None:  # what is learnt under a bar holds for no other goal
            ceilings = dict(ceilings)
        choice, repeated = start or self.best, False
        options, last_run = self.options, self.evaluator.runs + refits
        last_free_run = self.evaluator.runs + refits * TUNING.free_refit_share
        bars = np.zeros(options.cost.shape, dtype=bool) if barred is None else barred
        for _ in range(4 * refits):  # a proposal that has been run before costs no run
            self._lower_ceilings(ceilings, choice, goal, repeated)
            if self.evaluator.runs >= last_free_run:
                # Refits can swing to and fro, so from here on no pipe gets smaller.
                smaller = options.gain < options.gains_of(choice)[:, None]
                forecast = self._forecast(choice, goal, ceilings, smaller | bars)
            else:
                forecast = self._forecast(choice, goal, ceilings, bars)
            repeated = forecast.choice in self.tried
            if self.options.cost_of(forecast.choice) > max_cost:
                break
            if not self._promises(forecast, goal) or (
                self.evaluator.runs >= last_run and not repeated
            ):
                break
            result = self.run(choice := forecast.choice)
            self.proposed.add(choice)
            if goal.floods and not repeated:
                # The surrogate sees peaks and not volumes, so it can only keep such a node dry.
                self.harms.update(result.harmed)
                left = {k: volume for k, volume in goal.floods.items() if k not in result.harmed}
                goal = goal._replace(floods=left)
            if result.rank.score == np.inf:
                break  # SWMM refused these pipes, so there is nothing to fit
            if not (result.failing & self._manholes) and choice != self.best:
                break  # what is left lies where no forecast sees it

    def salvage(self, choice: Choice) -> None:
        """Try these pipes, with ever more of their changes undone around the nodes that suffer."""
        blames: Counter[str] = Counter()
        while (result := self.run(choice)) is not self.result:
            best = self.result
            worse = result.harmed or result.floods.keys() - best.floods.keys()
            if result.cost < best.cost:
                worse = worse or result.failing - best.failing
            elif not self._offers_relief(result):
                return
            changed = set(np.flatnonzero(np.not_equal(choice, self.best)).tolist())
            # Larger pipes do harm below them, and smaller ones all around.
            walk = self.paths.walk_outward if result.cost < best.cost else self.paths.walk_upstream
            blamed: set[int] = set()
            for node in sorted(worse):
                near = _pick(walk([node]), changed, 3 ** blames[node])
                blamed.update(near or _pick(self.paths.walk_outward([node]), changed, 1))
            blames.update(worse)
            gains = self.options.gains_of(choice)
            gains[list(blamed)] = self.options.gains_of(self.best)[list(blamed)]
            smaller = {k: self.best[k] for k in blamed if self.best[k] < choice[k]}
            undone = self.options.choose(choice, gains, smaller)
            if undone == choice or max(blames.values(), default=0) > TUNING.max_blames:
                return
            choice = undone

    def _offers_relief(self, result: Evaluation) -> bool:
        best = self.result
        less = sum(result.floods.values()) < sum(best.floods.values())
        return less or bool(
            best.floods.keys() - result.floods.keys() or best.failing - result.failing
        )

    def _forecast(
        self, choice: Choice, goal: Goal, ceilings: dict[str, float], barred: Bools | None
    ) -> Forecast:
        """Return the surrogate's pipes. The water of a flood that must stay needs no room below."""
        surrogate, floods = self.fit_surrogate(choice), self.tried[choice].result.floods
        ceilings = {name: level for name, level in ceilings.items() if name not in goal.floods}
        forecast = surrogate.find_cheapest(goal, ceilings, barred)
        stay = {name: floods[name] for name in forecast.missed if name in floods}
        if not stay:
            return forecast
        rest = {name: level for name, level in ceilings.items() if name not in stay}
        second = surrogate.find_cheapest(
            goal._replace(floods={**goal.floods, **stay}), rest, barred
        )
        return second._replace(missed=second.missed.union(stay))

    def _promises(self, forecast: Forecast, goal: Goal) -> bool:
        """Tell whether the forecast comes nearer to the goal than the best, or as near for less."""
        best, worth = self.result, min(goal.freeboard_worth, self.options.max_cost)
        missed = len(self._find_missed(best, goal) & self._manholes)
        now = best.cost + worth * len(best.failing & self._manholes)
        then = self.options.cost_of(forecast.choice) + worth * len(forecast.failing)
        return (len(forecast.missed), then) < (missed, now - TOLERANCE * max(now, 1) / 1e3)

    @staticmethod
    def _find_missed(result: Evaluation, goal: Goal) -> set[str]:
        floods = result.floods.items()
        allowed = {name: volume * (1 + TUNING.flood_noise) for name, volume in goal.floods.items()}
        return {name for name, volume in floods if volume > allowed.get(name, -1.0)}

    def _lower_ceilings(
        self, ceilings: dict[str, float], choice: Choice, goal: Goal, repeated: bool
    ) -> None:
        """Hold a manhole lower where a spike failed it, or where a refit changed nothing."""
        options, (result, peaks) = self.options, self.tried[choice]
        missed = self._find_missed(result, goal)
        short = result.failing - result.floods.keys() if goal.freeboard_worth else frozenset()
        for name in ((missed | short) & self._manholes) - goal.floods.keys():
            sewer, rim = options.tree.position[name], result.levels.nodes[name].rim
            head = min(peaks.head[name], rim)
            limit = rim if name in missed else min(self.evaluator.limits.max_level[name], rim)
            if repeated or head < limit - TOLERANCE:
                head = min(head, ceilings.get(name, head))
                at = sewer, choice[sewer]
                surcharge = head - options.up_invert[at] - options.pipes.rise[at]
                least = TUNING.min_margin * options.problem.units.foot
                ceilings[name] = head - max(least, TUNING.margin_share * surcharge)


def _pick(sewers: Iterable[int], among: set[int], count: int) -> list[int]:
    return list(islice((sewer for sewer in sewers if sewer in among), count))
