"""Join the pipes that end on the side of another, as the leads of inlets often do."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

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
_Pipes = Mapping[SurveyedManhole, Sequence[SurveyedPipe]]


class _Cut(NamedTuple):
    """A main, with its line above and below the place where a point is nearest to it."""

    distance: float
    upper: list[Point]
    lower: list[Point]
    main: SurveyedPipe


def join_tees(network: SurveyedNetwork) -> bool:
    """Divide each pipe on which a dead end lies, and tell whether there was any."""
    foot = network.units.foot
    index: PlanIndex[SurveyedPipe] = PlanIndex(max(_CELL_WIDTH * foot, 2 * network.snap_distance))
    for pipe in network.pipes:
        if pipe.path:
            index.add(pipe, pipe.path)
    entering, leaving = network.map_entering(), network.map_leaving()
    names, count = {pipe.name for pipe in network.pipes}, len(network.pipes)

    def find_cut(manhole: SurveyedManhole) -> _Cut | None:
        above = {manhole, *(pipe.up for pipe in entering[manhole])}
        near = index.list_near(manhole.point) if manhole.point and not manhole.is_outfall else []
        mains = (pipe for pipe in near if pipe.down not in above and pipe.up is not manhole)
        return _find_nearest_cut(mains, manhole.point or (0.0, 0.0), network)

    for manhole in network.manholes.values():
        pipes, tee = leaving[manhole], manhole
        # A line that nothing directs may be drawn from the tee.
        alone = len(pipes) == 1 and not (entering[manhole] or manhole.is_listed)
        loose = alone and not pipes[0].is_directed
        if not (loose or (entering[manhole] and not pipes)) or not (cut := find_cut(manhole)):
            continue
        if loose and _is_free(end := pipes[0].down, entering, leaving):
            if (rival := find_cut(end)) and rival.distance <= cut.distance:
                continue  # both ends of a short lead are near the main
            # Its ids are right, and only the places that its line gave them are swapped.
            manhole.point, end.point, tee = end.point, manhole.point, end
            pipes[0].path = pipes[0].path[::-1]
        names.add(name := find_free_name(cut.main.name, names))
        part = _divide(network, cut, tee, name)
        index.add(part, part.path)
        leaving[tee].append(part)
        entering[part.down] = [part if p is cut.main else p for p in entering[part.down]]
    return len(network.pipes) > count


def _is_free(manhole: SurveyedManhole, entering: _Pipes, leaving: _Pipes) -> bool:
    """Tell whether a manhole was made for the end of one pipe, and has no other."""
    return not (manhole.is_listed or leaving[manhole]) and len(entering[manhole]) == 1


def _find_nearest_cut(
    mains: Iterable[SurveyedPipe], point: Point, network: SurveyedNetwork
) -> _Cut | None:
    """Return where the nearest main within the snap distance passes, if not at its very end."""
    cuts = (_Cut(*cut_path(main.path, point), main) for main in mains)
    within = [
        cut
        for cut in cuts
        if cut.distance <= network.snap_distance
        and min(map(measure_length, (cut.upper, cut.lower))) > SAME_PLACE * network.units.foot
    ]
    return min(within, key=lambda cut: cut.distance, default=None)


def _divide(network: SurveyedNetwork, cut: _Cut, tee: SurveyedManhole, name: str) -> SurveyedPipe:
    """End the main at the tee, and return its lower part as a pipe of this name."""
    _, upper, lower, main = cut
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
        if top is not None and bottom is not None:
            level = round(top + share * (bottom - top), 3)
            network.fill(pipe, key, level, "on the grade of the pipe, at a tee", "inverts filled")
    return part
