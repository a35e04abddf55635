"""The profile along one path to the outlet."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from ilsd.criteria.grade_line import GradeLine
from ilsd.model.errors import InputError
from ilsd.model.levels import WaterLevels
from ilsd.model.network import Manhole, Sewer
from ilsd.model.result import Design, SewerDesign
from ilsd.model.schematic import distances
from ilsd.report.plots.labels import Labels, shortened
from ilsd.report.printout.tables import SLOPE_DECIMALS, number

GROUND, WATER = "#7a5230", "#1668c1"
MOST_HEADROOM = 0.5  # above the ground, as a share of the height of ground and pipes
# By what the design does with a sewer: its name in the legend, its fill, and its line in plan.
ACTIONS = {
    "new": ("new", "#c9ced4", "dimgray"),
    "kept": ("existing", "#e8cf9a", "darkgoldenrod"),
    "replaced": ("replaced", "#f2a09a", "#d0202a"),
}


def size_labels(design: Design) -> dict[Manhole, str]:
    """By upper manhole. A sewer that is replaced shows its old size too."""
    before = {sewer.upstream: sewer for sewer in design.problem.sewers}
    return {
        s.upstream: (f"{_size(before[s.upstream])} → " if s.action == "replaced" else "") + _size(s)
        for s in design.sewers
    }


def _size(sewer: Sewer | SewerDesign) -> str:
    size = f"{sewer.span:.4g}×{sewer.diameter:.4g}" if sewer.span else f"{sewer.diameter:.4g}"
    return f"{sewer.barrels} of {size}" if sewer.barrels > 1 else size


def path_from(design: Design, start: Manhole | None) -> list[int]:
    """The places in the design of the sewers from a manhole to its outlet.

    Without one, the path is that with the most replaced length, and of those the longest.
    """
    place = {sewer.upstream: index for index, sewer in enumerate(design.sewers)}
    distance = distances(design)
    replaced = dict.fromkeys(distance, 0.0)
    for s in design.sewers:
        replaced[s.upstream] = replaced[s.downstream] + s.length * (s.action == "replaced")
    manhole = max(distance, key=lambda m: (replaced[m], distance[m])) if start is None else start
    if manhole not in place:
        why = "is the outlet" if manhole in distance else "is not in the network"
        raise InputError(f"a profile cannot start at manhole {manhole}, which {why}")
    path = []
    while manhole in place:
        path.append(place[manhole])
        manhole = design.sewers[path[-1]].downstream
    return path


def draw_profile(axes: Axes, line: GradeLine, path: list[int], labels: Labels) -> None:
    """Draw the sewers of `path`, with SWMM's peak levels for a model, or else the grade line."""
    run = line.design.levels if line.design.levels.simulated else None
    problem, units = line.design.problem, line.design.problem.units
    sewers, grounds = [line.design.sewers[index] for index in path], problem.grounds()
    manholes = [*(sewer.upstream for sewer in sewers), sewers[-1].downstream]
    station = np.cumsum([0.0, *(sewer.length for sewer in sewers)]).tolist()
    ground = [grounds[manhole] for manhole in manholes]
    axes.plot(station, ground, color=GROUND, label="ground")

    for action, (name, colour, _) in ACTIONS.items():
        outlines = [
            [
                (a, s.upstream_invert),
                (a, s.upstream_crown),
                (b, s.downstream_crown),
                (b, s.downstream_invert),
            ]
            for s, a, b in zip(sewers, station, station[1:], strict=False)
            if s.action == action
        ]
        if outlines:
            style: dict[str, Any] = {
                "facecolor": colour,
                "edgecolor": "black",
                "linewidth": 0.6,
                "label": f"{name} sewer",
            }
            axes.add_collection(PolyCollection(outlines, **style))
    leaving = [*(sewer.upstream_invert for sewer in sewers), np.inf]
    bottom = np.minimum(leaving, [np.inf, *(sewer.downstream_invert for sewer in sewers)])
    width = min(2.5, 60 / len(manholes))
    axes.vlines(station, bottom, ground, color="dimgray", linewidth=width, label="manhole")

    water = _peak_levels(run, sewers, station) if run else _steady_levels(line, path, station)
    along, levels = zip(*water, strict=True)
    # A badly overloaded network has a grade line so high that it would flatten all the rest.
    low, high = float(bottom.min()), max(*ground, *(sewer.upstream_crown for sewer in sewers))
    ceiling = high + MOST_HEADROOM * (high - low)
    cut = f" (rises to {max(levels):,.1f})" * (max(levels) > ceiling)
    name = "SWMM's peak level" if run else "hydraulic grade"
    axes.plot(along, levels, color=WATER, linewidth=1.3, label=name + cut)

    for k in (0, len(sewers), *range(1, len(sewers))):
        basin = "\nbasin" if k < len(sewers) and sewers[k].storage else ""
        name = shortened(str(manholes[k]))
        labels.add(axes, f"{name}{basin}", (station[k], ground[k]), 7, fontweight="bold")
    sizes = size_labels(line.design)
    for k, sewer in sorted(enumerate(sewers), key=lambda pair: pair[1].action != "replaced"):
        text = f"{sizes[sewer.upstream]} {units.size}\n{number(sewer.slope, SLOPE_DECIMALS)}"
        lowest = min(sewer.upstream_invert, sewer.downstream_invert)
        labels.add(axes, text, ((station[k] + station[k + 1]) / 2, lowest), -5)
    axes.margins(x=0.04, y=0.2)
    if cut:
        axes.set_ylim(low - 0.25 * (high - low), ceiling)
    axes.ticklabel_format(useOffset=False, style="plain")
    axes.set_xlabel(f"distance ({units.length})")
    axes.set_ylabel(f"elevation ({units.length})")
    title = f"Profile from manhole {shortened(str(manholes[0]))}, with sizes and slopes"
    axes.set_title(title, loc="left", fontsize=11, pad=22)  # clear of the legend
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=6, frameon=False, fontsize=8)
    axes.grid(alpha=0.2)


def _steady_levels(
    line: GradeLine, path: list[int], station: list[float]
) -> Iterator[tuple[float, float]]:
    for index, start in zip(path, station, strict=False):
        sewer, surface = line.design.sewers[index], line.surface(index)
        level = sewer.upstream_invert - sewer.slope * surface.distance + surface.depth
        yield start, line.sewers[index].manhole_level
        yield from zip((start + surface.distance).tolist(), level.tolist(), strict=True)


def _peak_levels(
    run: WaterLevels, sewers: list[SewerDesign], station: list[float]
) -> Iterator[tuple[float, float]]:
    """SWMM knows them only at the nodes. Over a drop, the line follows the pipe to its end."""
    for sewer, start, end in zip(sewers, station, station[1:], strict=False):
        up, down = (run.nodes[str(m)].max_head for m in (sewer.upstream, sewer.downstream))
        yield from ((start, up), (start, max(up, sewer.upstream_invert)))
        yield from ((end, max(down, sewer.downstream_invert)), (end, down))
