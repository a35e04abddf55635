"""How high and how low each end of a sewer may lie."""

from collections.abc import Iterator
from functools import reduce
from typing import NamedTuple

import numpy as np

from ilsd.criteria.drop import describe_max_drop, min_crown_step, required_drop
from ilsd.criteria.kinds import DepthCriterion
from ilsd.criteria.outfall import is_open, max_open_crown
from ilsd.criteria.pipe_limits import criteria_in_force
from ilsd.criteria.size_order import may_follow
from ilsd.model.arrays import Bools, Floats, Ints, Quantity
from ilsd.optimize.rules.catalogue import TOLERANCE, Catalogue
from ilsd.optimize.rules.sewers import Sewers


class CrownLimit(NamedTuple):
    """One cause of a highest or a lowest crown, at one end of the new sewers."""

    cause: str  # in words, with places for the {manhole} at that end and the {invert}
    crown: Floats  # broadcasts to (sewer, size); NaN where it does not apply


class Levels:
    """The highest and the lowest crown at the upper (`up`) and lower (`down`) end of each sewer.

    A `ceiling` and a `floor` are tables by sewer and size. A `top` is, for each sewer, the highest
    of its ceilings; unless `ceilings_vary`, it is that of every size.
    """

    def __init__(self, sewers: Sewers, catalogue: Catalogue) -> None:
        self._sewers, self._catalogue, parent = sewers, catalogue, sewers.tree.parent
        self.min_drop = required_drop(sewers.problem.criteria)
        # Whether a sewer limits the one below it. An existing one stays, whatever feeds it.
        self.binds: Bools = (parent >= 0) & ~sewers.existing[parent]
        self.up_ground = sewers.elevations("ground")
        grounds = sewers.problem.grounds()
        self.down_ground = sewers.from_datum(grounds[each.downstream] for each in sewers.records)
        self.ends_open, self._open_crown = self._find_open_ends()
        self.up_top, self.up_ceiling, self.up_floor = self._tabulate_end("upstream")
        self.down_top, self.down_ceiling, self.down_floor = self._tabulate_end("downstream")
        self.ceilings_vary = any(
            (ceiling < top[:, None])[catalogue.allowed].any()
            for top, ceiling in ((self.up_top, self.up_ceiling), (self.down_top, self.down_ceiling))
        )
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

    def _find_open_ends(self) -> tuple[Bools, Floats]:
        """Return which new sewers end at an open outfall, and there the ceiling of each size."""
        sewers, catalogue, problem = self._sewers, self._catalogue, self._sewers.problem
        ends_open = np.zeros(len(sewers.length), dtype=bool)
        crown: Floats = np.full((1, 1), np.nan)
        outlets = {o.manhole: o for o in problem.outlets if o.open or o.min_invert is not None}
        for sewer in np.flatnonzero((sewers.tree.parent < 0) & ~sewers.existing) if outlets else ():
            outlet = outlets.get(sewers.records[sewers.tree.origin[sewer]].downstream)
            rise = catalogue.rise[sewer]
            if outlet and is_open(problem, outlet, rise[catalogue.allowed[sewer].argmax()]):
                if not ends_open.any():
                    crown = np.full(catalogue.rise.shape, np.nan)
                ends_open[sewer] = True
                crown[sewer] = max_open_crown(problem, outlet, rise) - problem.outlet.ground
        return ends_open, np.round(crown, 9)

    def list_ceilings(self, end: str) -> Iterator[CrownLimit]:
        """Yield each limit on how high the "upstream" or the "downstream" crown may be."""
        sewers = self._sewers
        covered = self._list_depth_limits(end, minimum=True)
        if end == "downstream" and self.ends_open.any():
            is_open = self.ends_open[:, None]
            covered = (CrownLimit(why, np.where(is_open, np.nan, crown)) for why, crown in covered)
            yield CrownLimit("the open outlet {manhole}", self._open_crown)
        for cause, crown in covered:
            yield CrownLimit(cause, np.round(crown, 9))
        if end == "downstream" and sewers.has_drop_bounds:
            crown = sewers.elevations("max_lower_invert")[:, None] + self._catalogue.rise
            yield CrownLimit(describe_max_drop(sewers.problem), crown)
        yield CrownLimit("its highest crown", sewers.elevations(f"{end}_max_crown")[:, None])
        yield CrownLimit("its fixed crown", sewers.elevations(f"{end}_crown")[:, None])

    def list_floors(self, end: str) -> Iterator[CrownLimit]:
        """Yield each limit on how low the "upstream" or the "downstream" crown may be."""
        sewers, rise = self._sewers, self._catalogue.rise
        own = sewers.elevations(f"{end}_min_invert")
        yield CrownLimit("its lowest invert, {invert:g}", own[:, None] + rise)
        yield from self._list_depth_limits(end, minimum=False)
        if end == "upstream" and sewers.has_drop_bounds:
            crown = sewers.elevations("min_upper_invert")[:, None] + rise
            yield CrownLimit(describe_max_drop(sewers.problem), crown)
        outlets = {o.manhole: o.min_invert for o in sewers.problem.outlets}
        if end == "downstream" and any(invert is not None for invert in outlets.values()):
            invert = sewers.from_datum(outlets.get(each.downstream) for each in sewers.records)
            cause = "the lowest invert of outlet {manhole}, {invert:g}"
            yield CrownLimit(cause, invert[:, None] + rise)
        yield CrownLimit("its fixed crown", sewers.elevations(f"{end}_crown")[:, None])

    def _list_depth_limits(self, end: str, minimum: bool) -> Iterator[CrownLimit]:
        problem = self._sewers.problem
        ground = (self.up_ground if end == "upstream" else self.down_ground)[:, None]
        for criterion in criteria_in_force(problem, DepthCriterion):
            if criterion.is_minimum == minimum:
                depth = criterion.crown_depth_at_limit(self._catalogue.every_pipe)
                yield CrownLimit(criterion.describe(problem), ground - depth)

    def _tabulate_end(self, end: str) -> tuple[Floats, Floats, Floats]:
        """Return the top, the ceilings and the floors at one end. An existing crown is fixed."""
        existing, allowed = self._sewers.existing[:, None], self._catalogue.allowed
        fixed = self._sewers.elevations(f"{end}_crown")[:, None]
        ceiling = reduce(np.fmin, (limit.crown for limit in self.list_ceilings(end)))
        floor = reduce(np.fmax, (limit.crown for limit in self.list_floors(end)))
        ceiling = np.broadcast_to(np.where(existing, fixed, ceiling), allowed.shape)
        counts = allowed | ~allowed.any(axis=1, keepdims=True)
        top = ceiling.max(axis=1, where=counts, initial=-np.inf)
        return top, ceiling, np.where(existing, fixed, np.fmax(floor, -np.inf))

    def above_floors(self, sewer: Ints, size: Ints, up: Floats, down: Floats) -> Bools:
        """Tell whether each pipe is of an allowed size, and lies no lower than it may."""
        if not self.has_floors:
            return np.asarray(self._catalogue.allowed[sewer, size] & (down > -np.inf))
        return np.asarray(
            (up >= self.up_floor[sewer, size] - TOLERANCE)
            & (down >= self.down_floor[sewer, size] - TOLERANCE)
            & (down > -np.inf)
        )

    def below_ceilings(self, sewer: Ints, size: Ints, up: Floats, down: Floats) -> Bools:
        """Tell whether each pipe lies no higher than it may. `lay_highest` sees to this."""
        return np.asarray(
            (up <= self.up_ceiling[sewer, size] + TOLERANCE)
            & (down <= self.down_ceiling[sewer, size] + TOLERANCE)
        )

    def lay_highest(
        self,
        sewer: Ints,
        size: Ints,
        up_top: Floats,
        down_top: Floats,
        least_fall: Floats,
        most_fall: Floats,
    ) -> tuple[Floats, Floats]:
        """Return both crowns of each pipe, as high as these tops and its own ceilings allow.

        On steep ground a pipe starts below its top, so as not to pass its maximum fall. The tops
        given must be no higher than `self.up_top` and `self.down_top`.
        """
        if self.ceilings_vary:
            up_top = np.minimum(up_top, self.up_ceiling[sewer, size])
            down_top = np.minimum(down_top, self.down_ceiling[sewer, size])
        with np.errstate(invalid="ignore"):  # a size that cannot be laid comes out at -infinity
            down = np.fmin(down_top, up_top - least_fall)
            return np.fmin(up_top, down + most_fall), down

    def step_down(self, feeder_rise: Floats, rise: Floats) -> Floats:
        """Return how far the crown of a pipe of this `rise` must start below its feeder's."""
        return min_crown_step(self._sewers.problem.criteria, feeder_rise, rise)

    def start_below(
        self,
        rise: Floats,
        equivalent_diameter: Floats,
        crown: Quantity,
        size: Ints,
        may_shrink: Quantity,
    ) -> Floats:
        """Return the highest crown at which a pipe of `size` may start below a feeder.

        The feeder has this rise and equivalent diameter, and ends at `crown`. The result is minus
        infinity where the size is too small to follow it.
        """
        start = crown - self.step_down(rise, self._catalogue.diameter[size])
        in_order = may_follow(self._catalogue.equivalent[size], equivalent_diameter, may_shrink)
        return np.where(in_order, start, -np.inf)

    def highest_start(
        self, feeder: Ints, feeder_size: Ints, crown: Quantity, size: Ints, may_shrink: Quantity
    ) -> Floats:
        """Return `start_below` a feeder; infinity where an outlet or an existing sewer is next."""
        catalogue, at = self._catalogue, (feeder, feeder_size)
        start = self.start_below(
            catalogue.rise[at], catalogue.equivalent_diameter[at], crown, size, may_shrink
        )
        return np.where(self.binds[feeder], start, np.inf)

    def depths(self, sewer: Ints, size: Ints, up: Floats, down: Floats) -> tuple[Floats, Floats]:
        """Return the depth from the ground to the invert, at the upper and at the lower end."""
        rise = self._catalogue.rise[sewer, size]
        return self.up_ground[sewer] - up + rise, self.down_ground[sewer] - down + rise
