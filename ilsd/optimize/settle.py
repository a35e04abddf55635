"""Turn a plan into a design that carries its own flows.

An optimizer plans with the flows of an earlier design, but flows depend on the sizes above.
One pass downstream routes the true flows and lays each pipe as planned, or as near to the plan
as those flows allow. Whatever this pass accepts meets every rule, so every result ends here.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ilsd.hydrology.methods import Router
from ilsd.hydrology.routing.detention import BasinInflow
from ilsd.model.arrays import Bools, Floats, Ints
from ilsd.model.tree import Line
from ilsd.optimize.rules import Rules
from ilsd.optimize.rules.basins import BARELY_THROTTLED, Demand
from ilsd.optimize.rules.levels import laid_highest

NO_SIZE = -1
# A least outflow is raised by this factor, so that a pipe has some slopes to choose from.
ROOM = 1.001


class Plan(NamedTuple):
    """For each sewer a size, to be laid as high as the other entries allow."""

    size: Ints  # NO_SIZE takes the cheapest that fits
    up_top: Floats
    down_top: Floats
    safety: Floats  # capacity wanted, over design flow
    release: Floats  # capacity wanted of a pipe that throttles a basin; otherwise infinite

    @staticmethod
    def open(count: int) -> "Plan":
        up_top, down_top, release = np.full((3, count), np.inf)
        return Plan(np.full(count, NO_SIZE), up_top, down_top, np.zeros(count), release)

    def take(self, sewers: Ints) -> "Plan":
        return Plan(self.size[sewers], *(column[sewers] for column in self[1:]))


class Draft:
    """A plan as laid, with its true flows and costs. It is a design if no sewer `failed`.

    With a `throttle`, every basin is to pass at most that share of its peak.
    """

    def __init__(self, rules: Rules, plan: Plan, throttle: float | None = None) -> None:
        count = rules.tree.size
        self.rules, self.plan, self._throttle = rules, plan, throttle
        self.flows = rules.flows.router()
        self.basin_inflow: dict[int, BasinInflow] = {}
        self.size = np.zeros(count, dtype=np.intp)
        self.up, self.down, self._widest, self.capacity = np.zeros((4, count))
        self.failed = np.zeros(count, dtype=bool)
        self.demand = Demand(np.zeros(count), np.zeros(count), np.zeros(count, dtype=bool))
        for line in rules.lines("routing"):
            self._settle_line(line)

        all_sewers, flows = rules.all_sewers, self.flows
        self.installation = rules.costs.installation(
            all_sewers, self.size, self.up, self.down, self._widest
        )
        self.storage_cost = rules.basins.storage_cost(all_sewers, flows.storage)
        self.damage = rules.costs.expected_damage(all_sewers, self.capacity, flows.flow)
        self.failed |= rules.basins.overfull(all_sewers, flows.storage) | np.isinf(
            self.installation
        )
        self.costs = np.where(
            self.failed, np.inf, self.installation + self.storage_cost + self.damage
        )
        self.cost = float(self.costs.sum())

    @property
    def valid(self) -> bool:
        return not self.failed.any()

    def _settle_line(self, line: Line) -> None:
        rules, sewers, feeders = self.rules, line.members, line.feeders
        self.flows.inflow(line)
        self.basin_inflow |= basin_inflows(rules, line, self.flows)
        equivalent_diameter = rules.catalogue.equivalent_diameter[
            rules.all_sewers[feeders], self.size[feeders]
        ]
        self._widest[sewers] = line.gather(np.maximum, equivalent_diameter, 0.0)

        waiting = np.arange(len(sewers))
        for attempt, demand in enumerate(self._demands(sewers)):
            for whole, part in zip(self.demand, demand, strict=True):
                whole[sewers[waiting]] = part[waiting]
            starts = self._starts(line, demand.may_shrink)
            if attempt == 0:
                waiting = waiting[~self._lay_as_planned(sewers, starts)]
                first_demand = demand
            if len(waiting):
                waiting = waiting[~self._lay_any_size(sewers[waiting], starts[waiting])]
            if not len(waiting):
                break
        else:
            for whole, part in zip(self.demand, first_demand, strict=True):
                whole[sewers[waiting]] = part[waiting]
            self._lay_regardless(sewers[waiting])

        size, fall = self.size[sewers], self.up[sewers] - self.down[sewers]
        capacity = rules.catalogue.capacity(sewers, size, fall)
        self.capacity[sewers] = capacity
        # A failed pipe passes what it was meant to, so that the flows below are still of use.
        passes = np.where(self.failed[sewers], self.demand.most_capacity[sewers], capacity)
        self.flows.release(
            line, rules.catalogue.pipes(sewers, size, fall), outflow_limit(rules, sewers, passes)
        )

    def _demands(self, sewers: Ints) -> Iterator[Demand]:
        """What to ask of the pipes: first the plan's throttling, then none, then any."""
        basins, peak = self.rules.basins, self.flows.peak[sewers]
        free = basins.unthrottled(sewers, peak)
        if not basins.can_throttle[sewers].any():
            yield free
            return
        if self._throttle is None:
            yield basins.at_release(sewers, peak, self.plan.release[sewers], self.basin_inflow)
        lowest = basins.least_release(sewers, self.basin_inflow)
        if self._throttle is not None:
            slowest = np.maximum(lowest * ROOM, slowest_outflow(self.rules, sewers))
            share = max(self._throttle, 1e-3) * free.flow
            yield basins.throttled(sewers, peak, lowest, np.maximum(share, slowest))
        yield free
        yield basins.throttled(sewers, peak, lowest, free.flow * BARELY_THROTTLED)

    def _starts(self, line: Line, may_shrink: Bools) -> Floats:
        """The highest upstream crown for each sewer of the line (rows) and size (columns)."""
        rules, feeders = self.rules, self.rules.all_sewers[line.feeders, None]
        fed = rules.tree.parent[feeders] - line.sewers.start
        below_feeder = rules.levels.highest_start(
            feeders,
            self.size[feeders],
            self.down[feeders],
            rules.catalogue.every_size,
            may_shrink[fed],
        )
        starts = line.gather(np.minimum, below_feeder, np.inf)
        return np.minimum(starts, rules.levels.up_top[line.sewers, None])

    def _fall_limits(self, sewers: Ints, size: Ints) -> tuple[Floats, Floats]:
        flow = self.demand.flow[sewers]
        least, most = self.rules.catalogue.fall_limits(
            sewers, size, flow, self.demand.most_capacity[sewers]
        )
        safety = self.plan.safety[sewers]
        if safety.any():
            least = safer_fall(self.rules, sewers, size, flow * safety, least, most)
        return least, most

    def _lay_as_planned(self, sewers: Ints, starts: Floats) -> Bools:
        rules, plan = self.rules, self.plan
        size = plan.size[sewers]
        if not (planned := size != NO_SIZE).any():
            return np.asarray(planned)
        start = np.minimum(starts[np.arange(len(size)), size], plan.up_top[sewers])
        down_top = np.minimum(rules.levels.down_top[sewers], plan.down_top[sewers])
        up, down = laid_highest(start, down_top, *self._fall_limits(sewers, size))
        fits = planned & rules.levels.above_floors(sewers, size, up, down)
        if not rules.costs.pricer.on_sale_at_every_depth:
            cost = rules.costs.installation(sewers[fits], size[fits], up[fits], down[fits], 0.0)
            fits[fits] = np.isfinite(cost)
        self.size[sewers], self.up[sewers], self.down[sewers] = size, up, down
        return np.asarray(fits)

    def _lay_any_size(self, sewers: Ints, starts: Floats) -> Bools:
        """Take the size nearest to the plan's, or the cheapest where the plan names none."""
        rules, column, sizes = self.rules, sewers[:, None], self.rules.catalogue.every_size
        up, down = laid_highest(
            starts, rules.levels.down_top[column], *self._fall_limits(column, sizes)
        )
        row, size = np.nonzero(rules.levels.above_floors(column, sizes, up, down))
        sewer = sewers[row]
        cost = rules.costs.installation(
            sewer, size, up[row, size], down[row, size], self._widest[sewer]
        )
        planned = self.plan.size[sewer]
        preference = np.full(up.shape, np.inf)
        preference[row, size] = np.where(
            (planned == NO_SIZE) | np.isinf(cost), cost, np.abs(size - planned - 0.4)
        )
        chosen = np.arange(len(sewers)), preference.argmin(axis=1)
        self.size[sewers], self.up[sewers], self.down[sewers] = chosen[1], up[chosen], down[chosen]
        return np.asarray(np.isfinite(preference[chosen]))

    def _lay_regardless(self, sewers: Ints) -> None:
        """Stand in a likely size where nothing fits, only so that routing can go on."""
        rules, column = self.rules, sewers[:, None]
        least, _ = self._fall_limits(column, rules.catalogue.every_size)
        room = np.maximum(
            rules.levels.up_top[column] - rules.levels.down_top[column],
            0.005 * rules.sewers.length[column],
        )
        fits = rules.catalogue.allowed[sewers] & (least <= room)
        largest = np.where(rules.sewers.existing[sewers], 0, len(rules.catalogue.sizes) - 1)
        self.size[sewers] = np.where(fits.any(axis=1), fits.argmax(axis=1), largest)
        self.up[sewers], self.down[sewers] = (
            rules.levels.up_top[sewers],
            rules.levels.down_top[sewers],
        )
        self.failed[sewers] = True


