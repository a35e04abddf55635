"""Set aside the elevations that cannot be right, and fill inverts and rims from neighbours."""

from collections import defaultdict
from collections.abc import Iterator
from statistics import median
from typing import NamedTuple

import numpy as np

from ilsd.checks.ranges import ELEVATION
from ilsd.project.survey.records import DOWN, UP, SurveyedManhole, SurveyedNetwork, SurveyedPipe
from ilsd.project.survey.sizes import set_aside

# What databases hold for "unknown". Each counts as a level only if others lie near it.
_CODES = {0.0, -1.0, *(sign * nines for sign in (1.0, -1.0) for nines in (99, 999, 9999, 99999))}
_NEAR_OTHERS = 30.0  # feet
# Feet. Deeper than drop shafts go, so a level this far from all around it is a slip or a depth.
_FAR_FROM_NEIGHBOURS = 150.0
_ABOVE_GROUND = 15.0  # feet; a pipe may cross a ravine, but no higher than this above its manholes
# A common minimum grade for storm sewers: a pipe that is guessed steeper would carry more.
ASSUMED_GRADE = 0.005
# Feet of cover: what is taken where no surveyed manhole shows any, and the least that is guessed.
_USUAL_COVER, _LEAST_COVER = 3.0, 1.0
_DECIMALS = 3


class _KnownLevel(NamedTuple):
    """A surveyed level, and how far away it is along the pipes."""

    level: float
    distance: float
    manhole: SurveyedManhole

    def move(self, length: float) -> "_KnownLevel":
        return self._replace(distance=self.distance + length)


def _interpolate(above: _KnownLevel, below: _KnownLevel) -> float:
    share = above.distance / (above.distance + below.distance)
    return above.level + share * (below.level - above.level)


def _list_levels(
    network: SurveyedNetwork,
) -> Iterator[tuple[SurveyedManhole, SurveyedManhole | SurveyedPipe, str, float]]:
    """Yield each elevation: the manhole where it is, the record that holds it, its key, itself."""
    for manhole in network.manholes.values():
        for key, level in manhole.row.pick("ground", "invert").items():
            yield manhole, manhole, key, level
    for pipe in network.pipes:
        for key, level in pipe.row.pick(UP, DOWN).items():
            yield pipe.up if key == UP else pipe.down, pipe, key, level


def set_aside_wild_levels(network: SurveyedNetwork) -> None:
    """Blank the codes for "unknown", and each level that is far from all those around it."""
    for _, record, key, level in list(_list_levels(network)):
        if ELEVATION.fault(level):
            set_aside(record.row, key)
    foot, levels = network.units.foot, list(_list_levels(network))
    # A manhole's invert is sometimes its depth, so it is judged but does not judge.
    sure = [(at, z) for at, _, key, z in levels if key != "invert" and z not in _CODES]
    if not sure:
        return
    lowest, highest = np.percentile([z for _, z in sure], (1, 99), method="nearest")
    own: dict[SurveyedManhole, list[float]] = defaultdict(list)
    around: dict[SurveyedManhole, list[float]] = defaultdict(list)
    for manhole, level in sure:
        own[manhole].append(level)
    for pipe in network.pipes:
        for manhole in (pipe.up, pipe.down):
            around[manhole] += own[pipe.up][:10] + own[pipe.down][:10]
    usual = {manhole: median(near) for manhole, near in around.items() if len(near) >= 3}
    for manhole, record, key, level in levels:
        outside = max(lowest - level, level - highest)
        off = abs(level - usual[manhole]) if manhole in usual else outside
        if off > (_NEAR_OTHERS if level in _CODES else _FAR_FROM_NEIGHBOURS) * foot:
            set_aside(record.row, key)
    for pipe in network.pipes:
        _set_aside_flying_pipe(pipe, usual, _ABOVE_GROUND * foot)


def _set_aside_flying_pipe(
    pipe: SurveyedPipe, usual: dict[SurveyedManhole, float], height: float
) -> None:
    """Blank the inverts that stand this high above the rims, unless a rim is what is wrong."""
    # Water runs down, so the upstream rim also bounds a downstream end that has none.
    for key, manhole in ((UP, pipe.up), (DOWN, pipe.down)):
        invert, rim = pipe.get(key), manhole.row.values.get("ground", pipe.up.get("ground"))
        if invert is None or rim is None or manhole not in usual:
            continue
        if invert > rim + height and abs(invert - usual[manhole]) > abs(rim - usual[manhole]):
            set_aside(pipe.row, key)


