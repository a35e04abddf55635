"""What SWMM finds wrong with a design, node by node, and why an upgrade has left it so."""

from collections import defaultdict
from collections.abc import Callable, Iterator

from ilsd.criteria.simulated import TOLERANCE
from ilsd.model.levels import WaterLevels
from ilsd.model.notices import Notice
from ilsd.model.problem import Problem
from ilsd.model.swmm_model import SwmmModel
from ilsd.model.units import Units
from ilsd.optimize.upgrade.judge import Verdict
from ilsd.optimize.upgrade.search import Search

MOST_NAMED = 60
NOTABLY_MORE = 1.1


def faults(
    problem: Problem, verdict: Verdict, before: WaterLevels, why: Callable[[str], str] | None = None
) -> Iterator[Notice]:
    """`why` gives the cause of each fault that a search has left."""
    units, still = problem.units, "still " * bool(why)
    for name, node in verdict.run.nodes.items():
        if name not in verdict.failing:
            continue
        cause, earlier = f"; {why(name)}" if why else "", before.nodes[name]
        if node.flooded:
            figure = f"{_volume(node.flood_volume)} {units.volume}"
            severity = node.flood_volume
            if name in verdict.harmed:
                state, kind = "was dry, but now floods in SWMM", "were dry, but now flood in SWMM"
            elif node.flood_volume > NOTABLY_MORE * earlier.flood_volume:
                state, kind = "floods more than before in SWMM", "flood more than before in SWMM"
            else:
                state, kind = f"{still}floods in SWMM", f"{still}flood in SWMM"
            figure += f" ({_volume(earlier.flood_volume)} before)" * bool(why)
            text = f"{state}, by {figure}"
        elif (severity := (problem.criteria.freeboard or 0.0) - node.freeboard) > 0:
            figure = f"{node.freeboard:.2f} {units.length}"
            text = f"has {figure} of its {problem.criteria.freeboard:g} of freeboard in SWMM"
            kind = "are short of freeboard in SWMM"
        else:
            figure, severity = f"level {node.max_head:.2f} {units.length}", 0.0
            text = "has a sewer that surcharges in SWMM, which the criteria forbid"
            kind = "have sewers that surcharge in SWMM"
        yield Notice(f"node {name} {text}{cause}", f"nodes {kind}", f"{name}, {figure}", severity)


def under_pressure(problem: Problem, model: SwmmModel, run: WaterLevels) -> Iterator[Notice]:
    """Nodes that stay dry only by their surcharge depth."""
    for name, node in run.nodes.items():
        height = node.max_head - model.nodes[name].ground
        if height > TOLERANCE and not (node.outfall or node.flooded):
            figure = f"{height:.2f} {problem.units.length}"
            yield Notice(
                f"node {name} is dry only because the model seals it with a surcharge depth: the "
                f"head is {figure} above its ground",
                "nodes are dry only because the model seals them",
                f"{name}, {figure}",
                height,
            )


def standing(verdict: Verdict, before: WaterLevels, units: Units) -> str:
    """One sentence that names all that is left."""
    earlier = [node for node in before.nodes.values() if node.flooded and not node.outfall]
    parts = [f"nodes that flood in SWMM: {len(earlier)} before, {len(verdict.flooded)} now"]
    if verdict.flooded:
        old = _volume(sum(node.flood_volume for node in earlier))
        new = _volume(sum(verdict.run.nodes[name].flood_volume for name in verdict.flooded))
        parts[0] += f" ({_listed(verdict.flooded)})"
        parts.append(f"water lost: {old} {units.volume} before, {new} now")
    if others := verdict.failing - verdict.flooded:
        parts.append(f"dry but outside the criteria: {len(others)} ({_listed(others)})")
    return "; ".join(parts)


def _listed(names: frozenset[str]) -> str:
    more = f" and {len(names) - MOST_NAMED:,} more" * (len(names) > MOST_NAMED)
    return ", ".join(sorted(names)[:MOST_NAMED]) + more


def _volume(volume: float) -> str:
    return f"{volume:{',.0f' if volume >= 10 else '.2g'}}"


class Causes:
    """Why a node is left failing, as far as the runs of a search show."""

    def __init__(self, search: Search) -> None:
        self.search, self.options, self.host = search, search.options, search.judge.host
        self._leaving = defaultdict(list)
        for name, link in self.host.links.items():
            self._leaving[link.upstream].append(name)

    def __call__(self, node: str) -> str:
        best, tried = self.search.best.verdict, self.search.tried
        cures = [t.verdict for t in tried.values() if node in best.worse_than(t.verdict)]
        if harms := [cure.harmed - best.harmed for cure in cures]:
            if harmed := min(harms, key=len):
                return f"the pipes that were found to cure it would flood {min(harmed)}, now dry"
            return "the pipes that were found to cure it make other nodes fail"
        if self.options.largest() not in tried:
            return "the search stopped before it found a cure"
        return f"even the largest pipes that fit do not cure it{self._hindrance(node)}"

    def _hindrance(self, node: str) -> str:
        """The first link on the way down that cannot grow, while the water stands above pipes."""
        run, passed = self.search.tried[self.options.largest()].verdict.run, set()
        while node not in passed and (ways := self._leaving[node]):
            passed.add(node)
            name = max(ways, key=lambda name: run.links[name].peak_flow)
            link, number = self.host.links[name], self.options.tree.position.get(node)
            if number is None or (sewer := self.options.sewers[number]).name != name or sewer.keep:
                shape = link.shape
                return f", and {f'{shape} {link.kind}'.strip()} {name} below it is kept as it is"
            if len(self.options.offers[number]) == 1:
                return f", and no larger pipe fits conduit {name}{self._lacking(number)}"
            if self.options.largest()[number] == 0:
                return (
                    f", and conduit {name} may not outgrow the one below it "
                    "(criteria.allow_smaller_downstream)"
                )
            node = link.downstream
            rise = self.options.pipes.rise[number, self.options.largest()[number]]
            if run.nodes[node].max_head < self.options.down_invert[number, 0] + rise:
                return f", and the largest for conduit {name} is {self._largest(number)}"
        return f", and the water at {node} stands at {run.nodes[node].max_head:.2f}"

    def _largest(self, number: int) -> str:
        pipe, units = self.options.offers[number][-1], self.options.problem.units
        return f"{pipe.diameter:g} {units.size}{self._lacking(number, pipe.diameter)}"

    def _lacking(self, number: int, size: float | None = None) -> str:
        problem, sewer = self.options.problem, self.options.sewers[number]
        rise = (size or sewer.diameter or 0.0) / problem.units.sizes_per_length
        cover = min(
            sewer.ground - self.options.up_invert[number, 0] - rise,
            problem.grounds()[sewer.downstream] - self.options.down_invert[number, 0] - rise,
        )
        if cover > problem.criteria.min_cover + rise:
            return " (see the sizes on sale and criteria.max_velocity)"
        in_place = problem.network.existing == "upgrade" and not problem.network.free_inverts
        return (
            f" (its cover is {cover:.2f} {problem.units.length}, and criteria.min_cover is "
            f"{problem.criteria.min_cover:g}{'; see also network.free_inverts' * in_place})"
        )
