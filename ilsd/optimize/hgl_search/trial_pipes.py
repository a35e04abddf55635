"""The pipes to try below each choice of feeders. They meet every rule but the grade line's."""

from typing import NamedTuple

import numpy as np

from ilsd.model.arrays import Bools, Floats, Ints
from ilsd.optimize.designs import CandidateDesign
from ilsd.optimize.hgl_search.partial_designs import UpstreamStates, merge_rows, take_rows
from ilsd.optimize.hgl_search.pipe_options import PipeOptions
from ilsd.optimize.hgl_search.tuning import SearchWindow
from ilsd.optimize.rules.basins import BARELY_THROTTLED, Demand
from ilsd.optimize.rules.catalogue import TOLERANCE

# Moves of a pipe's upper and lower end, in units of `move_ft`. Infinity is as high as it may lie.
MOVES = np.array([(1, 1), (-1, -1), (0, 1), (0, -1), (1, 0), (-1, 0), (np.inf, 0), (0, np.inf)])
# The first two of the alignments that are tried for each size.
HIGHEST, AS_BEFORE = 0, 1


class TrialPipes(NamedTuple):
    """Each row is one pipe, laid below one choice of feeders.

    state: the row of those feeders in the `UpstreamStates`.
    min_fall, max_fall: the range within which its fall must stay if it is sunk, ft or m.
    in_place: whether it lies on the inverts of the pipe that exists.
    unchanged: whether it, and all above it, are as in the design that the sweep started from.
    """

    sewer: Ints
    state: Ints
    size: Ints
    up: Floats
    down: Floats
    min_fall: Floats
    max_fall: Floats
    in_place: Bools
    unchanged: Bools


