"""Every number that steers the search. They trade time against cost, and none bears on safety.

A measured effect is stated where there is one. The other values were set by judgement, and the
comment says what a change would trade.
"""

import math
from typing import NamedTuple

from ilsd.model.tree import Tree


class SearchWindow(NamedTuple):
    """How far one sweep looks from the design that it starts from, and how much it carries along.

    size_steps: the sizes to try, as steps from the design's own. None is every size.
    extra_fall_diameters: tries each pipe with so much more fall than at its highest.
    extra_depth_diameters: tries each pipe with its upper end so much lower than at its highest.
    move_ft: tries each end of the design's own pipe so much higher and lower.
    selection_rounds: each round keeps up to one more partial design for each valuation. With no
        rounds, a sewer keeps only one.
    precision_ft: how closely water levels and depths are solved for.
    repeats: the sweep is made up to this many times, while it still saves money.
    walks_plan_first: finds the plan's real water levels before it is laid. That takes a quarter
        of the time of laying it, and a large plan seldom passes without them.
    """

    size_steps: tuple[int, ...] | None
    extra_fall_diameters: tuple[float, ...] = ()
    extra_depth_diameters: tuple[float, ...] = ()
    move_ft: float = 0.0
    selection_rounds: int = 0
    precision_ft: float = 2e-4
    repeats: int = 1
    walks_plan_first: bool = False

    @property
    def follows_plan(self) -> bool:
        """Tell whether the sweep only lays the pipes that are planned already."""
        return self.size_steps == ()


class Valuation(NamedTuple):
    """One guess at what a partial design's crown, water level and size are worth downstream.

    crown, level, size: how far down the tree each matters. 0 is to the next sewer, 1 is to every
        sewer down to the outlet, and more than 1 is whatever the cost.
    head: the weight of the head that is left above the outlet's tailwater.
    surplus_ft: a crown or a level counts up to this far above what the last design needed.
    """

    crown: float
    level: float
    size: float
    head: float
    surplus_ft: float = math.inf


# A drowned pipe may need to be far larger, but seldom much smaller, than without the rule.
WIDE_STEPS = (-2, -1, 0, 1, 2, 4, 7)
NEAR_STEPS = (-1, 0, 1)
# In diameters. HEC-22's cases change as a pipe's end goes from free to drowned, within about two.
FALL_LADDER = (0.03, 0.08, 0.16, 0.3, 0.45, 0.6, 0.8, 1.0, 1.3, 1.7, 2.2)


