"""Names for the array types used throughout."""

from typing import Any, TypeAlias

import numpy as np

# The names are for the reader: numpy's own typing of dtypes changes from release to release.
Floats: TypeAlias = np.ndarray[Any, np.dtype[Any]]
Ints: TypeAlias = np.ndarray[Any, np.dtype[Any]]
Bools: TypeAlias = np.ndarray[Any, np.dtype[Any]]
# A number or an array of numbers; the functions that take one work element by element.
Quantity: TypeAlias = Any


def find_distinct(values: Floats | Ints) -> tuple[Ints, Ints]:
    """Return where each distinct value first stands, in rising order, and the rank of each value.

    These are the index and the inverse of `np.unique`, which is much slower on a few values.
    No value may be NaN.

    >>> [each.tolist() for each in find_distinct(np.array([5, 3, 5]))]
    [[1, 0], [1, 0, 1]]
    """
    order = values.argsort(kind="stable")
    rising = values[order]
    first = np.concatenate([order[:1], order[1:][rising[1:] != rising[:-1]]])
    return first, values[first].searchsorted(values)
