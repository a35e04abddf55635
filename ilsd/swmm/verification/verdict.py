"""Decides whether what SWMM found means that a design holds, and what to warn of."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from ilsd.criteria.water_level import required_freeboard
from ilsd.model.levels import BROKEN_CONTINUITY
from ilsd.model.network import Manhole
from ilsd.model.notices import Notice
from ilsd.model.problem import Problem
from ilsd.model.result import Design

# A peak that no longer fits its pipe is told of once it is this many times the design flow.
HIGH_PEAK = 1.1


@dataclass(frozen=True)
class ManholeCheck:
    """SWMM found this at a manhole, in the storm that is worst for it.

    Fields:
        id: Id of the manhole.
        rim: Level above which it floods, ft or m.
        max_level: Highest water level, ft or m.
        freeboard: Rim less the highest level, ft or m.
        flooded: True if any water leaves the network here.
        flood_volume: Water that is lost, ft³ or m³.
        max_stored: Most that a pond here holds, with its manhole, ft³ or m³.
        storm_duration: Length of that storm, min; None if the design has only one.
        in_check_storm: True if that storm is the rarer one of `criteria.check_return_period`.
    """

    id: Manhole
    rim: float
    max_level: float
    freeboard: float
    flooded: bool
    flood_volume: float
    max_stored: float
    storm_duration: float | None
    in_check_storm: bool = False


@dataclass(frozen=True)
class SewerCheck:
    """SWMM found this in a sewer, in the design storm that gives its highest peak.

    Fields:
        id: Name of the pipe.
        upstream: Id of the manhole that the pipe leaves.
        downstream: Id of the manhole or outlet that the pipe enters.
        design_flow: Flow that the pipe was designed for, cfs or m³/s.
        capacity: Flow of the pipe when just full, cfs or m³/s.
        swmm_peak: Highest flow in SWMM, in either direction, cfs or m³/s.
        storm_duration: Length of that storm, min; None if the design has only one.
    """

    id: str
    upstream: Manhole
    downstream: Manhole
    design_flow: float
    capacity: float
    swmm_peak: float
    storm_duration: float | None


def list_failures(
    problem: Problem,
    manholes: Sequence[ManholeCheck],
    sewers: Sequence[SewerCheck],
    short_of_freeboard: Collection[Manhole],
    surcharged: Collection[Manhole],
    continuity: float,
) -> Iterator[str]:
    """Yield each reason why the design does not hold.

    Freeboard that the grade line has found is a margin, which SWMM's water may use.
    """
    if flooded := [manhole for manhole in manholes if manhole.flooded]:
        worst = max(flooded, key=lambda manhole: manhole.flood_volume)
        yield (
            f"water floods out at {len(flooded)} of {len(manholes)} manholes, most at manhole "
            f"{worst.id} ({_format_volume(problem, worst)})"
        )
    if short := [m for m in manholes if m.id in short_of_freeboard]:
        least = min(short, key=lambda manhole: manhole.freeboard)
        yield (
            f"the freeboard is under {required_freeboard(problem.criteria):g} "
            f"{problem.units.length} at {len(short)} of {len(manholes)} manholes, worst at "
            f"manhole {least.id} ({least.freeboard:.2f})"
        )
    if full := [sewer.id for sewer in sewers if sewer.upstream in surcharged]:
        yield (
            f"water stands above the crown in {len(full)} of {len(sewers)} sewers, such as "
            f"{full[0]}, which criteria.surcharge forbids"
        )
    if abs(continuity) > BROKEN_CONTINUITY:
        yield f"with a continuity error of {continuity:.1f}% the run proves nothing"
    if not problem.inflows and _find_untested(problem, sewers):
        yield "the design flows are fixed and there are no inflows, so the run proves nothing"


def write_verdict(
    design: Design,
    manholes: Sequence[ManholeCheck],
    sewers: Sequence[SewerCheck],
    failed: Sequence[str],
) -> str:
    """Return the result as a sentence or two."""
    problem = design.problem
    if failed:
        text = f"the design does not hold in SWMM: {'; '.join(failed)}"
        if any(manhole.flooded for manhole in manholes) and not problem.host:
            return f"{text}. {_suggest_remedy(problem, sewers)}"
        return text
    least = min(manholes, key=lambda manhole: manhole.freeboard)
    text = (
        "the design holds in SWMM: no manhole floods. The minimum freeboard is "
        f"{least.freeboard:.2f} {problem.units.length}, at manhole {least.id}"
    )
    if design.review and not design.review.passes:
        return f"{text}; but it fails its review on {design.review.failed_criteria}"
    return text


def list_warnings(
    problem: Problem,
    manholes: Sequence[ManholeCheck],
    sewers: Sequence[SewerCheck],
    short_of_freeboard: Collection[Manhole],
) -> Iterator[str]:
    """Yield a warning for each place that floods, is doubtful or was not tested."""
    units, needed = problem.units, required_freeboard(problem.criteria)
    for manhole in manholes:
        if manhole.flooded:
            volume = _format_volume(problem, manhole)
            text = f"manhole {manhole.id} floods in SWMM by {volume}{_name_storm(manhole)}"
            place = f"manhole {manhole.id}, {volume}"
            yield Notice(text, "manholes flood in SWMM", place, manhole.flood_volume)
        elif manhole.id in short_of_freeboard:
            left = f"{manhole.freeboard:.2f} {units.length}"
            yield Notice(
                f"manhole {manhole.id} keeps {left} of its {needed:g} {units.length} of "
                f"freeboard in SWMM{_name_storm(manhole)}",
                "manholes are short of freeboard in SWMM",
                f"manhole {manhole.id}, {left}",
                needed - manhole.freeboard,
            )
    for sewer in sewers:
        if sewer.swmm_peak > max(HIGH_PEAK * sewer.design_flow, sewer.capacity):
            peak = f"{sewer.swmm_peak:.4g} {units.flow}"
            yield Notice(
                f"sewer {sewer.id} peaks at {peak} in SWMM{_name_storm(sewer)}, against a "
                f"design flow of {sewer.design_flow:.4g} and a capacity of {sewer.capacity:.4g}",
                "sewers peak above their design flow and capacity in SWMM",
                f"sewer {sewer.id}, {peak}",
                sewer.swmm_peak - sewer.design_flow,
            )
    for sewer in _find_untested(problem, sewers):
        share = f"{sewer.swmm_peak / sewer.design_flow:.0%}"
        yield Notice(
            f"sewer {sewer.id} is tested at only {share} of its fixed design flow, "
            f"{sewer.design_flow:.4g} {units.flow}: SWMM routes the inflows",
            "sewers are not tested at their fixed design flows",
            f"sewer {sewer.id}, {share}",
            sewer.design_flow - sewer.swmm_peak,
        )


def _find_untested(problem: Problem, sewers: Sequence[SewerCheck]) -> list[SewerCheck]:
    """Return the sewers whose design flow is fixed, and is more than the inflows bring."""
    fixed = {sewer.upstream for sewer in problem.sewers if sewer.design_flow and not problem.host}
    return [s for s in sewers if s.upstream in fixed and HIGH_PEAK * s.swmm_peak < s.design_flow]


def _suggest_remedy(problem: Problem, sewers: Sequence[SewerCheck]) -> str:
    """Return advice on the first of the settings that leave a flood unforeseen."""
    flows = problem.flows
    if flows.method == "rational":
        more = any(sewer.swmm_peak > HIGH_PEAK * sewer.design_flow for sewer in sewers)
        if more and flows.partial_area != "share":
            return "A short storm gives more than the sheet: try flows.partial_area = share"
    elif (flows.routing, flows.storms) != ("wave", "worst"):
        return "Try --modern, which designs for the true flows and the grade line"
    if problem.criteria.freeboard is None and not problem.criteria.check_return_period:
        return "Set criteria.freeboard, to design for the grade line"
    return "The grade line cannot see a surge: try a greater criteria.freeboard"


def _format_volume(problem: Problem, manhole: ManholeCheck) -> str:
    volume = manhole.flood_volume
    return f"{volume:{',.0f' if volume >= 10 else '.2g'}} {problem.units.volume}"


def _name_storm(check: ManholeCheck | SewerCheck) -> str:
    is_check = isinstance(check, ManholeCheck) and check.in_check_storm
    if check.storm_duration:
        return f", in the {'check ' if is_check else ''}storm of {check.storm_duration:.2f} min"
    return ", in the check storm" if is_check else ""
