"""From a file of any of the three kinds, and the user's settings, to one checked problem."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from ilsd.checks import problem_warnings
from ilsd.deck.reader import Deck, parse_deck
from ilsd.model.errors import InputError
from ilsd.model.network import Manhole
from ilsd.model.problem import Problem, with_source
from ilsd.model.settings import modern_defaults, with_values
from ilsd.model.text import printable


class Loaded(NamedTuple):
    problem: Problem
    deck: Deck | None = None  # with its warnings by line and column
    files: tuple[Path, ...] = ()  # read besides the input itself, and never to be overwritten


def load(data: bytes, name: str, folder: Path, encoding: str | None = None) -> Loaded:
    """`name` is for messages; the files that the input names are relative to `folder`."""
    deck = parse_deck(data, name, encoding)
    return Loaded(deck.problem, deck)


def configured(
    problem: Problem,
    values: Mapping[str, object],
    modern: bool = False,
    hydrographs: Sequence[str] = (),
) -> Problem:
    """The problem under the modern defaults, if asked, and then under these settings.

    `hydrographs` names the manholes whose sewers' inflows are to be printed.
    """
    if hydrographs:
        chosen = (manhole_named(problem, name, "--hydrographs") for name in hydrographs)
        listed = tuple(dict.fromkeys((*problem.print_inflows, *chosen)))
        problem = with_source(problem, problem.source, print_inflows=listed)
    if not (values or modern):
        return problem
    defaults = modern_defaults(problem.units) if modern else {}
    changed = with_values(problem, {**defaults, **values})
    problem_warnings(changed)
    return changed


def manhole_named(problem: Problem, name: str, flag: str) -> Manhole:
    """The manhole that a flag names. A sewer must leave it."""
    known = {str(manhole): manhole for manhole in problem.grounds()}
    numbered = isinstance(problem.outlet.manhole, int) and name.strip().isdecimal()
    manhole = known.get(name.strip().lstrip("0") if numbered else name, known.get(name))
    if manhole is None or any(outlet.manhole == manhole for outlet in problem.outlets):
        why = "is not in the network" if manhole is None else "is the outlet"
        raise InputError(f"{flag} names manhole {printable(name)}, which {why}")
    return manhole
