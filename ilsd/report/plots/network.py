"""The plan of the network."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from ilsd.model.network import Manhole
from ilsd.model.result import Design, SewerDesign
from ilsd.model.schematic import Point, find_plan_points
from ilsd.report.drawing import ACTIONS, WATER, shorten, size_labels
from ilsd.report.plots.floods import draw_floods
from ilsd.report.plots.labels import Labels
from ilsd.report.schedules import outlet_types

# Beyond this many sewers only the profile's manholes and the replaced sewers are labelled.
FULLY_LABELLED = 60
_BACKING = {"facecolor": "white", "edgecolor": "none", "alpha": 0.75, "pad": 0.5}


def draw_network(axes: Axes, design: Design, path: list[int], labels: Labels) -> None:
    problem, points, sewers = design.problem, find_plan_points(design), design.sewers
    outlets, widest = outlet_types(design), max(s.diameter for s in sewers)
    small, on_path = len(sewers) <= FULLY_LABELLED, [sewers[index] for index in path]

    def add_lines(members: Sequence[SewerDesign], least_width: float, **style: Any) -> None:
        lines = [(points[s.upstream], points[s.downstream]) for s in members]
        widths = [least_width + 2.7 * s.diameter / widest for s in members]
        axes.add_collection(LineCollection(lines, linewidths=widths, **style))

    for action, (name, _, colour) in ACTIONS.items():
        if members := [sewer for sewer in sewers if sewer.action == action]:
            dashes = "--" if action == "kept" else "-"
            least_width = 1.0 if action == "replaced" else 0.3
            add_lines(members, least_width, colors=colour, linestyles=dashes, label=name)
    add_lines(on_path, 4.3, colors=WATER, alpha=0.25, label="profile", zorder=1)
    if others := _other_links(design):
        style: dict[str, Any] = {"colors": "gray", "linewidths": 0.6, "linestyles": ":"}
        axes.add_collection(LineCollection(others, label="rest of the model", **style))
    if loops := _find_changed_loops(design):
        style = {"colors": ACTIONS["replaced"].line, "linewidths": 2.0, "linestyles": "-."}
        axes.add_collection(LineCollection(loops, label="enlarged loop", **style))
    if unused := _find_unused_streets(design, points):
        style = {"colors": "silver", "linewidths": 0.9, "linestyles": ":", "zorder": 0}
        axes.add_collection(LineCollection(unused, label="unused street", **style))
    _draw_flow_arrows(axes, sewers, points)
    guessed = [m for m in points if problem.coordinates and m not in problem.coordinates]
    unused_outfalls = design.layout.unused_outfalls if design.layout else ()
    marks = (
        ("manhole", "o", "black", 3.0, [s.upstream for s in sewers] if small else []),
        ("pond", "s", WATER, 7.0, [s.upstream for s in sewers if s.storage]),
        ("outlet", "^", "darkgreen", 8.0, [m for m in outlets if outlets[m] == "outfall"]),
        ("unused outfall", "^", "silver", 8.0, [m for m in unused_outfalls if m in points]),
        ("boundary", "D", "gray", 4.0, [m for m in outlets if outlets[m] == "boundary"]),
        ("no coordinates", "x", "darkviolet", 7.0, guessed),
    )
    for name, marker, colour, size, manholes in marks:
        if manholes:
            xs, ys = zip(*map(points.__getitem__, manholes), strict=True)
            axes.plot(xs, ys, marker, color=colour, markersize=size, label=name)

    flooded = draw_floods(axes, design, {**problem.coordinates, **points})

    def add_sizes(members: Sequence[SewerDesign]) -> None:
        for sewer in members:
            (x, y), (to_x, to_y) = points[sewer.upstream], points[sewer.downstream]
            middle, text = ((x + to_x) / 2, (y + to_y) / 2), sizes[sewer.upstream]
            colour = ACTIONS["replaced"].line if sewer.action == "replaced" else "black"
            labels.add(axes, text, middle, -3, plan=True, fontsize=7, color=colour, bbox=_BACKING)

    sizes, replaced = size_labels(design), [s for s in sewers if s.action == "replaced"]
    add_sizes(replaced)
    named = [on_path[0], *(sewers if small else [*replaced, *on_path])]
    for manhole in dict.fromkeys([*outlets, *flooded, *(sewer.upstream for sewer in named)]):
        name, point = shorten(str(manhole)), points.get(manhole) or problem.coordinates[manhole]
        labels.add(axes, name, point, 5, plan=True, fontweight="bold", bbox=_BACKING)
    add_sizes([sewer for sewer in sewers if small and sewer.action != "replaced"])
    axes.margins(0.07, 0.12)
    if problem.coordinates:
        axes.set_aspect("equal", adjustable="datalim")
        axes.ticklabel_format(useOffset=False, style="plain")
        axes.tick_params(labelsize=7)
    else:
        axes.set(xticks=[], yticks=[])
    title = "Network" if problem.coordinates else "Network (schematic)"
    if small or replaced:
        title += f", with sizes ({problem.units.size})"
    axes.set_title(title, loc="left", fontsize=11)
    axes.legend(
        loc="lower right",
        bbox_to_anchor=(1, 1),
        ncols=5 if flooded else 8,
        frameon=False,
        fontsize=8,
    )


def _draw_flow_arrows(
    axes: Axes, sewers: Sequence[SewerDesign], points: Mapping[Manhole, Point]
) -> None:
    """Draw an arrowhead on each sewer, past its middle, where its size is written."""
    tails = np.array([points[sewer.upstream] for sewer in sewers])
    runs = np.array([points[sewer.downstream] for sewer in sewers]) - tails
    lengths = np.hypot(*runs.T)
    if (drawn := lengths > 0).any():
        inches = float(np.clip(1.2 / np.sqrt(len(sewers)), 0.035, 0.11))
        axes.quiver(
            *(tails + 0.75 * runs)[drawn].T,
            *(runs[drawn] / lengths[drawn, None]).T,
            angles="xy",
            pivot="middle",
            units="inches",
            scale_units="inches",
            scale=1 / inches,
            width=inches / 5,
            headwidth=4,
            headlength=5,
            headaxislength=4.5,
            zorder=3,
            gid="flow-arrows",
        )


def _find_unused_streets(
    design: Design, points: Mapping[Manhole, Point]
) -> list[tuple[Point, Point]]:
    """Return the ends of the streets with no pipe. A schematic has no place for them."""
    unused = design.layout.unused_corners if design.layout and design.problem.coordinates else ()
    return [(points[a], points[b]) for a, b in unused if a in points and b in points]


def _other_links(design: Design) -> list[tuple[Point, Point]]:
    """Return the ends of the pumps, weirs and other links of a SWMM model that join the trees."""
    points, names = design.problem.coordinates, {sewer.id for sewer in design.sewers}
    return [
        (points[upstream], points[downstream])
        for name, (upstream, downstream) in design.levels.ends.items()
        if name not in names and upstream in points and downstream in points
    ]


def _find_changed_loops(design: Design) -> list[tuple[Point, Point]]:
    """Return the ends of the conduits that an upgrade changes, and that are no sewers."""
    points, pipes = design.problem.coordinates, design.upgrade.pipes if design.upgrade else ()
    return [
        (points[pipe.upstream], points[pipe.downstream])
        for pipe in pipes
        if not pipe.in_sewers and pipe.upstream in points and pipe.downstream in points
    ]
