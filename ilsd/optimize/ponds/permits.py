"""Share an outfall's permitted discharge among the ponds that drain to it."""

from collections.abc import Mapping, Sequence

import numpy as np

from ilsd.model.arrays import Floats, Ints
from ilsd.model.errors import InfeasibleError
from ilsd.model.network import Outlet
from ilsd.optimize.designs import RoutedDesign
from ilsd.optimize.ponds.estimate import PondEstimate
from ilsd.optimize.routing import route_pipes
from ilsd.ponds.roots import find_lowest_safe

# The shares of the permit are worked out at so many prices for a unit of release.
PRICES = 32
# The permit is used up to within this share.
TOLERANCE = 1e-4


class Permit:
    """An outfall may discharge at most `limit`: the design flows of the `sewers` that end there."""

    def __init__(self, outlet: Outlet, design: RoutedDesign) -> None:
        assert outlet.max_outflow is not None
        self.outlet, self.limit, rules = outlet, outlet.max_outflow, design.rules
        self._tree, self._units = rules.tree, rules.problem.units
        ends_here = np.array([s.downstream == outlet.manhole for s in rules.sewers.records])
        self.sewers: Ints = np.flatnonzero(ends_here)
        self._last_sewers = [rules.sewers.records[number] for number in self.sewers]
        self._drains_here = rules.tree.spread_from_outlet(ends_here)
        # What is shared out. It is cut when the finished pipes bring more than was foreseen.
        self.target = self.limit

    def find_excess(self, design: RoutedDesign) -> float:
        """Return by how much the design passes the permit; 0 if it does not."""
        excess = float(design.flows.flow[self.sewers].sum()) - self.limit
        return excess if excess > 1e-9 * self.limit else 0.0

    def describe_excess(self, excess: float) -> str:
        """Return the message for a search that could not remove this excess."""
        return (
            f"no design found for {self.outlet}: {self.limit + excess:.4g} {self._units.flow} "
            f"reaches it, over its permitted discharge of {self.limit:g} (max_outflow)."
        )

    def list_last_ponds(self, ponds: Sequence[int]) -> list[int]:
        """Return those of the ponds that drain here with none of the others below them."""
        is_pond = np.zeros(self._tree.size)
        is_pond[list(ponds)] = 1.0
        passed = self._tree.sum_to_outlet(is_pond)
        return [pond for pond in ponds if self._drains_here[pond] and passed[pond] == 1]

    def share(
        self, design: RoutedDesign, estimates: Mapping[int, PondEstimate], releases: Floats
    ) -> Floats:
        """Return the maximum release at each manhole with which this outfall keeps its permit.

        `releases` are those allowed so far. They are lowered where that costs least, so that one
        more unit of flow would save the same at every pond. Raises InfeasibleError.
        """
        curves = {}
        for pond, estimate in estimates.items():
            tried = estimate.list_releases(releases[pond])
            curves[pond] = tried, estimate.estimate(tried).cost
        usable = [pond for pond, (_, cost) in curves.items() if np.isfinite(cost[:-1]).any()]
        ponds = self.list_last_ponds(usable) or self.list_last_ponds(list(curves))
        path = _list_shares([curves[pond] for pond in ponds])

        def find_releases(step: float) -> Floats:
            lowered = releases.copy()
            if step > 0:
                lowered[ponds] = [np.interp(step, np.arange(len(path)), each) for each in path.T]
            return lowered

        def find_excess(step: float) -> float:
            flows = route_pipes(design.rules, design.pipes, find_releases(step)).flows
            return float(flows.flow[self.sewers].sum()) - self.target

        if (unheld := find_excess(0.0)) <= 0:
            return releases
        last = len(path) - 1.0
        if (held := find_excess(last)) > 0:
            raise InfeasibleError(self._explain(held + self.target, bool(ponds)))
        tolerance = TOLERANCE * self.limit
        return find_releases(find_lowest_safe(find_excess, (0.0, unheld), (last, held), tolerance))

    def _explain(self, least_flow: float, has_ponds: bool) -> str:
        flow = f"{least_flow:.4g} {self._units.flow}"
        cause = f"{flow} reaches it, and no new pond can hold that back"
        if has_ponds:
            cause = f"{flow} reaches it without passing a new pond"
        return (
            f"no design for {self.outlet}: its permitted discharge is {self.limit:g} "
            f"{self._units.flow} (max_outflow), but {cause}. {self._advise()}"
        )

    def _advise(self) -> str:
        if free := [sewer.upstream for sewer in self._last_sewers if not sewer.can_store]:
            return f"Set storage = detention at a manhole nearer to it, such as {free[0]}."
        last = self._last_sewers[0]
        if last.stage_area:
            return (
                f"Give the pond that exists at manhole {last.upstream} a smaller orifice_diameter, "
                "or clear its stage_area to have it designed."
            )
        return f"Ease the limits on the pond at manhole {last.upstream}."


def _list_shares(curves: Sequence[tuple[Floats, Floats]]) -> Floats:
    """Return the release of each pond (columns) at ever higher prices for a unit of release.

    Each curve is a pond's rising releases with their costs. The first row holds no water back. The
    last holds back all but a trickle, whether or not that fits, so that routing can name the cause.
    """
    highest = np.array([releases[-1] for releases, _ in curves])
    slopes = [1.0]
    for releases, cost in curves:
        fits = np.isfinite(cost)
        slopes += np.abs(np.diff(cost[fits]) / np.diff(releases[fits])).tolist()
    prices = np.geomspace(max(min(slopes), 1e-3) / 2, 2 * max(slopes), PRICES)
    rows = [highest]
    for price in prices:
        cheapest = [
            releases[(cost + price * releases).argmin()]
            if np.isfinite(cost).any()
            else releases[-1]
            for releases, cost in curves
        ]
        if not np.array_equal(cheapest, rows[-1]):
            rows.append(np.array(cheapest))
    return np.array([*rows, 1e-4 * highest])
