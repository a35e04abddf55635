"""An allowance for the surge in pipes that the tailwater keeps full.

The water that stands in such a pipe must be set moving as the storm rises, and that takes a head
of `L/(g·A) · dQ/dt`, which a steady grade line leaves out. In a flat town it can be more than the
whole freeboard. So it is counted with the flow margin, in which the water may rise to the ground.
"""

import numpy as np

from ilsd.hydraulics.pipes import Pipes
from ilsd.hydrology.routing.drowned import is_drowned
from ilsd.model.arrays import Floats
from ilsd.model.units import SECONDS_PER_MINUTE

# A column of water that is loaded suddenly swings to twice the head that the load needs, and it
# gets a further jolt as the last open pipe above it fills. The value is a compromise, set on 40
# seeded flat towns. SWMM's water rose more than 0.1 ft past this estimate in three of them with 2,
# in one with 2.5, and in none with 3; but each half adds about 1.5% to the cost of such a town.
OVERSHOOT = 2.5
# A supplied hydrograph may rise in one step, which no inlet could deliver.
MIN_RISE_MINUTES = 2.0


def find_surge_head(
    pipes: Pipes, flow: Floats, rise_minutes: Floats, tailwater: Floats, lower_crown: Floats
) -> Floats:
    """Return the head (ft or m) that each pipe adds in a surge; 0 unless the tailwater fills it.

    `rise_minutes` is the flow over its steepest rate of rise. `tailwater` is the level at the
    outlet that the pipe drains to, on the datum of `lower_crown`.
    """
    units = pipes.friction.units
    seconds = np.maximum(rise_minutes, MIN_RISE_MINUTES) * SECONDS_PER_MINUTE
    head = OVERSHOOT * pipes.length * flow / (pipes.full_area() * units.gravity * seconds)
    return np.where(is_drowned(tailwater, lower_crown, units), head, 0.0)
