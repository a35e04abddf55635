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
    """A steady flow, with what it was worked out from."""

    kind: AllowanceKind
    served: float  # people, basements, or acres or hectares


@dataclass(frozen=True, kw_only=True)
class StreetInlet(RationalCatchment):
    """An inlet with its gutter. It stands in `Problem.inflows` as the catchment that it drains."""

    id: str
    type: InletType
    street_slope: float  # 0 in a sag
    cross_slope: float
    length: float | None = None  # of the grate, if there is one; None has it chosen
    width: float | None = None  # of the grate or the slot
    grate: str | None = None
    roughness: float = 0.016
    depression: float = 0.0
    gutter_width: float | None = None  # of the depressed strip; None is `width`
    clogging: float = 0.0
    bypass_to: str | None = None  # None leaves the system
    curb_length: float | None = None  # of a combination's opening; None is `length`
    opening_height: float | None = None
    throat_angle: float = 90.0  # degrees; 0 leads straight down
    splash_velocity: float | None = None  # None is that of the kind of grate
    open_share: float | None = None  # likewise
    against_curb: bool = True
    curb_height: float | None = None  # None is 6 in. above the undepressed gutter
    crown_distance: float | None = None  # from the curb
    drained_width: float | None = None  # of the strip of land that drains to the gutter
    min_capture: float | None = None  # the share that a chosen length must catch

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
    """The way overland above a sewer: a `capacity`, or a crowned section from curb to curb."""

    upstream: Manhole | None = None  # of the sewer; None stands for every street not listed
    capacity: float | None = None
    width: float | None = None
    cross_slope: float = 0.02
    depth: float | None = None  # allowed at the curb; None is that of the `road`
    road: RoadClass = "local"
    slope: float | None = None  # None is that of the ground
    roughness: float = 0.016
    downstream: Manhole | None = None  # if given, it must be the sewer's

    def __str__(self) -> str:
        return "streets" if self.upstream is None else f"street from manhole {self.upstream}"


@dataclass(frozen=True)
class Streets:
    """The major system: a rare storm, and the streets that carry what the pipes cannot."""

    curve: IntensityCurve
    streets: tuple[Street, ...] = ()
    runoff_factor: float = 1.7  # raises each runoff coefficient, though not past 0.85
    runoff_coefficient: float | None = None  # in place of that, the least for every catchment
    return_period: float | None = None  # printed only


@dataclass(frozen=True)
class InletResult:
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
    runoff: float  # of its own area
    flow: float  # with the bypass from above
    spread: float
    depth: float  # at the curb
    velocity: float | None  # on grade
    captured: float
    bypass: float
    bypass_to: str | None
    blocked_spread: float | None  # at a combination in a sag, with the grate blocked
    max_area: float | None  # that it could drain within `criteria.max_spread`
    max_spacing: float | None  # the same, as a length of gutter
    conditions: tuple[str, ...]  # too wide, over curb, over crown


@dataclass(frozen=True)
class StreetFlow:
    """A sewer and its street in the rare storm."""

    id: str
    upstream: Manhole
    downstream: Manhole
    sum_ca: float
    time_of_concentration: float | None  # None where no rain arrives
    intensity: float | None
    flow: float
    pipe_flow: float
    street_flow: float
    street_slope: float
    street_capacity: float | None  # None where the street is not described
    street_depth: float | None  # at the curb, where its section is known
    fits: bool | None


@dataclass(frozen=True)
class StreetResults:
    """How the streets of a finished design behave."""

    inlets: tuple[InletResult, ...] = ()
    major: tuple[StreetFlow, ...] = ()

    @property
    def lost_bypass(self) -> float:
        """What passes the last inlets and leaves the system."""
        return sum(inlet.bypass for inlet in self.inlets if inlet.bypass_to is None)
