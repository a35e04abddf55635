"""The plan positions of manholes, from a CSV file as a spreadsheet saves it."""

import csv
import math
import re
from collections.abc import Sequence

from ilsd.model.errors import InputError
from ilsd.model.network import Manhole
from ilsd.model.problem import Problem
from ilsd.model.text import printable

_HEADINGS = (
    r"manhole|node|mh|id\b|name|junction",
    r"x\b|x[-_ ]?coord|east",
    r"y\b|y[-_ ]?coord|north",
)


def read_coordinates(
    lines: Sequence[str], name: str, problem: Problem
) -> dict[Manhole, tuple[float, float]]:
    """Columns manhole, x, y: in that order, or in any order under a heading row."""
    filled = [line for line in lines if re.search("[0-9]", line)] or [""]
    typical = filled[len(filled) // 2]
    delimiter = next((mark for mark in "\t;|," if typical.count(mark) >= 2), " ")
    thousands = _thousands_mark(filled, delimiter)
    points: dict[Manhole, tuple[float, float]] = {}
    errors: list[str] = []
    order, width = [0, 1, 2], 0
    for number, line in enumerate(lines, start=1):
        try:
            cells = next(csv.reader([line.strip(" ")], delimiter=delimiter, skipinitialspace=True))
            cells = [cell.strip() for cell in cells]
            if not any(cells) or cells[0].startswith("#"):
                continue
            if headed := _column_order(cells):
                order, width = headed, len(cells)
            elif (
                points
                or errors
                or re.fullmatch(r"[-+0-9.,]+", (cells + [""] * max(order))[order[0]])
            ):
                manhole, x, y = _point(cells, order, delimiter, thousands, width)
                if points.setdefault(manhole, (x, y)) != (x, y):
                    raise ValueError(f"manhole {manhole} is given twice, at different places")
        except (ValueError, csv.Error) as error:
            errors.append(f"{name}:{number}: error: {printable(str(error))}")
    if errors:
        raise InputError("\n".join(errors[:20]))
    if points.keys().isdisjoint(problem.grounds()):
        raise InputError(f"{name}: error: no coordinates for any manhole of the network")
    return points


def _thousands_mark(lines: Sequence[str], delimiter: str) -> str:
    """1.200 and 1,200 can each be read two ways; the file's other numbers tell which."""
    if delimiter == ",":
        return ","
    decimal = re.search(r"\d([.,])(\d{1,2}|\d{4,})(?![\d.,])", "\n".join(lines))
    return {".": ",", ",": "."}[decimal[1]] if decimal else ""


def _column_order(cells: Sequence[str]) -> list[int] | None:
    places = [
        next((k for k, cell in enumerate(cells) if re.match(pattern, cell, re.IGNORECASE)), -1)
        for pattern in _HEADINGS
    ]
    if min(places[1:]) < 0:
        return None
    if places[0] < 0:
        places[0] = min({0, 1, 2} - set(places))
    return places


def _point(
    cells: Sequence[str], order: Sequence[int], delimiter: str, thousands: str, width: int
) -> tuple[int, float, float]:
    if len(cells) <= max(order):
        raise ValueError("a row needs a manhole, an x and a y")
    extra = [cell for cell in cells[width or 3 :] if cell]
    if delimiter == "," and extra and all(cell.isdigit() for cell in extra):
        raise ValueError("the row has too many columns; is there a comma inside a number?")
    manhole, x, y = (_number(cells[place], thousands) for place in order)
    if manhole != int(manhole):
        raise ValueError(f'the manhole "{cells[order[0]]}" is not a whole number')
    return int(manhole), x, y


def _number(cell: str, thousands: str) -> float:
    text = cell.replace(" ", "").replace("'", "")
    if "," in text and "." in text:  # the later mark is the decimal one
        text = text.replace(min(",.", key=text.rindex), "")
    elif thousands and re.fullmatch(rf"[-+]?[1-9]\d{{0,2}}([{thousands}]\d{{3}})+", text):
        text = text.replace(thousands, "")
    try:
        if math.isfinite(value := float(text.replace(",", "."))):
            return value
    except ValueError:
        pass
    raise ValueError(f'"{cell[:40]}" is not a number')
