"""A finished design as it is printed, in arrays, and the way to turn arrays into checks."""

from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ilsd.criteria.dry_weather import sum_dry_flows
from ilsd.criteria.kinds import PipeState
from ilsd.criteria.outfall import is_open
from ilsd.hydraulics.grade.flowing import Headwater
from ilsd.hydraulics.grade.manholes import HydraulicNetwork
from ilsd.hydraulics.grade.walk import trace_water, trace_water_for_each
from ilsd.hydraulics.pipes import Pipes
from ilsd.model.arrays import Bools, Floats, Ints, Quantity
from ilsd.model.result import Design, SewerDesign
from ilsd.model.review import CheckGroup
from ilsd.model.tree import Tree
from ilsd.model.units import Units

# A value within this share of its limit meets it. The searches lay pipes right at their limits,
# and the tables of normal depth are good to about a part in a million.
NOISE = 2e-6
# A pond's pipe with this share of its capacity runs full, but for the rounding of its inverts.
NEARLY_FULL = 0.98


def printed_step(units: Units) -> float:
    """Return the last digit of a printed level: 0.01 ft or 0.001 m."""
    return 0.01 if units.name == "english" else 0.001


class PrintedDesign:
    """The design that would be built: its sizes, and its inverts as printed.

    Each array has one entry for each sewer, in the design's order. Slopes and capacities are worked
    out afresh, so a design that was edited is judged as edited. The flows are the design's.

    Attributes:
        given: The design as it came.
        moved: Whether rounding moved either invert of each sewer.
        level_tolerance: Half the last printed digit, within which a length meets its limit.
    """

    def __init__(self, design: Design) -> None:
        self.problem = problem = design.problem
        self.level_tolerance = printed_step(problem.units) / 2 + 1e-9
        self.given = design
        self.tree = Tree(design.sewers)
        self.records = self.tree.ordered(problem.sewers)
        self.fed: Ints = np.flatnonzero(self.tree.parent >= 0)  # the sewers that enter a manhole
        self.ids = np.array([sewer.id for sewer in design.sewers], dtype=object)
        self._nowhere = np.full(len(self.ids), None)
        self.manholes = {
            end: np.array([getattr(sewer, end) for sewer in design.sewers], dtype=object)
            for end in ("upstream", "downstream")
        }
        grounds = problem.grounds()
        self.ground = {
            end: np.array([grounds[manhole] for manhole in manholes.tolist()], dtype=float)
            for end, manholes in self.manholes.items()
        }
        self.kept: Bools = self.column("existing") > 0
        given = {end: self.column(f"{end}_invert") for end in self.manholes}
        self.invert = {end: self._round_inverts(invert) for end, invert in given.items()}
        self.moved: Bools = np.any([self.invert[end] != given[end] for end in given], axis=0)
        pipes = Pipes.of(design)
        slope = (self.invert["upstream"] - self.invert["downstream"]) / pipes.length
        # The design's own slope is free of the noise of subtracting two elevations.
        self._regraded = abs(slope - pipes.slope) * pipes.length > 1e-8
        self.pipes = pipes._replace(slope=np.where(self._regraded, slope, pipes.slope))
        self.capacity: Floats = self.pipes.capacity()
        self.has_pond: Bools = np.array([sewer.can_store for sewer in self.records])
        # A pipe that holds a pond back passes what it can.
        flow, stores = self.column("design_flow"), self.column("storage") > 0
        self.flow: Floats = np.where(stores, np.minimum(flow, self.capacity), flow)
        self.throttles: Bools = stores & (flow >= NEARLY_FULL * self.capacity)

    def column(self, name: str) -> Floats:
        """Return one field of the design's sewers, as it was given."""
        return np.array([getattr(sewer, name) for sewer in self.given.sewers], dtype=float)

    def _round_inverts(self, invert: Floats) -> Floats:
        """Round as the printout does. The inverts that the user gave stay as they are."""
        step, level_step = printed_step(self.problem.units), self.problem.criteria.level_step
        if level_step is not None or self.given.levels.simulated:
            return invert  # the search laid them in steps, or the model's file holds them in full
        rounded = np.sign(invert) * np.floor(abs(invert) / step + 0.5 + 1e-6) * step
        given = np.array([sewer.existing for sewer in self.records])
        if self.problem.network.free_inverts or self.problem.network.existing == "redesign":
            given = self.kept
        return np.where(given | (abs(rounded - invert) < 1e-8), invert, rounded)

    def cover(self, end: str) -> Floats:
        """Return the depth from the ground to the crown at the "upstream" or "downstream" end."""
        return np.asarray(self.ground[end] - self.invert[end] - self.pipes.rise)

    @cached_property
    def ends_open(self) -> Bools:
        """Tell which sewers end at an open outfall, where they need no cover."""
        outlets = {outlet.manhole: outlet for outlet in self.problem.outlets}
        found = np.zeros(len(self.ids), dtype=bool)
        for number in np.flatnonzero(self.tree.parent < 0).tolist():
            outlet = outlets[self.records[number].downstream]
            found[number] = is_open(self.problem, outlet, self.pipes.rise[number])
        return found

    @cached_property
    def state(self) -> PipeState:
        """Return the pipes with their flows, for the criteria to measure."""
        dry_flow = sum_dry_flows(self.problem, self.tree)
        return PipeState(self.problem, self.pipes, self.flow, dry_flow, self.throttles)

    @cached_property
    def design(self) -> Design:
        """Return the design with the printed levels, as records."""
        changed = np.flatnonzero(self.moved | self._regraded)
        columns = {"slope": self.pipes.slope, "capacity": self.capacity, "design_flow": self.flow}
        for end, invert in self.invert.items():
            columns |= {f"{end}_invert": invert, f"{end}_crown": invert + self.pipes.rise}
        return replace(self.given, sewers=replace_columns(self.given.sewers, columns, changed))

    @cached_property
    def grade(self) -> tuple[HydraulicNetwork, Headwater]:
        """Return the steady grade line at the design flows."""
        return trace_water(self.design)

    def find_grade_at(self, flow: Floats) -> tuple[HydraulicNetwork, Headwater]:
        """Return the steady grade line of the design as given, at other flows.

        The same walk finds `grade`, which the checks will ask for.
        """
        usual = np.array([sewer.design_flow for sewer in self.design.sewers])
        self.grade, other = trace_water_for_each((self.design, self.given), (usual, flow))
        return other

    def check(
        self,
        criterion: str,
        quantity: str,
        unit: str,
        bound: str,
        values: Quantity,
        limits: Quantity,
        *,
        at: str = "sewer",
        tolerance: float = 0.0,
        passes: Bools | None = None,
    ) -> CheckGroup:
        """Return the checks of one value for each sewer. A NaN value or limit leaves one out.

        `bound` is "minimum" or "maximum". `at` names the place: the "sewer", its upper "manhole",
        or its "upstream" or "downstream" end. A value within `tolerance` of its limit passes,
        unless `passes` gives the results.
        """
        values, limits = (np.full(len(self.ids), each, dtype=float) for each in (values, limits))
        if tolerance:  # a difference of elevations, whose last digits are noise
            values = values.round(8) + 0.0
        if passes is None:
            margin = values - limits if bound == "minimum" else limits - values
            passes = margin >= -(tolerance or NOISE * abs(limits) + 1e-12)
        sewers = self._nowhere if at == "manhole" else self.ids
        manholes = self.manholes.get("upstream" if at == "manhole" else at, self._nowhere)
        applies = np.isfinite(values) & np.isfinite(limits)
        columns = (column[applies] for column in (sewers, manholes, values, limits, passes))
        return CheckGroup(criterion, quantity, unit, bound, *columns)


def replace_columns(
    sewers: Sequence[SewerDesign], columns: Mapping[str, Floats], which: Ints
) -> tuple[SewerDesign, ...]:
    """Return the sewers, with those at these places taking new fields from arrays by sewer."""
    result = list(sewers)
    rows = zip(*(column[which].tolist() for column in columns.values()), strict=True)
    for number, row in zip(which.tolist(), rows, strict=True):
        # On a record of forty fields, this is several times quicker than `replace`.
        result[number] = copy(sewers[number])
        vars(result[number]).update(zip(columns, row, strict=True))
    return tuple(result)


def join_groups(groups: Iterable[CheckGroup]) -> CheckGroup:
    """Return one group with the places of several, which are of the same criterion."""
    first, *_ = groups = list(groups)
    names = "sewers", "manholes", "values", "limits", "passes"
    columns: dict[str, Any] = {
        name: np.concatenate([getattr(each, name) for each in groups]) for name in names
    }
    return first._replace(**columns)
