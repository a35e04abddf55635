"""Darcy-Weisbach friction with Colebrook's factor, for any shape and depth.

`S = f·V²/(8gR)` and `1/√f = −2·log10(ks/14.8R + 2.51/(Re·√f))`, with `Re = 4RV/ν`. Lengths,
the roughness height `ks` among them, are in feet or metres.
"""

import math

import numpy as np

from ilsd.model.arrays import Quantity
from ilsd.model.units import Units

VISCOSITY = {"english": 1.08e-5, "si": 1.00e-6}  # of water at 20 °C, ft²/s or m²/s
_TWO_LOG10 = 2 / math.log(10)


def _wall(radius: Quantity, height: float) -> Quantity:
    # The equation has no root in a film that is thinner than the roughness.
    return np.minimum(height / (14.8 * radius), 0.5)


def velocity(slope: Quantity, radius: Quantity, height: float, units: Units) -> Quantity:
    """Return the velocity of uniform flow, for which Colebrook's equation is explicit.

    Chin's Example 5.45, a full pipe of 0.602 m:

    >>> from ilsd.model.units import SI
    >>> print(f"{velocity(0.005, 0.602 / 4, 0.0017, SI):.2f}")
    1.51
    """
    shear = np.sqrt(8 * units.gravity * radius * np.maximum(slope, 0.0))
    viscous = 2.51 * VISCOSITY[units.name] / np.maximum(4 * radius * shear, 1e-300)
    return np.maximum(-2 * shear * np.log10(_wall(radius, height) + viscous), 0.0)


def friction_slope(speed: Quantity, radius: Quantity, height: float, units: Units) -> Quantity:
    """Return the inverse of `velocity`, by Newton's method on Colebrook's logarithm."""
    reynolds = np.clip(4 * radius * speed / VISCOSITY[units.name], 1e-9, 1e12)
    wall, viscous = _wall(radius, height), 2.51 * _TWO_LOG10 / reynolds
    log = np.minimum(np.log(wall + 8 * viscous), 0.0)
    for _ in range(5):
        power = np.exp(log)
        log = log - (power - wall + viscous * log) / (power + viscous)
    return (speed / (_TWO_LOG10 * log)) ** 2 / (8 * units.gravity * radius)
