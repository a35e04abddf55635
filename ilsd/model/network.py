"""Sewers and outlets."""

import math
from typing import Literal

from ilsd.model.record import dataclass

# A number on cards; text in a project or a SWMM model.
Manhole = int | str
Shape = Literal["circular", "box", "arch"]
StorageUse = Literal["none", "detention", "relief", "surcharge"]
# Pairs of a level and the plan area of a pond at that level, from the floor up.
StageArea = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Sewer:
    """One pipe, together with the manhole at its upstream end.

    A sewer with a `diameter` exists already, and needs both fixed crowns. A limit of None is no
    limit.

    Fields:
        upstream: Id of the manhole that the pipe leaves.
        downstream: Id of the manhole or outlet that the pipe enters.
        ground: Rim elevation of the upstream manhole, ft or m.
        length: Length of the pipe, ft or m.
        roughness: Manning's n; None takes the criteria's.
        upstream_max_crown: Highest crown elevation allowed at the upstream end, ft or m.
        upstream_min_invert: Lowest invert elevation allowed at the upstream end, ft or m.
        upstream_crown: Fixed crown elevation at the upstream end, ft or m; None to design it.
        downstream_max_crown: Highest crown elevation allowed at the downstream end, ft or m.
        downstream_min_invert: Lowest invert elevation allowed at the downstream end, ft or m.
        downstream_crown: Fixed crown elevation at the downstream end, ft or m; None to design it.
        diameter: Inside diameter of an existing pipe (the rise of a box or an arch), in. or m; None
            to design it.
        layer_depths: Depths at which the second and third soil layers begin, ft or m.
        layer_soils: Soil type of each of the three layers, counted from 1 in the prices' soils.
        storage: What holds back excess flow at the upstream manhole: "none", a priced "detention"
            pond, or for an existing pipe a "relief" pond or "surcharge".
        max_outflow: Maximum release from the pond, cfs or m³/s.
        max_storage: Maximum volume of the pond, ft³ or m³.
        existing_storage: Pond volume that exists and costs nothing, ft³ or m³.
        storage_price: Price of added pond volume, $ per ft³ or m³; None takes the problem's.
        damage_cost: Cost of one flood at this sewer under ILSD-2, $; None takes the risk model's.
        risk_equation: Which of the risk equations applies, counted from 1.
        design_flow: Fixed flow in place of the routed peak, cfs or m³/s; None to compute it.
        id: Name of the pipe; None names it UPSTREAM-DOWNSTREAM.
        barrels: Number of equal pipes side by side in an existing sewer.
        shape: Cross-section of an existing sewer: "circular", "box" or "arch".
        span: Inside width of an existing box or arch, in. or m.
        keep: True if no upgrade or redesign may replace this existing sewer.
        max_area: Maximum plan area of a routed pond at the ground, ft² or m².
        side_slope: Run of a routed pond's sides for each unit of rise; None takes the settings'.
        max_pond_depth: Maximum depth of water in a routed pond, ft or m; None takes the settings'.
        stage_area: The shape of a pond that exists, as pairs of elevation (ft or m) and plan area
            (ft² or m²) from the floor up.
        orifice_diameter: Diameter of an existing pond's orifice, in. or m; None if the pipe itself
            is the control.
        orifice_invert: Elevation of the bottom of that orifice, ft or m; None is the pond's floor.
        loss: The upstream manhole's own loss coefficient, times this pipe's velocity head; None
            takes the loss from the method of the criteria.
    """

    upstream: Manhole
    downstream: Manhole
    ground: float
    length: float
    roughness: float | None = None
    upstream_max_crown: float | None = None
    upstream_min_invert: float | None = None
    upstream_crown: float | None = None
    downstream_max_crown: float | None = None
    downstream_min_invert: float | None = None
    downstream_crown: float | None = None
    diameter: float | None = None
    layer_depths: tuple[float, float] = (math.inf, math.inf)
    layer_soils: tuple[int, int, int] = (1, 1, 1)
    storage: StorageUse = "none"
    max_outflow: float = math.inf
    max_storage: float = math.inf
    existing_storage: float = 0.0
    storage_price: float | None = None
    damage_cost: float | None = None
    risk_equation: int = 1
    design_flow: float | None = None
    id: str | None = None
    barrels: int = 1
    shape: Shape = "circular"
    span: float | None = None
    keep: bool = False
    max_area: float | None = None
    side_slope: float | None = None
    max_pond_depth: float | None = None
    stage_area: StageArea = ()
    orifice_diameter: float | None = None
    orifice_invert: float | None = None
    loss: float | None = None

    @property
    def name(self) -> str:
        return f"{self.upstream}-{self.downstream}" if self.id is None else self.id

    @property
    def existing(self) -> bool:
        return self.diameter is not None

    @property
    def can_store(self) -> bool:
        return self.storage in ("detention", "relief") or bool(self.stage_area)

    def __str__(self) -> str:
        return f"sewer {self.upstream} to {self.downstream}"


@dataclass(frozen=True)
class Outlet:
    """An outfall: the manhole at which one tree of sewers ends.

    Fields:
        manhole: Id of the outfall.
        ground: Ground elevation at the outfall, ft or m.
        min_invert: Lowest invert elevation of the sewers that end here, ft or m; None is no limit.
        tailwater: Elevation of the receiving water, ft or m; None takes the criteria's.
        max_outflow: The permitted discharge, cfs or m³/s; None is no limit.
        open: True if the pipe comes out of a bank here, and needs no cover at its end. That also
            holds wherever `min_invert` leaves no room for cover.
    """

    manhole: Manhole
    ground: float
    min_invert: float | None = None
    tailwater: float | None = None
    max_outflow: float | None = None
    open: bool = False

    def __str__(self) -> str:
        return f"outlet {self.manhole}"
