"""Form losses at manholes, after the Corrugated Steel Pipe Design Manual, chapter 5.

Each is a rise of the hydraulic grade across the manhole, in feet or metres. `head` is the velocity
head of the outgoing pipe, and angles are degrees of turn.
"""

import numpy as np

from ilsd.model.arrays import Quantity

STRAIGHT_THROUGH = 0.05
CONTRACTION, EXPANSION, SUDDEN_CONTRACTION = 0.1, 0.2, 0.5
# The manual's bend formula holds to the first angle, and its data to the second.
GENTLE_BEND, SHARPEST_BEND = 40.0, 90.0
# From the end of that formula through the three values that the manual reads off its Figure 5.14.
_BENDS = (
    (GENTLE_BEND, 45.0, 60.0, SHARPEST_BEND),
    (0.25 * (GENTLE_BEND / 90) ** 0.5, 0.30, 0.63, 1.33),
)


def bend_loss(head: Quantity, angle: Quantity) -> Quantity:
    """Return the loss at a bend.

    It is `0.25·√(Δ/90)` velocity heads for a gentle bend, then follows the manual's points, and
    beyond 90 degrees is our own `1.33·(1 − cos Δ)`.

    >>> print(f"{bend_loss(0.46, 60.0):.2f}")
    0.29
    """
    charted = np.interp(angle, *_BENDS) * (1 - np.minimum(np.cos(np.radians(angle)), 0.0))
    return np.where(angle < GENTLE_BEND, 0.25 * np.sqrt(angle / 90), charted) * head


def straight_loss(head: Quantity, angle: Quantity) -> Quantity:
    """Return the loss of the manhole itself. The figures for sharp bends include it already."""
    return np.interp(angle, _BENDS[0][:2], (STRAIGHT_THROUGH, 0.0)) * head


def transition_loss(head: Quantity, entering_head: Quantity, area_ratio: Quantity) -> Quantity:
    """Return the loss at a change of section.

    It is a share of the change of velocity head, or a sudden contraction's `0.5·h·(1 − A₂/A₁)²`
    if that is more.
    """
    gain = head - entering_head
    sudden = SUDDEN_CONTRACTION * head * np.maximum(1 - area_ratio, 0.0) ** 2
    return np.maximum(np.maximum(CONTRACTION * gain, -EXPANSION * gain), sudden)


def junction_loss(
    head: Quantity, area: Quantity, carried: Quantity, main_area: Quantity
) -> Quantity:
    """Return the loss at a junction, by the balance of momentum along the outgoing pipe.

    `carried` is `Σ A·h·cos Δ` of the inlets.

    The manual's own figure is this plus the outgoing depth less the main inlet's.
    """
    return 4 * (area * head - carried) / (main_area + area)
