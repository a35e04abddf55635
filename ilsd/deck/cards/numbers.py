"""One numeric field: its value, or why it has none; and the text that punches a value."""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

# Fortran IV took blanks for zeros, so they are harmless where a zero would be: ahead of the digits
# of a number or of its exponent, and after a fraction. A signed exponent needs no letter.
_INTEGER = re.compile(r"[+-]? *[0-9]+")
_PLAIN_REAL = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)")
_REAL = re.compile(
    r"""[+-]?\ *(?:[0-9]+|[0-9]*\.[0-9]*(?:\ +(?=[ED]))?)
        (?:[ED]\ *(?:[+-]\ *)?[0-9]+|[+-]\ *[0-9]+)?""",
    re.IGNORECASE | re.VERBOSE,
)
_POINTED = re.compile(r"[-+ 0-9]*\.[0-9]*")
_LOOKALIKES = {"O": "a zero", "o": "a zero", "l": "a one", "I": "a one", "S": "a five", "B": "an 8"}


class Unreadable(NamedTuple):
    """Why a field holds no number."""

    fault: str
    cause: str
    misfit: bool = False  # would be explained by a card out of place


def read_number(raw: str, kind: str) -> float | Unreadable:
    """Return the value of a field that is not blank. Blanks around the number are not zeros."""
    text = raw.strip(" ")
    if kind == "I":
        return int(text.replace(" ", "")) if _INTEGER.fullmatch(text) else _diagnosis(text, kind)
    if _PLAIN_REAL.fullmatch(text):
        return float(text)
    if not _REAL.fullmatch(text):
        return _diagnosis(text, kind)
    text = re.sub(r"(?<![0-9])\.", "0.", text.replace(" ", ""))
    from fortranformat import FortranRecordReader  # late: most decks have no exponents

    try:
        value = float(FortranRecordReader(f"(F{len(text)}.0)").read(text.upper())[0])
    except OverflowError:
        value = math.inf
    if math.isinf(value):
        return Unreadable("is too large", "Its exponent is beyond any real number.")
    return value


def _diagnosis(text: str, kind: str) -> Unreadable:
    fault = "is not a whole number" if kind == "I" else "is not a number"
    if text.lstrip("+-").lower() in ("nan", "inf", "infinity"):
        return Unreadable(fault, "NaN and Inf are not allowed; leave a limit blank to lift it.")
    if "," in text:
        return Unreadable(fault, "A comma is not allowed: use a decimal point, and no separators.")
    if kind == "I" and _REAL.fullmatch(text) and "." in text:
        return Unreadable(fault, "An integer field takes no decimal point.", misfit=True)
    if re.fullmatch(r"[-+.0-9eEdD]+( +[-+.0-9eEdD]+)+", text):
        cause = "There are blanks inside the number; it may have slipped out of its columns."
        return Unreadable(fault, cause, misfit=True)
    strange = re.sub(r"[-+.0-9 ]", "", re.sub(r"(?<=[.0-9])[eEdD](?=[-+0-9])", "", text, count=1))
    if not strange:
        cause = "It has more than one point." if text.count(".") > 1 else "It is malformed."
        return Unreadable(fault, cause, misfit=True)
    first = strange[0]
    if first in _LOOKALIKES and len(strange) < len(text):
        return Unreadable(
            fault, f"The letter {first} stands where {_LOOKALIKES[first]} may be meant."
        )
    what = f"letter {first}" if first.isalpha() else f"character {first!r} (U+{ord(first):04X})"
    return Unreadable(fault, f"The {what} stands where a digit belongs.", len(strange) > 2)


def read_as_in_1984(raw: str) -> str | None:
    """Return what Fortran read, taking blanks for zeros, where that is not what was typed.

    >>> read_as_in_1984("  39  "), read_as_in_1984("1.E4 "), read_as_in_1984("39.  ")
    ('3900', '1.E40', None)
    """
    text = raw.strip(" ")
    blanks = len(raw) - len(raw.rstrip(" "))
    if not blanks or _POINTED.fullmatch(text):
        return None
    return text + "0" * blanks


def punch_number(value: float, width: int) -> str:
    """Return the nearest number that fits the width, with a decimal point if there is room.

    >>> [punch_number(value, 5) for value in (3.0, 10.25, 0.0125, 12345.0, 2.5e7, 1 / 3)]
    ['3.', '10.25', '.0125', '12345', '2.5E7', '.3333']
    """
    best, least_error = "", math.inf
    for text in _spellings(value, width):
        if len(text) <= width and (error := abs(float(text) - value)) < least_error:
            best, least_error = text, error
            if not error:
                break
    return best


def _spellings(value: float, width: int) -> Iterator[str]:
    for decimals in range(width):
        text = f"{value:#.{decimals}f}"
        yield text
        yield text.replace("0.", ".", 1) if decimals and abs(value) < 1 else text.rstrip(".")
    for decimals in range(width):
        mantissa, exponent = f"{value:#.{decimals}e}".split("e")
        yield f"{mantissa}E{int(exponent)}"
        yield f"{mantissa.replace('.', '')}E{int(exponent) - decimals}"
