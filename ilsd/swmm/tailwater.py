"""The water that `criteria.tailwater` leaves standing in a user's model before the storm."""

from collections import defaultdict
from collections.abc import Mapping

from ilsd.model.new_pipes import NewPipe
from ilsd.model.swmm_model import SwmmModel
from ilsd.swmm.runnable import is_free
from ilsd.swmm.text import Edits, ModelText, key

_MAX_DEPTH, _INITIAL_DEPTH = 2, 3  # in the row of a junction or a storage node


def fill_to_tailwater(
    model: ModelText, host: SwmmModel, pipes: Mapping[str, NewPipe], level: float
) -> Edits:
    """Return initial depths for the nodes that the level reaches.

    Water that rushed into empty pipes would flood them.
    """
    rows, edits = model.named("JUNC") | model.named("STORAGE"), {}
    for name in _find_reached(model, host, pipes, level):
        if row := rows.get(key(name)):
            depth = min(level, host.nodes[name].ground) - row.number(1)
            if depth > row.number(_INITIAL_DEPTH):
                edits[row.line, _MAX_DEPTH] = row.word(_MAX_DEPTH) or "0"
                edits[row.line, _INITIAL_DEPTH] = repr(depth)
    return edits


def _find_reached(
    model: ModelText, host: SwmmModel, pipes: Mapping[str, NewPipe], level: float
) -> set[str]:
    """Return the nodes that low conduits with no flap gate join to an outfall at that level."""
    outfalls, losses, ways = model.named("OUTFALL"), model.named("LOSS"), defaultdict(list)
    for name, link in host.links.items():
        laid, loss = pipes.get(name, link), losses.get(key(name))
        low = max(laid.upstream_invert, laid.downstream_invert) < level
        if link.kind == "conduit" and low and not (loss and loss.word(4) == "YES"):
            ways[link.downstream].append(link.upstream)
            ways[link.upstream].append(link.downstream)
    waiting = [
        name
        for name in host.nodes
        if (row := outfalls.get(key(name))) and is_free(row) and row.word(3) != "YES"
    ]
    reached = set(waiting)
    while waiting:
        waiting += (further := [end for end in ways[waiting.pop()] if end not in reached])
        reached.update(further)
    return reached
