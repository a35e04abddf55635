"""From the bytes of a GIS file to the features of one layer.

GDAL can fetch URLs and follow links to other files, and picks its reader by a file's content. So
it never sees a user's path: it gets a private copy of bytes that begin as a Shapefile or a
GeoPackage does. GeoJSON, whose `crs` may be a link, is read without it.
"""

import io
import json
import math
import re
import tempfile
import warnings
import zipfile
from collections.abc import Mapping, Sequence
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from ilsd.files.decoding import read_file_bytes
from ilsd.files.layers.extra import import_gis
from ilsd.files.layers.kinds import SIDECARS, LayerFormat
from ilsd.files.layers.shapes import Geometry, read_geojson_shape, read_wkb
from ilsd.files.tables.form import squash_words
from ilsd.files.tables.grid import MAX_COLUMNS, MAX_ROWS, build_size_error, decode_text
from ilsd.model.errors import InputError
from ilsd.model.limits import MAX_FILE_BYTES
from ilsd.model.text import join_words, printable, quote

_SHAPEFILE_START = b"\x00\x00\x27\x0a"


class Layer(NamedTuple):
    """The features of one layer, as its file holds them.

    Fields:
        name: The file, with the layer where it holds several, for messages.
        fields: The name of each attribute.
        records: For each feature, the value of each attribute.
        shapes: For each feature, its geometry, or None.
        crs: The coordinate system that the file states, or None.
        sidecars: The other files that were read.
    """

    name: str
    fields: Sequence[str]
    records: Sequence[Sequence[Any]]
    shapes: Sequence[Geometry | None]
    crs: str | None
    sidecars: Sequence[Path] = ()


def read_layer(
    data: bytes, name: str, kind: LayerFormat, wanted: str | None, usual: str, encoding: str | None
) -> Layer:
    """Read the `wanted` layer of the file `name`, or else its only one, or the one named `usual`.

    `encoding` is for a file that does not show its own. Raise InputError if it cannot be read.
    """
    _check_size(len(data), name)
    if wanted is not None and kind in ("GeoJSON", "Shapefile"):
        raise InputError(f"{name}: error: a {kind} file has one layer; leave out #{wanted}")
    try:
        if kind == "GeoJSON":
            layer = _read_geojson(decode_text(data, name, encoding), name)
        elif kind == "GeoPackage":
            layer = _read_with_gdal({".gpkg": data}, name, wanted, usual)
        elif kind == "Shapefile":
            sidecars = _find_sidecars(Path(name))
            parts = {".shp": data} | {
                path.suffix.lower(): read_file_bytes(path) for path in sidecars
            }
            layer = _read_shapefile(parts, name, encoding)._replace(sidecars=sidecars)
        else:
            layer = _read_zip(data, name, wanted, usual, encoding)
    except InputError:
        raise
    except Exception as error:  # a damaged file can fail anywhere within these libraries
        cause = re.sub(r"'?\S*ilsd-layer-\S*", "the file", str(error)).partition("; It might")[0]
        text = f"{name}: error: cannot read this {kind} file: {cause[:200]}"
        raise InputError(printable(text)) from None
    if len(layer.records) > MAX_ROWS:
        raise build_size_error(layer.name, MAX_ROWS, "features")
    return layer


def _check_size(size: int, name: str) -> None:
    if size > MAX_FILE_BYTES:
        text = f"the layer is over the limit of {MAX_FILE_BYTES >> 20} MB; export a part of it"
        raise InputError(f"{name}: error: {text}")


def _read_geojson(text: str, name: str) -> Layer:
    """Read a feature collection, of GeoJSON or as an ArcGIS server gives it."""
    top = json.loads(text)
    features = [top] if top.get("type") == "Feature" else top.get("features")
    if not isinstance(features, list) or not all(isinstance(each, dict) for each in features):
        raise ValueError("it holds no list of features")
    if top.get("exceededTransferLimit") or (top.get("properties") or {}).get(
        "exceededTransferLimit"
    ):
        raise ValueError("the server sent only a part of the layer (exceededTransferLimit)")
    tables = [each.get("properties") or each.get("attributes") or {} for each in features]
    fields = list(dict.fromkeys(field for table in tables for field in table))
    if len(fields) > MAX_COLUMNS:
        raise build_size_error(name, MAX_COLUMNS, "fields")
    records = [[table.get(field) for field in fields] for table in tables]
    if any("id" in each for each in features):
        fields.append("@id")
        records = [
            [*record, each.get("id")] for record, each in zip(records, features, strict=True)
        ]
    shapes = [read_geojson_shape(each.get("geometry")) for each in features]
    return Layer(name, fields, records, shapes, _get_geojson_crs(top))


