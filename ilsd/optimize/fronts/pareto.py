"""Pareto fronts of cost, downstream crown and size, for many sewers in one set of arrays."""

from typing import NamedTuple

import numpy as np

from ilsd.model.arrays import Bools, Floats, Ints

# Thinning divides costs into bands that widen with the excess over the cheapest point:
# the last band is about this many times as wide as the first.
BAND_GROWTH = 1000.0


class Points(NamedTuple):
    """Each point is one way to build a sewer and all that lies above it."""

    sewer: Ints
    size: Ints
    trial: Ints
    up: Floats
    down: Floats
    cost: Floats

    def take(self, which: Ints | Bools) -> "Points":
        if which.dtype == bool:
            which = np.flatnonzero(which)
        return Points._make(column[which] for column in self)


def order_within(group: Ints, value: Floats) -> Ints:
    """The order that sorts by group, then by value; ties keep their order on every machine."""
    order = value.argsort(kind="stable")
    if not len(order):
        return order
    group = group - group.min()
    # numpy sorts the narrowest integers by radix, which is much the quickest.
    narrow = group.astype(np.min_scalar_type(group.max()))
    return np.asarray(order[narrow[order].argsort(kind="stable")])


def _per_sewer(combine: np.ufunc, row: Ints, values: Floats, start: float) -> Floats:
    """The least or greatest value of each point's sewer."""
    result = np.full(row.max() + 1, start)
    combine.at(result, row, values)
    return result[row]


def undominated(points: Points, no_larger: Bools) -> Points:
    """Drop each point that another matches in cost, crown and size. Highest first by sewer.

    `no_larger[a, b]` says that whatever may follow size b may follow size a.
    """
    if not len(points.sewer):
        return points
    # Most points lose to the cheapest one that reaches the highest crown, which needs no sort.
    row = points.sewer - points.sewer.min()
    at_top = points.down == _per_sewer(np.maximum, row, points.down, -np.inf)
    top_cost = _per_sewer(np.minimum, row, np.where(at_top, points.cost, np.inf), np.inf)
    is_best = at_top & (points.cost == top_cost)
    top_size = _per_sewer(np.minimum, row, np.where(is_best, points.size, np.inf), np.inf)
    beaten = (points.cost >= top_cost) & no_larger[top_size.astype(np.intp), points.size]
    points = points.take(is_best | ~beaten)

    by_height = order_within(points.sewer, points.down)
    rises = (np.diff(points.down[by_height]) != 0) | (np.diff(points.sewer[by_height]) != 0)
    height = np.ones(len(by_height), dtype=np.int32)
    height[by_height[1:]] += np.cumsum(rises, dtype=np.int32)

    # In order of cost, a point must stand higher than every earlier one of no greater size.
    by_cost = order_within(points.sewer, points.cost)
    height, size = height[by_cost], points.size[by_cost]
    beats = no_larger.T[size.min() : size.max() + 1, size]
    highest, size = np.maximum.accumulate(height * beats, axis=1), size - size.min()
    keep = np.ones(len(size), dtype=bool)
    keep[by_cost[1:]] = height[1:] > highest[size[1:], np.arange(len(size) - 1)]
    points = points.take(keep)
    return points.take(order_within(points.sewer, -points.down))


def thinned(points: Points, front_size: Ints, limit: int) -> tuple[Points, float]:
    """Cut the fronts that exceed `limit`; also return the largest share of cost given up.

    Of each size, the cheapest point stays, and the highest in each band of cost. So whatever
    could be built below before can be built after, at a cost higher by less than one band.
    """
    row = points.sewer - points.sewer.min()
    lane = row * (points.size.max() + 1) + points.size
    lanes = np.bincount(row, weights=1.0 / np.bincount(lane)[lane]).round()[row]
    bands = np.maximum(limit // lanes - 2, 1)
    excess = points.cost - _per_sewer(np.minimum, lane, points.cost, np.inf)
    span = np.maximum(_per_sewer(np.maximum, lane, excess, 0.0), 1e-30)
    band = np.ceil(bands * np.log1p(BAND_GROWTH * excess / span) / np.log1p(BAND_GROWTH))
    cell = lane * (limit + 2) + band.astype(np.intp)
    # The points come highest first, so the first of each cell is the one to keep.
    _, first, cell_of = np.unique(cell, return_index=True, return_inverse=True)
    keeper = np.where(front_size > limit, first[cell_of], np.arange(len(cell)))
    given_up = (points.cost[keeper] - points.cost) / np.maximum(points.cost, 1e-30)
    return points.take(keeper == np.arange(len(cell))), float(given_up.max())
