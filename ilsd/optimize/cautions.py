"""What an engineer should be told about a finished design."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ilsd.checks.plausibility import DEEP_FEET
from ilsd.hydraulics.grade.walk import breaches, water_in
from ilsd.model.network import Sewer
from ilsd.model.notices import Notice
from ilsd.model.result import Design, SewerDesign
from ilsd.model.units import Units
from ilsd.optimize.results import ROUNDING, Laid
from ilsd.optimize.rules.catalogue import TOLERANCE
from ilsd.optimize.rules.dry_weather import slow_in_dry_weather

# About as deep as an open trench goes: beyond it, shoring must be designed by an engineer.
TRENCH_FEET = 20.0


def design_warnings(laid: Laid, design: Design) -> Iterator[str]:
    yield from _of_existing_sewers(laid, design)
    yield from _of_basins(laid, design)
    yield from _of_depth(laid)
    yield from slow_in_dry_weather(laid.rules.sewers, laid.pipes, laid.up)
    if design.problem.criteria.binds_grade_line and laid.kept.all() and not design.problem.host:
        yield from _of_grade_line(design)


def _of_existing_sewers(laid: Laid, design: Design) -> Iterator[Notice]:
    records, units = laid.rules.sewers.records, design.problem.units
    for number in [n for n, sewer in enumerate(design.sewers) if sewer.action != "new"]:
        sewer, found, below = records[number], design.sewers[number], laid.rules.tree.parent[number]
        if design.problem.host:  # SWMM judges a model's water levels
            others = tuple(each for each in found.conditions if each != "surcharged")
            found = replace(found, conditions=others, surcharge_head=0.0, design_flow=0.0)
        # A replacement that is merely backed up is no worse than a new sewer.
        if found.conditions and (found.existing or found.conditions != ("surcharged",)):
            yield _troubled(sewer, found, units)
        step = design.sewers[below].upstream_invert - found.downstream_invert
        if below >= 0 and step > TOLERANCE:
            yield Notice(
                f"{_state(found)} {sewer} ends below the invert of the {records[below]}",
                "sewers end below the invert of the next",
                f"{sewer} ({step:.2f} {units.length})",
                step,
            )


def _state(design: SewerDesign) -> str:
    return "existing" if design.existing else "replaced"


def _troubled(sewer: Sewer, design: SewerDesign, units: Units) -> Notice:
    text = f"{_state(design)} {sewer} {_trouble(sewer, design, units)}"
    if design.slope <= 0:
        kind, figure, severity = (
            "are flat or run uphill",
            f"slope {design.slope:.3g}",
            -design.slope,
        )
    elif "overloaded" in design.conditions:
        kind, severity = "are overloaded", design.peak_inflow / design.capacity
        figure = f"{severity:.0%} of capacity"
    else:
        kind, severity = "are surcharged by the water below them", design.design_flow
        figure = f"{severity:.4g} {units.flow}"
    return Notice(text, f"{_state(design)} sewers {kind}", f"{sewer} ({figure})", severity)


def _trouble(sewer: Sewer, design: SewerDesign, units: Units) -> str:
    parts = []
    if design.slope <= 0:
        parts.append(f"{'runs uphill' if design.slope else 'is flat'} and has no gravity capacity")
    if "overloaded" in design.conditions:
        parts.append(
            f"is overloaded: {design.peak_inflow:.4g} {units.flow} reach a capacity of "
            f"{design.capacity:.4g}"
        )
    if design.surcharge_head:
        floods = design.upstream_crown + design.surcharge_head > sewer.ground
        parts.append(
            f"surcharges {design.surcharge_head:.2f} {units.length} above its upstream crown"
            f"{', which is above the ground' * floods}"
        )
    elif "surcharged" in design.conditions:
        parts.append("is surcharged by the water below it")
    elif design.design_flow > design.capacity * (1 + ROUNDING):
        parts.append("still has a free surface, since the water draws down toward its lower end")
    if design.storage:
        parts.append(
            f"needs {design.storage:.0f} {units.volume} of storage, "
            f"{design.added_storage:.0f} more than exists"
        )
    if design.storage and not design.design_flow:
        parts.append("passes nothing on to the sewers below")
    return "; it ".join(parts)


def _of_basins(laid: Laid, design: Design) -> Iterator[Notice]:
    own, most, volume = (
        laid.flows.storage,
        laid.flows.storage_in_any_storm,
        design.problem.units.volume,
    )
    for number in np.flatnonzero(most > 1.01 * own + 1).tolist():
        manhole = design.sewers[number].upstream
        yield Notice(
            f"the basin at manhole {manhole} is sized for its own storm, {own[number]:.0f} "
            f"{volume}; the longer storm of a sewer below it needs {most[number]:.0f}",
            "basins are too small for the longer storm of a sewer below them",
            f"manhole {manhole} ({most[number]:.0f} {volume} for {own[number]:.0f})",
            float(most[number] - own[number]),
        )


def _of_depth(laid: Laid) -> Iterator[str]:
    """Any run warns of a depth that suggests a slip; a design to build, of one hard to dig."""
    rules, criteria, units = laid.rules, laid.rules.problem.criteria, laid.rules.problem.units
    cover = np.maximum(rules.levels.up_ground - laid.up, rules.levels.down_ground - laid.down)
    depth = cover + laid.pipes.rise
    limit, advice = DEEP_FEET * units.foot, "check the elevations, lengths and flows"
    if criteria.binds_grade_line and criteria.max_depth is None and not laid.kept.all():
        depth = depth * ~laid.kept
        limit, advice = TRENCH_FEET * units.foot, "criteria.max_depth sets a limit"
    elif criteria.max_depth and not laid.kept.all():
        depth = depth * ~laid.kept
        limit = min(limit, criteria.max_depth + TOLERANCE)
        if limit > criteria.max_depth:
            advice = "criteria.max_depth cannot bind a sewer that stays on its old inverts"
    if count := int((depth > limit).sum()):
        others = f"; {count - 1} more are over {limit:.0f} {units.length} deep" * (count > 1)
        deepest = rules.sewers.records[depth.argmax()]
        yield f"{deepest} lies {depth.max():.1f} {units.length} deep{others}; {advice}"


def _of_grade_line(design: Design) -> Iterator[Notice]:
    """Where the sewers that exist break the rule that new ones would have to keep."""
    criteria, length = design.problem.criteria, design.problem.units.length
    laid, water = water_in(design)
    short, surcharged = breaches(criteria, laid, water)
    freeboard, over = laid.freeboard(water), laid.sewers.surcharge(water)
    for number in np.flatnonzero(short).tolist():
        manhole, room = design.sewers[number].upstream, float(freeboard[number])
        height = f"{abs(room):.2f} {length} {'above' if room < 0 else 'below'} the ground"
        yield Notice(
            f"manhole {manhole} lacks its freeboard: the steady grade line stands {height}",
            "manholes lack their freeboard in the steady grade line",
            f"manhole {manhole} ({height})",
            -room,
        )
    for number in np.flatnonzero(surcharged).tolist():
        sewer, height = design.sewers[number], f"{over[number]:.2f} {length}"
        name = f"sewer {sewer.upstream} to {sewer.downstream}"
        yield Notice(
            f"{name} may not surcharge, yet the grade line stands {height} above its crown",
            "sewers surcharge, which the criteria forbid",
            f"{name} ({height})",
            float(over[number]),
        )
