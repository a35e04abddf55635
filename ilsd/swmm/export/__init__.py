"""Writes a design as an EPA SWMM 5 dynamic-wave model."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from functools import cache
from pathlib import Path
from typing import NamedTuple

import jinja2

from ilsd.criteria.grade_line import GradeLine
from ilsd.model.network import Manhole
from ilsd.model.problem import Coordinates
from ilsd.model.result import Design
from ilsd.model.settings import with_values
from ilsd.model.text import printable
from ilsd.model.units import SECONDS_PER_MINUTE
from ilsd.swmm.export.cells import HEADINGS, format_row, join_sections
from ilsd.swmm.export.inflows import InflowSeries
from ilsd.swmm.export.losses import list_given_losses
from ilsd.swmm.export.network import ExportedNetwork
from ilsd.swmm.export.steps import stable_step
from ilsd.swmm.export.storms import find_default_storm, storm_notes
from ilsd.swmm.export.volume_ponds import DEAD_SHARE

START = datetime(2000, 1, 1)


class ExportedStorm(NamedTuple):
    """This is the model of a design in one storm. The times count from the start of its run."""

    text: str
    start_seconds: float  # of the storm, once any base flow has settled
    quiet_seconds: float  # after which no inflow changes
    crossed_seconds: float  # by which the last inflow could have crossed the network
    ponds: list[str]  # the nodes of its ponds, routed or not


def swmm_notes(design: Design, with_losses: bool) -> Iterator[str]:
    """Yield what the model assumes, in any storm."""
    criteria = design.problem.criteria
    if design.ponds:
        yield "each routed pond has its own stage-area curve and outlet, with no limit on its flow"
    if len(list_pond_manholes(design)) > len(design.ponds):
        yield (
            "a pond that is only a volume (ponds.method = volume) has no outlet: its release is "
            "imposed as its pipe's maximum flow, which takes a flow control that is not designed"
        )
        yield (
            "such a pond's shape is assumed: it holds its designed volume and no more, just above "
            "its pipe and the water that backs up into it"
        )
        if criteria.binds_grade_line:
            yield (
                f"where the sewers below back up into such a pond, it has up to {DEAD_SHARE:.0%} "
                "more room under that level, as dead storage that is not designed either"
            )
    if design.problem.diversions:
        yield "inlet bypass enters the sewers where the design takes it in; no street is modelled"
    elif design.problem.inlets:
        yield "an inlet's whole area drains to its own manhole; no bypass runs down the street"
    if criteria.friction == "darcy":
        yield "each pipe has the Manning's n that loses as much as Darcy's law at its design flow"
    if not with_losses and any(map(any, list_given_losses(design).values())):
        yield (
            "the only losses are the manholes' own, and the entrances of pipes that control ponds; "
            "--losses adds those of the grade line"
        )
    elif not with_losses:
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
    """Return the model in the storm of `duration` minutes, or else in the default storm.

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
    network, inflows = (
        ExportedNetwork(design, losses_from),
        InflowSeries(design, duration or find_default_storm(design)),
    )
    points = network.coordinates()
    names = network.names
    sections = join_sections(network.sections(), inflows.sections(names), {"COORDINATES": points})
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
        extent=format_row((min(xs) - margin, min(ys) - margin, max(xs) + margin, max(ys) + margin)),
        sections=[(name, HEADINGS[name], map(format_row, rows)) for name, rows in sections.items()],
    )
    minutes = 0.0, inflows.last_change, inflows.crossed
    start, quiet, crossed = ((inflows.lead + each) * SECONDS_PER_MINUTE for each in minutes)
    ponds = [names.start[manhole] for manhole in list_pond_manholes(design)]
    return ExportedStorm(text, start, quiet, crossed, ponds)


def list_pond_manholes(design: Design) -> list[Manhole]:
    """Return each manhole that has a routed pond, or a volume by Eq. 18."""
    routed = {pond.id for pond in design.ponds}
    return [s.upstream for s in design.sewers if s.storage or s.upstream in routed]


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        undefined=jinja2.StrictUndefined, trim_blocks=True, keep_trailing_newline=True
    )
    environment.filters["text"] = printable
    return environment.from_string((Path(__file__).parent.parent / "model.j2").read_text())
