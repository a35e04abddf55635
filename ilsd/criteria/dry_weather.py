"""The steady flow of dry weather, and how slowly it runs where the water below backs up."""

import numpy as np

from ilsd.hydraulics.pipes import Pipes
from ilsd.model.arrays import Floats
from ilsd.model.inflows import SteadyInflow
from ilsd.model.problem import Problem
from ilsd.model.tree import Tree


def sum_dry_flows(problem: Problem, tree: Tree) -> Floats:
    """Return each sewer's dry-weather flow, in the tree's order: the steady inflows above it."""
    own = np.zeros(len(problem.sewers))
    for inflow in problem.inflows:
        if isinstance(inflow, SteadyInflow) and inflow.manhole in tree.position:
            own[tree.position[inflow.manhole]] += inflow.flow
    flow = own[tree.origin]
    for line in tree.lines if own.any() else ():
        flow[line.sewers] += line.gather(np.add, flow[line.feeders], 0.0)
    return flow


def find_slowest_velocities(
    tree: Tree, pipes: Pipes, flow: Floats, upstream_crown: Floats
) -> Floats:
    """Return each sewer's velocity at normal depth or, if that is less, where water backs into it.

    A pipe with no normal depth, being flat or too small, is taken to run full.
    """
    invert = upstream_crown - pipes.rise
    lowest = invert - np.maximum(pipes.slope * pipes.length, 0.0)
    normal = np.fmin(pipes.normal_depth(flow), pipes.rise)
    level, below = invert + normal, np.full(tree.size, -np.inf)
    for line in reversed(tree.lines[:-1]):
        below[line.sewers] = level[tree.parent[line.sewers]]
        level[line.sewers] = np.maximum(level[line.sewers], below[line.sewers])
    depth = np.clip(below - lowest, normal, pipes.rise)
    return np.asarray(flow / np.maximum(pipes.area(depth), 1e-30))
