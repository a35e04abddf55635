"""Runs a model to find the peaks that last as well, and can stop once they are past.

SWMM's own maxima include the spikes of a step or two that it makes as a pipe fills. They flood a
node all the same, but no steady grade line can be fitted to them.
"""

from collections import deque
from collections.abc import Callable

import numpy as np

from ilsd.model.arrays import Floats
from ilsd.model.levels import SampledRun, SustainedPeaks, WaterLevels
from ilsd.swmm.engine import Simulation, open_model
from ilsd.swmm.runnable import own_name

# Three samples then span a minute: longer than a spike, and shorter than any storm's peak.
SAMPLE_SECONDS = 30.0
# A sample costs about as much as this many routing steps.
STEPS_PER_SAMPLE = 4


def run_sampled(
    model: str, name: str, flow_factor: float, until: float, go_on: Callable[[WaterLevels], bool]
) -> SampledRun:
    """Sample for `until` seconds, and run the rest if `go_on` says so of the run so far."""
    with open_model(model, name) as engine:
        peaks, steps = engine.call(_sample_until, until, flow_factor)
        if go_on(run := engine.so_far()):
            steps += engine.call(_run_rest)
            run = engine.so_far()
    return SampledRun(run, peaks, steps * len(run.links))


def _sample_until(
    simulation: Simulation, until: float, flow_factor: float
) -> tuple[SustainedPeaks, int]:
    """Return the peaks, and the routing steps that the run and its samples are worth."""
    sampler, steps, due = _PeakSampler(simulation), 0, 0.0
    for seconds in simulation.steps():
        steps += 1
        if seconds > until:
            break
        if seconds >= due:
            sampler.sample(seconds)
            steps, due = steps + STEPS_PER_SAMPLE, seconds + SAMPLE_SECONDS
    return sampler.collect_peaks(flow_factor), steps


def _run_rest(simulation: Simulation) -> int:
    """Run to the end, and return the number of steps that this took."""
    return sum(1 for _ in simulation.steps())


class _PeakSampler:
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
        """Read the heads, overflows and flows now, and raise the peaks that have lasted."""
        values = np.array([read(index, what) for read, index, what in self._wanted])
        values[2 * len(self.nodes) :] = abs(values[2 * len(self.nodes) :])
        self._recent.append(values)
        median = np.sort(np.array(self._recent), axis=0)[(len(self._recent) - 1) // 2]
        self._seconds[median > self._peak + 1e-4] = seconds
        self._peak = np.maximum(self._peak, median)

    def collect_peaks(self, flow_factor: float) -> SustainedPeaks:
        """Return the peaks so far, with the flows in cfs or cms."""
        ends = [len(self.nodes), 2 * len(self.nodes)]
        head, overflow, flow = np.split(self._peak, ends)
        columns = (
            (self.nodes, head),
            (self.nodes, overflow * flow_factor),
            (self.links, flow * flow_factor),
            (self.nodes, np.maximum(*np.split(self._seconds, ends)[:2])),
        )
        return SustainedPeaks(*(dict(zip(names, x.tolist(), strict=True)) for names, x in columns))
