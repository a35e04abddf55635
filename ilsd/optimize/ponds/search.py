"""Choose where to store water and how much, for ponds that have a shape and an outlet.

1. Each pond's cost is estimated for a range of releases, and each outfall's permit shared out.
2. The usual search chooses the releases by Eq. 18, at prices that stand for those estimates.
3. Each pond takes its depth. The pipes are searched again, from the levels that the ponds reach.
4. The ponds are sized by routing, and fitted to the pipes.

If the estimates prove wrong, they are corrected and all is done again. The cheapest design wins.
"""

import math
from contextlib import suppress

import numpy as np

from ilsd.model.errors import InfeasibleError
from ilsd.model.network import Manhole, Sewer
from ilsd.model.ponds import PondDesign
from ilsd.model.problem import Problem
from ilsd.optimize.designs import RoutedDesign
from ilsd.optimize.ponds.estimate import EstimatedPond, PondEstimate
from ilsd.optimize.ponds.fitting import FittedDesign, PondFitter
from ilsd.optimize.ponds.permits import Permit
from ilsd.optimize.ponds.pipes import PipeLayer
from ilsd.optimize.ponds.plans import PondChoice, PondChoices
from ilsd.optimize.ponds.tuning import POND_TUNING, PondTuning
from ilsd.optimize.rules import Progress
from ilsd.ponds.outlet import PondOutlet
from ilsd.ponds.site import survey_sites
from ilsd.ponds.sizing import PondDoesNotFitError, PondLimits

WITH_PONDS = "best found: the ponds' releases and depths were searched, not enumerated"
# For each pond: the level of a full outlet pipe, and the pond's own when its inflow peaks.
Levels = dict[Manhole, tuple[float, float]]


def design_with_ponds(
    problem: Problem, progress: Progress | None, tuning: PondTuning = POND_TUNING
) -> FittedDesign:
    """Return the cheapest pipes and ponds found. Raises InfeasibleError."""
    return _PondSearch(problem, PipeLayer(problem, progress), tuning).run()


