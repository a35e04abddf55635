"""The inverse of a rising function."""

from collections.abc import Callable


def solve_rising(rising: Callable[[float], float], target: float) -> float:
    """Return the smallest x of 0 or more at which an unbounded, rising function meets the target.

    >>> round(solve_rising(lambda x: x * x, 9.0), 9)
    3.0
    """
    if target <= 0:
        return 0.0
    low, high = 0.0, 1.0
    while rising(high) < target:
        low, high = high, 2 * high
    for _ in range(40):
        middle = (low + high) / 2
        low, high = (middle, high) if rising(middle) < target else (low, middle)
    return high
