"""Lay trial pipes with their inverts on `criteria.level_step`, or anywhere if there is none."""

import numpy as np

from ilsd.criteria.level_step import round_down_to_step, round_up_to_step
from ilsd.model.arrays import Floats, Ints
from ilsd.optimize.rules import Rules
from ilsd.optimize.rules.catalogue import TOLERANCE


class SteppedLevels:
    """This lays pipes as `Levels` does, but only at levels that can be printed and built.

    An end whose crown the user has fixed stays where it is, on a step or not.
    """

    def __init__(self, rules: Rules) -> None:
        self._rules, self.step = rules, rules.problem.criteria.level_step
        self._up_is_free = np.isnan(rules.sewers.elevations("upstream_crown"))
        self._down_is_free = np.isnan(rules.sewers.elevations("downstream_crown"))
        # Added to a crown of the search, this gives the invert's elevation; (sewers, sizes).
        self._crown_to_invert = rules.problem.outlet.ground - rules.catalogue.rise

    def narrow_falls(
        self, sewer: Ints, min_fall: Floats, max_fall: Floats
    ) -> tuple[Floats, Floats]:
        """Return the range of falls that two inverts on the step can give. It may be empty."""
        if self.step is None:
            return min_fall, max_fall
        both_free = self._up_is_free[sewer] & self._down_is_free[sewer]
        return (
            np.where(both_free, round_up_to_step(min_fall, self.step), min_fall),
            np.where(both_free, round_down_to_step(max_fall, self.step), max_fall),
        )

    def lay_highest(
        self,
        sewer: Ints,
        size: Ints,
        up_top: Floats,
        down_top: Floats,
        min_fall: Floats,
        max_fall: Floats,
    ) -> tuple[Floats, Floats]:
        """Return both crowns of each pipe, as high as they may be; minus infinity if none fits."""
        up, down = self._rules.levels.lay_highest(sewer, size, up_top, down_top, min_fall, max_fall)
        if (step := self.step) is None:
            return up, down
        to_invert = self._crown_to_invert[sewer, size]
        up_is_free, down_is_free = self._up_is_free[sewer], self._down_is_free[sewer]

        def lower_to_step(crown: Floats, is_free: Floats) -> Floats:
            return np.where(is_free, round_down_to_step(crown + to_invert, step) - to_invert, crown)

        # Lowering one end can take the fall out of its range, and then the other end follows.
        with np.errstate(invalid="ignore"):  # a size that cannot be laid is at minus infinity
            up = lower_to_step(up, up_is_free)
            down = lower_to_step(np.fmin(down, up - min_fall), down_is_free)
            up = lower_to_step(np.fmin(up, down + max_fall), up_is_free)
            fits = up - down >= min_fall - TOLERANCE
        return np.where(fits, up, -np.inf), np.where(fits, down, -np.inf)
