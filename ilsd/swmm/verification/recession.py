"""Runs an exported storm until it has receded. What follows could set no new peak."""

import threading
from concurrent.futures import CancelledError
from itertools import count

from ilsd.model.levels import WaterLevels
from ilsd.swmm.engine import Simulation, open_model
from ilsd.swmm.export import ExportedStorm

# A look at every link costs about as much as a few routing steps, so it is made this seldom.
SECONDS_BETWEEN_LOOKS = 300.0
# A storm has receded once the inflows have ended, no pond is filling, and each link has lost half
# of its rise. A new peak would then need what is left in the branches to double up on its way.
RECEDED_SHARE = 0.5
# Flows below this share of the greatest are the engine's noise, as in a dry or a drowned pipe.
NOISE_SHARE = 1e-4


def run_until_receded(storm: ExportedStorm, cancelled: threading.Event) -> WaterLevels:
    """Return SWMM's peaks. Raises CancelledError soon after `cancelled` is set."""
    with open_model(storm.text) as engine:
        engine.call(_advance, storm.start_seconds)
        base_flows = engine.call(_read_flows)
        for look in count(1):
            if cancelled.is_set():
                raise CancelledError
            seconds = storm.start_seconds + look * SECONDS_BETWEEN_LOOKS
            if not engine.call(_advance, seconds):
                break
            if seconds >= storm.quiet_seconds and engine.call(_has_receded, base_flows):
                break
        return engine.so_far()


def _advance(simulation: Simulation, seconds: float) -> bool:
    """Run to this time, and tell whether the model goes on beyond it."""
    return any(now >= seconds for now in simulation.steps())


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
    ) and not _is_any_node_filling(simulation, noise)


def _is_any_node_filling(simulation: Simulation, noise: float) -> bool:
    """Tell whether water still enters a node that is at its highest level yet."""
    solver, enums = simulation.solver, simulation.enums
    depth, inflow = enums.NodeResult.DEPTH.value, enums.NodeResult.TOTAL_INFLOW.value
    return any(
        solver.node_get_type(index) == enums.NodeType.STORAGE
        and solver.node_get_result(index, inflow) > noise
        and solver.node_get_result(index, depth) >= solver.node_get_stats(index).maxDepth
        for index in range(solver.project_get_count(enums.ObjectType.NODE))
    )
