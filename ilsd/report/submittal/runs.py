"""Divide a network into runs, each of which gets a profile and stations of its own."""

from collections import deque
from typing import NamedTuple

from ilsd.model.network import Manhole
from ilsd.model.result import Design, SewerDesign
from ilsd.model.tree import feeders_of


class PipeRun(NamedTuple):
    """Pipes end to end, from station 0 at an outfall or a junction up to a head manhole."""

    number: int
    sewers: list[SewerDesign]
    joins: int | None  # the run that it drains into, or None at an outfall


def divide_into_runs(design: Design) -> list[PipeRun]:
    """Return runs that hold every pipe once. At a junction a run follows the longest branch."""
    feeders = feeders_of(design.sewers)
    length_above: dict[Manhole, float] = {}  # from a pipe's lower end to its furthest head
    for sewer in reversed(design.sewers):
        above = (length_above[feeder.upstream] for feeder in feeders[sewer.upstream])
        length_above[sewer.upstream] = sewer.length + max(above, default=0.0)

    def longest_first(manhole: Manhole) -> list[SewerDesign]:
        return sorted(feeders[manhole], key=lambda sewer: -length_above[sewer.upstream])

    runs: list[PipeRun] = []
    for outlet in design.problem.outlets:
        starts: deque[tuple[SewerDesign, int | None]] = deque(
            (sewer, None) for sewer in longest_first(outlet.manhole)
        )
        while starts:
            first, joins = starts.popleft()
            run = PipeRun(len(runs) + 1, [first], joins)
            while branches := longest_first(run.sewers[-1].upstream):
                run.sewers.append(branches[0])
                starts.extend((lateral, run.number) for lateral in branches[1:])
            runs.append(run)
    return runs
