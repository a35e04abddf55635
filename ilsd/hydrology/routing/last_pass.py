"""Spare a pass down the tree the work that the last one did.

From one trial design to the next, most sewers have the same lags above them, and so the same
storm and the same inflow.
"""

from typing import NamedTuple

import numpy as np

from ilsd.model.arrays import Bools, Floats
from ilsd.model.tree import IsonodalLine


class PassRecord(NamedTuple):
    """What one pass found, with a row for each sewer."""

    inflow: Floats
    duration: Floats  # zero where no rain arrives
    lag: Floats  # NaN where a basin holds water: it is filled anew in every pass

    @staticmethod
    def nothing(sewers: int, columns: int) -> "PassRecord":
        """Return a blank record, which no pass can match."""
        return PassRecord(np.empty((sewers, columns)), *np.full((2, sewers), np.nan))


class RepeatTracker:
    """Follows a pass, line by line, for as long as each branch repeats the last."""

    def __init__(self, last: PassRecord | None, sewers: int, columns: int) -> None:
        self.found = PassRecord.nothing(sewers, columns)
        if last is None or len(last.lag) != sewers:
            last = PassRecord.nothing(sewers, columns)
        self._last = last
        self._same = self._leaving_same = np.zeros(0, dtype=bool)

    def recall(self, line: IsonodalLine, durations: Floats) -> tuple[Bools, Floats]:
        """Return which of the line's inflows are as in the last pass, and that pass's inflows."""
        self.found.duration[line.sewers] = durations = np.fmax(durations, 0.0)
        self._same = durations == self._last.duration[line.sewers]
        self._same &= line.gather(np.minimum, self._leaving_same, 1.0) > 0
        return self._same, self._last.inflow[line.sewers]

    def send(self, line: IsonodalLine, lags: Floats, holds: Bools) -> None:
        """Record the line's lags, and which of its outflows are the same as in the last pass."""
        self.found.lag[line.sewers] = lags = np.where(holds, np.nan, lags)
        self._leaving_same = self._same & (lags == self._last.lag[line.sewers])
