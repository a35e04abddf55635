"""Re-route and re-price a finished design, and test every rule, without ilsd's own code."""

import math
from functools import cache
from itertools import pairwise

from pytest import approx

from ilsd import Catchment, TabulatedInflow, TriangularInflow
from ilsd.model.inflows import SteadyInflow
from ilsd.model.problem import FlowMethods
from tests.support import reference_flows as flows
from tests.support import reference_prices as prices

SLACK = 1e-6


def check(design):
    """Flows are routed anew only where the 1984 methods gave them; otherwise they are trusted."""
    problem = design.problem
    records = {sewer.upstream: sewer for sewer in problem.sewers}
    assert sorted(sewer.upstream for sewer in design.sewers) == sorted(records)
    grounds = {manhole: sewer.ground for manhole, sewer in records.items()}
    grounds |= {outlet.manhole: outlet.ground for outlet in problem.outlets}
    feeders = {manhole: [] for manhole in grounds}
    for laid in design.sewers:
        feeders[laid.downstream].append(laid)
    routed, total = {s.upstream: (s.design_flow, s.storage) for s in design.sewers}, 0.0
    of_1984 = (Catchment, TabulatedInflow, TriangularInflow)
    if problem.flows == FlowMethods() and all(isinstance(i, of_1984) for i in problem.inflows):
        routed = route(design, records, feeders)
    dry, ponds = {}, {pond.id: pond for pond in design.ponds}
    for laid in reversed(design.sewers):
        steady = [i.flow for i in problem.inflows if _is_steady(i, laid.upstream)]
        dry[laid.upstream] = sum(steady) + sum(dry[f.upstream] for f in feeders[laid.upstream])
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
            _check_part_full(problem, sewer, laid, dry[laid.upstream])
        if sewer.storage == "detention":
            assert laid.storage <= sewer.max_storage * (1 + SLACK), sewer
        total += _check_costs(
            problem, sewer, laid, feeders[laid.upstream], grounds, ponds.get(laid.upstream)
        )
    assert design.total_cost == approx(total, rel=1e-7, abs=1e-6)


def _is_steady(inflow, manhole):
    return isinstance(inflow, SteadyInflow) and inflow.manhole == manhole


def _area(problem, laid):
    return laid.barrels * prices.section(problem, laid.diameter, laid.shape, laid.span)[0]


def _girth(problem, laid):
    """The size of the one round pipe that counts as equal."""
    as_round = math.sqrt(_area(problem, laid) / laid.barrels * 4 / math.pi)
    return as_round / prices.bore(problem, 1.0) * laid.barrels**0.375


def _capacity(problem, sewer, laid, slope):
    return prices.capacity(problem, sewer, laid.diameter, slope, laid.barrels, laid.material)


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
        lags[manhole] = sewer.length * _area(problem, laid) / flow / 60 if flow > 1e-12 else 0.0
        result[manhole] = flow, storage
    return result


def _check_geometry(problem, sewer, laid):
    bore = prices.bore(problem, laid.diameter)
    assert laid.downstream == sewer.downstream and laid.existing == sewer.existing
    assert laid.upstream_crown - laid.upstream_invert == approx(bore)
    assert laid.downstream_crown - laid.downstream_invert == approx(bore)
    fall = laid.upstream_crown - laid.downstream_crown
    assert laid.slope * sewer.length == approx(fall, abs=SLACK)
    assert laid.capacity == approx(_capacity(problem, sewer, laid, laid.slope))
    assert laid.roughness == prices.roughness(problem, sewer, laid.diameter, laid.material)
    for end in ("upstream", "downstream"):
        if (fixed := getattr(sewer, f"{end}_crown")) is not None:
            assert getattr(laid, f"{end}_crown") == approx(fixed, abs=SLACK), sewer


def _not_below(problem, feeder, laid):
    drop = problem.criteria.min_drop or 0.0
    return (
        feeder.downstream_crown >= laid.upstream_crown - SLACK
        and feeder.downstream_invert >= laid.upstream_invert + drop - SLACK
    )


def _check_existing(problem, sewer, laid, feeders):
    assert (laid.diameter, laid.barrels) == (sewer.diameter, sewer.barrels)
    assert (laid.shape, laid.span) == (sewer.shape, sewer.span)
    assert all(_not_below(problem, feeder, laid) for feeder in feeders if not feeder.existing), (
        sewer
    )
    surcharged = laid.design_flow > laid.capacity * (1 + 1e-9)
    under_head = _capacity(problem, sewer, laid, laid.slope + laid.surcharge_head / sewer.length)
    if surcharged and "surcharged" in laid.conditions:
        assert under_head == approx(laid.design_flow)
    else:
        assert laid.surcharge_head == 0
    arriving = laid.design_flow if problem.routes_pond(sewer) else laid.peak_inflow
    assert ("overloaded" in laid.conditions) == (surcharged or arriving > laid.capacity)
    assert bool({"flat", "uphill"} & set(laid.conditions)) == (laid.slope <= 0)


