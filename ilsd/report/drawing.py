"""The colours and short labels that every drawing shares."""

from typing import NamedTuple

from ilsd.model.network import Manhole, Sewer
from ilsd.model.result import Design, SewerDesign

GROUND, WATER, ENERGY = "#7a5230", "#1668c1", "#c2571a"
FLOODED, CURED = "#00a0e0", "#2a9d4a"
# Water far above the ground would flatten all else in a profile. So it is drawn only up to this
# share of the height of ground and pipes above them.
MAX_HEADROOM = 0.5


class PipeStyle(NamedTuple):
    """How a pipe is named in a legend, filled in profile, and drawn in plan."""

    name: str
    fill: str
    line: str


# By what the design does with the pipe.
ACTIONS = {
    "new": PipeStyle("new", "#c9ced4", "#696969"),
    "kept": PipeStyle("existing", "#e8cf9a", "#b8860b"),
    "replaced": PipeStyle("replaced", "#f2a09a", "#d0202a"),
}


def shorten(text: str, most: int = 24) -> str:
    """Cut the middle out of a long name, since names often differ only at their ends.

    >>> shorten("North Mill Lane 17", 12)
    'North…ane 17'
    """
    return text if len(text) <= most else f"{text[: (most - 1) // 2]}…{text[-(most // 2) :]}"


def size_labels(design: Design) -> dict[Manhole, str]:
    """Return each pipe's size by its upper manhole. A replaced pipe shows its old size too."""
    before = {sewer.upstream: sewer for sewer in design.problem.sewers}
    return {
        s.upstream: (f"{size_text(before[s.upstream])} → " if s.action == "replaced" else "")
        + size_text(s)
        for s in design.sewers
    }


def find_floods(design: Design) -> tuple[dict[str, float], dict[str, float]]:
    """Return the water lost at each node of a SWMM model that floods, and at each that is cured."""
    nodes = design.levels.nodes.items() if design.levels.simulated else ()
    now = {name: node.flood_volume for name, node in nodes if node.flooded and not node.outfall}
    floods = design.upgrade.floods if design.upgrade else ()
    return now, {flood.id: flood.volume_before for flood in floods if flood.id not in now}


def size_text(sewer: Sewer | SewerDesign) -> str:
    """Return a pipe's size with no unit, such as 24, 48×36 for a box, or 2 of 24."""
    size = f"{sewer.span:.4g}×{sewer.diameter:.4g}" if sewer.span else f"{sewer.diameter:.4g}"
    return f"{sewer.barrels} of {size}" if sewer.barrels > 1 else size
