"""Partial designs: the ways to build a sewer and all that lies above it."""

from typing import NamedTuple, TypeVar

import numpy as np

from ilsd.model.arrays import Bools, Floats, Ints
from ilsd.optimize.hgl_search.pipe_options import PipeOptions
from ilsd.optimize.rules.catalogue import TOLERANCE

# The level of a feeder that is not there.
OUT_OF_REACH = 1e7


class PartialDesigns(NamedTuple):
    """Each is a laid pipe, with one choice of all above it."""

    sewer: Ints
    size: Ints
    up: Floats
    down: Floats
    in_place: Bools  # on the inverts of the pipe that exists
    cost: Floats  # with all above it
    max_tailwater: Floats  # the highest level that it can stand in the manhole below
    anchored: Bools  # it and all above it are as in the scheme
    feeders: Ints  # points of the line above, along a second axis that is padded with -1


class UpstreamStates(NamedTuple):
    """Each is a choice of feeders for a sewer, and all that the sewer need know of them."""

    sewer: Ints
    crown: Floats  # the lowest
    invert: Floats
    equivalent_diameter: Floats  # the greatest
    cost: Floats
    max_tailwater: Floats
    anchored: Bools
    bars_inverts: Bools  # a feeder arrives too low for the inverts of the pipe that exists
    bars_keeping: Bools  # or one has been replaced by a larger pipe than that
    feeders: Ints

    @staticmethod
    def at_heads(sewer: Ints) -> "UpstreamStates":
        high, nothing = np.full(len(sewer), OUT_OF_REACH), np.zeros(len(sewer))
        yes, none = nothing == 0, np.full((len(sewer), 1), -1)
        return UpstreamStates(sewer, high, high, nothing, nothing, high, yes, ~yes, ~yes, none)

    @staticmethod
    def below(points: PartialDesigns, stock: PipeOptions) -> "UpstreamStates":
        """With each point as the only feeder."""
        rules, at = stock.rules, (points.sewer, points.size)
        sewer, rise, equivalent_diameter = (
            rules.tree.parent[points.sewer],
            stock.rise[at],
            stock.equivalent_diameter[at],
        )
        too_low = too_large = stock.renewable[sewer]
        if too_low.any():
            own = sewer, stock.own
            lowest = stock.own_up[sewer] + rules.levels.step_down(rise, stock.rise[own])
            moved = ~(points.in_place | rules.sewers.existing[points.sewer])
            too_low = too_low & moved & (points.down < lowest - TOLERANCE)
            replaced = stock.renewable[points.sewer] & (points.size != stock.own)
            ordered = not rules.problem.criteria.allow_smaller_downstream
            too_large = (
                too_large
                & replaced
                & ordered
                & (equivalent_diameter > stock.equivalent_diameter[own] + TOLERANCE)
            )
        return UpstreamStates(
            sewer,
            points.down,
            points.down - rise,
            equivalent_diameter,
            points.cost,
            points.max_tailwater,
            points.anchored,
            too_low,
            too_low | too_large,
            np.arange(len(sewer))[:, None],
        )

    def joined(self, other: "UpstreamStates") -> "UpstreamStates":
        """With the feeders of both, row by row."""
        return UpstreamStates(
            self.sewer,
            np.minimum(self.crown, other.crown),
            np.minimum(self.invert, other.invert),
            np.maximum(self.equivalent_diameter, other.equivalent_diameter),
            self.cost + other.cost,
            np.minimum(self.max_tailwater, other.max_tailwater),
            self.anchored & other.anchored,
            self.bars_inverts | other.bars_inverts,
            self.bars_keeping | other.bars_keeping,
            np.hstack([self.feeders, other.feeders]),
        )


Table = TypeVar("Table", bound=tuple[Floats, ...])


def rows(table: Table, which: Ints | Bools) -> Table:
    """Of a named tuple of arrays."""
    if which.dtype == bool:
        which = np.flatnonzero(which)
    return type(table)(*(column[which] for column in table))


def stacked(tables: list[Table]) -> Table:
    """The rows of them all, in the order of their sewers."""
    if len(tables) == 1:
        return tables[0]
    columns = []
    for parts in zip(*tables, strict=True):
        if parts[0].ndim == 1:
            columns.append(np.concatenate(parts))
            continue
        ends = np.cumsum([len(part) for part in parts]).tolist()
        columns.append(np.full((ends[-1], max(part.shape[1] for part in parts)), -1))
        for part, end in zip(parts, ends, strict=True):
            columns[-1][end - len(part) : end, : part.shape[1]] = part
    return rows(type(tables[0])(*columns), np.argsort(columns[0], kind="stable"))
