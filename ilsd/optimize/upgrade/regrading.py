"""Sewers at new levels: ilsd's own engine lays them, and SWMM's peaks correct its flows.

The rest of the model cannot follow a pipe that moves. So a sewer that leaves a node whose floor is
fixed stays on its inverts, and the trees are cut there into pieces that are laid one by one.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ilsd.model.errors import InfeasibleError
from ilsd.model.network import Manhole, Outlet, Sewer
from ilsd.model.new_pipes import list_new_pipes
from ilsd.model.notices import Notice
from ilsd.model.problem import Problem, Source, with_source
from ilsd.model.result import Design, SewerDesign
from ilsd.model.tree import isonodal_lines
from ilsd.optimize.hgl_search.rule import NO_CEILING
from ilsd.optimize.rules import Progress
from ilsd.optimize.solve import solve
from ilsd.optimize.upgrade.evaluator import Evaluation, SwmmEvaluator, Trial
from ilsd.optimize.upgrade.options import UpgradeOptions, may_change
from ilsd.optimize.upgrade.remedies import LOWERED
from ilsd.optimize.upgrade.result import build_sewer
from ilsd.optimize.upgrade.tuning import TUNING


class Regraded(NamedTuple):
    """These sewers have been laid anew, and run in SWMM."""

    sewers: tuple[SewerDesign, ...]  # only those that are replaced
    trial: Trial
    refusals: Mapping[Manhole, Notice]  # by the outlet of a piece for which there is no design


class Regrading:
    """This lays the sewers of a design anew, and keeps the `best` that SWMM has run."""

    def __init__(
        self,
        as_built: Design,
        options: UpgradeOptions,
        evaluator: SwmmEvaluator,
        progress: Progress | None,
    ) -> None:
        self._options, self._evaluator, self.progress = options, evaluator, progress
        self.problem = problem = as_built.problem
        self.best: Regraded | None = None
        changeable = [s for s in problem.sewers if may_change(problem, options.model, s)]
        self._fixed = options.model.find_fixed_floors({sewer.name for sewer in changeable})
        self.pinned = [sewer for sewer in changeable if sewer.upstream in self._fixed]
        free = [sewer for sewer in changeable if sewer.upstream not in self._fixed]
        self._pieces = _split_into_trees(free)
        # Design flows, where the engine cannot find them from the piece's own inflows.
        self._flows: dict[Manhole, float] = {}
        routed = {sewer.upstream: sewer.design_flow for sewer in as_built.sewers}
        self._entering = _size_entering(options, self._pieces, routed)
        for end in self._entering:
            self._flows |= {s.upstream: routed[s.upstream] for s in self._pieces[end]}
        self._outlets = {end: self._make_outlet(end) for end in self._pieces}
        self._laid: dict[Manhole, Sequence[SewerDesign]] = {}
        self._refusals: dict[Manhole, Notice] = {}

    def run(self, rival: Evaluation | None) -> None:
        """Lay anew each piece in which SWMM finds a fault, for more water each time."""
        waiting = list(self._pieces)
        for _ in range(TUNING.regrading_rounds):
            for end in waiting:
                self._lay(end)
            sewers = tuple(s for piece in self._laid.values() for s in piece if not s.existing)
            cost, refusals = sum(sewer.cost for sewer in sewers), dict(self._refusals)
            if rival and not rival.failing and cost >= rival.cost:
                return
            pipes = list_new_pipes(sewers, self.problem.units)
            trial = self._evaluator.run_trial(pipes, cost, None)
            found = Regraded(sewers, trial, refusals)
            self.best = min(self.best or found, found, key=lambda each: each.trial.result.rank)
            if not (waiting := [end for end in self._laid if self._tighten(end, trial)]):
                return

    def _make_outlet(self, end: Manhole) -> Outlet:
        """Return an outlet of the model, or the head of a sewer that stays on its inverts."""
        for sewer in self.problem.sewers:
            if sewer.upstream == end:
                invert = self._options.model.links[sewer.name].upstream_invert
                return Outlet(end, sewer.ground, invert, sewer.upstream_crown)
        return next(outlet for outlet in self.problem.outlets if outlet.manhole == end)

    def _lay(self, end: Manhole) -> None:
        try:
            self._laid[end] = solve(
                self._cut_problem(end, self._outlets[end]), self.progress
            ).sewers
        except InfeasibleError as error:
            if end in self._laid:  # the round before will have to do
                return
            with suppress(InfeasibleError):  # the water below may be the fault, and past curing
                self._laid[end] = solve(self._drop_tailwater(end), self.progress).sewers
                return
            count = len(self._pieces[end])
            text = f"the sewers that drain to {end} ({count}) cannot be laid anew, so they stay on "
            self._refusals[end] = Notice(
                f"{text}their inverts and are replaced only to fix a fault: {error}",
                "groups of sewers cannot be laid anew",
                f"those that drain to {end} ({count})",
                count,
            )

    def _cut_problem(self, end: Manhole, outlet: Outlet) -> Problem:
        sewers = tuple(
            replace(sewer, design_flow=self._flows.get(sewer.upstream, sewer.design_flow))
            for sewer in self._pieces[end]
        )
        manholes = {sewer.upstream for sewer in sewers}
        return with_source(
            self.problem,
            Source((), ()),
            sewers=(*sewers, *self._entering.get(end, ())),
            outlet=outlet,
            other_outlets=(),
            inflows=tuple(each for each in self.problem.inflows if each.manhole in manholes),
            print_inflows=(),
        )

    def _drop_tailwater(self, end: Manhole) -> Problem:
        problem = self._cut_problem(end, replace(self._outlets[end], tailwater=None))
        return with_source(
            problem, problem.source, criteria=replace(problem.criteria, tailwater=None)
        )

    def _tighten(self, end: Manhole, trial: Trial) -> bool:
        """Tell whether the piece has a fault, and if so give it SWMM's flows and tailwater."""
        piece, (result, peaks) = self._pieces[end], trial
        troubled: set[Manhole] = {s.upstream for s in piece} & result.failing
        if not troubled:
            return False
        for line in reversed(isonodal_lines(piece)):
            troubled |= {sewer.downstream for sewer in line if sewer.upstream in troubled}
        for laid in (each for each in self._laid[end] if each.upstream not in self._fixed):
            flow = laid.design_flow * (TUNING.regrading_growth if laid.upstream in troubled else 1)
            self._flows[laid.upstream] = max(flow, peaks.flow[laid.id])
        if not result.levels.nodes[str(end)].outfall and end not in result.failing:
            self._outlets[end] = replace(self._outlets[end], tailwater=peaks.head[str(end)])
        return True

    def list_notices(self) -> Iterator[Notice]:
        """Yield a warning for each sewer that could not be laid anew."""
        for sewer in self.pinned:
            yield Notice(
                f"conduit {sewer.name} stays on its inverts, and is replaced only to fix a fault: "
                f"the floor of node {sewer.upstream} is fixed by a part of the model that is kept",
                "conduits stay on their inverts",
                sewer.name,
            )
        yield from self.best.refusals.values() if self.best else ()


