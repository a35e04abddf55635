"""What every value of a problem may be, each taken alone."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import fields
from functools import cache
from itertools import chain
from operator import attrgetter
from types import NoneType
from typing import Any, get_args, get_type_hints

from ilsd.checks.allowed import ROUNDING_NOISE, Allowed, Choice, Name, Range
from ilsd.checks.finding import Finding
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
from ilsd.model.prices import (
    CustomPrices,
    DepthRates,
    Material,
    PipeClass,
    PriceFunctions,
    PriceTables,
)
from ilsd.model.problem import Criteria, FlowMethods, Problem, Renewal
from ilsd.model.rain import FormulaStorm, Hyetograph, Losses, Rain, TriangularStorm
from ilsd.model.risk import RiskEquations, RiskIntegration
from ilsd.model.settings import SETTINGS, Number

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


def _settings_in(record: str) -> dict[str, Allowed]:
    """The settings that one record holds, with the values that the settings table gives them."""
    allowed: dict[str, Allowed] = {}
    for setting in SETTINGS.values():
        holder, name = setting.place
        if holder != record:
            continue
        if isinstance(values := setting.values, Number):
            allowed[name] = Range(values.low, values.high, values.whole)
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
    },
    Outlet: {
        "manhole": MANHOLE,
        "ground": ELEVATION,
        "min_invert": ELEVATION,
        "tailwater": ELEVATION,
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


def _records(problem: Problem) -> list[object]:
    records: list[object] = [problem, problem.criteria, problem.flows, problem.network]
    records += [prices := problem.prices, problem.risk]
    if isinstance(prices, PriceTables):
        records += [*prices.classes, *prices.materials, *prices.soils, prices.manholes]
    if problem.rain:
        records += [problem.rain, problem.rain.storm, problem.rain.losses]
    return [*records, *problem.sewers, *problem.outlets, *problem.inflows]


def range_errors(problem: Problem) -> Iterator[Finding]:
    by_type: dict[Any, list[object]] = defaultdict(list)
    for record in _records(problem):
        by_type[type(record)].append(record)
    for kind, records in by_type.items():
        ranges = next((RANGES[base] for base in kind.__mro__ if base in RANGES), {})
        for key, allowed in ranges.items():
            optional = _is_optional(kind, key)
            values = list(map(attrgetter(key), records))
            if _all_allowed(values, allowed, optional):
                continue
            for record, value in zip(records, values, strict=True):
                if value is not None or not optional:
                    for where, why in _faults(key, value, allowed):
                        yield Finding(record, where, f"{{field}} {why}")
    yield from _coordinates(problem)


@cache
def _is_optional(kind: type, key: str) -> bool:
    return any(field.name == key and "None" in str(field.type) for field in fields(kind))


def _faults(key: str, value: Any, allowed: Allowed) -> Sequence[tuple[str, str]]:
    if isinstance(value, FlowPath | PathLeg):
        kind: Any = type(value)
        parts = [
            (f"{key}.{name}", part, each)
            for name, each in RANGES[kind].items()
            if (part := getattr(value, name)) is not None or not _is_optional(kind, name)
        ]
    elif isinstance(value, tuple | list) and not isinstance(allowed, Choice):
        parts = [(f"{key}[{index}]", item, allowed) for index, item in enumerate(value)]
    else:
        fault = allowed.fault(value)
        return [(key, fault)] if fault else ()
    return [fault for part in parts for fault in _faults(*part)]


def _all_allowed(values: list[Any], allowed: Allowed, optional: bool) -> bool:
    """The quick way for one attribute of many records. False only means that each needs a look."""
    kinds = set(map(type, values))
    if optional and NoneType in kinds:
        values = [value for value in values if value is not None]
        kinds.remove(NoneType)
    if kinds == {tuple} and not isinstance(allowed, Choice):
        return _all_allowed(list(chain.from_iterable(values)), allowed, optional=False)
    if kinds == {float} and math.isnan(sum(values)):
        return False
    if kinds in ({float}, {int}) and not isinstance(allowed, Choice):
        return not (allowed.fault(min(values)) or allowed.fault(max(values)))
    return kinds <= {str, bool} and not any(map(allowed.fault, set(values)))


def _coordinates(problem: Problem) -> Iterator[Finding]:
    for manhole, point in problem.coordinates.items():
        if not hasattr(point, "__len__") or len(point) != 2:
            fault: str | None = "must be a pair of numbers"
        else:
            fault = ANY.fault(point[0]) or ANY.fault(point[1])
        if fault:
            text = f"the coordinates of manhole {manhole} {fault}"
            yield Finding(problem, f"coordinates[{manhole}]", text)
