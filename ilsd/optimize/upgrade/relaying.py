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
from ilsd.optimize.hgl_search.in_place import InPlace
from ilsd.optimize.hgl_search.rule import NO_CEILING
from ilsd.optimize.renewal import is_replaceable
from ilsd.optimize.rules import Progress
from ilsd.optimize.solve import solve
from ilsd.optimize.upgrade.judge import Hearing, Judge
from ilsd.optimize.upgrade.options import Options

ROUNDS = 6
# By which the flows below a manhole that fails are raised, beyond SWMM's own.
GROWTH = 1.08


class Relaid(NamedTuple):
    sewers: tuple[SewerDesign, ...]  # only those that are replaced
    hearing: Hearing
    refusals: Mapping[Manhole, Notice]  # by the outlet of a piece for which there is no design


class Relaying:
    def __init__(self, as_built: Design, judge: Judge, progress: Progress | None) -> None:
        self.as_built, self.judge, self.progress = as_built, judge, progress
        self.problem = problem = as_built.problem
        self.best: Relaid | None = None
        self._fixed = judge.host.find_fixed_floors(
            {s.name for s in problem.sewers if is_replaceable(s)}
        )
        self.pinned = [s for s in problem.sewers if is_replaceable(s) and s.upstream in self._fixed]
        free = [s for s in problem.sewers if is_replaceable(s) and s.upstream not in self._fixed]
        self._pieces = _pieces(free)
        # Design flows, where the engine cannot find them from the piece's own inflows.
        self._flows: dict[Manhole, float] = {}
        routed = {sewer.upstream: sewer.design_flow for sewer in as_built.sewers}
        self._entering = _entering(problem, self._pieces, routed)
        for end in self._entering:
            self._flows |= {s.upstream: routed[s.upstream] for s in self._pieces[end]}
        self._outlets = {end: self._outlet(end) for end in self._pieces}
        self._laid: dict[Manhole, Sequence[SewerDesign]] = {}
        self._refusals: dict[Manhole, Notice] = {}

    def run(self, rival: Hearing | None) -> None:
        """Lays anew each piece in which SWMM finds a fault, for more water each time."""
        waiting = list(self._pieces)
        for _ in range(ROUNDS):
            for end in waiting:
                self._lay(end)
            sewers = tuple(s for piece in self._laid.values() for s in piece if not s.existing)
            cost, refusals = sum(sewer.cost for sewer in sewers), dict(self._refusals)
            if rival and not rival.verdict.failing and cost >= rival.cost:
                return
            pipes = list_new_pipes((*self.as_built.sewers, *sewers), self.problem.units)
            found = Relaid(sewers, hearing := self.judge.heard(pipes, cost, None), refusals)
            self.best = min(self.best or found, found, key=lambda each: each.hearing.rank)
            if not (waiting := [end for end in self._laid if self._tightened(end, hearing)]):
                return

    def _outlet(self, end: Manhole) -> Outlet:
        """One of the model's, or else the head of a sewer that stays on its inverts."""
        for sewer in self.problem.sewers:
            if sewer.upstream == end:
                invert = self.judge.host.links[sewer.name].upstream_invert
                return Outlet(end, sewer.ground, invert, sewer.upstream_crown)
        return next(outlet for outlet in self.problem.outlets if outlet.manhole == end)

    def _lay(self, end: Manhole) -> None:
        try:
            self._laid[end] = solve(self._problem(end, self._outlets[end]), self.progress).sewers
        except InfeasibleError as error:
            if end in self._laid:  # the round before will have to do
                return
            with suppress(InfeasibleError):  # the water below may be the fault, and past curing
                self._laid[end] = solve(self._drained(end), self.progress).sewers
                return
            count = len(self._pieces[end])
            text = f"the sewers that drain to {end} ({count}) cannot be laid anew, so they stay on "
            self._refusals[end] = Notice(
                f"{text}their inverts and are replaced only to cure a fault: {error}",
                "groups of sewers cannot be laid anew",
                f"those that drain to {end} ({count})",
                count,
            )

    def _problem(self, end: Manhole, outlet: Outlet) -> Problem:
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

    def _drained(self, end: Manhole) -> Problem:
        problem = self._problem(end, replace(self._outlets[end], tailwater=None))
        return with_source(
            problem, problem.source, criteria=replace(problem.criteria, tailwater=None)
        )

    def _tightened(self, end: Manhole, hearing: Hearing) -> bool:
        """Whether the piece has a fault. If so it is given SWMM's flows and tailwater, or more."""
        piece, lasting = self._pieces[end], hearing.lasting
        troubled: set[Manhole] = {s.upstream for s in piece} & hearing.verdict.failing
        if not troubled:
            return False
        for line in reversed(isonodal_lines(piece)):
            troubled |= {sewer.downstream for sewer in line if sewer.upstream in troubled}
        for laid in (each for each in self._laid[end] if each.upstream not in self._fixed):
            flow = laid.design_flow * (GROWTH if laid.upstream in troubled else 1)
            self._flows[laid.upstream] = max(flow, lasting.flow[laid.id])
        if not hearing.verdict.run.nodes[str(end)].outfall and end not in hearing.verdict.failing:
            self._outlets[end] = replace(self._outlets[end], tailwater=lasting.head[str(end)])
        return True

    def notices(self) -> Iterator[Notice]:
        for sewer in self.pinned:
            yield Notice(
                f"conduit {sewer.name} stays on its inverts, and is replaced only to cure a fault: "
                f"the floor of node {sewer.upstream} is fixed by a part of the model that is kept",
                "conduits stay on their inverts",
                sewer.name,
            )
        yield from self.best.refusals.values() if self.best else ()


def _pieces(sewers: Sequence[Sewer]) -> dict[Manhole, list[Sewer]]:
    """The trees that these sewers form, by the manhole where each ends."""
    ends: dict[Manhole, Manhole] = {}
    pieces = defaultdict(list)
    for line in isonodal_lines(sewers) if sewers else ():
        for sewer in line:
            ends[sewer.upstream] = end = ends.get(sewer.downstream, sewer.downstream)
            pieces[end].append(sewer)
    return dict(pieces)


def _entering(
    problem: Problem, pieces: Mapping[Manhole, Sequence[Sewer]], flows: Mapping[Manhole, float]
) -> dict[Manhole, list[Sewer]]:
    """The sewers that stay on their inverts and feed each piece, for it to be laid below them.

    Each is as large as it may have to become, and is given no water of its own to fail by.
    """
    ends = {sewer.upstream: end for end, piece in pieces.items() for sewer in piece}
    options, entering = Options(InPlace(problem)), defaultdict(list)
    capacity, rise = options.pipes.capacity(), options.pipes.rise
    for k, sewer in enumerate(options.sewers):
        if sewer.upstream not in ends and sewer.downstream in ends:
            option = int(np.argmax(capacity[k, : len(options.offers[k])] >= flows[sewer.upstream]))
            grown = replace(
                sewer,
                ground=sewer.ground + NO_CEILING,
                diameter=options.offers[k][option].diameter,
                barrels=options.offers[k][option].barrels,
                upstream_crown=float(options.up_invert[k, 0] + rise[k, option]),
                downstream_crown=float(options.down_invert[k, 0] + rise[k, option]),
                design_flow=0.0,
                keep=True,
            )
            entering[ends[sewer.downstream]].append(grown)
    return dict(entering)
