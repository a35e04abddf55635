"""A circular pipe flowing part full, with a constant Manning's n. Lengths in feet or metres."""

from collections.abc import Callable

import numpy as np

from ilsd.model.arrays import Floats, Quantity
from ilsd.model.units import Units

# Conveyance peaks at this depth ratio, about 7.6% above its full-bore value.
GREATEST_FLOW_RATIO = 0.9382


def _angle(depth: Quantity, diameter: Quantity) -> Quantity:
    return 2 * np.arccos(1 - 2 * np.clip(depth / diameter, 1e-9, 1.0))


def flow_area(depth: Quantity, diameter: Quantity) -> Quantity:
    angle = _angle(depth, diameter)
    return diameter**2 / 8 * (angle - np.sin(angle))


def top_width(depth: Quantity, diameter: Quantity) -> Quantity:
    return diameter * np.sin(_angle(depth, diameter) / 2)


def part_conveyance(
    depth: Quantity, diameter: Quantity, roughness: Quantity, units: Units
) -> Quantity:
    area = flow_area(depth, diameter)
    radius = area / (_angle(depth, diameter) * diameter / 2)
    return units.manning / roughness * area * radius ** (2 / 3)


def specific_force(depth: Quantity, flow: Quantity, diameter: Quantity, units: Units) -> Quantity:
    """Momentum plus pressure, `Q²/gA + A·ȳ`: equal on both sides of a hydraulic jump."""
    area = flow_area(depth, diameter)
    pressure = area * (depth - diameter / 2) + top_width(depth, diameter) ** 3 / 12
    return flow**2 / (units.gravity * area) + pressure


def depth_of_area(area: Quantity, diameter: Quantity) -> Floats:
    """The depth at which the flow has this area; the diameter if the pipe is too small."""
    target = np.clip(8 * area / diameter**2, 1e-12, 2 * np.pi - 1e-12)
    # Newton's method on angle - sin(angle), from the nearer end of the symmetric curve.
    nearer = np.minimum(target, 2 * np.pi - target)
    angle = np.cbrt(6 * nearer)
    for _ in range(5):
        angle = angle - (angle - np.sin(angle) - nearer) / (1 - np.cos(angle))
    angle = np.where(target > np.pi, 2 * np.pi - angle, angle)
    return np.asarray(diameter / 2 * (1 - np.cos(angle / 2)))


def _rising_root(excess: Callable[[Floats], Floats], highest: Quantity) -> Floats:
    high = np.asarray(highest, dtype=float)
    low = np.zeros_like(high)
    for _ in range(45):
        middle = (low + high) / 2
        above = excess(middle) > 0
        low, high = np.where(above, low, middle), np.where(above, middle, high)
    return low


def normal_depth(
    flow: Quantity, diameter: Quantity, slope: Quantity, roughness: Quantity, units: Units
) -> Floats:
    """The depth of uniform flow; NaN where the pipe cannot carry the flow with a free surface.

    Example 1 of the Corrugated Steel Pipe Design Manual, chapter 5:

    >>> from ilsd.model.units import ENGLISH
    >>> print(f"{normal_depth(40.0, 3.0, 0.01, 0.013, ENGLISH):.1f}")
    1.7
    """
    root_slope = np.sqrt(np.maximum(slope, 0.0))

    def excess(depth: Floats) -> Floats:
        return np.asarray(part_conveyance(depth, diameter, roughness, units) * root_slope - flow)

    highest = GREATEST_FLOW_RATIO * diameter
    return np.where(excess(highest) >= 0, _rising_root(excess, highest), np.nan)


def critical_depth(flow: Quantity, diameter: Quantity, units: Units) -> Floats:
    """The depth at which `Q²·T = g·A³`."""
    return _rising_root(
        lambda depth: (
            units.gravity * flow_area(depth, diameter) ** 3 - flow**2 * top_width(depth, diameter)
        ),
        diameter,
    )
