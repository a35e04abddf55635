"""A design as an EPA SWMM 5 dynamic-wave model."""

import math
from collections.abc import Iterator, Mapping
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import jinja2
import numpy as np

from ilsd.hydraulics.grade_line import GradeLine
from ilsd.hydrology.replay import inlet_flows
from ilsd.model.arrays import Floats
from ilsd.model.network import Manhole
from ilsd.model.problem import Coordinates
from ilsd.model.result import Design, SewerDesign
from ilsd.model.schematic import schematic
from ilsd.model.text import printable
from ilsd.model.units import MINUTES_PER_HOUR

START = datetime(2000, 1, 1)
# SWMM's own plan area for a manhole.
MANHOLE_SQUARE_FEET = 12.566
# A deck gives a basin a volume but no shape; here it fills this much above its pipe's crown.
BASIN_DEPTH_FEET = 1.0
# SWMM takes a greatest flow of zero for no limit.
NEXT_TO_NO_FLOW = 1e-6

Row = tuple[Any, ...]


def swmm_notes(design: Design, with_losses: bool) -> Iterator[str]:
    for sewer in design.sewers:
        if sewer.storm_duration and sewer.downstream == design.problem.outlet.manhole:
            yield (
                f"rain option 0 gives each sewer its own storm; the model has that of the outlet "
                f"sewer {sewer.upstream} to {sewer.downstream}, {sewer.storm_duration:.2f} min"
            )
    if any(sewer.storage for sewer in design.sewers):
        yield "each basin holds its volume just above the crown of its pipe; its shape is assumed"
    if not with_losses:
        yield "there are no manhole losses, as in the design"


def swmm_model(
    design: Design,
    tailwater: float | None = None,
    coordinates: Coordinates | None = None,
    losses_from: GradeLine | None = None,
) -> str:
    problem, sewers = design.problem, design.sewers
    records, grounds = {sewer.upstream: sewer for sewer in problem.sewers}, problem.grounds()
    # An outfall takes only one pipe, so each sewer into the outlet ends in one of its own.
    last = [sewer for sewer in sewers if sewer.downstream == problem.outlet.manhole]
    ends = {s.upstream: f"{s.downstream}_{s.upstream}" for s in last if len(last) > 1}
    ends = {s.upstream: ends.get(s.upstream, str(s.downstream)) for s in sewers}
    # A node lies at its lowest pipe, so that no offset is negative.
    inverts = {str(sewer.upstream): sewer.upstream_invert for sewer in sewers}
    for sewer in sewers:
        end = ends[sewer.upstream]
        inverts[end] = min(inverts.get(end, math.inf), sewer.downstream_invert)

    def node(sewer: SewerDesign) -> Row:
        invert = inverts[str(sewer.upstream)]
        return (
            sewer.upstream,
            invert,
            max(grounds[sewer.upstream], sewer.upstream_crown) - invert,
            0,
        )

    def conduit(sewer: SewerDesign) -> Row:
        record, end = records[sewer.upstream], ends[sewer.upstream]
        limit = sewer.design_flow if sewer.storage else record.max_outflow
        return (
            *(_name(sewer), sewer.upstream, end, sewer.length, problem.roughness_of(record)),
            sewer.upstream_invert - inverts[str(sewer.upstream)],
            sewer.downstream_invert - inverts[end],
            0,
            max(limit, NEXT_TO_NO_FLOW) if record.can_store and limit < math.inf else 0,
        )

    stage = ("FREE",) if tailwater is None else ("FIXED", tailwater)
    basins = [sewer for sewer in sewers if sewer.storage]
    times, flows = inlet_flows(design)
    fed = {sewer.upstream: row for sewer, row in zip(sewers, flows, strict=True) if row.any()}
    points = coordinates or schematic(design)
    sections: dict[str, list[Row]] = {
        "JUNCTIONS;Name Invert MaxDepth InitDepth": [node(s) for s in sewers if not s.storage],
        "OUTFALLS;Name Invert Type Stage": [
            (ends[s.upstream], s.downstream_invert, *stage) for s in last
        ],
        "STORAGE;Name Invert MaxDepth InitDepth Shape Curve": [
            (*node(s), "TABULAR", f"basin_{s.upstream}", 0, 0) for s in basins
        ],
        "CONDUITS;Name From To Length Roughness InOffset OutOffset InitFlow MaxFlow": list(
            map(conduit, sewers)
        ),
        "XSECTIONS;Link Shape Diameter": [(_name(s), "CIRCULAR", s.bore, 0, 0, 0) for s in sewers],
        "LOSSES;Link Entry Exit Average": list(_losses(losses_from)) if losses_from else [],
        "CURVES;Name Type Depth Area": [
            row for s in basins for row in _basin_curve(design, s, *node(s)[1:3])
        ],
        "INFLOWS;Node Constituent Series": [(m, "FLOW", f"inflow_{m}") for m in fed],
        "TIMESERIES;Name Hours Flow": list(_series(times, fed)),
        "COORDINATES;Node X Y": [(s.upstream, *points[s.upstream]) for s in sewers]
        + [(ends[s.upstream], *points[s.downstream]) for s in last],
    }
    xs, ys = zip(*(points[manhole] for manhole in grounds), strict=True)
    margin = 0.05 * max(max(xs) - min(xs), max(ys) - min(ys))
    return _template().render(
        design=design,
        notes=swmm_notes(design, losses_from is not None),
        start=START,
        end=START + timedelta(minutes=float(times[-1])),
        report_step=timedelta(seconds=max(min(round(problem.criteria.time_step * 60), 60), 5)),
        extent=_line((min(xs) - margin, min(ys) - margin, max(xs) + margin, max(ys) + margin)),
        sections=[(*key.split(";"), map(_line, rows)) for key, rows in sections.items() if rows],
    )


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        undefined=jinja2.StrictUndefined, trim_blocks=True, keep_trailing_newline=True
    )
    environment.filters["text"] = printable
    return environment.from_string(Path(__file__).with_name("model.j2").read_text())


