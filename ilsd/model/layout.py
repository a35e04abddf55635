"""A street plan as a graph, a layout on it, and the ordinary problem that a layout makes."""

import heapq
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from ilsd.model.candidates import Candidate, name_head_manhole
from ilsd.model.inflows import Inflow
from ilsd.model.network import Manhole, Sewer
from ilsd.model.problem import Problem, with_source

NO_ARC = -1


class Layout(NamedTuple):
    """Which way each street drains.

    An arc is one direction of a street: arc `2n` is street `n` forward, and `2n + 1` backward.
    The drains form a forest. A street that has an arc and is no corner's drain is a head pipe.
    """

    drain: tuple[int, ...]  # for each corner, the arc that takes its water; NO_ARC at an outfall
    arc: tuple[int, ...]  # for each street, its arc in use, or NO_ARC


class StreetGraph:
    """The corners and streets of a problem, by number. The fixed pipes are its first streets."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.streets = problem, _list_streets(problem)
        self.outfalls = {outlet.manhole: outlet for outlet in problem.outlets}
        ends = (corner for street in self.streets for corner in street.corners)
        self.corners = list(dict.fromkeys([*self.outfalls, *ends]))
        self.number = {corner: number for number, corner in enumerate(self.corners)}
        grounds = problem.grounds()
        self.ground = [grounds.get(corner, math.nan) for corner in self.corners]
        # For each arc: its upper and lower corner, and its sewer, or None if none may be laid.
        self.ends: list[tuple[int, int]] = []
        self.sewers: list[Sewer | None] = []
        for street in self.streets:
            first, second = (self.number[corner] for corner in street.corners)
            self.ends += [(first, second), (second, first)]
            for sewer in (street.forward, street.backward):
                self.sewers.append(sewer if sewer and sewer.upstream not in self.outfalls else None)
        self.fixed_drain = {self.ends[2 * n][0]: 2 * n for n in range(len(problem.sewers))}

    def may_drain(self, arc: int) -> bool:
        """Tell whether an arc may take its upper corner's water, which a fixed pipe always does."""
        return self.sewers[arc] is not None and self.fixed_drain.get(self.ends[arc][0], arc) == arc

    def find_lower_corner(self, street: int) -> int:
        """Return the corner to which a street with no pipe sheds its water."""
        first, second = self.ends[2 * street]
        return first if self.ground[first] < self.ground[second] else second

    def measure_distances(self) -> list[float]:
        """Return each corner's distance to an outfall, ft or m; infinity if it can reach none."""
        entering: list[list[tuple[int, float]]] = [[] for _ in self.corners]
        for arc, sewer in enumerate(self.sewers):
            if sewer and self.may_drain(arc):
                entering[self.ends[arc][1]].append((self.ends[arc][0], sewer.length))
        distance = [math.inf] * len(self.corners)
        queue = [(0.0, self.number[outfall]) for outfall in self.outfalls]
        while queue:
            so_far, corner = heapq.heappop(queue)
            if distance[corner] == math.inf:
                distance[corner] = so_far
                for upper, length in entering[corner]:
                    heapq.heappush(queue, (so_far + length, upper))
        return distance

    def choose_by_rule_of_thumb(self) -> Layout:
        """Drain each corner by its steepest street that leads nearer to an outfall.

        A required street that is left over runs downhill, if it may.
        """
        distance = self.measure_distances()
        drain, steepest = [NO_ARC] * len(self.corners), [-math.inf] * len(self.corners)
        for arc, (upper, lower) in enumerate(self.ends):
            leads_nearer = self.may_drain(arc) and distance[lower] < distance[upper]
            if leads_nearer and self._find_ground_slope(arc) > steepest[upper]:
                drain[upper], steepest[upper] = arc, self._find_ground_slope(arc)
        in_use = {arc // 2: arc for arc in drain if arc != NO_ARC}
        for number, street in enumerate(self.streets):
            if street.required and number not in in_use:
                in_use[number] = max(2 * number, 2 * number + 1, key=self._find_ground_slope)
        return Layout(tuple(drain), tuple(in_use.get(n, NO_ARC) for n in range(len(self.streets))))

    def _find_ground_slope(self, arc: int) -> float:
        upper, lower = self.ends[arc]
        sewer = self.sewers[arc]
        return (self.ground[upper] - self.ground[lower]) / sewer.length if sewer else -math.inf

    def find_piped_streets(self, layout: Layout) -> list[int]:
        """Return the streets that get a pipe: the required, and the drains of wet corners."""
        wet = [self.number.get(inflow.manhole) for inflow in self.problem.inflows]
        piped = set()
        for number, (street, arc) in enumerate(zip(self.streets, layout.arc, strict=True)):
            if street.required:
                piped.add(number)
                wet.append(self.ends[arc][1])
            elif street.inflows:
                wet.append(self.find_lower_corner(number))
        while wet:
            arc = NO_ARC if (corner := wet.pop()) is None else layout.drain[corner]
            if arc != NO_ARC and arc // 2 not in piped:
                piped.add(arc // 2)
                wet.append(self.ends[arc][1])
        return sorted(piped)

    def build_problem(self, layout: Layout) -> Problem:
        """Return the ordinary problem of a layout, without the outfalls that it does not use."""
        problem, coordinates = self.problem, dict(self.problem.coordinates)
        arcs = [layout.arc[street] for street in self.find_piped_streets(layout)]
        left = {self.ends[arc][0] for arc in arcs if layout.drain[self.ends[arc][0]] == arc}
        sewers: dict[int, Sewer] = {}
        taken = set(self.corners)
        for arc in arcs:
            sewer, upper = self.sewers[arc], self.ends[arc][0]
            assert sewer
            if layout.drain[upper] != arc:
                manhole = sewer.upstream
                if upper in left:
                    manhole = next(name for name in name_head_manhole(sewer) if name not in taken)
                left.add(upper)
                taken.add(manhole)
                if sewer.upstream in coordinates:
                    coordinates[manhole] = coordinates[sewer.upstream]
                sewer = _start_as_head(sewer, manhole)
            sewers[arc // 2] = sewer
        entered = {sewer.downstream for sewer in sewers.values()}
        outlet, *others = [each for each in problem.outlets if each.manhole in entered]
        manholes = entered | {sewer.upstream for sewer in sewers.values()}
        inflows = (*problem.inflows, *self._place_street_inflows(sewers))
        return with_source(
            problem,
            problem.source,
            candidates=(),
            sewers=tuple(sewers.values()),
            outlet=outlet,
            other_outlets=tuple(others),
            # What is left out enters at an unused outfall, and so needs no pipe.
            inflows=tuple(inflow for inflow in inflows if inflow.manhole in manholes),
            print_inflows=tuple(each for each in problem.print_inflows if each in manholes),
            coordinates=coordinates,
        )

    def _place_street_inflows(self, sewers: dict[int, Sewer]) -> Iterator[Inflow]:
        for number, street in enumerate(self.streets):
            lower = self.corners[self.find_lower_corner(number)]
            manhole = sewers[number].upstream if number in sewers else lower
            for inflow in street.inflows:
                yield inflow if inflow.manhole == manhole else replace(inflow, manhole=manhole)


def _list_streets(problem: Problem) -> list[Candidate]:
    """Return the fixed pipes and the candidates. A fixed pipe serves a street that it lies in."""
    streets = [Candidate(sewer, required=True) for sewer in problem.sewers]
    fixed = {frozenset(street.corners): number for number, street in enumerate(streets)}
    for street in problem.candidates:
        if (number := fixed.pop(frozenset(street.corners), None)) is None:
            streets.append(street)
        else:
            streets[number] = replace(streets[number], inflows=street.inflows)
    return streets


def _start_as_head(sewer: Sewer, manhole: Manhole) -> Sewer:
    """Return a street's sewer as it starts at a manhole of its own, without the corner's pond."""
    return Sewer(
        manhole,
        sewer.downstream,
        sewer.ground,
        sewer.length,
        roughness=sewer.roughness,
        upstream_min_invert=sewer.upstream_min_invert,
        damage_cost=sewer.damage_cost,
        id=sewer.id,
    )
