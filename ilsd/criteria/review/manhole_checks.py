"""The checks across each manhole: the drop, the order of sizes, and the continuity of flow."""

from collections.abc import Iterator

import numpy as np

from ilsd.costs.choices import equivalent_diameter
from ilsd.criteria.drop import required_drop
from ilsd.criteria.pipe_limits import round_diameter
from ilsd.criteria.review.printed import NOISE, PrintedDesign
from ilsd.criteria.size_order import may_follow
from ilsd.hydrology.fixed_flows import NOTABLY_MORE, compute_unfixed_peaks
from ilsd.model.arrays import Floats
from ilsd.model.review import CheckGroup

# A user's own sheet of flows may fall a little down a line, as the storm that governs it grows
# longer. A fixed flow under this share of its feeder's is more likely a slip.
FIXED_FLOW_SHARE = 0.9


def measure_drops(printed: PrintedDesign) -> Floats:
    """Return the drop from each sewer's lower invert to the next sewer's; NaN at an outfall."""
    parent = printed.tree.parent
    drop = printed.invert["downstream"] - printed.invert["upstream"][parent]
    return np.where(parent >= 0, drop, np.nan)


def check_drops(printed: PrintedDesign) -> Iterator[CheckGroup]:
    """Yield the checks of the drop from each pipe into the next."""
    problem, drops, tolerance = printed.problem, measure_drops(printed), printed.level_tolerance
    names = "min_drop", "drop", problem.units.length, "minimum"
    limit = required_drop(problem.criteria)
    yield printed.check(*names, drops, limit, at="downstream", tolerance=tolerance)
    if (highest := problem.criteria.max_drop) is not None:
        names = "max_drop", "drop", problem.units.length, "maximum"
        yield printed.check(*names, drops, highest, at="downstream", tolerance=tolerance)


def check_size_order(printed: PrintedDesign) -> Iterator[CheckGroup]:
    """Yield the checks that no pipe is smaller than its largest feeder, but below a pond."""
    problem, pipes = printed.problem, printed.pipes
    if problem.criteria.allow_smaller_downstream:
        return
    size = equivalent_diameter(round_diameter(pipes), pipes.barrels)
    size = (size * problem.units.sizes_per_length).round(9)
    feeder = np.where(printed.has_pond, np.nan, _find_largest_of_feeders(printed, size))
    passes = may_follow(size, feeder, False, NOISE)
    names = "size_order", "diameter", problem.units.size, "minimum"
    yield printed.check(*names, size, feeder, passes=passes)


def check_continuity(printed: PrintedDesign) -> Iterator[CheckGroup]:
    """Yield the checks that no flow is lost at a manhole where a design flow is fixed.

    A fixed flow is not passed on, so the pipe below it may have been sized for less. And it
    may itself be less than the flow that reaches it.
    """
    fixed = np.array([sewer.design_flow is not None for sewer in printed.records])
    if not fixed.any() or printed.given.levels.simulated:
        return
    entering = _find_largest_of_feeders(printed, np.where(fixed, printed.flow, np.nan))
    of_any_feeder = _find_largest_of_feeders(printed, printed.flow)
    computed = compute_unfixed_peaks(printed.given) / NOTABLY_MORE
    reaching = np.fmax(FIXED_FLOW_SHARE * of_any_feeder, np.where(computed > 0, computed, np.nan))
    limit = np.where(fixed, reaching, entering)
    names = "continuity", "flow", printed.problem.units.flow, "minimum"
    yield printed.check(*names, printed.column("peak_inflow"), limit, at="upstream")


def _find_largest_of_feeders(printed: PrintedDesign, values: Floats) -> Floats:
    """Return for each sewer the largest value among its feeders; NaN if they have none."""
    largest = np.full(len(values), np.nan)
    np.fmax.at(largest, printed.tree.parent[printed.fed], values[printed.fed])
    return largest
