"""A partial cure: the most water removed for the money, with no node flooding more."""

from collections.abc import Iterator
from itertools import islice, takewhile
from typing import NamedTuple

import numpy as np

from ilsd.optimize.upgrade.options import KEEP
from ilsd.optimize.upgrade.surrogate import Goal
from ilsd.optimize.upgrade.trials import UpgradeTrials
from ilsd.optimize.upgrade.tuning import TUNING


class FloodCut(NamedTuple):
    """The flood at this node is to fall to this share of what it is."""

    node: str
    share: float


def relieve_floods(trials: UpgradeTrials) -> None:
    """Add relief to the best choice: by the surrogate's plan, and then one conduit at a time."""
    refused: set[FloodCut] = set()
    before = None
    while trials.result.failing and trials.best != before:
        before = trials.best
        while cuts := _plan_cuts(trials, refused):
            count = len(cuts)
            while count and not _try_cuts(trials, cuts[:count]):
                count //= 2
            if not count:  # a plan is slow to make, so the rest of this one is tried first
                refused.update(takewhile(lambda cut: not _try_cuts(trials, [cut]), cuts))
                refused.add(cuts[0])
        _enlarge_nearby(trials)
        if trials.best == before and trials.evaluator.budget < np.inf:
            _swap_spending(trials)


def spend_greedily(trials: UpgradeTrials) -> None:
    """Start again from the old pipes, and each time enlarge the conduit that is the best value.

    This takes many runs, but it sees what a larger pipe does for the floods all around it.
    """
    options, choice = trials.options, (KEEP,) * len(trials.best)
    while floods := (now := trials.run(choice)).floods:
        gains, offers = options.gains_of(choice), []
        worst = sorted(floods, key=lambda node: -floods[node])[: TUNING.max_floods_compared]
        leaving = (trials.paths.number.get(w[0]) for n in worst for w in trials.paths.down[n])
        changed = (sewer for sewer, option in enumerate(choice) if option)
        for sewer in (each for each in dict.fromkeys([*changed, *leaving]) if each is not None):
            for growth in TUNING.greedy_growths:
                wanted = np.where(options.all_sewers == sewer, growth, 1.0) * gains
                larger = options.choose(choice, wanted)
                if not now.cost < options.cost_of(larger) <= trials.evaluator.budget:
                    break
                result = trials.run(larger, to_the_end=True)
                saved = sum(floods.values()) - sum(result.floods.values())
                if saved <= 0 or result.harmed or result.rank.broken:
                    break
                offers.append((saved / (result.cost - now.cost), larger))
        if not offers:
            return
        _, choice = max(offers)


def _make_goal(trials: UpgradeTrials, cuts: list[FloodCut]) -> Goal:
    """Return the goal of these cuts. Any cut also dries the nodes that cuts are apt to harm."""
    floods = trials.result.floods
    left = {**floods, **{node: share * floods[node] for node, share in cuts}}
    cured = {node for node, share in cuts if not share}
    if cuts:
        cured |= _find_fragile(trials)
    return Goal({node: volume for node, volume in left.items() if node not in cured}, 0.0)


def _find_fragile(trials: UpgradeTrials) -> set[str]:
    return {node for node, count in trials.harms.items() if count >= TUNING.harms_before_drying}


