"""A layer as a table: its attributes, and beside them what its shapes measure."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from ilsd.files.faults import Faults
from ilsd.files.layers.formats import Layer
from ilsd.files.layers.projection import WGS84, PlaneGrid, look_like_degrees
from ilsd.files.layers.shapes import Geometry, Part, join_parts, measure_area, measure_length
from ilsd.files.messages import Place
from ilsd.files.tables.grid import Cell, Grid, GridLine, clean_cell
from ilsd.model.arrays import Floats
from ilsd.model.units import Units

_SQUARE_UNITS = {"english": 43560.0, "si": 10000.0}  # in an acre or a hectare
_LARGEST_EXACT = 10**15  # a longer whole number is an id, and a float would lose its end
# Joining is quadratic in the parts. A line with more is no single pipe, and is taken as stored.
_MOST_PARTS_JOINED = 100


def build_layer_grid(layer: Layer, plane: PlaneGrid, faults: Faults, is_geojson: bool) -> Grid:
    """Return the layer as a grid whose first line holds the names of the fields.

    Its shapes are projected, and give more fields, whose names begin with @.
    """
    points, crs = _list_points(layer.shapes), layer.crs
    if is_geojson and crs is None and plane.stated is None and look_like_degrees(points):
        crs = WGS84  # as its standard says
    warn = partial(faults.warn, Place(layer.name))
    shapes = _move(layer.shapes, plane.project(points, crs, layer.name, warn))
    paths = [_join_line(shape) for shape in shapes]
    measures = [_measure(s, path, plane.units) for s, path in zip(shapes, paths, strict=True)]
    measured = list(dict.fromkeys(name for each in measures for name in each))
    lines = [GridLine(0, [*map(clean_cell, layer.fields), *measured])]
    for number, (record, own, path) in enumerate(zip(layer.records, measures, paths, strict=True)):
        cells = [*map(_convert, record), *(_convert(own.get(name)) for name in measured)]
        lines.append(GridLine(number + 1, cells, [(v[0], v[1]) for v in path]))
    return Grid(layer.name, lines, is_layer=True)


def _list_points(shapes: Sequence[Geometry | None]) -> Floats:
    parts = (part for shape in shapes if shape for part in (*shape.parts, *shape.holes))
    return np.array([vertex[:2] for part in parts for vertex in part]).reshape(-1, 2)


def _move(shapes: Sequence[Geometry | None], points: Floats) -> list[Geometry | None]:
    """Return the shapes with these points, in the order of `_list_points`, for their vertices."""
    coming = iter(points.tolist())

    def move(parts: Sequence[Part]) -> list[Part]:
        return [[(*next(coming), *vertex[2:]) for vertex in part] for part in parts]

    return [s and Geometry(s.kind, move(s.parts), move(s.holes)) for s in shapes]


def _join_line(shape: Geometry | None) -> Part:
    if shape is None or shape.kind != "line":
        return ()
    if len(shape.parts) > _MOST_PARTS_JOINED:
        return [vertex for part in shape.parts for vertex in part]
    return join_parts(shape.parts)


def _measure(shape: Geometry | None, path: Part, units: Units) -> dict[str, float]:
    if shape is None:
        return {}
    if shape.kind == "point":
        return dict(zip(("@x", "@y", "@z"), shape.parts[0][0], strict=False))
    if shape.kind == "area":
        return {"@area": round(measure_area(shape) / _SQUARE_UNITS[units.name], 6)}
    ends = {"@start_z": path[0], "@end_z": path[-1]}
    levels = {name: vertex[2] for name, vertex in ends.items() if len(vertex) > 2}
    return {"@length": round(measure_length(path), 3), **levels}


def _convert(value: Any) -> Cell:
    """Return an attribute's value as a workbook's cell would hold it."""
    if value is None or (isinstance(value, float) and not math.isfinite(value)):
        return ""
    if type(value) is float or (type(value) is int and abs(value) < _LARGEST_EXACT):
        return float(value)
    return clean_cell(str(value))
