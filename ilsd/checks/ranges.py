"""The range of every number in a problem."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import fields
from numbers import Integral, Real
from operator import attrgetter
from typing import Any, NamedTuple

from ilsd.checks.finding import Finding
from ilsd.model.inflows import (
    SURFACES,
    TIMED_SURFACES,
    Catchment,
    FlowPath,
    TabulatedInflow,
    TriangularInflow,
)
from ilsd.model.limits import MAX_LATTICE_POINTS, MAX_MAGNITUDE, MAX_MANHOLES
from ilsd.model.network import Outlet, Sewer
from ilsd.model.prices import CustomPrices, DepthRates, PipeClass, PriceFunctions, PriceTables
from ilsd.model.problem import Criteria, Problem
from ilsd.model.rain import FormulaStorm, Hyetograph, Losses, Rain, TriangularStorm
from ilsd.model.risk import RiskEquations, RiskIntegration


class Range(NamedTuple):
    low: float
    high: float = MAX_MAGNITUDE
    whole: bool = False

    def fault(self, value: object) -> str | None:
        if not isinstance(value, float | int | Real) or math.isnan(value):
            or_tuple = " or a tuple of them" * hasattr(value, "shape")
            return f"must be a number{or_tuple}, not {value!r}"
        if self.whole and not isinstance(value, int | Integral):
            return f"must be a whole number, not {value!r}"
        number = float(value)
        if self.low <= number <= self.high:
            return None
        if self.whole:
            wanted = f"from {self.low:g} to {self.high:g}"
        elif number > self.high:
            wanted = f"at most {self.high:g}"
        elif number <= 0 <= self.low:
            wanted = "above 0" if self.low else "0 or more"
        else:
            wanted = f"at least {self.low:g}"
        return f"must be {wanted}, not {number:g}"


ANY = Range(-MAX_MAGNITUDE)
NOT_NEGATIVE = Range(0.0)
POSITIVE = Range(1e-6)
LIMIT = Range(1e-6, math.inf)
SHARE = Range(0.0, 1.0)
ELEVATION = Range(-1e5, 1e5)
MANHOLE = Range(1, MAX_MANHOLES, whole=True)
ONE_TO_FOUR = Range(1, 4, whole=True)
ROUGHNESS = Range(1e-4, 10.0)
SIZE = Range(1e-3, 1e3)
MINUTES = Range(1e-3, 1e6)
EXPONENT = Range(0.0, 5.0)

_SUPPLIED = {
    "manhole": MANHOLE,
    "interval": MINUTES,
    "start": Range(0.0, MINUTES.high),
    "base_before": NOT_NEGATIVE,
    "base_after": NOT_NEGATIVE,
}
_LOSSES = {
    "soil_group": ONE_TO_FOUR,
    "moisture": ONE_TO_FOUR,
    "impervious_loss": NOT_NEGATIVE,
    "pervious_loss": NOT_NEGATIVE,
}
RANGES: dict[type, dict[str, Range]] = {
    Problem: {"storage_price": NOT_NEGATIVE},
    Criteria: {
        "min_cover": Range(0.0, 1e3),
        "max_velocity": Range(1e-3, math.inf),
        "min_velocity": Range(0.0, 1e3),
        "first_increment": Range(1e-6, 1e3),
        "least_increment": Range(1e-6, 1e3),
        "roughness": ROUGHNESS,
        "time_step": MINUTES,
        "routing_time": MINUTES,
        "lattice_points": Range(2, MAX_LATTICE_POINTS, whole=True),
    },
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
    },
    Outlet: {"manhole": MANHOLE, "ground": ELEVATION},
    TriangularInflow: _SUPPLIED | {"duration": MINUTES, "peak": NOT_NEGATIVE, "peak_ratio": SHARE},
    TabulatedInflow: _SUPPLIED | {"flows": NOT_NEGATIVE},
    Catchment: {
        "manhole": MANHOLE,
        "area": POSITIVE,
        **dict.fromkeys((*SURFACES, "noncontributing"), NOT_NEGATIVE),
        **{f"{surface}_entry": Range(0.0, 1e4) for surface in TIMED_SURFACES},
        **_LOSSES,
        "rain_factor": Range(0.0, 1e3),
    },
    FlowPath: {"length": Range(1e-6, 1e6), "slope_percent": Range(1e-4, 1e4)},
    Rain: {"time_step": MINUTES},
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
    PipeClass: {"sizes": SIZE, "prices": NOT_NEGATIVE},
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


def _records(problem: Problem) -> list[object]:
    records: list[object] = [problem, problem.criteria, problem.prices, problem.risk]
    if isinstance(problem.prices, PriceTables):
        records += [*problem.prices.classes, *problem.prices.soils, problem.prices.manholes]
    if problem.rain:
        records += [problem.rain, problem.rain.storm, problem.rain.losses]
    return [*records, *problem.sewers, problem.outlet, *problem.inflows]


def range_errors(problem: Problem) -> Iterator[Finding]:
    by_type: dict[Any, list[object]] = defaultdict(list)
    for record in _records(problem):
        by_type[type(record)].append(record)
    for kind, records in by_type.items():
        types = {field.name: field.type for field in fields(kind)} if kind in RANGES else {}
        for key, allowed in RANGES.get(kind, {}).items():
            optional = "None" in str(types[key])
            fine: object = None if optional else allowed
            for record, value in zip(records, map(attrgetter(key), records), strict=True):
                # Most records repeat the default, so what has just passed is not tested again.
                if value is fine or (value is None and optional):
                    continue
                faults = _faults(key, value, allowed)
                yield from (Finding(record, where, f"{{field}} {why}") for where, why in faults)
                fine = fine if faults else value


def _faults(key: str, value: Any, allowed: Range) -> Sequence[tuple[str, str]]:
    if type(value) is float and allowed.low <= value <= allowed.high and not allowed.whole:
        return ()
    if isinstance(value, FlowPath):
        parts = [(f"{key}.{name}", getattr(value, name), r) for name, r in RANGES[FlowPath].items()]
    elif isinstance(value, tuple | list):
        if _all_within(value, allowed):
            return ()
        parts = [(f"{key}[{index}]", item, allowed) for index, item in enumerate(value)]
    else:
        fault = allowed.fault(value)
        return [(key, fault)] if fault else ()
    return [fault for part in parts for fault in _faults(*part)]


def _all_within(values: Sequence[Any], allowed: Range) -> bool:
    if allowed.whole or set(map(type, values)) != {float}:
        return False
    return allowed.low <= min(values) and max(values) <= allowed.high and sum(values) >= -math.inf
