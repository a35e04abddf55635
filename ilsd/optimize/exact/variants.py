"""Search the choices that change the flows: the basins' outflows, and the lags of single sizes.

The fronts take the flows as given, so they cannot weigh these. Each variant is therefore
planned and routed whole, which counts what it saves in all the sewers below.
"""

from collections.abc import Iterable
from itertools import product

import numpy as np

from ilsd.model.arrays import Floats, Ints
from ilsd.optimize.exact.copies import Copies, Variant
from ilsd.optimize.rules.basins import BARELY_THROTTLED
from ilsd.optimize.settle import NO_SIZE, Draft, Plan

# Sewers laid in one generation of variants.
GENERATION_SEWERS = 8_000
SMALL_NETWORK = 30
FEW_BASINS = 4
# The search moves in the few cheapest valleys, and diagonally in the first of those.
VALLEYS, DIAGONAL_VALLEYS = 5, 2
SCAN_SHARES = (np.inf, 0.75, 0.5, 0.3, 0.12)
# The search ends when a step changes the cost of storage by less than this share of the total.
FINE_ENOUGH = 3e-4
LEAST_GAIN = 1e-9


def varied(start: Draft) -> Draft:
    """The best variant found. None is tried unless a generation can move each basin both ways."""
    rules = start.rules
    affordable = 2 * rules.basins.can_throttle.sum() * rules.tree.size <= GENERATION_SEWERS
    return _VariantSearch(start).run() if affordable else start


