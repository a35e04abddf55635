"""The floods of a SWMM model, marked on its plan."""

from collections.abc import Mapping

from matplotlib.axes import Axes

from ilsd.model.network import Manhole
from ilsd.model.result import Design
from ilsd.model.schematic import Point
from ilsd.model.text import format_amount
from ilsd.report.drawing import CURED, FLOODED, find_floods

# The areas of the marks for a trickle and for the worst flood, in square points.
MIN_AREA, MAX_AREA = 70.0, 700.0


def draw_floods(axes: Axes, design: Design, points: Mapping[Manhole, Point]) -> list[Manhole]:
    """Draw a disc at each flood and a ring at each that was cured, and return those nodes.

    A mark's area grows with the water lost.
    """
    now, cured = find_floods(design)
    worst = max([*now.values(), *cured.values(), 0.0]) or 1.0
    marked: list[Manhole] = []
    for name, volumes, fill, edge in (
        ("flood removed", cured, "none", CURED),
        ("floods", now, f"{FLOODED}70", FLOODED),
    ):
        if not volumes:
            continue
        shown = [node for node in volumes if node in points]
        label = f"{name} ({format_amount(sum(volumes.values()))} {design.problem.units.volume}"
        if len(shown) < len(volumes):
            label += f"; {len(volumes) - len(shown)} off the plan"
        axes.scatter(
            [points[node][0] for node in shown],
            [points[node][1] for node in shown],
            s=[MIN_AREA + (MAX_AREA - MIN_AREA) * volumes[node] / worst for node in shown],
            facecolors=fill,
            edgecolors=edge,
            linewidths=1.5,
            zorder=1.5,
            gid=name.replace(" ", "-"),
        )
        axes.plot([], [], "o", markerfacecolor=fill, markeredgecolor=edge, label=f"{label})")
        marked += shown
    return marked
