"""Where water may be held back, how much, and at what price."""

from typing import NamedTuple

import numpy as np

from ilsd.hydrology.routing import OVERFLOW_SHARE
from ilsd.model.arrays import Bools, Floats, Ints
from ilsd.optimize.rules.sewers import Sewers

# The depth ratio at which a round pipe carries its just-full flow with a free surface.
JUST_FULL_RATIO = 0.82


class Demand(NamedTuple):
    """What the flows ask of each pipe."""

    flow: Floats  # to be carried
    most_capacity: Floats  # finite where the pipe is to throttle a basin
    may_shrink: Bools  # may be smaller than its feeders


class Basins:
    def __init__(self, sewers: Sewers) -> None:
        self.problem, problem, records = sewers.problem, sewers.problem, sewers.records
        self.can_store = sewers.column(sewer.can_store for sewer in records) > 0
        detains = sewers.column(sewer.storage == "detention" for sewer in records) > 0
        self.max_outflow: Floats = np.where(
            self.can_store, sewers.column(sewer.max_outflow for sewer in records), np.inf
        )
        self.max_storage: Floats = np.where(
            detains, sewers.column(sewer.max_storage for sewer in records), np.inf
        )
        self.existing_storage: Floats = sewers.existing * sewers.column(
            sewer.existing_storage for sewer in records
        )
        self.storage_price = sewers.column(map(problem.storage_price_of, records))
        # A pipe that throttles a basin runs just full, which another sizing rule may forbid.
        ratio = problem.criteria.max_depth_ratio or 1.0
        may_run_full = problem.sizing_rule is None and ratio >= JUST_FULL_RATIO
        self.can_throttle: Bools = detains & ~sewers.existing & may_run_full

    def unthrottled(self, sewer: Ints, peak: Floats) -> Demand:
        """The demand when a basin stores only what its largest outflow forces it to."""
        must_store = peak > self.max_outflow[sewer] * (1 + OVERFLOW_SHARE)
        return Demand(
            np.minimum(peak, self.max_outflow[sewer]),
            np.full(len(peak), np.inf),
            must_store | self.problem.criteria.allow_smaller_downstream,
        )

    def added_storage(self, sewer: Ints, volume: Floats) -> Floats:
        return np.asarray(np.maximum(volume - self.existing_storage[sewer], 0.0))

    def storage_cost(self, sewer: Ints, volume: Floats) -> Floats:
        return np.asarray(self.storage_price[sewer] * self.added_storage(sewer, volume))

    def overfull(self, sewer: Ints, volume: Floats) -> Bools:
        return np.asarray(volume > self.max_storage[sewer] * (1 + 1e-9))
