"""How high and how low each end of a sewer may lie."""

import numpy as np

from ilsd.criteria.size_order import may_follow
from ilsd.model.arrays import Bools, Floats, Ints, Quantity
from ilsd.optimize.rules.catalogue import TOLERANCE, Catalogue
from ilsd.optimize.rules.sewers import Sewers


class Levels:
    def __init__(self, sewers: Sewers, catalogue: Catalogue) -> None:
        self._sewers, self._catalogue, parent = sewers, catalogue, sewers.tree.parent
        self.min_drop = sewers.problem.criteria.min_drop or 0.0
        # An existing sewer stays where it is, whatever feeds it.
        self.binds: Bools = (parent >= 0) & ~sewers.existing[parent]
        self.up_ground = sewers.elevations("ground")
        grounds = sewers.problem.grounds()
        self.down_ground = sewers.from_datum(grounds[each.downstream] for each in sewers.records)
        self.up_top, self.up_floor = self._end_limits("upstream", self.up_ground)
        self.down_top, self.down_floor = self._end_limits("downstream", self.down_ground)
        self.up_floor[~catalogue.allowed] = np.inf
        # A new sewer arrives with crown and invert at or above those of an existing one below.
        feeders = np.flatnonzero((parent >= 0) & ~self.binds & ~sewers.existing)
        below = parent[feeders]
        raised_by = self.step_down(catalogue.rise[feeders], catalogue.rise[below, :1])
        self.down_floor[feeders] = np.maximum(
            self.down_floor[feeders], self.up_top[below, None] + raised_by
        )
        floors = np.maximum(self.up_floor, self.down_floor)
        self.has_floors = bool((floors[catalogue.allowed] > -np.inf).any())

    def lowest_inverts(self, end: str) -> dict[str, Floats]:
        """What each limit allows the invert at one end of each new sewer; NaN for no limit."""
        sewers, problem = self._sewers, self._sewers.problem
        limits = {"own": sewers.elevations(f"{end}_min_invert")}
        if problem.criteria.max_depth is not None:
            ground = self.up_ground if end == "upstream" else self.down_ground
            limits["max_depth"] = ground - problem.criteria.max_depth
        outlets = {o.manhole: o.min_invert for o in problem.outlets if o.min_invert is not None}
        if outlets and end == "downstream":
            limits["outlet"] = sewers.from_datum(outlets.get(s.downstream) for s in sewers.records)
        return limits

    def _end_limits(self, end: str, ground: Floats) -> tuple[Floats, Floats]:
        """The highest crown at one end of each sewer, and the lowest for each size."""
        sewers = self._sewers
        fixed = sewers.elevations(f"{end}_crown")
        covered = np.round(ground - sewers.problem.criteria.min_cover, 9)
        top = np.fmin(np.fmin(covered, sewers.elevations(f"{end}_max_crown")), fixed)
        invert = np.fmax.reduce(list(self.lowest_inverts(end).values()))
        invert = np.where(sewers.existing, np.nan, invert)
        floor = np.fmax(np.fmax(fixed, -np.inf)[:, None], invert[:, None] + self._catalogue.rise)
        return np.where(sewers.existing, fixed, top), floor

    def above_floors(self, sewer: Ints, size: Ints, up: Floats, down: Floats) -> Bools:
        if not self.has_floors:
            return np.asarray(self._catalogue.allowed[sewer, size] & (down > -np.inf))
        return np.asarray(
            (up >= self.up_floor[sewer, size] - TOLERANCE)
            & (down >= self.down_floor[sewer, size] - TOLERANCE)
            & (down > -np.inf)
        )

    def step_down(self, feeder_rise: Floats, rise: Floats) -> Floats:
        """The least drop between crowns: the crown may not step up, and the invert must drop."""
        return np.asarray(np.maximum(feeder_rise + self.min_drop - rise, 0.0))

    def start_below(
        self,
        rise: Floats,
        equivalent_diameter: Floats,
        crown: Quantity,
        size: Ints,
        may_shrink: Quantity,
    ) -> Floats:
        """How high a pipe of `size` may start below one of this rise and girth that ends at
        `crown`. Minus infinity where the size is too small to follow."""
        start = crown - self.step_down(rise, self._catalogue.diameter[size])
        in_order = may_follow(self._catalogue.equivalent[size], equivalent_diameter, may_shrink)
        return np.where(in_order, start, -np.inf)

    def highest_start(
        self, feeder: Ints, feeder_size: Ints, crown: Quantity, size: Ints, may_shrink: Quantity
    ) -> Floats:
        """`start_below` a feeder; infinity where that ends at an outlet or an existing sewer."""
        catalogue, at = self._catalogue, (feeder, feeder_size)
        start = self.start_below(
            catalogue.rise[at], catalogue.equivalent_diameter[at], crown, size, may_shrink
        )
        return np.where(self.binds[feeder], start, np.inf)

    def depths(self, sewer: Ints, size: Ints, up: Floats, down: Floats) -> tuple[Floats, Floats]:
        """From the ground to the invert, at both ends."""
        rise = self._catalogue.rise[sewer, size]
        return self.up_ground[sewer] - up + rise, self.down_ground[sewer] - down + rise


def laid_highest(
    start: Floats, down_top: Floats, least_fall: Floats, most_fall: Floats
) -> tuple[Floats, Floats]:
    """Both crowns of a pipe that lies as high as it can. On steep ground it starts with a drop."""
    with np.errstate(invalid="ignore"):  # a size that cannot be laid comes out at minus infinity
        down = np.fmin(down_top, start - least_fall)
        return np.fmin(start, down + most_fall), down
