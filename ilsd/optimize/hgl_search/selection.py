"""Which few partial designs to carry on, of the many that no other beats in every way.

A higher crown, a higher tolerable level and a smaller pipe are each worth something to the
sewers below, but how much is not yet known. So several valuations each pick their best, and then
again and again the one that they would most regret to lose.
"""

import numpy as np

from ilsd.model.arrays import Floats, Ints
from ilsd.optimize.designs import CandidateDesign
from ilsd.optimize.hgl_search.partial_designs import OUT_OF_REACH, UpstreamStates
from ilsd.optimize.hgl_search.pipe_options import PipeOptions
from ilsd.optimize.hgl_search.rule import GradeLineRule
from ilsd.optimize.hgl_search.scheme import SearchWindow

# About the share of a sewer's cost that a foot of depth adds.
PER_FOOT = 0.1
# Cost goes with about the fourth root of the head that friction may take.
PER_LOG_HEAD = 0.25
# A valuation prices the crown, the level and the girth as if they mattered to the next sewer (0),
# to all down to the outlet (1) or beyond that. Then come the weight of the head above a tailwater,
# and how many feet above the scheme's needs still count.
VALUATIONS = np.array(
    [
        (-0.3, -0.3, -0.3, 0.3, np.inf),
        (0.4, 0.4, 0.2, 1.0, np.inf),
        (0.9, 0.0, 0.2, 0.0, np.inf),
        (0.2, 1.2, 0.0, 3.0, np.inf),
        (0.7, 0.7, 0.5, 1.0, 0.3),
        (2.0, 2.0, 2.0, 5.0, 0.0),
    ]
)
# A feeder that runs down to the next crown, and does not plunge, can lessen the manhole's loss.
MEETING = (1.0, 1.0, 1.0, 1.0, 0.0)
# For when nothing was found: whatever they cost, the highest level and the highest crown.
DESPERATE = np.array([(0.0, 5.0, 0.0, 0.0, np.inf), (5.0, 5.0, 4.0, 0.0, np.inf)])


class Chooser:
    def __init__(self, water: GradeLineRule, near: CandidateDesign, reach: SearchWindow) -> None:
        self.stock, self.rounds, stock, rules = (
            water.stock,
            reach.rounds,
            water.stock,
            water.stock.rules,
        )
        if not reach.rounds:
            return
        foot, all_sewers = rules.problem.units.foot, rules.all_sewers
        self._rise, self._girth = (
            stock.rise[all_sewers, near.size],
            stock.equivalent_diameter[all_sewers, near.size],
        )
        worth = _worth(stock, self._girth)
        onward = worth.copy()
        for line in reversed(rules.tree.lines[:-1]):
            onward[line.sewers] += onward[rules.tree.parent[line.sewers]]
        table = np.vstack([VALUATIONS, DESPERATE]) if reach.ranks is None else VALUATIONS
        self._meeting = bool(reach.radius)
        table = np.vstack([table, MEETING]) if self._meeting else table
        crown, level, equivalent_diameter, head, room = table.T[:, :, None]
        span = np.maximum(onward / worth, 5.0)
        moves = stock.may_move & ~rules.sewers.existing
        # By valuation and sewer.
        self._crown_price = worth * span**crown * PER_FOOT / foot * moves
        self._level_price = worth * span**level * PER_FOOT / foot
        self._girth_price = worth * span**equivalent_diameter / self._girth * ~rules.sewers.existing
        self._head_price = onward * head * PER_LOG_HEAD
        self._least_level = np.maximum(water.tailwater, -OUT_OF_REACH) - 0.02 * foot
        self._crown_needed = np.minimum(near.up + room * foot, rules.levels.up_top)
        self._girth_anyway = np.where(np.isinf(room), 0.0, self._girth)
        # By valuation and feeder.
        tail = (
            OUT_OF_REACH + 0 * worth
            if near.tailwater is None
            else np.maximum(near.tailwater, -OUT_OF_REACH)
        )
        self._level_needed = tail + room * foot

    def chosen(self, starts: UpstreamStates, feeder: Ints) -> Ints:
        """Of each run of equal `feeder`, which names a sewer that is among a start's feeders."""
        opens = np.flatnonzero(np.diff(feeder, prepend=-1))
        group = np.repeat(np.arange(len(opens)), np.diff(opens, append=len(feeder)))

        def best(value: Floats) -> Ints:
            """The first of the greatest in each group, along the last axis."""
            greatest = np.maximum.reduceat(value, opens, axis=-1)[..., group]
            place = np.where(value == greatest, np.arange(len(group)), len(group))
            return np.minimum.reduceat(place, opens, axis=-1)

        first = best(np.where(starts.anchored, np.inf, -starts.cost))
        if not self.rounds:
            return first
        if starts.sewer[0] < 0:  # at an outlet only the cost is left to matter
            return best(-starts.cost)
        # Single precision is quicker, and enough once each group is measured from one of its own.
        origin = first[group]
        cost = (starts.cost - starts.cost[origin]).astype(np.float32)
        merits = self._merits(starts, feeder)
        merits = (merits - merits[..., origin]).astype(np.float32)
        picks = np.vstack([first, best(merits.sum(axis=0) - cost)])
        keep, regret = np.zeros(len(group), dtype=bool), np.full(merits.shape[1:], np.inf, "f4")
        for _ in range(self.rounds - 1):
            keep[picks] = True
            for pick in picks:
                rival = pick[group]
                lost = np.maximum(merits - merits[..., rival], 0).sum(axis=0)
                np.minimum(regret, lost + (cost[rival] - cost), out=regret)
            picks = best(regret)
            picks = np.where(np.take_along_axis(regret, picks, axis=1) > 0, picks, first)
            if (picks == first).all():
                break
        keep[picks] = True
        return np.flatnonzero(keep)

    def _merits(self, starts: UpstreamStates, feeder: Ints) -> Floats:
        """What the crown, the level and the girth are worth, by valuation and start."""
        rules, sewer = self.stock.rules, starts.sewer
        step = rules.levels.step_down(starts.crown - starts.invert, self._rise[sewer])
        crown = np.minimum(starts.crown - step, self._crown_needed[:, sewer])
        if self._meeting:
            crown[-1] = -abs(starts.crown - self._crown_needed[-1, sewer])
        level = np.minimum(starts.max_tailwater, self._level_needed[:, feeder])
        head = np.log(np.maximum(level - self._least_level[sewer], 1e-3))
        equivalent_diameter = np.maximum(starts.equivalent_diameter, self._girth_anyway[:, sewer])
        equivalent_diameter *= not rules.problem.criteria.allow_smaller_downstream
        equivalent_diameter += self._girth[sewer] * (
            1.0 * starts.bars_inverts + starts.bars_keeping
        )
        return np.array(
            [
                crown * self._crown_price[:, sewer],
                level * self._level_price[:, sewer] + head * self._head_price[:, sewer],
                -equivalent_diameter * self._girth_price[:, sewer],
            ]
        )


def _worth(stock: PipeOptions, equivalent_diameter: Floats) -> Floats:
    """About what each sewer would cost, new, at this size."""
    rules, levels = stock.rules, stock.rules.levels
    size = np.minimum(
        np.searchsorted(rules.catalogue.equivalent, equivalent_diameter), stock.own - 1
    )
    cost = rules.costs.installation(rules.all_sewers, size, levels.up_top, levels.down_top, 0.0)
    priced = np.isfinite(cost) & (cost > 0)
    return np.where(priced, cost, np.median(cost[priced]) if priced.any() else 1.0)
