"""What SWMM made of a design, as a printout or JSON."""

from ilsd.report.data import heading, json_text
from ilsd.report.printout.rendering import render
from ilsd.report.printout.tables import Column, Decimals, Table, each, manhole_columns
from ilsd.swmm.verification import Verification


def verification_text(result: Verification, style: str) -> str:
    warnings = (*result.design.warnings, *result.warnings)
    if style == "json":
        names = ("holds", "verdict", "flooded", "continuity_error", "storms", "assumptions")
        summary = {name: getattr(result, name) for name in names} | {"warnings": warnings}
        rows = {name: list(map(vars, getattr(result, name))) for name in ("manholes", "sewers")}
        return json_text(heading(result.design) | summary | rows)
    tables = [_sewer_table(result), _manhole_table(result)]
    return render("verification.j2", result=result, tables=tables, warnings=warnings)


def _sewer_table(result: Verification) -> Table:
    sewers, units = result.sewers, result.design.problem.units

    def flow(heading: str, name: str) -> Column:
        return Column(f"{heading}|({units.flow})", each(sewers, name), Decimals.of(units).flow)

    ratios = [s.swmm_peak / s.design_flow if s.design_flow else None for s in sewers]
    columns = [
        *manhole_columns(sewers),
        flow("Q|full", "capacity"),
        flow("Q|design", "design_flow"),
        flow("SWMM|peak", "swmm_peak"),
        Column("peak|over|design", ratios, 2),
        *_storm_column(result, each(sewers, "storm_duration")),
    ]
    return Table("PEAK FLOW IN THE SEWERS", columns)


def _manhole_table(result: Verification) -> Table:
    manholes, units = result.manholes, result.design.problem.units
    decimals = Decimals.of(units)

    def level(heading: str, name: str) -> Column:
        return Column(f"{heading}|({units.length})", each(manholes, name), decimals.length)

    def volume(heading: str, name: str) -> list[Column]:
        values = [value or None for value in each(manholes, name)]
        return [Column(f"{heading}|({units.volume})", values, decimals.volume)] * any(values)

    columns = [
        Column("man-|hole", each(manholes, "id")),
        level("rim", "rim"),
        level("highest|level", "max_level"),
        level("free-|board", "freeboard"),
        *volume("stored", "max_stored"),
        *volume("flood|volume", "flood_volume"),
        *_storm_column(result, each(manholes, "storm_duration")),
        Column("remark", ["FLOODED" * manhole.flooded for manhole in manholes], left=True),
    ]
    return Table("WATER IN THE MANHOLES", columns)


def _storm_column(result: Verification, durations: list[float | None]) -> list[Column]:
    return [Column("worst|storm|(min)", durations, 2)] if result.storms else []
