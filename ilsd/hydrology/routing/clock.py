"""Whether the routing clock runs long enough, and finely enough, to see every peak."""

import math
from collections.abc import Iterator

import numpy as np

from ilsd.hydraulics.pipes import Pipes
from ilsd.hydrology.routing.hydrographs import supplied_flows, supplied_peak
from ilsd.hydrology.routing.time_lag import LagRouter
from ilsd.hydrology.runoff.inlets import Inlets
from ilsd.hydrology.runoff.storms import basin_duration
from ilsd.model.arrays import Bools, Floats
from ilsd.model.inflows import SuppliedInflow
from ilsd.model.limits import MAX_MANHOLE_STEPS, MAX_STEPS
from ilsd.model.notices import Notice
from ilsd.model.problem import Problem, whole_steps
from ilsd.model.text import mention_more

# A peak or volume counts as cut off when a longer clock raises it by this share.
NOTICEABLE = 1e-3
# Sizes, and so lags, change a little once the whole peak is seen.
SPARE_TIME = 1.15
# Sampling always clips a peak a little: Fig. 9 itself is 4% under its inputs.
WELL_SAMPLED = 0.9


def inlet_warnings(problem: Problem) -> Iterator[tuple[object, Notice]]:
    """Yield each supplied hydrograph whose peak the clock misses, with the reason."""
    criteria, methods = problem.criteria, problem.flows
    if methods.method == "rational" or methods.storms == "worst":
        return
    step, times = criteria.time_step, criteria.time_step * np.arange(criteria.steps + 1.0)
    supplied = [inflow for inflow in problem.inflows if isinstance(inflow, SuppliedInflow)]
    sampled = supplied_flows(supplied, times, step).max(axis=1).tolist()
    for inflow, seen in zip(supplied, sampled, strict=True):
        time, peak = supplied_peak(inflow, step)
        if time > times[-1] and seen < peak:
            text = (
                f"TLMT of {criteria.routing_time:g} min cuts off its peak, which comes at "
                f"{time:g} min; TLMT = {_sufficient_tlmt(time, step):g} would reach it"
            )
            yield inflow, Notice(text, "inflows peak after TLMT", str(inflow), time)
        elif seen < WELL_SAMPLED * peak and methods.routing == "lag":
            text = (
                f"sampled at its time steps it peaks at {seen:.4g}, not {peak:.4g} "
                f"{problem.units.flow}; use a shorter DT or DDT"
            )
            yield inflow, Notice(text, "inflows peak between steps", str(inflow), 1 - seen / peak)


def clock_warnings(flows: LagRouter, pipes: Pipes, limit: Floats) -> Iterator[str]:
    """Yield a warning for each way in which DT or TLMT hides flow from a finished design."""
    problem = flows.inlets.sources.problem
    yield from _runoff_warnings(problem, flows)
    if cut_off := _routing_warning(problem, flows, pipes, limit):
        yield cut_off


def _runoff_warnings(problem: Problem, flows: LagRouter) -> Iterator[str]:
    """Warn of catchments that give nothing on this clock, or that peak between its steps."""
    inlets = flows.inlets
    if (rain := inlets.rain) is None:
        return
    catchments = inlets.catchments
    which, step = np.arange(len(catchments)), rain.time_step
    if inlets.storm_per_sewer:
        durations = flows.storm_duration[inlets.drains_to]
    else:
        durations = np.full(len(which), basin_duration(rain))
    # The same runoff is read at the routing times, and at its own steps.
    fine_times = step * np.arange(whole_steps(inlets.times[-1], step) + 1.0)
    runoff = inlets.runoff.hydrographs(which, durations, np.append(inlets.times, fine_times))
    seen, peak = (each.max(axis=1) for each in np.hsplit(runoff, [len(inlets.times)]))
    if (clipped := np.flatnonzero(seen < WELL_SAMPLED * peak)).size:
        worst = clipped[(seen[clipped] / peak[clipped]).argmin()]
        yield (
            f"{catchments[worst]}{mention_more(len(clipped) - 1)}: sampled every DT it peaks at "
            f"{seen[worst]:.4g}, not {peak[worst]:.4g} {problem.units.flow}; "
            f"use a DT that divides the runoff step, {step:g} min"
        )
    # Grass may well soak up a whole storm; pavement should not.
    paved = np.array([each.direct_impervious > 0 for each in catchments])
    nothing = (seen == 0) & (peak == 0)
    if (dry := np.flatnonzero(nothing & (paved | nothing.all()))).size:
        yield (
            f"{catchments[dry[0]]}{mention_more(len(dry) - 1)}: a storm of "
            f"{durations[dry[0]]:.0f} min gives no runoff within TLMT, {inlets.times[-1]:g} min; "
            "check the rain, the losses and their units"
        )


def _routing_warning(problem: Problem, flows: LagRouter, pipes: Pipes, limit: Floats) -> str | None:
    """Route the finished design on a longer clock, and report what the short one missed."""
    tree, step, steps = flows.tree, problem.criteria.time_step, problem.criteria.steps
    needed = math.ceil(flows.find_quiet_time() / step) + 2
    if needed <= steps and not flows.late().any():
        return None
    affordable = min(MAX_STEPS, MAX_MANHOLE_STEPS // 4 // tree.size) // (
        flows.inlets.divisions or 1
    )
    longer_steps = max(min(needed, affordable), steps + 2)
    inlets = Inlets(flows.inlets.sources, flows.inlets.divisions, longer_steps)
    longer = LagRouter(tree, flows.fixed_flow, inlets, flows.travel_time)
    arrival = np.zeros(tree.size)
    for line in longer.route_lines(pipes, limit):
        entering = longer.entering
        peak = entering.max(axis=1, keepdims=True)
        reached = (entering >= peak * (1 - NOTICEABLE)).argmax(axis=1) * inlets.step
        onward = (reached > 0) & (tree.parent[line.sewers] >= 0)
        arrival[line.sewers] = reached + longer.lag[line.sewers] * onward
    filling = longer.storage > flows.storage * (1 + NOTICEABLE)
    arrival = np.maximum(arrival, longer.fullest_time * filling)
    cut: Bools = filling | (arrival > steps * step) | (longer.peak > flows.peak * (1 + NOTICEABLE))
    if not cut.any():
        return None
    first = int(np.flatnonzero(cut)[-1])
    sewer = tree.ordered(problem.sewers)[first]
    what = "the filling of the basin at" if filling[first] else "the peak flow through"
    others = mention_more(int(cut.sum()) - 1)
    remedy = f"TLMT = {_sufficient_tlmt(max(arrival.max(), steps * step), step):g} would do"
    if (longer.fullest_time >= longer_steps * step).any():
        remedy += ", unless a base flow above a basin's outflow keeps it filling for ever"
    return (
        f"TLMT of {problem.criteria.routing_time:g} min cuts off {what} {sewer}{others}, so "
        f"sewers or storage may be too small; {remedy}"
    )


def _sufficient_tlmt(time: float, step: float) -> float:
    """Return a TLMT, in whole steps, that reaches this time with some to spare."""
    return round(math.ceil(time * SPARE_TIME / step + 1) * step, 6)
