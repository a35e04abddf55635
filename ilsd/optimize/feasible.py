"""Find a first design, or say why there is none."""

import numpy as np

from ilsd.model.errors import InfeasibleError
from ilsd.optimize.fronts.conflict import no_room, too_much_storage
from ilsd.optimize.fronts.sweep import Fronts
from ilsd.optimize.fronts.trials import price_steps
from ilsd.optimize.rules import Rules
from ilsd.optimize.rules.basins import BARELY_THROTTLED, Demand
from ilsd.optimize.settle import Draft, Plan

# Thinning keeps the highest point of each size, so a small front still decides feasibility.
ROUGH_FRONT = 100
ROUNDS = 8
THROTTLES = (BARELY_THROTTLED, 0.75, 0.5, 0.25, 0.1, 0.0)


def first_design(rules: Rules) -> tuple[Draft, bool]:
    """Some design, and whether it exists only because the basins hold water back."""
    for throttle in (None, *THROTTLES) if rules.basins.can_throttle.any() else (None,):
        draft = Draft(rules, Plan.open(rules.tree.size), throttle)
        outcome = draft if draft.valid else replanned(rules, draft)
        if isinstance(outcome, Draft):
            return outcome, throttle is not None
    raise InfeasibleError(
        f"{outcome}{' Detention does not resolve this.' * (throttle is not None)}"
    )


def replanned(rules: Rules, draft: Draft) -> Draft | str:
    """A design planned afresh from the draft's flows, or else the conflict that prevents one."""
    demand = draft.demand
    for rounds_left in reversed(range(ROUNDS)):
        fronts = Fronts(rules, demand, price_steps(rules), ROUGH_FRONT)
        # Even past a dead end, the plan's sizes above it give truer flows.
        draft = Draft(rules, fronts.plan)
        if draft.valid:
            return draft
        if fronts.dead_end:
            # The conflict may be due only to the higher flows of an earlier, poorer design.
            if not (rounds_left and (draft.demand.flow < demand.flow * (1 - 1e-6)).any()):
                return no_room(fronts)
            demand = draft.demand
            continue
        overfull = np.flatnonzero(rules.basins.overfull(rules.all_sewers, draft.flows.storage))
        if len(overfull):
            return too_much_storage(draft, int(overfull[-1]))
        demand = envelope(demand, draft.demand)
    sewer = rules.sewers.records[np.flatnonzero(draft.failed)[-1]]
    return (
        f"no design found for {sewer}: its elevation limits leave so little room that every "
        "choice of sizes above it brings more flow than it can carry."
    )


def envelope(planned: Demand, found: Demand) -> Demand:
    """Plan for the larger flows, so that repeated planning cannot go round in a circle."""
    throttled = np.isfinite(planned.most_capacity)
    flow = np.minimum(np.maximum(planned.flow, found.flow), planned.most_capacity)
    return Demand(flow, planned.most_capacity, planned.may_shrink & (throttled | found.may_shrink))
