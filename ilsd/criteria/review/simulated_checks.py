"""The checks of the water levels in a SWMM model, as SWMM finds them."""

from collections.abc import Iterator

import numpy as np

from ilsd.criteria.review.printed import PrintedDesign
from ilsd.criteria.simulated import TOLERANCE, is_short_of_freeboard
from ilsd.criteria.water_level import breaks_surcharge_rule, required_freeboard
from ilsd.model.arrays import Floats
from ilsd.model.levels import BROKEN_CONTINUITY
from ilsd.model.review import CheckGroup


def check_simulated_levels(printed: PrintedDesign) -> Iterator[CheckGroup]:
    """Yield what `verify` judges, at every node of the model, in a tree or not."""
    problem, levels = printed.problem, printed.given.levels
    nodes = {name: node for name, node in levels.nodes.items() if not node.outfall}
    places = [None] * len(nodes), list(nodes)

    volumes = np.array([node.flood_volume for node in nodes.values()], dtype=float)
    dry = np.array([not node.flooded for node in nodes.values()], dtype=bool)
    names = "flooding", "flood volume", problem.units.volume, "maximum"
    yield CheckGroup(*names, *places, volumes, 0 * volumes, dry)

    if needed := required_freeboard(problem.criteria):
        freeboard = np.array([node.freeboard for node in nodes.values()], dtype=float)
        highest = [levels.max_levels.get(name, node.rim - needed) for name, node in nodes.items()]
        pairs = list(zip(nodes.values(), highest, strict=True))
        short = np.array([is_short_of_freeboard(problem, *pair) for pair in pairs], dtype=bool)
        # A node with no rim needs none, and one that never had enough needs what it has now.
        limits = np.array([min(max(node.rim - level, 0.0), needed) for node, level in pairs])
        names = "freeboard", "freeboard", problem.units.length, "minimum"
        yield CheckGroup(*names, *places, freeboard, limits.round(9), dry & ~short)

    if not problem.criteria.surcharge:
        up, down = read_simulated_heads(printed)
        depth = np.maximum(up - printed.invert["upstream"], down - printed.invert["downstream"])
        breaks = breaks_surcharge_rule(problem.criteria, depth, printed.pipes.rise, TOLERANCE)
        names = "surcharge", "water above the crown", problem.units.length, "maximum"
        yield printed.check(*names, depth - printed.pipes.rise, 0.0, passes=~breaks)

    error, limit = np.array([abs(levels.continuity_error)]), np.array([BROKEN_CONTINUITY])
    names = "continuity", "continuity error of SWMM's run", "%", "maximum"
    yield CheckGroup(*names, [None], [None], error, limit, error <= limit)


def read_simulated_heads(printed: PrintedDesign) -> tuple[Floats, Floats]:
    """Return SWMM's peak level in the node at the upper and at the lower end of each sewer."""
    nodes = printed.given.levels.nodes
    up, down = (
        np.array([nodes[str(manhole)].max_head for manhole in manholes], dtype=float)
        for manholes in printed.manholes.values()
    )
    return up, down
