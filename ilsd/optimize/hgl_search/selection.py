"""Choose the few partial designs that a sweep carries on.

A higher crown, a higher tolerable water level and a smaller pipe are each worth something to the
sewers below, but how much is not yet known. So each of several valuations puts its own prices on
them and picks its best. Then, in each further round, it adds the design that it would most regret
to lose: the one that beats all those kept by the most, if only its strong points count.
"""

import numpy as np

from ilsd.criteria.size_order import min_size_below
from ilsd.model.arrays import Floats, Ints
from ilsd.optimize.designs import CandidateDesign
from ilsd.optimize.hgl_search.partial_designs import FAR_ABOVE, UpstreamStates
from ilsd.optimize.hgl_search.pipe_options import PipeOptions
from ilsd.optimize.hgl_search.rule import GradeLineRule
from ilsd.optimize.hgl_search.tuning import GradeLineTuning, SearchWindow

# Keeps the logarithm of a head finite, ft or m.
MIN_HEAD = 1e-3


class Selector:
    """This picks, of each sewer's partial designs, those that one sweep keeps."""

    def __init__(
        self,
        rule: GradeLineRule,
        near: CandidateDesign,
        window: SearchWindow,
        tuning: GradeLineTuning,
    ) -> None:
        self._rounds = window.selection_rounds
        self._prices = _DownstreamPrices(rule, near, window, tuning) if self._rounds else None

    def select(self, states: UpstreamStates, feeder: Ints) -> Ints:
        """Return the rows of the states to keep.

        `feeder` names the sewer that was last joined to each state. Rows with the same `feeder`
        lie together, and are rivals. The row of the unchanged design is always kept, so that a
        sweep can find that design again.
        """
        rivals = _Rivals(feeder)
        first = rivals.find_best(np.where(states.unchanged, np.inf, -states.cost))
        if self._prices is None:
            return first
        if states.sewer[0] < 0:  # at an outlet only the cost is left to matter
            return rivals.find_best(-states.cost)

        # Single precision is quicker, and enough once rivals are measured from one of their own.
        origin = first[rivals.group]
        cost = (states.cost - states.cost[origin]).astype(np.float32)
        merits = self._prices.find_merits(states, feeder)
        merits = (merits - merits[..., origin]).astype(np.float32)

        # `picks` has a row for each valuation, and a column for each group of rivals.
        picks = np.vstack([first, rivals.find_best(merits.sum(axis=0) - cost)])
        keep = np.zeros(len(feeder), dtype=bool)
        regret = np.full(merits.shape[1:], np.inf, dtype=np.float32)
        for _ in range(self._rounds - 1):
            keep[picks] = True
            for pick in picks:
                kept = pick[rivals.group]
                advantage = np.maximum(merits - merits[..., kept], 0).sum(axis=0)
                np.minimum(regret, advantage + (cost[kept] - cost), out=regret)
            picks = rivals.find_best(regret)
            picks = np.where(np.take_along_axis(regret, picks, axis=1) > 0, picks, first)
            if (picks == first).all():
                break
        keep[picks] = True
        return np.flatnonzero(keep)


class _Rivals:
    """This groups rows into runs of equal labels."""

    def __init__(self, label: Ints) -> None:
        self._first_row = np.flatnonzero(np.diff(label, prepend=-1))
        sizes = np.diff(self._first_row, append=len(label))
        self.group = np.repeat(np.arange(len(sizes)), sizes)

    def find_best(self, value: Floats) -> Ints:
        """Return the first row with the greatest value in each group, along the last axis."""
        count = len(self.group)
        greatest = np.maximum.reduceat(value, self._first_row, axis=-1)[..., self.group]
        row = np.where(value == greatest, np.arange(count), count)
        return np.minimum.reduceat(row, self._first_row, axis=-1)


