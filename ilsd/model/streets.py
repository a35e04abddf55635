"""Gutters, inlets, house drains and the major system. Lengths in feet or metres."""

from typing import Literal

from ilsd.model.inflows import RationalCatchment, SteadyInflow
from ilsd.model.network import Manhole
from ilsd.model.rain import IntensityCurve
from ilsd.model.record import dataclass

InletType = Literal["grate", "curb", "slotted", "combination"]
RoadClass = Literal["local", "collector", "arterial"]
AllowanceKind = Literal["sanitary", "infiltration", "foundation", "subdrain"]


@dataclass(frozen=True, kw_only=True)
class Allowance(SteadyInflow):
    """A steady flow, with what it was worked out from.

    Fields:
        manhole: Id of the manhole that the flow enters.
        flow: The steady flow, cfs or m³/s.
        kind: Its source: "sanitary", "infiltration", "foundation" or "subdrain".
        served: Number of people or basements, or the area in acres or ha.
    """

    kind: AllowanceKind
    served: float


@dataclass(frozen=True, kw_only=True)
class StreetInlet(RationalCatchment):
    """An inlet with its gutter. It stands in `Problem.inflows` as the catchment that it drains.

    Fields:
        manhole: Id of the manhole that the flow enters.
        area: Area that drains to the inlet, acres or ha.
        runoff_coefficient: Share of the rain that runs off, from 0 to 1.
        inlet_time: Time of flow to the inlet, min, or the legs of the path that gives it.
        id: Name of the inlet.
        type: Kind of inlet: "grate", "curb", "slotted" or "combination".
        street_slope: Slope along the gutter, as a fraction; 0 in a sag.
        cross_slope: Slope across the pavement, as a fraction.
        length: Length of the grate, or else of the opening, ft or m; None has it chosen.
        width: Width of the grate or the slot, ft or m.
        grate: Name of the kind of grate, as in HEC-22.
        roughness: Manning's n of the gutter.
        depression: Depth of the gutter's depression, ft or m.
        gutter_width: Width of the depressed strip, ft or m; None is `width`.
        clogging: Share of the inlet that is blocked, from 0 to 1.
        bypass_to: Id of the inlet that gets the flow that passes; None lets it leave the system.
        curb_length: Length of a combination's curb opening, ft or m; None is `length`.
        opening_height: Height of the curb opening, ft or m.
        throat_angle: Angle of the opening's throat, degrees; 0 leads straight down.
        splash_velocity: Velocity at which water splashes over the grate, ft/s or m/s; None is that
            of the kind of grate.
        open_share: Share of the grate that is open, from 0 to 1; None is that of the kind of grate.
        against_curb: True if one side of the grate lies against the curb.
        curb_height: Height of the curb, ft or m; None is 6 in. above the undepressed gutter.
        crown_distance: Distance from the curb to the crown of the road, ft or m.
        drained_width: Width of the strip of land that drains to the gutter, ft or m.
        min_capture: Share of the flow that a chosen length must catch, from 0 to 1.
    """

    id: str
    type: InletType
    street_slope: float
    cross_slope: float
    length: float | None = None
    width: float | None = None
    grate: str | None = None
    roughness: float = 0.016
    depression: float = 0.0
    gutter_width: float | None = None
    clogging: float = 0.0
    bypass_to: str | None = None
    curb_length: float | None = None
    opening_height: float | None = None
    throat_angle: float = 90.0
    splash_velocity: float | None = None
    open_share: float | None = None
    against_curb: bool = True
    curb_height: float | None = None
    crown_distance: float | None = None
    drained_width: float | None = None
    min_capture: float | None = None

    @property
    def in_sag(self) -> bool:
        return self.street_slope == 0

    @property
    def has_grate(self) -> bool:
        return self.type in ("grate", "combination")

    def __str__(self) -> str:
        return f"inlet {self.id}"


@dataclass(frozen=True)
class Street:
    """The way overland above a sewer: a `capacity`, or a crowned section from curb to curb.

    Fields:
        upstream: Id of the sewer's upstream manhole; None stands for every street not listed.
        capacity: Flow that the street may carry, cfs or m³/s; None computes it from the section.
        width: Width from curb to curb, ft or m.
        cross_slope: Slope across the pavement, as a fraction.
        depth: Depth of water allowed at the curb, ft or m; None is that of the `road`.
        road: Class of road: "local", "collector" or "arterial".
        slope: Slope along the street, as a fraction; None is that of the ground.
        roughness: Manning's n of the pavement.
        downstream: Id of the sewer's downstream manhole; if given, it is only checked.
    """

    upstream: Manhole | None = None
    capacity: float | None = None
    width: float | None = None
    cross_slope: float = 0.02
    depth: float | None = None
    road: RoadClass = "local"
    slope: float | None = None
    roughness: float = 0.016
    downstream: Manhole | None = None

    def __str__(self) -> str:
        return "streets" if self.upstream is None else f"street from manhole {self.upstream}"


