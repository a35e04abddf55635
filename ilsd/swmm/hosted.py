"""Runs of a user's whole model with other pipes. Names are the model's; flows are cfs or cms."""

from collections.abc import Hashable, Mapping
from weakref import WeakKeyDictionary

from ilsd.model.host import HostModel
from ilsd.model.result import Design
from ilsd.swmm.engine import Run, simulate
from ilsd.swmm.runnable import own_name, runnable
from ilsd.swmm.text import ModelText
from ilsd.swmm.writer import NewPipe, edits_for, host_of, new_pipes

# Runs are dear, so no model is run twice with the same pipes and tailwater.
_RUNS: WeakKeyDictionary[HostModel, dict[Hashable, Run]] = WeakKeyDictionary()


def remember_as_built(host: HostModel, run: Run) -> Run:
    _RUNS[host] = {(frozenset(), None): (run := _converted(host, run))}
    return run


def simulate_pipes(host: HostModel, pipes: Mapping[str, NewPipe], tailwater: float | None) -> Run:
    model = ModelText(host.text)
    edits, runs = edits_for(model, host, pipes), _RUNS.setdefault(host, {})
    if (case := (frozenset(edits.items()), tailwater)) not in runs:
        copy = runnable(ModelText(model.edited(edits)), host.name, host.folder, tailwater)
        runs[case] = _converted(host, simulate(copy.text, host.name))
    return runs[case]


def simulate_design(design: Design) -> Run:
    return simulate_pipes(host_of(design), new_pipes(design), design.problem.criteria.tailwater)


def _converted(host: HostModel, run: Run) -> Run:
    factor = host.flow_factor
    nodes = {
        own_name(name): node._replace(
            flood_peak=node.flood_peak * factor, peak_inflow=node.peak_inflow * factor
        )
        for name, node in run.nodes.items()
    }
    links = {
        own_name(name): link._replace(peak_flow=link.peak_flow * factor)
        for name, link in run.links.items()
    }
    return run._replace(nodes=nodes, links=links)
