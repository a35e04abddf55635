"""A finished design, in the problem's units."""

import math

from ilsd.model.network import Manhole, Shape
from ilsd.model.problem import Problem
from ilsd.model.record import dataclass
from ilsd.model.streets import StreetResults


@dataclass(frozen=True)
class SewerDesign:
    upstream: Manhole
    downstream: Manhole
    length: float
    existing: bool
    diameter: float  # inches or metres
    slope: float
    upstream_crown: float
    upstream_invert: float
    downstream_crown: float
    downstream_invert: float
    design_flow: float
    capacity: float
    storage: float
    cost: float  # installation
    risk: float | None
    pipe_class: int  # 0 for an existing sewer
    peak_inflow: float  # to the manhole, ahead of any storage
    added_storage: float  # beyond the storage that exists
    storage_cost: float
    damage_cost: float  # expected
    surcharge_head: float  # needed above the upstream crown
    storm_duration: float | None  # of the storm that governs it, where each sewer has its own
    conditions: tuple[str, ...]  # of an existing sewer: flat, uphill, overloaded, surcharged
    id: str
    action: str  # new, kept or replaced
    roughness: float
    barrels: int = 1
    material: str | None = None
    shape: Shape = "circular"
    span: float | None = None  # of a box or an arch, whose `diameter` is its rise
    basin_storm_duration: float | None = None  # of the storm that fills its basin most
    # Under the rational method only.
    sum_ca: float | None = None
    time_of_concentration: float | None = None
    intensity: float | None = None

    @property
    def bore(self) -> float:
        """The diameter in feet or metres."""
        return self.upstream_crown - self.upstream_invert


@dataclass(frozen=True)
class Design:
    """`sewers` run from the outlet upstream, one isonodal line after another."""

    problem: Problem
    optimizer: str
    iterations: int
    sewers: tuple[SewerDesign, ...]
    warnings: tuple[str, ...]
    proven: bool  # least cost for these design flows
    optimality: str  # what the exact optimizer can and cannot claim, in words
    streets: StreetResults | None = None

    @property
    def installation_cost(self) -> float:
        return math.fsum(sewer.cost for sewer in self.sewers)

    @property
    def storage_cost(self) -> float:
        return math.fsum(sewer.storage_cost for sewer in self.sewers)

    @property
    def damage_cost(self) -> float:
        return math.fsum(sewer.damage_cost for sewer in self.sewers)

    @property
    def total_cost(self) -> float:
        return self.installation_cost + self.storage_cost + self.damage_cost
