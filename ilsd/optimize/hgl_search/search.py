"""The outer loop: plan near the best design so far, lay the plan, and keep it if it is better."""

import numpy as np

from ilsd.criteria.pipe_limits import mention_other_limits
from ilsd.model.arrays import Floats, Ints
from ilsd.model.errors import InfeasibleError
from ilsd.optimize.designs import CandidateDesign, RoutedDesign
from ilsd.optimize.hgl_search.infeasibility import explain_dead_end
from ilsd.optimize.hgl_search.planner import Planner, stack_peaks, with_peaks
from ilsd.optimize.hgl_search.sweep import DeadEnd
from ilsd.optimize.hgl_search.tuning import SearchWindow
from ilsd.optimize.releases import find_flattest_release, find_min_release, narrow_steps

# Two costs within this share of each other differ only by rounding.
SAME_COST = 1e-7
# Stands in for a peak of nothing, where a release is taken as a share of it.
TINY_FLOW = 1e-9


class GradeLineSearch:
    """This keeps the cheapest design that passes, while sweeps look for a cheaper one."""

    def __init__(
        self, planner: Planner, best: RoutedDesign | None = None, rival: RoutedDesign | None = None
    ) -> None:
        """`best` and `rival` are designs that are known to pass, if there are any.

        Only the exact optimizer has a rival. It comes in once the first sweeps are made.
        """
        self.planner, self.tuning = planner, planner.tuning
        self.options, self.rules = planner.options, planner.rules
        self.best, self._rival = best, rival
        self.sweeps = 0
        self._dead_end: DeadEnd | None = None  # the last, to explain a failure by

    def run(self, start: CandidateDesign, *further_starts: CandidateDesign) -> RoutedDesign:
        """Return the best design found from these starts. Raises InfeasibleError.

        The exact optimizer goes on from where DDDP stops, so it is never dearer.
        """
        tree, sizes_only = self.rules.tree, self.options.only_sizes_vary
        first, *others = self.tuning.list_first_windows(tree, sizes_only)
        self._find_any_design(start, first)
        for window in others:
            self._improve(self._best.candidate, window)
        if self.rules.problem.optimizer == "exact":
            if self._rival and self._rival.cost < self._best.cost:
                self.best = self._rival
            for other_start in further_starts:
                self._improve(other_start, first)
            self._vary_releases(first)
            effort = self.rules.problem.criteria.effort
            step_ft = (self.options.levels.step or 0.0) / self.rules.problem.units.foot
            for window in self.tuning.list_further_windows(tree, sizes_only, effort, step_ft):
                self._improve_repeatedly(window)
        return self._best

    @property
    def _best(self) -> RoutedDesign:
        assert self.best is not None
        return self.best

    def _find_any_design(self, start: CandidateDesign, window: SearchWindow) -> None:
        """Look ever further from the start until some design passes. Raises InfeasibleError."""
        widest = window._replace(
            size_steps=None,
            extra_fall_diameters=self.tuning.last_resort_fall_diameters,
            selection_rounds=window.selection_rounds + 1,
        )
        if self._improve(start, window) or self.best or self._improve(start, widest):
            return
        at_true_flows = self._dead_end
        for share in self.tuning.understatements:
            if self._improve(with_peaks(start, share * stack_peaks(start)), widest):
                return
        self._dead_end = at_true_flows
        ponds = self.rules.basins.can_throttle
        if not ponds.any():
            raise InfeasibleError(self._explain_failure())
        for share in self.tuning.pond_releases:
            if self._improve(self._set_releases(start, np.where(ponds, share, np.inf)), widest):
                return
        flattest = find_flattest_release(self.rules) / np.maximum(start.peak, TINY_FLOW)
        if self._improve(self._set_releases(start, np.where(ponds, flattest, np.inf)), widest):
            return
        raise InfeasibleError(f"{self._explain_failure()} Detention does not resolve this.")

    def _explain_failure(self) -> str:
        cause = explain_dead_end(self.planner.rule, self._dead_end)
        return mention_other_limits(self.rules.problem, cause)

    def _improve_repeatedly(self, window: SearchWindow) -> None:
        for _ in range(window.repeats):
            before = self._best.cost
            self._improve(self._best.candidate, window)
            if self._best.cost > before * (1 - self.tuning.min_gain):
                return

    def _improve(self, near: CandidateDesign, window: SearchWindow) -> bool:
        """Plan within the window, and tell whether that gave a design, cheaper or not.

        A plan that fails under its own flows is made again for higher ones. The flows planned for
        never fall, so the plans cannot go round in a circle.
        """
        for attempt, overstatement in enumerate(self.tuning.overstatements):
            if (plan := self._plan(near, window)) is None:
                return False
            if self.best and plan.cost > self.best.cost * (1 - SAME_COST):
                return True
            if self._adopt(plan, window):
                return True
            if self.best and attempt > 0:
                return False
            routed = self.planner.route(plan)
            peaks = np.maximum(stack_peaks(near), stack_peaks(routed))
            near = with_peaks(routed, peaks * (1 + overstatement))
        return False

    def _plan(self, near: CandidateDesign, window: SearchWindow) -> CandidateDesign | None:
        """Return the cheapest plan within the window, or None at a dead end."""
        self.sweeps += 1
        try:
            return self.planner.plan(near, window)
        except DeadEnd as dead_end:
            self._dead_end = dead_end
            return None

    def _adopt(self, plan: CandidateDesign, window: SearchWindow) -> bool:
        """Lay the plan, keep it if it is the best so far, and tell whether it passes.

        A sweep tests only some water levels, so the real ones can fail. The plan is then laid
        again with those levels among the ones tested.
        """
        if window.walks_plan_first:
            plan = self.planner.find_levels(plan)
        for _ in range(self.tuning.repairs):
            try:
                design = self.planner.lay(plan, window.precision_ft)
            except DeadEnd as dead_end:
                self._dead_end = dead_end
                return False
            if design.valid:
                if self.best is None or design.cost < self.best.cost:
                    self.best = design
                return True
            plan = design.candidate
        return False

    def _set_releases(self, near: CandidateDesign, share: Floats) -> CandidateDesign:
        """Return the candidate, routed with ponds that release these shares of their peaks.

        `share` has one value for each sewer. NaN leaves a pond as it is.
        """
        lowest = find_min_release(self.rules, self.rules.all_sewers, near.pond_inflow)
        release = np.maximum(share * np.maximum(near.peak, TINY_FLOW), lowest)
        release = np.where(np.isnan(share), near.release, release)
        return self.planner.route(near._replace(release=release, tailwater=None))

    def _vary_releases(self, window: SearchWindow) -> None:
        """Scan the release of each pond, or of groups of ponds, and then close in on the best."""
        tuning, ponds = self.tuning, np.flatnonzero(self.rules.basins.can_throttle)
        work = tuning.estimate_work(self.rules.tree)
        sweeps_left = min(tuning.pond_work // work, tuning.max_pond_sweeps)
        if not len(ponds) or sweeps_left < 2:
            return
        affordable_groups = max(sweeps_left // tuning.sweeps_per_pond_group, 1)
        groups = np.array_split(ponds, min(len(ponds), affordable_groups))
        scan = sweeps_left >= tuning.sweeps_to_scan_group * len(groups)
        for step in narrow_steps(tuning.first_release_step, tuning.last_release_step):
            if sweeps_left <= 0:
                return
            for group in groups:
                near = self._best.candidate
                now = np.minimum(near.release[group] / np.maximum(near.peak[group], TINY_FLOW), 1.0)
                shares = [now - step, now + step]
                if scan:
                    shares = [np.full(len(group), each) for each in tuning.pond_releases if each]
                sweeps_left -= len(shares)
                self._try_releases(group, shares, window)
            scan = False

    def _try_releases(self, ponds: Ints, shares: list[Floats], window: SearchWindow) -> None:
        """Plan for each of these shares of the ponds' peaks, and lay the cheapest plan."""
        near, plans = self._best.candidate, []
        for of_ponds in shares:
            share = np.full(len(near.size), np.nan)
            share[ponds] = np.where(of_ponds < 1, of_ponds, np.inf)
            if (plan := self._plan(self._set_releases(near, share), window)) is not None:
                plans.append(plan)
        cheapest = min(plans, key=lambda plan: plan.cost, default=None)
        if cheapest is not None and cheapest.cost < self._best.cost:
            self._adopt(cheapest, window)
