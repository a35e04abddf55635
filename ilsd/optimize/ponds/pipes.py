"""The ways in which the search for ponds has pipes laid."""

from dataclasses import replace

from ilsd.criteria.outfall import open_tight_outfalls
from ilsd.hydrology.methods import FlowModel
from ilsd.model.problem import Problem
from ilsd.model.tree import Tree
from ilsd.optimize.dddp.iteration import optimize_by_dddp
from ilsd.optimize.designs import RoutedDesign
from ilsd.optimize.exact.search import optimize_exactly
from ilsd.optimize.exact.tuning import ExactTuning
from ilsd.optimize.feasible import find_first_design, replan_design
from ilsd.optimize.pipe_search import Restart, find_pipes
from ilsd.optimize.ponds.plans import PondChoices, apply_choices
from ilsd.optimize.renewal import is_replaceable, mark_as_new
from ilsd.optimize.rules import Progress, Rules


class PipeLayer:
    """This lays one problem's pipes for any choice of ponds. Each way raises InfeasibleError."""

    def __init__(self, problem: Problem, progress: Progress | None) -> None:
        self.problem, self.progress = problem, progress
        # No choice of ponds changes the inflows.
        self.flows = FlowModel(problem, Tree(problem.sewers))
        may_replace = problem.network.existing != "keep"
        self.has_choice = any(
            not sewer.existing or (may_replace and is_replaceable(sewer))
            for sewer in problem.sewers
        )

    def lay_roughly(self, choices: PondChoices) -> RoutedDesign:
        """Return some design at once, without the grade line. An upgrade keeps every pipe."""
        first, _ = find_first_design(self._make_rules(choices))
        # A first design takes each pipe's cheapest size, which can drive those below very deep.
        planned = replan_design(first)
        return planned if isinstance(planned, RoutedDesign) and planned.cost < first.cost else first

    def search_quickly(self, choices: PondChoices, tuning: ExactTuning) -> RoutedDesign:
        """Return the cheapest design found with no grade line, level step or maximum drop."""
        if self.problem.network.existing == "upgrade":
            return self.search(choices)
        design = optimize_by_dddp(self._make_rules(choices))
        return optimize_exactly(design, tuning) if self.problem.optimizer == "exact" else design

    def _make_rules(self, choices: PondChoices) -> Rules:
        problem = open_tight_outfalls(apply_choices(self.problem, choices))
        if problem.network.existing == "redesign":
            problem = mark_as_new(problem)
        return Rules(problem, self.progress, flows=self.flows)

    def search(
        self, choices: PondChoices, start: RoutedDesign | None = None, briefly: bool = False
    ) -> RoutedDesign:
        """Return the cheapest design found. A `start` that was made for other ponds saves time.

        `briefly` stops where the optimizer `dddp` does, which is enough to compare ponds by.
        """
        problem = apply_choices(self.problem, choices)
        if briefly:
            problem = replace(problem, optimizer="dddp")
        return find_pipes(problem, self.progress, Restart(start) if start else None)

    def refit(self, choices: PondChoices, design: RoutedDesign) -> RoutedDesign:
        """Return the design's pipes, changed only if these ponds demand it."""
        restart = Restart(design, only_to_fit=True)
        return find_pipes(apply_choices(self.problem, choices), self.progress, restart)
