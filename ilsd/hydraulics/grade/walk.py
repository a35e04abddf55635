"""The grade line of a whole network, from the outlets upstream, one isonodal line at a time."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ilsd.hydraulics.grade.flowing import GIVEN, Headwater, carry_flow
from ilsd.hydraulics.grade.headwater import LossMethod, loss_method
from ilsd.hydraulics.grade.manholes import (
    HydraulicNetwork,
    Manholes,
    feeder_table,
    surveyed_angles,
    turn_angles,
)
from ilsd.hydraulics.grade.momentum import find_feeder_reach
from ilsd.hydraulics.pipes import Pipes
from ilsd.model.arrays import Floats
from ilsd.model.problem import Problem
from ilsd.model.result import Design
from ilsd.model.tree import Link, Tree


def trace_water(
    design: Design,
    flow: Floats | None = None,
    given: Floats | None = None,
    surge: Floats | None = None,
) -> tuple[HydraulicNetwork, Headwater]:
    """Return a finished design as arrays, and the steady water in it.

    The flows are the design's unless `flow` gives one for each sewer. The tailwaters, angles and
    losses are those of its problem. `given` and `surge` are as for `walk`.
    """
    problem, sewers, tree = design.problem, design.sewers, Tree(design.sewers)
    laid = describe_network(design, tree, flow)
    if (own := list_own_losses(problem, sewers)) is not None:
        given = own if given is None else np.where(np.isnan(given[:, :1]), own, given)
    return laid, walk(laid, tree, tailwaters(problem, sewers), loss_method(problem), given, surge)


def trace_water_for_each(
    designs: Sequence[Design], flows: Sequence[Floats]
) -> list[tuple[HydraulicNetwork, Headwater]]:
    """Return `trace_water` of several variants of one design, each with its own flows.

    They are walked side by side, which takes little longer than one alone.
    """
    problem, tree = designs[0].problem, Tree(designs[0].sewers, len(designs))
    places = zip(tree.copy.tolist(), tree.origin.tolist(), strict=True)
    sewers = tuple(designs[copy].sewers[number] for copy, number in places)
    flow = np.array(flows)[tree.copy, tree.origin]
    laid = describe_network(replace(designs[0], sewers=sewers), tree, flow)
    tailwater, own = tailwaters(problem, sewers), list_own_losses(problem, sewers)
    water = walk(laid, tree, tailwater, loss_method(problem), own)
    return [
        (laid.take_copy(rows, tree.origin), Headwater(*(column[rows] for column in water)))
        for rows in tree.table
    ]


def describe_network(design: Design, tree: Tree, flow: Floats | None = None) -> HydraulicNetwork:
    """Return a finished design as arrays, with its own flows unless `flow` gives others."""
    problem, sewers = design.problem, design.sewers
    grounds = problem.grounds()
    design_flow, ground, upper, lower, storage = np.array(
        [
            (s.design_flow, grounds[s.upstream], s.upstream_invert, s.downstream_invert, s.storage)
            for s in sewers
        ]
    ).T
    carrying = carry_flow(Pipes.of(design), design_flow if flow is None else flow)
    angle = turn_angles(surveyed_angles(sewers, problem.coordinates), tree.parent, carrying.flow)
    of_ponds = _find_pond_levels(design, tree) if design.ponds else ()
    return HydraulicNetwork(
        carrying, feeder_table(tree.parent), ground, upper, lower, storage > 0, angle, *of_ponds
    )


def _find_pond_levels(design: Design, tree: Tree) -> tuple[Floats, Floats]:
    """Return the `pond_level` and the `high_water` of a `HydraulicNetwork`."""
    levels = {pond.id: (pond.inflow_level, pond.max_level) for pond in design.ponds}
    at_peak, highest = np.array([levels.get(s.upstream, (-np.inf,) * 2) for s in design.sewers]).T
    for line, below in tree.climb():
        highest[line.sewers] = np.maximum(highest[line.sewers], highest[below])
    return at_peak, highest


def list_own_losses(problem: Problem, sewers: Sequence[Link]) -> Floats | None:
    """Return the manholes' own loss coefficients as `walk` takes them, or None if none has any."""
    own = {sewer.upstream: sewer.loss for sewer in problem.sewers if sewer.loss is not None}
    if not own:
        return None
    return np.array([(own.get(sewer.upstream, np.nan), 0.0) for sewer in sewers])


def tailwaters(problem: Problem, sewers: Sequence[Link]) -> Floats:
    """Return the level below each sewer that ends at an outlet.

    It is minus infinity for the other sewers, and for a free fall.
    """
    levels = {outlet.manhole: problem.tailwater_at(outlet) for outlet in problem.outlets}
    below = (levels.get(sewer.downstream) for sewer in sewers)
    return np.array([-np.inf if level is None else level for level in below])


def walk(
    laid: HydraulicNetwork,
    tree: Tree,
    tailwater: Floats,
    method: LossMethod,
    given: Floats | None = None,
    surge: Floats | None = None,
) -> Headwater:
    """Return the water in every sewer, working upstream from the `tailwater` of each outlet.

    `given` has the shape (sewers, 2): the two coefficients of a ManholeLoss, or NaN. `surge` is a
    head to add in each sewer's manhole.
    """
    level, found = np.zeros(tree.size), list[Headwater]()
    for line in reversed(tree.lines):
        which = line.sewers
        sewers, manholes, parent = laid.sewers.take(which), laid.manholes(which), tree.parent[which]
        below = level[parent] if found else tailwater[which]
        water = method(sewers, below - laid.lower_invert[which], parent < 0, manholes)
        if given is not None:
            water = apply_given_loss(water, manholes, given[which])
        if laid.pond_level is not None:
            in_pond = laid.pond_level[which] - laid.upper_invert[which]
            water = water._replace(level=np.maximum(water.level, in_pond))
        if surge is not None:
            water = water._replace(level=water.level + surge[which])
        level[which] = laid.upper_invert[which] + water.level
        found.append(water)
    return Headwater(*map(np.concatenate, zip(*found, strict=True)))


def apply_given_loss(water: Headwater, manholes: Manholes, given: Floats) -> Headwater:
    """Return the water with the user's own loss in place of the method's, where one is given."""
    reach, area = find_feeder_reach(manholes, water.depth)
    main = (manholes.feeders.flow * reach).argmax(axis=-1)
    approach = (manholes.feeders.head(area) * reach)[np.arange(len(main)), main]
    (outflow, change), head = given.T, water.energy - water.depth
    usual = np.isnan(outflow)
    loss = np.where(usual, water.loss, outflow * head + change * np.abs(head - approach))
    kind = np.where(usual, water.kind, GIVEN)
    return water._replace(level=water.level - water.loss + loss, loss=loss, kind=kind)
