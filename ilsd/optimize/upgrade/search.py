"""An upgrade on given inverts: the forecast proposes, SWMM decides, and each run refits it.

The forecast knows nothing of storage, pumps or loops. So SWMM is also asked directly: pipes are
made as large as they can be, or shrunk by halves, and the changes nearest to harm are undone.
"""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ilsd.criteria.simulated import TOLERANCE
from ilsd.model.arrays import Bools
from ilsd.optimize.upgrade.forecast import Faults, Forecast, Proposal
from ilsd.optimize.upgrade.judge import Hearing, Judge, Verdict
from ilsd.optimize.upgrade.nearness import Nearness
from ilsd.optimize.upgrade.options import KEEP, Choice, Options

# The share of the effort that may go to curing; the rest is for making the cure cheaper.
CURING = 0.55
CURING_TRIES, TRIMMING_TRIES = 12, 3
# A manhole that fails against the forecast is next held lower by this share of its surcharge.
MARGIN_SHARE, LEAST_MARGIN_FEET = 0.25, 0.05


class Trial(NamedTuple):
    choice: Choice
    hearing: Hearing

    @property
    def verdict(self) -> Verdict:
        return self.hearing.verdict

    @property
    def faults(self) -> Faults:
        return Faults(self.verdict.flooded, self.verdict.failing)


class _OutOfRuns(Exception):
    pass


