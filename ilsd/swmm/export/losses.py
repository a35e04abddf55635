"""Puts the grade line's manhole losses in the terms that SWMM has for them."""

from typing import NamedTuple

import numpy as np

from ilsd.criteria.grade_line import GradeLine
from ilsd.hydraulics.pipes import Pipes
from ilsd.model.arrays import Floats
from ilsd.model.network import Manhole
from ilsd.model.ponds import PondDesign
from ilsd.model.result import Design
from ilsd.ponds.outlet import ENTRANCE_LOSS

# SWMM's inlet-control curves. Code 1 is the HDS-5 square edge that `momentum` uses. HEC-22's own
# curve is not among them; code 49, the rough tapered throat, lies nearest to it.
CULVERT_CODES = {"momentum": 1, "hec22": 49}


class ConduitLoss(NamedTuple):
    """SWMM applies these losses to one conduit."""

    entry: float = 0.0  # in velocity heads
    average: float = 0.0
    culvert_code: int = 0


def list_given_losses(design: Design) -> dict[Manhole, ConduitLoss]:
    """Return the losses that belong to the design itself, and so to every export.

    They are the manholes' own coefficients, and the entrance of each routed pond's pipe.
    """
    sewers = design.problem.sewers
    own = {s.upstream: ConduitLoss(entry=s.loss) for s in sewers if s.loss is not None}
    return own | {pond.id: _describe_entrance(pond) for pond in design.ponds}


def _describe_entrance(pond: PondDesign) -> ConduitLoss:
    """Return the entrance of a pond's pipe. An orifice plate takes the place of one.

    SWMM charges nothing for setting still water in motion, so a bare pipe loses that head too.
    """
    if pond.orifice_diameter is not None:
        return ConduitLoss()
    return ConduitLoss(entry=1 + ENTRANCE_LOSS, culvert_code=CULVERT_CODES["momentum"])


def conduit_losses(line: GradeLine) -> dict[Manhole, ConduitLoss]:
    """Return each sewer's losses, which lift its upstream manhole's level as the grade line does.

    SWMM joins a pipe's grade to the level in the manhole at each end. So the rise into the manhole
    above is lost at the entry, less any rise into the manhole below, which SWMM has counted
    already. A steep pipe with a free lower end is under inlet control instead.
    """
    design, pipes, grades = line.design, Pipes.of(line.design), line.sewers
    levels = {grade.upstream: grade.manhole_level for grade in grades}
    level, flow, upper, lower = np.array(
        [(g.manhole_level, g.design_flow, g.hgl_upstream, g.hgl_downstream) for g in grades]
    ).T
    below = np.maximum([levels.get(grade.downstream, -np.inf) for grade in grades], lower)
    depth = level - [sewer.upstream_invert for sewer in design.sewers]
    lower_depth = below - [sewer.downstream_invert for sewer in design.sewers]
    drowned, friction = lower_depth >= pipes.rise, pipes.friction_slope(flow) * pipes.length
    # SWMM has no jump within a pipe: one that is drowned at both ends runs full.
    inside = np.where(drowned, np.maximum(upper, lower + friction), upper)
    loss = np.maximum(level - inside - (below - lower), 0.0)

    head = (flow / pipes.area(np.clip(depth, 1e-6, pipes.rise))) ** 2
    head = np.where(head > 1e-9, head / (2 * design.problem.units.gravity), np.inf)
    # The slot slows the water. The average coefficient gives back the friction that this saves.
    slowing = _widening(pipes, (depth + lower_depth) / 2) ** 2
    entry, average = np.round([loss * slowing / head, friction * (slowing - 1) / head], 4).tolist()

    controlled = np.isin([grade.regime for grade in grades], ("supercritical", "jump")) & ~drowned
    by_inlet = ConduitLoss(culvert_code=CULVERT_CODES.get(design.problem.criteria.losses, 0))
    losses = {
        grade.upstream: by_inlet if controlled[k] else ConduitLoss(entry[k], average[k])
        for k, grade in enumerate(grades)
    }
    given, ponds = list_given_losses(design), {pond.id for pond in design.ponds}
    for k, grade in enumerate(grades):
        if own := given.get(grade.upstream):
            code = (own if grade.upstream in ponds else losses[grade.upstream]).culvert_code
            own_entry = round(own.entry * float(slowing[k]), 4)
            losses[grade.upstream] = ConduitLoss(own_entry, losses[grade.upstream].average, code)
    return losses


def _widening(pipes: Pipes, depth: Floats) -> Floats:
    """Return the area of each pipe with SWMM's slot (of Sjöberg's width), over its own."""
    ratio = np.maximum(depth / pipes.rise, 1.0)
    share = np.where(ratio > 1.78, 0.01, 0.5423 * np.exp(-(ratio**2.4)))
    width = share * pipes.barrels * np.where(pipes.span, pipes.span, pipes.rise)
    return np.asarray(1 + width * (ratio - 1) * pipes.rise / pipes.full_area())
