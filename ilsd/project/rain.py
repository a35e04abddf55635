"""The section [rain], read and written."""

from dataclasses import replace
from typing import Any

from ilsd.files.tables.writer import pick_stated
from ilsd.model.rain import (
    BlockStorm,
    CurveStorm,
    FormulaStorm,
    Hyetograph,
    IntensityCurve,
    IntensityFormula,
    IntensityTable,
    Losses,
    Rain,
    Storm,
    TriangularStorm,
)
from ilsd.project.catchments import SOIL_GROUPS
from ilsd.project.rainfall import read_curve_file, read_every_curve
from ilsd.project.sections import Kind, Section
from ilsd.project.sources import ProjectFiles

# What `read_curve` takes from a section.
CURVE: dict[str, Kind] = {
    "idf": "any",
    "return_period": "number",
    "interpolation": ("log", "linear"),
}
_STORM: dict[str, Kind] = {
    "storm": ("triangle", "blocks"),
    "hyetograph": "series",
    **dict.fromkeys(("depth", "duration", "excess_duration", "peak_ratio", "interval"), "number"),
}
_LOSSES: dict[str, Kind] = {
    "soil_group": tuple(SOIL_GROUPS),
    "moisture": "whole",
    "impervious_loss": "number",
    "pervious_loss": "number",
}
FORMULA_KEYS: dict[str, Kind] = {**dict.fromkeys("abcm", "number"), "exponent_on_sum": "flag"}
_TABLE: dict[str, Kind] = {"minutes": "series", "intensity": "series"}
_KEY_OF_TERM = {"c1": "a", "c2": "b", "duration_exponent": "c", "period_exponent": "m"}
_CHECK: dict[str, Kind] = {"check_idf": "any", "check_depth": "number"}
RAIN_KEYS: dict[str, Kind] = {**CURVE, **_STORM, **_LOSSES, **_CHECK, "time_step": "number"}


def read_rain(section: Section, sources: ProjectFiles) -> Rain | None:
    """Return the rain, or None if there is none or it has an error."""
    values = section.read(RAIN_KEYS)
    section.keys = {"depths": "hyetograph", "curve": "idf", "option": "idf"}
    if not section.raw or (storm := _storm(section, sources)) is None:
        return None
    own = section.pick(*_LOSSES)
    if "soil_group" in own:
        own["soil_group"] = SOIL_GROUPS[own["soil_group"]]
    losses = replace(Losses.defaults(sources.tables.units), **own)
    step = values.get("time_step", getattr(storm, "interval", Rain.time_step))
    rain = Rain(storm, losses, step, _read_check_storm(section, sources, storm))
    if isinstance(storm, CurveStorm | BlockStorm) and isinstance(values["idf"], str):
        rain = replace(rain, other_curves=read_every_curve(section, sources))
    elif isinstance(storm, CurveStorm | BlockStorm):
        rain = replace(rain, period_exponent=float(values["idf"].get("m", 0.0)))
    for record in (rain, storm, losses):
        section.faults.credit(record, section)
    return rain


def _storm(section: Section, sources: ProjectFiles) -> Storm | None:
    values = section.values

    def taken(what: str, *keys: str) -> dict[str, Any]:
        """The storm's own values. Any that it has no use for is a slip."""
        for key in section.pick("idf", *_STORM):
            if key not in (*keys, "idf" if "idf" in what else ""):
                section.error(key, f"{section.name(key)} does not go with {what}")
        return section.pick(*(key for key in keys if key != "storm"), "return_period")

    if "hyetograph" in values:
        own = taken("a hyetograph", "hyetograph", "interval", "depth")
        sound = section.needs("a hyetograph", "interval")
        return Hyetograph(own.pop("hyetograph"), **own) if sound else None
    if "idf" not in values:
        own = taken("a storm of a given depth", "depth", "duration", "peak_ratio")
        sound = section.needs("[rain] without an idf or a hyetograph", "depth", "duration")
        return TriangularStorm(**own) if sound else None
    if (curve := read_curve(section, sources)) is None:
        return None
    if values.get("storm") == "blocks":
        own = taken("blocks from an idf", "storm", "duration", "interval")
        return BlockStorm(curve, **own) if section.needs("a block storm", "duration") else None
    idf = section.section("idf") if isinstance(curve, IntensityFormula) else None
    if idf and "duration" not in values and ("m" in idf.raw or "excess_duration" in values):
        return _read_formula_storm(idf, taken("an idf", "storm", "excess_duration", "peak_ratio"))
    return CurveStorm(curve, **taken("this idf", "storm", "duration", "peak_ratio"))


