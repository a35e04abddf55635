"""From a LandXML file to the rows of its manholes and pipes."""

import re

from ilsd.files.drawings import DrawingOptions, DrawnNetwork
from ilsd.files.faults import Faults
from ilsd.files.messages import Place
from ilsd.landxml.document import Element, parse_document
from ilsd.landxml.networks import choose_networks, is_removed
from ilsd.landxml.parts import Part, PartReader, list_parts
from ilsd.landxml.pipes import PipeReader
from ilsd.landxml.structures import read_structures
from ilsd.landxml.units import FileUnits, read_units
from ilsd.model.notices import Notice
from ilsd.model.text import quote


def read_landxml(data: bytes, name: str, faults: Faults, options: DrawingOptions) -> DrawnNetwork:
    """Read the chosen networks. Errors go to `faults`; an unreadable file raises InputError."""
    document = parse_document(data, name, options.encoding)
    networks = choose_networks(document.root, options.networks, name, faults)
    units = _read_file_units(document.root, name, faults)
    reader = PartReader(name, faults, options, document.points)
    structures = list_parts(networks, "Struct", units, reader)
    pipes = list_parts(networks, "Pipe", units, reader)
    for pipe in pipes:
        if is_removed(pipe.element):
            text = f"{pipe.element} is {pipe.element.get('state').lower()}, and is left out"
            reader.warn(pipe, Notice(text, "pipes are out of use, and are left out", ""))
    pipes = [pipe for pipe in pipes if not is_removed(pipe.element)]
    if not pipes:
        faults.error(Place(name, networks[0].line), f"{networks[0]} has no pipes")
    faults.raise_any()
    if document.encoding_guessed:
        _warn_of_encoding([*structures, *pipes], reader)
    pipe_rows = PipeReader(structures, pipes, reader).read_rows()
    project = document.root.find("Project")
    title = project.get("name") if project else ""
    return DrawnNetwork(
        units.system,
        read_structures(structures, pipe_rows, reader),
        pipe_rows,
        # Civil 3D names the project by the path of its drawing.
        re.sub(r"(?is)^(?:.*[\\/])?([^\\/]*)\.dwg$", r"\1", " ".join(title.split())[:1000]),
        _read_crs(document.root),
        units.get_unit("linearUnit") == "ussurveyfoot",
    )


def _read_file_units(root: Element, name: str, faults: Faults) -> FileUnits:
    units = read_units(root)
    if units is None:
        faults.error(Place(name), "the file states no Units, and ilsd never guesses feet or metres")
        faults.raise_any()
    assert units is not None
    return units


def _read_crs(root: Element) -> str | None:
    """Return the coordinate system by its EPSG code, or else as WKT, or else by its name."""
    if (system := root.find("CoordinateSystem")) is None:
        return None
    code = re.fullmatch(r"(?:EPSG:)?([1-9]\d*)", system.get("epsgCode"), re.IGNORECASE)
    others = map(system.get, ("ogcWktCode", "horizontalCoordinateSystemName", "name"))
    return f"EPSG:{code[1]}" if code else next(filter(None, others), None)


def _warn_of_encoding(parts: list[Part], reader: PartReader) -> None:
    if odd := next((part for part in parts if not part.id.isascii()), None):
        text = f"the file is not UTF-8, so {quote(odd.id)} is a guess"
        reader.warn(odd, f"{text}; --encoding names the code page")