class _VariantSearch:
    def __init__(self, start: Draft) -> None:
        self.rules, self.best, rules = start.rules, start, start.rules
        self.basins = np.flatnonzero(rules.basins.can_throttle)
        self.small = rules.tree.size <= SMALL_NETWORK
        self.budget = min(GENERATION_SEWERS // rules.tree.size, 700)
        self.copies = Copies(start, thorough=self.small)
        # The cheapest variant with each set of sizes: each is a valley of its own.
        self.valleys: dict[bytes, Variant] = {}

    def run(self) -> Draft:
        if len(self.basins):
            self._search_releases()
        if self.small and np.isnan(self.rules.sewers.fixed_flow).any():
            self._search_sizes()
        return self.best

    def _now(self) -> Plan:
        return self.best.plan._replace(size=self.best.size, release=self.best.demand.most_capacity)

    def _search_releases(self) -> None:
        count, rules = len(self.basins), self.rules
        free = Draft(rules, self._now()._replace(release=np.full(rules.tree.size, np.inf)))
        peak = np.minimum(free.flows.peak, rules.basins.max_outflow)[self.basins]
        self.peak = peak = np.maximum(peak, 1e-9)
        levels = min(int(self.budget ** (1 / count)), 48)
        if count <= FEW_BASINS and levels >= 4:
            shares = [*np.linspace(0.0, BARELY_THROTTLED**2, levels)[1:], np.inf]
            grid = [peak * np.array(each) for each in product(shares, repeat=count)]
            self._try([self._now(), *(self._with(self._now(), each) for each in grid)])
            step = 1 / levels
        else:
            if len(SCAN_SHARES) * count <= 3 * self.budget:
                self._move_each([peak * share for share in SCAN_SHARES])
            step = 0.12
        while step > (2e-4 if self.small else 0.02):
            at_stake = self._at_stake(peak * step)
            if step < 0.02 and at_stake < FINE_ENOUGH * self.best.cost:
                break
            self._move_nearby(peak * step, at_stake)
            step *= 0.55
        self._adopt(self.valleys.values(), LEAST_GAIN)

    def _at_stake(self, step: Floats) -> float:
        """What it would cost in storage to lower every outflow by a step."""
        best, volumes = self.best, []
        for basin, by in zip(self.basins.tolist(), step, strict=True):
            outflows = np.maximum(best.flows.flow[basin] - np.array([0.0, by]), 0.0)
            volumes.append(np.diff(best.basin_inflow[basin].storage(outflows))[0])
        return float(self.rules.basins.storage_price[self.basins] @ volumes)

    def _move_nearby(self, step: Floats, at_stake: float) -> None:
        count = len(self.basins)
        if count > FEW_BASINS or 3**count > self.budget:
            centre = np.minimum(self._now().release[self.basins], self.peak)
            self._move_each([np.maximum(centre - step, step), centre + step])
            return
        # Diagonal moves too: two basins often share the capacity of one pipe below.
        offsets = (-1.0, -0.4, 0.0, 0.4, 1.0) if count <= 2 else (-1.0, 0.0, 1.0)
        moves = np.array(list(product(offsets, repeat=count))) * step
        valleys = sorted(self.valleys.values(), key=lambda variant: variant.cost)
        valleys = [each for each in valleys if each.cost < self.best.cost + at_stake]
        centres, plans = (
            [each.plan for each in valleys[: min(VALLEYS, self.budget // len(moves))]],
            [],
        )
        for rank, plan in enumerate(centres or [self._now()]):
            if rank == DIAGONAL_VALLEYS:
                moves = moves[(moves != 0).sum(axis=1) <= 1]
            release = plan.release[self.basins]
            moved = np.where(moves == 0, release, np.minimum(release, self.peak) + moves)
            moved = np.unique(np.where(moved > self.peak, np.inf, moved), axis=0)
            plans += [self._with(plan, each) for each in moved]
        self._try(plans, near=True)

    def _move_each(self, targets: list[Floats]) -> None:
        """Move each basin alone; then the best moves together."""
        now, before, table = self._now(), self.best.cost, np.array(targets)
        centre, alone = now.release[self.basins], np.eye(len(self.basins), dtype=bool)
        plans = [self._with(now, np.where(one, to, centre)) for one in alone for to in table]
        costs = self._try(plans).reshape(len(alone), -1)
        best_target = table[costs.argmin(axis=1), np.arange(len(alone))]
        rank = costs.min(axis=1).argsort(kind="stable").argsort()
        if (gains := int((costs.min(axis=1) < before).sum())) > 1:
            counts = np.unique(np.geomspace(2, gains, 6).round())
            self._try([self._with(now, np.where(rank < n, best_target, centre)) for n in counts])

    def _with(self, plan: Plan, releases: Floats) -> Plan:
        """The plan's sizes, laid as high as they can lie with these outflows."""
        moved = Plan.open(self.rules.tree.size)._replace(size=plan.size, safety=plan.safety)
        moved.release[self.basins] = np.maximum(releases, 1e-9)
        return moved

    def _search_sizes(self) -> None:
        """Another size has another lag, which can take the peak off a sewer further down."""
        rules = self.rules
        for _ in range(rules.tree.size):
            before, pins = self.best.cost, []
            for sewer, change in product(np.flatnonzero(rules.levels.binds).tolist(), (-1, 1, 2)):
                size = self.best.size[sewer] + change
                if 0 <= size < len(rules.catalogue.sizes) and rules.catalogue.allowed[sewer, size]:
                    pins.append(np.where(rules.all_sewers == sewer, size, NO_SIZE))
            if pins:
                now = self._with(self._now(), self._now().release[self.basins])
                plans = [now._replace(size=np.where(p == NO_SIZE, now.size, p)) for p in pins]
                self._try(plans, np.array(pins))
            if self.best.cost >= before * (1 - 1e-6):
                return

    def _try(self, plans: list[Plan], pins: Ints | None = None, near: bool = False) -> Floats:
        """The cost of each variant. The best so far is updated.

        For plans `near` their valleys one sweep will do, and a small gain can wait for the next.
        """
        if pins is None:
            pins = np.full((len(plans), self.rules.tree.size), NO_SIZE)
        variants = self.copies.laid(self.best, plans, pins, 2 if self.small and not near else 1)
        for variant in variants:
            known = self.valleys.setdefault(variant.plan.size.tobytes(), variant)
            if variant.cost < known.cost:
                self.valleys[variant.plan.size.tobytes()] = variant
        self._adopt(variants, FINE_ENOUGH if near else LEAST_GAIN)
        return np.array([variant.cost for variant in variants])

    def _adopt(self, variants: Iterable[Variant], least_gain: float) -> None:
        """Route the cheapest in full, if it seems to save this share, and keep it if it saves."""
        cheapest = min(variants, key=lambda variant: variant.cost, default=None)
        if cheapest and cheapest.cost < self.best.cost * (1 - least_gain):
            self.best = min(self.best, Draft(self.rules, cheapest.plan), key=lambda d: d.cost)
