"""The SWMM model that a problem was read from. Levels and sizes are in feet or metres."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from ilsd.model.levels import WaterLevels
from ilsd.model.network import Sewer


class SwmmNode(NamedTuple):
    """A node has the levels that the engine resolved for it."""

    kind: str  # junction, outfall, storage or divider
    invert: float
    ground: float  # with no rim given, the highest crown
    has_rim: bool = True  # false where the model gives none, and on a street or a channel
    is_pond: bool = False  # a storage node too wide to be a manhole: a pond or a tank
    start_level: float | None = None  # of its water; None at a free outfall


class SwmmLink(NamedTuple):
    """A link runs from the end where water enters it, which need not be how it was drawn."""

    kind: str  # conduit, pump, orifice, weir or outlet
    upstream: str
    downstream: str
    upstream_invert: float
    downstream_invert: float
    backwards: bool = False  # drawn against the flow
    shape: str = ""  # of a conduit: SWMM's word, in lower case

    def turned(self) -> "SwmmLink":
        """Return the same link, seen from its other end."""
        return self._replace(
            upstream=self.downstream,
            downstream=self.upstream,
            upstream_invert=self.downstream_invert,
            downstream_invert=self.upstream_invert,
            backwards=not self.backwards,
        )


@dataclass(frozen=True, eq=False, repr=False)
class SwmmModel:
    """This holds what is needed to run the whole model again, and to give it back."""

    name: str  # for messages
    text: str
    encoding: str  # turns the text back into the file's own bytes
    folder: Path  # where the files that it names are
    nodes: Mapping[str, SwmmNode]
    links: Mapping[str, SwmmLink]
    flow_factor: float  # from its flow unit to cfs or cms
    work: int  # of one run: routing steps times links
    as_read: WaterLevels  # from the run that reading it took
    has_backwater: bool  # false under kinematic wave or steady flow routing
    gauged: frozenset[str] = frozenset()  # the nodes that a control rule reads
    side_sewers: tuple[Sewer, ...] = ()  # the closed conduits that close a loop or split a flow
    hot_start: bool = False  # it starts from a file of depths, which are measured from the floors

    def find_fixed_floors(self, pipes: Collection[str]) -> set[str]:
        """Return the nodes whose floor cannot follow these pipes to other levels.

        Only a junction can, and only if no other link meets it. A control rule measures depth
        from the floor, so that fixes it too.
        """
        fixed = {name for name, node in self.nodes.items() if node.kind != "junction"} | self.gauged
        for name, link in self.links.items():
            if name not in pipes:
                fixed |= {link.upstream, link.downstream}
        return fixed
