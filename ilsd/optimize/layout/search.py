"""The search for the cheapest layout: the quick price proposes, and the real optimizer decides."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import count, zip_longest
from typing import NamedTuple

from ilsd.model.candidates import LayoutChoice
from ilsd.model.errors import InfeasibleError
from ilsd.model.layout import Layout, StreetGraph
from ilsd.model.problem import Problem
from ilsd.model.result import Design
from ilsd.optimize.layout.chains import Chain, PricedLayout, run_chains
from ilsd.optimize.layout.records import PriceModel
from ilsd.optimize.layout.tables import PriceTabulator
from ilsd.optimize.layout.tuning import TUNING, LayoutTuning
from ilsd.optimize.renewal import mark_as_new
from ilsd.optimize.rules import Progress

# Designs a problem whose layout is fixed, in full.
Designer = Callable[[Problem], Design]


class DesignedLayout(NamedTuple):
    """A layout, and what the real optimizer made of it: a design, or why there is none."""

    layout: Layout
    design: Design | None
    fault: str = ""

    @property
    def overload(self) -> float:
        """Return the flow beyond capacity, summed over the pipes that are kept, cfs or m³/s."""
        if self.design is None:
            return math.inf
        kept = (sewer for sewer in self.design.sewers if "overloaded" in sewer.conditions)
        return round(sum(s.design_flow - s.capacity for s in kept if s.existing), 6)

    @property
    def rank(self) -> tuple[float, float]:
        """Return what orders layouts: no saving makes up for more water in an overloaded pipe."""
        return self.overload, self.design.total_cost if self.design else math.inf


def choose_layout(
    problem: Problem,
    design_in_full: Designer,
    progress: Progress | None = None,
    tuning: LayoutTuning = TUNING,
) -> Design:
    """Return the design of the best layout found for a sound problem with candidate streets.

    Ctrl-C ends the search and gives the best so far. Raises InfeasibleError if none has a design.
    """
    search = LayoutSearch(problem, design_in_full, progress, tuning)
    notes = []
    try:
        search.run()
    except KeyboardInterrupt:
        search.finish_early()
        notes.append("the layout search was interrupted: this is the best layout so far")
    return search.summarize(notes)


class LayoutSearch:
    """Rounds of annealing, each of which hands its best layouts to the real optimizer."""

    def __init__(
        self,
        problem: Problem,
        design_in_full: Designer,
        progress: Progress | None,
        tuning: LayoutTuning,
    ) -> None:
        self._graph, self._design_in_full = StreetGraph(problem), design_in_full
        self._progress, self._tuning = progress, tuning
        self._start = self._graph.choose_by_rule_of_thumb()
        self._seeds, self._chains = count(1), list[Chain]()
        self._tried: set[tuple[int, ...]] = set()
        # Designs are large, so only these three are kept. The last is why the search would fail.
        self._designed_start: DesignedLayout | None = None
        self._best: DesignedLayout | None = None
        self._nearest_fault = ""

    def run(self) -> None:
        """Design the rule-of-thumb layout, and then search once for each step of effort."""
        self._designed_start = self._design(self._start)
        problem = self._graph.problem
        redesign = problem.network.existing == "redesign"
        graph = StreetGraph(mark_as_new(problem)) if redesign else self._graph
        tabulator = PriceTabulator(graph, self._tuning)
        for _ in range(problem.criteria.effort):
            # Where the quick flows were too low for a limit, higher ones steer clear of it.
            for margin in self._tuning.flow_margins:
                self._anneal(tabulator.build_model(margin), tabulator.pipe_price)
                self._design_finalists(self._count_finalists())
                if self._best and not self._best.overload:
                    break

    def finish_early(self) -> None:
        """Design the best layout that the chains have seen. A second Ctrl-C stops that too."""
        if self._designed_start is None:
            raise KeyboardInterrupt
        try:
            self._design_finalists(1)
        except KeyboardInterrupt:
            if not (self._best and self._best.design):
                raise

    def _anneal(self, model: PriceModel, pipe_price: float) -> None:
        """Cool several chains from the rule of thumb; then warm the best again, and cool those."""
        tuning = self._tuning
        trials = tuning.count_trials(len(self._graph.streets))
        last = tuning.last_temperature * pipe_price
        self._chains = []
        starts = [self._start] * tuning.count_chains(len(self._graph.streets))
        for first in (tuning.first_temperature, tuning.second_temperature):
            chains = [Chain(model, start, next(self._seeds), tuning.best_kept) for start in starts]
            self._chains += chains
            run_chains(chains, first * pipe_price, last, trials, self._report)
            ranked = sorted(chain.list_best()[0] for chain in chains)
            starts = [ranked[number // 2].layout for number in range(len(chains))]

    def _report(self, trials: int) -> None:
        if self._progress:
            self._progress("trying layouts", trials)

    def _count_finalists(self) -> int:
        problem = self._graph.problem
        return self._tuning.count_finalists(
            len(self._graph.streets), problem.criteria.binds_grade_line
        )

    def _design_finalists(self, wanted: int) -> None:
        """Design so many layouts that have not been designed yet, the most promising first."""
        for finalist in _order_finalists([chain.list_best() for chain in self._chains]):
            if designed := self._design(finalist.layout):
                self._nearest_fault = self._nearest_fault or designed.fault
                if (wanted := wanted - 1) == 0:
                    return

    def _design(self, layout: Layout) -> DesignedLayout | None:
        """Design a layout, and keep it if it is the best. Return None if it has been designed."""
        graph = self._graph
        arcs = [layout.arc[street] for street in graph.find_piped_streets(layout)]
        pipes = tuple(2 * arc + (layout.drain[graph.ends[arc][0]] == arc) for arc in arcs)
        if pipes in self._tried:
            return None
        try:
            designed = DesignedLayout(layout, self._design_in_full(graph.build_problem(layout)))
        except InfeasibleError as error:
            designed = DesignedLayout(layout, None, str(error))
        if self._best is None or designed.rank < self._best.rank:
            self._best = designed
        self._tried.add(pipes)
        return designed

    def summarize(self, notes: Sequence[str]) -> Design:
        """Return the best design, with the record of its layout."""
        graph, best, start = self._graph, self._best, self._designed_start
        assert best and start
        if best.design is None:
            raise InfeasibleError(
                "no layout was found that has a design. In the most promising one there is "
                f"{self._nearest_fault or start.fault}"
            )
        design, fault = best.design, ""
        if start.design is None:
            fault = "it has no design"
        elif start.design.total_cost < design.total_cost:
            fault = "it overloads the existing pipes more"
        piped, used = set(graph.find_piped_streets(best.layout)), design.problem.outlets
        unused = [street for number, street in enumerate(graph.streets) if number not in piped]
        choice = LayoutChoice(
            start_cost=start.design.total_cost if start.design and not fault else None,
            unused=tuple(street.name for street in unused),
            unused_outfalls=tuple(
                each.manhole for each in graph.problem.outlets if each not in used
            ),
            unused_corners=tuple(street.corners for street in unused),
            start_fault=fault,
        )
        claim = design.optimality and f"best layout found; for that layout, {design.optimality}"
        warnings = (*design.warnings, *notes)
        return replace(design, layout=choice, proven=False, optimality=claim, warnings=warnings)


def _order_finalists(by_chain: Sequence[Sequence[PricedLayout]]) -> Iterator[PricedLayout]:
    """Yield each chain's best, and then each one's second best, and so on.

    The best few of one chain are much alike, and the real optimizer gains most from variety.
    """
    for places in zip_longest(*by_chain):
        yield from sorted(filter(None, places))
