"""The traceback table of Fig. 9, its totals, and what it leaves unsaid."""

from collections.abc import Iterator

from ilsd.model.result import Design, SewerDesign
from ilsd.report.tables import (
    SLOPE_DECIMALS,
    Column,
    Decimals,
    Table,
    each,
    manhole_columns,
    size_column,
)


def traceback(design: Design) -> Table:
    sewers, units = design.sewers, design.problem.units
    decimals = Decimals.of(units)
    columns = [
        *manhole_columns(sewers),
        *(
            Column(
                f"{side}|{part}|({units.length})", each(sewers, f"{end}_{part}"), decimals.length
            )
            for side, end in (("U/S", "upstream"), ("D/S", "downstream"))
            for part in ("crown", "invert")
        ),
        Column("slope", each(sewers, "slope"), SLOPE_DECIMALS),
        size_column(each(sewers, "diameter"), units),
        Column(f"Q|design|({units.flow})", each(sewers, "design_flow"), decimals.flow),
        Column(f"Q|capacity|({units.flow})", each(sewers, "capacity"), decimals.flow),
        Column(f"storage|({units.volume})", each(sewers, "storage"), decimals.volume),
        Column("total|cost|($)", each(sewers, "cost"), 0),
        Column("pipe|class", each(sewers, "pipe_class")),
    ]
    if design.problem.risk:
        columns.append(Column("risk", each(sewers, "risk"), SLOPE_DECIMALS))
        columns.append(Column("damage|($)", each(sewers, "damage_cost"), 0))
    if any(each(sewers, "existing")):
        columns.append(Column("remark", map(_remark, sewers), left=True))
    return Table(
        f"TRACE BACK RESULTS OF MINIMUM COST DESIGN: ITERATION {design.iterations}", columns
    )


def _remark(sewer: SewerDesign) -> str:
    if sewer.slope <= 0:
        return sewer.conditions[0].upper() if sewer.conditions else ""
    return (sewer.conditions[-1] if sewer.conditions else "existing" * sewer.existing).upper()


def totals(design: Design) -> list[tuple[str, float]]:
    damage = [("EXPECTED DAMAGE COST", design.damage_cost)] if design.problem.risk else []
    return [
        ("STORM SEWER SYSTEM INSTALLATION COST", design.installation_cost),
        ("STORAGE COST", design.storage_cost),
        *damage,
        ("TOTAL COST", design.total_cost),
    ]


def details(design: Design) -> Iterator[Table]:
    units = design.problem.units
    decimals = Decimals.of(units)
    inflow, added = f"peak|inflow|({units.flow})", f"storage|to add|({units.volume})"
    if basins := [sewer for sewer in design.sewers if sewer.storage]:
        columns = [
            Column("manhole", each(basins, "upstream")),
            Column(inflow, each(basins, "peak_inflow"), decimals.flow),
            Column(f"peak|outflow|({units.flow})", each(basins, "design_flow"), decimals.flow),
            Column(f"storage|({units.volume})", each(basins, "storage"), decimals.volume),
            Column(added, each(basins, "added_storage"), decimals.volume),
            Column("storage|cost|($)", each(basins, "storage_cost"), 0),
        ]
        yield Table("DETENTION STORAGE", columns)
    if existing := [sewer for sewer in design.sewers if sewer.existing]:
        conditions = [", ".join(sewer.conditions).upper() or "ADEQUATE" for sewer in existing]
        columns = [
            *manhole_columns(existing),
            Column(inflow, each(existing, "peak_inflow"), decimals.flow),
            Column(added, each(existing, "added_storage"), decimals.volume),
            Column(
                f"head above|U/S crown|({units.length})",
                each(existing, "surcharge_head"),
                decimals.length,
            ),
            Column("condition", conditions, left=True),
        ]
        yield Table("EXISTING SEWERS", columns)
