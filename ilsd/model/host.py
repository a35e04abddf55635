"""The SWMM model that a problem was cut from."""

from dataclasses import dataclass


@dataclass(frozen=True)
class HostModel:
    """What is needed to run the whole model again, and to give it back."""
