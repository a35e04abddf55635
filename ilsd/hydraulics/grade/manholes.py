"""The manhole at each pipe's upper end, with the feeders that enter it."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ilsd.hydraulics.grade.flowing import Flowing, Headwater
from ilsd.model.arrays import Bools, Floats, Ints, Quantity
from ilsd.model.problem import Coordinates
from ilsd.model.tree import Link

LATERAL_ANGLE = 90.0
# Feeders within this share of the largest flow have a claim to be the one that runs straight.
NEAR_TIE = 0.05
# The height of a place in the padding, where no water reaches.
NO_FEEDER = 1e9


class Manholes(NamedTuple):
    """The manhole at the upper end of each pipe, with the feeders that enter it.

    Heights are in feet or metres above the outgoing invert. `rim` and `stores` have the shape
    (pipes,), and the rest (pipes, feeders).

    The axis of the feeders is padded with no flow at a height of NO_FEEDER. A dry feeder has its
    real height.
    """

    rim: Floats
    stores: Bools  # a basin holds water
    feeders: Flowing
    height: Floats  # of each feeder's lower invert
    angle: Floats  # degrees by which its water must turn

    def take(self, which: Quantity) -> "Manholes":
        """Return the manholes at these indices."""
        rim, stores, feeders, height, angle = self
        return Manholes(rim[which], stores[which], feeders.take(which), height[which], angle[which])


class HydraulicNetwork(NamedTuple):
    """A network as arrays with one entry for each sewer, in the order of its Tree."""

    sewers: Flowing
    feeders: Ints  # from `feeder_table`
    ground: Floats  # at the upper manhole
    upper_invert: Floats
    lower_invert: Floats
    stores: Bools
    angle: Floats  # from `turn_angles`
    pond_level: Floats | None = None  # the manhole's water stands at least so high
    high_water: Floats | None = None  # a pond here or below rises so high, later in the storm

    def manholes(self, which: Quantity = slice(None)) -> Manholes:
        """Return the manholes at the upper ends of these sewers, such as those of one Line."""
        index, invert = self.feeders[which], self.upper_invert[which]
        index = index[:, : max(np.count_nonzero(index.max(axis=0, initial=-1) >= 0), 1)]
        real, feeders = index >= 0, self.sewers.take(index)
        return Manholes(
            self.ground[which] - invert,
            self.stores[which],
            feeders._replace(flow=feeders.flow * real),
            np.where(real, self.lower_invert[index] - invert[:, None], NO_FEEDER),
            self.angle[index],
        )

    def take_copy(self, rows: Ints, origin: Ints) -> "HydraulicNetwork":
        """Return one of several copies that lie side by side, by a row of its Tree's `table`."""
        feeders = np.where(self.feeders[rows] >= 0, origin[self.feeders[rows]], -1)
        columns: list[Any] = [None if each is None else each[rows] for each in self[2:]]
        return HydraulicNetwork(self.sewers.take(rows), feeders, *columns)

    def find_highest_level(self, water: Headwater) -> Floats:
        """Return each manhole's highest water: the steady level, or that of a full pond below."""
        level = np.asarray(self.upper_invert + water.level)
        return level if self.high_water is None else np.maximum(level, self.high_water)

    def freeboard(self, water: Headwater) -> Floats:
        """Return the distance from the highest water in each manhole up to its rim."""
        return np.asarray(self.ground - self.find_highest_level(water))


def feeder_table(parent: Ints) -> Ints:
    """Return a row for each sewer with the numbers of its feeders, padded with -1."""
    feeders = np.flatnonzero(parent >= 0)
    feeders = feeders[np.argsort(parent[feeders], kind="stable")]
    below = parent[feeders]
    place = np.arange(len(feeders)) - np.searchsorted(below, below)
    table = np.full((len(parent), place.max(initial=0) + 1), -1, dtype=np.int32)
    table[below, place] = feeders
    return table


def surveyed_angles(sewers: Sequence[Link], coordinates: Coordinates) -> Floats:
    """Return each sewer's turn at its lower manhole, in degrees, from the coordinates.

    It is NaN at an outlet, and where one of the three points is missing or repeats its neighbour.
    """
    if not coordinates:
        return np.full(len(sewers), np.nan)
    points = {manhole: complex(*point) for manhole, point in coordinates.items()}
    runs = {
        s.upstream: points.get(s.downstream, math.nan) - points.get(s.upstream, math.nan)
        for s in sewers
    }
    turn = np.array([runs.get(s.downstream, 0j) * runs[s.upstream].conjugate() for s in sewers])
    return np.where(turn == 0, np.nan, np.abs(np.angle(turn, deg=True)))


def turn_angles(surveyed: Floats, parent: Ints, flow: Floats) -> Floats:
    """Return each sewer's turn in degrees: the surveyed one, or else an assumed one.

    Without a survey, the largest feeder runs straight and the others turn.

    Feeders of nearly equal flow share the turn, so that no level jumps when one passes another.
    """
    manhole = parent + 1
    largest = np.zeros(len(parent) + 1)
    np.maximum.at(largest, manhole, flow)
    shortfall = (largest[manhole] - flow) / np.maximum(largest[manhole], 1e-300)
    claim = np.maximum(1 - shortfall / NEAR_TIE, 0.0)
    assumed = LATERAL_ANGLE * (1 - claim / np.bincount(manhole, claim)[manhole])
    return np.where(np.isnan(surveyed), assumed, surveyed)
