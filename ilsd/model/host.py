"""The SWMM model that a problem was cut from. Levels are in feet or metres."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple


class HostNode(NamedTuple):
    kind: str  # junction, outfall, storage or divider
    invert: float
    ground: float


class HostLink(NamedTuple):
    """A link from the end where water enters it, which need not be how it was drawn."""

    kind: str  # conduit, pump, orifice, weir or outlet
    upstream: str
    downstream: str
    upstream_invert: float
    downstream_invert: float
    backwards: bool = False  # drawn against the flow

    def turned(self) -> "HostLink":
        inverts = self.downstream_invert, self.upstream_invert
        return HostLink(self.kind, self.downstream, self.upstream, *inverts, not self.backwards)


@dataclass(frozen=True, eq=False, repr=False)
class HostModel:
    """What is needed to run the whole model again, and to give it back."""

    name: str  # for messages
    text: str
    encoding: str  # turns the text back into the file's own bytes
    folder: Path  # where the files that it names are
    nodes: Mapping[str, HostNode]
    links: Mapping[str, HostLink]
    flow_factor: float  # from its flow unit to cfs or cms
    work: int  # of one run: routing steps times links
    gauged: frozenset[str] = frozenset()  # the nodes that a control rule reads
