"""Runs an exported storm until it has receded. What follows could set no new peak."""

import threading
from collections.abc import Mapping, Sequence
from concurrent.futures import CancelledError
from itertools import count
from typing import NamedTuple

from ilsd.model.levels import WaterLevels
from ilsd.model.network import Manhole
from ilsd.swmm.engine import Simulation, open_model
from ilsd.swmm.export import ExportedStorm

# A look at every link costs about as much as a few routing steps, so it is made this seldom.
SECONDS_BETWEEN_LOOKS = 300.0
# A storm has receded once the inflows have ended, no pond is filling, and each link has lost half
# of its rise. A new peak would then need what is left in the branches to double up on its way.
RECEDED_SHARE = 0.5
# Changes below this share of the greatest are the engine's noise, as in a dry or a drowned pipe.
NOISE_SHARE = 1e-4


class RecededStorm(NamedTuple):
    """SWMM found these peaks in one storm."""

    levels: WaterLevels
    releases: dict[Manhole, float]  # the greatest flow downstream through each gauge


def run_until_receded(
    storm: ExportedStorm, gauges: Mapping[Manhole, Sequence[str]], cancelled: threading.Event
) -> RecededStorm:
    """Return SWMM's peaks. Raises CancelledError soon after `cancelled` is set.

    A gauge sums the flows of its links. SWMM's own peak for a link would count a backflow too.
    """
    groups, releases = list(gauges.values()), [0.0] * len(gauges)
    with open_model(storm.text) as engine:
        engine.call(_advance, storm.start_seconds, [], [])
        base_flows, depths = engine.call(_read_flows), engine.call(_read_depths, storm.ponds)
        for look in count(1):
            if cancelled.is_set():
                raise CancelledError
            seconds = storm.start_seconds + look * SECONDS_BETWEEN_LOOKS
            goes_on, releases = engine.call(_advance, seconds, groups, releases)
            before, depths = depths, engine.call(_read_depths, storm.ponds)
            if not goes_on:
                break
            filling = any(d > (1 + NOISE_SHARE) * b for d, b in zip(depths, before, strict=True))
            if seconds < storm.quiet_seconds or filling:
                continue
            # A pond may take days to lose half of its flow, so a late enough fall will do.
            if seconds >= storm.crossed_seconds or engine.call(_has_receded, base_flows):
                break
        return RecededStorm(engine.so_far(), dict(zip(gauges, releases, strict=True)))


def _advance(
    simulation: Simulation, seconds: float, groups: list[Sequence[str]], peaks: list[float]
) -> tuple[bool, list[float]]:
    """Run to this time. Return whether the model goes on, and each group's greatest flow yet."""
    read, flow = simulation.solver.link_get_result, simulation.enums.LinkResult.FLOW.value
    indices = [[simulation.find_index("LINK", name) for name in group] for group in groups]
    for now in simulation.steps():
        for number, links in enumerate(indices):
            peaks[number] = max(peaks[number], sum([read(link, flow) for link in links]))
        if now >= seconds:
            return True, peaks
    return False, peaks


def _read_depths(simulation: Simulation, nodes: Sequence[str]) -> list[float]:
    read, depth = simulation.solver.node_get_result, simulation.enums.NodeResult.DEPTH.value
    return [read(simulation.find_index("NODE", name), depth) for name in nodes]


def _read_flows(simulation: Simulation) -> list[float]:
    solver, enums = simulation.solver, simulation.enums
    links, flow = solver.project_get_count(enums.ObjectType.LINK), enums.LinkResult.FLOW.value
    return [abs(solver.link_get_result(index, flow)) for index in range(links)]


def _has_receded(simulation: Simulation, base_flows: list[float]) -> bool:
    solver, flows = simulation.solver, _read_flows(simulation)
    peaks = [solver.link_get_stats(index).maxFlow for index in range(len(flows))]
    noise = NOISE_SHARE * max(peaks)
    return all(
        flow - base <= RECEDED_SHARE * (peak - base) + noise
        for flow, base, peak in zip(flows, base_flows, peaks, strict=True)
    )
