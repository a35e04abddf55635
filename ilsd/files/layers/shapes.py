"""The geometry of one feature: a point, a line or an area."""

import math
import struct
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, Literal, NamedTuple

# Easting and northing, and an elevation where the layer has one.
Vertex = tuple[float, ...]
Part = Sequence[Vertex]

_WKB_TYPES = (
    *("Point", "LineString", "Polygon", "MultiPoint", "MultiLineString", "MultiPolygon"),
    "GeometryCollection",
)
_HAS_Z, _HAS_M = 0x80000000, 0x40000000  # as extended WKB flags them; ISO adds 1000 and 2000


class Geometry(NamedTuple):
    """The shape of a feature.

    Fields:
        kind: Whether it is a "point", a "line" or an "area".
        parts: The vertices of each point, line or outer ring.
        holes: The vertices of each inner ring of an area.
    """

    kind: Literal["point", "line", "area"]
    parts: Sequence[Part]
    holes: Sequence[Part] = ()


def read_geojson_shape(shape: Any) -> Geometry | None:
    """Return a geometry of GeoJSON or of Esri's JSON, or None if it is empty or unknown.

    Raise ValueError or TypeError if its coordinates are no lists of numbers.
    """
    if not isinstance(shape, dict):
        return None
    kind, nested = str(shape.get("type")), shape.get("coordinates") or []
    if kind == "GeometryCollection":
        members = [each for each in map(read_geojson_shape, shape["geometries"]) if each]
        alike = [each for each in members if each.kind == members[0].kind]
        parts = [part for each in alike for part in each.parts]
        holes = [hole for each in alike for hole in each.holes]
        return Geometry(alike[0].kind, parts, holes) if alike else None
    if shape.get("x") is not None:
        return _build("point", [[[shape[axis] for axis in "xyz" if axis in shape]]])
    if "paths" in shape:
        return _build("line", shape["paths"])
    if "rings" in shape:  # Esri's outer rings run clockwise
        outer = [ring for ring in shape["rings"] if _measure_ring(ring) <= 0]
        return _build("area", outer, [ring for ring in shape["rings"] if ring not in outer])
    pieces = nested if kind.startswith("Multi") else [nested]
    if kind.endswith("Point"):
        return _build("point", [[point] for point in pieces])
    if kind.endswith("LineString"):
        return _build("line", pieces)
    if kind.endswith("Polygon"):
        inner = [ring for rings in pieces for ring in rings[1:]]
        return _build("area", [rings[0] for rings in pieces if rings], inner)
    return None


def _build(
    kind: Literal["point", "line", "area"], parts: Sequence[Any], holes: Sequence[Any] = ()
) -> Geometry | None:
    kept = _clean_parts(parts)
    return Geometry(kind, kept, _clean_parts(holes)) if kept else None


def _clean_parts(parts: Sequence[Any]) -> list[Part]:
    """Return the parts without the vertices that have no place: an empty point is stored as NaN."""
    cleaned: list[Part] = []
    for part in parts:
        vertices = [tuple(float(c) for c in vertex[:3] if c is not None) for vertex in part]
        if placed := [v for v in vertices if len(v) > 1 and math.isfinite(v[0] + v[1])]:
            cleaned.append(placed)
    return cleaned


def read_wkb(data: bytes | None) -> Geometry | None:
    """Return the geometry in well-known binary, which is how GDAL hands it over.

    >>> read_wkb(struct.pack("<BI3d", 1, 1001, 3, 4, 99))
    Geometry(kind='point', parts=[[(3.0, 4.0, 99.0)]], holes=[])
    """
    return read_geojson_shape(_unpack(data, 0)[0]) if data else None


def _unpack(data: bytes, offset: int) -> tuple[dict[str, Any], int]:
    """Return the geometry that starts at this offset, as GeoJSON, and the offset after it."""
    order = "<" if data[offset] else ">"
    offset += 1

    def take(form: str) -> tuple[Any, ...]:
        nonlocal offset
        values = struct.unpack_from(order + form, data, offset)
        offset += struct.calcsize(order + form)
        return values

    (code,) = take("I")
    dimensions, number = divmod(code & 0xFFFF, 1000)
    has_z, has_m = bool(code & _HAS_Z or dimensions & 1), bool(code & _HAS_M or dimensions & 2)

    def take_vertices(count: int) -> list[Vertex]:
        return [take(f"{2 + has_z + has_m}d")[: 2 + has_z] for _ in range(count)]

    if not 1 <= number <= len(_WKB_TYPES):
        raise ValueError(f"a geometry is of type {number}, and no point, line or polygon")
    kind = _WKB_TYPES[number - 1]
    if kind == "Point":
        return {"type": kind, "coordinates": take_vertices(1)[0]}, offset
    (count,) = take("I")
    if kind == "LineString":
        return {"type": kind, "coordinates": take_vertices(count)}, offset
    if kind == "Polygon":
        rings = [take_vertices(*take("I")) for _ in range(count)]
        return {"type": kind, "coordinates": rings}, offset
    members = []
    for _ in range(count):
        member, offset = _unpack(data, offset)
        members.append(member)
    return {"type": "GeometryCollection", "geometries": members}, offset


def join_parts(parts: Sequence[Part]) -> list[Vertex]:
    """Chain the parts of a line end to end, whatever their order, in the direction of the first.

    >>> join_parts([[(1, 0), (2, 0)], [(3, 0), (2, 0)], [(0, 0), (1, 0)]])
    [(0, 0), (1, 0), (2, 0), (3, 0)]
    """
    path, *rest = map(list, parts)
    while rest:
        _, index, at_head, turned = min(
            (math.dist(path[0 if at_head else -1][:2], end[:2]), index, at_head, turned)
            for index, part in enumerate(rest)
            for at_head in (False, True)
            for turned, end in ((at_head, part[0]), (not at_head, part[-1]))
        )
        part = rest.pop(index)[:: -1 if turned else 1]
        first, second = (part, path) if at_head else (path, part)
        path = first + (second[1:] if first[-1] == second[0] else second)
    return path


def measure_length(path: Part) -> float:
    """Return the length of a line in plan, in the unit of its coordinates."""
    return math.fsum(math.dist(a[:2], b[:2]) for a, b in pairwise(path))


def measure_area(area: Geometry) -> float:
    """Return the area within the outer rings and outside the holes, in square coordinate units."""
    outer, inner = (sum(abs(_measure_ring(r)) for r in rings) for rings in (area.parts, area.holes))
    return outer - inner


def _measure_ring(ring: Part) -> float:
    """Return the area of a ring by the shoelace formula; it is negative if that runs clockwise."""
    local = [(vertex[0] - ring[0][0], vertex[1] - ring[0][1]) for vertex in ring]
    return math.fsum(x0 * y1 - x1 * y0 for (x0, y0), (x1, y1) in pairwise(local)) / 2
