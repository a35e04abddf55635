"""A finished design, in the problem's units."""

import math
from dataclasses import field

from ilsd.model.candidates import LayoutChoice
from ilsd.model.levels import NO_LEVELS, WaterLevels
from ilsd.model.network import Manhole, Shape
from ilsd.model.ponds import PondDesign
from ilsd.model.problem import Problem
from ilsd.model.record import dataclass
from ilsd.model.review import Review
from ilsd.model.streets import StreetResults
from ilsd.model.upgrade import Upgrade


@dataclass(frozen=True)
class SewerDesign:
    """One sewer of a finished design.

    Fields:
        upstream: Id of the manhole that the pipe leaves.
        downstream: Id of the manhole or outlet that the pipe enters.
        length: Length of the pipe, ft or m.
        existing: True if the pipe exists and is kept.
        diameter: Inside diameter (the rise of a box or an arch), in. or m.
        slope: Fall over length, as a fraction.
        upstream_crown: Crown elevation at the upstream end, ft or m.
        upstream_invert: Invert elevation at the upstream end, ft or m.
        downstream_crown: Crown elevation at the downstream end, ft or m.
        downstream_invert: Invert elevation at the downstream end, ft or m.
        design_flow: Flow that the pipe must carry, after any pond, cfs or m³/s.
        capacity: Flow of the pipe when just full, cfs or m³/s.
        storage: Volume of the pond at the upstream manhole, ft³ or m³.
        cost: Installation cost of the pipe, its trench and its upstream manhole, $.
        risk: Chance that the flow exceeds the capacity, from 0 to 1; None under ILSD-1.
        pipe_class: Strength class, counted from 1; 0 for an existing sewer.
        peak_inflow: Peak flow into the upstream manhole, ahead of any pond, cfs or m³/s.
        added_storage: Pond volume beyond what exists, ft³ or m³.
        storage_cost: Cost of the added volume, $.
        damage_cost: Expected flood damage, $.
        surcharge_head: Head above the upstream crown that the flow needs, ft or m.
        storm_duration: Length of the storm that governs the sewer, min; None where one storm serves
            all.
        conditions: Which of "flat", "uphill", "overloaded" and "surcharged" hold for an existing
            sewer.
        id: Name of the pipe, or UPSTREAM-DOWNSTREAM.
        action: What is done to the pipe: "new", "kept" or "replaced". A conduit of a SWMM model
            that gains relief barrels counts as replaced; `Design.upgrade` tells them apart.
        roughness: Manning's n.
        barrels: Number of equal pipes side by side.
        material: Name of the material, where the prices list materials.
        shape: Cross-section: "circular", "box" or "arch".
        span: Inside width of a box or an arch, in. or m.
        basin_storm_duration: Length of the storm that fills the pond most, min.
        sum_ca: Sum of runoff coefficient times area, acres or ha; under the rational method only.
        time_of_concentration: Time of concentration, min; under the rational method only.
        intensity: Rainfall intensity, in./h or mm/h; under the rational method only.
        hgl_upstream: HGL in the pipe at its upstream end, ft or m. This and the fields below are
            None unless the grade line is a rule, or SWMM is the judge.
        hgl_downstream: HGL in the pipe at its downstream end, ft or m.
        surcharged: True if the HGL is above the crown anywhere in the pipe.
        freeboard: From the water in the upstream manhole up to its rim, ft or m.
        upstream_cover: Cover over the pipe at its upstream end, ft or m.
        downstream_cover: Cover over the pipe at its downstream end, ft or m.
        downstream_drop: From its downstream invert down to the next sewer's, ft or m; None at an
            outfall.
        drop_manhole: True if that drop is over 2 ft (0.61 m), and so needs a drop manhole.
    """

    upstream: Manhole
    downstream: Manhole
    length: float
    existing: bool
    diameter: float
    slope: float
    upstream_crown: float
    upstream_invert: float
    downstream_crown: float
    downstream_invert: float
    design_flow: float
    capacity: float
    storage: float
    cost: float
    risk: float | None
    pipe_class: int
    peak_inflow: float
    added_storage: float
    storage_cost: float
    damage_cost: float
    surcharge_head: float
    storm_duration: float | None
    conditions: tuple[str, ...]
    id: str
    action: str
    roughness: float
    barrels: int = 1
    material: str | None = None
    shape: Shape = "circular"
    span: float | None = None
    basin_storm_duration: float | None = None
    sum_ca: float | None = None
    time_of_concentration: float | None = None
    intensity: float | None = None
    hgl_upstream: float | None = None
    hgl_downstream: float | None = None
    surcharged: bool | None = None
    freeboard: float | None = None
    upstream_cover: float | None = None
    downstream_cover: float | None = None
    downstream_drop: float | None = None
    drop_manhole: bool | None = None

    @property
    def bore(self) -> float:
        """Return the diameter in ft or m."""
        return self.upstream_crown - self.upstream_invert


@dataclass(frozen=True)
class Design:
    """A finished design, in the problem's units. Its costs are in dollars.

    Fields:
        problem: The problem that was solved.
        optimizer: The search that ran, "dddp" or "exact".
        iterations: Number of iterations that the search took.
        sewers: Every sewer, from the outlets upstream, one isonodal line after another.
        warnings: Every warning about the input and the design.
        proven: True if no cheaper design exists for these design flows.
        optimality: What the exact optimizer can and cannot claim, in words.
        streets: How the inlets and streets behave, where the problem has them.
        levels: The peak water levels: SWMM's for a SWMM model, or else the steady grade line's.
        ponds: Each pond that has a shape and an outlet, in the order of `sewers`.
        layout: What the choice of the layout came to, where there were candidate streets. `problem`
            is then the ordinary problem of the layout that was chosen.
        review: The design's pass or fail on each criterion, as `ilsd.review` gives it.
        upgrade: The floods, outfalls and pipes before and after, where a SWMM model was to be
            upgraded or redesigned.
    """

    problem: Problem
    optimizer: str
    iterations: int
    sewers: tuple[SewerDesign, ...]
    warnings: tuple[str, ...]
    proven: bool
    optimality: str
    streets: StreetResults | None = None
    levels: WaterLevels = field(default=NO_LEVELS, compare=False, repr=False)
    ponds: tuple[PondDesign, ...] = ()
    layout: LayoutChoice | None = None
    review: Review | None = field(default=None, compare=False, repr=False)
    upgrade: Upgrade | None = None

    @property
    def model(self) -> int:
        """Return the guide's number for the model: 1, or 2 with risk; with a layout, 3 or 4."""
        return self.problem.model + (2 if self.layout else 0)

    @property
    def relief_barrels(self) -> dict[str, int]:
        """Return the barrels to lay beside each conduit whose old pipe stays, by its name."""
        changes = self.upgrade.pipes if self.upgrade else ()
        return {pipe.id: pipe.new_barrels for pipe in changes if pipe.remedy == "relief"}

    @property
    def installation_cost(self) -> float:
        """Return the cost of the sewers, with any other conduits that an upgrade changes."""
        changes = self.upgrade.pipes if self.upgrade else ()
        others = [pipe.cost for pipe in changes if not pipe.in_sewers]
        return math.fsum([*(sewer.cost for sewer in self.sewers), *others])

    @property
    def storage_cost(self) -> float:
        return math.fsum(sewer.storage_cost for sewer in self.sewers)

    @property
    def damage_cost(self) -> float:
        return math.fsum(sewer.damage_cost for sewer in self.sewers)

    @property
    def total_cost(self) -> float:
        return self.installation_cost + self.storage_cost + self.damage_cost
