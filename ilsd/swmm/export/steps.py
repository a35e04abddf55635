"""Finds the longest routing step at which SWMM stays stable."""

import math
from collections import defaultdict

import numpy as np

from ilsd.hydraulics.pipes import Pipes
from ilsd.model.arrays import Floats
from ilsd.model.network import Manhole
from ilsd.model.result import Design
from ilsd.swmm.export.volume_ponds import MANHOLE_SQUARE_FEET

SHORTEST_SECONDS, LONGEST_SECONDS = 0.2, 5.0
# In a long step the water could leap past the band where a pond is wide.
POND_SECONDS = 2.0
# The width of SWMM's slot, over that of a deeply drowned pipe.
NARROWEST_SLOT = 0.01


def stable_step(design: Design) -> float:
    """Return the step in seconds. SWMM shortens its own for open pipes, but not for full ones.

    Water swings between a manhole of plan area `a` and its full pipes with the time constant
    `√(a / Σ g·A/L)`. The swings grow once the step is over about three times that.
    """
    pipes, units = Pipes.of(design), design.problem.units
    stiffness = units.gravity * pipes.full_area() / pipes.length
    slot = NARROWEST_SLOT * pipes.barrels * pipes.rise * pipes.length / 2
    totals: defaultdict[Manhole, Floats] = defaultdict(lambda: np.zeros(2))
    for sewer, own in zip(design.sewers, np.column_stack([stiffness, slot]), strict=True):
        totals[sewer.upstream] += own
        totals[sewer.downstream] += own
    stiffness, slot = np.transpose([totals[sewer.upstream] for sewer in design.sewers])
    area = np.maximum(slot, MANHOLE_SQUARE_FEET * units.foot**2)
    step = math.floor(10 * 2 * math.sqrt((area / stiffness).min())) / 10
    has_ponds = bool(design.ponds) or any(sewer.storage for sewer in design.sewers)
    longest = POND_SECONDS if has_ponds else LONGEST_SECONDS
    return min(max(step, SHORTEST_SECONDS), longest)
