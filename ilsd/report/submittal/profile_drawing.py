"""Draw a profile: its grid, callouts, pipes and water. Lengths are in points."""

import math
from collections.abc import Iterator, Sequence

from reportlab.lib.colors import Color, HexColor, black, gray, white
from reportlab.platypus import Flowable

from ilsd.model.result import SewerDesign
from ilsd.report.drawing import ACTIONS, ENERGY, GROUND, WATER
from ilsd.report.submittal.callouts import spread_out
from ilsd.report.submittal.lettering import draw_text
from ilsd.report.submittal.placing import Point
from ilsd.report.submittal.profile import AXIS, END_ROOM, LEADER, STATION_BAND, ProfilePanel
from ilsd.report.submittal.scales import round_up, station_text

_GRID, _POND = HexColor("#dfe3e7"), HexColor("#cfe2f7")
KEY = (
    "Flow is from right to left. Brown: ground between rims. Blue: HGL. Dashed: EGL. Oval: another "
    "pipe. Blue box: pond. HGL, EGL: lower / upper end. Q: design flow, of the full capacity."
)


class ProfileDrawing(Flowable):
    """Draws one panel."""

    def __init__(self, panel: ProfilePanel) -> None:
        super().__init__()
        self._panel, self.width, self.height = panel, panel.width, panel.height

    def draw(self) -> None:
        self._draw_grid(self._panel)
        self._draw_callouts(self._panel)
        self._draw_ponds(self._panel)
        self._draw_works(self._panel)
        self._draw_water(self._panel)

    def _stroke(
        self, points: Sequence[Point], colour: Color, width: float, dash: Sequence[float] = ()
    ) -> None:
        path = self.canv.beginPath()
        path.moveTo(*points[0])
        for point in points[1:]:
            path.lineTo(*point)
        self.canv.setStrokeColor(colour)
        self.canv.setLineWidth(width)
        self.canv.setDash(list(dash))
        self.canv.drawPath(path)
        self.canv.setDash()

    def _draw_grid(self, panel: ProfilePanel) -> None:
        canvas, units = self.canv, panel.shared.units
        canvas.setFillColor(black)
        draw_text(canvas, AXIS, panel.height - 8, panel.title, 8.5, bold=True)
        draw_text(canvas, AXIS, panel.height - 17, panel.scales, 7)
        for k in range(round((panel.high - panel.low) / panel.step) + 1):
            level = panel.low + k * panel.step
            y = panel.point(0, level)[1]
            self._stroke([(AXIS, y), (panel.width, y)], _GRID, 0.4)
            draw_text(canvas, AXIS - 3, y - 2, f"{round(level, 6):.8g}", 6, align=1.0)
        step = round_up(45 / panel.along.points)  # room for a station's figures
        for k in range(math.ceil(panel.stations[0] / step), int(panel.stations[-1] / step) + 1):
            x = panel.point(k * step, 0)[0]
            self._stroke([(x, panel.grid_bottom), (x, panel.grid_top)], _GRID, 0.4)
            text = station_text(k * step, units).removesuffix(".00")
            draw_text(canvas, x, panel.grid_bottom - 8, text, 6, align=0.5)
        canvas.setStrokeColor(gray)
        canvas.rect(AXIS, panel.grid_bottom, panel.width - AXIS, panel.grid_top - panel.grid_bottom)

    def _draw_callouts(self, panel: ProfilePanel) -> None:
        at = [panel.point(station, 0)[0] for station in panel.stations]
        middles = [(lower + upper) / 2 for lower, upper in zip(at, at[1:], strict=False)]
        for band, wanted in ((panel.above, at), (panel.below, middles)):
            widths = [callout.width for callout in band]
            placed = spread_out([x - AXIS for x in wanted], widths, panel.width - AXIS)
            for k, (callout, x) in enumerate(zip(band, wanted, strict=True)):
                middle = AXIS + placed[k]
                if band is panel.above:
                    rim = panel.point(0, panel.shared.grounds[panel.manholes[k]])[1]
                    edge = panel.grid_top + LEADER
                    self._stroke([(x, rim), (x, panel.grid_top), (middle, edge - 2)], gray, 0.3)
                    callout.draw(self.canv, middle, edge + callout.height)
                else:
                    sewer, start = panel.sewers[k], panel.grid_bottom - STATION_BAND
                    y = panel.point(0, (sewer.upstream_invert + sewer.downstream_invert) / 2)[1]
                    self._stroke([(x, y), (x, panel.grid_bottom)], gray, 0.3)
                    self._stroke([(x, start), (middle, start - LEADER + 2)], gray, 0.3)
                    callout.draw(self.canv, middle, start - LEADER)

    def _draw_ponds(self, panel: ProfilePanel) -> None:
        """Draw each pond from its floor to its high water. Its width is not to scale."""
        self.canv.setFillColor(_POND)
        self.canv.setStrokeColor(HexColor(WATER))
        for manhole, station in zip(panel.manholes, panel.stations, strict=True):
            if pond := panel.shared.ponds.get(manhole):
                x, floor = panel.point(station, pond.floor)
                top = panel.point(station, min(pond.max_level, pond.rim))[1]
                self.canv.rect(x - END_ROOM + 2, floor, 2 * END_ROOM - 4, top - floor, fill=1)

    def _draw_works(self, panel: ProfilePanel) -> None:
        """Draw the pipes, the manholes, the laterals that enter them, and the ground."""
        canvas, grounds = self.canv, panel.shared.grounds
        canvas.setStrokeColor(black)
        canvas.setLineWidth(0.6)
        for sewer, lower, upper in _spans(panel):
            outline = canvas.beginPath()
            outline.moveTo(*panel.point(lower, sewer.downstream_invert))
            outline.lineTo(*panel.point(lower, sewer.downstream_crown))
            outline.lineTo(*panel.point(upper, sewer.upstream_crown))
            outline.lineTo(*panel.point(upper, sewer.upstream_invert))
            outline.close()
            canvas.setFillColor(HexColor(ACTIONS[sewer.action].fill))
            canvas.drawPath(outline, fill=1)
        canvas.setFillColor(white)
        in_run = {sewer.upstream for sewer in panel.run.sewers}
        for manhole, station in zip(panel.manholes, panel.stations, strict=True):
            x, floor = panel.point(station, panel.shared.floors[manhole])
            rim = panel.point(station, grounds[manhole])[1]
            canvas.rect(x - 3, floor, 6, rim - floor, fill=1)
            for lateral in panel.shared.feeders[manhole]:
                if lateral.upstream not in in_run:
                    ends = lateral.downstream_invert, lateral.downstream_crown
                    invert, crown = (panel.point(station, level)[1] for level in ends)
                    canvas.ellipse(x - 2, invert, x + 2, crown)
        rims = [
            panel.point(x, grounds[m]) for x, m in zip(panel.stations, panel.manholes, strict=True)
        ]
        self._stroke(rims, HexColor(GROUND), 1.1)

    def _draw_water(self, panel: ProfilePanel) -> None:
        frame = self.canv.beginPath()
        frame.rect(AXIS, panel.grid_bottom, panel.width - AXIS, panel.grid_top - panel.grid_bottom)
        self.canv.clipPath(frame, stroke=0)
        water = panel.shared.water
        for line, colour, width, dash in (
            (water.energy_grade, ENERGY, 0.6, (3, 2)),
            (water.hydraulic_grade, WATER, 1.0, ()),
        ):
            points = [
                panel.point(upper - distance, level)
                for sewer, _, upper in _spans(panel)
                for distance, level in reversed(line(sewer))
            ]
            if points:
                self._stroke(points, HexColor(colour), width, dash)


def _spans(panel: ProfilePanel) -> Iterator[tuple[SewerDesign, float, float]]:
    """Yield each pipe with the stations of its lower and upper ends."""
    return zip(panel.sewers, panel.stations, panel.stations[1:], strict=False)