def _check_new(problem, sewer, laid, feeders, grounds):
    criteria = problem.criteria
    assert laid.diameter in prices.sizes(problem) and laid.slope > 0
    assert laid.diameter >= (criteria.min_diameter or 0.0), sewer
    assert laid.slope >= (criteria.min_slope or 0.0) - 1e-9, sewer
    assert 1 <= laid.barrels <= criteria.max_barrels and laid.shape == "circular", sewer
    for outlet in problem.outlets:
        if outlet.manhole == sewer.downstream and outlet.min_invert is not None:
            assert laid.downstream_invert >= outlet.min_invert - SLACK, sewer
    assert laid.capacity >= laid.design_flow * (1 - 1e-9) or problem.sizing_rule, sewer
    velocity = laid.capacity / _area(problem, laid)
    in_range = criteria.min_velocity - 1e-4 <= velocity <= criteria.max_velocity + 1e-4
    assert in_range or problem.sizing_rule, sewer
    for end in ("upstream", "downstream"):
        crown, invert = getattr(laid, f"{end}_crown"), getattr(laid, f"{end}_invert")
        highest, lowest = getattr(sewer, f"{end}_max_crown"), getattr(sewer, f"{end}_min_invert")
        assert grounds[getattr(sewer, end)] - crown >= criteria.min_cover - SLACK, sewer
        depth = grounds[getattr(sewer, end)] - invert
        assert depth <= (criteria.max_depth or math.inf) + SLACK, sewer
        assert highest is None or crown <= highest + SLACK, sewer
        assert lowest is None or invert >= lowest - SLACK, sewer
    may_shrink = criteria.allow_smaller_downstream or laid.storage > 0
    for feeder in feeders:
        assert _not_below(problem, feeder, laid), sewer
        assert may_shrink or _girth(problem, laid) >= _girth(problem, feeder) - 1e-9, sewer


def _check_part_full(problem, sewer, laid, dry_flow):
    criteria, bore = problem.criteria, prices.bore(problem, laid.diameter)

    def uniform(angle):
        area = bore**2 / 8 * (angle - math.sin(angle))
        speed = prices.velocity(problem, laid.roughness, area / (angle * bore / 2), laid.slope)
        return laid.barrels * area * speed, speed

    if criteria.max_depth_ratio:
        deepest = 2 * math.acos(1 - 2 * min(criteria.max_depth_ratio, 0.9382))
        assert uniform(deepest)[0] >= laid.design_flow * (1 - SLACK), sewer
    if criteria.min_dry_velocity and dry_flow:
        low, high = 1e-3, 5.27  # the angle at which a pipe carries most
        for _ in range(40):
            angle = (low + high) / 2
            low, high = (low, angle) if uniform(angle)[0] > dry_flow else (angle, high)
        assert uniform(angle)[1] >= criteria.min_dry_velocity * (1 - 1e-5), sewer


def _dug_volume(pond):
    rows = pairwise(pond.stage_area)
    return sum((high - low) * (below + above) / 2 for (low, below), (high, above) in rows)


def _check_costs(problem, sewer, laid, feeders, grounds, pond):
    up = grounds[sewer.upstream] - laid.upstream_invert
    down = grounds[sewer.downstream] - laid.downstream_invert
    widest = max((_girth(problem, feeder) for feeder in feeders), default=0.0)
    cost = (
        0
        if sewer.existing
        else prices.installation(
            problem, sewer, laid.diameter, up, down, widest, laid.barrels, laid.material
        )
    )
    assert laid.cost == approx(cost, rel=1e-7), sewer
    risk = prices.risk(problem, sewer, laid.capacity, laid.design_flow)
    assert laid.risk == (approx(risk, abs=1e-9) if problem.risk else None)
    built = laid.storage if pond is None else _dug_volume(pond)
    added = 0.0 if sewer.stage_area else max(built - sewer.existing_storage * sewer.existing, 0.0)
    assert laid.added_storage == approx(added)
    damage = prices.damage(problem, sewer, laid.capacity, laid.design_flow)
    return cost + added * prices.storage_price(problem, sewer) + damage
