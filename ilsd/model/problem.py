"""A whole design problem."""

import math
from collections.abc import Callable, Mapping
from dataclasses import field, replace
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from ilsd.model.arrays import Floats
from ilsd.model.candidates import Candidate
from ilsd.model.guesses import Guess
from ilsd.model.inflows import Catchment, Inflow
from ilsd.model.network import Manhole, Outlet, Sewer
from ilsd.model.ponds import PondPlan, PondSettings
from ilsd.model.prices import Prices
from ilsd.model.rain import Rain
from ilsd.model.record import dataclass
from ilsd.model.risk import Risk
from ilsd.model.setting_table import SETTINGS
from ilsd.model.streets import Diversion, StreetInlet, Streets
from ilsd.model.units import Units

if TYPE_CHECKING:
    from ilsd.model.swmm_model import SwmmModel
else:
    SwmmModel = object  # so that a deck's run loads nothing of SWMM

Record = TypeVar("Record")
Coordinates = Mapping[Manhole, tuple[float, float]]
# (diameter in feet or metres, flow, roughness, problem) -> (least slope, greatest slope)
SizingRule = Callable[[Floats, Floats, Floats, "Problem"], tuple[Floats, Floats]]


def whole_steps(duration: float, step: float) -> int:
    """Return the number of whole steps in a duration.

    >>> whole_steps(0.3, 0.1), whole_steps(59.0, 2.0)
    (3, 29)
    """
    return math.floor(duration / step + 1e-9)


def _add_table_fields(record: type[Record]) -> type[Record]:
    """Give the class a keyword field for each setting of the criteria that it does not declare."""
    declared = record.__annotations__
    for holder, name in (setting.place for setting in SETTINGS.values()):
        if holder == "criteria" and name not in declared:
            declared[name] = float | None
            setattr(record, name, field(default=None, kw_only=True))
    return record


@dataclass(frozen=True)
@_add_table_fields
class Criteria:
    """The design rules, the routing clock and the searches' limits.

    Start from `Criteria.defaults(units)`. A limit of None is no limit.
    """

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
    freeboard: float | None = None
    surcharge: bool = True
    tailwater: float | None = None
    losses: str = "momentum"
    benching: str = "flat"
    max_depth: float | None = None
    min_slope: float | None = None
    min_drop: float | None = None
    min_diameter: float | None = None
    max_depth_ratio: float | None = None
    min_dry_velocity: float | None = None
    friction: str = "manning"
    roughness_height: float | None = None
    max_barrels: int = 1
    max_spread: float | None = None
    effort: int = 1
    level_step: float | None = None
    flow_margin: float = 0.0
    check_return_period: float | None = None
    max_drop: float | None = None
    max_flow_ratio: float | None = 1.0
    wall_thickness: float | str = 0.0
    velocity_basis: str = "full"

    @staticmethod
    def defaults(units: Units) -> "Criteria":
        """Return the 1984 defaults in these units."""
        if units.name == "english":
            return Criteria(3.5, 30.0, 2.0, 3.2, 0.1)
        return Criteria(1.0, 10.0, 0.6, 0.8, 0.025)

    @property
    def steps(self) -> int:
        return whole_steps(self.routing_time, self.time_step)

    @property
    def binds_grade_line(self) -> bool:
        """Tell whether the steady grade line is a rule of the design."""
        return self.freeboard is not None or not self.surcharge or self.has_heavier_cases

    @property
    def has_heavier_cases(self) -> bool:
        """Tell whether the grade line must also hold for more than the design flows."""
        return bool(self.flow_margin or self.check_return_period)


@dataclass(frozen=True)
class FlowMethods:
    """How design flows are found: the `flows` settings."""

    method: str = "hydrograph"
    routing: str = "lag"
    storms: str = "own"
    min_inlet_time: float = 5.0
    travel: str = "normal"
    partial_area: str = "none"
    factor: float = 1.0
    runoff_factor: float = 1.0


@dataclass(frozen=True)
class Renewal:
    """What may happen to the sewers that exist: the `network` settings."""

    existing: str = "keep"
    free_inverts: bool = False
    budget: float | None = None
    free_controls: bool = False
    max_parallel: int = 19
    repair: bool = False


class Source(NamedTuple):
    """What the reader saw.

    Fields:
        cards: The deck's cards, for the printout to echo.
        warnings: The reader's warnings.
        project: What the project reader keeps of its file; None for other inputs.
    """

    cards: tuple[str, ...]
    warnings: tuple[str, ...]
    project: object = None


