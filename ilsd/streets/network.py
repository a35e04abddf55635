"""The inlet table: each inlet takes its own runoff and the bypass from above."""

import math
from collections import defaultdict
from dataclasses import dataclass, field

from ilsd.hydrology.rational.areas import rational_flow
from ilsd.hydrology.runoff.inlet_time import inlet_minutes
from ilsd.model.network import Manhole, Sewer
from ilsd.model.problem import Problem
from ilsd.model.rain import Rain
from ilsd.model.streets import InletResult, StreetInlet
from ilsd.model.units import Units
from ilsd.streets.bypass import downhill
from ilsd.streets.inlet_rain import greatest_intensity
from ilsd.streets.inlets import Opening
from ilsd.streets.lengths import LONGEST, capture_length, lengthened, sag_length

USUAL_CURB = 0.5  # feet above the undepressed gutter


@dataclass
class _Station:
    """An inlet while it is worked out, in feet and cfs."""

    opening: Opening
    minutes: float
    intensity: float
    runoff: float
    flow: float = 0.0
    length: float = 0.0
    above: list["_Station"] = field(default_factory=list)

    @property
    def inlet(self) -> StreetInlet:
        return self.opening.inlet

    @property
    def bypass(self) -> float:
        return self.opening.bypass(self.flow, self.length)

    def take(self, runoff: float) -> None:
        self.flow = runoff + sum(each.bypass for each in self.above)


def inlet_results(problem: Problem) -> tuple[InletResult, ...]:
    """In the order in which the inlets are given."""
    if problem.rain is None:
        return ()
    stations = {inlet.id: _station(inlet, problem, problem.rain) for inlet in problem.inlets}
    senders: dict[str | None, list[_Station]] = defaultdict(list)
    in_order = [stations[inlet.id] for inlet in downhill(problem.inlets)]
    for station in in_order:
        station.above = senders[station.inlet.id]
        _choose_lengths(station, problem)
        senders[station.inlet.bypass_to].append(station)
    for station in in_order:
        station.take(station.runoff)
    leaving = {sewer.upstream: sewer for sewer in problem.sewers}
    return tuple(_result(station, problem, leaving) for station in stations.values())


def _station(inlet: StreetInlet, problem: Problem, rain: Rain) -> _Station:
    units = problem.units
    minutes = inlet_minutes(inlet, rain.curve, units)
    rate = greatest_intensity(rain.storm, max(minutes, problem.flows.min_inlet_time))
    runoff = float(rational_flow(max(inlet.area, 0.0) * inlet.runoff_coefficient, rate, units))
    return _Station(Opening.of(inlet, units), minutes, rate, runoff / units.foot**3)


def _dropped_factor(units: Units) -> float:
    """The 1.008 that the English `C·i·A` leaves out; 1 in SI."""
    return units.runoff_volume / 3600 / float(rational_flow(1.0, 1.0, units))


def _choose_lengths(station: _Station, problem: Problem) -> None:
    """Fix the blank lengths just above an inlet, and then its own.

    They are chosen for the unrounded runoff, so that both unit systems get the same.
    """
    inlet, opening, foot = station.inlet, station.opening, problem.units.foot
    runoff = station.runoff * _dropped_factor(problem.units)
    widest = min(_spread_limits(station, problem).values())
    blank = [each for each in station.above if each.inlet.length is None and not each.inlet.in_sag]
    if blank:
        given = sum(each.bypass for each in station.above if each.inlet.length is not None)
        longest = LONGEST if inlet.length is None else inlet.length / foot
        room = opening.flow_at(widest, longest) - runoff - given
        parts = zip(*((each.opening, each.flow, each.length) for each in blank), strict=True)
        openings, flows, lengths = parts
        for each, length in zip(blank, lengthened(openings, flows, lengths, room), strict=True):
            each.length = length
    station.take(runoff)
    if inlet.length is not None:
        station.length = inlet.length / foot
    elif inlet.in_sag:
        station.length = sag_length(opening, station.flow, widest)
    else:
        station.length = capture_length(opening, station.flow)


def _spread_limits(station: _Station, problem: Problem) -> dict[str, float]:
    """The spread beyond which each condition holds, where its limit is known."""
    inlet, foot = station.inlet, problem.units.foot
    gutter = station.opening.gutter
    curb = inlet.curb_height / foot if inlet.curb_height else USUAL_CURB + gutter.depression
    limits = {
        "too wide": (problem.criteria.max_spread or 0.0) / foot,
        "over curb": gutter.spread_at_depth(curb),
        "over crown": (inlet.crown_distance or 0.0) / foot,
    }
    return {condition: spread for condition, spread in limits.items() if spread}


def _result(station: _Station, problem: Problem, leaving: dict[Manhole, Sewer]) -> InletResult:
    inlet, opening, foot = station.inlet, station.opening, problem.units.foot
    flow, bypass, cfs = station.flow, station.bypass, foot**3
    spread = opening.spread(flow, station.length)
    blocked = opening.blocked_spread(flow, station.length)
    velocity = flow / opening.gutter.area(spread) if flow else 0.0
    limits = _spread_limits(station, problem)
    max_area = _greatest_area(station, limits.get("too wide"), problem)
    width = _drained_width(station, problem, leaving)
    return InletResult(
        id=inlet.id,
        manhole=inlet.manhole,
        type=inlet.type,
        sag=inlet.in_sag,
        length=inlet.length or round(station.length * foot, 6),
        length_chosen=inlet.length is None,
        area=inlet.area,
        runoff_coefficient=inlet.runoff_coefficient,
        inlet_time=station.minutes,
        intensity=station.intensity,
        runoff=station.runoff * cfs,
        flow=flow * cfs,
        spread=spread * foot,
        depth=opening.gutter.depth(spread) * foot,
        velocity=None if inlet.in_sag else velocity * foot,
        captured=(flow - bypass) * cfs,
        bypass=bypass * cfs,
        bypass_to=inlet.bypass_to,
        blocked_spread=None if blocked is None else blocked * foot,
        max_area=max_area,
        max_spacing=None if max_area is None or not width else _square(max_area, problem) / width,
        conditions=tuple(name for name, limit in limits.items() if spread > limit * (1 + 1e-9)),
    )


def _greatest_area(station: _Station, widest: float | None, problem: Problem) -> float | None:
    """`(Qmax - bypass from above) / (C·i)`: HEC-22, section 4.4.6."""
    units = problem.units
    per_area = float(rational_flow(station.inlet.runoff_coefficient, station.intensity, units))
    if widest is None or not per_area:
        return None
    room = station.opening.flow_at(widest, station.length) - (station.flow - station.runoff)
    return max(room, 0.0) * units.foot**3 / per_area


def _drained_width(
    station: _Station, problem: Problem, leaving: dict[Manhole, Sewer]
) -> float | None:
    """As given; or else the area over the length of the sewers from the inlets just above."""
    inlet = station.inlet
    if inlet.drained_width is not None:
        return inlet.drained_width
    sewers = [leaving.get(each.inlet.manhole) for each in station.above]
    runs = [sewer.length for sewer in sewers if sewer and sewer.downstream == inlet.manhole]
    if not runs or len(runs) < len(sewers):
        return None
    return _square(inlet.area, problem) / math.fsum(runs)


def _square(area: float, problem: Problem) -> float:
    """Acres in square feet, or hectares in square metres."""
    return area * (43_560.0 if problem.units.name == "english" else 10_000.0)
