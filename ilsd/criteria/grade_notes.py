"""What a grade line assumes, what it warns of, and its verdict, in words."""

from collections.abc import Iterator, Sequence

import numpy as np

from ilsd.criteria.grade_breaches import find_breaches
from ilsd.criteria.outfall import is_open
from ilsd.hydraulics.grade.flowing import TOLERANCE, Headwater
from ilsd.hydraulics.grade.losses import SHARPEST_BEND
from ilsd.hydraulics.grade.manholes import LATERAL_ANGLE, HydraulicNetwork, surveyed_angles
from ilsd.model.arrays import Bools
from ilsd.model.network import Manhole, Outlet
from ilsd.model.problem import Problem
from ilsd.model.result import Design
from ilsd.model.text import mention_more

_LOSSES = {
    "momentum": "manhole losses are the steel pipe manual's, with inlet control by FHWA's HDS-5",
    "hec22": "manhole losses are by FHWA's HEC-22, with {benching} floors; a manhole's level is "
    "its energy grade",
    "none": "there are no manhole losses: the hydraulic grade is level across each manhole, which "
    "puts it too low wherever the flow speeds up there",
}
_DEFAULT_ANGLES = (
    "the feeder with the largest flow runs straight through each manhole and the others enter "
    f"at {LATERAL_ANGLE:g} degrees"
)
# A sharp bend is told of once its angle is past the data by more than a survey's error.
_SURVEY_ERROR = 1.0
_MOST_NAMED = 5


def assumptions(design: Design, laid: HydraulicNetwork, water: Headwater) -> Iterator[str]:
    """Yield each assumption behind this grade line, as a clause."""
    problem, criteria = design.problem, design.problem.criteria
    yield "every sewer carries its design flow at once, steadily"
    if design.levels.simulated:
        yield "SWMM's own run is the last judge of a model: `ilsd verify` reports it"
    if (laid.freeboard(water) < -TOLERANCE).any():
        yield "no water escapes to the street, so the levels at and above a flood are overstated"
    yield from _outfalls(problem)
    yield _LOSSES[criteria.losses].format(benching=criteria.benching)
    if not problem.coordinates:
        yield f"with no coordinates, {_DEFAULT_ANGLES}"
    if design.ponds:
        yield "the pipes above a routed pond start from its level when their flow peaks"
        yield "at and above a pond, the freeboard is from its highest level where that is less"
    if sum(sewer.storage > 0 for sewer in design.sewers) > len(design.ponds):
        yield "a basin stands no higher than its outflow needs; its volume must lie above that"


def warnings(design: Design, laid: HydraulicNetwork, water: Headwater) -> Iterator[str]:
    """Yield a warning for each kind of fault or doubt in this grade line."""
    problem, count = design.problem, len(design.sewers)
    for outlet in problem.outlets:
        level = problem.tailwater_at(outlet)
        # The ground at an open outfall may be the bed of the ditch.
        if level is not None and level > outlet.ground and not is_open(problem, outlet, 0.0):
            yield f"the tailwater is above the ground at {_name(problem, outlet)}"
    if problem.coordinates and problem.criteria.losses != "none":
        yield from _angle_warnings(design, laid)
    if surcharged := laid.sewers.surcharged(water).sum():
        yield f"the grade line is above the crown in {surcharged} of {count} sewers"
    freeboard, length = laid.freeboard(water), problem.units.length
    worst, least = design.sewers[freeboard.argmin()].upstream, freeboard.min()
    if flooded := (freeboard < -TOLERANCE).sum():
        yield (
            f"water stands above the ground at {flooded} of {count} manholes, by up to "
            f"{_distance(-least)} {length} at manhole {worst}"
        )
    elif short := find_breaches(problem.criteria, laid, water)[0].sum():
        needed = problem.criteria.freeboard or 0.0
        yield (
            f"the freeboard is under {needed:g} {length} at {short} of {count} "
            f"manholes; manhole {worst} lacks {_distance(needed - least)}"
        )


