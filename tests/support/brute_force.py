"""Least costs by trying everything, on the checker's own hydrology and prices."""

import math
from typing import NamedTuple

import numpy as np

from ilsd.model.tree import isonodal_lines
from tests.support import reference_flows as flows
from tests.support import reference_prices as prices


class Arrival(NamedTuple):
    size: float
    crown: float
    hydrograph: np.ndarray


def least_cost(problem, design_flows=None, shares=lambda sewer: [1.0], below=math.inf):
    """Every size of every sewer, at every one of its `shares`: capacity over peak inflow.

    A share under 1 throttles a basin. Each pipe lies as high as it can for that capacity, which
    is best while prices rise with depth. With `design_flows`, nothing is routed. Returns `below`
    if nothing is cheaper than that.
    """
    lines = isonodal_lines(problem.sewers)
    order = [sewer for line in reversed(lines) for sewer in line]
    times, grounds, best = flows.clock(problem), problem.grounds(), [below]
    shallowest = [_least_alone(problem, sewer) for sewer in order]

    def search(done, cost, arrivals):
        if cost + sum(shallowest[done:]) >= best[0]:
            return
        if done == len(order):
            best[0] = cost
            return
        sewer = order[done]
        feeders = [arrival for manhole, arrival in arrivals if manhole == sewer.upstream]
        own = [flows.supplied(i, times) for i in problem.inflows if i.manhole == sewer.upstream]
        inflow = sum([*own, *(feeder.hydrograph for feeder in feeders)], 0 * times)
        peak = design_flows[sewer.upstream] if design_flows else inflow.max()
        for share in shares(sewer):
            flow, passed, stored = peak * min(share, 1), inflow, 0.0
            if share < 1:
                passed, stored = flows.basin(inflow, flow, times[1])
            for size in prices.sizes(problem) if stored <= sewer.max_storage else ():
                if laid := _laid(problem, sewer, grounds, size, feeders, peak, share):
                    crown, price = laid
                    area = math.pi * prices.bore(problem, size) ** 2 / 4
                    lag = sewer.length * area / flow / 60 if flow else 0.0
                    arrival = Arrival(size, crown, flows.shifted(passed, times, lag))
                    price += stored * prices.storage_price(problem, sewer)
                    search(done + 1, cost + price, [*arrivals, (sewer.downstream, arrival)])

    search(0, 0.0, [])
    return best[0]


def _least_alone(problem, sewer):
    size = prices.sizes(problem)[0]
    depth = problem.criteria.min_cover + prices.bore(problem, size)
    return prices.installation(problem, sewer, size, depth, depth)


def _laid(problem, sewer, grounds, size, feeders, peak, share):
    """The downstream crown and the cost, or None if this size will not do."""
    criteria, bore = problem.criteria, prices.bore(problem, size)
    may_shrink = share < 1 or criteria.allow_smaller_downstream
    if not may_shrink and any(feeder.size > size for feeder in feeders):
        return None
    conveyance, area = prices.capacity(problem, sewer, size, 1.0), math.pi * bore**2 / 4
    least = max(peak * share, criteria.min_velocity * area)
    most = min(peak * share if share < 1 else math.inf, criteria.max_velocity * area)
    if least > most:
        return None
    least_fall, most_fall = ((flow / conveyance) ** 2 * sewer.length for flow in (least, most))
    tops = [feeder.crown - max(prices.bore(problem, feeder.size) - bore, 0) for feeder in feeders]
    up = min([sewer.ground - criteria.min_cover, *tops])
    down = min(grounds[sewer.downstream] - criteria.min_cover, up - least_fall)
    up = min(up, down + most_fall)
    if sewer.downstream_min_invert is not None and down - bore < sewer.downstream_min_invert:
        return None
    depths = sewer.ground - up + bore, grounds[sewer.downstream] - down + bore
    capacity = conveyance * math.sqrt((up - down) / sewer.length)
    damage = prices.damage(problem, sewer, capacity, peak * min(share, 1))
    return down, prices.installation(problem, sewer, size, *depths) + damage
