"""Route one pond through every storm, and describe the worst."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ilsd.model.arrays import Floats
from ilsd.model.network import StageArea
from ilsd.model.ponds import PondDesign, PondHydrograph
from ilsd.ponds.level_pool import route_level_pool
from ilsd.ponds.outlet import Backwater, PondOutlet
from ilsd.ponds.shape import find_volume
from ilsd.ponds.site import PondSite

# The levels of a rating, as shares of the depth. An orifice's flow goes with the root of its head,
# so these give it even steps.
_DEPTH_SHARES = np.linspace(0.0, 1.0, 49) ** 2
# A pond that overflows is routed on as if its sides went straight up: these are feet over its top.
_OVERFLOW_FEET = np.array([0.25, 0.5, 1, 2, 4, 8, 16, 32])
# A pond has drained when only this share of the storm's stored water is left.
DRAINED_SHARE = 0.01


class PondStorm(NamedTuple):
    """One storm sends this `inflow` to a pond, at these `minutes`.

    backwater: for each time, the case of the router's `backwater` that then holds.
    """

    duration: float | None
    is_check: bool
    minutes: Floats
    inflow: Floats
    backwater: list[int]


class RoutedStorm(NamedTuple):
    """A pond meets one storm like this. Each array has a value for each of the storm's times."""

    storm: PondStorm
    stored: Floats
    outflow: Floats
    level: Floats


class BuiltPond(NamedTuple):
    """A pond has this shape and outlet. The orifice's size is in in. or m, or None."""

    stage_area: StageArea
    orifice_size: float | None
    outlet: PondOutlet


class Rating(NamedTuple):
    """An outlet releases these flows at these `levels`: a list for each case of backwater."""

    outlet: PondOutlet
    levels: Floats
    flows: list[list[float]]


