"""Sewers and outlets."""

import math
from typing import Literal

from ilsd.model.record import dataclass

# A number on cards; text in a project or a SWMM model.
Manhole = int | str
Shape = Literal["circular", "box", "arch"]
StorageUse = Literal["none", "detention", "relief", "surcharge"]


@dataclass(frozen=True)
class Sewer:
    """One pipe with its upstream manhole. `None` takes the problem's common value, or no limit.

    A sewer with a `diameter` exists already, and needs both fixed crowns.
    """

    upstream: Manhole
    downstream: Manhole
    ground: float  # at the upstream manhole
    length: float
    roughness: float | None = None
    upstream_max_crown: float | None = None
    upstream_min_invert: float | None = None
    upstream_crown: float | None = None  # fixed
    downstream_max_crown: float | None = None
    downstream_min_invert: float | None = None
    downstream_crown: float | None = None  # fixed
    diameter: float | None = None  # inches or metres
    layer_depths: tuple[float, float] = (math.inf, math.inf)  # where soil layers 2 and 3 begin
    layer_soils: tuple[int, int, int] = (1, 1, 1)
    storage: StorageUse = "none"
    max_outflow: float = math.inf
    max_storage: float = math.inf
    existing_storage: float = 0.0
    storage_price: float | None = None
    damage_cost: float | None = None
    risk_equation: int = 1
    design_flow: float | None = None  # fixed, in place of the routed peak
    id: str | None = None
    # The rest describe a sewer that exists. The `diameter` of a box or an arch is its rise.
    barrels: int = 1
    shape: Shape = "circular"
    span: float | None = None  # inches or metres
    keep: bool = False  # no upgrade or redesign may replace it

    @property
    def name(self) -> str:
        return f"{self.upstream}-{self.downstream}" if self.id is None else self.id

    @property
    def existing(self) -> bool:
        return self.diameter is not None

    @property
    def can_store(self) -> bool:
        return self.storage in ("detention", "relief")

    def __str__(self) -> str:
        return f"sewer {self.upstream} to {self.downstream}"


@dataclass(frozen=True)
class Outlet:
    manhole: Manhole
    ground: float
    min_invert: float | None = None  # of the sewers that end here
    tailwater: float | None = None  # None takes the criteria's

    def __str__(self) -> str:
        return f"outlet {self.manhole}"
