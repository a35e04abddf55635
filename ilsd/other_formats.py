"""The files that people may hand to ilsd, and that are no input by themselves."""

import re
from pathlib import Path

from ilsd.files.layers.kinds import detect_layer_format

_EXPORT = "export its pipe network as LandXML"
_LAYER = "name it as the pipes or manholes of a project file"
# What a file begins with, or else how its name ends; then what it is, and what to do instead.
_SIGNS = (
    (
        rb"\s*(999 *\r?\n.*\n *)?0 *\r?\nSECTION|AutoCAD Binary DXF",
        (".dxf",),
        "a DXF drawing",
        _EXPORT,
    ),
    (rb"AC10\d\d", (".dwg",), "a DWG drawing", _EXPORT),
    (rb'\s*"(Hydraflow|Storm Sewers for)', (".stm",), "a Hydraflow Storm Sewers file", _EXPORT),
    (
        None,
        (".stsw", ".stc", ".csd"),
        "a StormCAD or SewerGEMS model",
        f"{_EXPORT}, or as a SWMM model",
    ),
    (None, (".dgn",), "a MicroStation drawing", _EXPORT),
    (rb"ISO-10303-21", (".ifc",), "an IFC model", _EXPORT),
    (
        rb"\s*(<\?xml[^>]*>\s*)?<kml",
        (".kml", ".kmz"),
        "a KML map",
        f"save it as a GeoPackage, and {_LAYER}",
    ),
    (rb"\s*(<\?xml|<!DOCTYPE)", (".xml",), "XML, but not LandXML", _EXPORT),
    (rb'\s*\{\s*"format_version"', (), "a result of ilsd", "run the input that gave it"),
    (rb"%PDF-", (".pdf",), "a PDF", "give the deck, project or model behind it"),
)


def describe_other_format(data: bytes, name: str) -> str | None:
    """Say in one line what a file that is no deck seems to be; None if nothing shows that."""
    suffix, start = Path(name).suffix.lower(), data[:2000].replace(b"\0", b"")
    start = start.lstrip(b"\xef\xbb\xbf\xff\xfe")  # byte order marks
    if not data.strip():
        return None
    if suffix in (".csv", ".tsv", ".xlsx", ".xlsm", ".xls"):
        return (
            "a table is not run by itself: name it in a project file, such as "
            "`ilsd example --project FOLDER` writes"
        )
    for pattern, suffixes, what, remedy in _SIGNS:
        if suffix in suffixes or (pattern and re.match(pattern, start)):
            return f"this is {what}, which ilsd does not read; {remedy}"
    if layer := "Shapefile" if suffix in (".dbf", ".shx") else detect_layer_format(data, name):
        return f"this is a GIS layer ({layer}), which is not run by itself; {_LAYER}"
    return None
