"""Choose the flows to plan for next, so that planning and routing in turn come to rest.

A sweep plans for fixed flows, and the pipes that it picks give other flows. Planning for exactly
those can go round in a circle: smaller pipes bring their peaks closer together, which calls for
larger ones, which part them again. The searches damp that in five ways:

1. Only raise. After a candidate fails, plan for the larger of the two flows: `raise_demand`.
2. Go halfway. After one passes, a large network is planned for the mean: `average_demand`.
3. Stop at a repeat. The exact search ends a run of sweeps when a set of sizes comes round again.
4. Add a margin. The grade-line search overstates the flows by more each time that one fails.
5. Grow where it floods. The upgrade of a SWMM model raises only the flows that SWMM faults.
"""

import numpy as np

from ilsd.optimize.rules.basins import Demand


def raise_demand(planned: Demand, routed: Demand) -> Demand:
    """Return the demand with the larger of the planned and the routed flow in each sewer."""
    throttled = np.isfinite(planned.most_capacity)
    flow = np.minimum(np.maximum(planned.flow, routed.flow), planned.most_capacity)
    return Demand(flow, planned.most_capacity, planned.may_shrink & (throttled | routed.may_shrink))


def average_demand(planned: Demand, routed: Demand) -> Demand:
    """Return the demand halfway between the two. A pond's release is taken as routed."""
    throttled = np.isfinite(routed.most_capacity)
    return routed._replace(flow=np.where(throttled, routed.flow, (planned.flow + routed.flow) / 2))
