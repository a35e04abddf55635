"""A finished design as a LandXML 1.2 pipe network."""

import re
from collections.abc import Iterator, Mapping, Sequence
from xml.etree import ElementTree
from xml.etree.ElementTree import SubElement

from ilsd.landxml.parts import FEATURE_CODE
from ilsd.model.network import Manhole, Outlet
from ilsd.model.problem import Problem
from ilsd.model.result import Design, SewerDesign
from ilsd.model.text import mention_more
from ilsd.model.tree import feeders_of

NAMESPACE = "http://www.landxml.org/schema/LandXML-1.2"
_IMPERIAL = {
    "areaUnit": "squareFoot",
    "linearUnit": "foot",
    "volumeUnit": "cubicFeet",
    "temperatureUnit": "fahrenheit",
    "pressureUnit": "inchHG",
    "diameterUnit": "inch",
    "widthUnit": "foot",
    "heightUnit": "foot",
    "flowUnit": "cubicFeetSecond",
}
_METRIC = {
    "areaUnit": "squareMeter",
    "linearUnit": "meter",
    "volumeUnit": "cubicMeter",
    "temperatureUnit": "celsius",
    "pressureUnit": "milliBars",
    "diameterUnit": "millimeter",
    "widthUnit": "meter",
    "heightUnit": "meter",
    "flowUnit": "cubicMeterSecond",
}
# The schema needs a size for each manhole, and ilsd designs none. So each gets the usual
# 48 in. or 1,200 mm, or half of that more than its widest pipe.
_USUAL_MANHOLE = {"english": 48.0, "si": 1200.0}
_NOT_IN_XML = re.compile("[^\t\n\r -\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def design_landxml(design: Design) -> str:
    """Return the design's manholes and pipes as one storm network."""
    problem = design.problem
    # The schema needs a date, and one input must always give the same bytes.
    root = ElementTree.Element("LandXML", xmlns=NAMESPACE, version="1.2")
    root.attrib |= {"date": "1970-01-01", "time": "00:00:00"}
    if problem.units.name == "english":
        foot = {"linearUnit": "USSurveyFoot"} if problem.survey_foot else {}
        SubElement(SubElement(root, "Units"), "Imperial", _IMPERIAL | foot)
    else:
        SubElement(SubElement(root, "Units"), "Metric", _METRIC)
    if problem.crs:
        _add(root, "CoordinateSystem", **_name_crs(problem.crs))
    _add(root, "Project", name=problem.title)
    _add(root, "Application", name="ilsd")
    network = _add(_add(root, "PipeNetworks"), "PipeNetwork", name="Storm", pipeNetType="storm")
    structures, pipes = _add(network, "Structs"), _add(network, "Pipes")
    laid = {sewer.upstream: sewer for sewer in design.sewers}
    sewers = [laid[sewer.upstream] for sewer in problem.sewers]
    entering, outlets = feeders_of(sewers), {outlet.manhole: outlet for outlet in problem.outlets}
    for manhole, ground in problem.grounds().items():
        ends = {"in": entering[manhole], "out": [laid[manhole]] if manhole in laid else []}
        _add_structure(structures, manhole, ground, ends, outlets.get(manhole), problem)
    for sewer in sewers:
        _add_pipe(pipes, sewer, problem)
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "unicode")}\n'


def list_losses(design: Design) -> Iterator[str]:
    """Yield a warning for each part of the design that a CAD program will not get."""
    problem = design.problem
    unplaced = [manhole for manhole in problem.grounds() if manhole not in problem.coordinates]
    if unplaced:
        yield (
            f"manhole {unplaced[0]}{mention_more(len(unplaced) - 1)} cannot be placed by a CAD "
            "program, for want of coordinates; give them with --coordinates FILE"
        )
    if problem.guesses:
        yield (
            "LandXML does not mark what network.repair guessed, so those values will look "
            "surveyed; `--table guesses` lists them"
        )
    for sewers, loss in (
        ([s for s in design.sewers if s.barrels > 1], "barrels, so CAD will show one pipe for"),
        (
            [s for s in design.sewers if s.shape == "arch"],
            "arches, so CAD will show an ellipse for",
        ),
        ([s for s in design.sewers if s.storage], "ponds, so the file lacks the pond above"),
    ):
        if sewers:
            yield f"LandXML has no {loss} pipe {sewers[0].id}{mention_more(len(sewers) - 1)}"