def _split_into_trees(sewers: Sequence[Sewer]) -> dict[Manhole, list[Sewer]]:
    """Return the trees that these sewers form, by the manhole where each ends."""
    ends: dict[Manhole, Manhole] = {}
    pieces = defaultdict(list)
    for line in isonodal_lines(sewers) if sewers else ():
        for sewer in line:
            ends[sewer.upstream] = end = ends.get(sewer.downstream, sewer.downstream)
            pieces[end].append(sewer)
    return dict(pieces)


def _size_entering(
    options: UpgradeOptions,
    pieces: Mapping[Manhole, Sequence[Sewer]],
    flows: Mapping[Manhole, float],
) -> dict[Manhole, list[Sewer]]:
    """Return the sewers that stay on their inverts and feed each piece, to lay it below them.

    Each is as large as it may have to become, and is given no water of its own to fail by.
    """
    ends = {sewer.upstream: end for end, piece in pieces.items() for sewer in piece}
    capacity, entering = options.pipes.capacity(), defaultdict(list)
    for number, sewer in enumerate(options.sewers[: options.tree.size]):
        if sewer.upstream not in ends and sewer.downstream in ends:
            in_place = [each.kind != LOWERED for each in options.remedies[number]]
            carries = capacity[number, : len(in_place)] >= flows[sewer.upstream]
            option = int(np.argmax(carries & in_place))
            grown = build_sewer(options, number, option, options.model.as_read)
            ground = sewer.ground + NO_CEILING
            grown = replace(grown, ground=ground, design_flow=0.0, keep=True)
            entering[ends[sewer.downstream]].append(grown)
    return dict(entering)