class LevelFiller:
    """Fills the inverts and rims of a network that is made of trees, and has all its sizes."""

    def __init__(self, network: SurveyedNetwork) -> None:
        self._network, self._order = network, network.sort_downhill()
        self._entering = network.map_entering()
        self._leaving = {pipe.up: pipe for pipe in network.pipes}
        self._inverts: dict[SurveyedManhole, tuple[float, str]] = {}  # with how each was found
        for pipe in network.pipes:
            self._read_crowns(pipe)
        covers = [
            rim - invert - self._get_rise(pipe)
            for pipe in network.pipes
            if (rim := pipe.up.get("ground")) is not None and (invert := pipe.get(UP)) is not None
        ]
        foot = network.units.foot
        self._cover = max(median(covers), _LEAST_COVER * foot) if covers else _USUAL_COVER * foot

    def fill(self) -> None:
        """Fill every level that any surveyed one can be carried to."""
        rims = self._carry_rims()
        self._grade_downhill()
        self._grade_uphill()
        self._bury_below(rims)
        for pipe in self._network.pipes:
            for key, manhole in ((UP, pipe.up), (DOWN, pipe.down)):
                if pipe.exists and pipe.get(key) is None and manhole in self._inverts:
                    self._fill_invert(pipe, key, manhole)
        for manhole in self._order:
            if manhole.get("ground") is None:
                self._fill_rim(manhole, rims.get(manhole))
        # Where pipes are still to be designed, only a guessed rim may be left to go by.
        for manhole in (*self._order, *reversed(self._order)):
            ends = (end for pipe in self._list_pipes(manhole) for end in (pipe.up, pipe.down))
            known = next((end for end in ends if "ground" in end.row.values), None)
            if known and manhole.get("ground") is None:
                how = f"as the rim of manhole {known.name}"
                self._fill_rim(manhole, (known.row.values["ground"], how))

    def _get_rise(self, pipe: SurveyedPipe) -> float:
        return (pipe.get("diameter") or 0.0) / self._network.units.sizes_per_length

    def _read_crowns(self, pipe: SurveyedPipe) -> None:
        for key in (UP, DOWN):
            crown = pipe.get(key.replace("invert", "crown"))
            if pipe.exists and crown is not None:
                pipe.row.values.setdefault(key, crown - self._get_rise(pipe))

    def _grade_downhill(self) -> None:
        """Find the invert of each manhole that has a surveyed one at it or somewhere above."""
        below: dict[SurveyedManhole, _KnownLevel] = {}
        for manhole in reversed(self._order):
            pipe = self._leaving.get(manhole)
            if pipe and (level := pipe.get(UP)) is not None:
                self._inverts[manhole] = level, f"as the pipe that leaves manhole {manhole.name}"
            elif (level := manhole.get("invert")) is not None:
                self._inverts[manhole] = level, f"as the invert of manhole {manhole.name}"
            if manhole in self._inverts:
                below[manhole] = _KnownLevel(self._inverts[manhole][0], 0.0, manhole)
            elif pipe and (level := pipe.get(DOWN)) is not None:
                below[manhole] = _KnownLevel(level, pipe.length, pipe.down)
            elif pipe and pipe.down in below:
                below[manhole] = below[pipe.down].move(pipe.length)
        for manhole in self._order:
            if manhole not in self._inverts:
                arrivals = [self._arrive(p, below.get(manhole)) for p in self._entering[manhole]]
                if found := list(filter(None, arrivals)):
                    self._inverts[manhole] = min(found)

    def _arrive(self, pipe: SurveyedPipe, below: _KnownLevel | None) -> tuple[float, str] | None:
        """Return the invert at which a pipe arrives, and how it was found."""
        if (level := pipe.get(DOWN)) is not None:
            return level, f"as the lowest pipe that enters manhole {pipe.down.name}"
        if pipe.up not in self._inverts:
            return None
        above = _KnownLevel(self._inverts[pipe.up][0], pipe.length, pipe.up)
        if below:
            how = f"on a straight grade from manhole {pipe.up.name} to {below.manhole.name}"
            return _interpolate(above, below), how
        how = f"falling at {ASSUMED_GRADE:.1%} from manhole {pipe.up.name}"
        return above.level - ASSUMED_GRADE * pipe.length, how

    def _grade_uphill(self) -> None:
        """Find the invert of each manhole that has surveyed ones only below it."""
        for manhole in reversed(self._order):
            pipe = self._leaving.get(manhole)
            if manhole in self._inverts or not pipe or pipe.down not in self._inverts:
                continue
            bottom = pipe.row.values.get(DOWN, self._inverts[pipe.down][0])
            how = f"rising at {ASSUMED_GRADE:.1%} from manhole {pipe.down.name}"
            choices = [(bottom + ASSUMED_GRADE * pipe.length, how)]
            if (rim := manhole.get("ground")) is not None:
                choices.append(self._bury(manhole, rim))
            self._inverts[manhole] = max(choices)

    def _bury_below(self, rims: dict[SurveyedManhole, tuple[float, str]]) -> None:
        """Find the inverts of the trees that have none, from the ground."""
        for manhole in self._order:
            rim = manhole.row.values.get("ground", rims.get(manhole, (None,))[0])
            if manhole not in self._inverts and rim is not None:
                arrivals = (self._arrive(pipe, None) for pipe in self._entering[manhole])
                self._inverts[manhole] = min([self._bury(manhole, rim), *filter(None, arrivals)])

    def _bury(self, manhole: SurveyedManhole, rim: float) -> tuple[float, str]:
        depth = self._cover + max(map(self._get_rise, self._list_pipes(manhole)))
        return rim - depth, f"at the usual cover below the rim of manhole {manhole.name}"

    def _list_pipes(self, manhole: SurveyedManhole) -> list[SurveyedPipe]:
        return [*self._entering[manhole], *filter(None, [self._leaving.get(manhole)])]

    def _fill_invert(self, pipe: SurveyedPipe, key: str, manhole: SurveyedManhole) -> None:
        if key not in pipe.row.layout.slots and manhole.get("invert") is not None:
            pipe.row.values[key] = manhole.get("invert")  # as in any table, and no guess
        else:
            level, how = self._inverts[manhole]
            self._network.fill(pipe, key, round(level, _DECIMALS), how, "inverts filled")

    def _carry_rims(self) -> dict[SurveyedManhole, tuple[float, str]]:
        """Return a first guess of each rim, from the surveyed rims alone."""
        above: dict[SurveyedManhole, _KnownLevel] = {}
        below: dict[SurveyedManhole, _KnownLevel] = {}
        for manhole in self._order:
            known = [above[p.up].move(p.length) for p in self._entering[manhole] if p.up in above]
            if (rim := manhole.get("ground")) is not None:
                above[manhole] = below[manhole] = _KnownLevel(rim, 0.0, manhole)
            elif known:
                above[manhole] = min(known, key=lambda each: each.distance)
        rims: dict[SurveyedManhole, tuple[float, str]] = {}
        for manhole in reversed(self._order):
            pipe = self._leaving.get(manhole)
            if manhole not in below and pipe and pipe.down in below:
                below[manhole] = below[pipe.down].move(pipe.length)
            top, bottom = above.get(manhole), below.get(manhole)
            if top and bottom and top.distance:
                how = (
                    f"on a straight grade from manhole {top.manhole.name} to {bottom.manhole.name}"
                )
                rims[manhole] = _interpolate(top, bottom), how
            elif top and not (bottom or pipe) and (end := self._follow_pipe_down(manhole, top)):
                rims[manhole] = end
            elif nearest := top or bottom:
                rims[manhole] = nearest.level, f"as the rim of manhole {nearest.manhole.name}"
            elif pipe and pipe.down in rims:
                rims[manhole] = rims[pipe.down][0], f"as the rim of manhole {pipe.down.name}"
        return rims | self._borrow_rims([m for m in self._order if m not in rims])

    def _follow_pipe_down(
        self, outfall: SurveyedManhole, top: _KnownLevel
    ) -> tuple[float, str] | None:
        """Return the ground at an outfall, where it falls toward the water as its pipe does."""
        arrivals = [z for pipe in self._entering[outfall] if (z := pipe.get(DOWN)) is not None]
        start = self._leaving[top.manhole].get(UP)
        if start is None or not arrivals or min(arrivals) >= start:
            return None
        return top.level - start + min(arrivals), f"as deep as manhole {top.manhole.name}"

    def _borrow_rims(
        self, unknown: list[SurveyedManhole]
    ) -> dict[SurveyedManhole, tuple[float, str]]:
        """Return the nearest rim in plan, for the trees that have no level of any kind."""
        levelled = {at for at, *_ in _list_levels(self._network)}
        for manhole in self._order:
            if manhole in levelled and manhole in self._leaving:
                levelled.add(self._leaving[manhole].down)
        for manhole in reversed(self._order):
            if manhole in self._leaving and self._leaving[manhole].down in levelled:
                levelled.add(manhole)
        known = [m for m in self._network.manholes.values() if m.point and "ground" in m.row.values]
        points, rims = np.array([manhole.point for manhole in known]), {}
        for manhole in unknown if known else ():
            if manhole not in levelled and manhole.point:
                nearest = known[np.square(points - manhole.point).sum(axis=1).argmin()]
                how = f"as the nearest rim, that of manhole {nearest.name}"
                rims[manhole] = nearest.row.values["ground"], how
        return rims

    def _fill_rim(self, manhole: SurveyedManhole, carried: tuple[float, str] | None) -> None:
        crowns = [
            invert + self._get_rise(pipe)
            for pipe in self._list_pipes(manhole)
            if (invert := pipe.get(UP if pipe.up is manhole else DOWN)) is not None
        ]
        least = _LEAST_COVER * self._network.units.foot
        if crowns and (carried is None or carried[0] < max(crowns) + least):
            carried = max(crowns) + self._cover, "at the usual cover above its highest pipe"
        if carried:
            rim, how = carried
            self._network.fill(manhole, "ground", round(rim, _DECIMALS), how, "rims filled")
