"""Lay a candidate so that it carries its own flows.

A search plans with the flows of an earlier design, but flows depend on the sizes above. One pass
downstream routes the true flows and lays each pipe as proposed, or as near to that as those flows
allow. Whatever this pass accepts meets every rule but the grade line's.
"""

from collections.abc import Iterator

import numpy as np

from ilsd.model.arrays import Bools, Floats, Ints
from ilsd.model.tree import IsonodalLine
from ilsd.optimize.designs import NO_SIZE, CandidateDesign, RoutedDesign
from ilsd.optimize.releases import find_min_release
from ilsd.optimize.routing import RoutingPass
from ilsd.optimize.rules import Rules
from ilsd.optimize.rules.basins import BARELY_THROTTLED, Demand

# Of two sizes equally far from the proposed one, this makes the larger the nearer.
PREFER_LARGER = 0.4
# A stand-in pipe is sized for this usual slope, where the ground gives less.
STAND_IN_SLOPE = 0.005
# A throttle of 0 asks for this share of the peak, so that a pond always drains.
MIN_THROTTLE = 1e-3


def lay_design(
    rules: Rules, candidate: CandidateDesign | None = None, throttle: float | None = None
) -> RoutedDesign:
    """Return the candidate as laid for its true flows. Check `valid` before using it.

    With no candidate, each sewer takes the cheapest pipe that fits below those above it. With a
    `throttle`, every pond is to pass at most that share of its peak inflow.
    """
    return _Layer(rules, candidate or CandidateDesign.leave_open(rules.tree.size), throttle).lay()


