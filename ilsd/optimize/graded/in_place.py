"""Replacements on the old inverts, for a search that has another judge than our grade line."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ilsd.model.arrays import Ints
from ilsd.model.errors import InfeasibleError
from ilsd.model.network import Manhole
from ilsd.model.problem import Problem
from ilsd.model.result import Design
from ilsd.optimize.graded.scheme import Scheme
from ilsd.optimize.graded.search import Search
from ilsd.optimize.graded.stock import Stock
from ilsd.optimize.graded.sweeps import laid_out, routed
from ilsd.optimize.graded.water import NO_CEILING, Water
from ilsd.optimize.outcome import Solution
from ilsd.optimize.results import Laid
from ilsd.optimize.rules import Progress
from ilsd.optimize.settle import Draft, Plan
from ilsd.optimize.solve import described, input_warnings


class Replacement(NamedTuple):
    size: int  # a place in the catalogue
    diameter: float  # inches or metres
    barrels: int
    roughness: float
    cost: float


class InPlace:
    """Sewers are known by their upstream manholes."""

    def __init__(self, problem: Problem, progress: Progress | None = None) -> None:
        self._warnings = input_warnings(problem)
        self.problem, self._stock = problem, (stock := Stock.for_upgrade(problem, progress))
        stock.may_move = ~stock.renewable
        rules, catalogue = stock.rules, stock.rules.catalogue
        self._as_built = Scheme.of(Draft(stock.as_built, Plan.open(rules.tree.size)), stock)
        sewer, size = np.nonzero(stock.in_place[:, : stock.own])
        cost = stock.installation(sewer, size, *stock.crowns_in_place(sewer, size), 0.0)
        columns = catalogue.sizes[size], catalogue.barrels[size], catalogue.roughness[sewer, size]
        # What fits with its cover and carries more, smallest first.
        self.choices: dict[Manhole, list[Replacement]] = {
            rules.sewers.records[number].upstream: [] for number in np.flatnonzero(stock.renewable)
        }
        for number, *row in zip(*(c.tolist() for c in (sewer, size, *columns, cost)), strict=True):
            self.choices[rules.sewers.records[number].upstream].append(Replacement(*row))

    def proposal(self) -> dict[Manhole, Replacement]:
        """The cheapest under the steady grade line, giving up manholes that no pipes can save."""
        water = Water(self._stock)
        water.may_surcharge = True
        largest = {manhole: each[-1] for manhole, each in self.choices.items() if each}
        grade = water.walked(self._laid(largest))
        water.ceiling = water.ceiling + NO_CEILING * (grade.excess > 0)
        try:
            size: Ints = Search(water).run(self._as_built).scheme.size
        except InfeasibleError:
            return {}
        position = self._stock.rules.tree.position
        return {
            manhole: choice
            for manhole, choices in self.choices.items()
            for choice in choices
            if choice.size == size[position[manhole]]
        }

    def design(self, chosen: Mapping[Manhole, Replacement]) -> Design:
        """With these replaced and the rest kept, whether or not that meets the criteria."""
        return described(self.problem, Solution(self._laid(chosen), iterations=0), self._warnings)

    def _laid(self, chosen: Mapping[Manhole, Replacement]) -> Laid:
        stock, scheme = self._stock, self._as_built
        size, up, down = scheme.size.copy(), scheme.up.copy(), scheme.down.copy()
        sewer = np.array([stock.rules.tree.position[manhole] for manhole in chosen], dtype=np.intp)
        size[sewer] = [choice.size for choice in chosen.values()]
        up[sewer], down[sewer] = stock.crowns_in_place(sewer, size[sewer])
        _, flows = routed(stock, scheme._replace(size=size, up=up, down=down))
        return laid_out(stock, size, up, down, flows)
