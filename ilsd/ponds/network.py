"""Route all the ponds of a design, from the top down, and size those that are new."""

from collections.abc import Mapping, Sequence

import numpy as np

from ilsd.hydraulics.pipes import Pipes
from ilsd.hydrology.routing.detention import through_basin
from ilsd.hydrology.routing.travel import wave_time
from ilsd.model.arrays import Floats
from ilsd.model.ponds import PondDesign
from ilsd.model.result import Design
from ilsd.model.tree import Tree
from ilsd.ponds.routing import BuiltPond, PondRouter, PondStorm, RoutedStorm
from ilsd.ponds.site import PondSite, survey_sites
from ilsd.ponds.sizing import PondDoesNotFitError, PondLimits, find_excess, size_pond, widen_pond
from ilsd.ponds.storms import DirectInflows, Zones
from ilsd.ponds.tailwater import TailwaterTable

# Backwater is looked up at these steps: of the other inflows' share, and of a lower pond's level.
SHARE_STEP, LEVEL_STEP_FEET = 0.05, 0.05
# Where one pond backs water up into another, they are routed so many times in turn, each with the
# other's last course. Fewer passes serve to size them, and to foresee their levels.
PASSES, SIZING_PASSES, ROUGH_PASSES = 5, 3, 2
# Such ponds are then widened, up to so many times, until they keep their limits together.
MAX_WIDENINGS = 8


def route_ponds(
    design: Design,
    limits: Mapping[int, PondLimits],
    inflows: Sequence[DirectInflows],
    roughly: bool = False,
) -> dict[int, PondDesign]:
    """Return each routed pond of the design, by its sewer's number. Raises PondDoesNotFitError.

    A new pond is sized at each sewer in `limits`. The design's own flows serve to find the travel
    times and the backwater. Ponds that are routed `roughly` may not agree with each other.
    """
    return _PondNetwork(design, limits, inflows).route(roughly)


