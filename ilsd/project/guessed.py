"""The column `guessed`, by which a guess stays marked when a network is written out and read."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from ilsd.files.tables.reader import Row
from ilsd.model.guesses import Guess, map_guessed_fields
from ilsd.model.problem import Problem

_REASON = "its table marks it as guessed"


def read_guesses(manholes: Sequence[Row], pipes: Sequence[Row]) -> Iterator[Guess]:
    """Yield a guess for each name in the rows' column `guessed`."""
    for row in (each for each in manholes if "guessed" in each.values):
        for key, value in _list_marked(row):
            yield Guess("manhole", _get_name(row.values), key, value, _REASON)
    for row in (each for each in pipes if "guessed" in each.values):
        for key, value in _list_marked(row):
            yield Guess("sewer", _get_name(row.values), key, value, _REASON)


def _list_marked(row: Row) -> Iterator[tuple[str, float | str | None]]:
    for key in row.values["guessed"].replace(",", " ").split():
        value = row.values.get(key)
        known = isinstance(value, float | int | str) and value == value
        yield key, value if known else None if key == "record" else "as in the table"


def add_guessed(
    rows: Iterable[Mapping[str, Any]], element: str, problem: Problem
) -> Iterator[dict[str, Any]]:
    """Yield the rows of "manhole"s or "sewer"s, each with the names of its guessed columns."""
    guessed = map_guessed_fields(problem.guesses)
    for row in rows:
        yield {**row, "guessed": " ".join(guessed.get((element, _get_name(row)), ())) or None}


def _get_name(values: Mapping[str, Any]) -> str:
    return str(values.get("id", f"{values.get('from')}-{values.get('to')}"))
