"""A quick model of how a design's cost follows its flows, to guide a search of large networks.

The lags are held as they are, and each hydrograph is timed by when its water reaches the outlet,
so that routing is mere addition. Each pipe is taken to grow or shrink with its flow, on the slope
that it has. The model only proposes: what it proposes is planned and routed in full.
"""

import numpy as np

from ilsd.hydrology.routing.detention import storage_volume, through_basin
from ilsd.hydrology.routing.interface import ManholeFlows
from ilsd.hydrology.routing.time_lag import LagRouter
from ilsd.model.arrays import Floats
from ilsd.optimize.rules.basins import Demand
from ilsd.optimize.settle import Draft, outflow_limit, slowest_outflow

# Even steps up to twice the time of the last peak, and then widening ones.
EVEN_STEPS, WIDENING_STEPS = 150, 20
# The outflows tried at a basin: shares of its peak, and multiples of its last outflow.
SHARES = np.linspace(0.02, 0.98, 13)
MULTIPLES = np.array([0.8, 0.9, 1.1, 1.2])
# A basin must be at its fullest within this share of the clock.
CLOCK_SHARE = 0.85
# A peak may move, so an ordinate counts toward it by this power of its share of it.
PEAK_SHARPNESS = 32


class Margins:
    def __init__(self, draft: Draft) -> None:
        self.draft, self.rules = draft, draft.rules
        rules, fall = draft.rules, draft.up - draft.down
        self._pipes = rules.catalogue.pipes(rules.all_sewers, draft.size, fall)
        self._limit = outflow_limit(rules, rules.all_sewers, draft.capacity)
        self._times, self._entering = self._hydrographs()
        self._peak = np.maximum(self._entering.max(axis=1), 1e-12)

        # For each sewer and size: the flow that fills it as this one is filled, and its cost.
        everything = rules.all_sewers[:, None], rules.catalogue.every_size
        capacity = np.maximum.accumulate(rules.catalogue.capacity(*everything, fall[:, None]), 1)
        filled = np.minimum(self._peak, self._limit) / np.maximum(draft.capacity, 1e-12)
        self._flow = capacity * filled[:, None]
        cost = rules.costs.installation(*everything, draft.up[:, None], draft.down[:, None], 0.0)
        cost = np.where(rules.catalogue.allowed, cost, np.inf)
        cost = np.minimum.accumulate(cost[:, ::-1], axis=1)[:, ::-1]
        cost = np.maximum.accumulate(np.where(cost < np.inf, cost, 0.0), axis=1)
        self._cost = cost * np.isnan(rules.sewers.fixed_flow)[:, None]

    def _hydrographs(self) -> tuple[Floats, Floats]:
        """A clock at the outlet, and what enters each manhole by that clock."""
        tree, router = self.rules.tree, self.rules.flows.router()
        own: dict[int, ManholeFlows] = {}
        for line in self.rules.lines("routing"):
            router.inflow(line)
            router.release(line, self._pipes.take(line.sewers), self._limit[line.sewers])
            own |= {sewer: router.hydrographs(line, sewer) for sewer in line.members.tolist()}
        longest = max(each.times[-1] for each in own.values())
        to_outlet = self.rules.flows.travel_time(self._pipes, router.flow)
        for line in reversed(tree.lines[:-1]):
            to_outlet[line.sewers] += to_outlet[tree.parent[line.sewers]]
        to_outlet = np.minimum(to_outlet, longest)
        # Only the clock of the cards stops while water is still on its way.
        self._last_time = to_outlet + (longest if isinstance(router, LagRouter) else np.inf)
        peaks = [each.times[each.entering.argmax()] + to_outlet[s] for s, each in own.items()]
        even = np.linspace(0.0, 2 * max(*peaks, 1.0), EVEN_STEPS, endpoint=False)
        start = even[-1] + even[1]
        times = np.concatenate([even, np.geomspace(start, start + longest, WIDENING_STEPS)])
        flows = [np.interp(times - to_outlet[s], *own[s][:2]) for s in range(tree.size)]
        return times, np.array(flows)

    def lag_costs(self) -> Floats:
        """For each sewer and size, what its lag would add to the cost of the sewers below."""
        rules, size, all_sewers = self.rules, self.draft.size, self.rules.all_sewers
        smaller, larger = np.clip([size - 1, size + 1], 0, len(rules.catalogue.sizes) - 1)
        dearer, more = (
            t[all_sewers, larger] - t[all_sewers, smaller] for t in (self._cost, self._flow)
        )
        passes = self._limit >= self._peak
        per_flow = np.where(passes & (size > 0) & (more > 0), dearer / np.maximum(more, 1e-12), 0.0)
        # What one more unit of flow costs at each time, in this sewer and in all those below.
        price = (self._entering / self._peak[:, None]) ** PEAK_SHARPNESS
        price *= (per_flow / np.maximum(price.sum(axis=1), 1.0))[:, None]
        below = np.zeros(price.shape)
        for line in reversed(rules.tree.lines[:-1]):
            parent = rules.tree.parent[line.sewers]
            below[line.sewers] = (price[parent] + below[parent]) * passes[line.sewers, None]
        per_minute = -(below * np.gradient(self._entering, self._times, axis=1)).sum(axis=1)
        fall, flow = self.draft.up - self.draft.down, self.draft.flows.flow
        pipes = rules.catalogue.pipes(
            all_sewers[:, None], rules.catalogue.every_size, fall[:, None]
        )
        lag = rules.flows.travel_time(pipes, flow[:, None])
        return np.asarray(per_minute[:, None] * (lag - lag[all_sewers, size, None]))

    def best_releases(self) -> Demand:
        """The demand once each basin in turn, downstream and back, has its cheapest outflow."""
        rules, draft = self.rules, self.draft
        basins, release = np.flatnonzero(rules.basins.can_throttle), draft.demand.most_capacity
        entering, release = self._entering.copy(), release.copy()
        limit = np.where(rules.basins.can_throttle, rules.basins.max_outflow, self._limit)
        slowest = dict(zip(basins.tolist(), slowest_outflow(rules, basins), strict=True))
        for basin in [*basins[::-1].tolist(), *basins[1:].tolist()]:
            peak = entering[basin].max()
            near = min(release[basin], peak) * MULTIPLES
            tried = np.maximum([release[basin], np.inf, *peak * SHARES, *near], slowest[basin])
            release[basin] = self._cheapest(basin, tried, entering, limit, release)
        peak = draft.flows.peak * np.where(
            np.isnan(rules.sewers.fixed_flow), entering.max(axis=1) / self._peak, 1.0
        )
        return rules.basins.at_release(rules.all_sewers, peak, release, draft.basin_inflow)

    def _cheapest(
        self, basin: int, tried: Floats, entering: Floats, limit: Floats, release: Floats
    ) -> float:
        """The best of these outflows, of which the first is the present one. `entering` follows."""
        rules, steps = self.rules, np.diff(self._times)
        cost, change = np.zeros(len(tried)), np.zeros((len(tried), len(self._times)))
        sewer, path = basin, {}
        while sewer >= 0:
            path[sewer] = flows = entering[sewer] + change
            most = np.minimum(tried if sewer == basin else release[[sewer]], limit[sewer])
            if most.min() < np.inf:
                most = np.minimum(most, flows.max(axis=1))
                flows, _, held = through_basin(flows, most, steps)
                change, volume = flows - flows[0], held.max(axis=1)
                if sewer == basin:
                    volume += self._volume_missed(basin, most)
                cost += rules.basins.storage_cost(np.array(sewer), volume)
                filling = (
                    self._times[held.argmax(axis=1) + 1] > CLOCK_SHARE * self._last_time[sewer]
                )
                unsound = filling | rules.basins.overfull(np.array(sewer), volume)
                cost[unsound > unsound[0]] = np.inf
            cost += np.interp(flows.max(axis=1), self._flow[sewer], self._cost[sewer])
            sewer = rules.tree.parent[sewer]
        best = cost.argmin()
        for sewer, flows in path.items():
            entering[sewer] = flows[best]
        if rules.progress:
            rules.progress("placing storage", len(path))
        return float(tried[best])

    def _volume_missed(self, basin: int, outflows: Floats) -> Floats:
        """The model has one storm, where the true volume may be the worst of many."""
        if len((inflow := self.draft.basin_inflow[basin]).hydrographs) == 1:
            return np.zeros(len(outflows))
        modelled = storage_volume(self._entering[basin], outflows, np.diff(self._times))
        return np.asarray(inflow.storage(outflows) - modelled)
