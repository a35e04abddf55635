"""Manning's formula for a pipe flowing just full. Lengths in feet or metres."""

import numpy as np

from ilsd.model.arrays import Quantity
from ilsd.model.units import Units


def full_area(diameter: Quantity) -> Quantity:
    """Return the area of a circle."""
    return np.pi / 4 * diameter**2


def conveyance(diameter: Quantity, roughness: Quantity, units: Units) -> Quantity:
    """Return `(k/n)·A·R^(2/3)`, the capacity at unit slope (the guide's Eq. 16)."""
    return units.manning / roughness * (full_area(diameter) * (diameter / 4) ** (2 / 3))


def capacity(pipe_conveyance: Quantity, slope: Quantity) -> Quantity:
    """Return the just-full flow, which is 0 in a pipe that is flat or runs uphill.

    Example 1 of the Corrugated Steel Pipe Design Manual, chapter 5:

    >>> from ilsd.model.units import ENGLISH
    >>> print(f"{capacity(conveyance(3.0, 0.013, ENGLISH), 0.01):.1f}")
    66.7
    """
    return pipe_conveyance * np.sqrt(np.maximum(slope, 0.0))


def friction_slope(flow: Quantity, pipe_conveyance: Quantity) -> Quantity:
    """Return the slope at which this flow just fills the pipe."""
    return (flow / pipe_conveyance) ** 2
