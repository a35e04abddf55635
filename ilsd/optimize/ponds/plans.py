"""Put what is known of each pond into a problem that the searches for pipes can take.

Those searches know a pond only as Eq. 18 does: a volume, and a limit on the outflow.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from ilsd.costs.choices import Choices
from ilsd.model.network import Manhole, Sewer
from ilsd.model.ponds import PondPlan
from ilsd.model.problem import Problem


class PondChoice(NamedTuple):
    """The pipes are to be laid for a pond like this.

    release: its maximum outflow, cfs or m³/s; infinite where no pond is to be built.
    is_fixed: True if its own outlet gives that release. Otherwise the search may choose a lower.
    inflow_level: the level from which the grade line above it starts.
    check_release: its release in the check storm; NaN if there is none.
    permitted: the most that the user, or an outfall's permit, lets it release.
    max_crown: the highest crown at which its pipe may leave, where the pond is to lie deeper.
    price, fixed_cost, max_storage: what an Eq. 18 volume costs, and how large it may be.
    """

    release: float
    is_fixed: bool = True
    inflow_level: float = -math.inf
    check_release: float = math.nan
    permitted: float = math.inf
    max_crown: float = math.inf
    price: float = 0.0
    fixed_cost: float = 0.0
    max_storage: float = math.inf


PondChoices = dict[Manhole, PondChoice]


def apply_choices(problem: Problem, choices: PondChoices) -> Problem:
    """Return the problem with these choices in its sewers. Every routed pond needs one."""
    floors = {s.upstream: s.stage_area[0][0] for s in problem.sewers if s.stage_area}
    sewers = []
    for sewer in problem.sewers:
        if choice := choices.get(sewer.upstream):
            sewer = _apply_choice(problem, sewer, choice)
        if sewer.downstream in floors and not sewer.existing:
            lowest = _pick(max, floors[sewer.downstream], sewer.downstream_min_invert)
            sewer = replace(sewer, downstream_min_invert=lowest)
        sewers.append(sewer)
    plans = {
        manhole: PondPlan(
            choice.is_fixed, choice.inflow_level, choice.check_release, choice.fixed_cost
        )
        for manhole, choice in choices.items()
    }
    return replace(problem, sewers=tuple(sewers), pond_plans=plans)


def _apply_choice(problem: Problem, sewer: Sewer, choice: PondChoice) -> Sewer:
    if not problem.routes_pond(sewer):
        return replace(sewer, max_outflow=choice.release)
    max_crown = choice.max_crown
    if sewer.stage_area and not sewer.existing:
        # Whatever its size, a new pipe must start no higher than the outlet that it serves.
        outlet = _pick(max, sewer.stage_area[0][0], sewer.orifice_invert)
        smallest = max(float(Choices.of(problem).sizes.min()), problem.criteria.min_diameter or 0.0)
        max_crown = outlet + smallest / problem.units.sizes_per_length
    if max_crown < math.inf:
        sewer = replace(sewer, upstream_max_crown=_pick(min, max_crown, sewer.upstream_max_crown))
    return replace(
        sewer,
        max_outflow=choice.release,
        max_storage=choice.max_storage,
        storage_price=choice.price,
    )


def _pick(extreme: Callable[[float, float], float], level: float, other: float | None) -> float:
    return level if other is None else extreme(level, other)
