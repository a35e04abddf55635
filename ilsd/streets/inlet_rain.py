"""The intensity that an inlet must take, whatever form the rain has."""

import numpy as np

from ilsd.hydrology.runoff.intensity import intensity
from ilsd.model.rain import Hyetograph, Storm, TriangularStorm
from ilsd.model.units import MINUTES_PER_HOUR

_SHORTEST = 0.01  # minutes


def greatest_intensity(storm: Storm, minutes: float) -> float:
    """Return the highest mean intensity (in./h or mm/h) that lasts so many minutes.

    It is read off a curve, or else it is that of the wettest spell of a single storm.

    >>> greatest_intensity(Hyetograph((0.25, 0.5, 0.125), 5.0), 7.5)
    5.0
    >>> greatest_intensity(TriangularStorm(1.0, 30.0), 15.0)
    3.0
    """
    minutes = max(minutes, _SHORTEST)
    if isinstance(storm, Hyetograph):
        ends = storm.interval * np.arange(len(storm.depths) + 1)
        fallen, starts = np.cumsum((0.0, *storm.depths)), np.append(ends, ends - minutes)
        depths = np.interp(starts + minutes, ends, fallen) - np.interp(starts, ends, fallen)
        depth = float(depths.max())
    elif isinstance(storm, TriangularStorm):
        depth = storm.depth * (1 - max(1 - minutes / storm.duration, 0.0) ** 2)
    else:
        return float(intensity(storm.curve, minutes))
    return depth * MINUTES_PER_HOUR / minutes
