"""The traceback table of Fig. 9, its totals, and what it leaves unsaid."""

from collections.abc import Collection, Iterator

from ilsd.model.result import Design, SewerDesign
from ilsd.report.printout.level_digits import choose_level_decimals
from ilsd.report.printout.tables import (
    SLOPE_DECIMALS,
    Column,
    Decimals,
    Table,
    each,
    manhole_columns,
    number,
    size_column,
)


def traceback(design: Design) -> Table:
    """Return the table of Fig. 9."""
    sewers, units = design.sewers, design.problem.units
    decimals = choose_level_decimals(design.problem)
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
    if set(each(sewers, "action")) != {"new"}:
        relief = design.relief_barrels
        columns.append(Column("remark", [_remark(sewer, relief) for sewer in sewers], left=True))
    return Table(
        f"TRACE BACK RESULTS OF MINIMUM COST DESIGN: ITERATION {design.iterations}", columns
    )


def _remark(sewer: SewerDesign, relief: Collection[str]) -> str:
    """Describe the pipe by itself, as in 1984. Backwater shows in the table of existing sewers."""
    if sewer.id in relief:
        return "RELIEF"
    if sewer.action != "kept":
        return "REPLACED" if sewer.action == "replaced" else ""
    if sewer.slope > 0 and sewer.surcharge_head:
        return "SURCHARGED"
    return next((word for word in sewer.conditions if word != "surcharged"), "existing").upper()


def totals(design: Design) -> list[tuple[str, float]]:
    """Return the name and amount of each total."""
    damage = [("EXPECTED DAMAGE COST", design.damage_cost)] if design.problem.risk else []
    return [
        ("STORM SEWER SYSTEM INSTALLATION COST", design.installation_cost),
        ("STORAGE COST", design.storage_cost),
        *damage,
        ("TOTAL COST", design.total_cost),
    ]


def details(design: Design) -> Iterator[Table]:
    """Yield the tables of storage, existing and replaced sewers, and materials."""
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
    if design.ponds:
        from ilsd.report.printout.pond_tables import tabulate_ponds  # late: no plain deck has any

        yield from tabulate_ponds(design)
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
    if design.upgrade:
        from ilsd.report.upgrade_report import upgrade_tables  # late: only a model has one

        yield from upgrade_tables(design)
    else:
        yield from _replaced(design)
    yield from _pipes(design)


def _replaced(design: Design) -> Iterator[Table]:
    if not (sewers := [sewer for sewer in design.sewers if sewer.action == "replaced"]):
        return
    units, before = design.problem.units, {old.upstream: old for old in design.problem.sewers}
    old_size = size_column([before[sewer.upstream].diameter for sewer in sewers], units)
    new_size = size_column(each(sewers, "diameter"), units)
    columns = [
        Column("sewer", each(sewers, "id"), left=True),
        *manhole_columns(sewers),
        Column(f"length|({units.length})", each(sewers, "length"), Decimals.of(units).length),
        old_size._replace(heading=f"old|{old_size.heading}"),
        new_size._replace(heading=f"new|{new_size.heading}"),
        Column("cost|($)", each(sewers, "cost"), 0),
    ]
    length = number(sum(each(sewers, "length")), 1)
    total = f"{len(sewers)} OF {len(design.sewers)} SEWERS, {length} {units.length.upper()} IN ALL."
    yield Table("REPLACED SEWERS", columns, [total])


def _pipes(design: Design) -> Iterator[Table]:
    """Yield the table of the pipes that a diameter alone does not describe."""
    if sewers := [sewer for sewer in design.sewers if sewer.material or section(sewer)]:
        columns = [
            Column("sewer", each(sewers, "id"), left=True),
            *manhole_columns(sewers),
            size_column(each(sewers, "diameter"), design.problem.units),
            Column("Manning's|n", each(sewers, "roughness"), 4),
            Column("material", each(sewers, "material"), left=True),
            Column("section", [section(sewer) or "ONE ROUND PIPE" for sewer in sewers], left=True),
        ]
        yield Table("MATERIALS AND SECTIONS", columns)


def section(sewer: SewerDesign) -> str:
    """Describe a sewer's barrels and shape. One round pipe needs no words."""
    parts = [f"{sewer.barrels} BARRELS"] if sewer.barrels > 1 else []
    if sewer.shape != "circular":
        parts.append(f"{sewer.shape.upper()} {sewer.span or 0:g} X {sewer.diameter:g}")
    return ", ".join(parts)
