"""Runs a model once, for what only the engine knows: resolved levels, and every inflow."""

from collections import deque
from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import NamedTuple

import numpy as np

from ilsd.model.arrays import Floats
from ilsd.model.errors import InputError
from ilsd.model.levels import LinkHydrograph, WaterLevels
from ilsd.model.limits import MAX_MANHOLES
from ilsd.model.swmm_model import SwmmLink, SwmmNode
from ilsd.model.units import ENGLISH, SECONDS_PER_MINUTE, SI, Units
from ilsd.swmm.engine import Simulation, open_model, require_finite
from ilsd.swmm.runnable import own_name

GALLON = 231 / 1728  # cubic feet
# In the engine's order: CFS, GPM, MGD, CMS, LPS, MLD.
FLOW_UNITS = (
    (ENGLISH, 1.0),
    (ENGLISH, GALLON / 60),
    (ENGLISH, GALLON * 1e6 / 86400),
    (SI, 1.0),
    (SI, 1e-3),
    (SI, 1e3 / 86400),
)
# Flows are sampled each minute, and more often only if the run would have too few samples.
FEWEST_SAMPLES = 60
# Of a longer or larger run, only the stretch around the greatest inflow is kept.
MOST_SAMPLES = 2880
MOST_VALUES = 5_000_000
DECIMALS = 7  # sheds the noise of the engine's feet


class Survey(NamedTuple):
    """One run found this of a model."""

    units: Units
    flow_factor: float
    nodes: dict[str, SwmmNode]
    links: dict[str, SwmmLink]  # as drawn
    step: float  # between samples, minutes
    start: float  # of the samples, in minutes from that of the run
    whole: bool  # the samples cover the run
    inflows: dict[str, Floats]  # to each node from outside the network, cfs or cms
    flows: dict[str, Floats]  # in each link, as drawn
    run: WaterLevels  # as the engine gives it
    steps: int
    unreported: float  # minutes before the report starts, of which SWMM keeps no statistics
    report: str = ""  # SWMM's own

    def collect_levels(self, links: Mapping[str, SwmmLink]) -> WaterLevels:
        """Return the peaks and hydrographs in cfs or cms. `links` point the way they drain."""
        minutes = self.start + self.step * np.arange(len(next(iter(self.flows.values()))))
        hydrographs = {
            name: LinkHydrograph(minutes, -self.flows[name] if link.backwards else self.flows[name])
            for name, link in links.items()
        }
        ends = {name: (link.upstream, link.downstream) for name, link in links.items()}
        levels = convert_levels(self.run, self.flow_factor)
        return levels._replace(hydrographs=hydrographs, ends=ends)


def convert_levels(run: WaterLevels, flow_factor: float) -> WaterLevels:
    """Return the engine's statistics under the model's own names, with flows in cfs or cms."""
    nodes = {
        own_name(name): node._replace(
            flood_peak=node.flood_peak * flow_factor, peak_inflow=node.peak_inflow * flow_factor
        )
        for name, node in run.nodes.items()
    }
    links = {
        own_name(name): link._replace(peak_flow=link.peak_flow * flow_factor)
        for name, link in run.links.items()
    }
    return run._replace(nodes=nodes, links=links)


def survey_model(model: str, name: str) -> Survey:
    """Run the model, and return its nodes, its links and their flows."""
    with open_model(model, name) as engine:
        survey = engine.call(_survey, name)
    return survey._replace(report=engine.report)


def _survey(simulation: Simulation, name: str) -> Survey:
    solver, enums = simulation.solver, simulation.enums
    units, factor = FLOW_UNITS[solver.simulation_get_unit(enums.UnitProperty.FLOW_UNIT)]
    nodes = dict(_read_nodes(simulation))
    if len(nodes) > MAX_MANHOLES:
        text = f"there are {len(nodes):,} nodes; the limit is {MAX_MANHOLES:,}"
        raise InputError(f"{name}: error: {text}")
    if not (links := dict(_read_links(simulation, nodes))):  # its statistics would crash the engine
        raise InputError(f"{name}: error: the model has no links, so no pipes to evaluate")
    unreported = _seconds_to(simulation, "REPORT_DATE")
    recorder = _Recorder(simulation, len(nodes), len(links))
    start, samples = recorder.record()
    run = simulation.finish()
    require_finite(float(samples.sum()))
    series = samples.T * factor
    step = recorder.interval / SECONDS_PER_MINUTE
    return Survey(
        units,
        factor,
        nodes,
        links,
        step,
        start * step,
        len(samples) == recorder.taken,
        dict(zip(nodes, series[: len(nodes)], strict=True)),
        dict(zip(links, series[len(nodes) :], strict=True)),
        run,
        recorder.steps,
        unreported / SECONDS_PER_MINUTE,
    )


