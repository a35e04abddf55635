"""What enters the manholes under the rational method."""

import math
from collections.abc import Callable

import numpy as np

from ilsd.hydrology.rational.trapezoids import trapezoid
from ilsd.hydrology.routing.hydrographs import sample_with_peaks, supplied_pulse, unsampled_end
from ilsd.hydrology.runoff.catchments import with_coefficient
from ilsd.hydrology.runoff.factors import factor_coefficient
from ilsd.hydrology.runoff.inlet_time import inlet_minutes
from ilsd.hydrology.runoff.intensity import held_intensity
from ilsd.hydrology.runoff.resolution import round_down, round_up, supplied_step
from ilsd.hydrology.runoff.sources import InflowSources
from ilsd.model.arrays import Floats, Quantity
from ilsd.model.errors import InputError
from ilsd.model.rain import IntensityCurve, IntensityFormula
from ilsd.model.units import Units

NO_RAIN = IntensityFormula(0.0)
MOST_ORDINATES = 2000


def rational_flow(ca: Quantity, intensity: Quantity, units: Units) -> Quantity:
    """Return the rational flow: `i·CA` in cfs, or `i·CA/360` in m³/s.

    The English form leaves out a factor of 1.008, as every source does.

    >>> from ilsd.model.units import SI
    >>> rational_flow(0.5, 72.0, SI)
    0.1
    """
    return ca * intensity / (1.0 if units.name == "english" else 360.0)


class RationalInflows:
    """The CA, inlet time and supplied flow at each manhole, for the rational method.

    `curve` replaces the problem's, and `coefficients` changes each catchment's C.
    """

    def __init__(
        self,
        sources: InflowSources,
        curve: IntensityCurve | None = None,
        coefficients: Callable[[Floats], Floats] | None = None,
    ) -> None:
        problem = sources.problem
        self.sources, self.units = sources, problem.units
        own_curve = problem.rain.curve if problem.rain else None
        if sources.rained_on and not (curve or own_curve):
            raise InputError(
                "flows.method = rational needs the rain as an intensity formula or table, not as "
                "one storm"
            )
        self.curve = curve or own_curve or NO_RAIN

        # For each catchment.
        catchments = [
            factor_coefficient(with_coefficient(each, self.units), problem.flows.runoff_factor)
            for each in sources.rained_on
        ]
        area = np.array([each.area for each in catchments], dtype=float)
        coefficient = np.array([each.runoff_coefficient for each in catchments], dtype=float)
        self.ca = area * (coefficients(coefficient) if coefficients else coefficient)
        self.times = np.array([inlet_minutes(each, self.curve, self.units) for each in catchments])
        self.drains_to = sources.rows(catchments)

        # For each sewer. A catchment that sheds nothing does not lengthen the storm.
        self.area, ca = sources.totals(catchments, np.column_stack([area, self.ca])).T
        self.inlet_time = np.full(len(ca), -np.inf)
        np.maximum.at(self.inlet_time, self.drains_to[self.ca > 0], self.times[self.ca > 0])
        pulses = [supplied_pulse(each, problem.criteria.time_step) for each in sources.supplied]
        base, height, volume = sources.totals(sources.supplied, np.array(pulses).reshape(-1, 3)).T
        self.arriving = np.column_stack([ca, base, height, 0 * ca, volume])

    def runoff(self, ca: Quantity, intensity: Quantity) -> Quantity:
        """Return the flow from this CA at this intensity, with `flows.factor` on it."""
        return rational_flow(ca, intensity, self.units) * self.sources.problem.flows.factor

    def hydrographs(
        self, duration: float, ordinates: int = MOST_ORDINATES
    ) -> tuple[Floats, Floats]:
        """Return times (min) and each sewer's direct inflow (rows), under even rain this long."""
        sources, card_step = self.sources, self.sources.problem.criteria.time_step
        ends = [unsampled_end(each, card_step) for each in sources.supplied]
        end = max([duration + self.times.max(initial=0.0), *ends])
        quickest = max(self.times.min(initial=duration), 1.0)
        wanted = round_down(min(quickest / 10, supplied_step(sources.supplied, card_step)))
        # A whole number of steps, so that the end of the rain is one of the times.
        step = duration / math.ceil(duration / np.maximum(wanted, round_up(end / ordinates)))
        times = step * np.arange(math.ceil(end / step) + 2)
        peak = self.runoff(self.ca, held_intensity(self.curve, duration))
        runoff = peak[:, None] * trapezoid(times, duration, self.times[:, None])
        supplied = sample_with_peaks(sources.supplied, times, card_step)
        return times, sources.totals(sources.rained_on, runoff) + sources.totals(
            sources.supplied, supplied
        )
