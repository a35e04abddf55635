"""The tables of manholes and of pipes, read and written."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ilsd.files.tables.measures import find_factor
from ilsd.files.tables.reader import Row
from ilsd.files.tables.writer import pick_stated
from ilsd.model.network import Manhole, Outlet, Sewer
from ilsd.model.problem import Problem
from ilsd.model.units import Units
from ilsd.project.network_columns import (
    ENDS,
    OUTLET_KEYS,
    POND_COLUMNS,
    SEWER_COLUMNS,
)
from ilsd.project.references import joins_manholes, keep_first_leaving

_LAYERS = {
    "layer_depths[0]": "layer_2_depth",
    "layer_depths[1]": "layer_3_depth",
    **{f"layer_soils[{index}]": f"layer_{index + 1}_soil" for index in range(3)},
}
_PIPE_KEYS = {"upstream": "from", "downstream": "to", **_LAYERS}
_MANHOLE_KEYS = {"manhole": "id", "upstream_min_invert": "min_invert"}


class StreetRow(NamedTuple):
    """A row of the candidates, with the sewer that would be laid in each direction."""

    row: Row
    forward: Sewer
    backward: Sewer


class TableNetwork(NamedTuple):
    """The network that the tables of manholes and pipes give."""

    sewers: tuple[Sewer, ...]
    outlets: tuple[Outlet, ...]
    coordinates: dict[Manhole, tuple[float, float]]
    whole: bool  # no pipe was lost to an error
    streets: tuple[StreetRow, ...] = ()


def read_network(
    manhole_rows: Sequence[Row],
    pipe_rows: Sequence[Row],
    units: Units,
    street_rows: Sequence[Row] = (),
) -> TableNetwork:
    """Join the rows into sewers and outfalls. Errors go to the rows' faults.

    With candidate streets the outfalls are the manholes so marked, and not those that no pipe
    leaves.
    """
    manholes = _index_manholes(manhole_rows)
    points = {name: point for name, row in manholes.items() if (point := _read_point(row))}
    joined = keep_first_leaving(row for row in pipe_rows if joins_manholes(row, manholes))
    sewers = tuple(_read_sewer(row, manholes, points, units) for row in joined)
    left, entered = {s.upstream for s in sewers}, {s.downstream for s in sewers}
    streets = tuple(
        _read_street(row, manholes, points, units)
        for row in street_rows
        if joins_manholes(row, manholes)
    )
    if street_rows:
        corners = left | entered | {s.upstream for _, *both in streets for s in both}
        entered = {
            name for name, row in manholes.items() if row.values.get("outfall", "no") != "no"
        }
        left = corners - entered
    whole, outlets = len(joined) + len(streets) == len(pipe_rows) + len(street_rows), []
    built = {end for s in sewers if s.existing for end in (s.upstream, s.downstream)}
    for name, row in manholes.items():
        if name in left:
            _warn_of_unused(row, "at a manhole that a pipe leaves", "tailwater")
            if row.values.get("outfall", "no") != "no":
                _warn_of_unused(row, "at a manhole that a pipe leaves", "outfall")
            if name not in built:
                _warn_of_unused(
                    row, "where no pipe exists; min_invert would limit the new ones", "invert"
                )
        elif name in entered:
            if "invert" in row.values and "min_invert" not in row.values:
                row.values["min_invert"] = row.values["invert"]
                row.keys = {**row.keys, "min_invert": "invert"}
            of_ponds = (column.key for column in POND_COLUMNS if column.key not in OUTLET_KEYS)
            _warn_of_unused(row, "at an outfall", "loss", *of_ponds)
            if is_open := row.values.get("outfall") == "open":
                _take_ground_from_invert(row, name, sewers, units)
            outlets.append(Outlet(name, **row.pick(*OUTLET_KEYS), open=is_open))
            row.faults.credit(outlets[-1], row)
        elif whole:
            points.pop(name, None)
            text = f"manhole {name} is passed over, since no pipe enters or leaves it"
            row.warn("id", text, "manholes are passed over, since no pipe enters or leaves them")
    return TableNetwork(sewers, tuple(outlets), points, whole, streets)


def fill_diameter(row: Row) -> None:
    """Take a pipe's height, or the width of a round one, for its diameter, as registers give it."""
    values, slots = row.values, row.layout.slots
    exported_width = "span" in slots and "width" in slots["span"].heading.lower()
    is_round = values.get("shape", "circular") == "circular"
    sizes = ("height", "span") if exported_width and is_round else ("height",)
    surveyed = row.layout.is_layer or row.pick("upstream_invert", "downstream_invert")
    if surveyed and "diameter" not in values and (given := row.pick(*sizes)):
        values["diameter"] = next(iter(given.values()))
        row.unread.pop("diameter", None)
    values.pop("height", None)
    if is_round and values.get("span") == values.get("diameter"):
        values.pop("span", None)


