"""Fit the ponds and the pipes to each other, once the releases and the depths are chosen.

A pond's size depends on the pipes: on their levels, their travel times and their backwater. The
pipes in turn must carry what the pond really releases, and start from the level that it really
reaches. So each is worked out from the other until both agree.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from ilsd.hydraulics.grade.walk import trace_water
from ilsd.model.check_storm import in_check_storm
from ilsd.model.ponds import PondDesign
from ilsd.model.result import Design
from ilsd.model.tree import Tree
from ilsd.optimize.designs import RoutedDesign
from ilsd.optimize.ponds.permits import Permit
from ilsd.optimize.ponds.pipes import PipeLayer
from ilsd.optimize.ponds.plans import PondChoice, PondChoices
from ilsd.optimize.ponds.tuning import PondTuning
from ilsd.optimize.results import describe_sewers
from ilsd.ponds.network import route_ponds
from ilsd.ponds.sizing import PondLimits
from ilsd.ponds.storms import DirectInflows, list_direct_inflows

# A release is handed to the pipes below in so many significant figures, rounded up.
RELEASE_FIGURES = 4
# The release of a pond that lets nothing out is taken as this, cfs or m³/s.
TRICKLE = 1e-6


class FittedDesign(NamedTuple):
    """These pipes and ponds agree with each other. The ponds are in the order of the sewers.

    planned: the choices for which the pipes were searched.
    """

    pipes: RoutedDesign
    ponds: tuple[PondDesign, ...]
    planned: PondChoices

    @property
    def cost(self) -> float:
        """Return the total cost. The pipes' own holds nothing for a routed pond."""
        return self.pipes.cost + math.fsum(pond.cost for pond in self.ponds)


