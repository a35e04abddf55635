"""What a reader must be told at each pipe and manhole: the checks it fails, and what is guessed."""

from collections import defaultdict
from typing import NamedTuple

from ilsd.model.result import Design

# "sewer" or "manhole", and its name as text.
Element = tuple[str, str]


class Marks(NamedTuple):
    """The criteria that fail, and the surveyed values that were guessed, at each element."""

    failed: dict[Element, list[str]]
    guessed: dict[Element, list[str]]


def find_marks(design: Design) -> Marks:
    """Return the marks of a design. A check of a pipe at a manhole goes with the pipe."""
    failed: defaultdict[Element, list[str]] = defaultdict(list)
    guessed: defaultdict[Element, list[str]] = defaultdict(list)
    for check in design.review.failures if design.review else ():
        element = ("sewer", check.sewer) if check.sewer else ("manhole", str(check.manhole))
        if check.criterion not in failed[element]:
            failed[element].append(check.criterion)
    for guess in design.problem.guesses:
        if guess.field not in guessed[guess.element, guess.id]:
            guessed[guess.element, guess.id].append(guess.field)
    return Marks(dict(failed), dict(guessed))
