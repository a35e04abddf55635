"""Which conduits lie near a node, above it or below it, by any of the model's links."""

from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Iterator, Sequence

from ilsd.model.network import Sewer
from ilsd.model.swmm_model import SwmmModel

# The links that leave each node, each with the node that it leads to.
Ways = defaultdict[str, list[tuple[str, str]]]


class ModelPaths:
    """Each method yields the numbers of conduits among `sewers`, nearest first."""

    def __init__(self, model: SwmmModel, sewers: Sequence[Sewer]) -> None:
        self.number = {sewer.name: number for number, sewer in enumerate(sewers)}
        self.down: Ways = defaultdict(list)
        self._up: Ways = defaultdict(list)
        for name, link in model.links.items():
            self.down[link.upstream].append((name, link.downstream))
            self._up[link.downstream].append((name, link.upstream))

    def walk_outward(self, nodes: Iterable[str]) -> Iterator[int]:
        """Yield the conduits in both directions, each node's ways out before its ways in."""
        return self._walk(nodes, lambda node: self.down[node] + self._up[node])

    def walk_upstream(self, nodes: Iterable[str]) -> Iterator[int]:
        """Yield the conduits that drain to these nodes."""
        return self._walk(nodes, self._up.__getitem__)

    def walk_downstream(
        self, nodes: Iterable[str], goes_on: Callable[[str], bool] = lambda link: True
    ) -> Iterator[int]:
        """Yield the conduits that these nodes drain by, along the links that `goes_on` passes."""
        return self._walk(nodes, lambda node: [way for way in self.down[node] if goes_on(way[0])])

    def _walk(
        self, nodes: Iterable[str], ways: Callable[[str], list[tuple[str, str]]]
    ) -> Iterator[int]:
        waiting, passed = deque(sorted(nodes)), set()
        while waiting:
            for link, end in ways(waiting.popleft()):
                if link not in passed:
                    passed.add(link)
                    waiting.append(end)
                    if link in self.number:
                        yield self.number[link]
