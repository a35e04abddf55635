"""The tables of the routed ponds: what to build, and how each behaves in its worst storm."""

from collections.abc import Iterator, Sequence

from ilsd.model.ponds import PondDesign
from ilsd.model.result import Design
from ilsd.model.units import MINUTES_PER_HOUR, Units
from ilsd.report.printout.tables import Column, Decimals, Table, each

_ROUTING_NOTES = (
    "EACH FIGURE IS THE WORST OF ALL STORM DURATIONS, BY LEVEL-POOL ROUTING.",
    "THE GRADE LINE OF THE PIPES ABOVE STARTS FROM THE LEVEL AT PEAK INFLOW.",
)


def tabulate_ponds(design: Design) -> Iterator[Table]:
    """Yield the tables of the ponds' outlets, their routing and their shapes."""
    ponds, units = design.ponds, design.problem.units
    yield _tabulate_outlets(ponds, units)
    yield _tabulate_routing(ponds, units)
    decimals = Decimals.of(units)
    rows = [(pond.id, *row) for pond in ponds for row in pond.stage_area]
    manholes, levels, areas = zip(*rows, strict=True)
    columns = [
        Column("manhole", manholes),
        Column(f"level|({units.length})", levels, decimals.length),
        Column(f"area|({units.footprint})", areas, 1),
    ]
    yield Table("POND STAGE AND AREA", columns)


def _tabulate_outlets(ponds: Sequence[PondDesign], units: Units) -> Table:
    decimals, length = Decimals.of(units), f"({units.length})"
    orifices = [pond.orifice_diameter or "NONE" for pond in ponds]
    columns = [
        Column("manhole", each(ponds, "id")),
        Column("pond", ["EXISTING" if pond.existing else "NEW" for pond in ponds], left=True),
        Column(f"floor|{length}", each(ponds, "floor"), decimals.length),
        Column(f"rim|{length}", each(ponds, "rim"), decimals.length),
        Column("side|slope", each(ponds, "side_slope")),
        Column(f"top|area|({units.footprint})", each(ponds, "top_area"), 0),
        Column(f"built|volume|({units.volume})", each(ponds, "built_volume"), decimals.volume),
        Column(f"orifice|diam|({units.size})", orifices, max(decimals.size, 2)),
        Column(f"outlet|invert|{length}", each(ponds, "orifice_invert"), decimals.length),
        Column("discharge|coeff", each(ponds, "discharge_coefficient"), 2),
        Column("cost|($)", each(ponds, "cost"), 0),
    ]
    notes = ["WITH NO ORIFICE, THE PIPE ITSELF IS THE CONTROL."] if "NONE" in orifices else []
    return Table("PONDS AND THEIR OUTLETS", columns, notes)


def _tabulate_routing(ponds: Sequence[PondDesign], units: Units) -> Table:
    decimals, length = Decimals.of(units), f"({units.length})"
    hours = [
        "NEVER" if pond.drain_time is None else pond.drain_time / MINUTES_PER_HOUR for pond in ponds
    ]
    columns = [
        Column("manhole", each(ponds, "id")),
        Column(f"peak|inflow|({units.flow})", each(ponds, "peak_inflow"), decimals.flow),
        Column(f"peak|release|({units.flow})", each(ponds, "peak_outflow"), decimals.flow),
        Column(f"level|at rest|{length}", each(ponds, "standing_level"), decimals.length),
        Column(f"level at|peak inflow|{length}", each(ponds, "inflow_level"), decimals.length),
        Column(f"highest|level|{length}", each(ponds, "max_level"), decimals.length),
        Column(f"freeboard|{length}", each(ponds, "freeboard"), decimals.length),
        Column(f"water|stored|({units.volume})", each(ponds, "volume"), decimals.volume),
        Column("worst|storm|(min)", each(ponds, "storm_duration"), 1),
        Column("time to|drain|(h)", hours, 1),
    ]
    if any(pond.check_level is not None for pond in ponds):
        columns += [
            Column(f"check|level|{length}", each(ponds, "check_level"), decimals.length),
            Column(f"check|release|({units.flow})", each(ponds, "check_outflow"), decimals.flow),
        ]
    return Table("POND ROUTING", columns, _ROUTING_NOTES)
