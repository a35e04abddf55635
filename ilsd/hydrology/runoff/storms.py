"""Design storms: their duration, and the depth fallen by a given time (minutes)."""

import math

import numpy as np

from ilsd.hydrology.runoff.intensity import alternating_blocks, depth, intensity, longest_duration
from ilsd.model.arrays import Floats, Quantity
from ilsd.model.errors import InputError
from ilsd.model.rain import (
    BlockStorm,
    CurveStorm,
    FormulaStorm,
    Hyetograph,
    IntensityCurve,
    Rain,
    TriangularStorm,
)
from ilsd.model.units import MINUTES_PER_HOUR

MINUTES_PER_DAY = 1440.0
# A steady flow above its outflow fills a basin for ever; this much of that is counted.
STEADY_MINUTES = MINUTES_PER_DAY
ENDLESS = 1e6
# A catchment can have no entry time and the basin no loss; the formula needs some duration.
SHORTEST_EXCESS = 0.01


class UnfilledLoss(InputError):
    """No storm of the curve is deep enough to fill the initial loss."""


def longest_storm(curve: IntensityCurve) -> float:
    """Return the longest storm (min) to try: a day by a formula, and up to three by a table."""
    end = longest_duration(curve)
    return MINUTES_PER_DAY if math.isinf(end) else min(end, 3 * MINUTES_PER_DAY)


def formula_duration(rain: Rain, excess_duration: Floats) -> Floats:
    """Return the duration of the storm that goes on this long after its larger loss is filled.

    These are the guide's Eqs. 2 to 5, solved by iteration.
    """
    storm = rain.storm
    assert isinstance(storm, FormulaStorm | CurveStorm)
    curve = storm.curve
    loss = max(rain.losses.impervious_loss, rain.losses.pervious_loss)
    excess = np.maximum(excess_duration, SHORTEST_EXCESS)

    def improved(duration: Floats) -> Quantity:
        peak_time = storm.peak_ratio * duration
        fill_time = loss / intensity(curve, duration) * MINUTES_PER_HOUR
        filled_while_rising = excess + np.sqrt(peak_time * fill_time)
        if (in_time := fill_time <= peak_time).all():
            return filled_while_rising
        filled_while_falling = (peak_time + fill_time) / 2 + np.hypot(
            (peak_time - fill_time) / 2, excess
        )
        return np.where(in_time, filled_while_rising, filled_while_falling)

    duration = excess
    for _ in range(2500):
        once = improved(duration)
        twice = improved(once)
        if (np.abs(twice - once) <= 1e-10 * twice).all():
            return np.asarray(twice)
        # Aitken's leap to the end of a geometric series, kept short so that it cannot run away.
        ratio = (twice - once) / np.where(once == duration, 1.0, once - duration)
        duration = once + (twice - once) / (1 - np.minimum(ratio, 0.5))
        if (duration - excess > ENDLESS + 100 * excess).any():
            break
    raise UnfilledLoss(
        f"the intensity formula never gives enough rain to fill the initial loss of {loss:g}; "
        "check its coefficients and their units"
    )


def basin_duration(rain: Rain) -> float:
    """Return the duration (min) of the one storm of rain options 1 to 3."""
    storm = rain.storm
    if isinstance(storm, Hyetograph):
        return len(storm.depths) * storm.interval
    if isinstance(storm, FormulaStorm):
        return float(formula_duration(rain, np.array([storm.excess_duration]))[0])
    assert storm.duration is not None
    return storm.duration


def total_depth(rain: Rain, duration: Quantity) -> Quantity:
    """Return the depth (in. or mm) of the whole storm of this duration."""
    storm = rain.storm
    if isinstance(storm, Hyetograph):
        return sum(storm.depths)
    if isinstance(storm, TriangularStorm):
        return storm.depth
    return depth(storm.curve, duration)


def cumulative_rain(rain: Rain, durations: Floats, times: Floats) -> Floats:
    """Return the depth fallen by each time (columns) in the storm of each duration (rows).

    The storms share the times, or each has a row of its own.
    """
    storm = alternating_blocks(rain.storm) if isinstance(rain.storm, BlockStorm) else rain.storm
    if isinstance(storm, Hyetograph):
        ends = storm.interval * np.arange(len(storm.depths) + 1)
        fallen = np.interp(times, ends, np.cumsum((0.0, *storm.depths)))
        return np.broadcast_to(fallen, (len(durations), times.shape[-1]))
    ratio = min(max(storm.peak_ratio, 1e-12), 1 - 1e-12)
    elapsed = np.minimum(times / durations[:, None], 1.0)
    share = np.where(elapsed <= ratio, elapsed**2 / ratio, 1 - (1 - elapsed) ** 2 / (1 - ratio))
    return np.asarray(share * total_depth(rain, durations[:, None]))
