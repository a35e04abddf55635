"""How high the sewers below a pond back the water up against its outlet, as a storm goes on.

The steady grade line is walked for a table of cases: the ponds release some share of their design
flows, while the other inflows run at some share of theirs. Routing looks each moment up in it.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from ilsd.hydraulics.grade.flowing import flowing
from ilsd.hydraulics.grade.headwater import loss_method
from ilsd.hydraulics.grade.inlet_control import inlet_control
from ilsd.hydraulics.grade.manholes import HydraulicNetwork, feeder_table
from ilsd.hydraulics.grade.momentum import without_losses
from ilsd.hydraulics.grade.walk import describe_network, list_own_losses, tailwaters, walk
from ilsd.model.arrays import Bools, Floats
from ilsd.model.result import Design
from ilsd.model.tree import Tree
from ilsd.ponds.outlet import ENTRANCE_LOSS, Backwater

# Shares of the ponds' design flows. The last lets a pond that exists release more than was guessed.
RELEASE_SHARES = np.array([0.0, 0.15, 0.4, 0.7, 0.9, 1.0, 1.3])
# Shares of the other flows. Backwater grows with their square, so the high ones lie closer.
INFLOW_SHARES = (0.0, 0.4, 0.7, 1.0)
# A tailwater this far above the highest ground (ft or m) fills every pipe.
DROWNING_HEIGHT = 10.0


class TailwaterTable:
    """This holds the levels at the top of each pond's pipe, for every case in the table."""

    def __init__(self, design: Design, is_pond: Bools, max_share: float, in_series: bool) -> None:
        """`max_share` is the most of their design flows that the other inflows reach."""
        self._shares = np.array([*INFLOW_SHARES, *([max_share] if max_share > 1.01 else [])])
        tree = Tree(design.sewers)
        flow = np.array([sewer.design_flow for sewer in design.sewers])
        released, below_pond = np.where(is_pond, flow, 0.0), is_pond.copy()
        for line in tree.lines:
            arriving = line.gather(np.add, released[line.feeders], 0.0)
            released[line.sewers] = np.where(is_pond[line.sewers], flow[line.sewers], arriving)
            below_pond[line.sewers] |= line.gather(np.add, 1.0 * below_pond[line.feeders], 0.0) > 0
        # Only the sewers below the ponds matter, and the feeders that make their manhole losses.
        matters = below_pond | (below_pond[tree.parent] & (tree.parent >= 0))
        self._flow, self._row = flow, np.cumsum(matters) - 1
        sewers = tuple(s for s, keep in zip(design.sewers, matters.tolist(), strict=True) if keep)
        others = np.maximum(flow - released, 0.0)
        flows = RELEASE_SHARES[:, None] * released + self._shares[:, None, None] * others
        part = replace(design, sewers=sewers, ponds=())
        self._free = _walk_cases(part, flows[..., matters], drowned=False)
        self._drowned = _walk_cases(part, flows[..., matters], drowned=True) if in_series else None

    def look_up(self, pond: int, share: float, pond_below: int, its_level: float) -> Backwater:
        """Return a pond's backwater while the other inflows run at this share of their peaks.

        Ponds are known by their sewers' numbers. `its_level` is that of the next pond downstream,
        or minus infinity.
        """
        place = np.interp(share, self._shares, np.arange(len(self._shares)))
        weights = np.maximum(1 - np.abs(place - np.arange(len(self._shares))), 0.0)
        levels = weights @ self._free[:2, ..., self._row[pond]]
        if self._drowned is not None and pond_below >= 0:
            levels = np.maximum(levels, its_level + weights @ self._find_losses(pond, pond_below))
        in_pipe, headwater = np.maximum.accumulate(levels, axis=1)
        return Backwater(RELEASE_SHARES * max(self._flow[pond], 1e-6), in_pipe, headwater)

    def find_harmless_level(self, pond: int, pond_below: int) -> float:
        """Return the level up to which the next pond downstream backs no water up to this one."""
        if self._drowned is None or pond_below < 0:
            return np.inf
        room = self._free[:2, ..., self._row[pond]] - self._find_losses(pond, pond_below)
        return float(room[:, :, :-1].min())

    def _find_losses(self, pond: int, pond_below: int) -> Floats:
        """Return the head lost between two ponds in each case, with the pipes between them full."""
        assert self._drowned is not None
        at_pond_below = self._drowned[2, ..., self._row[pond_below]]
        return np.asarray(self._drowned[:2, ..., self._row[pond]] - at_pond_below)


def _walk_cases(design: Design, flows: Floats, drowned: bool) -> Floats:
    """Return the two levels of a `Backwater` at each pipe's upper end, and that of its manhole.

    `flows` has the axes inflow share, release share and sewer. The result has one more in front.
    """
    cases, network = (
        flows.reshape(-1, flows.shape[-1]),
        describe_network(design, Tree(design.sewers)),
    )
    tree = Tree(design.sewers, copies=len(cases))
    copied: dict[str, Any] = {
        name: values[tree.origin]
        for name, values in network._asdict().items()
        if isinstance(values, np.ndarray)
    }
    network = network._replace(**copied)._replace(
        sewers=flowing(network.sewers.pipes.take(tree.origin), cases[tree.copy, tree.origin]),
        feeders=feeder_table(tree.parent),
    )
    tailwater = tailwaters(design.problem, design.sewers)[tree.origin]
    if drowned:
        tailwater = np.full(tree.size, network.ground.max() + DROWNING_HEIGHT)
    losses = list_own_losses(design.problem, design.sewers)
    losses = None if losses is None else losses[tree.origin]
    water = walk(network, tree, tailwater, loss_method(design.problem), losses)
    level = network.upper_invert + water.level
    below = np.where(tree.parent < 0, tailwater, level[tree.parent])
    in_pipe, headwater = network.upper_invert + _find_upper_depths(network, below, tree.parent < 0)
    return np.array([in_pipe, headwater, level])[:, tree.table].reshape(3, *flows.shape)


def _find_upper_depths(network: HydraulicNetwork, level_below: Floats, at_outlet: Bools) -> Floats:
    """Return the depth just inside each pipe's upper end, and that of a pond which feeds it bare.

    The first is by the direct step. HEC-22 carries the depth at a pipe's lower end up unchanged,
    which is safe for a grade line but would credit an orifice with tailwater that is not there.
    """
    sewers, tail = network.sewers, level_below - network.lower_invert
    water = without_losses(sewers, tail, at_outlet, network.manholes())
    # The jet from an orifice enters a steep pipe fast, and need not pass through critical depth.
    runs_free = sewers.steep & (water.depth <= sewers.critical * 1.001)
    in_pipe = np.where(runs_free, sewers.normal, water.depth)
    by_outlet = water.energy + ENTRANCE_LOSS * (water.energy - water.depth)
    headwater = np.maximum(inlet_control(sewers)[0], np.where(runs_free, 0.0, by_outlet))
    still = np.maximum(level_below - network.upper_invert, 0.0)
    return np.where(sewers.flow > 0, [in_pipe, headwater], still)
