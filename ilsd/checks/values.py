"""Hold every value of a problem against its range."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import fields
from functools import cache
from itertools import chain
from operator import attrgetter
from types import NoneType
from typing import Any

from ilsd.checks.allowed import Allowed, Choice
from ilsd.checks.finding import Finding
from ilsd.checks.rain import list_curves
from ilsd.checks.ranges import ANY, RANGES
from ilsd.model.inflows import FlowPath, PathLeg
from ilsd.model.prices import PriceTables
from ilsd.model.problem import Problem


def _list_records(problem: Problem) -> list[object]:
    records: list[object] = [problem, problem.criteria, problem.flows, problem.network]
    records += [problem.ponds, prices := problem.prices, problem.risk]
    if isinstance(prices, PriceTables):
        records += [*prices.classes, *prices.materials, *prices.soils, prices.manholes]
    if problem.rain:
        records += [problem.rain, problem.rain.storm, problem.rain.losses]
    if problem.streets:
        records += [problem.streets, *problem.streets.streets]
    return [*records, *list_curves(problem), *problem.sewers, *problem.outlets, *problem.inflows]


def check_ranges(problem: Problem) -> Iterator[Finding]:
    """Yield an error for each value that is outside its range."""
    by_type: dict[Any, list[object]] = defaultdict(list)
    for record in _list_records(problem):
        by_type[type(record)].append(record)
    for kind, records in by_type.items():
        ranges = {key: each for base in kind.__mro__ for key, each in RANGES.get(base, {}).items()}
        for key, allowed in ranges.items():
            optional = _is_optional(kind, key)
            values = list(map(attrgetter(key), records))
            if _all_allowed(values, allowed, optional):
                continue
            for record, value in zip(records, values, strict=True):
                if value is not None or not optional:
                    for where, why in _find_faults(key, value, allowed):
                        yield Finding(record, where, f"{{field}} {why}")
    yield from _check_coordinates(problem)


@cache
def _is_optional(kind: type, key: str) -> bool:
    return any(field.name == key and "None" in str(field.type) for field in fields(kind))


def _find_faults(key: str, value: Any, allowed: Allowed) -> Sequence[tuple[str, str]]:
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
    return [fault for part in parts for fault in _find_faults(*part)]


def _all_allowed(values: list[Any], allowed: Allowed, optional: bool) -> bool:
    """Tell quickly whether one attribute of many records is in range. False means: look at each."""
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


def _check_coordinates(problem: Problem) -> Iterator[Finding]:
    for manhole, point in problem.coordinates.items():
        if not hasattr(point, "__len__") or len(point) != 2:
            fault: str | None = "must be a pair of numbers"
        else:
            fault = ANY.fault(point[0]) or ANY.fault(point[1])
        if fault:
            text = f"the coordinates of manhole {manhole} {fault}"
            yield Finding(problem, f"coordinates[{manhole}]", text)
