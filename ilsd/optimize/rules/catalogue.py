"""The pipes that each sewer may be built of, and the falls at which each will do.

A `size` is the place of a choice in the catalogue. A sewer that exists has only size 0, which
for it means its own pipe; so the tables by sewer and size are the ones to read a design from.
"""

from collections.abc import Iterator

import numpy as np

from ilsd.costs.choices import Choices, equivalent_diameter
from ilsd.criteria.kinds import PipeState, SizeCriterion, SlopeCriterion
from ilsd.criteria.pipe_limits import criteria_in_force, round_diameter
from ilsd.hydraulics.pipes import SHAPES, Friction, Pipes
from ilsd.model.arrays import Bools, Floats, Ints, Quantity
from ilsd.model.errors import InputError
from ilsd.optimize.rules.sewers import Sewers

# Elevations this close, in ft or m, are equal: far above the noise of sums of elevations, and far
# below anything that prints.
TOLERANCE = 1e-7
# Laid this far inside the limits on its fall, a pipe still meets them once its elevations have
# been rounded to nine decimals.
FALL_MARGIN = 2e-9
# A sewer must fall even where no flow or velocity asks it to; this is the least that prints.
LEAST_SLOPE = 1e-5


class Catalogue:
    """The sizes on sale, and for each sewer and size whether and at what falls it may be laid."""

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
        self.rise: Floats = self._table(self._own_size[:, None] / per_length, self.diameter)
        self._barrels = self._table(own_barrels[:, None], self.barrels)
        common = sewers.roughness[:, None]
        of_material = np.where(np.isnan(choices.roughness), common, choices.roughness)
        self.roughness: Floats = self._table(common, of_material)
        everything = np.arange(len(self.length))[:, None], self.every_size
        pipes = self.pipes(*everything, self.length[:, None])
        self.every_pipe = PipeState(problem, pipes, dry_flow=sewers.dry_flow[:, None])
        # The diameter that counts in the order of sizes.
        self.equivalent_diameter: Floats = equivalent_diameter(round_diameter(pipes), self._barrels)
        # Manning's capacity goes with the root of the slope, so one table serves every slope.
        self._conveyance = pipes.capacity() if self.friction.roughness_height is None else None
        self.allowed: Bools = self._table(self.every_size == 0, self._find_allowed_sizes())

        # The limits on slope that hold at any flow are tabled once. The rest wait for the flow.
        self._slope_criteria = list(criteria_in_force(problem, SlopeCriterion))
        self._flow_criteria = [each for each in self._slope_criteria if each.needs_flow(problem)]
        self._flattest, self._steepest = _narrow_slopes(
            np.full(self.rise.shape, LEAST_SLOPE),
            np.full(self.rise.shape, np.inf),
            [each for each in self._slope_criteria if not each.needs_flow(problem)],
            self.every_pipe,
        )

    def _table(self, of_existing: Quantity, of_new: Quantity) -> Floats:
        return np.asarray(np.where(self.existing[:, None], of_existing, of_new))

    def _find_allowed_sizes(self) -> Bools:
        allowed = np.ones(self.rise.shape, dtype=bool)
        for criterion in criteria_in_force(self.problem, SizeCriterion):
            allowed &= criterion.excess(self.every_pipe) <= TOLERANCE
        if self._sewers.has_drop_bounds:
            min_rise = self._sewers.column(vars(each)["min_rise"] for each in self._sewers.records)
            allowed &= self.rise >= min_rise[:, None] - TOLERANCE
        return allowed

    def fall_limits(
        self, sewer: Ints, size: Ints, flow: Quantity, most_capacity: Quantity = np.inf
    ) -> tuple[Floats, Floats]:
        """Return the minimum and maximum fall, ft or m. The minimum is infinite if none will do.

        `most_capacity` is finite where the pipe is to throttle a pond to at most that flow.
        """
        least, most = self._flattest[sewer, size], self._steepest[sewer, size]
        carrying, ruled = self.carrying_slopes(sewer, size, flow)
        least, throttles = np.maximum(least, carrying), np.isfinite(most_capacity)
        if self.problem.sizing_rule:
            most = np.minimum(most, ruled)
        if self._flow_criteria:
            state = self._state(sewer, size, flow, throttles)
            least, most = _narrow_slopes(least, most, self._flow_criteria, state)
        if throttles.any():
            full = self._slope_for(sewer, size, np.where(throttles, most_capacity, 1.0))
            most = np.where(throttles, np.minimum(most, full), most)
        length, existing = self.length[sewer], self.existing[sewer]
        least, most = least * length + FALL_MARGIN, most * length - FALL_MARGIN
        possible = least <= most + TOLERANCE
        most = np.where(existing | ~possible, np.inf, np.maximum(least, most))
        return np.where(existing, -np.inf, np.where(possible, least, np.inf)), most

    def carrying_slopes(self, sewer: Ints, size: Ints, flow: Quantity) -> tuple[Floats, Quantity]:
        """Return the minimum and maximum slope at which the sizing rule lets a pipe carry the flow.

        The usual rule is the guide's: the just-full capacity is at least the flow.
        """
        if (rule := self.problem.sizing_rule) is None:
            return self._slope_for(sewer, size, flow), np.inf
        diameter, flow, roughness = np.broadcast_arrays(
            self.diameter[size], flow / self.barrels[size], self.roughness[sewer, size]
        )
        least, most = rule(diameter, flow, roughness, self.problem)
        if np.isnan(least).any() or np.isnan(most).any():
            raise InputError("the sizing rule returned NaN; use infinity to forbid a size")
        return least, most

    def list_slope_limits(
        self, sewer: int, size: int, flow: float
    ) -> Iterator[tuple[SlopeCriterion, float]]:
        """Yield each criterion that limits one pipe's slope, with the slope at its limit."""
        state = self._state(np.array([sewer]), np.array([size]), flow, throttles=False)
        for criterion in self._slope_criteria:
            yield criterion, float(np.ravel(criterion.slope_at_limit(state))[0])

    def meets_flow_criteria(self, sewer: Ints, pipes: Pipes, flow: Floats) -> Bools:
        """Tell whether pipes of a given slope meet every criterion that depends on their flow."""
        state = PipeState(self.problem, pipes, flow, self._sewers.dry_flow[sewer])
        least, most = _narrow_slopes(0.0 * flow, np.inf, self._flow_criteria, state)
        # With no flow to carry, even a pipe that runs uphill will do.
        steep_enough = (least <= pipes.slope * (1 + 1e-9)) | (least == 0)
        return np.asarray(steep_enough & (pipes.slope <= most * (1 + 1e-9)))

    def _state(self, sewer: Ints, size: Ints, flow: Quantity, throttles: Quantity) -> PipeState:
        pipes = self.pipes(sewer, size, 0.0)
        return PipeState(self.problem, pipes, flow, self._sewers.dry_flow[sewer], throttles)

    def _slope_for(self, sewer: Ints, size: Ints, flow: Quantity) -> Quantity:
        if self._conveyance is None:
            return self.pipes(sewer, size, 0.0).friction_slope(flow)
        return (flow / self._conveyance[sewer, size]) ** 2

    def fall_for(self, sewer: Ints, size: Ints, flow: Quantity) -> Floats:
        """Return the fall, ft or m, at which the just-full capacity equals the flow."""
        return np.asarray(self._slope_for(sewer, size, flow) * self.length[sewer])

    def capacity(self, sewer: Ints, size: Ints, fall: Floats) -> Floats:
        """Return the just-full flow, cfs or cms, of each pipe at this fall."""
        if self._conveyance is None:
            return np.asarray(self.pipes(sewer, size, fall).capacity())
        slope = np.maximum(fall / self.length[sewer], 0.0)
        return np.asarray(self._conveyance[sewer, size] * np.sqrt(slope))

    def pipes(self, sewer: Ints, size: Ints, fall: Quantity) -> Pipes:
        """Return these pipes, laid with this fall, for hydraulic calculations."""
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

    def describe_pipes(self, size: Ints) -> dict[str, Floats]:
        """Return each sewer's pipe as columns, named as the fields of SewerDesign."""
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
        """Return a size in words, such as `2 x 24 in. concrete`."""
        barrels, material = self.barrels[size], self.choices.material[size]
        pipe = f"{self.sizes[size]:g} {self.problem.units.size} {material or ''}".rstrip()
        return pipe if barrels == 1 else f"{barrels} x {pipe}"


def _narrow_slopes(
    least: Quantity, most: Quantity, criteria: list[SlopeCriterion], state: PipeState
) -> tuple[Floats, Floats]:
    """Return the part of a range of slopes in which the pipes meet all these criteria."""
    for criterion in criteria:
        if criterion.sets_min_slope:
            least = np.maximum(least, criterion.slope_at_limit(state))
        else:
            most = np.minimum(most, criterion.slope_at_limit(state))
    return least, most
