"""Finds `nan` and `inf` in a model. SWMM takes them for numbers, and then crashes or misleads."""

import math
import re
from collections.abc import Iterator, Mapping
from itertools import islice
from pathlib import Path

from ilsd.files.messages import Message, Place
from ilsd.model.errors import InputError
from ilsd.model.limits import MOST_ERRORS_SHOWN
from ilsd.model.text import printable
from ilsd.swmm.runnable import find_file_word
from ilsd.swmm.text import COMPUTED_SECTIONS, InputRow, ModelText

# What C's `strtod` may read as not finite; the last is a number with a long exponent.
_SUSPECT = re.compile(r"[+-]?(nan(\(\w*\))?|inf(inity)?|[\d.]+e\+?\d{3,})", re.IGNORECASE)
# An object may well be named INF or 12E405. In these sections only so many leading words can be
# names. Elsewhere a word that names an object is taken for that name.
_LEADING_NAMES = {"CONDUIT": 3} | dict.fromkeys(
    ("JUNC", "LOSS", "SUBAREA", "INFIL", "TIMESERIES", "CURVE", "PATTERN"), 1
)
# Where a row defines a name other than by its first word: after this keyword.
_NAMED_AFTER = {"RULE", "VARIABLE", "EXPRESSION", "X1"}
_RAIN_STATION = 6


def refuse_non_finite(model: ModelText, name: str, files: Mapping[str, Path]) -> None:
    """Raise an InputError that names each such line, in the model or in a data file of its own."""
    errors = []
    for place, word, line in islice(_find_all(model, name, files), MOST_ERRORS_SHOWN):
        text = f'"{word}" is not a finite number'
        errors.append(str(Message(Place(place), text, line.strip()[:200])))
    if errors:
        raise InputError("\n".join(errors))


def _find_all(
    model: ModelText, name: str, files: Mapping[str, Path]
) -> Iterator[tuple[str, str, str]]:
    """Yield the place, the word and the line of each."""
    rows = [(row, section) for section in COMPUTED_SECTIONS for row in model.sections[section]]
    names = {row.word(1 if row.word(0) in _NAMED_AFTER else 0) for row, _ in rows}
    for row, section in sorted(rows):
        for index, word in enumerate(row.words):
            if _is_non_finite(word) and not _is_name(section, row, index, names):
                yield f"{name}:{row.line + 1}", word, model.lines[row.line]
                break
        at = find_file_word(section, row)
        holds_text = section in ("RAINGAGE", "TIMESERIES") or row.begins(1, "INFLOWS")
        if at is not None and holds_text and row.words[at] in files:
            yield from _find_in_data(files[row.words[at]])


def _is_name(section: str, row: InputRow, index: int, names: set[str]) -> bool:
    if index == find_file_word(section, row) or (section, index) == ("RAINGAGE", _RAIN_STATION):
        return True
    if section in _LEADING_NAMES:
        return index < _LEADING_NAMES[section]
    return row.word(index) in names


def _find_in_data(path: Path) -> Iterator[tuple[str, str, str]]:
    """Look at the last word of each line that has a time before it, which is the value."""
    try:
        with path.open(encoding="latin-1") as lines:
            for number, line in enumerate(lines, 1):
                words = line.partition(";")[0].split()
                if len(words) > 1 and words[-2][-1].isdigit() and _is_non_finite(words[-1]):
                    yield f"{path}:{number}", words[-1], line
    except OSError as error:
        raise InputError(printable(f"{path}: error: cannot be read: {error.strerror}")) from None


def _is_non_finite(word: str) -> bool:
    if not _SUSPECT.fullmatch(word):
        return False
    try:
        return not math.isfinite(float(word.partition("(")[0]))
    except ValueError:
        return False
