"""The design sheet, the inlet table and the major system, as rows for JSON, CSV and workbooks."""

from ilsd.model.result import Design
from ilsd.report.streets.dry_weather import dry_weather_rows
from ilsd.report.streets.rain import rain_records
from ilsd.report.streets.sheet import Row, sheet_rows
from ilsd.report.streets.tables import allowances, major_in_order


def street_records(design: Design) -> dict[str, list[Row]]:
    """Return each of these tables that the design has, by its name."""
    problem, results = design.problem, design.streets
    records = {}
    if problem.flows.method == "rational":
        records["sheet"] = sheet_rows(design)
    if results and results.inlets:
        records["inlets"] = list(map(vars, results.inlets))
    if results and results.major:
        records["major"] = list(map(vars, major_in_order(results, problem)))
    if allowed := allowances(problem):
        records["allowances"] = list(map(vars, allowed))
    if dry := dry_weather_rows(design):
        records["dry_weather"] = dry
    return records | rain_records(problem.rain)
