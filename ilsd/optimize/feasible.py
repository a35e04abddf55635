"""Find a first design, or say why there is none."""

import numpy as np

from ilsd.model.errors import InfeasibleError
from ilsd.optimize.conflict import no_room, too_much_storage
from ilsd.optimize.front import Fronts
from ilsd.optimize.rules import Demand, Rules
from ilsd.optimize.settle import BARELY_THROTTLED, Layout, Plan
from ilsd.optimize.trials import price_steps

# Thinning keeps the highest point of each size, so a small front still decides feasibility.
ROUGH_FRONT = 100
ROUNDS = 8
THROTTLES = (BARELY_THROTTLED, 0.75, 0.5, 0.25, 0.1, 0.0)


def first_design(rules: Rules) -> tuple[Layout, bool]:
    """Some design, and whether it exists only because the basins hold water back."""
    for throttle in (None, *THROTTLES) if rules.can_throttle.any() else (None,):
        layout = Layout(rules, Plan.open(rules.tree.size), throttle)
        outcome = layout if layout.valid else replanned(rules, layout)
        if isinstance(outcome, Layout):
            return outcome, throttle is not None
    raise InfeasibleError(
        f"{outcome}{' Detention does not resolve this.' * (throttle is not None)}"
    )


def replanned(rules: Rules, layout: Layout) -> Layout | str:
    """A design planned afresh from the layout's flows, or else the conflict that prevents one."""
    demand = layout.demand
    for _ in range(ROUNDS):
        fronts = Fronts(rules, demand, price_steps(rules), ROUGH_FRONT)
        # Even past a dead end, the plan's sizes above it give truer flows.
        layout = Layout(rules, fronts.plan)
        if layout.valid:
            return layout
        overfull = np.flatnonzero(rules.overfull(rules.everyone, layout.flows.storage))
        if fronts.dead_end:
            return no_room(fronts)
        if len(overfull):
            return too_much_storage(layout, int(overfull[-1]))
        demand = envelope(demand, layout.demand)
    sewer = rules.records[np.flatnonzero(layout.failed)[-1]]
    return (
        f"no design found for {sewer}: its elevation limits leave so little room that every "
        "choice of sizes above it brings more flow than it can carry."
    )


def envelope(planned: Demand, found: Demand) -> Demand:
    """Plan for the larger flows, so that repeated planning cannot go round in a circle."""
    throttled = np.isfinite(planned.most_capacity)
    flow = np.minimum(np.maximum(planned.flow, found.flow), planned.most_capacity)
    return Demand(flow, planned.most_capacity, planned.may_shrink & (throttled | found.may_shrink))
