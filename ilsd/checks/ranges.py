"""What every value of a problem may be, each taken alone."""

import math
from typing import get_args, get_type_hints

from ilsd.checks.allowed import Allowed, Choice, Name
from ilsd.model.inflows import (
    SURFACES,
    TIMED_SURFACES,
    Catchment,
    FlowPath,
    PathLeg,
    RationalCatchment,
    SteadyInflow,
    TabulatedInflow,
    TriangularInflow,
)
from ilsd.model.limits import MAX_MAGNITUDE, MAX_MANHOLES
from ilsd.model.network import Outlet, Sewer, Shape
from ilsd.model.ponds import PondSettings
from ilsd.model.prices import (
    CustomPrices,
    DepthRates,
    Material,
    PipeClass,
    PriceFunctions,
    PriceTables,
)
from ilsd.model.problem import Criteria, FlowMethods, Problem, Renewal
from ilsd.model.rain import (
    BlockStorm,
    CurveStorm,
    FormulaStorm,
    Hyetograph,
    IntensityFormula,
    IntensityTable,
    Losses,
    Rain,
    TriangularStorm,
)
from ilsd.model.ranges import ROUNDING_NOISE, Range
from ilsd.model.risk import RiskEquations, RiskIntegration
from ilsd.model.settings import SETTINGS
from ilsd.model.streets import InletType, RoadClass, Street, StreetInlet, Streets

ANY = Range(-MAX_MAGNITUDE)
NOT_NEGATIVE = Range(0.0)
POSITIVE = Range(1e-6)
LIMIT = Range(1e-6, math.inf)
SHARE = Range(0.0, 1.0)
ELEVATION = Range(-1e5, 1e5)
MANHOLE = Name(Range(1, MAX_MANHOLES, whole=True))
FLAG = Choice((True, False))
AREA = Range(-ROUNDING_NOISE)
ONE_TO_FOUR = Range(1, 4, whole=True)
ROUGHNESS = Range(1e-4, 10.0)
SIZE = Range(1e-3, 1e3)
MINUTES = Range(1e-3, 1e6)
EXPONENT = Range(0.0, 5.0)
DIMENSION = Range(1e-3, 1e5)  # of a street or an inlet


def _settings_in(record: str) -> dict[str, Allowed]:
    """Return the settings that one record holds, with the values that the table allows them."""
    allowed: dict[str, Allowed] = {}
    for setting in SETTINGS.values():
        holder, name = setting.place
        if holder != record:
            continue
        if isinstance(values := setting.values, Range):
            allowed[name] = values
        else:
            allowed[name] = Choice(values) if isinstance(values, tuple) else FLAG
    return allowed


