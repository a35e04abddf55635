"""The limits on the water, put to a SWMM model's own run."""

from collections.abc import Mapping

import numpy as np

from ilsd.criteria.kinds import PipeState, SlopeCriterion
from ilsd.criteria.pipe_limits import criteria_in_force
from ilsd.criteria.water_level import breaks_surcharge_rule, max_water_level
from ilsd.hydraulics.pipes import Pipes
from ilsd.model.arrays import Bools, Floats
from ilsd.model.levels import NodePeaks, WaterLevels
from ilsd.model.new_pipes import NewPipe
from ilsd.model.problem import Problem

# Levels this close, in ft or m, differ only by rounding.
TOLERANCE = 1e-6
# SWMM solves for each level only to within this, in feet, so a smaller shortfall proves nothing.
HEAD_TOLERANCE_FEET = 0.005


def is_short_of_freeboard(problem: Problem, node: NodePeaks, max_level: float | None) -> bool:
    """Tell whether a node of SWMM's run stays dry, and yet stands too high.

    `max_level` is the node's own limit, where it has one (see `node_limits.py`).
    """
    if max_level is None:
        max_level = max_water_level(problem.criteria, node.rim)
    tolerance = HEAD_TOLERANCE_FEET * problem.units.foot
    return node.max_head > max_level + tolerance and not node.flooded


def find_surcharged(
    problem: Problem, levels: WaterLevels, pipes: Mapping[str, NewPipe]
) -> set[str]:
    """Return the upstream manhole of each sewer that surcharges, if the criteria forbid that."""
    found = set()
    for sewer in () if problem.criteria.surcharge else problem.sewers:
        crowns = [sewer.upstream_crown, sewer.downstream_crown]
        if new := pipes.get(sewer.name):
            crowns = [new.upstream_invert + new.diameter, new.downstream_invert + new.diameter]
        for end, crown in zip((sewer.upstream, sewer.downstream), crowns, strict=True):
            level = levels.nodes[str(end)].max_head
            if breaks_surcharge_rule(problem.criteria, level, crown, TOLERANCE):
                found.add(str(sewer.upstream))
    return found


def list_flow_criteria(problem: Problem) -> list[SlopeCriterion]:
    """Return the limits in force that depend on a pipe's flow, which only a run can tell."""
    return [each for each in criteria_in_force(problem, SlopeCriterion) if each.needs_flow(problem)]


def breaks_flow_criteria(problem: Problem, pipes: Pipes, flow: Floats, throttles: Bools) -> Bools:
    """Tell which pipes break such a limit. `throttles` is true where one drains a pond."""
    state = PipeState(problem, pipes, flow, throttles=throttles)
    breaks = np.zeros(np.shape(pipes.rise), dtype=bool)
    for criterion in list_flow_criteria(problem):
        breaks |= criterion.excess(state) > TOLERANCE
    return breaks
