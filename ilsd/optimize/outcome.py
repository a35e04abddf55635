"""What an optimizer hands back."""

from typing import NamedTuple

from ilsd.optimize.settle import Draft


class Outcome(NamedTuple):
    draft: Draft
    iterations: int
    warnings: tuple[str, ...] = ()
    proven: bool = False
    optimality: str = ""