_SUPPLIED: dict[str, Allowed] = {
    "manhole": MANHOLE,
    "interval": MINUTES,
    "start": Range(0.0, MINUTES.high),
    "base_before": NOT_NEGATIVE,
    "base_after": NOT_NEGATIVE,
}
_LOSSES: dict[str, Allowed] = {
    "soil_group": ONE_TO_FOUR,
    "moisture": ONE_TO_FOUR,
    "impervious_loss": NOT_NEGATIVE,
    "pervious_loss": NOT_NEGATIVE,
}
RANGES: dict[type, dict[str, Allowed]] = {
    Problem: {"storage_price": NOT_NEGATIVE, "print_inflows": MANHOLE, **_settings_in("")},
    Criteria: _settings_in("criteria"),
    FlowMethods: _settings_in("flows"),
    Renewal: _settings_in("network"),
    PondSettings: _settings_in("ponds"),
    Sewer: {
        "upstream": MANHOLE,
        "downstream": MANHOLE,
        "ground": ELEVATION,
        "length": Range(1e-2, 1e6),
        "roughness": ROUGHNESS,
        **{
            f"{end}_{limit}": ELEVATION
            for end in ("upstream", "downstream")
            for limit in ("max_crown", "min_invert", "crown")
        },
        "diameter": SIZE,
        "layer_depths": LIMIT,
        "layer_soils": Range(1, 3, whole=True),
        "max_outflow": LIMIT,
        "max_storage": Range(0.0, math.inf),
        "existing_storage": NOT_NEGATIVE,
        "storage_price": NOT_NEGATIVE,
        "damage_cost": Range(0.0, 1e12),
        "risk_equation": ONE_TO_FOUR,
        "design_flow": NOT_NEGATIVE,
        "id": Name(),
        "barrels": Range(1, 99, whole=True),
        "shape": Choice(get_args(Shape)),
        "span": SIZE,
        "keep": FLAG,
        "loss": Range(0.0, 1e3),
        "max_area": POSITIVE,
        "side_slope": _settings_in("ponds")["side_slope"],
        "max_pond_depth": _settings_in("ponds")["max_depth"],
        "stage_area": ANY,
        "orifice_diameter": SIZE,
        "orifice_invert": ELEVATION,
    },
    Outlet: {
        "manhole": MANHOLE,
        "ground": ELEVATION,
        "min_invert": ELEVATION,
        "tailwater": ELEVATION,
        "open": FLAG,
        "max_outflow": LIMIT,
    },
    TriangularInflow: _SUPPLIED | {"duration": MINUTES, "peak": NOT_NEGATIVE, "peak_ratio": SHARE},
    TabulatedInflow: _SUPPLIED | {"flows": NOT_NEGATIVE},
    Catchment: {
        "manhole": MANHOLE,
        "area": POSITIVE,
        **dict.fromkeys((*SURFACES, "noncontributing"), AREA),
        **{f"{surface}_entry": Range(0.0, 1e4) for surface in TIMED_SURFACES},
        **_LOSSES,
        "rain_factor": Range(0.0, 1e3),
    },
    SteadyInflow: {"manhole": MANHOLE, "flow": NOT_NEGATIVE},
    RationalCatchment: {
        "manhole": MANHOLE,
        "area": AREA,
        "runoff_coefficient": SHARE,
        "inlet_time": Range(0.0, 1e4),
    },
    PathLeg: {
        "kind": Choice(get_args(get_type_hints(PathLeg)["kind"])),
        "length": Range(1e-6, 1e6),
        "slope": Range(1e-6, 1e2),
        "roughness": ROUGHNESS,
    },
    StreetInlet: {
        "id": Name(),
        "type": Choice(get_args(InletType)),
        "street_slope": Range(0.0, 1e3),
        "cross_slope": Range(1e-4, 1e3),
        **dict.fromkeys(("length", "width", "gutter_width", "curb_length"), DIMENSION),
        **dict.fromkeys(("opening_height", "curb_height", "crown_distance"), DIMENSION),
        "drained_width": DIMENSION,
        "grate": Name(),
        "roughness": ROUGHNESS,
        "depression": NOT_NEGATIVE,
        "clogging": Range(0.0, 0.99),
        "bypass_to": Name(),
        "throat_angle": Range(0.0, 90.0),
        "splash_velocity": NOT_NEGATIVE,
        "open_share": Range(0.01, 1.0),
        "against_curb": FLAG,
        "min_capture": SHARE,
    },
    Street: {
        "upstream": MANHOLE,
        "capacity": NOT_NEGATIVE,
        "width": DIMENSION,
        "cross_slope": Range(1e-4, 1e3),
        "depth": DIMENSION,
        "road": Choice(get_args(RoadClass)),
        "slope": Range(-1.0, 1e3),
        "roughness": ROUGHNESS,
    },
    Streets: {
        "runoff_factor": Range(1.0, 10.0),
        "runoff_coefficient": SHARE,
        "return_period": POSITIVE,
    },
    FlowPath: {"length": Range(1e-6, 1e6), "slope_percent": Range(1e-4, 1e4)},
    Rain: {"time_step": MINUTES, "period_exponent": EXPONENT},
    Losses: _LOSSES,
    Hyetograph: {
        "depths": Range(0.0, 1e5),
        "interval": MINUTES,
        "depth": NOT_NEGATIVE,
        "return_period": POSITIVE,
    },
    TriangularStorm: {
        "depth": Range(1e-6, 1e5),
        "duration": MINUTES,
        "peak_ratio": SHARE,
        "return_period": POSITIVE,
    },
    FormulaStorm: {
        "return_period": Range(1e-3, 1e6),
        "c1": POSITIVE,
        "c2": NOT_NEGATIVE,
        "period_exponent": EXPONENT,
        "duration_exponent": EXPONENT,
        "peak_ratio": SHARE,
        "excess_duration": MINUTES,
    },
    CurveStorm: {"duration": MINUTES, "peak_ratio": SHARE, "return_period": POSITIVE},
    BlockStorm: {"duration": MINUTES, "interval": MINUTES, "return_period": POSITIVE},
    IntensityFormula: {"a": POSITIVE, "b": NOT_NEGATIVE, "c": EXPONENT, "exponent_on_sum": FLAG},
    IntensityTable: {
        "minutes": MINUTES,
        "intensity": Range(1e-6, 1e5),
        "interpolation": Choice(("log", "linear")),
    },
    PipeClass: {"sizes": SIZE, "prices": NOT_NEGATIVE},
    Material: {"name": Name(), "roughness": ROUGHNESS, "sizes": SIZE, "prices": NOT_NEGATIVE},
    DepthRates: {"rates": NOT_NEGATIVE, "depths": POSITIVE},
    PriceTables: {"class_depths": POSITIVE, "extra_width": Range(0.0, 1e3)},
    PriceFunctions: {"soils": ANY, "manhole": ANY, "pipe": ANY, "sizes": SIZE},
    CustomPrices: {"sizes": SIZE},
    RiskEquations: {"equations": ANY, "service_period": POSITIVE, "damage_cost": Range(0.0, 1e12)},
    RiskIntegration: {
        "capacity_variation": Range(0.0, 1e3),
        "load_variation": Range(0.0, 1e3),
        "service_period": POSITIVE,
        "damage_cost": Range(0.0, 1e12),
    },
}
