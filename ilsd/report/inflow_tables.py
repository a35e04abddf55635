"""The rain, the catchments and the inlet hydrographs."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ilsd.hydrology.runoff import Runoff, entry_time, inlet_time, own_or_common
from ilsd.hydrology.storms import basin_duration, cumulative_rain, total_depth
from ilsd.model.inflows import SURFACES, TIMED_SURFACES, TabulatedInflow, TriangularInflow
from ilsd.model.network import Manhole
from ilsd.model.problem import Problem
from ilsd.model.rain import FormulaStorm, Hyetograph, Rain, TriangularStorm
from ilsd.model.result import Design
from ilsd.model.tree import feeders_of
from ilsd.report.tables import Column, Decimals, Table, each, manhole_columns, settings

PER_ROW = 10
SOIL_GROUPS = "ABCD"


class Ordinates(NamedTuple):
    label: Manhole | None
    start: float
    interval: float
    values: Sequence[float]


def _ordinates(title: str, series: Sequence[Ordinates], decimals: int) -> Table:
    labels, starts, intervals, values = [], [], [], list[float]()
    for one in series:
        firsts = range(0, len(one.values), PER_ROW)
        labels += [one.label] * len(firsts)
        starts += [one.start + first * one.interval for first in firsts]
        intervals += [one.interval] * len(firsts)
        values += [*one.values, *[math.nan] * (-len(one.values) % PER_ROW)]
    width = min(max(len(one.values) for one in series), PER_ROW)
    columns = [Column("manhole", labels)] * (labels[0] is not None)
    columns += [Column("from|(min)", starts), Column("every|(min)", intervals)]
    columns += [Column(f"+{k}", values[k::PER_ROW], decimals) for k in range(width)]
    return Table(title, columns)


def inflow_tables(design: Design) -> Iterator[Table]:
    problem = design.problem
    if problem.rain:
        yield _rain(problem, problem.rain)
        if not problem.rain.storm_per_sewer:
            yield _hyetograph("HYETOGRAPH", problem, problem.rain, basin_duration(problem.rain))
        if problem.catchments:
            yield _catchments(problem, problem.rain)
    yield from _supplied(problem)
    if problem.rain and problem.catchments:
        yield from _simulated(design, problem.rain)


def _rain(problem: Problem, rain: Rain) -> Table:
    storm, losses, depth = rain.storm, rain.losses, f"({problem.units.rain})"
    kind, notes = "HYETOGRAPH" if isinstance(storm, Hyetograph) else "TRIANGULAR", []
    if isinstance(storm, FormulaStorm):
        kind = "ONE FOR EACH SEWER" if rain.storm_per_sewer else "FROM THE FORMULA"
        form = "({:g} + DURATION)**{:g}" if storm.exponent_on_sum else "({:g} + DURATION**{:g})"
        notes.append(
            f"MEAN INTENSITY ({problem.units.rain.upper()}/HR) = {storm.c1:g} * "
            f"PERIOD**{storm.period_exponent:g} / {form.format(storm.c2, storm.duration_exponent)}"
        )
    duration = None if rain.storm_per_sewer else basin_duration(rain)
    rows = [
        ("storm", kind),
        ("return period (years)", storm.return_period),
        ("duration of the excess (min)", getattr(storm, "excess_duration", None)),
        ("duration (min)", duration and round(duration, 2)),
        (f"total depth {depth}", duration and round(total_depth(rain, duration), 4)),
        (
            "time to peak over duration",
            storm.peak_ratio if isinstance(storm, FormulaStorm | TriangularStorm) else None,
        ),
        ("runoff time step (min)", rain.time_step),
        ("soil group", SOIL_GROUPS[losses.soil_group - 1]),
        ("antecedent moisture", losses.moisture),
        (f"impervious initial loss {depth}", losses.impervious_loss),
        (f"pervious initial loss {depth}", losses.pervious_loss),
    ]
    return settings("RAIN", rows, notes)


def _hyetograph(title: str, problem: Problem, rain: Rain, duration: float) -> Table:
    step = rain.storm.interval if isinstance(rain.storm, Hyetograph) else rain.time_step
    shown = duration if isinstance(rain.storm, Hyetograph) else problem.criteria.routing_time
    times = step * np.arange(math.ceil(min(duration, shown) / step - 1e-9) + 1)
    depths = np.diff(cumulative_rain(rain, np.array([duration]), times)[0]).tolist()
    title = f"{title}: RAIN IN EACH INTERVAL ({problem.units.rain.upper()})"
    return _ordinates(title, [Ordinates(None, 0.0, step, depths)], Decimals.of(problem.units).rain)


def _catchments(problem: Problem, rain: Rain) -> Table:
    catchments, units = problem.catchments, problem.units
    names = ("direct|imperv", "suppl|imperv", "direct|perv", "suppl|perv")
    short = dict(zip(SURFACES, names, strict=True))

    def own(name: str) -> list[float]:
        return [own_or_common(catchment, rain, name) for catchment in catchments]

    columns = [
        Column("manhole", each(catchments, "manhole")),
        Column(f"area|({units.area})", each(catchments, "area"), 3),
        *(Column(f"{short[s]}|({units.area})", each(catchments, s), 3) for s in SURFACES),
        *(
            Column(f"{short[s]}|entry|(min)", [entry_time(c, s, units) for c in catchments], 2)
            for s in TIMED_SURFACES
        ),
        Column("inlet|time|(min)", [inlet_time(c, units) for c in catchments], 2),
        Column("soil", [SOIL_GROUPS[int(group) - 1] for group in own("soil_group")]),
        Column("AMC", own("moisture")),
        Column(f"imperv|loss|({units.rain})", own("impervious_loss")),
        Column(f"perv|loss|({units.rain})", own("pervious_loss")),
        Column("rain|factor", each(catchments, "rain_factor")),
    ]
    return Table("CATCHMENTS", columns)


def _supplied(problem: Problem) -> Iterator[Table]:
    step, flow = problem.criteria.time_step, f"({problem.units.flow})"
    decimals = Decimals.of(problem.units).flow
    triangles = [inflow for inflow in problem.inflows if isinstance(inflow, TriangularInflow)]
    tabulated = [inflow for inflow in problem.inflows if isinstance(inflow, TabulatedInflow)]

    def common(inflows: Sequence[TriangularInflow] | Sequence[TabulatedInflow]) -> list[Column]:
        return [
            Column("manhole", each(inflows, "manhole")),
            Column("start|(min)", each(inflows, "start"), 2),
            Column(f"flow|before|{flow}", each(inflows, "base_before"), decimals),
            Column(f"flow|after|{flow}", each(inflows, "base_after"), decimals),
        ]

    if triangles:
        columns = [
            *common(triangles),
            Column(f"peak|{flow}", each(triangles, "peak"), decimals),
            Column("duration|(min)", each(triangles, "duration"), 2),
            Column("time to peak|over duration", each(triangles, "peak_ratio"), 3),
            Column("sampled|every|(min)", [inflow.interval or step for inflow in triangles], 2),
        ]
        yield Table("TRIANGULAR INLET HYDROGRAPHS", columns)
    if tabulated:
        series = [Ordinates(i.manhole, i.start, i.interval or step, i.flows) for i in tabulated]
        yield _ordinates(f"TABULATED INLET HYDROGRAPHS {flow.upper()}", series, decimals)
    if based := [inflow for inflow in tabulated if inflow.base_before or inflow.base_after]:
        yield Table("BASE FLOWS OF THE TABULATED HYDROGRAPHS", common(based))


def _simulated(design: Design, rain: Rain) -> Iterator[Table]:
    problem, catchments = design.problem, design.problem.catchments
    chosen = [
        k for k, c in enumerate(catchments) if c.print_hydrograph or problem.print_hydrographs
    ]
    runoff = Runoff(catchments, rain, problem.units) if chosen else None

    def hydrographs(title: str, which: list[int], duration: float) -> Table:
        assert runoff is not None
        step = rain.time_step
        times = step * np.arange(math.ceil(problem.criteria.routing_time / step - 1e-9) + 1)
        flows = runoff.hydrographs(np.array(which), np.full(len(which), duration), times)
        series = [
            Ordinates(catchments[k].manhole, 0.0, step, _until_dry(row))
            for k, row in zip(which, flows.tolist(), strict=True)
        ]
        title = f"{title} ({problem.units.flow.upper()})"
        return _ordinates(title, series, Decimals.of(problem.units).flow)

    if not rain.storm_per_sewer:
        if chosen:
            yield hydrographs("SIMULATED INLET HYDROGRAPHS", chosen, basin_duration(rain))
        return
    storms = {sewer: sewer.storm_duration for sewer in design.sewers if sewer.storm_duration}
    columns = [
        *manhole_columns(list(storms)),
        Column("duration|(min)", storms.values(), 2),
        Column(f"depth|({problem.units.rain})", [total_depth(rain, t) for t in storms.values()], 3),
    ]
    yield Table("DESIGN STORMS", columns)
    feeders, flagged = feeders_of(design.sewers), {catchments[k].manhole for k in chosen}
    for sewer, duration in storms.items():
        if sewer.upstream in flagged or problem.print_hydrographs:
            above = [sewer]
            for each_sewer in above:
                above += feeders[each_sewer.upstream]
            manholes = set(each(above, "upstream"))
            which = [k for k, catchment in enumerate(catchments) if catchment.manhole in manholes]
            name = f"DESIGN STORM OF SEWER {sewer.upstream} TO {sewer.downstream}"
            yield _hyetograph(name, problem, rain, duration)
            yield hydrographs(f"SIMULATED INLET HYDROGRAPHS IN THE {name}", which, duration)


def _until_dry(flows: list[float]) -> list[float]:
    wet = [index for index, flow in enumerate(flows) if flow > 1e-9]
    return flows[: wet[-1] + 2 if wet else 1]
