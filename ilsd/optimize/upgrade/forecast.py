"""The cheapest pipes under a steady grade line that has been fitted to one SWMM run.

The level in a manhole is the greater of its pipe's normal depth, and the level below plus
friction. Both are corrected so that, for the pipes that were run, they give SWMM's peak levels
at SWMM's peak flows. Dynamic programming over the level in each manhole then picks the pipes.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ilsd.criteria.simulated import TOLERANCE
from ilsd.model.arrays import Bools, Floats, Ints
from ilsd.optimize.upgrade.judge import Hearing, Judge
from ilsd.optimize.upgrade.options import Choice, Options

LEVELS = 200  # tried in each manhole, from its floor to its rim
# How far a misfit is put down to friction, which shrinks with a larger pipe.
FRICTION_FACTORS = 0.5, 1.5


class Faults(NamedTuple):
    """Nodes that are forecast to have them, or that may keep them."""

    flooded: frozenset[str] = frozenset()
    failing: frozenset[str] = frozenset()


class Proposal(NamedTuple):
    choice: Choice
    faults: Faults


class _Rating(NamedTuple):
    """By sewer and option: the level above is `max(least, max(below, exit) + loss)`."""

    least: Floats
    exit: Floats
    loss: Floats


class _Step(NamedTuple):
    """Of one sewer, by option and by the level below it."""

    best: Ints  # its option, for each option of the sewer below
    cell: Ints  # the place of its manhole's level in the grid
    floods: Bools
    fails: Bools


class Forecast:
    """From the `hearing` of a `choice`. Every fault but those `spared` is to be cured."""

    def __init__(
        self, options: Options, judge: Judge, choice: Choice, hearing: Hearing, spared: Faults
    ) -> None:
        self.options, self.judge = options, judge
        nodes, lasting = hearing.verdict.run.nodes, hearing.lasting
        self.names = names = [str(sewer.upstream) for sewer in options.sewers]
        self.rim = np.array([nodes[name].rim for name in names])
        self.head = np.minimum([lasting.head[name] for name in names], self.rim)
        below = [str(sewer.downstream) for sewer in options.sewers]
        ends = [(lasting.head[name], nodes[name]) for name in below]
        self.tail = np.array([head if end.outfall else min(head, end.rim) for head, end in ends])
        self.may_flood = np.array([name in spared.flooded for name in names])
        self.may_fail = np.array([name in spared.failing for name in names])
        self.was_dry = np.array([not judge.as_built.nodes[name].flooded for name in names])

        flow = np.array([lasting.flow[sewer.name] for sewer in options.sewers])
        # What overflows now will be in the pipes below once it is cured.
        added = np.array([lasting.overflow[name] for name in names]) * ~self.may_flood
        for line in options.tree.lines:
            added[line.sewers] += line.gather(np.add, added[line.feeders], 0.0)
        self.rating = self._fitted(choice, flow, flow + added)
        self.grids = [self._grid(sewer) for sewer in options.all_sewers]

    def _rating(self, flow: Floats) -> _Rating:
        options, pipes, flow = self.options, self.options.pipes, flow[:, None]
        normal, critical = pipes.normal_depth(flow), pipes.critical_depth(flow)
        if not self.judge.has_backwater:
            level = np.where(flow > pipes.capacity(), np.inf, options.up_invert + normal)
            return _Rating(level, level, np.full(level.shape, -np.inf))
        return _Rating(
            options.up_invert + np.where(np.isnan(normal), critical, normal),
            options.down_invert + np.fmin(normal, critical),
            pipes.friction_slope(flow) * pipes.length,
        )

    def _fitted(self, choice: Choice, seen: Floats, expected: Floats) -> _Rating:
        rating = self._rating(expected)
        if not self.judge.has_backwater:
            return rating
        least, exit, loss = (each[self.options.all_sewers, choice] for each in self._rating(seen))
        by_friction = np.maximum(self.tail, exit) + loss
        governs = by_friction >= least
        misfit = np.where(governs, self.head, np.minimum(self.head, by_friction)) - by_friction
        raised = np.where(governs, np.minimum(self.head, least), self.head) - least
        factor = np.clip(1 + misfit / np.maximum(loss, TOLERANCE), *FRICTION_FACTORS)
        rest = misfit - (factor - 1) * loss
        return _Rating(
            rating.least + raised[:, None],
            rating.exit,
            rating.loss * factor[:, None] + rest[:, None],
        )

    def _grid(self, sewer: int) -> Floats:
        """Levels at equal steps through SWMM's own, and the rim."""
        floor, head, rim = self.options.up_invert[sewer, 0], self.head[sewer], self.rim[sewer]
        step = max(rim - floor, TOLERANCE) / LEVELS
        levels = head + step * np.arange(-LEVELS, LEVELS)
        return np.append(levels[(levels > floor - step) & (levels < rim)], rim)

    def cheapest(self, ceilings: Mapping[str, float], barred: Bools | None = None) -> Proposal:
        """`ceilings` are lower limits than the criteria's; `barred` are options not to take."""
        options, parent = self.options, self.options.tree.parent
        cost = options.cost if barred is None else np.where(barred, np.inf, options.cost)
        fine = 1 + np.nan_to_num(options.cost, posinf=0).max(axis=1).sum()
        above: dict[int, Floats] = {}  # the cost above each manhole, by its option and level
        steps: dict[int, _Step] = {}
        for sewer in reversed(range(len(parent))):
            count, below = len(options.offers[sewer]), parent[sewer]
            tails = self.grids[below] if below >= 0 else self.tail[sewer : sewer + 1]
            ceiling = ceilings.get(self.names[sewer], np.inf)
            cell, floods, fails = self._levels(sewer, count, tails, ceiling)
            # Ranked as the judge ranks them.
            weight = float(len(parent)) ** (1 + self.was_dry[sewer]) * ~self.may_flood[sewer]
            faults = weight * floods + fails * ~self.may_fail[sewer]
            total = cost[sewer, :count, None] + fine * faults
            if sewer in above:
                total = total + np.take_along_axis(above.pop(sewer), cell, axis=1)
            totals = total[None]
            if below >= 0:
                allowed = options.may_follow(sewer)[: len(options.offers[below]), :count, None]
                totals = np.where(allowed, total, np.inf)
                above[below] = above.get(below, 0.0) + totals.min(axis=1)
            best = totals.argmin(axis=1)
            steps[sewer] = _Step(best.astype(np.int16), cell.astype(np.int16), floods, fails)
        return self._traced(steps)

    def _levels(
        self, sewer: int, count: int, tails: Floats, ceiling: float
    ) -> tuple[Ints, Bools, Bools]:
        least, exit, loss = (each[sewer, :count, None] for each in self.rating)
        with np.errstate(invalid="ignore"):  # without backwater, only `least` counts
            level = np.fmax(least, np.maximum(tails, exit) + loss)
        grid, rim, options = self.grids[sewer], self.rim[sewer], self.options
        floods, too_high = level > rim - TOLERANCE, level > ceiling
        fails = floods | too_high | (level > rim - self.judge.freeboard)
        if not options.problem.criteria.surcharge:
            rise = options.pipes.rise[sewer, :count, None]
            fails |= level > options.up_invert[sewer] + rise
            fails |= tails > options.down_invert[sewer] + rise
        if self.may_fail[sewer]:  # so its ceiling guards against a flood
            floods |= too_high
        return np.searchsorted((grid[1:] + grid[:-1]) / 2, level), floods, fails

    def _traced(self, steps: Mapping[int, _Step]) -> Proposal:
        choice: list[int] = []
        cells: list[int] = []
        flooded, failing = set(), set()
        for sewer, below in enumerate(self.options.tree.parent):
            step = steps[sewer]
            option_below, tail = (choice[below], cells[below]) if below >= 0 else (0, 0)
            choice.append(option := int(step.best[option_below, tail]))
            cells.append(int(step.cell[option, tail]))
            if step.floods[option, tail]:
                flooded.add(self.names[sewer])
            if step.fails[option, tail]:
                failing.add(self.names[sewer])
        return Proposal(tuple(choice), Faults(frozenset(flooded), frozenset(failing)))
