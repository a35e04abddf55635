"""The grade-line rule: how high the water may stand, and how high it does above a trial pipe."""

from typing import NamedTuple

import numpy as np

from ilsd.hydraulics.grade.flowing import TOLERANCE, Flowing, Headwater, flowing
from ilsd.hydraulics.grade.headwater import loss_method
from ilsd.hydraulics.grade.manholes import (
    HydraulicNetwork,
    Manholes,
    feeder_table,
    surveyed_angles,
    turn_angles,
)
from ilsd.hydraulics.grade.walk import tailwaters, walk
from ilsd.model.arrays import Bools, Floats, Ints, Quantity
from ilsd.optimize.designs import RoutedDesign
from ilsd.optimize.hgl_search.pipe_options import PipeOptions
from ilsd.optimize.hgl_search.roots import highest_safe

# Above the ground, where the grade line is no rule: no limit, yet a level to search from.
NO_CEILING = 1e4


class TrialHydraulics(NamedTuple):
    """Trial pipes with their flows and their upper manholes."""

    sewer: Ints
    flowing: Flowing
    manholes: Manholes
    upper_invert: Floats
    lower_invert: Floats
    limit: Floats  # the highest level that the upper manhole and all above it can stand

    def take(self, which: Ints) -> "TrialHydraulics":
        sewer, flowing, manholes, *levels = self
        return TrialHydraulics(
            sewer[which], flowing.take(which), manholes.take(which), *(x[which] for x in levels)
        )


class Grade(NamedTuple):
    """The grade line of a whole scheme."""

    tail: Floats  # the level in the manhole below each sewer
    excess: Floats

    @property
    def holds(self) -> Bools:
        return np.asarray(self.excess <= TOLERANCE / 2)


class GradeLineRule:
    def __init__(self, stock: PipeOptions) -> None:
        self.stock, rules = stock, stock.rules
        problem, tree, sewers = rules.problem, rules.tree, rules.sewers
        self.method, self.may_surcharge = loss_method(problem), problem.criteria.surcharge
        self.at_outlet: Bools = tree.parent < 0
        self.surveyed = surveyed_angles(sewers.records, problem.coordinates)
        self.freeboard = problem.criteria.freeboard or 0.0
        room = self.freeboard if problem.criteria.binds_grade_line else -NO_CEILING
        self.ceiling: Floats = rules.levels.up_ground - room
        # At the outlet that each sewer drains to. The water below it stands at least so high.
        at_outlets = sewers.from_datum(tailwaters(problem, sewers.records))
        self.tailwater: Floats = tree.spread_from_outlet(at_outlets)

    def headwater(self, wet: TrialHydraulics, tail: Floats) -> Headwater:
        return self.method(
            wet.flowing, tail - wet.lower_invert, self.at_outlet[wet.sewer], wet.manholes
        )

    def walked(self, laid: RoutedDesign) -> Grade:
        """The judge of every design, by the walk that `ilsd hgl` takes."""
        tree, rise = laid.rules.tree, laid.pipes.rise
        pipes, upper = flowing(laid.pipes, laid.flows.flow), laid.up - rise
        network = HydraulicNetwork(
            pipes,
            feeder_table(tree.parent),
            laid.rules.levels.up_ground,
            upper,
            laid.down - rise,
            laid.flows.storage > 0,
            turn_angles(self.surveyed, tree.parent, pipes.flow),
        )
        found = walk(network, tree, self.tailwater, self.method)
        level = upper + found.level
        excess = np.maximum(level - self.ceiling, self.surcharge(pipes, found))
        return Grade(np.where(self.at_outlet, self.tailwater, level[tree.parent]), excess)

    def surcharge(self, pipes: Flowing, found: Headwater) -> Quantity:
        """How far the grade stands above the crown, where it may not."""
        return -np.inf if self.may_surcharge else pipes.surcharge(found)

    def excess(self, wet: TrialHydraulics, tail: Floats | None = None) -> Floats:
        """By how much the rule is broken, at this level below or else at the lowest there is."""
        found = self.headwater(wet, self.tailwater[wet.sewer] if tail is None else tail)
        too_high = wet.upper_invert + found.level - wet.limit
        return np.asarray(np.maximum(too_high, self.surcharge(wet.flowing, found)))

    def max_tailwater(self, wet: TrialHydraulics, known: Floats | None, precision: float) -> Floats:
        """The level below each pipe up to which the rule holds, given that it does at the lowest.

        By HEC-22 a manhole can fall as the water below rises, above all where it drowns the pipe.
        So the rule is also tried just under the crown, and at a level that is `known` to matter.
        """
        safe = np.maximum(self.tailwater[wet.sewer], wet.lower_invert)
        below = self.stock.rules.tree.parent[wet.sewer]
        top = np.where(below < 0, safe, np.minimum(wet.limit, self.ceiling[below]))
        crown = wet.lower_invert + wet.flowing.pipes.rise * (1 - 1e-6)
        marks = np.sort([crown, known[wet.sewer]], axis=0) if known is not None else [crown]
        unsafe, over = np.full(len(safe), np.inf), np.zeros(len(safe))
        for mark in (*marks, top):
            mark = np.minimum(mark, top)
            if (open_ := (mark > safe) & (over == 0)).any():
                now = self.excess(wet, np.maximum(mark, safe)) * open_
                safe = np.where(open_ & (now <= 0), mark, safe)
                unsafe, over = np.where(now > 0, mark, unsafe), np.maximum(now, over)
        failed = np.flatnonzero(over)
        safe[failed] = highest_safe(
            lambda which, tail: self.excess(wet.take(failed[which]), tail),
            safe[failed],
            unsafe[failed],
            over[failed],
            precision,
        )
        return np.asarray(safe)
