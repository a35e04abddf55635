"""How high the sewers below a pond back the water up against its outlet, as a storm goes on.

The steady grade line is walked for a table of cases: the ponds release some share of their design
flows, while the other inflows run at some share of theirs. Routing looks each moment up in it.
"""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np

from ilsd.hydraulics.grade.flowing import carry_flow
from ilsd.hydraulics.grade.headwater import loss_method
from ilsd.hydraulics.grade.inlet_control import inlet_control
from ilsd.hydraulics.grade.manholes import HydraulicNetwork, feeder_table
from ilsd.hydraulics.grade.momentum import find_level_headwater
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
# A siphon that would save less head than this, in feet, hardly changes the release.
SIPHON_FEET = 0.2


class TailwaterTable:
    """This holds the levels at the top of each pond's pipe, for every case in the table.

    A pipe that enters a routed pond is walked as if it ended there, with a free fall. The level
    of that pond, which changes with time, is brought in when a case is looked up.
    """

    def __init__(
        self, design: Design, is_pond: Bools, routed: Collection[int], max_share: float
    ) -> None:
        """`max_share` is the most of their design flows that the other inflows reach."""
        self._shares = np.array([*INFLOW_SHARES, *([max_share] if max_share > 1.01 else [])])
        tree = Tree(design.sewers)
        self._flow = flow = np.array([sewer.design_flow for sewer in design.sewers])
        released, below_pond = np.where(is_pond, flow, 0.0), is_pond.copy()
        for line in tree.lines:
            arriving = line.gather(np.add, released[line.feeders], 0.0)
            released[line.sewers] = np.where(is_pond[line.sewers], flow[line.sewers], arriving)
            below_pond[line.sewers] |= line.gather(np.add, 1.0 * below_pond[line.feeders], 0.0) > 0
        enters_pond = np.isin(tree.parent, list(routed))
        # Only the sewers below the ponds matter, and the feeders that make their manhole losses.
        is_feeder = below_pond[tree.parent] & (tree.parent >= 0) & ~enters_pond
        sewers = [
            replace(design.sewers[n], downstream="") if enters_pond[n] else design.sewers[n]
            for n in np.flatnonzero(below_pond | is_feeder).tolist()
        ]
        part = replace(design, sewers=tuple(Tree(sewers).ordered(sewers)), ponds=())
        numbers = [tree.position[sewer.upstream] for sewer in part.sewers]
        self._row = {number: row for row, number in enumerate(numbers)}
        others = np.maximum(flow - released, 0.0)[numbers]
        flows = RELEASE_SHARES[:, None] * released[numbers] + self._shares[:, None, None] * others
        walked = _walk_cases(part, flows, tailwaters(design.problem, part.sewers))
        # Any pond below may drown the pipe that enters it.
        self._free, (inlet_governs, drowned) = walked[:2], walked[2:] > 0
        self._may_siphon = (inlet_governs & (drowned | enters_pond[numbers])).any(axis=(0, 1))
        # The head lost on the way to the next pond, with the pipes between them full.
        self._losses = np.zeros(self._free.shape)
        if (enters_pond & below_pond).any():
            drowning = max(design.problem.grounds().values()) + DROWNING_HEIGHT
            self._losses = _walk_cases(part, flows, np.full(len(numbers), drowning))[:2] - drowning

    def look_up(self, pond: int, shares: Floats, levels_below: Floats) -> Backwater:
        """Return the backwater in several cases, at the pond of the sewer with this number.

        In each case the other inflows run at one of the `shares` of their peaks, and the next pond
        downstream stands at one of `levels_below`, which may be minus infinity.
        """
        rows, row = np.eye(len(self._shares)), self._row[pond]
        weights = np.transpose([np.interp(shares, self._shares, each) for each in rows])
        drowned = levels_below[:, None] + weights @ self._losses[..., row]
        levels = np.maximum(weights @ self._free[..., row], drowned)
        in_pipe, headwater = np.maximum.accumulate(levels, axis=-1)
        flows = RELEASE_SHARES * max(self._flow[pond], 1e-6)
        return Backwater(flows, in_pipe, headwater, bool(self._may_siphon[row]))

    def find_harmless_level(self, pond: int) -> float:
        """Return the level up to which the next pond downstream backs no water up to this one."""
        room = self._free[..., self._row[pond]] - self._losses[..., self._row[pond]]
        return float(room[..., :-1].min())


def _walk_cases(design: Design, flows: Floats, tailwater: Floats) -> Floats:
    """Return the two levels of a `Backwater` at each pipe's upper end, and two flags: whether its
    inlet needs more head than its full barrel would, and whether its lower end is drowned.

    `flows` has the axes inflow share, release share and sewer. The result has one more in front.
    """
    cases = flows.reshape(-1, flows.shape[-1])
    network = describe_network(design, Tree(design.sewers))
    tree = Tree(design.sewers, copies=len(cases))
    copied: dict[str, Any] = {
        name: values[tree.origin]
        for name, values in network._asdict().items()
        if isinstance(values, np.ndarray)
    }
    network = network._replace(**copied)._replace(
        sewers=carry_flow(network.sewers.pipes.take(tree.origin), cases[tree.copy, tree.origin]),
        feeders=feeder_table(tree.parent),
    )
    losses, tailwater = list_own_losses(design.problem, design.sewers), tailwater[tree.origin]
    losses = None if losses is None else losses[tree.origin]
    water = walk(network, tree, tailwater, loss_method(design.problem), losses)
    below = np.where(tree.parent < 0, tailwater, (network.upper_invert + water.level)[tree.parent])
    levels = network.upper_invert + _find_upper_depths(network, below, tree.parent < 0)
    sewers, lower_crown = network.sewers, network.lower_invert + network.sewers.pipes.rise
    when_full = np.maximum(below, lower_crown) + sewers.full_slope * sewers.pipes.length
    when_full += (1 + ENTRANCE_LOSS) * sewers.full_head
    covered = levels[1] > network.upper_invert + sewers.pipes.rise
    table = np.array(
        [
            *levels,
            covered & (levels[1] > when_full + SIPHON_FEET * design.problem.units.foot),
            below >= lower_crown,
        ]
    )
    return table[:, tree.table].reshape(4, *flows.shape)


def _find_upper_depths(network: HydraulicNetwork, level_below: Floats, at_outlet: Bools) -> Floats:
    """Return the depth just inside each pipe's upper end, and that of a pond which feeds it bare.

    The first is by the direct step. HEC-22 carries the depth at a pipe's lower end up unchanged,
    which is safe for a grade line but would credit an orifice with tailwater that is not there.
    """
    sewers, tail = network.sewers, level_below - network.lower_invert
    water = find_level_headwater(sewers, tail, at_outlet, network.manholes())
    # The jet from an orifice enters a steep pipe fast, and need not pass through critical depth.
    runs_free = sewers.steep & (water.depth <= sewers.critical * 1.001)
    in_pipe = np.where(runs_free, sewers.normal, water.depth)
    by_outlet = water.energy + ENTRANCE_LOSS * (water.energy - water.depth)
    headwater = np.maximum(inlet_control(sewers)[0], np.where(runs_free, 0.0, by_outlet))
    still = np.maximum(level_below - network.upper_invert, 0.0)
    return np.where(sewers.flow > 0, [in_pipe, headwater], still)
