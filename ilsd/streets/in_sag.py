"""What an inlet passes under ponded water: HEC-22, section 4.4.5. Feet and cfs.

Each function gives the flow as a weir and as an orifice; the lesser holds. `depth` is the whole
depth at the curb, the gutter's depression included.
"""

import math
from typing import NamedTuple

from ilsd.model.units import ENGLISH
from ilsd.streets.gutters import Gutter

_LONGEST_DEPRESSED_WEIR = 12.0


class Intake(NamedTuple):
    """The flow (cfs) that an inlet would pass as a weir, and as an orifice."""

    weir: float
    orifice: float


def _weir(coefficient: float, length: float, head: float) -> float:
    return coefficient * length * math.pow(max(head, 0.0), 1.5)


def _orifice(coefficient: float, area: float, head: float) -> float:
    return coefficient * area * math.sqrt(2 * ENGLISH.gravity * max(head, 0.0))


def grate_intake(
    gutter: Gutter, depth: float, width: float, perimeter: float, open_area: float
) -> Intake:
    """Return the flows into a grate, with the head dg taken over its middle.

    Weir: `3.0·P·dg^1.5` (Eq. 4-26). Orifice: `0.67·Ag·√(2g·dg)` (Eq. 4-27).
    """
    head = depth - gutter.depth(width / 2)
    return Intake(_weir(3.0, perimeter, head), _orifice(0.67, open_area, head))


def curb_intake(
    gutter: Gutter, depth: float, length: float, height: float, throat_angle: float
) -> Intake:
    """Return the flows into a curb opening (Eqs. 4-28 to 4-31).

    Weir: `3.0·L·d^1.5`, or `2.3·(L + 1.8·W)·d^1.5` if depressed, with d above the undepressed cross
    slope. Orifice: `0.67·H·L·√(2g·do)`, with do above the middle of the throat.
    """
    above_road = depth - gutter.depression
    if gutter.depression and length <= _LONGEST_DEPRESSED_WEIR:
        weir = _weir(2.3, length + 1.8 * gutter.width, above_road)
    else:
        weir = _weir(3.0, length, above_road)
    head = max(depth, height) - height / 2 * math.sin(math.radians(throat_angle))
    return Intake(weir, _orifice(0.67, height * length, head))


def slot_intake(gutter: Gutter, depth: float, length: float, width: float) -> Intake:
    """Return the flows into a slotted drain.

    Weir: `2.48·L·d^1.5` (Eq. 4-32). Orifice: `0.8·L·w·√(2g·d)` (Eq. 4-33).
    """
    head = depth - gutter.depression
    return Intake(_weir(2.48, length, head), _orifice(0.8, length * width, head))
