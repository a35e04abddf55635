"""Results for other programs: JSON and CSV, unrounded, in the input's units."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from ilsd.files.tables import writer
from ilsd.model.errors import InputError
from ilsd.model.result import Design
from ilsd.model.settings import settings_of
from ilsd.report.layout_report import summarize_layout
from ilsd.report.schedules import SCHEDULES, Row, guess_rows, mark_guessed
from ilsd.report.streets.records import street_records

FORMAT_VERSION = 1
_ANNOTATIONS = (
    *("hgl_upstream", "hgl_downstream", "surcharged", "freeboard"),
    *("upstream_cover", "downstream_cover", "downstream_drop", "drop_manhole"),
)
_NEEDS = {
    "ponds": "a design with a routed pond",
    "sheet": 'flows.method = "rational"',
    "guesses": "network.repair, and a survey that has gaps",
    "inlets": "a project with a table of inlets",
    "major": "a project with a section [major]",
    "allowances": "a project with a table of allowances",
    "dry_weather": "criteria.min_dry_velocity, and steady flows",
}


def heading(design: Design) -> dict[str, Any]:
    """Return the keys that open every JSON result."""
    problem = design.problem
    return {
        "format_version": FORMAT_VERSION,
        "title": problem.title,
        "model": design.model,
        "units": problem.units.name,
        "optimizer": design.optimizer,
        "settings": settings_of(problem) | {"optimizer": design.optimizer},
    }


def summary(design: Design) -> dict[str, Any]:
    """Return the heading with the costs and the claim of optimality."""
    names = ("iterations", "installation_cost", "storage_cost", "damage_cost", "total_cost")
    result = heading(design) | {name: getattr(design, name) for name in names}
    return result | {"proven": design.proven, "optimality": design.optimality or None}


def sewer_rows(design: Design) -> list[Row]:
    """Return a row for each sewer, from the outlets upstream."""
    before = {sewer.upstream: sewer.diameter for sewer in design.problem.sewers}
    annotated, rows = design.sewers[0].hgl_upstream is not None, []
    relief = design.relief_barrels
    for sewer in design.sewers:
        row = dict(vars(sewer))
        # These go last, or not at all, so that the columns of earlier releases keep their places.
        annotations = {name: row.pop(name) for name in _ANNOTATIONS}
        row["old_diameter"] = before[sewer.upstream] if sewer.action == "replaced" else None
        row |= annotations if annotated else {}
        if design.upgrade:
            row["relief_barrels"] = relief.get(sewer.id, 0)
        rows.append(row)
    return mark_guessed(rows, "sewer", design)


def upgrade_summary(design: Design) -> dict[str, Any]:
    """Return the key `upgrade`, where a SWMM model was to be upgraded or redesigned."""
    if design.upgrade is None:
        return {}
    from ilsd.report.upgrade_report import upgrade_record  # late: only a model has one

    return {"upgrade": upgrade_record(design.upgrade)}


def review_summary(design: Design) -> dict[str, Any]:
    """Return the key `review`: whether the design passes, and the checks that it fails."""
    if (review := design.review) is None:
        return {}
    failures = list(map(vars, review.failures))
    return {"review": {"passes": review.passes, "verdict": review.verdict, "failures": failures}}


def guess_summary(design: Design) -> dict[str, list[Row]]:
    """Return the key `guesses`, if a repair of the survey has made any."""
    return {"guesses": guess_rows(design)} if design.problem.guesses else {}


def pond_rows(design: Design) -> list[Row]:
    """Return a row for each routed pond, without its hydrograph."""
    derived = ("floor", "top_area", "freeboard")
    return [
        {key: value for key, value in vars(pond).items() if key != "hydrograph"}
        | {key: getattr(pond, key) for key in derived}
        for pond in design.ponds
    ]


def json_text(result: Mapping[str, Any]) -> str:
    """Return a result as JSON text."""
    return json.dumps(result, indent=2, ensure_ascii=False, allow_nan=False) + "\n"


def csv_text(rows: Sequence[Mapping[str, Any]]) -> str:
    """Return rows as CSV text, under the keys of the first."""
    return writer.csv_text(rows, list(rows[0]))


def design_json(design: Design) -> str:
    """Return the design as `--format json` gives it."""
    tables = {"sewers": sewer_rows(design), "ponds": pond_rows(design), **street_records(design)}
    tables |= guess_summary(design)
    tables |= summarize_layout(design) | upgrade_summary(design)
    return json_text(
        summary(design) | {"warnings": design.warnings} | review_summary(design) | tables
    )


def design_csv(design: Design, table: str = "sewers") -> str:
    """Return one table of the design as CSV. Raises InputError if the design lacks it."""
    if table == "sewers":
        return csv_text(sewer_rows(design))
    if table == "tabulation":
        from ilsd.report.tabulation import tabulation_rows  # late: it takes the grade line

        return csv_text(tabulation_rows(design))
    if table in SCHEDULES:
        return csv_text(SCHEDULES[table](design))
    ponds = [
        row | {"stage_area": [number for pair in row["stage_area"] for number in pair]}
        for row in pond_rows(design)
    ]
    if not (rows := (street_records(design) | guess_summary(design) | {"ponds": ponds}).get(table)):
        raise InputError(f"--table {table} needs {_NEEDS[table]}")
    return csv_text(rows)
