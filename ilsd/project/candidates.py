"""The table of candidate streets, among which a layout is chosen."""

from collections.abc import Iterator, Sequence

from ilsd.files.tables.form import Form, FormColumn
from ilsd.files.tables.reader import Row
from ilsd.model.candidates import Candidate
from ilsd.model.inflows import Inflow, RationalCatchment, SteadyInflow
from ilsd.model.limits import MAX_STREETS
from ilsd.project.catchments import AREA, INLET_TIME, RUNOFF_COEFFICIENT, read_inlet_time
from ilsd.project.network import StreetRow
from ilsd.project.network_columns import PIPES

_OF_PIPES = ("from", "to", "length", "damage_cost")
_OF_CATCHMENT = ("area", "runoff_coefficient", *(column.key for column in INLET_TIME))
CANDIDATES = Form(
    "candidates",
    (
        FormColumn("id", "text", aliases=r"(street|pipe|link)(_?(id|no|number|name))?|name"),
        *(column for column in PIPES.columns if column.key in _OF_PIPES),
        FormColumn("required", "flag"),
        FormColumn("one_way", "flag"),
        FormColumn("flow", "number", "flow", aliases=r"(steady_|in)flow|q"),
        AREA._replace(needed=False),
        RUNOFF_COEFFICIENT,
        *INLET_TIME,
    ),
    most_rows=MAX_STREETS,
)


def read_candidates(streets: Sequence[StreetRow]) -> Iterator[Candidate]:
    """Yield the candidate of each row. A street with water of its own is required by default."""
    for row, forward, backward in streets:
        inflows = tuple(_read_street_inflows(row))
        candidate = Candidate(
            forward,
            None if row.values.get("one_way") else backward,
            row.values.get("required", bool(inflows)),
            inflows,
        )
        for record in (candidate, *inflows):
            row.faults.credit(record, row)
        yield candidate


def _read_street_inflows(row: Row) -> Iterator[Inflow]:
    corner = row.values["from"]
    if flow := row.values.get("flow"):
        yield SteadyInflow(corner, flow)
    # A coefficient or a time may be filled down the whole table, beside an area of 0.
    has_catchment = row.pick(*_OF_CATCHMENT) and row.values.get("area") != 0
    if has_catchment and row.needs("a street with a catchment", "area", "runoff_coefficient"):
        area, coefficient = row.values["area"], row.values["runoff_coefficient"]
        yield RationalCatchment(corner, area, coefficient, read_inlet_time(row))
