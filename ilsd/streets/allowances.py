"""Steady flows by allowance, in cfs or m³/s."""

import math

from ilsd.model.units import Units

_SECONDS_PER_DAY = 86_400.0
_GALLON, _LITRE = 231 / 1728, 0.001  # in cubic feet, and in cubic metres


def usual_rates(units: Units) -> dict[str, float]:
    """Return the default of each allowance, in the project's units.

    The sanitary rates are Pitt and Clark's, and those of drains are the steel pipe manual's.
    """
    return {
        "per_person": 150 * _GALLON * units.foot**3 / _liquid_measure(units),
        "return_share": 0.9,
        "peaking_factor": 1.0,
        "per_basement": 0.0027 * units.foot**3,
        "drained_depth": 3 / 8 * units.inch,
    }


def _liquid_measure(units: Units) -> float:
    return _GALLON if units.name == "english" else _LITRE


def daily_flow(liquid: float, units: Units) -> float:
    """Return the flow (cfs or m³/s) of so many US gallons or litres a day."""
    return liquid * _liquid_measure(units) / _SECONDS_PER_DAY


def subdrain_flow(area: float, daily_depth: float, units: Units) -> float:
    """Return the flow that removes a depth of water from an area in 24 hours.

    The steel pipe manual's example:

    >>> from ilsd.model.units import ENGLISH
    >>> print(f"{subdrain_flow(600 * 50 / 43560, 3 / 8, ENGLISH):.5f}")
    0.01085
    """
    return area * daily_depth * units.runoff_volume / _SECONDS_PER_DAY


def basements_on(area: float, density: float) -> float:
    """Return the number of basements on an area, rounded as in the manual's Table 5.28."""
    return float(math.floor(area * density + 0.5 + 1e-9))
