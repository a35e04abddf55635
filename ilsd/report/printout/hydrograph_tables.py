"""The storms that govern a design, and the hydrographs that the user asked to see."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ilsd.hydrology.replay import manhole_flows
from ilsd.hydrology.runoff.catchments import ROOF_TIME, build_runoff
from ilsd.hydrology.runoff.sources import InflowSources
from ilsd.hydrology.runoff.storm_set import StormSet
from ilsd.hydrology.runoff.storms import basin_duration, cumulative_rain, total_depth
from ilsd.model.arrays import Floats
from ilsd.model.inflows import RainedOn
from ilsd.model.network import Manhole
from ilsd.model.problem import Problem
from ilsd.model.rain import BlockStorm, Hyetograph, Rain
from ilsd.model.result import Design
from ilsd.model.tree import Tree, feeders_of
from ilsd.report.printout.tables import Column, Decimals, Table, each, manhole_columns

PER_ROW = 10


class Ordinates(NamedTuple):
    """A series of values at even intervals, in minutes."""

    label: Manhole | None
    start: float
    interval: float
    values: Sequence[float]


def ordinates(title: str, series: Sequence[Ordinates], decimals: int) -> Table:
    """Return a table of series, ten values to a row."""
    labels, starts, intervals, values = [], [], [], list[float]()
    for one in series:
        firsts = range(0, len(one.values), PER_ROW)
        labels += [one.label] * len(firsts)
        starts += [round(one.start + first * one.interval, 4) for first in firsts]
        intervals += [round(one.interval, 4)] * len(firsts)
        values += [*one.values, *[math.nan] * (-len(one.values) % PER_ROW)]
    width = min(max(len(one.values) for one in series), PER_ROW)
    columns = [] if labels[0] is None else [Column("manhole", labels)]
    columns += [Column("from|(min)", starts), Column("every|(min)", intervals)]
    columns += [Column(f"+{k}", values[k::PER_ROW], decimals) for k in range(width)]
    return Table(title, columns)


def storm_for_each(problem: Problem, rain: Rain) -> bool:
    """Say whether the hydrograph method gives each sewer a storm of its own."""
    return rain.any_duration if problem.flows.storms == "worst" else rain.storm_per_sewer


def hyetograph(title: str, problem: Problem, rain: Rain, duration: float) -> Table:
    """Return the table of the rain in each interval of one storm."""
    step, shown = rain.time_step, duration
    if isinstance(rain.storm, Hyetograph | BlockStorm):
        step = rain.storm.interval
    elif problem.flows.storms == "own":
        shown = min(duration, problem.criteria.routing_time)
    times = step * np.arange(math.ceil(shown / step - 1e-9) + 1)
    depths = np.diff(cumulative_rain(rain, np.array([duration]), times)[0]).tolist()
    title = f"{title}: RAIN IN EACH INTERVAL ({problem.units.rain.upper()})"
    return ordinates(title, [Ordinates(None, 0.0, step, depths)], Decimals.of(problem.units).rain)


def storm_tables(design: Design, rain: Rain) -> Iterator[Table]:
    """Yield the governing storms of the hydrograph method, and the runoff asked for."""
    problem = design.problem
    rained_on = [inflow for inflow in problem.inflows if isinstance(inflow, RainedOn)]
    chosen = [
        c for c in rained_on if problem.print_hydrographs or getattr(c, "print_hydrograph", False)
    ]
    searched = chosen and problem.flows.storms == "worst"
    tried = StormSet(InflowSources(problem, Tree(design.sewers))) if searched else None
    if not storm_for_each(problem, rain):
        if chosen:
            title = "SIMULATED INLET HYDROGRAPHS"
            yield _runoff(title, problem, rain, chosen, basin_duration(rain), tried)
        return
    storms = {sewer: sewer.storm_duration for sewer in design.sewers if sewer.storm_duration}
    if not storms:
        return
    columns = [
        *manhole_columns(list(storms)),
        *_storm_columns("", list(storms.values()), problem, rain),
    ]
    if any(filling := each(storms, "basin_storm_duration")):
        columns += _storm_columns("pond's|", filling, problem, rain)
    yield Table("DESIGN STORMS", columns)
    feeders, flagged = feeders_of(design.sewers), set(each(chosen, "manhole"))
    for sewer, duration in storms.items():
        if sewer.upstream in flagged or problem.print_hydrographs:
            above = [sewer]
            for each_sewer in above:
                above += feeders[each_sewer.upstream]
            manholes = set(each(above, "upstream"))
            catchments = [catchment for catchment in rained_on if catchment.manhole in manholes]
            name = f"DESIGN STORM OF SEWER {sewer.upstream} TO {sewer.downstream}"
            yield hyetograph(name, problem, rain, duration)
            title = f"SIMULATED INLET HYDROGRAPHS IN THE {name}"
            yield _runoff(title, problem, rain, catchments, duration, tried)


def _storm_columns(
    whose: str, durations: list[float], problem: Problem, rain: Rain
) -> list[Column]:
    depths = [duration and total_depth(rain, duration) for duration in durations]
    return [
        Column(f"{whose}duration|(min)", durations, 2),
        Column(f"{whose}depth|({problem.units.rain})", depths, 3),
    ]


def _runoff(
    title: str,
    problem: Problem,
    rain: Rain,
    catchments: Sequence[RainedOn],
    duration: float,
    tried: StormSet | None,
) -> Table:
    """Return the inlet hydrographs, at the time step on which the sewers were sized."""
    units, which = problem.units, np.arange(len(catchments))
    if tried:
        runoff, step = build_runoff(catchments, problem, ROOF_TIME), tried.step_of(duration)
        end = duration + runoff.draining.max() + 2 * step
    else:
        runoff = build_runoff(catchments, problem)
        step, end = rain.time_step, problem.criteria.routing_time
    columns = math.ceil(end / step - 1e-9) + 1
    flows = runoff.stepped(which, np.full(len(which), duration), np.full(len(which), step), columns)
    series = [
        Ordinates(catchment.manhole, 0.0, step, _until_steady(row, 0.0))
        for catchment, row in zip(catchments, flows, strict=True)
    ]
    return ordinates(f"{title} ({units.flow.upper()})", series, Decimals.of(units).flow)


def sewer_hydrographs(design: Design) -> Iterator[Table]:
    """Yield what enters each sewer of `Problem.print_inflows`, and what enters its pond."""
    units, chosen = design.problem.units, set(design.problem.print_inflows)
    for sewer, times, entering, released in manhole_flows(design, chosen) if chosen else ():
        duration = sewer.basin_storm_duration or sewer.storm_duration
        storm = f" IN A STORM OF {duration:.2f} MIN" if duration else ""
        places = {f"THE BASIN AT MANHOLE {sewer.upstream}": entering} if sewer.storage else {}
        places[f"SEWER {sewer.upstream} TO {sewer.downstream}"] = released
        for place, flows in places.items():
            series = Ordinates(None, 0.0, float(times[1]), _until_steady(flows, flows[0]))
            title = f"INFLOW HYDROGRAPH OF {place}{storm} ({units.flow.upper()})"
            yield ordinates(title, [series], Decimals.of(units).flow)


def _until_steady(flows: Floats, steady: float) -> list[float]:
    moving = np.flatnonzero(np.abs(flows - steady) > 1e-9)
    return list(flows[: moving[-1] + 2 if len(moving) else 1].tolist())
