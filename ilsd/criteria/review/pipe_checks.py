"""The checks of each pipe by itself: its size, slope, depth and capacity."""

from collections.abc import Iterator

import numpy as np

from ilsd.criteria.dry_weather import find_slowest_velocities
from ilsd.criteria.kinds import DepthCriterion, PipeCriterion
from ilsd.criteria.pipe_limits import criteria_in_force
from ilsd.criteria.review.printed import PrintedDesign, join_groups
from ilsd.hydraulics.pipes import CIRCULAR
from ilsd.model.review import CheckGroup

ENDS = "upstream", "downstream"


def check_pipe_criteria(printed: PrintedDesign) -> Iterator[CheckGroup]:
    """Yield the checks of each criterion in `pipe_limits.py` that has a limit."""
    problem, state = printed.problem, printed.state
    for criterion in criteria_in_force(problem, PipeCriterion):
        bound, limit = "minimum" if criterion.is_minimum else "maximum", criterion.limit(problem)
        names = criterion.name, criterion.quantity, criterion.unit(problem), bound
        if isinstance(criterion, DepthCriterion):
            yield join_groups(_check_depth(printed, criterion, names, end) for end in ENDS)
            continue
        values = criterion.measure(state)
        if printed.throttles.any():
            # A pond's pipe that runs just full may have been laid for its flow, or to throttle it.
            better = np.maximum if criterion.is_minimum else np.minimum
            values = better(values, criterion.measure(state._replace(throttles=False)))
        if criterion.name == "min_dry_velocity":
            # Only a pipe that exists is held to its speed under the backwater of the next.
            crown = printed.invert["upstream"] + printed.pipes.rise
            slowest = find_slowest_velocities(printed.tree, printed.pipes, state.dry_flow, crown)
            values = np.where(printed.kept, np.minimum(values, slowest), values)
        yield printed.check(*names, values, limit)


def _check_depth(
    printed: PrintedDesign, criterion: DepthCriterion, names: tuple[str, str, str, str], end: str
) -> CheckGroup:
    values = criterion.measure(printed.state._replace(crown_depth=printed.cover(end)))
    if end == "downstream" and criterion.is_minimum:
        values = np.where(printed.ends_open, np.nan, values)
    limit = criterion.limit(printed.problem)
    return printed.check(*names, values, limit, at=end, tolerance=printed.level_tolerance)


def check_capacity(printed: PrintedDesign) -> Iterator[CheckGroup]:
    """Yield the checks that each pipe carries its flow just full, or meets the sizing rule."""
    problem, pipes = printed.problem, printed.pipes
    if rule := problem.sizing_rule:
        ruled = (pipes.shape == CIRCULAR) & ~printed.throttles
        least, most = rule(pipes.rise, printed.flow / pipes.barrels, pipes.roughness, problem)
        slope = np.where(ruled, pipes.slope, np.nan)
        # A rule forbids a size by asking for an infinite slope, which a report cannot hold.
        yield printed.check("sizing_rule", "slope", "", "minimum", slope, np.minimum(least, 1e9))
        yield printed.check("sizing_rule", "slope", "", "maximum", slope, most)
        return
    names = "capacity", "flow", problem.units.flow, "maximum"
    yield printed.check(*names, printed.flow, printed.capacity)


def check_own_levels(printed: PrintedDesign) -> Iterator[CheckGroup]:
    """Yield the checks of the limits that single sewers and outfalls put on their levels."""
    problem, tolerance = printed.problem, printed.level_tolerance
    outfalls = {outlet.manhole: outlet.min_invert for outlet in problem.outlets}
    lows, highs = [], []
    for end in ENDS:
        lowest, highest = (
            np.array([getattr(sewer, f"{end}_{name}") for sewer in printed.records], dtype=float)
            for name in ("min_invert", "max_crown")
        )
        if end == "downstream":
            of_outfall = [outfalls.get(sewer.downstream) for sewer in printed.records]
            lowest = np.fmax(lowest, np.array(of_outfall, dtype=float))
        invert, length = printed.invert[end], problem.units.length
        crown = invert + printed.pipes.rise
        low = "min_invert", "invert", length, "minimum", invert, lowest
        high = "max_crown", "crown", length, "maximum", crown, highest
        lows.append(printed.check(*low, at=end, tolerance=tolerance))
        highs.append(printed.check(*high, at=end, tolerance=tolerance))
    yield from (join_groups(lows), join_groups(highs))
