"""The keys of a project file that `--set` takes beside the settings, and how each is applied."""

import sys
from collections.abc import Mapping
from contextlib import suppress
from os import PathLike, fspath
from pathlib import Path
from typing import Any

from ilsd.checks import find_errors
from ilsd.files.faults import Faults
from ilsd.files.tables.reader import TableReader
from ilsd.files.tables.writer import tidy
from ilsd.model.errors import InputError
from ilsd.model.prices import CustomPrices
from ilsd.model.problem import Problem, with_source
from ilsd.model.settings import NONE, SETTINGS, setting_named
from ilsd.project.allowances import ALLOWANCE_KEYS
from ilsd.project.overrides import FLAG, apply_overrides, refuse_mere_labels
from ilsd.project.prices import FUNCTION_KEYS, PRICE_KEYS, RISK_KEYS
from ilsd.project.rain import FORMULA_KEYS, RAIN_KEYS, read_rain
from ilsd.project.reader import NETWORK_KEYS, PRINT_FLAGS, PRINT_KEYS, locate_finding, read_common
from ilsd.project.sections import Kind, Section
from ilsd.project.sources import ProjectFiles
from ilsd.project.street_major import MAJOR_KEYS
from ilsd.project.writer import write_sections

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

_SECTIONS: dict[str, Mapping[str, Kind]] = {
    "network": NETWORK_KEYS,
    "rain": RAIN_KEYS,
    "rain.idf": FORMULA_KEYS,
    "major": MAJOR_KEYS,
    "major.idf": FORMULA_KEYS,
    "allowances": ALLOWANCE_KEYS,
    "prices": PRICE_KEYS,
    "prices.functions": FUNCTION_KEYS,
    "risk": RISK_KEYS,
    "print": PRINT_KEYS,
}
PROJECT_KEYS: dict[str, Kind] = {
    f"{section}.{name}": kind
    for section, kinds in _SECTIONS.items()
    for name, kind in kinds.items()
    if f"{section}.{name}" not in SETTINGS
}
PROJECT_KEYS |= {"title": "text", "units": "text"}
# The attributes of a problem that each key or section gives, where no table needs reading.
_GIVES = {
    "title": ("title",),
    "network.crs": ("crs",),
    "network.survey_foot": ("survey_foot",),
    "rain": ("rain",),
    "prices.storage": ("storage_price",),
    "prices": ("prices",),
    "risk": ("risk",),
    "print": ("print_prices", "print_risk", "print_hydrographs", "print_inflows"),
}


def parse_overrides(values: Mapping[Any, object]) -> dict[str, Any]:
    """Return the values that are no settings, as TOML would give them. Raise InputError."""
    overrides, errors = {}, []
    for key, value in values.items():
        if key in SETTINGS:
            continue
        try:
            overrides[key] = _parse_value(value, _find_kind(key))
        except InputError as error:
            errors.append(str(error))
    if errors:
        raise InputError("\n".join(errors))
    return overrides


def _find_kind(key: Any) -> Kind:
    """Return the kind of a key, or of one below it, such as `network.columns.pipes.id`."""
    if key not in PROJECT_KEYS:
        holders = (known for known, kind in PROJECT_KEYS.items() if kind == "any")
        if not any(str(key).startswith(f"{known}.") for known in holders):
            setting_named(key, others=PROJECT_KEYS)  # raises, and names the nearest
    return PROJECT_KEYS.get(key, "any")


def _parse_value(value: object, kind: Kind) -> Any:
    if not isinstance(value, str | PathLike):
        return tidy(value.tolist() if hasattr(value, "tolist") else value)
    text = fspath(value).strip()
    if text.lower() == NONE:
        return None
    if kind == "text" or isinstance(kind, tuple):
        return text[1:-1] if len(text) > 1 and text[0] == text[-1] in "\"'" else text
    with suppress(ValueError, RecursionError):
        return tomllib.loads(f"value = {text.lower() if kind == 'flag' else text}")["value"]
    with suppress(ValueError):
        return float(text)  # such as .5, which TOML refuses
    return text


def with_section_keys(problem: Problem, overrides: Mapping[str, Any]) -> Problem:
    """Return a problem that has no project file, changed as the file that states it would be."""
    touched = {key: _find_attributes(key, problem) for key in overrides}
    attributes = {name for names in touched.values() for name in names}
    sections = {key.partition(".")[0] for key in overrides}
    stated: dict[str, Any] = {
        name: raw if name != "prices" or "prices" in attributes else {}
        for name, raw in write_sections(problem).items()
        if name in sections
    }
    faults = Faults()
    written = Section("", stated, {"": FLAG}, faults)
    top = apply_overrides(written, overrides)
    top.read({name: "text" if name == "title" else "any" for name in top.raw})
    sources = ProjectFiles(Path(), TableReader(problem.units, faults))
    read: dict[str, Any] = {"title": "", **{f"print_{flag}": False for flag in PRINT_FLAGS}}
    read |= read_common(top, problem)
    read["rain"] = read_rain(top.section("rain"), sources)
    read |= {"crs": None, "survey_foot": False, **top.section("network").read(NETWORK_KEYS)}
    by_name = {str(manhole): manhole for manhole in problem.grounds()}
    read["print_inflows"] = tuple(by_name.get(name, name) for name in read["print_inflows"])
    refuse_mere_labels(written, top, sources)
    faults.raise_any()
    # The cards no longer describe the problem, so they are not echoed.
    source = problem.source and problem.source._replace(cards=())
    changed = with_source(problem, source, **{name: read[name] for name in attributes})
    for finding in find_errors(changed):
        faults.error(*locate_finding(finding, top))
    faults.raise_any()
    return changed


def _find_attributes(key: str, problem: Problem) -> tuple[str, ...]:
    attributes = _GIVES.get(key) or _GIVES.get(key.partition(".")[0])
    if attributes is None:
        raise InputError(f"{key} can be set only for a project, as it was read from its file")
    if attributes == ("rain",) and problem.rain is None:
        raise InputError(f"{key} cannot be set: this input has no rain for ilsd to change")
    if attributes == ("prices",) and isinstance(problem.prices, CustomPrices):
        raise InputError(f"{key} cannot be set, since the prices are Python functions")
    return attributes
