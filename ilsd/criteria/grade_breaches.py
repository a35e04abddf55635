"""Where a steady grade line breaks the freeboard or the ban on surcharge."""

from ilsd.criteria.water_level import breaks_surcharge_rule, lacks_freeboard
from ilsd.hydraulics.grade.flowing import TOLERANCE, Headwater
from ilsd.hydraulics.grade.manholes import HydraulicNetwork
from ilsd.model.arrays import Bools
from ilsd.model.problem import Criteria


def find_breaches(
    criteria: Criteria, network: HydraulicNetwork, water: Headwater
) -> tuple[Bools, Bools]:
    """Tell for each sewer whether its manhole lacks freeboard, and whether it may not be as
    surcharged as it is."""
    level, rise = network.find_highest_level(water), network.sewers.pipes.rise
    return (
        lacks_freeboard(criteria, level, network.ground, TOLERANCE),
        breaks_surcharge_rule(criteria, water.deepest, rise, TOLERANCE),
    )
