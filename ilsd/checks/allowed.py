"""The kinds of value that an attribute of a record may hold. `find_fault` says why one may not."""

import math
import re
from numbers import Integral, Real
from typing import NamedTuple

from ilsd.model.limits import MAX_ID_LENGTH, MAX_MAGNITUDE
from ilsd.model.text import join_words

# How far below zero a sum of areas may come out, and still count as none.
ROUNDING_NOISE = 1e-9
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]")


class Range(NamedTuple):
    low: float
    high: float = MAX_MAGNITUDE
    whole: bool = False

    def find_fault(self, value: object) -> str | None:
        if not isinstance(value, float | int | Real) or value != value:
            or_tuple = " or a tuple of them" if hasattr(value, "shape") else ""
            return f"must be a number{or_tuple}, not {value!r}"
        if self.whole and not isinstance(value, int | Integral):
            return f"must be a whole number, not {value!r}"
        try:
            number = float(value)
        except OverflowError:
            number = -math.inf if value < 0 else math.inf
        if self.low <= number <= self.high:
            return None
        if self.whole:
            wanted = f"from {self.low:g} to {self.high:g}"
        elif number > self.high:
            wanted = f"at most {self.high:g}"
        elif number <= 0 and self.low > -ROUNDING_NOISE * 2:
            wanted = "above 0" if self.low > 0 else "0 or more"
        else:
            wanted = f"at least {self.low:g}"
        return f"must be {wanted}, not {number:g}"


class Name(NamedTuple):
    """A name, which is text on one line or else one of the `numbers`."""

    numbers: Range | None = None

    def find_fault(self, value: object) -> str | None:
        if not isinstance(value, str):
            return (
                self.numbers.find_fault(value) if self.numbers else f"must be text, not {value!r}"
            )
        if not value.strip():
            return "is empty"
        if len(value) > MAX_ID_LENGTH:
            return f"has {len(value):,} characters; the limit is {MAX_ID_LENGTH}"
        return "holds a line break or a control character" if _CONTROL.search(value) else None


class Choice(NamedTuple):
    """A value that is one of a few options."""

    options: tuple[object, ...]

    def find_fault(self, value: object) -> str | None:
        if (isinstance(value, str) or not hasattr(value, "__len__")) and value in self.options:
            return None
        return f"must be {join_words(map(repr, self.options))}, not {value!r}"


Allowed = Range | Name | Choice