def verdict(design: Design, laid: HydraulicNetwork, water: Headwater) -> str:
    """Return the sentences that say whether the grade line passes, and on what terms."""
    criteria, length = design.problem.criteria, design.problem.units.length
    short, surcharged = find_breaches(criteria, laid, water)
    freeboard, count = laid.freeboard(water), len(design.sewers)
    limit = f"{criteria.freeboard:g} {length} of freeboard" if criteria.freeboard else None
    if short.any():
        lack = f"less than {limit}" if limit else "water above the ground"
        findings = [f"there is {lack} at {short.sum()} of {count} manholes"]
    else:
        findings = [f"every manhole has {limit}" if limit else "no water stands above the ground"]
    if surcharged.any():
        over = laid.sewers.surcharge(water).argmax()
        findings.append(
            f"surcharge is not allowed, and is found in {surcharged.sum()} of {count} sewers, "
            f"worst in sewer {design.sewers[over].id}"
        )
    elif not criteria.surcharge:
        findings.append("no sewer is surcharged")
    return (
        f"{_state_result(design, not (short | surcharged).any())}: {'; '.join(findings)}. "
        f"The least freeboard is {round(freeboard.min(), 2) + 0:.2f} {length}, at manhole "
        f"{design.sewers[freeboard.argmin()].upstream}"
    )


def _state_result(design: Design, grade_line_holds: bool) -> str:
    """Return the verdict's opening, which never says more than the design's review allows."""
    review = design.review
    if not grade_line_holds:
        if review and review.passes and design.levels.simulated:
            return "the design holds in SWMM, which is a model's judge, but not in steady flow"
        return "the design fails"
    if review and not review.passes:
        return f"the grade line holds, but the design fails its review on {review.failed_criteria}"
    return "the design passes"


def _outfalls(problem: Problem) -> Iterator[str]:
    levels, length = list(map(problem.tailwater_at, problem.outlets)), problem.units.length
    if len(levels) <= _MOST_NAMED:
        for outlet, level in zip(problem.outlets, levels, strict=True):
            if level is None:
                yield f"{outlet if problem.other_outlets else 'the outfall'} is free"
            else:
                yield f"the water at {_name(problem, outlet)} stands at {level:g} {length}"
        return
    if free := levels.count(None):
        yield f"the outfall is free at {free} of {len(levels)} outlets"
    if held := [level for level in levels if level is not None]:
        yield (
            f"the water at {len(held)} of {len(levels)} outlets stands between {min(held):g} and "
            f"{max(held):g} {length} (JSON lists each)"
        )


def _angle_warnings(design: Design, laid: HydraulicNetwork) -> Iterator[str]:
    def lower_manholes(where: Bools) -> list[Manhole]:
        from_the_heads = np.flatnonzero(where)[::-1]
        return list(dict.fromkeys(design.sewers[k].downstream for k in from_the_heads))

    surveyed = surveyed_angles(design.sewers, design.problem.coordinates)
    feeds = np.isin(np.arange(len(surveyed)), laid.feeders)
    if unknown := lower_manholes(np.isnan(surveyed) & feeds):
        yield (
            f"a coordinate is missing or repeated, so an angle is unknown at {_listed(unknown)}; "
            f"there {_DEFAULT_ANGLES}"
        )
    sharp = lower_manholes((surveyed > SHARPEST_BEND + _SURVEY_ERROR) & (laid.sewers.flow > 0))
    if sharp and design.problem.criteria.losses == "momentum":
        yield (
            f"the flow turns by more than {SHARPEST_BEND:g} degrees at {_listed(sharp)}; "
            "no data go so far, and the loss there is an estimate"
        )


def _listed(manholes: Sequence[Manhole]) -> str:
    named, more = ", ".join(map(str, manholes[:_MOST_NAMED])), len(manholes) - _MOST_NAMED
    noun = "manholes" if len(manholes) > 1 else "manhole"
    return f"{noun} {named}{mention_more(more)}"


def _name(problem: Problem, outlet: Outlet) -> str:
    return str(outlet) if problem.other_outlets else "the outlet"


def _distance(value: float) -> str:
    """Format a length with two decimals, or more where those would show nothing."""
    return f"{value:.2f}" if value >= 0.005 else f"{value:.6f}".rstrip("0")
