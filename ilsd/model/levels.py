"""The peak water levels and flows of a design, from the steady grade line or from SWMM."""

from collections.abc import Mapping
from typing import NamedTuple

from ilsd.model.arrays import Floats

# A continuity error beyond this, in per cent, could hide a flood.
BROKEN_CONTINUITY = 10.0


class NodePeaks(NamedTuple):
    """A manhole or any other node meets these at its worst, in ft or m and cfs or m3/s."""

    max_head: float  # minus infinity at a free outfall of the steady grade line
    rim: float  # the level above which it floods
    flood_volume: float  # the steady grade line loses no water, and rises above the rim instead
    flood_peak: float
    peak_inflow: float
    max_stored: float  # in a pond or a storage node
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
    """A pipe or any other link meets these at its worst."""

    peak_flow: float  # in either direction
    max_depth: float


class LinkHydrograph(NamedTuple):
    """The flow in a link is sampled at these times, and is positive the way that it drains."""

    minutes: Floats
    flows: Floats


class WaterLevels(NamedTuple):
    """The peaks are given by name. Those of a SWMM model cover all its nodes and links."""

    nodes: Mapping[str, NodePeaks]
    links: Mapping[str, LinkPeaks]
    continuity_error: float = 0.0  # of SWMM's flow routing, per cent
    simulated: bool = True  # by SWMM; false for the steady grade line
    hydrographs: Mapping[str, LinkHydrograph] = {}  # where SWMM's flows were recorded
    ends: Mapping[str, tuple[str, str]] = {}  # of each link of a model, upstream node first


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
