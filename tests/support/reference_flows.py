"""The guide's hydrology in plain loops, sharing no code with ilsd. Slow, and easy to read."""

import math

import numpy as np

from ilsd import Catchment, FlowPath, Hyetograph, TriangularInflow, TriangularStorm

HORTON = {1: (10.0, 1.094), 2: (8.2, 0.535), 3: (5.8, 0.262), 4: (3.0, 0.128)}
MOISTURE = {
    1: (0, 1.71, 3.57, 10.75),
    2: (0, 1.39, 2.85, 6.91),
    3: (0, 0.98, 1.99, 4.28),
    4: (0, 0.51, 1.03, 2.17),
}


def root(function, low, high):
    for _ in range(50):
        middle = (low + high) / 2
        low, high = (low, middle) if function(middle) > 0 else (middle, high)
    return low


def clock(problem):
    step = problem.criteria.time_step
    return step * np.arange(int(problem.criteria.routing_time / step + 1e-9) + 1)


def supplied(inflow, times):
    interval = inflow.interval or times[1]
    if isinstance(inflow, TriangularInflow):
        corners = inflow.start + inflow.duration * np.array([-1e-12, inflow.peak_ratio, 1 + 1e-12])
        origin = 0.0 if interval == times[1] else inflow.start
        samples = origin + interval * np.arange(-1, times[-1] // interval + 2)
        flows = np.interp(samples, corners, [inflow.base_before, inflow.peak, inflow.base_after])
        return np.interp(times, samples, flows)
    samples = inflow.start + interval * np.arange(len(inflow.flows))
    return np.interp(times, samples, inflow.flows, inflow.base_before, inflow.base_after)


def shifted(flows, times, lag):
    return np.interp(times - lag, times, flows)


def basin(inflow, limit, minutes):
    """The outflow, and the most that the basin ever holds."""
    held, most, outflow = 0.0, 0.0, [min(inflow[0], limit)]
    for before, after in zip(inflow[:-1] - limit, inflow[1:] - limit, strict=True):
        share = before / (before - after) if before * after < 0 else 1.0
        parts = (
            [before * share / 2, after * (1 - share) / 2] if share < 1 else [(before + after) / 2]
        )
        for part in parts:
            held = max(held + part * minutes * 60, 0.0)
            most = max(most, held)
        outflow.append(limit if held > 0 else min(after + limit, limit))
    return np.array(outflow), most


def fallen(storm, duration, time):
    if isinstance(storm, Hyetograph):
        shares = (min(max(time / storm.interval - k, 0), 1) for k in range(len(storm.depths)))
        return sum(depth * share for depth, share in zip(storm.depths, shares, strict=True))
    if isinstance(storm, TriangularStorm):
        total = storm.depth
    else:
        c2, b = storm.c2, storm.duration_exponent
        below = (c2 + duration) ** b if storm.exponent_on_sum else c2 + duration**b
        total = storm.c1 * storm.return_period**storm.period_exponent / below * duration / 60
    peak = storm.peak_ratio * duration
    if time < peak:
        return total * time**2 / (peak * duration)
    return total * (1 - max(duration - time, 0) ** 2 / ((duration - peak) * duration))


def storm_duration(rain, excess=None):
    """The storm lasts `excess` after its depth reaches the larger initial loss."""
    storm = rain.storm
    if isinstance(storm, Hyetograph | TriangularStorm):
        return getattr(storm, "duration", None)
    excess = excess or storm.excess_duration
    loss = max(rain.losses.impervious_loss, rain.losses.pervious_loss)
    return root(lambda duration: fallen(storm, duration, duration - excess) - loss, excess, 2000)


def entry_times(catchment, units):
    def minutes(area, entry, roughness):
        if isinstance(entry, FlowPath):
            factor = 0.6 if units.name == "english" else 1.2
            entry = (
                factor * (roughness * entry.length / math.sqrt(entry.slope_percent / 100)) ** 0.6
            )
        return entry if area else 0.0

    c = catchment
    return (
        minutes(c.direct_impervious, c.direct_impervious_entry, 0.02),
        minutes(c.direct_pervious, c.direct_pervious_entry, 0.05),
        minutes(c.supplemental_pervious, c.supplemental_pervious_entry, 0.05),
    )


def inlet_time(catchment, units):
    paved, grass, upper = entry_times(catchment, units)
    by_paving = catchment.supplemental_pervious + 2 * catchment.direct_impervious
    by_grass = 2 * catchment.supplemental_impervious + catchment.direct_pervious
    if by_paving > 4 * by_grass:
        return paved + upper
    return grass if by_grass > 4 * by_paving else max(paved + upper, grass)


def pervious(supply, soil, moisture, store, minutes):
    """From cumulative supply, in inches: the cumulative excess, and the losses in all."""
    first, final = HORTON[soil]

    def capacity(hours):
        return final * hours + (first - final) / 2 * (1 - math.exp(-2 * hours))

    taken, held, excess = MOISTURE[soil][moisture - 1], 0.0, [0.0]
    for arriving in np.diff(supply):
        held += arriving
        if held:
            age = root(lambda hours, taken=taken: capacity(hours) - taken, 0, 500)
            soaked = min(held, capacity(age + minutes / 60) - taken)
            taken, held = taken + soaked, held - soaked
        excess.append(excess[-1] + max(held - store, 0))
        held = min(held, store)
    return np.array(excess), taken - MOISTURE[soil][moisture - 1] + held


def runoff(catchment: Catchment, problem, duration, times):
    rain, english, c = problem.rain, problem.units.name == "english", catchment
    step, inch = rain.time_step, 1.0 if english else 25.4
    grid = step * np.arange(math.ceil(times[-1] / step) + 1)
    soil, moisture, paved_loss, store = (
        getattr(rain.losses, name) if getattr(c, name) is None else getattr(c, name)
        for name in ("soil_group", "moisture", "impervious_loss", "pervious_loss")
    )
    depth = c.rain_factor * np.array([fallen(rain.storm, duration, time) for time in grid])
    on_paving = np.maximum(depth - paved_loss, 0)

    def on_grass(supply):
        return inch * pervious(supply / inch, soil, moisture, store / inch, step)[0]

    def rate(cumulative, entry):
        return (cumulative - shifted(cumulative, grid, max(entry, step))) / max(entry, step)

    grass_excess, roofs = on_grass(depth), c.supplemental_impervious * on_paving
    if c.direct_pervious and c.supplemental_impervious:
        roofs = c.direct_pervious * (on_grass(depth + roofs / c.direct_pervious) - grass_excess)
    paved, grass, upper = entry_times(c, problem.units)
    flows = (
        c.direct_impervious * rate(on_paving, paved)
        + c.direct_pervious * rate(grass_excess, grass)
        + c.supplemental_pervious * shifted(rate(grass_excess, upper), grid, paved)
        + shifted(rate(roofs, step), grid, grass)
    )
    return np.interp(times, grid, flows * (3630 if english else 10) / 60)
