"""Small GIS layers and the projects that name them."""

import json
import struct

import numpy as np

# A corner of UTM zone 16N near its central meridian, where the grid's scale is 0.9996.
UTM, EAST, NORTH = "EPSG:32616", 500_000.0, 4_440_000.0


def point(x, y, *z, **fields):
    return {"type": "Point", "coordinates": [EAST + x, NORTH + y, *z]}, fields


def line(*vertices, **fields):
    placed = [[EAST + x, NORTH + y, *z] for x, y, *z in vertices]
    return {"type": "LineString", "coordinates": placed}, fields


def write_geojson(path, features, crs=UTM):
    named = {"crs": {"type": "name", "properties": {"name": crs}}} if crs else {}
    listed = [{"type": "Feature", "geometry": g, "properties": p} for g, p in features]
    path.write_text(json.dumps({"type": "FeatureCollection", **named, "features": listed}))


def reproject(features, crs):
    import pyproj

    move = pyproj.Transformer.from_crs(UTM, crs, always_xy=True).transform

    def moved(nested):
        return list(map(moved, nested)) if isinstance(nested[0], list) else list(move(*nested))

    return [(g | {"coordinates": moved(g["coordinates"])}, p) for g, p in features]


def write_with_gdal(path, features, crs=UTM, layer=None):
    """Write points or plain lines as the file's suffix says."""
    import pyogrio.raw

    def pack(shape):
        numbers = np.ravel(shape["coordinates"]).tolist()
        if shape["type"] == "Point":
            return struct.pack("<BI2d", 1, 1, *numbers)
        return struct.pack(f"<BII{len(numbers)}d", 1, 2, len(numbers) // 2, *numbers)

    fields = list(features[0][1])
    columns = [np.array([values[field] for _, values in features]) for field in fields]
    columns = [column.astype(object) if column.dtype.kind == "U" else column for column in columns]
    shapes = np.array([pack(shape) for shape, _ in features], dtype=object)
    kind = features[0][0]["type"]
    pyogrio.raw.write(path, shapes, columns, fields, layer=layer, geometry_type=kind, crs=crs)


def write_project(folder, more="", units="si", **tables):
    """Write a project. A table is a file's name, the text of a CSV, or a list of features."""
    names = []
    for key, table in tables.items():
        if not isinstance(table, str):
            write_geojson(folder / (name := f"{key}.geojson"), table)
        elif "\n" in table:
            (folder / (name := f"{key}.csv")).write_text(table, encoding="utf-8")
        else:
            name = table
        names.append(f'{key} = "{name}"\n')
    text = f'format_version = 1\nunits = "{units}"\n[network]\n{"".join(names)}{more}\n'
    (folder / "project.toml").write_text(text, encoding="utf-8")
    return folder / "project.toml"
