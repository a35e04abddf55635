"""Which alignments other than the highest are worth trying, given the prices and the risk."""

from itertools import product

import numpy as np

from ilsd.model.arrays import Quantity
from ilsd.optimize.designs import RoutedDesign
from ilsd.optimize.fronts.sweep import TrialAlignments
from ilsd.optimize.rules import Rules

# The grid of trials reaches this capacity over the design flow. That takes 16 times the slope;
# more safety is left to the larger sizes, which are all tried.
MAX_SAFETY = 4.0
# The grid reaches this far below the minimum cover, which is deeper than an open trench goes.
MAX_EXTRA_DEPTH_FEET = 24.0
# A depth this far past a step in the prices, ft or m, takes the next price despite rounding.
JUST_PAST = 1e-6


def highest_is_cheapest(rules: Rules) -> bool:
    """Tell whether `list_price_steps` is sure to hold the best alignment of every size."""
    pricer = rules.costs.pricer
    return not rules.costs.weighs_risk.any() and (
        pricer.rises_with_depth or pricer.falls_only_in_steps
    )


def list_price_steps(rules: Rules) -> TrialAlignments:
    """Return the highest alignment, and one just past each depth at which a price falls."""
    return _trials(rules, _step_columns(rules))


def list_alignments_near(
    rules: Rules, design: RoutedDesign, grid: int, reach: float
) -> TrialAlignments:
    """Return the price steps, a `grid` of steeper and deeper alignments, and some near the
    design's.

    `reach` is how near, as a share of the whole range of the grid.
    """
    columns = _step_columns(rules)
    spread = np.arange(1, grid + 1) / max(grid, 1)
    nearby = reach * np.array([-1.0, -1 / 3, 0.0, 1 / 3, 1.0] if reach else [0.0])
    if rules.costs.weighs_risk.any():
        safety = np.maximum(design.capacity / np.maximum(design.flows.flow, 1e-12), 1.0)
        factors = [*MAX_SAFETY**spread, *(safety * MAX_SAFETY**n for n in nearby)]
        columns += [(0.0, 0.0, factor * rules.costs.weighs_risk) for factor in factors]
    if not (rules.costs.pricer.rises_with_depth or rules.costs.pricer.falls_only_in_steps):
        extra = MAX_EXTRA_DEPTH_FEET * rules.problem.units.foot
        up, down = rules.levels.depths(rules.all_sewers, design.size, design.up, design.down)
        for depth in rules.problem.criteria.min_cover + extra * spread:
            columns += [(0.0, depth, 0.0), (depth, depth, 0.0)]
        for shift in extra * nearby:
            columns += [(up + shift, down, 0.0), (up, down + shift, 0.0)]
    return _trials(rules, columns)


def _step_columns(rules: Rules) -> list[tuple[Quantity, Quantity, Quantity]]:
    """Return the depths just past the steps. Between steps, prices only rise with depth."""
    pipe = [depth + JUST_PAST for depth in rules.costs.pricer.cheaper_pipe_depths]
    manhole = [depth + JUST_PAST for depth in rules.costs.pricer.cheaper_manhole_depths]
    return [(up, down, 0.0) for up, down in product([0.0, *pipe, *manhole], [0.0, *pipe])]


def _trials(rules: Rules, columns: list[tuple[Quantity, Quantity, Quantity]]) -> TrialAlignments:
    table = np.zeros((3, rules.tree.size, len(columns)))
    for number, column in enumerate(columns):
        table[0, :, number], table[1, :, number], table[2, :, number] = column
    # No depth at all, since an existing sewer may stand above the ground.
    table[:2, rules.sewers.existing] = -np.inf
    return TrialAlignments(*table)
