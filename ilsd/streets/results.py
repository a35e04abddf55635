"""A finished design with its inlets and major system, and the warnings that they draw."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ilsd.model.network import Manhole
from ilsd.model.notices import Notice
from ilsd.model.problem import Problem
from ilsd.model.result import Design
from ilsd.model.streets import InletResult, StreetFlow, StreetResults
from ilsd.model.units import Units
from ilsd.streets.major import street_flows
from ilsd.streets.network import inlet_results

NOTICEABLE_CFS = 0.005  # prints as more than zero


def with_streets(design: Design) -> Design:
    """Return the design with its inlets and major system worked out, and their warnings."""
    problem = design.problem
    inlets = inlet_results(problem)
    major = tuple(street_flows(design, problem.streets)) if problem.streets else ()
    warnings = (
        *(notice for inlet in inlets for notice in _inlet_warnings(inlet, problem)),
        *(() if problem.ponds.method == "routed" else _bypass_warnings(inlets, design)),
        *_major_warnings(major, problem.units),
    )
    return replace(
        design, streets=StreetResults(inlets, major), warnings=design.warnings + warnings
    )


def _inlet_warnings(inlet: InletResult, problem: Problem) -> Iterator[Notice]:
    units, name = problem.units, f"inlet {inlet.id}"
    spread, depth = (f"{value:.2f} {units.length}" for value in (inlet.spread, inlet.depth))
    if "too wide" in inlet.conditions:
        text = (
            f"{name}: the spread of {spread} is more than criteria.max_spread, "
            f"{problem.criteria.max_spread:g} {units.length}; {_advise_spacing(inlet, units)}"
        )
        kind = "inlets have more spread than criteria.max_spread"
        yield Notice(text, kind, f"{name} ({spread})", inlet.spread)
    if "over curb" in inlet.conditions:
        text = f"{name}: the water is {depth} deep, and tops the curb (curb_height, or else 6 in.)"
        yield Notice(text, "inlets have water over the curb", f"{name} ({depth})", inlet.depth)
    if "over crown" in inlet.conditions:
        text = f"{name}: the water spreads {spread}, and crosses the crown of the street"
        yield Notice(text, "inlets have water over the crown", f"{name} ({spread})", inlet.spread)
    if inlet.bypass_to is None and inlet.bypass > NOTICEABLE_CFS * units.foot**3:
        flow = _flow(inlet.bypass, units)
        text = f"{name}: {flow} runs past it and leaves the system"
        yield Notice(text, "inlets let water leave the system", f"{name} ({flow})", inlet.bypass)


def _advise_spacing(inlet: InletResult, units: Units) -> str:
    """Say what spacing would keep the spread in bounds, rounded down so that it does."""
    if not inlet.max_area:
        return "no spacing would do, as the bypass from above is too much by itself"
    area = f"{_round_down(inlet.max_area)} {units.area}"
    if inlet.max_spacing is None:
        spacing = f"{_round_down(100 * inlet.max_area / inlet.area)}% of the present one"
    else:
        spacing = f"{_round_down(inlet.max_spacing)} {units.length}"
    return f"the maximum spacing is {spacing} ({area})"


def _round_down(value: float) -> str:
    """Round a positive value down to three figures, as text."""
    step = 10.0 ** (math.floor(math.log10(value)) - 2)
    return f"{math.floor(value / step + 1e-9) * step:g}"


def _bypass_warnings(inlets: Sequence[InletResult], design: Design) -> Iterator[Notice]:
    """Warn of bypass that overloads a pipe, since pipes are sized for their own areas alone."""
    units = design.problem.units
    gained: defaultdict[Manhole, float] = defaultdict(float)
    for inlet in inlets:
        gained[inlet.manhole] += inlet.captured - inlet.runoff
    for sewer in reversed(design.sewers):
        extra = gained[sewer.upstream]
        gained[sewer.downstream] += extra
        spare = max(sewer.capacity - sewer.design_flow, 0.0)
        if extra > spare + NOTICEABLE_CFS * units.foot**3:
            name, flow = f"sewer {sewer.upstream} to {sewer.downstream}", _flow(extra, units)
            text = (
                f"{name} takes {flow} of bypass from areas that it is not sized for, and has room "
                f"for {_flow(spare, units)}; catch more at the inlets that send it, or "
                "count it with ponds.method = routed"
            )
            kind = "sewers are overloaded by bypass from other branches"
            yield Notice(text, kind, f"{name} ({flow})", extra - spare)


def _major_warnings(major: Sequence[StreetFlow], units: Units) -> Iterator[Notice]:
    for row in major:
        if row.fits:
            continue
        name, flow = f"street {row.upstream} to {row.downstream}", _flow(row.street_flow, units)
        if row.street_capacity is None:
            why = "it has no capacity or width to check that against"
            kind = "streets carry the major storm unchecked"
        elif row.street_slope <= 0 and not row.street_capacity:
            why = "it does not fall; give the sag a way out overland, and state that capacity"
            kind = "streets pond in the major storm"
        else:
            why = f"it can carry {_flow(row.street_capacity, units)}; enlarge the pipe or street"
            kind = "streets cannot carry the major storm"
        text = f"{name}: the major storm leaves it {flow}, but {why}"
        yield Notice(text, kind, f"{name} ({flow})", row.street_flow - (row.street_capacity or 0.0))


def _flow(flow: float, units: Units) -> str:
    return f"{flow:.{2 if units.name == 'english' else 4}f} {units.flow}"
