"""One sweep from the heads to the outlets, carrying a few partial designs for each sewer.

The grade line runs upstream, against the sweep. So each partial design carries the highest level
that it can stand at its lower end, and the pipes below must keep the water under that.
"""

from typing import NamedTuple

import numpy as np

from ilsd.criteria.load_cases import limit_heavier_outflow
from ilsd.hydraulics.grade.flowing import Flowing, carry_flow
from ilsd.hydraulics.grade.manholes import HydraulicNetwork, turn_angles
from ilsd.hydrology.routing.interface import OVERFLOW_SHARE
from ilsd.model.arrays import Bools, Floats, Ints, Quantity
from ilsd.model.tree import IsonodalLine, mark_run_starts
from ilsd.optimize.designs import CandidateDesign
from ilsd.optimize.hgl_search.partial_designs import (
    PartialDesigns,
    UpstreamStates,
    merge_rows,
    take_rows,
)
from ilsd.optimize.hgl_search.roots import find_highest_safe
from ilsd.optimize.hgl_search.rule import GradeLineRule, TrialHydraulics
from ilsd.optimize.hgl_search.selection import Selector
from ilsd.optimize.hgl_search.trial_pipes import TrialMaker, TrialPipes
from ilsd.optimize.hgl_search.tuning import GradeLineTuning, SearchWindow
from ilsd.optimize.routing import limit_outflow
from ilsd.optimize.rules.basins import Demand

# States with up to so many feeders are handled together, and those with more apart.
FEEDER_CLASSES = (1, 4)


class KeptDesigns(NamedTuple):
    """The partial designs kept on one line, and how each enters the manhole below.

    angle: the degrees by which its water turns there.

    All but `designs` have a row for each design in each load case, as in `TrialHydraulics`.
    """

    designs: PartialDesigns
    flowing: Flowing
    lower_invert: Floats
    angle: Floats


class DeadEnd(Exception):
    """No pipe passes below any of these states, which are all of one sewer."""

    def __init__(self, sweep: "Sweep", states: UpstreamStates) -> None:
        self.sweep, self.states = sweep, states


