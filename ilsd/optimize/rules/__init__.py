"""The design rules and prices of a problem, as arrays. Both optimizers work from this alone.

Elevations here are crowns, measured from the ground at the outlet, so that no choice can
depend on the datum. `sewer` and `size` arguments are index arrays that broadcast together.
"""

from collections.abc import Callable, Iterator

import numpy as np

from ilsd.hydrology.methods import FlowModel
from ilsd.model.arrays import Ints
from ilsd.model.problem import Problem
from ilsd.model.tree import Line, Tree
from ilsd.optimize.rules.basins import Basins
from ilsd.optimize.rules.catalogue import Catalogue
from ilsd.optimize.rules.costs import Costs
from ilsd.optimize.rules.levels import Levels
from ilsd.optimize.rules.sewers import Sewers

# Told what is being done and how many more sewers have been visited.
Progress = Callable[[str, int], None]


class Rules:
    def __init__(
        self,
        problem: Problem,
        progress: Progress | None = None,
        copies: int = 1,
        flows: FlowModel | None = None,
    ) -> None:
        """`flows` are those of the same network, if they are at hand."""
        self.problem, self.progress = problem, progress
        self.tree = Tree(problem.sewers, copies)
        self.all_sewers: Ints = np.arange(self.tree.size)
        self.sewers = Sewers(problem, self.tree)
        self.catalogue = Catalogue(self.sewers)
        self.levels = Levels(self.sewers, self.catalogue)
        self.basins = Basins(self.sewers)
        self.costs = Costs(self.sewers, self.catalogue, self.levels)
        self.flows = flows.on(self.tree) if flows else FlowModel(problem, self.tree)

    def lines(self, task: str) -> Iterator[Line]:
        """The isonodal lines from the heads to the outlet, reporting progress."""
        for line in self.tree.lines:
            yield line
            if self.progress:
                self.progress(task, len(line.members))
