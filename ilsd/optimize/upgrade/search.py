"""The search for an upgrade: cure everything; failing that, relieve what can be; then trim.

The surrogate proposes and SWMM decides. The surrogate knows nothing of storage, pumps, channels
or loops, so each stage also has moves that ask SWMM directly.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress

import numpy as np

from ilsd.model.arrays import Bools
from ilsd.optimize.upgrade.evaluator import Evaluation
from ilsd.optimize.upgrade.options import KEEP, Choice
from ilsd.optimize.upgrade.relief import relieve_floods, spend_greedily
from ilsd.optimize.upgrade.surrogate import Goal
from ilsd.optimize.upgrade.trials import OutOfRuns, UpgradeTrials
from ilsd.optimize.upgrade.tuning import TUNING

WHOLE_CURE = Goal({}, np.inf)


def search_upgrade(trials: UpgradeTrials, effort: float) -> None:
    """Improve `trials.best` until nothing more is gained, or this share of the effort is spent."""
    start = trials.evaluator.spent

    def run_stage(stage: Callable[[UpgradeTrials], object], share: float) -> None:
        trials.effort = start + (effort - start) * share
        with suppress(OutOfRuns):
            stage(trials)

    run_stage(_cure, TUNING.curing_share)
    run_stage(_relieve, TUNING.relieving_share)
    if trials.result.failing:
        run_stage(_trim, TUNING.trimming_share)
        if trials.result.floods and trials.evaluator.budget < np.inf:
            run_stage(spend_greedily, TUNING.trimming_share)
        run_stage(relieve_floods, 1.0)  # trimming may have freed some of the budget
    run_stage(_trim, 1.0)


def _cure(trials: UpgradeTrials) -> None:
    """Seek pipes that meet every criterion, whatever they cost."""
    options = trials.options
    trials.pursue(WHOLE_CURE, TUNING.curing_refits)
    choice = _find_nearest_cure(trials)
    for _ in range(TUNING.doublings):
        if not (result := trials.run(choice)).failing:
            return
        gains = options.gains_of(choice)
        gains[_find_bottlenecks(trials, choice, result)] *= 2
        choice = options.choose(choice, gains)
    for factor in TUNING.growth_factors:
        nearest = _find_nearest_cure(trials)
        if not trials.tried[nearest].result.failing:
            return
        trials.run(options.choose(nearest, np.maximum(options.gains_of(nearest), factor)))


def _find_nearest_cure(trials: UpgradeTrials) -> Choice:
    """Return the choice that left the least wrong, whatever it cost and wherever it did harm."""

    def measure_faults(choice: Choice) -> tuple[float, ...]:
        result = trials.tried[choice].result
        return result.rank.broken, sum(result.floods.values()), len(result.failing), result.cost

    return min(trials.tried, key=measure_faults)


def _find_bottlenecks(trials: UpgradeTrials, choice: Choice, result: Evaluation) -> list[int]:
    """Return the conduits that leave a failing node, and those below them that run full."""
    options, levels, links = trials.options, result.levels, trials.options.model.links

    def holds_water_up(name: str) -> bool:
        link, sewer = links[name], trials.paths.number.get(name)
        head, below = (levels.nodes[end].max_head for end in (link.upstream, link.downstream))
        if sewer is None or len(options.remedies[sewer]) == 1:
            # It cannot grow, so the pipes below it matter only if their water reaches it.
            return link.kind != "pump" and below > link.downstream_invert
        at = sewer, choice[sewer]
        crown = options.up_invert[at] + options.pipes.rise[at]
        return link.upstream in result.failing or bool(head >= crown)

    return list(trials.paths.walk_downstream(result.failing, holds_water_up))


def _relieve(trials: UpgradeTrials) -> None:
    """Remove what water can be, where no whole cure has been found within the budget."""
    if not trials.result.failing:
        return
    evaluator, nearest = trials.evaluator, _find_nearest_cure(trials)
    if trials.tried[nearest].result.cost > evaluator.budget:
        # The first cure is generous, and a leaner one may yet fit.
        trials.pursue(WHOLE_CURE, TUNING.trimming_refits, evaluator.budget, start=nearest)
    else:
        trials.salvage(nearest)
        _pursue_saving(trials)
    relieve_floods(trials)


def _trim(trials: UpgradeTrials) -> None:
    """Make the best choice cheaper, by the boldest moves first."""
    before = None
    while trials.best != before:
        _pursue_saving(trials)
        is_rough, before = before is None and trials.best not in trials.proposed, trials.best
        if is_rough:  # it may be far more than is needed
            _undo_unneeded(trials)
            _undo_in_groups(trials)
            _bisect_sizes(trials)
        for sewer in _sort_dearest_first(trials):
            _shrink(trials, sewer)
        for barred in _list_bars(trials):
            _pursue_saving(trials, barred)


def _pursue_saving(trials: UpgradeTrials, barred: Bools | None = None) -> None:
    best, evaluator = trials.result, trials.evaluator
    worth = evaluator.freeboard_worth(bool(best.floods)) if best.failing else np.inf
    trials.pursue(Goal(best.floods, worth), TUNING.trimming_refits, evaluator.budget, barred)


def _undo_unneeded(trials: UpgradeTrials) -> None:
    """Keep every old pipe that could have carried its flow without surcharge."""
    options, peaks = trials.options, trials.tried[trials.best].peaks
    capacity = options.pipes.capacity()[:, KEEP]
    flows = np.array([peaks.flow[sewer.name] for sewer in options.sewers])
    gains = np.where(flows < capacity, 1.0, options.gains_of(trials.best))
    trials.salvage(options.choose(trials.best, gains))


def _bisect_sizes(trials: UpgradeTrials) -> None:
    """Halve every gain at once, on a log scale, for as long as that is an improvement."""
    options, before = trials.options, None
    while trials.best != before:
        before, gains = trials.best, options.gains_of(trials.best)
        if gains.max() > TUNING.growth_factors[0]:
            trials.salvage(options.choose(trials.best, np.sqrt(gains)))


def _sort_dearest_first(trials: UpgradeTrials) -> list[int]:
    cost = trials.options.cost[trials.options.all_sewers, trials.best]
    return [int(sewer) for sewer in np.argsort(-cost, kind="stable") if trials.best[sewer]]


def _list_bars(trials: UpgradeTrials) -> Iterator[Bools]:
    """Yield masks that bar one sewer's remedies, or its larger ones, for others to make up."""
    for sewer in _sort_dearest_first(trials):
        for first in (KEEP + 1, None):
            if option := trials.best[sewer]:
                barred = np.zeros(trials.options.cost.shape, dtype=bool)
                barred[sewer, first or option :] = True
                yield barred


