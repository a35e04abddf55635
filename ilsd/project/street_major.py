"""The section [major] and the table of streets."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, get_args

from ilsd.files.tables.form import Form, FormColumn
from ilsd.files.tables.reader import Row
from ilsd.model.rain import IntensityCurve
from ilsd.model.streets import RoadClass, Street, Streets
from ilsd.project.network_columns import PIPES
from ilsd.project.rain import CURVE, read_curve
from ilsd.project.sections import Kind, Section
from ilsd.project.sources import ProjectFiles
from ilsd.project.street_inlets import CROSS_SLOPE, ROUGHNESS

# These have the names of a street's attributes. In [major] they hold for every street.
_STREET = (
    FormColumn("capacity", "number", "flow"),
    FormColumn("width", "number", "length"),
    CROSS_SLOPE,
    FormColumn("depth", "number", "length"),
    FormColumn("road", get_args(RoadClass)),
    FormColumn("slope", "number", "fraction", aliases="street_slope|grade"),
    ROUGHNESS,
)
_FROM, _TO = (column for column in PIPES.columns if column.key in ("from", "to"))
STREETS = Form("streets", (_FROM, _TO._replace(needed=False), *_STREET))
_COMMON: dict[str, Kind] = {column.key: column.kind for column in _STREET}
_RUNOFF: dict[str, Kind] = {"runoff_factor": "number", "runoff_coefficient": "number"}
MAJOR_KEYS: dict[str, Kind] = {**CURVE, **_RUNOFF, **_COMMON}


def read_major(
    section: Section, rows: Sequence[Row], rain_section: Section, sources: ProjectFiles
) -> Streets | None:
    """Return the major system, or None if there is none.

    `rain_section` has been read. Its idf serves the rare storm too, unless that has its own.
    """
    section.read(MAJOR_KEYS)
    if rows and not section.raw:
        rows[0].error("", "streets are checked in a rare storm, so the project needs [major]")
    if not section.raw or (curve := _read_rare_curve(section, rain_section, sources)) is None:
        return None
    usual_period = rain_section.values.get("return_period", 0.0)
    if section.values.get("return_period", math.inf) < usual_period:
        section.warn("return_period", "the major storm is less rare than the design storm")
    if len(section.pick(*_RUNOFF)) > 1:
        section.error("runoff_factor", "[major] has runoff_factor or runoff_coefficient; keep one")
    common = section.pick(*_COMMON)
    section.faults.credit(usual := Street(**common), section)
    listed = [_read_street(row, common, section) for row in rows if "from" in row.values]
    major = Streets(curve, (usual, *listed), **section.pick(*_RUNOFF, "return_period"))
    section.faults.credit(major, section.renamed({"curve": "idf"}))
    return major


def _read_rare_curve(
    section: Section, rain: Section, sources: ProjectFiles
) -> IntensityCurve | None:
    if "idf" in section.values or "idf" not in rain.values:
        section.values = rain.pick("interpolation") | section.values
        return read_curve(section, sources) if section.needs("[major]", "idf") else None
    if not section.needs("[major] without its own idf", "return_period"):
        return None
    rarer = replace(rain, values=rain.values | section.pick(*CURVE))
    same_period = rarer.values["return_period"] == rain.values.get("return_period")
    curve = read_curve(rarer, sources)
    if curve and not same_period and curve == read_curve(rain, sources):
        text = "rain.idf gives the design storm again for this return period; give major.idf"
        section.error("return_period", text)
    return curve


def _read_street(row: Row, common: dict[str, Any], section: Section) -> Street:
    own, row.keys = row.pick(*_COMMON), {"upstream": "from", "downstream": "to"}
    if "width" in own:
        own.setdefault("capacity", None)
    street = Street(row.values["from"], downstream=row.values.get("to"), **common | own)
    overruled = "capacity" in common and "capacity" not in own
    for key in row.pick("slope", "depth", "road") if overruled else ():
        why = "no effect beside major.capacity, unless the street has a width"
        row.warn(key, f"{key} has {why}", f"values have {why}")
    row.faults.credit(street, row, section)
    return street