class PondRouter:
    """This routes trial shapes and outlets at one site, through the storms that reach it."""

    def __init__(self, site: PondSite, storms: Sequence[PondStorm], backwater: Backwater) -> None:
        self.site, self.storms, self.backwater = site, storms, backwater
        # Of the design storms, and of the check storms.
        self.peak_inflow = [
            max((float(each.inflow.max()) for each in storms if each.is_check == kind), default=0.0)
            for kind in (False, True)
        ]

    def rate(self, outlet: PondOutlet, floor: float, top: float) -> Rating:
        """Return the outlet's rating for a pond between these levels."""
        foot = self.site.problem.units.foot
        still = float(self.backwater.in_pipe[:, 0].min())
        empty = max(floor, outlet.invert, still)
        top = max(top, empty + foot / 10)
        levels = np.concatenate(
            [empty + (top - empty) * _DEPTH_SHARES, top + foot * _OVERFLOW_FEET]
        )
        if empty > floor + 1e-6:
            levels = np.append(floor, levels)
        flows = outlet.rate(levels, self.backwater)
        # An empty pond releases nothing, though its pipe may lie lower.
        flows[:, 0] = np.minimum(flows[:, 0], 0.0)
        return Rating(outlet, levels, flows.tolist())

    def route(
        self, stage_area: StageArea, rating: Rating, storms: Sequence[PondStorm]
    ) -> list[RoutedStorm]:
        """Return the pond's course in each of these storms. It starts at rest."""
        volumes, routed = find_volume(stage_area, rating.levels), []
        for storm in storms:
            ratings = [rating.flows[place] for place in storm.backwater]
            start = float(np.interp(storm.inflow[0], ratings[0], volumes))
            stored, outflow = route_level_pool(storm.minutes, storm.inflow, volumes, ratings, start)
            level = np.interp(stored, volumes, rating.levels)
            # The volume of an overflow can pass the end of the rating.
            level += np.maximum(stored - volumes[-1], 0.0) / stage_area[-1][1]
            routed.append(RoutedStorm(storm, stored, outflow, level))
        return routed

    def route_built(self, built: BuiltPond) -> list[RoutedStorm]:
        """Return the course of a pond whose shape and outlet are known, in every storm."""
        stage_area, _, outlet = built
        rating = self.rate(outlet, stage_area[0][0], stage_area[-1][0])
        return self.route(stage_area, rating, self.storms)

    def find_inflow_level(self, routed: RoutedStorm) -> float:
        """Return the level from which the grade line above must start, to cover this storm.

        That is the pond's level when the inflow is at its design peak. A lower inflow meets a
        fuller pond, but needs less head, by the square of the flow. Each moment is therefore
        turned into the level that would leave the manholes above as little room at the full peak.
        """
        limit, peak = self.site.max_level_above, self.peak_inflow[routed.storm.is_check]
        share = routed.storm.inflow / max(peak, 1e-12)
        # With no manhole above to protect, only the moment of the peak counts.
        room = np.clip(limit - routed.level, 0.0, 1e3)
        return float((routed.level - room * (1 / np.maximum(share, 1e-3) ** 2 - 1)).max())

    def describe(self, built: BuiltPond, routed: Sequence[RoutedStorm]) -> PondDesign:
        """Return the record of a pond that was routed through all its storms."""
        problem, sewer = self.site.problem, self.site.sewer
        stage_area, orifice_size, outlet = built
        in_design = [each for each in routed if not each.storm.is_check]
        fullest = max(in_design, key=lambda each: each.level.max())
        fastest = max(in_design, key=lambda each: each.outflow.max())
        in_check = [each for each in routed if each.storm.is_check]
        built_volume = float(find_volume(stage_area, stage_area[-1][0]))
        free_volume = sewer.existing_storage if sewer.existing else 0.0
        drain_time, hydrograph = _follow_draining(fullest)
        return PondDesign(
            id=sewer.upstream,
            existing=bool(sewer.stage_area),
            stage_area=stage_area,
            side_slope=None if sewer.stage_area else problem.side_slope_of(sewer),
            orifice_diameter=orifice_size,
            orifice_invert=outlet.invert,
            discharge_coefficient=outlet.coefficient,
            rim=min(sewer.ground, stage_area[-1][0]),
            standing_level=float(fullest.level[0]),
            inflow_level=max(map(self.find_inflow_level, routed)),
            max_level=float(fullest.level.max()),
            volume=float(find_volume(stage_area, fullest.level.max())),
            built_volume=built_volume,
            peak_inflow=self.peak_inflow[False],
            peak_outflow=float(fastest.outflow.max()),
            storm_duration=fullest.storm.duration,
            outflow_storm_duration=fastest.storm.duration,
            drain_time=drain_time,
            cost=problem.storage_price_of(sewer) * max(built_volume - free_volume, 0.0),
            check_level=max((float(each.level.max()) for each in in_check), default=None),
            check_outflow=max((float(each.outflow.max()) for each in in_check), default=None),
            hydrograph=hydrograph,
        )


def _follow_draining(routed: RoutedStorm) -> tuple[float | None, PondHydrograph]:
    """Return the minutes from the highest level until the pond has drained, and its course."""
    minutes, fullest = routed.storm.minutes, int(routed.stored.argmax())
    at_rest = max(routed.stored[0], routed.stored[-1])
    left = (routed.stored - at_rest) / max(routed.stored[fullest] - at_rest, 1e-12)
    end, drain_time = len(minutes) - 1, None
    settled = abs(routed.stored[-1] - routed.stored[-2]) <= 1e-4 * routed.stored[fullest]
    if settled:
        # The last of the water leaves as a parabola, whose root is straight.
        end = max(fullest, *np.flatnonzero(left > DRAINED_SHARE)[-1:] + 1, 1)
        roots = np.sqrt(np.maximum(left[[end, end - 1]], 0.0))
        drained = np.interp(DRAINED_SHARE**0.5, roots, minutes[[end, end - 1]])
        drain_time = max(float(drained - minutes[fullest]), 0.0)
    columns = minutes, routed.storm.inflow, routed.outflow, routed.level
    return drain_time, PondHydrograph(*(tuple(each[: end + 1].tolist()) for each in columns))
