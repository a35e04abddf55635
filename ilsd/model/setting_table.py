"""Every setting: the one statement of its key, values, unit, defaults and meaning.

`--set`, project files, Python, the checks, the printout and the manual all come from here. The
1984 defaults are those of the model's records. A row under `criteria.` for which `Criteria`
declares no field gets one, whose default is none.
"""

import math
from numbers import Real
from typing import TYPE_CHECKING, Any, NamedTuple

from ilsd.model.errors import InputError
from ilsd.model.limits import MAX_BARRELS, MAX_LATTICE_POINTS
from ilsd.model.ponds import PondSettings
from ilsd.model.ranges import Range
from ilsd.model.text import join_words, printable
from ilsd.model.units import Units

if TYPE_CHECKING:
    from ilsd.model.problem import Problem

NONE, AUTO = "none", "auto"


class Setting(NamedTuple):
    key: str
    values: Range | tuple[str, ...] | type[bool]
    meaning: str
    modern: Any = None  # where it differs from 1984; a pair is English and SI
    kept_in: str = ""  # the record of a problem, where the key does not name it
    auto: Any = None  # where the default is `auto`, its value in a design (see auto.py); or a pair
    by_units: Any = None  # the English and SI defaults, where the record's is None

    @property
    def place(self) -> tuple[str, str]:
        """Return the attribute of the problem (empty for the problem itself), and of that record."""
        record, _, name = self.key.rpartition(".")
        return self.kept_in or record, name

    @property
    def wanted(self) -> str:
        return self._values_in_words + ("" if self.auto is None else f", or {AUTO}")

    @property
    def _values_in_words(self) -> str:
        values = self.values
        if isinstance(values, Range):
            kind = "a whole number" if values.whole else "a number"
            span = f"from {values.low:g} to {values.high:g}"
            span = span if values.high < math.inf else f"of {values.low:g} or more"
            words = [*values.words, NONE] if values.optional else values.words
            return ", or ".join([f"{kind} {span}", *words])
        return join_words(map(str, values)) if isinstance(values, tuple) else "true or false"

    def unit_in(self, units: Units) -> str:
        return self.values.unit.format_map(vars(units)) if isinstance(self.values, Range) else ""

    def of(self, problem: "Problem") -> Any:
        record, name = self.place
        value = getattr(getattr(problem, record) if record else problem, name)
        if value is None and self.by_units:
            return self.in_1984(problem.units)
        return None if value == math.inf else value

    def in_1984(self, units: Units) -> Any:
        """Return the value that a deck starts from, which is the default of its record."""
        if self.by_units:
            return self.by_units[units.name == "si"]
        # Late: the records are built from this table.
        from ilsd.model.problem import Criteria, FlowMethods, Problem, Renewal

        records = {"criteria": Criteria.defaults(units), "flows": FlowMethods, "network": Renewal}
        records["ponds"] = PondSettings
        return getattr(records.get(self.place[0], Problem), self.place[1])

    def auto_in(self, units: Units) -> Any:
        """Return the value that `auto` takes where there is something to design."""
        return self.auto[units.name == "si"] if isinstance(self.auto, tuple) else self.auto

    def checked(self, given: object) -> Any:
        """Return the value as its record holds it, or AUTO. `given` is a value, or its text."""
        value, values = (
            given.strip().strip("\"'").lower() if isinstance(given, str) else given,
            self.values,
        )
        if self.auto is not None and value == AUTO:
            return AUTO
        if values is bool:
            if isinstance(value, bool) or value in ("true", "false"):
                return value in (True, "true")
        elif isinstance(values, Range):
            if (number := _number(value)) is not None:
                if values.low <= number <= values.high and not (values.whole and number % 1):
                    return int(number) if values.whole else number
            elif isinstance(value, str) and value in values.words:
                return value
            elif values.optional and (value is None or value == NONE):
                return math.inf if values.high == math.inf else None
        elif isinstance(values, tuple) and (word := NONE if value is None else value) in values:
            return word
        raise InputError(f"{self.key} must be {self.wanted}, not {printable(repr(given)[:60])}")


