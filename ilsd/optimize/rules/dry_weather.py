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


def slow_in_dry_weather(sewers: Sewers, pipes: Pipes) -> Iterator[Notice]:
    """The existing sewers that fail the rule. One with no normal depth is taken to run full."""
    least, units = sewers.problem.criteria.min_dry_velocity, sewers.problem.units
    if not least or not len(which := np.flatnonzero(sewers.existing & (sewers.dry_flow > 0))):
        return
    pipes, flows = pipes.take(which), sewers.dry_flow[which]
    depth = np.fmin(pipes.normal_depth(flows), pipes.rise)
    for number, flow, velocity in zip(which, flows, flows / pipes.area(depth), strict=True):
        if velocity < least * (1 - 1e-9):
            sewer, speed = sewers.records[number], f"{velocity:.2f} {units.length}/s"
            yield Notice(
                f"existing {sewer} runs at {speed} at its dry-weather flow of {flow:.4g} "
                f"{units.flow}, below the least of {least:g} (criteria.min_dry_velocity)",
                "existing sewers run too slowly in dry weather",
                f"{sewer} ({speed})",
                float(least - velocity),
            )
