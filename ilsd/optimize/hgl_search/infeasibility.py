"""Say why no design passes: which manhole, and what keeps its water up."""

from typing import NamedTuple

import numpy as np

from ilsd.model.arrays import Floats
from ilsd.model.errors import InfeasibleError
from ilsd.optimize.hgl_search.partial_designs import PartialDesigns, rows
from ilsd.optimize.hgl_search.rule import GradeLineRule
from ilsd.optimize.hgl_search.scheme import SearchWindow
from ilsd.optimize.hgl_search.sweep import DeadEnd
from ilsd.optimize.hgl_search.trial_pipes import trial_pipes

FREE_INVERTS = " network.free_inverts = true would let replaced sewers lie at other levels."


class Step(NamedTuple):
    """One sewer of the way up from a dead end."""

    sewer: int
    kept: bool
    flow: float
    capacity: float
    level: float  # in its manhole
    too_high: float
    surcharge: float
    head_lost: float  # beyond its own fall

    @property
    def excess(self) -> float:
        return max(self.too_high, self.surcharge)


def refuse_drowned_manholes(water: GradeLineRule) -> None:
    """No pipe helps a manhole that the tailwater alone overtops."""
    rules = water.stock.rules
    if not len(drowned := np.flatnonzero(water.tailwater > water.ceiling)):
        return
    worst = drowned[(water.tailwater - water.ceiling)[drowned].argmax()]
    sewer, problem = rules.sewers.records[worst], rules.problem
    others = f" (and at {len(drowned) - 1} more)" * (len(drowned) > 1)
    raise InfeasibleError(
        f"no design keeps the freeboard at manhole {sewer.upstream}{others}: the tailwater of "
        f"{_elevation(water, water.tailwater[worst])} stands above its ground, {sewer.ground:g}, "
        f"less the freeboard of {water.freeboard:g} {problem.units.length}."
    )


def explained(water: GradeLineRule, dead_end: DeadEnd | None) -> str:
    if dead_end is None:
        return "no design was found whose grade line passes under its own flows."
    rules = water.stock.rules
    records, length = rules.sewers.records, rules.problem.units.length
    if not (way := _way_up(water, dead_end, water.tailwater)):
        return _no_pipe(water, int(dead_end.starts.sewer[0]))
    at = max(range(len(way)), key=lambda k: way[k].excess)
    step, sewer = way[at], records[way[at].sewer]
    if step.surcharge > step.too_high:
        over = (
            f"stands {step.surcharge:.2f} {length} above" if step.surcharge > 0.005 else "reaches"
        )
        breach = (
            f"no design keeps the grade line within {sewer}, below manhole {sewer.upstream}: in "
            f"the best that was found it {over} the crown"
        )
    else:
        breach = (
            f"no design keeps a freeboard of {water.freeboard:g} {length} at manhole "
            f"{sewer.upstream}: in the best that was found the water stands at "
            f"{_elevation(water, step.level)}, and the ground is at {sewer.ground:g}"
        )
    free = _way_up(water, dead_end, np.full_like(water.tailwater, -np.inf))[at]
    return f"{breach}. {_cause(water, way[: at + 1], free.excess < step.excess - 1e-3)}"


def _way_up(water: GradeLineRule, dead_end: DeadEnd, tailwater: Floats) -> list[Step]:
    """From the least bad pipe, along the feeders that can stand the least."""
    beam, starts, stock = dead_end.beam, dead_end.starts, water.stock
    trials = trial_pipes(stock, starts, beam.demand, beam.near, SearchWindow(None))
    if not len(trials.sewer):
        return []
    least_bad = water.excess(beam.wet(trials, starts)).argsort()[:1]
    pipe, feeders = rows(trials, least_bad), starts.feeders[trials.start[least_bad]]
    tail, way = tailwater[pipe.sewer], []
    laid = pipe.sewer, pipe.size, pipe.up, pipe.down
    for above in [*reversed(beam.fronts), None]:
        wet = beam.wet_below(above, *laid, feeders)
        found, pipes = water.headwater(wet, tail), wet.flowing.pipes
        lost = (wet.flowing.full_slope - pipes.slope) * pipes.length
        tail = wet.upper_invert + found.level
        surcharge = water.surcharge(wet.flowing, found) + 0 * tail
        values = stock.kept(*laid[:2]), wet.flowing.flow, pipes.capacity(), tail, tail - wet.limit
        way.append(Step(*(each.item() for each in (laid[0], *values, surcharge, lost))))
        if above is None or not len(real := feeders[feeders >= 0]):
            break
        point: PartialDesigns = rows(
            above.points, real[above.points.max_tailwater[real].argsort()[:1]]
        )
        laid, feeders = point[:4], point.feeders
    return way


def _cause(water: GradeLineRule, way: list[Step], backed_up: bool) -> str:
    rules, stock, first = water.stock.rules, water.stock, way[0].sewer
    units, causes = rules.problem.units, []
    tight = max(way, key=lambda step: step.head_lost)
    if tight.head_lost > 1e-3 and tight.flow > tight.capacity:
        name = rules.sewers.records[tight.sewer]
        load = f"{tight.flow:.4g} {units.flow} reach a capacity of {tight.capacity:.4g}"
        if not stock.renewable[tight.sewer]:
            causes.append(f"the existing {name} is a bottleneck ({load})")
        else:
            causes.append(f"no pipe that is large enough fits on the inverts of {name} ({load})")
    if backed_up:
        causes.append(f"the tailwater of {_elevation(water, water.tailwater[first])} backs it up")
    if not causes:
        kept = [step.sewer for step in way if step.kept or not stock.may_move[step.sewer]]
        stuck = rules.sewers.records[kept[-1] if kept else first]
        why = "its inverts are fixed" if kept else "of the limits on its elevations"
        if kept and stock.renewable[kept[-1]]:
            why += (
                "; the cover and the greatest velocity allow no pipe on them that is large enough"
            )
        causes.append(
            f"{stuck} needs that head to pass its flow, and cannot lie lower, because {why}"
        )
    cause = ", and ".join(causes)
    return f"{cause[0].upper()}{cause[1:]}.{_remedy(water, way)}"


def _remedy(water: GradeLineRule, way: list[Step]) -> str:
    problem = water.stock.rules.problem
    if problem.network.existing == "keep" and any(step.kept for step in way):
        return " network.existing = upgrade would let existing sewers be replaced."
    if not water.stock.may_move[[step.sewer for step in way]].all():
        return FREE_INVERTS
    return ""


def _no_pipe(water: GradeLineRule, number: int) -> str:
    """Not the grade line but the other rules leave nothing to try."""
    sewer = water.stock.rules.sewers.records[number]
    if water.stock.may_move[number]:
        return (
            f"no design found for {sewer}: below feeders that keep their grade line, no size "
            f"leaves manhole {sewer.upstream} within the limits on its elevations and velocity."
        )
    return (
        f"no upgrade found for {sewer}: no pipe that fits on its inverts, with its cover and "
        f"within the greatest velocity, carries the flow from manhole {sewer.upstream} and follows "
        f"its feeders in size and level.{FREE_INVERTS}"
    )


def _elevation(water: GradeLineRule, level: float) -> str:
    return f"{level + water.stock.rules.problem.outlet.ground:.2f}"
