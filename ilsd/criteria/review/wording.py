"""What a review says: its verdict, and a warning for each criterion that fails."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ilsd.criteria.grade_breaches import find_breaches
from ilsd.criteria.review.printed import PrintedDesign
from ilsd.hydraulics.grade.flowing import Headwater
from ilsd.hydraulics.grade.manholes import HydraulicNetwork
from ilsd.hydraulics.grade.walk import trace_water
from ilsd.model.notices import Notice
from ilsd.model.result import Design
from ilsd.model.review import CheckGroup, Review
from ilsd.model.settings import SETTINGS

_FLOODS = "water stands above the ground at manhole"
_BLAME_ROUNDING = "; that is with the inverts rounded as printed, which criteria.level_step avoids"
_ADVICE = {
    "continuity": "a fixed design_flow replaces the computed flow in its own pipe, and in no other",
    "size_order": "criteria.allow_smaller_downstream would allow it",
}


def warn_of_failures(printed: PrintedDesign, review: Review, told: Sequence[str]) -> Iterator[str]:
    """Yield a warning for each criterion that fails, unless those already `told` cover it."""
    for group in review.groups:
        if group.passes.all() or _is_told_elsewhere(printed, group, told):
            continue
        if group.quantity == "freeboard":
            yield from _warn_of_freeboard(printed, group)
        elif group.criterion == "surcharge":
            yield from _warn_of_surcharge(printed, group)
        elif group.criterion == "min_dry_velocity":
            yield from _warn_of_dry_weather(printed, group)
        else:
            yield _describe_failure(printed, group)


def _is_told_elsewhere(printed: PrintedDesign, group: CheckGroup, told: Sequence[str]) -> bool:
    """Tell whether SWMM's findings, the self-check or the warnings on old pipes have it all."""
    criteria, name = printed.problem.criteria, group.criterion
    if printed.given.levels.simulated and name in (
        "flooding",
        "freeboard",
        "surcharge",
        "continuity",
    ):
        return True
    if name == "worst_storm":
        return True
    if group.quantity == "freeboard" and not criteria.binds_grade_line:
        return any(_FLOODS in warning for warning in told)
    if name == "capacity" or (name == "min_drop" and not criteria.min_drop):
        old = {sewer.id for sewer in printed.given.sewers if sewer.action != "new"}
        return {group.sewers[number] for number in np.flatnonzero(~group.passes).tolist()} <= old
    return False


def _describe_failure(printed: PrintedDesign, group: CheckGroup) -> str:
    worst, count = group.find_worst(), int((~group.passes).sum())
    value, limit = format_apart(float(group.values[worst]), float(group.limits[worst]))
    key = f"criteria.{group.criterion}"
    where = group.name_place(worst)
    if count > 1:
        where = f"{count:,} of {len(group.passes):,} places, worst at {where}"
    figure = f"{value} {group.unit}".rstrip()
    text = (
        f"the review fails on {key if key in SETTINGS else group.criterion} at {where}: the "
        f"{group.quantity} is {figure}, for a {group.bound} of {limit}"
    )
    if advice := _ADVICE.get(group.criterion):
        return f"{text}; {advice}"
    if group.sewers[worst] in printed.ids[printed.moved]:
        return f"{text}{_BLAME_ROUNDING}"
    return text


def format_apart(value: float, limit: float) -> tuple[str, str]:
    """Return a value and its limit with enough digits to tell them apart.

    >>> format_apart(0.56667, 3.0), format_apart(12.3412, 12.3388), format_apart(712.4, 712.95)
    (('0.567', '3'), ('12.341', '12.339'), ('712.4', '712.95'))
    """
    digits = max(3, len(f"{abs(limit):.0f}") + 2)
    while digits < 10 and f"{value:.{digits}g}" == f"{limit:.{digits}g}":
        digits += 1
    return f"{value:.{digits}g}", f"{limit:.{digits}g}"


def _warn_of_freeboard(printed: PrintedDesign, group: CheckGroup) -> Iterator[str]:
    length, failed = printed.problem.units.length, np.flatnonzero(~group.passes).tolist()
    if not printed.problem.criteria.binds_grade_line:
        # The figures are those that `ilsd hgl` gives, unless only the printed levels flood.
        unrounded = trace_water(printed.given) if printed.moved.any() else printed.grade
        found = describe_flood(printed.given, "the design", *unrounded)
        yield from found or describe_flood(printed.design, "the design", *printed.grade)
        return
    network, water = printed.grade
    by_pond = network.find_highest_level(water) > network.upper_invert + water.level
    for number in failed:
        manhole, room = group.manholes[number], float(group.values[number])
        height = f"{abs(room):.2f} {length} {'above' if room < 0 else 'below'} the ground"
        cause = "the water of a full pond" if by_pond[number] else "the steady grade line"
        yield Notice(
            f"manhole {manhole} lacks its freeboard: {cause} stands {height}"
            f"{_BLAME_ROUNDING if printed.moved.any() else ''}",
            "manholes lack their freeboard in the steady grade line",
            f"manhole {manhole} ({height})",
            -room,
        )


def describe_flood(
    design: Design, flows: str, network: HydraulicNetwork, water: Headwater
) -> list[str]:
    """Return the warning, if one is due, for a design that was not asked to keep a freeboard."""
    floods, _ = find_breaches(replace(design.problem.criteria, freeboard=None), network, water)
    if not floods.any():
        return []
    freeboard, others = network.freeboard(water), int(floods.sum()) - 1
    worst = int(freeboard.argmin())
    ground = network.ground[worst]
    more = f"; {others} more {'is' if others == 1 else 'are'} flooded" if others else ""
    return [
        f"at {flows} flows, {_FLOODS} {design.sewers[worst].upstream}: "
        f"at {ground - freeboard[worst]:.2f} "
        f"{design.problem.units.length}, where the ground is {ground:.2f}{more}; --modern "
        "designs against that (criteria.freeboard)"
    ]


def _warn_of_dry_weather(printed: PrintedDesign, group: CheckGroup) -> Iterator[Notice]:
    numbers = {name: number for number, name in enumerate(printed.ids.tolist())}
    for place in np.flatnonzero(~group.passes).tolist():
        number, velocity, least = (
            numbers[group.sewers[place]],
            group.values[place],
            group.limits[place],
        )
        sewer, speed = printed.records[number], f"{velocity:.2f} {group.unit}"
        yield Notice(
            f"{'existing ' if printed.kept[number] else ''}{sewer} runs at {speed} at its "
            f"dry-weather flow of {printed.state.dry_flow[number]:.4g} "
            f"{printed.problem.units.flow}, below the minimum of {least:g} "
            "(criteria.min_dry_velocity)",
            "sewers run too slowly in dry weather",
            f"{sewer} ({speed})",
            float(least - velocity),
        )


def _warn_of_surcharge(printed: PrintedDesign, group: CheckGroup) -> Iterator[Notice]:
    for number in np.flatnonzero(~group.passes).tolist():
        over = float(group.values[number])
        name, height = str(printed.records[number]), f"{over:.2f} {group.unit}"
        yield Notice(
            f"{name} may not surcharge, yet the grade line stands {height} above its crown",
            "sewers surcharge, which the criteria forbid",
            f"{name} ({height})",
            over,
        )
