"""How the search's inner loops are compiled. Only a run that chooses a layout loads numba."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np

from ilsd.model.errors import InputError

try:
    import numba
except ImportError as error:
    raise InputError(f"choosing a layout needs numba: pip install numba ({error})") from None

Function = TypeVar("Function", bound=Callable[..., Any])
# A plain 0 has a type of its own, for which the function that it is passed to is compiled again.
ZERO: Any = np.int64(0)
_njit: Any = numba.njit
# The loops make no arrays, so they need no reference counts, which are slow to compile and to run.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def compiled(function: Function) -> Function:
    """Compile a function that only other compiled functions call."""
    return cast(Function, _njit(function, no_cpython_wrapper=True, **_OPTIONS))


def compile_entry(function: Function) -> Function:
    """Compile a function for Python to call, from any thread, and keep its code for later runs."""
    try:
        return cast(Function, _njit(function, cache=True, nogil=True, **_OPTIONS))
    except RuntimeError:  # there is no folder in which to keep it
        return cast(Function, _njit(function, nogil=True, **_OPTIONS))


def digest_sources() -> int:
    """Return a number that changes with any file of the search.

    Numba notices a change only in an entry's own file, or in a value that the entry closes over.
    """
    sources = sorted(Path(__file__).parent.glob("*.py"))
    return int(hashlib.sha256(b"".join(map(Path.read_bytes, sources))).hexdigest()[:12], 16)
