"""Which sewers lie nearest to a node, by any of the model's links."""

from collections import defaultdict, deque
from collections.abc import Collection, Iterator, Sequence
from itertools import islice

from ilsd.model.network import Sewer
from ilsd.model.swmm_model import SwmmModel


class Nearness:
    def __init__(self, host: SwmmModel, sewers: Sequence[Sewer]) -> None:
        self._number = {sewer.name: number for number, sewer in enumerate(sewers)}
        self._ways: defaultdict[str, deque[tuple[str, str]]] = defaultdict(deque)
        for name, link in host.links.items():  # the way out comes first
            self._ways[link.upstream].appendleft((name, link.downstream))
            self._ways[link.downstream].append((name, link.upstream))

    def nearest(self, node: str, among: Collection[int], count: int) -> list[int]:
        return list(islice((each for each in self._outward(node) if each in among), count))

    def _outward(self, node: str) -> Iterator[int]:
        waiting, passed = deque([node]), set()
        while waiting:
            for link, end in self._ways[waiting.popleft()]:
                if link not in passed:
                    passed.add(link)
                    waiting.append(end)
                    if link in self._number:
                        yield self._number[link]
