"""Laid or trial pipes as arrays: all that routing, the rules and the grade line know of them."""

from typing import NamedTuple

import numpy as np

from ilsd.hydraulics import manning, part_full
from ilsd.model.arrays import Floats, Quantity
from ilsd.model.problem import Problem
from ilsd.model.result import Design
from ilsd.model.units import Units

SHAPES = ("circular", "box", "arch")


class Friction(NamedTuple):
    """The friction law of a problem."""

    units: Units
    roughness_height: float | None = None  # None is Manning's formula

    @staticmethod
    def of(problem: Problem) -> "Friction":
        criteria = problem.criteria
        darcy = criteria.friction == "darcy"
        return Friction(problem.units, criteria.roughness_height if darcy else None)


class Pipes(NamedTuple):
    """Arrays that broadcast together, in feet or metres. Flows and areas are of all barrels."""

    friction: Friction
    rise: Quantity  # the diameter of a circle
    length: Quantity
    slope: Quantity
    roughness: Quantity  # Manning's n
    barrels: Quantity = 1
    shape: Quantity = 0  # a place in SHAPES
    span: Quantity = 0.0  # of a box or an arch

    @staticmethod
    def of(design: Design) -> "Pipes":
        """In the design's order, which is that of `Tree(design.sewers)`."""
        per_length = design.problem.units.sizes_per_length
        rows = [
            (s.diameter / per_length, s.length, s.slope, s.roughness, s.barrels)
            + (SHAPES.index(s.shape), (s.span or 0.0) / per_length)
            for s in design.sewers
        ]
        return Pipes(Friction.of(design.problem), *map(np.array, zip(*rows, strict=True)))

    def take(self, which: Quantity) -> "Pipes":
        """Index each array; a plain number stays as it is."""
        columns = (c[which] if isinstance(c, np.ndarray) else c for c in self[1:])
        return Pipes(self.friction, *columns)

    def full_area(self) -> Quantity:
        return self.barrels * manning.full_area(self.rise)

    def area(self, depth: Quantity) -> Quantity:
        return self.barrels * part_full.flow_area(depth, self.rise)

    def capacity(self) -> Quantity:
        """The just-full flow; none in a pipe that is flat or runs uphill."""
        return manning.capacity(self._conveyance(), self.slope)

    def friction_slope(self, flow: Quantity, depth: Quantity = None) -> Quantity:
        """The slope at which this flow is uniform at this depth, or else just full."""
        return manning.friction_slope(flow, self._conveyance(depth))

    def normal_depth(self, flow: Quantity) -> Floats:
        """NaN where the pipe cannot carry the flow with a free surface."""
        return part_full.normal_depth(
            flow / self.barrels, self.rise, self.slope, self.roughness, self.friction.units
        )

    def depth_of_area(self, area: Quantity) -> Floats:
        """The rise, if the pipe is too small."""
        return part_full.depth_of_area(area / self.barrels, self.rise)

    def _conveyance(self, depth: Quantity = None) -> Quantity:
        units = self.friction.units
        if depth is None:
            return self.barrels * manning.conveyance(self.rise, self.roughness, units)
        return self.barrels * part_full.part_conveyance(depth, self.rise, self.roughness, units)
