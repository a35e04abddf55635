"""The hydrographs behind a finished design, for the SWMM model and the plots."""

from collections.abc import Iterator

import numpy as np

from ilsd.hydraulics.pipes import Pipes
from ilsd.hydrology.inlets import Inlets
from ilsd.hydrology.routing import Router
from ilsd.model.arrays import Floats
from ilsd.model.result import Design, SewerDesign
from ilsd.model.tree import Tree


def _inlets(design: Design) -> Inlets:
    # The tree numbers the sewers in the design's own order.
    return Inlets(design.problem, Tree(design.sewers))


def inlet_flows(design: Design) -> tuple[Floats, Floats]:
    """The times, and the direct inflow to each sewer in the storm of the outlet sewer below it."""
    inlets = _inlets(design)
    durations = np.array([sewer.storm_duration for sewer in design.sewers], dtype=float)
    for line in reversed(inlets.tree.lines[:-1]):
        durations[line.sewers] = durations[inlets.tree.parent[line.sewers]]
    return inlets.times, inlets.flows(slice(0, inlets.tree.size), durations)


def manhole_flows(design: Design) -> Iterator[tuple[SewerDesign, Floats, Floats, Floats]]:
    """Each sewer with the times, the flow into its manhole, and the flow on into its pipe."""
    inlets, sewers = _inlets(design), design.sewers
    pipes = Pipes.of(design)
    limit = np.array([s.design_flow if s.storage else np.inf for s in sewers])
    router = Router(inlets, np.full(len(sewers), np.nan))
    for line in inlets.tree.lines:
        entering = router.inflow(line)
        router.release(line, pipes.take(line.sewers), limit[line.sewers])
        for row, sewer in enumerate(sewers[line.sewers]):
            yield sewer, inlets.times, entering[row], router.released[row]
