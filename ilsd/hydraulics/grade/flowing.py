"""Pipes with their steady flows, and the water that a loss method finds in them."""

from typing import NamedTuple

import numpy as np

from ilsd.hydraulics.pipes import CIRCULAR, Pipes
from ilsd.model.arrays import Bools, Floats, Ints, Quantity

# A level may pass a crown or a limit by this much, in feet or metres.
TOLERANCE = 1e-6
LOSS_KINDS = (
    *("none", "terminal", "straight", "transition", "bend", "junction"),
    *("inlet control", "access hole", "given"),
)
NONE, TERMINAL, STRAIGHT, TRANSITION, BEND, JUNCTION, INLET_CONTROL, ACCESS_HOLE, GIVEN = range(9)
# The square of the Froude number at `Flowing.calm`.
CALM_FROUDE = 0.8


class Flowing(NamedTuple):
    """Pipes with their steady flows, and all about them that does not depend on the water below.

    Each array has one entry for each pipe. Depths and velocity heads are in feet or metres.
    """

    pipes: Pipes
    flow: Floats
    normal: Floats  # NaN if the flow is more than the just-full capacity
    critical: Floats
    calm: Floats  # a depth a little above critical
    normal_head: Floats  # the velocity head at normal depth
    full_head: Floats
    full_slope: Floats  # of friction

    def take(self, which: Quantity) -> "Flowing":
        """Return the pipes at these indices."""
        return Flowing(self.pipes.take(which), *[column[which] for column in self[1:]])

    @property
    def overloaded(self) -> Bools:
        """Tell which pipes carry more than their just-full capacity."""
        return np.asarray(np.isnan(self.normal))

    @property
    def steep(self) -> Bools:
        """Tell which pipes have a normal depth at or below critical depth."""
        return self.normal <= self.critical

    def head(self, area: Quantity) -> Quantity:
        """Return the velocity head of each flow when it fills this area."""
        return _head(self.pipes, self.flow, area)

    def energy(self, depth: Quantity) -> Quantity:
        """Return the specific energy of each flow at this depth."""
        return depth + self.head(self.pipes.area(depth))

    def surcharge(self, water: "Headwater") -> Floats:
        """Return the greatest height of the HGL above each crown; it is negative below the
        crown.
        """
        return np.asarray(water.deepest - self.pipes.rise)

    def surcharged(self, water: "Headwater") -> Bools:
        """Tell in which pipes the HGL stands above the crown."""
        return self.surcharge(water) > TOLERANCE


class Headwater(NamedTuple):
    """The water in each pipe and in the manhole at its upper end, as a loss method finds it.

    Heights are in feet or metres above the pipe's own invert: at its upper end, unless their
    names say lower.
    """

    level: Floats  # in the manhole
    depth: Floats  # of the hydraulic grade in the pipe
    energy: Floats
    lower_depth: Floats
    lower_energy: Floats
    loss: Floats  # in the manhole
    kind: Ints  # a place in LOSS_KINDS

    @property
    def deepest(self) -> Floats:
        """Return the greatest depth of the HGL in each pipe."""
        return np.asarray(np.maximum(self.depth, self.lower_depth))


def carry_flow(pipes: Pipes, flow: Floats) -> Flowing:
    """Return the pipes with their normal and critical depths at this flow (one for each pipe)."""
    if pipes.circular:
        pipes = pipes._replace(shape=CIRCULAR, span=0.0)  # plain numbers are quicker
    flow = flow * (flow > 1e-9)
    full_slope = pipes.friction_slope(flow)
    # The margin keeps a pipe that was laid to run just full from being overloaded by rounding.
    overloaded = full_slope > pipes.slope * (1 + 1e-6)
    normal = np.where(overloaded, np.nan, pipes.normal_depth(flow))
    return Flowing(
        pipes,
        flow,
        normal,
        pipes.critical_depth(flow),
        pipes.critical_depth(flow / CALM_FROUDE**0.5),
        _head(pipes, flow, pipes.area(normal)),
        _head(pipes, flow, pipes.full_area()),
        full_slope,
    )


def _head(pipes: Pipes, flow: Floats, area: Quantity) -> Quantity:
    return (flow / area) ** 2 / (2 * pipes.friction.units.gravity)
