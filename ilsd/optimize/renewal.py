"""Which existing sewers an upgrade or a redesign may replace."""

from dataclasses import replace
from typing import Any

from ilsd.model.network import Sewer
from ilsd.model.problem import Problem

_AS_NEW: dict[str, Any] = {
    **dict.fromkeys(("diameter", "span", "roughness", "upstream_crown", "downstream_crown")),
    **{"barrels": 1, "shape": "circular", "storage": "none"},
}


def is_replaceable(sewer: Sewer) -> bool:
    """Tell whether a sewer may be replaced. One that drains a pond is its control, so it stays."""
    return sewer.existing and not sewer.keep and not sewer.can_store


def mark_as_new(problem: Problem) -> Problem:
    """Return the problem with each replaceable sewer made a new one between the same manholes."""
    sewers = (replace(each, **_AS_NEW) if is_replaceable(each) else each for each in problem.sewers)
    return replace(problem, sewers=tuple(sewers))
