"""One meaning of "surcharged" for a design and for its grade line."""

from dataclasses import replace

from ilsd.hydraulics.grade.walk import trace_water
from ilsd.model.result import Design, SewerDesign


def mark_surcharged(design: Design) -> Design:
    """Mark as surcharged just those existing sewers that the grade line finds so.

    The guide's head, friction less fall, supposes a pipe full at its lower end. It misses
    backwater, and finds a surcharge in a short pipe that draws down to a free fall.
    """
    if all(sewer.action == "new" for sewer in design.sewers):
        return design
    laid, water = trace_water(design)
    surcharged = laid.sewers.surcharged(water).tolist()
    return replace(design, sewers=tuple(map(_marked, design.sewers, surcharged)))


def _marked(sewer: SewerDesign, surcharged: bool) -> SewerDesign:
    if sewer.action == "new":
        return sewer
    others = tuple(condition for condition in sewer.conditions if condition != "surcharged")
    if surcharged:
        return replace(sewer, conditions=(*others, "surcharged"))
    return replace(sewer, conditions=others, surcharge_head=0.0)
