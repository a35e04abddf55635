"""Names for the array types used throughout."""

from typing import Any, TypeAlias

import numpy as np

# The names are for the reader: numpy's own typing of dtypes changes from release to release.
Floats: TypeAlias = np.ndarray[Any, np.dtype[Any]]
Ints: TypeAlias = np.ndarray[Any, np.dtype[Any]]
Bools: TypeAlias = np.ndarray[Any, np.dtype[Any]]
# A number or an array of numbers; the functions that take one work element by element.
Quantity: TypeAlias = Any
