"""FHWA's energy grade line and access-hole losses (HEC-22, 3rd edition, 7.1.6.7 and 7.5).

The level of a manhole is its energy grade. The equations hold in any consistent units.
"""

from typing import NamedTuple

import numpy as np

from ilsd.hydraulics.grade.flowing import ACCESS_HOLE, NONE, Flowing, Headwater
from ilsd.hydraulics.grade.manholes import Manholes
from ilsd.model.arrays import Bools, Floats, Quantity

EXIT_TO_MANHOLE, EXIT_TO_STILL_WATER, ENTRANCE = 0.4, 1.0, 0.2
HIGHEST_PLUNGE = 10.0  # in diameters
# The coefficient of each floor, at levels of up to 1 diameter and from 2.5 diameters.
BENCHING = {
    "flat": (-0.05, -0.05),
    "depressed": (0.0, 0.0),
    "half": (-0.85, -0.05),
    "full": (-0.93, -0.25),
    "improved": (-0.98, -0.60),
}


class End(NamedTuple):
    """The energy above the invert, and the velocity head, at one end of each pipe."""

    energy: Floats
    head: Floats


def access_hole(
    sewers: Flowing, tail: Floats, at_outlet: Quantity, manholes: Manholes, benching: str
) -> Headwater:
    """Return the water in each pipe and its upper manhole by HEC-22. This is a `LossMethod`."""
    lower, drowned, free = _lower_end(sewers, tail, at_outlet)
    upper, supercritical = _upper_end(sewers, lower, drowned, free)
    level = find_hole_level(sewers, upper, supercritical, manholes, benching)
    return Headwater(
        level,
        upper.energy - upper.head,
        upper.energy,
        lower.energy - lower.head,
        lower.energy,
        loss=level - upper.energy,
        kind=np.where(sewers.flow > 0, ACCESS_HOLE, NONE),
    )


def _lower_end(sewers: Flowing, tail: Floats, at_outlet: Quantity) -> tuple[End, Bools, Bools]:
    """Return each pipe's lower end, whether it is drowned, and whether it discharges freely."""
    rise, normal, overloaded = sewers.pipes.rise, sewers.normal, sewers.overloaded
    brink = (sewers.critical + rise) / 2 * (sewers.flow > 0)
    below = np.where(at_outlet & ~sewers.steep, np.maximum(tail, brink), tail)
    drowned = below >= rise
    free = (below <= sewers.critical) & ~drowned
    uniform = free | (below <= normal)
    head = np.where(uniform, sewers.normal_head, sewers.head(sewers.pipes.area(below)))
    head = np.where(overloaded, sewers.full_head, head)
    energy = below + np.where(at_outlet, EXIT_TO_STILL_WATER, EXIT_TO_MANHOLE) * head
    energy = np.where(uniform, np.fmax(energy, normal + head), energy)
    energy = np.where(free & ~overloaded, normal + head, energy)
    # Our rule for a pipe with no normal depth: it leaves no lower than at a free outfall.
    energy = np.where(overloaded, np.maximum(energy, brink + head), energy)
    return End(energy, head), drowned, free


def _upper_end(sewers: Flowing, lower: End, drowned: Bools, free: Bools) -> tuple[End, Bools]:
    """Return each pipe's upper end, and whether the flow is supercritical there."""
    pipes, steep, overloaded = sewers.pipes, sewers.steep, sewers.overloaded
    friction = np.where(drowned | steep | overloaded, sewers.full_slope, pipes.slope)
    energy = lower.energy + (friction - pipes.slope) * pipes.length
    backed_up = (energy - lower.head > np.maximum(sewers.normal, sewers.critical)) & ~(steep & free)
    carried = backed_up | overloaded
    own = np.maximum(sewers.normal + sewers.normal_head, lower.energy - pipes.slope * pipes.length)
    upper = End(np.where(carried, energy, own), np.where(carried, lower.head, sewers.normal_head))
    return upper, steep & ~carried


def find_hole_level(
    sewers: Flowing, upper: End, supercritical: Bools, manholes: Manholes, benching: str
) -> Floats:
    """Return the level in each manhole, in feet or metres above the outgoing invert.

    It is the greater of outlet and inlet control, raised for plunging, angles and benching.
    """
    rise = sewers.pipes.rise
    intensity = np.sqrt(2 * sewers.full_head / rise)  # Q / (A·√(g·D))
    first = np.maximum(
        np.where(supercritical, 0.0, upper.energy + ENTRANCE * upper.head),
        rise * np.maximum(intensity**2, 1.6 * intensity**0.67),
    )
    # Our rule for a basin: its inflows come to rest in the pool, and add nothing.
    added = np.maximum(_coefficient(sewers, first, manholes, benching), 0.0) * ~manholes.stores
    return np.where(first > upper.energy, first + added * (first - upper.energy), upper.energy)


def _coefficient(sewers: Flowing, first: Floats, manholes: Manholes, benching: str) -> Quantity:
    """Return `CB + Cθ + CP` for each manhole, given the first estimate of its level."""
    rise, inflows, highest = (
        sewers.pipes.rise,
        manholes.feeders.flow,
        HIGHEST_PLUNGE * sewers.pipes.rise,
    )
    outflow, piped = np.maximum(sewers.flow, 1e-9), inflows.sum(axis=-1)

    falls = np.minimum(manholes.height, np.asarray(highest)[..., None]) - first[..., None]
    from_rim = np.maximum(np.minimum(manholes.rim, highest) - first, 0.0)
    plunging = (inflows * np.maximum(falls, 0.0)).sum(axis=-1)
    plunging += np.maximum(sewers.flow - piped, 0.0) * from_rim

    level = inflows * (manholes.height <= first[..., None])
    joining = level.sum(axis=-1)
    turn = (level * manholes.angle).sum(axis=-1) / np.maximum(joining, 1e-300)
    # HEC-22 takes the cosine of half the angle between the pipes, which is 180° less the turn.
    turning = 4.5 * joining * np.sin(turn * (np.pi / 360))

    floor = np.interp(first / rise, (1.0, 2.5), BENCHING[benching]) * (piped > 0)
    return floor + (turning + plunging / rise) / outflow
