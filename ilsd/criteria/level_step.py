"""`criteria.level_step`: the inverts of new pipes are whole multiples of one step.

Inverts here are elevations on the user's datum, in feet or metres.
"""

import numpy as np

from ilsd.model.arrays import Floats

# A level this near to a multiple is on it. That is just over the margin which the searches add to
# a minimum fall, so that a slope of 0.005 over 200 ft can fall 1.00 and need not fall 1.01.
ON_STEP = 3e-9


def round_down_to_step(level: Floats, step: float) -> Floats:
    """Return the highest multiple of the step that is no higher than each level.

    >>> round_down_to_step(np.array([97.349, 0.1 + 0.2, -0.001]), 0.01).round(9).tolist()
    [97.34, 0.3, -0.01]
    """
    return np.asarray(np.floor((level + ON_STEP) / step) * step)


def round_up_to_step(level: Floats, step: float) -> Floats:
    """Return the lowest multiple of the step that is no lower than each level."""
    return -round_down_to_step(-level, step)


def measure_off_step(level: Floats, step: float) -> Floats:
    """Return the distance from each level to the nearest multiple of the step."""
    return np.asarray(abs(level - np.round(level / step) * step).round(7))
