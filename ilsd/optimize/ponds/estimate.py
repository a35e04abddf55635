"""A quick estimate of what a routed pond costs at each release, to steer the search by.

It takes the volume from Eq. 18, at the mean flow of an orifice, and fits a shape round it.
"""

import math
from typing import NamedTuple

import numpy as np

from ilsd.model.arrays import Bools, Floats
from ilsd.optimize.designs import RoutedDesign
from ilsd.optimize.ponds.plans import PondChoice
from ilsd.optimize.ponds.tuning import PondTuning
from ilsd.ponds.shape import find_area, find_floor_side, find_frustum_volume
from ilsd.ponds.site import PondSite
from ilsd.ponds.sizing import MEAN_RELEASE_SHARE


class EstimatedPond(NamedTuple):
    """A pond would be about like this. Each array has a value for each release.

    cost: of the pond and of the deeper pipes below it; infinite where no pond fits its limits.
    lowering: how far its outlet lies below the pipe of the design, ft or m.
    built_volume, volume, top_area: as in PondDesign.
    """

    cost: Floats
    lowering: Floats
    built_volume: Floats
    volume: Floats
    top_area: Floats


class PondEstimate:
    """This prices the pond at one site of a design. Its volumes are raised by `correction`.

    An infinite correction says that routing has found no pond that fits.
    """

    def __init__(
        self, site: PondSite, design: RoutedDesign, correction: float, tuning: PondTuning
    ) -> None:
        self.site, self.correction, self.tuning = site, correction, tuning
        self.number = number = design.rules.tree.position[site.sewer.upstream]
        self.inflow, self.peak = design.pond_inflow[number], float(design.flows.peak[number])
        self.lowerings = np.array(tuning.lowerings_ft) * site.problem.units.foot
        self.pipe_costs, self.lowers_outfall = _price_lowerings(design, number, self.lowerings)
        self.price = site.problem.storage_price_of(site.sewer)

    def list_releases(self, max_release: float) -> Floats:
        """Return the releases worth pricing, rising to the peak inflow or to `max_release`."""
        shares = np.geomspace(*self.tuning.release_shares, self.tuning.priced_releases)
        return np.unique(np.minimum(np.append(shares, 1.0) * max(self.peak, 1e-9), max_release))

    def estimate(self, releases: Floats) -> EstimatedPond:
        """Return the cheapest pond for each release. Where it reaches the peak, none is needed."""
        site, needed = self.site, releases < self.peak
        if not site.problem.routes_pond(site.sewer):
            volume = self.inflow.storage(releases)
            cost = np.where(volume <= site.sewer.max_storage, self.price * volume, np.inf)
            return EstimatedPond(cost, 0 * volume, volume, volume, 0 * volume)
        if self.correction == math.inf:
            nothing = np.ones(len(releases))
            return EstimatedPond(
                np.where(needed, np.inf, 0.0), 0 * nothing, nothing, nothing, nothing
            )
        live_volume = self.correction * self.inflow.storage(MEAN_RELEASE_SHARE * releases)
        rows = range(len(self.lowerings))
        table = np.array([self._fit(row, releases, live_volume) for row in rows])
        cost = table[:, 0]
        depth = site.sewer.ground - site.pipe_invert + self.lowerings
        unusual = self.lowers_outfall | (
            depth > self.tuning.usual_depth_ft * site.problem.units.foot
        )
        usual_cost = np.where((unusual & (self.lowerings > 0))[:, None], np.inf, cost)
        # An unusual depth is taken only if it must be, and then the least that will do.
        fits = np.isfinite(usual_cost).any(axis=0)
        best = np.where(fits, usual_cost.argmin(axis=0), np.isfinite(cost).argmax(axis=0))
        pond = EstimatedPond(*table[best, :, np.arange(len(releases))].T)
        return pond._replace(cost=np.where(needed, pond.cost, 0.0))

    def _fit(self, row: int, releases: Floats, live_volume: Floats) -> EstimatedPond:
        """Return the ponds that hold these volumes above the tailwater, at one lowering."""
        site = self.site._replace(pipe_invert=self.site.pipe_invert - self.lowerings[row])
        problem, sewer, floor = site.problem, site.sewer, site.floor
        # Under more head than this, even the smallest orifice would pass too much.
        smallest = site.make_outlet(problem.min_orifice, floor)
        level = np.minimum(site.max_level, smallest.find_level(releases, site.tailwater))
        low, slope = site.empty_level - floor, problem.side_slope_of(sewer)
        high = np.maximum(level - floor, low + 1e-3)
        side = find_floor_side(live_volume, slope, low, high, problem.units)
        built = find_frustum_volume(side, slope, sewer.ground - floor)
        volume = np.minimum(
            find_frustum_volume(side, slope, high),
            find_frustum_volume(side, slope, low) + live_volume,
        )
        top_area = find_area(side, slope, sewer.ground - floor)
        fits = (top_area <= (sewer.max_area or math.inf)) & (volume <= sewer.max_storage)
        cost = np.where(fits & site.has_room, self.price * built + self.pipe_costs[row], np.inf)
        return EstimatedPond(cost, np.full(len(cost), self.lowerings[row]), built, volume, top_area)

    def steer(self, max_release: float) -> PondChoice:
        """Return the prices and limits under which an Eq. 18 volume stands for this pond."""
        if not self.site.problem.routes_pond(self.site.sewer):
            return PondChoice(max_release, is_fixed=False)
        releases = self.list_releases(max_release)
        cost, volume = self.estimate(releases).cost, self.inflow.storage(releases)
        fits = np.isfinite(cost) & (volume > 0)
        if not fits.any():
            return PondChoice(max_release)
        max_storage = math.inf
        if not fits[0]:
            # A forced release must stay possible, though other pipes will change its volume.
            max_storage = max(volume[fits].max(), volume[-1] * (1 + self.tuning.estimate_error))
        if (usual := fits & (releases >= self.tuning.min_fitted_share * self.peak)).sum() > 1:
            fits = usual
        price, fixed_cost = _fit_line(volume[fits], cost[fits])
        return PondChoice(
            max_release, is_fixed=False, price=price, fixed_cost=fixed_cost, max_storage=max_storage
        )


