"""Warn of existing sewers that run too slowly in dry weather."""

from collections.abc import Iterator

import numpy as np

from ilsd.criteria.dry_weather import find_slowest_velocities
from ilsd.hydraulics.pipes import Pipes
from ilsd.model.arrays import Floats
from ilsd.model.notices import Notice
from ilsd.optimize.rules.sewers import Sewers


def slow_in_dry_weather(sewers: Sewers, pipes: Pipes, upstream_crown: Floats) -> Iterator[str]:
    """The existing sewers that fail the rule, or that it has nothing to act on."""
    least, units = sewers.problem.criteria.min_dry_velocity, sewers.problem.units
    if least and not sewers.dry_flow.any():
        yield "criteria.min_dry_velocity has no effect: no manhole has a steady dry-weather inflow"
    if not least or not len(which := np.flatnonzero(sewers.existing & (sewers.dry_flow > 0))):
        return
    velocities = find_slowest_velocities(sewers.tree, pipes, sewers.dry_flow, upstream_crown)[which]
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
