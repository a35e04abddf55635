"""The rational method's design sheet."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from ilsd.hydrology.rational.sheet import design_sheet
from ilsd.model.network import Manhole
from ilsd.model.problem import Problem
from ilsd.model.result import Design
from ilsd.model.tree import feeders_of
from ilsd.report.printout.level_digits import choose_level_decimals
from ilsd.report.printout.tables import SLOPE_DECIMALS, Column, Decimals, Table, size_column

Row = dict[str, Any]

_VELOCITY = {
    "normal": "AT NORMAL DEPTH",
    "full": "CAPACITY OVER FULL AREA",
    "flow": "FLOW OVER FULL AREA",
}


def sheet_order(problem: Problem) -> list[Manhole]:
    """List each sewer's upper manhole, branch by branch from the heads down."""
    feeders = feeders_of(problem.sewers)
    ahead = [sewer for outlet in problem.outlets for sewer in feeders[outlet.manhole]]
    uphill = []
    while ahead:
        uphill.append(ahead.pop().upstream)
        ahead += feeders[uphill[-1]]
    return uphill[::-1]


def sheet_rows(design: Design) -> list[Row]:
    """Return the rational method worked pipe by pipe, in the order of the sheet."""
    sheet, feeders = design_sheet(design), feeders_of(design.sewers)
    rows = {}
    for index, sewer in enumerate(design.sewers):

        def worked(name: str, index: int = index) -> float | None:
            value = float(getattr(sheet, name)[index])
            return value if math.isfinite(value) else None

        area, ca = float(sheet.area[index]), float(sheet.ca[index])
        entering = [feeder.downstream_invert for feeder in feeders[sewer.upstream]]
        rows[sewer.upstream] = {
            "id": sewer.id,
            "upstream": sewer.upstream,
            "downstream": sewer.downstream,
            "length": sewer.length,
            "area": area,
            "runoff_coefficient": ca / area if area else None,
            "ca": ca,
            **{name: worked(name) for name in ("sum_ca", "inlet_time", "time_of_concentration")},
            **{name: worked(name) for name in ("duration", "counted_ca", "intensity")},
            "other_flow": worked("steady"),
            "design_flow": sewer.design_flow,
            "slope": sewer.slope,
            "material": sewer.material,
            "roughness": sewer.roughness,
            "diameter": sewer.diameter,
            "shape": sewer.shape,
            "span": sewer.span,
            "barrels": sewer.barrels,
            "capacity": sewer.capacity,
            "flow_ratio": sewer.design_flow / sewer.capacity if sewer.capacity else None,
            **{name: worked(name) for name in ("depth_ratio", "velocity", "travel_time")},
            "fall": sewer.upstream_invert - sewer.downstream_invert,
            "manhole_drop": min(entering) - sewer.upstream_invert if entering else None,
            "upstream_invert": sewer.upstream_invert,
            "downstream_invert": sewer.downstream_invert,
            **{name: worked(name) for name in ("whole_area_intensity", "whole_area_flow")},
        }
    return [rows[manhole] for manhole in sheet_order(design.problem)]


def sheet_tables(design: Design) -> Iterator[Table]:
    """Yield the runoff and the pipes as two tables, since one would not fit the page."""
    problem, rows = design.problem, sheet_rows(design)
    ends = [
        Column("from", [row["upstream"] for row in rows]),
        Column("to", [row["downstream"] for row in rows]),
    ]
    names = ends
    if any(sewer.id is not None for sewer in problem.sewers):
        names = [_column(rows, "pipe", "id", None), *ends]
    runoff = names + _runoff_columns(rows, problem)
    yield Table("RATIONAL METHOD DESIGN SHEET: RUNOFF", runoff, _runoff_notes(rows, problem))
    note = (
        f"V IS {_VELOCITY[problem.flows.travel]}. THE DROP IS ACROSS THE UPPER MANHOLE, "
        "FROM THE LOWEST INVERT THAT ENTERS IT."
    )
    yield Table("RATIONAL METHOD DESIGN SHEET: PIPES", ends + _pipe_columns(rows, problem), [note])


def _column(rows: Sequence[Row], heading: str, key: str, decimals: int | None) -> Column:
    return Column(heading, [row[key] for row in rows], decimals)


