"""The steady water surface along one pipe, by the direct step method."""

import math
from typing import NamedTuple

import numpy as np

from ilsd.hydraulics.manning import friction_slope
from ilsd.hydraulics.part_full import flow_area, part_conveyance, specific_force
from ilsd.model.arrays import Floats, Quantity
from ilsd.model.units import Units

# Shares of the way to the depth that a profile tends to: fine at both ends, where it bends most.
_STEPS = (1 - np.cos(np.linspace(0.0, np.pi, 80))) / 2 * (1 - 1e-6)


class Pipe(NamedTuple):
    flow: float
    diameter: float
    length: float
    slope: float
    roughness: float
    normal_depth: float  # NaN if the flow cannot pass with a free surface
    critical_depth: float
    units: Units

    @property
    def steep(self) -> bool:
        return self.normal_depth < self.critical_depth

    def area(self, depth: Quantity) -> Quantity:
        return flow_area(depth, self.diameter)

    def energy(self, depth: Quantity) -> Quantity:
        return depth + (self.flow / self.area(depth)) ** 2 / (2 * self.units.gravity)

    def force(self, depth: Quantity) -> Quantity:
        return specific_force(depth, self.flow, self.diameter, self.units)

    def rise(self, depth: Quantity) -> Quantity:
        """How fast the energy above the invert grows upstream."""
        conveyance = part_conveyance(depth, self.diameter, self.roughness, self.units)
        return friction_slope(self.flow, conveyance) - self.slope


class Surface(NamedTuple):
    distance: Floats  # from the upstream end, rising
    depth: Floats  # of the hydraulic grade above the invert
    regime: str


def water_surface(pipe: Pipe, tail_depth: float) -> Surface:
    """`tail_depth` is the level in the manhole below, above this pipe's invert there."""
    distance = np.linspace(0.0, pipe.length, 41)
    from_end = pipe.length - distance
    if not pipe.flow:
        depth = np.maximum(tail_depth - from_end * pipe.slope, 0.0)
        return Surface(distance, depth, "still" if depth.any() else "dry")

    depth = np.interp(from_end, *_backwater(pipe, max(tail_depth, pipe.critical_depth)))
    if pipe.steep and depth[0] <= pipe.critical_depth * (1 + 1e-4):
        # Critical depth at the entrance controls, as far as a jump to the backwater, if any.
        rapid = np.interp(distance, *_varied(pipe, pipe.critical_depth, pipe.normal_depth))
        held_back = np.logical_or.accumulate(
            (depth > pipe.critical_depth * (1 + 1e-4)) & (pipe.force(depth) > pipe.force(rapid))
        )
        regime = "jump" if held_back.any() else "supercritical"
        return Surface(distance, np.where(held_back, depth, rapid), regime)
    full = depth >= pipe.diameter * (1 - 1e-6)
    regime = "full" if full.all() else "partly full" if full[[0, -1]].any() else "subcritical"
    return Surface(distance, depth, regime)


def _backwater(pipe: Pipe, start: float) -> tuple[Floats, Floats]:
    """Distances from the downstream end, and the subcritical or pressure depth at each."""
    full_rise, reach = float(pipe.rise(pipe.diameter)), 0.0
    distance, depth = np.zeros(1), np.array([start])
    if start >= pipe.diameter:
        reach = (start - pipe.diameter) / -full_rise if full_rise < 0 else math.inf
        if reach >= pipe.length:
            return np.array([0.0, pipe.length]), np.array([start, start + full_rise * pipe.length])
    free = min(start, pipe.diameter)
    if pipe.rise(free) <= 0:
        target = float(np.fmax(pipe.normal_depth, pipe.critical_depth))
    else:
        target = pipe.normal_depth if pipe.normal_depth >= free - 1e-9 else pipe.diameter
    further, depths = _varied(pipe, free, target)
    distance, depth = np.append(distance, reach + further), np.append(depth, depths)
    if target == pipe.diameter and distance[-1] < pipe.length:
        pressure = pipe.diameter + full_rise * (pipe.length - distance[-1])
        distance, depth = np.append(distance, pipe.length), np.append(depth, pressure)
    return distance, depth


def _varied(pipe: Pipe, start: float, target: float) -> tuple[Floats, Floats]:
    """Gradually varied flow from one depth toward another, and how far each depth lies."""
    depth = start + (target - start) * _STEPS
    rise = np.maximum(np.abs(pipe.rise((depth[:-1] + depth[1:]) / 2)), 1e-30)
    return np.append(0.0, np.cumsum(np.abs(np.diff(pipe.energy(depth))) / rise)), depth
