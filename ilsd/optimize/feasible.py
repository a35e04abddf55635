"""Find a first design, or say why there is none."""

import numpy as np

from ilsd.model.errors import InfeasibleError
from ilsd.optimize.damping import raise_demand
from ilsd.optimize.designs import RoutedDesign
from ilsd.optimize.laying import lay_design
from ilsd.optimize.rules import Rules
from ilsd.optimize.rules.basins import BARELY_THROTTLED

# Thinning keeps the highest point of each size, so a small front still decides feasibility.
ROUGH_FRONT = 100
# Planned flows only rise from one round to the next, so this merely bounds a slow creep.
ROUNDS = 8
# Where free-flowing pipes do not fit, every pond is held to these shares of its peak in turn.
THROTTLES = (BARELY_THROTTLED, 0.75, 0.5, 0.25, 0.1, 0.0)


def find_first_design(rules: Rules) -> tuple[RoutedDesign, bool]:
    """Return some valid design, and whether it exists only because ponds hold water back.

    Raises InfeasibleError, with the limits that conflict.
    """
    has_ponds = rules.basins.can_throttle.any()
    for throttle in (None, *THROTTLES) if has_ponds else (None,):
        design = lay_design(rules, throttle=throttle)
        found = design if design.valid else replan_design(design)
        if isinstance(found, RoutedDesign):
            return found, throttle is not None
    raise InfeasibleError(f"{found} Detention does not resolve this." if has_ponds else found)


def replan_design(design: RoutedDesign) -> RoutedDesign | str:
    """Return a valid design planned afresh from this one's flows, or else the conflict in words."""
    # The imports are late, since the first pipes laid usually fit.
    from ilsd.optimize.fronts.conflict import explain_dead_end, explain_overfull_pond
    from ilsd.optimize.fronts.sweep import Fronts
    from ilsd.optimize.fronts.trials import list_price_steps

    rules, demand = design.rules, design.demand
    for rounds_left in reversed(range(ROUNDS)):
        fronts = Fronts(rules, demand, list_price_steps(rules), ROUGH_FRONT)
        # Even past a dead end, the sizes proposed above it give truer flows.
        design = lay_design(rules, fronts.plan)
        if design.valid:
            return design
        if fronts.dead_end:
            # The conflict may be due only to the higher flows of an earlier, poorer design.
            if not (rounds_left and (design.demand.flow < demand.flow * (1 - 1e-6)).any()):
                return explain_dead_end(fronts)
            demand = design.demand
            continue
        overfull = np.flatnonzero(rules.basins.overfull(rules.all_sewers, design.flows.storage))
        if len(overfull):
            return explain_overfull_pond(design, int(overfull[-1]))
        demand = raise_demand(demand, design.demand)
    sewer = rules.sewers.records[np.flatnonzero(design.failed)[-1]]
    return (
        f"no design found for {sewer}: its elevation limits leave so little room that every "
        "choice of sizes above it brings more flow than it can carry."
    )
