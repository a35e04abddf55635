"""The tables that a sweep carries. Each is a named tuple of arrays, with one row for each choice.

Rows are kept in the order of their sewers.
"""

from typing import NamedTuple, TypeVar

import numpy as np

from ilsd.criteria.size_order import may_follow
from ilsd.model.arrays import Bools, Floats, Ints
from ilsd.optimize.hgl_search.pipe_options import PipeOptions
from ilsd.optimize.rules.catalogue import TOLERANCE

# A level far above any network. It stands for no limit, where infinity would give NaN.
FAR_ABOVE = 1e7
# Pads the rows of `feeders`.
NO_FEEDER = -1


class PartialDesigns(NamedTuple):
    """Each row is one laid pipe, with one choice of all the pipes above it.

    in_place: whether it lies on the inverts of the pipe that exists.
    cost: of this pipe and all above it.
    max_tailwater: the highest water level in the manhole below at which they all pass, in each
        load case, (rows, cases).
    unchanged: whether they all are as in the design that the sweep started from.
    feeders: its feeders' rows among the partial designs of the line above, (rows, feeders).
    """

    sewer: Ints
    size: Ints
    up: Floats
    down: Floats
    in_place: Bools
    cost: Floats
    max_tailwater: Floats
    unchanged: Bools
    feeders: Ints


class UpstreamStates(NamedTuple):
    """Each row is one choice of feeders for a sewer, and all that the sewer need know of them.

    crown, invert: the lowest at which any feeder arrives.
    equivalent_diameter: that of the largest feeder.
    cost: of all the pipes above the sewer.
    max_level: the highest water level in the sewer's manhole at which all those pipes pass, in
        each load case, (rows, cases).
    unchanged: whether they all are as in the design that the sweep started from.
    bars_old_inverts: whether a feeder arrives too low for the inverts of the pipe that exists.
    bars_old_pipe: whether that is so, or a feeder's replacement is larger than that pipe.
    feeders: the feeders' rows among the partial designs of the line above, (rows, feeders).
    """

    sewer: Ints
    crown: Floats
    invert: Floats
    equivalent_diameter: Floats
    cost: Floats
    max_level: Floats
    unchanged: Bools
    bars_old_inverts: Bools
    bars_old_pipe: Bools
    feeders: Ints

    @staticmethod
    def at_heads(sewer: Ints, cases: int) -> "UpstreamStates":
        """Return the one state of each of these sewers, which have no feeders."""
        count = len(sewer)
        far_above, zero, no = np.full(count, FAR_ABOVE), np.zeros(count), np.zeros(count, bool)
        return UpstreamStates(
            sewer,
            crown=far_above,
            invert=far_above,
            equivalent_diameter=zero,
            cost=zero,
            max_level=np.full((count, cases), FAR_ABOVE),
            unchanged=~no,
            bars_old_inverts=no,
            bars_old_pipe=no,
            feeders=np.full((count, 1), NO_FEEDER),
        )

    @staticmethod
    def below(feeders: PartialDesigns, options: PipeOptions) -> "UpstreamStates":
        """Return the state of the sewer below each partial design, as if that fed it alone."""
        rules, sewer = options.rules, options.rules.tree.parent[feeders.sewer]
        rise = options.rise[feeders.sewer, feeders.size]
        diameter = options.equivalent_diameter[feeders.sewer, feeders.size]
        too_low = too_large = renewable = options.renewable[sewer]
        if renewable.any():
            # What is built already need not be in order, so only a changed feeder can bar it.
            moved = ~(feeders.in_place | rules.sewers.existing[feeders.sewer])
            step = rules.levels.step_down(rise, options.rise[sewer, options.own])
            too_low = renewable & moved & (feeders.down < options.own_up[sewer] + step - TOLERANCE)
            replaced = options.renewable[feeders.sewer] & (feeders.size != options.own)
            old_diameter = options.equivalent_diameter[sewer, options.own]
            may_shrink = rules.problem.criteria.allow_smaller_downstream
            in_order = may_follow(old_diameter, diameter, may_shrink, TOLERANCE)
            too_large = renewable & replaced & ~in_order
        return UpstreamStates(
            sewer,
            crown=feeders.down,
            invert=feeders.down - rise,
            equivalent_diameter=diameter,
            cost=feeders.cost,
            max_level=feeders.max_tailwater,
            unchanged=feeders.unchanged,
            bars_old_inverts=too_low,
            bars_old_pipe=too_low | too_large,
            feeders=np.arange(len(sewer))[:, None],
        )

    def join(self, other: "UpstreamStates") -> "UpstreamStates":
        """Return the states with the feeders of both, row by row."""
        return UpstreamStates(
            self.sewer,
            crown=np.minimum(self.crown, other.crown),
            invert=np.minimum(self.invert, other.invert),
            equivalent_diameter=np.maximum(self.equivalent_diameter, other.equivalent_diameter),
            cost=self.cost + other.cost,
            max_level=np.minimum(self.max_level, other.max_level),
            unchanged=self.unchanged & other.unchanged,
            bars_old_inverts=self.bars_old_inverts | other.bars_old_inverts,
            bars_old_pipe=self.bars_old_pipe | other.bars_old_pipe,
            feeders=np.hstack([self.feeders, other.feeders]),
        )


ArrayTable = TypeVar("ArrayTable", bound=tuple[Floats, ...])


def take_rows(table: ArrayTable, which: Ints | Bools) -> ArrayTable:
    """Return the rows that these indices, or this mask, pick out of a named tuple of arrays."""
    if which.dtype == bool:
        which = np.flatnonzero(which)
    return type(table)(*(column[which] for column in table))


def merge_rows(tables: list[ArrayTable]) -> ArrayTable:
    """Return the rows of all these tables, in the order of their first column, the sewer."""
    if len(tables) == 1:
        return tables[0]
    columns = [_concatenate(parts) for parts in zip(*tables, strict=True)]
    return take_rows(type(tables[0])(*columns), np.argsort(columns[0], kind="stable"))


def _concatenate(parts: tuple[Floats, ...]) -> Floats:
    """Join one column of several tables. Lists of feeders are padded to the longest."""
    if len({part.shape[1:] for part in parts}) == 1:
        return np.concatenate(parts)
    rows, width = sum(map(len, parts)), max(part.shape[1] for part in parts)
    padded, first = np.full((rows, width), NO_FEEDER), 0
    for part in parts:
        padded[first : first + len(part), : part.shape[1]] = part
        first += len(part)
    return padded
