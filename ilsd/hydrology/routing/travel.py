"""How long water takes to pass down a pipe, in minutes. No flow takes no time."""

from collections.abc import Callable

import numpy as np

from ilsd.hydraulics.pipes import Pipes
from ilsd.model.arrays import Bools, Floats, Ints
from ilsd.model.tree import IsonodalLine
from ilsd.model.units import SECONDS_PER_MINUTE

TravelTime = Callable[[Pipes, Floats], Floats]
NO_FLOW = 1e-12


def _minutes(pipes: Pipes, area: Floats, flow: Floats) -> Floats:
    return np.asarray(
        pipes.length * area / np.where(flow > NO_FLOW, flow, np.inf) / SECONDS_PER_MINUTE
    )


def _normal_area(pipes: Pipes, flow: Floats) -> Floats:
    """Return the area of flow at normal depth, or the full area where there is no such depth."""
    return np.asarray(pipes.area(np.fmin(pipes.normal_depth(flow), pipes.rise)))


def overloaded(pipes: Pipes, flow: Floats) -> Bools:
    """Mark the pipes whose flow is more than their just-full capacity."""
    return np.asarray(flow > pipes.capacity() * (1 + 1e-6))


def full_bore_time(pipes: Pipes, flow: Floats) -> Floats:
    """Return the travel time at the flow over the full area (the guide's Eq. 19)."""
    return _minutes(pipes, pipes.full_area(), flow)


def wave_time(pipes: Pipes, flow: Floats) -> Floats:
    """Return a flood wave's travel time, `L·ΔA/ΔQ` from half the peak to the peak.

    The areas are at normal depth, so a pipe that is full at both flows takes no time.
    """
    at_peak, at_half = _normal_area(pipes, np.array([flow, flow / 2]))
    return _minutes(pipes, at_peak - at_half, flow / 2)


def normal_depth_time(pipes: Pipes, flow: Floats) -> Floats:
    """Return the travel time at the velocity of uniform flow; if overloaded, by Eq. 19."""
    area = np.where(overloaded(pipes, flow), pipes.full_area(), _normal_area(pipes, flow))
    return _minutes(pipes, area, flow)


def just_full_time(pipes: Pipes, flow: Floats) -> Floats:
    """Return the travel time at the capacity over the full area; with no capacity, by Eq. 19."""
    capacity = pipes.capacity()
    return full_bore_time(pipes, np.where((capacity > 0) & (flow > NO_FLOW), capacity, flow))


# By `flows.travel`.
SHEET_TIMES = {"normal": normal_depth_time, "full": just_full_time, "flow": full_bore_time}


class WholeSteps:
    """Rounds lags to whole time steps, so that a shift wears no peak down.

    What rounding leaves over goes on with the water, so that the errors do not add up.
    """

    def __init__(self) -> None:
        self._carried = np.zeros((0, 2))  # for each feeder: flow times remainder, and flow

    def of(self, line: IsonodalLine, steps: Floats, flow: Floats) -> Ints:
        """Return the lags of one line in whole steps. Call it for each line in turn."""
        if len(line.fed):
            arriving = line.gather(np.add, self._carried, 0.0)
            steps = steps + arriving[..., 0] / (np.maximum(arriving[..., 1], flow) + NO_FLOW)
        whole = np.maximum(np.rint(steps), 0.0)
        self._carried = np.stack([flow * (steps - whole), flow], axis=-1)
        return np.asarray(whole, dtype=np.intp)
