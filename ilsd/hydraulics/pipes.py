"""Laid or trial pipes as arrays: all that routing, the rules and the grade line know of them."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ilsd.hydraulics import darcy, manning, part_full, sections
from ilsd.hydraulics.sections import Wetted
from ilsd.model.arrays import Floats, Quantity
from ilsd.model.errors import InputError
from ilsd.model.problem import Problem
from ilsd.model.result import Design
from ilsd.model.units import Units

SHAPES = ("circular", "box", "arch")
CIRCULAR, BOX, ARCH = range(3)


class Friction(NamedTuple):
    """The friction law of a problem."""

    units: Units
    roughness_height: float | None = None  # None is Manning's formula

    @staticmethod
    def of(problem: Problem) -> "Friction":
        """Return the law that the criteria name. Raises InputError if it lacks its roughness."""
        criteria = problem.criteria
        if criteria.friction != "darcy":
            return Friction(problem.units)
        if criteria.roughness_height is None:
            raise InputError("criteria.friction = darcy needs criteria.roughness_height")
        return Friction(problem.units, criteria.roughness_height)

    def slope(self, flow: Quantity, wet: Wetted, roughness: Quantity) -> Quantity:
        """Return the slope at which this flow is uniform in this section."""
        if self.roughness_height is None:
            return manning.friction_slope(flow, self._conveyance(wet, roughness))
        return darcy.friction_slope(flow / wet.area, wet.radius, self.roughness_height, self.units)

    def flow(self, slope: Quantity, wet: Wetted, roughness: Quantity) -> Quantity:
        """Return the uniform flow in this section at this slope: the inverse of `slope`."""
        if self.roughness_height is None:
            return manning.capacity(self._conveyance(wet, roughness), slope)
        return wet.area * darcy.velocity(slope, wet.radius, self.roughness_height, self.units)

    def _conveyance(self, wet: Wetted, roughness: Quantity) -> Quantity:
        return self.units.manning / roughness * wet.area * wet.radius ** (2 / 3)


class Pipes(NamedTuple):
    """Pipes as arrays that broadcast together, in feet or metres.

    Flows (cfs or m³/s) and areas are those of all barrels together.
    """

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
        """Return a design's pipes in its own order, which is that of `Tree(design.sewers)`."""
        per_length = design.problem.units.sizes_per_length
        rows = [
            (s.diameter / per_length, s.length, s.slope, s.roughness, s.barrels)
            + (SHAPES.index(s.shape), (s.span or 0.0) / per_length)
            for s in design.sewers
        ]
        return Pipes(Friction.of(design.problem), *map(np.array, zip(*rows, strict=True)))

    def take(self, which: Quantity) -> "Pipes":
        """Return the pipes at these indices. A plain number stays as it is."""
        columns = [c[which] if isinstance(c, np.ndarray) else c for c in self[1:]]
        return Pipes(self.friction, *columns)

    @property
    def circular(self) -> bool:
        """Tell whether every pipe is round."""
        return not (self.shape.any() if isinstance(self.shape, np.ndarray) else self.shape)

    def wetted(self, depth: Quantity = None) -> Wetted:
        """Return the wetted section at this depth, or else that of the full pipe."""
        depth = self.rise if depth is None else depth
        one = part_full.circle(depth, self.rise)
        if not self.circular:
            span = np.where(self.shape == CIRCULAR, self.rise, self.span)
            others = sections.box(depth, self.rise, span), sections.arch(depth, self.rise, span)
            shape = np.asarray(self.shape, dtype=int)
            one = Wetted(*(np.choose(shape, each) for each in zip(one, *others, strict=True)))
        return Wetted(self.barrels * one.area, one.radius, self.barrels * one.width)

    def full_area(self) -> Quantity:
        """Return the area of the whole bore."""
        return self.barrels * manning.full_area(self.rise) if self.circular else self.wetted().area

    def area(self, depth: Quantity) -> Quantity:
        """Return the area of flow at this depth."""
        if self.circular:
            return self.barrels * part_full.flow_area(depth, self.rise)
        return self.wetted(depth).area

    def capacity(self) -> Quantity:
        """Return the just-full flow, which is 0 in a pipe that is flat or runs uphill."""
        if self._as_in_1984:
            return manning.capacity(self._conveyance(), self.slope)
        return self.friction.flow(self.slope, self.wetted(), self.roughness)

    def friction_slope(self, flow: Quantity, depth: Quantity = None) -> Quantity:
        """Return the slope at which this flow is uniform at this depth, or else just full."""
        if depth is None and self._as_in_1984:
            return manning.friction_slope(flow, self._conveyance())
        return self.friction.slope(flow, self.wetted(depth), self.roughness)

    def normal_depth(self, flow: Quantity) -> Floats:
        """Return the depth of uniform flow, or NaN where it can have no free surface."""
        units, roughness = self.friction.units, self.roughness
        if self.friction.roughness_height is not None:
            roughness = self._equivalent_roughness(flow)
        depth = part_full.normal_depth(flow / self.barrels, self.rise, self.slope, roughness, units)
        return self._mend_other_shapes(depth, flow, _normal_depth)

    def critical_depth(self, flow: Quantity) -> Floats:
        """Return the depth at which `Q²·T = g·A³`. It is at most the rise."""
        depth = part_full.critical_depth(flow / self.barrels, self.rise, self.friction.units)
        return self._mend_other_shapes(depth, flow, _critical_depth)

    def depth_of_area(self, area: Quantity) -> Floats:
        """Return the depth at which the flow has this area, or the rise if it cannot."""
        depth = part_full.depth_of_area(area / self.barrels, self.rise)
        return self._mend_other_shapes(depth, area, _depth_of_area)

    @property
    def _as_in_1984(self) -> bool:
        return self.friction.roughness_height is None and self.circular

    def _conveyance(self) -> Quantity:
        return self.barrels * manning.conveyance(self.rise, self.roughness, self.friction.units)

    def _equivalent_roughness(self, flow: Quantity) -> Quantity:
        """Return the n with which Manning gives Colebrook's normal depth.

        It hardly varies with depth, so a few rounds settle it.
        """
        units, depth = self.friction.units, self.rise / 2
        each = np.maximum(flow / self.barrels, 1e-12)
        for _ in range(6):
            wet = part_full.circle(depth, self.rise)
            by_manning = Friction(units).slope(each, wet, 1.0)
            roughness = np.sqrt(self.friction.slope(each, wet, 1.0) / by_manning)
            depth = part_full.normal_depth(each, self.rise, self.slope, roughness, units)
            depth = np.fmin(depth, part_full.GREATEST_FLOW_RATIO * self.rise)
        return roughness

    def _mend_other_shapes(
        self, depth: Floats, given: Quantity, solve: Callable[["Pipes", Floats], Floats]
    ) -> Floats:
        """Return a circle's depths, with those of the few boxes and arches solved anew."""
        if self.circular:
            return depth
        depth, given, *columns = np.broadcast_arrays(depth, given, *self[1:])
        pipes, depth = Pipes(self.friction, *columns), depth.copy()
        other = pipes.shape != CIRCULAR
        depth[other] = solve(Pipes(self.friction, *(c[other] for c in columns)), given[other])
        return depth