def _runoff_columns(rows: Sequence[Row], problem: Problem) -> list[Column]:
    """Return the usual working for the whole area, and then that of any shorter storm."""
    units, decimals = problem.units, Decimals.of(problem.units)
    area, rain, flow = 2 if units.name == "english" else 3, f"({units.rain}/h)", f"({units.flow})"
    partial = [_is_partial(row, problem) for row in rows]
    # With partial areas there are more columns, so these headings are folded to fit the page.
    gap = "|" if any(partial) else " "
    columns = [
        _column(rows, f"length|({units.length})", "length", 1),
        _column(rows, f"area|({units.area})", "area", area),
        _column(rows, "C", "runoff_coefficient", 2),
        _column(rows, f"CA|({units.area})", "ca", area),
        _column(rows, f"sum{gap}of CA|({units.area})", "sum_ca", area),
        _column(rows, f"inlet{gap}time|(min)", "inlet_time", 2),
        _column(rows, "tc|(min)", "time_of_concentration", 2),
    ]
    if any(partial):
        short = [
            row if governs else dict.fromkeys(row)
            for row, governs in zip(rows, partial, strict=True)
        ]
        columns += [
            _column(rows, f"i|at tc|{rain}", "whole_area_intensity", 2),
            _column(rows, f"Q, whole|area|{flow}", "whole_area_flow", decimals.flow),
            _column(short, "short|storm|(min)", "duration", 2),
            _column(short, f"CA|counted|({units.area})", "counted_ca", area),
            _column(short, f"its i|{rain}", "intensity", 2),
        ]
    else:
        if any(row["duration"] != row["time_of_concentration"] for row in rows):
            columns.append(_column(rows, "i read at|(min)", "duration", 2))
        columns.append(_column(rows, f"i|{rain}", "intensity", 2))
    if any(row["other_flow"] for row in rows):
        columns.append(_column(rows, f"other{gap}flow|{flow}", "other_flow", decimals.flow + 1))
    return [*columns, _column(rows, f"Q|{flow}", "design_flow", decimals.flow)]


def _is_partial(row: Row, problem: Problem) -> bool:
    """Tell whether a storm shorter than the time of concentration governs this row."""
    if problem.flows.partial_area == "none" or row["duration"] is None:
        return False
    return bool(row["duration"] < row["time_of_concentration"] - 1e-9)


def _pipe_columns(rows: Sequence[Row], problem: Problem) -> list[Column]:
    units, decimals = problem.units, choose_level_decimals(problem)
    spans = size_column([row["span"] for row in rows], units)
    columns = [
        (f"capacity|({units.flow})", "capacity", decimals.flow),
        ("Q over|capacity", "flow_ratio", 2),
        ("depth|ratio", "depth_ratio", 2),
        (f"V|({units.length}/s)", "velocity", 2),
        ("travel|(min)", "travel_time", 2),
        (f"fall|({units.length})", "fall", decimals.length),
        (f"drop|({units.length})", "manhole_drop", decimals.length),
        (f"U/S invert|({units.length})", "upstream_invert", decimals.length),
        (f"D/S invert|({units.length})", "downstream_invert", decimals.length),
    ]
    shown = [_column(rows, "slope", "slope", SLOPE_DECIMALS)]
    if problem.criteria.friction == "manning":
        shown.append(_column(rows, "n", "roughness", 4))
    shown.append(size_column([row["diameter"] for row in rows], units))
    if any(spans.values):
        shown.append(spans._replace(heading=f"span|({units.size})"))
    if any(row["barrels"] > 1 for row in rows):
        shown.append(_column(rows, "barrels", "barrels", None))
    return shown + [_column(rows, *column) for column in columns]


def _runoff_notes(rows: Sequence[Row], problem: Problem) -> list[str]:
    product = "SUM OF CA"
    if problem.units.name == "si":
        product += " / 360"
    if problem.flows.factor != 1:
        product += f" X {problem.flows.factor:g} (FLOWS.FACTOR)"
    notes = [f"Q = I X {product}, AND NO LESS THAN IN ANY ONE SEWER THAT FEEDS IT."]
    if problem.flows.runoff_factor != 1:
        notes.append(f"EACH C IS THE GIVEN ONE X {problem.flows.runoff_factor:g}, TO AT MOST 1.")
    if any(row["other_flow"] for row in rows):
        notes.append("OTHER FLOW IS ADDED: STEADY FLOWS, POND OUTFLOWS AND SUPPLIED PEAKS.")
    if any(_is_partial(row, problem) for row in rows):
        notes.append(
            "WHERE A SHORT STORM IS SHOWN, IT GIVES MORE FROM THE QUICKER PART OF THE AREA, AND "
            "ITS I AND THE CA COUNTED GOVERN INSTEAD (FLOWS.PARTIAL_AREA)."
        )
    elif problem.flows.partial_area != "none":
        notes.append("NO SHORTER STORM ON A PART OF THE AREA GIVES MORE.")
    if any(sewer.can_store or sewer.design_flow is not None for sewer in problem.sewers):
        notes.append("AT STORAGE OR A FIXED DESIGN FLOW, Q IS WHAT THAT LETS THROUGH.")
    return [" ".join(notes)]
