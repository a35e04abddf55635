"""The room that a design leaves for a pond at each manhole."""

import math
from typing import NamedTuple

import numpy as np

from ilsd.costs.choices import equivalent_diameter
from ilsd.criteria.water_level import max_water_level
from ilsd.hydraulics.grade.walk import tailwaters
from ilsd.model.network import Sewer
from ilsd.model.problem import Problem
from ilsd.model.result import Design
from ilsd.model.tree import Tree
from ilsd.ponds.outlet import PondOutlet

# With less depth than this to fill, a pond cannot be graded to drain, and is no more than a puddle.
MIN_DEPTH_FEET = 0.5


class PondSite(NamedTuple):
    """A pond may lie here. Levels are elevations, in ft or m.

    pipe_invert, pipe_size: of the pipe that drains it; the size is in in. or m.
    lowest_feeder: the lowest invert of the pipes that enter; infinity if none does.
    max_level_above: the highest level that the manholes upstream can stand, with no flow in them.
    tailwater: the level at its outfall; minus infinity for a free fall.
    """

    problem: Problem
    sewer: Sewer
    pipe_invert: float
    pipe_size: float
    lowest_feeder: float
    max_level_above: float
    tailwater: float

    @property
    def floor(self) -> float:
        """Return a new pond's floor: the pipe's invert, or higher under a depth limit."""
        if (max_depth := self.problem.max_pond_depth_of(self.sewer)) is None:
            return self.pipe_invert
        lowest_useful = math.floor(100 * (self._ceiling - max_depth) + 1e-6) / 100
        return max(self.pipe_invert, min(lowest_useful, self.lowest_feeder))

    @property
    def max_level(self) -> float:
        """Return the highest level that a new pond's water may reach."""
        max_depth = self.problem.max_pond_depth_of(self.sewer) or math.inf
        return min(self._ceiling, self.floor + max_depth)

    @property
    def _ceiling(self) -> float:
        return float(
            min(max_water_level(self.problem.criteria, self.sewer.ground), self.max_level_above)
        )

    @property
    def empty_level(self) -> float:
        """Return the level to which a new pond drains."""
        return max(self.floor, self.tailwater)

    @property
    def has_room(self) -> bool:
        """Tell whether a new pond would have depth enough to fill."""
        return self.max_level - self.empty_level >= MIN_DEPTH_FEET * self.problem.units.foot - 1e-9

    def make_outlet(self, orifice_size: float | None, invert: float) -> PondOutlet:
        """Return the outlet with an orifice of this size (in. or m), or else the bare pipe."""
        units, coefficient = self.problem.units, self.problem.ponds.discharge_coefficient
        if orifice_size is None:
            diameter = self.pipe_size / units.sizes_per_length
            return PondOutlet(diameter, self.pipe_invert, coefficient, units, is_pipe=True)
        return PondOutlet(orifice_size / units.sizes_per_length, invert, coefficient, units)


def survey_sites(design: Design) -> dict[int, PondSite]:
    """Return the site of each manhole that can store water, by its sewer's number."""
    problem, sewers, tree = design.problem, design.sewers, Tree(design.sewers)
    records = tree.ordered(problem.sewers)
    own = max_water_level(problem.criteria, np.array([record.ground for record in records]))
    if not problem.criteria.surcharge:
        own = np.minimum(own, [sewer.downstream_crown for sewer in sewers])
    inverts = np.array([sewer.downstream_invert for sewer in sewers])
    above, lowest_feeder = np.full((2, tree.size), np.inf)
    for line in tree.lines:
        of_feeders = np.minimum(own[line.feeders], above[line.feeders])
        above[line.sewers] = line.gather(np.minimum, of_feeders, np.inf)
        lowest_feeder[line.sewers] = line.gather(np.minimum, inverts[line.feeders], np.inf)
    tailwater = tree.spread_from_outlet(tailwaters(problem, sewers))
    return {
        number: PondSite(
            problem,
            record,
            sewer.upstream_invert,
            float(equivalent_diameter(sewer.diameter, sewer.barrels)),
            float(lowest_feeder[number]),
            float(above[number]),
            float(tailwater[number]),
        )
        for number, (record, sewer) in enumerate(zip(records, sewers, strict=True))
        if record.can_store
    }
