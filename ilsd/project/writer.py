"""From the problem of a deck, or from a SWMM model's path, to the files of a project."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

import tomli_w

from ilsd.files.tables.form import Form
from ilsd.files.tables.writer import csv_text, tidy
from ilsd.model.inflows import SuppliedInflow
from ilsd.model.problem import Problem
from ilsd.project.catchments import CATCHMENTS, write_catchment_rows
from ilsd.project.inflows import INFLOWS, write_inflow_rows
from ilsd.project.network import MANHOLES, PIPES, manhole_rows, pipe_rows
from ilsd.project.prices import write_prices, write_risk
from ilsd.project.rain import write_rain
from ilsd.project.reader import FORMAT_VERSION, PRINT_FLAGS
from ilsd.project.settings import write_settings


def deck_project(problem: Problem) -> tuple[str, dict[str, str]]:
    """Return the text of the project file, and of each table by its file's name."""
    supplied = [each for each in problem.inflows if isinstance(each, SuppliedInflow)]
    tables = {
        MANHOLES.name: _write_table(MANHOLES, manhole_rows(problem)),
        PIPES.name: _write_table(PIPES, pipe_rows(problem)),
        CATCHMENTS.name: _write_table(CATCHMENTS, write_catchment_rows(problem.catchments)),
        INFLOWS.name: _write_table(
            INFLOWS, write_inflow_rows(supplied, problem.criteria.time_step)
        ),
    }
    names = {key: f"{key}.csv" for key, text in tables.items() if text}
    printed: dict[str, Any] = {key: getattr(problem, f"print_{key}") or None for key in PRINT_FLAGS}
    sections = {
        "rain": write_rain(problem.rain),
        "prices": {"storage": problem.storage_price} | write_prices(problem.prices),
        "risk": write_risk(problem.risk),
        "print": printed | {"inflows": list(map(str, problem.print_inflows))},
    }
    return _write_project(problem, names, sections), {
        name: tables[key] for key, name in names.items()
    }


def model_project(problem: Problem, model: str) -> str:
    """Return a project that names a SWMM model: tables cannot hold its hydrology or pumps."""
    return _write_project(problem, {"swmm": model}, {})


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
