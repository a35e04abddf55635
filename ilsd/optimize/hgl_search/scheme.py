"""What one sweep hands to the next."""

from typing import NamedTuple

import numpy as np

from ilsd.hydrology.routing.detention import BasinInflow
from ilsd.model.arrays import Floats, Ints
from ilsd.optimize.hgl_search.pipe_options import PipeOptions
from ilsd.optimize.rules.basins import BARELY_THROTTLED
from ilsd.optimize.settle import Draft


class Scheme(NamedTuple):
    """A pipe for each sewer, and the flows to plan for. It need not be a design."""

    size: Ints
    up: Floats
    down: Floats
    release: Floats  # of a pipe that throttles a basin; otherwise infinite
    peak: Floats  # of the inflow to each manhole
    basin_inflow: dict[int, BasinInflow]
    tail: Floats | None = None  # the level in the manhole below each sewer

    @staticmethod
    def of(draft: Draft, stock: PipeOptions) -> "Scheme":
        """`draft` is one of the network as built."""
        peak = draft.flows.peak
        throttles = stock.rules.basins.can_throttle & (draft.capacity <= peak * BARELY_THROTTLED)
        release = np.where(throttles & ~draft.failed, draft.capacity, np.inf)
        size = np.where(stock.renewable, stock.own, draft.size)
        return Scheme(size, draft.up, draft.down, release, peak, draft.basin_inflow)


class SearchWindow(NamedTuple):
    """How far a sweep looks from its scheme, and how much it carries along."""

    ranks: tuple[int, ...] | None  # steps in size; None is every size
    steeper: tuple[float, ...] = ()  # than the highest lie: more fall, in diameters
    deeper: tuple[float, ...] = ()  # likewise, a lower start
    radius: float = 0.0  # feet by which each end may move from the scheme's
    rounds: int = 0  # of choosing partial designs; with none, each sewer keeps one
    precision: float = 2e-4  # of levels, in feet
    repeats: int = 1  # at most, while it pays
