"""What the upgrade of a SWMM model did: in a few lines, as rows, and as tables of the printout."""

from collections.abc import Iterator, Sequence
from typing import Any

from ilsd.model.result import Design
from ilsd.model.text import format_amount, mention_more
from ilsd.model.units import Units
from ilsd.model.upgrade import PipeChange, Upgrade
from ilsd.report.printout.tables import Column, Decimals, Table, each

# The terminal names no more than this of any list. The printout and JSON have them all.
MOST_NAMED = 10


def summarize_upgrade(design: Design, most: int = MOST_NAMED) -> Iterator[str]:
    """Yield the floods before and after, the pipes, the cost and the outfalls' peaks.

    No more than `most` pipes and outfalls are named.
    """
    if (upgrade := design.upgrade) is None:
        return
    units = design.problem.units
    before = _describe_floods(upgrade.flooded_before, upgrade.flood_volume_before, units)
    after = _describe_floods(upgrade.flooded_after, upgrade.flood_volume_after, units)
    yield f"floods before: {before}; after: {after}"
    count, length = len(upgrade.pipes), sum(pipe.length for pipe in upgrade.pipes)
    yield (
        f"pipes changed: {count:,} ({length:,.0f} {units.length} in all); cost: "
        f"${design.total_cost:,.0f}"
    )
    for pipe in sorted(upgrade.pipes, key=lambda pipe: -pipe.cost)[:most]:
        yield f"  {pipe.id}: {describe_change(pipe, units)}, ${pipe.cost:,.0f}"
    if count > most:
        yield f"  and {count - most:,} more, which the printout and JSON list"
    outfalls = sorted(upgrade.outfalls, key=lambda each: each.peak_before - each.peak_after)
    peaks = [f"{o.id} {o.peak_before:.4g} to {o.peak_after:.4g}" for o in outfalls[:most]]
    more = mention_more(len(outfalls) - most)
    yield f"outfall peaks, before to after ({units.flow}): {', '.join(peaks)}{more}"


def describe_change(pipe: PipeChange, units: Units) -> str:
    """Return what is to be built, such as "replace 12 in. by 18 in., on the old inverts"."""
    shape = "" if pipe.old_shape == "circular" else f" {pipe.old_shape}"
    old = _describe_barrels(pipe.old_barrels, pipe.old_diameter, units) + shape
    new = _describe_barrels(pipe.new_barrels, pipe.diameter, units)
    if pipe.remedy == "relief":
        return f"keep {old} and lay {new} beside it"
    where = "on the old inverts" if pipe.remedy == "larger" else "at new levels"
    if pipe.lowered_by:
        where = f"up to {pipe.lowered_by:.2f} {units.length} lower"
    return f"replace {old} by {new}, {where}"


def upgrade_record(upgrade: Upgrade) -> dict[str, Any]:
    """Return the value of the JSON key `upgrade`."""
    record = {name: value for name, value in vars(upgrade).items() if name != "levels_before"}
    lists = ("floods", "outfalls", "pipes")
    return record | {name: [dict(vars(row)) for row in record[name]] for name in lists}


def upgrade_tables(design: Design) -> Iterator[Table]:
    """Yield the printout's tables of the conduits changed, the floods and the outfalls."""
    if (upgrade := design.upgrade) is None:
        return
    units, pipes, floods = design.problem.units, upgrade.pipes, upgrade.floods
    decimals = Decimals.of(units)
    if pipes:
        columns = [
            Column("conduit", each(pipes, "id"), left=True),
            Column("from", each(pipes, "upstream"), left=True),
            Column("to", each(pipes, "downstream"), left=True),
            Column(f"length|({units.length})", each(pipes, "length"), decimals.length),
            Column("cost|($)", each(pipes, "cost"), 0),
            Column("work", [describe_change(pipe, units).upper() for pipe in pipes], left=True),
        ]
        length = sum(pipe.length for pipe in pipes)
        total = f"{len(pipes)} CHANGED, {length:.1f} {units.length.upper()} IN ALL."
        yield Table("UPGRADE: CONDUITS", columns, [total])
    if floods:
        columns = [
            Column("node", each(floods, "id"), left=True),
            Column(f"before|({units.volume})", each(floods, "volume_before"), 1),
            Column(f"after|({units.volume})", each(floods, "volume_after"), 1),
            Column(
                "", ["STILL FLOODS" if flood.cause else "NOW DRY" for flood in floods], left=True
            ),
        ]
        yield Table("UPGRADE: FLOODS", columns, [next(summarize_upgrade(design)).upper() + "."])
    columns = [
        Column("outfall", each(upgrade.outfalls, "id"), left=True),
        Column(f"before|({units.flow})", each(upgrade.outfalls, "peak_before"), decimals.flow),
        Column(f"after|({units.flow})", each(upgrade.outfalls, "peak_after"), decimals.flow),
    ]
    yield Table("UPGRADE: PEAK FLOWS AT THE OUTFALLS", columns)


def _describe_floods(nodes: Sequence[str], volume: float, units: Units) -> str:
    if not nodes:
        return "none"
    names = ", ".join(nodes[:MOST_NAMED]) + mention_more(len(nodes) - MOST_NAMED)
    count = "1 node" if len(nodes) == 1 else f"{len(nodes):,} nodes"
    return f"{format_amount(volume)} {units.volume} at {count} ({names})"


def _describe_barrels(barrels: int, diameter: float, units: Units) -> str:
    size = f"{diameter:.4g} {units.size}"
    return size if barrels == 1 else f"{barrels} x {size}"