def _add(parent: ElementTree.Element, tag: str, **attributes: object) -> ElementTree.Element:
    """Add an element with those of its attributes that are not None."""
    given = {key: _spell(value) for key, value in attributes.items() if value is not None}
    return SubElement(parent, tag, given)


def _spell(value: object) -> str:
    if isinstance(value, float):
        return f"{round(value, 9) + 0.0:.9f}".rstrip("0").rstrip(".")
    return _NOT_IN_XML.sub("\ufffd", str(value))


def _add_feature(parent: ElementTree.Element, **properties: object) -> None:
    if given := {label: value for label, value in properties.items() if value is not None}:
        feature = _add(parent, "Feature", code=FEATURE_CODE)
        for label, value in given.items():
            _add(feature, "Property", label=label, value=value)


def _name_crs(crs: str) -> dict[str, str]:
    if code := re.fullmatch(r"(?:EPSG:)?(\d+)", crs.strip(), re.IGNORECASE):
        return {"epsgCode": code[1]}
    return {"ogcWktCode" if "[" in crs else "horizontalCoordinateSystemName": crs}


def _to_diameter_unit(size: float, problem: Problem) -> float:
    return float(size if problem.units.name == "english" else size * 1000)


def _add_structure(
    parent: ElementTree.Element,
    manhole: Manhole,
    ground: float,
    ends: Mapping[str, Sequence[SewerDesign]],
    outlet: Outlet | None,
    problem: Problem,
) -> None:
    inverts = [
        (sewer.downstream_invert if way == "in" else sewer.upstream_invert, way, sewer)
        for way, sewers in ends.items()
        for sewer in sewers
    ]
    sump, kind = min(level for level, *_ in inverts), "Outfall" if outlet else "Manhole"
    structure = _add(parent, "Struct", name=manhole, desc=kind, elevRim=ground, elevSump=sump)
    easting_northing = problem.coordinates.get(manhole, ())
    _add(structure, "Center").text = " ".join(map(_spell, reversed(easting_northing)))
    if outlet:
        _add(structure, "OutletStruct")
    else:
        usual = _USUAL_MANHOLE[problem.units.name]
        widest = max((sewer.span or sewer.diameter) * sewer.barrels for *_, sewer in inverts)
        size = max(usual, _to_diameter_unit(widest, problem) + usual / 2)
        _add(structure, "CircStruct", diameter=size, desc="Nominal size, not designed")
    for level, way, sewer in inverts:
        _add(structure, "Invert", elev=level, flowDir=way, refPipe=sewer.id)
    if outlet:
        is_open = "open" if outlet.open else None
        _add_feature(structure, outfall=is_open, tailwater=problem.tailwater_at(outlet))


def _add_pipe(parent: ElementTree.Element, sewer: SewerDesign, problem: Problem) -> None:
    barrels = sewer.barrels if sewer.barrels > 1 else None
    pipe = _add(
        parent,
        "Pipe",
        name=sewer.id,
        refStart=sewer.upstream,
        refEnd=sewer.downstream,
        desc=barrels and f"{barrels} barrels",
        length=sewer.length,
        slope=sewer.slope,
        state="existing" if sewer.existing else "proposed",
    )
    common, per_length = (
        {"mannings": sewer.roughness, "material": sewer.material},
        problem.units.sizes_per_length,
    )
    height, span = sewer.diameter / per_length, (sewer.span or 0.0) / per_length
    if sewer.shape == "circular":
        _add(pipe, "CircPipe", diameter=_to_diameter_unit(sewer.diameter, problem), **common)
    elif sewer.shape == "box":
        _add(pipe, "RectPipe", height=height, width=span, **common)
    else:
        _add(pipe, "ElliPipe", height=height, span=span, desc="Pipe arch", **common)
    levels = {"hglUp": sewer.hgl_upstream, "hglDown": sewer.hgl_downstream}
    _add(pipe, "PipeFlow", flowIn=sewer.design_flow, **levels)
    _add_feature(pipe, barrels=barrels, shape="arch" if sewer.shape == "arch" else None)