class _PondNetwork:
    def __init__(
        self, design: Design, limits: Mapping[int, PondLimits], inflows: Sequence[DirectInflows]
    ) -> None:
        self.design, self.limits, self.sites = design, dict(limits), survey_sites(design)
        self.routed_ponds = {*limits, *(n for n, at in self.sites.items() if at.sewer.stage_area)}
        is_pond = np.array([sewer.storage > 0 for sewer in design.sewers])
        is_pond[list(self.routed_ponds)] = True
        # Sewers are numbered from the outlet up.
        self.from_the_top = np.flatnonzero(is_pond)[::-1].tolist()
        flow = np.array([sewer.design_flow for sewer in design.sewers])
        self.zones = Zones(Tree(design.sewers), is_pond, wave_time(Pipes.of(design), flow))
        self.storms = [self.zones.gather(each) for each in inflows]
        peaks = np.array([storm.flows.max(axis=1) for storm in self.storms])
        in_design = [not storm.is_check for storm in self.storms]
        self.zone_peak = np.maximum(peaks[in_design].max(axis=0), 1e-12)
        max_share = float((peaks / self.zone_peak).max())
        self.tailwater = TailwaterTable(design, is_pond, self.routed_ponds, max_share)
        # Of each pond, as last routed. It has an array of outflows and of levels for each storm.
        self.built = {n: _read_existing(at) for n, at in self.sites.items() if at.sewer.stage_area}
        self.last: dict[int, tuple[PondRouter, list[RoutedStorm]]] = {}
        self.outflows: dict[int, list[Floats]] = {}
        self.levels: dict[int, list[Floats]] = {}

    def route(self, roughly: bool) -> dict[int, PondDesign]:
        """Return the ponds, once those in series have felt each other."""
        self._route_in_turn(self.from_the_top, range(1), sizes_new_ponds=True)
        if coupled := self._list_coupled():
            passes = ROUGH_PASSES if roughly else SIZING_PASSES if self.limits else PASSES
            self._route_in_turn(coupled, range(1, passes), sizes_new_ponds=True)
            if self.limits and not roughly:
                self._widen_together(coupled)
        return {
            n: router.describe(self.built[n], routed) for n, (router, routed) in self.last.items()
        }

    def _list_coupled(self) -> list[int]:
        """Return the ponds that another backs water up into, and all below them, from the top."""
        coupled: set[int] = set()
        for number in self.from_the_top:
            if number in coupled or (number in self.routed_ponds and self._is_backed_up(number)):
                coupled |= {number, int(self.zones.pond_below[number])}
        return [number for number in self.from_the_top if number in coupled]

    def _route_in_turn(self, ponds: list[int], passes: range, sizes_new_ponds: bool) -> None:
        """Route these ponds from the top down, once for each pass. Pass 0 starts afresh."""
        for done in passes:
            if not done:
                self.levels = {n: levels for n, levels in self.levels.items() if n not in ponds}
            for number in ponds:
                if number in self.routed_ponds:
                    self._route_pond(number, sizes_new_ponds and number in self.limits, done)
                else:
                    self._route_volume(number)

    def _widen_together(self, coupled: list[int]) -> None:
        """Route the new ponds as if they existed, and widen any that then passes a limit."""
        for _ in range(MAX_WIDENINGS):
            self._route_in_turn(coupled, range(PASSES), sizes_new_ponds=False)
            excess = {}
            for number in self.limits.keys() & coupled:
                limits, (router, routed) = self.limits[number], self.last[number]
                outlet = self.built[number].outlet
                excess[number] = max(
                    max(find_excess(router, limits, outlet, each)) for each in routed
                )
            if max(excess.values(), default=0.0) <= 0:
                return
            for number in (number for number in excess if excess[number] > 0):
                self.built[number] = widen_pond(
                    self.sites[number], self.built[number], excess[number]
                )
        worst = self.sites[max(excess, key=excess.__getitem__)]
        raise PondDoesNotFitError(
            worst, "it and the next pond back too much water up into each other"
        )

    def _is_backed_up(self, number: int) -> bool:
        """Tell whether the pond below this one rises high enough to hinder it."""
        below = int(self.zones.pond_below[number])
        harmless = self.tailwater.find_harmless_level(number)
        return any(level.max() > harmless for level in self.levels.get(below, ()))

    def _list_inflows(self, number: int) -> list[Floats]:
        """Return a pond's inflow in each storm: its own zone's, and the releases of those above."""
        inflows = [storm.flows[self.zones.of_manhole[number]] for storm in self.storms]
        for above, outflows in self.outflows.items():
            if self.zones.pond_below[above] == number:
                lag = self.zones.pipe_lag[above]
                inflows = [
                    inflow + np.interp(storm.minutes - lag, storm.minutes, outflow)
                    for storm, inflow, outflow in zip(self.storms, inflows, outflows, strict=True)
                ]
        return inflows

    def _route_volume(self, number: int) -> None:
        """Pass the storms through a pond that is only a volume, as Eq. 18 does."""
        limit = np.array(self.design.sewers[number].design_flow)
        self.outflows[number] = [
            through_basin(inflow, limit, np.diff(storm.minutes)).outflow
            for storm, inflow in zip(self.storms, self._list_inflows(number), strict=True)
        ]

    def _route_pond(self, number: int, sizes_it: bool, passes_done: int) -> None:
        router = self._make_router(number)
        if sizes_it:
            limits = self.limits[number]
            self.built[number], routed = size_pond(router, limits)
            # The second pass is the first to know of the pond below, so its orifice is kept.
            if passes_done:
                earlier = self.built[number].stage_area, self.built[number].orifice_size
                self.limits[number] = limits._replace(earlier=earlier)
        else:
            routed = router.route_built(self.built[number])
        self.last[number] = router, routed
        self.outflows[number] = [each.outflow for each in routed]
        levels = [each.level for each in routed]
        if passes_done:  # a high level holds the pond above back, and so would swing too low
            levels = [(new + old) / 2 for new, old in zip(levels, self.levels[number], strict=True)]
        self.levels[number] = levels

    def _make_router(self, number: int) -> PondRouter:
        """Return the pond's storms, each with the backwater that it meets at each time."""
        zones, site = self.zones, self.sites[number]
        zone, below = zones.of_pipe[number], int(zones.pond_below[number])
        level_step = LEVEL_STEP_FEET * site.problem.units.foot
        harmless = self.tailwater.find_harmless_level(number)
        places: dict[tuple[float, float], int] = {}
        storms = []
        for place, inflow in enumerate(self._list_inflows(number)):
            storm = self.storms[place]
            # The sewers that back the water up lie, on the whole, halfway to the end of the zone.
            later = storm.minutes + zones.pipe_lag[number] / 2
            share = np.interp(later, storm.minutes, storm.flows[zone]) / self.zone_peak[zone]
            level = np.full(len(share), -np.inf)
            if below in self.levels:
                level = np.ceil(self.levels[below][place] / level_step - 0.5) * level_step
                level[level <= harmless] = -np.inf
            shares = np.rint(share / SHARE_STEP) * SHARE_STEP
            cases = zip(shares.tolist(), level.tolist(), strict=True)
            backwater = [places.setdefault(case, len(places)) for case in cases]
            storms.append(
                PondStorm(storm.duration, storm.is_check, storm.minutes, inflow, backwater)
            )
        shares, levels = np.array(list(places)).T
        return PondRouter(site, storms, self.tailwater.look_up(number, shares, levels))


def _read_existing(site: PondSite) -> BuiltPond:
    sewer = site.sewer
    invert = sewer.stage_area[0][0] if sewer.orifice_invert is None else sewer.orifice_invert
    outlet = site.make_outlet(sewer.orifice_diameter, invert)
    return BuiltPond(sewer.stage_area, sewer.orifice_diameter, outlet)
