"""Plan, settle and judge, each time about the best design so far."""

import numpy as np

from ilsd.model.arrays import Floats
from ilsd.model.errors import InfeasibleError
from ilsd.optimize.designs import CandidateDesign, RoutedDesign
from ilsd.optimize.hgl_search.infeasibility import explained
from ilsd.optimize.hgl_search.passes import planned, routed, settled
from ilsd.optimize.hgl_search.rule import GradeLineRule
from ilsd.optimize.hgl_search.scheme import SearchWindow
from ilsd.optimize.hgl_search.sweep import DeadEnd
from ilsd.optimize.hgl_search.tuning import first_reaches, further_reaches, work
from ilsd.optimize.releases import find_min_release, narrow_steps

# Shares by which the flows are overstated, in turn, while plans fail under their own flows.
MARGINS = (0.002, 0.01, 0.03, 0.1)
# Larger, slower pipes lower the flows, so a first plan is also sought for these shares of them.
UNDERSTATED = (0.97, 0.85)
REPAIRS = 3
LEAST_GAIN = 1e-5
# Shares of its peak inflow that a basin may be made to release.
RELEASES = (np.inf, 0.7, 0.45, 0.25, 0.1, 0.0)
# For trying releases, in the unit of `work`.
BASIN_WORK = 3000


class GradeLineSearch:
    def __init__(self, water: GradeLineRule, best: RoutedDesign | None = None) -> None:
        self.water, self.stock, self.rules = water, water.stock, water.stock.rules
        self.best = best
        self.sweeps = 0
        self._dead_end: DeadEnd | None = None

    def run(self, start: CandidateDesign, *further_starts: CandidateDesign) -> RoutedDesign:
        """The exact optimizer goes on from where DDDP stops, so it is never dearer."""
        first, *others = first_reaches(self.stock)
        self._find_any(start, first)
        for reach in others:
            self._improve(self._best.candidate, reach)
        if self.rules.problem.optimizer == "exact":
            for other in further_starts:
                self._improve(other, first)
            self._vary_releases(first)
            for reach in further_reaches(self.stock):
                self._descend(reach)
        return self._best

    def _descend(self, reach: SearchWindow) -> None:
        for _ in range(reach.repeats):
            before = self._best.cost
            self._improve(self._best.candidate, reach)
            if self._best.cost > before * (1 - LEAST_GAIN):
                return

    @property
    def _best(self) -> RoutedDesign:
        assert self.best is not None
        return self.best

    def _find_any(self, start: CandidateDesign, reach: SearchWindow) -> None:
        everything = reach._replace(ranks=None, steeper=(0.3,), rounds=reach.rounds + 1)
        if self._improve(start, reach) or self.best or self._improve(start, everything):
            return
        basins, at_true_flows = self.rules.basins.can_throttle, self._dead_end
        for share in UNDERSTATED:
            if self._improve(start._replace(peak=share * start.peak), everything):
                return
        self._dead_end = at_true_flows
        for share in RELEASES if basins.any() else ():
            if self._improve(self._released(start, np.where(basins, share, np.inf)), everything):
                return
        cause = explained(self.water, self._dead_end)
        raise InfeasibleError(f"{cause}{' Detention does not resolve this.' * bool(basins.any())}")

    def _improve(self, near: CandidateDesign, reach: SearchWindow) -> bool:
        """Whether a design was found, cheaper or not."""
        for margin in MARGINS:
            if (plan := self._planned(near, reach)) is None:
                return False
            if self.best and plan.cost > self.best.cost * (1 - 1e-7):
                return True
            if self._adopt(plan, reach):
                return True
            if self.best and margin > MARGINS[0]:
                return False
            found = routed(self.stock, plan).candidate
            near = found._replace(peak=np.maximum(near.peak, found.peak) * (1 + margin))
        return False

    def _planned(self, near: CandidateDesign, reach: SearchWindow) -> CandidateDesign | None:
        self.sweeps += 1
        try:
            return planned(self.water, near, reach)
        except DeadEnd as dead_end:
            self._dead_end = dead_end
            return None

    def _adopt(self, plan: CandidateDesign, reach: SearchWindow) -> bool:
        """A sweep tries only some levels, so the real ones can fail. Those are then tried too."""
        for _ in range(REPAIRS):
            try:
                found = settled(self.water, plan, reach.precision)
            except DeadEnd as dead_end:
                self._dead_end = dead_end
                return False
            if found.valid:
                self.best = min(self.best or found, found, key=lambda each: each.cost)
                return True
            plan = found.candidate
        return False

    def _released(self, near: CandidateDesign, share: Floats) -> CandidateDesign:
        """With basins that release these shares of their peaks; NaN leaves one as it is."""
        lowest = find_min_release(self.rules, self.rules.all_sewers, near.pond_inflow)
        release = np.maximum(share * np.maximum(near.peak, 1e-9), lowest)
        release = np.where(np.isnan(share), near.release, release)
        return routed(self.stock, near._replace(release=release, tailwater=None)).candidate

    def _vary_releases(self, reach: SearchWindow) -> None:
        """Scan each basin's release, or those of groups, and then close in on the best."""
        basins = np.flatnonzero(self.rules.basins.can_throttle)
        budget = min(BASIN_WORK // work(self.rules.tree), 150)
        if not len(basins) or budget < 2:
            return
        groups = np.array_split(basins, min(len(basins), max(budget // 6, 1)))
        scan = budget >= 10 * len(groups)
        for step in narrow_steps(0.2, 0.002):
            if budget <= 0:
                return
            for group in groups:
                near = self._best.candidate
                now = np.minimum(near.release[group] / np.maximum(near.peak[group], 1e-9), 1.0)
                targets = RELEASES[:-1] if scan else (now - step, now + step)
                budget -= len(targets)
                plans = []
                for target in targets:
                    share = np.full(len(near.size), np.nan)
                    share[group] = np.where(np.asarray(target) < 1, target, np.inf)
                    plans.append(self._planned(self._released(near, share), reach))
                plan = min(filter(None, plans), key=lambda each: each.cost, default=None)
                if plan and plan.cost < self._best.cost:
                    self._adopt(plan, reach)
            scan = False
