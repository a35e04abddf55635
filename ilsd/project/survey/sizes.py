"""Read the sizes and lengths of surveyed pipes as they were meant, and fill those that lack."""

import math
import re
from collections.abc import Sequence
from statistics import median, median_low

from ilsd.checks.ranges import RANGES
from ilsd.files.messages import Place
from ilsd.files.tables.reader import Row
from ilsd.files.tables.slots import get_cell
from ilsd.model.network import Sewer
from ilsd.model.units import Units
from ilsd.project.network import find_plan_scale
from ilsd.project.survey.records import DOWN, UP, SurveyedManhole, SurveyedNetwork, SurveyedPipe

# No pipe is 20 m wide, and none is 20 mm.
_SURELY_MILLIMETRES = 20.0
# Feet. No sewer is wider, so a larger size is a code for "unknown", such as 999 or 9999.
_WIDEST = 30.0
# Feet. The last resorts, where no pipe at all has a size or a length.
_USUAL_DIAMETER, _USUAL_LENGTH = 1.0, 100.0
_SHORTEST = 0.05  # feet; the least length that a problem may hold, in either system
_TWO_SIZES = re.compile(r"(\d+(?:\.\d+)?)\D{0,4}?[x×]\s*(\d+(?:\.\d+)?)\s*(?:mm|in\.?|\")?", re.I)
_SIZE_KEYS = ("diameter", "span", "height")


def clean_sizes(rows: Sequence[Row], units: Units) -> None:
    """Take sizes that can only be millimetres as such, and set aside what can be no size."""
    in_millimetres = 0
    for row in rows:
        if both := _TWO_SIZES.fullmatch(row.unread.get("diameter", "")):
            scale = float(row.layout.slots["diameter"].scale)
            rise, span = sorted(float(size) * scale for size in both.groups())
            row.values |= {"diameter": rise, "span": span}
        for key, size in row.pick(*_SIZE_KEYS).items():
            unit_stated = key in row.layout.slots and row.layout.slots[key].unit
            if units.name == "si" and size >= _SURELY_MILLIMETRES and not unit_stated:
                row.values[key] = size = round(size / 1000, 9)
                in_millimetres += 1
            if size > _WIDEST * units.foot * units.sizes_per_length:
                set_aside(row, key)
        for key, value in row.pick(*_SIZE_KEYS, "length", "roughness", "barrels").items():
            if RANGES[Sewer]["span" if key == "height" else key].fault(value):
                set_aside(row, key)
    if in_millimetres:
        text = f"{in_millimetres:,} sizes cannot be in metres, and are read as millimetres"
        rows[0].faults.warn(Place(rows[0].layout.file), text)


def set_aside(row: Row, key: str) -> None:
    """Blank a cell whose number cannot be right, and keep its text for the list of guesses."""
    value, slot = row.values.pop(key), row.layout.slots.get(key)
    cell = get_cell(row.line, slot.index) if slot else value
    row.unread[key] = f"{cell:.10g}" if isinstance(cell, float) else str(cell)


def exists(row: Row, layer_has_sizes: bool) -> bool:
    """Tell whether a pipe is in the ground. In a layer, a blank size is one that is not known."""
    if "to_design" in row.values:
        return not row.values["to_design"]
    signs = {"diameter", UP, DOWN}
    return layer_has_sizes or not signs.isdisjoint({*row.values, *row.unread})


def fill_lengths(network: SurveyedNetwork) -> None:
    """Give each pipe the length of its line, or the distance between its ends, or a usual one."""
    foot = network.units.foot
    known = [pipe.length for pipe in network.pipes if "length" in pipe.row.values]
    usual = median(known) if known else _USUAL_LENGTH * foot
    for pipe in network.pipes:
        length, how = pipe.get("length"), ""
        if length is None and (drawn := pipe.row.measure("length")):
            length, how = drawn, "measured along its line"
        elif length is None and (between := _measure_between(pipe, network.units)) is not None:
            length, how = between, "measured between its manholes"
        elif length is None:
            length, how = usual, "a usual length, since there is nothing to measure"
        if length < _SHORTEST * foot:
            length, how = foot, "its ends are at one place, and a pipe needs some length"
        if how.startswith("measured") and "length" not in pipe.row.unread:
            pipe.row.values["length"] = length  # as in any table, and no guess
        elif how:
            network.fill(pipe, "length", round(length, 3), how, "lengths filled")


def _measure_between(pipe: SurveyedPipe, units: Units) -> float | None:
    """Return the distance between a pipe's manholes, if their places are known in a length unit."""
    if pipe.up.point and pipe.down.point and (scale := find_plan_scale(pipe.up.row, units)):
        return math.dist(pipe.up.point, pipe.down.point) * scale
    return None


def fill_sizes(network: SurveyedNetwork) -> None:
    """Give a pipe without a size that of the largest pipe above, or at a head a usual one."""
    units, entering = network.units, network.map_entering()
    leaving = {pipe.up: pipe for pipe in network.pipes}
    at_heads = [size for p in network.pipes if not entering[p.up] and (size := p.get("diameter"))]
    last_resort = round(_USUAL_DIAMETER * units.foot * units.sizes_per_length, 1)
    usual = median_low(at_heads) if at_heads else last_resort
    order = [leaving[manhole] for manhole in network.sort_downhill() if manhole in leaving]
    next_size: dict[SurveyedManhole, float] = {}
    for pipe in reversed(order):
        next_size[pipe.up] = pipe.get("diameter") or next_size.get(pipe.down, math.inf)
    for pipe in order:
        if pipe.exists and pipe.get("diameter") is None:
            # The smaller choice, since a pipe that is guessed too large would hide a flood.
            above = max((feeder.get("diameter") or 0.0 for feeder in entering[pipe.up]), default=0)
            size = min(above or usual, next_size[pipe.up])
            how = "as the largest pipe above it" if above else "as is usual at the head of a line"
            how = how if size == (above or usual) else "as the next pipe below it"
            network.fill(pipe, "diameter", size, how, "sizes filled")


def settle_shapes(network: SurveyedNetwork) -> None:
    """Make each pipe's shape agree with the sizes that it has."""
    for pipe in network.pipes:
        values, kind = pipe.row.values, "shapes assumed"
        shape, span = values.get("shape"), values.get("span")
        if not pipe.exists:
            continue
        if "diameter" in pipe.row.unread and span and "diameter" in values:
            how = "the smaller of its two sizes is taken for its rise"
            network.fill(pipe, "diameter", values["diameter"], how, kind)
        if shape is None and span not in (None, values["diameter"]):
            # Of the shapes that ilsd knows, an arch carries the least for its rise and span.
            network.fill(pipe, "shape", "arch", "its span is not its rise", kind)
        elif shape == "box" and span is None:
            network.fill(pipe, "span", values["diameter"], "the box is taken to be square", kind)
        elif shape == "arch" and span is None:
            network.fill(pipe, "shape", "circular", "it is an arch, but has no span", kind)
        elif "shape" in pipe.row.unread:
            network.fill(pipe, "shape", "circular", "it is taken to be round", kind)
