"""Ponds with a shape and an outlet: their settings, and what a design says of each."""

import math
from dataclasses import field
from typing import NamedTuple

from ilsd.model.network import Manhole, StageArea
from ilsd.model.record import dataclass


@dataclass(frozen=True)
class PondSettings:
    """How detention ponds are designed: the `ponds` settings."""

    method: str = "volume"
    side_slope: float = 3.0
    max_depth: float | None = None
    min_orifice: float | None = None
    discharge_coefficient: float = 0.6


class PondPlan(NamedTuple):
    """The search for ponds tells the search for pipes this of one pond. It is not for users.

    Fields:
        has_outlet: True if the pond's own outlet holds it to its sewer's `max_outflow`, whatever
            the capacity of the pipe.
        inflow_level: Elevation from which the grade line above it starts, ft or m.
        check_release: What it releases in the check storm, cfs or m³/s; NaN if there is none.
        fixed_cost: What it costs to store any water at all, $.
    """

    has_outlet: bool = False
    inflow_level: float = -math.inf
    check_release: float = math.nan
    fixed_cost: float = 0.0


class PondHydrograph(NamedTuple):
    """A pond fills and drains like this, in the storm that fills it most.

    Fields:
        minutes: Times from the start of the storm, min. They are not evenly spaced.
        inflow: Flow into the pond at each time, cfs or m³/s.
        outflow: Flow through its outlet, cfs or m³/s; negative where backwater flows in.
        level: Elevation of the water, ft or m.
    """

    minutes: tuple[float, ...] = ()
    inflow: tuple[float, ...] = ()
    outflow: tuple[float, ...] = ()
    level: tuple[float, ...] = ()


@dataclass(frozen=True, kw_only=True)
class PondDesign:
    """One pond with its shape and outlet, routed through every storm duration.

    Fields:
        id: The manhole at which it lies.
        existing: True if its shape and outlet were given.
        stage_area: Pairs of level (ft or m) and plan area (ft² or m²), from the floor to the top.
            The area varies linearly between them.
        side_slope: Horizontal run of the sides for each unit of rise; None for an existing pond.
        orifice_diameter: Diameter of the round orifice, in. or m; None if the pipe itself is the
            control.
        orifice_invert: Elevation of the bottom of the orifice, or else of the pipe, ft or m.
        discharge_coefficient: The orifice's coefficient.
        rim: Elevation at which it overflows: the ground, or the top of `stage_area` if that is
            lower, ft or m.
        standing_level: Elevation of the water before the storm, ft or m. It is above the floor
            where backwater or a steady flow keeps the pond wet.
        inflow_level: Elevation from which the grade line of the pipes above starts, ft or m.
        max_level: Highest elevation of the water in any storm, ft or m.
        volume: Volume from the floor up to `max_level`, ft³ or m³.
        built_volume: Volume from the floor up to the top, ft³ or m³.
        peak_inflow: Greatest inflow in any storm, cfs or m³/s.
        peak_outflow: Greatest release in any storm, cfs or m³/s.
        storm_duration: Duration of the storm that gives `max_level`, min; None with one storm.
        outflow_storm_duration: Likewise, of the storm that gives `peak_outflow`.
        drain_time: Time from `max_level` until 99% of the storm's stored water has left, min; None
            if that takes over 30 days.
        cost: Price of the volume that must be built, $.
        check_level: Highest elevation of the water in the storm of `criteria.check_return_period`,
            ft or m; None if there is none.
        check_outflow: Greatest release in that storm, cfs or m³/s; likewise None.
        hydrograph: The inflow, release and level in the storm that gives `max_level`.
    """

    id: Manhole
    existing: bool
    stage_area: StageArea
    side_slope: float | None
    orifice_diameter: float | None
    orifice_invert: float
    discharge_coefficient: float
    rim: float
    standing_level: float
    inflow_level: float
    max_level: float
    volume: float
    built_volume: float
    peak_inflow: float
    peak_outflow: float
    storm_duration: float | None
    outflow_storm_duration: float | None
    drain_time: float | None
    cost: float
    check_level: float | None = None
    check_outflow: float | None = None
    hydrograph: PondHydrograph = field(default=PondHydrograph(), compare=False, repr=False)

    @property
    def floor(self) -> float:
        """Return the elevation of the floor, ft or m."""
        return self.stage_area[0][0]

    @property
    def top_area(self) -> float:
        """Return the plan area at the top, which is the land that the pond takes, ft² or m²."""
        return self.stage_area[-1][1]

    @property
    def freeboard(self) -> float:
        """Return the distance from the highest water up to the rim, ft or m."""
        return self.rim - self.max_level
