"""One figure of the chosen views, and the hydrograph panels in it."""

import io
import math
import warnings
from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ilsd.criteria.grade_line import GradeLine
from ilsd.hydrology.replay import manhole_flows
from ilsd.model.arrays import Floats
from ilsd.model.network import Manhole
from ilsd.model.result import Design, SewerDesign
from ilsd.model.text import printable
from ilsd.report.drawing import WATER, shorten
from ilsd.report.plots.labels import Labels
from ilsd.report.plots.network import draw_network
from ilsd.report.plots.profile import draw_profile, path_from

WIDTH_INCHES = 11.0
VIEW_INCHES = 4.6
PANELS_PER_ROW, MOST_PANELS, MOST_PANELS_IN_ALL = 3, 60, 9
# No mathematics in text, so that a "$" in a title stays one; and the same bytes on every run.
_SETTINGS: Any = {"text.parse_math": False, "svg.fonttype": "none", "svg.hashsalt": "ilsd"}
_UNDATED = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}
FORMATS = tuple(_UNDATED)


class Panel(NamedTuple):
    sewer: SewerDesign
    times: Floats
    inflow: Floats
    outflow: Floats


class Picture(NamedTuple):
    content: bytes
    warnings: tuple[str, ...]


def drawn(line: GradeLine, view: str, start: Manhole | None) -> Figure:
    design, labels = line.design, Labels()
    path = path_from(design, start)
    wanted = _list_outlets_and_ponds(design) if view in ("all", "hydrographs") else []
    most = MOST_PANELS if view == "hydrographs" else MOST_PANELS_IN_ALL
    shown = _panels(design, wanted[:most]) if wanted else []
    columns = min(len(shown), PANELS_PER_ROW) or 1
    heights = [VIEW_INCHES] * (view in ("all", "profile"))
    heights += [_plan_inches(design)] * (view in ("all", "network"))
    wide_rows = len(heights)
    heights += [2.8] * math.ceil(len(shown) / columns)
    figure = Figure((WIDTH_INCHES, sum(heights) + 0.4), dpi=120, layout="constrained")
    grid = figure.add_gridspec(len(heights), columns, height_ratios=heights)
    if view in ("all", "profile"):
        draw_profile(figure.add_subplot(grid[0, :]), line, path, labels)
    if view in ("all", "network"):
        draw_network(figure.add_subplot(grid[wide_rows - 1, :]), design, path, labels)
    for index, panel in enumerate(shown):
        axes = figure.add_subplot(grid[wide_rows + index // columns, index % columns])
        _draw_hydrographs(axes, design, panel)
    if len(wanted) > len(shown):
        figure.supxlabel(f"{len(wanted) - len(shown)} smaller ponds and outlets are not shown")
    figure.suptitle(shorten(printable(design.problem.title).strip(), 100))
    labels.place(figure)
    return figure


def picture(line: GradeLine, view: str, start: Manhole | None, style: str) -> Picture:
    content = io.BytesIO()
    with matplotlib.rc_context(_SETTINGS), warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", "Glyph .* missing")
        drawn(line, view, start).savefig(content, format=style, metadata=_UNDATED[style])
    boxes = style != "svg" and any(str(each.message).startswith("Glyph") for each in caught)
    text = "the font lacks some letters of the names, which are drawn as boxes; .svg keeps them"
    return Picture(content.getvalue(), (text,) * boxes)


def _plan_inches(design: Design) -> float:
    """A plan is to scale, so one that runs north and south needs more height."""
    xs, ys = zip(*design.problem.coordinates.values() or [(0.0, 0.0)], strict=True)
    shape = (max(ys) - min(ys)) / (max(xs) - min(xs) or 1.0)
    return min(max(WIDTH_INCHES * shape, VIEW_INCHES), WIDTH_INCHES)


def _list_outlets_and_ponds(design: Design) -> list[Manhole]:
    """Return the upper manholes of the outlet sewers, then the ponds from the largest down."""
    outlets = {outlet.manhole for outlet in design.problem.outlets}
    sewers = [sewer for sewer in design.sewers if sewer.storage or sewer.downstream in outlets]
    sewers.sort(key=lambda s: (s.downstream not in outlets, -s.storage, -s.design_flow))
    return [sewer.upstream for sewer in sewers]


def _panels(design: Design, manholes: list[Manhole]) -> list[Panel]:
    if design.levels.simulated:
        leaving = {sewer.upstream: sewer for sewer in design.sewers}
        return [_in_swmm(design, leaving[manhole]) for manhole in manholes]
    panels = {
        sewer.upstream: Panel(sewer, times, inflow.copy(), outflow.copy())
        for sewer, times, inflow, outflow in manhole_flows(design, set(manholes))
    }
    for pond in design.ponds:
        if pond.id in panels:
            minutes, inflow, outflow, _ = map(np.array, pond.hydrograph)
            panels[pond.id] = Panel(panels[pond.id].sewer, minutes, inflow, outflow)
    return [panels[manhole] for manhole in manholes]


def _in_swmm(design: Design, sewer: SewerDesign) -> Panel:
    minutes, flows = design.levels.hydrographs[sewer.id]
    return Panel(sewer, minutes, flows, flows)


def _draw_hydrographs(axes: Axes, design: Design, panel: Panel) -> None:
    sewer, units = panel.sewer, design.problem.units
    title = f"Outlet sewer {sewer.upstream} to {sewer.downstream}"
    if sewer.storage:
        title = f"Pond at {sewer.upstream}: {sewer.storage:,.0f} {units.volume}"
        axes.plot(panel.times, panel.inflow, color="dimgray", linestyle="--", label="in")
    axes.plot(panel.times, panel.outflow, color=WATER, label="out")
    if sewer.storage:
        axes.legend(frameon=False, fontsize=8)
    axes.set_title(shorten(title, 40), loc="left", fontsize=10)
    axes.set(xlabel="time (min)", ylabel=f"flow ({units.flow})", xlim=panel.times[[0, -1]])
    axes.set_ylim(bottom=min(0.0, panel.outflow.min()))
    axes.grid(alpha=0.2)
