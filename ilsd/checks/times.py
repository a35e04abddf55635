"""Inlet times and flow paths that look as if typed in the wrong unit, or that the rain misses."""

from collections.abc import Iterator

from ilsd.checks.finding import Finding
from ilsd.hydrology.runoff.inlet_time import inlet_minutes
from ilsd.hydrology.runoff.surfaces import inlet_time
from ilsd.model.inflows import TIMED_SURFACES, Catchment, FlowPath, RainedOn, RationalCatchment
from ilsd.model.problem import Problem
from ilsd.model.rain import BlockStorm, CurveStorm, IntensityCurve, IntensityTable

# Even a roof takes a minute to drain, while most times in hours are below 1.
SHORTEST_MINUTES = 1.0
# A lawn is seldom graded steeper than 1 in 4, and a slope in percent is seldom below 0.25.
STEEPEST_PATH = 0.25
# Paving ponds at less than this, and most slopes that are typed as fractions lie below it.
FLATTEST_PERCENT = 0.1
# Below this a time is a mark for "none", as the guide's 1.E-9 is.
_NO_TIME = 1e-3


def doubt_times(problem: Problem) -> Iterator[Finding]:
    """Yield a warning for each time that may be in hours, and each slope in the wrong form."""
    for inflow in problem.inflows:
        if isinstance(inflow, RationalCatchment):
            yield from _doubt_inlet_time(inflow)
        elif isinstance(inflow, Catchment):
            yield from _doubt_entry_times(inflow)


def _doubt_inlet_time(catchment: RationalCatchment) -> Iterator[Finding]:
    if not isinstance(catchment.inlet_time, tuple | list):
        yield from _doubt_hours(catchment, "inlet_time", catchment.inlet_time)
        return
    for index, leg in enumerate(catchment.inlet_time):
        if leg.slope > STEEPEST_PATH:
            text = (
                f"{{field}} of {leg.slope:g} is read as {100 * leg.slope:g}%; if it is a "
                f"percentage, give {leg.slope / 100:g}"
            )
            kind = "flow paths have a slope that may be a percentage"
            yield Finding(catchment, f"inlet_time[{index}].slope", text, "", kind, leg.slope)


def _doubt_entry_times(catchment: Catchment) -> Iterator[Finding]:
    for key in (f"{surface}_entry" for surface in TIMED_SURFACES if getattr(catchment, surface)):
        if not isinstance(entry := getattr(catchment, key), FlowPath):
            yield from _doubt_hours(catchment, key, entry)
        elif (percent := entry.slope_percent) < FLATTEST_PERCENT:
            text = (
                f"{{field}} is read as {percent:g}%; if it is a fraction, give {100 * percent:g}, "
                "or the flow will be too low"
            )
            kind = "flow paths have a slope in percent that may be a fraction"
            yield Finding(catchment, f"{key}.slope_percent", text, kind=kind)


def _doubt_hours(record: object, key: str, minutes: float) -> Iterator[Finding]:
    if _NO_TIME < minutes < SHORTEST_MINUTES:
        text = (
            f"{{field}} of {minutes:g} is read as minutes; if it is in hours, give {60 * minutes:g}"
        )
        yield Finding(record, key, text, kind="times may be in hours, and are read as minutes")


def doubt_first_duration(problem: Problem, curve: IntensityCurve) -> Iterator[Finding]:
    """Warn if the rain is needed for less time than a table's first duration, whose rain holds."""
    if not isinstance(curve, IntensityTable):
        return
    first, needed = curve.minutes[0], _find_shortest_storm(problem, curve)
    if needed < first * (1 - 1e-9):
        text = (
            f"the rainfall table's first duration is {first:g} min, but rain is needed for "
            f"{needed:.3g} min; the intensity of {first:g} min is used, so flows are too low. "
            "Add the shorter durations"
        )
        yield Finding(curve, "minutes", text)


def _find_shortest_storm(problem: Problem, curve: IntensityTable) -> float:
    """Return the shortest duration (min) that matters: none below `flows.min_inlet_time` does."""
    catchments = [each for each in problem.inflows if isinstance(each, RainedOn) and each.area > 0]
    times = [
        inlet_time(each, problem.units)
        if isinstance(each, Catchment)
        else inlet_minutes(each, curve, problem.units)
        for each in catchments
    ]
    shortest = max(min(times, default=curve.minutes[0]), problem.flows.min_inlet_time)
    storm = problem.rain.storm if problem.rain else None
    on_the_sheet = problem.flows.method == "rational" or problem.inlets
    if isinstance(storm, BlockStorm | CurveStorm) and storm.curve is curve and not on_the_sheet:
        one_storm = storm.interval if isinstance(storm, BlockStorm) else storm.duration
        return max(shortest, one_storm or 0.0)
    return shortest
