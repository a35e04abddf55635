"""What the water does inside each pipe, once the levels of the manholes are known."""

from typing import NamedTuple

import numpy as np

from ilsd.hydraulics.grade.flowing import TOLERANCE, Flowing, Headwater
from ilsd.hydraulics.grade.profile import (
    above_critical,
    backwater_profile,
    holds_jump,
    rapid_profile,
)
from ilsd.model.arrays import Bools, Floats, Quantity

_POINTS = 41


class Surface(NamedTuple):
    """The HGL along one pipe, in feet or metres."""

    distance: Floats  # from the upstream end, rising
    depth: Floats  # of the hydraulic grade above the invert


def correct_rapid_ends(sewers: Flowing, water: Headwater) -> Headwater:
    """Return the water with the lower ends of the supercritical pipes corrected.

    Flow that enters a steep pipe at critical depth leaves it fast, unless a jump holds it.

    No level above depends on this, so the walk upstream leaves it out.
    """
    depth, _ = rapid_profile(sewers).at(sewers.pipes.length)
    from_critical = sewers.steep & (np.abs(water.depth - sewers.critical) < TOLERANCE)
    rapid = from_critical & (sewers.flow > 0) & ~holds_jump(sewers, water.lower_depth, depth)
    # Over a short pipe the steps may make a little energy out of rounding.
    most = water.energy + sewers.pipes.slope * sewers.pipes.length
    return water._replace(
        lower_depth=np.where(rapid, depth, water.lower_depth),
        lower_energy=np.where(rapid, np.minimum(sewers.energy(depth), most), water.lower_energy),
    )


def name_regimes(sewers: Flowing, water: Headwater) -> Quantity:
    """Return the name of the flow regime in each pipe."""
    full = np.array([water.depth, water.lower_depth]) >= sewers.pipes.rise - TOLERANCE
    rapid, still = _enters_rapidly(sewers, water), sewers.flow == 0
    first_that_holds = {
        "dry": still & (water.deepest < TOLERANCE),
        "still": still,
        "jump": rapid & above_critical(sewers, water.lower_depth),
        "supercritical": rapid,
        "full": full.all(axis=0),
        "partly full": full.any(axis=0),
    }
    return np.select(list(first_that_holds.values()), list(first_that_holds), "subcritical")


def trace_surface(sewers: Flowing, water: Headwater, number: int) -> Surface:
    """Return the HGL along one sewer, for drawing.

    It is the direct step between the ends that the loss method found.
    """
    points = np.full(_POINTS, number)
    sewer, ends = sewers.take(points), Headwater(*(column[points] for column in water))
    distance = np.linspace(0.0, sewer.pipes.length[0], _POINTS)
    deep, _ = backwater_profile(sewer, np.maximum(ends.lower_depth, sewer.critical)).at(
        distance[::-1]
    )
    rapid = np.minimum(rapid_profile(sewer).at(distance)[0], ends.depth)
    depth = np.where(_enters_rapidly(sewer, ends) & ~holds_jump(sewer, deep, rapid), rapid, deep)
    misfit = ends.depth[0] - depth[0], ends.lower_depth[0] - depth[-1]
    return Surface(distance, depth + np.linspace(*misfit, _POINTS))


def _enters_rapidly(sewers: Flowing, water: Headwater) -> Bools:
    return sewers.steep & ~above_critical(sewers, water.depth)
