"""A rare storm on the finished design (Corrugated Steel Pipe Design Manual, chapter 5)."""

import math
from collections.abc import Iterator

import numpy as np

from ilsd.hydrology.rational.sheet import design_sheet
from ilsd.model.arrays import Floats
from ilsd.model.result import Design
from ilsd.model.streets import Street, StreetFlow, Streets
from ilsd.model.units import Units
from ilsd.streets.roots import solve_rising

HIGHEST_RAISED_COEFFICIENT = 0.85
# The depth allowed over the crown in the rarest storm, in feet: the manual's Table 5.22.
OVER_CROWN = {"local": 8 / 12, "collector": 4 / 12, "arterial": 0.0}


def street_flows(design: Design, major: Streets) -> Iterator[StreetFlow]:
    """Yield each street's flow in the rare storm: what its pipe or pond outlet cannot carry."""
    problem = design.problem

    def raised(usual: Floats) -> Floats:
        rare = np.minimum(usual * major.runoff_factor, HIGHEST_RAISED_COEFFICIENT)
        given = major.runoff_coefficient
        return np.maximum(usual, rare if given is None else given)

    sheet = design_sheet(design, major.curve, raised, travel="full")
    grounds = problem.grounds()
    outflow_limits = {
        s.upstream: s.max_outflow if s.can_store else math.inf for s in problem.sewers
    }
    streets = {street.upstream: street for street in major.streets}
    for row, sewer in enumerate(design.sewers):
        street = streets.get(sewer.upstream) or streets.get(None) or Street()
        fall = grounds[sewer.upstream] - grounds[sewer.downstream]
        slope = fall / sewer.length if street.slope is None else street.slope
        flow = float(sheet.flow[row])
        overland = max(flow - min(sewer.capacity, outflow_limits[sewer.upstream]), 0.0)
        capacity = street_capacity(street, slope, problem.units)
        rained_on = math.isfinite(time := float(sheet.time_of_concentration[row]))
        yield StreetFlow(
            id=sewer.id,
            upstream=sewer.upstream,
            downstream=sewer.downstream,
            sum_ca=float(sheet.sum_ca[row]),
            time_of_concentration=time if rained_on else None,
            intensity=float(sheet.intensity[row]) if rained_on else None,
            flow=flow,
            pipe_flow=flow - overland,
            street_flow=overland,
            street_slope=slope,
            street_capacity=capacity,
            street_depth=_depth(street, slope, overland, problem.units),
            fits=True if not overland else None if capacity is None else overland <= capacity,
        )


def street_capacity(street: Street, slope: float, units: Units) -> float | None:
    """Return the capacity as given, or else at the allowed depth; None with neither known."""
    if street.capacity is not None or street.width is None:
        return street.capacity
    crown = street.cross_slope * street.width / 2
    allowed = crown + OVER_CROWN[street.road] * units.foot if street.depth is None else street.depth
    return _section_flow(street, street.width, slope, allowed, units)


def _depth(street: Street, slope: float, flow: float, units: Units) -> float | None:
    if (width := street.width) is None or slope <= 0:
        return None
    return solve_rising(lambda depth: _section_flow(street, width, slope, depth, units), flow)


def _section_flow(street: Street, width: float, slope: float, depth: float, units: Units) -> float:
    """Return the flow of a crowned road between upright walls at its curbs, by Manning."""
    wet = min(depth / street.cross_slope, width / 2)  # of each half
    area = 2 * wet * (depth - street.cross_slope * wet / 2)
    perimeter = 2 * (depth + wet * math.hypot(1.0, street.cross_slope))
    conveyance = units.manning / street.roughness * area * math.pow(area / perimeter, 2 / 3)
    return conveyance * math.sqrt(max(slope, 0.0))
