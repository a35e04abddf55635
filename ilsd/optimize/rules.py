"""The design rules and prices of a problem, as arrays. Both optimizers work from this alone.

Elevations here are crowns, measured from the ground at the outlet, so that no choice can
depend on the datum. `sewer` and `size` arguments are index arrays that broadcast together.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ilsd.costs.built_in import sizes_on_sale
from ilsd.costs.pricing import pricer_for
from ilsd.costs.risk import flood_risk
from ilsd.hydraulics.manning import capacity, conveyance, friction_slope
from ilsd.hydraulics.sizing import just_full
from ilsd.hydrology.inlets import Inlets
from ilsd.hydrology.routing import OVERFLOW_SHARE, Router
from ilsd.model.arrays import Bools, Floats, Ints, Quantity
from ilsd.model.errors import InputError
from ilsd.model.problem import Problem
from ilsd.model.tree import Line, Tree

# Elevations this close are equal.
TOLERANCE = 1e-7
# Laid this far inside the limits on its fall, a pipe still meets them after rounding.
FALL_MARGIN = 2e-9
# A sewer must fall even where no flow or velocity asks it to; this is the least that prints.
LEAST_SLOPE = 1e-5

# Told what is being done and how many more sewers have been visited.
Progress = Callable[[str, int], None]


class Demand(NamedTuple):
    """What the flows ask of each pipe."""

    flow: Floats  # to be carried
    most_capacity: Floats  # finite where the pipe is to throttle a basin
    may_shrink: Bools  # may be smaller than its feeders


class Rules:
    def __init__(self, problem: Problem, progress: Progress | None = None, copies: int = 1) -> None:
        self.problem, self.progress = problem, progress
        self.tree = tree = Tree(problem.sewers, problem.outlet.manhole, copies)
        self.records = records = tree.ordered(problem.sewers)
        self.inlets = Inlets(problem, tree)
        self.everyone: Ints = np.arange(tree.size)

        self.length = self._column(sewer.length for sewer in records)
        self.roughness = self._column(map(problem.roughness_of, records))
        self.fixed_flow = self._column(sewer.design_flow for sewer in records)
        self.existing = self._column(sewer.existing for sewer in records) > 0
        # An existing sewer stays where it is, whatever feeds it.
        self.binds: Bools = (tree.parent >= 0) & ~self.existing[tree.parent]

        on_sale = sizes_on_sale(problem.prices)
        self.sizes = np.array(sorted({*on_sale, *(s.diameter for s in records if s.diameter)}))
        self.every_size: Ints = np.arange(len(self.sizes))
        self.diameter: Floats = self.sizes / problem.units.sizes_per_length
        self.conveyance = conveyance(self.diameter, self.roughness[:, None], problem.units)
        own_size = self._column(sewer.diameter for sewer in records)[:, None]
        sold = [size in on_sale for size in self.sizes.tolist()]  # np.isin is slow to load
        self.allowed: Bools = np.where(self.existing[:, None], self.sizes == own_size, sold)
        self.pricer = pricer_for(problem, records, self.sizes)
        self._set_elevation_limits()
        self._set_storage_and_risk()

    def _column(self, values: Iterable[float | None]) -> Floats:
        """A value for each sewer; NaN for None."""
        return np.array(list(values), dtype=float)[self.tree.origin]

    def _elevations(self, name: str) -> Floats:
        values = self._column(getattr(sewer, name) for sewer in self.records)
        return np.round(values - self.problem.outlet.ground, 9)

    def _set_elevation_limits(self) -> None:
        parent = self.tree.parent
        self.up_ground = self._elevations("ground")
        self.down_ground: Floats = np.where(parent < 0, 0.0, self.up_ground[parent])
        self.up_top, self.up_floor = self._end_limits("upstream", self.up_ground)
        self.down_top, self.down_floor = self._end_limits("downstream", self.down_ground)
        self.up_floor[~self.allowed] = np.inf
        # A new sewer arrives with crown and invert at or above those of an existing one below.
        feeders = np.flatnonzero((parent >= 0) & ~self.binds & ~self.existing)
        below = parent[feeders]
        larger_by = self.diameter - self.diameter[self.allowed[below].argmax(axis=1), None]
        self.down_floor[feeders] = np.maximum(
            self.down_floor[feeders], self.up_top[below, None] + np.maximum(larger_by, 0.0)
        )

    def _end_limits(self, end: str, ground: Floats) -> tuple[Floats, Floats]:
        """The highest crown at one end of each sewer, and the lowest for each size."""
        fixed = self._elevations(f"{end}_crown")
        covered = np.round(ground - self.problem.criteria.min_cover, 9)
        top = np.fmin(np.fmin(covered, self._elevations(f"{end}_max_crown")), fixed)
        invert = np.where(self.existing, np.nan, self._elevations(f"{end}_min_invert"))
        floor = np.fmax(np.fmax(fixed, -np.inf)[:, None], invert[:, None] + self.diameter)
        return np.where(self.existing, fixed, top), floor

    def _set_storage_and_risk(self) -> None:
        problem, records = self.problem, self.records
        self.can_store = self._column(sewer.can_store for sewer in records) > 0
        detains = self._column(sewer.storage == "detention" for sewer in records) > 0
        self.max_outflow: Floats = np.where(
            self.can_store, self._column(sewer.max_outflow for sewer in records), np.inf
        )
        self.max_storage: Floats = np.where(
            detains, self._column(sewer.max_storage for sewer in records), np.inf
        )
        self.existing_storage: Floats = self.existing * self._column(
            sewer.existing_storage for sewer in records
        )
        self.storage_price = self._column(map(problem.storage_price_of, records))
        # A pipe that throttles a basin runs just full, which another sizing rule may forbid.
        self.can_throttle: Bools = detains & ~self.existing & (problem.sizing_rule is None)
        self.damage_cost = self._column(map(problem.damage_cost_of, records))
        self.equation = self._column(sewer.risk_equation for sewer in records).astype(np.intp)
        self.weighs_risk: Bools = (self.damage_cost > 0) & ~self.existing

    def lines(self, task: str) -> Iterator[Line]:
        """The isonodal lines from the heads to the outlet, reporting progress."""
        for line in self.tree.lines:
            yield line
            if self.progress:
                self.progress(task, len(line.members))

    def router(self) -> Router:
        return Router(self.inlets, self.length, self.fixed_flow)

    def unthrottled(self, sewer: Ints, peak: Floats) -> Demand:
        """The demand when a basin stores only what its largest outflow forces it to."""
        must_store = peak > self.max_outflow[sewer] * (1 + OVERFLOW_SHARE)
        return Demand(
            np.minimum(peak, self.max_outflow[sewer]),
            np.full(len(peak), np.inf),
            must_store | self.problem.criteria.allow_smaller_downstream,
        )

    def fall_limits(
        self, sewer: Ints, size: Ints, flow: Quantity, most_capacity: Quantity = np.inf
    ) -> tuple[Floats, Floats]:
        """The least and greatest fall. The least is infinite where no fall will do."""
        arguments: Iterable[Floats] = (self.diameter[size], flow, self.roughness[sewer])
        rule = self.problem.sizing_rule
        diameter, flow, roughness = np.broadcast_arrays(*arguments) if rule else arguments
        least, most = (rule or just_full)(diameter, flow, roughness, self.problem)
        if rule and (np.isnan(least).any() or np.isnan(most).any()):
            raise InputError("the sizing rule returned NaN; use infinity to forbid a size")
        most = np.minimum(most, friction_slope(most_capacity, self.conveyance[sewer, size]))
        length, existing = self.length[sewer], self.existing[sewer]
        least = np.maximum(least, LEAST_SLOPE) * length + FALL_MARGIN
        most = most * length - FALL_MARGIN
        possible = least <= most + TOLERANCE
        most = np.where(existing | ~possible, np.inf, np.maximum(least, most))
        return np.where(existing, -np.inf, np.where(possible, least, np.inf)), most

    def fall_for(self, sewer: Ints, size: Ints, flow: Quantity) -> Floats:
        """The fall at which the capacity equals the flow."""
        return np.asarray(friction_slope(flow, self.conveyance[sewer, size]) * self.length[sewer])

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

    def capacity(self, sewer: Ints, size: Ints, fall: Floats) -> Floats:
        return np.asarray(capacity(self.conveyance[sewer, size], fall / self.length[sewer]))

    def depths(self, sewer: Ints, size: Ints, up: Floats, down: Floats) -> tuple[Floats, Floats]:
        """From the ground to the invert, at both ends."""
        diameter = self.diameter[size]
        return self.up_ground[sewer] - up + diameter, self.down_ground[sewer] - down + diameter

    def installation(
        self, sewer: Ints, size: Ints, up: Floats, down: Floats, widest_feeder: Quantity
    ) -> Floats:
        depths = self.depths(sewer, size, up, down)
        cost = self.pricer.cost(self.tree.origin[sewer], size, *depths, widest_feeder)
        return np.where(self.existing[sewer], 0.0, cost)

    def added_storage(self, sewer: Ints, volume: Floats) -> Floats:
        return np.asarray(np.maximum(volume - self.existing_storage[sewer], 0.0))

    def storage_cost(self, sewer: Ints, volume: Floats) -> Floats:
        return np.asarray(self.storage_price[sewer] * self.added_storage(sewer, volume))

    def overfull(self, sewer: Ints, volume: Floats) -> Bools:
        return np.asarray(volume > self.max_storage[sewer] * (1 + 1e-9))

    def risk(self, sewer: Ints, pipe_capacity: Floats, flow: Floats) -> Floats:
        if self.problem.risk is None:
            return np.zeros(np.shape(pipe_capacity))
        return flood_risk(self.problem.risk, self.equation[sewer], pipe_capacity, flow)

    def expected_damage(self, sewer: Ints, pipe_capacity: Floats, flow: Floats) -> Floats:
        return np.asarray(self.damage_cost[sewer] * self.risk(sewer, pipe_capacity, flow))


def laid_highest(
    start: Floats, down_top: Floats, least_fall: Floats, most_fall: Floats
) -> tuple[Floats, Floats]:
    """Both crowns of a pipe that lies as high as it can. On steep ground it starts with a drop."""
    with np.errstate(invalid="ignore"):  # a size that cannot be laid comes out at minus infinity
        down = np.fmin(down_top, start - least_fall)
        return np.fmin(start, down + most_fall), down