def _plan_cuts(trials: UpgradeTrials, refused: set[FloodCut]) -> list[FloodCut]:
    """Return the cuts that are forecast to be worth their cost, the best value first."""
    options, evaluator, floods = trials.options, trials.evaluator, trials.result.floods
    if not floods:
        return []
    surrogate, cuts = trials.fit_surrogate(trials.best), list[FloodCut]()
    start = surrogate.find_cheapest(_make_goal(trials, cuts))
    spent, excused = options.cost_of(start.choice), start.missed | _find_fragile(trials)

    def price_cut(node: str) -> tuple[float, float, FloodCut] | None:
        """Return the value for money, the whole cost and the deepest cut that a node can have."""
        for cut in (FloodCut(node, share) for share in TUNING.flood_shares):
            if cut not in refused:
                forecast = surrogate.find_cheapest(_make_goal(trials, [*cuts, cut]))
                cost = options.cost_of(forecast.choice)
                worth = evaluator.volume_worth * floods[node] * (1 - cut.share)
                worth += 0.0 if cut.share else evaluator.dry_worth(node)
                possible = forecast.missed <= excused - {node} and cost <= evaluator.budget
                if possible and cost - spent < worth:
                    return worth / max(cost - spent, 1e-3 * options.typical_cost), cost, cut
        return None

    nodes = sorted((n for n in floods if n in options.tree.position), key=lambda n: -floods[n])
    hopeful = (node for node in nodes if FloodCut(node, TUNING.flood_shares[-1]) not in refused)
    waiting = list(islice(hopeful, TUNING.max_floods_compared))
    while offers := [offer for offer in map(price_cut, waiting) if offer]:
        _, spent, cut = max(offers)
        cuts.append(cut)
        waiting = [other.node for _, _, other in offers if other != cut]
    return cuts


def _try_cuts(trials: UpgradeTrials, cuts: list[FloodCut]) -> bool:
    """Pursue these cuts, and tell whether that gave a better choice."""
    before, goal = trials.best, _make_goal(trials, cuts)
    trials.pursue(goal, TUNING.relieving_refits, trials.evaluator.budget)
    return trials.best != before


def _enlarge_nearby(trials: UpgradeTrials) -> None:
    """Try more capacity in each conduit near the worst nodes, which the surrogate may misjudge."""
    options = trials.options
    for sewer in _list_nearby(trials):
        while trials.result.failing:
            gains = options.gains_of(trials.best)
            larger = np.unique(options.gain[sewer][options.gain[sewer] > gains[sewer] * 1.001])
            # A first step can be too small to show a gain that a larger one does.
            steps = [*larger[:1], *larger[larger >= 3 * gains[sewer]][:1]]
            wanted = (np.where(options.all_sewers == sewer, step, gains) for step in steps)
            if not any(trials.improves(options.choose(trials.best, each)) for each in wanted):
                break


def _swap_spending(trials: UpgradeTrials) -> None:
    """Try all the money that is left on one conduit, and then that of one change as well."""
    options, start = trials.options, trials.best
    changed = [sewer for sewer, option in enumerate(start) if option]
    for rest in (start, *(options.undo(start, [sewer]) for sewer in changed)):
        gains = options.gains_of(rest)
        for sewer in islice(_list_nearby(trials), TUNING.conduits_nearby):
            larger = np.unique(options.gain[sewer][options.gain[sewer] > gains[sewer]])
            wanted = (np.where(options.all_sewers == sewer, gain, gains) for gain in larger)
            choices = (options.choose(rest, each) for each in wanted)
            fits = takewhile(lambda c: options.cost_of(c) <= trials.evaluator.budget, choices)
            for choice in reversed(list(fits)):  # the largest that harms no other node
                if trials.improves(choice):
                    return
                result, best = trials.tried[choice].result, trials.result
                if not result.harmed or sum(result.floods.values()) > sum(best.floods.values()):
                    break  # a smaller pipe would remove less still


def _list_nearby(trials: UpgradeTrials) -> Iterator[int]:
    """Yield the nearest conduit to each failing node, worst node first; then the next nearest."""
    result = trials.result
    nodes = sorted(result.failing, key=lambda node: (-result.floods.get(node, 0.0), node))
    walks = [list(islice(trials.paths.walk_outward([n]), TUNING.conduits_nearby)) for n in nodes]
    rounds = (walk[k] for k in range(TUNING.conduits_nearby) for walk in walks if k < len(walk))
    yield from dict.fromkeys(rounds)