class Search:
    """`best` has always been run to its end, and is never worse than the `start`."""

    def __init__(self, options: Options, judge: Judge, start: Hearing) -> None:
        self.options, self.judge = options, judge
        self.best = Trial((KEEP,) * len(options.sewers), start)
        self.tried = {self.best.choice: self.best}
        self._nearness = Nearness(judge.host, options.sewers)
        self._manholes = {str(sewer.upstream) for sewer in options.sewers}
        self._ceilings: dict[str, float] = {}
        self._effort = 0.0

    def run(self, effort: float) -> None:
        """Until nothing more is gained, or the judge has spent this share of its effort."""
        self._effort = self.judge.spent + (effort - self.judge.spent) * CURING
        with suppress(_OutOfRuns):
            self._cure()
        self._effort = effort
        with suppress(_OutOfRuns):
            while self._trim():
                pass

    def _cure(self) -> None:
        self._pursue(Faults(), CURING_TRIES)
        if not self.best.verdict.failing:
            return
        largest = self._try(self.options.largest())
        for count in (2, 6, 18):
            self._enlarge(largest, self._curable(largest), count)
        if self._curable(largest):
            self._salvage(largest.choice)
        for node in self._curable(largest):
            for count in (1, 4):
                if node in self._curable(largest):
                    self._enlarge(largest, [node], count)
        for node in sorted(self.best.verdict.failing):
            flooded, failing = self.best.faults
            still_failing = failing if node in flooded else failing - {node}  # one step at a time
            self._pursue(Faults(flooded - {node}, still_failing), TRIMMING_TRIES)

    def _curable(self, largest: Trial) -> list[str]:
        return sorted(self.best.verdict.worse_than(largest.verdict))

    def _enlarge(self, largest: Trial, nodes: list[str], count: int) -> None:
        smaller = self._differing(largest.choice)
        near = {each for node in nodes for each in self._nearness.nearest(node, smaller, count)}
        self._salvage(self.options.mixed(self.best.choice, largest.choice, near))

    def _trim(self) -> bool:
        before = self.best
        self._pursue(self.best.faults, TRIMMING_TRIES)
        self._halve()
        for barred in self._bars():
            self._pursue(self.best.faults, TRIMMING_TRIES, barred)
        for sewer in self._dearest_first():
            choice = list(self.best.choice)
            choice[sewer] = max(choice[sewer] - 1, KEEP)
            self._try(self.options.capped(tuple(choice)))
        return self.best is not before

    def _halve(self) -> None:
        """Bisect the option of every replaced sewer at once."""
        least = np.zeros(len(self.best.choice), dtype=int)
        while (least < self.best.choice).any():
            middle = np.minimum((least + self.best.choice) // 2, self.best.choice)
            self._salvage(self.options.capped(tuple(middle.tolist())))
            least = np.where(middle < self.best.choice, middle + 1, least)

    def _dearest_first(self) -> list[int]:
        cost = self.options.cost[self.options.all_sewers, self.best.choice]
        return [sewer for sewer in np.argsort(-cost, kind="stable") if self.best.choice[sewer]]

    def _bars(self) -> Iterator[Bools]:
        """Against one sewer's replacement and then against its size, for others to make up."""
        for sewer in self._dearest_first():
            for smallest in (KEEP + 1, None):
                if option := self.best.choice[sewer]:
                    barred = np.zeros(self.options.cost.shape, dtype=bool)
                    barred[sewer, smallest or option :] = True
                    yield barred

    def _pursue(self, spared: Faults, tries: int, barred: Bools | None = None) -> None:
        """Run what the forecast proposes, and refit it to that run, while it promises a gain."""
        ceilings = self._ceilings if barred is None else dict(self._ceilings)
        start = trial = self.best
        runs, repeated, tried = self.judge.runs + tries, False, []
        for _ in range(4 * tries):
            self._hold_lower(ceilings, trial, spared, repeated)
            proposal = self._proposal(trial, spared, ceilings, barred)
            repeated = proposal.choice in self.tried
            if not self._promises(proposal) or (self.judge.runs >= runs and not repeated):
                break
            tried.append(trial := self._try(proposal.choice))
            if trial.verdict.harmed - self.best.verdict.harmed - self._manholes:
                break  # no forecast sees that harm
        if tried and barred is None and self.best.verdict.faults >= start.verdict.faults:
            self._salvage(min(tried, key=lambda each: each.verdict.faults[1:]).choice)

    def _proposal(
        self, trial: Trial, spared: Faults, ceilings: dict[str, float], barred: Bools | None
    ) -> Proposal:
        first = Forecast(self.options, self.judge, *trial, spared).cheapest(ceilings, barred)
        if not (hopeless := first.faults.flooded & trial.verdict.flooded - spared.flooded):
            return first
        # The water of a flood that stays needs no room below.
        spared = Faults(spared.flooded | hopeless, spared.failing | hopeless)
        return Forecast(self.options, self.judge, *trial, spared).cheapest(ceilings, barred)

    def _promises(self, proposal: Proposal) -> bool:
        now = [len(nodes & self._manholes) for nodes in self.best.faults]
        then = [len(nodes) for nodes in proposal.faults]
        cost = self.options.cost_of(proposal.choice)
        return [*then, cost] < [*now, self.best.hearing.cost - TOLERANCE]

    def _hold_lower(
        self, ceilings: dict[str, float], trial: Trial, spared: Faults, repeated: bool
    ) -> None:
        """Where a spike failed a manhole that the lasting level passes, or a refit was no help."""
        options, verdict = self.options, trial.verdict
        least = LEAST_MARGIN_FEET * options.problem.units.foot
        for name in (verdict.flooded - spared.flooded) | (verdict.failing - spared.failing):
            if (sewer := options.tree.position.get(name)) is None:
                continue
            rim = verdict.run.nodes[name].rim
            head = min(trial.hearing.lasting.head[name], rim)
            limit = rim - self.judge.freeboard * (name not in spared.failing)
            if repeated or head < limit - TOLERANCE:
                head = min(head, ceilings.get(name, head))
                crown = options.up_invert[sewer, 0] + options.pipes.rise[sewer, trial.choice[sewer]]
                ceilings[name] = head - max(least, MARGIN_SHARE * (head - crown))

    def _salvage(self, choice: Choice) -> None:
        """Try these pipes, with ever more of the changes undone around the nodes that suffer."""
        blames: Counter[str] = Counter()
        while (trial := self._try(choice)) is not self.best:
            worse = trial.verdict.worse_than(self.best.verdict)
            if trial.hearing.cost > self.best.hearing.cost:
                if not self.best.verdict.worse_than(trial.verdict):
                    return
                worse = worse & trial.verdict.flooded or worse
            changed = self._differing(choice)
            near = (self._nearness.nearest(node, changed, 2 ** blames[node]) for node in worse)
            if not (blamed := set[int]().union(*near)):
                return
            blames.update(worse)
            choice = self.options.mixed(choice, self.best.choice, blamed)

    def _differing(self, choice: Choice) -> set[int]:
        return set(np.flatnonzero(np.not_equal(choice, self.best.choice)).tolist())

    def _try(self, choice: Choice) -> Trial:
        if choice not in self.tried:
            if self.judge.spent >= self._effort:
                raise _OutOfRuns
            pipes, cost = self.options.new_pipes(choice), self.options.cost_of(choice)
            trial = Trial(choice, self.judge.heard(pipes, cost, self.best.hearing))
            self.tried[choice] = trial
            self.best = min(self.best, trial, key=lambda each: each.hearing.rank)
        return self.tried[choice]
