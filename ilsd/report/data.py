"""Results for other programs: JSON and CSV, unrounded, in the deck's units."""

import csv
import io
import json
from collections.abc import Mapping, Sequence
from typing import Any

from ilsd.model.result import Design
from ilsd.model.settings import settings_of

FORMAT_VERSION = 1


def heading(design: Design) -> dict[str, Any]:
    problem = design.problem
    return {
        "format_version": FORMAT_VERSION,
        "title": problem.title,
        "model": problem.model,
        "units": problem.units.name,
        "optimizer": design.optimizer,
        "settings": settings_of(problem) | {"optimizer": design.optimizer},
    }


def json_text(result: Mapping[str, Any]) -> str:
    return json.dumps(result, indent=2, ensure_ascii=False, allow_nan=False) + "\n"


def csv_text(rows: Sequence[Mapping[str, Any]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(rows[0])
    writer.writerows(map(_csv_cell, row.values()) for row in rows)
    return text.getvalue()


def _csv_cell(value: Any) -> Any:
    if isinstance(value, bool):
        return json.dumps(value)
    return " ".join(value) if isinstance(value, tuple) else value


def design_json(design: Design) -> str:
    names = ("iterations", "installation_cost", "storage_cost", "damage_cost", "total_cost")
    result = heading(design) | {name: getattr(design, name) for name in names}
    result |= {"proven": design.proven, "optimality": design.optimality or None}
    return json_text(
        result | {"warnings": design.warnings, "sewers": list(map(vars, design.sewers))}
    )


def design_csv(design: Design) -> str:
    return csv_text(list(map(vars, design.sewers)))
