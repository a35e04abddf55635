"""The profile along one path to the outlet."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from ilsd.criteria.grade_line import GradeLine
from ilsd.model.errors import InputError
from ilsd.model.network import Manhole
from ilsd.model.result import Design
from ilsd.model.schematic import measure_to_outlets
from ilsd.report.drawing import ACTIONS, GROUND, MAX_HEADROOM, WATER, shorten, size_labels
from ilsd.report.plots.labels import Labels
from ilsd.report.printout.tables import SLOPE_DECIMALS, number
from ilsd.report.water_surface import WaterSurfaces


def path_from(design: Design, start: Manhole | None) -> list[int]:
    """The places in the design of the sewers from a manhole to its outlet.

    Without one, the path is that with the most replaced length, and of those the longest.
    """
    place = {sewer.upstream: index for index, sewer in enumerate(design.sewers)}
    distance = measure_to_outlets(design)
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
    water = WaterSurfaces(line.design, line)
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

    points = [
        (start + distance, level)
        for sewer, start in zip(sewers, station, strict=False)
        for distance, level in water.hydraulic_grade(sewer)
    ]
    along, levels = zip(*points, strict=True)
    low, high = float(bottom.min()), max(*ground, *(sewer.upstream_crown for sewer in sewers))
    ceiling = high + MAX_HEADROOM * (high - low)
    cut = f" (rises to {max(levels):,.1f})" if max(levels) > ceiling else ""
    name = "SWMM's peak level" if water.simulated else "hydraulic grade"
    axes.plot(along, levels, color=WATER, linewidth=1.3, label=name + cut)

    _draw_ponds(axes, line.design, dict(zip(manholes, station, strict=True)))

    for k in (0, len(sewers), *range(1, len(sewers))):
        pond = "\npond" if k < len(sewers) and sewers[k].storage else ""
        name = shorten(str(manholes[k]))
        labels.add(axes, f"{name}{pond}", (station[k], ground[k]), 7, fontweight="bold")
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
    title = f"Profile from manhole {shorten(str(manholes[0]))}, with sizes and slopes"
    axes.set_title(title, loc="left", fontsize=11, pad=22)  # clear of the legend
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=7, frameon=False, fontsize=8)
    axes.grid(alpha=0.2)


def _draw_ponds(axes: Axes, design: Design, stations: dict[Manhole, float]) -> None:
    """Draw each routed pond on the path in section, as if square, filled to its highest level."""
    ponds = [pond for pond in design.ponds if pond.id in stations]
    for pond in ponds:
        levels, areas = np.array(pond.stage_area).T
        centre, half_width = stations[pond.id], np.sqrt(areas) / 2
        outline = np.append(centre - half_width[::-1], centre + half_width)
        axes.plot(outline, np.append(levels[::-1], levels), color=GROUND, linewidth=0.8)
        wet = np.append(levels[levels < pond.max_level], pond.max_level)
        half_width = np.interp(wet, levels, half_width)
        style: dict[str, Any] = {"color": WATER, "alpha": 0.25, "linewidth": 0}
        label = "pond, when fullest" if pond is ponds[0] else None
        axes.fill_betweenx(wet, centre - half_width, centre + half_width, label=label, **style)