def _fit_line(volume: Floats, cost: Floats) -> tuple[float, float]:
    """Return a price and a fixed cost, neither negative, that fit these costs in proportion."""
    if np.ptp(volume) > 0 and cost.min() > 0:
        price, fixed_cost = np.polyfit(volume, cost, 1, w=1 / cost)
        if price >= 0 and fixed_cost >= 0:
            return float(price), float(fixed_cost)
    return float(np.mean(cost / volume)), 0.0


def _price_lowerings(design: RoutedDesign, pond: int, lowerings: Floats) -> tuple[Floats, Bools]:
    """Return what each lowering of a pond's pipe adds to the pipes, and if it reaches the outfall.

    Each pipe below keeps its size, and sinks only as far as its minimum fall demands. The cost is
    infinite where a pipe cannot sink so far.
    """
    rules, numbers = design.rules, [pond]
    if design.kept[pond]:
        return np.where(lowerings > 0, np.inf, 0.0), np.zeros(len(lowerings), dtype=bool)
    while (below := int(rules.tree.parent[numbers[-1]])) >= 0 and not design.kept[below]:
        numbers.append(below)
    path = np.array(numbers)
    size, up, down = design.size[path], design.up[path], design.down[path]
    min_fall, _ = rules.catalogue.fall_limits(path, size, design.flows.flow[path])
    spare_fall = np.maximum(up - down - min_fall, 0.0)
    spare_drop = np.maximum(down[:-1] - up[1:] - rules.levels.min_drop, 0.0)
    absorbed = np.append(0.0, np.cumsum(spare_fall[:-1] + spare_drop))
    at_up = np.maximum(lowerings[:, None] - absorbed, 0.0)
    at_down = np.maximum(at_up - spare_fall, 0.0)
    cost = rules.costs.installation(path, size, up - at_up, down - at_down, 0.0).sum(axis=1)
    fits = rules.levels.above_floors(path, size, up - at_up, down - at_down).all(axis=1)
    extra = np.where(fits & (cost < np.inf), cost, np.inf) - np.nan_to_num(cost[0])
    return np.where(lowerings > 0, extra, 0.0), (at_down[:, -1] > 1e-6) & (below < 0)
