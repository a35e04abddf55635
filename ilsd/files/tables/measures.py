"""The units that a table may state, and the factor from each to the project's own."""

import re
import unicodedata
from fractions import Fraction
from typing import Literal

from ilsd.model.units import Units

# A "plan" coordinate is kept in whatever unit it has.
Quantity = Literal[
    "", "plan", "length", "size", "rain", "area", "volume", "flow", "intensity", "minutes",
    "fraction", "percent", "daily", "daily_per_area", "footprint",
]  # fmt: skip

_LENGTHS = {
    "english": {"ft feet foot usft '": "1", 'in inch inches "': "1/12", "yd": "3", "mi": "5280"},
    "si": {
        "m metre metres meter meters maod masl": "1",
        "cm": "0.01",
        "mm millimetres millimeters": "0.001",
        "km": "1000",
    },
}
_RATIOS = {"": {"ftft mm fraction ratio": "1", "% percent pct": "0.01", "‰ permille": "0.001"}}
# For each quantity and unit system: the spellings of a unit, and its size.
_SIZES: dict[Quantity, dict[str, dict[str, str]]] = {
    "length": _LENGTHS,
    "size": _LENGTHS,
    "rain": _LENGTHS,
    "area": {
        "english": {"ac acre acres": "1", "sqft ft2 sf": "1/43560", "sqmi mi2": "640"},
        "si": {"ha hectare hectares": "1", "sqm m2": "0.0001", "sqkm km2": "100"},
    },
    "footprint": {
        "english": {"sqft ft2 sf": "1", "ac acre acres": "43560"},
        "si": {"sqm m2": "1", "ha hectare hectares": "10000"},
    },
    "volume": {
        "english": {"cuft ft3 cf": "1", "cuyd yd3 cy": "27", "acft acreft af": "43560"},
        "si": {"cum m3": "1", "l litres liters": "0.001"},
    },
    "flow": {
        # A US gallon is 231 cubic inches.
        "english": {"cfs ft3s cufts": "1", "gpm": "231/103680", "mgd": "231000000/149299200"},
        "si": {"cms m3s cums cumecs": "1", "ls lps lsec": "0.001", "m3h m3hr": "1/3600"},
    },
    "intensity": {
        "english": {"inh inhr inchhr incheshour inchesperhour inperhr iph": "1"},
        "si": {"mmh mmhr mmhour mmperhour millimetreshour millimetershour": "1"},
    },
    "minutes": {
        "": {
            "min mins minute minutes": "1",
            "s sec secs seconds": "1/60",
            "h hr hrs hour hours": "60",
            "day days": "1440",
        }
    },
    "daily": {
        "english": {"gpd gpcd galday gald galcapday galpersonday gallonsperday": "1"},
        "si": {"lpd lpcd lday ld lcd lcapday lpersonday litresperday": "1", "m3day m3d": "1000"},
    },
    "daily_per_area": {
        "english": {
            "gpad gpdac gpdacre galdayacre galacreday galacday": "1",
            "cfsac cfsacre": "149299200/231",
        },
        "si": {"ldayha ldha lhaday lhad": "1", "lsha lhas": "86400", "m3sha": "86400000"},
    },
    "fraction": _RATIOS,
    "percent": _RATIOS,
}
_UNITS = {
    quantity: {
        spelling: (system, Fraction(size))
        for system, sizes in systems.items()
        for spellings, size in sizes.items()
        for spelling in spellings.split()
    }
    for quantity, systems in _SIZES.items()
}
_SPELLINGS = {spelling for units in _UNITS.values() for spelling in units}
_MULTIPLIER = re.compile(r"(?<![\d.])10+(?!\d)|thousand|million|hundred", re.IGNORECASE)
_FOOT = Fraction("0.3048")
# Between the two units of size 1.
_SI_PER_ENGLISH = {
    **dict.fromkeys(("length", "size", "rain"), _FOOT),
    **dict.fromkeys(("volume", "flow"), _FOOT**3),
    "footprint": _FOOT**2,
    "area": _FOOT**2 * 43560 / 10000,
}
# The project's own unit, where it is not the one of size 1.
_OWN = {("size", "english"): "in", ("rain", "english"): "in", ("rain", "si"): "mm"}


def _normalize(text: str) -> str:
    return re.sub(r"[\s._/^()\[\]{}-]", "", unicodedata.normalize("NFKC", text).casefold())


def is_unit(text: str) -> bool:
    """Tell whether the text is a known unit of any quantity."""
    return _normalize(text) in _SPELLINGS


def find_factor(
    unit: str, quantity: Quantity, units: Units, converts: bool = False
) -> Fraction | None:
    """Return the factor from this unit to the project's, or None if the unit is unknown.

    Raise ValueError for a unit of another quantity, or of the other system unless it `converts`.

    >>> from ilsd.model.units import SI
    >>> find_factor("mm", "size", SI), find_factor("m AOD", "length", SI)
    (Fraction(1, 1000), Fraction(1, 1))
    >>> find_factor("%", "fraction", SI)
    Fraction(1, 100)
    """
    if quantity not in _UNITS or not _normalize(unit):
        return Fraction(1)
    if _MULTIPLIER.search(unit):
        raise ValueError(f"the unit {unit} has a multiplier; give the values in a plain unit")
    known, parts = _UNITS[quantity], re.split(r"[\s,]+", unit.strip())
    # Beside another word that is a unit, or ahead of any, "in" is no inch.
    if len(parts) > 1 and (_normalize(parts[0]) == "in" or sum(map(is_unit, parts)) > 1):
        parts = [part for part in parts if part.casefold() != "in"]
    for spelling in map(_normalize, (unit, "".join(parts), *parts)):
        if spelling in known:
            system, size = known[spelling]
            if system not in ("", units.name) and converts and quantity in _SI_PER_ENGLISH:
                size *= _SI_PER_ENGLISH[quantity] ** (1 if units.name == "si" else -1)
            elif system not in ("", units.name):
                raise ValueError(
                    f"the unit {unit} is {'SI' if system == 'si' else 'English'}, "
                    f'but the project has units = "{units.name}"'
                )
            own = "%" if quantity == "percent" else _OWN.get((quantity, units.name))
            return size / known[own][1] if own else size
    if is_unit(unit):
        raise ValueError(f"{unit} is not a unit of this column")
    return None
