"""The standard sheets on which the PDF and the workbook print, all of them landscape."""

from typing import NamedTuple

from ilsd.model.units import Units

POINTS_PER_INCH = 72.0
POINTS_PER_MM = POINTS_PER_INCH / 25.4


class Paper(NamedTuple):
    """One size of sheet, in points."""

    name: str
    width: float
    height: float
    excel_code: int


PAPERS = {
    "letter": Paper("Letter", 11 * POINTS_PER_INCH, 8.5 * POINTS_PER_INCH, 1),
    "11x17": Paper("11 × 17", 17 * POINTS_PER_INCH, 11 * POINTS_PER_INCH, 3),
    "a4": Paper("A4", 297 * POINTS_PER_MM, 210 * POINTS_PER_MM, 9),
    "a3": Paper("A3", 420 * POINTS_PER_MM, 297 * POINTS_PER_MM, 8),
}


def usual_papers(units: Units) -> tuple[Paper, Paper]:
    """Return the small and the large sheet that go with these units."""
    small, large = ("letter", "11x17") if units.name == "english" else ("a4", "a3")
    return PAPERS[small], PAPERS[large]
