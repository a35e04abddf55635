"""Finds which way each link of a model drains, and which conduits form the trees to design."""

import heapq
from collections import defaultdict
from collections.abc import Collection, Mapping

from ilsd.model.swmm_model import SwmmLink, SwmmNode


def orient_links(
    nodes: Mapping[str, SwmmNode], drawn: Mapping[str, SwmmLink], volumes: Mapping[str, float]
) -> dict[str, SwmmLink]:
    """Return the links, turned the way they drain. `volumes` passed each as it was drawn.

    The flow alone would mislead, since a branch that floods can take in more than it gives. So
    each node's way out is found from the outfalls upstream, by the links that carry most first;
    only the links that close loops go by their own flow.
    """
    arriving: defaultdict[str, list[tuple[float, bool, str]]] = defaultdict(list)
    for name, link in drawn.items():
        arriving[link.downstream].append((-volumes[name], False, name))
        if link.kind != "pump":
            arriving[link.upstream].append((volumes[name], True, name))
    turn = {name: volumes[name] < 0 for name in drawn}
    outfalls = [name for name, node in nodes.items() if node.kind == "outfall"]
    # A part that reaches no outfall drains to its lowest node.
    lowest = [[name] for name in sorted(nodes, key=lambda name: nodes[name].invert)]
    reached: set[str] = set()
    for ends in (outfalls, *lowest):
        ways = sorted(way for end in ends if end not in reached for way in arriving[end])
        reached.update(ends)
        while ways:
            _, backwards, name = heapq.heappop(ways)
            start = drawn[name].downstream if backwards else drawn[name].upstream
            if start not in reached:
                reached.add(start)
                turn[name] = backwards
                for way in arriving[start]:
                    heapq.heappush(ways, way)
    return {name: link.turned() if turn[name] else link for name, link in drawn.items()}


def choose_tree_conduits(
    nodes: Mapping[str, SwmmNode],
    links: Mapping[str, SwmmLink],
    pipes: Collection[str],
    volumes: Mapping[str, float],
) -> list[str]:
    """Return the pipe that carries most out of each node, unless it would close a loop."""
    toward_outlet: dict[str, str] = {}
    chosen = set()
    for name in sorted(pipes, key=lambda name: -abs(volumes[name])):
        start, end = links[name].upstream, links[name].downstream
        if start in toward_outlet or nodes[start].kind == "outfall":
            continue
        if (outlet := _find_outlet(toward_outlet, end)) != start:
            toward_outlet[start] = outlet
            chosen.add(name)
    return [name for name in pipes if name in chosen]


def _find_outlet(toward_outlet: dict[str, str], node: str) -> str:
    """Return where the node's tree ends so far, and shorten the way there for the next search."""
    passed = []
    while node in toward_outlet:
        passed.append(node)
        node = toward_outlet[node]
    toward_outlet.update(dict.fromkeys(passed, node))
    return node
