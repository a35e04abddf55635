"""Which sizes a sweep tries. Near a known design a few will do, and they are far quicker."""

from typing import NamedTuple

import numpy as np

from ilsd.model.arrays import Ints
from ilsd.optimize.designs import RoutedDesign
from ilsd.optimize.rules import Rules
from ilsd.optimize.rules.basins import Demand


class SizeRange(NamedTuple):
    """These places in the catalogue, and all between, are on trial; one entry to a sewer."""

    smallest: Ints
    largest: Ints

    @staticmethod
    def every(rules: Rules) -> "SizeRange":
        """Return the whole catalogue for every sewer."""
        first = np.zeros_like(rules.all_sewers)
        return SizeRange(first, first + len(rules.catalogue.sizes) - 1)

    @staticmethod
    def near(design: RoutedDesign, demand: Demand, reach: int, rules: Rules) -> "SizeRange":
        """Return the sizes within `reach` steps of the design's, or of those scaled to the demand.

        That demand is on the tree of `rules`, which may hold copies of the design's.
        """
        catalogue, origin = rules.catalogue, rules.tree.origin
        size, flow = design.size[origin], design.demand.flow[origin]
        growth = np.where(flow > 0, demand.flow / np.maximum(flow, 1e-12), 1.0)
        between = np.sqrt(catalogue.equivalent[1:] * catalogue.equivalent[:-1])
        # At one slope, Manning's capacity goes with the diameter to the power 8/3.
        scaled = between.searchsorted(catalogue.equivalent[size] * growth ** (3 / 8))
        # Each material and number of barrels has a place of its own in the catalogue.
        reach *= len(set(zip(catalogue.choices.material, catalogue.barrels, strict=True)))
        smallest, largest = np.minimum(size, scaled) - reach, np.maximum(size, scaled) + reach
        for line in rules.tree.lines:  # there must be a size that can follow each feeder
            follows = line.gather(np.maximum, largest[line.feeders] - reach, 0.0)
            follows[demand.may_shrink[line.sewers]] = 0
            largest[line.sewers] = np.maximum(largest[line.sewers], follows)
        last = (len(catalogue.sizes) - 1) * ~rules.sewers.existing
        return SizeRange(np.clip(smallest, 0, last), np.minimum(largest, last))
