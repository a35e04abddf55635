"""What an optimizer hands back."""

from typing import NamedTuple

from ilsd.optimize.results import Laid
from ilsd.optimize.settle import Draft


class Outcome(NamedTuple):
    """Of DDDP or the exact method, which can go on from each other's draft."""

    draft: Draft
    iterations: int
    warnings: tuple[str, ...] = ()
    proven: bool = False
    optimality: str = ""


class Solution(NamedTuple):
    """Of any search, once its pipes are final."""

    laid: Laid
    iterations: int
    warnings: tuple[str, ...] = ()
    proven: bool = False
    optimality: str = ""

    @staticmethod
    def of(outcome: Outcome) -> "Solution":
        return Solution(Laid.of(outcome.draft), *outcome[1:])
