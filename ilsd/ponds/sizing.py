"""Choose a new pond's orifice and floor: the smallest pond that keeps within its limits."""

import math
from typing import NamedTuple

import numpy as np

from ilsd.hydrology.routing.detention import storage_volume
from ilsd.model.errors import InfeasibleError
from ilsd.model.network import StageArea
from ilsd.model.ponds import PondDesign
from ilsd.ponds.outlet import list_orifice_sizes
from ilsd.ponds.roots import find_lowest_safe
from ilsd.ponds.routing import PondRouter, Rating, RoutedStorm
from ilsd.ponds.shape import MIN_FLOOR_SIDE_FEET, find_floor_side, tabulate_pond
from ilsd.ponds.site import MIN_DEPTH_FEET, PondSite

# A pond counts as full within this share of its depth.
TOLERANCE = 5e-4
# The search for a floor widens it by this ratio at first, and then by ever more.
WIDENING = 1.1
# A plate with a hole wider than this share of its pipe would be a mere rim, and is left out.
MAX_ORIFICE_SHARE = 0.9
# No floor is wider than this. A pond that would have to be cannot be built at all.
MAX_FLOOR_SIDE_FEET = 5000.0
# An orifice starts to release at once and reaches its peak only when the pond is full. So it needs
# about the storage of an ideal outlet (Eq. 18) with this share of that peak. It is a first guess.
MEAN_RELEASE_SHARE = 0.8


class PondLimits(NamedTuple):
    """The pipes need a new pond to keep within this release, and this level at their peak.

    earlier: the pond as it was sized for all but the same pipes. Its orifice is kept if it can be.
    """

    release: float
    inflow_level: float = math.inf
    earlier: PondDesign | None = None


class PondDoesNotFitError(InfeasibleError):
    """No pond at this site can keep within its limits."""

    def __init__(self, site: PondSite, cause: str) -> None:
        super().__init__(f"no design for the pond at manhole {site.sewer.upstream}: {cause}.")
        self.site = site


class SizedPond(NamedTuple):
    """A pond with this floor and outlet keeps within its limits. `routed` holds its storms."""

    floor_side: float
    orifice_size: float | None
    rating: Rating
    stage_area: StageArea
    routed: list[RoutedStorm]