def _read_nodes(simulation: Simulation) -> Iterator[tuple[str, SwmmNode]]:
    solver, enums = simulation.solver, simulation.enums
    for index, name in enumerate(simulation.names("NODE")):
        kind = enums.NodeType(solver.node_get_type(index)).name.lower()
        invert = solver.node_get_parameter(index, enums.NodeProperty.INVERT_ELEVATION)
        depth = solver.node_get_parameter(index, enums.NodeProperty.FULL_DEPTH)
        yield (
            own_name(name),
            SwmmNode(kind, round(invert, DECIMALS), round(invert + depth, DECIMALS)),
        )


def _read_links(
    simulation: Simulation, nodes: dict[str, SwmmNode]
) -> Iterator[tuple[str, SwmmLink]]:
    solver, enums, names = simulation.solver, simulation.enums, list(nodes)
    offsets = enums.LinkProperty.OFFSET_1, enums.LinkProperty.OFFSET_2
    for index, name in enumerate(simulation.names("LINK")):
        first, second = (names[end] for end in solver.link_get_connections(index))
        up, down = (
            round(nodes[end].invert + solver.link_get_parameter(index, offset), DECIMALS)
            for end, offset in zip((first, second), offsets, strict=True)
        )
        kind = enums.LinkType(solver.link_get_type(index)).name.lower()
        # The engine turns a conduit that was drawn uphill, but signs its flow as drawn.
        turned = solver.link_get_direction(index) < 0
        link = SwmmLink(kind, first, second, up, down, backwards=turned)
        yield own_name(name), link.turned() if turned else link


def _seconds_to(simulation: Simulation, date: str) -> float:
    solver, times = simulation.solver, simulation.enums.TimeProperty
    start, end = (datetime(*solver.simulation_get_datetime(times[k])) for k in ("START_DATE", date))
    return (end - start).total_seconds()


class _Recorder:
    """Samples the inflow of each node and then the flow of each link, at equal intervals."""

    def __init__(self, simulation: Simulation, nodes: int, links: int) -> None:
        self.simulation, self.nodes, self.links = simulation, range(nodes), range(links)
        self.room = max(min(MOST_SAMPLES, MOST_VALUES // max(nodes + links, 1)), FEWEST_SAMPLES)
        seconds = _seconds_to(simulation, "END_DATE")
        self.interval = min(SECONDS_PER_MINUTE, max(seconds // FEWEST_SAMPLES, 1.0))
        self.taken = self.steps = 0

    def record(self) -> tuple[int, Floats]:
        """Run the model. Return the number of the first sample kept, and those kept."""
        recent: deque[Floats] = deque(maxlen=self.room)
        kept, first, greatest, due = None, 0, -np.inf, 0
        for sample in self._samples():
            recent.append(sample)
            self.taken += 1
            if (total := sample[: len(self.nodes)].sum()) > greatest:
                kept, greatest, due = None, total, max(self.taken + self.room // 2, self.room)
            if self.taken == due:
                kept, first = list(recent), self.taken - len(recent)
        if kept is None:
            kept, first = list(recent), self.taken - len(recent)
        return first, np.array(kept or [self._sample()])

    def _samples(self) -> Iterator[Floats]:
        for seconds in self.simulation.steps():
            self.steps += 1
            if (owed := int(seconds / self.interval + 1e-6) + 1 - self.taken) > 0:
                yield from [self._sample()] * owed

    def _sample(self) -> Floats:
        solver, enums = self.simulation.solver, self.simulation.enums
        inflow, flow = enums.NodeResult.LATERAL_INFLOW.value, enums.LinkResult.FLOW.value
        inflows = [solver.node_get_result(index, inflow) for index in self.nodes]
        return np.array(inflows + [solver.link_get_result(index, flow) for index in self.links])
