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
# A name may hold blanks, so in our own printouts it is known by the column that it ends in.
_MANHOLE_HEADINGS = re.compile(r".( *MAN)  ( *MAN)  ")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)")

Sewer = tuple[str, str]


class Results(NamedTuple):
    """A printout's traceback rows by sewer, and its totals, as the text that was printed."""

    rows: dict[Sewer, dict[str, str]]
    totals: dict[str, str]


class Difference(NamedTuple):
    """One cell or total in which two printouts differ."""

    where: str
    column: str
    expected: str
    actual: str

    def __str__(self) -> str:
        return f"{self.where}: {self.column}: expected {self.expected}, actual {self.actual}"


def read_results(lines: Sequence[str], name: str) -> Results:
    """Read the traceback table and the totals. Raises InputError if there is no table."""
    squeezed = ["".join(line.upper().split()).lstrip("01+-") for line in lines]
    headings = [(k, found[1]) for k, text in enumerate(squeezed) if (found := _HEADING.match(text))]
    # A heading may be repeated on each page; a listing of several iterations ends on the result.
    start, iteration = next((h for h in headings if h[1] == headings[-1][1]), (0, None))
    results = Results({}, {"iteration": iteration} if iteration else {})
    section, widths = "", (0, 0)
    for number in range(start, len(lines)):
        place, line = f"{printable(name)}:{number + 1}", lines[number]
        sewer, words = _named(line, widths) or _typed(line)
        if columns := _MANHOLE_HEADINGS.match(line):
            widths = len(columns[1]), len(columns[2])
        elif squeezed[number] in _LATER_SECTIONS:
            section = squeezed[number]
        elif _HEADING.match(squeezed[number]):
            section = ""
        elif "total_cost" in results.totals and _is_title(lines, number):
            section = squeezed[number]
        elif section:
            if section == "EXISTINGSEWERS" and sewer in results.rows:
                results.rows[sewer].update(zip(_EXISTING_COLUMNS, words, strict=False))
        elif not sewer and (total := _TOTAL.fullmatch(squeezed[number])) and _is_sum(total[2]):
            amount = re.sub(r",(?=\d{3}\b)", "", total[2])
            results.totals[f"{total[1].lower()}_cost"] = _checked(amount, place)
        elif sewer and _is_row(words, bool(headings or results.rows)):
            if sewer in results.rows:
                raise InputError(f"{place}: error: sewer {sewer[0]} to {sewer[1]} is listed twice")
            results.rows[sewer] = _row(words, place)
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


def _named(line: str, widths: tuple[int, int]) -> tuple[Sewer, list[str]] | None:
    """Return the manholes and the values of a row that stands under our own headings."""
    first, second = (f"(.{{{width - 1}}}\\S)  " for width in widths)
    row = re.fullmatch(rf".{first}{second} *(-?\d*\.\d* .*)", line) if all(widths) else None
    return ((row[1].strip(), row[2].strip()), row[3].split()) if row else None


def _typed(line: str) -> tuple[Sewer | None, list[str]]:
    """Return the manholes and the values of a row in any spacing.

    Only a whole row shows that two words are names rather than prose.
    """
    words = _words(line)
    names, values = words[:2], words[2:]
    if values and all(re.fullmatch("[0-9]{1,6}", name) for name in names):
        return (str(int(names[0])), str(int(names[1]))), values
    row = values[: len(FIG_9_COLUMNS)]
    if len(row) == len(FIG_9_COLUMNS) and all(map(_NUMBER.fullmatch, row)):
        return (names[0], names[1]), values
    return None, []


def _is_title(lines: Sequence[str], number: int) -> bool:
    """Say whether this line stands alone, as a table's title does, and is no total."""
    above, title, below = (line.strip() for line in [*lines[number - 1 : number + 2], ""][:3])
    return title[:1].isalpha() and not (above or below or re.search(r"COST.*\d", title.upper()))


def _is_sum(text: str) -> bool:
    return not re.match(r"[A-Z(]", text)


def _is_row(values: Sequence[str], in_table: bool) -> bool:
    """Say whether these values are a row. Within a table a short row counts, to be reported."""
    enough = len(values) >= len(FIG_9_COLUMNS) and "." in values[0]
    return enough or (in_table and any("." in word for word in values))


def _row(words: list[str], place: str) -> dict[str, str]:
    remarks: list[str] = []
    while words and len(words[-1]) > 1 and words[-1].rstrip(",").isalpha():
        remarks.insert(0, words.pop().upper())
    remark = {"remark": " ".join(remarks)} if remarks else {}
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
    """Yield each difference. A column or total that `expected` lacks is not compared."""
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