@dataclass(frozen=True)
class Streets:
    """The major system: a rare storm, and the streets that carry what the pipes cannot.

    Fields:
        curve: Intensity of the rare storm for each duration.
        streets: The streets that are described.
        runoff_factor: Multiplier that raises each runoff coefficient, though not past 0.85.
        runoff_coefficient: In place of that factor, the minimum coefficient of every catchment.
        return_period: Return period, years; it is only printed.
    """

    curve: IntensityCurve
    streets: tuple[Street, ...] = ()
    runoff_factor: float = 1.7
    runoff_coefficient: float | None = None
    return_period: float | None = None


@dataclass(frozen=True)
class InletResult:
    """How one inlet behaves in the design storm.

    Fields:
        id: Name of the inlet.
        manhole: Id of the manhole that it feeds.
        type: Kind of inlet: "grate", "curb", "slotted" or "combination".
        sag: True if it lies in a sag.
        length: Length of the grate or the opening, ft or m.
        length_chosen: True if ilsd chose that length.
        area: Area that drains to it, acres or ha.
        runoff_coefficient: Share of the rain that runs off, from 0 to 1.
        inlet_time: Time of flow to the inlet, min.
        intensity: Rainfall intensity, in./h or mm/h.
        runoff: Flow from its own area, cfs or m³/s.
        flow: Flow in the gutter, with the bypass from above, cfs or m³/s.
        spread: Width of the water, ft or m.
        depth: Depth of the water at the curb, ft or m.
        velocity: Velocity in the gutter, ft/s or m/s; None in a sag.
        captured: Flow that enters the inlet, cfs or m³/s.
        bypass: Flow that passes it, cfs or m³/s.
        bypass_to: Id of the inlet that gets the bypass; None if it leaves the system.
        blocked_spread: Spread at a combination in a sag when its grate is blocked, ft or m.
        max_area: Area that it could drain within `criteria.max_spread`, acres or ha.
        max_spacing: The same as a length of gutter, ft or m.
        conditions: Which of "too wide", "over curb" and "over crown" hold.
    """

    id: str
    manhole: Manhole
    type: InletType
    sag: bool
    length: float
    length_chosen: bool
    area: float
    runoff_coefficient: float
    inlet_time: float
    intensity: float
    runoff: float
    flow: float
    spread: float
    depth: float
    velocity: float | None
    captured: float
    bypass: float
    bypass_to: str | None
    blocked_spread: float | None
    max_area: float | None
    max_spacing: float | None
    conditions: tuple[str, ...]


@dataclass(frozen=True)
class StreetFlow:
    """How a sewer and its street share the rare storm.

    Fields:
        id: Name of the sewer.
        upstream: Id of the manhole that the pipe leaves.
        downstream: Id of the manhole or outlet that the pipe enters.
        sum_ca: Sum of runoff coefficient times area, acres or ha.
        time_of_concentration: Time of concentration, min; None where no rain arrives.
        intensity: Rainfall intensity, in./h or mm/h; None where no rain arrives.
        flow: Total flow, cfs or m³/s.
        pipe_flow: Part of it in the pipe, cfs or m³/s.
        street_flow: Part of it in the street, cfs or m³/s.
        street_slope: Slope along the street, as a fraction.
        street_capacity: Flow that the street may carry, cfs or m³/s; None if it is not described.
        street_depth: Depth at the curb, ft or m; None if the section is not known.
        fits: Whether the street carries its part; None if it is not described.
    """

    id: str
    upstream: Manhole
    downstream: Manhole
    sum_ca: float
    time_of_concentration: float | None
    intensity: float | None
    flow: float
    pipe_flow: float
    street_flow: float
    street_slope: float
    street_capacity: float | None
    street_depth: float | None
    fits: bool | None


@dataclass(frozen=True)
class StreetResults:
    """How the streets of a finished design behave.

    Fields:
        inlets: Each inlet in the design storm.
        major: Each sewer and its street in the rare storm.
    """

    inlets: tuple[InletResult, ...] = ()
    major: tuple[StreetFlow, ...] = ()

    @property
    def lost_bypass(self) -> float:
        """Return the flow that passes the last inlets and leaves the system, cfs or m³/s."""
        return sum(inlet.bypass for inlet in self.inlets if inlet.bypass_to is None)


@dataclass(frozen=True)
class Diversion:
    """Inlet bypass adds this runoff to a manhole's own, or takes it off where it would count twice.

    Fields:
        manhole: Id of the manhole.
        ca: Area times runoff coefficient, acres or ha; negative to take runoff off.
        runoff_coefficient: That of the areas from which the bypass comes.
        inlet_time: Their shortest inlet time, min.
    """

    manhole: Manhole
    ca: float
    runoff_coefficient: float
    inlet_time: float
