"""Re-route and re-price a finished design, and test every rule, without ilsd's own code."""

import math
from functools import cache

import reference_flows as flows
import reference_prices as prices
from pytest import approx

from ilsd import Catchment

SLACK = 1e-6


def check(design):
    problem = design.problem
    records = {sewer.upstream: sewer for sewer in problem.sewers}
    assert sorted(sewer.upstream for sewer in design.sewers) == sorted(records)
    grounds = {manhole: sewer.ground for manhole, sewer in records.items()}
    grounds[problem.outlet.manhole] = problem.outlet.ground
    feeders = {manhole: [] for manhole in grounds}
    for laid in design.sewers:
        feeders[laid.downstream].append(laid)
    routed, total = route(design, records, feeders), 0.0
    # ilsd reads Horton's curves from a table; this checker solves them.
    close = 1e-4 if problem.rain else 1e-6
    for laid in design.sewers:
        sewer, (flow, storage) = records[laid.upstream], routed[laid.upstream]
        assert laid.design_flow == approx(flow, rel=close, abs=1e-9), sewer
        assert laid.storage == approx(storage, rel=100 * close, abs=0.01), sewer
        _check_geometry(problem, sewer, laid)
        if sewer.existing:
            _check_existing(problem, sewer, laid, feeders[laid.upstream])
        else:
            _check_new(problem, sewer, laid, feeders[laid.upstream], grounds)
        if sewer.storage == "detention":
            assert laid.storage <= sewer.max_storage * (1 + SLACK), sewer
        total += _check_costs(problem, sewer, laid, feeders[laid.upstream], grounds)
    assert design.total_cost == approx(total, rel=1e-7, abs=1e-6)


def route(design, records, feeders):
    """The design flow and the storage of each sewer."""
    problem, times = design.problem, flows.clock(design.problem)
    lags, limits, concentration, result = {}, {}, {}, {}

    @cache
    def entering(manhole, duration):
        total = 0 * times
        for inflow in (each for each in problem.inflows if each.manhole == manhole):
            if isinstance(inflow, Catchment):
                total = total + flows.runoff(inflow, problem, duration, times)
            else:
                total = total + flows.supplied(inflow, times)
        for feeder in feeders[manhole]:
            passed = entering(feeder.upstream, duration)
            if feeder.upstream in limits:
                passed = flows.basin(passed, limits[feeder.upstream], times[1])[0]
            total = total + flows.shifted(passed, times, lags[feeder.upstream])
        return total

    for laid in reversed(design.sewers):
        manhole, sewer = laid.upstream, records[laid.upstream]
        concentration[manhole] = max(
            [flows.inlet_time(c, problem.units) for c in problem.catchments if c.manhole == manhole]
            + [concentration[f.upstream] + lags[f.upstream] for f in feeders[manhole]],
            default=-math.inf,
        )
        duration = None
        if problem.rain and concentration[manhole] > -math.inf:
            own = concentration[manhole] if problem.rain.storm_per_sewer else None
            duration = flows.storm_duration(problem.rain, own)
        inflow = entering(manhole, duration)
        flow, storage = inflow.max() if sewer.design_flow is None else sewer.design_flow, 0.0
        limit = min(laid.capacity, sewer.max_outflow)
        if sewer.storage in ("detention", "relief") and flow > limit * (1 + 1e-9):
            limits[manhole] = flow = limit
            storage = flows.basin(inflow, limit, times[1])[1]
        area = math.pi * prices.bore(problem, laid.diameter) ** 2 / 4
        lags[manhole] = sewer.length * area / flow / 60 if flow > 1e-12 else 0.0
        result[manhole] = flow, storage
    return result


def _check_geometry(problem, sewer, laid):
    bore = prices.bore(problem, laid.diameter)
    assert laid.downstream == sewer.downstream and laid.existing == sewer.existing
    assert laid.upstream_crown - laid.upstream_invert == approx(bore)
    assert laid.downstream_crown - laid.downstream_invert == approx(bore)
    fall = laid.upstream_crown - laid.downstream_crown
    assert laid.slope * sewer.length == approx(fall, abs=SLACK)
    assert laid.capacity == approx(prices.capacity(problem, sewer, laid.diameter, laid.slope))
    for end in ("upstream", "downstream"):
        if (fixed := getattr(sewer, f"{end}_crown")) is not None:
            assert getattr(laid, f"{end}_crown") == approx(fixed, abs=SLACK), sewer


def _not_below(feeder, laid):
    return (
        feeder.downstream_crown >= laid.upstream_crown - SLACK
        and feeder.downstream_invert >= laid.upstream_invert - SLACK
    )


def _check_existing(problem, sewer, laid, feeders):
    assert laid.diameter == sewer.diameter
    assert all(_not_below(feeder, laid) for feeder in feeders if not feeder.existing), sewer
    friction = (laid.design_flow / prices.capacity(problem, sewer, laid.diameter, 1.0)) ** 2
    head = (friction - laid.slope) * sewer.length
    surcharged = laid.design_flow > laid.capacity * (1 + 1e-9)
    assert laid.surcharge_head == approx(head * surcharged, abs=SLACK)
    assert ("surcharged" in laid.conditions) == surcharged
    assert ("overloaded" in laid.conditions) == (surcharged or laid.peak_inflow > laid.capacity)
    assert bool({"flat", "uphill"} & set(laid.conditions)) == (laid.slope <= 0)


def _check_new(problem, sewer, laid, feeders, grounds):
    criteria = problem.criteria
    assert laid.diameter in prices.sizes(problem) and laid.slope > 0
    assert laid.capacity >= laid.design_flow * (1 - 1e-9) or problem.sizing_rule, sewer
    velocity = laid.capacity / (math.pi * prices.bore(problem, laid.diameter) ** 2 / 4)
    in_range = criteria.min_velocity - 1e-4 <= velocity <= criteria.max_velocity + 1e-4
    assert in_range or problem.sizing_rule, sewer
    for end in ("upstream", "downstream"):
        crown, invert = getattr(laid, f"{end}_crown"), getattr(laid, f"{end}_invert")
        highest, lowest = getattr(sewer, f"{end}_max_crown"), getattr(sewer, f"{end}_min_invert")
        assert grounds[getattr(sewer, end)] - crown >= criteria.min_cover - SLACK, sewer
        assert highest is None or crown <= highest + SLACK, sewer
        assert lowest is None or invert >= lowest - SLACK, sewer
    may_shrink = criteria.allow_smaller_downstream or laid.storage > 0
    for feeder in feeders:
        assert _not_below(feeder, laid), sewer
        assert may_shrink or laid.diameter >= feeder.diameter, sewer


def _check_costs(problem, sewer, laid, feeders, grounds):
    up = grounds[sewer.upstream] - laid.upstream_invert
    down = grounds[sewer.downstream] - laid.downstream_invert
    widest = max((feeder.diameter for feeder in feeders), default=0.0)
    cost = (
        0
        if sewer.existing
        else prices.installation(problem, sewer, laid.diameter, up, down, widest)
    )
    assert laid.cost == approx(cost, rel=1e-7), sewer
    risk = prices.risk(problem, sewer, laid.capacity, laid.design_flow)
    assert laid.risk == (approx(risk, abs=1e-9) if problem.risk else None)
    added = max(laid.storage - sewer.existing_storage * sewer.existing, 0.0)
    assert laid.added_storage == approx(added)
    damage = prices.damage(problem, sewer, laid.capacity, laid.design_flow)
    return cost + added * prices.storage_price(problem, sewer) + damage