class Sweep:
    """This lays the lines one by one (`advance`), and then picks the cheapest (`trace_back`)."""

    def __init__(
        self,
        rule: GradeLineRule,
        near: CandidateDesign,
        window: SearchWindow,
        tuning: GradeLineTuning,
    ) -> None:
        self.rule, self.near, self.window, self.tuning = rule, near, window, tuning
        self.options, self.rules = rule.options, rule.options.rules
        count = self.rules.tree.size
        self.demand = Demand(np.zeros(count), np.zeros(count), np.zeros(count, dtype=bool))
        self._peak = np.zeros((rule.case_count, count))
        self.trial_maker = TrialMaker(self.options, near, self.demand)
        self.kept: list[KeptDesigns] = []  # for each line so far
        self._pond_cases = [True, *(case.fills_ponds for case in rule.heavier_cases)]
        self._selector = Selector(rule, near, window, tuning)
        self._tolerance = window.precision_ft * self.rules.problem.units.foot

    def advance(self, line: IsonodalLine) -> KeptDesigns:
        """Lay the next line, for the flows that `near` has for it by now. Raises DeadEnd."""
        near, sewers = self.near, line.sewers
        demand = self.rules.basins.at_release(
            line.members, near.peak[sewers], near.release[sewers], near.pond_inflow
        )
        for of_all_sewers, of_line in zip(self.demand, demand, strict=True):
            of_all_sewers[sewers] = of_line
        self._peak[0, sewers] = near.peak[sewers]
        if near.heavier_peak is not None:
            self._peak[1:, sewers] = near.heavier_peak[sewers].T

        states = self._join_feeders(line)
        found = [self._extend(part, self.window) for part in self._split(states)]
        if len(stuck := _find_missing(line.members, found)):
            states = take_rows(states, np.isin(states.sewer, stuck))
            rescue = self.window._replace(
                size_steps=self.tuning.rescue_size_steps if self.window.follows_plan else None,
                extra_fall_diameters=self.tuning.rescue_fall_diameters,
            )
            found += [self._extend(part, rescue) for part in self._split(states)]
            if len(stuck := _find_missing(stuck, found)):
                raise DeadEnd(self, take_rows(states, states.sewer == stuck[0]))
        self.kept.append(self._keep(line, merge_rows(found)))
        return self.kept[-1]

    def trace_back(self) -> PartialDesigns:
        """Return the one partial design of each sewer that leads to the one kept at its outlet."""
        chosen, rows = [], np.arange(len(self.kept[-1].designs.sewer))
        for kept in reversed(self.kept):
            designs = take_rows(kept.designs, rows)
            rows = np.sort(designs.feeders[designs.feeders >= 0])
            chosen.append(designs._replace(feeders=designs.feeders[:, :0]))  # of no more use
        return merge_rows(chosen)

    def _keep(self, line: IsonodalLine, designs: PartialDesigns) -> KeptDesigns:
        pipes, _ = self._carry_flow(designs.sewer, designs.size, designs.up - designs.down)
        cases, place_in_line = self.rule.case_count, designs.sewer - line.sewers.start
        flows = np.zeros((cases, len(line.members)))
        flows[:, place_in_line] = pipes.flow.reshape(cases, -1)
        _, manhole = np.unique(self.rules.tree.parent[line.sewers], return_inverse=True)
        surveyed = self.rule.surveyed_angle[line.sewers]
        angles = [turn_angles(surveyed, manhole, flow)[place_in_line] for flow in flows]
        lower_invert = self._for_each_case(designs.down) - pipes.pipes.rise
        return KeptDesigns(designs, pipes, lower_invert, np.concatenate(angles))

    def _join_feeders(self, line: IsonodalLine) -> UpstreamStates:
        """Return the states that each sewer of the line may start from.

        The feeders are joined one at a time, and only a few combinations are kept after each.
        """
        is_head = np.ones(len(line.members), dtype=bool)
        is_head[line.fed] = False
        finished = [UpstreamStates.at_heads(line.members[is_head], self.rule.case_count)]
        if not len(line.fed):
            return finished[0]
        designs = self.kept[-1].designs
        alone = UpstreamStates.below(designs, self.options)
        # By sewer. The feeders of one sewer have consecutive numbers.
        first_row = np.searchsorted(designs.sewer, np.arange(line.feeders.stop + 1))
        first_feeder, feeder_count = np.zeros((2, line.sewers.stop), dtype=np.intp)
        fed, firsts = line.members[line.fed], line.groups + line.feeders.start
        first_feeder[fed], feeder_count[fed] = firsts, np.diff(firsts, append=line.feeders.stop)

        states = take_rows(alone, designs.sewer == first_feeder[alone.sewer])
        for joined in range(1, feeder_count.max()):
            finished.append(take_rows(states, feeder_count[states.sewer] == joined))
            states = take_rows(states, feeder_count[states.sewer] > joined)
            feeder = first_feeder[states.sewer] + joined
            state, row = _pair_with_ranges(first_row[feeder], first_row[feeder + 1])
            states = take_rows(states, state).join(take_rows(alone, row))
            states = take_rows(states, self._selector.select(states, feeder[state]))
        return merge_rows([*finished, states])

    def _split(self, states: UpstreamStates) -> list[UpstreamStates]:
        """Return the states in parts of bounded size, with all those of a sewer in one part.

        Every row of a part is padded to its most feeders, so those with many go apart.
        """
        limit = self.tuning.max_part_feeders
        if states.feeders.size <= limit:
            return [states]
        feeder_count = (states.feeders >= 0).sum(axis=1)
        feeder_class = np.searchsorted(FEEDER_CLASSES, feeder_count)
        first_row_of_sewer = np.searchsorted(states.sewer, states.sewer)
        batch = first_row_of_sewer * feeder_count.clip(1, FEEDER_CLASSES[-1]) // limit
        label = batch * (len(FEEDER_CLASSES) + 1) + feeder_class
        return [take_rows(states, label == each) for each in np.unique(label)]

    def _extend(self, states: UpstreamStates, window: SearchWindow) -> PartialDesigns:
        """Return the partial designs worth keeping, of all that add a pipe to these states."""
        trials = self.trial_maker.list_trials(states, window)
        if window.follows_plan:
            trials = take_rows(trials, trials.unchanged)
        trials, hydraulics = self._sink_until_passing(trials, states)
        widest_feeder = states.equivalent_diameter[trials.state]
        cost = states.cost[trials.state] + self.options.installation(
            trials.sewer, trials.size, trials.up, trials.down, widest_feeder
        )
        if self.rules.problem.risk:
            at_design_flow = hydraulics.flowing.take(slice(len(trials.sewer)))
            capacity, flow = at_design_flow.pipes.capacity(), at_design_flow.flow
            cost += self.rules.costs.expected_damage(trials.sewer, capacity, flow)
        designs = PartialDesigns(
            trials.sewer,
            trials.size,
            trials.up,
            trials.down,
            trials.in_place,
            cost,
            self.rule.find_max_tailwater(hydraulics, self.near.tailwater, self._tolerance),
            # While a plan is laid, one pipe that departs from it does not free those below.
            unchanged=trials.unchanged | self.window.follows_plan,
            feeders=states.feeders[trials.state],
        )
        designs = take_rows(designs, np.isfinite(cost))
        if mark_run_starts(designs.sewer).all():  # one for each sewer, so nothing to choose between
            return designs
        as_feeders = UpstreamStates.below(designs, self.options)
        return take_rows(designs, self._selector.select(as_feeders, designs.sewer))

    def _sink_until_passing(
        self, trials: TrialPipes, states: UpstreamStates
    ) -> tuple[TrialPipes, TrialHydraulics]:
        """Return the trials that pass at the lowest tailwater, each sunk as far as needed."""
        hydraulics = self.find_hydraulics(trials, states)
        excess = self.rule.find_worst_excess(hydraulics)
        if not (excess > 0).any():
            return trials, hydraulics
        may_sink = (excess > 0) & ~trials.in_place & ~self.rules.sewers.existing[trials.sewer]
        sinking = take_rows(trials, may_sink)

        def excess_at(rows: Ints, crown: Floats) -> Floats:
            sunk = self.trial_maker.sink(take_rows(sinking, rows), crown)
            return self.rule.find_worst_excess(self.find_hydraulics(sunk, states))

        none_known, step = np.full(len(sinking.up), -np.inf), self.options.levels.step
        crown = find_highest_safe(
            excess_at, none_known, sinking.up, excess[may_sink], self._tolerance, step
        )
        found = crown > -np.inf
        sunk = self.trial_maker.sink(take_rows(sinking, found), crown[found])
        fits = self.rules.levels.above_floors(sunk.sewer, sunk.size, sunk.up, sunk.down)
        trials = merge_rows([take_rows(trials, excess <= 0), take_rows(sunk, fits)])
        return trials, self.find_hydraulics(trials, states)

    def find_hydraulics(self, trials: TrialPipes, states: UpstreamStates) -> TrialHydraulics:
        """Return the flow in each trial pipe of the next line, and the limit on its water."""
        above = self.kept[-1] if self.kept else None
        hydraulics = self.find_hydraulics_below(above, trials, states.feeders[trials.state])
        max_level = np.minimum(hydraulics.max_level, states.max_level[trials.state].T.ravel())
        return hydraulics._replace(max_level=max_level)

    def find_hydraulics_below(
        self, above: KeptDesigns | None, laid: TrialPipes | PartialDesigns, feeders: Ints
    ) -> TrialHydraulics:
        """Return the flow in these pipes, whose `feeders` are rows of the line `above`.

        The limit on the water is only that of each pipe's own manhole.
        """
        pipes, stores = self._carry_flow(laid.sewer, laid.size, laid.up - laid.down)
        sewer, feeders = self._for_each_case(laid.sewer), self._for_each_case(feeders)
        case = np.arange(self.rule.case_count).repeat(len(laid.sewer))
        upper_invert = self._for_each_case(laid.up) - pipes.pipes.rise
        lower_invert = self._for_each_case(laid.down) - pipes.pipes.rise
        if above is None:  # on the first line every feeder is padding, so any pipes will do
            entering, entering_invert, angle = pipes, lower_invert, np.zeros(len(sewer))
        else:
            entering, entering_invert, angle = above.flowing, above.lower_invert, above.angle
            first_row_of_case = case[:, None] * len(above.designs.sewer)
            feeders = np.where(feeders >= 0, feeders + first_row_of_case, feeders)
        ground = self.rules.levels.up_ground[sewer]
        manholes = HydraulicNetwork(
            entering, feeders, ground, upper_invert, entering_invert, stores, angle
        ).manholes()
        max_level = self.rule.max_level[sewer, case]
        lower_crown = self._for_each_case(laid.down)
        surge = self.rule.find_surge(self.near, sewer, case, pipes, lower_crown)
        return TrialHydraulics(
            sewer, case, pipes, manholes, upper_invert, lower_invert, max_level, surge
        )

    def _carry_flow(self, sewer: Ints, size: Ints, fall: Floats) -> tuple[Flowing, Bools]:
        """Return these pipes with their flows in each case, and whether their manholes store."""
        pipes, peak = self.options.pipes(sewer, size, fall), self._peak[:, sewer]
        flow, basins = peak, self.rules.basins
        stores: Quantity = np.zeros(len(sewer), dtype=bool)
        if (at_pond := basins.can_store[sewer]).any():
            # On a level step, a pond's pipe passes a little more than the release planned for it.
            most = limit_outflow(self.rules, sewer, pipes.capacity())
            planned = peak[0] if self.options.levels.step else self.demand.flow[sewer]
            design_flow = np.where(at_pond, np.minimum(planned, most), peak[0])
            limit = limit_heavier_outflow(
                peak[0], design_flow, basins.max_outflow[sewer], basins.check_release[sewer]
            )
            flow = np.vstack([design_flow, np.minimum(peak[1:], limit)])
            stores = (peak > flow * (1 + OVERFLOW_SHARE) + 1e-9)[self._pond_cases].any(axis=0)
        if self.rule.case_count > 1:
            pipes = pipes.take(self._for_each_case(np.arange(len(sewer))))
        return carry_flow(pipes, flow.ravel()), self._for_each_case(stores)

    def _for_each_case(self, rows: Floats) -> Floats:
        """Return the rows again and again, once for each load case."""
        cases = self.rule.case_count
        return rows if cases == 1 else np.concatenate([rows] * cases)


def _find_missing(sewers: Ints, found: list[PartialDesigns]) -> Ints:
    """Return those of the sewers that have no partial design."""
    return np.setdiff1d(sewers, np.concatenate([part.sewer for part in found]))


def _pair_with_ranges(start: Ints, stop: Ints) -> tuple[Ints, Ints]:
    """Return every pair of an index k and a number from `start[k]` up to `stop[k]`.

    >>> [each.tolist() for each in _pair_with_ranges(np.array([5, 2]), np.array([7, 5]))]
    [[0, 0, 1, 1, 1], [5, 6, 2, 3, 4]]
    """
    count = stop - start
    index = np.repeat(np.arange(len(count)), count)
    first_pair = np.cumsum(count) - count
    return index, np.arange(len(index)) + (start - first_pair)[index]