def _index_manholes(rows: Sequence[Row]) -> dict[Manhole, Row]:
    manholes: dict[Manhole, Row] = {}
    for row in rows:
        row.keys = _MANHOLE_KEYS
        row.values.setdefault("ground", math.nan)
        if "id" in row.values and (first := manholes.setdefault(row.values["id"], row)) is not row:
            earlier = first.layout.name_line(first.line)
            text = f"manhole {row.values['id']} is listed twice: {earlier} has it too"
            row.error("id", text, gap="manholes are listed again")
    return manholes


def _take_ground_from_invert(
    row: Row, name: Manhole, sewers: Sequence[Sewer], units: Units
) -> None:
    """Give an open outfall that has no ground the level of its invert, which is the ditch's bed."""
    if not math.isnan(row.values["ground"]) or not row.sound:
        return
    inverts = (
        [row.values["min_invert"]]
        if "min_invert" in row.values
        else [
            sewer.downstream_crown - sewer.diameter / units.sizes_per_length
            for sewer in sewers
            if sewer.downstream == name and sewer.diameter and sewer.downstream_crown is not None
        ]
    )
    if inverts:
        row.values["ground"] = round(min(inverts), 9)
    else:
        row.error("ground", "an open outfall needs its ground or its invert")


def _read_point(row: Row) -> tuple[float, float] | None:
    if row.pick("x", "y") and row.needs("a manhole with one coordinate", "x", "y"):
        return row.values["x"], row.values["y"]
    return None


def _warn_of_unused(row: Row, where: str, *keys: str) -> None:
    for key, value in row.pick(*keys).items():
        if value != "none":
            row.warn(key, f"{key} has no effect {where}", f"values of {key} have no effect {where}")


def _read_sewer(
    row: Row,
    manholes: Mapping[Manhole, Row],
    points: Mapping[Manhole, tuple[float, float]],
    units: Units,
) -> Sewer:
    row.keys, ends = _PIPE_KEYS, (row.values["from"], row.values["to"])
    top = manholes[ends[0]]
    values = row.pick("id", "length", *(column.key for column in SEWER_COLUMNS))
    values |= top.pick("ground", "loss", *(column.key for column in POND_COLUMNS))
    if series := values.get("stage_area"):
        values["stage_area"] = tuple(tuple(series[k : k + 2]) for k in range(0, len(series), 2))
    if "length" not in values:
        values["length"] = row.measure("length") or _measure_length(row, ends, points, top, units)
    if (lowest := top.values.get("min_invert")) is not None:
        values["upstream_min_invert"] = max(lowest, values.get("upstream_min_invert", lowest))
    for end, manhole in zip(ENDS, ends, strict=True):
        values[f"{end}_crown"] = _read_crown(row, end, manholes[manhole], units)
    sewer = Sewer(ends[0], ends[1], **values, **_read_layers(row))
    row.faults.credit(sewer, row, top)
    return sewer


def _read_street(
    row: Row,
    manholes: Mapping[Manhole, Row],
    points: Mapping[Manhole, tuple[float, float]],
    units: Units,
) -> StreetRow:
    forward = _read_sewer(row, manholes, points, units)
    turned = {"from": forward.downstream, "to": forward.upstream, "length": forward.length}
    backward = _read_sewer(replace(row, values=row.values | turned), manholes, points, units)
    return StreetRow(row, forward, backward)


def _measure_length(
    row: Row,
    ends: Sequence[str],
    points: Mapping[Manhole, tuple[float, float]],
    manhole: Row,
    units: Units,
) -> float:
    if unplaced := [end for end in ends if end not in points]:
        cause = f"manhole {unplaced[0]} has no coordinates"
    elif (distance := math.dist(*map(points.__getitem__, ends))) == 0:
        cause = "its manholes have the same coordinates"
    elif not (scale := find_plan_scale(manhole, units)):
        cause = f"the coordinates are not in {units.length}"
    elif distance * scale < 0.1 * units.foot:
        cause = f"its manholes are only {distance:.2g} apart; are x and y in degrees?"
    else:
        return distance * scale
    row.error("length", f"the pipe needs a length, since {cause}", gap="pipes lack a length")
    return math.nan


