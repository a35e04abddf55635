"""How high and how low each end of a sewer may lie."""

import numpy as np

from ilsd.model.arrays import Bools, Floats, Ints, Quantity
from ilsd.optimize.rules.catalogue import TOLERANCE, Catalogue
from ilsd.optimize.rules.sewers import Sewers


class Levels:
    def __init__(self, sewers: Sewers, catalogue: Catalogue) -> None:
        self.diameter, parent = catalogue.diameter, sewers.tree.parent
        # An existing sewer stays where it is, whatever feeds it.
        self.binds: Bools = (parent >= 0) & ~sewers.existing[parent]
        self.up_ground = sewers.elevations("ground")
        grounds = sewers.problem.grounds()
        self.down_ground = sewers.from_datum(grounds[each.downstream] for each in sewers.records)
        self.up_top, self.up_floor = self._end_limits(sewers, "upstream", self.up_ground)
        self.down_top, self.down_floor = self._end_limits(sewers, "downstream", self.down_ground)
        self.up_floor[~catalogue.allowed] = np.inf
        # A new sewer arrives with crown and invert at or above those of an existing one below.
        feeders = np.flatnonzero((parent >= 0) & ~self.binds & ~sewers.existing)
        below = parent[feeders]
        larger_by = self.diameter - self.diameter[catalogue.allowed[below].argmax(axis=1), None]
        self.down_floor[feeders] = np.maximum(
            self.down_floor[feeders], self.up_top[below, None] + np.maximum(larger_by, 0.0)
        )

    def _end_limits(self, sewers: Sewers, end: str, ground: Floats) -> tuple[Floats, Floats]:
        """The highest crown at one end of each sewer, and the lowest for each size."""
        fixed = sewers.elevations(f"{end}_crown")
        covered = np.round(ground - sewers.problem.criteria.min_cover, 9)
        top = np.fmin(np.fmin(covered, sewers.elevations(f"{end}_max_crown")), fixed)
        invert = np.where(sewers.existing, np.nan, sewers.elevations(f"{end}_min_invert"))
        floor = np.fmax(np.fmax(fixed, -np.inf)[:, None], invert[:, None] + self.diameter)
        return np.where(sewers.existing, fixed, top), floor

    def above_floors(self, sewer: Ints, size: Ints, up: Floats, down: Floats) -> Bools:
        return np.asarray(
            (up >= self.up_floor[sewer, size] - TOLERANCE)
            & (down >= self.down_floor[sewer, size] - TOLERANCE)
            & (down > -np.inf)
        )

    def highest_start(
        self, size: Ints, crown: Quantity, feeder_diameter: Quantity, may_shrink: Quantity
    ) -> Floats:
        """How high a pipe may start below a feeder: neither crown nor invert may step up."""
        smaller_by = feeder_diameter - self.diameter[size]
        return np.where(smaller_by <= 0, crown, np.where(may_shrink, crown - smaller_by, -np.inf))

    def depths(self, sewer: Ints, size: Ints, up: Floats, down: Floats) -> tuple[Floats, Floats]:
        """From the ground to the invert, at both ends."""
        diameter = self.diameter[size]
        return self.up_ground[sewer] - up + diameter, self.down_ground[sewer] - down + diameter


def laid_highest(
    start: Floats, down_top: Floats, least_fall: Floats, most_fall: Floats
) -> tuple[Floats, Floats]:
    """Both crowns of a pipe that lies as high as it can. On steep ground it starts with a drop."""
    with np.errstate(invalid="ignore"):  # a size that cannot be laid comes out at minus infinity
        down = np.fmin(down_top, start - least_fall)
        return np.fmin(start, down + most_fall), down
