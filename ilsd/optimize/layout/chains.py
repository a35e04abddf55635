"""Chains of annealing, side by side on all the cores. Each has its own random numbers, so the
result does not depend on how many run at once."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from ilsd.model.arrays import Floats, Ints
from ilsd.model.layout import NO_ARC, Layout
from ilsd.optimize.layout import records
from ilsd.optimize.layout.annealing import anneal
from ilsd.optimize.layout.records import ChainState, PriceModel
from ilsd.workers import usable_cores

# Between two batches a chain reports progress and heeds Ctrl-C. One takes under a second.
BATCH_TRIALS = 20_000


class PricedLayout(NamedTuple):
    """A layout and its quick price, $."""

    cost: float
    layout: Layout


class Chain:
    """One run of simulated annealing, which keeps the best few layouts that it sees."""

    def __init__(self, model: PriceModel, start: Layout, seed: int, best_kept: int) -> None:
        corners, streets, values = len(start.drain), len(start.arc), len(model.height_values)
        slots = corners + 2 * streets
        self._model = model
        self._state = ChainState(
            drain=np.array(start.drain, np.int64),
            arc=np.array(start.arc, np.int64),
            pipes=np.zeros(slots, records.PIPE),
            partials=np.zeros((slots, values), records.PARTIAL),
            scores=np.zeros(values),
            feeders=np.zeros((streets, 2), np.int64),
            marks=np.zeros((corners, 2), np.int64),
            path=np.zeros(corners, np.int64),
            saved_corners=np.zeros(corners, np.int64),
            saved_pipes=np.zeros(corners, records.PIPE),
            saved_partials=np.zeros((corners, values), records.PARTIAL),
            best_costs=np.full(best_kept, np.inf),
            best_drains=np.zeros((best_kept, corners), np.int64),
            best_arcs=np.zeros((best_kept, streets), np.int64),
            counters=np.array([seed * 0x9E3779B97F4A7C15 % 2**63, 0, 0], np.int64),
        )

    def try_moves(self, temperatures: Floats) -> float:
        """Try one move at each temperature, $, and return the quick price of the last layout."""
        return anneal(self._model, self._state, self._order_corners(), temperatures)

    def list_best(self) -> list[PricedLayout]:
        """Return the best layouts seen, the cheapest first."""
        state = self._state
        rows = zip(state.best_costs, state.best_drains, state.best_arcs, strict=True)
        return sorted(
            PricedLayout(float(cost), Layout(tuple(drain.tolist()), tuple(arc.tolist())))
            for cost, drain, arc in rows
            if cost < np.inf
        )

    def _order_corners(self) -> Ints:
        """Return the corners, each before the one that it drains to."""
        drain = self._state.drain
        below = np.where(drain == NO_ARC, np.arange(len(drain)), self._model.arcs["lower"][drain])
        steps = (drain != NO_ARC).astype(np.int64)
        for _ in range(len(drain).bit_length()):  # each pass doubles the reach of `below`
            steps, below = steps + steps[below], below[below]
        return np.argsort(-steps, kind="stable")


def run_chains(
    chains: Sequence[Chain], first: float, last: float, trials: int, report: Callable[[int], None]
) -> None:
    """Cool each chain from the first temperature to the last, $, in so many trials.

    On Ctrl-C the chains stop within a batch, and keep their best layouts.
    """
    stop = threading.Event()

    def cool(chain: Chain) -> None:
        for done in range(0, trials, BATCH_TRIALS):
            if stop.is_set():
                return
            shares = np.arange(done, min(done + BATCH_TRIALS, trials)) / trials
            chain.try_moves(first * (last / first) ** shares)
            report(len(shares))

    with ThreadPoolExecutor(min(usable_cores(), len(chains))) as pool:
        try:
            list(pool.map(cool, chains))
        finally:
            stop.set()
