"""Numbers as people type them: with a decimal point or comma, grouped, and with a unit."""

import math
import re
import unicodedata
from typing import NamedTuple

BLANKS = frozenset(("", "-", "--", "–", "—", "n/a", "na", "none", "null"))
_PLAIN = re.compile(r"[-+]?(?:\d+(\.\d*)?|(\.\d+))(?:[eE][-+]?\d+)?", re.ASCII)
_TYPED = re.compile(r"[$€£]? ?([-+]?[\d.,](?:[\d.,]|[ '](?=\d))*)([eE][-+]?\d+)? ?(.*)", re.ASCII)
_GROUPED = r"[1-9]\d{{0,2}}(?:[{0}]\d{{2,3}})*[{0}]\d{{3}}"
_TWO_WAYS = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_SIGNS = str.maketrans(dict.fromkeys("−‐‑‒–", "-") | {"’": "'"})
OTHER_MARK = {".": ",", ",": "."}


class TypedNumber(NamedTuple):
    """A number as it was typed, which may still wait for the table's decimal mark."""

    value: float  # where there are two ways, with the mark as the decimal one
    mark: str = ""  # the decimal mark that it shows
    two_ways: bool = False  # such as 1,200: the mark may also group thousands
    unit: str = ""

    def read(self, decimal_mark: str) -> float:
        """Return the value under this decimal mark."""
        grouping = self.two_ways and self.mark != decimal_mark
        return float(round(self.value * 1000)) if grouping else self.value


def parse_number(text: str) -> TypedNumber | None:
    """Return the number that the text holds, or None if it holds none.

    >>> [parse_number(text).value for text in ("1 234,5", "1,234.5", "1.234.567", "12 in")]
    [1234.5, 1234.5, 1234567.0, 12.0]
    """
    unit = ""
    if plain := _PLAIN.fullmatch(text):
        digits, mark, shown = text, "." if plain[1] or plain[2] else "", text
    elif parts := _TYPED.fullmatch(unicodedata.normalize("NFKC", text).translate(_SIGNS)):
        shown, unit = parts[1] + (parts[2] or ""), parts[3]
        digits, mark = _ungroup(parts[1])
        if not _PLAIN.fullmatch(digits := digits + (parts[2] or "")):
            return None
    else:
        return None
    if not math.isfinite(value := float(digits)):
        return None
    return TypedNumber(value, mark, bool(mark and _TWO_WAYS.fullmatch(shown)), unit)


def _ungroup(text: str) -> tuple[str, str]:
    """Return the digits with a decimal point and no groups, and the mark that they showed."""
    sign, text = ("", text) if text[0] not in "+-" else (text[0], text[1:])
    marks = re.findall("[.,]", text)
    mark = marks[-1] if marks else ""
    if marks.count(mark) > 1:
        mark = OTHER_MARK[mark]
    whole, _, decimals = text.partition(mark) if mark else (text, "", "")
    if re.fullmatch(_GROUPED.format(" '" + OTHER_MARK.get(mark, "")), whole):
        whole = re.sub(r"\D", "", whole)
    return f"{sign}{whole}.{decimals}", mark
