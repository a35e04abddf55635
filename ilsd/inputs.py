"""From a file of any of the three kinds, and the user's settings, to one checked problem."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from ilsd.checks import problem_warnings
from ilsd.deck.reader import Deck, parse_deck
from ilsd.model.problem import Problem
from ilsd.model.settings import modern_defaults, with_values


class Loaded(NamedTuple):
    problem: Problem
    deck: Deck | None = None  # with its warnings by line and column
    files: tuple[Path, ...] = ()  # read besides the input itself, and never to be overwritten


def load(data: bytes, name: str, folder: Path, encoding: str | None = None) -> Loaded:
    """`name` is for messages; the files that the input names are relative to `folder`."""
    deck = parse_deck(data, name, encoding)
    return Loaded(deck.problem, deck)


def configured(problem: Problem, values: Mapping[str, object], modern: bool = False) -> Problem:
    """The problem under the modern defaults, if asked, and then under these settings."""
    if not (values or modern):
        return problem
    defaults = modern_defaults(problem.units) if modern else {}
    changed = with_values(problem, {**defaults, **values})
    problem_warnings(changed)
    return changed
