"""Rainfall by duration from a file: a NOAA Atlas 14 download, or a table of one's own.

One column holds the durations. Each other is one return period, or the only curve.
"""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise, takewhile
from typing import NamedTuple

from ilsd.files.faults import Faults
from ilsd.files.messages import Place
from ilsd.files.tables.form import Form, FormColumn, match_heading, normalize_words
from ilsd.files.tables.grid import HEAD_ROWS, Cell, Grid, GridLine
from ilsd.files.tables.headings import holds_number
from ilsd.files.tables.measures import is_unit
from ilsd.files.tables.reader import Row, TableReader
from ilsd.files.tables.slots import get_cell
from ilsd.model.errors import InputError
from ilsd.model.rain import IntensityTable
from ilsd.model.text import join_words, quote
from ilsd.model.units import Units
from ilsd.project.rainfall_units import RainMeasure, read_atlas_measure, read_stated_measure
from ilsd.project.sections import Section
from ilsd.project.sources import ProjectFiles

_DURATION = FormColumn(
    "duration", "number", "minutes", True, r"\w*duration\w*|time|t[cd]?|min(ute)?s?"
)
_FORM = Form("rainfall tables", (_DURATION, FormColumn("rain", needed=True)), picked=True)
_NUMBER = r"(\d+(?:[.,]\d+)?)"
_PERIOD = re.compile(rf"{_NUMBER}[\s_-]*(?:y|yrs?|years?)(?![a-z])|^(?:[a-z]+[ _=]*)?{_NUMBER}$")
_GROUP_MARK = re.compile(r"[.,](?=000$)")
_CURVE = re.compile(r"(i|intensity|depth|rain|rainfall|precipitation)(_.*)?")
_DAY = 1440.0  # beyond it Atlas 14 may round an intensity to nothing
_ATLAS_HEADING = "by_duration_for_ari_years"
# What follows the estimates in an Atlas 14 file.
_AFTER_ATLAS = re.compile(r"precipitation frequency|date/time|pyruntime", re.IGNORECASE)


class _RainTable(NamedTuple):
    titles: Sequence[GridLine]
    head: Sequence[GridLine]  # the heading, and any rows of units or return periods below it
    body: Sequence[GridLine]
    durations: int  # their column

    def labels(self, column: int) -> list[str]:
        return [text for line in self.head if (text := _text(get_cell(line, column)))]

    @property
    def is_atlas(self) -> bool:
        return normalize_words(self.labels(self.durations)[0]).startswith("by_duration_for")


def read_curve_file(section: Section, sources: ProjectFiles, key: str) -> IntensityTable | None:
    """Return the curve in the file that `key` names, in the project's units; None on an error."""
    faults, table = section.faults, None
    if named := sources.file(section, key):
        with faults.gathering():
            grid = sources.tables.grid(named.data, named.name, named.sheet, "rain", _rate_separator)
            table = _read(grid, section.values.get("return_period"), sources.tables)
    if table:
        table = replace(table, **section.pick("interpolation"))
        faults.credit(table, section.renamed({"minutes": key, "intensity": key}))
    return table


def read_every_curve(
    section: Section, sources: ProjectFiles
) -> tuple[tuple[float, IntensityTable], ...]:
    """Return each return period of the file that `idf` names, with its curve.

    The design storm's column has been read already. The others may never be asked for, so one that
    has an error is left out in silence.
    """
    named, curves = sources.file(section, "idf"), []
    assert named
    quiet = replace(sources.tables, faults=Faults())
    grid = quiet.grid(named.data, named.name, named.sheet, "rain", _rate_separator)
    parts = _split_table(grid.lines)
    for years in sorted(_find_periods(parts)) if parts else ():
        with suppress(InputError):
            if table := _read(grid, years, replace(quiet, faults=Faults())):
                curves.append((years, replace(table, **section.pick("interpolation"))))
    return tuple(curves)


def _read(grid: Grid, return_period: float | None, tables: TableReader) -> IntensityTable | None:
    if not (parts := _split_table(grid.lines)):
        text = "found no rainfall table"
        note = "It needs a column of minutes, and one of intensity or depth for each return period."
        tables.faults.error(Place(grid.name), text, note)
        return None
    try:
        measure = _atlas_measure(parts) if parts.is_atlas else None
        column = _chosen_column(parts, return_period)
        measure = measure or read_stated_measure(
            parts.labels(column), _list_titles(parts), tables.units
        )
        rows = _read_rows(grid, parts, column, tables)
        _check(rows, parts)
        return _table(rows, measure, tables.units) if all(row.sound for row in rows) else None
    except ValueError as error:
        tables.faults.error(Place(grid.name, parts.head[0].number), str(error))
        return None


def _text(cell: Cell) -> str:
    return f"{cell:g}" if isinstance(cell, float) else str(cell)


def _strip_colon(line: GridLine) -> GridLine:
    """Drop the colon with which Atlas 14 ends each duration."""
    cells = [cell.removesuffix(":") if isinstance(cell, str) else cell for cell in line.cells]
    return GridLine(line.number, cells)


def _filled(line: GridLine) -> int:
    return sum(cell != "" for cell in line.cells)


def _rate_separator(lines: Sequence[GridLine]) -> float:
    """Count the rows that a separator cuts into two numbers or more."""
    parts = _split_table(lines)
    return sum(sum(map(holds_number, line.cells)) > 1 for line in parts.body) if parts else -1


