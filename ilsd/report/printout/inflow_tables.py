"""The rain, the catchments and the inlet hydrographs."""

from collections.abc import Iterator, Sequence

from ilsd.hydrology.runoff.inlet_time import inlet_minutes
from ilsd.hydrology.runoff.storms import basin_duration, total_depth
from ilsd.hydrology.runoff.surfaces import entry_time, inlet_time, own_or_common
from ilsd.model.inflows import (
    SURFACES,
    TIMED_SURFACES,
    RationalCatchment,
    SteadyInflow,
    TabulatedInflow,
    TriangularInflow,
)
from ilsd.model.problem import FlowMethods, Problem
from ilsd.model.rain import (
    BlockStorm,
    FormulaStorm,
    Hyetograph,
    IntensityFormula,
    IntensityTable,
    Rain,
)
from ilsd.model.result import Design
from ilsd.model.streets import Allowance
from ilsd.report.printout.hydrograph_tables import (
    Ordinates,
    hyetograph,
    ordinates,
    storm_for_each,
    storm_tables,
)
from ilsd.report.printout.tables import Column, Decimals, Table, each, settings

SOIL_GROUPS = "ABCD"
Rows = list[tuple[str, object]]


def inflow_tables(design: Design) -> Iterator[Table]:
    """Yield the tables of the rain, the catchments and the supplied inflows."""
    problem, rain = design.problem, design.problem.rain
    routed = problem.flows.method == "hydrograph"
    if rain:
        rows = (
            _storm(problem, rain)
            if routed
            else [
                ("storm", "EVEN, FOR THE RATIONAL METHOD"),
                ("return period (years)", rain.storm.return_period),
            ]
        )
        yield settings("RAIN", rows, list(_formula(problem, rain)))
        if isinstance(curve := rain.curve, IntensityTable):
            yield _intensities(problem, curve)
        if routed and not storm_for_each(problem, rain):
            yield hyetograph("HYETOGRAPH", problem, rain, basin_duration(rain))
        if problem.catchments:
            yield _catchments(problem, rain)
        if catchments := [one for one in problem.inflows if isinstance(one, RationalCatchment)]:
            yield _with_coefficients(problem, rain, catchments)
    yield from _supplied(problem)
    if rain and routed:
        yield from storm_tables(design, rain)


def _storm(problem: Problem, rain: Rain) -> Rows:
    storm, losses, depth = rain.storm, rain.losses, f"({problem.units.rain})"
    worst, many = problem.flows.storms == "worst", storm_for_each(problem, rain)
    kinds = {
        Hyetograph: "HYETOGRAPH",
        BlockStorm: "ALTERNATING BLOCKS",
        FormulaStorm: "FROM THE FORMULA",
    }
    one_each = "THE WORST FOR EACH SEWER AND POND" if worst else "ONE FOR EACH SEWER"
    duration = None if many else basin_duration(rain)
    rows: Rows = [
        ("storm", one_each if many else kinds.get(type(storm), "TRIANGULAR")),
        ("return period (years)", storm.return_period),
        ("duration of the excess (min)", duration and getattr(storm, "excess_duration", None)),
        ("duration (min)", duration and round(duration, 2)),
        (f"total depth {depth}", duration and round(total_depth(rain, duration), 4)),
        ("time to peak over duration", getattr(storm, "peak_ratio", None)),
        ("runoff time step (min)", "AS FINE AS NEEDED" if worst else rain.time_step),
    ]
    if problem.catchments or not any(isinstance(one, RationalCatchment) for one in problem.inflows):
        rows += [
            ("soil group", SOIL_GROUPS[losses.soil_group - 1]),
            ("antecedent moisture", losses.moisture),
            (f"impervious initial loss {depth}", losses.impervious_loss),
            (f"pervious initial loss {depth}", losses.pervious_loss),
        ]
    return rows


def _formula(problem: Problem, rain: Rain) -> Iterator[str]:
    storm, curve = rain.storm, rain.curve
    if isinstance(curve, IntensityFormula):
        scale = f"{curve.a:g}"
        if isinstance(storm, FormulaStorm):
            scale = f"{storm.c1:g} * PERIOD**{storm.period_exponent:g}"
        form = "({:g} + DURATION)**{:g}" if curve.exponent_on_sum else "({:g} + DURATION**{:g})"
        below = form.format(curve.b, curve.c)
        yield f"MEAN INTENSITY ({problem.units.rain.upper()}/HR) = {scale} / {below}"
        if storm.return_period and not isinstance(storm, FormulaStorm):
            yield "THAT FORMULA ALONE GIVES THE RAIN; ANOTHER RETURN PERIOD NEEDS ANOTHER FORMULA."


def _intensities(problem: Problem, table: IntensityTable) -> Table:
    columns = [
        Column("duration|(min)", table.minutes),
        Column(f"intensity|({problem.units.rain}/hr)", table.intensity, 3),
    ]
    return Table("RAIN INTENSITY", columns, [f"INTERPOLATION: {table.interpolation.upper()}"])


def _with_coefficients(problem: Problem, rain: Rain, catchments: list[RationalCatchment]) -> Table:
    times = [inlet_minutes(catchment, rain.curve, problem.units) for catchment in catchments]
    columns = [
        Column("manhole", each(catchments, "manhole")),
        Column(f"area|({problem.units.area})", each(catchments, "area"), 3),
        Column("C", each(catchments, "runoff_coefficient"), 2),
        Column("inlet|time|(min)", times, 2),
    ]
    paths = [
        path if isinstance(path, tuple | list) else () for path in each(catchments, "inlet_time")
    ]
    if any(paths):
        legs = [", ".join(leg.kind.upper() for leg in path) or None for path in paths]
        columns.append(Column("flow path", legs, left=True))
    return Table("CATCHMENTS WITH A RUNOFF COEFFICIENT", columns)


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
        ]
        if problem.flows == FlowMethods():
            sampled = [inflow.interval or step for inflow in triangles]
            columns.append(Column("sampled|every|(min)", sampled, 2))
        yield Table("TRIANGULAR INLET HYDROGRAPHS", columns)
    if tabulated:
        series = [Ordinates(i.manhole, i.start, i.interval or step, i.flows) for i in tabulated]
        yield ordinates(f"TABULATED INLET HYDROGRAPHS {flow.upper()}", series, decimals)
    if based := [inflow for inflow in tabulated if inflow.base_before or inflow.base_after]:
        yield Table("BASE FLOWS OF THE TABULATED HYDROGRAPHS", common(based))
    steady = [
        i for i in problem.inflows if isinstance(i, SteadyInflow) and not isinstance(i, Allowance)
    ]
    if steady:
        columns = [
            Column("manhole", each(steady, "manhole")),
            Column(f"flow|{flow}", each(steady, "flow"), decimals + 2),
        ]
        yield Table("STEADY INFLOWS", columns)
