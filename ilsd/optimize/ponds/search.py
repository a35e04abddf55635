"""Choose where to store water and how much, for ponds that have a shape and an outlet.

1. Each pond's cost is estimated for a range of releases, and each outfall's permit is shared out.
2. The usual search chooses the releases by Eq. 18, at prices that stand for those estimates. Its
   design is only a guide, and takes no account of the grade line.
3. Each pond takes its depth. The pipes are searched again, from the levels that the ponds reach.
4. The ponds are sized by routing, and fitted to the pipes.

If the estimates prove wrong, they are corrected and all is done again. Where the grade line makes
the pipes cost more than the guide's, lower releases are tried. The cheapest design wins.
"""

import math
from contextlib import suppress

import numpy as np

from ilsd.model.errors import InfeasibleError
from ilsd.model.ponds import PondDesign
from ilsd.model.problem import Problem
from ilsd.optimize.designs import RoutedDesign
from ilsd.optimize.ponds.fitting import FittedDesign, PondFitter
from ilsd.optimize.ponds.levels import LevelSearch
from ilsd.optimize.ponds.permits import Permit
from ilsd.optimize.ponds.pipes import PipeLayer
from ilsd.optimize.ponds.plans import PondChoices
from ilsd.optimize.ponds.sites import ChosenPonds, PondSites
from ilsd.optimize.ponds.tuning import POND_TUNING, PondTuning
from ilsd.optimize.rules import Progress
from ilsd.ponds.sizing import PondDoesNotFitError

WITH_PONDS = "best found: the ponds' releases and depths were searched, not enumerated"


def design_with_ponds(
    problem: Problem, progress: Progress | None, tuning: PondTuning = POND_TUNING
) -> tuple[RoutedDesign, tuple[PondDesign, ...]]:
    """Return the cheapest pipes and ponds found. Raises InfeasibleError."""
    search = _PondSearch(PondFitter(PipeLayer(problem, progress), tuning))
    pipes, ponds, _ = search.run()
    if search.sites.new and problem.optimizer == "exact":
        pipes = pipes.summarize(pipes.summary.iterations, pipes.summary.warnings, False, WITH_PONDS)
    return pipes, ponds


