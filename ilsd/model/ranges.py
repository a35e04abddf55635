"""The numbers that a setting, or an attribute of a record, may hold."""

import math
from numbers import Integral, Real
from typing import NamedTuple

from ilsd.model.limits import MAX_MAGNITUDE

# How far below zero a sum of areas may come out, and still count as none.
ROUNDING_NOISE = 1e-9


class Range(NamedTuple):
    """A range of numbers, with both ends included.

    Fields:
        low: The minimum.
        high: The maximum.
        unit: For a setting, its unit as a template over the labels of Units, such as "{length}/s".
        optional: For a setting, whether it may be `none`.
        whole: Whether only whole numbers are allowed.
        words: What may stand in place of a number.
    """

    low: float
    high: float = MAX_MAGNITUDE
    unit: str = ""
    optional: bool = True
    whole: bool = False
    words: tuple[str, ...] = ()

    def fault(self, value: object) -> str | None:
        """Return why the value is not allowed, or None if it is."""
        if isinstance(value, str) and value in self.words:
            return None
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
