"""Route the flows down the tree of a design in progress."""

from collections.abc import Iterator

import numpy as np

from ilsd.hydraulics.pipes import Pipes
from ilsd.hydrology.routing.detention import BasinInflow
from ilsd.model.arrays import Floats, Ints
from ilsd.model.tree import IsonodalLine
from ilsd.optimize.rules import Rules


class RoutingPass:
    """This pass from the heads to the outlet lets each pipe be chosen once its inflow is known.

    for line in routing.lines():
        pipes = ...  # for routing.flows.peak[line.sewers]
        routing.release(line, pipes, pipes.capacity())
    """

    def __init__(self, rules: Rules) -> None:
        self.rules, self.flows = rules, rules.flows.router()
        self.pond_inflow: dict[int, BasinInflow] = {}

    def lines(self) -> Iterator[IsonodalLine]:
        """Yield each line once its inflows are found. It must be released before the next."""
        for line in self.rules.lines("routing"):
            self.flows.inflow(line)
            for pond in line.members[self.rules.basins.can_store[line.sewers]].tolist():
                self.pond_inflow[pond] = self.flows.basin(line, pond)
            yield line

    def release(self, line: IsonodalLine, pipes: Pipes, capacity: Floats) -> None:
        """Send the inflows down the line's pipes. A pond passes at most `capacity`."""
        self.flows.release(line, pipes, limit_outflow(self.rules, line.members, capacity))


def route_pipes(rules: Rules, pipes: Pipes, capacity: Floats) -> RoutingPass:
    """Return the finished pass through pipes that are all chosen, whether or not the flows fit."""
    routing = RoutingPass(rules)
    for line in routing.lines():
        routing.release(line, pipes.take(line.sewers), capacity[line.sewers])
    return routing


def limit_outflow(rules: Rules, sewers: Ints, capacity: Floats) -> Floats:
    """Return the most that leaves each manhole; infinite where there is no pond.

    A pond passes its maximum outflow. Without an outlet of its own, it passes no more than the
    capacity of its pipe.
    """
    capacity = np.where(rules.basins.has_outlet[sewers], np.inf, capacity)
    limit = np.minimum(capacity, rules.basins.max_outflow[sewers])
    return np.where(rules.basins.can_store[sewers], limit, np.inf)
