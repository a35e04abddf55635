"""Writes what SWMM made of a design, as a printout or JSON."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ilsd.report.data import heading, json_text
from ilsd.report.printout.rendering import render
from ilsd.report.printout.tables import Column, Decimals, Table, each, manhole_columns

if TYPE_CHECKING:  # a report runs nothing, so it does not load SWMM
    from ilsd.swmm.verification import Verification
    from ilsd.swmm.verification.verdict import ManholeCheck

_ROWS = "manholes", "sewers", "ponds", "outfalls"


def verification_text(result: Verification, style: str) -> str:
    """Return the report; `style` is "json", or else it is a printout."""
    warnings = (*result.design.warnings, *result.warnings)
    if style == "json":
        names = ("holds", "verdict", "flooded", "continuity_error", "storms", "assumptions")
        summary = {name: getattr(result, name) for name in names} | {"warnings": warnings}
        rows = {name: list(map(vars, getattr(result, name))) for name in _ROWS}
        return json_text(heading(result.design) | summary | rows)
    tables = [_sewer_table(result), _manhole_table(result)]
    if result.ponds:
        tables.append(_pond_table(result))
    if result.outfalls:
        tables.append(_outfall_table(result))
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
        return (
            [Column(f"{heading}|({units.volume})", values, decimals.volume)] if any(values) else []
        )

    columns = [
        Column("man-|hole", each(manholes, "id")),
        level("rim", "rim"),
        level("highest|level", "max_level"),
        level("free-|board", "freeboard"),
        *volume("stored", "max_stored"),
        *volume("flood|volume", "flood_volume"),
        *_storm_column(result, each(manholes, "storm_duration")),
        Column("remark", list(map(_remark_on, manholes)), left=True),
    ]
    return Table("WATER IN THE MANHOLES", columns)


def _remark_on(manhole: ManholeCheck) -> str:
    remarks = {"FLOODED": manhole.flooded, "CHECK STORM": manhole.in_check_storm}
    return ", ".join(remark for remark, applies in remarks.items() if applies)


def _pond_table(result: Verification) -> Table:
    ponds, units = result.ponds, result.design.problem.units
    decimals = Decimals.of(units)

    def level(heading: str, name: str) -> Column:
        return Column(f"{heading}|({units.length})", each(ponds, name), decimals.length)

    def flow(heading: str, name: str) -> Column:
        return Column(f"{heading}|({units.flow})", each(ponds, name), decimals.flow)

    check = [
        level("ilsd|check|level", "check_level"),
        level("SWMM|check|level", "swmm_check_level"),
    ]
    columns = [
        Column("pond", each(ponds, "id")),
        level("rim", "rim"),
        level("ilsd|level", "max_level"),
        level("SWMM|level", "swmm_level"),
        *(check if result.design.problem.criteria.check_return_period else ()),
        flow("max.|release", "max_outflow"),
        flow("ilsd|release", "peak_outflow"),
        flow("SWMM|release", "swmm_outflow"),
        *_storm_column(result, each(ponds, "storm_duration")),
    ]
    return Table("HIGHEST LEVEL AND PEAK RELEASE OF THE PONDS", columns)


def _outfall_table(result: Verification) -> Table:
    outfalls, units = result.outfalls, result.design.problem.units
    decimals = Decimals.of(units).flow
    columns = [
        Column("outfall", each(outfalls, "id")),
        Column(f"max.|outflow|({units.flow})", each(outfalls, "max_outflow"), decimals),
        Column(f"SWMM|peak|({units.flow})", each(outfalls, "swmm_outflow"), decimals),
        *_storm_column(result, each(outfalls, "storm_duration")),
    ]
    return Table("PERMITTED DISCHARGE AT THE OUTFALLS", columns)


def _storm_column(result: Verification, durations: list[float | None]) -> list[Column]:
    return [Column("worst|storm|(min)", durations, 2)] if result.storms else []