def _number(value: object) -> float | None:
    try:
        return (
            float(value) if isinstance(value, str | Real) and not isinstance(value, bool) else None
        )
    except (ValueError, OverflowError):
        return None


# This one setting acts while a project is read, and has no effect on a problem afterwards.
REPAIR = "network.repair"
_LENGTH, _SPEED = "{length}", "{length}/s"
_MINUTES = Range(1e-3, 1e6, "min", optional=False)
_INCREMENT = Range(1e-6, 1e3, _LENGTH, optional=False)

# fmt: off
# ruff: noqa: E501
SETTINGS = {setting.key: setting for setting in (
    Setting("optimizer", ("dddp", "exact"), "The 1984 method, or a search that never costs more", "exact"),
    Setting("flows.method", ("hydrograph", "rational"), "Routed hydrographs, or the rational design sheet"),
    Setting("flows.routing", ("lag", "wave"), "Travel time by the guide's Eq. 19, or by the speed of the flood wave", "wave"),
    Setting("flows.storms", ("own", "worst"), "The cards' storm, or the worst duration for each sewer and pond", "worst"),
    Setting("flows.min_inlet_time", Range(0, 1e3, "min", optional=False), "Rational method: the minimum time of concentration"),
    Setting("flows.travel", ("normal", "full", "flow"), "Rational method: travel at normal depth, at capacity over area, or at flow over full area"),
    Setting("flows.partial_area", ("none", "whole", "share"), "Rational method: also try each shorter time, counting a later catchment as nothing (whole) or in proportion (share)", auto="share"),
    Setting("flows.factor", Range(0.01, 100, optional=False), "Multiplies every storm flow, as an allowance for climate; steady flows stay as they are"),
    Setting("flows.runoff_factor", Range(0.01, 100, optional=False), "Multiplies each runoff coefficient, to at most 1"),
    Setting("flows.time_step", _MINUTES, "The routing step (DT)", kept_in="criteria"),
    Setting("flows.routing_time", _MINUTES, "The routing time (TLMT)", kept_in="criteria"),
    Setting("criteria.freeboard", Range(0, 1e3, _LENGTH), "The minimum height from the water in a manhole up to its rim", (1.0, 0.3)),
    Setting("criteria.flow_margin", Range(0, 1, optional=False), "With this share more flow, the steady HGL still stays below the ground; not where SWMM is the judge", auto=0.02),
    Setting("criteria.check_return_period", Range(1e-2, 1e6, "years"), "A rarer storm in which the freeboard must hold too"),
    Setting("criteria.level_step", Range(1e-4, 1, _LENGTH), "The inverts of new pipes are whole multiples of this", auto=(0.01, 0.001)),
    Setting("criteria.surcharge", bool, "False keeps the HGL within each pipe"),
    Setting("criteria.tailwater", Range(-1e5, 1e5, _LENGTH), "The water level at each outfall that has none of its own"),
    Setting("criteria.losses", ("momentum", "hec22", NONE), "Manhole losses by the steel pipe manual, or by FHWA's access-hole method", "hec22"),
    Setting("criteria.benching", ("flat", "depressed", "half", "full", "improved"), "The floor of the manholes, for hec22 losses"),
    Setting("criteria.max_depth", Range(1e-3, 1e4, _LENGTH), "The maximum depth to the invert"),
    Setting("criteria.min_slope", Range(0, 1), "The minimum slope, as a fraction"),
    Setting("criteria.max_slope", Range(1e-5, 1), "The maximum slope, as a fraction"),
    Setting("criteria.min_drop", Range(0, 1e2, _LENGTH), "The minimum drop between inverts across a manhole"),
    Setting("criteria.max_drop", Range(0, 1e3, _LENGTH), "The maximum drop between inverts across a manhole"),
    Setting("criteria.min_diameter", Range(0, 1e3, "{size}"), "The minimum pipe size"),
    Setting("criteria.max_depth_ratio", Range(0.05, 1), "The maximum normal depth at the design flow, over the diameter"),
    Setting("criteria.max_flow_ratio", Range(0.05, 1), "The maximum design flow over full-bore capacity; none lets an existing pipe run over its capacity"),
    Setting("criteria.min_cover", Range(0, 1e3, _LENGTH, optional=False), "The minimum cover over the pipe (COVMIN)"),
    Setting("criteria.wall_thickness", Range(0, 2, _LENGTH, optional=False, words=("concrete",)), "Cover is measured to the outside of a wall this thick; concrete is a twelfth of the diameter plus 1 in."),
    Setting("criteria.min_velocity", Range(0, 1e3, _SPEED, optional=False), "The minimum velocity (VMIN)"),
    Setting("criteria.max_velocity", Range(1e-3, math.inf, _SPEED), "The maximum velocity (VMAX)"),
    Setting("criteria.velocity_basis", ("full", "flow"), "Whether the velocity limits apply at full bore, or at the normal depth of the design flow"),
    Setting("criteria.min_dry_velocity", Range(0, 1e3, _SPEED), "The minimum velocity at the steady dry-weather flow"),
    Setting("criteria.roughness", Range(1e-4, 10, optional=False), "The common Manning's n (ANN)"),
    Setting("criteria.allow_smaller_downstream", bool, "Whether a sewer may be smaller than its feeders"),
    Setting("criteria.friction", ("manning", "darcy"), "Manning's formula, or Darcy-Weisbach with Colebrook"),
    Setting("criteria.roughness_height", Range(0, 1, _LENGTH), "The wall's roughness, which darcy needs"),
    Setting("criteria.max_barrels", Range(1, MAX_BARRELS, optional=False, whole=True), "How many equal pipes may be laid side by side"),
    Setting("criteria.max_spread", Range(1e-2, 1e3, _LENGTH), "The maximum spread of water in a gutter"),
    Setting("ponds.method", ("volume", "routed"), "A pond is a bare volume (the guide's Eq. 18), or has a shape and an outlet and is routed", auto="routed"),
    Setting("ponds.side_slope", Range(0, 100, optional=False), "The run of a routed pond's sides for each unit of rise; 0 is a tank"),
    Setting("ponds.max_depth", Range(1e-2, 1e3, _LENGTH), "The maximum depth of water in a routed pond"),
    Setting("ponds.min_orifice", Range(1e-3, 1e3, "{size}", optional=False), "The minimum diameter of a new orifice, against clogging", by_units=(3.0, 0.075)),
    Setting("ponds.discharge_coefficient", Range(0.05, 1, optional=False), "The coefficient of every orifice"),
    Setting("network.existing", ("keep", "upgrade", "redesign"), "Keep the sewers that exist, replace those that need it, or lay them all anew"),
    Setting("network.free_inverts", bool, "Whether a sewer that an upgrade replaces may lie at other levels"),
    Setting("network.budget", Range(0, 1e15, "$"), "The most that an upgrade may spend; in a SWMM model it then removes the most flood volume for the money"),
    Setting("network.free_controls", bool, "SWMM models: whether a pipe that drains a pond or a tank may be replaced"),
    Setting("network.max_parallel", Range(0, 49, optional=False, whole=True), "SWMM models: the most pipes that an upgrade may lay beside one conduit, where no larger pipe fits"),
    Setting("network.repair", bool, "Projects and LandXML: whether the gaps of surveyed data are filled, and each guess listed"),
    Setting("search.effort", Range(1, 10, optional=False, whole=True), "How long to search: under the grade-line rule with the exact optimizer, for an upgrade, or for a layout", kept_in="criteria"),
    Setting("dddp.lattice_points", Range(2, MAX_LATTICE_POINTS, optional=False, whole=True), "Trial crowns at each end of a sewer (NELEV)", kept_in="criteria"),
    Setting("dddp.first_increment", _INCREMENT, "The first spacing of the trial crowns (DSTATE)", kept_in="criteria"),
    Setting("dddp.least_increment", _INCREMENT, "The minimum spacing of the trial crowns", kept_in="criteria"),
)}
# fmt: on
