"""The one way to ask for water levels, and the steady grade line's answer.

`pipeline.py` chooses the source once and hands it in. SWMM's is in `swmm/levels.py`.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, Protocol

from ilsd.hydraulics.grade.flowing import Headwater
from ilsd.hydraulics.grade.manholes import HydraulicNetwork
from ilsd.hydraulics.grade.walk import trace_water
from ilsd.model.levels import LinkPeaks, NodePeaks, SampledRun, WaterLevels
from ilsd.model.result import Design

if TYPE_CHECKING:  # a deck's run needs neither
    from ilsd.model.new_pipes import NewPipe
    from ilsd.model.swmm_model import SwmmModel


class LevelSource(Protocol):
    """Anything that can tell how high the water stands in a set of pipes."""

    def find_levels(self, design: Design) -> WaterLevels:
        """Return the peak levels and flows with the pipes of this design."""


class Simulator(LevelSource, Protocol):
    """A source that runs a whole model, and so can try pipes that are no design yet."""

    model: "SwmmModel"

    def run_trial(
        self, pipes: Mapping[str, "NewPipe"], until: float, go_on: Callable[[WaterLevels], bool]
    ) -> SampledRun:
        """Run these pipes for `until` seconds, and on to the end if `go_on` says so then."""


class SteadyLevels:
    """The steady grade line, with every sewer at its design flow at once."""

    def find_levels(self, design: Design) -> WaterLevels:
        """Return the levels of a design. They are worked out when first read, as few runs do."""
        walk = _SteadyWalk(design)
        return WaterLevels(_Deferred(walk, "nodes"), _Deferred(walk, "links"), simulated=False)


class _SteadyWalk:
    def __init__(self, design: Design) -> None:
        self._design = design

    @cached_property
    def _water(self) -> tuple[HydraulicNetwork, Headwater]:
        return trace_water(self._design)

    @cached_property
    def nodes(self) -> dict[str, NodePeaks]:
        problem, (network, water), nodes = self._design.problem, self._water, {}
        levels, rims = network.find_highest_level(water).tolist(), network.ground.tolist()
        for outlet in problem.outlets:
            tailwater = problem.tailwater_at(outlet)
            level = -math.inf if tailwater is None else tailwater
            nodes[str(outlet.manhole)] = NodePeaks(level, outlet.ground, 0, 0, 0, 0, outfall=True)
        for sewer, level, rim in zip(self._design.sewers, levels, rims, strict=True):
            nodes[str(sewer.upstream)] = NodePeaks(
                level, rim, 0, 0, sewer.peak_inflow, sewer.storage, outfall=False
            )
        return nodes

    @cached_property
    def links(self) -> dict[str, LinkPeaks]:
        depths = self._water[1].depth.tolist()
        return {
            sewer.id: LinkPeaks(sewer.design_flow, min(depth, sewer.bore))
            for sewer, depth in zip(self._design.sewers, depths, strict=True)
        }


class _Deferred(Mapping[str, Any]):
    """This stands for one table of a walk, and does not ask for it until it is read."""

    def __init__(self, walk: _SteadyWalk, table: str) -> None:
        self._walk, self._table = walk, table

    def __getitem__(self, name: str) -> Any:
        return getattr(self._walk, self._table)[name]

    def __iter__(self) -> Iterator[str]:
        yield from getattr(self._walk, self._table)

    def __len__(self) -> int:
        return len(getattr(self._walk, self._table))