def _split_table(lines: Sequence[GridLine]) -> _RainTable | None:
    """Split the table at its heading: the last line to name the durations above the data."""
    top, column = None, 0
    for index, line in enumerate(map(_strip_colon, lines[:HEAD_ROWS])):
        if top is not None and holds_number(get_cell(line, column)):
            body = takewhile(lambda line: not _AFTER_ATLAS.match(str(line.cells[0])), lines[index:])
            return _RainTable(lines[:top], lines[top:index], list(map(_strip_colon, body)), column)
        found = (match_heading(cell, _FORM) for cell in line.cells)
        named = [k for k, each in enumerate(found) if each and each.column == _DURATION]
        is_units_row = top == index - 1 and named == [column] and is_unit(str(line.cells[column]))
        if named and _filled(line) > 1 and not is_units_row:
            top, column = index, named[0]
    return None


def _list_titles(parts: _RainTable) -> list[str]:
    """Return the titles above a column, nearest first.

    A cell that spans several columns stands in only one of them.
    """
    spanning = [cell for line in parts.head[:-1] for cell in line.cells[parts.durations + 1 :]]
    rows: list[Iterable[Cell]] = [spanning, *(line.cells for line in reversed(parts.titles))]
    return [" ".join(map(_text, row)).strip() for row in rows]


def _atlas_measure(parts: _RainTable) -> RainMeasure:
    measure, heading = (
        read_atlas_measure(_list_titles(parts)[::-1]),
        parts.labels(parts.durations)[0],
    )
    if normalize_words(heading) != _ATLAS_HEADING:
        raise ValueError(f'the heading is {quote(heading)}, not "by duration for ARI (years):"')
    return measure


def _label_columns(parts: _RainTable) -> dict[int, list[str]]:
    """Return the labels of each column that has any, but for that of the durations."""
    width = max(len(line.cells) for line in parts.head)
    return {k: parts.labels(k) for k in range(width) if k != parts.durations and parts.labels(k)}


def _find_periods(parts: _RainTable) -> dict[float, int]:
    """Return the column of each return period, by its years."""
    periods: dict[float, int] = {}
    for column, labels in _label_columns(parts).items():
        if found := next(filter(None, (_PERIOD.search(each.lower()) for each in labels)), None):
            years = float(_GROUP_MARK.sub("", found[1] or found[2]).replace(",", "."))
            if periods.setdefault(years, column) != column:
                raise ValueError(f"two columns are for {years:g} years; rename or remove one")
    return periods


def _chosen_column(parts: _RainTable, return_period: float | None) -> int:
    others, periods = _label_columns(parts), _find_periods(parts)
    if not periods:
        curves = [k for k, labels in others.items() if _CURVE.fullmatch(normalize_words(labels[0]))]
        if curves or len(others) == 1:
            return (curves or list(others))[0]
        raise ValueError("no column is headed intensity, depth, or a return period such as 10-year")
    if return_period is None and len(periods) == 1:
        return min(periods.values())
    if return_period in periods:
        return periods[return_period]
    listed = join_words(f"{years:g}" for years in periods)
    if return_period is None:
        raise ValueError(f"the project must choose a return_period: {listed}")
    raise ValueError(f"no column has the return_period of {return_period:g} years, only {listed}")


def _read_rows(grid: Grid, parts: _RainTable, column: int, tables: TableReader) -> list[Row]:
    """Read the two columns as any table is read, from the shortest duration up."""
    labels = parts.labels(parts.durations)
    heading = [""] * max(len(line.cells) for line in parts.head)
    heading[column] = "rain"
    unit = next((each.strip("()[]") for each in labels[1:] if is_unit(each)), None)
    heading[parts.durations] = (
        "duration" if parts.is_atlas else f"duration ({unit})" if unit else labels[0]
    )
    lines = [GridLine(parts.head[0].number, heading), *parts.body]
    rows = tables.rows_in(grid._replace(lines=lines), _FORM)
    return sorted(rows, key=lambda row: row.values.get("duration", 0.0))


def _check(rows: Sequence[Row], parts: _RainTable) -> None:
    sound = [row for row in rows if row.sound]
    for row in sound:
        if parts.is_atlas and _filled(row.line) != _filled(parts.head[0]):
            row.error("", "the row does not have one value for each return period")
        for key, value in row.values.items():
            rounded_away = key == "rain" and value == 0 and row.values["duration"] > _DAY
            if value <= 0 and not rounded_away:
                row.error(key, f"the {key} must be above 0")
    for shorter, row in pairwise(sound):
        if shorter.values["duration"] == row.values["duration"]:
            row.error("duration", f"row {shorter.line.number} has the same duration")


def _table(rows: Sequence[Row], measure: RainMeasure, units: Units) -> IntensityTable:
    rows = list(takewhile(lambda row: row.values["rain"], rows))
    minutes, rain = ([row.values[key] for row in rows] for key in ("duration", "rain"))
    if len(rows) < 2:
        raise ValueError("a rainfall table needs at least two durations")
    if measure.is_depth is None and rain[-1] > rain[0]:
        raise ValueError(
            "the rain rises with duration, as depths do; if they are depths, say so in a title or "
            "a heading"
        )
    intensity = (measure.intensity(*pair, units) for pair in zip(rain, minutes, strict=True))
    return IntensityTable(tuple(minutes), tuple(intensity))
