"""The library's public names, as `ilsd` offers them."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from ilsd.checks.kinds import check_types
from ilsd.criteria.grade_line import GradeLine, ManholeLoss, backwater
from ilsd.criteria.review import review_design
from ilsd.deck.reader import parse_deck
from ilsd.deck.writer import write_deck_text
from ilsd.files.decoding import read_file_bytes
from ilsd.hydraulics.sizing import PartFullRule
from ilsd.inputs import apply_settings, load
from ilsd.model.auto import resolve_auto
from ilsd.model.errors import IlsdError, InfeasibleError, InputError
from ilsd.model.inflows import (
    Catchment,
    FlowPath,
    PathLeg,
    RationalCatchment,
    SteadyInflow,
    TabulatedInflow,
    TriangularInflow,
)
from ilsd.model.network import Manhole, Outlet, Sewer
from ilsd.model.prices import (
    BuiltInFunctions,
    BuiltInTables,
    CustomPrices,
    DepthRates,
    Material,
    PipeClass,
    PriceFunctions,
    PriceTables,
)
from ilsd.model.problem import Criteria, Problem
from ilsd.model.rain import (
    BlockStorm,
    CurveStorm,
    FormulaStorm,
    Hyetograph,
    IntensityFormula,
    IntensityTable,
    Losses,
    Rain,
    TriangularStorm,
)
from ilsd.model.result import Design
from ilsd.model.review import Check, Review
from ilsd.model.risk import RiskEquations, RiskIntegration
from ilsd.model.settings import with_values
from ilsd.model.units import ENGLISH, SI
from ilsd.pipeline import finished_design

if TYPE_CHECKING:
    from ilsd.swmm.verification import Verification

__all__ = [
    "read",
    "read_deck",
    "with_settings",
    "design",
    "printout",
    "write_deck",
    "grade_line",
    "review",
    "verify",
    "IlsdError",
    "InputError",
    "InfeasibleError",
    "Problem",
    "Design",
    "ENGLISH",
    "SI",
    "Criteria",
    "Sewer",
    "Outlet",
    "TriangularInflow",
    "TabulatedInflow",
    "Catchment",
    "FlowPath",
    "SteadyInflow",
    "RationalCatchment",
    "PathLeg",
    "Rain",
    "Losses",
    "Hyetograph",
    "TriangularStorm",
    "FormulaStorm",
    "CurveStorm",
    "BlockStorm",
    "IntensityFormula",
    "IntensityTable",
    "PriceTables",
    "PipeClass",
    "Material",
    "DepthRates",
    "PriceFunctions",
    "BuiltInTables",
    "BuiltInFunctions",
    "CustomPrices",
    "PartFullRule",
    "RiskEquations",
    "RiskIntegration",
    "GradeLine",
    "ManholeLoss",
    "Review",
    "Check",
]


def read(
    path: str | os.PathLike[str],
    encoding: str | None = None,
    settings: Mapping[str, object] | None = None,
) -> Problem:
    """Return the problem in a file of any kind, under `settings` as for `with_settings`.

    Raises InputError.
    """
    loaded = load(read_file_bytes(path), os.fspath(path), Path(path).parent, encoding, settings)
    return apply_settings(loaded.problem, settings or {})


def read_deck(path: str | os.PathLike[str], encoding: str | None = None) -> Problem:
    """The problem in a deck file. Raises InputError, whose text lists every error found."""
    return parse_deck(read_file_bytes(path), os.fspath(path), encoding).problem


def design(problem: Problem, optimizer: str | None = None) -> Design:
    """The least-cost design by "dddp" or "exact", or else by the problem's own optimizer.

    Raises InputError or InfeasibleError.
    """
    if wrong := dict.fromkeys(check_types(problem)):
        raise InputError("\n".join(wrong))
    if optimizer not in (None, problem.optimizer):
        result = finished_design(with_values(problem, {"optimizer": optimizer}))
        return result if result.layout else replace(result, problem=resolve_auto(problem))
    return finished_design(problem)


def with_settings(
    problem: Problem, settings: Mapping[str, object] | None = None, modern: bool = False
) -> Problem:
    """The problem as `--modern` and `--set` would change it. Raises InputError."""
    return apply_settings(problem, settings or {}, modern)


def printout(result: Design) -> str:
    """The listing that `ilsd run` prints."""
    from ilsd.report.printout.listing import printout_text  # late: only this needs Jinja

    return printout_text(result)


def write_deck(problem: Problem) -> str:
    """The problem's cards, as text. Warns if a number had to be rounded to fit its columns."""
    return write_deck_text(problem)


def grade_line(
    result: Design,
    tailwater: float | None = None,
    coordinates: Mapping[Manhole, tuple[float, float]] | None = None,
    losses: Mapping[Manhole, ManholeLoss] | None = None,
) -> GradeLine:
    """Steady backwater at the design flows. `losses` replaces the usual ones at its manholes."""
    return backwater(result, tailwater, coordinates, losses)


def review(result: Design) -> Review:
    """Check the design against every criterion, from its printed sizes and levels."""
    return review_design(result)


def verify(result: Design) -> "Verification":
    """What EPA SWMM makes of the design. Raises InputError without the `swmm` extra."""
    from ilsd.swmm.verification import verify_design  # late: only this needs the export

    return verify_design(result)
