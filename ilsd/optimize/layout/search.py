"""The search for the cheapest layout: the quick price proposes, and the real optimizer decides."""

import math
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import replace
from itertools import count, islice, zip_longest
from typing import NamedTuple

from ilsd.model.candidates import LayoutChoice
from ilsd.model.errors import IlsdError, InfeasibleError
from ilsd.model.layout import Layout, StreetGraph
from ilsd.model.problem import Problem
from ilsd.model.result import Design
from ilsd.model.settings import with_values
from ilsd.optimize.layout.chains import Chain, PricedLayout, run_chains
from ilsd.optimize.layout.records import PriceModel
from ilsd.optimize.layout.tables import PriceTabulator
from ilsd.optimize.layout.tuning import LAYOUT_TUNING, LayoutTuning
from ilsd.optimize.renewal import mark_as_new
from ilsd.optimize.rules import Progress

# Designs a problem whose layout is fixed, in full.
Designer = Callable[[Problem], Design]
# The checks of the review that a pipe fails when it gets too much water.
CAPACITY_CHECKS = ("capacity", "max_flow_ratio", "max_depth_ratio")


class DesignedLayout(NamedTuple):
    """A layout, and what the real optimizer made of it: a design, or why there is none."""

    layout: Layout
    design: Design | None
    fault: str = ""

    @property
    def overload(self) -> float:
        """Return the sum by which existing pipes, ponds and outfalls exceed their flow limits."""
        if self.design is None or self.design.review is None:
            return math.inf
        kept = {sewer.id for sewer in self.design.sewers if sewer.existing}
        excess = (
            check.value - check.limit
            for check in self.design.review.failures
            if check.criterion == "max_outflow"
            or (check.criterion in CAPACITY_CHECKS and check.sewer in kept)
        )
        return round(sum(excess), 6)

    @property
    def rank(self) -> tuple[float, float]:
        """Return what orders layouts. No saving makes up for an overloaded pipe."""
        return self.overload, self.design.total_cost if self.design else math.inf


