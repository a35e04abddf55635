"""The least velocity at the steady flow of dry weather, which keeps grit moving."""

from collections.abc import Iterator

import numpy as np

from ilsd.hydraulics.part_full import GREATEST_FLOW_RATIO
from ilsd.hydraulics.pipes import Pipes
from ilsd.model.arrays import Floats
from ilsd.model.notices import Notice
from ilsd.optimize.rules.sewers import Sewers


def cleansing_slope(pipes: Pipes, flow: Floats, velocity: float) -> Floats:
    """The least slope at which uniform flow has this velocity. No flow asks for none."""
    wet = np.where(flow > 0, flow, 1.0)
    depth = np.minimum(pipes.depth_of_area(wet / velocity), GREATEST_FLOW_RATIO * pipes.rise)
    return np.where(flow > 0, pipes.friction_slope(wet, depth), 0.0)


def dry_velocities(sewers: Sewers, pipes: Pipes, upstream_crown: Floats) -> Floats:
    """Where each sewer is slowest: at normal depth, or where the water below backs up into it.

    A pipe with no normal depth, being flat or too small, is taken to run full.
    """
    flow, tree = sewers.dry_flow, sewers.tree
    invert = upstream_crown - pipes.rise
    lowest = invert - np.maximum(pipes.slope * pipes.length, 0.0)
    normal = np.fmin(pipes.normal_depth(flow), pipes.rise)
    level, below = invert + normal, np.full(tree.size, -np.inf)
    for line in reversed(tree.lines[:-1]):
        below[line.sewers] = level[tree.parent[line.sewers]]
        level[line.sewers] = np.maximum(level[line.sewers], below[line.sewers])
    depth = np.clip(below - lowest, normal, pipes.rise)
    return np.asarray(flow / np.maximum(pipes.area(depth), 1e-30))


def slow_in_dry_weather(sewers: Sewers, pipes: Pipes, upstream_crown: Floats) -> Iterator[str]:
    """The existing sewers that fail the rule, or that it has nothing to act on."""
    least, units = sewers.problem.criteria.min_dry_velocity, sewers.problem.units
    if least and not sewers.dry_flow.any():
        yield "criteria.min_dry_velocity has no effect: no manhole has a steady dry-weather inflow"
    if not least or not len(which := np.flatnonzero(sewers.existing & (sewers.dry_flow > 0))):
        return
    velocities = dry_velocities(sewers, pipes, upstream_crown)[which]
    for number, flow, velocity in zip(which, sewers.dry_flow[which], velocities, strict=True):
        if velocity < least * (1 - 1e-9):
            sewer, speed = sewers.records[number], f"{velocity:.2f} {units.length}/s"
            yield Notice(
                f"existing {sewer} runs at {speed} at its dry-weather flow of {flow:.4g} "
                f"{units.flow}, below the least of {least:g} (criteria.min_dry_velocity)",
                "existing sewers run too slowly in dry weather",
                f"{sewer} ({speed})",
                float(least - velocity),
            )
