"""The profile along one path to the outlet."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from ilsd.hydraulics.grade_line import GradeLine
from ilsd.model.errors import InputError
from ilsd.model.network import Manhole
from ilsd.model.result import Design
from ilsd.model.schematic import distances
from ilsd.report.plots.labels import Labels
from ilsd.report.tables import SLOPE_DECIMALS, number

GROUND, WATER, NEW, EXISTING = "#7a5230", "#1668c1", "#c9ced4", "#e8cf9a"


def path_from(design: Design, start: Manhole | None) -> list[int]:
    """The places in the design of the sewers from a manhole to the outlet."""
    place = {sewer.upstream: index for index, sewer in enumerate(design.sewers)}
    distance = distances(design)
    manhole = max(distance, key=distance.__getitem__) if start is None else start
    if manhole not in place:
        why = "is the outlet" if manhole in distance else "is not in the network"
        raise InputError(f"a profile cannot start at manhole {manhole}, which {why}")
    path = []
    while manhole in place:
        path.append(place[manhole])
        manhole = design.sewers[path[-1]].downstream
    return path


def draw_profile(axes: Axes, line: GradeLine, path: list[int], labels: Labels) -> None:
    problem, units = line.design.problem, line.design.problem.units
    sewers, grounds = [line.design.sewers[index] for index in path], problem.grounds()
    manholes = [*(sewer.upstream for sewer in sewers), sewers[-1].downstream]
    station = np.cumsum([0.0, *(sewer.length for sewer in sewers)]).tolist()
    ground = [grounds[manhole] for manhole in manholes]
    axes.plot(station, ground, color=GROUND, label="ground")

    for existing, colour, name in ((False, NEW, "new sewer"), (True, EXISTING, "existing sewer")):
        outlines = [
            [
                (a, s.upstream_invert),
                (a, s.upstream_crown),
                (b, s.downstream_crown),
                (b, s.downstream_invert),
            ]
            for s, a, b in zip(sewers, station, station[1:], strict=False)
            if s.existing == existing
        ]
        if outlines:
            style: dict[str, Any] = {
                "facecolor": colour,
                "edgecolor": "black",
                "linewidth": 0.6,
                "label": name,
            }
            axes.add_collection(PolyCollection(outlines, **style))
    leaving = [*(sewer.upstream_invert for sewer in sewers), np.inf]
    bottom = np.minimum(leaving, [np.inf, *(sewer.downstream_invert for sewer in sewers)])
    width = min(2.5, 60 / len(manholes))
    axes.vlines(station, bottom, ground, color="dimgray", linewidth=width, label="manhole")

    water: list[tuple[float, float]] = []
    for index, sewer, start in zip(path, sewers, station, strict=False):
        surface = line.surface(index)
        level = sewer.upstream_invert - sewer.slope * surface.distance + surface.depth
        water.append((start, line.sewers[index].manhole_level))
        water += zip((start + surface.distance).tolist(), level.tolist(), strict=True)
    along, levels = zip(*water, strict=True)
    axes.plot(along, levels, color=WATER, linewidth=1.3, label="hydraulic grade")

    for k in (0, len(sewers), *range(1, len(sewers))):
        basin = "\nbasin" if k < len(sewers) and sewers[k].storage else ""
        labels.add(axes, f"{manholes[k]}{basin}", (station[k], ground[k]), 7, fontweight="bold")
    for k, sewer in enumerate(sewers):
        text = f"{sewer.diameter:g} {units.size}\n{number(sewer.slope, SLOPE_DECIMALS)}"
        lowest = min(sewer.upstream_invert, sewer.downstream_invert)
        labels.add(axes, text, ((station[k] + station[k + 1]) / 2, lowest), -5)
    axes.margins(x=0.04, y=0.2)
    axes.ticklabel_format(useOffset=False, style="plain")
    axes.set_xlabel(f"distance ({units.length})")
    axes.set_ylabel(f"elevation ({units.length})")
    axes.set_title(f"Profile from manhole {manholes[0]}, with sizes and slopes", loc="left")
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=5, frameon=False, fontsize=8)
    axes.grid(alpha=0.2)
