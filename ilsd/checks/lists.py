"""Checks on a list that a record holds."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from ilsd.checks.finding import Finding

# Areas and rain depths are typed rounded, so their sums may be off by this share.
SUM_TOLERANCE = 0.01


def check_rising(record: object, key: str, values: Sequence[float]) -> Iterator[Finding]:
    """Yield an error for the first value that is not above the one before it."""
    for index, (before, value) in enumerate(pairwise(values), start=1):
        if 0 < value <= before:
            text = f"{{field}} must be above the one before it, {before:g}, not {value:g}"
            yield Finding(record, f"{key}[{index}]", text)
            return


def check_count(record: object, key: str, wanted: int) -> Iterator[Finding]:
    """Yield an error unless the list has the wanted length."""
    count = len(getattr(record, key))
    if count != wanted:
        yield Finding(record, key, f"{{field}} has {count} entries where {wanted} are needed")


def check_not_empty(record: object, *keys: str) -> Iterator[Finding]:
    """Yield an error for each of these lists that is empty."""
    yield from (Finding(record, k, "{field} is empty") for k in keys if not len(getattr(record, k)))
