"""Steady backwater through a finished design, from the outlet upstream."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from ilsd.hydraulics import losses as form
from ilsd.hydraulics.part_full import critical_depth, normal_depth
from ilsd.hydraulics.profile import Pipe, Surface, water_surface
from ilsd.model.errors import InputError
from ilsd.model.network import Manhole
from ilsd.model.problem import Coordinates
from ilsd.model.result import Design, SewerDesign
from ilsd.model.tree import feeders_of

LATERAL_ANGLE = 90.0
# A manhole whose inlet adds more than this share to the flow is a junction.
THROUGH_FLOW = 0.05
# A grade within this share of a diameter above the crown is a pipe just full.
JUST_FULL = 1e-3


@dataclass(frozen=True)
class ManholeLoss:
    """Your own loss coefficients for one manhole."""

    outflow: float = 0.0  # times the velocity head of the outgoing pipe
    change: float = 0.0  # times the difference of velocity head from the main inlet


@dataclass(frozen=True)
class SewerGrade:
    upstream: Manhole
    downstream: Manhole
    design_flow: float
    normal_depth: float | None  # None if the flow cannot pass with a free surface
    critical_depth: float
    velocity: float  # at normal depth, or else full
    regime: str
    hgl_upstream: float  # inside the pipe
    hgl_downstream: float
    egl_upstream: float
    egl_downstream: float
    loss_kind: str
    manhole_loss: float
    manhole_level: float  # in the upstream manhole
    freeboard: float
    surcharged: bool
    above_ground: bool


@dataclass(frozen=True)
class GradeLine:
    design: Design
    tailwater: float | None
    sewers: tuple[SewerGrade, ...]  # in the design's order
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]
    _surfaces: tuple[Surface, ...] = field(repr=False, compare=False)


def backwater(
    design: Design,
    tailwater: float | None = None,
    coordinates: Coordinates | None = None,
    losses: Mapping[Manhole, ManholeLoss] | None = None,
) -> GradeLine:
    problem, losses = design.problem, losses or {}
    grounds, feeders, pipes = problem.grounds(), feeders_of(design.sewers), _pipes(design)
    _check(grounds, tailwater, coordinates, losses)
    levels = {problem.outlet.manhole: -math.inf if tailwater is None else tailwater}
    grades, surfaces = [], []
    for sewer in design.sewers:
        pipe, ground = pipes[sewer.upstream], grounds[sewer.upstream]
        surface = water_surface(pipe, levels[sewer.downstream] - sewer.downstream_invert)
        up, down = float(surface.depth[0]), float(surface.depth[-1])
        inside = sewer.upstream_invert + up
        out = form.Stream(pipe.flow, float(pipe.area(up)))
        entering = list(_entering(sewer, feeders[sewer.upstream], pipes, inside, coordinates))
        kind, loss = _loss(sewer, out, entering, losses.get(sewer.upstream), pipe)
        levels[sewer.upstream] = level = inside + loss
        normal = None if math.isnan(pipe.normal_depth) else pipe.normal_depth
        grade = SewerGrade(
            sewer.upstream,
            sewer.downstream,
            design_flow=pipe.flow,
            normal_depth=normal,
            critical_depth=pipe.critical_depth,
            velocity=pipe.flow / float(pipe.area(normal or pipe.diameter)),
            regime=surface.regime,
            hgl_upstream=inside,
            hgl_downstream=sewer.downstream_invert + down,
            egl_upstream=sewer.upstream_invert + float(pipe.energy(up)),
            egl_downstream=sewer.downstream_invert + float(pipe.energy(down)),
            loss_kind=kind,
            manhole_loss=loss,
            manhole_level=level,
            freeboard=ground - level,
            surcharged=max(up, down) > pipe.diameter * (1 + JUST_FULL),
            above_ground=level > ground,
        )
        grades.append(grade)
        surfaces.append(surface)
    assumptions = _assumptions(design, tailwater, coordinates)
    warnings = _warnings(design, tailwater, grades)
    return GradeLine(
        design, tailwater, tuple(grades), tuple(assumptions), tuple(warnings), tuple(surfaces)
    )


def _check(
    grounds: Mapping[Manhole, float],
    tailwater: float | None,
    coordinates: Coordinates | None,
    losses: Mapping[Manhole, ManholeLoss],
) -> None:
    if tailwater is not None and not abs(tailwater) < 1e6:
        raise InputError(f"the tailwater must be an elevation, not {tailwater}")
    if coordinates is not None and (lacking := [m for m in grounds if m not in coordinates]):
        raise InputError(f"there are no coordinates for manhole {lacking[0]}")
    for manhole, loss in losses.items():
        if manhole not in grounds:
            raise InputError(f"there is a loss for manhole {manhole}, which is not in the network")
        if not (isinstance(loss, ManholeLoss) and loss.outflow >= 0 and loss.change >= 0):
            raise InputError(
                f"manhole {manhole} needs a ManholeLoss with coefficients of 0 or more"
            )


def _pipes(design: Design) -> dict[Manhole, Pipe]:
    problem, units = design.problem, design.problem.units
    roughness_at = {sewer.upstream: problem.roughness_of(sewer) for sewer in problem.sewers}
    table = [
        (
            s.design_flow * (s.design_flow > 1e-9),
            s.bore,
            s.length,
            s.slope,
            roughness_at[s.upstream],
        )
        for s in design.sewers
    ]
    flow, bore, _, slope, roughness = np.array(table).T
    normal = normal_depth(flow, bore, slope, roughness, units) * (flow > 0)
    depths = np.column_stack([normal, critical_depth(flow, bore, units) * (flow > 0)]).tolist()
    return {
        sewer.upstream: Pipe._make((*row, *depth, units))
        for sewer, row, depth in zip(design.sewers, table, depths, strict=True)
    }


def _entering(
    sewer: SewerDesign,
    feeders: Sequence[SewerDesign],
    pipes: Mapping[Manhole, Pipe],
    level: float,
    coordinates: Coordinates | None,
) -> Iterator[tuple[SewerDesign, form.Stream]]:
    """The feeders that reach the water in the manhole. One that falls freely brings no momentum."""
    main = max(feeders, key=lambda feeder: feeder.design_flow, default=None)
    for feeder in feeders:
        pipe, depth = pipes[feeder.upstream], level - feeder.downstream_invert
        if pipe.flow and depth > 0:
            own_depth = pipe.normal_depth if pipe.steep else pipe.critical_depth
            if coordinates is None:
                angle = 0.0 if feeder is main else LATERAL_ANGLE
            else:
                angle = _turn(
                    *(coordinates[m] for m in (feeder.upstream, sewer.upstream, sewer.downstream))
                )
            yield feeder, form.Stream(pipe.flow, float(pipe.area(max(depth, own_depth))), angle)


def _turn(*points: tuple[float, float]) -> float:
    """The deflection at the middle of three points, in degrees."""
    start, middle, end = (complex(*point) for point in points)
    turn = (end - middle) * (middle - start).conjugate()
    return abs(math.degrees(math.atan2(turn.imag, turn.real)))


def _loss(
    sewer: SewerDesign,
    out: form.Stream,
    entering: Sequence[tuple[SewerDesign, form.Stream]],
    given: ManholeLoss | None,
    pipe: Pipe,
) -> tuple[str, float]:
    units, streams = pipe.units, [stream for _, stream in entering]
    if given is not None:
        approach = max(streams, default=form.Stream(0.0, 1.0)).head(units)
        return "given", given.outflow * out.head(units) + given.change * abs(
            out.head(units) - approach
        )
    if not out.flow:
        return "none", 0.0
    if not streams or sewer.storage:
        return "terminal", form.terminal_loss(out, units)
    feeder, stream = entering[0]
    if len(streams) > 1 or out.flow > stream.flow * (1 + THROUGH_FLOW):
        # Momentum can give a fall of the grade, which is not counted on.
        return "junction", max(
            form.junction_loss(streams, out, units), form.straight_loss(out, units)
        )
    if feeder.diameter == sewer.diameter:
        kind, loss = "straight", form.straight_loss(out, units)
    else:
        kind, loss = "transition", form.transition_loss(stream, out, units)
    if stream.angle < 1:
        return kind, loss
    return "bend", loss + form.bend_loss(out, stream.angle, units)


def _assumptions(
    design: Design, tailwater: float | None, coordinates: Coordinates | None
) -> Iterator[str]:
    yield "every sewer carries its design flow at once, steadily"
    if tailwater is None:
        yield "the outfall is free"
    else:
        yield f"the water at the outlet stands at {tailwater:g} {design.problem.units.length}"
    if coordinates is None:
        yield (
            "with no coordinates, the feeder with the largest flow runs straight through each "
            f"manhole and the others enter at {LATERAL_ANGLE:g} degrees"
        )
    if any(sewer.storage for sewer in design.sewers):
        yield "a basin stands no higher than its outflow needs; the deck does not give its shape"


def _warnings(
    design: Design, tailwater: float | None, grades: Sequence[SewerGrade]
) -> Iterator[str]:
    length = design.problem.units.length
    if tailwater is not None and tailwater > design.problem.outlet.ground:
        yield "the tailwater is above the ground at the outlet"
    if surcharged := sum(grade.surcharged for grade in grades):
        yield f"the grade line is above the crown in {surcharged} of {len(grades)} sewers"
    if flooded := [grade for grade in grades if grade.above_ground]:
        worst = min(flooded, key=lambda grade: grade.freeboard)
        yield (
            f"water stands above the ground at {len(flooded)} of {len(grades)} manholes, by up to "
            f"{-worst.freeboard:.2f} {length} at manhole {worst.upstream}"
        )
