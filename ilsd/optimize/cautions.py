"""What an engineer should be told about a finished design."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ilsd.checks.plausibility import DEEP_FEET
from ilsd.model.network import Sewer
from ilsd.model.notices import Notice
from ilsd.model.result import Design, SewerDesign
from ilsd.model.text import mention_more
from ilsd.model.units import Units
from ilsd.optimize.designs import RoutedDesign
from ilsd.optimize.results import ROUNDING
from ilsd.optimize.rules.catalogue import TOLERANCE

# About as deep as an open trench goes: beyond it, shoring must be designed by an engineer.
TRENCH_FEET = 20.0


def design_warnings(routed: RoutedDesign, design: Design) -> Iterator[str]:
    """Yield the warnings that come of the finished pipes and their flows."""
    yield from _warn_of_existing_sewers(routed, design)
    if routed.rules.basins.can_store.any():
        from ilsd.optimize.pond_cautions import warn_of_ponds  # late: most decks have none

        yield from warn_of_ponds(routed, design)
    yield from _warn_of_depth(routed)


def _warn_of_existing_sewers(routed: RoutedDesign, design: Design) -> Iterator[Notice]:
    records, units = routed.rules.sewers.records, design.problem.units
    for number in [n for n, sewer in enumerate(design.sewers) if sewer.action != "new"]:
        sewer, found = records[number], design.sewers[number]
        below = routed.rules.tree.parent[number]
        if design.levels.simulated:  # SWMM judges a model's water levels
            others = tuple(each for each in found.conditions if each != "surcharged")
            found = replace(found, conditions=others, surcharge_head=0.0, design_flow=0.0)
        # A replacement is told of as a new sewer would be, and so is a pipe that is held to a new
        # sewer's margin, as in a frozen design: not for backwater, nor for a pond that has room.
        as_new = not found.existing or design.problem.criteria.flow_margin > 0
        if design.problem.routes_pond(sewer):  # the pipe meets only what the pond lets out
            found = replace(found, peak_inflow=found.design_flow, storage=0.0)
        elif as_new and found.storage and not found.added_storage:
            others = tuple(each for each in found.conditions if each != "overloaded")
            found = replace(found, conditions=others)
        if found.conditions and not (as_new and found.conditions == ("surcharged",)):
            yield _report_trouble(sewer, found, units)
        step = design.sewers[below].upstream_invert - found.downstream_invert
        if below >= 0 and step > TOLERANCE:
            yield Notice(
                f"{_name_action(found)} {sewer} ends below the invert of the {records[below]}",
                "sewers end below the invert of the next",
                f"{sewer} ({step:.2f} {units.length})",
                step,
            )


def _name_action(design: SewerDesign) -> str:
    return "existing" if design.existing else "replaced"


def _report_trouble(sewer: Sewer, design: SewerDesign, units: Units) -> Notice:
    text = f"{_name_action(design)} {sewer} {_describe_trouble(sewer, design, units)}"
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
    return Notice(text, f"{_name_action(design)} sewers {kind}", f"{sewer} ({figure})", severity)


def _describe_trouble(sewer: Sewer, design: SewerDesign, units: Units) -> str:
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
            f"{', which is above the ground' if floods else ''}"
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


def _warn_of_depth(routed: RoutedDesign) -> Iterator[str]:
    """Warn of a depth that suggests a slip or, in a design to build, one that is hard to dig."""
    rules, criteria, units = routed.rules, routed.rules.problem.criteria, routed.rules.problem.units
    cover = np.maximum(rules.levels.up_ground - routed.up, rules.levels.down_ground - routed.down)
    depth = cover + routed.pipes.rise
    limit, advice = DEEP_FEET * units.foot, "check the elevations, lengths and flows"
    if criteria.binds_grade_line and criteria.max_depth is None and not routed.kept.all():
        depth = depth * ~routed.kept
        limit, advice = TRENCH_FEET * units.foot, "criteria.max_depth sets a limit"
    elif criteria.max_depth and not routed.kept.all():
        depth = depth * ~routed.kept
        limit = min(limit, criteria.max_depth + TOLERANCE)
        if limit > criteria.max_depth:
            advice = "criteria.max_depth cannot bind a sewer that stays on its old inverts"
    if count := int((depth > limit).sum()):
        others = mention_more(count - 1, f"; {{}} more are over {limit:.0f} {units.length} deep")
        deepest = rules.sewers.records[depth.argmax()]
        yield f"{deepest} lies {depth.max():.1f} {units.length} deep{others}; {advice}"
