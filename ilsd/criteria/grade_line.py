"""Steady backwater through a finished design, as records, and whether the design passes."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ilsd.criteria import grade_notes as notes
from ilsd.criteria.grade_breaches import find_breaches
from ilsd.hydraulics.grade.flowing import LOSS_KINDS, TOLERANCE, Flowing, Headwater
from ilsd.hydraulics.grade.manholes import HydraulicNetwork
from ilsd.hydraulics.grade.surface import Surface, correct_rapid_ends, name_regimes, trace_surface
from ilsd.hydraulics.grade.walk import trace_water
from ilsd.model.arrays import Floats
from ilsd.model.errors import InputError
from ilsd.model.network import Manhole
from ilsd.model.problem import Coordinates, Problem
from ilsd.model.result import Design


@dataclass(frozen=True)
class ManholeLoss:
    """Your own loss coefficients for one manhole.

    Fields:
        outflow: Times the velocity head of the outgoing pipe.
        change: Times the difference of velocity head from the main inlet.
    """

    outflow: float = 0.0
    change: float = 0.0


@dataclass(frozen=True)
class SewerGrade:
    """The steady water in one sewer and its upstream manhole.

    Fields:
        upstream: The manhole at the sewer's upper end.
        downstream: The manhole at its lower end.
        design_flow: The steady flow, cfs or m³/s.
        normal_depth: Depth of uniform flow, ft or m; None beyond the just-full capacity.
        critical_depth: Critical depth, ft or m.
        velocity: Velocity at normal depth, or else full, ft/s or m/s.
        regime: The kind of flow, such as "subcritical" or "full".
        hgl_upstream: Elevation of the HGL inside the pipe's upper end, ft or m.
        hgl_downstream: The same at its lower end.
        egl_upstream: Elevation of the energy grade line at the upper end, ft or m.
        egl_downstream: The same at the lower end.
        loss_kind: The kind of loss that counts for most in the upstream manhole.
        manhole_loss: That loss, ft or m.
        manhole_level: Elevation of the water in the upstream manhole, ft or m.
        freeboard: Distance from that water up to the rim, ft or m.
        surcharged: True if the HGL is above the crown.
        above_ground: True if the water is above the rim.
        id: The sewer's name.
        low_freeboard: True if the freeboard is under the criteria's, or else under 0.
        passes: True if the criteria's freeboard and surcharge are met.
    """

    upstream: Manhole
    downstream: Manhole
    design_flow: float
    normal_depth: float | None
    critical_depth: float
    velocity: float
    regime: str
    hgl_upstream: float
    hgl_downstream: float
    egl_upstream: float
    egl_downstream: float
    loss_kind: str
    manhole_loss: float
    manhole_level: float
    freeboard: float
    surcharged: bool
    above_ground: bool
    id: str = ""
    low_freeboard: bool = False
    passes: bool = True


@dataclass(frozen=True)
class GradeLine:
    """The steady grade line of a whole design, and whether it meets the criteria.

    Fields:
        design: The design whose grade line this is.
        tailwater: Water level at the first outfall, ft or m; None is a free fall.
        sewers: The water in each sewer, in the design's order.
        assumptions: What the calculation assumes, in words.
        warnings: What is wrong or doubtful, in words.
        tailwaters: Water level at each outfall, ft or m; None is a free fall.
        verdict: Whether the design passes, and on what terms.
    """

    design: Design
    tailwater: float | None
    sewers: tuple[SewerGrade, ...]
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]
    tailwaters: Mapping[Manhole, float | None] = field(hash=False)
    verdict: str
    _water: tuple[Flowing, Headwater] = field(repr=False, compare=False)

    @property
    def passes(self) -> bool:
        """Tell whether every sewer meets the criteria's freeboard and surcharge."""
        return all(sewer.passes for sewer in self.sewers)

    def surface(self, number: int) -> Surface:
        """Return the HGL along the sewer at this place in `sewers`."""
        return trace_surface(*self._water, number)


