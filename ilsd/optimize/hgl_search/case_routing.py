"""Route the heavier load cases down a design in progress, beside its design flows."""

from collections.abc import Iterator, Sequence

import numpy as np

from ilsd.criteria.load_cases import CaseRouter, LoadCase, limit_heavier_outflow
from ilsd.hydraulics.pipes import Pipes
from ilsd.model.arrays import Floats
from ilsd.model.tree import IsonodalLine
from ilsd.optimize.designs import CandidateDesign
from ilsd.optimize.routing import RoutingPass
from ilsd.optimize.rules import Rules


class CaseRoutingPass(RoutingPass):
    """This is a `RoutingPass` that also finds the peaks of each heavier case.

    A pond is sized for the case that fills it, so `pond_inflow` and the stored volumes are then
    those of that case.
    """

    def __init__(self, rules: Rules, cases: Sequence[LoadCase]) -> None:
        super().__init__(rules)
        self._heavier = [CaseRouter(case) for case in cases]
        self.heavier_peak, self.heavier_rise = np.zeros((2, rules.tree.size, len(cases)))

    def lines(self) -> Iterator[IsonodalLine]:
        """Yield each line once its inflows are found. It must be sent on before the next."""
        for line in super().lines():
            ponds = line.members[self.rules.basins.can_store[line.sewers]].tolist()
            for column, heavier in enumerate(self._heavier):
                heavier.find_peaks(line, self.flows.peak[line.sewers])
                self.heavier_peak[line.sewers, column] = heavier.peak[line.sewers]
                self.heavier_rise[line.sewers, column] = heavier.rise_minutes[line.sewers]
                if heavier.case.fills_ponds:
                    self.pond_inflow |= {pond: heavier.router.basin(line, pond) for pond in ponds}
            yield line

    def add_flows(self, candidate: CandidateDesign) -> CandidateDesign:
        """Return the candidate with this pass's flows to plan for. They fill in as it goes."""
        return candidate._replace(
            peak=self.flows.peak,
            pond_inflow=self.pond_inflow,
            heavier_peak=self.heavier_peak,
            heavier_rise=self.heavier_rise,
        )

    def send(self, line: IsonodalLine, pipes: Pipes, capacity: Floats, down: Floats) -> None:
        """Send every case down the line's pipes, whose lower crowns are at `down`."""
        rules, flows, sewers = self.rules, self.flows, line.sewers
        lower_crown = down + rules.problem.outlet.ground
        rules.flows.mark_drowned(flows, sewers, lower_crown)
        self.release(line, pipes, capacity)
        of_ponds = rules.basins.max_outflow[sewers], rules.basins.check_release[sewers]
        limit = limit_heavier_outflow(flows.peak[sewers], flows.flow[sewers], *of_ponds)
        for heavier in self._heavier:
            heavier.release(line, pipes, lower_crown, limit)
            if heavier.case.fills_ponds:
                needed = heavier.router.storage[sewers]
                flows.storage[sewers] = np.maximum(flows.storage[sewers], needed)