def _read_check_storm(section: Section, sources: ProjectFiles, storm: Storm) -> Storm | None:
    """Return the check storm, if the section states one. It has the design storm's shape."""
    has_curve = not isinstance(storm, Hyetograph | TriangularStorm)
    key, other = ("check_idf", "check_depth") if has_curve else ("check_depth", "check_idf")
    if other in section.raw:
        text = f"{section.name(other)} does not go with this rain; give {section.name(key)}"
        section.error(other, text)
    if key not in section.values:
        return None
    if isinstance(storm, Hyetograph | TriangularStorm):
        return _deepen(section, storm)
    # The design storm's return period must not pick the column, or scale the formula.
    values = {name: value for name, value in section.values.items() if name != "return_period"}
    given = values[key]
    if isinstance(given, dict) and "m" in given:
        section.error(key, f"{section.name(key)} is the curve of one storm, so it takes no m")
        return None
    if (curve := read_curve(replace(section, values=values), sources, key)) is None:
        return None
    if isinstance(storm, FormulaStorm):
        return CurveStorm(curve, peak_ratio=storm.peak_ratio)
    return replace(storm, curve=curve, return_period=None)


def _deepen(section: Section, storm: Hyetograph | TriangularStorm) -> Storm | None:
    """Return the storm with the depth of `check_depth`, or None after an error."""
    depth = section.values["check_depth"]
    if not 0 < depth <= 1e5:
        section.error("check_depth", "rain.check_depth must be above 0 and at most 100000")
        return None
    if isinstance(storm, TriangularStorm):
        return replace(storm, depth=depth, return_period=None)
    scale = depth / (sum(storm.depths) or 1.0)
    return Hyetograph(tuple(scale * each for each in storm.depths), storm.interval)


def _read_formula_storm(idf: Section, own: dict[str, Any]) -> FormulaStorm:
    """Return a storm of rain option 0 or 3, which keep the return period apart from C1."""
    terms: dict[str, Any] = {"m": 0.0} | vars(IntensityFormula(0.0)) | idf.read(FORMULA_KEYS)
    own |= {name: terms[key] for name, key in _KEY_OF_TERM.items()}
    storm = FormulaStorm(**{"return_period": 1.0, **own}, exponent_on_sum=terms["exponent_on_sum"])
    idf.faults.credit(storm, idf.renamed(_KEY_OF_TERM))
    return storm


def read_curve(section: Section, sources: ProjectFiles, key: str = "idf") -> IntensityCurve | None:
    """Return the curve in the keys of CURVE of a section that is read, or None after an error."""
    values, curve = section.values, None
    if isinstance(values[key], str):
        return read_curve_file(section, sources, key)
    if not isinstance(values[key], dict):
        wanted = "{ a = , b = , c = }, { minutes = [], intensity = [] } or the path of a table"
        section.error(key, f"{section.name(key)} must be {wanted}")
        return None
    idf = section.section(key)
    if idf.raw.keys().isdisjoint(_TABLE):
        return _formula(idf, section)
    idf.read(_TABLE)
    if idf.needs("a table of intensities", *_TABLE):
        curve = IntensityTable(**idf.values, **section.pick("interpolation"))
        idf.faults.credit(curve, idf)
    return curve


def _formula(idf: Section, section: Section) -> IntensityFormula | None:
    terms = dict(idf.read(FORMULA_KEYS))
    if not idf.needs("the formula", "a"):
        return None
    if exponent := terms.pop("m", 0.0):
        if not section.needs("a formula with m", "return_period"):
            return None
        if not (0 < (period := section.values["return_period"]) <= 1e6 and 0 < exponent <= 5):
            idf.error("m", "m must be from 0 to 5, and the return period from 0 to 1e+06")
            return None
        terms["a"] *= period**exponent
    idf.faults.credit(formula := IntensityFormula(**terms), idf)
    return formula


def write_rain(rain: Rain | None) -> dict[str, Any]:
    """Return the keys of [rain] that give this rain."""
    if rain is None:
        return {}
    values = pick_stated(storm := rain.storm)
    if isinstance(storm, Hyetograph):
        values |= {"hyetograph": values.pop("depths"), "interval": storm.interval}
    elif isinstance(storm, FormulaStorm):
        idf = {key: values.pop(name) for name, key in _KEY_OF_TERM.items()}
        idf["exponent_on_sum"] = values.pop("exponent_on_sum", storm.exponent_on_sum)
        values["idf"] = idf
    elif isinstance(storm, CurveStorm | BlockStorm):
        values["idf"] = dict(vars(values.pop("curve")))
        if "interpolation" in values["idf"]:
            values["interpolation"] = values["idf"].pop("interpolation")
        if isinstance(storm, BlockStorm):
            values["storm"] = "blocks"
    if isinstance(check := rain.check_storm, Hyetograph | TriangularStorm):
        values["check_depth"] = sum(check.depths) if isinstance(check, Hyetograph) else check.depth
    elif check:
        terms = vars(check.curve).items()
        values["check_idf"] = {key: value for key, value in terms if key != "interpolation"}
    return values | {"time_step": rain.time_step} | vars(rain.losses)
