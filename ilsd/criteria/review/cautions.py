"""Warnings on a design that fail no check: a limit that was not set, or not set as was meant."""

from collections.abc import Iterator

import numpy as np

from ilsd.criteria.dry_weather import find_slowest_velocities
from ilsd.criteria.outfall import leaves_no_cover
from ilsd.criteria.pipe_limits import normal_velocity, wall_thickness
from ilsd.criteria.review.printed import PrintedDesign
from ilsd.model.notices import Notice
from ilsd.model.problem import FlowMethods
from ilsd.model.text import mention_more

# A last pipe dives if it ends with this much more cover than it needs. The steps in size and slope
# along a sound line often add a foot or two, which should draw no warning.
DIVE_FEET = 3.0


def list_cautions(printed: PrintedDesign) -> Iterator[str]:
    """Yield the warnings about the outfalls and about the limits on velocity."""
    if not printed.given.levels.simulated:
        yield from _warn_of_outfalls(printed)
    yield from _warn_of_velocity(printed)
    if minimum := printed.problem.criteria.min_dry_velocity:
        yield from _warn_of_dry_backwater(printed, minimum)


def _warn_of_outfalls(printed: PrintedDesign) -> Iterator[Notice]:
    problem, length = printed.problem, printed.problem.units.length
    outlets, cover = {each.manhole: each for each in problem.outlets}, printed.cover("downstream")
    # Under the 1984 rules a design says nothing of its outfall, and most end deep.
    as_in_1984 = not problem.criteria.binds_grade_line and problem.flows == FlowMethods()
    for number in np.flatnonzero(printed.tree.parent < 0).tolist():
        sewer, rise = printed.records[number], float(printed.pipes.rise[number])
        outlet, invert = outlets[sewer.downstream], float(printed.invert["downstream"][number])
        if not outlet.open and leaves_no_cover(problem, outlet, rise):
            yield Notice(
                f"note: {outlet} is taken as open, with no cover over the end of {sewer}, since "
                f"its invert of {outlet.min_invert:g} leaves no room for any below its ground of "
                f"{outlet.ground:g}; write open in its outfall column to confirm that",
                "outlets are taken as open, since their inverts leave no room for cover",
                str(outlet),
            )
        limits = [outlet.min_invert, sewer.downstream_min_invert]
        limits += [sewer.downstream_crown, sewer.downstream_max_crown]
        needed = 0.0 if outlet.open else problem.criteria.min_cover + wall_thickness(problem, rise)
        dives = cover[number] > needed + (0.0 if outlet.open else DIVE_FEET * problem.units.foot)
        if dives and not (sewer.existing or as_in_1984) and all(limit is None for limit in limits):
            depth = outlet.ground - invert
            yield Notice(
                f"{sewer} dives to {depth:.1f} {length} below the ground at {outlet}, to an invert "
                f"of {invert:.2f}. Can the water get away from there? Give the outfall its "
                "min_invert",
                "sewers dive at outlets that have no min_invert",
                f"{outlet} ({depth:.1f} {length} deep)",
                depth,
            )


def _warn_of_velocity(printed: PrintedDesign) -> Iterator[str]:
    """Warn where a pipe meets the maximum velocity at full bore, but not at its design flow."""
    problem, pipes, limit = printed.problem, printed.pipes, printed.problem.criteria.max_velocity
    if problem.criteria.velocity_basis != "full" or problem.sizing_rule:
        return
    full = printed.capacity / pipes.full_area()
    # Uniform flow is at its fastest 1.14 times the full-bore velocity, or 1.26 times in a box.
    if not ((full > limit / 1.3) & (printed.flow > 0)).any():
        return
    velocity = np.where(full <= limit * 1.001, normal_velocity(pipes, printed.flow), 0.0)
    if count := int((velocity > limit * 1.001).sum()):
        others = mention_more(count - 1, " (with {} more over it)")
        yield (
            f"{printed.records[int(velocity.argmax())]} runs at {velocity.max():.1f} "
            f"{problem.units.length}/s at its design flow, over the maximum of {limit:g}{others}. "
            "That maximum applies at full bore; criteria.velocity_basis = flow applies it at the "
            "design flow"
        )


def _warn_of_dry_backwater(printed: PrintedDesign, minimum: float) -> Iterator[str]:
    """Warn of each new pipe that the next one slows, as it would fail its review once built."""
    flow, units = printed.state.dry_flow, printed.problem.units
    if not flow.any():
        yield "criteria.min_dry_velocity has no effect: no manhole has a steady dry-weather inflow"
        return
    crown = printed.invert["upstream"] + printed.pipes.rise
    slowest = find_slowest_velocities(printed.tree, printed.pipes, flow, crown)
    for number in np.flatnonzero(~printed.kept & (flow > 0) & (slowest < minimum * 0.999)).tolist():
        sewer, speed = printed.records[number], f"{slowest[number]:.2f} {units.length}/s"
        yield Notice(
            f"in dry weather the next sewer backs up {sewer}, and slows it to {speed}. Once it is "
            f"built or frozen, that fails criteria.min_dry_velocity of {minimum:g}; a larger "
            "criteria.min_drop prevents it",
            "sewers are backed up in dry weather",
            f"{sewer} ({speed})",
            float(minimum - slowest[number]),
        )
