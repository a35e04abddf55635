"""The design as GeoJSON: a line for each sewer and a point for each manhole."""

from typing import Any

from ilsd.model.network import Manhole
from ilsd.model.result import Design
from ilsd.report.data import json_text, sewer_rows
from ilsd.report.schedules import Row, manhole_rows


def design_geojson(design: Design, crs: str | None = None) -> str:
    """Coordinates are as given. What has none has no geometry, and is never put at a guess."""
    problem, points = design.problem, design.problem.coordinates

    def feature(kind: str, row: Row, *manholes: Manhole) -> dict[str, Any]:
        geometry: dict[str, Any] | None = None
        if all(manhole in points for manhole in manholes):
            line = [list(points[manhole]) for manhole in manholes]
            geometry = {"type": "LineString", "coordinates": line}
            if len(line) == 1:
                geometry = {"type": "Point", "coordinates": line[0]}
        # GIS layers are flat tables.
        flat = {key: " ".join(v) if isinstance(v, tuple) else v for key, v in row.items()}
        return {"type": "Feature", "geometry": geometry, "properties": {"kind": kind, **flat}}

    features = [feature("sewer", r, r["upstream"], r["downstream"]) for r in sewer_rows(design)]
    features += [feature("manhole", row, row["id"]) for row in manhole_rows(design)]
    named = {"crs": {"type": "name", "properties": {"name": crs}}} if crs else {}
    about = {"title": problem.title, "units": problem.units.name, "warnings": design.warnings}
    return json_text({"type": "FeatureCollection", **named, **about, "features": features})
