"""Design the pipes for chosen releases, at the pond levels that suit them.

The higher a pond stands when its inflow peaks, the smaller it is, but the less head is left for
the pipes above. The first try lets each pond rise as it will. Lower levels are tried if the pipes
then cannot be laid, or cost much more.
"""

import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ilsd.model.errors import InfeasibleError
from ilsd.model.network import Manhole
from ilsd.optimize.designs import RoutedDesign
from ilsd.optimize.ponds.fitting import FittedDesign, PondFitter
from ilsd.optimize.ponds.plans import PondChoices
from ilsd.ponds.site import survey_sites
from ilsd.ponds.sizing import PondDoesNotFitError, PondLimits


class LevelRange(NamedTuple):
    """When its inflow peaks, a pond stands from the level of a full outlet pipe up to `high`."""

    low: float
    high: float


class LevelSearch:
    """This designs for one choice of releases and depths, starting from the pipes of a `guide`."""

    def __init__(
        self, fitter: PondFitter, guide: RoutedDesign, choices: PondChoices, to_beat: float
    ) -> None:
        """A design that costs no less than `to_beat` is left unfinished."""
        self.to_beat = to_beat
        self.fitter, self.guide, self.choices = fitter, guide, choices
        self.problem, self.tuning = fitter.problem, fitter.tuning
        self.designs: list[FittedDesign] = []
        self.errors: list[InfeasibleError] = []

    def run(self, thoroughly: bool) -> FittedDesign:
        """Return the cheapest design, or the first unless `thoroughly`. Raises InfeasibleError."""
        self._design_at(levels := self._foresee_levels(self.guide), 1.0)
        if self.designs and thoroughly:
            # The guide's pipes were not the final ones, so the levels may have been off.
            foreseen, levels = levels, self._foresee_levels(self.designs[0].pipes)
            errors = (abs(levels[m].high - foreseen[m].high) for m in levels if m in foreseen)
            if max(errors, default=0.0) > self.tuning.level_error_ft * self.problem.units.foot:
                self._design_at(levels, 1.0)
        for share in self.tuning.lower_rise_shares if levels else ():
            if self.designs and not (thoroughly and self._may_gain_by_lower_ponds()):
                break
            if self.errors and isinstance(self.errors[-1], PondDoesNotFitError):
                break  # a lower pond would fit still less
            self._design_at(levels, share)
        if not self.designs:
            raise self.errors[0]
        return min(self.designs, key=lambda design: design.cost)

    def _design_at(self, levels: dict[Manhole, LevelRange], share: float) -> None:
        """Add the design in which each pond rises this share of its range, or else the error."""
        planned = self.choices | {
            manhole: self.choices[manhole]._replace(inflow_level=low + share * (high - low))
            for manhole, (low, high) in levels.items()
        }
        layer, start = self.fitter.layer, self.designs[-1].pipes if self.designs else self.guide
        to_beat = min([self.to_beat, *(design.cost for design in self.designs)])
        try:
            if self.fitter.is_large and not self.problem.criteria.binds_grade_line:
                pipes = layer.refit(planned, start).summarize(*start.summary)
            else:
                pipes = layer.search(planned, start, briefly=not self.fitter.is_large)
            self.designs.append(self.fitter.fit(pipes, planned, to_beat))
        except InfeasibleError as error:
            self.errors.append(error)

    def _may_gain_by_lower_ponds(self) -> bool:
        """Tell whether the last design is the best, yet its pipes above the ponds cost much more
        than the guide's."""
        last, tree = self.designs[-1], self.guide.rules.tree
        if last.cost > min(design.cost for design in self.designs):
            return False
        has_pond = np.zeros(tree.size)
        has_pond[[tree.position[pond.id] for pond in last.ponds]] = 1.0
        above_pond = tree.sum_to_outlet(has_pond) > has_pond
        dearer = (last.pipes.installation - self.guide.installation)[above_pond].sum()
        return bool(dearer > self.tuning.costly_backwater * sum(pond.cost for pond in last.ponds))

    def _foresee_levels(self, pipes: RoutedDesign) -> dict[Manhole, LevelRange]:
        """Return the range of each new pond that pipes enter, by sizing it on these pipes."""
        if not self.problem.criteria.binds_grade_line:
            return {}
        design, limits, levels = self.fitter.describe(pipes), {}, {}
        for number, site in survey_sites(design).items():
            manhole, is_new = site.sewer.upstream, not site.sewer.stage_area
            release = self.choices[manhole].release
            holds = release < pipes.flows.peak[number]
            if not (is_new and holds and self.problem.routes_pond(site.sewer)):
                continue
            limits[number] = PondLimits(release, permitted=self.choices[manhole].permitted)
            if site.lowest_feeder < math.inf:
                ceiling, crown = site.max_level_above, design.sewers[number].upstream_crown
                low = min(max(crown, site.tailwater), ceiling)
                high = ceiling - self.tuning.min_head_share * (ceiling - low)
                limits[number] = limits[number]._replace(inflow_level=high)
                levels[manhole] = LevelRange(low, min(high, site.max_level))
        allowance = self.tuning.level_allowance_ft * self.problem.units.foot
        # The ponds may fit only once they lie deeper.
        with suppress(PondDoesNotFitError):
            for pond in self.fitter.route(pipes, limits, roughly=True).values() if levels else ():
                if pond.id in levels:
                    high = min(levels[pond.id].high, pond.inflow_level + allowance)
                    levels[pond.id] = LevelRange(min(levels[pond.id].low, high), high)
        return levels
