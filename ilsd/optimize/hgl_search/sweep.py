"""One sweep from the heads to the outlets, carrying a few partial designs for each sewer.

The grade line runs upstream, against the sweep. So each partial design carries the highest level
that it can stand at its lower end, and the pipes below must keep under that.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ilsd.hydraulics.grade.flowing import Flowing, flowing
from ilsd.hydraulics.grade.manholes import HydraulicNetwork, turn_angles
from ilsd.hydrology.routing.detention import BasinInflow
from ilsd.hydrology.routing.interface import OVERFLOW_SHARE
from ilsd.model.arrays import Floats, Ints
from ilsd.model.tree import Line, opens
from ilsd.optimize.designs import CandidateDesign
from ilsd.optimize.hgl_search.partial_designs import PartialDesigns, UpstreamStates, rows, stacked
from ilsd.optimize.hgl_search.roots import highest_safe
from ilsd.optimize.hgl_search.rule import GradeLineRule, TrialHydraulics
from ilsd.optimize.hgl_search.scheme import SearchWindow
from ilsd.optimize.hgl_search.selection import Chooser
from ilsd.optimize.hgl_search.trial_pipes import TrialPipes, trial_pipes
from ilsd.optimize.rules.basins import Demand

# A long line is taken in parts of about this many feeders of starts, to bound the memory.
PART = 2000


class Front(NamedTuple):
    """The points kept on one line, as the manholes below see them."""

    points: PartialDesigns
    flowing: Flowing
    lower_invert: Floats
    angle: Floats


class DeadEnd(Exception):
    """No pipe passes below any of these starts, which are of one sewer."""

    def __init__(self, beam: "Beam", starts: UpstreamStates) -> None:
        self.beam, self.starts = beam, starts


class Beam:
    def __init__(self, water: GradeLineRule, near: CandidateDesign, reach: SearchWindow) -> None:
        self.water, self.near, self.reach = water, near, reach
        self.stock, self.rules = water.stock, water.stock.rules
        self.chooser = Chooser(water, near, reach)
        self.precision = reach.precision * self.rules.problem.units.foot
        count = self.rules.tree.size
        self.demand = Demand(np.zeros(count), np.zeros(count), np.zeros(count, dtype=bool))
        self._peak = np.zeros(count)
        self.fronts: list[Front] = []

    def advance(self, line: Line, peak: Floats, at_basins: Mapping[int, BasinInflow]) -> Front:
        """Lay the next line for these flows. Raises DeadEnd."""
        release = self.near.release[line.sewers]
        demand = self.rules.basins.at_release(line.members, peak, release, at_basins)
        for whole, part in zip(self.demand, demand, strict=True):
            whole[line.sewers] = part
        self._peak[line.sewers] = peak
        starts = self._starts(line)
        parts = [self._points(part, self.reach) for part in _parts(starts)]
        laid = np.concatenate([part.sewer for part in parts])
        if len(stuck := np.setdiff1d(line.members, laid)):
            starts = rows(starts, np.isin(starts.sewer, stuck))
            widest = self.reach._replace(
                ranks=None if self.reach.rounds else (0, 1, 2, 4), steeper=(0.25, 1.0)
            )
            parts += [self._points(part, widest) for part in _parts(starts)]
            if len(stuck := np.setdiff1d(stuck, np.concatenate([part.sewer for part in parts]))):
                raise DeadEnd(self, rows(starts, starts.sewer == stuck[0]))
        self.fronts.append(self._front(line, stacked(parts)))
        return self.fronts[-1]

    def traced_back(self) -> PartialDesigns:
        """The point of each sewer that leads to the one kept at each outlet."""
        chosen, which = [], np.arange(len(self.fronts[-1].points.sewer))
        for front in reversed(self.fronts):
            points = rows(front.points, which)
            which = np.sort(points.feeders[points.feeders >= 0])
            chosen.append(points._replace(feeders=points.feeders[:, :0]))  # of no more use
        return stacked(chosen)

    def _front(self, line: Line, points: PartialDesigns) -> Front:
        pipes = self._flowing(points.sewer, points.size, points.up - points.down)
        row, flow = points.sewer - line.sewers.start, np.zeros(len(line.members))
        flow[row] = pipes.flow
        _, manhole = np.unique(self.rules.tree.parent[line.sewers], return_inverse=True)
        angle = turn_angles(self.water.surveyed[line.sewers], manhole, flow)
        return Front(points, pipes, points.down - pipes.pipes.rise, angle[row])

    def _starts(self, line: Line) -> UpstreamStates:
        """Each sewer's feeders, joined one at a time."""
        is_head = np.ones(len(line.members), dtype=bool)
        is_head[line.fed] = False
        done = [UpstreamStates.at_heads(line.members[is_head])]
        if not len(line.fed):
            return done[0]
        points = self.fronts[-1].points
        alone = UpstreamStates.below(points, self.stock)
        first_point = np.searchsorted(points.sewer, np.arange(line.feeders.stop + 1))
        first_feeder, count = np.zeros((2, line.sewers.stop), dtype=np.intp)
        first_feeder[line.members[line.fed]] = line.groups + line.feeders.start
        count[line.members[line.fed]] = np.diff(
            line.groups + line.feeders.start, append=line.feeders.stop
        )
        starts = rows(alone, points.sewer == first_feeder[alone.sewer])
        for joined in range(1, count.max()):
            done.append(rows(starts, count[starts.sewer] == joined))
            starts = rows(starts, count[starts.sewer] > joined)
            feeder = first_feeder[starts.sewer] + joined
            ways = first_point[feeder + 1] - first_point[feeder]
            start = np.repeat(np.arange(len(ways)), ways)
            point = np.arange(len(start)) + (first_point[feeder] - np.cumsum(ways) + ways)[start]
            starts = rows(starts, start).joined(rows(alone, point))
            starts = rows(starts, self.chooser.chosen(starts, feeder[start]))
        return stacked([*done, starts])

    def _flowing(self, sewer: Ints, size: Ints, fall: Floats) -> Flowing:
        pipes, flow = self.stock.pipes(sewer, size, fall), self.demand.flow[sewer]
        if (basin := self.rules.basins.can_store[sewer]).any():
            flow = np.where(basin, np.minimum(flow, pipes.capacity()), flow)
        return flowing(pipes, flow)

    def wet(self, trials: TrialPipes, starts: UpstreamStates) -> TrialHydraulics:
        laid = trials.sewer, trials.size, trials.up, trials.down, starts.feeders[trials.start]
        wet = self.wet_below(self.fronts[-1] if self.fronts else None, *laid)
        return wet._replace(limit=np.minimum(wet.limit, starts.max_tailwater[trials.start]))

    def wet_below(
        self, above: Front | None, sewer: Ints, size: Ints, up: Floats, down: Floats, feeders: Ints
    ) -> TrialHydraulics:
        pipes = self._flowing(sewer, size, up - down)
        upper, lower = up - pipes.pipes.rise, down - pipes.pipes.rise
        # On the first line every feeder is padding, so any pipes will do.
        entering, their_invert, angle = above[1:] if above else (pipes, lower, 0 * lower)
        stores = self._peak[sewer] > pipes.flow * (1 + OVERFLOW_SHARE) + 1e-9
        ground = self.rules.levels.up_ground[sewer]
        manholes = HydraulicNetwork(
            entering, feeders, ground, upper, their_invert, stores, angle
        ).manholes()
        return TrialHydraulics(sewer, pipes, manholes, upper, lower, self.water.ceiling[sewer])

    def _passing(
        self, trials: TrialPipes, starts: UpstreamStates
    ) -> tuple[TrialPipes, TrialHydraulics]:
        """Those that pass at the lowest level below, each sunk as far as that takes."""
        wet = self.wet(trials, starts)
        over = self.water.excess(wet)
        if not (over > 0).any():
            return trials, wet
        sinks = (over > 0) & ~trials.in_place & ~self.rules.sewers.existing[trials.sewer]
        sinking = rows(trials, sinks)

        def excess(which: Ints, crown: Floats) -> Floats:
            return self.water.excess(self.wet(rows(sinking, which).sunk_to(crown), starts))

        unknown = np.full(len(sinking.up), -np.inf)
        crown = highest_safe(excess, unknown, sinking.up, over[sinks], self.precision)
        sunk = rows(sinking, crown > -np.inf).sunk_to(crown[crown > -np.inf])
        sunk = rows(sunk, self.rules.levels.above_floors(sunk.sewer, sunk.size, sunk.up, sunk.down))
        trials = stacked([rows(trials, over <= 0), sunk])
        return trials, self.wet(trials, starts)

    def _points(self, starts: UpstreamStates, reach: SearchWindow) -> PartialDesigns:
        trials = trial_pipes(self.stock, starts, self.demand, self.near, reach)
        if reach.ranks == ():
            trials = rows(trials, trials.anchored)
        trials, wet = self._passing(trials, starts)
        sewer, start, size, up, down = trials[:5]
        cost = starts.cost[start] + self.stock.installation(
            sewer, size, up, down, starts.equivalent_diameter[start]
        )
        if self.rules.problem.risk:
            capacity = wet.flowing.pipes.capacity()
            cost += self.rules.costs.expected_damage(sewer, capacity, wet.flowing.flow)
        max_tailwater = self.water.max_tailwater(wet, self.near.tailwater, self.precision)
        # When settling, one pipe that departs from the plan does not free those below it.
        anchored, feeders = trials.anchored | (not reach.rounds), starts.feeders[start]
        points = PartialDesigns(
            sewer, size, up, down, trials.in_place, cost, max_tailwater, anchored, feeders
        )
        points = rows(points, np.isfinite(cost))
        if opens(points.sewer).all():  # nothing to choose between
            return points
        return rows(
            points, self.chooser.chosen(UpstreamStates.below(points, self.stock), points.sewer)
        )


def _parts(starts: UpstreamStates) -> list[UpstreamStates]:
    """Whole sewers, and those with many feeders apart, since every row is padded to the most."""
    if starts.feeders.size <= PART:
        return [starts]
    width = (starts.feeders >= 0).sum(axis=1)
    kind = np.searchsorted([1, 4], width)
    part = np.searchsorted(starts.sewer, starts.sewer) * np.maximum(width, 1).clip(max=4) // PART
    label = part * 3 + kind
    return [rows(starts, label == each) for each in np.unique(label)]
