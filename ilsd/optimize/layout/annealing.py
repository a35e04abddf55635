"""The moves from one layout to the next, and simulated annealing on them. All is compiled.

A swap gives a corner a new drain, and reverses the few pipes below it that this takes. A turn
reverses a head pipe. Either changes two paths to the outfalls, and only those are priced again.
"""

import math
from collections.abc import Callable

from ilsd.model.layout import NO_ARC
from ilsd.optimize.layout.compiling import ZERO, compile_entry, compiled, digest_sources
from ilsd.optimize.layout.quick_price import price_corner, price_pipe
from ilsd.optimize.layout.records import ChainState, PriceModel, Records

# The places in `ChainState.counters`, and the columns of `ChainState.marks`.
RANDOM, TRIAL, SAVED = 0, 1, 2
STALE, PASSED = 0, 1
# Values this close differ only by the order in which they were summed.
ROUNDING = 1e-9


@compiled
def _draw(counters: Records) -> float:
    """Return the next of a chain's own random numbers, from 0 up to 1 (Knuth's MMIX generator)."""
    counters[RANDOM] = counters[RANDOM] * 6364136223846793005 + 1442695040888963407
    return float(((counters[RANDOM] >> 11) & (2**53 - 1)) / 2.0**53)


@compiled
def _price_layout(model: PriceModel, state: ChainState, order: Records) -> float:
    """Price every pipe, and return the total. `order` lists the corners from upstream down."""
    corner_count, total = model.constants[0].corner_count, 0.0
    for arc in range(len(model.arcs)):
        street, pipe = model.arcs[arc], state.pipes[corner_count + arc]
        if street.allowed and street.required:
            pipe.steady, pipe.ca, pipe.minutes = street.steady, street.ca, street.minutes
            price_pipe(model, state, corner_count + arc, arc, ZERO)
            if state.arc[arc // 2] == arc and state.drain[street.upper] != arc:
                total += pipe.cost
    for corner in order:
        price_corner(model, state, corner)
        total += state.pipes[corner].cost
    return total


@compiled
def _plan_swap(model: PriceModel, state: ChainState, arc: int) -> int:
    """Choose the drains that make way for `arc`, put them in `path`, and return how many they are.

    The last is taken out, and the others are reversed. Return 0 if the swap would close a loop.
    """
    arcs, count = model.arcs, 1
    state.path[0] = state.drain[arcs[arc].upper]
    while _draw(state.counters) < model.constants[0].reversal_chance:
        last = state.path[count - 1]
        if not arcs[last ^ 1].may_drain:
            break
        state.path[count] = state.drain[arcs[last].lower]
        count += 1
    cut, corner = arcs[state.path[count - 1]].upper, arcs[arc].lower
    while corner != cut and state.drain[corner] != NO_ARC:
        corner = arcs[state.drain[corner]].lower
    return 0 if corner == cut else count


@compiled
def _price_paths(model: PriceModel, state: ChainState, first: int, second: int) -> float:
    """Price the stale corners below two corners, and all that they change. Return the change."""
    arcs, drain, marks, trial = model.arcs, state.drain, state.marks, state.counters[TRIAL]
    corner = second
    while corner != NO_ARC:
        marks[corner, PASSED] = trial
        corner = NO_ARC if drain[corner] == NO_ARC else arcs[drain[corner]].lower
    change, corner, on_first = 0.0, first, True
    while corner != NO_ARC or on_first:
        # Where the first path ends or joins the second, the second is taken from its start.
        if on_first and (corner == NO_ARC or marks[corner, PASSED] == trial):
            corner, on_first = second, False
        below = NO_ARC if drain[corner] == NO_ARC else arcs[drain[corner]].lower
        if marks[corner, STALE]:
            marks[corner, STALE], saved = 0, state.counters[SAVED]
            state.counters[SAVED] += 1
            state.saved_corners[saved], state.saved_pipes[saved] = corner, state.pipes[corner]
            for number in range(state.pipes[corner].partial_count):
                state.saved_partials[saved, number] = state.partials[corner, number]
            price_corner(model, state, corner)
            now, before = state.pipes[corner], state.saved_pipes[saved]
            change += now.cost - before.cost
            if below != NO_ARC and _differ(
                now, before, state.partials[corner], state.saved_partials[saved]
            ):
                marks[below, STALE] = 1
        corner = below
    return change


@compiled
def _differ(now: Records, before: Records, partials: Records, earlier: Records) -> bool:
    """Tell whether the pipe below could see any difference between two states of a pipe."""
    if now.partial_count != before.partial_count:
        return True
    gap = abs(now.steady - before.steady) + abs(now.ca - before.ca)
    gap += abs(now.minutes - before.minutes)
    for number in range(now.partial_count):
        new, old = partials[number], earlier[number]
        gap += abs(new.crown - old.crown) + abs(new.size - old.size)
        gap += abs(new.cost - old.cost) / (1.0 + abs(old.cost))
        if new.max_tailwater != old.max_tailwater:
            gap += abs(new.max_tailwater - old.max_tailwater)
    return bool(gap > ROUNDING)


@compiled
def _try_move(model: PriceModel, state: ChainState, arc: int, max_change: float) -> float:
    """Put `arc` to use, keep the move if it adds at most `max_change`, and return what it added."""
    arcs, heads = model.arcs, state.pipes[model.constants[0].corner_count :]
    street, was = arcs[arc], state.arc[arc // 2]
    may_turn = was == arc ^ 1
    is_turn = may_turn and (not street.may_drain or _draw(state.counters) < 0.5)
    count = 0 if is_turn or not street.may_drain else _plan_swap(model, state, arc)
    if not (is_turn or count):
        return 0.0

    change = 0.0 if was == NO_ARC else -heads[was].cost
    state.arc[arc // 2] = arc
    state.marks[street.upper, STALE] = state.marks[street.lower, STALE] = 1
    if is_turn:
        change += heads[arc].cost
        first, second = street.upper, street.lower
    else:
        state.drain[street.upper], cut = arc, state.path[count - 1]
        for old in state.path[: count - 1]:
            state.drain[arcs[old].lower] = state.arc[old // 2] = old ^ 1
            state.marks[arcs[old].lower, STALE] = 1
        state.arc[cut // 2] = NO_ARC
        if arcs[cut].required:  # its street keeps a pipe, as a head
            head = cut ^ 1 if arcs[cut ^ 1].allowed and _draw(state.counters) < 0.5 else cut
            state.arc[cut // 2] = head
            change += heads[head].cost
        first, second = arcs[cut].upper, arcs[cut].lower
        state.marks[second, STALE] = 1

    state.counters[TRIAL] += 1
    state.counters[SAVED] = 0
    change += _price_paths(model, state, first, second)
    if change <= max_change:
        return change

    for saved in range(state.counters[SAVED]):
        corner = state.saved_corners[saved]
        state.pipes[corner] = state.saved_pipes[saved]
        for number in range(state.pipes[corner].partial_count):
            state.partials[corner, number] = state.saved_partials[saved, number]
    state.arc[arc // 2] = was
    for old in state.path[:count]:
        state.drain[arcs[old].upper] = state.arc[old // 2] = old
    return 0.0


@compiled
def _keep_if_among_best(state: ChainState, cost: float) -> None:
    """Put the layout in place of the worst of the best few, unless one of them costs the same."""
    worst = 0
    for number in range(len(state.best_costs)):
        if abs(state.best_costs[number] - cost) <= ROUNDING * cost:
            return
        if state.best_costs[number] > state.best_costs[worst]:
            worst = number
    if cost < state.best_costs[worst]:
        state.best_costs[worst] = cost
        for corner in range(len(state.drain)):
            state.best_drains[worst, corner] = state.drain[corner]
        for street in range(len(state.arc)):
            state.best_arcs[worst, street] = state.arc[street]


def _build_anneal(digest: int) -> Callable[[PriceModel, ChainState, Records, Records], float]:
    def anneal(
        model: PriceModel, state: ChainState, order: Records, temperatures: Records
    ) -> float:
        """Try one move at each temperature ($), and return the quick price of the last layout.

        `order` lists the corners of the first layout from upstream down.
        """
        cost = _price_layout(model, state, order) + 0 * digest
        _keep_if_among_best(state, cost)
        for temperature in temperatures:
            arc = int(_draw(state.counters) * len(model.arcs))
            street, in_use = model.arcs[arc], state.arc[arc // 2]
            is_drain = in_use != NO_ARC and state.drain[model.arcs[in_use].upper] == in_use
            if street.allowed and not is_drain:
                max_change = -temperature * math.log(1.0 - _draw(state.counters))
                change = _try_move(model, state, arc, max_change)
                if change:
                    cost += change
                    _keep_if_among_best(state, cost)
        return cost

    return compile_entry(anneal)


anneal = _build_anneal(digest_sources())