def _rising_root(excess: Callable[[Floats], Floats], high: Floats) -> Floats:
    """Return the depth up to `high` at which a rising function is 0.

    Three rounds of sampling take fewer numpy calls than halving would.
    """
    low, shares, each = np.zeros_like(high), np.linspace(0, 1, 33)[:, None], np.arange(len(high))
    for _ in range(3):
        depth = low + (high - low) * shares
        value = excess(depth)
        below = (value[1:-1] < 0).sum(axis=0)
        low, high = depth[below, each], depth[below + 1, each]
    lacking, gained = -value[below, each], value[below + 1, each] - value[below, each]
    return np.asarray(low + (high - low) * np.clip(lacking / np.maximum(gained, 1e-300), 0, 1))


def _normal_depth(pipes: Pipes, flow: Floats) -> Floats:
    def excess(depth: Floats) -> Quantity:
        return pipes.friction.flow(pipes.slope, pipes.wetted(depth), pipes.roughness) - flow

    fullest = pipes.rise * np.where(pipes.shape == BOX, 1 - 1e-9, sections.ARCH_GREATEST_FLOW_RATIO)
    return np.where(excess(fullest) >= 0, _rising_root(excess, fullest), np.nan)


def _critical_depth(pipes: Pipes, flow: Floats) -> Floats:
    def excess(depth: Floats) -> Quantity:
        wet = pipes.wetted(depth)
        return pipes.friction.units.gravity * wet.area**3 - flow**2 * wet.width

    return _rising_root(excess, pipes.rise * (1 - 1e-9))


def _depth_of_area(pipes: Pipes, area: Floats) -> Floats:
    return _rising_root(lambda depth: pipes.area(depth) - area, pipes.rise * 1.0)
