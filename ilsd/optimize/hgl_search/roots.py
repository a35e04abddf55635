"""Find, for many pipes at once, the highest level that is still safe."""

from collections.abc import Callable

import numpy as np

from ilsd.model.arrays import Floats, Ints

STEPS = 6
# With no safe level known, a search ends where going lower gains less than this share.
NO_GAIN = 0.02


def highest_safe(
    excess: Callable[[Ints, Floats], Floats],
    safe: Floats,
    unsafe: Floats,
    over: Floats,
    precision: float,
) -> Floats:
    """Between `safe`, which may be minus infinity, and `unsafe`, where the excess is `over`.

    `excess(which, levels)` rises about as the level does, but has kinks and jumps. So this is the
    secant method within a bracket, and it returns only levels that it has seen to be safe.

    >>> one = np.ones(1)
    >>> found = highest_safe(lambda _, x: x**2 - 2, one, 2 * one, 2 * one, 1e-3)
    >>> print(f"{found[0]:.3f}")
    1.414
    """
    which: Ints = np.arange(len(safe))
    gain: Floats = np.ones(len(safe))
    found, last = safe.copy(), unsafe
    for steps_left in reversed(range(STEPS)):
        if not len(which):
            break
        # The secant creeps up on a curve from the unsafe side, so the last step overshoots.
        boldness = 1 if steps_left else 1 + (over > 0)
        guess = last - boldness * (over + precision / 2) / gain
        guess = np.where((safe < guess) & (guess < unsafe), guess, (safe + unsafe) / 2)
        now = excess(which, guess)
        gain = (now - over) / np.where(guess == last, 1.0, guess - last)
        holds = now <= 0
        found[which] = safe = np.where(holds, guess, safe)
        unsafe = np.where(holds, unsafe, guess)
        done = (holds & (now > -precision)) | (unsafe - safe < precision)
        done |= np.isinf(safe) & ~(gain > NO_GAIN)
        state = which, safe, unsafe, guess, now, np.clip(gain, 0.05, 20.0)
        which, safe, unsafe, last, over, gain = (each[~done] for each in state)
    return found
