"""The grade-line rule: how high the water may stand, and how high it does above a trial pipe."""

from typing import NamedTuple

import numpy as np

from ilsd.criteria.load_cases import limit_heavier_outflow, list_load_cases
from ilsd.criteria.surge import find_surge_head
from ilsd.criteria.water_level import forbidden_surcharge, max_water_level
from ilsd.hydraulics.grade.flowing import TOLERANCE, Flowing, Headwater, carry_flow
from ilsd.hydraulics.grade.headwater import loss_method
from ilsd.hydraulics.grade.manholes import (
    HydraulicNetwork,
    Manholes,
    feeder_table,
    surveyed_angles,
    turn_angles,
)
from ilsd.hydraulics.grade.walk import apply_given_loss, list_own_losses, tailwaters, walk
from ilsd.model.arrays import Bools, Floats, Ints
from ilsd.optimize.designs import CandidateDesign, RoutedDesign
from ilsd.optimize.hgl_search.pipe_options import PipeOptions
from ilsd.optimize.hgl_search.roots import find_highest_safe

# Where the grade line is no rule, the water may stand this far above the ground (ft or m). That is
# no limit, yet a level to search from.
NO_CEILING = 1e4
# The share of its rise at which a pipe's lower end is all but drowned.
NEARLY_DROWNED = 1 - 1e-6


class TrialHydraulics(NamedTuple):
    """Trial pipes with their flows and their upper manholes.

    Each array has a row for each pipe in each load case: first every pipe at its design flow, then
    every pipe in the first heavier case, and so on. So all the cases share each numpy call.

    case: 0 for the design flows, and from 1 the heavier cases.
    max_level: the highest water level that the upper manhole, and all above it, can stand.
    surge: the head that a surge adds to that manhole; None if no case has one.
    """

    sewer: Ints
    case: Ints
    flowing: Flowing
    manholes: Manholes
    upper_invert: Floats
    lower_invert: Floats
    max_level: Floats
    surge: Floats | None

    def take(self, rows: Ints) -> "TrialHydraulics":
        """Return the pipes at these indices."""
        return TrialHydraulics(
            self.sewer[rows],
            self.case[rows],
            self.flowing.take(rows),
            self.manholes.take(rows),
            self.upper_invert[rows],
            self.lower_invert[rows],
            self.max_level[rows],
            None if self.surge is None else self.surge[rows],
        )


