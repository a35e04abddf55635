"""Level-pool routing by storage indication: inflow less outflow is the change of storage.

The loop is in plain Python, since each step depends on the last and numpy would only slow it.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ilsd.model.arrays import Floats
from ilsd.model.units import SECONDS_PER_MINUTE


class Pool(NamedTuple):
    """A pond holds this volume, and releases this flow, at each time."""

    stored: Floats
    outflow: Floats


def route_level_pool(
    minutes: Floats, inflow: Floats, volumes: Floats, ratings: Sequence[list[float]], start: float
) -> Pool:
    """Return the storage and the outflow at each of `minutes`, from a stored volume of `start`.

    `volumes` rise from 0, with one for each of some levels. `ratings` has a list for each time,
    of the outflow at those levels. Both are taken as straight between the levels.
    """
    volume, last = volumes.tolist(), len(volumes) - 2
    stored, outflow = start, float(np.interp(start, volumes, ratings[0]))
    row = min(int(volumes.searchsorted(start, "right")) - 1, last)
    all_stored, all_outflows = [stored], [outflow]
    steps = (np.diff(minutes) * SECONDS_PER_MINUTE).tolist()
    mean_inflows = ((inflow[1:] + inflow[:-1]) / 2).tolist()
    for step, mean_inflow, rating in zip(steps, mean_inflows, ratings[1:], strict=True):
        # The outflow is the mean of those at the two ends of the step. In a pool that answers
        # faster than the step, that would oscillate, so there the one at the end counts alone.
        weight = step / 2
        if weight * (rating[row + 1] - rating[row]) > volume[row + 1] - volume[row]:
            weight = step
        indication = stored + step * mean_inflow - (step - weight) * outflow
        while row < last and volume[row + 1] + weight * rating[row + 1] < indication:
            row += 1
        while row and volume[row] + weight * rating[row] > indication:
            row -= 1
        more_volume, more_flow = volume[row + 1] - volume[row], rating[row + 1] - rating[row]
        above_row = indication - volume[row] - weight * rating[row]
        share = above_row / (more_volume + weight * more_flow) if above_row > 0 else 0.0
        stored, outflow = volume[row] + share * more_volume, rating[row] + share * more_flow
        all_stored.append(stored)
        all_outflows.append(outflow)
    return Pool(np.array(all_stored), np.array(all_outflows))
