"""From the problem of a deck, or from a SWMM model's path, to the files of a project."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

import tomli_w

from ilsd.files.tables.form import Form
from ilsd.files.tables.writer import csv_text, tidy
from ilsd.model.inflows import SuppliedInflow
from ilsd.model.problem import Problem
from ilsd.project.catchments import CATCHMENTS, catchment_rows
from ilsd.project.inflows import INFLOWS, inflow_rows
from ilsd.project.network import MANHOLES, PIPES, manhole_rows, pipe_rows
from ilsd.project.prices import price_values, risk_values
from ilsd.project.rain import rain_values
from ilsd.project.reader import FORMAT_VERSION, PRINT_FLAGS
from ilsd.project.settings import setting_values


def deck_project(problem: Problem) -> tuple[str, dict[str, str]]:
    """The text of the project file, and of each table by its file's name."""
    supplied = [each for each in problem.inflows if isinstance(each, SuppliedInflow)]
    tables = {
        MANHOLES.name: _table(MANHOLES, manhole_rows(problem)),
        PIPES.name: _table(PIPES, pipe_rows(problem)),
        CATCHMENTS.name: _table(CATCHMENTS, catchment_rows(problem.catchments)),
        INFLOWS.name: _table(INFLOWS, inflow_rows(supplied, problem.criteria.time_step)),
    }
    names = {key: f"{key}.csv" for key, text in tables.items() if text}
    printed: dict[str, Any] = {key: getattr(problem, f"print_{key}") or None for key in PRINT_FLAGS}
    sections = {
        "rain": rain_values(problem.rain),
        "prices": {"storage": problem.storage_price} | price_values(problem.prices),
        "risk": risk_values(problem.risk),
        "print": printed | {"inflows": list(map(str, problem.print_inflows))},
    }
    return _project(problem, names, sections), {name: tables[key] for key, name in names.items()}


def model_project(problem: Problem, model: str) -> str:
    """The model stays the network, since tables cannot hold its hydrology, pumps and the like."""
    return _project(problem, {"swmm": model}, {})


def _project(problem: Problem, network: Mapping[str, str], sections: Mapping[str, Any]) -> str:
    settings = setting_values(problem)
    head = {"format_version": FORMAT_VERSION, "title": problem.title, "units": problem.units.name}
    head["network"] = {**network, **settings.pop("network", {})}
    text = tomli_w.dumps(_filled(tidy(head | settings | dict(sections))))
    # A list of numbers is easier to read and to edit on one line.
    return re.sub(r"(?m)(?<=[= ] )\[$([-+\de.,\s]+)\]", _on_one_line, text)


def _on_one_line(numbers: re.Match[str]) -> str:
    return f"[{' '.join(numbers[1].split()).rstrip(',')}]"


def _filled(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(_filled, value))
    if not isinstance(value, dict):
        return value
    items = ((key, _filled(each)) for key, each in value.items())
    return {key: each for key, each in items if each not in (None, [], {})}


def _table(form: Form, rows: Iterable[Mapping[str, Any]]) -> str:
    """Only the columns that hold anything. Empty if there are no rows."""
    filled = [_filled(tidy(row)) for row in rows]
    used = set[str]().union(*filled)
    return csv_text(filled, [c.key for c in form.columns if c.key in used]) if filled else ""