def _undo_in_groups(trials: UpgradeTrials) -> None:
    """Undo the changes far from any node that failed, halving their number until that holds."""
    failed = trials.tried[(KEEP,) * len(trials.best)].result.failing
    draining = set(trials.paths.walk_downstream(failed))
    outward = [sewer for sewer in trials.paths.walk_outward(failed) if sewer in draining]
    order = [*outward, *trials.paths.walk_outward(failed), *_sort_dearest_first(trials)]
    changed = [sewer for sewer in dict.fromkeys(order) if trials.best[sewer]]
    count = len(changed) // 2
    while count > 1:
        if trials.improves(trials.options.undo(trials.best, changed[-count:])):
            del changed[-count:]
            count = min(count, len(changed) - 1)
        else:
            count //= 2


def _shrink(trials: UpgradeTrials, sewer: int) -> None:
    """Take one conduit down through its cheaper options, in steps that grow while they hold."""
    options, step = trials.options, 1
    while option := trials.best[sewer]:
        row = options.remedies[sewer]
        cheaper = [k for k in range(option) if row[k].cost < row[option].cost] or [KEEP]
        # Of those that carry as much, the cheapest comes first, and `undo` finds one that fits.
        gains = sorted({row[k].gain: k for k in cheaper}.values())
        target = list(trials.best)
        target[sewer] = gains[max(len(gains) - step, 0)]
        if trials.improves(options.undo(trials.best, [sewer], tuple(target))):
            step *= 2
        elif step > 1:
            step = 1
        else:
            return
