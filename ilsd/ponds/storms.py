"""The storms that are tried on the ponds, and the hydrograph that each sends to each pond."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ilsd.hydrology.rational.areas import RationalInflows
from ilsd.hydrology.runoff.sources import InflowSources
from ilsd.hydrology.runoff.storm_set import DURATIONS, StormSet
from ilsd.hydrology.runoff.storms import longest_storm
from ilsd.model.arrays import Bools, Floats, Ints
from ilsd.model.problem import Problem
from ilsd.model.tree import Tree

# Under the rational method, storms up to this long lie this far apart, as a ratio. A small pond's
# release has a sharp maximum there. Longer ones are those of the hydrograph method.
SHORT_STORM_MINUTES, SHORT_STORM_RATIO = 90.0, 1.2
# Ordinates in one storm: enough for a pond, which smooths out finer detail. A lone storm may be a
# day's record with one sharp peak, and can afford more.
ORDINATES, LONE_STORM_ORDINATES = 100, 2000
# Once the inflow has ended, ever longer steps follow the ponds as they drain, for up to 30 days.
DRAINING_STEPS, DRAINING_MINUTES = 70, 30 * 1440.0


class DirectInflows(NamedTuple):
    """One storm sends these `flows` straight to each manhole (rows), every `step` minutes.

    duration: that of the rain, min; None if the input allows only this storm.
    is_check: whether it is of `criteria.check_return_period`, and not the design storm's.
    """

    duration: float | None
    step: float
    flows: Floats
    is_check: bool = False


class RoutingStorm(NamedTuple):
    """One storm sends these `flows` to the end of each zone (rows), at these `minutes`."""

    duration: float | None
    is_check: bool
    minutes: Floats
    flows: Floats


def list_direct_inflows(
    problem: Problem, tree: Tree, at_hand: StormSet | None = None
) -> Iterator[DirectInflows]:
    """Yield the problem's storm in each duration that may govern a pond.

    `at_hand` holds those storms, if they are already worked out.
    """
    sources = InflowSources(problem, tree)
    if problem.flows.method != "rational" or not sources.rained_on:
        storms = at_hand or StormSet(sources)
        for number, duration in enumerate(storms.durations.tolist()):
            step, flows = float(storms.steps[number]), storms.flows[:, number]
            yield DirectInflows(None if math.isnan(duration) else duration, step, flows)
        return
    rational = RationalInflows(sources)
    longest = longest_storm(rational.curve)
    shortest = min(max(float(rational.times.min()), problem.flows.min_inlet_time, 1.0), longest)
    count = max(math.ceil(math.log(SHORT_STORM_MINUTES / shortest, SHORT_STORM_RATIO)), 1)
    short = [shortest, *np.round(shortest * SHORT_STORM_RATIO ** np.arange(1, count))]
    durations = np.minimum([*short, *DURATIONS[short[-1] < DURATIONS], longest], longest)
    # Coarse steps lose none of the rain's volume, but might lose a supplied hydrograph's.
    has_pulses = rational.arriving[:, 2].any()
    ordinates = LONE_STORM_ORDINATES if has_pulses else ORDINATES
    for duration in np.unique(durations).tolist():
        minutes, flows = rational.hydrographs(duration, ordinates)
        yield DirectInflows(duration, float(minutes[1]), flows)


class Zones:
    """The ponds cut the network into zones, each of which drains to one pond or one outfall.

    Each of these has one value for each sewer:

    of_manhole: the zone that its manhole's own inflow is in. A pond is the end of its own zone.
    of_pipe: the zone that its pipe flows into.
    manhole_lag, pipe_lag: the minutes from either of those to the end of its zone.
    pond_below: the next pond downstream, by its sewer's number; -1 if there is none.
    """

    def __init__(self, tree: Tree, is_pond: Bools, travel_minutes: Floats) -> None:
        numbers = np.arange(tree.size)
        # A zone is known by its pond's number, or by that of its last sewer beyond all those.
        pipe_end, self.pipe_lag = numbers + tree.size, travel_minutes.copy()
        for line, below in tree.climb():
            pipe_end[line.sewers] = np.where(is_pond[below], below, pipe_end[below])
            self.pipe_lag[line.sewers] += np.where(is_pond[below], 0.0, self.pipe_lag[below])
        self.manhole_lag: Floats = np.where(is_pond, 0.0, self.pipe_lag)
        self.pond_below: Ints = np.where(pipe_end < tree.size, pipe_end, -1)
        both = np.concatenate([np.where(is_pond, numbers, pipe_end), pipe_end])
        ends, zone = np.unique(both, return_inverse=True)
        self.count, (self.of_manhole, self.of_pipe) = len(ends), zone.reshape(2, -1)

    def gather(self, direct: DirectInflows) -> RoutingStorm:
        """Return a storm's inflows, each delayed by its travel, summed at the end of each zone."""
        delay = np.rint(self.manhole_lag / direct.step).astype(np.intp)
        columns = direct.flows.shape[1] + int(delay.max())
        # Summing the changes of flow keeps the steady flow before and after the storm.
        changes = np.diff(direct.flows, axis=1)
        place = (self.of_manhole * columns + delay)[:, None] + np.arange(1, changes.shape[1] + 1)
        flows = np.bincount(place.ravel(), changes.ravel(), self.count * columns)
        flows = flows.reshape(self.count, columns)
        flows[:, 0] = np.bincount(self.of_manhole, direct.flows[:, 0], self.count)
        flows = np.maximum(flows.cumsum(axis=1), 0.0)

        stride = max(
            round(columns / (LONE_STORM_ORDINATES if direct.duration is None else ORDINATES)), 1
        )
        flows, step = _thin_ordinates(flows, stride), stride * direct.step
        end = step * (flows.shape[1] - 1)
        widening = np.geomspace(4 * step, 4 * step + DRAINING_MINUTES, DRAINING_STEPS + 1)
        minutes = np.append(step * np.arange(flows.shape[1]), end + widening[1:] - 4 * step)
        flows = np.pad(flows, ((0, 0), (0, DRAINING_STEPS)), "edge")
        return RoutingStorm(direct.duration, direct.is_check, minutes, flows)


def _thin_ordinates(flows: Floats, stride: int) -> Floats:
    """Return the first ordinate of each row, and then the mean of each run: no volume is lost."""
    if stride == 1:
        return flows
    padding = stride + -(flows.shape[1] - 1) % stride
    later = np.pad(flows[:, 1:], ((0, 0), (0, padding)), "edge")
    return np.hstack([flows[:, :1], later.reshape(len(flows), -1, stride).mean(axis=2)])
