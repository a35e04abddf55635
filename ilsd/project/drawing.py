"""A project whose manholes and pipes come from a LandXML file: `network.landxml`."""

from pathlib import Path

from ilsd.files.drawings import DrawingOptions, DrawingReader, DrawnNetwork
from ilsd.files.faults import Faults
from ilsd.files.messages import Place
from ilsd.project.sections import Kind, Section
from ilsd.project.sources import ProjectFiles

DRAWING_KEYS: dict[str, Kind] = {
    "landxml": "text",
    "pipe_network": "any",
    "diameter_unit": ("inch", "foot", "millimeter", "centimeter", "meter"),
}
_OF_INFLOW = ("catchments", "inflows", "inlets", "allowances")


def imply_project(name: str, format_version: int, faults: Faults) -> Section:
    """Return the project that a LandXML file stands for when it is given by itself."""
    raw = {"format_version": format_version, "network": {"landxml": Path(name).name}}
    return Section("", raw, {"": Place(name)}, faults)


def read_drawing(
    top: Section, network: Section, sources: ProjectFiles, read: DrawingReader
) -> DrawnNetwork | None:
    """Return the network of the LandXML file that the project names, or None if it names none."""
    if "landxml" not in network.raw:
        for key in network.pick(*DRAWING_KEYS):
            network.error(key, f"network.{key} is for a LandXML file, which network.landxml names")
        for key, path in network.pick("manholes", "pipes").items():
            if path.lower().endswith(".xml"):
                network.error(key, "a LandXML file holds both tables; name it once, as landxml")
                top.faults.raise_any()
        return None
    for key in network.pick("manholes", "pipes", "candidates", "swmm"):
        note = "To edit its manholes and pipes, turn it into tables with `ilsd convert`."
        network.error(key, f"the LandXML file is the whole network, so it takes no {key}", note)
    wanted = network.values.get("pipe_network", [])
    options = DrawingOptions(
        tuple(map(str, wanted if isinstance(wanted, list) else [wanted])),
        network.values.get("diameter_unit"),
        sources.tables.encoding,
        repair=network.values.get("repair", False),
        takes_flows=not network.pick(*_OF_INFLOW),
    )
    file = sources.file(network, "landxml")
    top.faults.raise_any()
    assert file
    drawn = read(file.data, file.name, top.faults, options)
    if top.values.get("units", drawn.units.name) != drawn.units.name:
        top.error("units", f'units must be "{drawn.units.name}", as are those of {file.name}')
        top.faults.raise_any()
    return drawn