def find_plan_scale(manhole: Row, units: Units) -> float | None:
    """Return the factor from the unit of x and y to the project's, if it is one of its lengths."""
    stated_units = {
        manhole.layout.slots[axis].unit for axis in "xy" if axis in manhole.layout.slots
    } - {""}
    try:
        scales = {find_factor(unit, "length", units) for unit in stated_units or [""]}
    except ValueError:
        return None
    return float(scales.pop() or 0) if len(scales) == 1 else None


def _read_crown(row: Row, end: str, manhole: Row, units: Units) -> float | None:
    """Return the crown at one end of an existing pipe, or of a new one where it is fixed."""
    invert, crown, values = f"{end}_invert", f"{end}_crown", row.values
    if "diameter" not in values:
        if invert in values:
            note = f"For a new pipe leave it blank, or give {end}_min_invert or a fixed {crown}."
            row.error(
                invert,
                f"a pipe with its {invert} exists, and needs its diameter",
                note,
                "ends of pipes have an invert but no size",
            )
        return values.get(crown)
    if crown in values and invert not in values:
        return float(values[crown])
    row.keys = {**row.keys, crown: invert}
    if (level := values.get(invert, manhole.values.get("invert"))) is None:
        note = "To have a pipe designed, leave its diameter blank."
        row.error(
            invert,
            f"a pipe with a diameter exists, and needs its {invert}",
            note,
            "ends of pipes lack an invert",
        )
        return math.nan
    level += values["diameter"] / units.sizes_per_length
    if abs(values.get(crown, level) - level) > 0.05 * units.foot:
        row.error(invert, f"{invert} and the diameter give a crown of {level:g}, not the {crown}")
    return float(level)


def _read_layers(row: Row) -> dict[str, Any]:
    """Return the soil layers. One that names no soil has that of the layer above."""
    if not row.pick(*_LAYERS.values()):
        return {}
    soils = [Sewer.layer_soils[0]]
    for layer in (1, 2, 3):
        soils.append(row.values.get(f"layer_{layer}_soil", soils[-1]))
    depths = (row.values.get(f"layer_{layer}_depth", math.inf) for layer in (2, 3))
    return {"layer_depths": tuple(depths), "layer_soils": tuple(soils[1:])}


def manhole_rows(problem: Problem) -> Iterator[dict[str, Any]]:
    """Yield the row of each manhole and outfall."""
    records: list[tuple[Manhole, dict[str, Any]]] = [
        *(
            (s.upstream, pick_stated(s, "ground", "loss", *(c.key for c in POND_COLUMNS)))
            for s in problem.sewers
        ),
        *((o.manhole, pick_stated(o, *OUTLET_KEYS)) for o in problem.outlets),
    ]
    open_outfalls = {outlet.manhole for outlet in problem.outlets if outlet.open}
    for manhole, values in records:
        if manhole in open_outfalls:
            values["outfall"] = "open"
        point = zip("xy", problem.coordinates.get(manhole, ()), strict=False)
        if "stage_area" in values:
            values["stage_area"] = [number for pair in values["stage_area"] for number in pair]
        yield {"id": manhole, **values, **dict(point)}


def pipe_rows(problem: Problem) -> Iterator[dict[str, Any]]:
    """Yield the row of each sewer."""
    for sewer in problem.sewers:
        row: dict[str, Any] = {"from": sewer.upstream, "to": sewer.downstream}
        row |= pick_stated(sewer, "id", "length", *(column.key for column in SEWER_COLUMNS))
        row |= _write_levels(sewer, problem.units)
        if pick_stated(sewer, "layer_depths", "layer_soils"):
            layers = zip(_LAYERS.values(), (*sewer.layer_depths, *sewer.layer_soils), strict=True)
            row |= {key: value for key, value in layers if value != math.inf}
        yield row


def _write_levels(sewer: Sewer, units: Units) -> dict[str, Any]:
    """Return the inverts, or the crowns if inverts would not give the very same crowns back."""
    crowns = pick_stated(sewer, *(f"{end}_crown" for end in ENDS))
    if sewer.diameter is None:
        return crowns
    bore = sewer.diameter / units.sizes_per_length
    inverts = {k.replace("crown", "invert"): round(crown - bore, 6) for k, crown in crowns.items()}
    return inverts if [each + bore for each in inverts.values()] == [*crowns.values()] else crowns
