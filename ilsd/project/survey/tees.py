"""Join the pipes that end on the side of another, as the leads of inlets often do."""

import math
from dataclasses import replace

from ilsd.files.layers.shapes import measure_length
from ilsd.project.survey.joining import SAME_PLACE
from ilsd.project.survey.nearby import PlanIndex, cut_path
from ilsd.project.survey.records import (
    DOWN,
    UP,
    Point,
    SurveyedManhole,
    SurveyedNetwork,
    SurveyedPipe,
    copy_row,
    find_free_name,
)

_CELL_WIDTH = 100.0  # feet; a usual pipe then lies in a few cells


def join_tees(network: SurveyedNetwork) -> bool:
    """Divide each pipe on which a dead end lies, and tell whether there was any."""
    foot = network.units.foot
    index: PlanIndex[SurveyedPipe] = PlanIndex(max(_CELL_WIDTH * foot, 2 * network.snap_distance))
    for pipe in network.pipes:
        if pipe.path:
            index.add(pipe, pipe.path)
    entering, leaving = network.map_entering(), network.map_leaving()
    names, count = {pipe.name for pipe in network.pipes}, len(network.pipes)
    for manhole in network.manholes.values():
        # A line that nothing directs may be drawn from the tee, and be turned later.
        loose = not entering[manhole] and not manhole.is_listed and len(leaving[manhole]) == 1
        loose = loose and not leaving[manhole][0].is_directed
        dead_end = entering[manhole] and not leaving[manhole]
        if manhole.point is None or manhole.is_outfall or not (dead_end or loose):
            continue
        above = {manhole, *(pipe.up for pipe in entering[manhole])}
        cuts = [
            (*cut_path(pipe.path, manhole.point), pipe)
            for pipe in index.list_near(manhole.point)
            if pipe.down not in above and pipe.up is not manhole
        ]
        cuts = [
            (distance, upper, lower, pipe)
            for distance, upper, lower, pipe in cuts
            if distance <= network.snap_distance
            and min(measure_length(upper), measure_length(lower)) > SAME_PLACE * foot
        ]
        if cuts:
            _, upper, lower, main = min(cuts, key=lambda cut: cut[0])
            names.add(name := find_free_name(main.name, names))
            part = _divide(network, main, manhole, upper, lower, name)
            index.add(part, part.path)
    return len(network.pipes) > count


def _divide(
    network: SurveyedNetwork,
    main: SurveyedPipe,
    tee: SurveyedManhole,
    upper: list[Point],
    lower: list[Point],
    name: str,
) -> SurveyedPipe:
    """End the main at the tee, and return its lower part as a pipe of this name."""
    share = measure_length(upper) / measure_length(main.path)
    part = replace(main, row=copy_row(main.row), up=tee, path=lower)
    network.pipes.append(part)
    part.row.values |= {"id": name, "length": main.length * (1 - share)}
    main.row.values["length"] = main.length * share
    main.down, main.path = tee, upper
    reason = f"the lower part of pipe {main.name}, on which manhole {tee.name} lies"
    network.note(part, "record", None, reason, "pipes divided at a tee")
    top, bottom = main.get(UP), main.get(DOWN)
    for pipe, key in ((main, DOWN), (part, UP)):
        pipe.row.values.pop(key, None)
        pipe.row.values.pop(key.replace("invert", "crown"), None)
        if top is not None and bottom is not None and math.isfinite(top + bottom):
            level = round(top + share * (bottom - top), 3)
            network.fill(pipe, key, level, "on the grade of the pipe, at a tee", "inverts filled")
    return part