def _name(sewer: SewerDesign) -> str:
    return f"{sewer.upstream}-{sewer.downstream}"


def _line(row: Row) -> str:
    cells = (f"{round(cell, 8):.12g}" if isinstance(cell, float) else str(cell) for cell in row)
    return " ".join(cell.ljust(11) for cell in cells).rstrip()


def _losses(line: GradeLine) -> Iterator[Row]:
    for sewer, grade in zip(line.design.sewers, line.sewers, strict=True):
        if grade.manhole_loss:
            velocity_head = grade.egl_upstream - grade.hgl_upstream
            yield _name(sewer), round(grade.manhole_loss / max(velocity_head, 1e-9), 4), 0, 0


def _basin_curve(design: Design, sewer: SewerDesign, invert: float, depth: float) -> Iterator[Row]:
    foot, crown = design.problem.units.foot, sewer.upstream_crown - invert
    manhole = MANHOLE_SQUARE_FEET * foot**2
    filled = min(BASIN_DEPTH_FEET * foot, max(depth - crown, 0.2 * foot) / 2)
    area = max(sewer.storage / filled, manhole)
    name = f"basin_{sewer.upstream}"
    yield name, "STORAGE", 0, manhole
    yield name, "", crown - filled / 10, manhole
    yield name, "", crown + filled / 10, area
    yield name, "", max(depth, crown + filled), area


def _series(times: Floats, fed: Mapping[Manhole, Floats]) -> Iterator[Row]:
    # One step more, since SWMM drops an inflow to zero at the last time of its series.
    hours = np.append(times, times[-1] + times[1]) / MINUTES_PER_HOUR
    for manhole, flows in fed.items():
        flows = np.append(flows, flows[-1])
        corners = np.concatenate([[True], np.abs(np.diff(flows, 2)) > 1e-9, [True]])
        for hour, flow in zip(hours[corners].tolist(), flows[corners].tolist(), strict=True):
            yield f"inflow_{manhole}", hour, flow
