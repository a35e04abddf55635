"""What lies above the pipes: gutters, inlets and the major system."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Streets:
    """The streets of a problem."""


@dataclass(frozen=True)
class StreetResults:
    """How the streets of a finished design behave."""
