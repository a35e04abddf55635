"""A circular pipe flowing part full, with a constant Manning's n. Lengths in feet or metres."""

from functools import cache

import numpy as np

from ilsd.hydraulics.sections import Wetted
from ilsd.model.arrays import Floats, Quantity
from ilsd.model.units import Units

# Conveyance peaks at this depth ratio, about 7.6% above its full-bore value.
GREATEST_FLOW_RATIO = 0.9382


def _angle(depth: Quantity, diameter: Quantity) -> Quantity:
    """Return the angle, in radians, that the water surface spans at the centre."""
    return 2 * np.arccos(1 - 2 * np.minimum(np.maximum(depth / diameter, 1e-9), 1.0))


def flow_area(depth: Quantity, diameter: Quantity) -> Quantity:
    """Return the area of flow at this depth."""
    angle = _angle(depth, diameter)
    return diameter**2 / 8 * (angle - np.sin(angle))


def circle(depth: Quantity, diameter: Quantity) -> Wetted:
    """Return the wetted section at this depth."""
    angle = _angle(depth, diameter)
    area = diameter**2 / 8 * (angle - np.sin(angle))
    return Wetted(area, area / (angle * diameter / 2), diameter * np.sin(angle / 2))


def depth_of_area(area: Quantity, diameter: Quantity) -> Floats:
    """Return the depth at which the flow has this area, or the diameter if it cannot."""
    target = np.clip(8 * area / diameter**2, 1e-12, 2 * np.pi - 1e-12)
    # Newton's method on angle - sin(angle), from the nearer end of the symmetric curve.
    nearer = np.minimum(target, 2 * np.pi - target)
    angle = np.cbrt(6 * nearer)
    for _ in range(5):
        angle = angle - (angle - np.sin(angle) - nearer) / (1 - np.cos(angle))
    angle = np.where(target > np.pi, 2 * np.pi - angle, angle)
    return np.asarray(diameter / 2 * (1 - np.cos(angle / 2)))


@cache
def _unit_pipe(top: float) -> tuple[Floats, Wetted]:
    """Return depths up to `top` in a pipe of unit diameter, and their wetted sections."""
    depth = top * np.sin(np.linspace(0.0, np.pi / 2, 4096)) ** 2
    return depth, circle(depth, 1.0)


# Each table is of a power that grows about as the depth does, so that it interpolates well.
@cache
def _normal_table() -> tuple[Floats, Floats]:
    depth, wet = _unit_pipe(GREATEST_FLOW_RATIO)
    return (wet.area * wet.radius ** (2 / 3)) ** (6 / 13), depth


@cache
def _critical_table() -> tuple[Floats, Floats]:
    depth, wet = _unit_pipe(1.0)
    return (wet.area**3 / wet.width) ** (1 / 4), depth


def normal_depth(
    flow: Quantity, diameter: Quantity, slope: Quantity, roughness: Quantity, units: Units
) -> Floats:
    """Return the depth of uniform flow, or NaN where it can have no free surface.

    Example 1 of the Corrugated Steel Pipe Design Manual, chapter 5:

    >>> from ilsd.model.units import ENGLISH
    >>> print(f"{normal_depth(40.0, 3.0, 0.01, 0.013, ENGLISH):.1f}")
    1.7
    """
    unit_flow = units.manning / roughness * diameter ** (8 / 3) * np.sqrt(np.maximum(slope, 1e-200))
    ratio = np.interp((flow / unit_flow) ** (6 / 13), *_normal_table(), right=np.nan)
    return np.asarray(ratio * diameter)


def critical_depth(flow: Quantity, diameter: Quantity, units: Units) -> Floats:
    """Return the depth at which `Q²·T = g·A³`."""
    factor = (flow**2 / (units.gravity * diameter**5)) ** (1 / 4)
    return np.asarray(np.interp(factor, *_critical_table()) * diameter)
