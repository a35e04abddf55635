"""What may lie on the inverts of each sewer of a model, as tables by sewer and option."""

from collections.abc import Collection, Iterator

import numpy as np

from ilsd.costs.choices import equivalent_diameter
from ilsd.hydraulics.pipes import SHAPES, Friction, Pipes
from ilsd.model.arrays import Bools, Floats, Ints
from ilsd.model.network import Manhole
from ilsd.model.new_pipes import NewPipe
from ilsd.model.tree import Tree
from ilsd.optimize.hgl_search.in_place import InPlace, Replacement

KEEP = 0
# An option for each sewer, in the tree's order.
Choice = tuple[int, ...]


class Options:
    """Option 0 keeps the pipe, and the rest grow. Rows end in options that cost infinity."""

    def __init__(self, in_place: InPlace) -> None:
        self.in_place, self.problem = in_place, (problem := in_place.start)
        self.tree = Tree(problem.sewers)
        self.sewers = sewers = self.tree.ordered(problem.sewers)
        self.all_sewers: Ints = np.arange(len(sewers))
        self.offers = list(self._offers())
        most, per_length = max(map(len, self.offers)), problem.units.sizes_per_length
        table = [row + [row[0]._replace(cost=np.inf)] * (most - len(row)) for row in self.offers]
        _, sizes, barrels, roughness, self.cost = np.array(table).transpose(2, 0, 1)
        own = [
            (s.upstream_crown, s.downstream_crown, s.length, SHAPES.index(s.shape), s.span or 0)
            for s in sewers
        ]
        up, down, length, shape, span = np.array(own).T[:, :, None]
        rise, slope = sizes / per_length, (up - down) / length
        self.up_invert, self.down_invert = up - rise[:, :1], down - rise[:, :1]
        manning = Friction(problem.units)  # SWMM's, whatever the criteria say
        self.pipes = Pipes(
            manning, rise, length, slope, roughness, barrels, shape, span / per_length
        )
        self._girth: Floats = equivalent_diameter(sizes, barrels)

    def _offers(self) -> Iterator[list[Replacement]]:
        least = np.zeros(len(self.sewers))
        for sewer, below in zip(self.sewers, self.tree.parent, strict=True):
            if below >= 0 and not self.problem.criteria.allow_smaller_downstream:
                least[below] = max(least[below], _girth(self.in_place.own(sewer)))
        for sewer, feeder in zip(self.sewers, least, strict=True):
            larger = self.in_place.choices.get(sewer.upstream, ())
            yield [self.in_place.own(sewer), *(each for each in larger if _girth(each) >= feeder)]

    def cost_of(self, choice: Choice) -> float:
        return float(self.cost[self.all_sewers, choice].sum())

    def may_follow(self, feeder: int) -> Bools:
        """For each option of the sewer below (rows), the feeder's options that may lead to it."""
        below = self.tree.parent[feeder]
        allowed = self._girth[below, :, None] >= self._girth[feeder] - 1e-9
        # What is built stays so, and a pipe that can never be replaced holds nothing back.
        allowed[:, KEEP] = True
        allowed[KEEP] |= self.sewers[below].keep
        return np.asarray(allowed | self.problem.criteria.allow_smaller_downstream)

    def capped(self, choice: Choice) -> Choice:
        """With each pipe that is too large for the one below it made smaller."""
        capped = list(choice)
        for sewer, below in enumerate(self.tree.parent):
            if below >= 0 and capped[sewer]:
                fits = self.may_follow(sewer)[capped[below], : capped[sewer] + 1]
                capped[sewer] = int(np.flatnonzero(fits)[-1])
        return tuple(capped)

    def largest(self) -> Choice:
        return self.capped(tuple(len(offers) - 1 for offers in self.offers))

    def mixed(self, choice: Choice, other: Choice, sewers: Collection[int]) -> Choice:
        """With `other`'s pipes in these sewers, and in those that the order of sizes then needs."""
        mixed, waiting = list(choice), list(sewers)
        while waiting:
            for sewer in waiting:
                mixed[sewer] = other[sewer]
            waiting = [
                each
                for sewer, below in enumerate(self.tree.parent.tolist())
                if below >= 0 and mixed[sewer]
                if not self.may_follow(sewer)[mixed[below], mixed[sewer]]
                for each in (sewer, below)
                if mixed[each] != other[each]
            ]
        return tuple(mixed)

    def replacements(self, choice: Choice) -> dict[Manhole, Replacement]:
        chosen = zip(self.sewers, self.offers, choice, strict=True)
        return {sewer.upstream: offers[option] for sewer, offers, option in chosen if option}

    def new_pipes(self, choice: Choice) -> dict[str, NewPipe]:
        pipes, per_length = {}, self.problem.units.sizes_per_length
        for k, sewer in enumerate(self.sewers):
            if sewer.shape == "circular":
                _, size, barrels, roughness, _ = self.offers[k][choice[k]]
                inverts = float(self.up_invert[k, 0]), float(self.down_invert[k, 0])
                pipes[sewer.name] = NewPipe(size / per_length, barrels, roughness, *inverts)
        return pipes


def _girth(pipe: Replacement) -> float:
    return round(float(equivalent_diameter(pipe.diameter, pipe.barrels)), 9)
