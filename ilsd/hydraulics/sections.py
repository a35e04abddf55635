"""The wetted section of one box or pipe arch, of a given rise and span in feet or metres."""

from typing import NamedTuple

import numpy as np

from ilsd.model.arrays import Quantity

# Corrugated Steel Pipe Design Manual, Tables 5.5 to 5.7, against the depth over the rise. The
# tables begin at 0.11; the zeros are ours.
_DEPTH = np.array([0, 0.11, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 1])
_AREA = np.array([0, 72, 157, 257, 356, 451, 541, 624, 697, 755, 776, 788]) / 1000
_RADIUS = np.array([0, 78, 148, 216, 271, 312, 342, 360, 365, 355, 341, 299]) / 1000
_WIDTH = np.array([0, 900, 982, 997, 976, 932, 870, 784, 664, 486, 349, 0]) / 1000
ARCH_GREATEST_FLOW_RATIO = 0.9


class Wetted(NamedTuple):
    """The wetted section of a pipe, in feet or metres."""

    area: Quantity
    radius: Quantity  # hydraulic
    width: Quantity  # of the surface


def box(depth: Quantity, rise: Quantity, span: Quantity) -> Wetted:
    """Return the wetted section of a box. Its roof adds to the perimeter only once it is full."""
    wet, free = np.clip(depth, 1e-9 * rise, rise), depth < rise
    return Wetted(span * wet, span * wet / (2 * (span + wet) - span * free), span * free)


def arch(depth: Quantity, rise: Quantity, span: Quantity) -> Wetted:
    """Return the wetted section of a pipe arch, from the manual's tables."""
    ratio = np.maximum(depth / rise, 1e-9)
    area, radius, width = (np.interp(ratio, _DEPTH, each) for each in (_AREA, _RADIUS, _WIDTH))
    return Wetted(area * span * rise, radius * rise, width * span)
