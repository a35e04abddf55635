"""Break each run into panels that fit a sheet, and choose their scales. Lengths are in points."""

import math
import statistics
from collections.abc import Iterator
from itertools import accumulate

from ilsd.model.result import Design
from ilsd.model.tree import feeders_of
from ilsd.report.drawing import MAX_HEADROOM
from ilsd.report.submittal.callouts import GAP, CalloutWriter
from ilsd.report.submittal.lettering import text_width
from ilsd.report.submittal.placing import Point
from ilsd.report.submittal.runs import PipeRun
from ilsd.report.submittal.scales import round_up, standard_scale
from ilsd.report.water_surface import WaterSurfaces

PIPE_POINTS = 220.0  # the median pipe is drawn no longer than this: room for two callouts
EXAGGERATION = 10.0  # the usual ratio of the vertical scale to the horizontal
AXIS = 34.0  # left of the grid, for the elevations
END_ROOM = 18.0  # between the grid's edge and the end manholes
LEADER = 11.0  # between the grid and the callouts
STATION_BAND = 11.0  # under the grid
HEADING = 24.0
MAX_GRID_HEIGHT = 300.0  # a steep run is broken into parts, rather than drawn flat


class ProfileSet:
    """What the profiles of one design share: its water, its callouts and the usual scales."""

    def __init__(
        self, design: Design, water: WaterSurfaces, callouts: CalloutWriter, area: Point
    ) -> None:
        self.water, self.callouts, (self.width, self.height) = water, callouts, area
        self.units, self.grounds = design.problem.units, design.problem.grounds()
        self.feeders = feeders_of(design.sewers)
        self.ponds = {pond.id: pond for pond in design.ponds}
        self.floors = {
            m: min(s.downstream_invert for s in pipes) for m, pipes in self.feeders.items()
        }
        for sewer in design.sewers:
            lowest_in = self.floors.get(sewer.upstream, math.inf)
            self.floors[sewer.upstream] = min(lowest_in, sewer.upstream_invert)
        median = statistics.median(sewer.length for sewer in design.sewers)
        self.along = standard_scale(self.units, PIPE_POINTS / median)
        # At ten to one, a street of very long pipes would be flat, and one of short pipes huge.
        depth = statistics.median(
            self.grounds[s.upstream] - s.upstream_invert for s in design.sewers
        )
        depth = max(depth, 3 * self.units.foot)
        upright = min(max(EXAGGERATION * self.along.points, 40 / depth), 110 / depth)
        self.upright = standard_scale(self.units, upright)

    def break_run(self, run: PipeRun) -> Iterator["ProfilePanel"]:
        """Yield the run in as few parts as fit the sheet at the usual scales."""
        first = 0
        while first < len(run.sewers):
            panel = ProfilePanel(self, run, first, first + 1)
            while panel.stop < len(run.sewers):
                longer = ProfilePanel(self, run, first, panel.stop + 1)
                scales = longer.along, longer.upright
                if longer.width > self.width or scales != (self.along, self.upright):
                    break
                panel = longer
            yield panel
            first = panel.stop


class ProfilePanel:
    """The profile of the pipes `first` to `stop` of a run, with the lower end at the left."""

    def __init__(self, shared: ProfileSet, run: PipeRun, first: int, stop: int) -> None:
        self.shared, self.run, self.stop, self.sewers = shared, run, stop, run.sewers[first:stop]
        self.manholes = [self.sewers[0].downstream, *(sewer.upstream for sewer in self.sewers)]
        lengths = (sewer.length for sewer in run.sewers[:stop])
        self.stations = list(accumulate(lengths, initial=0.0))[first:]
        self.above = list(map(shared.callouts.for_manhole, self.manholes, self.stations))
        self.below = list(map(shared.callouts.for_pipe, self.sewers))
        self._choose_scales()
        drawn = self.along.points * (self.stations[-1] - self.stations[0])
        lettered = (sum(each.width + GAP for each in band) for band in (self.above, self.below))
        self.scales = f"Horizontal {self.along.text}, vertical {self.upright.text}"
        self.width = AXIS + max(drawn + 2 * END_ROOM, *lettered, text_width(self.scales, 7))
        self.origin = AXIS + (self.width - AXIS - drawn) / 2
        self.title = self._word_title(first)
        self.grid_bottom = max(each.height for each in self.below) + LEADER + STATION_BAND
        self.grid_top = self.grid_bottom + (self.high - self.low) * self.upright.points
        self.height = self.grid_top + LEADER + max(each.height for each in self.above)
        self.height += HEADING

    def _word_title(self, first: int) -> str:
        run = self.run
        if first:
            return f"Run {run.number}, continued"
        into = f", joins run {run.joins}" if run.joins else ""
        return f"Run {run.number}{into}" + (" (continues)" if self.stop < len(run.sewers) else "")

    def _choose_scales(self) -> None:
        """Take the usual scales, or the largest at which these pipes fit the sheet."""
        shared, units = self.shared, self.shared.units
        room = shared.width - AXIS - 2 * END_ROOM
        length = self.stations[-1] - self.stations[0]
        self.along = standard_scale(units, min(shared.along.points, room / length))
        pipes = [*self.sewers, *(s for m in self.manholes for s in shared.feeders[m])]
        levels = [z[manhole] for z in (shared.grounds, shared.floors) for manhole in self.manholes]
        levels += [z for s in pipes for z in (s.downstream_invert, s.downstream_crown)]
        levels += [z for s in self.sewers for z in (s.upstream_invert, s.upstream_crown)]
        ponds = [shared.ponds[manhole] for manhole in self.manholes if manhole in shared.ponds]
        levels += [level for pond in ponds for level in (pond.floor, min(pond.max_level, pond.rim))]
        low, high = min(levels), max(levels)
        water = max(shared.water.highest(sewer) for sewer in self.sewers)
        high = max(high, min(water, high + MAX_HEADROOM * (high - low)))
        lettering = max(c.height for c in self.above) + max(c.height for c in self.below)
        tallest = min(MAX_GRID_HEIGHT, shared.height - lettering - 140)
        self.upright = standard_scale(units, min(shared.upright.points, tallest / (high - low)))
        self.step = round_up(12 / self.upright.points)  # of the grid: its figures need 12 points
        self.low = self.step * math.floor(low / self.step - 0.2)
        self.high = self.step * math.ceil(high / self.step + 0.2)

    def point(self, station: float, level: float) -> Point:
        """Return the place on the panel of a station and an elevation."""
        x = self.origin + (station - self.stations[0]) * self.along.points
        return x, self.grid_bottom + (level - self.low) * self.upright.points
