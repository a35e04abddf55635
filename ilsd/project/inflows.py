"""The table of supplied inflows, read and written: steady flows, triangles and series."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from ilsd.files.tables.form import Form, FormColumn
from ilsd.files.tables.reader import Row
from ilsd.files.tables.writer import pick_stated
from ilsd.model.inflows import (
    Inflow,
    SteadyInflow,
    SuppliedInflow,
    TabulatedInflow,
    TriangularInflow,
)
from ilsd.model.limits import MAX_STEPS
from ilsd.project.network_columns import MANHOLE

INFLOWS = Form(
    "inflows",
    (
        MANHOLE,
        FormColumn("time", "number", "minutes", aliases=r"minutes?|t"),
        FormColumn("flow", "number", "flow", aliases=r"(steady_|in)flow|q"),
        FormColumn("peak", "number", "flow", aliases=r"peak_flow|qp"),
        FormColumn("duration", "number", "minutes"),
        FormColumn("start", "number", "minutes", aliases="start_time"),
        FormColumn("peak_ratio", "number", "fraction"),
        FormColumn("base_before", "number", "flow"),
        FormColumn("base_after", "number", "flow"),
        FormColumn("interval", "number", "minutes", aliases=r"(time_)?step"),
        FormColumn("flows", "series", "flow", aliases="series|ordinates"),
    ),
)
_TIMING = ("start", "base_before", "base_after", "interval")
_TRIANGLE = ("peak", "duration", "peak_ratio")
# The times of a series are taken to this share of a minute, which holds seconds and hundredths.
_TICKS = 600


def read_inflows(rows: Sequence[Row]) -> Iterator[Inflow]:
    """Yield the steady flows and hydrographs that the rows give."""
    series: dict[str, list[Row]] = defaultdict(list)
    for row in rows:
        if "manhole" not in row.values:
            continue
        if "time" not in row.values:
            for inflow in _read_row(row):
                row.faults.credit(inflow, row)
                yield inflow
        elif others := row.pick(*_TIMING, *_TRIANGLE, "flows"):
            row.error(min(others), f"a row with a time holds one flow, and no {min(others)}")
        elif row.needs("a row with a time", "flow"):
            series[row.values["manhole"]].append(row)
    yield from filter(None, map(_join_points, series.values()))


def _read_row(row: Row) -> Iterator[Inflow]:
    """Yield the inflows of one row. A steady flow may share it with a hydrograph."""
    manhole, triangle = row.values["manhole"], row.pick(*_TRIANGLE)
    if "flow" in row.values:
        yield SteadyInflow(manhole, row.values["flow"])
    if triangle and "flows" in row.values:
        row.error(min(triangle), f"a series of flows has no {min(triangle)}; keep one")
    elif "flows" in row.values:
        if row.needs("a series of flows", "interval"):
            yield TabulatedInflow(manhole, **row.pick("flows", *_TIMING))
    elif triangle or row.pick(*_TIMING):
        if row.needs("a triangular hydrograph", "peak", "duration"):
            yield TriangularInflow(manhole, **triangle, **row.pick(*_TIMING))
    elif "flow" not in row.values and row.sound:
        row.error("", "an inflow needs a steady flow, a peak and a duration, or a series of flows")


def _join_points(rows: list[Row]) -> Inflow | None:
    """Join one manhole's rows of time and flow by straight lines, held at both ends."""
    for row in rows:
        for key, value in row.pick("time", "flow").items():
            if not 0 <= value < 1e9 and row.sound:
                row.error(key, f"{key} must be from 0 to 1e+09, not {value:g}")
    if not all(row.sound for row in rows):
        return None
    rows.sort(key=lambda row: row.values["time"])
    first, manhole = rows[0], rows[0].values["manhole"]
    ticks = [round(row.values["time"] * _TICKS) for row in rows]
    gaps = [after - before for before, after in pairwise(ticks)]
    if not gaps:
        first.error("time", f"the series of manhole {manhole} needs more than this one row")
    elif 0 in gaps:
        rows[gaps.index(0) + 1].error("time", f"manhole {manhole} has this time twice")
    elif sum(gaps) > MAX_STEPS * (step := math.gcd(*gaps)):
        text = f"the series of manhole {manhole} needs over {MAX_STEPS:,} equal steps"
        first.error("time", f"{text} of {step / _TICKS:g} min to meet its times; round them")
    else:
        given = [row.values["flow"] for row in rows]
        flows = np.interp(np.arange(ticks[0], ticks[-1] + 1, step), ticks, given).tolist()
        timing = step / _TICKS, first.values["time"], given[0], given[-1]
        first.faults.credit(inflow := TabulatedInflow(manhole, tuple(flows), *timing), first)
        return inflow
    return None


def write_inflow_rows(
    inflows: Sequence[SuppliedInflow], routing_step: float
) -> Iterator[dict[str, Any]]:
    """Yield the row of each supplied inflow."""
    for inflow in inflows:
        yield ({"interval": routing_step} if hasattr(inflow, "flows") else {}) | pick_stated(inflow)
