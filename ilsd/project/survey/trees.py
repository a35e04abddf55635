"""Leave one pipe out of each manhole, and no loop: merge twins, and cut splits and loops."""

import math
from collections import defaultdict

from ilsd.project.survey.records import DOWN, UP, SurveyedManhole, SurveyedNetwork, SurveyedPipe


def merge_twins(network: SurveyedNetwork) -> None:
    """Make barrels of equal pipes between the same manholes, and drop what is no pipe at all."""
    alike: dict[tuple[object, ...], list[SurveyedPipe]] = defaultdict(list)
    kept = []
    for pipe in network.pipes:
        section = (pipe.get("diameter"), pipe.get("span"), pipe.row.values.get("shape", "circular"))
        twins = alike[pipe.up, pipe.down, pipe.exists, section]
        line = pipe.row.layout.name_line(pipe.row.line)
        if pipe.up is pipe.down:
            reason = f"{line} is left out, since it begins and ends at manhole {pipe.up.name}"
            network.note(pipe, "record", None, reason, "pipes left out")
        elif not twins:
            kept.append(pipe)
        elif not pipe.exists or ("id" in pipe.row.values and pipe.name in (t.name for t in twins)):
            reason = f"{line} is left out, since it repeats pipe {twins[0].name}"
            network.note(pipe, "record", None, reason, "pipes left out")
        else:
            barrels = sum(each.row.values.get("barrels", 1) for each in (twins[0], pipe))
            reason = f"its twin, pipe {pipe.name} ({line}), is taken to lie at the same levels"
            network.fill(twins[0], "barrels", barrels, reason, "twin pipes merged")
            for key, level in pipe.row.pick(UP, DOWN).items():
                if twins[0].get(key) is None:
                    network.fill(
                        twins[0], key, level, f"as its twin, pipe {pipe.name}", "inverts filled"
                    )
        twins.append(pipe)
    network.pipes = kept


def cut_splits_and_loops(network: SurveyedNetwork) -> None:
    """Let each manhole drain by one pipe. Any other stays, but starts at a manhole of its own."""
    leaving = {m: sorted(pipes, key=_rank) for m, pipes in network.map_leaving().items()}
    mains = {manhole: pipes[0] for manhole, pipes in leaving.items()}
    _open_loops(network, leaving, mains)
    for manhole, pipes in leaving.items():
        for pipe in pipes:
            if pipe is not (main := mains.get(manhole)):
                _cut(network, pipe, main)


def _rank(pipe: SurveyedPipe) -> tuple[float, float]:
    """Rank the lowest pipe first, since water finds it first, and then the largest."""
    invert = pipe.get(UP)
    return math.inf if invert is None else invert, -(pipe.get("diameter") or 0.0)


def _open_loops(
    network: SurveyedNetwork,
    leaving: dict[SurveyedManhole, list[SurveyedPipe]],
    mains: dict[SurveyedManhole, SurveyedPipe],
) -> None:
    """Change `mains` until every manhole drains to an end, by another pipe where there is one."""
    entering = network.map_entering()
    drained: set[SurveyedManhole] = set()
    spare: list[SurveyedPipe] = []  # into a manhole that drains, but no main

    def drain(manhole: SurveyedManhole) -> None:
        waiting = [manhole]
        while waiting:
            drained.add(below := waiting.pop())
            for pipe in entering[below]:
                if mains.get(pipe.up) is pipe:
                    waiting.append(pipe.up)
                else:
                    spare.append(pipe)

    for manhole in [each for each in entering if each not in leaving]:
        drain(manhole)
    for manhole in leaving:
        while manhole not in drained:
            spare[:] = [pipe for pipe in spare if pipe.up not in drained]
            if spare:
                way_out = min(spare, key=_rank)
                mains[way_out.up] = way_out
                drain(way_out.up)
            else:
                lowest = min(_find_loop(manhole, mains), key=_rank_as_outfall).up
                del mains[lowest]
                drain(lowest)


def _find_loop(
    manhole: SurveyedManhole, mains: dict[SurveyedManhole, SurveyedPipe]
) -> list[SurveyedPipe]:
    walked: dict[SurveyedManhole, int] = {}
    while manhole not in walked:
        walked[manhole] = len(walked)
        manhole = mains[manhole].down
    return [mains[each] for each in list(walked)[walked[manhole] :]]


def _rank_as_outfall(pipe: SurveyedPipe) -> tuple[bool, float, float]:
    rim = pipe.up.get("ground")
    return not pipe.up.is_outfall, _rank(pipe)[0], math.inf if rim is None else rim


def _cut(network: SurveyedNetwork, pipe: SurveyedPipe, main: SurveyedPipe | None) -> None:
    old = pipe.up
    pipe.up = network.make_manhole(f"{old.name}>{pipe.down.name}", old.point, pipe.row)
    pipe.up.row.values |= old.row.pick("ground", "invert")
    if main:
        why = f"all the flow of manhole {old.name} is sent down pipe {main.name}, and none this way"
    else:
        why = f"it closes a loop, which is cut at manhole {old.name}"
    network.fill(pipe, "from", pipe.up.name, why, "splits cut" if main else "loops cut")
