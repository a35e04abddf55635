"""The one way to ask for water levels, and the steady grade line's answer.

`pipeline.py` chooses the source once and hands it in. SWMM's is in `swmm/levels.py`.
"""

import math
from collections.abc import Callable, Mapping
from typing import Protocol

from ilsd.hydraulics.grade.walk import water_in
from ilsd.model.levels import LinkPeaks, NodePeaks, SampledRun, WaterLevels
from ilsd.model.new_pipes import NewPipe
from ilsd.model.result import Design
from ilsd.model.swmm_model import SwmmModel


class LevelSource(Protocol):
    """Anything that can tell how high the water stands in a set of pipes."""

    def find_levels(self, design: Design) -> WaterLevels:
        """Return the peak levels and flows with the pipes of this design."""


class Simulator(LevelSource, Protocol):
    """A source that runs a whole model, and so can try pipes that are no design yet."""

    model: SwmmModel

    def run_trial(
        self, pipes: Mapping[str, NewPipe], until: float, go_on: Callable[[WaterLevels], bool]
    ) -> SampledRun:
        """Run these pipes for `until` seconds, and on to the end if `go_on` says so then."""


class SteadyLevels:
    """The steady grade line, with every sewer at its design flow at once."""

    def find_levels(self, design: Design) -> WaterLevels:
        """Return the level in each manhole, from one walk upstream from the outlets."""
        problem = design.problem
        network, water = water_in(design)
        levels, rims = (network.upper_invert + water.level).tolist(), network.ground.tolist()
        nodes = {}
        for outlet in problem.outlets:
            tailwater = problem.tailwater_at(outlet)
            level = -math.inf if tailwater is None else tailwater
            nodes[str(outlet.manhole)] = NodePeaks(level, outlet.ground, 0, 0, 0, 0, outfall=True)
        for sewer, level, rim in zip(design.sewers, levels, rims, strict=True):
            nodes[str(sewer.upstream)] = NodePeaks(
                level, rim, 0, 0, sewer.peak_inflow, sewer.storage, outfall=False
            )
        links = {
            sewer.id: LinkPeaks(sewer.design_flow, min(depth, sewer.bore))
            for sewer, depth in zip(design.sewers, water.depth.tolist(), strict=True)
        }
        return WaterLevels(nodes, links, simulated=False)
