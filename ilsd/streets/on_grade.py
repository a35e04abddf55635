"""The share of a gutter's flow that an inlet catches: HEC-22, section 4.4.4. Feet and cfs."""

import math

from ilsd.streets.gutters import Gutter


def grate_efficiency(
    gutter: Gutter, flow: float, length: float, width: float, splash_velocity: float
) -> float:
    """Return the share of the gutter's flow that a grate catches (Eqs. 4-18 to 4-20).

    `E = Rf·Eo + Rs·(1 - Eo)`, with `Rf = 1 - 0.09·(V - Vo)` for the frontal flow and `Rs = 1 / (1 +
    0.15·V^1.8 / (Sx·L^2.3))` for the side flow.
    """
    if flow <= 0:
        return 1.0
    spread = gutter.spread(flow)
    velocity = flow / gutter.area(spread)
    frontal_share = gutter.share_within(width, spread)
    frontal = min(max(1 - 0.09 * (velocity - splash_velocity), 0.0), 1.0)
    side = 1 / (1 + 0.15 * math.pow(velocity, 1.8) / (gutter.cross_slope * math.pow(length, 2.3)))
    return frontal * frontal_share + side * (1 - frontal_share)


def length_to_catch_all(gutter: Gutter, flow: float) -> float:
    """Return the length (ft) of curb opening that catches the whole flow.

    `LT = 0.6·Q^0.42·SL^0.3 / (n·Se)^0.6`, with `Se = Sx + Eo·a/W` (Eqs. 4-22 and 4-24).

    >>> print(f"{length_to_catch_all(Gutter(0.01, 0.02, 0.016), 1.77):.1f}")
    23.9
    """
    share = gutter.share_within(gutter.width, gutter.spread(flow))
    cross_slope = gutter.cross_slope + share * (gutter.strip_slope - gutter.cross_slope)
    drive = math.pow(flow, 0.42) * math.pow(gutter.slope, 0.3)
    return 0.6 * drive / math.pow(gutter.roughness * cross_slope, 0.6)


def opening_efficiency(gutter: Gutter, flow: float, length: float) -> float:
    """Return the share that a curb opening or slot catches, `1 - (1 - L/LT)^1.8` (Eq. 4-23)."""
    whole = length_to_catch_all(gutter, flow)
    return 1.0 if length >= whole else 1 - math.pow(1 - length / whole, 1.8)
