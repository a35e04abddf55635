"""A whole design problem."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from ilsd.model.arrays import Floats
from ilsd.model.inflows import Catchment, Inflow
from ilsd.model.network import Outlet, Sewer
from ilsd.model.prices import Prices
from ilsd.model.rain import Rain
from ilsd.model.risk import Risk
from ilsd.model.units import Units

# (diameter in feet or metres, flow, roughness, problem) -> (least slope, greatest slope)
SizingRule = Callable[[Floats, Floats, Floats, "Problem"], tuple[Floats, Floats]]


def whole_steps(duration: float, step: float) -> int:
    """The number of whole steps in a duration.

    >>> whole_steps(0.3, 0.1), whole_steps(59.0, 2.0)
    (3, 29)
    """
    return math.floor(duration / step + 1e-9)


@dataclass(frozen=True)
class Criteria:
    """The design rules, the routing clock and DDDP's corridor. Start from `defaults`."""

    min_cover: float
    max_velocity: float
    min_velocity: float
    first_increment: float
    least_increment: float
    roughness: float = 0.015
    time_step: float = 2.0
    routing_time: float = 100.0
    lattice_points: int = 5
    allow_smaller_downstream: bool = False

    @staticmethod
    def defaults(units: Units) -> "Criteria":
        if units.name == "english":
            return Criteria(3.5, 30.0, 2.0, 3.2, 0.1)
        return Criteria(1.0, 10.0, 0.6, 0.8, 0.025)

    @property
    def steps(self) -> int:
        return whole_steps(self.routing_time, self.time_step)


class Source(NamedTuple):
    """What the reader saw: the cards to echo, and its warnings."""

    cards: tuple[str, ...]
    warnings: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class Problem:
    """Everything that a deck says. Change one with `dataclasses.replace`."""

    units: Units
    criteria: Criteria
    prices: Prices
    sewers: tuple[Sewer, ...]
    outlet: Outlet
    title: str = ""
    inflows: tuple[Inflow, ...] = ()
    rain: Rain | None = None
    risk: Risk | None = None  # makes it ILSD-2
    storage_price: float = 1.0
    sizing_rule: SizingRule | None = None  # None is the guide's just-full rule
    print_prices: bool = False
    print_risk: bool = False
    print_hydrographs: bool = False
    # Not an argument, so that `replace` drops it and a changed problem never echoes old cards.
    source: Source | None = field(default=None, init=False, compare=False, repr=False)

    @property
    def model(self) -> int:
        return 1 if self.risk is None else 2

    @property
    def catchments(self) -> list[Catchment]:
        return [inflow for inflow in self.inflows if isinstance(inflow, Catchment)]

    def grounds(self) -> dict[int, float]:
        """The ground elevation at each manhole, the outlet included."""
        grounds = {sewer.upstream: sewer.ground for sewer in self.sewers}
        return grounds | {self.outlet.manhole: self.outlet.ground}

    def roughness_of(self, sewer: Sewer) -> float:
        return self.criteria.roughness if sewer.roughness is None else sewer.roughness

    def storage_price_of(self, sewer: Sewer) -> float:
        if sewer.storage != "detention":
            return 0.0
        return self.storage_price if sewer.storage_price is None else sewer.storage_price

    def damage_cost_of(self, sewer: Sewer) -> float:
        if self.risk is None:
            return 0.0
        return (self.risk.damage_cost or 0.0) if sewer.damage_cost is None else sewer.damage_cost
