"""The catchments of a problem, once inlet bypass has carried runoff from branch to branch."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from ilsd.model.inflows import RainedOn, RationalCatchment
from ilsd.model.network import Manhole, Sewer
from ilsd.model.streets import Diversion


def divert_runoff(
    catchments: Sequence[RainedOn], diversions: Sequence[Diversion], sewers: Sequence[Sewer]
) -> list[RainedOn]:
    """Return the catchments with the diversions made. `sewers` run from the outlets upstream.

    Added runoff is a catchment of its own. Runoff is taken off the catchments at that manhole, and
    what they cannot give off those further down, so that no inflow is ever negative.
    """
    result, owed = list(catchments), defaultdict[Manhole, float](float)
    places: defaultdict[Manhole, list[int]] = defaultdict(list)
    for place, catchment in enumerate(catchments):
        places[catchment.manhole].append(place)
    for each in diversions:
        if each.ca < 0:
            owed[each.manhole] -= each.ca
        else:
            area = each.ca / each.runoff_coefficient
            result.append(
                RationalCatchment(each.manhole, area, each.runoff_coefficient, each.inlet_time)
            )
    for sewer in reversed(sewers):
        left = owed[sewer.upstream]
        for place in places[sewer.upstream] if left else ():
            own = result[place]
            if isinstance(own, RationalCatchment) and own.runoff_coefficient > 0:
                area = min(own.area, left / own.runoff_coefficient)
                result[place] = replace(own, area=own.area - area)
                left = max(left - area * own.runoff_coefficient, 0.0)
        owed[sewer.downstream] += left
    return result
