"""The tables that follow the drawings: the tabulation, inlets, ponds, quantities and guesses."""

from collections.abc import Iterator, Sequence

from ilsd.model.result import Design
from ilsd.report.headings import table_of
from ilsd.report.printout.level_digits import choose_level_decimals
from ilsd.report.printout.tables import Table
from ilsd.report.schedules import quantity_rows
from ilsd.report.streets.tables import major_in_order
from ilsd.report.tabulation import Row, stage_area_rows

_QUANTITY_NOTE = "The cost of a pipe includes its trench and its upstream manhole."
_POND_LEVELS = ("floor", "orifice_invert", "max_level", "check_level", "rim", "freeboard")
_POND_KEYS = (
    *("id", "existing", "orifice_diameter", *_POND_LEVELS, "volume", "built_volume"),
    *("peak_inflow", "peak_outflow", "storm_duration", "drain_time", "cost"),
)


def list_tables(design: Design, tabulation: Sequence[Row]) -> Iterator[tuple[str, list[Table]]]:
    """Yield the title of each section, with its tables."""
    problem, units = design.problem, design.problem.units
    note = (
        "The HGL is SWMM's peak level in each manhole."
        if design.levels.simulated
        else "The HGL and EGL are inside the pipe, for steady design flows. The velocity is at "
        "normal depth, or at full bore where the flow is more than the capacity."
    )
    if any(row["counted_ca"] for row in tabulation):
        note += " Where a storm shorter than Tc governs, only the CA counted has reached the pipe."
    of_levels = choose_level_decimals(problem)
    yield "Tabulation", [table_of("Storm sewer tabulation", tabulation, units, [note], of_levels)]
    streets = "inlets" if problem.inlets else "streets"
    tables = {streets: list(_street_tables(design)), "ponds": list(_pond_tables(design))}
    tables["quantities"] = [table_of("Quantities", quantity_rows(design), units, [_QUANTITY_NOTE])]
    title = ", ".join(name for name in tables if tables[name]).capitalize()
    yield title, [table for each in tables.values() for table in each]
    if problem.guesses:
        title = "Values that were guessed, not surveyed"
        yield "Guesses", [table_of(title, list(map(vars, problem.guesses)), units)]


def _street_tables(design: Design) -> Iterator[Table]:
    streets, units = design.streets, design.problem.units
    if streets and streets.inlets:
        yield table_of("Inlets", list(map(vars, streets.inlets)), units)
    if streets and streets.major:
        rows = list(map(vars, major_in_order(streets, design.problem)))
        yield table_of("Streets in the major storm", rows, units)


def _pond_tables(design: Design) -> Iterator[Table]:
    units, routed = design.problem.units, {pond.id for pond in design.ponds}
    if design.ponds:
        rows = [{key: getattr(pond, key) for key in _POND_KEYS} for pond in design.ponds]
        yield table_of("Ponds", rows, units, ["With no orifice, the pipe itself is the control."])
        yield table_of("Stage and area of the ponds", stage_area_rows(design), units)
    volumes = [
        {"manhole": s.upstream, "peak_inflow": s.peak_inflow, "peak_outflow": s.design_flow}
        | {"storage": s.storage, "added_storage": s.added_storage, "cost": s.storage_cost}
        for s in design.sewers
        if s.storage and s.upstream not in routed
    ]
    if volumes:
        note = "These have no designed shape or outlet. Each assumes a control on its outflow."
        yield table_of("Storage volumes", volumes, units, [note])
