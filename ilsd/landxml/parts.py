"""The structures and pipes of the chosen networks, with their names, units and numbers."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ilsd.files.drawings import DrawingOptions
from ilsd.files.faults import Faults
from ilsd.files.messages import Place
from ilsd.files.tables.grid import clean_cell
from ilsd.landxml.document import Element, parse_number
from ilsd.landxml.units import FileUnits, read_units
from ilsd.model.limits import MAX_MANHOLES
from ilsd.model.text import quote

# The `code` of the features in which ilsd writes what the schema has no attribute for.
FEATURE_CODE = "ilsd"


class Part(NamedTuple):
    """A structure or a pipe."""

    element: Element
    network: Element
    units: FileUnits
    id: str  # its name, with its network's in brackets where two networks use that name

    def get_property(self, label: str) -> Element | None:
        """Return a property that ilsd wrote."""
        features = (f for f in self.element.find_all("Feature") if f.get("code") == FEATURE_CODE)
        found = (each for feature in features for each in feature.find_all("Property"))
        return next((each for each in found if each.get("label") == label), None)


@dataclass
class PartReader:
    """Reads the numbers of parts, and reports what is wrong with them."""

    file: str
    faults: Faults
    options: DrawingOptions
    points: Mapping[str, str]  # the text of each CgPoint

    def error(self, part: Part, text: str, note: str = "", gap: str = "") -> None:
        self.faults.error(Place(self.file, part.element.line, str(part.element)), text, note, gap)

    def warn(self, part: Part, text: str) -> None:
        self.faults.warn(Place(self.file, part.element.line), text)

    def read_number(
        self, part: Part, element: Element | None, attribute: str, scale: float = 1.0
    ) -> float | None:
        """Return an attribute of the part or of an element in it; None if it is blank or wrong."""
        if element is None or not (text := element.get(attribute)):
            return None
        try:
            return _convert(parse_number(text), scale)
        except ValueError as error:
            place = Place(self.file, element.line, str(part.element))
            self.faults.error(place, f"{attribute}: {error}")
            return None

    def read_center(self, part: Part) -> tuple[float, float] | None:
        """Return the easting and northing (ft or m) of the part's center, if it has one."""
        if (center := part.element.find("Center")) is None:
            return None
        text, reference = center.text, center.get("pntRef")
        if reference and not text.split():
            if reference not in self.points:
                self.error(
                    part, f"its Center names the point {quote(reference)}, which is not there"
                )
            text = self.points.get(reference, "")
        if not (numbers := text.split()):
            return None
        try:
            if len(numbers) not in (2, 3):
                raise ValueError(f"{quote(text.strip())} is not a northing and an easting")
            northing, easting = (
                _convert(parse_number(n), part.units.length_scale) for n in numbers[:2]
            )
        except ValueError as error:
            self.error(part, f"Center: {error}")
            return None
        return easting, northing


def _convert(value: float, scale: float) -> float:
    """Return a value in the project's units, without the noise that converting adds."""
    return value if scale == 1 else round(value * scale, 7)


def list_parts(
    networks: Sequence[Element], tag: str, units: FileUnits, reader: PartReader
) -> list[Part]:
    """Return every "Struct" or every "Pipe" of the networks."""
    parts = []
    for network in networks:
        for holder in (network, *network.find_all(f"{tag}s")):
            own = read_units(holder, units) or units
            _check_units(own, reader)
            parts += [
                Part(e, network, own, clean_cell(e.get("name"))) for e in holder.find_all(tag)
            ]
    if len(parts) > MAX_MANHOLES:
        reader.error(
            parts[MAX_MANHOLES], f"the networks are over the limit of {MAX_MANHOLES:,} parts"
        )
        reader.faults.raise_any()
    networks_using = Counter(name for name, _ in {(part.id, part.network) for part in parts})
    for index, part in enumerate(parts):
        if not part.id:
            reader.error(part, f"a {tag} needs its name")
        elif networks_using[part.id] > 1:
            parts[index] = part._replace(id=f"{part.id} ({clean_cell(part.network.get('name'))})")
    return parts


def _check_units(units: FileUnits, reader: PartReader) -> None:
    """Raise InputError unless every unit of length that the file states is known."""
    try:
        units.find_scale("linearUnit")
        for attribute in ("elevationUnit", "diameterUnit", "widthUnit", "heightUnit"):
            units.find_scale(attribute, "meter")
    except ValueError as error:
        reader.faults.error(Place(reader.file, units.stated.line), str(error))
        reader.faults.raise_any()
