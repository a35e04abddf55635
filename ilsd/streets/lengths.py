"""The length of an inlet whose length is left blank. Feet and cfs."""

from bisect import bisect_left
from collections.abc import Callable, Sequence

from ilsd.streets.inlets import InletHydraulics

# The same in both unit systems, so that both give the same inlets.
STEP, SHORTEST, LONGEST = 0.5, 2.0, 50.0
_LENGTHS = [n * STEP for n in range(int(SHORTEST / STEP), int(LONGEST / STEP) + 1)]
CAPTURE = 0.7
LAST_CAPTURE, LAST_GRATE_CAPTURE = 1.0, 0.9  # where the bypass would leave the system


def _shortest(enough: Callable[[float], bool]) -> float:
    return _LENGTHS[min(bisect_left(_LENGTHS, True, key=enough), len(_LENGTHS) - 1)]


def sag_length(opening: InletHydraulics, flow: float, widest: float) -> float:
    """Return the shortest length of a sag inlet that keeps the spread within `widest`."""
    return _shortest(lambda length: opening.flow_at(widest, length) >= flow)


def capture_length(opening: InletHydraulics, flow: float) -> float:
    """Return the shortest length of an inlet on grade that catches its share of the flow."""
    inlet = opening.inlet
    last = LAST_GRATE_CAPTURE if inlet.has_grate else LAST_CAPTURE
    usual = last if inlet.bypass_to is None else CAPTURE
    share = usual if inlet.min_capture is None else inlet.min_capture
    return _shortest(lambda length: opening.bypass(flow, length) <= (1 - share) * flow)


def lengthen_inlets(
    openings: Sequence[InletHydraulics],
    flows: Sequence[float],
    lengths: Sequence[float],
    room: float,
) -> list[float]:
    """Return the lengths, grown until the bypasses together fit the `room` (cfs) below.

    Each step goes to the inlet that gains most by it. Nothing grows if nothing would do.
    """
    chosen = list(lengths)

    def bypass(index: int, length: float) -> float:
        return openings[index].bypass(flows[index], length)

    indices = range(len(chosen))
    if sum(bypass(index, LONGEST) for index in indices) > room:
        return chosen
    while sum(map(bypass, indices, chosen)) > room:
        best = max(
            (index for index in indices if chosen[index] < LONGEST),
            key=lambda index: bypass(index, chosen[index]) - bypass(index, chosen[index] + STEP),
        )
        chosen[best] += STEP
    return chosen
