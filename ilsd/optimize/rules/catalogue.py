"""The pipes that each sewer may be built of, and the falls at which each will do.

A `size` is the place of a choice in the catalogue. A sewer that exists has only size 0, which
for it means its own pipe; so the tables by sewer and size are the ones to read a design from.
"""

import numpy as np

from ilsd.costs.choices import Choices, equivalent_diameter
from ilsd.hydraulics.part_full import GREATEST_FLOW_RATIO
from ilsd.hydraulics.pipes import SHAPES, Friction, Pipes
from ilsd.hydraulics.sizing import just_full
from ilsd.model.arrays import Bools, Floats, Ints, Quantity
from ilsd.model.errors import InputError
from ilsd.model.limits import MAX_MAGNITUDE
from ilsd.optimize.rules.dry_weather import cleansing_slope
from ilsd.optimize.rules.sewers import Sewers

# Elevations this close are equal.
TOLERANCE = 1e-7
# Laid this far inside the limits on its fall, a pipe still meets them after rounding.
FALL_MARGIN = 2e-9
# A sewer must fall even where no flow or velocity asks it to; this is the least that prints.
LEAST_SLOPE = 1e-5


class Catalogue:
    def __init__(self, sewers: Sewers) -> None:
        self.problem, self.length, self.existing = sewers.problem, sewers.length, sewers.existing
        problem, records, self._sewers = sewers.problem, sewers.records, sewers
        self.friction, per_length = Friction.of(problem), problem.units.sizes_per_length

        # For each choice.
        self.choices = choices = Choices.of(problem)
        self.sizes, self.barrels = choices.sizes, choices.barrels
        self.every_size: Ints = np.arange(len(self.sizes))
        self.diameter: Floats = self.sizes / per_length
        self.equivalent: Floats = equivalent_diameter(self.diameter, self.barrels)
        self.no_larger: Bools = (self.equivalent[:, None] <= self.equivalent) & (
            self.diameter[:, None] <= self.diameter
        )
        # With materials or barrels to choose from, the first that will do may not be the cheapest.
        self.has_alternatives = len(set(self.sizes.tolist())) < len(self.sizes) or (
            len(set(choices.material)) > 1
        )

        # For each sewer.
        self._own_size = sewers.column(sewer.diameter for sewer in records)
        self._span = sewers.column(sewer.span for sewer in records)
        self._shape = sewers.column(SHAPES.index(s.shape) for s in records).astype(np.intp)
        self._all_round = not self._shape.any()
        own_barrels = sewers.column(sewer.barrels for sewer in records).astype(np.intp)

        # For each sewer and size.
        large_enough = self.sizes >= (problem.criteria.min_diameter or 0.0) - TOLERANCE
        self.allowed: Bools = self._table(self.every_size == 0, large_enough)
        self.rise: Floats = self._table(self._own_size[:, None] / per_length, self.diameter)
        self._barrels = self._table(own_barrels[:, None], self.barrels)
        common = sewers.roughness[:, None]
        of_material = np.where(np.isnan(choices.roughness), common, choices.roughness)
        self.roughness: Floats = self._table(common, of_material)
        everything = np.arange(len(self.length))[:, None], self.every_size
        pipes = self.pipes(*everything, self.length[:, None])
        as_round = np.sqrt(pipes.full_area() / pipes.barrels * 4 / np.pi)
        # The diameter that counts in the order of sizes.
        self.equivalent_diameter: Floats = equivalent_diameter(
            np.where(pipes.shape == 0, self.rise, as_round), self._barrels
        )
        # Manning's capacity goes with the root of the slope, so one table serves every slope.
        self._conveyance = pipes.capacity() if self.friction.roughness_height is None else None
        self.least_slopes, self._steepest = self._slopes_at_any_flow(pipes)
        self._flattest: Floats = np.full(self.rise.shape, LEAST_SLOPE)
        for slope in self.least_slopes.values():
            self._flattest = np.maximum(self._flattest, slope)

    def _table(self, of_existing: Quantity, of_new: Quantity) -> Floats:
        return np.asarray(np.where(self.existing[:, None], of_existing, of_new))

    def _slopes_at_any_flow(self, pipes: Pipes) -> tuple[dict[str, Quantity], Floats]:
        """The least slope that each criterion asks whatever the design flow, and the greatest."""
        problem, criteria = self.problem, self.problem.criteria
        least: dict[str, Quantity] = {"min_slope": criteria.min_slope or 0.0}
        most = np.full(self.rise.shape, np.inf)
        if not problem.sizing_rule:
            with np.errstate(over="ignore"):  # a huge greatest velocity is no limit
                least["min_velocity"], most = just_full(
                    self.rise, 0 * self.rise, self.roughness, problem
                )
            most[most > MAX_MAGNITUDE] = np.inf
        if criteria.min_dry_velocity:
            flow = self._sewers.dry_flow[:, None]
            least["min_dry_velocity"] = cleansing_slope(pipes, flow, criteria.min_dry_velocity)
        return least, most

    def fall_limits(
        self, sewer: Ints, size: Ints, flow: Quantity, most_capacity: Quantity = np.inf
    ) -> tuple[Floats, Floats]:
        """The least and greatest fall. The least is infinite where no fall will do."""
        carrying, most = self.carrying_slopes(sewer, size, flow)
        if self.problem.criteria.max_depth_ratio:
            carrying = np.maximum(carrying, self.part_full_slope(sewer, size, flow))
        if (throttled := np.isfinite(most_capacity)).any():
            full = self._slope_for(sewer, size, np.where(throttled, most_capacity, 1.0))
            most = np.where(throttled, np.minimum(most, full), most)
        length, existing = self.length[sewer], self.existing[sewer]
        least = np.maximum(self._flattest[sewer, size], carrying) * length + FALL_MARGIN
        most = most * length - FALL_MARGIN
        possible = least <= most + TOLERANCE
        most = np.where(existing | ~possible, np.inf, np.maximum(least, most))
        return np.where(existing, -np.inf, np.where(possible, least, np.inf)), most

    def carrying_slopes(self, sewer: Ints, size: Ints, flow: Quantity) -> tuple[Floats, Floats]:
        """The least and greatest slope at which the sizing rule lets a pipe carry the flow."""
        if (rule := self.problem.sizing_rule) is None:
            return self._slope_for(sewer, size, flow), self._steepest[sewer, size]
        diameter, flow, roughness = np.broadcast_arrays(
            self.diameter[size], flow / self.barrels[size], self.roughness[sewer, size]
        )
        least, most = rule(diameter, flow, roughness, self.problem)
        if np.isnan(least).any() or np.isnan(most).any():
            raise InputError("the sizing rule returned NaN; use infinity to forbid a size")
        return least, most

    def part_full_slope(self, sewer: Ints, size: Ints, flow: Quantity) -> Floats:
        """The least slope at which the flow keeps within the greatest depth ratio."""
        # The lower of two normal depths is the stable one, and lies below the peak of conveyance.
        ratio = min(self.problem.criteria.max_depth_ratio or 1.0, GREATEST_FLOW_RATIO)
        pipes = self.pipes(sewer, size, 0.0)
        return np.asarray(pipes.friction_slope(flow, ratio * pipes.rise))

    def _slope_for(self, sewer: Ints, size: Ints, flow: Quantity) -> Quantity:
        if self._conveyance is None:
            return self.pipes(sewer, size, 0.0).friction_slope(flow)
        return (flow / self._conveyance[sewer, size]) ** 2

    def fall_for(self, sewer: Ints, size: Ints, flow: Quantity) -> Floats:
        """The fall at which the capacity equals the flow."""
        return np.asarray(self._slope_for(sewer, size, flow) * self.length[sewer])

    def capacity(self, sewer: Ints, size: Ints, fall: Floats) -> Floats:
        if self._conveyance is None:
            return np.asarray(self.pipes(sewer, size, fall).capacity())
        slope = np.maximum(fall / self.length[sewer], 0.0)
        return np.asarray(self._conveyance[sewer, size] * np.sqrt(slope))

    def pipes(self, sewer: Ints, size: Ints, fall: Quantity) -> Pipes:
        length, at = self.length[sewer], (sewer, size)
        pipes = Pipes(
            self.friction,
            self.rise[at],
            length,
            fall / length,
            self.roughness[at],
            self._barrels[at],
        )
        if self._all_round:
            return pipes
        span = np.nan_to_num(self._span[sewer]) / self.problem.units.sizes_per_length
        return pipes._replace(shape=self._shape[sewer], span=span)

    def described(self, size: Ints) -> dict[str, Floats]:
        """Each sewer's pipe, by the names of SewerDesign."""
        at, nothing = (np.arange(len(size)), size), np.full(len(size), None)
        return {
            "diameter": np.where(self.existing, self._own_size, self.sizes[size]),
            "roughness": self.roughness[at],
            "barrels": self._barrels[at],
            "material": np.where(self.existing, nothing, self.choices.material[size]),
            "shape": np.array(SHAPES, dtype=object)[self._shape],
            "span": np.where(self._shape > 0, self._span, nothing),
        }

    def name(self, size: int) -> str:
        """A choice in words, such as `2 x 24 in. concrete`."""
        barrels, material = self.barrels[size], self.choices.material[size]
        pipe = f"{self.sizes[size]:g} {self.problem.units.size} {material or ''}".rstrip()
        return pipe if barrels == 1 else f"{barrels} x {pipe}"
