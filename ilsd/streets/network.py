"""The inlet table: each inlet takes its own runoff and the bypass from above."""

import math
from collections import defaultdict
from dataclasses import dataclass, field

from ilsd.hydrology.rational.areas import rational_flow
from ilsd.hydrology.runoff.factors import factor_coefficient
from ilsd.hydrology.runoff.inlet_time import inlet_minutes
from ilsd.model.network import Manhole, Sewer
from ilsd.model.problem import Problem
from ilsd.model.rain import Rain
from ilsd.model.streets import InletResult, StreetInlet
from ilsd.model.units import Units
from ilsd.streets.bypass import sort_downhill
from ilsd.streets.inlet_rain import greatest_intensity
from ilsd.streets.inlets import InletHydraulics
from ilsd.streets.lengths import LONGEST, capture_length, lengthen_inlets, sag_length

USUAL_CURB = 0.5  # feet above the undepressed gutter


@dataclass
class _InletState:
    """An inlet while it is worked out, in feet and cfs."""

    opening: InletHydraulics
    minutes: float
    intensity: float
    runoff: float
    flow: float = 0.0
    length: float = 0.0
    above: list["_InletState"] = field(default_factory=list)

    @property
    def inlet(self) -> StreetInlet:
        return self.opening.inlet

    @property
    def bypass(self) -> float:
        return self.opening.bypass(self.flow, self.length)

    def take(self, runoff: float) -> None:
        self.flow = runoff + sum(each.bypass for each in self.above)


def inlet_results(problem: Problem) -> tuple[InletResult, ...]:
    """Work out every inlet's flow, spread and bypass, in the order in which they are given."""
    if problem.rain is None:
        return ()
    states = {inlet.id: _start_state(inlet, problem, problem.rain) for inlet in problem.inlets}
    senders: dict[str | None, list[_InletState]] = defaultdict(list)
    in_order = [states[inlet.id] for inlet in sort_downhill(problem.inlets)]
    for state in in_order:
        state.above = senders[state.inlet.id]
        _choose_lengths(state, problem)
        senders[state.inlet.bypass_to].append(state)
    for state in in_order:
        state.take(state.runoff)
    leaving = {sewer.upstream: sewer for sewer in problem.sewers}
    return tuple(_result(state, problem, leaving) for state in states.values())


def _start_state(inlet: StreetInlet, problem: Problem, rain: Rain) -> _InletState:
    units, flows = problem.units, problem.flows
    inlet = factor_coefficient(inlet, flows.runoff_factor)
    minutes = inlet_minutes(inlet, rain.curve, units)
    rate = greatest_intensity(rain.storm, max(minutes, problem.flows.min_inlet_time))
    ca = max(inlet.area, 0.0) * inlet.runoff_coefficient
    runoff = float(rational_flow(ca, rate, units)) * flows.factor
    return _InletState(InletHydraulics.of(inlet, units), minutes, rate, runoff / units.foot**3)


def _dropped_factor(units: Units) -> float:
    """Return the factor of 1.008 that the English `C·i·A` leaves out, or 1 in SI."""
    return units.runoff_volume / 3600 / float(rational_flow(1.0, 1.0, units))


def _choose_lengths(state: _InletState, problem: Problem) -> None:
    """Fix the blank lengths just above an inlet, and then its own.

    They are chosen for the unrounded runoff, so that both unit systems get the same.
    """
    inlet, opening, foot = state.inlet, state.opening, problem.units.foot
    runoff = state.runoff * _dropped_factor(problem.units)
    widest = min(_spread_limits(state, problem).values())
    blank = [each for each in state.above if each.inlet.length is None and not each.inlet.in_sag]
    if blank:
        given = sum(each.bypass for each in state.above if each.inlet.length is not None)
        longest = LONGEST if inlet.length is None else inlet.length / foot
        room = opening.flow_at(widest, longest) - runoff - given
        parts = zip(*((each.opening, each.flow, each.length) for each in blank), strict=True)
        openings, flows, lengths = parts
        for each, length in zip(
            blank, lengthen_inlets(openings, flows, lengths, room), strict=True
        ):
            each.length = length
    state.take(runoff)
    if inlet.length is not None:
        state.length = inlet.length / foot
    elif inlet.in_sag:
        state.length = sag_length(opening, state.flow, widest)
    else:
        state.length = capture_length(opening, state.flow)


