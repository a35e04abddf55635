"""Choose a new pond's orifice and floor: the smallest pond that keeps within its limits."""

import math
from typing import NamedTuple

import numpy as np

from ilsd.hydrology.routing.detention import storage_volume
from ilsd.model.errors import InfeasibleError
from ilsd.model.network import StageArea
from ilsd.ponds.outlet import PondOutlet, list_orifice_sizes
from ilsd.ponds.roots import find_lowest_safe
from ilsd.ponds.routing import BuiltPond, PondRouter, Rating, RoutedStorm
from ilsd.ponds.shape import MIN_FLOOR_SIDE_FEET, find_floor_side, tabulate_pond
from ilsd.ponds.site import MIN_DEPTH_FEET, PondSite

# A pond counts as full within this share of its depth.
TOLERANCE = 5e-4
# One that was sized on all but the same pipes is left as it is within this share.
STILL_FULL = 0.01
# It is sized this far inside its limits, so that it still keeps them when it is frozen and routed
# again, on flows that are rounded a little differently. The pipes get a rounded inflow level.
LEVEL_MARGIN_FEET, INFLOW_LEVEL_MARGIN_FEET, RELEASE_MARGIN = 0.004, 0.012, 0.002
# The search for a floor widens it by this ratio at first, and then by ever more.
WIDENING = 1.1
# A plate with a hole wider than this share of its pipe would be a mere rim, and is left out.
MAX_ORIFICE_SHARE = 0.9
# No pond can be graded so truly that a rise of less than this would do as it is designed to.
MIN_RISE_FEET = 0.25
# No floor is wider than this. A pond that would have to be cannot be built at all.
MAX_FLOOR_SIDE_FEET = 5000.0
# An orifice starts to release at once and reaches its peak only when the pond is full. So it needs
# about the storage of an ideal outlet (Eq. 18) with this share of that peak. It is a first guess.
MEAN_RELEASE_SHARE = 0.8


class PondLimits(NamedTuple):
    """The pipes need a new pond to keep within this release, and this level at their peak.

    permitted: a release that the orifice must keep to even with no backwater in its pipe, so that
        no permit rests on that. It does not apply where the outfall's tailwater reaches the pond.
    earlier: the shape and orifice that it had on all but the same pipes. That orifice is kept.
    """

    release: float
    inflow_level: float = math.inf
    permitted: float = math.inf
    earlier: tuple[StageArea, float | None] | None = None


class PondDoesNotFitError(InfeasibleError):
    """No pond at this site can keep within its limits."""

    def __init__(self, site: PondSite, cause: str) -> None:
        super().__init__(f"no design for the pond at manhole {site.sewer.upstream}: {cause}.")
        self.site = site


class _TrialPond(NamedTuple):
    floor_side: float
    built: BuiltPond
    rating: Rating


def size_pond(router: PondRouter, limits: PondLimits) -> tuple[BuiltPond, list[RoutedStorm]]:
    """Return the smallest pond within the limits, and its storms. Raises PondDoesNotFitError."""
    return _Sizer(router, limits).run()


def find_excess(
    router: PondRouter, limits: PondLimits, outlet: PondOutlet, routed: RoutedStorm
) -> tuple[float, float, float]:
    """Return how far a storm passes the limits on the level, the release and the inflow level.

    Each is a share of the head, and is at most 0 if the limit is kept with its margin.
    """
    site, foot = router.site, router.site.problem.units.foot
    depth, inflow_level = site.max_level - site.empty_level, -math.inf
    if limits.inflow_level < math.inf:
        inflow_level = router.find_inflow_level(routed) + INFLOW_LEVEL_MARGIN_FEET * foot
    highest = float(routed.level.max())
    used = max(float(routed.outflow.max()), 0.0) / limits.release
    if limits.permitted < math.inf and not outlet.is_pipe and site.tailwater <= site.floor:
        used = max(used, float(outlet.find_flow(highest)) / limits.permitted)
    if routed.storm.is_check:  # the limits on the release are the design storm's
        used = 0.0
    return (
        (highest + LEVEL_MARGIN_FEET * foot - site.max_level) / depth,
        (used * (1 + RELEASE_MARGIN)) ** 2 - 1,
        (inflow_level - limits.inflow_level) / depth,
    )


