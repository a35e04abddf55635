"""What makes the description of a pond unusable, and what in it has no effect."""

from collections.abc import Iterator
from itertools import pairwise

from ilsd.checks.finding import Finding
from ilsd.model.network import Sewer
from ilsd.model.problem import Problem
from ilsd.model.units import Units

_OF_NEW_PONDS = ("max_area", "side_slope", "max_pond_depth")
# An orifice may be surveyed this far below its pipe or its pond's floor, in feet.
SURVEY_FEET = 0.05
# A buried tank may lie well below the ground, but a table that ends this deep is of depths.
DEEPEST_TOP_FEET = 30.0
# No new pipe is this wide, so a wider orifice was given in the wrong unit.
WIDEST_PIPE_FEET = 20.0


def check_pond(sewer: Sewer, problem: Problem) -> Iterator[Finding]:
    """Yield an error for each way in which an existing pond's table and orifice do not fit."""
    table, units = sewer.stage_area, problem.units
    if not table:
        for key in ("orifice_diameter", "orifice_invert"):
            if getattr(sewer, key) is not None:
                yield Finding(sewer, key, "{field} is for a pond that exists: give its stage_area")
        return
    if fault := _find_table_fault(sewer, units):
        yield Finding(sewer, "stage_area", f"{{field}} {fault}")
        return
    if sewer.design_flow is not None:
        yield Finding(sewer, "design_flow", "a pond needs a hydrograph, not a fixed {field}")
    widest = _find_widest(sewer, problem)
    if (size := sewer.orifice_diameter or 0.0) > widest:
        text = (
            f"{{field}} of {size:g} {units.size} is wider than its pipe; leave it blank "
            "where the pipe itself is the control"
        )
        yield Finding(sewer, "orifice_diameter", text)
    if (invert := sewer.orifice_invert) is None:
        return
    slack = SURVEY_FEET * units.foot
    if sewer.orifice_diameter is None:
        yield Finding(sewer, "orifice_invert", "{field} needs an orifice_diameter")
    elif not table[0][0] - slack <= invert < table[-1][0]:
        text = f"{{field}} must lie within the pond, from {table[0][0]:g} to {table[-1][0]:g}"
        yield Finding(sewer, "orifice_invert", f"{text}; it is an elevation")
    elif sewer.diameter is not None and sewer.upstream_crown is not None:
        of_pipe = sewer.upstream_crown - sewer.diameter / units.sizes_per_length
        if invert < of_pipe - slack:
            text = f"{{field}} lies below the invert of the pipe that drains it, {of_pipe:g}"
            yield Finding(sewer, "orifice_invert", text)


def _find_widest(sewer: Sewer, problem: Problem) -> float:
    """Return the width of a pond's pipe, or the most that a new one could have (in. or m)."""
    if sewer.diameter is None:
        return WIDEST_PIPE_FEET * problem.units.foot * problem.units.sizes_per_length
    return max(sewer.diameter, sewer.span or 0.0) * sewer.barrels


def _find_table_fault(sewer: Sewer, units: Units) -> str | None:
    table = sewer.stage_area
    if len(table) < 2 or any(not hasattr(row, "__len__") or len(row) != 2 for row in table):
        return "needs two or more pairs of a level and an area, such as 96 2000 100 4700"
    if any(upper[0] <= lower[0] for lower, upper in pairwise(table)):
        return "needs levels that rise from each pair to the next: level, area, level, area"
    if table[0][1] < 0 or any(area <= 0 for _, area in table[1:]):
        return "needs areas above 0; only the floor's may be 0"
    if table[0][0] >= sewer.ground:
        return f"starts at {table[0][0]:g}, which is not below the ground, {sewer.ground:g}"
    lowest_outlet = sewer.upstream_crown if sewer.existing else None
    if lowest_outlet is not None and table[-1][0] < min(lowest_outlet, sewer.ground):
        top = table[-1][0]
        return f"ends at {top:g}, below its pipe's crown; its levels are elevations, not depths"
    if table[-1][0] < sewer.ground - DEEPEST_TOP_FEET * units.foot:
        top = table[-1][0]
        return f"ends at {top:g}, far below the ground; its levels are elevations, not depths"
    return None


def list_unused_pond_keys(sewer: Sewer) -> Iterator[tuple[str, str]]:
    """Yield each of a pond's values that has no effect, with the words for where."""
    if sewer.stage_area:
        keys = ("side_slope", "existing_storage", "storage_price")
        where = "at a pond that exists"
    elif not sewer.can_store:
        keys, where = _OF_NEW_PONDS, "without storage = detention"
    else:
        return
    yield from ((key, where) for key in keys if getattr(sewer, key) != getattr(Sewer, key))
