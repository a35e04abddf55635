"""Which files are GIS layers. This loads nothing more, since most tables are none."""

import re
from typing import Literal

LayerFormat = Literal["GeoJSON", "GeoPackage", "Shapefile", "zipped Shapefile"]
# The other files of a Shapefile: its index, attributes, coordinate system and code page.
SIDECARS = (".shx", ".dbf", ".prj", ".cpg")
_JSON_OBJECT = re.compile(r'\s*\{\s*"[^"\n]*"\s*:')


def detect_layer_format(data: bytes, name: str) -> LayerFormat | None:
    """Return the GIS format of a file, or None if it is some other table."""
    if data.startswith(b"SQLite format 3\0"):
        return "GeoPackage"
    if name.lower().endswith(".shp"):
        return "Shapefile"
    if name.lower().endswith(".zip"):
        return "zipped Shapefile"
    # Without their zero bytes and marks, UTF-16 and UTF-8 begin alike.
    start = data[:400].replace(b"\0", b"").decode("ascii", errors="ignore")
    return "GeoJSON" if _JSON_OBJECT.match(start) or name.lower().endswith(".geojson") else None