class GradeLineRule:
    """This tests trial pipes, and whole designs, against the freeboard and the ban on surcharge.

    heavier_cases: the load cases beyond the design flows. `case_count` counts those flows too.

    Each of these has one value for each sewer:

    at_outlet: whether it ends at an outlet.
    surveyed_angle: its turn at its lower manhole, in degrees; NaN without coordinates.
    max_level: the highest water level that its own manhole allows, (sewers, cases).
    tailwater: the level at the outlet that it drains to, or in a pond on the way if that is higher;
        minus infinity for a free fall. The water below the sewer stands at least so high.
    """

    def __init__(self, options: PipeOptions) -> None:
        self.options, rules = options, options.rules
        problem, tree, sewers = rules.problem, rules.tree, rules.sewers
        self._criteria, self._loss_method = problem.criteria, loss_method(problem)
        self._own_loss = list_own_losses(problem, sewers.records)
        self.at_outlet: Bools = tree.parent < 0
        self.surveyed_angle = surveyed_angles(sewers.records, problem.coordinates)
        self.heavier_cases = list_load_cases(problem, tree)
        self.case_count = 1 + len(self.heavier_cases)
        rim, is_rule = rules.levels.up_ground, problem.criteria.binds_grade_line
        at_design_flow = max_water_level(problem.criteria, rim) if is_rule else rim + NO_CEILING
        self.max_level: Floats = np.column_stack(
            [at_design_flow, *(rim - case.freeboard - case.spare for case in self.heavier_cases)]
        )
        at_outlets = sewers.from_datum(tailwaters(problem, sewers.records))
        self._outlet_tailwater: Floats = tree.spread_from_outlet(at_outlets)
        self.tailwater = self._outlet_tailwater.copy()
        self._pond_level = rules.basins.pond_level if problem.pond_plans else None
        for line, below in tree.climb() if self._pond_level is not None else ():
            self.tailwater[line.sewers] = np.maximum(
                self.tailwater[below], rules.basins.pond_level[below]
            )

    def walk_design(self, design: RoutedDesign) -> tuple[Floats, Bools]:
        """Return the water level below each sewer, (sewers, cases), and where the rule is broken.

        This is the judge of every design. It takes the same walk as `ilsd hgl`, with half the
        tolerance, so that rounding cannot make the two disagree.
        """
        routed, flows, basins = design.flows, [design.flows.flow], design.rules.basins
        if design.candidate.heavier_peak is not None:
            limit = limit_heavier_outflow(
                routed.peak, routed.flow, basins.max_outflow, basins.check_release
            )
            flows += [np.minimum(peak, limit) for peak in design.candidate.heavier_peak.T]
        walked = [self._walk_case(design, case, flows[case]) for case in range(self.case_count)]
        level_below, excess = np.stack(walked, axis=-1)
        return level_below, ~(excess.max(axis=1) <= TOLERANCE / 2)

    def _walk_case(self, design: RoutedDesign, case: int, flow: Floats) -> tuple[Floats, Floats]:
        """Return the water level below each sewer, and by how much the sewer breaks the rule."""
        tree, rise = design.rules.tree, design.pipes.rise
        pipes, upper_invert = carry_flow(design.pipes, flow), design.up - rise
        network = HydraulicNetwork(
            pipes,
            feeder_table(tree.parent),
            design.rules.levels.up_ground,
            upper_invert,
            design.down - rise,
            design.flows.storage > 0,
            turn_angles(self.surveyed_angle, tree.parent, pipes.flow),
            self._pond_level,
        )
        surge = self.find_surge(design.candidate, design.rules.all_sewers, case, pipes, design.down)
        water = walk(network, tree, self.tailwater, self._loss_method, self._own_loss, surge)
        level = upper_invert + water.level
        too_high = level - self.max_level[:, case]
        excess = np.maximum(too_high, self.find_surcharge(pipes, water, case))
        return np.where(self.at_outlet, self.tailwater, level[tree.parent]), excess

    def find_headwater(self, trials: TrialHydraulics, tailwater: Floats) -> Headwater:
        """Return the water in each trial pipe and its manhole, at this level below it."""
        depth_below, at_outlet = tailwater - trials.lower_invert, self.at_outlet[trials.sewer]
        water = self._loss_method(trials.flowing, depth_below, at_outlet, trials.manholes)
        if self._own_loss is not None:
            water = apply_given_loss(water, trials.manholes, self._own_loss[trials.sewer])
        return water if trials.surge is None else water._replace(level=water.level + trials.surge)

    def find_surge(
        self, near: CandidateDesign, sewer: Ints, case: Ints | int, pipes: Flowing, down: Floats
    ) -> Floats | None:
        """Return the head that a surge adds above each pipe, or None if no case has a surge."""
        if near.heavier_rise is None or not any(each.surges for each in self.heavier_cases):
            return None
        minutes = np.where(case == 0, np.inf, near.heavier_rise[sewer, case - 1])
        return find_surge_head(
            pipes.pipes, pipes.flow, minutes, self._outlet_tailwater[sewer], down
        )

    def find_surcharge(self, pipes: Flowing, water: Headwater, case: Ints | int) -> Floats:
        """Return the height of the HGL above each crown; minus infinity if that is allowed.

        It always is in the heavier cases.
        """
        height = forbidden_surcharge(self._criteria, water.deepest, pipes.pipes.rise)
        return np.where(case == 0, height, -np.inf)

    def find_excess(self, trials: TrialHydraulics, tailwater: Floats | None = None) -> Floats:
        """Return by how much each row breaks the rule (ft or m); 0 or less if it passes.

        Without a `tailwater`, the water below is taken at its lowest: that of the outlet.
        """
        if tailwater is None:
            tailwater = self.tailwater[trials.sewer]
        water = self.find_headwater(trials, tailwater)
        too_high = trials.upper_invert + water.level - trials.max_level
        if self._criteria.surcharge:
            return np.asarray(too_high)
        surcharge = self.find_surcharge(trials.flowing, water, trials.case)
        return np.asarray(np.maximum(too_high, surcharge))

    def find_worst_excess(self, trials: TrialHydraulics) -> Floats:
        """Return each pipe's excess at the lowest tailwater, in the case that is worst for it."""
        return np.asarray(self.find_excess(trials).reshape(self.case_count, -1).max(axis=0))

    def find_max_tailwater(
        self, trials: TrialHydraulics, previous_levels: Floats | None, tolerance: float
    ) -> Floats:
        """Return the highest level below each trial pipe at which it, and all above it, pass.

        The result has the shape (pipes, cases), and `previous_levels` has (sewers, cases).

        Each must pass at the lowest level. By HEC-22 a manhole can fall as the water below rises,
        above all where that drowns the pipe, so a pass at one level proves nothing of those under
        it. The rule is therefore tested from the bottom up: just under the crown, at the sewer's
        level in `previous_levels`, and at the highest that could matter.
        """
        safe = np.maximum(self.tailwater[trials.sewer], trials.lower_invert)
        below = self.options.rules.tree.parent[trials.sewer]
        highest = np.minimum(trials.max_level, self.max_level[below, trials.case])
        highest = np.where(below < 0, safe, highest)
        to_test = [trials.lower_invert + trials.flowing.pipes.rise * NEARLY_DROWNED]
        if previous_levels is not None:
            to_test = list(np.sort([*to_test, previous_levels[trials.sewer, trials.case]], axis=0))
        unsafe, excess = np.full(len(safe), np.inf), np.zeros(len(safe))
        for level in (*to_test, highest):
            level = np.minimum(level, highest)
            if (undecided := (level > safe) & (excess == 0)).any():
                found = self.find_excess(trials, np.maximum(level, safe)) * undecided
                safe = np.where(undecided & (found <= 0), level, safe)
                unsafe, excess = np.where(found > 0, level, unsafe), np.maximum(found, excess)
        failed = np.flatnonzero(excess)
        safe[failed] = find_highest_safe(
            lambda rows, level: self.find_excess(trials.take(failed[rows]), level),
            safe[failed],
            unsafe[failed],
            excess[failed],
            tolerance,
        )
        return np.asarray(safe.reshape(self.case_count, -1).T)
