"""Say why no design passes: at which manhole, and what keeps its water up."""

from typing import NamedTuple

import numpy as np

from ilsd.criteria.water_level import required_freeboard
from ilsd.model.arrays import Floats
from ilsd.model.errors import InfeasibleError
from ilsd.model.text import mention_more
from ilsd.optimize.hgl_search.partial_designs import PartialDesigns, take_rows
from ilsd.optimize.hgl_search.rule import GradeLineRule
from ilsd.optimize.hgl_search.sweep import DeadEnd
from ilsd.optimize.hgl_search.trial_pipes import TrialPipes
from ilsd.optimize.hgl_search.tuning import SearchWindow

FREE_INVERTS = " network.free_inverts = true would let replaced sewers lie at other levels."
# A head of less than this (ft or m) is not worth naming as a cause.
NOTABLE_HEAD = 1e-3
# A height of less than this would print as 0.00.
PRINTABLE_HEIGHT = 0.005


class SewerOnPath(NamedTuple):
    """One sewer on the way up from a dead end, in the least bad design that was found.

    level: of the water in its manhole.
    too_high: that level, less the highest that is allowed.
    surcharge: the height of the HGL above its crown, where that is forbidden.
    head_lost: the friction in it, beyond its own fall.
    """

    sewer: int
    kept: bool
    flow: float
    capacity: float
    level: float
    too_high: float
    surcharge: float
    head_lost: float

    @property
    def excess(self) -> float:
        """Return by how much this sewer breaks the rule."""
        return max(self.too_high, self.surcharge)


def refuse_drowned_manholes(rule: GradeLineRule) -> None:
    """Raise InfeasibleError if the tailwater alone overtops a manhole, which no pipe can help."""
    rules = rule.options.rules
    too_high = rule.tailwater - rule.max_level.min(axis=1)
    if not len(drowned := np.flatnonzero(too_high > 0)):
        return
    worst = too_high.argmax()
    sewer, problem = rules.sewers.records[worst], rules.problem
    others = mention_more(len(drowned) - 1, " (and at {} more)")
    raise InfeasibleError(
        f"no design keeps the freeboard at manhole {sewer.upstream}{others}: the tailwater of "
        f"{_format_level(rule, rule.tailwater[worst])} stands above its ground, {sewer.ground:g}, "
        f"less the freeboard of {required_freeboard(problem.criteria):g} {problem.units.length}."
    )


def explain_dead_end(rule: GradeLineRule, dead_end: DeadEnd | None) -> str:
    """Return the sentences that name the worst manhole above a dead end, the cause and a remedy."""
    if dead_end is None:
        return "no design was found whose grade line passes under its own flows."
    paths = [_trace_path(rule, dead_end, rule.tailwater, case) for case in range(rule.case_count)]
    if not paths[0]:
        return _explain_no_pipe(rule, int(dead_end.states.sewer[0]))
    case = int(np.argmax([max(each.excess for each in path) for path in paths]))
    path = paths[case]
    worst = max(range(len(path)), key=lambda place: path[place].excess)
    with_free_fall = _trace_path(rule, dead_end, np.full_like(rule.tailwater, -np.inf), case)
    backed_up = with_free_fall[worst].excess < path[worst].excess - NOTABLE_HEAD
    breach, below = _describe_breach(rule, path[worst], case), path[: worst + 1]
    remedy, step = _suggest_remedy(rule, below), rule.options.levels.step
    # Each pipe on the way may have given up to one step of height to the rounding.
    if step and path[worst].excess < step * len(path):
        remedy += " It misses by so little that a finer criteria.level_step, or none, may do."
    return f"{breach}. {_describe_cause(rule, below, backed_up)}.{remedy}"


def _trace_path(
    rule: GradeLineRule, dead_end: DeadEnd, tailwater: Floats, case: int
) -> list[SewerOnPath]:
    """Return the way up from the least bad pipe, along the feeders that can stand the least."""
    sweep, states = dead_end.sweep, dead_end.states
    trials = sweep.trial_maker.list_trials(states, SearchWindow(size_steps=None))
    if not len(trials.sewer):
        return []
    least_bad = rule.find_worst_excess(sweep.find_hydraulics(trials, states)).argsort()[:1]
    pipe: TrialPipes | PartialDesigns = take_rows(trials, least_bad)
    feeders, level, path = states.feeders[trials.state[least_bad]], tailwater[pipe.sewer], []
    for above in [*reversed(sweep.kept), None]:
        hydraulics = sweep.find_hydraulics_below(above, pipe, feeders).take(np.array([case]))
        flowing, pipes = hydraulics.flowing, hydraulics.flowing.pipes
        water = rule.find_headwater(hydraulics, level)
        level = hydraulics.upper_invert + water.level
        path.append(
            SewerOnPath(
                sewer=pipe.sewer.item(),
                kept=rule.options.kept(pipe.sewer, pipe.size).item(),
                flow=flowing.flow.item(),
                capacity=pipes.capacity().item(),
                level=level.item(),
                too_high=(level - hydraulics.max_level).item(),
                surcharge=rule.find_surcharge(flowing, water, case).item(),
                head_lost=((flowing.full_slope - pipes.slope) * pipes.length).item(),
            )
        )
        if above is None or not len(rows := feeders[feeders >= 0]):
            break
        can_stand = above.designs.max_tailwater[rows, case]
        weakest = take_rows(above.designs, rows[can_stand.argsort()[:1]])
        pipe, feeders = weakest, weakest.feeders
    return path


