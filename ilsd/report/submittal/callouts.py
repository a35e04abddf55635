"""The blocks of text on a profile: one above each manhole, and one below each pipe."""

from collections.abc import Sequence
from typing import NamedTuple

from reportlab.lib.colors import Color, black
from reportlab.pdfgen.canvas import Canvas

from ilsd.model.network import Manhole
from ilsd.model.result import Design, SewerDesign
from ilsd.model.tree import feeders_of
from ilsd.report.marks import Element, Marks
from ilsd.report.printout.level_digits import choose_level_decimals
from ilsd.report.printout.tables import format_cells
from ilsd.report.submittal.blocks import FAILING
from ilsd.report.submittal.lettering import LINE_SPACING, draw_text, text_width, wrap_text
from ilsd.report.submittal.scales import station_text
from ilsd.report.tabulation import Row

SIZE = 6.5  # points; the smallest that reads well on a print
MAX_WIDTH = 125.0  # longer names wrap
GAP = 7.0  # between neighbours
MAX_INLETS_LISTED = 6  # the tabulation has them all
MAX_WRAPPED_LINES = 4  # of one name or remark; the tables have them whole


class CalloutLine(NamedTuple):
    """One line of a callout."""

    text: str
    bold: bool = False
    colour: Color = black


class Callout:
    """Lines of text, flush left, with their size in points."""

    def __init__(self, lines: Sequence[CalloutLine]) -> None:
        self.lines = []
        for line in lines:
            parts = wrap_text(line.text, MAX_WIDTH, SIZE, line.bold)
            if len(parts) > MAX_WRAPPED_LINES:
                parts = [parts[0], "…", parts[-1]]
            self.lines += [line._replace(text=part) for part in parts]
        self.width = max(text_width(line.text, SIZE, line.bold) for line in self.lines)
        self.height = len(self.lines) * SIZE * LINE_SPACING

    def draw(self, canvas: Canvas, middle: float, top: float) -> None:
        """Draw the lines, centred as a block on `middle`."""
        for number, line in enumerate(self.lines):
            canvas.setFillColor(line.colour)
            y = top - SIZE * (0.95 + LINE_SPACING * number)
            draw_text(canvas, middle - self.width / 2, y, line.text, SIZE, line.bold)


def spread_out(wanted: Sequence[float], widths: Sequence[float], room: float) -> list[float]:
    """Return a middle for each block, near the one wanted, with no two touching, within `room`.

    Blocks that would touch become one group, centred on the mean of their wishes.

    >>> spread_out([50.0, 50.0, 200.0], [13.0, 13.0, 13.0], 200.0)
    [40.0, 60.0, 190.0]
    """
    groups: list[list[int]] = []

    def place(group: list[int]) -> tuple[float, float]:
        start, width = 0.0, 0.0
        for k in group:
            start += (wanted[k] - width - (widths[k] + GAP) / 2) / len(group)
            width += widths[k] + GAP
        start = max(min(start, room - width), 0.0)
        return start, start + width

    for k in range(len(wanted)):
        groups.append([k])
        while len(groups) > 1 and place(groups[-2])[1] > place(groups[-1])[0]:
            groups[-2:] = [groups[-2] + groups[-1]]
    middles = []
    for group in groups:
        left = place(group)[0]
        for k in group:
            middles.append(left + (widths[k] + GAP) / 2)
            left += widths[k] + GAP
    return middles


class CalloutWriter:
    """Words the callouts of one design from its tabulation."""

    def __init__(self, design: Design, rows: Sequence[Row], marks: Marks) -> None:
        self._units, self._grounds = design.problem.units, design.problem.grounds()
        self._decimals = choose_level_decimals(design.problem)
        self._rows, self._marks = {row["upstream"]: row for row in rows}, marks
        self._feeders, self._relief = feeders_of(design.sewers), design.relief_barrels
        self._outlets = {o.manhole: design.problem.tailwater_at(o) for o in design.problem.outlets}
        self._stored = {sewer.upstream: sewer.storage for sewer in design.sewers if sewer.storage}
        self._ponds = {pond.id: pond for pond in design.ponds}

    def for_manhole(self, manhole: Manhole, station: float) -> Callout:
        """Return the name, station, rim, inverts and water level of a manhole."""
        name = f"{manhole} (outfall)" if manhole in self._outlets else str(manhole)
        texts = [f"Sta. {station_text(station, self._units)}"]
        texts.append(f"Rim {self._level(self._grounds[manhole])}")
        feeders = self._feeders[manhole]
        for sewer in feeders[:MAX_INLETS_LISTED]:
            size = self._rows[sewer.upstream]["size"]
            invert = self._level(sewer.downstream_invert)
            texts.append(f"Inv. in {invert} ({size} {self._units.size}, {sewer.id})")
        if len(feeders) > MAX_INLETS_LISTED:
            texts.append(f"{len(feeders) - MAX_INLETS_LISTED} more inlets: see the tabulation")
        if row := self._rows.get(manhole):
            texts.append(f"Inv. out {self._level(row['upstream_invert'])}")
            texts.append(f"Water {self._level(row['manhole_level'])}")
        elif self._outlets[manhole] is not None:
            texts.append(f"Tailwater {self._level(self._outlets[manhole])}")
        if manhole in self._stored:
            texts.append(f"Pond {self._stored[manhole]:,.0f} {self._units.volume}")
        if pond := self._ponds.get(manhole):
            texts.append(f"Floor {self._level(pond.floor)}")
            texts.append(f"High water {self._level(pond.max_level)}")
            if pond.orifice_diameter:
                texts.append(f"Orifice {pond.orifice_diameter:g} {self._units.size}")
        return self._assemble(name, texts, ("manhole", str(manhole)))

    def for_pipe(self, sewer: SewerDesign) -> Callout:
        """Return the length, size, slope, flow, HGL and EGL of a pipe, lower end first."""
        row, units = self._rows[sewer.upstream], self._units
        flow, capacity = format_cells(
            [sewer.design_flow, sewer.capacity], self._decimals.flow, fortran=False
        )
        texts = [
            f"{sewer.length:,.1f} {units.length} of {row['size']} {units.size}",
            f"at {row['slope_percent']:.3f}%",
            f"Q {flow} of {capacity} {units.flow}",
        ]
        for line in ("hgl", "egl"):
            if row[f"{line}_upstream"] is not None:
                ends = (self._level(row[f"{line}_{end}"]) for end in ("downstream", "upstream"))
                texts.append(f"{line.upper()} {' / '.join(ends)}")
        state = {"kept": " (existing)", "replaced": " (replaced)"}.get(sewer.action, "")
        if added := self._relief.get(sewer.id):
            state = f" (existing, with {added} relief)"
        return self._assemble(sewer.id + state, texts, ("sewer", sewer.id))

    def _assemble(self, name: str, texts: list[str], element: Element) -> Callout:
        marks = [
            CalloutLine(f"{word}: {', '.join(found[element])}", True, FAILING)
            for word, found in (("Fails", self._marks.failed), ("Guessed", self._marks.guessed))
            if element in found
        ]
        return Callout([CalloutLine(name, bold=True), *map(CalloutLine, texts), *marks])

    def _level(self, level: float | None) -> str:
        return format_cells([level], self._decimals.length, fortran=False)[0]
