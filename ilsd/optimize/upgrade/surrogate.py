"""The cheapest pipes under a steady grade line that has been fitted to one SWMM run.

The level in a manhole is the greater of its pipe's normal depth, and the level below plus
friction. Both are corrected so that, for the pipes that were run, they give SWMM's peak levels
at SWMM's peak flows. Dynamic programming over the level in each manhole then picks the pipes.
Only the trees are forecast: every other link is taken to carry what it did in that run.
"""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ilsd.criteria.simulated import TOLERANCE, breaks_flow_criteria
from ilsd.criteria.water_level import breaks_surcharge_rule
from ilsd.model.arrays import Bools, Floats, Ints
from ilsd.optimize.upgrade.evaluator import SwmmEvaluator, Trial
from ilsd.optimize.upgrade.options import Choice, UpgradeOptions
from ilsd.optimize.upgrade.tuning import TUNING


class Goal(NamedTuple):
    """The surrogate is asked for pipes that do this."""

    floods: Mapping[str, float]  # the volume that each of these nodes may lose; all others none
    freeboard_worth: float  # the most to pay, in dollars, for one node to meet the criteria


class Forecast(NamedTuple):
    """The surrogate expects this of its pipes."""

    choice: Choice
    missed: frozenset[str]  # nodes that lose more than the goal allows
    failing: frozenset[str]  # those, and all others that are outside the criteria


class _Rating(NamedTuple):
    """The level above a pipe is `max(floor, max(tail, exit) + loss)`, by sewer and option."""

    floor: Floats
    exit: Floats
    loss: Floats


class _Stage(NamedTuple):
    """These tables of one sewer are by its option, and by the level in the manhole below."""

    total: Floats  # the cost of it and all above it, with the fines for their faults
    least: Floats  # the least such total, by the option of the sewer below instead of its own
    cell: Ints  # the place of its own manhole's level in that manhole's grid
    misses: Bools
    fails: Bools
    is_new: bool = True  # not carried over from the last forecast


