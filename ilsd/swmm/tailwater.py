"""The water that `criteria.tailwater` leaves standing in a user's model before the storm."""

from collections import defaultdict
from collections.abc import Mapping

from ilsd.model.host import HostModel
from ilsd.swmm.runnable import is_free
from ilsd.swmm.text import Edits, ModelText, key
from ilsd.swmm.writer import NewPipe

_MAX_DEPTH, _INITIAL_DEPTH = 2, 3  # in the row of a junction or a storage node


def standing_water(
    model: ModelText, host: HostModel, pipes: Mapping[str, NewPipe], level: float
) -> Edits:
    """Initial depths for the nodes that it reaches. Rushing into empty pipes, it would flood."""
    rows, edits = model.named("JUNC") | model.named("STORAGE"), {}
    for name in _reached(model, host, pipes, level):
        if row := rows.get(key(name)):
            depth = min(level, host.nodes[name].ground) - row.number(1)
            if depth > row.number(_INITIAL_DEPTH):
                edits[row.line, _MAX_DEPTH] = row.word(_MAX_DEPTH) or "0"
                edits[row.line, _INITIAL_DEPTH] = repr(depth)
    return edits


def _reached(
    model: ModelText, host: HostModel, pipes: Mapping[str, NewPipe], level: float
) -> set[str]:
    """From the outfalls that take the level, by low conduits. A flap gate holds it back."""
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
