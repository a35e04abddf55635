"""Check, run and diff the card decks of the 1984 Illinois Least-Cost Sewer System Design Model.

The same engine designs and upgrades today's storm sewers, from a project or an EPA SWMM model.
The names here are the whole public interface; the subpackages may change in any release.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ilsd.api import *  # noqa: F403


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that the command line can start before numpy does.
    if name == "__all__" or not (name.startswith("_") or name == "api"):
        api = import_module("ilsd.api")
        if name == "__all__" or name in api.__all__:
            return getattr(api, name)
    raise AttributeError(f"module 'ilsd' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__getattr__("__all__"))