class SteadySurrogate:
    """This is fitted to the `trial` of a `choice`. Arrays have a row for each tree sewer."""

    def __init__(
        self, options: UpgradeOptions, evaluator: SwmmEvaluator, choice: Choice, trial: Trial
    ) -> None:
        self._options, self._choice, self._floods = options, choice, trial.result.floods
        self._count = count = options.tree.size
        self._pipes = options.pipes.take(slice(count))
        self._up, self._down = options.up_invert[:count], options.down_invert[:count]
        sewers, nodes, peaks = options.sewers[:count], trial.result.levels.nodes, trial.peaks
        self._names = names = [str(sewer.upstream) for sewer in sewers]
        self._head = np.array([peaks.head[name] for name in names])
        self._tail = np.array([peaks.head[str(sewer.downstream)] for sewer in sewers])
        self._rim = np.array([nodes[name].rim for name in names])
        self._max_level = np.array([evaluator.limits.max_level[name] for name in names])
        self._flow = np.array([peaks.flow[sewer.name] for sewer in sewers])
        self._overflow = np.array([peaks.overflow[name] for name in names])
        self._is_pond = np.array([options.model.nodes[name].is_pond for name in names])
        self._grids = [self._make_grid(sewer) for sewer in range(count)]
        self._ran = np.arange(count), np.array(choice[:count])
        self._seen = _Rating(*(each[self._ran] for each in self._rate(self._flow)))
        # One goal differs from the last along a path or two, so most stages can be used again.
        self._last_stages: dict[int, tuple[object, _Stage]] = {}

    def find_cheapest(
        self, goal: Goal, ceilings: Mapping[str, float] = {}, barred: Bools | None = None
    ) -> Forecast:
        """Return the cheapest options that meet the goal, or come nearest to it.

        `ceilings` are levels to keep below in place of the criteria's; `barred` options are not
        taken.
        """
        options, flow = self._options, self._expect_flows(goal)
        rating, ponds = self._fit(flow), self._is_pond[:, None]
        strained = breaks_flow_criteria(options.problem, self._pipes, flow[:, None], ponds)
        cost = options.cost if barred is None else np.where(barred, np.inf, options.cost)
        fine = min(goal.freeboard_worth, options.max_cost)
        feeders: defaultdict[int, list[_Stage]] = defaultdict(list)
        stages: dict[int, _Stage] = {}
        for sewer in reversed(range(self._count)):
            name, last = self._names[sewer], self._last_stages.get(sewer)
            terms = (
                flow[sewer],
                name in goal.floods,
                ceilings.get(name),
                fine,
                cost[sewer].tobytes(),
            )
            if not last or last[0] != terms or any(each.is_new for each in feeders[sewer]):
                cell, misses, fails = self._find_levels(sewer, rating, goal, ceilings)
                fails |= strained[sewer, : len(cell), None]
                total = cost[sewer, : len(cell), None] + fine * fails
                total = total + self._count * options.max_cost * misses
                for feeder in feeders[sewer]:
                    total += np.take_along_axis(feeder.least, cell, axis=1)
                least = _minimize(total, options.may_meet.get(sewer, np.zeros((0, 0), bool)))
                stages[sewer] = _Stage(total, least, cell, misses, fails)
                self._last_stages[sewer] = terms, stages[sewer]._replace(is_new=False)
            else:
                stages[sewer] = last[1]
            feeders[options.below[sewer]].append(stages[sewer])
        return self._trace_back(stages)

    def _expect_flows(self, goal: Goal) -> Floats:
        """Return the peak flows once the water that may no longer flood stays in the pipes."""
        added = np.zeros(self._count)
        for sewer, name in enumerate(self._names):
            allowed, volume = goal.floods.get(name, 0.0), self._floods.get(name, 0.0)
            if volume > allowed:
                # The part of a triangular peak that overflows has a volume as its height squared.
                added[sewer] = self._overflow[sewer] * (1 - np.sqrt(allowed / volume))
        for line in self._options.tree.lines:
            arriving = line.gather(np.add, added[line.feeders], 0.0)
            # Only SWMM can tell how little of it a pond passes on.
            added[line.sewers] += arriving * ~self._is_pond[line.sewers]
        return np.asarray(self._flow + added)

    def _rate(self, flow: Floats) -> _Rating:
        pipes, flow = self._pipes, flow[:, None]
        normal = pipes.normal_depth(flow)
        if not self._options.model.has_backwater:
            # A kinematic wave floods whatever is beyond the capacity, which it can pass a little.
            capacity = pipes.capacity()
            beyond = np.maximum(self._flow / np.maximum(capacity[self._ran], TOLERANCE), 1.0)
            capacity[self._ran] *= beyond * (1 + 1e-9)
            level = np.where(flow > capacity, np.inf, self._up + np.fmin(normal, pipes.rise))
            return _Rating(level, level, np.full(level.shape, -np.inf))
        critical = pipes.critical_depth(flow)
        return _Rating(
            self._up + np.where(np.isnan(normal), critical, normal),
            self._down + np.fmin(normal, critical),
            pipes.friction_slope(flow) * pipes.length,
        )

    def _fit(self, flow: Floats) -> _Rating:
        """Return the rating at these flows, corrected by its misfit at the flows that were run."""
        rating, seen, head = self._rate(flow), self._seen, self._head
        if not self._options.model.has_backwater:
            return rating
        by_friction = np.maximum(self._tail, seen.exit) + seen.loss
        governs = by_friction >= seen.floor
        misfit = np.where(governs, head, np.minimum(head, by_friction)) - by_friction
        raised = np.where(governs, np.minimum(head, seen.floor), head) - seen.floor
        factor = np.clip(1 + misfit / np.maximum(seen.loss, TOLERANCE), *TUNING.friction_factors)
        rest = misfit - (factor - 1) * seen.loss
        loss = rating.loss * factor[:, None] + rest[:, None]
        return _Rating(rating.floor + raised[:, None], rating.exit, loss)

    def _make_grid(self, sewer: int) -> Floats:
        """Return a manhole's levels at equal steps through SWMM's own, up to where it floods."""
        floor, head = self._up[sewer].min(), self._head[sewer]
        top = max(self._rim[sewer], head)
        step = max(top - floor, TOLERANCE) / TUNING.levels
        levels = head + step * np.arange(-TUNING.levels, TUNING.levels)
        return np.append(levels[(levels > floor - step) & (levels < top)], top)

    def _find_levels(
        self, sewer: int, rating: _Rating, goal: Goal, ceilings: Mapping[str, float]
    ) -> tuple[Ints, Bools, Bools]:
        """Return the `cell`, `misses` and `fails` of a sewer's `_Stage`."""
        options, name, grid = self._options, self._names[sewer], self._grids[sewer]
        count, below = len(options.remedies[sewer]), options.below[sewer]
        tails = self._grids[below] if below >= 0 else self._tail[sewer : sewer + 1]
        floor, exit, loss = (each[sewer, :count, None] for each in rating)
        with np.errstate(invalid="ignore"):  # without backwater, only the floor counts
            level = np.fmax(floor, np.maximum(tails, exit) + loss)
        too_high = level > ceilings.get(name, np.inf)
        if name in goal.floods:  # it may stand as high as it did, but any higher loses more water
            misses = level > grid[-1] + TOLERANCE
            fails = np.ones(level.shape, dtype=bool)
        else:
            misses = level > self._rim[sewer] - TOLERANCE
            fails = too_high | (level > self._max_level[sewer] + TOLERANCE)
            if name in self._floods:  # so its ceiling guards against that flood
                misses |= too_high
        criteria, rise = options.problem.criteria, self._pipes.rise[sewer, :count, None]
        if not criteria.surcharge:
            for height, invert in ((level, self._up), (tails, self._down)):
                crown = invert[sewer, :count, None] + rise
                fails |= breaks_surcharge_rule(criteria, height, crown, TOLERANCE)
        cell = np.searchsorted((grid[1:] + grid[:-1]) / 2, level).astype(np.int16)
        return cell, misses, fails | misses

    def _trace_back(self, stages: Mapping[int, _Stage]) -> Forecast:
        choice, cells = list(self._choice), [0] * self._count
        missed, failing = set(), set()
        for sewer, name in enumerate(self._names):
            stage, below = stages[sewer], self._options.below[sewer]
            tail = cells[below] if below >= 0 else 0
            total = stage.total[:, tail]
            if below >= 0:
                total = np.where(self._options.may_meet[sewer][choice[below]], total, np.inf)
            choice[sewer] = option = int(total.argmin())
            cells[sewer] = int(stage.cell[option, tail])
            if stage.misses[option, tail]:
                missed.add(name)
            if stage.fails[option, tail]:
                failing.add(name)
        return Forecast(tuple(choice), frozenset(missed), frozenset(failing))


def _minimize(total: Floats, may_meet: Bools) -> Floats:
    """Return, for each option below (rows) and level (columns), the feeder's least total."""
    least: dict[bytes, Floats] = {}  # many options below allow the same feeders
    for allowed in may_meet:
        if (key := allowed.tobytes()) not in least:
            least[key] = total[allowed].min(axis=0, initial=np.inf)
    return np.array([least[allowed.tobytes()] for allowed in may_meet])