def widen_pond(site: PondSite, built: BuiltPond, excess: float) -> BuiltPond:
    """Return a new pond with a floor wide enough to take off a small excess."""
    (floor, area), (top, _) = built.stage_area[0], built.stage_area[-1]
    middle = math.sqrt(area) + site.problem.side_slope_of(site.sewer) * (site.max_level - floor)
    side = math.sqrt(area) + middle * (excess + TOLERANCE)
    slope, units = site.problem.side_slope_of(site.sewer), site.problem.units
    return built._replace(stage_area=tabulate_pond(floor, top, side, slope, units))


class _Sizer:
    """A wider floor lowers the level and the release, so each orifice has one narrowest floor.

    A small orifice needs a wide floor to keep the level down, and a large one to keep the release
    down. The best is where the two meet.
    """

    def __init__(self, router: PondRouter, limits: PondLimits) -> None:
        self.router, self.limits, self.site = router, limits, router.site
        site, problem = self.site, self.site.problem
        if not site.has_room:
            raise PondDoesNotFitError(site, _explain_lack_of_room(site))
        self.units, self.side_slope = problem.units, problem.side_slope_of(site.sewer)
        self.floor, self.max_level = site.floor, site.max_level
        largest = MAX_ORIFICE_SHARE * site.pipe_size
        self.sizes = [*list_orifice_sizes(problem.min_orifice, largest, self.units), None]
        if router.backwater.may_siphon and len(self.sizes) > 1:
            self.sizes.pop()
        # The floor is searched in the few storms that govern, and then checked in all.
        volumes = [
            storage_volume(
                s.inflow, np.array(MEAN_RELEASE_SHARE * limits.release), np.diff(s.minutes)
            )
            for s in router.storms
        ]
        in_design = np.where([storm.is_check for storm in router.storms], -1.0, volumes)
        self.governing = {int(np.argmax(volumes)), int(in_design.argmax())}
        heights = site.empty_level - self.floor, self.max_level - self.floor
        self.guess = float(find_floor_side(max(volumes), self.side_slope, *heights, self.units))

    def run(self) -> tuple[BuiltPond, list[RoutedStorm]]:
        """Return the best pond, once no other storm breaks its limits."""
        earlier = self.limits.earlier
        if earlier and earlier[1] in self.sizes and earlier[0][0][0] == self.floor:
            built = BuiltPond(*earlier, self.site.make_outlet(earlier[1], self.floor))
            routed = self.router.route_built(built)
            excess = np.array(
                [find_excess(self.router, self.limits, built.outlet, s) for s in routed]
            )
            if -STILL_FULL <= excess.max() <= 0:
                return built, routed
            self.governing |= {int(excess.max(axis=1).argmax())}
        while True:
            best = None
            if earlier and earlier[1] in self.sizes:
                stage_area, orifice_size = earlier
                self.guess = math.sqrt(stage_area[0][1])
                best = self._choose_floor(orifice_size)
            if best is None:
                best = self._choose_orifice(self._guess_orifice())
            routed = self.router.route(best.built.stage_area, best.rating, self.router.storms)
            excess = np.array(
                [find_excess(self.router, self.limits, best.built.outlet, each) for each in routed]
            )
            if excess.max() <= 0:
                self._refuse_puddle(best, routed)
                return best.built, routed
            self.governing |= set(excess.argmax(axis=0).tolist())

    def _refuse_puddle(self, pond: _TrialPond, routed: list[RoutedStorm]) -> None:
        """Raise PondDoesNotFitError if the pond keeps its limits only by being wide and shallow."""
        foot, rise = self.units.foot, max(float(np.ptp(each.level)) for each in routed)
        if rise < MIN_RISE_FEET * foot and pond.floor_side > MIN_FLOOR_SIDE_FEET * foot:
            raise PondDoesNotFitError(self.site, self._explain_failure())

    def _guess_orifice(self) -> int:
        """Return the place of the last size that keeps to the release when the pond is full."""
        backwater = self.router.backwater
        tailwater = backwater.extend(backwater.in_pipe, np.array([self.limits.release])).min()
        if self.limits.permitted <= self.limits.release and self.site.tailwater <= self.floor:
            tailwater = -math.inf
        passes = [
            self.site.make_outlet(size, self.floor).find_flow(self.max_level, tailwater)
            for size in self.sizes
            if size
        ]
        return max(int(np.searchsorted(passes, self.limits.release, "right")) - 1, 0)

    def _choose_orifice(self, first: int) -> _TrialPond:
        """Return the best pond, by stepping from the size at this place while that pays."""
        tried: dict[int, _TrialPond | None] = {}

        def find_side(place: int) -> float:
            if not 0 <= place < len(self.sizes):
                return math.inf
            if place not in tried:
                tried[place] = self._choose_floor(self.sizes[place])
            return pond.floor_side if (pond := tried[place]) else math.inf

        best = first
        if find_side(best) == math.inf:  # a steady flow, or backwater, may need another size
            best = min(range(len(self.sizes)), key=find_side)
        for direction in (1, -1):
            stride = direction
            while stride:
                if find_side(best + stride) < find_side(best):
                    best, stride = best + stride, 2 * stride
                else:
                    stride = int(stride / 2)
        if (pond := tried[best]) is None:
            raise PondDoesNotFitError(self.site, self._explain_failure())
        return pond

    def _choose_floor(self, orifice_size: float | None) -> _TrialPond | None:
        """Return the narrowest pond with this orifice, or None if none keeps within the limits."""
        ground, foot = self.site.sewer.ground, self.units.foot
        outlet = self.site.make_outlet(orifice_size, self.floor)
        rating = self.router.rate(outlet, self.floor, ground)
        storms = [self.router.storms[number] for number in sorted(self.governing)]

        def tabulate(side: float) -> StageArea:
            return tabulate_pond(self.floor, ground, side, self.side_slope, self.units)

        def find_worst(side: float) -> float:
            routed = self.router.route(tabulate(side), rating, storms)
            return max(max(find_excess(self.router, self.limits, outlet, each)) for each in routed)

        narrowest, widest = MIN_FLOOR_SIDE_FEET * foot, MAX_FLOOR_SIDE_FEET * foot
        near = min(self.guess, widest), find_worst(min(self.guess, widest))
        ratio = WIDENING if near[1] > 0 else 1 / WIDENING
        far = near
        while (far[1] > 0) == (near[1] > 0):
            if far[0] == (widest if ratio > 1 else narrowest):
                break
            side = min(max(far[0] * ratio, narrowest), widest)
            near, far, ratio = far, (side, find_worst(side)), ratio * ratio
        if far[1] > 0 and near[1] > 0:
            return None
        side = far[0]
        if (far[1] > 0) != (near[1] > 0):
            side = find_lowest_safe(find_worst, min(near, far), max(near, far), TOLERANCE)
        self.guess = side
        return _TrialPond(side, BuiltPond(tabulate(side), orifice_size, outlet), rating)

    def _explain_failure(self) -> str:
        release = f"{self.limits.release:.4g} {self.units.flow}"
        smallest = f"{self.site.problem.min_orifice:g} {self.units.size}"
        steady = max(float(storm.inflow[-1]) for storm in self.router.storms)
        if steady >= self.limits.release:
            return f"a steady flow of {steady:.4g} never lets it drain at a release of {release}"
        return (
            f"no pond of a real depth, below {self.max_level:.2f} {self.units.length}, holds its "
            f"release to {release} with an orifice of {smallest} or more (ponds.min_orifice)"
        )


def _explain_lack_of_room(site: PondSite) -> str:
    length, least = site.problem.units.length, MIN_DEPTH_FEET * site.problem.units.foot
    bottom = "the tailwater" if site.tailwater > site.floor else "its outlet"
    top = "the freeboard"
    if site.max_level == site.max_level_above:
        top = "the manholes upstream"
    elif site.max_level == site.floor + (site.problem.max_pond_depth_of(site.sewer) or math.inf):
        top = f"its maximum depth, over a floor as low as the pipes at {site.floor:.2f},"
    return (
        f"it needs {least:.2g} {length} of depth to fill, but {bottom} stands at "
        f"{site.empty_level:.2f}, and {top} must keep the water below {site.max_level:.2f}"
    )
