"""A quick model of how a design's cost follows its flows, to guide a search of large networks.

The lags are held as they are, and each hydrograph is timed by when its water reaches the outlet,
so that routing is mere addition. Each pipe is taken to grow or shrink with its flow, on the slope
that it has. The model only proposes: what it proposes is planned and routed in full.
"""

import numpy as np

from ilsd.hydrology.routing.detention import storage_volume, through_basin
from ilsd.hydrology.routing.interface import ManholeFlows
from ilsd.model.arrays import Floats
from ilsd.optimize.designs import RoutedDesign
from ilsd.optimize.exact.tuning import ExactTuning
from ilsd.optimize.releases import find_slowest_outflow
from ilsd.optimize.routing import limit_outflow
from ilsd.optimize.rules.basins import Demand


class MarginalCostModel:
    """This model tells what a change of lag or of release would cost in the sewers below."""

    def __init__(self, design: RoutedDesign, tuning: ExactTuning) -> None:
        self.design, self.rules, self.tuning = design, design.rules, tuning
        rules, fall = design.rules, design.up - design.down
        self._limit = limit_outflow(rules, rules.all_sewers, design.capacity)
        self._times, self._entering = self._time_hydrographs()
        self._peak = np.maximum(self._entering.max(axis=1), 1e-12)

        # For each sewer and size: the flow that fills it as this one is filled, and its cost.
        everything = rules.all_sewers[:, None], rules.catalogue.every_size
        capacity = np.maximum.accumulate(rules.catalogue.capacity(*everything, fall[:, None]), 1)
        filled = np.minimum(self._peak, self._limit) / np.maximum(design.capacity, 1e-12)
        self._flow = capacity * filled[:, None]
        cost = rules.costs.installation(*everything, design.up[:, None], design.down[:, None], 0.0)
        cost = np.where(rules.catalogue.allowed, cost, np.inf)
        cost = np.minimum.accumulate(cost[:, ::-1], axis=1)[:, ::-1]
        cost = np.maximum.accumulate(np.where(cost < np.inf, cost, 0.0), axis=1)
        self._cost = cost * np.isnan(rules.sewers.fixed_flow)[:, None]

    def _time_hydrographs(self) -> tuple[Floats, Floats]:
        """Return a clock at the outlet (min), and each manhole's inflow (rows) by that clock."""
        tree, router, pipes = self.rules.tree, self.rules.flows.router(), self.design.pipes
        own: dict[int, ManholeFlows] = {}
        for line in router.route_lines(pipes, self._limit):
            own |= {sewer: router.hydrographs(line, sewer) for sewer in line.members.tolist()}
            if self.rules.progress:
                self.rules.progress("routing", len(line.members))
        longest = max(each.times[-1] for each in own.values())
        to_outlet = tree.sum_to_outlet(self.rules.flows.travel_time(pipes, router.flow))
        to_outlet = np.minimum(to_outlet, longest)
        self._last_time = to_outlet + (longest if router.has_fixed_clock else np.inf)
        peaks = [each.times[each.entering.argmax()] + to_outlet[s] for s, each in own.items()]
        even = np.linspace(0.0, 2 * max(*peaks, 1.0), self.tuning.even_steps, endpoint=False)
        start = even[-1] + even[1]
        widening = np.geomspace(start, start + longest, self.tuning.widening_steps)
        times = np.concatenate([even, widening])
        flows = [
            np.interp(times - to_outlet[sewer], own[sewer].times, own[sewer].entering)
            for sewer in range(tree.size)
        ]
        return times, np.array(flows)

    def price_lags(self) -> Floats:
        """Return what the lag of each sewer (rows) and size adds to the cost of those below."""
        rules, size, all_sewers = self.rules, self.design.size, self.rules.all_sewers
        smaller, larger = np.clip([size - 1, size + 1], 0, len(rules.catalogue.sizes) - 1)
        dearer, more = (
            t[all_sewers, larger] - t[all_sewers, smaller] for t in (self._cost, self._flow)
        )
        passes = self._limit >= self._peak
        per_flow = np.where(passes & (size > 0) & (more > 0), dearer / np.maximum(more, 1e-12), 0.0)
        # What one more unit of flow costs at each time, in this sewer and in all those below.
        price = (self._entering / self._peak[:, None]) ** self.tuning.peak_sharpness
        price *= (per_flow / np.maximum(price.sum(axis=1), 1.0))[:, None]
        onward = np.zeros(price.shape)
        for line, below in rules.tree.climb():
            onward[line.sewers] = (price[below] + onward[below]) * passes[line.sewers, None]
        per_minute = -(onward * np.gradient(self._entering, self._times, axis=1)).sum(axis=1)
        fall, flow = self.design.up - self.design.down, self.design.flows.flow
        pipes = rules.catalogue.pipes(
            all_sewers[:, None], rules.catalogue.every_size, fall[:, None]
        )
        lag = rules.flows.travel_time(pipes, flow[:, None])
        return np.asarray(per_minute[:, None] * (lag - lag[all_sewers, size, None]))

    def choose_releases(self) -> Demand:
        """Return the demand once each pond in turn, downstream and back, has its best release."""
        rules, design = self.rules, self.design
        ponds = np.flatnonzero(rules.basins.can_throttle)
        entering, release = self._entering.copy(), design.demand.most_capacity.copy()
        limit = np.where(rules.basins.can_throttle, rules.basins.max_outflow, self._limit)
        slowest = dict(zip(ponds.tolist(), find_slowest_outflow(rules, ponds), strict=True))
        for pond in [*ponds[::-1].tolist(), *ponds[1:].tolist()]:
            peak = entering[pond].max()
            shares = peak * np.array(self.tuning.release_shares)
            near = min(release[pond], peak) * np.array(self.tuning.release_multiples)
            tried = np.maximum([release[pond], np.inf, *shares, *near], slowest[pond])
            release[pond] = self._choose_release(pond, tried, entering, limit, release)
        peak = design.flows.peak * np.where(
            np.isnan(rules.sewers.fixed_flow), entering.max(axis=1) / self._peak, 1.0
        )
        return rules.basins.at_release(rules.all_sewers, peak, release, design.pond_inflow)

    def _choose_release(
        self, pond: int, tried: Floats, entering: Floats, limit: Floats, release: Floats
    ) -> float:
        """Return the cheapest of the releases `tried`, of which the first is the present one.

        The hydrographs `entering` the manholes below the pond are changed to suit it.
        """
        rules, steps = self.rules, np.diff(self._times)
        cost, change = np.zeros(len(tried)), np.zeros((len(tried), len(self._times)))
        sewer, path = pond, {}
        while sewer >= 0:
            path[sewer] = flows = entering[sewer] + change
            most = np.minimum(tried if sewer == pond else release[[sewer]], limit[sewer])
            if most.min() < np.inf:
                most = np.minimum(most, flows.max(axis=1))
                flows, _, held = through_basin(flows, most, steps)
                change, volume = flows - flows[0], held.max(axis=1)
                if sewer == pond:
                    volume += self._find_missed_volume(pond, most)
                cost += rules.basins.storage_cost(np.array(sewer), volume)
                fullest_time = self._times[held.argmax(axis=1) + 1]
                filling = fullest_time > self.tuning.clock_share * self._last_time[sewer]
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

    def _find_missed_volume(self, pond: int, outflows: Floats) -> Floats:
        """Return how much more the worst of many storms stores than the model's single one."""
        if len((inflow := self.design.pond_inflow[pond]).hydrographs) == 1:
            return np.zeros(len(outflows))
        modelled = storage_volume(self._entering[pond], outflows, np.diff(self._times))
        return np.asarray(inflow.storage(outflows) - modelled)
