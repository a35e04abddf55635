"""The grade line as a printout, JSON or CSV."""

from ilsd.criteria.grade_line import GradeLine, SewerGrade
from ilsd.report.data import csv_text, heading, json_text, review_summary
from ilsd.report.printout.input_tables import settings_tables
from ilsd.report.printout.rendering import render
from ilsd.report.printout.result_tables import section
from ilsd.report.printout.tables import Column, Decimals, Table, each, manhole_columns


def grade_text(line: GradeLine, style: str) -> str:
    rows, warnings = list(map(vars, line.sewers)), (*line.design.warnings, *line.warnings)
    if style == "csv":
        return csv_text(rows)
    if style == "json":
        notes = {
            "passes": line.passes,
            "verdict": line.verdict,
            "tailwater": line.tailwater,
            "outlets": [{"manhole": m, "tailwater": z} for m, z in line.tailwaters.items()],
            "assumptions": line.assumptions,
            "warnings": warnings,
        }
        return json_text(
            heading(line.design) | notes | review_summary(line.design) | {"sewers": rows}
        )
    tables = [*settings_tables(line.design.problem), _flow_table(line), _grade_table(line)]
    return render("grade_line.j2", line=line, tables=tables, warnings=warnings)


def _flow_table(line: GradeLine) -> Table:
    sewers, units = line.sewers, line.design.problem.units
    decimals, length = Decimals.of(units), f"({units.length})"
    columns = [
        *manhole_columns(sewers),
        Column(f"Q|design|({units.flow})", each(sewers, "design_flow"), decimals.flow),
        Column(f"diam|{length}", each(line.design.sewers, "bore"), decimals.length),
        Column(f"normal|depth|{length}", each(sewers, "normal_depth"), decimals.length),
        Column(f"critical|depth|{length}", each(sewers, "critical_depth"), decimals.length),
        Column(f"velocity|({units.length}/s)", each(sewers, "velocity"), 2),
        Column("regime", [sewer.regime.upper() for sewer in sewers], left=True),
    ]
    if any(sections := list(map(section, line.design.sewers))):
        columns.append(Column("section", sections, left=True))
    if any(sewer.id for sewer in line.design.problem.sewers):
        columns.insert(0, Column("sewer", each(sewers, "id"), left=True))
    return Table("FLOW IN THE SEWERS", columns)


def _grade_table(line: GradeLine) -> Table:
    sewers, units = line.sewers, line.design.problem.units

    def level(heading: str, name: str) -> Column:
        return Column(f"{heading}|({units.length})", each(sewers, name), Decimals.of(units).length)

    columns = [
        *manhole_columns(sewers),
        level("D/S|HGL", "hgl_downstream"),
        level("D/S|EGL", "egl_downstream"),
        level("U/S|HGL", "hgl_upstream"),
        level("U/S|EGL", "egl_upstream"),
        Column("kind of|loss", [sewer.loss_kind.upper() for sewer in sewers], left=True),
        level("manhole|loss", "manhole_loss"),
        level("manhole|level", "manhole_level"),
        level("free-|board", "freeboard"),
        Column("remark", map(_remark, sewers), left=True),
    ]
    return Table("HYDRAULIC AND ENERGY GRADE", columns)


def _remark(sewer: SewerGrade) -> str:
    remarks = {
        "SURCHARGED": sewer.surcharged,
        "ABOVE GROUND": sewer.above_ground,
        "LOW FREEBOARD": sewer.low_freeboard and not sewer.above_ground,
    }
    return ", ".join(text for text, holds in remarks.items() if holds)
