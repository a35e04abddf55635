"""The design as GeoJSON: a line for each sewer and a point for each manhole."""

from typing import Any

import numpy as np

from ilsd.model.network import Manhole
from ilsd.model.result import Design
from ilsd.report.data import json_text, sewer_rows
from ilsd.report.schedules import Row, manhole_rows


def flatten_row(row: Row) -> Row:
    """Return the row with each list as one text, since GIS layers are flat tables."""
    return {key: " ".join(v) if isinstance(v, tuple) else v for key, v in row.items()}


def design_geojson(design: Design) -> str:
    """Return the features, in the input's coordinates. What has none has no geometry."""
    problem, points = design.problem, design.problem.coordinates
    crs = problem.crs
    if crs and problem.geographic_crs:
        from ilsd.files.layers.projection import unproject  # late: it needs the gis extra

        degrees = unproject(np.array(list(points.values())), crs, problem.geographic_crs)
        points, crs = dict(zip(points, degrees.tolist(), strict=True)), problem.geographic_crs

    def feature(kind: str, row: Row, *manholes: Manhole) -> dict[str, Any]:
        geometry: dict[str, Any] | None = None
        if all(manhole in points for manhole in manholes):
            line = [list(points[manhole]) for manhole in manholes]
            geometry = {"type": "LineString", "coordinates": line}
            if len(line) == 1:
                geometry = {"type": "Point", "coordinates": line[0]}
        properties = {"kind": kind, **flatten_row(row)}
        return {"type": "Feature", "geometry": geometry, "properties": properties}

    features = [feature("sewer", r, r["upstream"], r["downstream"]) for r in sewer_rows(design)]
    features += [feature("manhole", row, row["id"]) for row in manhole_rows(design)]
    named = {"crs": {"type": "name", "properties": {"name": crs}}} if crs else {}
    about = {"title": problem.title, "units": problem.units.name, "warnings": design.warnings}
    return json_text({"type": "FeatureCollection", **named, **about, "features": features})
