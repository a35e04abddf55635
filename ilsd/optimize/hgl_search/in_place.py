"""Replacements on given inverts, for a search that has another judge than our grade line."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ilsd.model.network import Manhole, Sewer
from ilsd.model.problem import Problem
from ilsd.model.result import SewerDesign
from ilsd.optimize.designs import RoutedDesign
from ilsd.optimize.hgl_search.pipe_options import PipeOptions
from ilsd.optimize.laying import lay_design

AS_BUILT = -1


class Replacement(NamedTuple):
    size: int  # a place in the catalogue, or AS_BUILT
    diameter: float  # inches or metres
    barrels: int
    roughness: float
    cost: float


class InPlace:
    """The inverts are those of the sewers that exist, or of those `relaid` in their place.

    Sewers are known by their upstream manholes.
    """

    def __init__(self, problem: Problem, relaid: Iterable[SewerDesign] = ()) -> None:
        self._relaid = {sewer.upstream: sewer for sewer in relaid}
        self.start = replace(problem, sewers=tuple(map(self._as_it_lies, problem.sewers)))
        self._stock = stock = PipeOptions.for_upgrade(self.start, None)
        rules, catalogue = stock.rules, stock.rules.catalogue
        sewer, size = np.nonzero(stock.in_place[:, : stock.own])
        cost = stock.installation(sewer, size, *stock.crowns_in_place(sewer, size), 0.0)
        columns = catalogue.sizes[size], catalogue.barrels[size], catalogue.roughness[sewer, size]
        # What fits with its cover and carries more, smallest first.
        self.choices: dict[Manhole, list[Replacement]] = {
            rules.sewers.records[number].upstream: [] for number in np.flatnonzero(stock.renewable)
        }
        for number, *row in zip(*(c.tolist() for c in (sewer, size, *columns, cost)), strict=True):
            self.choices[rules.sewers.records[number].upstream].append(Replacement(*row))

    def _as_it_lies(self, sewer: Sewer) -> Sewer:
        if (new := self._relaid.get(sewer.upstream)) is None:
            return sewer
        names = "diameter", "barrels", "roughness", "upstream_crown", "downstream_crown"
        return replace(sewer, **{name: getattr(new, name) for name in names})

    def own(self, sewer: Sewer) -> Replacement:
        """The pipe that a sewer of the `start` has."""
        size, cost = AS_BUILT, 0.0
        if new := self._relaid.get(sewer.upstream):
            on_sale = self._stock.rules.catalogue.choices
            same = (on_sale.sizes == new.diameter) & (on_sale.barrels == new.barrels)
            size, cost = int((same & (on_sale.material == new.material)).argmax()), new.cost
        roughness = self.start.roughness_of(sewer)
        return Replacement(size, sewer.diameter or 0.0, sewer.barrels, roughness, cost)

    def laid(
        self, chosen: Mapping[Manhole, Replacement], peaks: Mapping[str, float]
    ) -> RoutedDesign:
        """With these pipes, whether or not that meets the criteria.

        Sewers with a fixed design flow take it from `peaks`, by their names.
        """
        sewers = tuple(
            each if each.design_flow is None else replace(each, design_flow=peaks[each.name])
            for each in self.start.sewers
        )
        stock = PipeOptions.for_upgrade(replace(self.start, sewers=sewers), None)
        scheme = stock.propose(lay_design(stock.as_built))
        chosen = {s.upstream: self.own(s) for s in sewers if s.upstream in self._relaid} | {
            **chosen
        }
        size, up, down = scheme.size.copy(), scheme.up.copy(), scheme.down.copy()
        sewer = np.array([stock.rules.tree.position[manhole] for manhole in chosen], dtype=np.intp)
        size[sewer] = [choice.size for choice in chosen.values()]
        up[sewer], down[sewer] = stock.crowns_in_place(sewer, size[sewer])
        scheme = scheme._replace(size=size, up=up, down=down)
        return stock.build_design(scheme, stock.route(scheme))
