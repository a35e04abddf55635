"""Turn the pipes that are drawn or listed against the flow."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from ilsd.project.survey.records import DOWN, UP, SurveyedManhole, SurveyedNetwork, SurveyedPipe

# The higher and the lower invert of each pipe that has both.
Levels = Mapping[SurveyedPipe, tuple[float, float]]
# A manhole with more pipes is a slip in the ids, and comparing them all would take long.
_MOST_COMPARED = 20


def turn_backward_pipes(network: SurveyedNetwork) -> None:
    """Turn each pipe whose neighbours show that it drains the other way.

    Real pipes do run uphill, so a pipe's own inverts are not enough. And one whose row names its
    ends is turned only if it also leads from a split or an outfall into a dead end, and uphill.
    """
    touching: dict[SurveyedManhole, list[SurveyedPipe]] = defaultdict(list)
    for pipe in network.pipes:
        touching[pipe.up].append(pipe)
        touching[pipe.down].append(pipe)
    levels = {pipe: ends for pipe in network.pipes if (ends := _get_levels(pipe))}
    # Those that only a line directs go first, so that their splits do not count against others.
    for pipe in sorted(network.pipes, key=lambda each: each.is_directed):
        above, below = (
            [other for other in touching[end][:_MOST_COMPARED] if other is not pipe]
            for end in (pipe.up, pipe.down)
        )
        from_split = pipe.up.is_outfall or any(other.up is pipe.up for other in above)
        stranded = from_split and not any(other.up is pipe.down for other in below)
        if (
            pipe.down.is_outfall
            or not pipe.exists
            or (pipe.is_directed and not (stranded and _climbs(pipe)))
        ):
            continue
        if not (above or pipe.up.is_outfall) and any(other.up is pipe.down for other in below):
            continue  # turned, it would lead from a split into a dead end
        if stranded and not (below or pipe.down.is_listed or pipe.is_directed):
            backward = not _lies_lowest(pipe, above, levels)
            reason = "as drawn it leads from a split to nothing, so it is taken for a lead"
        elif pipe in levels:
            backward = _levels_say_backward(pipe, above, below, levels)
            reason = "the inverts of the pipes at its ends show that it drains the other way"
        else:
            backward = stranded and not pipe.is_directed and _rims_say_backward(pipe, above, below)
            reason = "as drawn it leads from a split or an outfall into a dead end"
        if backward:
            _turn(pipe)
            course = f"{pipe.up.name} to {pipe.down.name}"
            network.note(pipe, "direction", course, reason, "pipes turned")


def _climbs(pipe: SurveyedPipe) -> bool:
    """Tell whether the pipe, or the ground above it, rises in the direction that it is given."""
    ends = (pipe.get(UP), pipe.get(DOWN)), (pipe.up.get("ground"), pipe.down.get("ground"))
    return any(top is not None and bottom is not None and bottom > top for top, bottom in ends)


def _get_levels(pipe: SurveyedPipe) -> tuple[float, float] | None:
    ends = ((UP, pipe.up), (DOWN, pipe.down))
    top, bottom = (pipe.row.values.get(key, manhole.get("invert")) for key, manhole in ends)
    return None if top is None or bottom is None else (max(top, bottom), min(top, bottom))


def _lies_lowest(pipe: SurveyedPipe, others: Sequence[SurveyedPipe], levels: Levels) -> bool:
    """Tell whether the pipe is known to lie below all those that it meets, as an outlet does."""
    known = [sum(levels[other]) for other in others if other in levels]
    return pipe in levels and bool(known) and sum(levels[pipe]) < min(known)


def _levels_say_backward(
    pipe: SurveyedPipe, above: Sequence[SurveyedPipe], below: Sequence[SurveyedPipe], levels: Levels
) -> bool:
    """Tell whether only higher pipes meet its downstream end, and it fits them better turned."""
    high, low = levels[pipe]
    at_top, at_bottom = (
        min((levels[other] for other in others if other in levels), key=sum, default=None)
        for others in (above, below)
    )
    if at_bottom and sum(at_bottom) <= high + low:
        return False
    if at_top and sum(at_top) >= high + low:
        # No lower pipe meets either end, so it drains to the one where the others end lower.
        return bool(at_bottom and at_top[1] < at_bottom[1])
    if at_top and at_bottom:
        return True
    # With one end to go by, it must also meet its neighbour better when it is turned.
    if at_top:
        return abs(low - at_top[0]) < abs(high - at_top[0])
    if at_bottom:
        return abs(high - at_bottom[1]) < abs(low - at_bottom[1])
    return pipe.up.is_outfall


def _rims_say_backward(
    pipe: SurveyedPipe, above: Sequence[SurveyedPipe], below: Sequence[SurveyedPipe]
) -> bool:
    top, bottom = pipe.up.get("ground"), pipe.down.get("ground")
    if pipe.up.is_outfall or top is None or bottom is None:
        return pipe.up.is_outfall or (bool(below) and all(other.up is pipe.up for other in above))
    return bottom > top


def _turn(pipe: SurveyedPipe) -> None:
    """Swap the pipe's ends, and leave its higher invert upstream."""
    pipe.up, pipe.down, pipe.path = pipe.down, pipe.up, pipe.path[::-1]
    top, bottom = pipe.get(UP), pipe.get(DOWN)
    if top is not None and bottom is not None:
        pipe.row.values |= {UP: max(top, bottom), DOWN: min(top, bottom)}