class _DownstreamPrices:
    """This holds what each valuation would pay for what a sewer's feeders leave it.

    The tables have the shape (valuations, sewers).
    """

    def __init__(
        self,
        rule: GradeLineRule,
        near: CandidateDesign,
        window: SearchWindow,
        tuning: GradeLineTuning,
    ) -> None:
        options, self._rules = rule.options, rule.options.rules
        rules, foot = self._rules, self._rules.problem.units.foot
        self._rise = options.rise[rules.all_sewers, near.size]
        self._diameter = options.equivalent_diameter[rules.all_sewers, near.size]
        own_cost = _estimate_cost(options, self._diameter)
        cost_to_outlet = rules.tree.sum_to_outlet(own_cost)
        sewers_below = np.maximum(cost_to_outlet / own_cost, tuning.min_sewers_below)

        valuations = list(tuning.valuations)
        if window.size_steps is None:
            valuations += tuning.last_resort_valuations
        self._last_prizes_meeting = bool(window.move_ft)
        if self._last_prizes_meeting:
            valuations.append(tuning.meeting_valuation)
        crown, level, size, head, surplus_ft = np.array(valuations).T[:, :, None]

        is_new, per_foot = ~rules.sewers.existing, tuning.cost_per_foot
        can_follow = options.may_move & is_new
        self._crown_price = own_cost * sewers_below**crown * per_foot / foot * can_follow
        self._level_price = own_cost * sewers_below**level * per_foot / foot
        self._diameter_price = own_cost * sewers_below**size / self._diameter * is_new
        self._head_price = cost_to_outlet * head * tuning.cost_per_log_head

        self._lowest_level = np.maximum(rule.tailwater, -FAR_ABOVE) - tuning.head_offset_ft * foot
        # Beyond these, a higher crown, a smaller feeder or a higher level is worth no more.
        self._crown_needed = np.minimum(near.up + surplus_ft * foot, rules.levels.up_top)
        self._diameter_needed = np.where(np.isinf(surplus_ft), 0.0, self._diameter)
        level_before = np.full(rule.max_level.shape, FAR_ABOVE)
        if near.tailwater is not None:
            level_before = np.maximum(near.tailwater, -FAR_ABOVE)
        self._level_needed = level_before.T[:, None] + surplus_ft * foot  # first by load case

    def find_merits(self, states: UpstreamStates, feeder: Ints) -> Floats:
        """Return the dollars that the crown, the level in each load case and the size are worth.

        The shape is (cases + 2, valuations, states).
        """
        rules, sewer = self._rules, states.sewer
        step = rules.levels.step_down(states.crown - states.invert, self._rise[sewer])
        crown = np.minimum(states.crown - step, self._crown_needed[:, sewer])
        if self._last_prizes_meeting:
            crown[-1] = -abs(states.crown - self._crown_needed[-1, sewer])

        level = np.minimum(states.max_level.T[:, None], self._level_needed[:, :, feeder])
        log_head = np.log(np.maximum(level - self._lowest_level[sewer], MIN_HEAD))
        of_levels = level * self._level_price[:, sewer] + log_head * self._head_price[:, sewer]

        diameter = min_size_below(
            np.maximum(states.equivalent_diameter, self._diameter_needed[:, sewer]),
            rules.problem.criteria.allow_smaller_downstream,
        )
        # Barring the old pipe, or its inverts, counts as much as doubling the diameter.
        bars = states.bars_old_inverts.astype(float) + states.bars_old_pipe
        diameter += self._diameter[sewer] * bars
        return np.array(
            [
                crown * self._crown_price[:, sewer],
                *of_levels / len(of_levels),
                -diameter * self._diameter_price[:, sewer],
            ]
        )


def _estimate_cost(options: PipeOptions, equivalent_diameter: Floats) -> Floats:
    """Return about what each sewer would cost, new, at this diameter and its minimum cover."""
    rules, levels = options.rules, options.rules.levels
    size = np.searchsorted(rules.catalogue.equivalent, equivalent_diameter)
    size = np.minimum(size, options.own - 1)
    cost = rules.costs.installation(rules.all_sewers, size, levels.up_top, levels.down_top, 0.0)
    is_priced = np.isfinite(cost) & (cost > 0)
    return np.where(is_priced, cost, np.median(cost[is_priced]) if is_priced.any() else 1.0)
