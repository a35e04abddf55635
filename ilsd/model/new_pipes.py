"""The pipes that a design puts into a SWMM model."""

from collections.abc import Iterable
from typing import NamedTuple

from ilsd.model.result import Design, SewerDesign
from ilsd.model.units import Units


class NewPipe(NamedTuple):
    """This circular pipe takes the place of a conduit. It is in feet or metres."""

    diameter: float
    barrels: int
    roughness: float
    upstream_invert: float
    downstream_invert: float


def list_new_pipes(sewers: Iterable[SewerDesign], units: Units) -> dict[str, NewPipe]:
    """Return the pipe of each circular sewer, by the name of its conduit."""
    per_length = units.sizes_per_length
    return {
        s.id: NewPipe(
            s.diameter / per_length, s.barrels, s.roughness, s.upstream_invert, s.downstream_invert
        )
        for s in sewers
        if s.shape == "circular"
    }


def list_design_pipes(design: Design) -> dict[str, NewPipe]:
    """Return the circular sewers' pipes, and those of other conduits that an upgrade changes."""
    units = design.problem.units
    pipes = list_new_pipes(design.sewers, units)
    for each in design.upgrade.pipes if design.upgrade else ():
        if not each.in_sewers:
            inverts = each.upstream_invert, each.downstream_invert
            diameter = each.diameter / units.sizes_per_length
            pipes[each.id] = NewPipe(diameter, each.barrels, each.roughness, *inverts)
    return pipes
