"""The table of catchments, read and written: a runoff coefficient, or the surfaces of 1984."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from ilsd.files.tables.form import Form, FormColumn
from ilsd.files.tables.reader import Row
from ilsd.files.tables.writer import pick_stated
from ilsd.model.inflows import (
    SURFACES,
    TIMED_SURFACES,
    Catchment,
    FlowPath,
    Inflow,
    PathLeg,
    RainedOn,
    RationalCatchment,
)
from ilsd.model.text import quote
from ilsd.project.network_columns import MANHOLE

AREA = FormColumn(
    "area",
    "number",
    "area",
    True,
    r"(catchment|drainage|total)_area",
    exports=(r"area_(unified|user_defined)", "scaled_area"),
    from_shape="@area",
)
RUNOFF_COEFFICIENT = FormColumn(
    "runoff_coefficient",
    "number",
    "fraction",
    aliases=r"(runoff_)?(c|coeff?|coefficient)",
    exports=("runoff_coefficient_rational|rational_c",),
)
_LEGS = ("overland", "sheet", "shallow", "channel")
# The inlet time, or the flow path that gives it.
INLET_TIME = (
    FormColumn("inlet_time", "number", "minutes", aliases=r"t_?c|time_of_(concentration|entry)"),
    *(FormColumn(f"{leg}_length", "number", "length") for leg in _LEGS),
    *(FormColumn(f"{leg}_slope", "number", "fraction") for leg in _LEGS),
    FormColumn("overland_roughness"),
    FormColumn("sheet_roughness"),
    FormColumn("shallow_surface", ("grassed", "unpaved", "paved")),
)
SOIL_GROUPS = {"a": 1, "b": 2, "c": 3, "d": 4, "1": 1, "2": 2, "3": 3, "4": 4}
_PARTS = (*SURFACES, "noncontributing")
# These have the names of a catchment's attributes.
_PLAIN = (
    *(FormColumn(f"{surface}_entry", "number", "minutes") for surface in TIMED_SURFACES),
    FormColumn("moisture", "whole"),
    FormColumn("impervious_loss", "number", "rain"),
    FormColumn("pervious_loss", "number", "rain"),
    FormColumn("rain_factor"),
    FormColumn("print_hydrograph", "flag"),
)
_OF_SURFACES = (
    *(FormColumn(part, "number", "area") for part in _PARTS),
    *(FormColumn(f"{part}_percent", "number", "percent") for part in _PARTS),
    *(FormColumn(f"{surface}_length", "number", "length") for surface in TIMED_SURFACES),
    *(FormColumn(f"{surface}_slope_percent", "number", "percent") for surface in TIMED_SURFACES),
    FormColumn("soil_group", tuple(SOIL_GROUPS)),
    *_PLAIN,
    FormColumn("check_areas", "flag"),
)
CATCHMENTS = Form(
    "catchments",
    (
        FormColumn(
            "id", "text", aliases=r"(sub)?catchment(_id|_name)?|name", exports=("label",)
        ),  # for the user only
        MANHOLE,
        AREA,
        RUNOFF_COEFFICIENT,
        *INLET_TIME,
        *_OF_SURFACES,
    ),
)
_PATH_KEYS = {
    f"{surface}_entry.{part}": f"{surface}_{part}"
    for surface in TIMED_SURFACES
    for part in ("length", "slope_percent")
}


def read_catchments(rows: Sequence[Row]) -> Iterator[Inflow]:
    """Yield the catchment of each row that has no error."""
    warn_of_running_total(rows)
    seen = set()
    for row in rows:
        if (values := tuple(row.values.items())) in seen and "id" in row.values:
            text = "the row repeats an earlier one, and both are counted"
            row.warn("id", text, "rows repeat earlier ones, and are all counted")
        seen.add(values)
        rational = row.pick("runoff_coefficient", *(column.key for column in INLET_TIME))
        surfaces = row.pick(*(column.key for column in _OF_SURFACES))
        if not {"manhole", "area"} <= row.values.keys():
            continue
        if rational and surfaces:
            text = f"a catchment has either {min(rational)} or {min(surfaces)}; keep one"
            row.error(min(surfaces), text)
        elif catchment := _read_surfaces(row) if surfaces else _read_rational(row):
            row.faults.credit(catchment, row)
            yield catchment


def warn_of_running_total(rows: Sequence[Row]) -> None:
    """Warn of areas under a heading that design sheets use for the sum of all that is upstream."""
    # Beside the areas of its surfaces, a catchment's total is its own.
    rational = [row for row in rows if {"area", "runoff_coefficient"} <= row.values.keys()]
    if (
        len(rational) > 1
        and "total" in (heading := rational[0].layout.slots["area"].heading).lower()
    ):
        text = (
            f"the heading {quote(heading)} may mean a running total, but each row's area is added "
            'to those upstream; if each is the row\'s own area, head the column "area"'
        )
        rational[0].warn("area", text)


def _read_rational(row: Row) -> RationalCatchment | None:
    if not row.needs("a catchment without surfaces", "runoff_coefficient"):
        return None
    values = row.pick("manhole", "area", "runoff_coefficient")
    return RationalCatchment(**values, inlet_time=read_inlet_time(row))


def read_inlet_time(row: Row) -> float | tuple[PathLeg, ...]:
    """Return the minutes or the flow path in the columns of INLET_TIME, or NaN after an error."""
    values, legs = row.values, list[PathLeg]()
    for leg in _LEGS:
        keys = {c.key.partition("_")[2]: c.key for c in INLET_TIME if c.key.startswith(leg)}
        if row.pick(*keys.values()):
            if not row.needs(f"{leg} flow", *keys.values()):
                return math.nan
            given = {part: values[key] for part, key in keys.items()}
            row.keys = {**row.keys, **{f"inlet_time[{len(legs)}].{p}": k for p, k in keys.items()}}
            legs.append(PathLeg(given.pop("surface", leg), **given))
    if legs and "inlet_time" in values:
        row.error("inlet_time", "inlet_time and a flow path are both given; keep one")
    elif legs or row.needs("a row without a flow path", "inlet_time"):
        return tuple(legs) or float(values["inlet_time"])
    return math.nan


def _read_surfaces(row: Row) -> Catchment:
    row.keys = _PATH_KEYS | {p: f"{p}_percent" for p in _PARTS if f"{p}_percent" in row.values}
    values = row.pick("manhole", "area", *(column.key for column in _PLAIN))
    values |= {part: _read_area(row, part) for part in _PARTS}
    if not row.values.get("check_areas", True):
        values["noncontributing"] = None
    values["soil_group"] = SOIL_GROUPS.get(row.values.get("soil_group", ""))
    for surface in TIMED_SURFACES:
        entry, keys = f"{surface}_entry", (f"{surface}_length", f"{surface}_slope_percent")
        if (path := row.pick(*keys)) and entry in values:
            row.error(entry, f"{entry} and a flow path are both given; keep one")
        elif path and row.needs("a flow path", *keys):
            values[entry] = FlowPath(*path.values())
    return Catchment(**values)


def _read_area(row: Row, part: str) -> float:
    if (percent := row.values.get(f"{part}_percent")) is None:
        return float(row.values.get(part, 0.0))
    if part in row.values:
        row.error(part, f"{part} is given both as an area and in percent; keep one")
    return float(round(row.values["area"] * percent / 100, 12))


def write_inlet_time(time: float | Sequence[PathLeg]) -> dict[str, Any]:
    """Return the columns of INLET_TIME that give these minutes or this flow path."""
    if not isinstance(time, Sequence):
        return {"inlet_time": time}
    row: dict[str, Any] = {}
    for leg in time:
        name = leg.kind if leg.kind in _LEGS else "shallow"
        parts = pick_stated(leg, "length", "slope", "roughness")
        row |= {f"{name}_{part}": value for part, value in parts.items()}
        if name == "shallow":
            row["shallow_surface"] = leg.kind
    return row


def write_catchment_rows(catchments: Iterable[RainedOn]) -> Iterator[dict[str, Any]]:
    """Yield the row of each catchment."""
    for catchment in catchments:
        if isinstance(catchment, RationalCatchment):
            own = pick_stated(catchment, "manhole", "area", "runoff_coefficient")
            yield own | write_inlet_time(catchment.inlet_time)
            continue
        row = {"direct_impervious": 0.0} | pick_stated(catchment)
        if catchment.noncontributing is None:
            row["check_areas"] = False
        for surface in TIMED_SURFACES:
            if isinstance(row.get(entry := f"{surface}_entry"), FlowPath):
                row |= {f"{surface}_{part}": v for part, v in vars(row.pop(entry)).items()}
        yield row
