"""What a search of storm durations could not settle."""

from collections.abc import Iterator

import numpy as np

from ilsd.hydrology.routing.interface import Router
from ilsd.hydrology.runoff.sources import InflowSources
from ilsd.hydrology.runoff.storm_set import StormSet
from ilsd.hydrology.runoff.storms import longest_storm
from ilsd.model.arrays import Floats
from ilsd.model.inflows import Catchment
from ilsd.model.notices import Notice


def storm_set_warnings(flows: Router, storms: StormSet) -> Iterator[str]:
    """Yield what is doubtful in flows that come from the worst of many storms."""
    yield from _no_runoff_warnings(storms.sources, storms.flows.max(axis=(1, 2)))
    yield from basin_warnings(flows, storms.sources)
    if storms.coarseness > 2:
        yield (
            f"the inflows are too many, or too long, for a step finer than "
            f"{storms.steps[0]:.3g} min; the sharpest peaks may be missed"
        )


def _no_runoff_warnings(sources: InflowSources, direct_peak: Floats) -> Iterator[str]:
    """Warn of pavement that gives no runoff in any storm. Grass may well soak up all its rain."""
    catchments = [each for each in sources.rained_on if isinstance(each, Catchment)]
    nothing = direct_peak[sources.rows(catchments)] == 0
    none_at_all = nothing.all() and len(catchments) == len(sources.rained_on)
    advice = "check the rain, the losses and their units"
    for catchment, dry in zip(catchments, nothing.tolist(), strict=True):
        if dry and (none_at_all or catchment.direct_impervious):
            yield Notice(
                f"{catchment}: the rain gives no runoff; {advice}",
                f"catchments give no runoff; {advice}",
                f"manhole {catchment.manhole}",
            )


def basin_warnings(flows: Router, sources: InflowSources) -> Iterator[str]:
    """Warn of ponds that never stop filling, and of whatever the longest storm governs."""
    rain, endless = sources.problem.rain, flows.late()
    for number in np.flatnonzero(endless).tolist():
        manhole = sources.sewers[number].upstream
        yield Notice(
            f"the pond at manhole {manhole} never empties, as the steady flow is not below its "
            "outflow; its volume is that of one day",
            "ponds never empty, as the steady flow is not below their outflow",
            f"manhole {manhole}",
        )
    if rain is None or rain.curve is None:
        return
    longest = longest_storm(rain.curve)
    governing = np.fmax(flows.storm_duration, flows.basin_storm_duration)
    for number in np.flatnonzero((governing == longest) & ~endless).tolist():
        sewer = sources.sewers[number]
        place = f"the pond at manhole {sewer.upstream}" if flows.storage[number] else str(sewer)
        yield Notice(
            f"{place} is sized by the longest storm that the rain gives, {longest:g} min; a "
            "longer one may need more",
            f"sewers or ponds are sized by the longest storm that the rain gives, {longest:g} "
            "min; a longer one may need more",
            place,
        )
