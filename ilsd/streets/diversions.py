"""The runoff that inlet bypass carries from one branch of the sewers to another."""

import math
from collections import defaultdict

from ilsd.model.network import Manhole
from ilsd.model.problem import Problem, with_source
from ilsd.model.streets import Diversion
from ilsd.model.tree import Tree
from ilsd.streets.bypass import sort_downhill
from ilsd.streets.network import inlet_results

# A smaller CA than this (acres or ha) is rounding.
NEGLIGIBLE_CA = 1e-6


def with_diversions(problem: Problem) -> Problem:
    """Return the problem with its bypass counted, if `ponds.method = routed` asks for that."""
    diversions = list_diversions(problem) if problem.ponds.method == "routed" else ()
    return with_source(problem, problem.source, diversions=diversions)


def list_diversions(problem: Problem) -> tuple[Diversion, ...]:
    """Return the CA to add at each manhole, so that every sewer carries the bypass that it takes.

    A sewer is never relieved of its own areas, since their inlets catch more of a lighter storm.
    Where the two branches meet again, the water would count twice, so there it is taken off.
    """
    gained, quickest, coefficient = _follow_bypass(problem)
    tree = Tree(problem.sewers)
    extra_above: defaultdict[Manhole, float] = defaultdict(float)
    diversions = []
    for sewer in reversed(tree.ordered(problem.sewers)):
        manhole, below = sewer.upstream, sewer.downstream
        extra = max(gained[manhole], 0.0)
        if abs(change := extra - extra_above[manhole]) > NEGLIGIBLE_CA:
            diversions.append(Diversion(manhole, change, coefficient, quickest[manhole]))
        gained[below] += gained[manhole]
        extra_above[below] += extra
        quickest[below] = min(quickest[below], quickest[manhole])
    return tuple(diversions)


def _follow_bypass(
    problem: Problem,
) -> tuple[defaultdict[Manhole, float], defaultdict[Manhole, float], float]:
    """Return the CA that each manhole's inlets catch beyond their own, the shortest inlet time of
    the bypass that reaches them, and the mean runoff coefficient of all that bypasses."""
    results = {result.id: result for result in inlet_results(problem)}
    gained: defaultdict[Manhole, float] = defaultdict(float)
    quickest: defaultdict[Manhole, float] = defaultdict(lambda: math.inf)
    arriving: defaultdict[str | None, float] = defaultdict(float)
    times: defaultdict[str | None, float] = defaultdict(lambda: math.inf)
    all_passed = weighted = 0.0
    for inlet in sort_downhill(problem.inlets) if results else ():
        result, own = results[inlet.id], inlet.area * inlet.runoff_coefficient
        passed = (own + arriving[inlet.id]) * result.bypass / result.flow if result.flow else 0.0
        gained[inlet.manhole] += arriving[inlet.id] - passed
        quickest[inlet.manhole] = min(quickest[inlet.manhole], times[inlet.id])
        if passed:
            arriving[inlet.bypass_to] += passed
            soonest = min(result.inlet_time, times[inlet.id])
            times[inlet.bypass_to] = min(times[inlet.bypass_to], soonest)
            all_passed += passed
            weighted += passed * inlet.runoff_coefficient
    return gained, quickest, weighted / all_passed if weighted else 1.0