def _get_geojson_crs(top: Mapping[str, Any]) -> str | None:
    if esri := top.get("spatialReference"):
        code = esri.get("latestWkid") or esri.get("wkid")
        return f"{'ESRI' if int(code) >= 100_000 else 'EPSG'}:{code}" if code else esri.get("wkt")
    stated = (top.get("crs") or {}).get("properties") or {}
    if "href" in stated:
        raise ValueError("its crs is a link, which is not followed; remove it and set network.crs")
    return f"EPSG:{stated['code']}" if "code" in stated else stated.get("name")


def _find_sidecars(shp: Path) -> list[Path]:
    stem = shp.stem.casefold()
    found = (path for path in shp.parent.iterdir() if path.suffix.lower() in SIDECARS)
    # Where names differ only in case, the last one wins, and that is the exact one.
    alike = [path for path in found if path.stem.casefold() == stem and path.is_file()]
    return sorted(alike, key=lambda path: (path.stem == shp.stem, path.name))


def _read_zip(
    data: bytes, name: str, wanted: str | None, usual: str, encoding: str | None
) -> Layer:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = {PurePosixPath(info.filename): info for info in archive.infolist()}
        layers = {
            path.stem: path
            for path in members
            if path.suffix.lower() == ".shp" and not path.name.startswith(".")
        }
        if not layers:
            raise ValueError("it holds no .shp file")
        chosen = _choose_layer(list(layers), name, wanted, usual)
        parts = {}
        for path, info in members.items():
            ours = path.with_name(path.stem or "-") == layers[chosen].with_suffix("")
            if ours and path.suffix.lower() in (".shp", *SIDECARS):
                _check_size(info.file_size, name)
                parts[path.suffix.lower()] = archive.read(info)
    return _read_shapefile(parts, f"{name}#{printable(chosen)}", encoding)


def _read_shapefile(parts: Mapping[str, bytes], name: str, encoding: str | None) -> Layer:
    if not parts[".shp"].startswith(_SHAPEFILE_START):
        raise ValueError("it does not begin as a .shp file does")
    if lacking := [suffix for suffix in (".shx", ".dbf") if suffix not in parts]:
        raise ValueError(f"it needs its {join_words(lacking, 'and')} beside it")
    _check_size(max(map(len, parts.values())), name)
    return _read_with_gdal(parts, name, None, "", None if ".cpg" in parts else encoding)


def _read_with_gdal(
    parts: Mapping[str, bytes],
    name: str,
    wanted: str | None,
    usual: str,
    encoding: str | None = None,
) -> Layer:
    """Read a layer from a private copy of its files, which `parts` holds by their suffixes."""
    pyogrio = import_gis("pyogrio")
    with tempfile.TemporaryDirectory(prefix="ilsd-layer-") as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about measures and dates, which are not read
        for suffix, content in parts.items():
            (Path(folder) / f"layer{suffix}").write_bytes(content)
        path, chosen = Path(folder) / ("layer.shp" if ".shp" in parts else "layer.gpkg"), None
        if ".gpkg" in parts:
            names = [str(each) for each, _ in pyogrio.list_layers(path)]
            chosen = _choose_layer(names, name, wanted, usual)
            name = f"{name}#{printable(chosen)}"
        meta, numbers, shapes, columns = pyogrio.raw.read(
            path,
            layer=chosen,
            encoding=encoding,
            max_features=MAX_ROWS + 1,
            return_fids=True,
            datetime_as_string=True,
        )
        fields = list(map(str, meta["fields"]))
        # A GeoPackage keeps its key apart from its fields, even where that is named id.
        key = pyogrio.read_info(path, layer=chosen)["fid_column"] if chosen else ""
    if key and key not in fields:
        fields, columns = [*fields, key], [*columns, numbers]
    values = [_list_values(column) for column in columns]
    records = list(zip(*values, strict=True)) if values else [()] * len(numbers)
    geometries = [None] * len(numbers) if shapes is None else list(map(read_wkb, shapes))
    crs = None if "Undefined" in str(meta["crs"])[:40] else meta["crs"]
    return Layer(name, fields, records, geometries, crs)


def _list_values(column: Any) -> list[Any]:
    """Return a field's values, with None for a null, and 0.3 for a single-precision 0.3."""
    values = (column.astype(str).astype(float) if column.dtype == "float32" else column).tolist()
    return [None if isinstance(each, float) and math.isnan(each) else each for each in values]


def _choose_layer(names: Sequence[str], file: str, wanted: str | None, usual: str) -> str:
    if wanted is not None and wanted in names:
        return wanted
    alike = [name for name in names if squash_words(name) == squash_words(wanted or usual)]
    if alike or (wanted is None and len(names) == 1):
        return (alike or names)[0]
    cause = f"there is no layer {quote(wanted)}" if wanted else "name the layer, as in FILE#LAYER"
    listed = join_words(map(quote, names[:20]), "and") if names else "none"
    raise InputError(printable(f"{file}: error: {cause}; the file has {listed}"))
