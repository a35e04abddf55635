"""The headings, units and decimals under which a reader sees the keys of a table."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from ilsd.model.units import Units
from ilsd.report.printout.tables import SLOPE_DECIMALS, Column, Decimals, Table

# Any other key is spelled out: `upstream_invert` is headed "Upstream invert".
_HEADINGS = {
    "id": "ID",
    "upstream": "From",
    "downstream": "To",
    "ground": "Rim",
    "roughness": "Manning's n",
    "runoff_coefficient": "C",
    "ca": "CA",
    "sum_ca": "Sum of CA",
    "counted_ca": "CA counted",
    "time_of_concentration": "Tc",
    "slope_percent": "Slope",
    "flow_ratio": "Flow over capacity",
    "depth_ratio": "Depth over diameter",
    "basin_storm_duration": "Pond storm duration",
    "manhole_level": "Water in upstream manhole",
    "check_level": "Level in the check storm",
    "max_level": "Highest level",
    "drain_time": "Time to drain",
    "max_area": "Maximum area",
    "max_spacing": "Maximum spacing",
    "least_velocity": "Velocity at lower end",
    "blocked_spread": "Spread, grate blocked",
    "hgl_upstream": "Upstream HGL",
    "hgl_downstream": "Downstream HGL",
    "egl_upstream": "Upstream EGL",
    "egl_downstream": "Downstream EGL",
}
# What a key measures, by its last words: the unit, and its decimals or their name in `Decimals`.
_MEASURES: dict[str, tuple[str, str | int | None]] = {
    "(surface|top)_area": ("sq.{length}", 0),
    "diameter|span|size": ("{size}", None),
    "flow|inflow|outflow|capacity|runoff|captured|bypass|peak_before|peak_after": (
        "{flow}",
        "flow",
    ),
    "length|crown|invert|ground|rim|floor|depth|head|level|freeboard|spread|spacing|fall|drop|cover"
    "|(hgl|egl)_(up|down)stream": ("{length}", "length"),
    "storage|volume": ("{volume}", "volume"),
    "cost": ("$", 0),
    "time|duration|concentration": ("min", 2),
    "velocity": ("{length}/s", 2),
    "intensity": ("{rain}/h", 2),
    "rainfall": ("{rain}", 2),
    "area|ca": ("{area}", 2),
    "percent": ("%", 3),
    "slope|risk": ("", SLOPE_DECIMALS),
    "roughness": ("", 3),
    "ratio|coefficient|quantity|x|y": ("", 2),
}


class ColumnStyle(NamedTuple):
    """How one key is shown. With no `decimals`, a number is shown in full."""

    heading: str
    unit: str
    decimals: int | None


def column_style(key: str, units: Units, of_levels: Decimals | None = None) -> ColumnStyle:
    """Return the heading, unit and decimals of a key. `of_levels` is for inverts and crowns.

    >>> from ilsd.model.units import SI
    >>> column_style("design_flow", SI)
    ColumnStyle(heading='Design flow', unit='cms', decimals=4)
    """
    heading = _HEADINGS.get(key) or key.replace("_", " ").capitalize()
    shown = of_levels if of_levels and key.endswith(("invert", "crown")) else Decimals.of(units)
    for endings, (unit, places) in _MEASURES.items():
        if re.fullmatch(f"(.*_)?({endings})", key):
            decimals = getattr(shown, places) if isinstance(places, str) else places
            return ColumnStyle(heading, unit.format_map(vars(units)), decimals)
    return ColumnStyle(heading, "", None)


def filled_keys(rows: Sequence[Mapping[str, Any]]) -> list[str]:
    """List the keys that have a value in some row."""
    return [key for key in rows[0] if any(row[key] not in (None, (), "") for row in rows)]


def table_of(
    title: str,
    rows: Sequence[Mapping[str, Any]],
    units: Units,
    notes: Sequence[str] = (),
    of_levels: Decimals | None = None,
) -> Table:
    """Return rows as a table for a reader, without the columns that are empty."""
    columns = []
    for key in filled_keys(rows):
        heading, unit, decimals = column_style(key, units, of_levels)
        values = [_in_words(row[key]) for row in rows]
        is_text = key != "size" and any(isinstance(value, str) for value in values)
        heading = re.sub("(?i)downstream", "D/S", re.sub("(?i)upstream", "U/S", heading))
        columns.append(
            Column(f"{heading}|({unit})" if unit else heading, values, decimals, is_text)
        )
    return Table(title, columns, notes)


def _in_words(value: Any) -> Any:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return (", ".join(value) or None) if isinstance(value, tuple) else value
