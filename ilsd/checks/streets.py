"""What makes inlets or the major system unusable or doubtful."""

from collections.abc import Iterator, Mapping, Sequence

from ilsd.checks.finding import Finding
from ilsd.model.inflows import RainedOn, SteadyInflow
from ilsd.model.problem import Problem
from ilsd.model.streets import Street, StreetInlet, Streets
from ilsd.model.text import mention_more
from ilsd.model.units import Units
from ilsd.streets.bypass import sort_downhill
from ilsd.streets.grates import GRATES, grate_named
from ilsd.streets.inlets import TESTED_SLOT, InletHydraulics

_STEEPEST = 0.45  # above any street, and below most slopes that are typed in percent
_SLOPES = ("street_slope", "cross_slope", "slope")
# In feet. Beyond these a value can only be in inches or millimetres.
_GREATEST = {"depression": 0.75, "opening_height": 2.5, "curb_height": 2.5, "width": 11.0}
_WIDEST_SLOT = 1.0


def check_streets(problem: Problem, out_of_range: Sequence[Finding]) -> Iterator[Finding]:
    """Yield the errors in inlets and streets, but none that follows from a value out of range."""
    inlets, major = problem.inlets, problem.streets
    unsound = {id(finding.record) for finding in out_of_range}
    records: list[StreetInlet | Street] = [*inlets, *(major.streets if major else ())]
    for record in records:
        if id(record) not in unsound:
            yield from _find_percentages(record)
            if isinstance(record, StreetInlet):
                yield from _check_inlet(record, problem.units)
    if not any(finding.key in ("id", "bypass_to") for finding in out_of_range):
        yield from _check_bypass(inlets)
    if major:
        yield from _check_major(major, problem)


def _find_percentages(record: StreetInlet | Street) -> Iterator[Finding]:
    for key in _SLOPES:
        if (value := getattr(record, key, None) or 0.0) > _STEEPEST:
            text = f"{{field}} is a fraction, not a percentage: for {value:g}% give {value / 100:g}"
            yield Finding(record, key, text)


def _check_inlet(inlet: StreetInlet, units: Units) -> Iterator[Finding]:
    if inlet.has_grate and inlet.grate is not None and grate_named(inlet.grate) is None:
        text = (
            f"{{field}} must be one of {', '.join(GRATES)}, not {inlet.grate!r}; for another kind "
            "leave it blank, and give splash_velocity and open_share"
        )
        yield Finding(inlet, "grate", text)
    small, per_length = ("in.", 12.0) if units.name == "english" else ("mm", 1000.0)
    limits = _GREATEST | ({"width": _WIDEST_SLOT} if inlet.type == "slotted" else {})
    for key, feet in limits.items():
        if (value := getattr(inlet, key) or 0.0) > feet * units.foot:
            text = (
                f"{{field}} of {value:g} {units.length} is too large for a {inlet.type} inlet; "
                f"for {value:g} {small} give {value / per_length:.3g}"
            )
            yield Finding(inlet, key, text)


def _check_bypass(inlets: Sequence[StreetInlet]) -> Iterator[Finding]:
    by_id: dict[str, StreetInlet] = {}
    for inlet in inlets:
        if inlet.id in by_id:
            yield Finding(inlet, "id", "an earlier inlet has the same {field}")
        by_id.setdefault(inlet.id, inlet)
    for inlet in inlets:
        if inlet.bypass_to is not None and inlet.bypass_to not in by_id:
            text = (
                f"{{field}} names {inlet.bypass_to}, which is no inlet; "
                "leave it blank if the bypass leaves the system"
            )
            yield Finding(inlet, "bypass_to", text)
    for inlet in sort_downhill(list(by_id.values())):
        del by_id[inlet.id]
    yield from _find_loops(by_id)


def _find_loops(looped: Mapping[str, StreetInlet]) -> Iterator[Finding]:
    seen: set[str] = set()
    for name in looped:
        ring = []
        while name not in seen:
            seen.add(name)
            ring.append(name)
            name = looped[name].bypass_to or ""
        if ring:
            shown = ring if len(ring) <= 8 else [*ring[:4], "...", *ring[-3:]]
            text = f"{{field}} closes a loop of bypass: {' to '.join([*shown, ring[0]])}"
            yield Finding(looped[ring[-1]], "bypass_to", text)


def _check_major(major: Streets, problem: Problem) -> Iterator[Finding]:
    below = {sewer.upstream: sewer.downstream for sewer in problem.sewers}
    seen = set()
    for street in major.streets:
        end = None if street.upstream is None else below.get(street.upstream)
        if street.upstream is not None and end is None:
            yield Finding(street, "upstream", f"no sewer leaves manhole {street.upstream}")
        elif street.downstream not in (None, end):
            text = f"the sewer beneath it runs to manhole {end}, not to {street.downstream}"
            yield Finding(street, "downstream", text)
        elif street.upstream in seen:
            yield Finding(street, "upstream", f"the {street} is described twice")
        seen.add(street.upstream)
    supplied = (each for each in problem.inflows if not isinstance(each, RainedOn | SteadyInflow))
    if other := next(supplied, None):
        text = f"the {other} is a supplied hydrograph, so its flow in the major storm is unknown"
        yield Finding(major, "curve", text)


def doubt_streets(problem: Problem) -> Iterator[Finding]:
    """Yield a warning for unnamed grates, and for slots narrower than those tested."""
    unnamed = [
        inlet
        for inlet in problem.inlets
        if inlet.has_grate
        and inlet.grate is None
        and (inlet.open_share if inlet.in_sag else inlet.splash_velocity) is None
    ]
    if unnamed:
        others = mention_more(len(unnamed) - 1, " (and at {} more)")
        text = f"no {{field}} is named here{others}, so the poorest of the tested grates is assumed"
        yield Finding(unnamed[0], "grate", text)
    for inlet in problem.inlets:
        if (
            inlet.type == "slotted"
            and InletHydraulics.of(inlet, problem.units).width < 0.98 * TESTED_SLOT
        ):
            text = "{field} is less than the 1.75 in. (45 mm) for which the slot equations hold"
            yield Finding(inlet, "width", text, kind="slots are narrower than those tested")
