"""The order in which bypass runs from inlet to inlet."""

from collections import Counter
from collections.abc import Sequence

from ilsd.model.streets import StreetInlet


def sort_downhill(inlets: Sequence[StreetInlet]) -> list[StreetInlet]:
    """Return the inlets, each after all that send it bypass. Those on a loop are left out."""
    by_id = {inlet.id: inlet for inlet in inlets}
    awaited = Counter(inlet.bypass_to for inlet in inlets)
    ordered = [inlet for inlet in inlets if not awaited[inlet.id]]
    for inlet in ordered:
        awaited[inlet.bypass_to] -= 1
        if inlet.bypass_to in by_id and not awaited[inlet.bypass_to]:
            ordered.append(by_id[inlet.bypass_to])
    return ordered
