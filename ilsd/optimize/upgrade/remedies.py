"""What may be done with one conduit: a larger pipe, a lower one, or more pipes beside it.

A criterion that the old pipe already breaks is held to no worse than now.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ilsd.costs.choices import Choices, equivalent_diameter
from ilsd.costs.pricing import pricer_for
from ilsd.criteria.existing import ExistingPipe
from ilsd.criteria.kinds import SizeCriterion
from ilsd.criteria.pipe_limits import criteria_in_force, round_diameter
from ilsd.criteria.simulated import TOLERANCE
from ilsd.hydraulics.pipes import Friction, Pipes
from ilsd.model.arrays import Bools, Floats, Ints
from ilsd.model.new_pipes import NewPipe
from ilsd.model.problem import Problem
from ilsd.optimize.upgrade.tuning import TUNING

KEPT, LARGER, LOWERED, RELIEF = "kept", "larger", "lowered", "relief"


class Remedy(NamedTuple):
    """A conduit could have this pipe. Levels and `pipe` are in ft or m."""

    kind: str  # KEPT, LARGER, LOWERED or RELIEF
    pipe: NewPipe
    cost: float
    gain: float  # its capacity over that of the old pipe
    barrel_size: float  # the diameter of one barrel, or that of a circle of its area
    material: str | None = None
    pipe_class: int = 0

    @property
    def order_size(self) -> float:
        """Return the size that all its barrels count for, below the pipes that feed it."""
        return float(equivalent_diameter(self.barrel_size, self.pipe.barrels))


class Site(NamedTuple):
    """A conduit lies here, with this much room. Pairs are for the upper end, then the lower."""

    old: ExistingPipe
    inverts: tuple[float, float]  # of the old pipe, below any silt
    min_inverts: tuple[float, float]
    has_rims: tuple[bool, bool]
    can_stay: bool  # beside relief pipes like itself
    max_flow: float  # that could reach it, were every flood kept in the pipes


class RemedyFinder:
    """This lists the remedies that meet the criteria, and prices them."""

    def __init__(self, problem: Problem, sites: Sequence[Site]) -> None:
        self._problem, self._sites = problem, sites
        self._most_added = problem.network.max_parallel
        most = max(self._most_added + 1, problem.criteria.max_barrels)
        self._choices = choices = Choices.of(
            replace(problem, criteria=replace(problem.criteria, max_barrels=most))
        )
        self._diameter: Floats = choices.sizes / problem.units.sizes_per_length
        self._usual: Ints = np.flatnonzero(choices.barrels <= problem.criteria.max_barrels)
        self._pricer = pricer_for(problem, [site.old.sewer for site in sites], choices)
        self._manning = Friction(problem.units)  # SWMM's, whatever the criteria say

    def keep(self, number: int) -> Remedy:
        """Return the old pipe of a site, as the remedy that costs nothing."""
        site = self._sites[number]
        old = site.old.pipes
        pipe = NewPipe(float(old.rise), int(old.barrels), float(old.roughness), *site.inverts)
        return Remedy(KEPT, pipe, 0.0, 1.0, float(round_diameter(old)))

    def list_remedies(self, number: int, starts: Sequence[tuple[float, float]]) -> list[Remedy]:
        """Return the remedies of a site, from the least capacity up.

        `starts` are what lowered feeders ask: an upstream invert, and the largest feeder's size.
        """
        site, sizes = self._sites[number], self._usual
        up, down = self._find_highest_inverts(site, sizes)
        found = self._lay(number, sizes, up, down)
        found += self._list_parallel(number, [each for each in found if each.kind == LARGER])
        for invert, feeder_size in starts:
            largest = max(TUNING.max_following_growth * site.old.pipes.rise, feeder_size)
            some = self._diameter[sizes] <= largest + TOLERANCE
            start = np.minimum(up[some], self._round_down(invert))
            on_old_slope = self._round_down(start - site.inverts[0] + site.inverts[1])
            found += self._lay(number, sizes[some], start, down[some])
            found += self._lay(number, sizes[some], start, np.minimum(down[some], on_old_slope))
        old = site.old.pipes._replace(friction=self._manning, slope=TUNING.flattest_gradient)
        needed = max(site.max_flow / old.capacity(), TUNING.ample_gain)
        enough = min((each.gain for each in found if each.gain >= needed), default=np.inf)
        found = [each for each in found if each.gain <= enough * (1 + 1e-9)]
        cheapest = {each.pipe: each for each in sorted(found, key=lambda each: -each.cost)}
        return sorted(cheapest.values(), key=lambda each: (round(each.gain, 9), each.cost))

    def _find_highest_inverts(self, site: Site, sizes: Ints) -> list[Floats]:
        """Return the inverts at each end: the old ones, or as far below as the cover needs."""
        pipes, inverts = self._build_pipes(site, sizes, *site.inverts), []
        for end, invert in enumerate(site.inverts):
            crown = site.old.max_crown(pipes, end)
            if not site.has_rims[end]:
                crown = np.minimum(crown, site.old.crowns[end])
            fits = invert + pipes.rise <= crown + TOLERANCE
            inverts.append(np.where(fits, invert, self._round_down(crown - pipes.rise)))
        return inverts

    def _round_down(self, level: Floats | float) -> Floats:
        step = self._problem.criteria.level_step or 10 * TOLERANCE
        return np.asarray(np.round(np.floor(level / step + 1e-6) * step, 6))

    def _lay(self, number: int, sizes: Ints, up: Floats, down: Floats) -> list[Remedy]:
        """Return those of these new pipes that are allowed and are no less than the old one."""
        site, choices = self._sites[number], self._choices
        pipes = self._build_pipes(site, sizes, up, down)
        lowered = np.maximum(site.inverts[0] - up, site.inverts[1] - down) > TOLERANCE
        gain = self._find_gain(site, pipes)
        cost, pipe_class = self._price(number, sizes, up, down)
        old_size = self.keep(number).order_size
        allowed = (
            (gain > np.where(lowered, 1 - 1e-9, 1 + 1e-9))
            & (up >= site.min_inverts[0] - TOLERANCE)
            & (down >= site.min_inverts[1] - TOLERANCE)
            & (equivalent_diameter(pipes.rise, pipes.barrels) >= old_size - TOLERANCE)
            & np.isfinite(cost)
            & self._meets_criteria(site, pipes, up, down)
        )
        columns = pipes.rise, pipes.barrels, pipes.roughness, up, down
        return [
            Remedy(
                LOWERED if lowered[k] else LARGER,
                NewPipe(*(column[k].item() for column in columns)),
                float(cost[k]),
                float(gain[k]),
                float(pipes.rise[k]),
                choices.material[sizes[k]],
                int(pipe_class[k]),
            )
            for k in np.flatnonzero(allowed)
        ]

    def _list_parallel(self, number: int, larger: Sequence[Remedy]) -> list[Remedy]:
        """Return pipes side by side, for the capacity that no one pipe on the old inverts gives."""
        site, most = self._sites[number], max((each.gain for each in larger), default=1.0)
        found = list(self._list_relief(number)) if site.can_stay else []
        single = np.flatnonzero(self._choices.barrels == 1)
        up, down = self._find_highest_inverts(site, single)
        fitting = single[(up == site.inverts[0]) & (down == site.inverts[1])]
        counts = [count for count in TUNING.barrel_counts if count <= self._most_added + 1]
        for diameter in np.unique(self._diameter[fitting])[::-1]:
            if found and diameter <= site.old.pipes.rise + TOLERANCE:
                break  # relief is the cheaper way to the same pipes
            sizes = np.flatnonzero(
                (self._diameter == diameter) & np.isin(self._choices.barrels, counts)
            )
            inverts = (np.full(len(sizes), invert) for invert in site.inverts)
            if barrels := self._lay(number, sizes, *inverts):
                found += barrels
                break
        return [each for each in found if each.gain > most * (1 + 1e-9)]

    def _list_relief(self, number: int) -> Iterator[Remedy]:
        """Yield the old pipe with more like it, each priced as the next size that is on sale."""
        site, kept, choices = self._sites[number], self.keep(number), self._choices
        large_enough = self._diameter >= kept.pipe.diameter - TOLERANCE
        if not large_enough.any() or not self._meets_size_limits(site, site.old.pipes):
            return
        on_sale = self._diameter == self._diameter[large_enough].min()
        for added in [count - 1 for count in TUNING.barrel_counts if count <= self._most_added + 1]:
            sizes = np.flatnonzero(on_sale & (choices.barrels == added))
            inverts = (np.full(len(sizes), invert) for invert in site.inverts)
            cost, pipe_class = self._price(number, sizes, *inverts)
            barrels, best = kept.pipe.barrels + added, int(cost.argmin())
            if np.isfinite(cost[best]):
                yield Remedy(
                    RELIEF,
                    kept.pipe._replace(barrels=barrels),
                    float(cost[best]),
                    barrels / kept.pipe.barrels,
                    kept.barrel_size,
                    choices.material[sizes[best]],
                    int(pipe_class[best]),
                )

    def _build_pipes(
        self, site: Site, sizes: Ints, up: Floats | float, down: Floats | float
    ) -> Pipes:
        old, of_material = site.old.pipes, self._choices.roughness[sizes]
        roughness = np.where(np.isnan(of_material), self._problem.criteria.roughness, of_material)
        slope, barrels = (up - down) / old.length, self._choices.barrels[sizes]
        return Pipes(old.friction, self._diameter[sizes], old.length, slope, roughness, barrels)

    def _find_gain(self, site: Site, pipes: Pipes) -> Floats:
        """Return each pipe's capacity over the old one's. Only a flatter slope counts in it."""
        old = site.old.pipes
        new_flow, old_flow = (
            each._replace(friction=self._manning, slope=1.0).capacity() for each in (pipes, old)
        )
        if old.slope > 0:
            flattening = np.clip(pipes.slope / old.slope + 1e-9, 0.0, 1.0)
        else:
            flattening = pipes.slope >= old.slope - 1e-9
        return np.asarray(new_flow / old_flow * np.sqrt(flattening * 1.0))

    def _price(self, number: int, sizes: Ints, up: Floats, down: Floats) -> tuple[Floats, Ints]:
        """Return each pipe's cost and class. No trench is shallower than its pipe."""
        grounds, diameter = self._sites[number].old.grounds, self._diameter[sizes]
        depths = np.maximum(grounds[0] - up, diameter), np.maximum(grounds[1] - down, diameter)
        cost = self._pricer.cost(np.full(len(sizes), number), sizes, *depths, 0.0)
        return cost, self._pricer.pipe_class(sizes, *depths) + 1

    def _meets_size_limits(self, site: Site, pipes: Pipes) -> Bools:
        """Tell which sizes may be laid. The old pipe's size excuses no new one."""
        meets = np.ones(np.shape(pipes.rise), dtype=bool)
        for criterion in criteria_in_force(self._problem, SizeCriterion):
            meets &= criterion.excess(site.old.state._replace(pipes=pipes)) <= TOLERANCE
        return meets

    def _meets_criteria(self, site: Site, pipes: Pipes, up: Floats, down: Floats) -> Bools:
        crowns = up + pipes.rise, down + pipes.rise
        return self._meets_size_limits(site, pipes) & site.old.is_no_worse(pipes, crowns)
