"""The ponds that exist, the sites for new ones, and what the search has learnt of each site."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ilsd.criteria.water_level import lacks_freeboard
from ilsd.model.errors import InfeasibleError
from ilsd.model.network import Sewer
from ilsd.model.ponds import PondDesign
from ilsd.optimize.designs import RoutedDesign
from ilsd.optimize.ponds.estimate import EstimatedPond, PondEstimate
from ilsd.optimize.ponds.fitting import PondFitter
from ilsd.optimize.ponds.plans import PondChoice, PondChoices
from ilsd.ponds.outlet import PondOutlet
from ilsd.ponds.site import survey_sites


class ChosenPonds(NamedTuple):
    """The pipes are to be laid for these `choices`, and the new ponds are `expected` to be so."""

    choices: PondChoices
    expected: dict[int, EstimatedPond]


class PondSites:
    """This holds what is known of the ponds, from one round of the search to the next.

    new: the sewers, by number, at whose manholes a pond may be built.
    routed: those of them at which it would have a shape and an outlet.
    given: what holds whatever is chosen: the ponds that exist, and each site's maximum release.
    base: some design with only those, to estimate from.
    """

    def __init__(self, fitter: PondFitter) -> None:
        self.fitter, self.problem, self.tuning = fitter, fitter.problem, fitter.tuning
        self.new = {n: s for n, s in enumerate(fitter.sewers) if s.can_store and not s.stage_area}
        self.routed = {n: sewer for n, sewer in self.new.items() if self.problem.routes_pond(sewer)}
        self._corrections = dict.fromkeys(self.new, 1.0)
        self.given: PondChoices = {
            sewer.upstream: PondChoice(self._guess_release(sewer))
            if sewer.stage_area
            else PondChoice(sewer.max_outflow, is_fixed=False)
            for sewer in fitter.sewers
            if sewer.can_store
        }
        self.base = base = fitter.layer.lay_roughly(self.given)
        for number, sewer in self.new.items():
            if sewer.existing and 0 < base.capacity[number] < sewer.max_outflow:
                self.given[sewer.upstream] = PondChoice(float(base.capacity[number]), False)
        self._existing: list[PondDesign] = []
        if any(sewer.stage_area for sewer in fitter.sewers):
            is_upgrade = self.problem.network.existing == "upgrade"
            for _ in range(self.tuning.as_built_routings if is_upgrade else 1):
                self._follow_existing_ponds(roughly=not is_upgrade)

    def _follow_existing_ponds(self, roughly: bool) -> None:
        """Route the ponds that exist, and lay the base design again for what they do."""
        self._existing = list(self.fitter.route(self.base, {}, roughly).values())
        for pond in self._existing:
            self.given[pond.id] = self.fitter.follow(self.given[pond.id], pond)
        self.base = self.fitter.layer.lay_roughly(self.given)

    def _guess_release(self, sewer: Sewer) -> float:
        """Return what an existing pond's outlet passes when the pond is brim full."""
        if (size := sewer.orifice_diameter or sewer.diameter) is None:
            return math.inf
        units, (floor, _), (top, _) = self.problem.units, sewer.stage_area[0], sewer.stage_area[-1]
        diameter = size / units.sizes_per_length
        outlet = PondOutlet(diameter, floor, self.problem.ponds.discharge_coefficient, units)
        return float(outlet.find_flow(top))

    def estimate(self, design: RoutedDesign) -> dict[int, PondEstimate]:
        """Return the estimate for each site, on the pipes of this design."""
        sites = survey_sites(self.fitter.describe(design)) if self.new else {}
        return {
            number: PondEstimate(sites[number], design, self._corrections[number], self.tuning)
            for number in self.new
        }

    def choose(
        self, design: RoutedDesign, steering: PondChoices, releases: Mapping[int, float]
    ) -> ChosenPonds:
        """Return the routed ponds for these releases, each at its best depth below the design.

        `steering` holds the maximum releases. A site with no release gets a pond only if it must.
        """
        chosen, estimates = ChosenPonds(dict(steering), {}), self.estimate(design)
        for number, sewer in self.routed.items():
            max_release, estimate = steering[sewer.upstream].release, estimates[number]
            chosen.choices[sewer.upstream] = unheld = self.fix_release(sewer, max_release)
            if (wanted := min(releases.get(number, math.inf), max_release)) >= estimate.peak:
                continue
            # If that release does not fit, the next that does is taken.
            tried = estimate.list_releases(max_release)
            tried = np.append(wanted, tried[tried > wanted])
            ponds = estimate.estimate(tried)
            if tried[first := int(np.isfinite(ponds.cost).argmax())] >= estimate.peak:
                continue
            chosen.expected[number] = pond = EstimatedPond(*(column[first] for column in ponds))
            crown = float(design.up[number] + self.problem.outlet.ground - pond.lowering)
            # A pond that has only just room must not lose it to a pipe that is laid higher.
            must_stay_low = pond.lowering or sewer.max_area is not None
            chosen.choices[sewer.upstream] = unheld._replace(
                release=float(tried[first]), max_crown=crown if must_stay_low else math.inf
            )
        return chosen

    def fix_release(self, sewer: Sewer, max_release: float) -> PondChoice:
        """Return the choice of a pond that holds back only what passes `max_release`."""
        # The capacity of a pipe that exists limits the release too, but is no permit.
        is_permit = max_release < self.given[sewer.upstream].release
        return PondChoice(max_release, permitted=max_release if is_permit else sewer.max_outflow)

    def describe_broken_limit(self, pond: PondDesign) -> str | None:
        """Return in words the limit on its size that a new pond passes, if there is one."""
        if (sewer := self.routed.get(self.fitter.position[pond.id])) is None:
            return None
        units = self.problem.units
        holding = f"holding its release to {pond.peak_outflow:.4g} {units.flow} takes"
        if pond.top_area > (sewer.max_area or math.inf):
            area, depth = f"{pond.top_area:.0f} {units.footprint}", pond.rim - pond.floor
            return (
                f"{holding} {area} at a depth of {depth:.2f} {units.length}, over its max_area of "
                f"{sewer.max_area:g}, and no depth that the pipes allow makes it fit"
            )
        if pond.volume > sewer.max_storage:
            volume = f"{pond.volume:.0f} {units.volume}"
            return f"{holding} {volume}, over its max_storage of {sewer.max_storage:g}"
        return None

    def correct(self, pond: PondDesign, expected: EstimatedPond, total_cost: float) -> bool:
        """Correct a site's estimate by its routed pond, and tell whether it was far out."""
        ratio = pond.built_volume / float(expected.built_volume)
        if self.describe_broken_limit(pond):
            ratios = pond.top_area / float(expected.top_area), pond.volume / float(expected.volume)
            ratio = self.tuning.overcorrection * max(*ratios, 1.0)
        elif (
            abs(math.log(ratio)) <= math.log1p(self.tuning.estimate_error)
            or pond.cost * abs(1 - 1 / ratio) <= self.tuning.negligible_share * total_cost
        ):
            return False
        self._corrections[self.fitter.position[pond.id]] *= ratio
        return True

    def blame_existing_pond(self, failure: InfeasibleError) -> InfeasibleError:
        """Return the failure, or a clearer one if a pond that exists is itself too full."""
        criteria, length = self.problem.criteria, self.problem.units.length
        for pond in self._existing if criteria.binds_grade_line else ():
            ground = self.fitter.sewers[self.fitter.position[pond.id]].ground
            if lacks_freeboard(criteria, pond.inflow_level, ground, 0.0):
                return InfeasibleError(
                    f"no design keeps the freeboard at manhole {pond.id}: the pond that exists "
                    f"there fills to {pond.max_level:.2f} {length}, and the ground is at "
                    f"{ground:g}. Enlarge it or its orifice, or clear both to have them designed."
                )
        return failure

    def give_up(self, sewer: Sewer) -> bool:
        """Price a site out of the later rounds, and tell whether it was still in them."""
        number = self.fitter.position[sewer.upstream]
        was_in, self._corrections[number] = self._corrections[number] < math.inf, math.inf
        return was_in
