"""The energy that a pipe's entrance needs, by FHWA's HDS-5 (3rd edition, Appendix A).

A culvert's square-edged headwall stands in for the wall of a manhole.
"""

import numpy as np

from ilsd.hydraulics.grade.flowing import Flowing
from ilsd.model.arrays import Floats, Quantity
from ilsd.model.units import ENGLISH

# K, M, c and Y for each of SHAPES: a concrete pipe, a concrete box and a corrugated pipe arch.
_CONSTANTS = np.array(
    [(0.0098, 2.0, 0.0398, 0.67), (0.061, 0.75, 0.0400, 0.80), (0.0083, 2.0, 0.0379, 0.69)]
).T
# The entrance is open up to the first value of Q/(A·√D), in feet, and submerged from the second.
_OPEN, _SUBMERGED = 3.5, 4.0
# An open entrance begins to control at this share of the critical slope, and does so wholly at it.
_NEARLY_STEEP = 0.85


def inlet_control(sewers: Flowing) -> tuple[Floats, Floats]:
    """Return the energy above each invert, and how far the entrance controls, from 0 to 1.

    Open: `HW/D = Ec/D + K·x^M − S/2`. Submerged: `HW/D = c·x² + Y − S/2`. Here `x = Q/(A·√D)`.
    """
    pipes = sewers.pipes
    k, m, c, y = _CONSTANTS[:, pipes.shape]
    x = np.sqrt(2 * ENGLISH.gravity * sewers.full_head / pipes.rise)
    wet = pipes.wetted(sewers.critical)
    unsubmerged = (sewers.critical + sewers.head(wet.area)) / pipes.rise + k * x**m
    submerged = ramp(x, _OPEN, _SUBMERGED)
    ratio = unsubmerged + submerged * (c * x**2 + y - unsubmerged) - np.maximum(pipes.slope, 0) / 2
    critical_slope = pipes.friction.slope(sewers.flow, wet, pipes.roughness)
    steep = ramp(pipes.slope / np.maximum(critical_slope, 1e-30), _NEARLY_STEEP, 1.0)
    return ratio * pipes.rise, np.maximum(steep, submerged)


def ramp(value: Quantity, start: float, end: float) -> Quantity:
    """Return 0 up to `start` and 1 from `end`, so that a change of regime has no jump in it."""
    return np.interp(value, (start, end), (0.0, 1.0))