class _PondSearch:
    def __init__(self, fitter: PondFitter) -> None:
        self.fitter, self.layer, self.tuning = fitter, fitter.layer, fitter.tuning
        self.problem, self.sites = fitter.problem, PondSites(fitter)
        self.is_large = fitter.is_large
        # With nothing to choose, a run is an evaluation, and its review reports on the permits.
        if self.sites.new or self.layer.has_choice:
            permitted = (each for each in self.problem.outlets if each.max_outflow is not None)
            fitter.permits += [Permit(outlet, self.sites.base) for outlet in permitted]
        self.tried: list[PondChoices] = []
        self.best: FittedDesign | None = None
        self.failure = InfeasibleError("no design was found for these ponds.")
        # Of the last round.
        self.guide, self.steering = self.sites.base, self.sites.given

    def run(self) -> FittedDesign:
        """Return the best design. Raises InfeasibleError."""
        rounds_left = 1 if self.is_large else self.tuning.improving_rounds
        for _ in range(self.tuning.max_rounds):
            try:
                may_do_better = self._run_round()
            except InfeasibleError as error:
                self.failure = error
                may_do_better = isinstance(error, PondDoesNotFitError) and self.sites.give_up(
                    error.site.sewer
                )
            rounds_left -= self.best is not None
            if not (may_do_better and rounds_left):
                break
        failure = self.failure
        if self.sites.routed:
            if self.best is None:
                self._hold_ever_more_back()
            if not self.is_large and self.problem.optimizer == "exact":
                self._lower_releases()
            self._refine_pipes()
            if self.best is None or not self.is_large:
                self._try_without_optional_ponds()
        if self.best is None:
            raise self.sites.blame_existing_pond(failure)
        return self.best

    def _run_round(self) -> bool:
        """Choose the releases and design for them. Tell whether another round may do better."""
        sites = self.sites
        estimates, max_release = sites.estimate(sites.base), np.full(len(sites.base.size), np.inf)
        for manhole, choice in sites.given.items():
            max_release[self.fitter.position[manhole]] = choice.release
        for permit in self.fitter.permits:
            max_release = permit.share(sites.base, estimates, max_release)
        self.steering = steering = sites.given | {
            sites.new[number].upstream: estimate.steer(float(max_release[number]))
            for number, estimate in estimates.items()
        }
        if not sites.routed:  # so the design that steers is the result
            design = self.fitter.fit(self.layer.search(steering), steering)
            self._keep_if_best(design)
            return self._tighten_permits(design)
        self.guide = self.layer.search_quickly(steering, self.tuning.steering)
        releases = {number: float(self.guide.flows.limit[number]) for number in sites.routed}
        chosen = sites.choose(self.guide, steering, releases)
        if (found := self._design_for(chosen, self.guide, thoroughly=not self.is_large)) is None:
            return False
        expected = {sites.routed[number].upstream: each for number, each in chosen.expected.items()}
        far_out = [
            sites.correct(pond, expected[pond.id], found.cost)
            for pond in found.ponds
            if pond.id in expected
        ]
        return self._tighten_permits(found) or any(far_out)

    def _design_for(
        self, chosen: ChosenPonds, start: RoutedDesign, thoroughly: bool
    ) -> FittedDesign | None:
        """Return the design with these ponds, or None if they were tried. Keep it if it is best."""
        if any(self._are_alike(chosen.choices, earlier) for earlier in self.tried):
            return None
        self.tried.append(chosen.choices)
        to_beat = self.best.cost if self.best else math.inf
        design = LevelSearch(self.fitter, start, chosen.choices, to_beat).run(thoroughly)
        self._keep_if_best(design)
        return design

    def _are_alike(self, one: PondChoices, other: PondChoices) -> bool:
        return all(
            math.isclose(one[at].release, other[at].release, rel_tol=self.tuning.release_agreement)
            and math.isclose(one[at].max_crown, other[at].max_crown, abs_tol=1e-3)
            for at in one
        )

    def _keep_if_best(self, design: FittedDesign) -> None:
        """Keep a design that meets every limit and is the cheapest; or else note why it fails."""
        for pond in design.ponds:
            if cause := self.sites.describe_broken_limit(pond):
                self.failure = InfeasibleError(
                    f"no design for the pond at manhole {pond.id}: {cause}."
                )
                return
        for permit in self.fitter.permits:
            if excess := permit.find_excess(design.pipes):
                self.failure = InfeasibleError(permit.describe_excess(excess))
                return
        if self.best is None or design.cost < self.best.cost:
            self.best = design

    def _tighten_permits(self, design: FittedDesign) -> bool:
        """Share out less of each permit that the design passes, and tell whether it passes any."""
        excesses = [permit.find_excess(design.pipes) for permit in self.fitter.permits]
        for permit, excess in zip(self.fitter.permits, excesses, strict=True):
            permit.target -= self.tuning.overcorrection * excess
        return any(excesses)

    def _try_releases(self, releases: dict[int, float]) -> bool:
        """Design for these releases, and tell whether that gave the best design so far."""
        before = self.best
        chosen = self.sites.choose(self.guide, self.steering, releases)
        with suppress(InfeasibleError):
            self._design_for(chosen, before.pipes if before else self.guide, thoroughly=False)
        return self.best is not before

    def _hold_ever_more_back(self) -> None:
        """Look for any design, with a pond at every site. An orifice can hold back more than the
        guide's pipes could."""
        peak = self.guide.flows.peak
        for share in self.tuning.rescue_shares:
            if self._try_releases({number: share * peak[number] for number in self.sites.routed}):
                return

    def _lower_releases(self) -> None:
        """Lower the release of each site in turn, from the top, for as long as that pays."""
        trials_left = self.tuning.lower_release_trials
        for number in sorted(self.sites.routed, reverse=True):
            while self.best and trials_left:
                flows = self.best.pipes.flows
                planned = self.best.planned
                releases = {n: planned[at.upstream].release for n, at in self.sites.routed.items()}
                lower = self.tuning.release_step * float(flows.flow[number])
                if not self._may_gain_by_release(self.best, number, lower):
                    break
                trials_left -= 1
                if not self._try_releases(releases | {number: lower}):
                    break

    def _may_gain_by_release(self, best: FittedDesign, number: int, lower: float) -> bool:
        """Tell whether the grade line adds enough to the pipes below a site to repay a lower
        release there. Without the grade line, the guide has found that it does not pay."""
        estimate = self.sites.estimate(best.pipes)[number]
        now, then = estimate.estimate(np.array([best.pipes.flows.flow[number], lower])).cost
        dearer = best.pipes.installation - self.guide.installation
        below = float(best.pipes.rules.tree.sum_to_outlet(dearer)[number])
        return bool(then < math.inf and below > self.tuning.promising_share * (then - now))

    def _refine_pipes(self) -> None:
        """Search the best design's pipes in full. Those of the trials were searched briefly."""
        # Without the grade line, a search from a start has nothing to refine.
        refines = self.problem.optimizer == "exact" and self.problem.criteria.binds_grade_line
        if self.best and refines and not self.is_large:
            pipes, _, planned = self.best
            with suppress(InfeasibleError):
                pipes = self.layer.search(planned, pipes)
                self._keep_if_best(self.fitter.fit(pipes, planned, self.best.cost))

    def _try_without_optional_ponds(self) -> None:
        """Design with only the ponds that a maximum release forces, unless a permit needs more."""
        sites = self.sites
        if any(permit.find_excess(sites.base) for permit in self.fitter.permits):
            return
        new = [pond for pond in self.best.ponds if not pond.existing] if self.best else []
        if self.best and all(pond.peak_inflow > sites.given[pond.id].release for pond in new):
            return
        choices = sites.given | {
            sewer.upstream: sites.fix_release(sewer, sites.given[sewer.upstream].release)
            for sewer in sites.routed.values()
        }
        to_beat = self.best.cost if self.best else math.inf
        with suppress(InfeasibleError):
            brief = self.layer.search(choices, briefly=True)
            if brief.cost * (1 - self.tuning.refining_gain) < to_beat:
                self._keep_if_best(self.fitter.fit(self.layer.search(choices), choices, to_beat))
