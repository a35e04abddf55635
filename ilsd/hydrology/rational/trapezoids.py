"""Hydrographs that agree with the rational sheet (the modified rational method).

Rain falls evenly. Runoff rises straight for the time of concentration, stays level until the
rain ends, and falls as it rose.
"""

import math
from typing import NamedTuple

import numpy as np

from ilsd.hydrology.routing.detention import BasinInflow
from ilsd.hydrology.runoff.resolution import round_down
from ilsd.hydrology.runoff.storms import STEADY_MINUTES
from ilsd.model.arrays import Floats, Quantity

INSTANT = 1e-6  # minutes
SHOWN_STEPS = 50


class SheetTotals(NamedTuple):
    """What adds up from the feeders to a manhole."""

    ca: Quantity
    steady: Quantity
    other_flow: Quantity  # the outflows of basins, and the peaks of supplied hydrographs
    held_ca: Quantity  # whose runoff is in that flow
    supplied: Quantity  # the flow-minutes of the hydrographs that are in it

    def held_to(self, limit: float) -> "SheetTotals":
        """Return what leaves a pond whose outflow is held to this limit."""
        steady = min(self.steady, limit)
        return SheetTotals(0.0, steady, limit - steady, self.held_ca + self.ca, self.supplied)


def trapezoid(times: Quantity, duration: Quantity, concentration: Quantity) -> Floats:
    """Return the share of an area that contributes at each time (min).

    >>> trapezoid(np.array([0.0, 5.0, 10.0, 20.0, 25.0, 40.0]), 20.0, 10.0).tolist()
    [0.0, 0.5, 1.0, 1.0, 0.5, 0.0]
    """
    time = np.maximum(concentration, INSTANT)
    return np.asarray(np.clip(times / time, 0, 1) - np.clip((times - duration) / time, 0, 1))


def trapezoids(
    arriving: SheetTotals,
    durations: Floats,
    concentration: float,
    runoff: Floats,
    unit_flow: Floats,
) -> BasinInflow:
    """Return a pond's inflow in each storm, given its peak `runoff` and flow per unit of CA.

    The other flow runs at its full rate, across that peak, until its volume has passed.
    """
    duration, time = durations[:, None], max(concentration, INSTANT)
    rise = np.minimum(duration, time)
    volume = arriving.supplied + arriving.held_ca * unit_flow[:, None] * duration
    lasts = volume / max(arriving.other_flow, 1e-12) * (arriving.other_flow > 0)
    start = np.maximum(rise - lasts / 2, 0.0)
    corners = [0 * rise, rise, np.maximum(duration, time), duration + time]
    corners += [start, start + INSTANT, start + lasts, start + lasts + INSTANT]
    times = np.sort(np.hstack(corners), axis=1)
    times = np.hstack([times, times[:, -1:] + STEADY_MINUTES])
    flows = runoff[:, None] * trapezoid(times, duration, time) * (time / rise) + arriving.steady
    flows += arriving.other_flow * ((times > start) & (times <= start + lasts))
    return BasinInflow(flows, np.diff(times, axis=1))


def sample_evenly(inflow: BasinInflow) -> tuple[Floats, float]:
    """Return one such hydrograph's ordinates and their step, with its peak at the nearest time."""
    corners, flows = np.append(0.0, inflow.step[0].cumsum()), inflow.hydrographs[0]
    step = float(round_down(corners[-2] / SHOWN_STEPS))
    times = step * np.arange(min(math.ceil(corners[-2] / step), 10 * SHOWN_STEPS) + 2)
    sampled = np.interp(times, corners, flows)
    sampled[np.abs(times - corners[flows.argmax()]).argmin()] = flows.max()
    return sampled, step
