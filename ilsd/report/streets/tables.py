"""The allowances, the design sheet, the inlets and the major system, as printed."""

import math
from collections.abc import Iterator

from ilsd.model.problem import Problem
from ilsd.model.result import Design
from ilsd.model.streets import Allowance, InletResult, StreetFlow, StreetResults, Streets
from ilsd.report.printout.tables import SLOPE_DECIMALS, Column, Decimals, Table, each, number


def street_tables(design: Design) -> Iterator[Table]:
    """Yield each of these tables that the design has. A deck has none, so imports are late."""
    problem, results = design.problem, design.streets
    if allowed := allowances(problem):
        yield _allowances(allowed, problem)
    if problem.flows.method == "rational":
        from ilsd.report.streets.sheet import sheet_tables

        yield from sheet_tables(design)
    if problem.criteria.min_dry_velocity:
        from ilsd.report.streets.dry_weather import dry_weather_rows, dry_weather_table

        if dry := dry_weather_rows(design):
            yield dry_weather_table(dry, problem)
    if results and results.inlets:
        yield _gutters(results, problem)
        yield _inlets(results, problem)
    if results and problem.streets:
        yield _major(major_in_order(results, problem), problem.streets, problem)


def major_in_order(results: StreetResults, problem: Problem) -> list[StreetFlow]:
    """Return the street flows in the order of the design sheet."""
    from ilsd.report.streets.sheet import sheet_order

    rows = {row.upstream: row for row in results.major}
    return [rows[manhole] for manhole in sheet_order(problem)]


def allowances(problem: Problem) -> list[Allowance]:
    """List the steady inflows that were worked out from an allowance."""
    return [inflow for inflow in problem.inflows if isinstance(inflow, Allowance)]


def _allowances(allowed: list[Allowance], problem: Problem) -> Table:
    units, counted = problem.units, {"sanitary": "people", "foundation": "basements"}
    columns = [
        Column("manhole", each(allowed, "manhole")),
        Column("kind", [one.kind.upper() for one in allowed], left=True),
        Column("serves", each(allowed, "served")),
        Column("", [counted.get(one.kind, units.area).upper() for one in allowed], left=True),
        Column(f"flow|({units.flow})", each(allowed, "flow"), Decimals.of(units).flow + 2),
    ]
    return Table("STEADY FLOWS BY ALLOWANCE", columns)


def _gutters(results: StreetResults, problem: Problem) -> Table:
    units, decimals = problem.units, Decimals.of(problem.units)
    given, inlets = problem.inlets, results.inlets
    columns = [
        Column("inlet", each(inlets, "id")),
        Column("manhole", each(inlets, "manhole")),
        Column(f"area|({units.area})", each(inlets, "area"), decimals.length),
        Column("C", each(inlets, "runoff_coefficient"), 2),
        Column("time|(min)", each(inlets, "inlet_time"), 2),
        Column(f"i|({units.rain}/h)", each(inlets, "intensity"), 2),
        Column(f"runoff|({units.flow})", each(inlets, "runoff"), decimals.flow),
        Column("street|slope", [one.street_slope or "SAG" for one in given], SLOPE_DECIMALS),
        Column("cross|slope", each(given, "cross_slope"), SLOPE_DECIMALS),
        Column("n", each(given, "roughness"), 3),
        Column(f"depression|({units.length})", each(given, "depression"), 3),
    ]
    if problem.criteria.max_spread is not None:
        spacings = [spacing and math.floor(spacing) for spacing in each(inlets, "max_spacing")]
        columns += [
            Column(f"maximum|area|({units.area})", each(inlets, "max_area"), decimals.length),
            Column(f"maximum|spacing|({units.length})", spacings, 0),
        ]
    return Table("GUTTERS", columns)


def _inlets(results: StreetResults, problem: Problem) -> Table:
    units, decimals, inlets = problem.units, Decimals.of(problem.units), results.inlets
    columns = [
        Column("inlet", each(inlets, "id")),
        Column("type", [inlet.type.upper() for inlet in inlets], left=True),
        Column(f"length|({units.length})", each(inlets, "length"), decimals.length),
        Column("clogged|share", each(problem.inlets, "clogging"), 2),
        Column(f"flow|({units.flow})", each(inlets, "flow"), decimals.flow),
        Column(f"spread|({units.length})", each(inlets, "spread"), decimals.length),
        Column(f"depth|({units.length})", each(inlets, "depth"), decimals.length),
        Column(f"V|({units.length}/s)", each(inlets, "velocity"), 2),
        Column(f"captured|({units.flow})", each(inlets, "captured"), decimals.flow),
        Column(f"bypass|({units.flow})", each(inlets, "bypass"), decimals.flow),
        Column("bypass|to", each(inlets, "bypass_to")),
    ]
    if any(blocked := each(inlets, "blocked_spread")):
        columns.append(Column(f"spread,|grate shut|({units.length})", blocked, decimals.length))
    if any(remarks := list(map(_remark, inlets))):
        columns.append(Column("remark", remarks, left=True))
    lost = f"{number(results.lost_bypass, decimals.flow)} {units.flow.upper()}"
    note = (
        f"BYPASS THAT LEAVES THE SYSTEM: {lost}. "
        "THE SEWERS ARE SIZED AS IF EACH INLET CAUGHT ALL OF ITS OWN AREA."
    )
    return Table("INLETS", columns, [note])


def _remark(inlet: InletResult) -> str:
    return ", ".join(inlet.conditions + ("length chosen",) * inlet.length_chosen).upper()


def _major(rows: list[StreetFlow], major: Streets, problem: Problem) -> Table:
    units, decimals = problem.units, Decimals.of(problem.units)
    verdicts = {True: "YES", False: "NO", None: "UNCHECKED"}
    columns = [
        Column("from", each(rows, "upstream")),
        Column("to", each(rows, "downstream")),
        Column(f"sum of CA|({units.area})", each(rows, "sum_ca"), decimals.length),
        Column("tc|(min)", each(rows, "time_of_concentration"), 2),
        Column(f"i|({units.rain}/h)", each(rows, "intensity"), 2),
        Column(f"Q|({units.flow})", each(rows, "flow"), decimals.flow),
        Column(f"in pipe|({units.flow})", each(rows, "pipe_flow"), decimals.flow),
        Column(f"in street|({units.flow})", each(rows, "street_flow"), decimals.flow),
        Column("street|slope", each(rows, "street_slope"), SLOPE_DECIMALS),
        Column(f"street|capacity|({units.flow})", each(rows, "street_capacity"), decimals.flow),
        Column(f"depth|at curb|({units.length})", each(rows, "street_depth"), decimals.length),
        Column("fits", [verdicts[row.fits] for row in rows], left=True),
    ]
    if major.runoff_coefficient is None:
        note = f"EACH C IS RAISED {major.runoff_factor:g} TIMES, BUT NOT PAST 0.85."
    else:
        note = f"EACH C IS RAISED TO {major.runoff_coefficient:g}."
    storm = f"{major.return_period:g}-YEAR" if major.return_period else "RARE"
    note += " THE PIPES RUN FULL, AND THE INLETS ARE TAKEN TO FILL THEM."
    return Table(f"MAJOR SYSTEM: THE {storm} STORM", columns, [note])
