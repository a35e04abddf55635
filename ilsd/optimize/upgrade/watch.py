"""A run of the model that also finds the peaks that last, and can stop once they are past.

SWMM's own maxima include the spikes of a step or two that it makes as a pipe fills. They flood a
node all the same, but no steady grade line can be fitted to them.
"""

from collections import deque
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ilsd.model.arrays import Floats
from ilsd.model.host import HostModel
from ilsd.swmm.engine import Run, Simulation, opened
from ilsd.swmm.hosted import converted
from ilsd.swmm.runnable import own_name

SAMPLE_SECONDS = 30.0
# A sample costs about as much as this many routing steps.
STEPS_PER_SAMPLE = 4


class Lasting(NamedTuple):
    """The greatest median of three samples in a row."""

    head: dict[str, float]
    overflow: dict[str, float]
    flow: dict[str, float]
    seconds: dict[str, float]  # at which each node's head or overflow last rose to a new peak


class Watched(NamedTuple):
    run: Run
    lasting: Lasting
    work: int  # routing steps times links


def watched(host: HostModel, model: str, until: float, go_on: Callable[[Run], bool]) -> Watched:
    """Samples `until` so many seconds, and runs the rest if `go_on` says so of the run so far."""
    with opened(model, host.name) as simulation:
        peaks, steps, due = _Peaks(simulation), 0, 0.0
        for seconds in simulation.steps():
            steps += 1
            if seconds > until:
                break
            if seconds >= due:
                peaks.sample(seconds)
                steps, due = steps + STEPS_PER_SAMPLE, seconds + SAMPLE_SECONDS
        if go_on(converted(host, simulation.so_far())):
            steps += sum(1 for _ in simulation.steps())
        run = converted(host, simulation.so_far())
    return Watched(run, peaks.lasting(host.flow_factor), steps * len(run.links))


class _Peaks:
    def __init__(self, simulation: Simulation) -> None:
        solver, enums = simulation.solver, simulation.enums
        self.nodes = [own_name(name) for name in simulation.names("NODE")]
        self.links = [own_name(name) for name in simulation.names("LINK")]
        self._wanted = [
            (read, index, result.value)
            for read, names, result in (
                (solver.node_get_result, self.nodes, enums.NodeResult.HEAD),
                (solver.node_get_result, self.nodes, enums.NodeResult.FLOOD),
                (solver.link_get_result, self.links, enums.LinkResult.FLOW),
            )
            for index in range(len(names))
        ]
        self._recent: deque[Floats] = deque(maxlen=3)
        self._peak: Floats = np.full(len(self._wanted), -np.inf)
        self._seconds = np.zeros(len(self._wanted))

    def sample(self, seconds: float) -> None:
        values = np.array([read(index, what) for read, index, what in self._wanted])
        values[2 * len(self.nodes) :] = abs(values[2 * len(self.nodes) :])
        self._recent.append(values)
        median = np.sort(np.array(self._recent), axis=0)[(len(self._recent) - 1) // 2]
        self._seconds[median > self._peak + 1e-4] = seconds
        self._peak = np.maximum(self._peak, median)

    def lasting(self, flow_factor: float) -> Lasting:
        ends = [len(self.nodes), 2 * len(self.nodes)]
        head, overflow, flow = np.split(self._peak, ends)
        columns = (
            (self.nodes, head),
            (self.nodes, overflow * flow_factor),
            (self.links, flow * flow_factor),
            (self.nodes, np.maximum(*np.split(self._seconds, ends)[:2])),
        )
        return Lasting(*(dict(zip(names, x.tolist(), strict=True)) for names, x in columns))
