"""What a pond releases at each level, through an orifice or through the bare pipe.

The orifice is a round hole in a plate across the pipe's mouth. Its equations are those of the side
orifice in EPA SWMM 5 (`link.c`), with A its area, D its diameter and C its coefficient:

    covered, free     Q = C·A·√(2g·(level - centre))
    drowned           Q = C·A·√(2g·(level - tailwater))
    partly covered    Q = C·A·√(g·D)·((level - invert) / D)^1.5

The lesser of the free and the drowned flow passes. Units are ft and cfs, or m and m³/s.
"""

import math
from typing import NamedTuple

import numpy as np

from ilsd.model.arrays import Floats, Quantity
from ilsd.model.units import Units

# Orifices come in steps of the first size, and above the second in steps twice as large (in. or m).
SIZE_STEPS = {"english": (0.25, 12.0), "si": (0.005, 0.3)}
# A bare pipe has a square edge, which loses this share of its velocity head.
ENTRANCE_LOSS = 0.5
# The flows at which a rating is worked out, as shares of the greatest. Low ones lie closer.
_FLOW_SHARES = np.linspace(0.0, 1.0, 81) ** 2


class Backwater(NamedTuple):
    """The water stands this high at the top of a pond's pipe, at each of several `flows`.

    The levels have a row for each case of the water below, and a column for each flow.

    in_pipe: the HGL just inside the pipe, which is the tailwater of an orifice.
    headwater: the level that drives the flow into the bare pipe, by inlet or outlet control.
    may_siphon: whether the bare pipe, under inlet control with its lower end drowned, might fill
        and pass more than its inlet would.
    """

    flows: Floats
    in_pipe: Floats
    headwater: Floats
    may_siphon: bool = False

    def extend(self, levels: Floats, flows: Floats) -> Floats:
        """Return `levels` at other flows. Past the last, they rise with the square of the flow."""
        squares = self.flows**2
        weights = np.array([np.interp(flows, self.flows, row) for row in np.eye(len(squares))])
        beyond = np.maximum(flows**2 - squares[-1], 0.0) / (squares[-1] - squares[-2])
        weights[-1] += beyond
        weights[-2] -= beyond
        return np.asarray(levels @ weights)


class PondOutlet(NamedTuple):
    """A pond drains through this opening: an orifice, or with `is_pipe` the pipe's own mouth."""

    diameter: float
    invert: float
    coefficient: float
    units: Units
    is_pipe: bool = False

    @property
    def _unit_flow(self) -> float:
        """Return the flow under a unit of head."""
        area = math.pi / 4 * self.diameter**2
        return self.coefficient * area * math.sqrt(2 * self.units.gravity)

    def find_flow(self, level: Quantity, tailwater: Quantity = -math.inf) -> Quantity:
        """Return the flow through the orifice from water at `level` to lower water.

        A 6 in. orifice, with 4 ft of water over its centre:

        >>> from ilsd.model.units import ENGLISH
        >>> round(float(PondOutlet(0.5, 100.0, 0.6, ENGLISH).find_flow(104.25)), 3)
        1.891
        """
        depth, radius = np.maximum(level - self.invert, 0.0), self.diameter / 2
        partly = radius * (depth / self.diameter) ** 3
        head = np.minimum(
            np.where(depth < self.diameter, partly, depth - radius), level - tailwater
        )
        return self._unit_flow * np.sqrt(np.maximum(head, 0.0))

    def find_level(self, flow: Quantity, tailwater: Quantity = -math.inf) -> Quantity:
        """Return the level that drives this flow through the orifice: `find_flow` inverted."""
        head, radius = (flow / self._unit_flow) ** 2, self.diameter / 2
        depth = np.where(head < radius, self.diameter * np.cbrt(head / radius), head + radius)
        return np.maximum(self.invert + depth, tailwater + head)

    def rate(self, levels: Floats, backwater: Backwater) -> Floats:
        """Return the release in each case (rows) at each of these rising levels.

        It is negative where backwater flows in.
        """
        # A smooth entrance can pass more than the orifice equation gives, but not twice as much.
        flows = 2 * self.find_flow(levels[-1]) * _FLOW_SHARES
        if self.is_pipe:
            needed = backwater.extend(backwater.headwater, flows)
        else:
            needed = self.find_level(flows, backwater.extend(backwater.in_pipe, flows))
        release = [np.interp(levels, row, flows) for row in np.maximum.accumulate(needed, axis=1)]
        return np.asarray(release - self.find_flow(backwater.in_pipe[:, :1], levels))


def list_orifice_sizes(smallest: float, largest: float, units: Units) -> list[float]:
    """Return the sizes that can be made (in. or m), from `smallest` to just under `largest`.

    >>> from ilsd.model.units import ENGLISH
    >>> list_orifice_sizes(11.4, 13.5, ENGLISH)
    [11.5, 11.75, 12.0, 12.5, 13.0]
    """
    step, coarser = SIZE_STEPS[units.name]
    counts = range(math.ceil(smallest / step - 1e-6), math.ceil(largest / step - 1e-6))
    return [round(n * step, 6) for n in counts if n * step < coarser or n % 2 == 0]