def choose_layout(
    problem: Problem,
    design_in_full: Designer,
    progress: Progress | None = None,
    tuning: LayoutTuning = LAYOUT_TUNING,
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
    """Rounds of annealing, each of which hands its best layouts to the real optimizer.

    It designs the rule-of-thumb layout as it is made, so there is always a best so far.
    """

    def __init__(
        self,
        problem: Problem,
        design_in_full: Designer,
        progress: Progress | None,
        tuning: LayoutTuning,
    ) -> None:
        self._graph, self._design_in_full = StreetGraph(problem), design_in_full
        self._progress, self._tuning = progress, tuning
        self._seeds, self._chains, self._seen = count(1), list[Chain](), set[Hashable]()
        self._nearest_fault = ""  # why the most promising layout has no design, if it has none
        start = self._graph.choose_by_rule_of_thumb()
        self._is_new(start)
        self._start = self._best = self._design(start, problem.optimizer)

    def run(self) -> None:
        """Search for one round for each step of effort."""
        problem = self._graph.problem
        redesign = problem.network.existing == "redesign"
        graph = StreetGraph(mark_as_new(problem)) if redesign else self._graph
        tabulator = PriceTabulator(graph, self._tuning)
        # Where the quick flows were too low for a limit, higher ones steer clear of it.
        rounds = []
        for margin in self._tuning.flow_margins:
            model = tabulator.build_model(margin)
            leader = self._search_round(model, tabulator.pipe_price, [])
            rounds.append((self._best.rank, margin, model, leader))
            if not self._best.overload:
                break
        _, _, model, leader = min(rounds)
        for _ in range(problem.criteria.effort - 1):
            leader = self._search_round(model, tabulator.pipe_price, [leader])

    def finish_early(self) -> None:
        """Design the best layout that the chains have seen. A second Ctrl-C stops that too."""
        seen = [priced for chain in self._chains for priced in chain.list_best()]
        try:
            if seen and (layout := min(seen).layout) != self._best.layout:
                self._consider(layout)
        except KeyboardInterrupt:
            if self._best.design is None:
                raise

    def _search_round(
        self, model: PriceModel, pipe_price: float, earlier: list[PricedLayout]
    ) -> PricedLayout:
        """Anneal, design the finalists, and return the layout with the lowest quick price.

        The chains are cooled from the rule of thumb. Then the better half, with any best layouts
        of `earlier` rounds, are warmed a little and cooled again, each twice.
        """
        tuning = self._tuning
        trials = tuning.count_trials(len(self._graph.streets))
        last = tuning.last_temperature * pipe_price
        self._chains = []
        starts = [self._start.layout] * tuning.chains
        for first in (tuning.first_temperature, tuning.second_temperature):
            chains = [
                Chain(model, start, next(self._seeds), tuning.max_finalists) for start in starts
            ]
            self._chains += chains
            run_chains(chains, first * pipe_price, last, trials, self._report)
            ranked = sorted([*earlier, *(chain.list_best()[0] for chain in chains)])
            starts = [ranked[number // 2].layout for number in range(len(chains))]
        self._design_finalists(tuning.count_finalists(len(self._graph.streets)))
        return ranked[0]

    def _report(self, trials: int) -> None:
        if self._progress:
            self._progress("trying layouts", trials)

    def _design_finalists(self, wanted: int) -> None:
        """Design the most promising layouts of the chains that have not been designed yet."""
        by_chain = [chain.list_best() for chain in self._chains]
        new = (each.layout for each in _order_finalists(by_chain) if self._is_new(each.layout))
        finalists, problem = list(islice(new, wanted)), self._graph.problem
        # Under the grade-line rule the first sweeps rank layouts nearly as the whole search does,
        # in a quarter of its time.
        if len(finalists) > 1 and problem.criteria.binds_grade_line and problem.optimizer != "dddp":
            finalists = [min(finalists, key=lambda each: self._design(each, "dddp").rank)]
        for layout in finalists:
            self._consider(layout)

    def _consider(self, layout: Layout) -> None:
        """Design a layout in full, and keep it if it is the best so far."""
        designed = self._design(layout, self._graph.problem.optimizer)
        self._nearest_fault = self._nearest_fault or designed.fault
        self._best = min(self._best, designed, key=lambda each: each.rank)

    def _is_new(self, layout: Layout) -> bool:
        """Tell whether no layout asked about before has the same pipes."""
        graph, before = self._graph, len(self._seen)
        arcs = [layout.arc[street] for street in graph.find_piped_streets(layout)]
        drains = {arc for arc in arcs if layout.drain[graph.ends[arc][0]] == arc}
        wet = {graph.number.get(inflow.manhole) for inflow in graph.problem.inflows}
        wet |= {graph.ends[arc][1] for arc in arcs}
        # Of several pipes that leave a dry corner, it is no matter which is called its drain.
        self._seen.add(tuple((arc, arc in drains and graph.ends[arc][0] in wet) for arc in arcs))
        return len(self._seen) > before

    def _design(self, layout: Layout, optimizer: str) -> DesignedLayout:
        problem = with_values(self._graph.build_problem(layout), {"optimizer": optimizer})
        try:
            return DesignedLayout(layout, self._design_in_full(problem))
        except IlsdError as error:
            # Bad input shows in the rule of thumb. Later it is one layout's own trouble, such as a
            # path too long for the table of rain.
            if len(self._seen) == 1 and not isinstance(error, InfeasibleError):
                raise
            return DesignedLayout(layout, None, str(error))

    def summarize(self, notes: Sequence[str]) -> Design:
        """Return the best design, with the record of its layout."""
        graph, best, start = self._graph, self._best, self._start
        if best.design is None:
            raise InfeasibleError(
                "no layout was found that has a design. The most promising one gives: "
                f"{self._nearest_fault or start.fault}"
            )
        design, fault = best.design, ""
        if start.design is None:
            fault = "it has no design"
        elif start.design.total_cost < design.total_cost:
            fault = "it overloads an existing pipe or an outfall"
        piped = set(graph.find_piped_streets(best.layout))
        used = {outlet.manhole for outlet in design.problem.outlets}
        unused = [street for number, street in enumerate(graph.streets) if number not in piped]
        choice = LayoutChoice(
            start_cost=start.design.total_cost if start.design and not fault else None,
            unused=tuple(street.name for street in unused),
            unused_outfalls=tuple(name for name in graph.outfalls if name not in used),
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
