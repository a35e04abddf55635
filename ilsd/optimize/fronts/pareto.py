"""Pareto fronts of cost, downstream crown and size, for many sewers in one set of arrays."""

from typing import NamedTuple

import numpy as np

from ilsd.model.arrays import Bools, Floats, Ints

# Thinning divides costs into bands that widen with the excess over the cheapest point:
# the last band is about this many times as wide as the first. So the points near the cheapest,
# which most often win, are kept the most finely.
BAND_GROWTH = 1000.0
# Beyond this, an extra pass that shortens a sort pays for its numpy calls.
MANY_POINTS = 600


class FrontPoints(NamedTuple):
    """Each point is one way to build a sewer and all that lies above it; one entry to a point."""

    sewer: Ints
    size: Ints
    trial: Ints  # a column of the TrialAlignments
    up: Floats  # the crown at each end
    down: Floats
    cost: Floats  # with all that lies above

    def take(self, which: Ints | Bools) -> "FrontPoints":
        """Return the points with these numbers, or where this mask is true."""
        if which.dtype == bool:
            (which,) = which.nonzero()
        return FrontPoints._make([column[which] for column in self])


def order_within(group: Ints, value: Floats) -> Ints:
    """Return the order that sorts by group, then by value. Ties keep their order everywhere."""
    if len(group) > MANY_POINTS:
        # numpy sorts the narrowest integers by radix, which is much the quickest.
        group = group - group.min()
        group = group.astype(np.min_scalar_type(group.max()))
    return np.asarray(np.lexsort((value, group)))


def _reduce_by_sewer(combine: np.ufunc, row: Ints, values: Floats, start: float) -> Floats:
    """Return for each point the minimum or maximum value among the points of its sewer."""
    result = np.full(row.max() + 1, start)
    combine.at(result, row, values)
    return result[row]


def drop_dominated(points: FrontPoints, no_larger: Bools, smallest: Ints) -> FrontPoints:
    """Drop each point that another matches in cost, crown and size. Sort the rest, highest first.

    `no_larger[a, b]` says that whatever may follow size b may follow size a. `smallest` is the
    first size on trial for each sewer.
    """
    if not len(points.sewer):
        return points
    if len(points.sewer) > MANY_POINTS:
        points = points.take(~_is_beaten_by_highest(points, no_larger))
    # Ranked so, the points of one sewer stand above all those of the sewers before it.
    by_cost = order_within(-points.sewer, points.cost)
    rank = order_within(points.sewer[by_cost], -points.down[by_cost]).astype(np.int32)
    order = by_cost[rank]
    size, first = points.size[order], smallest[points.sewer[order]]
    slot = size - first

    # In order of height, a point must be cheaper than every earlier one of no greater size.
    rivals = np.minimum(first + np.arange(slot.max() + 1)[:, None], len(no_larger) - 1)
    cheapness = len(rank) - rank
    best = np.maximum.accumulate(cheapness * no_larger[size, rivals], axis=1)
    return points.take(order[cheapness == best[slot, np.arange(len(slot))]])


def _is_beaten_by_highest(points: FrontPoints, no_larger: Bools) -> Bools:
    """Tell which points lose to the cheapest that reaches the highest crown, as most of them do.

    This needs no sort.
    """
    row = points.sewer - points.sewer.min()
    at_top = points.down == _reduce_by_sewer(np.maximum, row, points.down, -np.inf)
    top_cost = _reduce_by_sewer(np.minimum, row, np.where(at_top, points.cost, np.inf), np.inf)
    is_best = at_top & (points.cost == top_cost)
    top_size = _reduce_by_sewer(np.minimum, row, np.where(is_best, points.size, np.inf), np.inf)
    beaten = (points.cost >= top_cost) & no_larger[top_size.astype(np.intp), points.size]
    return np.asarray(beaten & ~is_best)


def thin_fronts(points: FrontPoints, front_size: Ints, limit: int) -> tuple[FrontPoints, float]:
    """Cut the fronts that exceed `limit`; also return the largest share of cost given up.

    Of each size, the cheapest point stays, and the highest in each band of cost. So whatever
    could be built below before can be built after, at a cost higher by less than one band.
    """
    row = points.sewer - points.sewer.min()
    lane = row * (points.size.max() + 1) + points.size
    lanes = np.bincount(row, weights=1.0 / np.bincount(lane)[lane]).round()[row]
    bands = np.maximum(limit // lanes - 2, 1)
    excess = points.cost - _reduce_by_sewer(np.minimum, lane, points.cost, np.inf)
    span = np.maximum(_reduce_by_sewer(np.maximum, lane, excess, 0.0), 1e-30)
    band = np.ceil(bands * np.log1p(BAND_GROWTH * excess / span) / np.log1p(BAND_GROWTH))
    cell = lane * (limit + 2) + band.astype(np.intp)
    # The points come highest first, so the first of each cell is the one to keep.
    _, first, cell_of = np.unique(cell, return_index=True, return_inverse=True)
    keeper = np.where(front_size > limit, first[cell_of], np.arange(len(cell)))
    given_up = (points.cost[keeper] - points.cost) / np.maximum(points.cost, 1e-30)
    return points.take(keeper == np.arange(len(cell))), float(given_up.max())
