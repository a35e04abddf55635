"""The decimals with which inverts are shown, so that the printed design is the one checked."""

from ilsd.model.problem import Problem
from ilsd.report.printout.tables import Decimals

# Enough for a step, such as an inch in feet, that no decimal gives exactly.
MAX_LEVEL_DECIMALS = 6


def choose_level_decimals(problem: Problem) -> Decimals:
    """Return the usual decimals, with as many for a length as `criteria.level_step` needs."""
    usual, step = Decimals.of(problem.units), problem.criteria.level_step or 1.0
    needed = len(f"{step:.{MAX_LEVEL_DECIMALS}f}".rstrip("0").partition(".")[2])
    return usual._replace(length=max(usual.length, needed))
