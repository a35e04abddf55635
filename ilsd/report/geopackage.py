"""The design as a GeoPackage, with a layer of pipes, one of manholes, and any guesses."""

import struct
import tempfile
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ilsd.files.layers.extra import import_gis
from ilsd.files.layers.projection import write_wkt
from ilsd.model.network import Manhole
from ilsd.model.problem import Coordinates
from ilsd.model.result import Design
from ilsd.report.data import sewer_rows
from ilsd.report.geojson import flatten_row
from ilsd.report.schedules import Row, guess_rows, manhole_rows

# A GeoPackage records when it was changed, but one input must always give the same bytes.
_DATE_OPTION, _NO_DATE = "OGR_CURRENT_DATE", "1984-01-01T00:00:00.000Z"
_VERSION = "1.2"  # which ArcGIS and older releases of QGIS open without a warning
_TEXT_FIELDS = ("material", "pipes_in", "pipe_out", "guessed", "value")


def design_geopackage(design: Design) -> bytes:
    """Return the file. A feature whose manholes lack coordinates has no geometry."""
    problem, pyogrio = design.problem, import_gis("pyogrio")
    points, crs = problem.coordinates, problem.crs and write_wkt(problem.crs)
    pipes, manholes = sewer_rows(design), manhole_rows(design)
    lines = [_pack(points, row["upstream"], row["downstream"]) for row in pipes]
    layers: dict[str, tuple[list[Row], str | None, Any]] = {
        "pipes": (pipes, "LineString", lines),
        "manholes": (manholes, "Point", [_pack(points, row["id"]) for row in manholes]),
        "guesses": (guess_rows(design), None, None),
        "warnings": ([{"warning": str(text)} for text in design.warnings], None, None),
    }
    earlier = pyogrio.get_gdal_config_option(_DATE_OPTION)
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # that there is no coordinate system
        path = Path(folder) / "design.gpkg"
        pyogrio.set_gdal_config_options({_DATE_OPTION: _NO_DATE})
        try:
            for name, (rows, kind, shapes) in layers.items():
                if rows:
                    about = {"DESCRIPTION": f"{problem.title} ({problem.units.name} units)".strip()}
                    pyogrio.raw.write(
                        path,
                        shapes and np.array(shapes, dtype=object),
                        **_build_fields(rows),
                        layer=name,
                        driver="GPKG",
                        geometry_type=kind,
                        crs=crs if kind else None,
                        dataset_options={"VERSION": _VERSION},
                        layer_options=about,
                    )
        finally:
            pyogrio.set_gdal_config_options({_DATE_OPTION: earlier})
        return path.read_bytes()


def _pack(points: Coordinates, *manholes: Manhole) -> bytes | None:
    """Return one manhole's point, or the line between two, as well-known binary."""
    if not all(manhole in points for manhole in manholes):
        return None
    numbers = [number for manhole in manholes for number in points[manhole]]
    if len(manholes) == 1:
        return struct.pack("<BI2d", 1, 1, *numbers)
    return struct.pack("<BII4d", 1, 2, 2, *numbers)


def _build_fields(rows: Sequence[Row]) -> dict[str, Any]:
    """Return the rows as pyogrio takes them: an array of one type for each field, and its nulls."""
    flat, arrays, nulls = list(map(flatten_row, rows)), [], []
    for key in flat[0]:
        values = [row[key] for row in flat]
        filled = [value for value in values if value is not None]
        if key in _TEXT_FIELDS or any(isinstance(value, str) for value in filled):
            arrays.append(np.array([None if v is None else str(v) for v in values], dtype=object))
        else:
            kind = np.array(filled).dtype
            arrays.append(np.array([0 if v is None else v for v in values], dtype=kind))
        nulls.append(np.array([value is None for value in values]))
    return {"field_data": arrays, "fields": list(flat[0]), "field_mask": nulls}
