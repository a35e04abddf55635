"""The table of inlets, read and written."""

from collections.abc import Iterator, Sequence
from typing import Any, get_args

from ilsd.files.tables.form import Form, FormColumn
from ilsd.files.tables.reader import Row
from ilsd.files.tables.writer import pick_stated
from ilsd.model.streets import InletType, StreetInlet
from ilsd.project.catchments import (
    AREA,
    INLET_TIME,
    RUNOFF_COEFFICIENT,
    read_inlet_time,
    warn_of_running_total,
    write_inlet_time,
)
from ilsd.project.network_columns import MANHOLE

CROSS_SLOPE = FormColumn("cross_slope", "number", "fraction", aliases="sx|crossfall")
ROUGHNESS = FormColumn("roughness", aliases=r"(manning(_?s)?_?)?n")
_LENGTHS = (
    *("length", "width", "depression", "gutter_width", "curb_length", "opening_height"),
    *("curb_height", "crown_distance", "drained_width"),
)
_LONG_TYPES = {"curb opening": "curb", "slotted drain": "slotted"}  # as HEC-22 names them
# These have the names of an inlet's attributes.
_PLAIN = (
    FormColumn("id", "text", "", True, r"inlet(_?(id|no|number|name))?|name"),
    MANHOLE,
    FormColumn("type", (*get_args(InletType), *_LONG_TYPES), "", True, "inlet_type|kind"),
    FormColumn("street_slope", "number", "fraction", True, r"(longitudinal|gutter|road)_slope|sl"),
    CROSS_SLOPE._replace(needed=True),
    AREA,
    RUNOFF_COEFFICIENT._replace(needed=True),
    *(FormColumn(key, "number", "length") for key in _LENGTHS),
    FormColumn("grate", "text", aliases="grate_type"),
    ROUGHNESS,
    *(FormColumn(key, "number", "fraction") for key in ("clogging", "open_share", "min_capture")),
    FormColumn("bypass_to", "text", aliases="bypass"),
    FormColumn("throat_angle"),
    FormColumn("splash_velocity"),
    FormColumn("against_curb", "flag"),
)
INLETS = Form("inlets", (*_PLAIN, *INLET_TIME))


def read_inlets(rows: Sequence[Row]) -> Iterator[StreetInlet]:
    """Yield the inlet of each row that has its needed cells."""
    warn_of_running_total(rows)
    needed = {column.key for column in _PLAIN if column.needed}
    unread = {row.values.get("id") for row in rows if not needed <= row.values.keys()}
    for row in rows:
        values, minutes = row.pick(*(column.key for column in _PLAIN)), read_inlet_time(row)
        if values.get("bypass_to") in unread:  # that row has its own error
            values["bypass_to"] = None
        if needed <= values.keys():
            values["type"] = _LONG_TYPES.get(values["type"], values["type"])
            row.faults.credit(inlet := StreetInlet(**values, inlet_time=minutes), row)
            yield inlet


def write_inlet_rows(inlets: Sequence[StreetInlet]) -> Iterator[dict[str, Any]]:
    """Yield the row of each inlet."""
    for inlet in inlets:
        own = pick_stated(inlet, *(column.key for column in _PLAIN))
        yield own | write_inlet_time(inlet.inlet_time)
