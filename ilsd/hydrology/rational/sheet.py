"""The rational design sheet of a finished design, and what is doubtful in it."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ilsd.hydraulics.pipes import Pipes
from ilsd.hydrology.rational.areas import RationalInflows
from ilsd.hydrology.rational.flows import SHORTEST_STORM, RationalRouter
from ilsd.hydrology.routing.interface import basin_limits
from ilsd.hydrology.routing.storm_warnings import basin_warnings
from ilsd.hydrology.routing.travel import SHEET_TIMES, overloaded
from ilsd.hydrology.runoff.catchments import GRASS, PAVING
from ilsd.hydrology.runoff.intensity import held_intensity, longest_duration
from ilsd.hydrology.runoff.sources import InflowSources
from ilsd.model.arrays import Floats
from ilsd.model.errors import InputError
from ilsd.model.inflows import Catchment, SteadyInflow
from ilsd.model.notices import Notice
from ilsd.model.rain import IntensityCurve
from ilsd.model.result import Design
from ilsd.model.tree import Tree
from ilsd.model.units import SECONDS_PER_MINUTE

# HEC-22's limit on the method, in acres and in hectares.
LARGEST_AREA = {"english": 200.0, "si": 80.0}


class Sheet(NamedTuple):
    """The columns of the design sheet, in which row k is `design.sewers[k]`.

    Times are in minutes, and NaN where no rain arrives.
    """

    area: Floats  # at the sewer's own manhole
    ca: Floats  # of that area
    sum_ca: Floats  # of all above, as far as any basin that holds water
    counted_ca: Floats  # less than the sum where a partial area governs
    inlet_time: Floats
    time_of_concentration: Floats
    duration: Floats  # at which the intensity is read
    intensity: Floats
    steady: Floats  # steady flows, the outflows of basins and the peaks of supplied hydrographs
    flow: Floats
    depth_ratio: Floats  # at normal depth; 1 in an overloaded pipe
    velocity: Floats  # that gives the travel time
    travel_time: Floats
    whole_area_intensity: Floats  # at the time of concentration
    whole_area_flow: Floats  # that intensity on the sum of CA


def design_sheet(
    design: Design,
    curve: IntensityCurve | None = None,
    coefficients: Callable[[Floats], Floats] | None = None,
    travel: str | None = None,
) -> Sheet:
    """Return the rational design sheet of a finished design.

    With a `curve` it is the sheet of that other storm, which no pond or fixed design flow holds
    back. `coefficients` changes each catchment's C, and `travel` replaces `flows.travel`.
    """
    tree, pipes = Tree(design.sewers), Pipes.of(design)
    areas = RationalInflows(sources := InflowSources(design.problem, tree), curve, coefficients)
    fixed, limit = sources.fixed_flow(), basin_limits(design)
    if curve:
        fixed, limit = np.full(tree.size, np.nan), np.full(tree.size, np.inf)
    flows = RationalRouter(tree, fixed, areas, SHEET_TIMES[travel or design.problem.flows.travel])
    flows.route(pipes, limit)
    _require_rain(flows)
    seconds = np.where(flows.travel_time > 0, flows.travel_time, np.inf) * SECONDS_PER_MINUTE
    depth = np.where(overloaded(pipes, flows.flow), pipes.rise, pipes.normal_depth(flows.flow))
    longest = np.maximum(flows.concentration, design.problem.flows.min_inlet_time)
    intensity = held_intensity(areas.curve, np.maximum(longest, SHORTEST_STORM))
    intensity = np.where(flows.concentration > -np.inf, intensity, np.nan)
    return Sheet(
        areas.area,
        areas.arriving[:, 0],
        flows.sum_ca,
        flows.counted_ca,
        np.where(areas.inlet_time > -np.inf, areas.inlet_time, np.nan),
        flows.columns()["time_of_concentration"],
        flows.storm_duration,
        flows.intensity,
        flows.steady + flows.other_flow,
        flows.flow,
        depth / pipes.rise,
        pipes.length / seconds,
        flows.travel_time,
        intensity,
        areas.runoff(flows.sum_ca, intensity),
    )


def _require_rain(flows: RationalRouter) -> None:
    """Refuse a finished design that needs rain beyond the end of its table. Trials may pass it."""
    longest, time = longest_duration(flows.areas.curve), np.nan_to_num(flows.storm_duration)
    if time.max() > longest * (1 + 1e-9):
        raise InputError(
            f"{flows.areas.sources.sewers[time.argmax()]} needs the rain for a duration of "
            f"{time.max():.4g} min, but its table ends at {longest:g} min; add longer durations"
        )


def sheet_warnings(flows: RationalRouter) -> Iterator[str]:
    """Yield what is doubtful in the use of the rational method for this design."""
    _require_rain(flows)
    sources, units, tree = flows.areas.sources, flows.areas.units, flows.tree
    largest, area = LARGEST_AREA[units.name], sources.sum_downstream(flows.areas.area)
    beyond = area > largest * (1 + 1e-9)
    # Only where each run of sewers first passes the limit.
    first = np.setdiff1d(np.flatnonzero(beyond), tree.parent[beyond])
    limit = f"more than the {largest:g} {units.area} for which the rational method is meant"
    for number in first.tolist():
        sewer, drained = sources.sewers[number], f"{area[number]:.1f} {units.area}"
        yield Notice(
            f"{sewer} drains {drained}, {limit}; check it, and those below it, with "
            "flows.method = hydrograph",
            f"sewers, and those below them, drain {limit}",
            f"{sewer} ({drained})",
            float(area[number]),
        )
    if any(isinstance(each, Catchment) for each in sources.rained_on):
        yield (
            f"catchments that are given by their surfaces take runoff coefficients of {PAVING:.2f} "
            f"for paving and {GRASS:.2f} for grass"
        )
    if not all(isinstance(each, SteadyInflow) for each in sources.supplied):
        yield (
            "the rational method adds the peaks of supplied hydrographs as if they came together; "
            "flows.method = hydrograph routes them"
        )
    yield from basin_warnings(flows, sources)
