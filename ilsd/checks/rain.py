"""Rain that cannot be used, or is doubtful. As in `consistency`, every test is false for NaN."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from ilsd.checks.finding import Finding
from ilsd.checks.lists import SUM_TOLERANCE, check_count, check_not_empty, check_rising
from ilsd.checks.times import doubt_first_duration, doubt_times
from ilsd.hydrology.runoff.intensity import intensity, longest_duration
from ilsd.hydrology.runoff.storms import formula_duration
from ilsd.hydrology.runoff.surfaces import inlet_time
from ilsd.model.errors import InputError
from ilsd.model.inflows import Inflow, PathLeg, RainedOn
from ilsd.model.limits import MAX_STEPS
from ilsd.model.problem import Problem
from ilsd.model.rain import (
    BlockStorm,
    CurveStorm,
    FormulaStorm,
    Hyetograph,
    IntensityCurve,
    IntensityTable,
    Rain,
    TriangularStorm,
)

# Published tables are rounded, which can reverse two neighbours by this share.
ROUNDING = 0.03
LONGEST_JUDGED = 1440.0
# In inches an hour, for a storm of a quarter of an hour: wide enough for any climate.
USUAL_INTENSITY = (0.3, 16.0)
TYPICAL_DURATION = 15.0
# The kinds of flow whose time depends on the rain and on a roughness.
THIN_FLOW = ("sheet", "overland")
# Feet. Beyond this, water has gathered into rills, and runs faster (HEC-22).
LONGEST_SHEET = 300.0


def list_curves(problem: Problem) -> list[IntensityCurve]:
    """Return the curves of the design, check and major storms, where they are records."""
    storms = (problem.rain.storm, problem.rain.check_storm) if problem.rain else ()
    found = [storm.curve for storm in storms if isinstance(storm, CurveStorm | BlockStorm)]
    return [*found, problem.streets.curve] if problem.streets else found


def check_rain(problem: Problem) -> Iterator[Finding]:
    """Yield an error for rain that is missing, miscounted or of the wrong form for the method."""
    for curve in list_curves(problem):
        if isinstance(curve, IntensityTable):
            yield from check_not_empty(curve, "minutes")
            yield from check_count(curve, "intensity", len(curve.minutes))
            yield from check_rising(curve, "minutes", curve.minutes)
    rained_on = [inflow for inflow in problem.inflows if isinstance(inflow, RainedOn)]
    if problem.rain is None:
        if rained_on:
            yield Finding(problem, "rain", "there are catchments, but no rain")
        return
    if isinstance(problem.rain.storm, Hyetograph | TriangularStorm):
        yield from _check_curve_needed(problem, rained_on)
    if isinstance(storm := problem.rain.storm, Hyetograph):
        yield from check_not_empty(storm, "depths")
        total = sum(storm.depths)
        if storm.depth and abs(total - storm.depth) > SUM_TOLERANCE * storm.depth > 0:
            text = f"{{field}} is {storm.depth:g}, but the hyetograph adds up to {total:.6g}"
            yield Finding(storm, "depth", text)


def _check_curve_needed(problem: Problem, catchments: list[RainedOn]) -> Iterator[Finding]:
    needs = "needs the rain as an intensity formula or table, not as one storm"
    if catchments and problem.flows.method == "rational":
        yield Finding(problem.flows, "method", f"{{field}} = rational {needs}")
        return
    for catchment in catchments:
        for leg in _get_legs(catchment):
            if getattr(leg, "kind", None) in THIN_FLOW:
                yield Finding(catchment, "inlet_time", f"the time of {leg.kind} flow {needs}")


def check_rain_usable(problem: Problem) -> Iterator[Finding]:
    """Yield the errors in the rain that can be judged only once all else is sound."""
    if problem.rain is None:
        return
    storm = problem.rain.storm
    if isinstance(storm, CurveStorm | BlockStorm) and storm.duration is not None:
        if storm.duration > (end := longest_duration(storm.curve)):
            text = f"{{field}} is {storm.duration:g} min, but the table of rain ends at {end:g} min"
            yield Finding(storm, "duration", text)
        elif isinstance(storm, BlockStorm):
            yield from _check_blocks(storm)
    elif isinstance(storm, FormulaStorm | CurveStorm):
        yield from _check_loss_filled(problem, problem.rain, storm)


def _check_blocks(storm: BlockStorm) -> Iterator[Finding]:
    count = storm.duration / storm.interval
    if count > MAX_STEPS:
        text = f"{{field}} gives {count:,.0f} blocks; the limit is {MAX_STEPS:,}"
        yield Finding(storm, "interval", text)
    elif abs(count - round(count)) > 1e-6 * count:
        text = f"{{field}} must be a whole number of intervals of {storm.interval:g} min"
        yield Finding(storm, "duration", text)


def _check_loss_filled(
    problem: Problem, rain: Rain, storm: FormulaStorm | CurveStorm
) -> Iterator[Finding]:
    outlets = {outlet.manhole for outlet in problem.outlets}
    catchments = [each for each in problem.catchments if each.manhole not in outlets]
    # The search for the worst storm stays within a table, however short.
    searched = problem.flows.storms == "worst" and isinstance(storm.curve, IntensityTable)
    if not catchments or problem.flows.method == "rational" or searched:
        return
    given = storm.excess_duration if isinstance(storm, FormulaStorm) else None
    excess = given or max(inlet_time(each, problem.units) for each in catchments)
    try:
        formula_duration(rain, np.array([excess]))
    except InputError as error:
        yield Finding(storm, "c1" if isinstance(storm, FormulaStorm) else "curve", str(error))


def doubt_rain(problem: Problem) -> Iterator[Finding]:
    """Yield a warning for each implausible intensity or flow path."""
    yield from _doubt_long_sheets(problem)
    yield from doubt_times(problem)
    for curve in list_curves(problem):
        yield from doubt_first_duration(problem, curve)
        if isinstance(curve, IntensityTable):
            yield from _doubt_order(curve)
        minutes = min(TYPICAL_DURATION, longest_duration(curve))
        rate, inch = float(intensity(curve, minutes)), problem.units.inch
        low, high = (inch * each for each in USUAL_INTENSITY)
        if not low <= rate <= high:
            text = (
                f"the rain comes to {rate:.3g} {problem.units.rain} an hour in a storm of "
                f"{minutes:g} min, which is implausible; check its units"
            )
            yield Finding(curve, "intensity" if isinstance(curve, IntensityTable) else "a", text)


def _doubt_long_sheets(problem: Problem) -> Iterator[Finding]:
    longest, unit = LONGEST_SHEET * problem.units.foot, problem.units.length
    for inflow in problem.inflows:
        for index, leg in enumerate(_get_legs(inflow)):
            if leg.kind == "sheet" and leg.length > longest:
                text = (
                    f"sheet flow of {leg.length:g} {unit} is over the {longest:.3g} {unit} that it "
                    "can last, so the inlet time may be too long and the flow too small"
                )
                key, kind = f"inlet_time[{index}].length", "paths have too long a sheet flow"
                yield Finding(inflow, key, text, kind=kind, severity=leg.length)


def _get_legs(inflow: Inflow) -> Sequence[PathLeg]:
    path = getattr(inflow, "inlet_time", None)
    return path if isinstance(path, tuple | list) else ()


def _doubt_order(table: IntensityTable) -> Iterator[Finding]:
    rows = pairwise(zip(table.minutes, table.intensity, strict=True))
    for index, ((short, heavy), (long, light)) in enumerate(rows, start=1):
        if long > LONGEST_JUDGED:
            return
        if light > heavy * (1 + ROUNDING):
            text = f"the intensity rises from {short:g} to {long:g} min; are these depths?"
        elif light * long < heavy * short * (1 - ROUNDING):
            text = f"less rain falls in {long:g} min than in {short:g} min"
        else:
            continue
        yield Finding(table, f"intensity[{index}]", text)
        return
