"""What each sewer may be built of: a size on sale or, in an upgrade, the pipe that it has."""

import numpy as np

from ilsd.hydraulics.pipes import Pipes
from ilsd.model.arrays import Bools, Floats, Ints, Quantity
from ilsd.model.problem import Problem
from ilsd.optimize.renewal import mark_as_new
from ilsd.optimize.rules import Progress, Rules
from ilsd.optimize.rules.catalogue import TOLERANCE


class PipeOptions:
    """The tables of the catalogue with one more size, `own`, which keeps a replaceable pipe.

    In `rules` such a sewer is new; in `as_built` it exists.
    """

    def __init__(self, rules: Rules, as_built: Rules | None = None) -> None:
        self.rules, self.as_built = rules, as_built or rules
        new, old = rules.catalogue, self.as_built.catalogue
        self.own = len(new.every_size)
        self.renewable: Bools = self.as_built.sewers.existing & ~rules.sewers.existing
        self.may_move: Bools = ~self.renewable | rules.problem.network.free_inverts
        self.rise: Floats = np.hstack([new.rise, old.rise[:, :1]])
        self.equivalent_diameter: Floats = np.hstack(
            [new.equivalent_diameter, old.equivalent_diameter[:, :1]]
        )
        # The crowns of the sewers that exist.
        self.own_up, self.own_down = self.as_built.levels.up_top, self.as_built.levels.down_top
        # Materials and barrels of about one diameter share a rank.
        single = np.unique(new.equivalent[new.barrels == 1])
        self._single, self.rank = single, np.searchsorted(single, new.equivalent - TOLERANCE)
        self.in_place: Bools = self._fitting_in_place()

    @staticmethod
    def for_upgrade(problem: Problem, progress: Progress | None) -> "PipeOptions":
        return PipeOptions(Rules(mark_as_new(problem), progress), Rules(problem, progress))

    def rank_of(self, equivalent_diameter: Floats) -> Ints:
        """Of the smallest size that is no smaller than this."""
        return np.asarray(np.searchsorted(self._single[:-1], equivalent_diameter - TOLERANCE))

    def on_sale(self, size: Ints) -> Ints:
        """Sizes that the catalogue can be asked about."""
        return np.where(size == self.own, 0, size)

    def kept(self, sewer: Ints, size: Ints) -> Bools:
        return np.asarray(self.rules.sewers.existing[sewer] | (size == self.own))

    def pipes(self, sewer: Ints, size: Ints, fall: Quantity) -> Pipes:
        new = self.rules.catalogue.pipes(sewer, self.on_sale(size), fall)
        if not (own := size == self.own).any():
            return new
        old = self.as_built.catalogue.pipes(sewer, 0 * size, fall)
        return Pipes(new.friction, *map(np.where, [own] * len(new[1:]), old[1:], new[1:]))

    def crowns_in_place(self, sewer: Ints, size: Ints) -> tuple[Floats, Floats]:
        """On the inverts of the pipe that exists."""
        higher = self.rise[sewer, size] - self.rise[sewer, self.own]
        return self.own_up[sewer] + higher, self.own_down[sewer] + higher

    def installation(
        self, sewer: Ints, size: Ints, up: Floats, down: Floats, widest_feeder: Quantity
    ) -> Floats:
        cost = self.rules.costs.installation(sewer, self.on_sale(size), up, down, widest_feeder)
        return np.where(size == self.own, 0.0, cost)

    def _fitting_in_place(self) -> Bools:
        """The sizes that could lie on each replaceable sewer's inverts, and would carry more."""
        table = np.zeros(self.rise.shape, dtype=bool)
        if not self.renewable.any():
            return table
        catalogue, levels = self.rules.catalogue, self.rules.levels
        sewer, size = np.flatnonzero(self.renewable)[:, None], catalogue.every_size
        up, down = self.crowns_in_place(sewer, size)
        level_length = self.rules.sewers.length[sewer] / 100
        old = self.as_built.catalogue.capacity(sewer, 0 * size, level_length)
        least, most = catalogue.fall_limits(sewer, size, 0.0)
        fits = (
            catalogue.allowed[sewer, size]
            & (catalogue.capacity(sewer, size, level_length) > old * (1 + 1e-9))
            & (up <= levels.up_top[sewer] + TOLERANCE)
            & (down <= levels.down_top[sewer] + TOLERANCE)
            & (up - down <= most + TOLERANCE)
            & np.isfinite(self.installation(sewer, size, up, down, 0.0))
        )
        # The slope is given, so a least slope or velocity binds only where some size can meet it.
        cleans = fits & (up - down >= least - TOLERANCE)
        table[sewer, size] = np.where(cleans.any(axis=1, keepdims=True), cleans, fits)
        table[sewer, self.own] = True
        return table