def _describe_breach(rule: GradeLineRule, worst: SewerOnPath, case: int) -> str:
    rules = rule.options.rules
    sewer, length = rules.sewers.records[worst.sewer], rules.problem.units.length
    if worst.surcharge > worst.too_high:
        height = f"stands {worst.surcharge:.2f} {length} above"
        return (
            f"no design keeps the grade line within {sewer}, below manhole {sewer.upstream}: in "
            f"the best that was found it "
            f"{height if worst.surcharge > PRINTABLE_HEIGHT else 'reaches'} the crown"
        )
    freeboard, when = required_freeboard(rules.problem.criteria), ""
    if case:
        heavier = rule.heavier_cases[case - 1]
        freeboard, when = heavier.freeboard, f" {heavier.words} (criteria.{heavier.criterion})"
    return (
        f"no design keeps a freeboard of {freeboard:g} {length} "
        f"at manhole {sewer.upstream}{when}: in the best that was found the water stands at "
        f"{_format_level(rule, worst.level)}, and the ground is at {sewer.ground:g}"
    )


def _describe_cause(rule: GradeLineRule, path: list[SewerOnPath], backed_up: bool) -> str:
    """Name a bottleneck and the tailwater; or, failing both, the sewer that cannot lie lower."""
    options, rules, causes = rule.options, rule.options.rules, []
    tightest = max(path, key=lambda each: each.head_lost)
    if tightest.head_lost > NOTABLE_HEAD and tightest.flow > tightest.capacity:
        name, unit = rules.sewers.records[tightest.sewer], rules.problem.units.flow
        load = f"{tightest.flow:.4g} {unit} reach a capacity of {tightest.capacity:.4g}"
        if options.renewable[tightest.sewer]:
            causes.append(f"no pipe that is large enough fits on the inverts of {name} ({load})")
        elif tightest.kept:
            causes.append(f"the existing {name} is a bottleneck ({load})")
        else:  # a new pipe is overloaded only in a heavier load case
            causes.append(f"no size on sale that fits is large enough for {name} ({load})")
    if backed_up:
        tailwater = _format_level(rule, rule.tailwater[path[0].sewer])
        causes.append(f"the tailwater of {tailwater} backs it up")
    if not causes:
        fixed = [each.sewer for each in path if each.kept or not options.may_move[each.sewer]]
        stuck = rules.sewers.records[fixed[-1] if fixed else path[0].sewer]
        why = "its inverts are fixed" if fixed else "of the limits on its elevations"
        if fixed and options.renewable[fixed[-1]]:
            why += "; the cover and the maximum velocity allow no pipe on them that is large enough"
        causes.append(
            f"{stuck} needs that head to pass its flow, and cannot lie lower, because {why}"
        )
    cause = ", and ".join(causes)
    return cause[0].upper() + cause[1:]


def _suggest_remedy(rule: GradeLineRule, path: list[SewerOnPath]) -> str:
    if rule.options.rules.problem.network.existing == "keep" and any(each.kept for each in path):
        return " network.existing = upgrade would let existing sewers be replaced."
    if not rule.options.may_move[[each.sewer for each in path]].all():
        return FREE_INVERTS
    return ""


def _explain_no_pipe(rule: GradeLineRule, number: int) -> str:
    """Explain a sewer for which not the grade line, but the other rules, leave nothing to try."""
    sewer = rule.options.rules.sewers.records[number]
    if rule.options.may_move[number]:
        return (
            f"no design found for {sewer}: below feeders that keep their grade line, no size "
            f"leaves manhole {sewer.upstream} within the limits on its elevations and velocity."
        )
    return (
        f"no upgrade found for {sewer}: no pipe that fits on its inverts, with its cover and "
        f"within the maximum velocity, carries the flow from manhole {sewer.upstream} and follows "
        f"its feeders in size and level.{FREE_INVERTS}"
    )


def _format_level(rule: GradeLineRule, level: float) -> str:
    """Return a level of the search as an elevation, on the user's datum."""
    return f"{level + rule.options.rules.problem.outlet.ground:.2f}"
