"""Search the choices that change the flows: the ponds' releases, and the lags of single sizes.

The fronts take the flows as given, so they cannot weigh these. Each variant is therefore
planned and routed whole, which counts what it saves in all the sewers below.
"""

from collections.abc import Iterable
from itertools import product

import numpy as np

from ilsd.model.arrays import Floats, Ints
from ilsd.optimize.designs import NO_SIZE, CandidateDesign, RoutedDesign
from ilsd.optimize.exact.copies import VariantPlanner
from ilsd.optimize.exact.tuning import ExactTuning
from ilsd.optimize.laying import lay_design
from ilsd.optimize.releases import narrow_steps
from ilsd.optimize.rules.basins import BARELY_THROTTLED

# A saving under this share of the cost is rounding.
MIN_GAIN = 1e-9


def search_variants(start: RoutedDesign, tuning: ExactTuning) -> RoutedDesign:
    """Return the best variant found. None is tried unless each pond can be moved both ways
    within one generation."""
    rules = start.rules
    affordable = 2 * rules.basins.can_throttle.sum() * rules.tree.size <= tuning.generation_sewers
    return _VariantSearch(start, tuning).run() if affordable else start


class _VariantSearch:
    def __init__(self, start: RoutedDesign, tuning: ExactTuning) -> None:
        self.rules, self.best, self.tuning, rules = start.rules, start, tuning, start.rules
        self.ponds = np.flatnonzero(rules.basins.can_throttle)
        self.small = rules.tree.size <= tuning.small_network
        self.budget = min(tuning.generation_sewers // rules.tree.size, tuning.generation_variants)
        self.planner = VariantPlanner(start, tuning)
        # The cheapest variant with each set of sizes: each is a valley of its own.
        self.valleys: dict[bytes, CandidateDesign] = {}

    def run(self) -> RoutedDesign:
        """Return the best design after searching the releases, and then the sizes."""
        if len(self.ponds):
            self._search_releases()
        if self.small and np.isnan(self.rules.sewers.fixed_flow).any():
            self._search_sizes()
        return self.best

    def _search_releases(self) -> None:
        """Scan the releases, and then close in on the best with ever finer steps."""
        rules, tuning = self.rules, self.tuning
        unheld = self.best.candidate._replace(release=np.full(rules.tree.size, np.inf))
        peak = np.minimum(lay_design(rules, unheld).flows.peak, rules.basins.max_outflow)
        self.peak = np.maximum(peak[self.ponds], 1e-9)
        last_step = tuning.finest_step if self.small else tuning.fine_step
        for step in narrow_steps(self._scan_releases(), last_step):
            at_stake = self._price_step(self.peak * step)
            if step < tuning.fine_step and at_stake < tuning.fine_enough * self.best.cost:
                break
            self._move_nearby(self.peak * step, at_stake)
        self._adopt(self.valleys.values(), MIN_GAIN)

    def _scan_releases(self) -> float:
        """Try releases over their whole range, and return the step to go on with."""
        count, tuning, now = len(self.ponds), self.tuning, self.best.candidate
        levels = min(int(self.budget ** (1 / count)), tuning.max_release_levels)
        if count <= tuning.few_ponds and levels >= 4:
            shares = [*np.linspace(0.0, BARELY_THROTTLED**2, levels)[1:], np.inf]
            grid = [self.peak * np.array(each) for each in product(shares, repeat=count)]
            self._try([now, *(self._set_releases(now, each) for each in grid)])
            return 1 / levels
        if len(tuning.scan_shares) * count <= 3 * self.budget:
            self._move_each([self.peak * share for share in tuning.scan_shares])
        return tuning.step_after_scan

    def _price_step(self, step: Floats) -> float:
        """Return what it would cost in storage to lower every release by a step."""
        best, volumes = self.best, []
        for pond, by in zip(self.ponds.tolist(), step, strict=True):
            outflows = np.maximum(best.flows.flow[pond] - np.array([0.0, by]), 0.0)
            volumes.append(np.diff(best.pond_inflow[pond].storage(outflows))[0])
        return float(self.rules.basins.storage_price[self.ponds] @ volumes)

    def _move_nearby(self, step: Floats, at_stake: float) -> None:
        """Try the releases a step away, in each valley that costs within `at_stake` of the best."""
        count, tuning = len(self.ponds), self.tuning
        if count > tuning.few_ponds or 3**count > self.budget:
            centre = np.minimum(self.best.candidate.release[self.ponds], self.peak)
            self._move_each([np.maximum(centre - step, step), centre + step])
            return
        # Diagonal moves too: two ponds often share the capacity of one pipe below.
        offsets = (-1.0, -0.4, 0.0, 0.4, 1.0) if count <= 2 else (-1.0, 0.0, 1.0)
        moves = np.array(list(product(offsets, repeat=count))) * step
        valleys = sorted(self.valleys.values(), key=lambda variant: variant.cost)
        valleys = [each for each in valleys if each.cost < self.best.cost + at_stake]
        centres = valleys[: min(tuning.valleys, self.budget // len(moves))]
        variants = []
        for rank, valley in enumerate(centres or [self.best.candidate]):
            if rank == tuning.diagonal_valleys:
                moves = moves[(moves != 0).sum(axis=1) <= 1]
            release = valley.release[self.ponds]
            moved = np.where(moves == 0, release, np.minimum(release, self.peak) + moves)
            moved = np.unique(np.where(moved > self.peak, np.inf, moved), axis=0)
            variants += [self._set_releases(valley, each) for each in moved]
        self._try(variants, near=True)

    def _move_each(self, targets: list[Floats]) -> None:
        """Move each pond alone to each of its targets; then make the best moves together."""
        now, before, table = self.best.candidate, self.best.cost, np.array(targets)
        centre, alone = now.release[self.ponds], np.eye(len(self.ponds), dtype=bool)
        moved = [np.where(one, target, centre) for one in alone for target in table]
        costs = self._try([self._set_releases(now, each) for each in moved]).reshape(len(alone), -1)
        best_target = table[costs.argmin(axis=1), np.arange(len(alone))]
        rank = costs.min(axis=1).argsort(kind="stable").argsort()
        if (gains := int((costs.min(axis=1) < before).sum())) > 1:
            counts = np.unique(np.geomspace(2, gains, 6).round())
            moved = [np.where(rank < count, best_target, centre) for count in counts]
            self._try([self._set_releases(now, each) for each in moved])

    def _set_releases(self, candidate: CandidateDesign, releases: Floats) -> CandidateDesign:
        """Return the candidate's sizes, to lie as high as they can with these releases."""
        moved = CandidateDesign.leave_open(self.rules.tree.size)
        moved.release[self.ponds] = np.maximum(releases, 1e-9)
        return moved._replace(size=candidate.size, safety=candidate.safety)

    def _search_sizes(self) -> None:
        """Try each sewer in other sizes, whose lags may take the peak off a sewer further down."""
        rules = self.rules
        for _ in range(rules.tree.size):
            before, pins = self.best.cost, []
            for sewer, change in product(np.flatnonzero(rules.levels.binds).tolist(), (-1, 1, 2)):
                size = self.best.size[sewer] + change
                if 0 <= size < len(rules.catalogue.sizes) and rules.catalogue.allowed[sewer, size]:
                    pins.append(np.where(rules.all_sewers == sewer, size, NO_SIZE))
            if pins:
                now = self.best.candidate
                now = self._set_releases(now, now.release[self.ponds])
                variants = [now._replace(size=np.where(p == NO_SIZE, now.size, p)) for p in pins]
                self._try(variants, np.array(pins))
            if self.best.cost >= before * (1 - 1e-6):
                return

    def _try(
        self, variants: list[CandidateDesign], pins: Ints | None = None, near: bool = False
    ) -> Floats:
        """Return the cost of each variant, and update the best design.

        For variants `near` their valleys one sweep will do, and a small gain can wait.
        """
        if pins is None:
            pins = np.full((len(variants), self.rules.tree.size), NO_SIZE)
        variants = self.planner.plan(self.best, variants, pins, 2 if self.small and not near else 1)
        for variant in variants:
            known = self.valleys.setdefault(variant.size.tobytes(), variant)
            if variant.cost < known.cost:
                self.valleys[variant.size.tobytes()] = variant
        self._adopt(variants, self.tuning.fine_enough if near else MIN_GAIN)
        return np.array([variant.cost for variant in variants])

    def _adopt(self, variants: Iterable[CandidateDesign], min_gain: float) -> None:
        """Route the cheapest in full, if it seems to save this share, and keep it if it saves."""
        cheapest = min(variants, key=lambda variant: variant.cost, default=None)
        if cheapest and cheapest.cost < self.best.cost * (1 - min_gain):
            design = lay_design(self.rules, cheapest)
            if design.cost < self.best.cost:
                self.best = design
