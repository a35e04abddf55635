"""Read the results back from a printout, ours or one typed from paper, and compare two."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ilsd.model.errors import InputError
from ilsd.model.text import printable

FIG_9_COLUMNS = (
    "upstream_crown",
    "upstream_invert",
    "downstream_crown",
    "downstream_invert",
    "slope",
    "diameter",
    "design_flow",
    "capacity",
    "storage",
    "cost",
)
_COLUMNS = (*FIG_9_COLUMNS, "pipe_class", "risk", "damage_cost")
_EXISTING_COLUMNS = ("peak_inflow", "added_storage", "surcharge_head")

# Headings and totals are matched with their blanks and carriage control taken out.
_HEADING = re.compile(r"TRACEBACKRESULTS(?:.*ITERATION(\d+))?")
_TOTAL = re.compile(r"[A-Z]*?(INSTALLATION|STORAGE|DAMAGE|TOTAL)COST[=:]?\$?(.+?)(?:DOLLARS\.?)?")
_LATER_SECTIONS = ("DETENTIONSTORAGE", "EXISTINGSEWERS", "WARNINGS")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)")

Sewer = tuple[int, int]


class Results(NamedTuple):
    rows: dict[Sewer, dict[str, str]]
    totals: dict[str, str]


class Difference(NamedTuple):
    where: str
    column: str
    expected: str
    actual: str

    def __str__(self) -> str:
        return f"{self.where}: {self.column}: expected {self.expected}, actual {self.actual}"


def read_results(lines: Sequence[str], name: str) -> Results:
    squeezed = ["".join(line.upper().split()).lstrip("01+-") for line in lines]
    headings = [(k, found[1]) for k, text in enumerate(squeezed) if (found := _HEADING.match(text))]
    # A heading may be repeated on each page; a listing of several iterations ends on the result.
    start, iteration = next((h for h in headings if h[1] == headings[-1][1]), (0, None))
    results = Results({}, {"iteration": iteration} if iteration else {})
    section = ""
    for number in range(start, len(lines)):
        place, words = f"{printable(name)}:{number + 1}", _words(lines[number])
        if squeezed[number] in _LATER_SECTIONS:
            section = squeezed[number]
        elif _HEADING.match(squeezed[number]):
            section = ""
        elif section:
            if section == "EXISTINGSEWERS" and (row := results.rows.get(_sewer(words) or (0, 0))):
                row.update(zip(_EXISTING_COLUMNS, words[2:], strict=False))
        elif (total := _TOTAL.fullmatch(squeezed[number])) and re.match(r"[^A-Z(]", total[2]):
            amount = re.sub(r",(?=\d{3}\b)", "", total[2])
            results.totals[f"{total[1].lower()}_cost"] = _checked(amount, place)
        elif (sewer := _sewer(words)) and _is_row(words, bool(headings or results.rows)):
            if sewer in results.rows:
                raise InputError(f"{place}: error: sewer {sewer[0]} to {sewer[1]} is listed twice")
            results.rows[sewer] = _row(words[2:], place)
    if not results.rows:
        raise InputError(f"{printable(name)}: error: the file holds no traceback table")
    return results


def _words(line: str) -> list[str]:
    line = line.lstrip("\f")
    if line.count(",") > len(FIG_9_COLUMNS) and "." in line:
        line = line.replace(",", " ")
    words = line.replace("|", " ").split()
    is_control = line[:1] in ("+", "-", "0") or (line[:1] == "1" and "".join(words[1:3]).isdigit())
    return words[1:] if is_control and len(words[0]) == 1 else words


def _sewer(words: Sequence[str]) -> Sewer | None:
    if len(words) > 2 and all(re.fullmatch("[0-9]{1,6}", word) for word in words[:2]):
        return int(words[0]), int(words[1])
    return None


def _is_row(words: Sequence[str], in_table: bool) -> bool:
    """Within a table a short row is a slip to report; outside one it is just other text."""
    enough = len(words) >= 2 + len(FIG_9_COLUMNS) and "." in words[2]
    return enough or (in_table and any("." in word for word in words[2:]))


def _row(words: list[str], place: str) -> dict[str, str]:
    remark = {"remark": words.pop().upper()} if words[-1].isalpha() and len(words[-1]) > 1 else {}
    if not len(FIG_9_COLUMNS) <= len(words) <= len(_COLUMNS):
        raise InputError(
            f"{place}: error: this row has {len(words)} values after its manholes, where a "
            f"traceback table has {len(FIG_9_COLUMNS)} to {len(_COLUMNS)}"
        )
    return {
        column: _checked(word, place) for column, word in zip(_COLUMNS, words, strict=False)
    } | remark


def _checked(word: str, place: str) -> str:
    if not _NUMBER.fullmatch(word):
        raise InputError(f'{place}: error: "{printable(word[:40])}" is not a number')
    return word


def differences(expected: Results, actual: Results, rtol: float = 0.0) -> Iterator[Difference]:
    """Both must list the same sewers. A column or total that `expected` lacks is not judged."""
    for sewer in expected.rows | actual.rows:
        where = f"sewer {sewer[0]} to {sewer[1]}"
        if sewer not in actual.rows:
            yield Difference(where, "row", "present", "missing")
        elif sewer not in expected.rows:
            yield Difference(where, "row", "missing", "present")
        else:
            yield from _cells(where, expected.rows[sewer], actual.rows[sewer], rtol)
    # The count of iterations is no result, so a loose check leaves it alone.
    exact = not rtol and "iteration" in actual.totals
    totals = {key: value for key, value in expected.totals.items() if exact or key != "iteration"}
    yield from _cells("totals", totals, actual.totals, rtol)


def _cells(
    where: str, expected: dict[str, str], actual: dict[str, str], rtol: float
) -> Iterator[Difference]:
    for column, wanted in expected.items():
        found = actual.get(column, "missing")
        if _NUMBER.fullmatch(wanted) and _NUMBER.fullmatch(found):
            same = abs(float(found) - float(wanted)) <= rtol * abs(float(wanted))
        else:
            same = found == wanted
        if not same:
            yield Difference(where, column, wanted, found)
