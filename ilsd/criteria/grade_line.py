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
from ilsd.hydraulics.grade.surface import Surface, regimes, surface, with_rapid_ends
from ilsd.hydraulics.grade.walk import water_in
from ilsd.model.arrays import Floats
from ilsd.model.errors import InputError
from ilsd.model.network import Manhole
from ilsd.model.problem import Coordinates, Problem
from ilsd.model.result import Design


@dataclass(frozen=True)
class ManholeLoss:
    """Your own loss coefficients for one manhole."""

    outflow: float = 0.0  # times the velocity head of the outgoing pipe
    change: float = 0.0  # times the difference of velocity head from the main inlet


@dataclass(frozen=True)
class SewerGrade:
    """The steady water in one sewer and its upstream manhole.

    Levels are elevations, and depths are above the invert, in feet or metres. Flows are in cfs
    or m³/s.
    """

    upstream: Manhole
    downstream: Manhole
    design_flow: float
    normal_depth: float | None  # None if the flow is more than the just-full capacity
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
    id: str = ""
    low_freeboard: bool = False  # under the criteria's, or else under 0
    passes: bool = True  # meets the criteria's freeboard and surcharge


@dataclass(frozen=True)
class GradeLine:
    """The steady grade line of a whole design, and whether it meets the criteria."""

    design: Design
    tailwater: float | None  # at the first outlet
    sewers: tuple[SewerGrade, ...]  # in the design's order
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]
    tailwaters: Mapping[Manhole, float | None] = field(hash=False)  # at each outlet
    verdict: str  # whether the design passes, and on what terms
    _water: tuple[Flowing, Headwater] = field(repr=False, compare=False)

    @property
    def passes(self) -> bool:
        """Tell whether every sewer meets the criteria's freeboard and surcharge."""
        return all(sewer.passes for sewer in self.sewers)

    def surface(self, number: int) -> Surface:
        """Return the HGL along the sewer at this place in `sewers`."""
        return surface(*self._water, number)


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
    laid, water = water_in(judged, given=_coefficients(design, losses) if losses else None)
    water = with_rapid_ends(laid.sewers, water)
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
        "regime": regimes(sewers, water),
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
