"""The sewers that a tailwater may keep full. Nothing is stored in them, so a wave takes no time."""

import numpy as np

from ilsd.hydrology.runoff.sources import InflowSources
from ilsd.model.arrays import Bools

# No pipe is laid yet, so each new one is taken to be a usual one, as high as it can lie.
USUAL_LEAST_SLOPE, USUAL_DIAMETER_FEET = 0.002, 2.0


def find_drowned_sewers(sources: InflowSources) -> Bools:
    """Mark each sewer that the tailwater would stand in, if laid as high as a usual pipe can.

    None is marked unless the grade line is a rule of the design.
    """
    problem, criteria = sources.problem, sources.problem.criteria
    tailwater = {outlet.manhole: problem.tailwater_at(outlet) for outlet in problem.outlets}
    if not criteria.binds_grade_line or set(tailwater.values()) == {None}:
        return np.zeros(len(sources.sewers), dtype=bool)
    for sewer in sources.sewers:
        tailwater[sewer.upstream] = tailwater[sewer.downstream]
    crown = {manhole: ground - criteria.min_cover for manhole, ground in problem.grounds().items()}
    ceiling, lower_crowns = dict(crown), []
    for sewer in reversed(sources.sewers):
        start = crown[sewer.upstream] if sewer.upstream_crown is None else sewer.upstream_crown
        end = min(start - USUAL_LEAST_SLOPE * sewer.length, ceiling[sewer.downstream])
        end = end if sewer.downstream_crown is None else sewer.downstream_crown
        crown[sewer.downstream] = min(crown[sewer.downstream], end)
        lower_crowns.append(end)
    inverts = np.array(lower_crowns[::-1]) - USUAL_DIAMETER_FEET * problem.units.foot
    levels = np.array([tailwater[sewer.upstream] for sewer in sources.sewers], dtype=float)
    return np.asarray(levels > inverts)  # no tailwater is NaN
