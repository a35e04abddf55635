"""From a file of any of the three kinds, and the user's settings, to one checked problem."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Literal, NamedTuple

from ilsd.checks import problem_warnings
from ilsd.deck.cards.decoding import plain_text
from ilsd.deck.reader import Deck, parse_deck
from ilsd.model.errors import InputError
from ilsd.model.network import Manhole
from ilsd.model.problem import Problem, with_source
from ilsd.model.settings import modern_defaults, with_values
from ilsd.model.text import printable

Kind = Literal["deck", "project", "model"]
_SECTION = re.compile(r"^[ \t]*\[([\w. ]+)\]", re.MULTILINE)
_KEY = re.compile(r"""^[ \t]*["']?([\w.]+)["']?[ \t]*=""", re.MULTILINE)
_SWMM_SECTIONS = ("TITLE", "OPTION", "RAINGAGE", "SUBCATCH", "JUNC", "OUTFALL", "CONDUIT", "XSECT")


class Loaded(NamedTuple):
    problem: Problem
    deck: Deck | None = None  # with its warnings by line and column
    files: tuple[Path, ...] = ()  # read besides the input itself, and never to be overwritten
    kind: Kind = "deck"
    crs: str | None = None  # of the coordinates, where a project names it


def load(data: bytes, name: str, folder: Path, encoding: str | None = None) -> Loaded:
    """`name` is for messages; the files that the input names are relative to `folder`."""
    name = printable(name)
    kind = kind_of(data, name)
    if kind == "model":
        problem, files = _read_model(data, name, folder, encoding)
        return Loaded(problem, None, files, kind)
    if kind == "project":
        from ilsd.project.reader import read_project  # late: a deck starts sooner without it

        project = read_project(data, name, folder, encoding, _read_model)
        return Loaded(project.problem, None, project.files, kind, project.crs)
    try:
        deck = parse_deck(data, name, encoding)
    except InputError:
        if Path(name).suffix.lower() in (".csv", ".tsv", ".xlsx", ".xlsm", ".xls"):
            raise InputError(
                f"{name}: error: a table is not run by itself: name it in a project file, such "
                "as `ilsd example --project FOLDER` writes"
            ) from None
        raise
    return Loaded(deck.problem, deck)


def kind_of(data: bytes, name: str) -> Kind:
    """By content, since old decks are often named .INP. One telling line may be a deck's title."""
    if b"[" not in data and b"=" not in data:
        return "deck"
    try:
        text = plain_text(data, name)
    except InputError:
        return "deck"  # whose reader says why it is no text
    sections, keys = _SECTION.findall(text), _KEY.findall(text)
    if len(sections) > 1 and any(each.upper().startswith(_SWMM_SECTIONS) for each in sections):
        return "project" if keys[:1] == ["format_version"] and "network" in sections else "model"
    if len(sections) + len(keys) > 1 and ("format_version" in keys or "network" in sections):
        return "project"
    return "project" if keys and name.lower().endswith(".toml") else "deck"


def _read_model(
    data: bytes, name: str, folder: Path, encoding: str | None
) -> tuple[Problem, tuple[Path, ...]]:
    raise InputError(f"{name}: error: SWMM models cannot be read yet")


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
