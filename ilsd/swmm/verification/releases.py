"""Judges what the ponds and the outfalls release in SWMM, and how high the ponds rise."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ilsd.criteria.water_level import lacks_freeboard, max_water_level
from ilsd.model.network import Manhole
from ilsd.model.notices import Notice
from ilsd.model.problem import Problem
from ilsd.model.result import Design
from ilsd.model.text import mention_more

# Level-pool routing and the dynamic wave differ in how the pipes store and delay water. A pond
# fails beyond these differences, in feet and as a ratio of flows.
LEVEL_TOLERANCE_FEET, FAILING_RELEASE = 0.2, 1.1
# A smaller excess over a permit is told of, unless the routing step alone could account for it.
NOTABLE_RELEASE = 1.02


@dataclass(frozen=True)
class PondCheck:
    """SWMM found this in a routed pond, beside what ilsd's own routing found.

    Fields:
        id: The manhole at which it lies.
        rim: Elevation at which it overflows, ft or m.
        max_level: ilsd's highest level in any design storm, ft or m.
        swmm_level: SWMM's highest level in any design storm, ft or m.
        peak_outflow: ilsd's greatest release, cfs or m³/s.
        swmm_outflow: SWMM's greatest release in any design storm, cfs or m³/s.
        max_outflow: The release that is permitted, cfs or m³/s; None if there is no limit.
        storm_duration: Length of the storm that gives `swmm_level`, min; None with one storm.
        check_level: ilsd's highest level in the check storm, ft or m; None if there is none.
        swmm_check_level: SWMM's highest level in the check storm, ft or m; None likewise.
    """

    id: Manhole
    rim: float
    max_level: float
    swmm_level: float
    peak_outflow: float
    swmm_outflow: float
    max_outflow: float | None
    storm_duration: float | None
    check_level: float | None = None
    swmm_check_level: float | None = None

    @property
    def worst_level(self) -> float:
        """Return SWMM's highest level in any storm, the check storm included, ft or m."""
        check = self.swmm_check_level
        return self.swmm_level if check is None else max(self.swmm_level, check)


@dataclass(frozen=True)
class OutfallCheck:
    """SWMM found this at an outfall that has a permitted discharge.

    Fields:
        id: Id of the outfall.
        max_outflow: The discharge that is permitted, cfs or m³/s.
        swmm_outflow: SWMM's greatest discharge in any design storm, cfs or m³/s.
        storm_duration: Length of that storm, min; None if the design has only one.
    """

    id: Manhole
    max_outflow: float
    swmm_outflow: float
    storm_duration: float | None


def list_release_failures(
    problem: Problem, ponds: Sequence[PondCheck], outfalls: Sequence[OutfallCheck]
) -> Iterator[str]:
    """Yield each reason why the ponds or the outfalls do not hold."""
    criteria, units = problem.criteria, problem.units
    tolerance = LEVEL_TOLERANCE_FEET * units.foot
    if high := [p for p in ponds if lacks_freeboard(criteria, p.worst_level, p.rim, tolerance)]:
        worst = max(high, key=lambda pond: pond.worst_level - pond.rim)
        rise = worst.worst_level - max_water_level(criteria, worst.rim)
        yield (
            f"water rises {rise:.2f} {units.length} into the freeboard of pond {worst.id}"
            + mention_more(len(high) - 1)
        )
    for ratio, text, _ in sorted(_compare_with_permits(problem, ponds, outfalls), reverse=True)[:1]:
        if ratio > FAILING_RELEASE:
            yield text


def list_release_warnings(
    design: Design, ponds: Sequence[PondCheck], outfalls: Sequence[OutfallCheck]
) -> Iterator[str]:
    """Yield a warning for each release that is too high, or that SWMM has not tested."""
    flow, routed = design.problem.units.flow, {pond.id for pond in ponds}
    for ratio, text, place in _compare_with_permits(design.problem, ponds, outfalls):
        if ratio > NOTABLE_RELEASE:
            yield Notice(f"in SWMM, {text}", "releases exceed their permits in SWMM", place, ratio)
    for pond in ponds:
        if pond.swmm_outflow > FAILING_RELEASE * pond.peak_outflow:
            yield Notice(
                f"pond {pond.id} releases {pond.swmm_outflow:.4g} {flow} in SWMM, against "
                f"{pond.peak_outflow:.4g} by ilsd's own routing",
                "ponds release more in SWMM than by ilsd's own routing",
                f"pond {pond.id}",
                pond.swmm_outflow - pond.peak_outflow,
            )
    for sewer in design.sewers:
        if sewer.storage and sewer.upstream not in routed:
            yield Notice(
                f"the release of the pond at manhole {sewer.upstream} is not tested: SWMM is told "
                f"to hold it to {sewer.design_flow:.4g} {flow}, which takes a flow control that is "
                "not designed; ponds.method = routed designs an outlet",
                "ponds have a release that is imposed on SWMM, and not tested",
                f"manhole {sewer.upstream}",
                sewer.storage,
            )


def _compare_with_permits(
    problem: Problem, ponds: Sequence[PondCheck], outfalls: Sequence[OutfallCheck]
) -> Iterator[tuple[float, str, str]]:
    """Yield, for each permit, SWMM's release over it, a sentence that says so, and the place."""
    checks: list[PondCheck | OutfallCheck] = [*ponds, *outfalls]
    for check in checks:
        if check.max_outflow is not None:
            place = f"{'pond' if isinstance(check, PondCheck) else 'outfall'} {check.id}"
            text = (
                f"{place} releases {check.swmm_outflow:.4g} {problem.units.flow}, against its "
                f"max_outflow of {check.max_outflow:.4g}"
            )
            yield check.swmm_outflow / max(check.max_outflow, 1e-6), text, place