@dataclass(frozen=True, kw_only=True)
class Problem:
    """Everything that an input says. Change one with `dataclasses.replace`.

    Fields:
        units: ENGLISH or SI. Every other value is in these units.
        criteria: The design rules, and the limits of the routing and the searches.
        prices: What pipes, trenches and manholes cost.
        sewers: Every pipe with its upstream manhole, in any order.
        outlet: The outfall, or the first of several.
        title: Text for the head of each report.
        inflows: The hydrographs, catchments and inlets that feed the manholes.
        rain: The design storm; None if every inflow is supplied.
        risk: The risk model, which makes it ILSD-2; None is ILSD-1.
        storage_price: Price of pond volume where a sewer states none, $ per ft³ or m³.
        sizing_rule: Gives the minimum and maximum slope of a size; None is the guide's just-full
            rule.
        print_prices: True lists the prices in the printout.
        print_risk: True lists the risk data in the printout.
        print_hydrographs: True lists every hydrograph from rain in the printout.
        print_inflows: Manholes for which the printout lists the inflow to the sewer that leaves.
        other_outlets: The outfalls after the first.
        coordinates: Easting and northing of each manhole whose place is known, on a plane grid.
        optimizer: The search to run, "dddp" or "exact".
        flows: How design flows are found.
        network: What may happen to the sewers that exist.
        streets: The major system; None leaves it unchecked.
        host: The SWMM model that the problem was cut from, if any.
        crs: Coordinate system of `coordinates`, as a code such as "EPSG:3435" or as WKT; None if it
            is not known.
        geographic_crs: The system of longitude and latitude from which `coordinates` were
            projected, if they were. GeoJSON is written in it.
        guesses: What `network.repair` assumed, changed or left out of surveyed tables.
        explicit: Keys of the settings that default to `auto` and were given a value instead.
            For a SWMM model, of all that were given.
            `with_settings` keeps it up to date.
        ponds: How detention ponds are designed.
        pond_plans: What the search has chosen for each pond so far. Leave it empty.
        diversions: The inlet bypass that the sewers carry. A design works it out; leave it empty.
        candidates: The streets among which the layout is chosen (ILSD-3 and ILSD-4). With any,
            `sewers` are only its fixed parts, and an outlet may go unused.
        survey_foot: True if the feet of `coordinates` are US survey feet. LandXML says so.
        source: The cards and warnings of the reader. It is no argument, so that `replace` drops it
            and a changed problem never echoes old cards.
    """

    units: Units
    criteria: Criteria
    prices: Prices
    sewers: tuple[Sewer, ...]
    outlet: Outlet
    title: str = ""
    inflows: tuple[Inflow, ...] = ()
    rain: Rain | None = None
    risk: Risk | None = None
    storage_price: float = 1.0
    sizing_rule: SizingRule | None = None
    print_prices: bool = False
    print_risk: bool = False
    print_hydrographs: bool = False
    print_inflows: tuple[Manhole, ...] = ()
    other_outlets: tuple[Outlet, ...] = ()
    coordinates: Coordinates = field(default_factory=dict, hash=False)
    optimizer: str = "dddp"
    flows: FlowMethods = FlowMethods()
    network: Renewal = Renewal()
    streets: Streets | None = None
    host: SwmmModel | None = field(default=None, compare=False, repr=False)
    crs: str | None = None
    geographic_crs: str | None = None
    guesses: tuple[Guess, ...] = ()
    explicit: frozenset[str] = frozenset()
    ponds: PondSettings = PondSettings()
    pond_plans: Mapping[Manhole, PondPlan] = field(default_factory=dict, hash=False, repr=False)
    diversions: tuple[Diversion, ...] = field(default=(), compare=False, repr=False)
    candidates: tuple[Candidate, ...] = ()
    survey_foot: bool = False
    source: Source | None = field(default=None, init=False, compare=False, repr=False)

    @property
    def model(self) -> int:
        return 1 if self.risk is None else 2

    @property
    def catchments(self) -> list[Catchment]:
        return [inflow for inflow in self.inflows if isinstance(inflow, Catchment)]

    @property
    def inlets(self) -> list[StreetInlet]:
        return [inflow for inflow in self.inflows if isinstance(inflow, StreetInlet)]

    @property
    def outlets(self) -> tuple[Outlet, ...]:
        return self.outlet, *self.other_outlets

    def tailwater_at(self, outlet: Outlet) -> float | None:
        return self.criteria.tailwater if outlet.tailwater is None else outlet.tailwater

    def grounds(self) -> dict[Manhole, float]:
        """Return the ground elevation at each manhole and outlet, ft or m."""
        possible = (sewer for street in self.candidates for sewer in street.sewers)
        grounds = {sewer.upstream: sewer.ground for sewer in (*self.sewers, *possible)}
        return grounds | {outlet.manhole: outlet.ground for outlet in self.outlets}

    def roughness_of(self, sewer: Sewer) -> float:
        return self.criteria.roughness if sewer.roughness is None else sewer.roughness

    def storage_price_of(self, sewer: Sewer) -> float:
        if sewer.storage != "detention" or sewer.stage_area:
            return 0.0
        return self.storage_price if sewer.storage_price is None else sewer.storage_price

    def routes_pond(self, sewer: Sewer) -> bool:
        """Tell whether a pond at this sewer's manhole has a shape and an outlet."""
        return bool(sewer.stage_area) or (sewer.can_store and self.ponds.method == "routed")

    def side_slope_of(self, sewer: Sewer) -> float:
        return self.ponds.side_slope if sewer.side_slope is None else sewer.side_slope

    def max_pond_depth_of(self, sewer: Sewer) -> float | None:
        return self.ponds.max_depth if sewer.max_pond_depth is None else sewer.max_pond_depth

    @property
    def min_orifice(self) -> float:
        """Return the smallest orifice that may be built, in. or m."""
        return float(SETTINGS["ponds.min_orifice"].of(self))

    def damage_cost_of(self, sewer: Sewer) -> float:
        if self.risk is None:
            return 0.0
        return (self.risk.damage_cost or 0.0) if sewer.damage_cost is None else sewer.damage_cost


def with_source(problem: Problem, source: Source | None, **changes: Any) -> Problem:
    """Return a changed problem that the given cards and warnings still describe."""
    changed = replace(problem, **changes)
    object.__setattr__(changed, "source", source)
    return changed