class PondFitter:
    """This routes the ponds of any design of one problem, and fits its pipes to them."""

    def __init__(self, layer: PipeLayer, tuning: PondTuning) -> None:
        self.problem = problem = layer.problem
        self.layer, self.tuning = layer, tuning
        self.is_large = len(problem.sewers) > tuning.large_network
        tree = Tree(problem.sewers)
        self.sewers, self.position = tree.ordered(problem.sewers), tree.position
        self.permits: list[Permit] = []  # those that bind
        self.inflows: list[DirectInflows] = []
        if any(map(problem.routes_pond, self.sewers)):
            self.inflows += list_direct_inflows(problem, tree, layer.flows.storm_set)
            if problem.criteria.check_return_period:
                rarer = list_direct_inflows(in_check_storm(problem), tree)
                self.inflows += [each._replace(is_check=True) for each in rarer]

    def describe(self, pipes: RoutedDesign) -> Design:
        """Return the records of a design in progress, for the ponds to be routed on."""
        sewers = tuple(describe_sewers(self.problem, pipes))
        return Design(self.problem, self.problem.optimizer, 0, sewers, (), False, "")

    def route(
        self, pipes: RoutedDesign, limits: Mapping[int, PondLimits], roughly: bool = False
    ) -> dict[int, PondDesign]:
        """Return the existing ponds, and a new one within each of the limits."""
        if not limits and not any(sewer.stage_area for sewer in self.sewers):
            return {}
        inflows = self.inflows
        if roughly and len(inflows) > self.tuning.few_storms:
            inflows = inflows[::2]
        return route_ponds(self.describe(pipes), limits, inflows, roughly)

    def fit(
        self, pipes: RoutedDesign, planned: PondChoices, to_beat: float = math.inf
    ) -> FittedDesign:
        """Return the ponds, and the pipes as nearly these as the ponds allow.

        `pipes` were laid for `planned`, which no new pond may pass. A design that costs no less
        than `to_beat` is returned unfinished. Raises InfeasibleError.
        """
        choices, limits, summary = dict(planned), dict[int, PondLimits](), pipes.summary
        for turn in range(self.tuning.max_fittings):
            self._add_needed_ponds(pipes, choices, limits)
            self._keep_permits(pipes, choices, limits)
            if not turn and to_beat < math.inf:
                rough = FittedDesign(
                    pipes, tuple(self.route(pipes, limits, True).values()), planned
                )
                if rough.cost >= to_beat:
                    return rough
            ponds = self.route(pipes, limits)
            # Two sizes of orifice may be all but equal, so the first choice is kept.
            for number in limits:
                earlier = ponds[number].stage_area, ponds[number].orifice_diameter
                limits[number] = limits[number]._replace(earlier=earlier)
            may_lower = turn < self.tuning.lowering_fittings[self.is_large]
            changed = {}
            for number, pond in ponds.items():
                choice = choices[pond.id]
                if not self._agree(choice, pond, may_lower):
                    followed = self.follow(choice, pond, limits.get(number))
                    changed[pond.id] = followed if may_lower else _raise_choice(choice, followed)
            if not changed:
                break
            choices |= changed
            pipes = self.layer.refit(choices, pipes)
        designs = (_as_planned(ponds[n], choices[ponds[n].id]) for n in sorted(ponds))
        return FittedDesign(pipes.summarize(*summary), tuple(designs), planned)

    def follow(
        self, choice: PondChoice, pond: PondDesign, limits: PondLimits | None = None
    ) -> PondChoice:
        """Return the choice with a pond's releases and level, rounded up within any limits."""
        limits = limits or PondLimits(math.inf)
        room = 1 + self.tuning.release_room[self.is_large]
        level_room = self.tuning.level_room_ft[self.is_large] * self.problem.units.foot
        digits = 2 if self.problem.units.name == "english" else 3
        level = math.ceil((pond.inflow_level + level_room) * 10**digits) / 10**digits
        highest = max(pond.max_level, pond.check_level or -math.inf)
        return choice._replace(
            release=min(_round_up(pond.peak_outflow * room), limits.release),
            inflow_level=min(level, limits.inflow_level, highest + level_room),
            check_release=math.nan
            if pond.check_outflow is None
            else _round_up(pond.check_outflow * room),
        )

    def _agree(self, choice: PondChoice, pond: PondDesign, may_lower: bool) -> bool:
        """Tell whether the pipes were laid for what the pond does, or for a little more."""
        flows = [(pond.peak_outflow, choice.release), (pond.check_outflow, choice.check_release)]
        spare_flows = [1 - max(q, TRICKLE) / planned for q, planned in flows if q is not None]
        spare_level = (choice.inflow_level - pond.inflow_level) / self.problem.units.foot
        if not all(spare >= 0 for spare in (*spare_flows, spare_level)):
            return False
        flows_agree = max(spare_flows) <= self.tuning.release_agreement
        return (flows_agree and spare_level <= self.tuning.level_agreement_ft) or not may_lower

    def _add_needed_ponds(
        self, pipes: RoutedDesign, choices: PondChoices, limits: dict[int, PondLimits]
    ) -> None:
        """Add the limits of a new pond wherever the pipes count on one to hold water back."""
        backwater = None
        for manhole, choice in choices.items():
            number = self.position[manhole]
            sewer = self.sewers[number]
            is_new = self.problem.routes_pond(sewer) and not sewer.stage_area
            if is_new and number not in limits and pipes.flows.limit[number] < math.inf:
                level = math.inf
                if choice.inflow_level > -math.inf:
                    # The pipes above also stand the backwater from below, if that is higher.
                    if backwater is None:
                        network, water = trace_water(self.describe(pipes))
                        backwater = network.upper_invert + water.level
                    level = max(choice.inflow_level, float(backwater[number]))
                limits[number] = PondLimits(choice.release, level, choice.permitted)

    def _keep_permits(
        self, pipes: RoutedDesign, choices: PondChoices, limits: dict[int, PondLimits]
    ) -> None:
        """Lower the limits of the last ponds by a small excess at their outfall."""
        for permit in self.permits:
            ponds = permit.list_last_ponds(list(limits))
            releases = [choices[self.sewers[pond].upstream].release for pond in ponds]
            cut = self.tuning.overcorrection * permit.find_excess(pipes)
            if 0 < cut < self.tuning.estimate_error * sum(releases):
                share = 1 - max(cut / sum(releases), 2 * self.tuning.release_agreement)
                for pond, release in zip(ponds, releases, strict=True):
                    limits[pond] = limits[pond]._replace(release=share * release, earlier=None)


def _raise_choice(choice: PondChoice, other: PondChoice) -> PondChoice:
    return choice._replace(
        release=max(choice.release, other.release),
        inflow_level=max(choice.inflow_level, other.inflow_level),
        check_release=max(other.check_release, choice.check_release),
    )


def _round_up(release: float) -> float:
    release = max(release, TRICKLE)
    step = 10.0 ** (math.floor(math.log10(release)) + 1 - RELEASE_FIGURES)
    return max(round(math.ceil(release / step) * step, 12), release)


def _as_planned(pond: PondDesign, choice: PondChoice) -> PondDesign:
    """Return the pond with the very level and check release for which the pipes were laid."""
    check_outflow = None if pond.check_outflow is None else choice.check_release
    return replace(pond, inflow_level=choice.inflow_level, check_outflow=check_outflow)