class GradeLineTuning(NamedTuple):
    """How hard the search tries. Smaller networks get more, so time grows no faster than size."""

    # The time of a sweep is counted in sewers (`work`). Each line adds this many, for the
    # overhead of its numpy calls.
    line_work: int = 6
    # Up to here (about 20 sewers) a sweep is quick enough to afford the finest windows.
    small_work: int = 100
    # Beyond here (about 300 sewers) only two coarse sweeps fit in the time of a SWMM run or two.
    large_work: int = 600

    # The sweeps that both optimizers make: find the sizes, then adjust the levels.
    first_windows: tuple[SearchWindow, ...] = (
        SearchWindow(WIDE_STEPS, (0.15,), selection_rounds=3),
        SearchWindow(NEAR_STEPS, (0.1,), move_ft=0.15, selection_rounds=2),
    )
    first_windows_if_large: tuple[SearchWindow, ...] = (
        SearchWindow(WIDE_STEPS, selection_rounds=2, precision_ft=4e-3),
    )
    # A second load case nearly doubles the time of a sweep, so a large network then gets only this
    # one. On 1,000 sewers it took a quarter less time than the usual two, for no greater cost.
    only_window_if_large_with_cases: SearchWindow = SearchWindow(
        (-1, 0, 1, 2, 4), selection_rounds=4, precision_ft=1e-2, walks_plan_first=True
    )
    # In an upgrade on the old inverts only sizes vary. They are few, so all are tried.
    sizes_only_window: SearchWindow = SearchWindow(None, selection_rounds=4)

    # What the exact optimizer adds. Without these sweeps, 8 towns were up to 2.2% dearer and
    # took 36% less time.
    further_windows: tuple[SearchWindow, ...] = (
        SearchWindow(NEAR_STEPS, (0.05,), move_ft=0.2, selection_rounds=3),
        SearchWindow(NEAR_STEPS, (0.05,), move_ft=0.05, selection_rounds=3),
    )
    # With a second load case, partial designs differ in one more way, so more are worth keeping.
    # Each of these saved 0.3% on 14 towns of 17 to 40 sewers, for a seventh more time.
    further_windows_for_cases: tuple[SearchWindow, ...] = (
        SearchWindow(NEAR_STEPS, selection_rounds=10, precision_ft=4e-3),
        SearchWindow(NEAR_STEPS, (0.15,), selection_rounds=6),
    )
    further_windows_if_large: tuple[SearchWindow, ...] = (
        SearchWindow(NEAR_STEPS, (0.1,), selection_rounds=2, precision_ft=4e-3),
    )
    # A small network gets one broad sweep, whose rounds share this much work.
    broad_window: SearchWindow = SearchWindow(
        (-2, -1, 0, 1, 2, 3), FALL_LADDER, FALL_LADDER[1:5], move_ft=0.3
    )
    broad_work: int = 700
    # Then its levels close in, by a third each time, until a move is too small to matter.
    closing_window: SearchWindow = SearchWindow(
        NEAR_STEPS, selection_rounds=6, precision_ft=2e-5, repeats=4
    )
    closing_moves_ft: tuple[float, ...] = (0.3, 0.1, 0.03, 0.01, 0.003)
    # Where only sizes vary, this much work buys more rounds instead, up to a limit.
    sizes_only_work: int = 4000
    sizes_only_max_rounds: int = 25
    # Each step of `search.effort` above 1 repeats a long and a short move once more.
    effort_moves_ft: tuple[float, ...] = (0.3, 0.05)
    # A window is not repeated once it saves less than this share: a dollar in 100,000.
    min_gain: float = 1e-5

    # With only the first of these, 8 towns were up to 2.8% dearer (median 0.35%). They run from
    # "only the cost so far matters" to "keep all that the last design needed, at any price".
    valuations: tuple[Valuation, ...] = (
        Valuation(crown=-0.3, level=-0.3, size=-0.3, head=0.3),
        Valuation(crown=0.4, level=0.4, size=0.2, head=1.0),
        Valuation(crown=0.9, level=0.0, size=0.2, head=0.0),
        Valuation(crown=0.2, level=1.2, size=0.0, head=3.0),
        Valuation(crown=0.7, level=0.7, size=0.5, head=1.0, surplus_ft=0.3),
        Valuation(crown=2.0, level=2.0, size=2.0, head=5.0, surplus_ft=0.0),
    )
    # Added when every size is tried: the highest water level, and the highest crown, at any price.
    last_resort_valuations: tuple[Valuation, ...] = (
        Valuation(crown=0.0, level=5.0, size=0.0, head=0.0),
        Valuation(crown=5.0, level=5.0, size=4.0, head=0.0),
    )
    # Added when levels move. It prizes a feeder that runs down to the next crown and does not
    # plunge, since that can lessen the manhole's loss.
    meeting_valuation: Valuation = Valuation(1.0, 1.0, 1.0, 1.0, surplus_ft=0.0)
    # About the share of a sewer's cost that a foot of depth adds.
    cost_per_foot: float = 0.1
    # Cost goes with about the fourth root of the head that friction may take.
    cost_per_log_head: float = 0.25
    # The valuations would all agree near the outlet, so at least this many sewers count as below.
    min_sewers_below: float = 5.0
    # Keeps the logarithm of the head finite for water that stands at the tailwater itself.
    head_offset_ft: float = 0.02

    # A sewer for which the window offers no pipe tries these steeper ones too. While a plan is
    # being laid it may also grow by these steps, so that the plan survives a little more flow.
    rescue_fall_diameters: tuple[float, ...] = (0.25, 1.0)
    rescue_size_steps: tuple[int, ...] = (0, 1, 2, 4)
    # If the first sweep finds nothing, the next tries every size, and this much steeper.
    last_resort_fall_diameters: tuple[float, ...] = (0.3,)
    # While plans fail under their own flows, those are overstated by each of these shares in turn.
    overstatements: tuple[float, ...] = (0.002, 0.01, 0.03, 0.1)
    # Larger, slower pipes lower the flows, so a first plan is also sought for these shares of them.
    understatements: tuple[float, ...] = (0.97, 0.85)
    # How often a plan is laid again, knowing the water levels at which it failed.
    repairs: int = 3

    # The shares of its peak inflow that a pond is first made to release. Infinity is no pond.
    pond_releases: tuple[float, ...] = (math.inf, 0.7, 0.45, 0.25, 0.1, 0.0)
    # The work that may go on varying releases, and the most sweeps that a tiny network gets for it.
    pond_work: int = 3000
    max_pond_sweeps: int = 150
    # Ponds are varied in groups, so that each group has at least the first number of sweeps. With
    # the second number, it can afford to scan `pond_releases` before it closes in.
    sweeps_per_pond_group: int = 6
    sweeps_to_scan_group: int = 10
    # Releases close in from the first step to the last, as shares of the peak.
    first_release_step: float = 0.2
    last_release_step: float = 0.002

    # A long line is taken in parts of about this many feeders, which bounds the memory.
    max_part_feeders: int = 2000

    def adapt_to_heavier_cases(self, has_check_storm: bool) -> "GradeLineTuning":
        """Return the tuning for a search that has more load cases than the design flows."""
        # A check storm takes the pipes far from their start. On 400 sewers a second sweep saved 2%.
        again = self.only_window_if_large_with_cases._replace(size_steps=NEAR_STEPS)
        return self._replace(
            first_windows_if_large=(self.only_window_if_large_with_cases,),
            further_windows_if_large=(again,) if has_check_storm else (),
            further_windows=self.further_windows_for_cases + self.further_windows,
        )

    def estimate_work(self, tree: Tree) -> int:
        """Return about the time of one sweep, counted in sewers."""
        return tree.size + self.line_work * len(tree.lines)

    def is_large(self, tree: Tree) -> bool:
        """Tell whether the network gets only the coarse sweeps."""
        return self.estimate_work(tree) > self.large_work

    def list_first_windows(self, tree: Tree, only_sizes_vary: bool) -> list[SearchWindow]:
        """Return the sweeps that both optimizers make."""
        if only_sizes_vary:
            return [self.sizes_only_window]
        return list(self.first_windows_if_large if self.is_large(tree) else self.first_windows)

    def list_further_windows(
        self, tree: Tree, only_sizes_vary: bool, effort: int, step_ft: float
    ) -> list[SearchWindow]:
        """Return the sweeps that the exact optimizer adds. More `effort` only adds to them."""
        work = self.estimate_work(tree)
        if only_sizes_vary:
            rounds = self.sizes_only_window.selection_rounds + self.sizes_only_work // work
            rounds = min(rounds, self.sizes_only_max_rounds)
            windows = [self.sizes_only_window._replace(selection_rounds=rounds, repeats=2)]
        elif self.is_large(tree):
            windows = list(self.further_windows_if_large)
        elif work > self.small_work:
            windows = list(self.further_windows)
        else:
            windows = [self.broad_window._replace(selection_rounds=self.broad_work // work)]
            # No end can move by less than the level step.
            moves = dict.fromkeys(max(ft, step_ft) for ft in self.closing_moves_ft)
            windows += [self.closing_window._replace(move_ft=ft) for ft in moves]
        for_effort = SearchWindow(
            NEAR_STEPS, FALL_LADDER[:3], selection_rounds=2 * effort, repeats=effort - 1
        )
        return windows + [for_effort._replace(move_ft=ft) for ft in self.effort_moves_ft]


GRADE_LINE_TUNING = GradeLineTuning()
