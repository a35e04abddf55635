"""A problem's criteria and prices, as the tables that every search works from.

The criteria themselves are stated in `ilsd/criteria/`. Elevations here are crowns, in ft or m
above the ground at the first outlet, so that no choice can depend on the datum. `sewer` and `size`
arguments are index arrays that broadcast together, and results have their joint shape.
"""

from collections.abc import Callable, Iterator

import numpy as np

from ilsd.hydrology.methods import FlowModel
from ilsd.model.arrays import Ints
from ilsd.model.problem import Problem
from ilsd.model.tree import IsonodalLine, Tree
from ilsd.optimize.rules.basins import Basins
from ilsd.optimize.rules.catalogue import Catalogue
from ilsd.optimize.rules.costs import Costs
from ilsd.optimize.rules.levels import Levels
from ilsd.optimize.rules.sewers import Sewers

# A search calls this with the name of its task, and how many more sewers it has visited.
Progress = Callable[[str, int], None]


class Rules:
    """All that a search may ask about one problem: sizes, slopes, levels, ponds, costs and flows.

    With `copies`, the tree holds that many copies of the network side by side. `flows` saves
    working out the inflows again, where those of the same network are at hand.
    """

    def __init__(
        self,
        problem: Problem,
        progress: Progress | None = None,
        copies: int = 1,
        flows: FlowModel | None = None,
    ) -> None:
        self.problem, self.progress = problem, progress
        self.tree = Tree(problem.sewers, copies)
        self.all_sewers: Ints = np.arange(self.tree.size)
        self.sewers = Sewers(problem, self.tree)
        self.catalogue = Catalogue(self.sewers)
        self.levels = Levels(self.sewers, self.catalogue)
        self.basins = Basins(self.sewers)
        self.costs = Costs(self.sewers, self.catalogue, self.levels)
        self.flows = flows.on(self.tree) if flows else FlowModel(problem, self.tree)

    def lines(self, task: str) -> Iterator[IsonodalLine]:
        """Yield the isonodal lines from the heads to the outlet, and report progress."""
        for line in self.tree.lines:
            yield line
            if self.progress:
                self.progress(task, len(line.members))
