"""The plan positions of manholes, from the table that --coordinates names."""

from pathlib import Path

from ilsd.files.faults import Faults
from ilsd.files.tables.form import Form, FormColumn
from ilsd.files.tables.numbers import parse_number
from ilsd.files.tables.reader import Row, TableReader
from ilsd.model.errors import InputError
from ilsd.model.network import Manhole
from ilsd.model.problem import Problem, Source, with_source
from ilsd.model.text import quote

FORM = Form(
    "coordinates",
    (
        FormColumn(
            "manhole",
            "text",
            "",
            True,
            r"(manhole|node|mh|name|junction).*|id(_.*)?",
            ("facility_?id|asset_?id|label",),
        ),
        FormColumn("x", "number", "plan", True, r"x(_.*)?|(xcoord|east).*", from_shape="@x"),
        FormColumn("y", "number", "plan", True, r"y(_.*)?|(ycoord|north).*", from_shape="@y"),
    ),
    loose=True,
)


def with_coordinates(
    problem: Problem, data: bytes, name: str, sheet: str | None = None, encoding: str | None = None
) -> tuple[Problem, list[str]]:
    """Return the problem with the table's points in place of its own, and the table's warnings."""
    faults, manholes = Faults(Path(name).parent), problem.grounds()
    points: dict[Manhole, tuple[float, float]] = {}
    tables = TableReader(problem.units, faults, encoding, crs=problem.crs)
    for row in tables.rows(data, name, FORM, sheet):
        if row.sound and (manhole := _read_manhole(row, problem)) is not None:
            point = row.values["x"], row.values["y"]
            if points.setdefault(manhole, point) != point:
                row.error("manhole", f"manhole {manhole} is given twice, at different places")
    faults.raise_any()
    if points.keys().isdisjoint(manholes):
        raise InputError(f"{name}: error: no coordinates for any manhole of the network")
    points = {manhole: point for manhole, point in points.items() if manhole in manholes}
    source = problem.source or Source((), ())
    source = source._replace(warnings=(*source.warnings, *faults.warnings))
    changed = with_source(problem, source, coordinates={**problem.coordinates, **points})
    if tables.plane and tables.plane.crs:
        plane = tables.plane
        changed = with_source(changed, source, crs=plane.crs, geographic_crs=plane.geographic)
    return changed, faults.warnings


def _read_manhole(row: Row, problem: Problem) -> Manhole | None:
    text: str = row.values["manhole"]
    if isinstance(problem.outlet.manhole, str):
        return text
    if text.startswith("#"):
        return None
    number = parse_number(text)
    # No manhole has a fraction, so 1.200 is 1200, unless it is 1.000.
    if number and not number.unit and (number.value.is_integer() or number.two_ways):
        grouped = not number.value.is_integer() or number.mark == ","
        return int(number.read("" if grouped else number.mark))
    row.error("manhole", f"the manhole {quote(text)} is not a whole number")
    return None
