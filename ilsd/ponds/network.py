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
from ilsd.ponds.routing import PondRouter, PondStorm, RoutedStorm
from ilsd.ponds.site import survey_sites
from ilsd.ponds.sizing import PondLimits, size_pond
from ilsd.ponds.storms import DirectInflows, Zones
from ilsd.ponds.tailwater import TailwaterTable

# Backwater is looked up at these steps: of the other inflows' share, and of a lower pond's level.
SHARE_STEP, LEVEL_STEP_FEET = 0.05, 0.1
# Where one pond backs water up into another, each is routed again with the other's last course.
PASSES_IN_SERIES = 3


def route_ponds(
    design: Design, limits: Mapping[int, PondLimits], inflows: Sequence[DirectInflows]
) -> dict[int, PondDesign]:
    """Return each routed pond of the design, by its sewer's number. Raises PondDoesNotFitError.

    A new pond is sized at each sewer in `limits`. The design's own flows serve to find the travel
    times and the backwater.
    """
    return _PondNetwork(design, limits, inflows).route()


class _PondNetwork:
    def __init__(
        self, design: Design, limits: Mapping[int, PondLimits], inflows: Sequence[DirectInflows]
    ) -> None:
        self.design, self.limits, self.sites = design, limits, survey_sites(design)
        self.routed_ponds = {*limits, *(n for n, at in self.sites.items() if at.sewer.stage_area)}
        is_pond = np.array([sewer.storage > 0 for sewer in design.sewers])
        is_pond[list(self.routed_ponds)] = True
        # Sewers are numbered from the outlet up.
        self.from_the_top = np.flatnonzero(is_pond)[::-1].tolist()
        flow = np.array([sewer.design_flow for sewer in design.sewers])
        self.zones = Zones(Tree(design.sewers), is_pond, wave_time(Pipes.of(design), flow))
        self.storms = [self.zones.gather(each, is_alone=len(inflows) == 1) for each in inflows]
        peaks = np.array([storm.flows.max(axis=1) for storm in self.storms])
        in_design = [not storm.is_check for storm in self.storms]
        self.zone_peak = np.maximum(peaks[in_design].max(axis=0), 1e-12)
        self.in_series = any(
            self.zones.pond_below[n] in self.routed_ponds for n in self.routed_ponds
        )
        max_share = float((peaks / self.zone_peak).max())
        self.tailwater = TailwaterTable(design, is_pond, max_share, self.in_series)
        # For each pond, an array for each storm.
        self.outflows: dict[int, list[Floats]] = {}
        self.levels: dict[int, list[Floats]] = {}

    def route(self) -> dict[int, PondDesign]:
        """Return the ponds, once those in series have felt each other."""
        for _ in range(PASSES_IN_SERIES):
            ponds = {}
            for number in self.from_the_top:
                if number in self.routed_ponds:
                    ponds[number] = self._route_pond(number)
                else:
                    self._route_volume(number)
            if not any(map(self._is_backed_up, self.routed_ponds)):
                break
        return ponds

    def _is_backed_up(self, number: int) -> bool:
        """Tell whether the pond below this one rises high enough to hinder it."""
        below = int(self.zones.pond_below[number])
        harmless = self.tailwater.find_harmless_level(number, below)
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

    def _route_pond(self, number: int) -> PondDesign:
        router, site = self._make_router(number), self.sites[number]
        routed: list[RoutedStorm]
        if stage_area := site.sewer.stage_area:
            size, invert, floor = (
                site.sewer.orifice_diameter,
                site.sewer.orifice_invert,
                stage_area[0][0],
            )
            outlet = site.make_outlet(size, floor if invert is None else invert)
            rating = router.rate(outlet, floor, stage_area[-1][0])
            routed = router.route(stage_area, rating, router.storms)
        else:
            _, size, rating, stage_area, routed = size_pond(router, self.limits[number])
        self.outflows[number] = [each.outflow for each in routed]
        self.levels[number] = [each.level for each in routed]
        return router.describe(stage_area, size, rating.outlet, routed)

    def _make_router(self, number: int) -> PondRouter:
        """Return the pond's storms, each with the backwater that it meets at each time."""
        zones, site = self.zones, self.sites[number]
        zone, below = zones.of_pipe[number], int(zones.pond_below[number])
        level_step = LEVEL_STEP_FEET * site.problem.units.foot
        harmless = self.tailwater.find_harmless_level(number, below)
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
        backwaters = [
            self.tailwater.look_up(number, share, below, level) for share, level in places
        ]
        return PondRouter(site, storms, backwaters)
