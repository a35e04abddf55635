"""Whether a rainfall file holds depths or intensities, and in what unit."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ilsd.model.text import quote
from ilsd.model.units import ENGLISH, MINUTES_PER_HOUR, SI, Units

_ATLAS_TITLE = re.compile(r"point precipitation frequency estimates *\((.*)\)")
_ATLAS_UNIT = re.compile(r"(inches|millimeters)(/hour)?")
_INCH = r"inch(?:es)?\b|in\.?(?= ?(?:/|per |[)\]]|hr?\b|$))"
_UNIT = re.compile(rf"\b(?:({_INCH})|mm\b|millimet\w+)(?:(?: ?/ ?| per | )(h)(?:r|our)?\b)?")
_OTHER_UNIT = re.compile(r"\bcm\b|(/ ?|per )(min|minute|s|sec|d|day)\b")


class RainMeasure(NamedTuple):
    """Whether a table of rain holds depths or intensities, and in what unit."""

    units: Units
    is_depth: bool | None  # None where the file does not say

    def intensity(self, value: float, minutes: float, units: Units) -> float:
        hourly = value * MINUTES_PER_HOUR / minutes if self.is_depth else value
        return hourly if self.units == units else hourly * units.inch / self.units.inch


def read_atlas_measure(above: Sequence[str]) -> RainMeasure:
    """Return the measure in the lines above an Atlas 14 table, or raise ValueError."""
    text = "\n".join(above).lower()
    if not (title := _ATLAS_TITLE.search(text)):
        raise ValueError(
            'the line "Point precipitation frequency estimates (...)" is missing above this '
            "table, so its unit is unknown"
        )
    if not (unit := _ATLAS_UNIT.fullmatch(title[1].strip())):
        raise ValueError(
            f"the unit {quote(title[1])} is not one of Atlas 14's: inches, inches/hour, "
            "millimeters or millimeters/hour"
        )
    if (other := "intensity" if unit[2] is None else "depth") in text.partition("data type:")[2][
        :30
    ]:
        raise ValueError(f"the data type is {other}, but the unit is {unit[0]}")
    if "annual maximum" in text:
        raise ValueError("this is the annual maximum series; download the partial duration series")
    if re.search(r"at (upper|lower) bound", text):
        raise ValueError("this table is a bound of the confidence interval, not the estimates")
    return RainMeasure(ENGLISH if unit[1] == "inches" else SI, unit[2] is None)


def read_stated_measure(labels: Sequence[str], titles: Sequence[str], units: Units) -> RainMeasure:
    """Return the measure in a column's heading or the titles above it, or raise ValueError."""
    system, is_depth = None, None
    for text in (each.lower().replace("_", " ") for each in (" ".join(labels), *titles)):
        if system is None and _OTHER_UNIT.search(text):
            raise ValueError(f"{quote(text)}: rain must be in inches or mm, in all or per hour")
        unit = _UNIT.search(text)
        if system is None and unit:
            system = ENGLISH if unit[1] else SI
        if is_depth is None and (unit or re.search("depth|intensit", text)):
            is_depth = not ("intensit" in text or (unit and unit[2]))
    return RainMeasure(system or units, is_depth)
