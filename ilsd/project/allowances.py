"""The table of allowances, and the section [allowances] with the rates that its rows share."""

from collections.abc import Iterator, Mapping, Sequence

from ilsd.files.tables.form import Form, FormColumn
from ilsd.files.tables.reader import Row
from ilsd.model.ranges import Range
from ilsd.model.streets import Allowance, AllowanceKind
from ilsd.model.units import Units
from ilsd.project.network_columns import MANHOLE
from ilsd.project.sections import Kind, Section
from ilsd.streets.allowances import basements_on, daily_flow, subdrain_flow, usual_rates

_SERVED = (
    FormColumn("people", aliases="population|persons"),
    FormColumn("buildings"),
    FormColumn("basements"),
    FormColumn("area", "number", "area"),
    FormColumn("subdrain_area", "number", "area"),
)
_RATES = (
    FormColumn("people_per_building"),
    FormColumn("per_person", "number", "daily", aliases="per_capita"),
    FormColumn("return_share", "number", "fraction"),
    FormColumn("peaking_factor"),
    FormColumn("infiltration", "number", "daily_per_area"),
    FormColumn("basement_density", aliases="density"),
    FormColumn("per_basement", "number", "flow"),
    FormColumn("drained_depth", "number", "rain"),
)
ALLOWANCES = Form("allowances", (MANHOLE, *_SERVED, *_RATES))
ALLOWANCE_KEYS: dict[str, Kind] = {column.key: "number" for column in _RATES}
_RANGES = {column.key: Range(0.0) for column in (*_SERVED, *_RATES)}
_RANGES |= {"return_share": Range(0.0, 1.0), "peaking_factor": Range(1.0, 100.0)}


def read_allowances(section: Section, rows: Sequence[Row], units: Units) -> Iterator[Allowance]:
    """Yield a steady flow for each kind of allowance that each row gives."""
    section.read(ALLOWANCE_KEYS)
    if section.raw and not rows:
        section.warn("", "these rates have no effect without a table, network.allowances")
    rates = usual_rates(units) | _pick_in_range(section)
    for row in rows:
        values = rates | _pick_in_range(row)
        if not (row.sound and _is_complete(row, values)):
            continue
        for kind, served, flow in _compute_flows(values, units):
            allowance = Allowance(row.values["manhole"], flow, kind=kind, served=served)
            row.faults.credit(allowance, row)
            yield allowance


def _pick_in_range(origin: Row | Section) -> dict[str, float]:
    sound = {}
    for key, value in origin.pick(*_RANGES).items():
        if not (fault := _RANGES[key].fault(value)):
            sound[key] = value
        elif value == value:  # NaN has been reported already
            origin.error(key, f"{key} {fault}")
    return sound


def _is_complete(row: Row, values: Mapping[str, float]) -> bool:
    where = "in this table or under [allowances]"
    if not row.pick(*(column.key for column in _SERVED)):
        row.error("", "an allowance needs people, buildings, basements, area or subdrain_area")
    elif "buildings" in values and "people" in values:
        row.error("buildings", "people and buildings are both given; keep one")
    elif "buildings" in values and "people_per_building" not in values:
        row.error("buildings", f"buildings need people_per_building, {where}")
    elif "area" in values and values.keys().isdisjoint(("basement_density", "infiltration")):
        row.error("area", f"an area needs basement_density or infiltration, {where}")
    return row.sound


def _compute_flows(
    given: Mapping[str, float], units: Units
) -> Iterator[tuple[AllowanceKind, float, float]]:
    """Yield the kind of each flow, how much it serves, and the flow in cfs or m³/s."""
    area, housed = given.get("area", 0.0), given.get("people_per_building", 0.0)
    if people := given.get("people", given.get("buildings", 0.0) * housed):
        each = given["per_person"] * given["return_share"] * given["peaking_factor"]
        yield "sanitary", people, daily_flow(people * each, units)
    if area and "infiltration" in given:
        yield "infiltration", area, daily_flow(area * given["infiltration"], units)
    if basements := given.get("basements", basements_on(area, given.get("basement_density", 0.0))):
        yield "foundation", basements, basements * given["per_basement"]
    if drained := given.get("subdrain_area"):
        yield "subdrain", drained, subdrain_flow(drained, given["drained_depth"], units)