class TrialMaker:
    """This proposes pipes near those of one design, for the flows that a sweep has reached."""

    def __init__(self, options: PipeOptions, near: CandidateDesign, demand: Demand) -> None:
        """`demand` has one value for each sewer. The sweep fills it in as it goes."""
        self.options, self.rules, self.near, self.demand = options, options.rules, near, demand

    def list_trials(self, states: UpstreamStates, window: SearchWindow) -> TrialPipes:
        """Return every pipe within the window that may follow each of these states."""
        highest = self._lay_highest(states, window)
        trials = self._vary_alignment(highest, states, window)
        if not self.options.renewable[states.sewer].any():
            return trials
        # In place comes first, to win a tie with a free pipe that lies on the same inverts.
        return merge_rows([self._lay_in_place(states, window), trials])

    def sink(self, trials: TrialPipes, crown: Floats) -> TrialPipes:
        """Return the pipes with their upper crowns lowered to this, and the lower ends to suit."""
        up, down = self.options.levels.lay_highest(
            trials.sewer, trials.size, crown, trials.down, trials.min_fall, trials.max_fall
        )
        return trials._replace(up=up, down=down)

    def _find_highest_start(self, states: UpstreamStates, state: Ints, size: Ints) -> Floats:
        """Return how high each size may start below its feeders; minus infinity if too small."""
        crown, may_shrink = states.crown[state], self.demand.may_shrink[states.sewer[state]]
        return self.rules.levels.start_below(
            crown - states.invert[state], states.equivalent_diameter[state], crown, size, may_shrink
        )

    def _offer_sizes(self, states: UpstreamStates, window: SearchWindow) -> Bools:
        """Tell which sizes to try, (states, sizes).

        They are those within the window, and the smallest that may follow the feeders.
        """
        options, catalogue, sewer = self.options, self.rules.catalogue, states.sewer
        size_before = self.near.size[sewer]
        offered = catalogue.allowed[sewer] & options.may_move[sewer, None]
        if window.size_steps is None:
            return np.asarray(offered)
        if window.follows_plan:
            return np.asarray(offered & (catalogue.every_size == size_before[:, None]))
        rank_before = options.rank_of(options.equivalent_diameter[sewer, size_before])
        step = options.rank - rank_before[:, None]
        # Indexed by the step, so that the negative steps count from the end.
        in_window = np.zeros(2 * options.own + 1, dtype=bool)
        in_window[[each for each in window.size_steps if abs(each) < options.own]] = True
        feeder_rank = options.rank_of(states.equivalent_diameter)
        just_follows = (options.rank == feeder_rank[:, None]) & (step > 0)
        # The size of a pond's pipe goes with its release, and one that exists has only one.
        any_size = self.rules.basins.can_throttle[sewer] | self.rules.sewers.existing[sewer]
        return np.asarray(offered & (in_window[step] | just_follows | any_size[:, None]))

    def _find_fall_limits(self, sewer: Ints, size: Ints) -> tuple[Floats, Floats]:
        """Return the minimum and maximum fall of each pipe, for the flow that is asked of it."""
        catalogue, step = self.rules.catalogue, self.options.levels.step
        flow, release = self.demand.flow[sewer], self.demand.most_capacity[sewer]
        min_fall, max_fall = catalogue.fall_limits(sewer, size, flow, release)
        if step and (at_pond := np.isfinite(release)).any():
            # Only one fall gives a pond's release exactly. The next step up will do, so long as
            # the pipe still holds some water back.
            unthrottled = np.minimum(self.near.peak[sewer], self.rules.basins.max_outflow[sewer])
            most = np.where(at_pond, unthrottled * BARELY_THROTTLED, np.inf)
            max_fall = np.minimum(
                max_fall + step, catalogue.fall_limits(sewer, size, flow, most)[1]
            )
        return self.options.levels.narrow_falls(sewer, min_fall, max_fall)

    def _lay_highest(self, states: UpstreamStates, window: SearchWindow) -> TrialPipes:
        """Return each size that is offered, laid as high as the rules allow."""
        rules, levels = self.rules, self.rules.levels
        state, size = np.nonzero(self._offer_sizes(states, window))
        sewer = states.sewer[state]
        min_fall, max_fall = self._find_fall_limits(sewer, size)
        start = self._find_highest_start(states, state, size)
        start = np.where(rules.sewers.existing[sewer], np.inf, start)
        start = np.minimum(start, levels.up_top[sewer])
        up, down = self.options.levels.lay_highest(
            sewer, size, start, levels.down_top[sewer], min_fall, max_fall
        )
        no = np.zeros(len(sewer), dtype=bool)
        trials = TrialPipes(sewer, state, size, up, down, min_fall, max_fall, no, no)
        return take_rows(trials, levels.above_floors(sewer, size, up, down))

    def _list_alignments(self, highest: TrialPipes, window: SearchWindow) -> Floats:
        """Return the alignments to try, (3, trials, alignments).

        The three are the highest upper crown, the highest lower crown and the minimum fall.
        """
        sewer, up, down, min_fall = highest.sewer, highest.up, highest.down, highest.min_fall
        near, rise = self.near, self.options.rise[sewer, highest.size]
        alignments = [(up, down, min_fall), (near.up[sewer], near.down[sewer], min_fall)]
        for diameters in window.extra_fall_diameters:
            fall = np.minimum(up - down + diameters * rise, highest.max_fall)
            alignments.append((up, down - diameters * rise, fall))
        for diameters in window.extra_depth_diameters:
            alignments.append((up - diameters * rise, down, min_fall))
        if window.move_ft:
            # Only the size that was there before is moved about. For the others this gives the
            # highest alignment again, which is dropped as a repeat.
            lift = np.where(highest.size == near.size[sewer], 0.0, np.inf)
            up_before, down_before = near.up[sewer] + lift, near.down[sewer] + lift
            moves = MOVES * window.move_ft * self.rules.problem.units.foot
            if step := self.options.levels.step:
                moves = np.sign(moves) * np.maximum(abs(moves), step)
            for upper, lower in moves:
                alignments.append((up_before + upper, down_before + lower, min_fall))
            # Run down to the crown of the next sewer, so as not to plunge into its manhole.
            below = self.rules.tree.parent[sewer]
            alignments.append((up, np.where(below < 0, down, near.up[below]), min_fall))
        return np.array(alignments).transpose(1, 2, 0)

    def _vary_alignment(
        self, highest: TrialPipes, states: UpstreamStates, window: SearchWindow
    ) -> TrialPipes:
        """Return each pipe at its highest, and at the lower levels that the window asks for."""
        sewer, size = highest.sewer[:, None], highest.size[:, None]
        top_up, top_down = highest.up[:, None], highest.down[:, None]
        wanted_up, wanted_down, min_fall = self._list_alignments(highest, window)
        up, down = self.options.levels.lay_highest(
            sewer,
            size,
            np.minimum(wanted_up, top_up),
            np.minimum(wanted_down, top_down),
            min_fall,
            highest.max_fall[:, None],
        )
        is_tried = (up < top_up - TOLERANCE) | (down < top_down - TOLERANCE)
        is_tried &= self.rules.levels.above_floors(sewer, size, up, down)
        is_tried[:, HIGHEST] = True
        row, alignment = np.nonzero(is_tried)
        trials = take_rows(highest, row)
        as_before = alignment == np.where(is_tried[row, AS_BEFORE], AS_BEFORE, HIGHEST)
        as_before &= trials.size == self.near.size[trials.sewer]
        return trials._replace(
            up=up[row, alignment],
            down=down[row, alignment],
            min_fall=min_fall[row, alignment],
            unchanged=as_before & states.unchanged[trials.state],
        )

    def _lay_in_place(self, states: UpstreamStates, window: SearchWindow) -> TrialPipes:
        """Return the pipe that exists, and the larger ones that fit on its inverts."""
        options, near = self.options, self.near
        offered = options.in_place[states.sewer] & ~states.bars_old_inverts[:, None]
        offered[:, options.own] &= ~states.bars_old_pipe
        state, size = np.nonzero(offered)
        sewer = states.sewer[state]
        up, down = options.crowns_in_place(sewer, size)
        as_before = (size == near.size[sewer]) & (abs(up - near.up[sewer]) < TOLERANCE)
        as_before &= abs(down - near.down[sewer]) < TOLERANCE
        in_order = self._find_highest_start(states, state, options.on_sale(size)) > -np.inf
        fits = (in_order | (size == options.own)) & self._carries_flow(sewer, size, up - down)
        if window.follows_plan:
            fits &= as_before
        trials = TrialPipes(
            sewer,
            state,
            size,
            up,
            down,
            min_fall=up - down,
            max_fall=up - down,
            in_place=np.ones(len(sewer), dtype=bool),
            unchanged=as_before & states.unchanged[state],
        )
        return take_rows(trials, fits)

    def _carries_flow(self, sewer: Ints, size: Ints, fall: Floats) -> Bools:
        """Tell which pipes on old inverts have the capacity that is asked of them.

        Where the grade line is the rule, it alone decides whether such a pipe may be overloaded.
        """
        pipes, flow = self.options.pipes(sewer, size, fall), self.demand.flow[sewer]
        fits = self.rules.catalogue.meets_flow_criteria(sewer, pipes, flow)
        if not self.rules.problem.criteria.binds_grade_line:
            needed = pipes.friction_slope(flow)
            fits &= (needed <= pipes.slope * (1 + 1e-9)) | (needed == 0)
        return fits
