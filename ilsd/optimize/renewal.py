"""Which existing sewers an upgrade or a redesign may replace."""

from dataclasses import replace
from typing import Any

from ilsd.model.errors import InfeasibleError
from ilsd.model.network import Sewer
from ilsd.model.problem import Problem
from ilsd.model.result import Design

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


def refuse_over_budget(design: Design) -> None:
    """Raise InfeasibleError if the replacements cost more than `network.budget`.

    The steady grade line loses no water, so it has no flood volume to trade against money.
    """
    budget = design.problem.network.budget
    cost = sum(sewer.cost for sewer in design.sewers if sewer.action == "replaced")
    if budget is not None and cost > budget:
        raise InfeasibleError(
            f"the cheapest replacements found that meet the criteria cost {cost:,.0f}, which is "
            f"over network.budget ({budget:,.0f}). To spend a budget on part of the flooding, "
            "write the network out with `ilsd swmm`, and upgrade that model"
        )
