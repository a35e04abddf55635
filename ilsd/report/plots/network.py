"""The plan of the network."""

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from ilsd.model.problem import Coordinates
from ilsd.model.result import Design
from ilsd.model.schematic import places
from ilsd.report.plots.labels import Labels
from ilsd.report.plots.profile import WATER

# Beyond this many sewers only the profile's manholes are numbered.
FULLY_LABELLED = 60


def draw_network(
    axes: Axes, design: Design, coordinates: Coordinates | None, path: list[int], labels: Labels
) -> None:
    points, sewers = places(design, coordinates), design.sewers
    outlet, widest = design.problem.outlet.manhole, max(sewer.diameter for sewer in sewers)
    small = len(sewers) <= FULLY_LABELLED
    on_path = [sewers[index] for index in path]
    groups = (
        ("new", "dimgray", "-", [s for s in sewers if not s.existing]),
        ("existing", "darkgoldenrod", "--", [s for s in sewers if s.existing]),
        ("profile", WATER, "-", on_path),
    )
    for name, colour, dashes, members in groups:
        if members:
            lines = [(points[s.upstream], points[s.downstream]) for s in members]
            widths = [0.3 + 2.7 * s.diameter / widest + 4 * (name == "profile") for s in members]
            alpha = 0.25 if name == "profile" else 1.0
            axes.add_collection(
                LineCollection(
                    lines,
                    linewidths=widths,
                    colors=colour,
                    linestyles=dashes,
                    alpha=alpha,
                    label=name,
                )
            )
    marks = (
        ("manhole", "o", "black", 3.0, [s.upstream for s in sewers] if small else []),
        ("basin", "s", WATER, 7.0, [s.upstream for s in sewers if s.storage]),
        ("outlet", "^", "firebrick", 8.0, [outlet]),
    )
    for name, marker, colour, size, manholes in marks:
        if manholes:
            xs, ys = zip(*map(points.__getitem__, manholes), strict=True)
            axes.plot(xs, ys, marker, color=colour, markersize=size, label=name)

    named = [on_path[0], *(sewers if small else on_path)]
    backing = {"facecolor": "white", "edgecolor": "none", "alpha": 0.75, "pad": 0.5}
    for manhole in dict.fromkeys([outlet, *(sewer.upstream for sewer in named)]):
        labels.add(axes, str(manhole), points[manhole], 5, fontweight="bold", bbox=backing)
    for sewer in sewers if small else ():
        (x, y), (to_x, to_y) = points[sewer.upstream], points[sewer.downstream]
        middle = (x + to_x) / 2, (y + to_y) / 2
        labels.add(axes, f"{sewer.diameter:g}", middle, -3, fontsize=7, bbox=backing)
    axes.margins(0.07, 0.12)
    if coordinates:
        axes.set_aspect("equal", adjustable="datalim")
    axes.set(xticks=[], yticks=[])
    sizes = f", with sizes ({design.problem.units.size})" * small
    axes.set_title(f"Network{'' if coordinates else ' (schematic)'}{sizes}", loc="left")
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=6, frameon=False, fontsize=8)
