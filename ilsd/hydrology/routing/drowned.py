"""The sewers that a tailwater may keep full. Nothing is stored in them, so a wave takes no time."""

import numpy as np

from ilsd.hydrology.runoff.sources import InflowSources
from ilsd.model.arrays import Bools, Floats
from ilsd.model.units import Units

# No pipe is laid yet, so each new one is taken to be a usual one, as high as it can lie.
USUAL_LEAST_SLOPE, USUAL_DIAMETER_FEET = 0.002, 2.0


def find_drowned_sewers(sources: InflowSources) -> Bools:
    """Mark each sewer that the tailwater would stand in, if laid as high as a usual pipe can.

    None is marked unless the grade line is a rule of the design.
    """
    problem, criteria = sources.problem, sources.problem.criteria
    tailwater = find_tailwaters(sources)
    if np.isnan(tailwater).all():
        return np.zeros(len(sources.sewers), dtype=bool)
    crown = {manhole: ground - criteria.min_cover for manhole, ground in problem.grounds().items()}
    ceiling, lower_crowns = dict(crown), []
    for sewer in reversed(sources.sewers):
        start = crown[sewer.upstream] if sewer.upstream_crown is None else sewer.upstream_crown
        end = min(start - USUAL_LEAST_SLOPE * sewer.length, ceiling[sewer.downstream])
        end = end if sewer.downstream_crown is None else sewer.downstream_crown
        crown[sewer.downstream] = min(crown[sewer.downstream], end)
        lower_crowns.append(end)
    return is_drowned(tailwater, np.array(lower_crowns[::-1]), problem.units)


def find_tailwaters(sources: InflowSources) -> Floats:
    """Return the level at the outlet that each sewer drains to.

    It is NaN for a free fall, and everywhere unless the grade line is a rule of the design.
    """
    problem = sources.problem
    tailwater = {outlet.manhole: problem.tailwater_at(outlet) for outlet in problem.outlets}
    if not problem.criteria.binds_grade_line or set(tailwater.values()) == {None}:
        return np.full(len(sources.sewers), np.nan)
    for sewer in sources.sewers:
        tailwater[sewer.upstream] = tailwater[sewer.downstream]
    return np.array([tailwater[sewer.upstream] for sewer in sources.sewers], dtype=float)


def is_drowned(tailwater: Floats, lower_crown: Floats, units: Units) -> Bools:
    """Tell whether the tailwater stands in a usual pipe whose lower end has this crown."""
    # A pipe right at the level is not drowned, whatever the rounding of either.
    return np.asarray(tailwater > lower_crown - USUAL_DIAMETER_FEET * units.foot + 1e-8)
