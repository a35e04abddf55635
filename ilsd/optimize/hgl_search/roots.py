"""Find, for many pipes at once, the highest level that is still safe."""

from collections.abc import Callable

import numpy as np

from ilsd.model.arrays import Floats, Ints

# The excess is nearly straight in the level, so a few steps do. Stopping early is safe.
MAX_STEPS = 6
# With no safe level known, a search ends where going lower gains less than this share.
NO_GAIN = 0.02
# A jump or a flat stretch would throw the next guess too near or too far, so the gain is bounded.
GAIN_LIMITS = 0.05, 20.0


def find_highest_safe(
    excess_at: Callable[[Ints, Floats], Floats],
    safe: Floats,
    unsafe: Floats,
    excess: Floats,
    tolerance: float,
    step: float | None = None,
) -> Floats:
    """Return for each row about the highest level at which its excess is 0 or less.

    It lies between `safe`, which may be minus infinity, and `unsafe`, where the excess is `excess`.
    `excess_at(rows, levels)` rises about as the level does, but has kinks and jumps. So this is the
    secant method within a bracket, and it returns only `safe` or a level that it has seen to be so.
    With a `step`, it tries only levels that are whole steps below `unsafe`.

    >>> one = np.ones(1)
    >>> found = find_highest_safe(lambda _, x: x**2 - 2, one, 2 * one, 2 * one, 1e-3)
    >>> print(f"{found[0]:.3f}")
    1.414
    """
    rows: Ints = np.arange(len(safe))
    gain: Floats = np.ones(len(safe))  # of excess, for each unit of level
    found, last_guess = safe.copy(), unsafe
    for steps_left in reversed(range(MAX_STEPS)):
        if not len(rows):
            break
        # The secant creeps up on a curve from the unsafe side, so the last step overshoots.
        stretch = 1 if steps_left else np.where(excess > 0, 2, 1)
        guess = last_guess - stretch * (excess + tolerance / 2) / gain
        guess = np.where((safe < guess) & (guess < unsafe), guess, (safe + unsafe) / 2)
        if step:
            guess = np.maximum(unsafe - np.ceil((unsafe - guess) / step - 1e-6) * step, safe + step)
        new_excess = excess_at(rows, guess)
        gain = (new_excess - excess) / np.where(guess == last_guess, 1.0, guess - last_guess)
        passes = new_excess <= 0
        found[rows] = safe = np.where(passes, guess, safe)
        unsafe = np.where(passes, unsafe, guess)

        done = (passes & (new_excess > -tolerance)) | (unsafe - safe < tolerance)
        if step:  # the next step up is known to fail, or is expected to
            done |= (unsafe - safe < 1.5 * step) | (passes & (new_excess + gain * step > 0))
        done |= np.isinf(safe) & ~(gain > NO_GAIN)
        going_on = np.flatnonzero(~done)
        rows, safe, unsafe = rows[going_on], safe[going_on], unsafe[going_on]
        last_guess, excess = guess[going_on], new_excess[going_on]
        gain = np.clip(gain[going_on], *GAIN_LIMITS)
    return found