class _PondSearch:
    def __init__(self, problem: Problem, layer: PipeLayer, tuning: PondTuning) -> None:
        self.problem, self.layer, self.tuning = problem, layer, tuning
        self.fitter = PondFitter(layer, tuning)
        self.is_large = len(problem.sewers) > tuning.large_network
        # The sewers, by number, at whose manholes a pond may be built.
        self.sites = {
            number: sewer
            for number, sewer in enumerate(self.fitter.sewers)
            if sewer.can_store and not sewer.stage_area
        }
        self.corrections = dict.fromkeys(self.sites, 1.0)
        # What holds whatever is chosen: the ponds that exist, and each site's maximum release.
        self.given: PondChoices = {}
        self.base = self._lay_first_design()
        self.permits = [
            Permit(outlet, self.base)
            for outlet in problem.outlets
            if outlet.max_outflow is not None and (self.sites or layer.has_choice)
        ]
        self.tried: list[PondChoices] = []
        self.best: FittedDesign | None = None
        self.failure: InfeasibleError | None = None

    def run(self) -> FittedDesign:
        """Return the best design of a few rounds, or the one without optional ponds if cheaper."""
        rounds_with_design, last_allowed = 0, 1 if self.is_large else self.tuning.improving_rounds
        for _ in range(self.tuning.max_rounds):
            estimates_changed = self._run_round()
            rounds_with_design += self.best is not None
            if not estimates_changed or rounds_with_design >= last_allowed:
                break
        if self.best is None or (not self.is_large and self._has_optional_ponds(self.best)):
            self._try_without_optional_ponds()
        if self.best is None:
            raise self.failure or InfeasibleError("no design was found for these ponds.")
        if not self.sites or self.problem.optimizer != "exact":
            return self.best
        iterations, warnings, *_ = self.best.pipes.summary
        return self.best._replace(
            pipes=self.best.pipes.summarize(iterations, warnings, optimality=WITH_PONDS)
        )

    def _lay_first_design(self) -> RoutedDesign:
        """Return some design to estimate from, and note what is `given`."""
        for sewer in self.fitter.sewers:
            if sewer.stage_area:
                self.given[sewer.upstream] = PondChoice(self._guess_release(sewer))
            elif sewer.can_store:
                self.given[sewer.upstream] = PondChoice(sewer.max_outflow, is_fixed=False)
        design = self.layer.lay_roughly(self.given)
        for number, sewer in self.sites.items():
            if sewer.existing and 0 < design.capacity[number] < sewer.max_outflow:
                release = float(design.capacity[number])
                self.given[sewer.upstream] = PondChoice(release, is_fixed=False)
        if not (existing := self.fitter.route(design, {})):
            return design
        for pond in existing.values():
            self.given[pond.id] = self.fitter.follow(self.given[pond.id], pond)
        return self.layer.lay_roughly(self.given)

    def _guess_release(self, sewer: Sewer) -> float:
        """Return what an existing pond's outlet passes when the pond is brim full."""
        if (size := sewer.orifice_diameter or sewer.diameter) is None:
            return math.inf
        units, coefficient = self.problem.units, self.problem.ponds.discharge_coefficient
        outlet = PondOutlet(
            size / units.sizes_per_length, sewer.stage_area[0][0], coefficient, units
        )
        return float(outlet.find_flow(sewer.stage_area[-1][0]))

    def _estimate_ponds(self, design: RoutedDesign) -> dict[int, PondEstimate]:
        sites = survey_sites(self.fitter.describe(design)) if self.sites else {}
        return {
            number: PondEstimate(sites[number], design, self.corrections[number], self.tuning)
            for number in self.sites
        }

    def _run_round(self) -> bool:
        """Choose the releases and design for them. Tell whether another round may do better."""
        estimates = self._estimate_ponds(self.base)
        max_release = np.full(len(self.base.size), np.inf)
        for manhole, choice in self.given.items():
            max_release[self.fitter.position[manhole]] = choice.release
        for permit in self.permits:
            max_release = permit.share(self.base, estimates, max_release)
        steering = self.given | {
            self.sites[number].upstream: estimate.steer(float(max_release[number]))
            for number, estimate in estimates.items()
        }
        # Without a site, or with none that is routed, the design that steers is the result.
        is_final = not any(map(self.problem.routes_pond, self.sites.values()))
        try:
            guide = self.layer.search(steering) if is_final else self._find_guide(steering)
        except InfeasibleError as error:
            self.failure = self.failure or error
            return False
        expected: dict[int, EstimatedPond] = {}
        try:
            if is_final:
                design = self.fitter.fit(guide, steering, ())
            else:
                choices = self._choose_ponds(guide, steering, expected)
                if self._is_tried(choices):
                    return False
                design = self._design_for(guide, choices)
        except PondDoesNotFitError as error:
            self.failure = error
            return self._give_up_site(self.fitter.position[error.site.sewer.upstream])
        except InfeasibleError as error:
            self.failure = error
            return len(self.tried) == 1
        self._keep_if_best(design)
        return self._learn_from(design, expected)

    def _find_guide(self, steering: PondChoices) -> RoutedDesign:
        """Return a design whose releases are worth building. It need not keep the grade line,
        unless an earlier round has found no pipes that do."""
        if self.best is None and self.tried:
            return self.layer.search(steering)
        return self.layer.search_quickly(steering, self.tuning.steering)

    def _choose_ponds(
        self, guide: RoutedDesign, steering: PondChoices, expected: dict[int, EstimatedPond]
    ) -> PondChoices:
        """Return each routed pond's release and depth, and put its estimate in `expected`."""
        choices, datum = dict(steering), self.problem.outlet.ground
        for number, estimate in self._estimate_ponds(guide).items():
            sewer = self.sites[number]
            if not self.problem.routes_pond(sewer):
                continue
            max_release = steering[sewer.upstream].release
            choices[sewer.upstream] = PondChoice(max_release)
            if (release := float(guide.flows.limit[number])) == math.inf:
                continue
            # If that release no longer fits, the next that does is taken.
            releases = estimate.list_releases(max_release)
            releases = np.append(release, releases[releases > release])
            ponds = estimate.estimate(releases)
            first = int(np.isfinite(ponds.cost).argmax())
            expected[number] = pond = EstimatedPond(*(column[first] for column in ponds))
            crown = float(guide.up[number] + datum - pond.lowering) if pond.lowering else math.inf
            if releases[first] < estimate.peak:
                choices[sewer.upstream] = PondChoice(float(releases[first]), max_crown=crown)
        return choices

    def _is_tried(self, choices: PondChoices) -> bool:
        """Tell whether an earlier round chose all but the same ponds, and note these."""

        def are_alike(one: PondChoice, other: PondChoice) -> bool:
            releases = math.isclose(
                one.release, other.release, rel_tol=self.tuning.release_agreement
            )
            return releases and math.isclose(one.max_crown, other.max_crown, abs_tol=1e-3)

        found = any(all(are_alike(choices[m], old[m]) for m in choices) for old in self.tried)
        self.tried.append(choices)
        return found

    def _design_for(self, guide: RoutedDesign, choices: PondChoices) -> FittedDesign:
        """Return the design with these ponds, at the level that suits the pipes above them."""
        tuning, designs, errors = self.tuning, list[FittedDesign](), list[InfeasibleError]()

        def design_at(levels: Levels, share: float) -> None:
            planned = choices | {
                manhole: choices[manhole]._replace(inflow_level=low + share * (high - low))
                for manhole, (low, high) in levels.items()
            }
            try:
                pipes = self.layer.search(planned, start=designs[-1].pipes if designs else guide)
                designs.append(self.fitter.fit(pipes, planned, self.permits))
            except InfeasibleError as error:
                errors.append(error)

        design_at(levels := self._foresee_levels(guide, choices), 1.0)
        if designs and not self.is_large:
            # The guide's pipes were not the final ones, so the levels may have been off.
            foreseen, levels = levels, self._foresee_levels(designs[0].pipes, choices)
            errors_ft = [
                abs(levels[m][1] - foreseen[m][1]) for m in levels.keys() & foreseen.keys()
            ]
            if max(errors_ft, default=0.0) > tuning.level_error_ft * self.problem.units.foot:
                design_at(levels, 1.0)
        for share in tuning.lower_rise_shares if levels else ():
            if designs and not self._may_gain_by_lower_ponds(designs, guide):
                break
            design_at(levels, share)
        if not designs:
            raise errors[0]
        return min(designs, key=lambda each: each.cost)

    def _may_gain_by_lower_ponds(self, designs: list[FittedDesign], guide: RoutedDesign) -> bool:
        """Tell whether the last design is the best, and the pipes above its ponds cost much more
        than the guide's."""
        last, tree = designs[-1], guide.rules.tree
        if self.is_large or last.cost > min(each.cost for each in designs):
            return False
        has_pond = np.zeros(tree.size)
        has_pond[[tree.position[pond.id] for pond in last.ponds]] = 1.0
        above_pond = tree.sum_to_outlet(has_pond) > has_pond
        dearer = (last.pipes.installation - guide.installation)[above_pond].sum()
        return bool(dearer > self.tuning.costly_backwater * sum(pond.cost for pond in last.ponds))

    def _foresee_levels(self, guide: RoutedDesign, choices: PondChoices) -> Levels:
        """Return the levels of each new pond that pipes enter."""
        if not self.problem.criteria.binds_grade_line:
            return {}
        design, foot = self.fitter.describe(guide), self.problem.units.foot
        sites, limits, lows = survey_sites(design), {}, {}
        for number, sewer in self.sites.items():
            release, site = choices[sewer.upstream].release, sites[number]
            if not self.problem.routes_pond(sewer) or release >= guide.flows.peak[number]:
                continue
            limits[number] = PondLimits(release)
            if site.lowest_feeder < math.inf:
                ceiling, crown = site.max_level_above, design.sewers[number].upstream_crown
                lows[number] = low = min(max(crown, site.tailwater), ceiling)
                highest = ceiling - self.tuning.min_head_share * (ceiling - low)
                limits[number] = PondLimits(release, highest)
        highs = {
            number: min(limits[number].inflow_level, sites[number].max_level) for number in lows
        }
        # The ponds may fit only once they lie deeper.
        with suppress(PondDoesNotFitError):
            for number, pond in self.fitter.route(guide, limits if lows else {}).items():
                if number in lows:
                    found = pond.inflow_level + self.tuning.level_allowance_ft * foot
                    highs[number] = min(highs[number], found)
        return {
            self.sites[number].upstream: (min(low, highs[number]), highs[number])
            for number, low in lows.items()
        }

    def _keep_if_best(self, design: FittedDesign) -> None:
        """Keep a design that meets every limit and is the cheapest; or else note why it fails."""
        for pond in design.ponds:
            if cause := self._find_broken_limit(pond):
                self.failure = InfeasibleError(
                    f"no design for the pond at manhole {pond.id}: {cause}"
                )
                return
        for permit in self.permits:
            if excess := permit.find_excess(design.pipes):
                self.failure = InfeasibleError(
                    f"no design found for {permit.outlet}: {permit.limit + excess:.4g} "
                    f"{self.problem.units.flow} reaches it, over its permitted discharge of "
                    f"{permit.limit:g} (max_outflow)."
                )
                return
        if self.best is None or design.cost < self.best.cost:
            self.best = design

    def _find_broken_limit(self, pond: PondDesign) -> str | None:
        """Return in words the limit on a new pond's size that it passes, if there is one."""
        if (sewer := self.sites.get(self.fitter.position[pond.id])) is None:
            return None
        units = self.problem.units
        holding = f"holding its release to {pond.peak_outflow:.4g} {units.flow} takes"
        if pond.top_area > (sewer.max_area or math.inf):
            return (
                f"{holding} {pond.top_area:.0f} {units.footprint} at a depth of "
                f"{pond.rim - pond.floor:.2f} {units.length}, over its max_area of "
                f"{sewer.max_area:g}."
            )
        if pond.volume > sewer.max_storage:
            volume = f"{pond.volume:.0f} {units.volume}"
            return f"{holding} {volume}, over its max_storage of {sewer.max_storage:g}."
        return None

    def _learn_from(self, design: FittedDesign, expected: dict[int, EstimatedPond]) -> bool:
        """Correct the estimates by this design, and tell whether any was far out."""
        changed, tuning = False, self.tuning
        for pond in design.ponds:
            if (estimate := expected.get(number := self.fitter.position[pond.id])) is None:
                continue
            ratio = pond.built_volume / float(estimate.built_volume)
            if self._find_broken_limit(pond):
                ratios = pond.top_area / estimate.top_area, pond.volume / estimate.volume
                self.corrections[number] *= tuning.overcorrection * float(np.max([*ratios, 1.0]))
                changed = True
            elif abs(math.log(ratio)) > math.log1p(tuning.estimate_error):
                self.corrections[number] *= ratio
                changed = True
        for permit in self.permits:
            if excess := permit.find_excess(design.pipes):
                permit.target -= tuning.overcorrection * excess
                changed = True
        return changed

    def _give_up_site(self, number: int) -> bool:
        """Price a pond that did not fit out of the next round. Tell whether that is news."""
        is_news = self.corrections[number] < math.inf
        self.corrections[number] = math.inf
        return is_news

    def _has_optional_ponds(self, design: FittedDesign) -> bool:
        """Tell whether a new pond was built only because it seemed to pay."""
        new = (pond for pond in design.ponds if not pond.existing)
        return any(pond.peak_inflow <= self.given[pond.id].release for pond in new)

    def _try_without_optional_ponds(self) -> None:
        """Design with only the ponds that a maximum release forces, unless a permit needs more."""
        if not self.sites or any(permit.find_excess(self.base) for permit in self.permits):
            return
        choices = self.given | {
            sewer.upstream: PondChoice(self.given[sewer.upstream].release)
            for sewer in self.sites.values()
            if self.problem.routes_pond(sewer)
        }
        failure = self.failure
        with suppress(InfeasibleError):
            pipes = self.layer.search(choices)
            self._keep_if_best(self.fitter.fit(pipes, choices, self.permits))
        self.failure = failure or self.failure