def _spread_limits(state: _InletState, problem: Problem) -> dict[str, float]:
    """Return the spread (ft) beyond which each condition holds, where its limit is known."""
    inlet, foot = state.inlet, problem.units.foot
    gutter = state.opening.gutter
    curb = inlet.curb_height / foot if inlet.curb_height else USUAL_CURB + gutter.depression
    limits = {
        "too wide": (problem.criteria.max_spread or 0.0) / foot,
        "over curb": gutter.spread_at_depth(curb),
        "over crown": (inlet.crown_distance or 0.0) / foot,
    }
    return {condition: spread for condition, spread in limits.items() if spread}


def _result(state: _InletState, problem: Problem, leaving: dict[Manhole, Sewer]) -> InletResult:
    inlet, opening, foot = state.inlet, state.opening, problem.units.foot
    flow, bypass, cfs = state.flow, state.bypass, foot**3
    spread = opening.spread(flow, state.length)
    blocked = opening.blocked_spread(flow, state.length)
    velocity = flow / opening.gutter.area(spread) if flow else 0.0
    limits = _spread_limits(state, problem)
    max_area = _max_area(state, limits.get("too wide"), problem)
    width = _drained_width(state, problem, leaving)
    return InletResult(
        id=inlet.id,
        manhole=inlet.manhole,
        type=inlet.type,
        sag=inlet.in_sag,
        length=inlet.length or round(state.length * foot, 6),
        length_chosen=inlet.length is None,
        area=inlet.area,
        runoff_coefficient=inlet.runoff_coefficient,
        inlet_time=state.minutes,
        intensity=state.intensity,
        runoff=state.runoff * cfs,
        flow=flow * cfs,
        spread=spread * foot,
        depth=opening.gutter.depth(spread) * foot,
        velocity=None if inlet.in_sag else velocity * foot,
        captured=(flow - bypass) * cfs,
        bypass=bypass * cfs,
        bypass_to=inlet.bypass_to,
        blocked_spread=None if blocked is None else blocked * foot,
        max_area=max_area,
        max_spacing=None
        if max_area is None or not width
        else _to_square_length(max_area, problem) / width,
        conditions=tuple(name for name, limit in limits.items() if spread > limit * (1 + 1e-9)),
    )


def _max_area(state: _InletState, widest: float | None, problem: Problem) -> float | None:
    """Return the maximum area that an inlet can drain within the allowed spread.

    It is `(Qmax - bypass from above) / (C·i)`: HEC-22, section 4.4.6.
    """
    units = problem.units
    per_area = float(rational_flow(state.inlet.runoff_coefficient, state.intensity, units))
    per_area *= problem.flows.factor
    if widest is None or not per_area:
        return None
    room = state.opening.flow_at(widest, state.length) - (state.flow - state.runoff)
    return max(room, 0.0) * units.foot**3 / per_area


def _drained_width(
    state: _InletState, problem: Problem, leaving: dict[Manhole, Sewer]
) -> float | None:
    """Return the width of land that drains to the gutter, or None if it is not known.

    If not given, it is the area over the length of the sewers from the inlets just upstream.
    """
    inlet = state.inlet
    if inlet.drained_width is not None:
        return inlet.drained_width
    sewers = [leaving.get(each.inlet.manhole) for each in state.above]
    runs = [sewer.length for sewer in sewers if sewer and sewer.downstream == inlet.manhole]
    if not runs or len(runs) < len(sewers):
        return None
    return _to_square_length(inlet.area, problem) / math.fsum(runs)


def _to_square_length(area: float, problem: Problem) -> float:
    """Convert acres to square feet, or hectares to square metres."""
    return area * (43_560.0 if problem.units.name == "english" else 10_000.0)
