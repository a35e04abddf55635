"""The pipes that each sewer may be built of, and the falls at which each will do."""

from collections.abc import Iterable

import numpy as np

from ilsd.costs.built_in import sizes_on_sale
from ilsd.hydraulics.manning import capacity, conveyance, friction_slope
from ilsd.hydraulics.pipes import Friction, Pipes
from ilsd.hydraulics.sizing import just_full
from ilsd.model.arrays import Bools, Floats, Ints, Quantity
from ilsd.model.errors import InputError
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
        self.roughness, problem, records = sewers.roughness, sewers.problem, sewers.records
        self.friction = Friction.of(problem)
        on_sale = sizes_on_sale(problem.prices)
        self.sizes = np.array(sorted({*on_sale, *(s.diameter for s in records if s.diameter)}))
        self.every_size: Ints = np.arange(len(self.sizes))
        self.diameter: Floats = self.sizes / problem.units.sizes_per_length
        self.conveyance = conveyance(self.diameter, self.roughness[:, None], problem.units)
        own_size = sewers.column(sewer.diameter for sewer in records)[:, None]
        sold = [size in on_sale for size in self.sizes.tolist()]  # np.isin is slow to load
        self.allowed: Bools = np.where(self.existing[:, None], self.sizes == own_size, sold)
        self.rise: Floats = np.broadcast_to(self.diameter, self.allowed.shape)

    def described(self, size: Ints) -> dict[str, Floats]:
        """Each sewer's pipe, by the names of SewerDesign."""
        return {"diameter": self.sizes[size], "roughness": self.roughness}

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

    def pipes(self, sewer: Ints, size: Ints, fall: Quantity) -> Pipes:
        length = self.length[sewer]
        return Pipes(
            self.friction, self.diameter[size], length, fall / length, self.roughness[sewer]
        )

    def fall_for(self, sewer: Ints, size: Ints, flow: Quantity) -> Floats:
        """The fall at which the capacity equals the flow."""
        return np.asarray(friction_slope(flow, self.conveyance[sewer, size]) * self.length[sewer])

    def capacity(self, sewer: Ints, size: Ints, fall: Floats) -> Floats:
        return np.asarray(capacity(self.conveyance[sewer, size], fall / self.length[sewer]))
