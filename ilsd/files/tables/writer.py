"""Rows as CSV that a spreadsheet and the table reader both take as it was meant."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields
from functools import cache
from typing import Any

# A spreadsheet would compute such text. An apostrophe in front stops it, and our reader drops it.
FORMULA = re.compile(r"'*[-=+@\t\r].*", re.DOTALL)


def csv_text(rows: Iterable[Mapping[str, Any]], headings: Sequence[str]) -> str:
    """Return the rows as CSV under these headings."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(headings)
    writer.writerows([_format_cell(row.get(heading)) for heading in headings] for row in rows)
    return text.getvalue()


def _format_cell(value: Any) -> Any:
    """Return a value as its cell should hold it.

    >>> [_format_cell(value) for value in ("=A1", -1.5, True, (1.0, 2.5), ("flat", "uphill"))]
    ["'=A1", -1.5, 'true', '1.0 2.5', 'flat uphill']
    """
    if isinstance(value, str):
        return f"'{value}" if FORMULA.fullmatch(value) else value
    if isinstance(value, bool):
        return str(value).lower()
    return " ".join(map(str, value)) if isinstance(value, tuple | list) else value


def pick_stated(record: Any, *keys: str) -> dict[str, Any]:
    """Return those of a record's attributes (or of all) that differ from their defaults."""
    defaults = _get_defaults(record.__class__)
    values = ((key, getattr(record, key)) for key in keys or defaults)
    return {key: value for key, value in values if value != defaults[key]}


@cache
def _get_defaults(kind: Any) -> dict[str, Any]:
    return {each.name: each.default for each in fields(kind)}


def tidy(value: Any) -> Any:
    """Drop the point of whole numbers and turn tuples into lists, as people would type them.

    >>> tidy({"sizes": (12.0, 0.375), "flag": True})
    {'sizes': [12, 0.375], 'flag': True}
    """
    if isinstance(value, Mapping):
        return {key: tidy(each) for key, each in value.items()}
    if isinstance(value, tuple | list):
        return list(map(tidy, value))
    return int(value) if isinstance(value, float) and value.is_integer() else value