def size_pond(router: PondRouter, limits: PondLimits) -> SizedPond:
    """Return the smallest pond that keeps within the limits. Raises PondDoesNotFitError."""
    return _Sizer(router, limits).run()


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
        self.depth = site.max_level - site.empty_level
        largest = MAX_ORIFICE_SHARE * site.pipe_size
        self.sizes = [*list_orifice_sizes(problem.min_orifice, largest, self.units), None]
        # The floor is searched in the few storms that govern, and then checked in all.
        volumes = [
            storage_volume(
                s.inflow, np.array(MEAN_RELEASE_SHARE * limits.release), np.diff(s.minutes)
            )
            for s in router.storms
        ]
        self.governing = {int(np.argmax(volumes))}
        heights = site.empty_level - self.floor, self.max_level - self.floor
        self.guess = float(find_floor_side(max(volumes), self.side_slope, *heights, self.units))

    def run(self) -> SizedPond:
        """Return the best pond, once no other storm breaks its limits."""
        place, earlier = self._guess_orifice(), self.limits.earlier
        keeps_orifice = earlier is not None and earlier.orifice_diameter in self.sizes
        while True:
            best = None
            if earlier and keeps_orifice:
                self.guess = math.sqrt(earlier.stage_area[0][1])
                best = self._choose_floor(earlier.orifice_diameter)
            if best is None:
                place, best = self._choose_orifice(place)
            routed = self.router.route(best.stage_area, best.rating, self.router.storms)
            excess = np.array([self._find_excess(each) for each in routed])
            if excess.max() <= 0:
                return best._replace(routed=routed)
            self.governing |= set(excess.argmax(axis=0).tolist())

    def _guess_orifice(self) -> int:
        """Return the place of the last size that keeps to the release when the pond is full."""
        lowest = min(self.router.backwaters, key=lambda each: each.in_pipe[-1])
        tailwater = lowest.extend(lowest.in_pipe, np.array(self.limits.release))
        passes = [
            self.site.make_outlet(size, self.floor).find_flow(self.max_level, tailwater)
            for size in self.sizes[:-1]
        ]
        return max(int(np.searchsorted(passes, self.limits.release, "right")) - 1, 0)

    def _choose_orifice(self, first: int) -> tuple[int, SizedPond]:
        """Return the best size's place and its pond, by stepping from the first while that pays."""
        tried: dict[int, SizedPond | None] = {}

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
        return best, pond

    def _choose_floor(self, orifice_size: float | None) -> SizedPond | None:
        """Return the narrowest pond with this orifice, or None if none keeps within the limits."""
        ground, foot = self.site.sewer.ground, self.units.foot
        outlet = self.site.make_outlet(orifice_size, self.floor)
        rating = self.router.rate(outlet, self.floor, ground)
        storms = [self.router.storms[number] for number in sorted(self.governing)]

        def tabulate(side: float) -> StageArea:
            return tabulate_pond(self.floor, ground, side, self.side_slope, self.units)

        def find_excess(side: float) -> float:
            routed = self.router.route(tabulate(side), rating, storms)
            return max(max(self._find_excess(each)) for each in routed)

        narrowest, widest = MIN_FLOOR_SIDE_FEET * foot, MAX_FLOOR_SIDE_FEET * foot
        near = min(self.guess, widest), find_excess(min(self.guess, widest))
        ratio = WIDENING if near[1] > 0 else 1 / WIDENING
        far = near
        while (far[1] > 0) == (near[1] > 0):
            if far[0] == (widest if ratio > 1 else narrowest):
                break
            side = min(max(far[0] * ratio, narrowest), widest)
            near, far, ratio = far, (side, find_excess(side)), ratio * ratio
        if far[1] > 0 and near[1] > 0:
            return None
        side = far[0]
        if (far[1] > 0) != (near[1] > 0):
            side = find_lowest_safe(find_excess, min(near, far), max(near, far), TOLERANCE)
        self.guess = side
        return SizedPond(side, orifice_size, rating, tabulate(side), [])

    def _find_excess(self, routed: RoutedStorm) -> tuple[float, float, float]:
        """Return how far a storm breaks each limit, as a share of the head; at most 0 to pass."""
        inflow_level = -math.inf
        if self.limits.inflow_level < math.inf:
            inflow_level = self.router.find_inflow_level(routed) - self.limits.inflow_level
        # The limit on the release is the design storm's. A check storm may send more.
        release = 0.0 if routed.storm.is_check else max(float(routed.outflow.max()), 0.0)
        return (
            (float(routed.level.max()) - self.max_level) / self.depth,
            (release / self.limits.release) ** 2 - 1,
            inflow_level / self.depth,
        )

    def _explain_failure(self) -> str:
        release = f"{self.limits.release:.4g} {self.units.flow}"
        smallest = f"{self.site.problem.min_orifice:g} {self.units.size}"
        steady = max(float(storm.inflow[-1]) for storm in self.router.storms)
        if steady >= self.limits.release:
            return f"a steady flow of {steady:.4g} never lets it drain at a release of {release}"
        return (
            f"no pond below {self.max_level:.2f} {self.units.length} holds its release to "
            f"{release} with an orifice of {smallest} or more (ponds.min_orifice)"
        )


def _explain_lack_of_room(site: PondSite) -> str:
    length, least = site.problem.units.length, MIN_DEPTH_FEET * site.problem.units.foot
    bottom = "the tailwater" if site.tailwater > site.floor else "its outlet"
    top = "the freeboard"
    if site.max_level == site.max_level_above:
        top = "the manholes upstream"
    elif site.max_level - site.floor == site.problem.max_pond_depth_of(site.sewer):
        top = "its maximum depth"
    return (
        f"it needs {least:.2g} {length} of depth to fill, but {bottom} stands at "
        f"{site.empty_level:.2f}, and {top} must keep the water below {site.max_level:.2f}"
    )
