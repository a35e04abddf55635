"""The network's shape as arrays, for sweeps that take one isonodal line at a time."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple, Protocol, TypeVar

import numpy as np

from ilsd.model.arrays import Bools, Floats, Ints
from ilsd.model.network import Manhole


class Link(Protocol):
    @property
    def upstream(self) -> Manhole: ...
    @property
    def downstream(self) -> Manhole: ...


L = TypeVar("L", bound=Link)


def feeders_of(sewers: Sequence[L]) -> defaultdict[Manhole, list[L]]:
    """The sewers that enter each manhole, in the order given."""
    feeders: defaultdict[Manhole, list[L]] = defaultdict(list)
    for sewer in sewers:
        feeders[sewer.downstream].append(sewer)
    return feeders


def isonodal_lines(sewers: Sequence[L]) -> list[list[L]]:
    """The sewers, grouped by how many pipes away from their outlet they start."""
    feeders = feeders_of(sewers)
    lines = []
    left = {sewer.upstream for sewer in sewers}
    line = [sewer for sewer in sewers if sewer.downstream not in left]
    while line:
        lines.append(line)
        line = [feeder for sewer in line for feeder in feeders.pop(sewer.upstream, ())]
    return lines


def mark_run_starts(group: Ints) -> Bools:
    """Mark where each run of equal values begins."""
    first = np.empty(len(group), dtype=bool)
    first[:1], first[1:] = True, group[1:] != group[:-1]
    return first


class IsonodalLine(NamedTuple):
    """The sewers that start on one isonodal line, and those that feed them."""

    sewers: slice
    members: Ints  # the same sewers as an index array
    feeders: slice
    fed: Ints  # positions within the line that have feeders
    groups: Ints  # where the feeders of each of those begin, within `feeders`

    def gather(self, combine: np.ufunc, of_feeders: Floats, start: float) -> Floats:
        """Combine the feeders' values for each sewer of the line; `start` where there are none."""
        if len(self.members) == len(self.fed) == len(of_feeders):
            return of_feeders.astype(float)
        result = np.empty((len(self.members), *of_feeders.shape[1:]))
        result.fill(start)
        joins = len(self.fed) < len(of_feeders)
        result[self.fed] = combine.reduceat(of_feeders, self.groups) if joins else of_feeders
        return result


class Tree:
    """Sewers numbered from the outlets upstream, so that each line's feeders are one slice.

    Several `copies` of the network can lie side by side, to try many variants in one sweep.
    `origin` then gives the number that each sewer has in a single copy.
    """

    def __init__(self, sewers: Sequence[Link], copies: int = 1) -> None:
        lines = isonodal_lines(sewers)
        ordered = [sewer for line in lines for sewer in line]
        self.position = {sewer.upstream: number for number, sewer in enumerate(ordered)}
        parent = np.array([self.position.get(sewer.downstream, -1) for sewer in ordered])
        depth = np.array([number for number, line in enumerate(lines) for _ in line], dtype=np.intp)

        order = np.concatenate([depth] * copies).argsort(kind="stable")
        self.copy, self.origin = np.divmod(order, len(ordered))
        self.size = len(order)
        # table[copy, number in one copy] is the sewer's number here.
        self.table: Ints = order.argsort().reshape(copies, len(ordered))
        self.parent: Ints = np.where(
            parent[self.origin] < 0, -1, self.table[self.copy, parent[self.origin]]
        )
        self.depth: Ints = depth[self.origin]
        bounds = self.depth.searchsorted(np.arange(len(lines) + 2)).tolist()
        # From the heads down to the outlet.
        self.lines = [self._line(*bounds[k : k + 3]) for k in reversed(range(len(lines)))]

    def _line(self, start: int, stop: int, feeders_stop: int) -> IsonodalLine:
        below = self.parent[stop:feeders_stop] - start
        (groups,) = mark_run_starts(below).nonzero()
        fed = below[groups]
        return IsonodalLine(
            slice(start, stop), np.arange(start, stop), slice(stop, feeders_stop), fed, groups
        )

    def climb(self) -> Iterator[tuple[IsonodalLine, Ints]]:
        """Yield each line above the outlets, going upstream, with the sewer below each member."""
        for line in reversed(self.lines[:-1]):
            yield line, self.parent[line.sewers]

    def sum_to_outlet(self, values: Floats) -> Floats:
        """Return each sewer's value plus those of all the sewers between it and its outlet."""
        total = values.copy()
        for line, below in self.climb():
            total[line.sewers] += total[below]
        return total

    def spread_from_outlet(self, values: Floats) -> Floats:
        """Return, for each sewer, the value of the last sewer on its way to the outlet."""
        spread = values.copy()
        for line, below in self.climb():
            spread[line.sewers] = spread[below]
        return spread

    def ordered(self, sewers: Sequence[L]) -> list[L]:
        """The records of one copy, in the tree's order."""
        return sorted(sewers, key=lambda sewer: self.position[sewer.upstream])
