"""The units that a LandXML file states, and those of pipe sizes where it states none."""

from collections.abc import Sequence
from statistics import median
from typing import NamedTuple

from ilsd.landxml.document import Element
from ilsd.model.text import join_words, quote
from ilsd.model.units import ENGLISH, SI, Units

# In metres. The survey foot is 2 parts in a million longer, which matters to coordinates alone,
# and those stay in the file's own foot.
_LENGTHS = {
    "inch": 0.0254,
    "foot": 0.3048,
    "feet": 0.3048,
    "ussurveyfoot": 0.3048,
    "mile": 1609.344,
    "miles": 1609.344,
    "millimeter": 0.001,
    "centimeter": 0.01,
    "meter": 1.0,
    "kilometer": 1000.0,
}
_CUBIC_FOOT = 0.3048**3
_US_GALLON = 231 * 0.0254**3
# In m³/s.
_FLOWS = {
    "cubicfeetsecond": _CUBIC_FOOT,
    "us_gallonperminute": _US_GALLON / 60,
    "us_gallonperday": _US_GALLON / 86_400,
    "acrefeetday": 43_560 * _CUBIC_FOOT / 86_400,
    "cubicmetersecond": 1.0,
    "literpersecond": 0.001,
    "literperminute": 0.001 / 60,
}


class FileUnits(NamedTuple):
    """A `Metric` or `Imperial` element, with the system of the project that it is read into."""

    stated: Element
    system: Units

    def get_unit(self, attribute: str) -> str:
        """Return one unit's name in lower case, such as that of "linearUnit"; empty if unstated."""
        return self.stated.get(attribute).lower().replace("metre", "meter")

    def find_scale(self, attribute: str, default: str = "") -> float:
        """Return the factor from one of the file's units of length to feet or metres."""
        return find_length_scale(self.get_unit(attribute) or default, attribute, self.system)

    @property
    def length_scale(self) -> float:
        return self.find_scale("linearUnit")

    @property
    def level_scale(self) -> float:
        """Return the factor for elevations.

        The schema's default is the metre even in an Imperial file, but exports mean their own unit.
        """
        return self.find_scale("elevationUnit", self.get_unit("linearUnit"))

    @property
    def flow_scale(self) -> float | None:
        """Return the factor to cfs or m³/s, or None if the file names no known unit of flow."""
        size = _FLOWS.get(self.get_unit("flowUnit"))
        return size and size / (_CUBIC_FOOT if self.system == ENGLISH else 1.0)


def read_units(holder: Element, outer: FileUnits | None = None) -> FileUnits | None:
    """Return the units that an element states, or else the `outer` ones.

    `Structs` and `Pipes` may have their own, which are converted to the system of the whole file.
    """
    for units in holder.find_all("Units"):
        if stated := units.find("Metric", "Imperial"):
            return FileUnits(
                stated, outer.system if outer else SI if stated.tag == "Metric" else ENGLISH
            )
    return outer


def find_length_scale(unit: str, attribute: str, system: Units) -> float:
    """Return the factor from a unit to feet or metres. Raise ValueError if it is unknown."""
    if unit not in _LENGTHS:
        known = join_words(("inch", "foot", "USSurveyFoot", "millimeter", "centimeter", "meter"))
        raise ValueError(f"{attribute} must be a unit such as {known}, not {quote(unit)}")
    return _LENGTHS[unit] / (0.3048 if system == ENGLISH else 1.0)


def infer_size_unit(sizes: Sequence[float], is_metric: bool, is_round: bool) -> str | None:
    """Return the one unit in which these are the sizes of sewers, or None if there is no telling.

    Few round sewers are under 6 in. or over 6 ft wide, and few boxes under 12 in. or over 12 ft
    high. No sewer is 10 m high, or under 100 mm.

    >>> infer_size_unit([1.25, 1.5, 8.0], False, True), infer_size_unit([300, 450], True, True)
    ('foot', 'millimeter')
    """
    usual = median(sizes)
    if is_metric:
        return "meter" if usual < 10 else "millimeter" if usual >= 100 else None
    return "foot" if usual < (6 if is_round else 12) else "inch"
