"""What one sweep hands to the next."""

from typing import NamedTuple

import numpy as np

from ilsd.optimize.designs import CandidateDesign, RoutedDesign
from ilsd.optimize.hgl_search.pipe_options import PipeOptions
from ilsd.optimize.rules.basins import BARELY_THROTTLED


def propose_again(design: RoutedDesign, stock: PipeOptions) -> CandidateDesign:
    """Return the pipes and flows of a design of the network as built, to plan from."""
    throttles = design.capacity <= design.flows.peak * BARELY_THROTTLED
    throttles &= stock.rules.basins.can_throttle & ~design.failed
    return design.candidate._replace(
        size=np.where(stock.renewable, stock.own, design.size),
        up=design.up,
        down=design.down,
        release=np.where(throttles, design.capacity, np.inf),
    )


class SearchWindow(NamedTuple):
    """How far a sweep looks from its scheme, and how much it carries along."""

    ranks: tuple[int, ...] | None  # steps in size; None is every size
    steeper: tuple[float, ...] = ()  # than the highest lie: more fall, in diameters
    deeper: tuple[float, ...] = ()  # likewise, a lower start
    radius: float = 0.0  # feet by which each end may move from the scheme's
    rounds: int = 0  # of choosing partial designs; with none, each sewer keeps one
    precision: float = 2e-4  # of levels, in feet
    repeats: int = 1  # at most, while it pays
