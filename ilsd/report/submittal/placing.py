"""Place labels on a plan so that none covers another. Lengths are in points."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

Point = tuple[float, float]
_CELL = 60.0  # about a label's length, so that each is compared with only its neighbours


class LabelBox(NamedTuple):
    """A rectangle about a middle, turned anticlockwise by `angle` radians."""

    x: float
    y: float
    width: float
    height: float
    angle: float = 0.0

    def reach(self, direction: float) -> float:
        """Return how far the box extends from its middle along a direction."""
        turn = direction - self.angle
        return (self.width * abs(math.cos(turn)) + self.height * abs(math.sin(turn))) / 2

    def overlaps(self, other: "LabelBox") -> bool:
        """Say whether the two share any ground: whether no side of either separates them.

        >>> box = LabelBox(0, 0, 10, 2)
        >>> box.overlaps(LabelBox(0, 4, 10, 2)), box.overlaps(LabelBox(0, 4, 10, 2, math.pi / 2))
        (False, True)
        """
        dx, dy = other.x - self.x, other.y - self.y
        sides = (box.angle + turn for box in (self, other) for turn in (0.0, math.pi / 2))
        return all(
            abs(dx * math.cos(side) + dy * math.sin(side)) < self.reach(side) + other.reach(side)
            for side in sides
        )


def box_along(start: Point, end: Point, thickness: float) -> LabelBox:
    """Return the box that a line fills, turned so that text along it reads upright."""
    (x, y), (to_x, to_y) = sorted([start, end])
    angle = math.atan2(to_y - y, to_x - x)
    return LabelBox((x + to_x) / 2, (y + to_y) / 2, math.dist(start, end), thickness, angle)


class TakenGround:
    """The boxes that are on a sheet already."""

    def __init__(self, width: float, height: float) -> None:
        self._width, self._height = width, height
        self._cells: defaultdict[tuple[int, int], list[LabelBox]] = defaultdict(list)

    def add(self, box: LabelBox) -> None:
        """Take the ground under a box."""
        for cell in self._cells_under(box):
            self._cells[cell].append(box)

    def is_free(self, box: LabelBox) -> bool:
        """Say whether a box lies wholly on the sheet, and over nothing that is there."""
        across, up = box.reach(0.0), box.reach(math.pi / 2)
        if not (across <= box.x <= self._width - across and up <= box.y <= self._height - up):
            return False
        return not any(
            box.overlaps(b) for cell in self._cells_under(box) for b in self._cells[cell]
        )

    def _cells_under(self, box: LabelBox) -> Iterator[tuple[int, int]]:
        def cells(middle: float, reach: float, limit: float) -> range:
            low, high = max(middle - reach, 0.0), min(middle + reach, limit)
            return range(int(low // _CELL), int(high // _CELL) + 1)

        for column in cells(box.x, box.reach(0.0), self._width):
            for row in cells(box.y, box.reach(math.pi / 2), self._height):
                yield column, row


def spots_around(
    at: Point, width: float, height: float, gaps: Iterable[float]
) -> Iterator[LabelBox]:
    """Yield level boxes on rings about a point, the nearest first and corners before sides."""
    for gap in gaps:
        for across, up in ((1, 1), (-1, 1), (1, -1), (-1, -1), (0, 1), (0, -1), (1, 0), (-1, 0)):
            clear = gap / math.hypot(across, up)
            x, y = at[0] + across * (clear + width / 2), at[1] + up * (clear + height / 2)
            yield LabelBox(x, y, width, height)


def spots_beside(pipe: LabelBox, width: float, height: float) -> Iterator[LabelBox]:
    """Yield boxes that lie along a pipe, on either side, from its middle outward."""
    cos, sin, off = math.cos(pipe.angle), math.sin(pipe.angle), (pipe.height + height) / 2 + 0.5
    spare = pipe.width - width
    for share in (0.0, -0.15, 0.15, -0.3, 0.3) if spare > 0 else ():
        along = share * spare
        for side in (off, -off):
            x, y = pipe.x + along * cos - side * sin, pipe.y + along * sin + side * cos
            yield LabelBox(x, y, width, height, pipe.angle)
