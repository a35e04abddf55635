"""How high the water may stand at each node of a SWMM model.

A manhole with a rim keeps the freeboard. One that lacks it even in dry weather is held to its
level now. Where the model gives no rim, or on a street or a channel, only flooding is judged.
"""

import math
from collections import defaultdict
from collections.abc import Mapping
from itertools import compress

import numpy as np

from ilsd.criteria.existing import describe_pipe
from ilsd.criteria.simulated import (
    TOLERANCE,
    breaks_flow_criteria,
    find_surcharged,
    list_flow_criteria,
)
from ilsd.criteria.water_level import lacks_freeboard, max_water_level
from ilsd.hydraulics.pipes import Friction, Pipes
from ilsd.model.levels import WaterLevels
from ilsd.model.new_pipes import NewPipe
from ilsd.model.problem import Problem
from ilsd.model.swmm_model import SwmmModel


class NodeLimits:
    """These are the limits for a model whose old pipes give the levels `before`.

    max_level: the highest level at each node, ft or m; infinity where only flooding is judged.
    held: the freeboard in dry weather of each node that is held to no worse than now.
    """

    def __init__(self, problem: Problem, model: SwmmModel, before: WaterLevels) -> None:
        self._problem, self._model, criteria = problem, model, problem.criteria
        self.max_level = {name: math.inf for name, node in before.nodes.items() if not node.outfall}
        self.held: dict[str, float] = {}
        dry_levels = _find_dry_levels(model, criteria.tailwater)
        for name in self.max_level:
            if criteria.freeboard and model.nodes[name].has_rim:
                node = before.nodes[name]
                self.max_level[name] = max_water_level(criteria, node.rim)
                if lacks_freeboard(criteria, dry_levels[name], node.rim, TOLERANCE):
                    self.held[name] = node.rim - dry_levels[name]
                    self.max_level[name] = max(self.max_level[name], node.max_head)

    def find_failing(
        self, levels: WaterLevels, pipes: Mapping[str, NewPipe], tolerance: float = TOLERANCE
    ) -> set[str]:
        """Return the nodes that flood, stand too high, or head a sewer that is overworked."""
        failing = find_surcharged(self._problem, levels, pipes) | self._find_strained(levels, pipes)
        for name, limit in self.max_level.items():
            if levels.nodes[name].flooded or levels.nodes[name].max_head > limit + tolerance:
                failing.add(name)
        return failing

    def _find_strained(self, levels: WaterLevels, new: Mapping[str, NewPipe]) -> set[str]:
        """Return the upstream node of each sewer that breaks a limit at SWMM's peak flow."""
        problem, rows = self._problem, []
        if not list_flow_criteria(problem):
            return set()
        for sewer in problem.sewers:
            row = describe_pipe(problem, sewer)
            if pipe := new.get(sewer.name):
                slope = (pipe.upstream_invert - pipe.downstream_invert) / sewer.length
                row = Pipes(
                    row.friction, pipe.diameter, sewer.length, slope, pipe.roughness, pipe.barrels
                )
            rows.append(row[1:])
        pipes = Pipes(Friction.of(problem), *map(np.array, zip(*rows, strict=True)))
        heads = [str(sewer.upstream) for sewer in problem.sewers]
        flow = np.array([levels.links[sewer.name].peak_flow for sewer in problem.sewers])
        throttles = np.array([self._model.nodes[head].is_pond for head in heads])
        return set(compress(heads, breaks_flow_criteria(problem, pipes, flow, throttles)))


def _find_dry_levels(model: SwmmModel, tailwater: float | None) -> dict[str, float]:
    """Return each node's level with no flow: its own at the start, or that of the water below."""
    feeders, standing = defaultdict(list), {}
    for link in model.links.values():
        if link.kind != "pump":
            feeders[link.downstream].append(link.upstream)
    for name, node in model.nodes.items():
        if node.kind == "outfall":
            stage = tailwater if node.start_level is None else node.start_level
            standing[name] = node.invert if stage is None else stage
    pumped = {link.upstream for link in model.links.values() if link.kind == "pump"}
    levels = {name: model.nodes[name].invert for name in pumped}
    # A node drains to the lowest water that it reaches.
    for end, level in sorted((levels | standing).items(), key=lambda pair: pair[1]):
        waiting = [end]
        while waiting:
            levels[name := waiting.pop()] = level
            waiting += [each for each in feeders.pop(name, ()) if each not in levels]
    return {
        name: max(node.start_level or node.invert, levels.get(name, node.invert), node.invert)
        for name, node in model.nodes.items()
    }
