"""What is wrong or doubtful about the rarer storm of `criteria.check_return_period`."""

from collections.abc import Iterator

from ilsd.checks.finding import Finding
from ilsd.checks.rain import TYPICAL_DURATION, check_rain_usable
from ilsd.hydrology.runoff.intensity import held_intensity
from ilsd.model.check_storm import in_check_storm
from ilsd.model.errors import InputError
from ilsd.model.inflows import RainedOn, TabulatedInflow, TriangularInflow
from ilsd.model.problem import Problem
from ilsd.model.rain import Hyetograph, Rain, TriangularStorm

KEY = "check_return_period"


def require_check_storm(problem: Problem) -> Iterator[Finding]:
    """Yield an error if the rain does not give the check storm, or gives one that is unusable."""
    if not problem.criteria.check_return_period:
        return
    if not any(isinstance(inflow, RainedOn) for inflow in problem.inflows):
        text = "{field} needs catchments for its rain to fall on; to try heavier inflows, use "
        yield Finding(problem.criteria, KEY, f"{text}flows.factor")
        return
    try:
        rarer = in_check_storm(problem)
    except InputError as error:
        yield Finding(problem.criteria, KEY, str(error))
        return
    for finding in check_rain_usable(rarer):
        yield Finding(problem.criteria, KEY, f"in the check storm, {finding.describe()}")


def doubt_check_storm(problem: Problem) -> Iterator[Finding]:
    """Yield a warning wherever the check storm tests less than the user would think."""
    criteria, rain = problem.criteria, problem.rain
    if rain and rain.check_storm and not criteria.check_return_period:
        text = "the rain's check storm has no effect without criteria.check_return_period"
        yield Finding(rain, "check_storm", text)
    if not (criteria.check_return_period and rain):
        return
    rarer = in_check_storm(problem).rain
    # Running the check storm as the design storm, to see its grade line, is no slip.
    is_design_storm = rarer is not None and rarer.storm is rain.storm
    if rarer and not is_design_storm and _measure(rarer) <= _measure(rain):
        text = "the storm of {field} is no heavier than the design storm, so it checks nothing"
        yield Finding(criteria, KEY, text)
    supplied = any(isinstance(each, TabulatedInflow | TriangularInflow) for each in problem.inflows)
    if supplied or any(sewer.design_flow is not None for sewer in problem.sewers):
        text = "supplied hydrographs and fixed design flows do not grow in the storm of {field}"
        yield Finding(criteria, KEY, text)


def _measure(rain: Rain) -> float:
    """Return a figure by which two storms of one kind can be compared."""
    storm = rain.storm
    if isinstance(storm, Hyetograph):
        return sum(storm.depths)
    if isinstance(storm, TriangularStorm):
        return storm.depth
    return float(held_intensity(storm.curve, TYPICAL_DURATION))