def backwater(
    design: Design,
    tailwater: float | None = None,
    coordinates: Coordinates | None = None,
    losses: Mapping[Manhole, ManholeLoss] | None = None,
) -> GradeLine:
    """Return the steady grade line of a design at its design flows.

    Without a tailwater or coordinates, those of the design's problem are taken.
    """
    problem = _with_conditions(design.problem, tailwater, coordinates)
    judged = replace(design, problem=problem)
    if design.review and (problem is not design.problem or losses):
        judged = replace(judged, review=design.review.leave_out("freeboard", "surcharge"))
    laid, water = trace_water(judged, given=_coefficients(design, losses) if losses else None)
    water = correct_rapid_ends(laid.sewers, water)
    columns = _columns(problem, laid, water)
    rows = zip(design.sewers, *columns.values(), strict=True)
    grades = tuple(
        SewerGrade(s.upstream, s.downstream, id=s.id, **dict(zip(columns, row, strict=True)))
        for s, *row in rows
    )
    tailwaters = {outlet.manhole: problem.tailwater_at(outlet) for outlet in problem.outlets}
    return GradeLine(
        design,
        tailwaters[problem.outlet.manhole],
        grades,
        tuple(notes.assumptions(judged, laid, water)),
        tuple(notes.warnings(judged, laid, water)),
        tailwaters,
        notes.verdict(judged, laid, water),
        (laid.sewers, water),
    )


def _with_conditions(
    problem: Problem, tailwater: float | None, coordinates: Coordinates | None
) -> Problem:
    if tailwater is not None:
        if not abs(tailwater) < 1e6:
            raise InputError(f"the tailwater must be an elevation, not {tailwater}")
        problem = replace(problem, criteria=replace(problem.criteria, tailwater=tailwater))
    return problem if coordinates is None else replace(problem, coordinates=coordinates)


def _coefficients(design: Design, losses: Mapping[Manhole, ManholeLoss]) -> Floats:
    grounds = design.problem.grounds()
    for manhole, loss in losses.items():
        if manhole not in grounds:
            raise InputError(f"there is a loss for manhole {manhole}, which is not in the network")
        if not (isinstance(loss, ManholeLoss) and loss.outflow >= 0 and loss.change >= 0):
            raise InputError(
                f"manhole {manhole} needs a ManholeLoss with coefficients of 0 or more"
            )
    given = (losses.get(s.upstream, ManholeLoss(math.nan, math.nan)) for s in design.sewers)
    return np.array([(loss.outflow, loss.change) for loss in given])


def _columns(problem: Problem, laid: HydraulicNetwork, water: Headwater) -> dict[str, list[Any]]:
    sewers, upper, lower = laid.sewers, laid.upper_invert, laid.lower_invert
    freeboard = laid.freeboard(water)
    short, surcharged = find_breaches(problem.criteria, laid, water)
    columns = {
        "design_flow": sewers.flow,
        "normal_depth": np.where(sewers.overloaded, np.array(None), sewers.normal),
        "critical_depth": sewers.critical,
        "velocity": sewers.flow / sewers.pipes.area(np.fmin(sewers.normal, sewers.pipes.rise)),
        "regime": name_regimes(sewers, water),
        "hgl_upstream": upper + water.depth,
        "hgl_downstream": lower + water.lower_depth,
        "egl_upstream": upper + water.energy,
        "egl_downstream": lower + water.lower_energy,
        "loss_kind": np.array(LOSS_KINDS)[water.kind],
        "manhole_loss": water.loss,
        "manhole_level": upper + water.level,
        "freeboard": freeboard,
        "surcharged": sewers.surcharged(water),
        "above_ground": freeboard < -TOLERANCE,
        "low_freeboard": short,
        "passes": ~(short | surcharged),
    }
    return {name: column.tolist() for name, column in columns.items()}
