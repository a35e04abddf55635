"""Form losses at manholes, after the Corrugated Steel Pipe Design Manual, chapter 5.

Each is a rise of the hydraulic grade across the manhole, in feet or metres.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ilsd.model.units import Units

STRAIGHT_THROUGH = 0.05
CONTRACTION, EXPANSION = 0.1, 0.2
# The manual's bend formula holds to this angle, in degrees.
GENTLE_BEND = 40.0


class Stream(NamedTuple):
    """The water in one pipe where it meets the manhole."""

    flow: float
    area: float
    angle: float = 0.0  # degrees by which it must turn to follow the outgoing pipe

    def head(self, units: Units) -> float:
        return (self.flow / self.area) ** 2 / (2 * units.gravity) if self.flow else 0.0


def terminal_loss(out: Stream, units: Units) -> float:
    """The water starts from rest."""
    return out.head(units)


def straight_loss(out: Stream, units: Units) -> float:
    return STRAIGHT_THROUGH * out.head(units)


def transition_loss(entering: Stream, out: Stream, units: Units) -> float:
    gain = out.head(units) - entering.head(units)
    return CONTRACTION * gain if gain > 0 else EXPANSION * -gain


def bend_loss(out: Stream, angle: float, units: Units) -> float:
    """`0.25·√(Δ/90)` velocity heads. A sharper turn loses `1.5·(1 − cos Δ)`, a stand-in."""
    gentle = 0.25 * math.sqrt(angle / 90)
    sharp = 1.5 * (1 - math.cos(math.radians(angle)))
    return (gentle if angle <= GENTLE_BEND else sharp) * out.head(units)


def junction_loss(entering: Sequence[Stream], out: Stream, units: Units) -> float:
    """By the balance of momentum along the outgoing pipe. The straightest inlet is the main one.

    The manual's own figure is this plus the outgoing depth less the main inlet's.
    """
    main = min(entering, key=lambda stream: (stream.angle, -stream.flow))
    carried = sum(s.flow**2 / s.area * math.cos(math.radians(s.angle)) for s in entering)
    return (out.flow**2 / out.area - carried) / units.gravity / ((main.area + out.area) / 2)
