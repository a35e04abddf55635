"""A design's review as a printout, JSON or CSV, and the tables that other reports take from it."""

from collections.abc import Sequence
from typing import Any

from ilsd.model.result import Design
from ilsd.model.review import Check, Review
from ilsd.report.data import csv_text, guess_summary, heading, json_text
from ilsd.report.printout.guess_table import guess_table
from ilsd.report.printout.input_tables import settings_tables
from ilsd.report.printout.rendering import render
from ilsd.report.printout.review_tables import failure_table, grade_and_cover_table, summary_table


def review_text(design: Design, review: Review, style: str) -> str:
    """Return the review in the style "printout", "json" or "csv"."""
    if style == "csv":
        return csv_text(check_rows(review.checks))
    if style == "json":
        result = {name: getattr(review, name) for name in ("passes", "verdict", "assumptions")}
        result |= {"warnings": design.warnings, "checks": check_rows(review.checks)}
        return json_text(heading(design) | result | guess_summary(design))
    tables = [
        *summary_table(review, design.problem.units),
        *failure_table(review, design.problem.units),
        *grade_and_cover_table(design),
        *guess_table(design.problem),
        *settings_tables(design.problem),
    ]
    return render("review.j2", design=design, review=review, tables=tables)


def check_rows(checks: Sequence[Check]) -> list[dict[str, Any]]:
    """Return a row for each check."""
    return list(map(vars, checks))
