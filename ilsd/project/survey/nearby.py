"""Find what lies near a point, without comparing it with everything."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise, product
from typing import Generic, TypeVar

from ilsd.project.survey.records import Point

_Item = TypeVar("_Item")
# A line that crosses more cells has a stray vertex, and is filed only at that many points.
_MOST_STEPS = 1000


class PlanIndex(Generic[_Item]):
    """Items filed by the square cells of the plan that they lie in."""

    def __init__(self, cell_width: float) -> None:
        self._width = cell_width
        self._cells: dict[tuple[int, int], dict[_Item, None]] = defaultdict(dict)

    def add(self, item: _Item, path: Sequence[Point]) -> None:
        """File an item at one point, or all along a line."""
        self._cells[self._locate(path[0])][item] = None
        for start, end in pairwise(path):
            steps = min(math.ceil(math.dist(start, end) / self._width), _MOST_STEPS)
            for step in range(1, steps + 1):
                self._cells[self._locate(interpolate(start, end, step / steps))][item] = None

    def list_near(self, point: Point) -> list[_Item]:
        """Return every item within half a cell's width of the point, and some that are further."""
        column, row = self._locate(point)
        around = product((column - 1, column, column + 1), (row - 1, row, row + 1))
        return list(dict.fromkeys(item for cell in around for item in self._cells.get(cell, ())))

    def _locate(self, point: Point) -> tuple[int, int]:
        return math.floor(point[0] / self._width), math.floor(point[1] / self._width)


def interpolate(start: Point, end: Point, share: float) -> Point:
    """Return the point that lies this share of the way from one to the other."""
    return start[0] + share * (end[0] - start[0]), start[1] + share * (end[1] - start[1])


def cut_path(path: Sequence[Point], point: Point) -> tuple[float, list[Point], list[Point]]:
    """Return how far the point is from a line, and the line's parts before and after it.

    >>> cut_path([(0, 0), (10, 0), (10, 5)], (4, 3))
    (3.0, [(0, 0), (4.0, 0.0)], [(4.0, 0.0), (10, 0), (10, 5)])
    """
    feet = []
    for index, (start, end) in enumerate(pairwise(path)):
        dx, dy = end[0] - start[0], end[1] - start[1]
        along = ((point[0] - start[0]) * dx + (point[1] - start[1]) * dy) / (dx**2 + dy**2 or 1.0)
        foot = interpolate(start, end, min(max(along, 0.0), 1.0))
        feet.append((math.dist(foot, point), index, foot))
    distance, index, foot = min(feet)
    return distance, [*path[: index + 1], foot], [foot, *path[index + 1 :]]
