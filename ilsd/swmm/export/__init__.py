"""Writes a design as an EPA SWMM 5 dynamic-wave model."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from functools import cache
from pathlib import Path
from typing import NamedTuple

import jinja2

from ilsd.criteria.grade_line import GradeLine
from ilsd.model.problem import Coordinates
from ilsd.model.result import Design
from ilsd.model.settings import with_values
from ilsd.model.text import printable
from ilsd.model.units import SECONDS_PER_MINUTE
from ilsd.swmm.export.basins import DEAD_SHARE
from ilsd.swmm.export.inflows import InflowSeries
from ilsd.swmm.export.network import Cells, ExportedNetwork
from ilsd.swmm.export.steps import stable_step
from ilsd.swmm.export.storms import storm_notes

START = datetime(2000, 1, 1)


class ExportedStorm(NamedTuple):
    """This is the model of a design in one storm. The times count from the start of its run."""

    text: str
    start_seconds: float  # of the storm, once any base flow has settled
    quiet_seconds: float  # after which no inflow changes


def swmm_notes(design: Design, with_losses: bool) -> Iterator[str]:
    """Yield what the model assumes, in any storm."""
    criteria = design.problem.criteria
    if any(sewer.storage for sewer in design.sewers):
        yield (
            "a basin's shape is assumed: it holds its designed volume and no more, just above "
            "its pipe and the water that backs up into it"
        )
        if criteria.binds_grade_line:
            yield (
                f"where the sewers below back up into a basin, it has up to {DEAD_SHARE:.0%} more "
                "room under that level, as dead storage"
            )
    if design.problem.inlets:
        yield "an inlet's whole area drains to its own manhole; no bypass runs down the street"
    if criteria.friction == "darcy":
        yield "each pipe has the Manning's n that loses as much as Darcy's law at its design flow"
    if not with_losses:
        yield "there are no manhole losses; --losses adds those of the grade line"
    else:
        yield (
            f"manhole losses are the grade line's (criteria.losses = {criteria.losses}), "
            "each at the entrance of the pipe below"
        )


def swmm_model(
    design: Design,
    tailwater: float | None = None,
    coordinates: Coordinates | None = None,
    losses_from: GradeLine | None = None,
    *,
    duration: float | None = None,
    routing_step: float | None = None,
) -> str:
    """Return the model in the storm of `duration` minutes, or else in each outlet sewer's own.

    Without a tailwater or coordinates, those of the design's problem are taken.
    """
    problem = design.problem
    if tailwater is not None:
        problem = with_values(problem, {"criteria.tailwater": tailwater})
    design = replace(
        design, problem=replace(problem, coordinates=coordinates or problem.coordinates)
    )
    return export_storm(design, losses_from, duration, routing_step).text


def export_storm(
    design: Design,
    losses_from: GradeLine | None,
    duration: float | None,
    routing_step: float | None = None,
) -> ExportedStorm:
    """Return the model in the storm of `duration` minutes, with the times that bound the storm."""
    network, inflows = ExportedNetwork(design, losses_from), InflowSeries(design, duration)
    points = network.coordinates()
    sections = network.sections() | inflows.sections(network.names)
    sections["COORDINATES;Node X Y"] = points
    _, xs, ys = zip(*points, strict=True)
    margin = 0.05 * max(max(xs) - min(xs), max(ys) - min(ys))
    step = round(design.problem.criteria.time_step * SECONDS_PER_MINUTE)
    with_losses = losses_from is not None
    text = _template().render(
        design=design,
        fills_manholes=network.line is not None,
        notes=[*storm_notes(design, duration), *swmm_notes(design, with_losses)],
        moments={
            "START": START - timedelta(minutes=inflows.lead),
            "REPORT_START": START,
            "END": START + timedelta(minutes=inflows.end),
        },
        routing_step=routing_step or stable_step(design),
        report_step=timedelta(seconds=max(min(step, 60), 5)),
        extent=_format_row(
            (min(xs) - margin, min(ys) - margin, max(xs) + margin, max(ys) + margin)
        ),
        sections=[
            (*key.split(";"), map(_format_row, rows)) for key, rows in sections.items() if rows
        ],
    )
    start, quiet = inflows.lead, inflows.lead + inflows.last_change
    return ExportedStorm(text, start * SECONDS_PER_MINUTE, quiet * SECONDS_PER_MINUTE)


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        undefined=jinja2.StrictUndefined, trim_blocks=True, keep_trailing_newline=True
    )
    environment.filters["text"] = printable
    return environment.from_string((Path(__file__).parent.parent / "model.j2").read_text())


def _format_row(row: Cells) -> str:
    cells = (f"{round(cell, 8):.12g}" if isinstance(cell, float) else str(cell) for cell in row)
    return " ".join(cell.ljust(11) for cell in cells).rstrip()