class _Layer:
    """This holds the pipes laid so far, during one pass."""

    def __init__(self, rules: Rules, candidate: CandidateDesign, throttle: float | None) -> None:
        count = rules.tree.size
        self.rules, self.candidate, self.throttle = rules, candidate, throttle
        self.routing = RoutingPass(rules)
        self.size = np.zeros(count, dtype=np.intp)
        self.up, self.down, self.widest_feeder, self.capacity = np.zeros((4, count))
        self.broken = np.zeros(count, dtype=bool)
        self.demand = Demand(np.zeros(count), np.zeros(count), np.zeros(count, dtype=bool))

    def lay(self) -> RoutedDesign:
        """Lay every line, and return the design."""
        rules, routing = self.rules, self.routing
        for line in routing.lines():
            self._lay_line(line)
            self._release(line)
        return RoutedDesign(
            rules=rules,
            candidate=self.candidate._replace(
                size=self.size,
                release=self.demand.most_capacity,
                peak=routing.flows.peak,
                pond_inflow=routing.pond_inflow,
            ),
            size=self.size,
            up=self.up,
            down=self.down,
            pipes=rules.catalogue.pipes(rules.all_sewers, self.size, self.up - self.down),
            capacity=self.capacity,
            equivalent_diameter=rules.catalogue.equivalent_diameter[rules.all_sewers, self.size],
            kept=rules.sewers.existing,
            flows=routing.flows,
            demand=self.demand,
            broken=self.broken,
        )

    def _lay_line(self, line: IsonodalLine) -> None:
        """Lay each sewer of the line for the first demand that some pipe can meet."""
        rules, sewers, feeders = self.rules, line.members, line.feeders
        feeder_sizes = rules.catalogue.equivalent_diameter[
            rules.all_sewers[feeders], self.size[feeders]
        ]
        self.widest_feeder[sewers] = line.gather(np.maximum, feeder_sizes, 0.0)

        waiting = np.arange(len(sewers))
        for attempt, demand in enumerate(self._list_demands(sewers)):
            self._set_demand(sewers, demand, waiting)
            starts = self._find_highest_starts(line, demand.may_shrink)
            if attempt == 0:
                waiting = waiting[~self._lay_as_proposed(sewers, starts)]
                first_demand = demand
            if len(waiting):
                waiting = waiting[~self._lay_any_size(sewers[waiting], starts[waiting])]
            if not len(waiting):
                return
        self._set_demand(sewers, first_demand, waiting)
        self._lay_stand_in(sewers[waiting])

    def _set_demand(self, sewers: Ints, demand: Demand, which: Ints) -> None:
        for whole, part in zip(self.demand, demand, strict=True):
            whole[sewers[which]] = part[which]

    def _release(self, line: IsonodalLine) -> None:
        catalogue, sewers = self.rules.catalogue, line.members
        size, fall = self.size[sewers], self.up[sewers] - self.down[sewers]
        self.capacity[sewers] = capacity = catalogue.capacity(sewers, size, fall)
        # A stand-in passes what it was meant to, so that the flows below are still of use.
        passes = np.where(self.broken[sewers], self.demand.most_capacity[sewers], capacity)
        self.routing.release(line, catalogue.pipes(sewers, size, fall), passes)

    def _list_demands(self, sewers: Ints) -> Iterator[Demand]:
        """Yield what to ask of the pipes: first the proposed throttling, then none, then any."""
        basins, inflow = self.rules.basins, self.routing.pond_inflow
        peak = self.routing.flows.peak[sewers]
        free = basins.unthrottled(sewers, peak)
        if not basins.can_throttle[sewers].any():
            yield free
            return
        if self.throttle is None:
            yield basins.at_release(sewers, peak, self.candidate.release[sewers], inflow)
        lowest = basins.least_release(sewers, inflow)
        if self.throttle is not None:
            wanted = max(self.throttle, MIN_THROTTLE) * free.flow
            highest = np.maximum(wanted, find_min_release(self.rules, sewers, inflow))
            yield basins.throttled(sewers, peak, lowest, highest)
        yield free
        yield basins.throttled(sewers, peak, lowest, free.flow * BARELY_THROTTLED)

    def _find_highest_starts(self, line: IsonodalLine, may_shrink: Bools) -> Floats:
        """Return the highest upstream crown for each sewer of the line (rows) and size."""
        rules, feeders = self.rules, self.rules.all_sewers[line.feeders, None]
        top = rules.levels.up_top[line.sewers, None]
        if not len(feeders):
            return top.repeat(len(rules.catalogue.sizes), axis=1)
        fed = rules.tree.parent[feeders] - line.sewers.start
        below_feeder = rules.levels.highest_start(
            feeders,
            self.size[feeders],
            self.down[feeders],
            rules.catalogue.every_size,
            may_shrink[fed],
        )
        return np.asarray(np.minimum(line.gather(np.minimum, below_feeder, np.inf), top))

    def _find_fall_limits(self, sewers: Ints, size: Ints) -> tuple[Floats, Floats]:
        flow = self.demand.flow[sewers]
        least, most = self.rules.catalogue.fall_limits(
            sewers, size, flow, self.demand.most_capacity[sewers]
        )
        safety = self.candidate.safety[sewers]
        if safety.any():
            least = raise_min_fall(self.rules, sewers, size, flow * safety, least, most)
        return least, most

    def _lay_as_proposed(self, sewers: Ints, starts: Floats) -> Bools:
        """Lay the proposed sizes, and return which of them fit."""
        rules, candidate = self.rules, self.candidate
        size = candidate.size[sewers]
        if not (proposed := size != NO_SIZE).any():
            return np.asarray(proposed)
        start = np.minimum(starts[np.arange(len(size)), size], candidate.up[sewers])
        down_top = np.minimum(rules.levels.down_top[sewers], candidate.down[sewers])
        up, down = rules.levels.lay_highest(
            sewers, size, start, down_top, *self._find_fall_limits(sewers, size)
        )
        fits = proposed & rules.levels.above_floors(sewers, size, up, down)
        if not rules.costs.pricer.on_sale_at_every_depth:
            cost = rules.costs.installation(sewers[fits], size[fits], up[fits], down[fits], 0.0)
            fits[fits] = np.isfinite(cost)
        self.size[sewers], self.up[sewers], self.down[sewers] = size, up, down
        return np.asarray(fits)

    def _lay_any_size(self, sewers: Ints, starts: Floats) -> Bools:
        """Lay the size nearest to the proposed one, or else the cheapest; return where any fits."""
        rules, column, sizes = self.rules, sewers[:, None], self.rules.catalogue.every_size
        falls = self._find_fall_limits(column, sizes)
        up, down = rules.levels.lay_highest(
            column, sizes, starts, rules.levels.down_top[column], *falls
        )
        row, size = np.nonzero(rules.levels.above_floors(column, sizes, up, down))
        sewer = sewers[row]
        cost = rules.costs.installation(
            sewer, size, up[row, size], down[row, size], self.widest_feeder[sewer]
        )
        proposed = self.candidate.size[sewer]
        preference = np.full(up.shape, np.inf)
        preference[row, size] = np.where(
            (proposed == NO_SIZE) | np.isinf(cost), cost, np.abs(size - proposed - PREFER_LARGER)
        )
        chosen = np.arange(len(sewers)), preference.argmin(axis=1)
        self.size[sewers], self.up[sewers], self.down[sewers] = chosen[1], up[chosen], down[chosen]
        return np.asarray(np.isfinite(preference[chosen]))

    def _lay_stand_in(self, sewers: Ints) -> None:
        """Lay a likely size where nothing fits, only so that routing can go on."""
        rules, column = self.rules, sewers[:, None]
        least, _ = self._find_fall_limits(column, rules.catalogue.every_size)
        room = np.maximum(
            rules.levels.up_top[column] - rules.levels.down_top[column],
            STAND_IN_SLOPE * rules.sewers.length[column],
        )
        fits = rules.catalogue.allowed[sewers] & (least <= room)
        largest = np.where(rules.sewers.existing[sewers], 0, len(rules.catalogue.sizes) - 1)
        self.size[sewers] = np.where(fits.any(axis=1), fits.argmax(axis=1), largest)
        self.up[sewers] = rules.levels.up_top[sewers]
        self.down[sewers] = rules.levels.down_top[sewers]
        self.broken[sewers] = True


def raise_min_fall(
    rules: Rules, sewer: Ints, size: Ints, capacity: Floats, least: Floats, most: Floats
) -> Floats:
    """Return the minimum fall, raised toward the one that gives this capacity, up to `most`."""
    wanted = np.maximum(least, np.minimum(rules.catalogue.fall_for(sewer, size, capacity), most))
    return np.where(rules.sewers.existing[sewer], least, wanted)
