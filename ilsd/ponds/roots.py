"""Find where a falling function first reaches zero, and never err on the unsafe side of that."""

from collections.abc import Callable

MAX_ROUNDS = 60


def find_lowest_safe(
    find_excess: Callable[[float], float],
    unsafe: tuple[float, float],
    safe: tuple[float, float],
    tolerance: float,
) -> float:
    """Return a value whose excess is at most 0, and within `tolerance` of 0 if that can be had.

    `unsafe` and `safe` are each a value with its excess. The method is the Illinois regula falsi.

    >>> 3 <= find_lowest_safe(lambda x: 9 - x * x, (0, 9), (5, -16), 1e-6) < 3.000001
    True
    """
    (low, over), (high, under) = unsafe, safe
    weighted_under, last_was_safe = under, None
    for _ in range(MAX_ROUNDS):
        if under >= -tolerance or high - low <= 1e-6 * abs(high):
            break
        value = low + (high - low) * over / (over - weighted_under)
        is_safe = (excess := find_excess(value)) <= 0
        if is_safe:
            high, under, weighted_under = value, excess, excess
            over /= 2 if last_was_safe else 1
        else:
            low, over = value, excess
            weighted_under /= 2 if last_was_safe is False else 1
        last_was_safe = is_safe
    return high
