"""Either kind of catchment under either method."""

from collections.abc import Sequence

from ilsd.hydrology.runoff.factors import factor_coefficient
from ilsd.hydrology.runoff.inlet_time import inlet_minutes
from ilsd.hydrology.runoff.surfaces import Runoff, inlet_time
from ilsd.model.inflows import Catchment, RainedOn, RationalCatchment
from ilsd.model.problem import Problem
from ilsd.model.rain import Rain
from ilsd.model.units import Units

# The runoff coefficients of the Corrugated Steel Pipe Design Manual, chapter 5.
PAVING, GRASS = 0.95, 0.20
# Minutes. The guide gives roofs no entry time, so in ever finer steps their water is a spike.
ROOF_TIME = 1.0


def with_surfaces(catchment: RainedOn, rain: Rain, units: Units) -> Catchment:
    """Return a catchment by its surfaces, for the hydrograph method.

    Of one with a runoff coefficient, the share C of the area sheds all its rain, evenly over the
    inlet time.
    """
    if isinstance(catchment, Catchment):
        return catchment
    return Catchment(
        catchment.manhole,
        catchment.area,
        direct_impervious=catchment.runoff_coefficient * catchment.area,
        noncontributing=None,
        direct_impervious_entry=inlet_minutes(catchment, rain.curve, units),
        impervious_loss=0.0,
    )


def build_runoff(
    catchments: Sequence[RainedOn], problem: Problem, roof_time: float = 0.0
) -> Runoff:
    """Return the runoff model of these catchments, under the problem's rain and its factors.

    On time steps that ilsd chooses, and not the cards, pass ROOF_TIME as the `roof_time`.
    """
    rain, units, flows = problem.rain, problem.units, problem.flows
    assert rain is not None
    surfaces, excess_factors = [], []
    for each in catchments:
        if isinstance(each, Catchment):
            surfaces.append(each)
            excess_factors.append(flows.runoff_factor)
        else:
            surfaces.append(
                with_surfaces(factor_coefficient(each, flows.runoff_factor), rain, units)
            )
            excess_factors.append(1.0)
    return Runoff(surfaces, rain, units, roof_time, excess_factors, flows.factor)


def with_coefficient(catchment: RainedOn, units: Units) -> RationalCatchment:
    """Return a catchment by its runoff coefficient, for the rational method.

    Of one given by its surfaces, C is the mean over those that contribute, and the inlet time is
    Eq. 7's.
    """
    if isinstance(catchment, RationalCatchment):
        return catchment
    paving = catchment.direct_impervious + catchment.supplemental_impervious
    grass = catchment.direct_pervious + catchment.supplemental_pervious
    area = paving + grass
    coefficient = catchment.rain_factor * (PAVING * paving + GRASS * grass) / area if area else 0.0
    return RationalCatchment(catchment.manhole, area, coefficient, inlet_time(catchment, units))
