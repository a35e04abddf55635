"""Labels that never collide: one that would is left out."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Annotation

# More labels than this cannot be read on one drawing, and measuring each takes time.
MOST_TRIED = 600
CLEARANCE_PIXELS = 2.0
_SIDES = {"left": 5, "right": -5}  # the end of a label that is nearest its place, and the gap


class Labels:
    """Collects labels in order of importance, to be placed once the layout is fixed."""

    def __init__(self) -> None:
        self._wanted: dict[Axes, list[tuple[str, tuple[float, float], list[dict[str, Any]]]]] = {}

    def add(
        self,
        axes: Axes,
        text: str,
        at: tuple[float, float],
        rise: float,
        plan: bool = False,
        **style: Any,
    ) -> None:
        """`rise` is the gap in points, above the place if positive and below it if negative.

        On a plan, a label that does not fit there may stand to one side.
        """
        spots = [{"ha": "center", "va": "bottom" if rise > 0 else "top", "xytext": (0, rise)}]
        if plan:
            spots += [{"ha": ha, "va": "center", "xytext": (x, 0)} for ha, x in _SIDES.items()]
        style = {"fontsize": 8, "textcoords": "offset points"} | style
        self._wanted.setdefault(axes, []).append((text, at, [style | spot for spot in spots]))

    def place(self, figure: Figure) -> None:
        renderer = FigureCanvasAgg(figure).get_renderer()  # type: ignore[no-untyped-call]
        figure.draw_without_rendering()
        figure.set_layout_engine("none")
        for axes, wanted in self._wanted.items():
            taken = np.zeros((0, 4))
            stride = len(wanted) // MOST_TRIED + 1
            for text, at, styles in wanted[:40] + wanted[40::stride]:
                for style in styles:
                    label: Annotation = axes.annotate(text, at, **style)
                    box = label.get_window_extent(renderer).padded(CLEARANCE_PIXELS)
                    hits = ((taken[:, :2] < box.max) & (taken[:, 2:] > box.min)).all(axis=1)
                    inside = axes.bbox.contains(*box.min) and axes.bbox.contains(*box.max)
                    if inside and not hits.any():
                        taken = np.vstack([taken, box.extents])
                        break
                    label.remove()
