"""The two records that every search works with: a proposed design, and a routed one.

A search proposes a `CandidateDesign` for flows that it assumes. Flows depend on the pipes above,
so the proposal is then laid while its true flows are routed, which gives a `RoutedDesign`.

Each array has one value for each sewer, in the order of `rules.tree`. Levels are crowns, in ft or
m from the ground at the outlet. Flows are in cfs or m3/s, and costs in dollars.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ilsd.hydraulics.pipes import Pipes
from ilsd.hydrology.methods import Router
from ilsd.hydrology.routing.detention import BasinInflow
from ilsd.model.arrays import Bools, Floats, Ints
from ilsd.model.record import dataclass
from ilsd.optimize.rules import Rules
from ilsd.optimize.rules.basins import Demand

# As a candidate's size: take the cheapest that fits.
NO_SIZE = -1


class CandidateDesign(NamedTuple):
    """A search proposes this pipe for each sewer. It may not carry its own flows.

    size: the pipe's place in the catalogue, or NO_SIZE.
    up, down: the crowns wanted at its two ends. The pipe is laid no higher, so infinity asks for
        as high as the rules allow.
    release: the capacity wanted of a pipe that holds back a pond; elsewhere infinity.
    safety: the capacity wanted, over the design flow; 0 asks only for what the rules do.
    peak: the peak inflow to each manhole that the next sweep is to plan for.
    pond_inflow: likewise, the hydrographs that reach each pond, by its sewer's number.
    tailwater: the water level in the manhole below each sewer, where a search has found it. It
        has a column for the design flows, and one for each heavier load case.
    cost: what the search expects the whole design to cost.
    heavier_peak: as `peak`, with a column for each heavier load case (criteria/load_cases.py).
    heavier_rise: likewise, the minutes in which those peaks come, for a surge; else infinity.
    """

    size: Ints
    up: Floats
    down: Floats
    release: Floats
    safety: Floats
    peak: Floats
    pond_inflow: Mapping[int, BasinInflow]
    tailwater: Floats | None = None
    cost: float = math.inf
    heavier_peak: Floats | None = None
    heavier_rise: Floats | None = None

    @staticmethod
    def leave_open(count: int) -> "CandidateDesign":
        """Return a candidate that asks nothing of `count` sewers: each gets its cheapest pipe."""
        up, down, release = np.full((3, count), np.inf)
        safety, peak = np.zeros((2, count))
        return CandidateDesign(np.full(count, NO_SIZE), up, down, release, safety, peak, {})

    @staticmethod
    def stack(candidates: "list[CandidateDesign]") -> "CandidateDesign":
        """Return the pipes of several candidates in one, whose arrays have a row for each."""
        rows = [each._pipe_arrays() for each in candidates]
        size, up, down, release, safety = map(np.array, zip(*rows, strict=True))
        return CandidateDesign(size, up, down, release, safety, np.zeros(size.shape), {})

    def take(self, sewers: Ints | tuple[Ints, Ints], cost: float = math.inf) -> "CandidateDesign":
        """Return the pipes that this index picks out, without the flows that were planned for."""
        size, up, down, release, safety = (each[sewers] for each in self._pipe_arrays())
        return CandidateDesign(size, up, down, release, safety, np.zeros(size.shape), {}, cost=cost)

    def _pipe_arrays(self) -> tuple[Floats, ...]:
        return self.size, self.up, self.down, self.release, self.safety


class SearchSummary(NamedTuple):
    """A search says this of the design that it ends with. The fields are those of `Design`."""

    iterations: int = 0
    warnings: tuple[str, ...] = ()
    proven: bool = False
    optimality: str = ""


@dataclass(frozen=True, kw_only=True)
class RoutedDesign:
    """Every pipe is laid here, with the flows that these very pipes give, and has its price.

    rules: the rules and prices that it was laid under.
    candidate: the proposal that gives this design again, with the true flows to plan for.
    size: the pipe's place in the catalogue; 0 for one that is kept.
    up, down: the crowns at its two ends.
    pipes, capacity: its hydraulics, and the flow that it carries just full.
    equivalent_diameter: the size that counts in the order of sizes, ft or m.
    kept: whether it exists and stays as it is.
    flows: the router after its pass, which holds the peaks, design flows and stored volumes.
    demand: what those flows asked of each pipe.
    broken: where no pipe met the rules, so that a stand-in was laid.
    summary: what the search says of it, once it is the result.
    """

    rules: Rules
    candidate: CandidateDesign
    size: Ints
    up: Floats
    down: Floats
    pipes: Pipes
    capacity: Floats
    equivalent_diameter: Floats
    kept: Bools
    flows: Router
    demand: Demand
    broken: Bools
    summary: SearchSummary = SearchSummary()

    @property
    def pond_inflow(self) -> Mapping[int, BasinInflow]:
        """Return the hydrographs that reach each pond, by its sewer's number."""
        return self.candidate.pond_inflow

    @cached_property
    def installation(self) -> Floats:
        """Return the price of each pipe with its manhole; infinite where none is on sale."""
        rules, widest_feeder = self.rules, np.zeros(len(self.size))
        feeds = rules.tree.parent >= 0
        np.maximum.at(widest_feeder, rules.tree.parent[feeds], self.equivalent_diameter[feeds])
        cost = rules.costs.installation(
            rules.all_sewers, self.size, self.up, self.down, widest_feeder
        )
        return np.where(self.kept, 0.0, cost)

    @cached_property
    def storage_cost(self) -> Floats:
        """Return the price of the storage that each manhole needs."""
        return self.rules.basins.storage_cost(self.rules.all_sewers, self.flows.storage)

    @cached_property
    def damage(self) -> Floats:
        """Return the expected flood damage of each sewer."""
        rules = self.rules
        return rules.costs.expected_damage(rules.all_sewers, self.capacity, self.flows.flow)

    @cached_property
    def failed(self) -> Bools:
        """Return where a rule is broken, a pond overfills or the pipe is not on sale."""
        overfull = self.rules.basins.overfull(self.rules.all_sewers, self.flows.storage)
        return np.asarray(self.broken | overfull | np.isinf(self.installation))

    @cached_property
    def costs(self) -> Floats:
        """Return all that each sewer costs; infinite where it has failed."""
        return np.where(self.failed, np.inf, self.installation + self.storage_cost + self.damage)

    @cached_property
    def cost(self) -> float:
        """Return the total cost, which is infinite unless the design is valid."""
        return float(self.costs.sum())

    @property
    def valid(self) -> bool:
        """Return whether every sewer meets the rules."""
        return not self.failed.any()

    def propose_again(self) -> CandidateDesign:
        """Return these very pipes as a candidate, with no pond held back by its pipe."""
        no_release = np.full(len(self.size), np.inf)
        return self.candidate._replace(
            up=self.up, down=self.down, release=no_release, tailwater=None
        )

    def summarize(
        self,
        iterations: int,
        warnings: tuple[str, ...] = (),
        proven: bool = False,
        optimality: str = "",
    ) -> "RoutedDesign":
        """Return this design as the result of a search."""
        return replace(self, summary=SearchSummary(iterations, warnings, proven, optimality))
