"""Writes a routed pond as it was designed: its own storage curve and its own orifice.

Nothing limits its flow and no storage is added, so SWMM can find it wanting.
"""

from collections.abc import Iterator

from ilsd.model.ponds import PondDesign
from ilsd.model.result import SewerDesign
from ilsd.model.units import Units
from ilsd.swmm.export.cells import Cells, Sections
from ilsd.swmm.export.volume_ponds import MANHOLE_SQUARE_FEET
from ilsd.swmm.names import SwmmNames

# Where a pipe lies below the floor, the manhole widens into the pond over this height.
STEP_FEET = 0.01
# The pipe behind an orifice plate is closed, so it cannot flood under any head that could occur.
SEAL_FEET = 100.0


def write_pond(
    pond: PondDesign, sewer: SewerDesign, invert: float, names: SwmmNames, units: Units
) -> Sections:
    """Return the rows of the pond's node, which lies at `invert`, and of its outlet."""
    node, curve = names.start[pond.id], f"pond_{names.start[pond.id]}"
    depths = pond.rim - invert, pond.standing_level - invert if _is_wet(pond) else 0.0
    sections: Sections = {
        "STORAGE": [(node, invert, *depths, "TABULAR", curve, 0, 0)],
        "CURVES": list(write_curve(curve, _list_points(pond, invert, units))),
    }
    if pond.orifice_diameter is None:
        return sections
    mouth, orifice = names.mouth[pond.id], names.outlet[pond.id]
    water = max(pond.standing_level - sewer.upstream_invert, 0.0) if _is_wet(pond) else 0.0
    offset, diameter = pond.orifice_invert - invert, pond.orifice_diameter / units.sizes_per_length
    return sections | {
        "JUNCTIONS": [(mouth, sewer.upstream_invert, sewer.bore, water, SEAL_FEET * units.foot)],
        "ORIFICES": [(orifice, node, mouth, "SIDE", offset, pond.discharge_coefficient, "NO", 0)],
        "XSECTIONS": [(orifice, "CIRCULAR", diameter, 0, 0, 0)],
    }


def write_curve(name: str, points: list[tuple[float, float]]) -> Iterator[Cells]:
    """Yield the rows of a storage curve, from its depths and plan areas."""
    for number, point in enumerate(points):
        yield name, "" if number else "STORAGE", *point


def _is_wet(pond: PondDesign) -> bool:
    return pond.standing_level > pond.floor


def _list_points(pond: PondDesign, invert: float, units: Units) -> list[tuple[float, float]]:
    points = [(level - invert, area) for level, area in pond.stage_area]
    sump, shaft = points[0][0] - STEP_FEET * units.foot, MANHOLE_SQUARE_FEET * units.foot**2
    return [(0.0, shaft), (sump, shaft), *points] if sump > 0 else points
