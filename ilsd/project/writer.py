"""From a problem, or from a SWMM model's path, to the files of a project."""

import re
from collections.abc import Iterable, Mapping
from copy import deepcopy
from typing import Any

import tomli_w

from ilsd.costs.built_in import default_prices
from ilsd.files.tables.form import Form
from ilsd.files.tables.writer import csv_text, tidy
from ilsd.model.inflows import RainedOn, SuppliedInflow
from ilsd.model.problem import Problem
from ilsd.model.streets import Allowance, StreetInlet
from ilsd.project.allowances import ALLOWANCES
from ilsd.project.catchments import CATCHMENTS, write_catchment_rows
from ilsd.project.guessed import add_guessed
from ilsd.project.inflows import INFLOWS, write_inflow_rows
from ilsd.project.network import manhole_rows, pipe_rows
from ilsd.project.network_columns import MANHOLES, PIPES
from ilsd.project.prices import write_prices, write_risk
from ilsd.project.rain import write_rain
from ilsd.project.reader import FORMAT_VERSION, PRINT_FLAGS
from ilsd.project.settings import write_settings
from ilsd.project.sources import ProjectFile, get_project_file
from ilsd.project.street_inlets import INLETS, write_inlet_rows
from ilsd.project.street_major import STREETS

_AS_WRITTEN = ("rain", "major", "allowances")


def write_project_files(problem: Problem) -> tuple[str, dict[str, str | bytes]]:
    """Return the text of the project file, and each file that it names by its name."""
    inflows, file = problem.inflows, get_project_file(problem)
    supplied = [
        i for i in inflows if isinstance(i, SuppliedInflow) and not isinstance(i, Allowance)
    ]
    areas = [i for i in inflows if isinstance(i, RainedOn) and not isinstance(i, StreetInlet)]
    rows: list[tuple[Form, Iterable[Mapping[str, Any]]]] = [
        (MANHOLES, add_guessed(manhole_rows(problem), "manhole", problem)),
        (PIPES, add_guessed(pipe_rows(problem), "sewer", problem)),
        (CATCHMENTS, write_catchment_rows(areas)),
        (INFLOWS, write_inflow_rows(supplied, problem.criteria.time_step)),
        (INLETS, write_inlet_rows(problem.inlets)),
    ]
    sections = write_sections(problem)
    if file:
        # The records hold what these come to, while the user will want to edit what they said.
        rows += [(form, file.values.get(form.name, ())) for form in (ALLOWANCES, STREETS)]
        sections |= {name: deepcopy(file.raw.get(name)) for name in _AS_WRITTEN}
    tables = {form.name: _write_table(form, each) for form, each in rows}
    network = sections.pop("network", {}) | {key: f"{key}.csv" for key in tables if tables[key]}
    files: dict[str, str | bytes] = {f"{key}.csv": text for key, text in tables.items() if text}
    if file and _copy_rain_files(file, sections, files):
        network["encoding"] = file.encoding or file.raw["network"].get("encoding")
    return _write_project(problem, network, sections), files


def write_sections(problem: Problem) -> dict[str, Any]:
    """Return the sections that state a problem's rain, prices, risk, printing and coordinates."""
    printed: dict[str, Any] = {key: getattr(problem, f"print_{key}") or None for key in PRINT_FLAGS}
    sections = {
        "network": {"crs": problem.crs, "survey_foot": problem.survey_foot or None},
        "rain": write_rain(problem.rain),
        "prices": {"storage": problem.storage_price} | write_prices(problem.prices),
        "risk": write_risk(problem.risk),
        "print": printed | {"inflows": list(map(str, problem.print_inflows))},
    }
    return dict(_drop_empty(tidy(sections)))


def _copy_rain_files(
    file: ProjectFile, sections: dict[str, Any], files: dict[str, str | bytes]
) -> bool:
    """Add the rainfall files that the sections name, whole, and tell whether there are any.

    They hold the other return periods, under which the copy may be checked.
    """
    copied = False
    for key, named in file.named.items():
        section, _, name = key.partition(".")
        if section in _AS_WRITTEN:
            copy = named.path.name
            while files.setdefault(copy, named.data) != named.data:
                copy = f"{section}-{copy}"
            sections[section][name] = copy if named.sheet is None else f"{copy}#{named.sheet}"
            copied = True
    return copied


def write_model_project(problem: Problem, model: str) -> str:
    """Return a project that names a SWMM model: tables cannot hold its hydrology or pumps."""
    sections = write_sections(problem)
    if (
        problem.prices == default_prices(problem.units)
        and problem.storage_price == Problem.storage_price
    ):
        del sections["prices"]
    return _write_project(problem, {"swmm": model, **sections.pop("network", {})}, sections)


def _write_project(
    problem: Problem, network: Mapping[str, str], sections: Mapping[str, Any]
) -> str:
    settings = write_settings(problem)
    head = {"format_version": FORMAT_VERSION, "title": problem.title, "units": problem.units.name}
    head["network"] = {**network, **settings.pop("network", {})}
    text = tomli_w.dumps(_drop_empty(tidy(head | settings | dict(sections))))
    # A list of numbers is easier to read and to edit on one line.
    return re.sub(r"(?m)(?<=[= ] )\[$([-+\de.,\s]+)\]", _join_on_one_line, text)


def _join_on_one_line(numbers: re.Match[str]) -> str:
    return f"[{' '.join(numbers[1].split()).rstrip(',')}]"


def _drop_empty(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(_drop_empty, value))
    if not isinstance(value, dict):
        return value
    items = ((key, _drop_empty(each)) for key, each in value.items())
    return {key: each for key, each in items if each not in (None, [], {})}


def _write_table(form: Form, rows: Iterable[Mapping[str, Any]]) -> str:
    """Return the CSV of the columns that hold anything, or nothing if there are no rows."""
    filled = [_drop_empty(tidy(row)) for row in rows]
    used = set[str]().union(*filled)
    return csv_text(filled, [c.key for c in form.columns if c.key in used]) if filled else ""
