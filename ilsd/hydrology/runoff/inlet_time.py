"""The inlet time of a catchment with a runoff coefficient, in minutes.

The formulas are in feet and inches per hour, and SI input is converted to them.
"""

import math

from ilsd.hydrology.runoff.intensity import held_intensity
from ilsd.model.errors import InputError
from ilsd.model.inflows import PathLeg, RationalCatchment
from ilsd.model.rain import IntensityCurve
from ilsd.model.units import SECONDS_PER_MINUTE, Units

SHALLOW_COEFFICIENT = {"grassed": 0.457, "unpaved": 0.491, "paved": 0.619}


def kinematic_time(
    leg: PathLeg, runoff_coefficient: float, curve: IntensityCurve, units: Units
) -> float:
    """Return the minutes of sheet or overland flow, `K·(n·L)^0.6 / (i^0.4·S^0.3)`.

    The intensity i is read at the time sought.

    For sheet flow K is 0.933 and i the rain (HEC-22, eq. 3-3). For overland flow K is 0.94 and
    i the part that runs off (Pitt and Clark's lecture).
    """
    assert leg.roughness is not None
    factor, share = (0.933, 1.0) if leg.kind == "sheet" else (0.94, max(runoff_coefficient, 0.01))
    at_unit_rain = factor * math.pow(leg.roughness * leg.length / units.foot, 0.6) / leg.slope**0.3
    minutes = 10.0
    for _ in range(100):
        rain = share * float(held_intensity(curve, minutes)) / units.inch
        before, minutes = minutes, min(max(at_unit_rain / max(rain, 1e-9) ** 0.4, 1e-3), 1e6)
        if abs(minutes - before) < 1e-9 * minutes:
            break
    return minutes


def shallow_time(leg: PathLeg, units: Units) -> float:
    """Return the minutes of shallow concentrated flow at `3.28·c·√(100·S)` ft/s (HEC-22, 3-4)."""
    velocity = 3.28 * SHALLOW_COEFFICIENT[leg.kind] * math.sqrt(100 * leg.slope)
    return leg.length / units.foot / velocity / SECONDS_PER_MINUTE


def kirpich_time(leg: PathLeg, units: Units) -> float:
    """Return the minutes of channel flow, `0.0078·L^0.77·S^-0.385`.

    The example of the Texas DOT's Hydraulic Design Manual:

    >>> from ilsd.model.units import ENGLISH
    >>> round(kirpich_time(PathLeg("channel", 4780.0, 50 / 5280), ENGLISH))
    32
    """
    return 0.0078 * math.pow(leg.length / units.foot, 0.77) * math.pow(leg.slope, -0.385)


def inlet_minutes(
    catchment: RationalCatchment, curve: IntensityCurve | None, units: Units
) -> float:
    """Return the inlet time as given, or else the sum along the flow path."""

    def minutes(leg: PathLeg) -> float:
        if leg.kind == "channel":
            return kirpich_time(leg, units)
        if leg.kind in SHALLOW_COEFFICIENT:
            return shallow_time(leg, units)
        if curve is None:
            raise InputError(
                f"{catchment}: the time of {leg.kind} flow needs an intensity curve, and this "
                "rain has none; give an inlet time"
            )
        return kinematic_time(leg, catchment.runoff_coefficient, curve, units)

    given = catchment.inlet_time
    return math.fsum(map(minutes, given)) if isinstance(given, tuple | list) else float(given)
