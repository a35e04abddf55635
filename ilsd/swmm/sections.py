"""Gives each closed conduit of a model a shape that ilsd's own hydraulics know.

Those are the circle, the box and the pipe arch. Any other closed shape is stood in for by a box or
an arch of the same rise and the same just-full capacity. SWMM itself always runs the true shape.
"""

import math
import re
from collections.abc import Callable, Mapping
from typing import NamedTuple

from ilsd.hydraulics import part_full, sections
from ilsd.hydraulics.sections import Wetted
from ilsd.model.network import Shape
from ilsd.swmm.runnable import own_name
from ilsd.swmm.text import InputRow, key

# Full area over the rise squared, and full hydraulic radius over the rise, as SWMM 5.2.4 has them.
_PROPORTIONS = {
    "EGG": (0.5105, 0.1931),
    "HORSESHOE": (0.8293, 0.2538),
    "GOTHIC": (0.6554, 0.2269),
    "CATENARY": (0.70277, 0.23172),
    "SEMIELLIPTICAL": (0.785, 0.242),
    "BASKETHANDLE": (0.7862, 0.2464),
    "SEMICIRCULAR": (1.2697, 0.2946),
}
# An ellipse has these for its minor axis, whatever its major axis is said to be.
_ELLIPSE = 1.2692, 0.3061
# These may be given by a size code or a curve, so SWMM's own report is asked.
_REPORTED = (
    *("HORIZ_ELLIPSE", "VERT_ELLIPSE", "ARCH"),
    *("RECT_TRIANGULAR", "RECT_ROUND", "MODBASKETHANDLE", "CUSTOM"),
)
_SUMMARY_ROW = re.compile(r"^  (\S+) +\S+ +([\d.]+) +([\d.]+) +([\d.]+) +[\d.]+ +\d+ ", re.M)
# The report's figures have two decimals.
_REPORT_ROUNDING = 0.0051


class ClosedSection(NamedTuple):
    """One barrel has this section, in feet or metres. The rise includes any silt."""

    shape: Shape
    rise: float
    span: float | None


class FullSection(NamedTuple):
    """One barrel has these when it is just full, in feet or metres."""

    rise: float
    area: float
    radius: float  # hydraulic


def read_section_summary(report: str) -> dict[bytes, FullSection]:
    """Return the sections in SWMM's report, by the `key` of each conduit's name."""
    summary = report.partition("\n  Cross Section Summary")[2].partition("---\n")[2]
    rows = _SUMMARY_ROW.findall(summary.partition("\n\n")[0])
    return {key(own_name(name)): FullSection(*map(float, sizes)) for name, *sizes in rows}


def silt_depth(row: InputRow) -> float:
    """Return the depth of silt in a conduit, by which SWMM raises its inverts."""
    return row.number(3) if row.begins(1, "FILLED_CIRCULAR") else 0.0


def describe_section(row: InputRow, reported: Mapping[bytes, FullSection]) -> ClosedSection | None:
    """Return the section for a row of [XSECTIONS]; None for an open channel or a force main."""
    if row.begins(1, "CIRCULAR"):
        return ClosedSection("circular", row.number(2), None)
    if row.begins(1, "RECT_CLOSED"):
        return ClosedSection("box", row.number(2), row.number(3))
    full = _find_full_section(row, reported)
    if full is None or min(full) <= 0:
        return None
    if row.begins(1, "ARCH"):
        return ClosedSection("arch", full.rise, _match_span(sections.arch, full))
    box, arch = (_match_span(wetted, full) for wetted in (sections.box, sections.arch))
    areas = box * full.rise, float(sections.arch(full.rise, full.rise, arch).area)
    if abs(areas[0] - full.area) < abs(areas[1] - full.area):
        return ClosedSection("box", full.rise, box)
    return ClosedSection("arch", full.rise, arch)


def _find_full_section(row: InputRow, reported: Mapping[bytes, FullSection]) -> FullSection | None:
    rise, width, size_code = row.number(2), row.number(3), row.number(4)
    if shape := next((shape for shape in _PROPORTIONS if row.begins(1, shape)), None):
        area, radius = _PROPORTIONS[shape]
        return FullSection(rise, area * rise**2, radius * rise)
    if row.begins(1, "FILLED_CIRCULAR"):
        silt = part_full.circle(max(silt_depth(row), 1e-9 * rise), rise)
        area = math.pi * rise**2 / 4 - silt.area
        perimeter = math.pi * rise - silt.area / silt.radius + silt.width
        return FullSection(rise, float(area), float(area / perimeter))
    if width and not size_code:
        if row.begins(1, "HORIZ_ELLIPSE") or row.begins(1, "VERT_ELLIPSE"):
            minor = rise if row.begins(1, "HORIZ") else width
            return FullSection(rise, _ELLIPSE[0] * minor**2, _ELLIPSE[1] * minor)
        if row.begins(1, "ARCH"):
            wetted = sections.arch(rise, rise, width)
            return FullSection(rise, float(wetted.area), float(wetted.radius))
    full = reported.get(key(row.words[0])) if row.word(1).startswith(_REPORTED) else None
    return full._replace(rise=rise) if full and abs(full.rise - rise) < _REPORT_ROUNDING else full


def _match_span(wetted: Callable[[float, float, float], Wetted], full: FullSection) -> float:
    """Return the span at which a shape of this rise has the same `A·R^(2/3)`."""
    wanted, span = full.area * full.radius ** (2 / 3), full.rise
    # Conveyance grows as the span to a power of 1 to 5/3, so each step cuts the error to a third.
    for _ in range(20):
        section = wetted(full.rise, full.rise, span)
        span *= float(wanted / (section.area * section.radius ** (2 / 3))) ** 0.75
    return span
