"""The peak water levels and flows of a design, from the steady grade line or from SWMM."""

from collections.abc import Mapping
from typing import NamedTuple

from ilsd.model.arrays import Floats

# A continuity error beyond this, in per cent, could hide a flood.
BROKEN_CONTINUITY = 10.0


class NodePeaks(NamedTuple):
    """The worst that a manhole or any other node meets.

    Fields:
        max_head: Highest water level, ft or m; minus infinity at a steady free outfall.
        rim: Level above which it floods.
        flood_volume: Water lost, cu ft or cu m. The steady grade line loses none, and rises
            above the rim instead.
        flood_peak: Highest rate of that loss, cfs or cms.
        peak_inflow: Highest inflow, cfs or cms.
        max_stored: Most water stored in a pond or a storage node, cu ft or cu m.
        outfall: True where the water leaves the network.
    """

    max_head: float
    rim: float
    flood_volume: float
    flood_peak: float
    peak_inflow: float
    max_stored: float
    outfall: bool

    @property
    def flooded(self) -> bool:
        """Tell whether any water leaves the network here."""
        return self.flood_volume > 0 or self.flood_peak > 0

    @property
    def freeboard(self) -> float:
        """Return the distance from the highest water up to the rim."""
        return self.rim - self.max_head


class LinkPeaks(NamedTuple):
    """The worst that a pipe or any other link meets.

    Fields:
        peak_flow: Highest flow in either direction, cfs or cms.
        max_depth: Greatest depth of flow, ft or m.
    """

    peak_flow: float
    max_depth: float


class LinkHydrograph(NamedTuple):
    """The flow in a link of a SWMM model.

    Fields:
        minutes: Time of each sample, from the start of the run.
        flows: Flow at each, cfs or cms; positive the way that the link drains.
    """

    minutes: Floats
    flows: Floats


class WaterLevels(NamedTuple):
    """The peaks of a whole network. Those of a SWMM model cover all its nodes and links.

    Fields:
        nodes: Each node's peaks, by its name as text.
        links: Each link's peaks, by its name.
        continuity_error: Error of SWMM's flow routing, per cent.
        simulated: True if SWMM found them, and false for the steady grade line.
        hydrographs: Each link's flow, where SWMM's flows were recorded.
        ends: The nodes of each link of a SWMM model, the upstream one first.
        max_levels: The highest level that the criteria allow at each node of a SWMM model;
            infinity where only flooding is judged.
    """

    nodes: Mapping[str, NodePeaks]
    links: Mapping[str, LinkPeaks]
    continuity_error: float = 0.0
    simulated: bool = True
    hydrographs: Mapping[str, LinkHydrograph] = {}
    ends: Mapping[str, tuple[str, str]] = {}
    max_levels: Mapping[str, float] = {}


# Those of a design that is still being described.
NO_LEVELS = WaterLevels({}, {}, simulated=False)


class SustainedPeaks(NamedTuple):
    """The greatest median of three samples in a row, by the model's own names."""

    head: dict[str, float]  # at each node, ft or m
    overflow: dict[str, float]  # from each node, cfs or cms
    flow: dict[str, float]  # in each link, cfs or cms
    seconds: dict[str, float]  # at which each node's head or overflow last rose to a new peak


class SampledRun(NamedTuple):
    """A run, with the peaks that its samples found."""

    run: WaterLevels
    peaks: SustainedPeaks
    work: int  # routing steps times links
