"""Where water may be held back, how much, and at what price."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ilsd.hydrology.routing.detention import BasinInflow
from ilsd.hydrology.routing.interface import OVERFLOW_SHARE
from ilsd.model.arrays import Bools, Floats, Ints
from ilsd.model.ponds import PondPlan
from ilsd.optimize.rules.sewers import Sewers

# The depth ratio at which a round pipe carries its just-full flow with a free surface.
JUST_FULL_RATIO = 0.82
# A pond counts as throttled when its pipe passes at most this share of the peak. It is just under
# 1, so that a pipe laid to carry the whole peak does not count through rounding.
BARELY_THROTTLED = 1 - 1e-6
_NO_PLAN = PondPlan()


class Demand(NamedTuple):
    """The flows ask this of each pipe. Flows are in cfs or cms."""

    flow: Floats  # to be carried
    most_capacity: Floats  # finite where the pipe is to throttle a basin
    may_shrink: Bools  # may be smaller than its feeders


class Basins:
    """The limits and prices of the pond at each sewer's upper manhole."""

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
        plans = [problem.pond_plans.get(sewer.upstream, _NO_PLAN) for sewer in records]
        self.has_outlet: Bools = sewers.column(plan.has_outlet for plan in plans) > 0
        self.pond_level: Floats = sewers.from_datum(plan.inflow_level for plan in plans)
        self.check_release: Floats = sewers.column(plan.check_release for plan in plans)
        self._fixed_cost = sewers.column(plan.fixed_cost for plan in plans)
        # A pipe that throttles a basin runs just full, which another sizing rule may forbid.
        ratio = problem.criteria.max_depth_ratio or 1.0
        may_run_full = problem.sizing_rule is None and ratio >= JUST_FULL_RATIO
        self.can_throttle: Bools = detains & ~sewers.existing & ~self.has_outlet & may_run_full

    def unthrottled(self, sewer: Ints, peak: Floats) -> Demand:
        """Return the demand when a pond stores only what its maximum outflow forces it to."""
        must_store = peak > self.max_outflow[sewer] * (1 + OVERFLOW_SHARE)
        return Demand(
            np.minimum(peak, self.max_outflow[sewer]),
            np.full(len(peak), np.inf),
            must_store | self.problem.criteria.allow_smaller_downstream,
        )

    def throttled(self, sewer: Ints, peak: Floats, least: Floats, most: Floats) -> Demand:
        """Return the demand when a pond's pipe has a capacity in this range, if it stores then."""
        free = self.unthrottled(sewer, peak)
        holds = self.can_throttle[sewer] & (least <= most) & (most <= free.flow * BARELY_THROTTLED)
        return Demand(
            np.where(holds, least, free.flow),
            np.where(holds, most, np.inf),
            holds | free.may_shrink,
        )

    def at_release(
        self, sewer: Ints, peak: Floats, release: Floats, inflows: Mapping[int, BasinInflow]
    ) -> Demand:
        """Return the demand when each pond passes its `release`, or more if it would overfill."""
        release = np.maximum(release, self.least_release(sewer, inflows))
        return self.throttled(sewer, peak, release, release)

    def least_release(self, sewer: Ints, inflows: Mapping[int, BasinInflow]) -> Floats:
        """Return the minimum outflow at which each pond keeps within its maximum volume."""
        least = np.zeros(len(sewer))
        bounded = self.can_throttle[sewer] & (self.max_storage[sewer] < np.inf)
        least[bounded] = [
            inflows[basin].least_outflow(self.max_storage[basin])
            for basin in sewer[bounded].tolist()
        ]
        return least

    def added_storage(self, sewer: Ints, volume: Floats) -> Floats:
        """Return the part of each volume that has to be built."""
        return np.asarray(np.maximum(volume - self.existing_storage[sewer], 0.0))

    def storage_cost(self, sewer: Ints, volume: Floats) -> Floats:
        """Return the cost of bringing each pond up to this volume."""
        added = self.added_storage(sewer, volume)
        return np.asarray(self.storage_price[sewer] * added + self._fixed_cost[sewer] * (added > 0))

    def overfull(self, sewer: Ints, volume: Floats) -> Bools:
        """Tell whether each volume is more than its pond may hold."""
        return np.asarray(volume > self.max_storage[sewer] * (1 + 1e-9))
