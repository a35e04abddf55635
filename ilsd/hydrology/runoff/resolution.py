"""How fine a time step the inflows need."""

import math
from collections.abc import Sequence

import numpy as np

from ilsd.hydrology.routing.hydrographs import supplied_pulse
from ilsd.hydrology.runoff.surfaces import Runoff
from ilsd.model.arrays import Floats, Quantity
from ilsd.model.inflows import SuppliedInflow, TabulatedInflow
from ilsd.model.rain import BlockStorm, Hyetograph
from ilsd.model.units import SECONDS_PER_MINUTE

# Steps across the width of the sharpest hydrograph.
STEPS_PER_PEAK = 20
# Steps that print well, and that most intervals of a table are a multiple of.
ROUND_STEPS = np.array(
    [seconds / SECONDS_PER_MINUTE for seconds in (1, 2, 3, 4, 5, 6, 10, 12, 15, 20, 30)]
    + [1.0, 1.5, 2, 2.5, 3, 4, 5, 6, 10, 12, 15, 20, 30, 60]
)


def round_down(step: Quantity) -> Floats:
    """Round each step (min) down to one of ROUND_STEPS."""
    return np.asarray(ROUND_STEPS[np.maximum(ROUND_STEPS.searchsorted(step + 1e-9) - 1, 0)])


def round_up(step: Quantity) -> Floats:
    """Round each step (min) up to one of ROUND_STEPS, or beyond them to a whole minute."""
    place = np.minimum(ROUND_STEPS.searchsorted(step - 1e-9), len(ROUND_STEPS) - 1)
    return np.asarray(np.maximum(ROUND_STEPS[place], np.ceil(step) * (step > ROUND_STEPS[-1])))


def supplied_step(inflows: Sequence[SuppliedInflow], routing_step: float) -> float:
    """Return the longest step (min) that follows every supplied hydrograph.

    It is a share of the hydrograph's width, its volume over its peak. A table may be more jagged,
    and so need its own interval.
    """
    step = math.inf
    for inflow in inflows:
        _, height, volume = supplied_pulse(inflow, routing_step)
        if height > 0 and volume > 0:
            step = min(step, (width := volume / height) / STEPS_PER_PEAK)
            if isinstance(inflow, TabulatedInflow):
                step = min(step, max(inflow.interval or routing_step, width / 200))
    return step


def quickest_entry(runoff: Runoff) -> float:
    """Return the shortest entry time of a surface that drains straight to its inlet; 1 or more."""
    paved, _, grass, _ = runoff.areas.T
    times = np.concatenate([runoff.entry_times[paved > 0, 0], runoff.entry_times[grass > 0, 1]])
    return max(float(times.min()), 1.0) if len(times) else 1.0


def runoff_steps(runoff: Runoff, durations: Floats) -> Floats:
    """Return the step (min) for the storm of each duration. Blocks are as sharp as one block."""
    storm = runoff.rain.storm
    if not isinstance(storm, Hyetograph | BlockStorm):
        return round_down((durations + quickest_entry(runoff)) / STEPS_PER_PEAK)
    step = float(round_down((storm.interval + quickest_entry(runoff)) / STEPS_PER_PEAK))
    return np.full(len(durations), storm.interval / math.ceil(storm.interval / step - 1e-9))
