"""The steady water surface along pipes, by the direct step method. Steps lie along axis 0."""

from typing import NamedTuple

import numpy as np

from ilsd.hydraulics.grade.flowing import Flowing
from ilsd.model.arrays import Bools, Floats, Quantity

# Shares of the way from one depth to the next: fine at both ends, where a profile bends most.
_STEPS = (1 - np.cos(np.linspace(0.0, np.pi, 15))) / 2
# The depth ratio at which a circle conveys as much as when full. The surface has a kink there.
_BRIM = 0.8196


class Profile(NamedTuple):
    """Depths from a control section onward, with the distance from each to the next."""

    depth: Floats
    energy: Floats
    step: Floats

    def at(self, distance: Quantity) -> tuple[Floats, Floats]:
        """Return the depth and energy this far from the control. Past the last depth they hold."""
        beyond = np.cumsum(self.step, axis=0) - distance
        passed = np.minimum(np.maximum(1 - beyond / np.maximum(self.step, 1e-30), 0.0), 1.0)
        depth, energy = (
            each[0] + ((each[1:] - each[:-1]) * passed).sum(axis=0) for each in self[:2]
        )
        return depth, energy


def backwater_profile(sewers: Flowing, start: Floats) -> Profile:
    """Return the subcritical or pressure profile upstream from a depth of critical or more."""
    pipes, overloaded = sewers.pipes, sewers.overloaded
    first = np.where(overloaded, start, np.minimum(start, pipes.rise))
    last = np.where(
        overloaded, np.maximum(start, pipes.rise), np.maximum(sewers.normal, sewers.critical)
    )
    knee = np.minimum(
        np.maximum(_BRIM * pipes.rise, np.minimum(first, last)), np.maximum(first, last)
    )
    pressure = last + overloaded * (sewers.full_slope - pipes.slope) * pipes.length
    legs = start[None], _leg(first, knee), _leg(knee, last)[1:], pressure[None]
    return _profile(sewers, np.concatenate(legs))


def rapid_profile(sewers: Flowing) -> Profile:
    """Return the supercritical profile of a steep pipe, down from critical depth at its
    entrance.
    """
    return _profile(sewers, _leg(sewers.critical, np.fmin(sewers.normal, sewers.critical)))


def holds_jump(sewers: Flowing, deep: Floats, rapid: Floats) -> Bools:
    """Tell whether water this deep stops the rapid flow, by its force or by drowning the pipe.

    The force, `Q²/gA + A·ȳ`, is equal on both sides of a jump. Its second term grows by `A·dy`.
    """
    depth = _leg(rapid, deep)
    area = sewers.pipes.area(depth)
    pressure = ((area[1:] + area[:-1]) / 2 * np.diff(depth, axis=0)).sum(axis=0)
    momentum = 2 * area[[0, -1]] * sewers.head(area[[0, -1]])
    stronger = (pressure > momentum[0] - momentum[1]) | (deep >= sewers.pipes.rise)
    return np.asarray(stronger & above_critical(sewers, deep))


def above_critical(sewers: Flowing, depth: Floats) -> Bools:
    """Tell whether each depth is clearly more than critical depth."""
    return np.asarray(depth > sewers.critical * (1 + 1e-4))


def _leg(start: Floats, end: Floats) -> Floats:
    """Return the depths from `start` to `end`, with the shape (steps, pipes)."""
    return np.asarray(start + np.multiply.outer(_STEPS, end - start))


def _profile(sewers: Flowing, depth: Floats) -> Profile:
    """Return the energy at each of these depths, and the distance from each to the next."""
    pipes = sewers.pipes
    wet = pipes.wetted(depth)
    energy = depth + sewers.head(wet.area)
    # In theory a pipe conveys most just below its crown, but a ripple there fills it. So it is
    # never credited with less friction than when full, and has one normal depth at most.
    friction = pipes.friction.slope(sewers.flow, wet, pipes.roughness)
    friction = np.maximum(friction, sewers.full_slope)
    gain = np.abs((friction[1:] + friction[:-1]) / 2 - pipes.slope)
    return Profile(depth, energy, np.abs(energy[1:] - energy[:-1]) / np.maximum(gain, 1e-30))
