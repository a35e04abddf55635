"""Tells what each node of a model is in the field: a manhole with a rim, a pond, or neither."""

import math
from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from ilsd.model.arrays import Floats
from ilsd.model.levels import WaterLevels
from ilsd.model.network import Sewer
from ilsd.model.swmm_model import SwmmLink, SwmmNode
from ilsd.model.units import Units
from ilsd.swmm.runnable import is_free
from ilsd.swmm.text import InputRow, ModelText, key

# A top this close above a crown, in feet, is that crown and no ground.
MIN_RIM_FEET = 0.1
# Many models make every manhole a storage node. The widest that is taken for one has this plan
# area, in square feet: that of a chamber 12 ft across.
MAX_MANHOLE_AREA = 113.0
# A chamber that holds less than this of its peak outflow cannot lower a storm's peak.
MIN_DETENTION_SECONDS = 180.0


def classify_nodes(
    model: ModelText,
    nodes: Mapping[str, SwmmNode],
    links: Mapping[str, SwmmLink],
    pipes: Mapping[str, Sewer],
    run: WaterLevels,
    units: Units,
) -> dict[str, SwmmNode]:
    """Return the nodes with `has_rim`, `is_pond` and `start_level`. `pipes` are the closed ones."""
    crowns, channels = defaultdict[str, list[float]](list), set()
    sections = model.named("XSECT")
    outflows = defaultdict[str, float](float)
    for name, link in links.items():
        outflows[link.upstream] += run.links[name].peak_flow
        if link.kind == "conduit":
            pipe = pipes.get(name)
            rise = sections[key(name)].number(2) if pipe is None else pipe.diameter or 0.0
            rise /= 1.0 if pipe is None else units.sizes_per_length
            crowns[link.upstream].append(link.upstream_invert + rise)
            crowns[link.downstream].append(link.downstream_invert + rise)
            if pipe is None and link.shape != "force_main":
                channels |= {link.upstream, link.downstream}
    channels -= {str(end) for pipe in pipes.values() for end in (pipe.upstream, pipe.downstream)}

    rows = {kind: model.named(kind) for kind in ("JUNC", "STORAGE", "OUTFALL", "DIVIDER")}
    classified = {}
    for name, node in nodes.items():
        depth, margin = node.ground - node.invert, MIN_RIM_FEET * units.foot
        has_rim = name not in channels and node.ground > max(crowns[name] or [-math.inf]) + margin
        if row := rows["STORAGE"].get(key(name)):
            is_pond = _is_pond(model, row, outflows[name], units)
            start = node.invert + row.number(3)
            node = node._replace(has_rim=has_rim or is_pond, is_pond=is_pond, start_level=start)
        elif row := rows["JUNC"].get(key(name)):
            is_stated = row.number(2) > depth - margin
            start = node.invert + row.number(3)
            node = node._replace(has_rim=has_rim and is_stated, start_level=start)
        elif row := rows["OUTFALL"].get(key(name)):
            stage = row.number(3) if row.begins(2, "FIXED") else node.invert
            node = node._replace(has_rim=False, start_level=None if is_free(row) else stage)
        else:
            node = node._replace(has_rim=has_rim)
        classified[name] = node
    return classified


def _is_pond(model: ModelText, row: InputRow, peak_outflow: float, units: Units) -> bool:
    """Tell whether a storage node is wider than a manhole, and large enough to detain its flow.

    A pond is wide at the top and a tank at the floor. A bulge between them stands for cellars.
    """
    # A curve often starts from a point, so the floor is taken a little way up.
    areas = _find_areas(model, row, row.number(2) * np.linspace(0.1, 1.0, 10))
    is_wide = max(areas[0], areas[-1]) > MAX_MANHOLE_AREA * units.foot**2
    return bool(is_wide and areas.mean() * row.number(2) > MIN_DETENTION_SECONDS * peak_outflow)


def _find_areas(model: ModelText, row: InputRow, depths: Floats) -> Floats:
    """Return a storage node's plan areas at these depths, in square feet or metres."""
    first, second, third = (row.number(k) for k in (5, 6, 7))
    if row.begins(4, "TABULAR"):
        curve = [each for each in model.sections["CURVE"] if each.word(0) == row.word(5)]
        numbers = [each.number(k, math.nan) for each in curve for k in range(1, len(each.words))]
        numbers = [number for number in numbers if not math.isnan(number)] or [0.0, 0.0]
        return np.asarray(np.interp(depths, numbers[0:-1:2], numbers[1::2]))
    if row.begins(4, "FUNCTIONAL"):
        with np.errstate(all="ignore"):
            return np.asarray(third + first * depths**second)
    has_side_slope = row.begins(4, "CONICAL") or row.begins(4, "PYRAMID")
    widening = 2 * depths * (third if has_side_slope else 0.0)
    corners = 1.0 if row.begins(4, "PYRAMID") else math.pi / 4
    return np.asarray(corners * (first + widening) * (second + widening))
