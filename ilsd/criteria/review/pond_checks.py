"""The checks of the ponds, and of the discharge that each outfall is permitted."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from ilsd.criteria.review.printed import NOISE, PrintedDesign
from ilsd.model.network import Manhole
from ilsd.model.review import CheckGroup

# Each row has a manhole, the value there, and its limit. None in either leaves the row out.
Rows = Sequence[tuple[Manhole, float | None, float | None]]


def check_ponds(printed: PrintedDesign) -> Iterator[CheckGroup]:
    """Yield the checks of each pond's outflow and volume and, if it is routed, of its shape."""
    problem, design, units = printed.problem, printed.given, printed.problem.units
    pairs = [(printed.records[k], design.sewers[k]) for k in np.flatnonzero(printed.has_pond)]
    outflows: list[tuple[Manhole, float | None, float | None]]
    outflows = [(given.upstream, laid.design_flow, given.max_outflow) for given, laid in pairs]
    outflows += _sum_discharges(printed)
    yield _check("max_outflow", "outflow", units.flow, "maximum", outflows)
    volumes = [
        (given.upstream, laid.storage, given.max_storage)
        for given, laid in pairs
        if given.storage == "detention"
    ]
    yield _check("max_storage", "pond volume", units.volume, "maximum", volumes)

    sites = {given.upstream: given for given, _ in pairs}
    ponds = [(pond, sites[pond.id]) for pond in design.ponds]
    needed = problem.criteria.freeboard or 0.0
    rooms = [(p.id, p.rim - max(p.max_level, p.check_level or -np.inf), needed) for p, _ in ponds]
    yield _check("freeboard", "freeboard of the pond", units.length, "minimum", rooms)
    areas = [(pond.id, pond.top_area, site.max_area) for pond, site in ponds]
    yield _check("max_area", "pond area", f"sq.{units.length}", "maximum", areas)
    depths = [(p.id, p.max_level - p.floor, problem.max_pond_depth_of(site)) for p, site in ponds]
    yield _check("max_pond_depth", "pond depth", units.length, "maximum", depths)
    orifices = [(pond.id, pond.orifice_diameter, problem.min_orifice) for pond, _ in ponds]
    yield _check("min_orifice", "orifice", units.size, "minimum", orifices)


def _sum_discharges(printed: PrintedDesign) -> Rows:
    """Return for each outfall the sum of the design flows that end there, and its permit."""
    flows: dict[Manhole, float] = defaultdict(float)
    for number in np.flatnonzero(printed.tree.parent < 0).tolist():
        flows[printed.records[number].downstream] += printed.given.sewers[number].design_flow
    return [
        (each.manhole, flows[each.manhole], each.max_outflow) for each in printed.problem.outlets
    ]


def _check(criterion: str, quantity: str, unit: str, bound: str, rows: Rows) -> CheckGroup:
    values, limits = np.array([row[1:] for row in rows], dtype=float).reshape(-1, 2).T
    applies = np.isfinite(values) & np.isfinite(limits)
    manholes = [row[0] for row, counts in zip(rows, applies, strict=True) if counts]
    values, limits = values[applies], limits[applies]
    margins = values - limits if bound == "minimum" else limits - values
    passes = margins >= -NOISE * np.maximum(abs(limits), 0.5)
    sewers = [None] * len(manholes)
    return CheckGroup(criterion, quantity, unit, bound, sewers, manholes, values, limits, passes)