def safer_fall(
    rules: Rules, sewer: Ints, size: Ints, capacity: Floats, least: Floats, most: Floats
) -> Floats:
    """The least fall, raised as far as the limits allow toward that which gives this capacity."""
    wanted = np.maximum(least, np.minimum(rules.catalogue.fall_for(sewer, size, capacity), most))
    return np.where(rules.sewers.existing[sewer], least, wanted)


def slowest_outflow(rules: Rules, sewers: Ints) -> Floats:
    """The least that a pipe can hold a basin to: the smallest size, at its flattest."""
    smallest = rules.catalogue.allowed[sewers].argmax(axis=1)
    flattest, _ = rules.catalogue.fall_limits(sewers, smallest, 0.0)
    flattest = np.where(np.isfinite(flattest), flattest, 0.0)
    return np.asarray(rules.catalogue.capacity(sewers, smallest, flattest) * ROOM)


def outflow_limit(rules: Rules, sewers: Ints, capacity: Floats) -> Floats:
    """A basin passes the lesser of its pipe's capacity and its largest outflow."""
    limit = np.minimum(capacity, rules.basins.max_outflow[sewers])
    return np.where(rules.basins.can_store[sewers], limit, np.inf)


def basin_inflows(rules: Rules, line: Line, router: Router) -> dict[int, BasinInflow]:
    basins = line.members[rules.basins.can_store[line.sewers]].tolist()
    return {basin: router.basin(line, basin) for basin in basins}
