"""Give each pipe a manhole at both ends, by their ids and by where the lines are drawn."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence

from ilsd.files.tables.reader import Row
from ilsd.project.survey.nearby import PlanIndex
from ilsd.project.survey.records import (
    DOWN,
    UP,
    Point,
    SurveyedManhole,
    SurveyedNetwork,
    SurveyedPipe,
    find_free_name,
)

ENDS = ("from", "to")
# Feet. Points that a GIS has snapped together are nearer than this, and no two structures are.
SAME_PLACE = 0.3
# Feet. A line may stop at the wall of a chamber or tie in beside it, but further from the manhole
# that it names, the id is doubted; and beyond a long block, it cannot be right.
DOUBTFUL_DISTANCE, IMPOSSIBLE_DISTANCE = 30.0, 300.0


def list_manholes(
    network: SurveyedNetwork, manhole_rows: Sequence[Row], outfall_rows: Sequence[Row]
) -> dict[str, list[SurveyedManhole]]:
    """Add the listed manholes under names of their own, and return them by their listed ids."""
    by_id: dict[str, list[SurveyedManhole]] = defaultdict(list)
    taken = {row.values["id"] for row in (*manhole_rows, *outfall_rows) if "id" in row.values}
    for rows, prefix in ((manhole_rows, "MH"), (outfall_rows, "OF")):
        for row in rows:
            point = (row.values["x"], row.values["y"]) if len(row.pick("x", "y")) == 2 else None
            listed_id = row.values.get("id")
            is_outfall = rows is outfall_rows or row.values.get("outfall", "no") != "no"
            manhole = SurveyedManhole(row, listed_id or "", point, is_outfall)
            namesakes = by_id[listed_id] if listed_id else []
            if same := next((m for m in namesakes if _coincide(m, manhole, network)), None):
                same.row.values = row.values | same.row.values
                same.point, same.is_outfall = same.point or point, same.is_outfall or is_outfall
                reason = (
                    f"{row.layout.name_line(row.line)} lists it again, and only fills its blanks"
                )
                network.note(same, "record", None, reason, "manholes that are listed twice merged")
                continue
            if namesakes or not listed_id:
                manhole.name = find_free_name(listed_id or f"{prefix}{row.line.number}", taken)
                taken.add(manhole.name)
                why = f"another manhole is {listed_id} too" if listed_id else "it has no id"
                network.fill(manhole, "id", manhole.name, why, "ids made")
            namesakes.append(manhole)
            network.manholes[manhole.name] = manhole
    return by_id


def _coincide(one: SurveyedManhole, other: SurveyedManhole, network: SurveyedNetwork) -> bool:
    if one.point is None or other.point is None:
        return True
    return math.dist(one.point, other.point) <= network.snap_distance


class PipeJoiner:
    """Joins the rows of pipes to the manholes of a network, and makes those that it lacks."""

    def __init__(self, network: SurveyedNetwork, by_id: dict[str, list[SurveyedManhole]]) -> None:
        self._network, self._by_id = network, by_id
        self._index: PlanIndex[SurveyedManhole] = PlanIndex(2 * network.snap_distance)
        self._aliases: set[str] = set()  # unlisted ids that are taken for another manhole
        self._lone: set[str] = set()  # unlisted ids that only one pipe names
        for manhole in network.manholes.values():
            if manhole.point:
                self._index.add(manhole, [manhole.point])

    def join(self, rows: Sequence[Row], exists: Iterable[bool]) -> None:
        """Add a pipe for each row."""
        self._add_unlisted(rows)
        for row, existing in zip(rows, exists, strict=True):
            path = self._orient(row)
            points = (path[0], path[-1]) if path else (None, None)
            up, down = (self._find_named(row, end, p) for end, p in zip(ENDS, points, strict=True))
            up = up or self._find_by_place(row, "from", points[0], down)
            down = down or self._find_by_place(row, "to", points[1], up)
            pipe = SurveyedPipe(row, up, down, path, self._is_directed(row), existing)
            self._network.pipes.append(pipe)
            for end, manhole in zip(ENDS, (up, down), strict=True):
                self._note_end(pipe, end, manhole)

    def _is_directed(self, row: Row) -> bool:
        """Tell whether more than its line directs a pipe: an id that nothing else has does not."""
        return len(row.line.path) < 2 or not self._lone.issuperset(row.pick(*ENDS).values())

    def _add_unlisted(self, rows: Sequence[Row]) -> None:
        """Make each manhole that pipes name and no table lists, unless another stands there."""
        naming: dict[str, list[tuple[Row, str]]] = defaultdict(list)
        for row in rows:
            for end, name in row.pick(*ENDS).items():
                if not self._by_id.get(name):
                    naming[name].append((row, end))
        # The more pipes name it, the surer its place, by which the other lines are then turned.
        for name, uses in sorted(naming.items(), key=lambda item: -len(item[1])):
            if len(uses) == 1:
                self._lone.add(name)
            point = self._locate(uses)
            joined = {each for row, _ in uses for each in row.pick(*ENDS).values()}
            others = [manhole for each in joined for manhole in self._by_id.get(each, ())]
            # Two inlets may stand side by side, but a pipe's dead end belongs to what is beside it.
            dead_end = all(end == "to" for _, end in uses)
            within = self._network.snap_distance if dead_end else self._in_units(SAME_PLACE)
            if manhole := self._find_nearest(point, within, others):
                self._aliases.add(name)
            else:
                manhole = self._make(
                    name, point, uses[0][0], "a pipe names it, but it is not listed"
                )
            self._by_id[name] = [manhole]

    def _locate(self, uses: Sequence[tuple[Row, str]]) -> Point | None:
        """Return the end that most of these lines share, or else the one that is so named."""
        drawn = [(self._orient(row), end) for row, end in uses[:20] if len(row.line.path) > 1]
        named = [path[0 if end == "from" else -1] for path, end in drawn]
        opposite = [path[-1 if end == "from" else 0] for path, end in drawn]
        within = self._in_units(SAME_PLACE)

        def count_lines(point: Point) -> int:
            ends = zip(named, opposite, strict=True)
            return sum(min(math.dist(point, a), math.dist(point, b)) <= within for a, b in ends)

        return max([*named, *opposite], key=count_lines, default=None)

    def _orient(self, row: Row) -> Sequence[Point]:
        """Return the row's line from its `from` to its `to`, however it is drawn."""
        path = row.line.path
        if len(path) < 2:
            return ()
        as_drawn = self._miss(row, "from", path[0]) + self._miss(row, "to", path[-1])
        turned = self._miss(row, "from", path[-1]) + self._miss(row, "to", path[0])
        return path[::-1] if turned < as_drawn else path

    def _miss(self, row: Row, end: str, point: Point) -> float:
        """Return how far the point is from the manhole that this end names; 0 if not known."""
        places = [m.point for m in self._by_id.get(row.values.get(end, ""), ()) if m.point]
        distance = min((math.dist(point, place) for place in places), default=0.0)
        return min(distance, self._in_units(DOUBTFUL_DISTANCE))  # a wrong id must not turn it

    def _find_named(self, row: Row, end: str, point: Point | None) -> SurveyedManhole | None:
        """Return the manhole that this end names, unless its line plainly ends somewhere else."""
        namesakes = self._by_id.get(row.values.get(end, ""))
        if not namesakes or point is None:
            return namesakes[0] if namesakes else None
        named = min(namesakes, key=lambda m: math.dist(point, m.point or point))
        if named.point is None:
            named.point = point
            self._index.add(named, [point])
        distance = math.dist(point, named.point)
        if distance <= self._in_units(DOUBTFUL_DISTANCE):
            return named
        impossible = distance > self._in_units(IMPOSSIBLE_DISTANCE) or not named.is_listed
        return None if impossible or self._find_nearest(point, None, []) else named

    def _find_by_place(
        self, row: Row, end: str, point: Point | None, other_end: SurveyedManhole | None
    ) -> SurveyedManhole:
        if point and (near := self._find_nearest(point, None, [other_end])):
            far_point = max(row.line.path[0], row.line.path[-1], key=lambda p: math.dist(p, point))
            # A short line may lie wholly within reach of the manhole at its other end.
            if other_end or math.dist(near.point or point, point) <= math.dist(
                near.point or point, far_point
            ):
                return near
        name = f"{row.values.get('id', row.line.number)}-{'up' if end == 'from' else 'down'}"
        return self._make(name, point, row, "a pipe ends here, where no manhole is listed")

    def _find_nearest(
        self, point: Point | None, within: float | None, but: Sequence[SurveyedManhole | None]
    ) -> SurveyedManhole | None:
        """Return the nearest manhole within this distance, by default the snap distance."""
        if point is None:
            return None
        near = [(math.dist(point, m.point or point), m) for m in self._index.list_near(point)]
        reach = self._network.snap_distance if within is None else within
        found = [(distance, m) for distance, m in near if distance <= reach and m not in but]
        return min(found, key=lambda pair: pair[0])[1] if found else None

    def _make(self, name: str, point: Point | None, row: Row, reason: str) -> SurveyedManhole:
        manhole = self._network.make_manhole(name, point, row)
        self._network.note(manhole, "record", None, reason, "manholes made")
        if point:
            self._index.add(manhole, [point])
        return manhole

    def _note_end(self, pipe: SurveyedPipe, end: str, manhole: SurveyedManhole) -> None:
        named = pipe.row.values.get(end)
        if named is None:
            how = "joined by position" if pipe.path else "it names no manhole, and has no line"
        elif named in self._aliases:
            how = f"manhole {named} is not listed; joined by position"
        elif manhole not in self._by_id[named]:
            how = f"the line ends far from manhole {named}; joined by position"
        else:
            return
        self._network.fill(pipe, end, manhole.name, how, "pipe ends joined")

    def _in_units(self, feet: float) -> float:
        return feet * self._network.units.foot


def turn_levels_of_lines(network: SurveyedNetwork) -> None:
    """Swap the inverts that were read from the ends of a line which is drawn against the flow."""
    for pipe in network.pipes:
        slot, drawn = pipe.row.layout.slots.get(UP), pipe.row.line.path
        if slot and slot.heading == "@start_z" and pipe.path and pipe.path[0] != drawn[0]:
            levels = {DOWN: pipe.row.values.pop(UP, None), UP: pipe.row.values.pop(DOWN, None)}
            pipe.row.values |= {key: level for key, level in levels.items() if level is not None}


def rename_repeated_pipes(network: SurveyedNetwork) -> None:
    """Give an id of its own to each pipe whose id an earlier one has."""
    taken, seen = {pipe.name for pipe in network.pipes}, set()
    for pipe in network.pipes:
        if (name := pipe.row.values.get("id")) and name in seen:
            taken.add(free := find_free_name(name, taken))
            network.fill(pipe, "id", free, f"another pipe is {name} too", "ids made")
        seen.add(name)
