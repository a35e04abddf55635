"""The libraries of the `gis` extra, which are imported only when a layer needs them."""

from importlib import import_module
from typing import Any

from ilsd.model.errors import InputError

HOW_TO_INSTALL = 'install ilsd with its gis extra, as in pip install ".[gis]"'


def import_gis(module: str) -> Any:
    """Return pyogrio or pyproj. Raise InputError, which says how to install it, if it is absent."""
    try:
        return import_module(module)
    except ImportError:
        raise InputError(f"GIS files need {module}: {HOW_TO_INSTALL}") from None
