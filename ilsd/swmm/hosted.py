"""Runs of a user's whole model with other pipes. Names are the model's; flows are cfs or cms."""

from collections.abc import Mapping
from weakref import WeakKeyDictionary

from ilsd.model.host import HostModel
from ilsd.model.problem import Problem
from ilsd.model.result import Design
from ilsd.swmm.engine import Run, simulate
from ilsd.swmm.runnable import own_name, runnable
from ilsd.swmm.survey import Survey, surveyed
from ilsd.swmm.tailwater import standing_water
from ilsd.swmm.text import ModelText
from ilsd.swmm.writer import NewPipe, edits_for, host_of, new_pipes

TOLERANCE = 1e-6
# Reading a model runs it, and runs are dear.
_AS_BUILT: WeakKeyDictionary[HostModel, Run] = WeakKeyDictionary()


def remember_as_built(host: HostModel, run: Run) -> Run:
    return _AS_BUILT.setdefault(host, converted(host, run))


def model_with(host: HostModel, pipes: Mapping[str, NewPipe], tailwater: float | None) -> str:
    """As the engine is to be given it."""
    model = ModelText(host.text)
    changed = ModelText(model.edited(edits_for(model, host, pipes)))
    if tailwater is not None:
        changed = ModelText(changed.edited(standing_water(changed, host, pipes, tailwater)))
    return runnable(changed, host.name, host.folder, tailwater).text


def simulate_design(design: Design) -> Run:
    host = host_of(design)
    model = model_with(host, new_pipes(design), design.problem.criteria.tailwater)
    if host in _AS_BUILT and model == model_with(host, {}, None):
        return _AS_BUILT[host]
    return converted(host, simulate(model, host.name))


def survey_design(design: Design) -> Survey:
    """Its run is converted, like its flows."""
    host = host_of(design)
    model = model_with(host, new_pipes(design), design.problem.criteria.tailwater)
    survey = surveyed(model, host.name)
    return survey._replace(run=converted(host, survey.run))


def wrongly_surcharged(problem: Problem, run: Run, pipes: Mapping[str, NewPipe]) -> set[str]:
    """The upstream manhole of each sewer with water above its crown, if the criteria forbid it."""
    found = set()
    for sewer in () if problem.criteria.surcharge else problem.sewers:
        crowns = [sewer.upstream_crown, sewer.downstream_crown]
        if new := pipes.get(sewer.name):
            crowns = [new.upstream_invert + new.diameter, new.downstream_invert + new.diameter]
        for end, crown in zip((sewer.upstream, sewer.downstream), crowns, strict=True):
            if crown is not None and run.nodes[str(end)].max_head > crown + TOLERANCE:
                found.add(str(sewer.upstream))
    return found


def converted(host: HostModel, run: Run) -> Run:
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
