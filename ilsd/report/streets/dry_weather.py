"""Each sewer's velocity at its dry-weather flow, against the least that cleanses it."""

import numpy as np

from ilsd.criteria.dry_weather import find_slowest_velocities, sum_dry_flows
from ilsd.hydraulics.pipes import Pipes
from ilsd.model.problem import Problem
from ilsd.model.result import Design
from ilsd.model.tree import Tree
from ilsd.report.printout.tables import Column, Decimals, Table
from ilsd.report.streets.sheet import Row, sheet_order

_ROUNDING = 1e-5  # a new sewer may lie at just the slope that the rule asks


def dry_weather_rows(design: Design) -> list[Row]:
    """Return a row for each sewer with dry-weather flow, if a minimum velocity is set for it."""
    if not (least := design.problem.criteria.min_dry_velocity):
        return []
    tree, pipes = Tree(design.sewers), Pipes.of(design)
    flow = sum_dry_flows(design.problem, tree)
    crowns = np.array([sewer.upstream_crown for sewer in design.sewers])
    depth = np.fmin(pipes.normal_depth(flow), pipes.rise)
    area, slowest = pipes.area(depth), find_slowest_velocities(tree, pipes, flow, crowns)
    rows = {}
    for index in np.flatnonzero(flow > 0).tolist():
        sewer, uniform = design.sewers[index], float(flow[index] / area[index])
        judged = float(slowest[index]) if sewer.existing else uniform
        rows[sewer.upstream] = {
            "id": sewer.id,
            "upstream": sewer.upstream,
            "downstream": sewer.downstream,
            "flow": float(flow[index]),
            "normal_depth": float(depth[index]),
            "velocity": uniform,
            "least_velocity": float(slowest[index]),
            "passes": judged >= least * (1 - _ROUNDING),
        }
    return [rows[manhole] for manhole in sheet_order(design.problem) if manhole in rows]


def dry_weather_table(rows: list[Row], problem: Problem) -> Table:
    """Return those rows as printed."""
    units, decimals = problem.units, Decimals.of(problem.units)
    least = problem.criteria.min_dry_velocity or 0.0
    shown = [
        ("from", "upstream", None),
        ("to", "downstream", None),
        (f"flow|({units.flow})", "flow", decimals.flow + 2),
        (f"normal|depth|({units.length})", "normal_depth", decimals.length),
        (f"V at|that depth|({units.length}/s)", "velocity", 2),
        (f"V at|lower end|({units.length}/s)", "least_velocity", 2),
    ]
    columns = [Column(head, [row[key] for row in rows], places) for head, key, places in shown]
    if any(remarks := [_remark(row, least) for row in rows]):
        columns.append(Column("remark", remarks, left=True))
    note = (
        f"THE MINIMUM VELOCITY IS {least:g} {units.length.upper()}/S. "
        "AT THE LOWER END, THE WATER OF THE NEXT SEWER MAY BACK UP."
    )
    return Table("DRY-WEATHER FLOW", columns, [note])


def _remark(row: Row, least: float) -> str:
    if not row["passes"]:
        return "TOO SLOW"
    return "BACKED UP" if row["least_velocity"] < least * (1 - _ROUNDING) else ""
