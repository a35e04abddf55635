"""Search the choices that change the flows: the basins' outflows, and the lags of single sizes.

The fronts take the flows as given, so they cannot weigh these. Each variant is therefore
planned and routed whole, which counts what it saves in all the sewers below. Many variants
are laid side by side as copies of the network and share one sweep.
"""

from itertools import product
from typing import NamedTuple

import numpy as np

from ilsd.model.arrays import Floats, Ints
from ilsd.optimize.feasible import ROUGH_FRONT
from ilsd.optimize.fronts.sweep import Fronts, Sizes, Trials
from ilsd.optimize.fronts.trials import around
from ilsd.optimize.rules import Rules
from ilsd.optimize.rules.basins import BARELY_THROTTLED
from ilsd.optimize.settle import NO_SIZE, Draft, Plan

# Sewers laid in one generation of variants, and in one sweep.
GENERATION_SEWERS = 8_000
SWEEP_SEWERS = 4_000
SMALL_NETWORK = 30
FEW_BASINS = 4
SCAN_SHARES = (np.inf, 0.75, 0.5, 0.3, 0.12)


class Variant(NamedTuple):
    cost: float
    release: Floats  # of each basin
    plan: Plan


class VariantSearch:
    def __init__(self, rules: Rules, start: Draft) -> None:
        self.rules, self.best = rules, start
        self.basins = np.flatnonzero(rules.basins.can_throttle)
        self.small = rules.tree.size <= SMALL_NETWORK
        self.budget = min(max(GENERATION_SEWERS // rules.tree.size, 4), 700)
        # The cheapest variant with each set of sizes: each is a valley of its own.
        self.valleys: dict[bytes, Variant] = {}

    def run(self) -> Draft:
        if len(self.basins):
            self._search_releases()
        if self.small and np.isnan(self.rules.sewers.fixed_flow).any():
            self._search_sizes()
        return self.best

    def _releases_of(self, draft: Draft) -> Floats:
        return draft.demand.most_capacity[self.basins]

    def _search_releases(self) -> None:
        count = len(self.basins)
        free = Draft(self.rules, Plan.open(self.rules.tree.size))
        peak = np.minimum(free.flows.peak, self.rules.basins.max_outflow)[self.basins]
        peak = np.maximum(peak, 1e-9)
        self._try([self._releases_of(self.best)])
        levels = min(int(self.budget ** (1 / count)), 48)
        if count <= FEW_BASINS and levels >= 4:
            shares = [*np.linspace(0.0, BARELY_THROTTLED**2, levels)[1:], np.inf]
            self._try([peak * np.array(each) for each in product(shares, repeat=count)])
            step = 1 / levels
        else:
            self._try([peak * share for share in SCAN_SHARES])
            for _ in range(2):
                self._move_groups([peak * share for share in SCAN_SHARES])
            step = 0.12
        while step > (2e-4 if self.small else 0.02):
            self._move_nearby(peak * step, peak)
            step *= 0.55

    def _move_nearby(self, step: Floats, peak: Floats) -> None:
        count = len(self.basins)
        if count > FEW_BASINS or 3**count > self.budget:
            centre = np.minimum(self._releases_of(self.best), peak)
            self._move_groups([np.maximum(centre - step, step), centre + step])
            return
        # Diagonal moves too: two basins often share the capacity of one pipe below.
        offsets = (-1.0, -0.4, 0.0, 0.4, 1.0) if count <= 2 else (-1.0, 0.0, 1.0)
        moves = np.array(list(product(offsets, repeat=count))) * step
        valleys = sorted(self.valleys.values(), key=lambda variant: variant.cost)
        self._try(
            [
                np.where(move == 0, valley.release, np.minimum(valley.release, peak) + move)
                for valley in valleys[: max(1, min(5, self.budget // len(moves)))]
                for move in moves
            ]
        )

    def _move_groups(self, targets: list[Floats]) -> None:
        """Move each basin (or group, if there are too many) alone; then the best moves together."""
        centre, before = self._releases_of(self.best), self.best.cost
        count = min(len(centre), max(3 * self.budget // len(targets), 1))
        groups = np.array_split(np.arange(len(centre)), count)
        moves = list(product(groups, targets))
        costs = self._try([_moved(centre, [move]) for move in moves]).reshape(count, -1)
        gains = [
            (groups[group], targets[costs[group].argmin()])
            for group in costs.min(axis=1).argsort(kind="stable")
            if costs[group].min() < before
        ]
        if len(gains) > 1:
            counts = np.unique(np.geomspace(2, len(gains), min(self.budget, 6)).round().astype(int))
            self._try([_moved(centre, gains[:each]) for each in counts])

    def _search_sizes(self) -> None:
        """Another size has another lag, which can take the peak off a sewer further down."""
        rules = self.rules
        for _ in range(rules.tree.size):
            before, pins = self.best.cost, []
            for sewer, change in product(np.flatnonzero(rules.levels.binds).tolist(), (-1, 1, 2)):
                size = self.best.size[sewer] + change
                if 0 <= size < len(rules.catalogue.sizes) and rules.catalogue.allowed[sewer, size]:
                    pins.append(np.where(rules.everyone == sewer, size, NO_SIZE))
            if pins:
                self._try([self._releases_of(self.best)] * len(pins), np.array(pins))
            if self.best.cost >= before * (1 - 1e-6):
                return

    def _try(self, releases: list[Floats], pins: Ints | None = None) -> Floats:
        """The cost of each variant. The best so far is updated."""
        per_sweep = max(SWEEP_SEWERS // self.rules.tree.size, 1)
        table = np.maximum(np.array(releases), 1e-9)
        if pins is None:
            pins = np.full((len(table), self.rules.tree.size), NO_SIZE)
        variants = [
            variant
            for first in range(0, len(table), per_sweep)
            for variant in self._lay(table[first:][:per_sweep], pins[first:][:per_sweep])
        ]
        for variant in variants:
            known = self.valleys.setdefault(variant.plan.size.tobytes(), variant)
            if variant.cost < known.cost:
                self.valleys[variant.plan.size.tobytes()] = variant
        cheapest = min(variants, key=lambda variant: variant.cost)
        if cheapest.cost < self.best.cost * (1 - 1e-9):
            draft = Draft(self.rules, cheapest.plan)
            self.best = min(self.best, draft, key=lambda each: each.cost)
        return np.array([variant.cost for variant in variants])

    def _lay(self, releases: Floats, pins: Ints) -> list[Variant]:
        copies = Rules(self.rules.problem, self.rules.progress, len(releases))
        tree = copies.tree
        only_size = pins[tree.copy, tree.origin]
        plan = Plan.open(tree.size)
        plan.size[:] = np.where(only_size == NO_SIZE, self.best.size[tree.origin], only_size)
        plan.release[tree.table[:, self.basins]] = releases
        trials = around(self.rules, self.best, grid=6 * self.small, reach=0.03 * self.small)
        trials = Trials(*(column[tree.origin] for column in trials))
        draft = Draft(copies, plan)
        # Cutting a peak off at the end of the clock is no saving.
        late_now = self.best.flows.late()[tree.origin]
        rounds = []
        sizes = Sizes(*(np.where(only_size == NO_SIZE, e, only_size) for e in Sizes.every(copies)))
        for _ in range(2 if self.small else 1):
            plan = Fronts(copies, draft.demand, trials, ROUGH_FRONT, sizes).plan
            draft = Draft(copies, plan)
            costs = np.where(draft.flows.late() & ~late_now, np.inf, draft.costs)
            release = draft.demand.most_capacity
            rounds.append(
                [
                    Variant(float(costs[own].sum()), release[own[self.basins]], plan.take(own))
                    for own in tree.table
                ]
            )
        return [min(each, key=lambda variant: variant.cost) for each in zip(*rounds, strict=True)]


def _moved(centre: Floats, moves: list[tuple[Ints, Floats]]) -> Floats:
    moved = centre.copy()
    for group, target in moves:
        moved[group] = target[group]
    return moved
